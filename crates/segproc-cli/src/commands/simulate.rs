//! `segproc simulate`.

use std::path::PathBuf;

use segproc::geom::{DirectionSpec, LengthSpec};
use segproc::io::WindowSource;
use segproc::{Kind, Model, SimulateOptions, simulate};

use crate::destinations::{Destination, MODELS};
use crate::failure::Result;
use crate::inputs::{window_path, window_source};
use crate::model::{Constants, Parameters, SamplingArgs, SectorArgs};
use crate::output::{Main, OutputArgs};
use crate::reading::FrameArgs;
use crate::session::Session;
use crate::values::choice;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  segproc simulate poisson --window box:0,0,1,1 --intensity 200 --lengths exponential:0.3 \\
    --seed 1 -o pattern.csv
  segproc simulate directional --window box:0,0,1,1 --tau 1000 --a -3 --lengths fixed:0.12 \\
    --directions vonmises:0,1 -o gibbs.geojson --plot gibbs.png
  segproc simulate radial --window disc:0,0,0.5 --tau 0.6 --b 20 --q -10 \\
    --save-model cell.toml -o cell.csv")]
pub(crate) struct Args {
    /// The kind of process
    #[arg(required_unless_present = "model", conflicts_with = "model", value_parser = choice::<Kind>())]
    kind: Option<Kind>,
    /// Run a saved model; other flags override its values
    #[arg(long, value_name = "FILE.toml")]
    model: Option<PathBuf>,
    /// A file, box:XMIN,YMIN,XMAX,YMAX (six numbers in 3D), disc:X,Y,RADIUS or cylinder:X,Y,RADIUS,ZMIN,ZMAX
    #[arg(long, value_name = "WINDOW", required_unless_present = "model")]
    window: Option<WindowSource>,
    /// fixed:L, uniform:A,B, exponential:MEAN, lognormal:MEDIAN,SIGMA, gamma:SHAPE,SCALE, weibull:SHAPE,SCALE, pareto:XMIN,ALPHA or beta:A,B[,MAX]; repeat it with @WEIGHT for a mixture [default in a disc model: beta:2,4]
    #[arg(long, value_name = "LAW")]
    lengths: Vec<LengthSpec>,
    /// isotropic, axes, vonmises:DEGREES,KAPPA (anticlockwise from +x) or fisher:X,Y,Z,KAPPA; repeat it with @WEIGHT for a mixture [default: isotropic]
    #[arg(long, value_name = "LAW")]
    directions: Vec<DirectionSpec>,
    /// Patterns to draw; several get a last column `replicate`
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    replicates: u32,
    /// Write only the parts inside the window
    #[arg(long)]
    clip: bool,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    parameters: Parameters,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    sectors: SectorArgs,
    #[command(flatten)]
    frame: FrameArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the model, for --model and `segproc check`
    #[arg(long, value_name = "FILE.toml", help_heading = "Output")]
    save_model: Option<PathBuf>,
}

impl Args {
    fn options(&self) -> SimulateOptions {
        let mut options = SimulateOptions::default();
        options.replicates = self.replicates as usize;
        options.clip = self.clip;
        options.sampler = self.sampling.sampler;
        options.steps = self.sampling.steps;
        options.list_segments = !self.output.has_main_file();
        options
    }

    fn model(&self) -> Result<Model> {
        let mut model = match (&self.model, self.kind) {
            (Some(path), _) => Model::load(path)?,
            (None, kind) => Model::new(kind.expect("clap requires a kind or a model")),
        };
        model = self.parameters.apply(model);
        model = self.constants.apply(model);
        model = self.sectors.apply(model);
        if !self.lengths.is_empty() {
            model = model.with_lengths(self.lengths.clone());
        }
        if !self.directions.is_empty() {
            model = model.with_directions(self.directions.clone());
        }
        let mut reading = self.frame.options();
        reading.window = window_source(self.window.as_ref())?;
        Ok(model.read_window(&reading)?)
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let inputs: Vec<PathBuf> =
            self.model.iter().cloned().chain(window_path(self.window.as_ref())).collect();
        let saved = Destination::new("--save-model", &self.save_model, MODELS);
        let output = self.output.checked(Main::Pattern, &[saved], &inputs)?;
        let mut options = self.options();
        options.max_segments = self.output.max_segments(session);
        let result = simulate(&self.model()?, &options, &session.run)?;
        if let Some(path) = &self.save_model {
            result.model().save(path)?;
        }
        output.emit(&result, session)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("--model model.toml");
        assert_eq!(args.options(), SimulateOptions::default());
    }
}
