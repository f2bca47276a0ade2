//! Telling how far a run has come.

use std::io::IsTerminal;
use std::time::Instant;

use super::cell::Cell;

pub(super) struct Progress {
    start: Instant,
    cells: usize,
    cost: f64,
    cells_done: usize,
    cost_done: f64,
}

impl Progress {
    pub(super) fn new(waiting: &[&Cell]) -> Self {
        let cost = waiting.iter().map(|cell| cell.cost()).sum();
        Self { start: Instant::now(), cells: waiting.len(), cost, cells_done: 0, cost_done: 0.0 }
    }

    pub(super) fn report(&mut self, finished: &Cell, seconds: f64) {
        self.cells_done += 1;
        self.cost_done += finished.cost();
        let left = self.start.elapsed().as_secs_f64() * (self.cost / self.cost_done - 1.0) / 60.0;
        let line = format!(
            "[{}/{}] {} took {seconds:.1} s; about {left:.1} minutes left",
            self.cells_done, self.cells, finished.name
        );
        if std::io::stderr().is_terminal() {
            eprint!("\r\x1b[K{line}{}", if self.cells_done == self.cells { "\n" } else { "" });
        } else if seconds > 1.0 {
            eprintln!("{line}");
        }
    }
}
