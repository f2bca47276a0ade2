//! Prokešová's (2003) random-walk Metropolis sampler.

use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};
use segproc_geom::Stop;
use segproc_sim::dense::dot;

/// The steps discarded, and those between draws, as in the paper.
const BURN_IN: usize = 5000;
const THINNING: usize = 100;

/// The paper's step for the weights on the cube, the octahedron and the dodecahedron, which have 3, 6
/// and 15 support directions. Beyond them it shrinks as the weights do, through the paper's 0.001 for
/// the icosahedron's 45.
pub(super) fn default_weight_step(directions: usize) -> f64 {
    match directions {
        ..=3 => 0.05,
        4..=6 => 0.02,
        7..=15 => 0.01,
        _ => 0.045 / directions as f64,
    }
}

pub(super) struct Metropolis<'a> {
    pub(super) design: &'a DMatrix<f64>,
    pub(super) counts: &'a DVector<f64>,
    /// The first length intensity. The weights start equal.
    pub(super) start: f64,
    /// The proposals' standard deviations, which the paper calls variances.
    pub(super) intensity_step: f64,
    pub(super) weight_step: f64,
}

impl Metropolis<'_> {
    /// Visits every 100th state, `draws` times, and returns the acceptance rate. A proposal outside the
    /// simplex is rejected, never drawn again or clipped.
    pub(super) fn run<R: Rng + ?Sized>(
        &self,
        draws: usize,
        rng: &mut R,
        stop: &Stop,
        mut visit: impl FnMut(&DVector<f64>),
    ) -> f64 {
        let size = self.design.ncols();
        // Plain slices, since nalgebra's set-up outweighs the sums on so few values.
        let by_probe = self.design.transpose();
        let log_likelihood = |intensity: f64, weights: &[f64]| -> f64 {
            let term = |(exposures, count): (&[f64], &f64)| {
                let mean = intensity * dot(exposures, weights);
                count * libm::log(mean) - mean
            };
            by_probe.as_slice().chunks_exact(size).zip(self.counts.as_slice()).map(term).sum()
        };
        let mut intensity = self.start;
        let mut weights = vec![1.0 / size as f64; size];
        let mut height = log_likelihood(intensity, &weights);
        let mut proposal = weights.clone();
        let mut accepted = 0;
        for step in 1..=BURN_IN + draws * THINNING {
            if stop.is_requested() {
                break;
            }
            let proposed = intensity + self.intensity_step * rng.sample::<f64, _>(StandardNormal);
            // Noise with its mean taken out keeps the sum of the weights at 1.
            let mut total = 0.0;
            for noise in &mut proposal {
                *noise = rng.sample(StandardNormal);
                total += *noise;
            }
            let drift = total / size as f64;
            let mut is_inside = proposed > 0.0;
            for (next, weight) in proposal.iter_mut().zip(&weights) {
                *next = weight + self.weight_step * (*next - drift);
                is_inside &= *next > 0.0;
            }
            if is_inside {
                let new_height = log_likelihood(proposed, &proposal);
                let log_uniform = -rng.sample::<f64, _>(Exp1);
                if new_height - height > log_uniform {
                    std::mem::swap(&mut weights, &mut proposal);
                    intensity = proposed;
                    height = new_height;
                    accepted += usize::from(step > BURN_IN);
                }
            }
            if step > BURN_IN && step % THINNING == 0 {
                visit(&(DVector::from_column_slice(&weights) * intensity));
            }
        }
        accepted as f64 / (draws * THINNING) as f64
    }
}
