//! A slice sampler along the axes of the posterior's own shape, which needs no tuning.
//!
//! In the intensities `x` the log posterior is `ℓ(x) − (k − 1)·ln Σx`.

use libm::log1p;
use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma};
use segproc_geom::Stop;

use crate::EstimateError;

// These are tuning choices. They affect how fast the chain mixes, and never the law sampled.

/// The barrier's weight falls by this ratio at each stage.
const BARRIER_RATIO: f64 = 5.0;

/// A stage ends at this Newton decrement, or after so many steps.
const CENTRED: f64 = 1e-3;
const MOST_NEWTON_STEPS: usize = 500;

/// The width of the first bracket, roughly in posterior standard deviations. A bracket never grows,
/// and a wide one shrinks in a few tries.
const BRACKET: f64 = 10.0;

pub(super) struct Slice<'a> {
    design: &'a DMatrix<f64>,
    counts: &'a DVector<f64>,
    start: DVector<f64>,
    /// The directions of the steps, as columns, and what each does to the mean counts.
    steps: DMatrix<f64>,
    effects: DMatrix<f64>,
}

/// One direction of the steps, with its effect on the mean counts, and the sum of each.
struct Line<'a> {
    /// Without its trailing zeros.
    step: &'a [f64],
    effect: &'a [f64],
    step_sum: f64,
    effect_sum: f64,
}

/// The intensities, and what follows from them.
struct State {
    x: DVector<f64>,
    means: DVector<f64>,
    total: f64,
}

impl<'a> Slice<'a> {
    /// Follows a logarithmic barrier by damped Newton steps to the posterior's centre, whose
    /// curvature gives the directions. This affects only the speed, never the law sampled.
    pub(super) fn new(
        design: &'a DMatrix<f64>,
        counts: &'a DVector<f64>,
        stop: &Stop,
    ) -> Result<Self, EstimateError> {
        let size = design.ncols();
        let exposures = design.row_sum_tr();
        let mut barrier = (counts.sum() / size as f64).max(1.0);
        let mut x =
            DVector::from_element(size, (counts.sum() + size as f64 * barrier) / exposures.sum());
        let mut steps_here = 0;
        loop {
            stop.check()?;
            // The derivatives of `ℓ(x) + barrier·Σ ln x`, for relative changes in `x`.
            let means = design * &x;
            let score = design.tr_mul(&counts.component_div(&means)) - &exposures;
            let gradient = score.component_mul(&x).add_scalar(barrier);
            let scaled = DMatrix::from_fn(design.nrows(), size, |i, j| {
                design[(i, j)] * x[j] * counts[i].sqrt() / means[i]
            });
            let curvature = (scaled.tr_mul(&scaled) + DMatrix::identity(size, size) * barrier)
                .cholesky()
                .ok_or(EstimateError::NotConverged("the sampler's set-up"))?;
            let step = curvature.solve(&gradient);
            let decrement = (gradient.dot(&step) / barrier).sqrt();
            if decrement >= CENTRED && steps_here < MOST_NEWTON_STEPS {
                x.zip_apply(&step, |x, step| *x *= 1.0 + step / (1.0 + decrement));
                steps_here += 1;
            } else if barrier > 1.0 {
                barrier = (barrier / BARRIER_RATIO).max(1.0);
                steps_here = 0;
            } else {
                // With the curvature `LLᵀ`, the columns of `diag(x)·L⁻ᵀ` are nearly independent.
                let mut steps = DMatrix::identity(size, size);
                curvature.l().tr_solve_lower_triangular_mut(&mut steps);
                let steps = DMatrix::from_diagonal(&x) * steps;
                return Ok(Self { design, counts, start: x, effects: design * &steps, steps });
            }
        }
    }

    /// Visits the state after each of `draws` sweeps that follow `burn_in`.
    pub(super) fn run<R: Rng + ?Sized>(
        &self,
        burn_in: usize,
        draws: usize,
        rng: &mut R,
        stop: &Stop,
        mut visit: impl FnMut(&DVector<f64>),
    ) {
        let total_count = Gamma::new(self.counts.sum() + 1.0, 1.0).ok();
        let lines: Vec<Line> = (0..self.start.len()).map(|j| self.line(j)).collect();
        let mut x = self.start.clone();
        let mut relative = vec![0.0; self.counts.len()];
        for sweep in 0..burn_in + draws {
            if stop.is_requested() {
                break;
            }
            // Working these out afresh keeps rounding from building up.
            let mut state = State { means: self.design * &x, total: x.sum(), x };
            for line in &lines {
                let s = self.distance(line, &state, &mut relative, rng);
                state.advance(line, s);
            }
            // Given the rose, the expected total count has a gamma law.
            x = state.x;
            x *= total_count.map_or(1.0, |law| rng.sample(law) / state.means.sum());
            if sweep >= burn_in {
                visit(&x);
            }
        }
    }

    fn line(&self, j: usize) -> Line<'_> {
        let size = self.start.len();
        let probes = self.counts.len();
        Line {
            // The directions form an upper triangle.
            step: &self.steps.as_slice()[j * size..][..=j],
            effect: &self.effects.as_slice()[j * probes..][..probes],
            step_sum: self.steps.column(j).sum(),
            effect_sum: self.effects.column(j).sum(),
        }
    }

    /// How far to move along `line`: a uniform point of the slice, found by shrinking a bracket.
    /// `relative` is working room, with a place for each probe.
    #[inline]
    fn distance<R: Rng + ?Sized>(
        &self,
        line: &Line,
        state: &State,
        relative: &mut [f64],
        rng: &mut R,
    ) -> f64 {
        let [least, most] = state.room(line);
        let offset = -BRACKET * rng.random::<f64>();
        let mut low = offset.max(least);
        let mut high = (offset + BRACKET).min(most);

        let changes = line.effect.iter().zip(state.means.as_slice());
        for (relative, (effect, mean)) in relative.iter_mut().zip(changes) {
            *relative = effect / mean;
        }
        // Working with the change keeps its digits when the counts are in the billions.
        let gain = |s: f64| {
            let seen = self.counts.iter().zip(&*relative).filter(|(count, _)| **count > 0.0);
            let logs: f64 = seen.map(|(count, relative)| count * log1p(s * relative)).sum();
            let prior = (state.x.len() - 1) as f64 * log1p(s * line.step_sum / state.total);
            logs - s * line.effect_sum - prior
        };
        let level = -rng.sample::<f64, _>(Exp1);
        loop {
            let s = low + (high - low) * rng.random::<f64>();
            if gain(s) >= level || s == 0.0 {
                return s;
            }
            if s < 0.0 {
                low = s;
            } else {
                high = s;
            }
        }
    }
}

impl State {
    /// The least and the most distance along `line` that keep every intensity positive.
    #[inline]
    fn room(&self, line: &Line) -> [f64; 2] {
        let mut rise: f64 = 0.0;
        let mut fall: f64 = 0.0;
        for (step, x) in line.step.iter().zip(self.x.as_slice()) {
            rise = rise.max(step / x);
            fall = fall.max(-step / x);
        }
        // `max` may have kept a −0.
        [-rise.abs().recip(), fall.abs().recip()]
    }

    #[inline]
    fn advance(&mut self, line: &Line, s: f64) {
        for (x, step) in self.x.as_mut_slice().iter_mut().zip(line.step) {
            *x = (*x + s * step).max(f64::MIN_POSITIVE);
        }
        for (mean, effect) in self.means.as_mut_slice().iter_mut().zip(line.effect) {
            *mean += s * effect;
        }
        self.total += s * line.step_sum;
    }
}
