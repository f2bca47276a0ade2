//! The `segproc` command. Its interface is its flags, JSON keys and exit codes; this library target
//! exists for the workspace's tests and is no API.

mod commands;
mod destinations;
mod failure;
mod model;
mod output;
mod reading;
mod session;
mod terminal;
mod values;

use std::process::ExitCode;
use std::sync::Mutex;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::failure::Failure;
use crate::session::GlobalArgs;

/// Statistics of fracture and fibre maps: true lengths, directions, networks and models
#[derive(Debug, Parser)]
#[command(
    name = "segproc",
    version,
    max_term_width = 100,
    after_help = "Examples:
  segproc sample demo
  segproc lengths demo/quarry.zip --by set --report report.html"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

/// The definition of every command and flag.
#[doc(hidden)]
pub fn command() -> clap::Command {
    Cli::command().mut_subcommands(|command| command.allow_negative_numbers(true))
}

/// Runs the command line: 0 for success, 1 for bad data or no estimate, 2 for bad usage.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let cli = Cli::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit());
    // A parser that panics on a damaged file is caught and explained, so panics are only noted here.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    std::panic::set_hook(Box::new(|panic| {
        _ = LAST_PANIC.lock().map(|mut last| *last = panic.to_string());
    }));
    let run = || cli.global.in_session(|session| cli.command.run(session));
    let outcome = std::panic::catch_unwind(run).unwrap_or_else(|_| {
        let panic = LAST_PANIC.lock().map_or(String::new(), |last| last.clone());
        Err(Failure::Other(format!(
            "segproc has a bug; please report it with your command: {panic}"
        )))
    });
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// One command's flags, from a line with no quotes.
#[cfg(test)]
fn parsed<A: clap::Args>(line: &str) -> A {
    let command = A::augment_args(clap::Command::new("segproc").no_binary_name(true));
    A::from_arg_matches(&command.get_matches_from(line.split(' '))).unwrap()
}
