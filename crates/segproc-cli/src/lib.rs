//! The `segproc` command. Its interface is its flags, JSON keys and exit codes; this library target
//! exists for the workspace's tests and the Python package, and is no API.

mod commands;
mod destinations;
mod failure;
mod inputs;
mod model;
mod output;
mod reading;
mod session;
mod terminal;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::failure::{BAD_USAGE, Failure};
use crate::session::GlobalArgs;

/// False where another program, such as Python, runs the command.
static IS_OWN_PROCESS: AtomicBool = AtomicBool::new(false);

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

/// Runs this process's command line.
#[doc(hidden)]
pub fn main() -> ExitCode {
    IS_OWN_PROCESS.store(true, Ordering::Relaxed);
    run(&std::env::args_os().skip(1).collect::<Vec<_>>()).into()
}

/// Runs the words after the program's name, and gives the exit code: 0 for success, 1 for bad data or
/// no estimate, 2 for bad usage.
#[doc(hidden)]
pub fn run(words: &[OsString]) -> u8 {
    let line = std::iter::once("segproc".into()).chain(words.iter().cloned());
    let matches = command().try_get_matches_from(line);
    let cli = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(help_or_error) => {
            _ = help_or_error.print();
            return if help_or_error.use_stderr() { BAD_USAGE } else { 0 };
        }
    };
    // A parser that panics on a damaged file is caught and explained, so panics are only noted here.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    std::panic::set_hook(Box::new(|panic| {
        _ = LAST_PANIC.lock().map(|mut last| *last = panic.to_string());
    }));
    let run = || cli.global.in_session(words, |session| cli.command.run(session));
    let outcome = std::panic::catch_unwind(run).unwrap_or_else(|_| {
        let panic = LAST_PANIC.lock().map_or(String::new(), |last| last.clone());
        Err(Failure::Other(format!(
            "segproc has a bug; please report it with your command: {panic}"
        )))
    });
    outcome.map_or_else(Failure::report, |()| 0)
}

/// One command's flags, from a line with no quotes.
#[cfg(test)]
fn parsed<A: clap::Args>(line: &str) -> A {
    let command = A::augment_args(clap::Command::new("segproc").no_binary_name(true));
    A::from_arg_matches(&command.get_matches_from(line.split(' '))).unwrap()
}
