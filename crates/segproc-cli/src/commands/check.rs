//! `segproc check`.

use std::path::PathBuf;

use segproc::{CheckOptions, Level, Model, check};

use crate::failure::Result;
use crate::model::SamplingArgs;
use crate::output::{Main, OutputArgs};
use crate::reading::ReadArgs;
use crate::session::Session;
use crate::values;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc check demo/cell.csv --window disc:0,0,40 --plot envelopes.svg
  segproc fit directional demo/cell.csv --window disc:0,0,40 --save-model cell.toml
  segproc check demo/cell.csv --model cell.toml")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    /// Test against this model, in its own window unless another is given [default: independent placement of the map's own traces]
    #[arg(long, value_name = "FILE.toml")]
    model: Option<PathBuf>,
    /// Patterns to compare with
    #[arg(long, value_name = "N", default_value_t = 499, value_parser = clap::value_parser!(u32).range(19..=99_999))]
    simulations: u32,
    /// Level at which the envelopes hold together
    #[arg(long, default_value = "0.95", value_parser = values::level)]
    level: Level,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    fn options(&self) -> CheckOptions {
        let mut options = CheckOptions::default();
        options.simulations = self.simulations as usize;
        options.level = self.level;
        options.sampler = self.sampling.sampler;
        options.steps = self.sampling.steps;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let mut inputs = self.reading.inputs();
        inputs.extend(self.model.clone());
        let output = self.output.checked(Main::Table, &[], &inputs)?;
        let model = self.model.as_ref().map(Model::load).transpose()?;
        let mut reading = self.reading.options()?;
        if let Some(model) = &model {
            model.fill_in(&mut reading)?;
        }
        let data = self.reading.read_with(&reading, None, session)?;
        output.emit(&check(&data, model.as_ref(), &self.options(), &session.run)?, session)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("map.csv");
        assert_eq!(args.options(), CheckOptions::default());
    }
}
