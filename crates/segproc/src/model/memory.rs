//! Keeps the samplers within about 2 GB, whatever the model and the number of threads.

use crate::error::{Error, Result};

/// The points and segments that all threads together may hold while they draw. In space each takes
/// up to 150 bytes, with the slack of growing lists.
const MOST_AT_ONCE: f64 = 1.2e7;

/// A segment that is filed in a grid for finding its neighbours takes as much as this many plain ones.
pub(crate) const INDEXED: f64 = 4.0;

/// Refuses a pattern whose [load](super::process::Process::load) is too great even for one thread.
pub(crate) fn admit(load: f64) -> Result<()> {
    if load <= MOST_AT_ONCE {
        return Ok(());
    }
    Err(Error::usage(format!(
        "one pattern would take the memory of about {load:.2e} segments, past the limit of \
         {MOST_AT_ONCE:e}; lower the intensity, or tau, or use a smaller window"
    )))
}

/// Does parallel `work` on no more threads than can each hold `load` segments.
pub(crate) fn within<T: Send>(load: f64, work: impl FnOnce() -> T + Send) -> T {
    let threads = ((MOST_AT_ONCE / load) as usize).max(1);
    if threads >= rayon::current_num_threads() {
        return work();
    }
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_patterns_are_drawn_on_fewer_threads() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let threads = |load| pool.install(|| within(load, rayon::current_num_threads));
        assert_eq!([0.0, 1e3, 5e6, 1e8].map(threads), [4, 4, 2, 1]);
    }
}
