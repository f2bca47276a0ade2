//! One module for each command: flags to options, one call, and the shared output step.

mod check;
mod clean;
mod directions;
mod fit;
mod lengths;
mod man;
mod network;
mod qgis_plugin;
mod rose;
mod sample;
mod section;
mod simulate;
mod survey;

use crate::failure::Result;
use crate::output::print;
use crate::session::Session;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// The true length distribution, corrected for the window
    Lengths(lengths::Args),
    /// Compare sites or treatments, pool maps across scales, or combine scanlines
    Survey(survey::Args),
    /// Roses, the mean direction, a test of isotropy, and sets
    Directions(directions::Args),
    /// Nodes, branches, connectivity, intensity maps and digitising slips
    Network(network::Args),
    /// Mend a map: duplicates, pieces, pixel stairs, and ends that just miss
    Clean(clean::Args),
    /// Simulate a segment process
    Simulate(simulate::Args),
    /// Fit a model: one whose traces abut, or a Gibbs model
    Fit(fit::Args),
    /// Test a map against a model, or against independent placement
    Check(check::Args),
    /// Count a pattern's crossings on test planes or lines
    Section(section::Args),
    /// Estimate directions from counts on test planes or lines
    Rose(rose::Args),
    /// Write the sample files that the guides use
    Sample(sample::Args),
    /// Write the QGIS plugin, with this program inside
    QgisPlugin(qgis_plugin::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  segproc completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, as roff
    #[command(after_help = "Examples:\n  segproc man")]
    Man,
}

impl Command {
    pub(crate) fn run(&self, session: &Session) -> Result<()> {
        match self {
            Self::Lengths(args) => args.run(session),
            Self::Survey(args) => args.run(session),
            Self::Directions(args) => args.run(session),
            Self::Network(args) => args.run(session),
            Self::Clean(args) => args.run(session),
            Self::Simulate(args) => args.run(session),
            Self::Fit(args) => args.run(session),
            Self::Check(args) => args.run(session),
            Self::Section(args) => args.run(session),
            Self::Rose(args) => args.run(session),
            Self::Sample(args) => args.run(session),
            Self::QgisPlugin(args) => args.run(session),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut crate::command(), "segproc", &mut script);
                print(|out| Ok(out.write_all(&script)?))
            }
            Self::Man => print(|out| Ok(man::write(out)?)),
        }
    }
}
