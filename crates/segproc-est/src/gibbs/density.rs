//! Kernel estimates of the density of a mark.

use std::f64::consts::PI;

use libm::{exp, lgamma, log};
use segproc_geom::Axis;

use crate::directions::von_mises;

pub(super) const DIRECTION_POINTS: usize = 360;
pub(super) const LENGTH_POINTS: usize = 100;

/// A probability density on a grid: per radian at 360 angles from +x, or per unit at 100 lengths.
#[derive(Clone, Debug, PartialEq)]
pub struct Density {
    at: Vec<f64>,
    values: Vec<f64>,
}

impl Density {
    /// The grid.
    pub fn at(&self) -> &[f64] {
        &self.at
    }

    /// The density at each point of the grid.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// From values in proportion to the density at the midpoints of equal steps up to `max`.
    pub(super) fn normalised(max: f64, values: Vec<f64>) -> Self {
        let step = max / values.len() as f64;
        let total = step * values.iter().sum::<f64>();
        Self {
            at: midpoints(max, values.len()).collect(),
            values: values.into_iter().map(|value| value / total).collect(),
        }
    }

    pub(super) fn of_directions(weighted: &[(f64, Axis<2>)], concentration: f64) -> Self {
        let data = von_mises::doubled(weighted.iter().copied(), 3600);
        Self::normalised(
            PI,
            Axis::spread(DIRECTION_POINTS)
                .map(|axis| von_mises::smooth(&data, concentration, axis))
                .collect(),
        )
    }

    /// For `(weight, length)` pairs up to `max`, with the beta kernel.
    pub(super) fn of_bounded_lengths(weighted: &[(f64, f64)], max: f64, bandwidth: f64) -> Self {
        let data: Vec<(f64, Datum)> =
            weighted.iter().map(|&(weight, length)| (weight, Datum::new(length / max))).collect();
        let smooth = |share: f64| {
            let kernel = BetaKernel::new(share, bandwidth);
            data.iter().map(|(weight, datum)| weight * kernel.at(datum)).sum()
        };
        Self::normalised(max, midpoints(1.0, LENGTH_POINTS).map(smooth).collect())
    }

    /// For `(weight, length)` pairs that are not all alike: a Gaussian kernel on the log scale with
    /// half Silverman's bandwidth, reflected at the shortest and the longest so as to invent none.
    pub(super) fn of_free_lengths(weighted: &[(f64, f64)]) -> Self {
        let total: f64 = weighted.iter().map(|datum| datum.0).sum();
        let data: Vec<(f64, f64)> =
            weighted.iter().map(|&(weight, length)| (weight / total, log(length))).collect();
        let mean_of = |value: &dyn Fn(f64, f64) -> f64| {
            data.iter().map(|&(weight, x)| weight * value(weight, x)).sum::<f64>()
        };
        let [low, high] = data
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], datum| [low.min(datum.1), high.max(datum.1)]);
        let mean = mean_of(&|_, x| x);
        let step = (high - low) / LENGTH_POINTS as f64;
        let width = (0.45
            * mean_of(&|_, x| (x - mean).powi(2)).sqrt()
            * mean_of(&|weight, _| weight).powf(0.2))
        .max(step);
        let at: Vec<f64> = midpoints(high - low, LENGTH_POINTS).map(|x| low + x).collect();
        let smooth = |at: f64| {
            mean_of(&|_, x| {
                [x, 2.0 * low - x, 2.0 * high - x]
                    .map(|x| exp(-((at - x) / width).powi(2) / 2.0))
                    .iter()
                    .sum()
            })
        };
        let on_log_scale: Vec<f64> = at.iter().map(|at| smooth(*at)).collect();
        let total = step * on_log_scale.iter().sum::<f64>();
        Self {
            values: on_log_scale
                .iter()
                .zip(&at)
                .map(|(value, x)| value / total / exp(*x))
                .collect(),
            at: at.into_iter().map(exp).collect(),
        }
    }
}

pub(super) fn midpoints(max: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| (index as f64 + 0.5) * max / count as f64)
}

/// A length's share `s` of the diameter, as `[ln s, ln(1 − s)]`.
pub(super) struct Datum(pub(super) [f64; 2]);

impl Datum {
    pub(super) fn new(share: f64) -> Self {
        let share = share.clamp(1e-12, 1.0 - 1e-12);
        Self([log(share), log(1.0 - share)])
    }
}

/// Chen's (1999) modified beta kernel for one point of `[0, 1]`, which spills no mass past the ends.
pub(super) struct BetaKernel {
    powers: [f64; 2],
    ln_norm: f64,
}

impl BetaKernel {
    pub(super) fn new(at: f64, h: f64) -> Self {
        let shape = |s: f64| {
            if s >= 2.0 * h {
                s / h
            } else {
                2.0 * h * h + 2.5 - (4.0 * h.powi(4) + 6.0 * h * h + 2.25 - s * s - s / h).sqrt()
            }
        };
        let a = shape(at);
        let b = shape(1.0 - at);
        Self { powers: [a - 1.0, b - 1.0], ln_norm: lgamma(a) + lgamma(b) - lgamma(a + b) }
    }

    pub(super) fn at(&self, datum: &Datum) -> f64 {
        (self.powers[0] * datum.0[0] + self.powers[1] * datum.0[1] - self.ln_norm).exp()
    }
}
