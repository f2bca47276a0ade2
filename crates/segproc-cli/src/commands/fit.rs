//! `segproc fit`.

use std::path::PathBuf;

use segproc::fit::Method;
use segproc::{FitOptions, Kind, Level, Model, fit, fit_abutting};

use crate::destinations::{Destination, MODELS};
use crate::failure::Result;
use crate::model::{Constants, SectorArgs};
use crate::output::{Main, OutputArgs};
use crate::reading::{ByArgs, ReadArgs};
use crate::session::Session;
use crate::values::{self, choice, choice_among};

#[derive(Debug, clap::Args)]
#[command(
    mut_arg("by", |by| by.help("abutting: keep these sets in the model: a column's name, file, layer, colour, direction or azimuth:20-70,110-160")),
    after_help = "Examples (after `segproc sample demo`):
  segproc fit abutting demo/pavement.csv --window demo/outcrop.geojson --by set \\
    --save-model pavement.toml --report pavement.html
  segproc fit directional demo/cell.csv --window disc:0,0,40 --save-model cell.toml \\
    --report fit.html
  segproc fit radial demo/cell.csv --window disc:0,0,50 --method pseudolikelihood"
)]
pub(crate) struct Args {
    /// The model; sector needs its four constants
    #[arg(value_parser = choice_among(|kind: Kind| kind.can_be_fitted() || kind == Kind::Abutting))]
    kind: Kind,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// abutting: shorter traces were not mapped
    #[arg(long, value_name = "LENGTH", value_parser = values::non_negative)]
    min_length: Option<f64>,
    /// The estimator [default: profile, but pseudolikelihood for sector]
    #[arg(long, value_parser = choice::<Method>())]
    method: Option<Method>,
    /// directional: the traces are a complete pattern whose centres lie in the window, not a map clipped by it
    #[arg(long)]
    whole: bool,
    /// With --whole, for a pattern cut out of a larger one: use only centres this far inside
    #[arg(long, value_name = "DISTANCE", requires = "whole", value_parser = values::non_negative)]
    border: Option<f64>,
    /// Confidence level of the intervals
    #[arg(long, default_value = "0.95", value_parser = values::level)]
    level: Level,
    /// Concentration of the kernel for directions [default: n^0.4, but 50 for takacs-fiksel]
    #[arg(long, value_name = "NU", value_parser = values::finite, help_heading = "Smoothing")]
    direction_concentration: Option<f64>,
    /// Bandwidth of the kernel for lengths, as a share of the diameter [default: from the data, but 0.02 for takacs-fiksel]
    #[arg(long, value_name = "H", value_parser = values::finite, help_heading = "Smoothing")]
    length_bandwidth: Option<f64>,
    /// takacs-fiksel in a disc: half-width of the kernel for angles [default: 31.5]
    #[arg(long, value_name = "DEGREES", value_parser = values::finite, help_heading = "Smoothing")]
    angle_bandwidth: Option<f64>,
    /// takacs-fiksel in a disc: the number of rings [default: 6]
    #[arg(long, value_name = "N", help_heading = "Smoothing")]
    rings: Option<usize>,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    sectors: SectorArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the fitted model, for `segproc simulate --model` and `segproc check`
    #[arg(long, value_name = "FILE.toml", help_heading = "Output")]
    save_model: Option<PathBuf>,
}

impl Args {
    fn options(&self) -> FitOptions {
        let mut options = FitOptions::default();
        options.method = self.method;
        options.whole = self.whole;
        options.border = self.border;
        options.level = self.level;
        options.direction_concentration = self.direction_concentration;
        options.length_bandwidth = self.length_bandwidth;
        options.angle_bandwidth = self.angle_bandwidth;
        options.rings = self.rings;
        options.min_length = self.min_length;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let saved = Destination::new("--save-model", &self.save_model, MODELS);
        let output = self.output.checked(Main::Table, &[saved], &self.reading.inputs())?;
        let model = self.sectors.apply(self.constants.apply(Model::new(self.kind)));
        let options = self.options();
        options.check(&model)?;
        let mut reading = self.reading.options()?;
        reading.whole = options.takes_traces_whole(self.kind);
        let data = self.reading.read_with(&reading, self.by.get(), session)?;
        if self.kind == Kind::Abutting {
            let result = fit_abutting(&data, &options, &session.run)?;
            self.save(Some(result.model()))?;
            return output.emit(&result, session);
        }
        let result = fit(&data, model, &options, &session.run)?;
        self.save(result.model())?;
        output.emit(&result, session)
    }

    fn save(&self, model: Option<&Model>) -> Result<()> {
        if let (Some(model), Some(path)) = (model, &self.save_model) {
            model.save(path)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("disc map.csv");
        assert_eq!(args.options(), FitOptions::default());
    }
}
