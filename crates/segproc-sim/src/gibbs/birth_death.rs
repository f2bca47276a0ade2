use rand::{Rng, RngExt};
use rand_distr::Exp1;
use segproc_geom::{Segment, Stop};

use super::model::totals;
use super::{Configuration, Gibbs, GibbsModel};

/// A few milliseconds of work at most, beside which a look at the flag costs nothing.
const STEPS_BETWEEN_LOOKS: u64 = 4096;

/// The birth–death Metropolis–Hastings chain (Geyer and Møller 1994), started empty.
///
/// With `n` segments and `M` proposals expected, half the steps offer a birth, accepted with
/// probability `M·exp(θ·t)/(n + 1)`, and half the death of one chosen uniformly, accepted with
/// `n/(M·exp(θ·t))`, where `t` is taken without it. A step costs the same at any pattern size.
#[derive(Clone, Debug)]
pub struct BirthDeath<'a, M, const K: usize> {
    process: &'a Gibbs<M, K>,
    pattern: Configuration,
    /// `ln(M/n)` for each `n` from 1 to at least one past the count.
    log_odds: Vec<f64>,
    steps: u64,
    trace: Vec<Checkpoint>,
    stop: Stop,
}

/// The state of a chain at one step.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    step: u64,
    count: usize,
    statistics: Vec<f64>,
}

impl Checkpoint {
    /// The number of steps made.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// The number of segments.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The statistics, in the order of [`GibbsModel::TERMS`].
    pub fn statistics(&self) -> &[f64] {
        &self.statistics
    }
}

impl<'a, M: GibbsModel<K>, const K: usize> BirthDeath<'a, M, K> {
    /// The chain at the empty pattern.
    pub fn new(process: &'a Gibbs<M, K>) -> Self {
        Self {
            process,
            pattern: process.empty_pattern(),
            log_odds: vec![libm::log(process.proposals())],
            steps: 0,
            trace: Vec::new(),
            stop: Stop::never().clone(),
        }
    }

    /// Lets `stop` end [`BirthDeath::run`] and [`BirthDeath::run_traced`] within a few thousand
    /// steps. They then return with the chain unsettled, so ask `stop` before using the pattern.
    #[must_use]
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Makes `steps` more steps. Rejections count.
    pub fn run<R: Rng + ?Sized>(&mut self, steps: u64, rng: &mut R) {
        let mut left = steps;
        while left > 0 && !self.stop.is_requested() {
            let batch = left.min(STEPS_BETWEEN_LOOKS);
            self.advance(batch, rng);
            left -= batch;
        }
    }

    fn advance<R: Rng + ?Sized>(&mut self, steps: u64, rng: &mut R) {
        let process = self.process;
        let model = self.process.model();
        let bound = self.process.energy_bound();
        for _ in 0..steps {
            let count = self.pattern.segments().len();
            let draw = rng.next_u64();
            // Drawing the threshold first settles many steps without a search, since pairs only repel.
            let log_uniform = -rng.sample::<f64, _>(Exp1);
            if draw & 1 == 0 {
                let needed = log_uniform - self.log_odds[count];
                if needed < bound
                    && let Some(segment) = process.propose(rng)
                {
                    let own = process.energy(model.own(&segment));
                    if needed < own
                        && needed
                            < own + process.energy(model.interaction(&segment, self.pattern.all()))
                    {
                        self.pattern.insert(segment);
                        if self.log_odds.len() == count + 1 {
                            self.log_odds.push(libm::log(process.proposals() / (count + 2) as f64));
                        }
                    }
                }
            } else if count > 0 {
                let index = ((u128::from(draw) * count as u128) >> 64) as usize;
                let segment = &self.pattern.segments()[index];
                let allowed = -log_uniform - self.log_odds[count - 1];
                let own = process.energy(model.own(segment));
                if own < allowed
                    || own + process.energy(model.interaction(segment, self.pattern.without(index)))
                        < allowed
                {
                    self.pattern.swap_remove(index);
                }
            }
        }
        self.steps += steps;
    }

    /// [`BirthDeath::run`] with 40 evenly spaced checkpoints. `progress` is told of steps as they are made.
    pub fn run_traced<R: Rng + ?Sized>(
        &mut self,
        steps: u64,
        rng: &mut R,
        mut progress: impl FnMut(u64),
    ) {
        let start = self.steps;
        for part in 1..=40 {
            let goal = start + (u128::from(steps) * part / 40) as u64;
            while self.steps < goal {
                let stride = (goal - self.steps).min(1 << 16);
                self.run(stride, rng);
                if self.stop.is_requested() {
                    return;
                }
                progress(stride);
            }
            let statistics = totals(self.process.model(), &self.pattern).to_vec();
            self.trace.push(Checkpoint {
                step: self.steps,
                count: self.pattern.segments().len(),
                statistics,
            });
        }
    }

    /// The current pattern.
    pub fn pattern(&self) -> &[Segment<2>] {
        self.pattern.segments()
    }

    /// The checkpoints so far.
    pub fn trace(&self) -> &[Checkpoint] {
        &self.trace
    }

    /// Whether the chain has plainly not settled: its mean count over the last quarter of the trace
    /// is over `3√n` above that over the second. At equilibrium the count's spread is at most `√n`.
    /// A chain that passes may still be unsettled.
    pub fn is_drifting(&self) -> bool {
        let quarter = self.trace.len() / 4;
        let mean = |part: usize| {
            self.trace[part * quarter..][..quarter]
                .iter()
                .map(|point| point.count as f64)
                .sum::<f64>()
                / quarter as f64
        };
        mean(3) - mean(1) > 3.0 * (mean(3) + 1.0).sqrt()
    }
}
