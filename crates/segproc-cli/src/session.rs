//! What every command shares: the global flags, and the run that they set up.

use std::ffi::OsString;

use segproc::Run;

use crate::failure::Result;
use crate::terminal::Terminal;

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

pub(crate) struct Session<'a> {
    /// The command line, after the program's name.
    pub(crate) words: &'a [OsString],
    pub(crate) json: bool,
    pub(crate) run: Run<'a>,
    pub(crate) terminal: &'a Terminal,
}

impl GlobalArgs {
    /// Runs a command with its progress and warnings shown on standard error.
    pub(crate) fn in_session(
        &self,
        words: &[OsString],
        command: impl FnOnce(&Session) -> Result<()>,
    ) -> Result<()> {
        let terminal = &Terminal::start();
        let show = |progress| terminal.show(progress);
        let warn = |warning: &_| terminal.warn(warning);
        let run = Run::new().seed(self.seed).threads(self.threads.map(usize::from));
        command(&Session {
            words,
            json: self.json,
            run: run.on_progress(&show).on_warning(&warn),
            terminal,
        })
    }
}
