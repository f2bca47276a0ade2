use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use segproc_sim::parallel::{map, map_indices};

use crate::Progress;

/// Maps `0..count` in parallel, keeps the order, and reports progress.
pub(crate) fn map_with_progress<T: Send>(
    count: usize,
    progress: Progress,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let done = AtomicUsize::new(0);
    map_indices(count, |index| {
        let result = work(index);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        result
    })
}
