//! How an analysis runs: its seed and threads, who watches it, and what can stop it.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rand::rngs::ChaCha8Rng;
use segproc_geom::Stop;

use crate::error::{Error, ErrorKind, Result, require};
use crate::message::Message;
use crate::warning::{Conditional, Warning, WarningKind};

/// More threads than any one machine has cores, so surely a mistake.
const MOST_THREADS: usize = 1024;

/// What a main thread usually has, so that work behaves in the pool as it would there.
const STACK_BYTES: usize = 8 << 20;

/// Simulated replicates count their streams from 0, and must not share one with a fit to them.
const ESTIMATORS_STREAM: u64 = u64::MAX;

/// The settings that every analysis shares.
///
/// An analysis starts its own threads and ends them when it returns. Called from inside a rayon
/// pool with no [`Run::threads`], it uses that pool. Results never depend on the number of threads.
///
/// ```
/// use segproc::geom::Window;
/// use segproc::{ErrorKind, Model, Progress, Run, SimulateOptions, Stop, simulate};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let model = Model::directional(100.0, -1.0).with_lengths(["fixed:0.1".parse()?]).with_window(window);
/// let mut options = SimulateOptions::default();
/// options.steps = Some(1_000_000_000_000); // days of work
///
/// let stop = Stop::new();
/// let give_up = |progress: Progress| {
///     if progress.done() > 0 {
///         stop.request();
///     }
/// };
/// let run = Run::new().seed(1).stop(&stop).on_progress(&give_up);
/// assert_eq!(simulate(&model, &options, &run).unwrap_err().kind(), ErrorKind::Stopped);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Run<'a> {
    seed: Option<u64>,
    threads: Option<usize>,
    stop: &'a Stop,
    on_progress: &'a (dyn Fn(Progress) + Sync),
    on_warning: &'a (dyn Fn(&Warning) + Sync),
}

/// How far the work is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    stage: &'static str,
    done: usize,
    total: Option<usize>,
}

impl Progress {
    /// What is being done, such as "simulating". Each stage counts from 0.
    pub fn stage(&self) -> &'static str {
        self.stage
    }

    /// The pieces of this stage that are done. Reports from several threads may arrive out of order.
    pub fn done(&self) -> usize {
        self.done
    }

    /// The pieces in this stage, if that is known.
    pub fn total(&self) -> Option<usize> {
        self.total
    }
}

impl<'a> Run<'a> {
    /// A run on all cores that nobody watches or stops.
    pub fn new() -> Self {
        Self {
            seed: None,
            threads: None,
            stop: Stop::never(),
            on_progress: &|_| {},
            on_warning: &|_| {},
        }
    }

    /// Sets the seed. Without one it is 0, but [`simulate`](crate::simulate()) draws its own.
    pub fn seed(self, seed: impl Into<Option<u64>>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Sets the number of threads, from 1 to 1024.
    pub fn threads(self, threads: impl Into<Option<usize>>) -> Self {
        Self { threads: threads.into(), ..self }
    }

    /// Lets `stop` end the analysis early, with [`ErrorKind::Stopped`].
    pub fn stop(self, stop: &'a Stop) -> Self {
        Self { stop, ..self }
    }

    /// Tells `watch` how far the work is, perhaps from several threads at once.
    pub fn on_progress(self, watch: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { on_progress: watch, ..self }
    }

    /// Tells `watch` of each warning as it arises, the data's own first. The result holds them too,
    /// but this hears them before a long wait, and also if the analysis then fails.
    pub fn on_warning(self, watch: &'a (dyn Fn(&Warning) + Sync)) -> Self {
        Self { on_warning: watch, ..self }
    }

    /// Does `work` on this run's threads. `inherited` are the warnings of its input.
    pub(crate) fn perform<T: Send>(
        &self,
        inherited: &[Warning],
        work: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Result<T> {
        self.stop.check()?;
        let job = Job { run: *self, warnings: Mutex::default() };
        job.pass_on(inherited);
        let mut outcome = None;
        self.in_pool(Box::new(|| outcome = Some(work(&job))))?;
        // Stopped work may leave gaps that look like parts with no estimate.
        self.stop.check()?;
        outcome.expect("the pool has done the work")
    }

    fn in_pool(&self, work: Box<dyn FnOnce() + Send + '_>) -> Result<()> {
        let is_in_range = self.threads.is_none_or(|count| (1..=MOST_THREADS).contains(&count));
        require("threads", &format!("from 1 to {MOST_THREADS}"), is_in_range)?;
        if self.threads.is_none() && rayon::current_thread_index().is_some() {
            work();
            return Ok(());
        }
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.unwrap_or(0))
            .stack_size(STACK_BYTES);
        let pool = builder.build().map_err(|error| {
            let cause = format!("the threads cannot be started ({error}); ask for fewer with ");
            Error::new(ErrorKind::System, Message::new(cause).option("threads"))
        })?;
        pool.install(work);
        Ok(())
    }
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

pub(crate) fn estimators_rng(seed: Option<u64>) -> ChaCha8Rng {
    segproc_sim::stream(seed.unwrap_or(0), ESTIMATORS_STREAM)
}

/// One analysis under way.
pub(crate) struct Job<'a> {
    run: Run<'a>,
    warnings: Mutex<Vec<Warning>>,
}

impl Job<'_> {
    pub(crate) fn seed(&self) -> Option<u64> {
        self.run.seed
    }

    /// A fresh generator for an estimator. Each is the same, so no draw depends on the order of work.
    pub(crate) fn rng(&self) -> ChaCha8Rng {
        estimators_rng(self.run.seed)
    }

    pub(crate) fn stop(&self) -> &Stop {
        self.run.stop
    }

    pub(crate) fn warn(&self, kind: WarningKind, message: impl Into<Message>) {
        self.pass_on(&[Warning::new(kind, message)]);
    }

    pub(crate) fn pass_on(&self, warnings: &[Warning]) {
        warnings.iter().for_each(self.run.on_warning);
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(warnings);
    }

    /// Warns of each option that is set but not used.
    pub(crate) fn warn_of_ignored(&self, options: Vec<Conditional>) {
        let ignored: Vec<Warning> =
            options.into_iter().filter_map(Conditional::into_warning).collect();
        self.pass_on(&ignored);
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Starts a stage of unknown length.
    pub(crate) fn stage(&self, stage: &'static str) {
        (self.run.on_progress)(Progress { stage, done: 0, total: None });
    }

    /// Starts a stage whose work reports its own `(done, total)`.
    pub(crate) fn progress(&self, stage: &'static str) -> impl Fn(usize, usize) + Sync + '_ {
        self.stage(stage);
        move |done, total| (self.run.on_progress)(Progress { stage, done, total: Some(total) })
    }

    /// Starts a stage of `total` pieces, and gives the function to tell of those just done.
    pub(crate) fn counter(&self, stage: &'static str, total: usize) -> impl Fn(usize) + Sync + '_ {
        let report =
            move |done| (self.run.on_progress)(Progress { stage, done, total: Some(total) });
        report(0);
        let done = AtomicUsize::new(0);
        move |pieces| report(done.fetch_add(pieces, Ordering::Relaxed) + pieces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ANALYSES, map};
    use crate::{Flags, LengthsOptions, lengths};

    #[test]
    fn every_analysis_counts_its_progress_to_the_end() {
        for (name, analyse) in ANALYSES {
            let reports = Mutex::new(Vec::new());
            let note = |progress| reports.lock().unwrap().push(progress);
            analyse(&Run::new().seed(1).on_progress(&note)).unwrap();
            let reports = reports.into_inner().unwrap();
            assert_eq!(reports[0].done(), 0, "{name}");
            assert!(reports.iter().all(|it| it.done() <= it.total().unwrap_or(0)), "{name}");
            assert!(reports.iter().any(|it| Some(it.done()) == it.total()), "{name}");
        }
    }

    #[test]
    fn every_analysis_stops_without_finishing_its_pieces() {
        for (name, analyse) in ANALYSES {
            let stop = Stop::new();
            let has_finished = Mutex::new(false);
            let stop_at_once = |progress: Progress| {
                stop.request();
                *has_finished.lock().unwrap() |= Some(progress.done()) == progress.total();
            };
            let run = Run::new().seed(1).stop(&stop).on_progress(&stop_at_once);
            let kind = analyse(&run).err().map(|error| error.kind());
            assert_eq!(kind, Some(ErrorKind::Stopped), "{name}");
            assert!(!*has_finished.lock().unwrap(), "{name}");
        }
    }

    #[test]
    fn nothing_starts_the_global_pool() {
        for (_, analyse) in ANALYSES {
            let result = analyse(&Run::new().seed(1)).unwrap();
            assert!(result.report(&Flags, None).to_html().contains("<svg"));
            assert!(result.to_json().is_object());
        }
        rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    }

    #[test]
    fn the_work_runs_in_the_callers_pool_unless_threads_are_set() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let threads_of = |run: Run| run.perform(&[], |_| Ok(rayon::current_num_threads()));
        assert_eq!(pool.install(|| threads_of(Run::new())).unwrap(), 3);
        assert_eq!(pool.install(|| threads_of(Run::new().threads(5))).unwrap(), 5);
        assert_eq!(threads_of(Run::new().threads(0)).unwrap_err().options(), ["threads"]);
    }

    #[test]
    fn warnings_are_heard_even_if_the_analysis_then_fails() {
        let heard = Mutex::new(Vec::new());
        let note = |warning: &Warning| heard.lock().unwrap().push(warning.kind());
        let options = LengthsOptions {
            censor_at: Some(1.0),
            min_length: Some(crate::lengths::MinLength::Given(1e9)),
            ..LengthsOptions::default()
        };
        assert!(lengths(&map(), &options, &Run::new().on_warning(&note)).is_err());
        assert_eq!(*heard.lock().unwrap(), [WarningKind::IgnoredOption]);
    }
}
