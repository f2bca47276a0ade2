//! Work on another thread, while Python's own heeds Ctrl-C and shows progress.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use segproc::{Keywords, Progress, Stop, Warning};

use crate::failure::{Failure, Result};
use crate::reply::Reply;

/// Short enough that Ctrl-C feels instant, and long enough that waiting costs nothing.
const BETWEEN_CHECKS: Duration = Duration::from_millis(50);
/// That of a main thread on Linux, on which the readers' limits of nesting are tested.
const STACK_BYTES: usize = 8 << 20;

/// What the worker and the waiting thread share.
#[derive(Default)]
pub(crate) struct Watch {
    pub(crate) stop: Stop,
    /// The latest, if Python has not seen it.
    progress: Mutex<Option<Progress>>,
    warnings: Mutex<Vec<String>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    pub(crate) fn note_progress(&self, progress: Progress) {
        if progress.total().is_some() {
            *locked(&self.progress) = Some(progress);
        }
    }

    pub(crate) fn note_warning(&self, warning: &Warning) {
        locked(&self.warnings).push(warning.spelled(&Keywords));
    }

    fn attend(&self, py: Python, show: Option<&Bound<PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        let latest = locked(&self.progress).take();
        if let (Some(show), Some(latest)) = (show, latest) {
            show.call1((latest.done(), latest.total()))?;
        }
        Ok(())
    }
}

/// Waits for `job`. An exception from a signal or from `show` asks it to stop and returns at once: the
/// job owns its data, so it can finish a step that has no stop by itself.
pub(crate) fn work(
    py: Python,
    show: Option<&Bound<PyAny>>,
    job: impl FnOnce(&Watch) -> Result<Reply> + Send + 'static,
) -> PyResult<Reply> {
    let watch = Arc::new(Watch::default());
    let (sender, mut receiver) = channel();
    let shared = Arc::clone(&watch);
    let worker = move || _ = sender.send(reply_of(job, &shared));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(worker)?;
    loop {
        let receiver = &mut receiver;
        let received = py.detach(move || receiver.recv_timeout(BETWEEN_CHECKS));
        watch.attend(py, show).inspect_err(|_| watch.stop.request())?;
        match received {
            Ok(reply) => return Ok(reply),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("segproc's thread ended with no reply"));
            }
        }
    }
}

/// A failure keeps the warnings that came before it.
fn reply_of(job: impl FnOnce(&Watch) -> Result<Reply>, watch: &Watch) -> Reply {
    let outcome = catch_unwind(AssertUnwindSafe(|| job(watch))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(Failure::bug(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")))
    });
    outcome.unwrap_or_else(|failure| {
        Reply::plain(serde_json::json!({"failure": failure, "warnings": *locked(&watch.warnings)}))
    })
}
