//! `segproc rose`.

use std::path::PathBuf;

use segproc::est::rose::Sampler;
use segproc::io::{Angles, ReadOptions};
use segproc::rose::Method;
use segproc::{CountTable, Level, RoseOptions, rose};

use crate::failure::Result;
use crate::inputs::input;
use crate::output::{Main, OutputArgs};
use crate::reading::column_among;
use crate::session::Session;
use crate::values::{self, choice};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc rose demo/counts.csv --plot rose.svg
  segproc rose demo/counts.csv --method bayes --report rose.html")]
pub(crate) struct Args {
    /// A table with nx,ny,nz,area,count or dip,dip_direction,area,count for planes, or angle,length,count for lines; - reads standard input
    #[arg(value_name = "COUNTS")]
    counts: PathBuf,
    /// The estimator that the summary and picture show; the JSON always has the smooth rose too
    #[arg(long, default_value = "smooth", value_parser = choice::<Method>())]
    method: Method,
    /// Level of the intervals
    #[arg(long, default_value = "0.95", value_parser = values::level)]
    level: Level,
    /// Convention of the `angle` column [default: degrees]
    #[arg(long, value_name = "CONVENTION", value_parser = choice::<Angles>(), help_heading = "Reading")]
    angles: Option<Angles>,
    /// Names of the columns, as count=A,area=B,...; the roles are nx ny nz, dip dip_direction, angle azimuth, area length, count
    #[arg(long, value_name = "ROLE=NAME,...", value_delimiter = ',', value_parser = |text: &str| column_among(ReadOptions::COUNT_ROLES, text), help_heading = "Reading")]
    columns: Vec<(String, String)>,
    /// Sheet to read
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    layer: Option<String>,
    /// How the posterior is sampled [default: slice]
    #[arg(long, value_parser = choice::<Sampler>(), help_heading = "With --method bayes")]
    sampler: Option<Sampler>,
    /// Chains, which run in parallel [default: 4]
    #[arg(long, value_name = "N", help_heading = "With --method bayes")]
    chains: Option<usize>,
    /// Draws kept from all chains together [default: 20000, or 10000 for metropolis]
    #[arg(long, value_name = "N", help_heading = "With --method bayes")]
    draws: Option<usize>,
    /// metropolis: standard deviation of the weights' steps [default: the paper's]
    #[arg(long, value_name = "SD", value_parser = values::positive, help_heading = "With --method bayes")]
    weight_step: Option<f64>,
    /// metropolis: standard deviation of the intensity's steps [default: 1% of it]
    #[arg(long, value_name = "SD", value_parser = values::positive, help_heading = "With --method bayes")]
    intensity_step: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    fn options(&self) -> RoseOptions {
        let mut options = RoseOptions::default();
        options.method = self.method;
        options.level = self.level;
        options.sampler = self.sampler;
        options.chains = self.chains;
        options.draws = self.draws;
        options.weight_step = self.weight_step;
        options.intensity_step = self.intensity_step;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let output = self.output.checked(Main::Table, &[], std::slice::from_ref(&self.counts))?;
        let options = self.options();
        options.check()?;
        let mut reading = ReadOptions::default();
        reading.angles = self.angles;
        reading.columns = self.columns.clone();
        reading.layer.extend(self.layer.clone());
        let table = CountTable::read(&input(&self.counts)?, &reading)?;
        output.emit(&rose(&table, &options, &session.run)?, session)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_library_s() {
        let args: Args = crate::parsed("counts.csv");
        assert_eq!(args.options(), RoseOptions::default());
    }
}
