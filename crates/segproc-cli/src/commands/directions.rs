//! `segproc directions`.

use segproc::directions::SetCount;
use segproc::{DirectionsOptions, Level, directions};

use crate::failure::Result;
use crate::output::{Main, OutputArgs};
use crate::reading::{ByArgs, ReadArgs};
use crate::session::Session;
use crate::values;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc directions demo/quarry.zip --sets auto --plot rose.svg
  segproc directions demo/fibres.csv --window cylinder:0,0,500,0,800 --report fibres.html")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// Classes of azimuth from 0 to 180 degrees
    #[arg(long, value_name = "N", default_value_t = 18, value_parser = clap::value_parser!(u16).range(2..=720))]
    bins: u16,
    /// Fit a mixture of this many sets, up to 12; auto finds 1 to 6 separate peaks
    #[arg(long, value_name = "N|auto", value_parser = set_count)]
    sets: Option<SetCount>,
    /// Also give a rose in which each trace counts by this attribute, such as its aperture
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// Confidence level of the interval
    #[arg(long, default_value = "0.95", value_parser = values::level)]
    level: Level,
    /// Give the errors and the test for other ground like this map; on an uneven map they are wider
    #[arg(long)]
    beyond: bool,
    #[command(flatten)]
    output: OutputArgs,
}

fn set_count(text: &str) -> Result<SetCount, &'static str> {
    match text.parse() {
        Ok(count @ 1..=12) => Ok(SetCount::Given(count)),
        _ if text == "auto" => Ok(SetCount::Auto),
        _ => Err("give a number from 1 to 12, or auto"),
    }
}

impl Args {
    fn options(&self) -> DirectionsOptions {
        let mut options = DirectionsOptions::default();
        options.bins = self.bins.into();
        options.sets = self.sets;
        options.weight = self.weight.clone();
        options.level = self.level;
        options.beyond = self.beyond;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let output = self.output.checked(Main::Table, &[], &self.reading.inputs())?;
        let data = self.reading.read(self.by.get(), session)?;
        output.emit(&directions(&data, &self.options(), &session.run)?, session)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("map.csv");
        assert_eq!(args.options(), DirectionsOptions::default());
    }
}
