//! Warnings and the progress bar, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use segproc::{Flags, Progress, Warning};

/// Runs quicker than this never show the bar.
const PATIENCE: Duration = Duration::from_millis(700);

/// Often enough for the spinner to look alive.
const TICK: Duration = Duration::from_millis(120);

/// Fewer pieces of work are too uneven to tell the time left, so they get a spinner.
const LEAST_PIECES: usize = 19;

pub(crate) struct Terminal {
    bar: ProgressBar,
    shown: Mutex<Option<Stage>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stage {
    name: &'static str,
    has_bar: bool,
}

impl Terminal {
    pub(crate) fn start() -> Self {
        let bar = ProgressBar::hidden();
        if std::io::stderr().is_terminal() {
            let bar = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(TICK);
                }
            });
        }
        Self { bar, shown: Mutex::default() }
    }

    pub(crate) fn warn(&self, warning: &Warning) {
        let text = printable(&warning.spelled(&Flags));
        self.bar.suspend(|| _ = writeln!(std::io::stderr(), "warning: {text}"));
    }

    /// Names work of unknown length.
    pub(crate) fn stage(&self, name: &'static str) {
        self.enter(Stage { name, has_bar: false });
    }

    pub(crate) fn show(&self, progress: Progress) {
        let total = progress.total().filter(|total| *total >= LEAST_PIECES);
        self.enter(Stage { name: progress.stage(), has_bar: total.is_some() });
        if let Some(total) = total {
            self.bar.update(|state| {
                state.set_len(total as u64);
                state.set_pos(progress.done() as u64);
            });
        }
    }

    fn enter(&self, stage: Stage) {
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if shown.replace(stage) == Some(stage) {
            return;
        }
        let template = if stage.has_bar {
            self.bar.reset();
            "{msg} [{bar:30}] {percent}% ({eta} left)"
        } else {
            "{spinner} {msg} ({elapsed})"
        };
        let style = ProgressStyle::with_template(template);
        self.bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        self.bar.set_message(stage.name);
    }

    /// Removes the bar, before anything is printed.
    pub(crate) fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Users' names could hold codes that drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}
