//! A slice sampler along the axes of the posterior's own shape, which needs no tuning.
//!
//! In the intensities `x` the log posterior is `ℓ(x) − (k − 1)·ln Σx`.

use libm::log1p;
use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma};
use segproc_geom::Stop;

use crate::EstimateError;

pub(super) struct Slice<'a> {
    design: &'a DMatrix<f64>,
    counts: &'a DVector<f64>,
    start: DVector<f64>,
    /// The directions of the steps, as columns, and what each does to the mean counts.
    steps: DMatrix<f64>,
    effects: DMatrix<f64>,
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
            let means = design * &x;
            let gradient = (design.tr_mul(&counts.component_div(&means)) - &exposures)
                .component_mul(&x)
                .add_scalar(barrier);
            let scaled = DMatrix::from_fn(design.nrows(), size, |i, j| {
                design[(i, j)] * x[j] * counts[i].sqrt() / means[i]
            });
            let curvature = (scaled.tr_mul(&scaled) + DMatrix::identity(size, size) * barrier)
                .cholesky()
                .ok_or(EstimateError::NotConverged("the sampler's set-up"))?;
            let step = curvature.solve(&gradient);
            let decrement = (gradient.dot(&step) / barrier).sqrt();
            if decrement >= 1e-3 && steps_here < 500 {
                x.zip_apply(&step, |x, step| *x *= 1.0 + step / (1.0 + decrement));
                steps_here += 1;
            } else if barrier > 1.0 {
                barrier = (barrier / 5.0).max(1.0);
                steps_here = 0;
            } else {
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
        let size = self.start.len();
        let probes = self.counts.len();
        let total_count = Gamma::new(self.counts.sum() + 1.0, 1.0).ok();
        let sums: Vec<[f64; 2]> =
            (0..size).map(|j| [self.steps.column(j).sum(), self.effects.column(j).sum()]).collect();
        let mut x = self.start.clone();
        let mut relative = vec![0.0; probes];
        for sweep in 0..burn_in + draws {
            if stop.is_requested() {
                break;
            }
            let mut means = self.design * &x;
            let mut total = x.sum();
            for (j, [step_sum, effect_sum]) in sums.iter().enumerate() {
                // The directions form an upper triangle.
                let step = &self.steps.as_slice()[j * size..][..=j];
                let effect = &self.effects.as_slice()[j * probes..][..probes];
                let mut low = -10.0 * rng.random::<f64>();
                let (rise, fall) = step
                    .iter()
                    .zip(x.as_slice())
                    .fold((0.0, 0.0), |(rise, fall): (f64, f64), (step, x)| {
                        (rise.max(step / x), fall.max(-step / x))
                    });
                let mut high = (low + 10.0).min(fall.abs().recip());
                low = low.max(-rise.abs().recip());
                relative
                    .iter_mut()
                    .zip(effect.iter().zip(means.as_slice()))
                    .for_each(|(relative, (effect, mean))| *relative = effect / mean);
                // Working with the change keeps its digits when the counts are in the billions.
                let gain = |s: f64| {
                    let logs: f64 = self
                        .counts
                        .iter()
                        .zip(&relative)
                        .filter(|(count, _)| **count > 0.0)
                        .map(|(count, relative)| count * log1p(s * relative))
                        .sum();
                    logs - s * effect_sum - (size - 1) as f64 * log1p(s * step_sum / total)
                };
                let level = -rng.sample::<f64, _>(Exp1);
                let s = loop {
                    let s = low + (high - low) * rng.random::<f64>();
                    if gain(s) >= level || s == 0.0 {
                        break s;
                    }
                    *if s < 0.0 { &mut low } else { &mut high } = s;
                };
                x.iter_mut()
                    .zip(step)
                    .for_each(|(x, step)| *x = (*x + s * step).max(f64::MIN_POSITIVE));
                means.iter_mut().zip(effect).for_each(|(mean, effect)| *mean += s * effect);
                total += s * step_sum;
            }
            // Given the rose, the expected total count has a gamma law.
            x *= total_count.map_or(1.0, |law| rng.sample(law) / means.sum());
            if sweep >= burn_in {
                visit(&x);
            }
        }
    }
}
