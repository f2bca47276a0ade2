//! The posterior of the rose.

use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{GeomError, Stop};

use super::diagnostics::Diagnostics;
use super::metropolis::Metropolis;
use super::slice::Slice;
use super::{Counts, Rose};
use crate::parallel::{UNWATCHED, map_with_progress};
use crate::{Estimate, EstimateError, Level, Progress};

/// A sweep of the slice sampler takes the square of this.
const MOST_SUPPORT: usize = 500;

/// How the posterior is sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// Slice sampling along the posterior's own axes. It needs no tuning; a draw is one sweep.
    #[default]
    Slice,
    /// Prokešová's random walk; a draw is 100 steps. It mixes slowly beyond six planes.
    Metropolis,
}

/// Settings for [`Counts::bayes`]. Start from `default()` and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct BayesOptions<'a> {
    /// The sampler.
    pub sampler: Sampler,
    /// The number of chains, which run in parallel; 4 by default.
    pub chains: usize,
    /// The draws kept from all chains together: by default 20,000, or 10,000 for Metropolis.
    pub draws: Option<usize>,
    /// Metropolis's standard deviation for the weights; by default the paper's for that many directions.
    pub weight_step: Option<f64>,
    /// Metropolis's standard deviation for the length intensity; by default 1% of it, as in the paper.
    pub intensity_step: Option<f64>,
    /// The level of the credible intervals.
    pub level: Level,
    /// Told of the draws made.
    pub progress: Progress<'a>,
    /// Ends the work early, with [`EstimateError::Stopped`].
    pub stop: &'a Stop,
}

impl Default for BayesOptions<'_> {
    fn default() -> Self {
        Self {
            sampler: Sampler::Slice,
            chains: 4,
            draws: None,
            weight_step: None,
            intensity_step: None,
            level: Level::default(),
            progress: &|_, _| {},
            stop: Stop::never(),
        }
    }
}

impl std::fmt::Debug for BayesOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BayesOptions")
            .field("sampler", &self.sampler)
            .field("draws", &self.draws)
            .finish_non_exhaustive()
    }
}

/// Posterior means with equal-tailed credible intervals.
///
/// The intervals are **conditional on the support and the prior**. They are not confidence intervals
/// for a material whose fibres lie off the support.
#[derive(Clone, Debug)]
pub struct Posterior<const D: usize> {
    rose: Rose<D>,
    /// The length intensity, the weights, the fitted counts and the tensor's entries, in that order.
    estimates: Vec<Estimate>,
    effective_size: f64,
    r_hat: f64,
    acceptance: Option<f64>,
}

impl<const D: usize> Posterior<D> {
    /// The posterior means.
    pub fn rose(&self) -> &Rose<D> {
        &self.rose
    }

    /// The length intensity.
    pub fn length_intensity(&self) -> Estimate {
        self.estimates[0]
    }

    /// Each support direction's weight.
    pub fn weights(&self) -> &[Estimate] {
        &self.estimates[1..][..self.rose.atoms.len()]
    }

    /// Each probe's mean count.
    pub fn fitted_counts(&self) -> &[Estimate] {
        &self.estimates[1 + self.rose.atoms.len()..][..self.rose.fitted_counts.len()]
    }

    /// The orientation tensor's entries.
    pub fn tensor(&self) -> [[Estimate; D]; D] {
        let entries = &self.estimates[self.estimates.len() - D * D..];
        std::array::from_fn(|row| std::array::from_fn(|column| entries[row * D + column]))
    }

    /// The least effective sample size among the intensity and the weights. Below 400 is too few.
    pub fn effective_size(&self) -> f64 {
        self.effective_size
    }

    /// The greatest split R̂ among the same. Above 1.01, the chains disagree.
    pub fn r_hat(&self) -> f64 {
        self.r_hat
    }

    /// The share of Metropolis proposals that were accepted.
    pub fn acceptance(&self) -> Option<f64> {
        self.acceptance
    }
}

impl<const D: usize> Counts<D> {
    /// Prokešová's Bayesian estimate: a uniform prior on the weights and a flat one on the length
    /// intensity. The prior weighs like one more crossing for each support direction, and pulls
    /// towards isotropy.
    pub fn bayes<R: Rng + ?Sized>(
        &self,
        options: &BayesOptions,
        rng: &mut R,
    ) -> Result<Posterior<D>, EstimateError> {
        let size = self.support.len();
        let chains = options.chains;
        let seed = rng.next_u64();
        if size > MOST_SUPPORT {
            return Err(EstimateError::Unsuitable(
                "the posterior can be sampled for at most 500 support directions, about 32 planes; use the EM estimate",
            ));
        }
        let draws = options.draws.unwrap_or(if options.sampler == Sampler::Slice {
            20_000
        } else {
            10_000
        });
        GeomError::require(
            "the number of chains",
            "from 1 to 64",
            chains as f64,
            (1..=64).contains(&chains),
        )?;
        GeomError::require(
            "the number of draws",
            "at least 20 for each chain, and at most 2e8 over all directions",
            draws as f64,
            (20 * chains..=200_000_000 / size).contains(&draws),
        )?;
        let length = draws / chains / 2 * 2;

        let start = 2.0
            * self
                .counts
                .iter()
                .zip(&self.probes)
                .map(|(count, probe)| count / probe.size())
                .sum::<f64>()
            / self.probes.len() as f64;
        let published = [(3, 0.05), (6, 0.02), (15, 0.01)]
            .into_iter()
            .find(|(most, _)| size <= *most)
            .map_or(0.045 / size as f64, |(_, step)| step);
        let walk = Metropolis {
            design: &self.design,
            counts: &self.counts,
            start,
            intensity_step: GeomError::positive(
                "the intensity's step",
                options.intensity_step.unwrap_or(start / 100.0),
            )?,
            weight_step: GeomError::positive(
                "the weights' step",
                options.weight_step.unwrap_or(published),
            )?,
        };
        let slice = (options.sampler == Sampler::Slice)
            .then(|| Slice::new(&self.design, &self.counts, options.stop))
            .transpose()?;
        let made = std::sync::atomic::AtomicUsize::new(0);
        let run = |chain: usize| {
            let mut rng = segproc_sim::stream(seed, chain as u64);
            let mut states = Vec::with_capacity(length);
            let keep = |x: &DVector<f64>| {
                states.push(x.clone());
                if states.len() % 100 == 0 {
                    (options.progress)(
                        made.fetch_add(100, std::sync::atomic::Ordering::Relaxed) + 100,
                        chains * length,
                    );
                }
            };
            let mut acceptance = None;
            match &slice {
                Some(slice) => {
                    slice.run((length / 5).clamp(100, 1000), length, &mut rng, options.stop, keep)
                }
                None => acceptance = Some(walk.run(length, &mut rng, options.stop, keep)),
            }
            (states, acceptance)
        };
        let (states, acceptances): (Vec<Vec<DVector<f64>>>, Vec<Option<f64>>) =
            map_with_progress(chains, UNWATCHED, options.stop, run)?.into_iter().unzip();
        let acceptance =
            acceptances.into_iter().sum::<Option<f64>>().map(|sum| sum / chains as f64);
        self.summarise(&states.concat(), &Diagnostics::new(chains, length), acceptance, options)
    }

    fn summarise(
        &self,
        states: &[DVector<f64>],
        diagnostics: &Diagnostics,
        acceptance: Option<f64>,
        options: &BayesOptions,
    ) -> Result<Posterior<D>, EstimateError> {
        let size = self.support.len();
        let probes = self.probes.len();
        let totals: Vec<f64> = states.iter().map(|x| x.sum()).collect();
        let linear = |form: DVector<f64>, per_length: bool| -> Vec<f64> {
            states
                .iter()
                .zip(&totals)
                .map(|(x, total)| form.dot(x) / if per_length { *total } else { 1.0 })
                .collect()
        };
        let summarise = |quantity: usize| {
            let draws = match quantity.checked_sub(1) {
                None => totals.clone(),
                Some(j) if j < size => {
                    states.iter().zip(&totals).map(|(x, total)| x[j] / total).collect()
                }
                Some(j) if j < size + probes => {
                    linear(self.design.row(j - size).transpose(), false)
                }
                Some(j) => {
                    let row = (j - size - probes) / D;
                    let column = (j - size - probes) % D;
                    linear(
                        DVector::from_iterator(
                            size,
                            self.support
                                .iter()
                                .map(|axis| axis.vector()[row] * axis.vector()[column]),
                        ),
                        true,
                    )
                }
            };
            ((quantity <= size).then(|| diagnostics.of(&draws)), credible(draws, options.level))
        };
        let (mixing, estimates): (Vec<Option<(f64, f64)>>, Vec<Estimate>) =
            map_with_progress(1 + size + probes + D * D, UNWATCHED, options.stop, summarise)?
                .into_iter()
                .unzip();
        let means: Vec<f64> = estimates.iter().map(Estimate::value).collect();
        Ok(Posterior {
            rose: Rose {
                atoms: means[1..].iter().copied().zip(self.support.iter().copied()).collect(),
                length_intensity: means[0],
                fitted_counts: means[1 + size..][..probes].to_vec(),
                converged: true,
            },
            estimates,
            effective_size: mixing
                .iter()
                .flatten()
                .map(|(_, size)| *size)
                .fold(f64::INFINITY, f64::min),
            r_hat: mixing.iter().flatten().map(|(r_hat, _)| *r_hat).fold(0.0, f64::max),
            acceptance,
        })
    }
}

fn credible(mut draws: Vec<f64>, level: Level) -> Estimate {
    let count = draws.len() as f64;
    let mean = draws.iter().sum::<f64>() / count;
    let spread =
        (draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
    let outside = ((count + 1.0) * (1.0 - level.get()) / 2.0 - 0.5).max(0.0) as usize;
    let ends = [outside, draws.len() - 1 - outside]
        .map(|rank| *draws.select_nth_unstable_by(rank, f64::total_cmp).1);
    Estimate::new(mean, ends).with_error(spread)
}
