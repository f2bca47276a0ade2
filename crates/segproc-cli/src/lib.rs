//! The `segproc` command. Its interface is its flags, JSON keys and exit codes; this library target
//! exists for the workspace's tests and is no API.

mod commands;
mod model;
mod output;
mod pictures;
mod reading;
mod session;
mod sets;
mod show;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Mutex;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::session::{GlobalArgs, Session, Usage};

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
        _ = LAST_PANIC.lock().map(|mut last| *last = panic.to_string())
    }));
    let outcome = std::panic::catch_unwind(|| cli.command.run(&Session::start(&cli.global)?))
        .unwrap_or_else(|_| {
            Err(anyhow::anyhow!(
                "segproc has a bug; please report it with your command: {}",
                LAST_PANIC.lock().map_or(String::new(), |last| last.clone())
            ))
        });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let flag = error
                .downcast_ref::<segproc_io::ReadError>()
                .and_then(segproc_io::ReadError::option);
            let hint = flag.map_or(String::new(), |flag| format!(" (see --{flag})"));
            _ = writeln!(
                std::io::stderr(),
                "error: {}{hint}",
                show::printable(&format!("{error:#}"))
            );
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref() {
        Some(segproc_io::WriteError::Io(cause)) => Some(cause),
        _ => error.downcast_ref::<std::io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}
