//! Kernel estimates of the density of a mark.

use std::f64::consts::PI;

use libm::{exp, lgamma, log};
use segproc_geom::Axis;

use crate::directions::von_mises;

/// The sizes of the grids are choices, and [`Density`] promises them.
pub(super) const DIRECTION_POINTS: usize = 360;
pub(super) const LENGTH_POINTS: usize = 100;

/// More directions than this are grouped, ten classes to a step of the grid.
const MOST_DIRECTIONS: usize = 10 * DIRECTION_POINTS;

/// Half of the 0.9 in Silverman's rule. The half is a tuning choice.
const BANDWIDTH_FACTOR: f64 = 0.45;

/// One length is pictured as a band this far either side of it, in proportion: thin, but visible.
const SPIKE: f64 = 0.01;

/// A share is kept this far from 0 and 1, so that its logarithms are finite.
const LEAST_SHARE: f64 = 1e-12;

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

    /// From masses in equal steps of the logarithm of length, between two such logarithms.
    pub(super) fn on_log_scale([low, high]: [f64; 2], masses: &[f64]) -> Self {
        let step = (high - low) / masses.len() as f64;
        let total = step * masses.iter().sum::<f64>();
        let at: Vec<f64> = midpoints(high - low, masses.len()).map(|x| exp(low + x)).collect();
        let values = masses.iter().zip(&at).map(|(mass, length)| mass / total / length);
        Self { values: values.collect(), at }
    }

    pub(super) fn of_directions(weighted: &[(f64, Axis<2>)], concentration: f64) -> Self {
        let data = von_mises::doubled(weighted.iter().copied(), MOST_DIRECTIONS);
        let smooth = |axis| von_mises::smooth(&data, concentration, axis);
        Self::normalised(PI, Axis::spread(DIRECTION_POINTS).map(smooth).collect())
    }

    /// For `(weight, length)` pairs up to `max`, with the beta kernel.
    pub(super) fn of_bounded_lengths(weighted: &[(f64, f64)], max: f64, bandwidth: f64) -> Self {
        let datum = |&(weight, length): &(f64, f64)| (weight, LogShares::new(length / max));
        let data: Vec<(f64, LogShares)> = weighted.iter().map(datum).collect();
        let smooth = |share: f64| {
            let kernel = BetaKernel::new(share, bandwidth);
            data.iter().map(|(weight, datum)| weight * kernel.at(datum)).sum()
        };
        Self::normalised(max, midpoints(1.0, LENGTH_POINTS).map(smooth).collect())
    }

    /// A narrow band that stands for a fixed length.
    pub(super) fn of_one_length(length: f64) -> Self {
        Self::of_free_lengths(&[(1.0, length * (1.0 - SPIKE)), (1.0, length * (1.0 + SPIKE))])
    }

    /// For `(weight, length)` pairs that are not all alike: a Gaussian kernel on the log scale with
    /// half Silverman's bandwidth, reflected at the shortest and the longest so as to invent none.
    pub(super) fn of_free_lengths(weighted: &[(f64, f64)]) -> Self {
        let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
        let data: Vec<(f64, f64)> =
            weighted.iter().map(|&(weight, length)| (weight / total, log(length))).collect();
        let mean_of = |value: &dyn Fn(f64) -> f64| -> f64 {
            data.iter().map(|&(weight, x)| weight * value(x)).sum()
        };
        let low = data.iter().map(|&(_, x)| x).fold(f64::MAX, f64::min);
        let high = data.iter().map(|&(_, x)| x).fold(f64::MIN, f64::max);
        let step = (high - low) / LENGTH_POINTS as f64;

        let mean = mean_of(&|x| x);
        let spread = mean_of(&|x| (x - mean).powi(2)).sqrt();
        let one_over_count: f64 = data.iter().map(|(weight, _)| weight * weight).sum();
        let width = (BANDWIDTH_FACTOR * spread * one_over_count.powf(0.2)).max(step);

        let smooth = |at: f64| {
            let kernel = |x: f64| exp(-((at - x) / width).powi(2) / 2.0);
            mean_of(&|x| kernel(x) + kernel(2.0 * low - x) + kernel(2.0 * high - x))
        };
        let logs = midpoints(high - low, LENGTH_POINTS).map(|x| low + x);
        Self::on_log_scale([low, high], &logs.map(smooth).collect::<Vec<f64>>())
    }
}

pub(super) fn midpoints(max: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| (index as f64 + 0.5) * max / count as f64)
}

/// A length's share `s` of the diameter, as `ln s` and `ln(1 − s)`.
#[derive(Clone)]
pub(super) struct LogShares {
    pub(super) share: f64,
    pub(super) rest: f64,
}

impl LogShares {
    pub(super) fn new(share: f64) -> Self {
        let share = share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        Self { share: log(share), rest: log(1.0 - share) }
    }
}

/// Chen's (1999) modified beta kernel for one point of `[0, 1]`, which spills no mass past the ends.
pub(super) struct BetaKernel {
    share_power: f64,
    rest_power: f64,
    ln_norm: f64,
}

impl BetaKernel {
    pub(super) fn new(at: f64, h: f64) -> Self {
        // Within 2h of an end, the shape bends so as to reach 1 there.
        let shape = |s: f64| {
            if s >= 2.0 * h {
                s / h
            } else {
                2.0 * h * h + 2.5 - (4.0 * h.powi(4) + 6.0 * h * h + 2.25 - s * s - s / h).sqrt()
            }
        };
        let a = shape(at);
        let b = shape(1.0 - at);
        let ln_norm = lgamma(a) + lgamma(b) - lgamma(a + b);
        Self { share_power: a - 1.0, rest_power: b - 1.0, ln_norm }
    }

    pub(super) fn at(&self, datum: &LogShares) -> f64 {
        (self.share_power * datum.share + self.rest_power * datum.rest - self.ln_norm).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_beta_kernel_is_a_beta_density_inside_and_at_the_ends() {
        let datum = LogShares::new(0.3);
        // Beta(2, 2) and Beta(1, 4).
        assert!((BetaKernel::new(0.5, 0.25).at(&datum) - 6.0 * 0.3 * 0.7).abs() < 1e-12);
        assert!((BetaKernel::new(0.0, 0.25).at(&datum) - 4.0 * 0.7f64.powi(3)).abs() < 1e-12);
    }

    #[test]
    fn lengths_that_are_even_on_the_log_scale_keep_their_density_up_to_the_ends() {
        let lengths: Vec<(f64, f64)> = midpoints(2.0, 1000).map(|x| (3.0, exp(x))).collect();
        let density = Density::of_free_lengths(&lengths);
        // Reflection counts each extreme twice, which adds 1/(1000·width·√(2π)/2), or 1.2%.
        for (length, value) in density.at().iter().zip(density.values()) {
            assert!((2.0 * length * value - 1.0).abs() < 0.013, "{length}");
        }
    }
}
