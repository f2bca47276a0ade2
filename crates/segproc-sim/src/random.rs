//! Reproducible random streams.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, RngExt, SeedableRng};

/// The portable generator for replicate or chain `index` of the run `seed`.
pub fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}

/// Runs `count` replicates in parallel, each on its own [`stream`], and returns the results in
/// order. They do not depend on the number of threads.
///
/// ```
/// use segproc_sim::rand::RngExt;
///
/// let draws: Vec<u32> = segproc_sim::replicate(7, 3, |rng| rng.random());
/// assert_eq!(draws[2], segproc_sim::stream(7, 2).random::<u32>());
/// ```
pub fn replicate<T: Send>(
    seed: u64,
    count: usize,
    run: impl Fn(&mut ChaCha8Rng) -> T + Sync,
) -> Vec<T> {
    crate::parallel::map_indices(count, |index| run(&mut stream(seed, index as u64)))
}

/// A Poisson count whose mean may be zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count(Option<rand_distr::Poisson<f64>>);

impl Count {
    pub(crate) fn new(mean: f64) -> Self {
        Self(rand_distr::Poisson::new(mean).ok())
    }

    pub(crate) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        self.0.as_ref().map_or(0, |law| rng.sample(law) as usize)
    }
}
