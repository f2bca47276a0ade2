//! `segproc section`.

use segproc::sim::sections::Solid;
use segproc::{SectionOptions, section};

use crate::failure::Result;
use crate::output::{Main, OutputArgs};
use crate::reading::ReadArgs;
use crate::session::Session;
use crate::values::{self, choice};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc section demo/fibres.csv --window cylinder:0,0,500,0,800 --planes icosahedron -o counts.csv
  segproc section demo/quarry.zip --lines 12 --spacing 2")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    /// 3D: count on planes parallel to this solid's faces [default: icosahedron]
    #[arg(long, value_name = "SOLID", conflicts_with = "lines", value_parser = choice::<Solid>())]
    planes: Option<Solid>,
    /// 2D: count on lines in this many evenly spread directions [default: 12]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=720))]
    lines: Option<u16>,
    /// Distance between parallel probes [default: a tenth of the window's width across them]
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    spacing: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    fn options(&self) -> SectionOptions {
        let mut options = SectionOptions::default();
        options.planes = self.planes;
        options.lines = self.lines.map(usize::from);
        options.spacing = self.spacing;
        options
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let output = self.output.checked(Main::Counts, &[], &self.reading.inputs())?;
        let data = self.reading.read(None, session)?;
        output.emit(&section(&data, &self.options(), &session.run)?, session)
    }
}
