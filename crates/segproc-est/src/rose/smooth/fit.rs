//! The penalised fit, by Fisher scoring.
//!
//! Grid axis `j` has the features `bⱼ` and the weight `aⱼ ∝ exp(bⱼ·β)`. Direction `i` has the count `vᵢ`,
//! of `N` in all, and the mean `μᵢ = Λ·Σⱼ Cᵢⱼaⱼ`, where `Λ` makes the means sum to `N`. The fit minimises
//! the deviance plus `|β|²`. With `mᵢ` the mean of `b` over the fibres that direction `i` meets, and `m̄`
//! that over all crossings,
//!
//! ```text
//! g = Σ(vᵢ − μᵢ)(mᵢ − m̄) − β        J = I + Σμᵢ(mᵢ − m̄)(mᵢ − m̄)ᵀ        δ = J⁻¹g
//! ```

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use segproc_geom::{Axis, Probe, Stop};
use segproc_sim::dense;

use super::features::Features;
use crate::EstimateError;

/// The gain `g·δ` that is still expected when the fit stops.
const SETTLED: f64 = 1e-10;

/// Fits take 5 to 50 steps, and more only for counts that no smooth rose explains.
const MOST_STEPS: usize = 500;

/// A billionth of a step is lost in rounding.
const MOST_HALVINGS: i32 = 30;

pub(super) struct Problem {
    /// A column for each grid axis.
    pub(super) features: DMatrix<f64>,
    /// Its transpose.
    by_feature: DMatrix<f64>,
    /// `C`, with a column for each direction of probes.
    exposures: DMatrix<f64>,
    counts: Vec<f64>,
    pub(super) total: f64,
}

/// The model at one `β`.
pub(super) struct State {
    pub(super) beta: DVector<f64>,
    pub(super) weights: DVector<f64>,
    /// `ln Σ exp(bⱼ·β)`.
    pub(super) log_sum: f64,
    pub(super) length_intensity: f64,
    pub(super) means: DVector<f64>,
    objective: f64,
}

/// The derivatives at one `β`.
pub(super) struct Slope {
    gradient: DVector<f64>,
    /// `m̄`.
    pub(super) mean_feature: DVector<f64>,
    information: Cholesky<f64, Dyn>,
}

pub(super) struct Fit {
    pub(super) state: State,
    pub(super) slope: Slope,
    pub(super) converged: bool,
}

/// `2Σ v ln(v/μ)`, for means that sum to the counts' total.
pub(super) fn deviance(counts: &[f64], means: &[f64]) -> f64 {
    let seen = counts.iter().zip(means).filter(|(count, _)| **count > 0.0);
    2.0 * seen.map(|(count, mean)| count * libm::log(count / mean)).sum::<f64>()
}

impl Slope {
    /// `dᵀJ⁻¹d`: the variance of a figure whose gradient in `β` is `d`.
    pub(super) fn variance(&self, gradient: &DVector<f64>) -> f64 {
        gradient.dot(&self.information.solve(gradient))
    }
}

impl Problem {
    pub(super) fn new<const D: usize>(
        features: &Features<D>,
        grid: &[Axis<D>],
        pools: &[(Probe<D>, f64)],
    ) -> Self {
        let values = grid.iter().flat_map(|axis| features.at(*axis));
        let features = DMatrix::from_iterator(features.count(), grid.len(), values);
        Self {
            by_feature: features.transpose(),
            features,
            exposures: DMatrix::from_fn(grid.len(), pools.len(), |j, i| {
                pools[i].0.exposure(grid[j])
            }),
            counts: pools.iter().map(|(_, count)| *count).collect(),
            total: pools.iter().map(|(_, count)| count).sum(),
        }
    }

    pub(super) fn solve(&self, stop: &Stop) -> Result<Fit, EstimateError> {
        let mut state = self.state(DVector::zeros(self.features.nrows()));
        for steps in 0.. {
            stop.check()?;
            let slope = self.slope(&state)?;
            let step = slope.information.solve(&slope.gradient);
            let gain = slope.gradient.dot(&step);
            let lowered = |halvings: i32| {
                let share = 0.5_f64.powi(halvings);
                Some(self.state(&state.beta + &step * share))
                    .filter(|it| it.objective <= state.objective - share * gain / 2.0)
            };
            let goes_on = gain > SETTLED && steps < MOST_STEPS;
            match (0..MOST_HALVINGS).take_while(|_| goes_on).find_map(lowered) {
                Some(next) => state = next,
                None => return Ok(Fit { state, slope, converged: steps < MOST_STEPS }),
            }
        }
        unreachable!("the steps are limited")
    }

    fn state(&self, beta: DVector<f64>) -> State {
        let exponents = self.features.tr_mul(&beta);
        let greatest = exponents.max();
        let mut weights = exponents.map(|exponent| libm::exp(exponent - greatest));
        let sum = weights.sum();
        weights /= sum;
        let mut means = self.exposures.tr_mul(&weights);
        let length_intensity = self.total / means.sum();
        means *= length_intensity;
        let objective = deviance(&self.counts, means.as_slice()) + beta.norm_squared();
        State {
            beta,
            weights,
            log_sum: greatest + libm::log(sum),
            length_intensity,
            means,
            objective,
        }
    }

    /// Each `mᵢ`.
    fn met_features(&self, state: &State) -> Vec<DVector<f64>> {
        let shares = |(exposures, mean): (_, &f64)| {
            state.weights.component_mul(&exposures) * (state.length_intensity / mean)
        };
        let features: Vec<&[f64]> =
            self.by_feature.as_slice().chunks(self.by_feature.nrows()).collect();
        let mut directions = self.exposures.column_iter().zip(&state.means);
        let mut met = Vec::new();
        loop {
            let four: Vec<DVector<f64>> = directions.by_ref().take(4).map(shares).collect();
            let Some(last) = four.last() else { return met };
            let padded = [0, 1, 2, 3].map(|k| four.get(k).unwrap_or(last).as_slice());
            let products = dense::products(&features, padded);
            met.extend(
                (0..four.len()).map(|k| DVector::from_fn(features.len(), |f, _| products[f][k])),
            );
        }
    }

    fn slope(&self, state: &State) -> Result<Slope, EstimateError> {
        let met = self.met_features(state);
        let size = self.features.nrows();
        let mut mean_feature = DVector::zeros(size);
        met.iter()
            .zip(&state.means)
            .for_each(|(own, mean)| mean_feature.axpy(mean / self.total, own, 1.0));

        let mut gradient = -&state.beta;
        let mut information = DMatrix::identity(size, size);
        for ((own, mean), count) in met.iter().zip(&state.means).zip(&self.counts) {
            let centred = own - &mean_feature;
            gradient.axpy(count - mean, &centred, 1.0);
            information.ger(*mean, &centred, &centred, 1.0);
        }
        let information =
            information.cholesky().ok_or(EstimateError::NotConverged("the smooth rose"))?;
        Ok(Slope { gradient, mean_feature, information })
    }
}
