//! A standard Gaussian field with covariance `exp(−distance/range)`, at scattered points.

use std::f64::consts::TAU;

use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};
use segproc_geom::{Point, Stop, Vector};

use crate::dense::{cholesky, cos_each, dot, exp_each};

/// The Cholesky factor takes `n³/3` operations, about 10⁹ for this many points.
const MOST_EXACT_POINTS: usize = 1500;

/// A choice: more waves are nearer to jointly Gaussian, and each costs a cosine at every point.
const WAVES: usize = 1024;

/// Added to the variance, to keep the covariance factorable where points nearly coincide.
const NUGGET: f64 = 1e-10;

/// A range counts as at least this share of the points' extent. The values are as good as independent
/// there, and far below it the waves' phases would be lost in rounding.
const LEAST_RANGE: f64 = 1e-10;

struct Wave<const D: usize> {
    /// It and the phase are in turns.
    frequency: Vector<D>,
    phase: f64,
    amplitude: f64,
}

impl<const D: usize> Wave<D> {
    fn draw<R: Rng + ?Sized>(range: f64, rng: &mut R) -> Self {
        // A normal vector over a normal number is multivariate Cauchy. The floor keeps it finite.
        let numerator = Vector::from_fn(|_, _| rng.sample::<f64, _>(StandardNormal));
        let denominator = range * rng.sample::<f64, _>(StandardNormal).abs().max(1e-12);
        let amplitude = (2.0 * rng.sample::<f64, _>(Exp1) / WAVES as f64).sqrt();
        Self { frequency: numerator / (TAU * denominator), phase: rng.random(), amplitude }
    }
}

/// The values mean nothing once `stop` is requested.
pub(super) fn sample<const D: usize, R: Rng + ?Sized>(
    points: &[Point<D>],
    range: f64,
    rng: &mut R,
    stop: &Stop,
) -> Vec<f64> {
    let exact =
        (points.len() <= MOST_EXACT_POINTS).then(|| by_cholesky(points, range, rng)).flatten();
    exact.unwrap_or_else(|| by_waves(points, range, rng, stop))
}

fn by_cholesky<const D: usize, R: Rng + ?Sized>(
    points: &[Point<D>],
    range: f64,
    rng: &mut R,
) -> Option<Vec<f64>> {
    let per_range = range.recip();
    let covariances = |own: usize, row: &mut [f64]| {
        for (entry, other) in row.iter_mut().zip(points) {
            *entry = -(points[own] - other).norm() * per_range;
        }
        exp_each(row);
        row[own] = 1.0 + NUGGET;
    };
    let noise: Vec<f64> = points.iter().map(|_| rng.sample(StandardNormal)).collect();
    let lower = cholesky(points.len(), &covariances)?;
    Some(lower.chunks(points.len().max(1)).map(|row| dot(row, &noise)).collect())
}

/// The spectral method: a sum of plane waves whose frequencies follow the covariance's spectrum, a
/// multivariate Cauchy law. Rayleigh amplitudes make each value exactly standard normal, and the
/// covariance is exact; only the joint law is approximate.
fn by_waves<const D: usize, R: Rng + ?Sized>(
    points: &[Point<D>],
    range: f64,
    rng: &mut R,
    stop: &Stop,
) -> Vec<f64> {
    let extent = points.iter().map(|point| (point - points[0]).norm()).fold(0.0, f64::max);
    let range = range.max(LEAST_RANGE * extent);
    let waves: Vec<Wave<D>> = (0..WAVES).map(|_| Wave::draw(range, rng)).collect();
    let amplitudes: Vec<f64> = waves.iter().map(|wave| wave.amplitude).collect();
    let value = |point: &Point<D>| {
        if stop.is_requested() {
            return 0.0;
        }
        let offset = point - points[0];
        let mut heights: Vec<f64> =
            waves.iter().map(|wave| wave.frequency.dot(&offset) + wave.phase).collect();
        cos_each(&mut heights);
        dot(&amplitudes, &heights)
    };
    crate::parallel::map(points, value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vanishing_range_gives_independent_values() {
        let points: Vec<Point<1>> = (0..1000).map(|k| Point::from([f64::from(k).sqrt()])).collect();
        let values = by_waves(&points, 1e-30, &mut crate::stream(1, 0), Stop::never());
        let positive = values.iter().filter(|value| **value > 0.0).count() as f64;
        assert!((positive - 500.0).abs() < 4.0 * 250_f64.sqrt(), "{positive}");
    }

    #[test]
    fn both_methods_have_unit_variance_and_the_exponential_covariance() {
        let points = [[0.0, 0.0, 0.0], [0.1, 0.0, 0.0], [0.0, 0.3, 0.4]].map(Point::from);
        let count = 6000;
        for exact in [true, false] {
            let fields = crate::replicate(1, count, |rng| {
                if exact {
                    by_cholesky(&points, 0.25, rng).unwrap()
                } else {
                    by_waves(&points, 0.25, rng, Stop::never())
                }
            });
            for (j, rho) in [1.0, (-0.4f64).exp(), (-2f64).exp()].into_iter().enumerate() {
                let mean = fields.iter().map(|z| z[0] * z[j]).sum::<f64>() / count as f64;
                let error = ((1.0 + rho * rho) / count as f64).sqrt();
                assert!(
                    (mean - rho).abs() < 4.0 * error,
                    "exact {exact}, point {j}: {mean} for {rho}"
                );
            }
        }
    }
}
