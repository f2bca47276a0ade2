//! Prokešová's (2003) random-walk Metropolis sampler.

use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};
use segproc_geom::Stop;

const BURN_IN: usize = 5000;
const THINNING: usize = 100;

pub(super) struct Metropolis<'a> {
    pub(super) design: &'a DMatrix<f64>,
    pub(super) counts: &'a DVector<f64>,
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
        let mut means = self.counts.clone();
        let mut log_likelihood = |intensity: f64, weights: &DVector<f64>| -> f64 {
            means.gemv(intensity, self.design, weights, 0.0);
            means.iter().zip(self.counts).map(|(mean, count)| count * libm::log(*mean) - mean).sum()
        };
        let mut intensity = self.start;
        let mut weights = DVector::from_element(size, 1.0 / size as f64);
        let mut height = log_likelihood(intensity, &weights);
        let mut proposal = weights.clone();
        let mut accepted = 0;
        for step in 1..=BURN_IN + draws * THINNING {
            if stop.is_requested() {
                break;
            }
            let proposed = intensity + self.intensity_step * rng.sample::<f64, _>(StandardNormal);
            proposal.iter_mut().for_each(|z| *z = rng.sample(StandardNormal));
            let drift = proposal.mean();
            proposal.zip_apply(&weights, |z, weight| *z = weight + self.weight_step * (*z - drift));
            if proposed > 0.0 && proposal.iter().all(|weight| *weight > 0.0) {
                let new_height = log_likelihood(proposed, &proposal);
                if new_height - height > -rng.sample::<f64, _>(Exp1) {
                    std::mem::swap(&mut weights, &mut proposal);
                    intensity = proposed;
                    height = new_height;
                    accepted += usize::from(step > BURN_IN);
                }
            }
            if step > BURN_IN && step % THINNING == 0 {
                visit(&(&weights * intensity));
            }
        }
        accepted as f64 / (draws * THINNING) as f64
    }
}
