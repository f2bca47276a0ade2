//! Parallel loops that report progress and can be stopped.

use std::sync::atomic::{AtomicUsize, Ordering};

use segproc_geom::{Stop, Stopped};
pub(crate) use segproc_sim::parallel::{map, map_indices};

use crate::Progress;

/// Maps `0..count` in parallel, keeps the order, and reports progress.
///
/// Once `stop` asks, no more work starts and the result is an error, so `work` may cut itself short.
pub(crate) fn map_with_progress<T: Send>(
    count: usize,
    progress: Progress,
    stop: &Stop,
    work: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Stopped> {
    let done = AtomicUsize::new(0);
    let results = map_indices(count, |index| {
        stop.check()?;
        let result = work(index);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        Ok(result)
    });
    stop.check()?;
    results.into_iter().collect()
}

/// For work whose progress nobody follows.
pub(crate) const UNWATCHED: Progress<'static> = &|_, _| {};
