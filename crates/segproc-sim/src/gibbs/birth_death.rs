use rand::{Rng, RngExt};
use rand_distr::Exp1;
use segproc_geom::{Segment, Stop};

use super::model::totals;
use super::{Configuration, Gibbs, GibbsModel};

/// A few milliseconds of work at most, beside which a look at the flag costs nothing.
const STEPS_BETWEEN_LOOKS: u64 = 4096;

/// Often enough for a progress bar, and seldom enough to cost nothing.
const STEPS_BETWEEN_REPORTS: u64 = 1 << 16;

/// Ten for each quarter that [`BirthDeath::drift`] averages. Each takes a pass over the pattern.
const CHECKPOINTS: u128 = 40;

/// The birth–death Metropolis–Hastings chain (Geyer and Møller 1994), started empty.
///
/// With `n` segments and `M` proposals expected, half the steps offer a birth, accepted with
/// probability `M·exp(θ·t)/(n + 1)`, and half the death of one chosen uniformly, accepted with
/// `n/(M·exp(θ·t))`, where `t` is taken without it. A step costs the same at any pattern size.
///
/// ```
/// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
/// use segproc_sim::gibbs::{BirthDeath, Directional, Gibbs};
///
/// // With a = 0 the count is Poisson, with mean 100 and standard deviation 10.
/// let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
/// let process = Gibbs::new(model, 100.0, [0.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
/// let mut chain = BirthDeath::new(&process);
/// chain.run_traced(4000, &mut segproc_sim::stream(1, 0), |_| {});
/// assert!((60..=140).contains(&chain.pattern().len()));
/// assert_eq!(chain.drift(), Some(false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BirthDeath<'a, M, const K: usize> {
    process: &'a Gibbs<M, K>,
    pattern: Configuration,
    /// `ln(M/n)` for each `n` from 1 to at least one past the count.
    log_odds: Vec<f64>,
    /// The next birth's proposal, once one has been drawn; `None` within if it is outside the state space.
    next_proposal: Option<Option<Segment<2>>>,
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

    /// The statistics, in the order of [`GibbsModel::terms`].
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
            next_proposal: None,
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

    /// Starts from these segments too, which must lie in the model's state space. From the pattern of a
    /// like process, the chain settles much sooner than from nothing.
    #[must_use]
    pub fn with_segments(mut self, segments: &[Segment<2>]) -> Self {
        segments.iter().for_each(|segment| self.add(*segment));
        self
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
        let bound = self.process.energy_bound();
        for _ in 0..steps {
            // The lowest bit chooses the move, and the highest choose who may die.
            let draw = rng.next_u64();
            // Drawing the threshold first settles many steps without a search, since pairs only repel.
            let log_uniform = -rng.sample::<f64, _>(Exp1);
            if draw & 1 == 0 {
                self.offer_birth(log_uniform, bound, rng);
            } else {
                self.offer_death(log_uniform, draw);
            }
        }
        self.steps += steps;
    }

    /// Adds a proposal if `ln U < ln(M/(n + 1)) + θ·t`, where `θ·t` is at most `bound`.
    #[inline(always)]
    fn offer_birth<R: Rng + ?Sized>(&mut self, log_uniform: f64, bound: f64, rng: &mut R) {
        let process = self.process;
        let count = self.pattern.segments().len();
        let needed = log_uniform - self.log_odds[count];
        if needed >= bound {
            return;
        }
        let proposal = self.next_proposal.unwrap_or_else(|| process.propose(rng));
        let born = proposal.filter(|segment| {
            let own = process.own_energy(segment);
            needed < own && !process.pair_energy_is_below(needed - own, segment, self.pattern.all())
        });
        // Drawn here, it keeps the processor busy while that waits for the search's answer.
        self.next_proposal = Some(process.propose(rng));
        if let Some(segment) = born {
            self.add(segment);
        }
    }

    #[inline(always)]
    fn add(&mut self, segment: Segment<2>) {
        self.pattern.insert(segment);
        let count = self.pattern.segments().len();
        if self.log_odds.len() == count {
            self.log_odds.push(libm::log(self.process.proposals() / (count + 1) as f64));
        }
    }

    /// Removes the segment that `draw` picks if `ln U < −ln(M/n) − θ·t`.
    #[inline(always)]
    fn offer_death(&mut self, log_uniform: f64, draw: u64) {
        let process = self.process;
        let count = self.pattern.segments().len();
        if count == 0 {
            return;
        }
        let index = ((u128::from(draw) * count as u128) >> 64) as usize;
        let segment = &self.pattern.segments()[index];
        let allowed = -log_uniform - self.log_odds[count - 1];
        let own = process.own_energy(segment);
        if own < allowed
            || process.pair_energy_is_below(allowed - own, segment, self.pattern.without(index))
        {
            self.pattern.swap_remove(index);
        }
    }

    /// [`BirthDeath::run`] with 40 evenly spaced checkpoints. `progress` is told of steps as they are made.
    pub fn run_traced<R: Rng + ?Sized>(
        &mut self,
        steps: u64,
        rng: &mut R,
        mut progress: impl FnMut(u64),
    ) {
        let start = self.steps;
        for part in 1..=CHECKPOINTS {
            let goal = start + (u128::from(steps) * part / CHECKPOINTS) as u64;
            while self.steps < goal {
                let stride = (goal - self.steps).min(STEPS_BETWEEN_REPORTS);
                self.run(stride, rng);
                if self.stop.is_requested() {
                    return;
                }
                progress(stride);
            }
            let model = self.process.model();
            let statistics = totals(model, &self.pattern)[..model.terms().len()].to_vec();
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
    ///
    /// `None` with too few checkpoints to tell, as after [`BirthDeath::run`] alone.
    pub fn drift(&self) -> Option<bool> {
        let quarter = self.trace.len() / 4;
        if quarter == 0 {
            return None;
        }
        let mean_count = |part: usize| {
            let checkpoints = &self.trace[part * quarter..][..quarter];
            checkpoints.iter().map(|point| point.count as f64).sum::<f64>() / quarter as f64
        };
        let early = mean_count(1);
        let late = mean_count(3);
        Some(late - early > 3.0 * (late + 1.0).sqrt())
    }

    /// Whether [`BirthDeath::drift`] finds that the chain has plainly not settled. It is **false
    /// after an untraced run**, however short, since only [`BirthDeath::run_traced`] leaves evidence.
    pub fn is_drifting(&self) -> bool {
        self.drift() == Some(true)
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw, Window};

    use super::*;
    use crate::gibbs::Directional;
    use crate::stream;

    fn process(tau: f64) -> Gibbs<Directional, 1> {
        let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap());
        Gibbs::new(model, tau, [-1.0], LengthLaw::fixed(0.01).unwrap(), DirectionLaw::isotropic())
            .unwrap()
    }

    #[test]
    fn only_a_traced_run_can_show_that_the_count_is_still_growing() {
        let process = process(1e4);
        let mut plain = BirthDeath::new(&process);
        let mut traced = plain.clone().with_stop(&Stop::new());
        plain.run(5000, &mut stream(1, 0));
        traced.run_traced(5000, &mut stream(1, 0), |_| {});
        assert_eq!(plain.pattern(), traced.pattern());
        assert_eq!((plain.drift(), plain.is_drifting()), (None, false));
        assert_eq!((traced.drift(), traced.is_drifting()), (Some(true), true));
    }

    /// So few segments seldom cross, and the count is nearly Poisson with mean 100.
    #[test]
    fn a_chain_that_starts_settled_stays_so() {
        const CHAINS: u64 = 200;
        let process = process(100.0);
        let mut total = 0.0;
        for index in 0..CHAINS {
            let rng = &mut stream(1, index);
            let start = process.sample_exact(rng).unwrap();
            let mut chain = BirthDeath::new(&process).with_segments(&start);
            assert_eq!(chain.pattern(), start);
            chain.run(100, rng);
            total += chain.pattern().len() as f64 - start.len() as f64;
        }
        // A hundred steps change the count by at most one each.
        assert!(total.abs() < 4.0 * (100.0 * CHAINS as f64).sqrt(), "{total}");
    }

    #[test]
    fn a_request_ends_a_run_that_would_never_end() {
        let process = process(10.0);
        let stop = Stop::new();
        let mut chain = BirthDeath::new(&process).with_stop(&stop);
        chain.run_traced(u64::MAX, &mut stream(1, 0), |_| stop.request());
        chain.run(u64::MAX, &mut stream(1, 0));
        assert_eq!(chain.steps, STEPS_BETWEEN_REPORTS);
        assert!(chain.trace().is_empty());
    }
}
