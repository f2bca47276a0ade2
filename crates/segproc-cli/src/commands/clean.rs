//! `segproc clean`.

use std::path::PathBuf;

use segproc::{Analysis, CleanOptions, clean};

use crate::destinations::{Destination, LAYERS};
use crate::failure::Result;
use crate::output::{Main, OutputArgs, print_text, save_layer};
use crate::reading::{ByArgs, ReadArgs};
use crate::session::Session;
use crate::values::non_negative;

#[derive(Debug, clap::Args)]
#[command(
    mut_arg("by", |by| by.help("Join only pieces of one set, and keep the sets: a column's name, file, layer or colour")),
    after_help = "A limit of 0 turns its step off. Without -o, it only counts what it would change.

Examples (after `segproc sample demo`):
  segproc clean demo/quarry.zip --by set -o clean.gpkg
  segproc clean demo/joints.csv --window demo/outcrop.geojson --snap 0 -o clean.csv \\
    --changes changes.csv"
)]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// Keep traces that lie wholly along another
    #[arg(long)]
    keep_duplicates: bool,
    /// Join pieces that meet and turn by at most this [default: 20 at a junction and 1 where only two ends meet; on a map that is in pieces, 45 and 80]
    #[arg(long, value_name = "DEGREES", value_parser = non_negative)]
    join_angle: Option<f64>,
    /// Join them across gaps up to this wide [default: the tolerance]
    #[arg(long, value_name = "DISTANCE", value_parser = non_negative)]
    join_gap: Option<f64>,
    /// Straighten every path, moving it by at most this [default: only paths of pixels, by a pixel's diagonal]
    #[arg(long, value_name = "DISTANCE", value_parser = non_negative)]
    straighten: Option<f64>,
    /// Move a free end that is this near another trace onto it [default: 10 tolerances, unless chance explains such ends]
    #[arg(long, value_name = "DISTANCE", value_parser = non_negative)]
    snap: Option<f64>,
    /// Extend a free end that is this near the window's outline to it [default: 10 tolerances, unless chance explains such ends]
    #[arg(long, value_name = "DISTANCE", value_parser = non_negative)]
    extend: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
    /// Write a point for each change, as .csv, .geojson or .gpkg; -o FILE.gpkg holds them too
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    changes: Option<PathBuf>,
}

impl Args {
    fn options(&self) -> CleanOptions {
        let mut options = CleanOptions::default();
        options.keep_duplicates = self.keep_duplicates;
        options.join_angle = self.join_angle;
        options.join_gap = self.join_gap;
        options.straighten = self.straighten;
        options.snap = self.snap;
        options.extend = self.extend;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let changes = Destination::new("--changes", &self.changes, LAYERS);
        let output = self.output.checked(Main::Layers, &[changes], &self.reading.inputs())?;
        let data = self.reading.read(self.by.get(), session)?;
        let result = clean(&data, &self.options(), &session.run)?;
        if let Some(path) = &self.changes {
            save_layer(path, result.changes_layer(), &data, &result.frame())?;
        }
        output.emit(&result, session)?;
        if !self.output.has_main_file() && !session.json {
            return print_text("\nThe cleaned traces were not written; give -o FILE.\n");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("map.csv");
        assert_eq!(args.options(), CleanOptions::default());
    }
}
