//! The project's own tasks. Run them with `cargo xtask`.

mod bench;
mod page;
mod reproduce;

use std::path::Path;

use anyhow::{Result, ensure};
use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the papers' studies and ours, and say claim by claim what holds
    Reproduce(reproduce::Args),
    /// Time segproc beside its peers, and at scale
    Bench(bench::Args),
    /// Run every check that a change must pass
    Ci,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Reproduce(args) => args.run(),
        Task::Bench(args) => args.run(),
        Task::Ci => {
            ensure!(
                std::process::Command::new("bash")
                    .arg(".ci/run")
                    .current_dir(root())
                    .status()?
                    .success(),
                "the checks failed"
            );
            Ok(())
        }
    }
}
