//! The Markov chain of stochastic restoration, followed backwards.
//!
//! A restored length matters only if a later step draws it, and most draws fall on complete lengths. So
//! each length of the last step is drawn first, and an earlier one only when it is asked for. The draws
//! are independent, so their order leaves the chain's law as it is.

use rand::{Rng, RngExt};
use segproc_geom::{Stop, Stopped};

/// Steps are taken in blocks that have about this many lengths to remember, which stay in the cache.
const REMEMBERED: usize = 1 << 15;

/// A length that has not been drawn. It is the only one that is not positive.
const UNKNOWN: f64 = 0.0;

/// The length of each `cut` fragment after `steps`. Both lists rise.
pub(super) fn restore<R: Rng + ?Sized>(
    complete: &[f64],
    cut: &[f64],
    steps: usize,
    rng: &mut R,
    stop: &Stop,
) -> Result<Vec<f64>, Stopped> {
    let mut chain = Chain::new(complete, cut);
    let mut restored = cut.to_vec();
    let block = REMEMBERED.div_ceil(cut.len().max(1));
    for done in (0..steps).step_by(block) {
        stop.check()?;
        restored = chain.advance(&restored, block.min(steps - done), rng);
    }
    Ok(restored)
}

struct Chain<'a> {
    complete: &'a [f64],
    cut: &'a [f64],
    /// For each cut fragment, the first complete length that is long enough.
    firsts: Vec<u32>,
    /// No fragment is longer.
    longest: f64,
    /// A row of restored lengths for each step, from the last one back.
    known: Vec<f64>,
    /// The fragments that wait for a length from the step before theirs, one for each step back.
    waiting: Vec<usize>,
}

impl<'a> Chain<'a> {
    fn new(complete: &'a [f64], cut: &'a [f64]) -> Self {
        let firsts = cut.iter().map(|y| complete.partition_point(|x| x < y) as u32).collect();
        let longest = complete.last().into_iter().chain(cut.last()).fold(0.0, |a, b| b.max(a));
        Self { complete, cut, firsts, longest, known: Vec::new(), waiting: Vec::new() }
    }

    /// The restored lengths, `steps` after they were those of `start`.
    fn advance<R: Rng + ?Sized>(&mut self, start: &[f64], steps: usize, rng: &mut R) -> Vec<f64> {
        self.known.clear();
        self.known.resize(steps * start.len(), UNKNOWN);
        self.known.extend(start);
        (0..start.len()).map(|fragment| self.last_length(fragment, rng)).collect()
    }

    fn last_length<R: Rng + ?Sized>(&mut self, mut fragment: usize, rng: &mut R) -> f64 {
        let count = self.cut.len();
        let pool = (self.complete.len() + count) as u32;
        // The longest fragment can only ever draw its own length.
        if self.cut[fragment] == self.longest {
            return self.longest;
        }
        loop {
            let place = rng.random_range(self.firsts[fragment]..pool) as usize;
            let length = match place.checked_sub(self.complete.len()) {
                None => self.complete[place],
                Some(other) if self.cut[other] == self.longest => self.longest,
                Some(other) => self.known[(self.waiting.len() + 1) * count + other],
            };
            if length == UNKNOWN {
                self.waiting.push(fragment);
                fragment = place - self.complete.len();
                continue;
            }
            // One that is too short is drawn again. That ends, since a fragment's own is long enough.
            while length >= self.cut[fragment] {
                self.known[self.waiting.len() * count + fragment] = length;
                match self.waiting.pop() {
                    Some(later) => fragment = later,
                    None => return length,
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_sim::stream;

    use super::*;

    const COMPLETE: [f64; 3] = [1.0, 2.0, 5.0];
    const CUT: [f64; 5] = [0.5, 2.0, 3.0, 6.0, 8.0];

    /// The chain as it is defined.
    fn forwards(steps: usize, rng: &mut impl Rng) -> Vec<f64> {
        (0..steps).fold(CUT.to_vec(), |restored, _| {
            let draw = |visible: &f64| {
                let pool: Vec<&f64> =
                    COMPLETE.iter().chain(&restored).filter(|it| *it >= visible).collect();
                *pool[rng.random_range(0..pool.len())]
            };
            CUT.iter().map(draw).collect()
        })
    }

    /// Whether two fragments have the same length tests their joint law.
    #[test]
    fn it_has_the_law_of_the_chain_run_forwards() {
        const RUNS: usize = 4000;
        let mut rng = stream(1, 0);
        for steps in [0, 1, 2, 7] {
            let mut gaps = vec![Vec::new(); 2 * CUT.len()];
            for _ in 0..RUNS {
                let ours = restore(&COMPLETE, &CUT, steps, &mut rng, Stop::never()).unwrap();
                let plain = forwards(steps, &mut rng);
                for k in 0..CUT.len() {
                    let is_shared = |it: &[f64]| f64::from(it[k] == it[(k + 1) % CUT.len()]);
                    gaps[2 * k].push(ours[k] - plain[k]);
                    gaps[2 * k + 1].push(is_shared(&ours) - is_shared(&plain));
                }
            }
            for gaps in gaps {
                let error = gaps.iter().map(|gap| gap * gap).sum::<f64>().sqrt();
                assert!(gaps.iter().sum::<f64>().abs() <= 4.5 * error, "{steps} steps");
            }
        }
    }
}
