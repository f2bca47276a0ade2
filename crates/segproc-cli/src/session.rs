//! What every command shares: the global flags, warnings and the progress bar.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rand::rngs::ChaCha8Rng;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Every command")]
pub(crate) struct GlobalArgs {
    /// Print one JSON object in place of the summary
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// Seed for random draws [default: 0, but `simulate` draws one and prints it]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    seed: Option<u64>,
    /// Threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 100)]
    threads: Option<u16>,
}

/// A mistake in the command line, which exits with 2.
#[derive(Debug)]
pub(crate) struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub(crate) fn usage(message: impl std::fmt::Display) -> anyhow::Error {
    Usage(format!("{message:#}")).into()
}

/// An estimator's refusal as an error about `subject`, or about the flags if one is out of range.
pub(crate) fn refusal(subject: &str) -> impl Fn(segproc_est::EstimateError) -> anyhow::Error + '_ {
    move |error| match error {
        segproc_est::EstimateError::Parameter(_) => usage(error),
        segproc_est::EstimateError::NoWindow => {
            anyhow::anyhow!("{subject}: {error}; give it with --window")
        }
        _ => anyhow::anyhow!("{subject}: {error}"),
    }
}

pub(crate) struct Session {
    pub(crate) json: bool,
    pub(crate) seed: Option<u64>,
    warnings: Mutex<Vec<String>>,
    bar: ProgressBar,
}

impl Session {
    pub(crate) fn start(args: &GlobalArgs) -> Result<Self> {
        if let Some(threads) = args.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .use_current_thread()
                .build_global()?;
        }
        let bar = ProgressBar::hidden();
        if std::io::stderr().is_terminal() {
            // Quick runs never show it.
            let bar = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(700));
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(120));
                }
            });
        }
        Ok(Self { json: args.json, seed: args.seed, warnings: Mutex::default(), bar })
    }

    /// The generator of an estimator, whose seed is fixed unless one is given.
    pub(crate) fn rng(&self) -> ChaCha8Rng {
        // Simulated replicates count their streams from 0, and must not share one with a fit to them.
        segproc_sim::stream(self.seed.unwrap_or(0), u64::MAX)
    }

    pub(crate) fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        self.bar.suspend(|| {
            _ = writeln!(std::io::stderr(), "warning: {}", crate::show::printable(&warning))
        });
        _ = self.warnings.lock().map(|mut warnings| warnings.push(warning));
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        self.warnings.lock().map(|warnings| warnings.clone()).unwrap_or_default()
    }

    fn restyle(&self, template: &str, message: &'static str) {
        self.bar.set_style(
            ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_spinner()),
        );
        self.bar.set_message(message);
    }

    /// Names work of unknown length.
    pub(crate) fn stage(&self, message: &'static str) {
        self.restyle("{spinner} {msg} ({elapsed})", message);
    }

    /// Names work of known length, and gives the callback for its `(done, total)`.
    pub(crate) fn progress(&self, message: &'static str) -> impl Fn(usize, usize) + Sync + '_ {
        self.restyle("{msg} [{bar:30}] {percent}% ({eta} left)", message);
        self.bar.reset();
        |done, total| {
            self.bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
        }
    }

    /// Clears the bar, before anything is printed.
    pub(crate) fn done(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.done();
    }
}
