//! Parallel loops that report progress and can be stopped.

use std::sync::atomic::{AtomicUsize, Ordering};

use segproc_geom::{Stop, Stopped};
pub(crate) use segproc_sim::parallel::{gather, map, map_indices};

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_each_is_reported_once() {
        let sum = AtomicUsize::new(0);
        let progress = |done, total| {
            assert_eq!(total, 4);
            sum.fetch_add(done, Ordering::Relaxed);
        };
        assert_eq!(map_with_progress(4, &progress, Stop::never(), |k| k * k), Ok(vec![0, 1, 4, 9]));
        assert_eq!(sum.into_inner(), 1 + 2 + 3 + 4);
    }

    #[test]
    fn a_request_spoils_the_work_under_way_and_starts_no_more() {
        let stop = Stop::new();
        assert!(map_with_progress(1, UNWATCHED, &stop, |_| stop.request()).is_err());
        assert!(map_with_progress::<()>(4, UNWATCHED, &stop, |_| unreachable!()).is_err());
    }
}
