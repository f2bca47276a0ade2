use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::Progress;

/// Maps `0..count` in parallel, keeps the order, and reports progress.
pub(crate) fn map<T: Send>(
    count: usize,
    progress: Progress,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let done = AtomicUsize::new(0);
    let tracked = |index: usize| {
        let result = work(index);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        result
    };
    (0..count).into_par_iter().map(tracked).collect()
}
