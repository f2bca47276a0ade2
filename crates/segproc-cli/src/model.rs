//! The flags that describe a model. Those of its parameters come from the library's registry.

use clap::{Arg, ArgMatches, Command};
use segproc::model::{Parameter, Sampler};
use segproc::{Choice, Model};

use crate::values::{choice, finite};

#[derive(Debug, clap::Args)]
pub(crate) struct SamplingArgs {
    /// Sampler of a Gibbs model
    #[arg(long, value_parser = choice::<Sampler>())]
    pub(crate) sampler: Option<Sampler>,
    /// Steps of the birth–death chain [default: 50 for each segment that the window could hold]
    #[arg(long, value_name = "N", value_parser = steps)]
    pub(crate) steps: Option<u64>,
}

/// A count that may be written as `1e6`.
fn steps(text: &str) -> Result<u64, String> {
    let steps = finite(text)?;
    if (1.0..=1e15).contains(&steps) && steps.fract() == 0.0 {
        Ok(steps as u64)
    } else {
        Err("give a whole number from 1 to 1e15".into())
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct SectorArgs {
    /// Arcs where q2 acts and q1 does not, in degrees anticlockwise from +x
    #[arg(long, value_name = "FROM:TO,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = arc, help_heading = "Constants of the sector model")]
    sectors: Vec<[f64; 2]>,
}

fn arc(text: &str) -> Result<[f64; 2], String> {
    let (from, to) = text.split_once(':').ok_or("write sectors like -30:60,90:150")?;
    Ok([finite(from)?, finite(to)?])
}

impl SectorArgs {
    pub(crate) fn apply(&self, model: Model) -> Model {
        if self.sectors.is_empty() { model } else { model.with_sectors(&self.sectors) }
    }
}

/// A flag for each of the parameters that a fit takes as given, or for each of the others.
#[derive(Debug)]
pub(crate) struct ParameterArgs<const CONSTANT: bool> {
    given: Vec<(&'static str, f64)>,
}

pub(crate) type Parameters = ParameterArgs<false>;
pub(crate) type Constants = ParameterArgs<true>;

impl<const CONSTANT: bool> ParameterArgs<CONSTANT> {
    fn parameters() -> impl Iterator<Item = Parameter> {
        Parameter::all().into_iter().filter(|parameter| parameter.is_constant() == CONSTANT)
    }

    pub(crate) fn apply(&self, model: Model) -> Model {
        self.given.iter().fold(model, |model, (name, value)| model.with_parameter(name, *value))
    }
}

fn flag(parameter: Parameter) -> Arg {
    let kinds: Vec<&str> = parameter.kinds().into_iter().map(Choice::name).collect();
    let kinds = kinds.join(", ");
    // clap keeps these texts for the whole run.
    let long: &str = parameter.name().replace('_', "-").leak();
    let flag = Arg::new(parameter.name())
        .long(long)
        .value_name(parameter.placeholder())
        .value_parser(finite);
    if parameter.is_constant() {
        let heading: &str = format!("Constants of the {kinds} model").leak();
        flag.help(parameter.help()).help_heading(heading)
    } else {
        flag.help(format!("{kinds}: {}", parameter.help())).help_heading("Parameters")
    }
}

impl<const CONSTANT: bool> clap::Args for ParameterArgs<CONSTANT> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::parameters().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const CONSTANT: bool> clap::FromArgMatches for ParameterArgs<CONSTANT> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value =
            |parameter: Parameter| Some((parameter.name(), *matches.get_one(parameter.name())?));
        Ok(Self { given: Self::parameters().filter_map(value).collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(Self::from_arg_matches(matches)?.given);
        Ok(())
    }
}
