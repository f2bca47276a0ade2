//! The posterior of the rose.

use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{GeomError, Stop};

use super::diagnostics::{Diagnostics, Mixing};
use super::metropolis::{Metropolis, default_weight_step};
use super::slice::Slice;
use super::{Counts, Rose};
use crate::parallel::{UNWATCHED, map_with_progress};
use crate::{Estimate, EstimateError, Level, Progress};

/// A sweep of the slice sampler takes the square of this.
const MOST_SUPPORT: usize = 500;

/// The default draws: a choice for the slice sampler, and the paper's 10⁶ steps for Metropolis.
const SLICE_DRAWS: usize = 20_000;
const METROPOLIS_DRAWS: usize = 10_000;

/// The diagnostics halve each chain, and need a few lags in each half.
const LEAST_DRAWS_PER_CHAIN: usize = 20;

/// Every intensity of every draw is kept, and this many take 1.6 GB.
const MOST_VALUES: usize = 200_000_000;

/// Often enough for a progress bar, and seldom enough to cost nothing.
const DRAWS_BETWEEN_REPORTS: usize = 100;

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
            progress: UNWATCHED,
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
    length_intensity: Estimate,
    weights: Vec<Estimate>,
    fitted_counts: Vec<Estimate>,
    tensor: [[Estimate; D]; D],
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
        self.length_intensity
    }

    /// Each support direction's weight.
    pub fn weights(&self) -> &[Estimate] {
        &self.weights
    }

    /// Each probe's mean count.
    pub fn fitted_counts(&self) -> &[Estimate] {
        &self.fitted_counts
    }

    /// The orientation tensor's entries.
    pub fn tensor(&self) -> [[Estimate; D]; D] {
        self.tensor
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
    ///
    /// ```
    /// use segproc_est::rose::{BayesOptions, Counts};
    /// use segproc_est::sim::sections::Solid;
    ///
    /// // On a cube the weights' posterior is Dirichlet(11, 31, 61).
    /// let counts: Vec<_> = Solid::Cube.probes().into_iter().zip([10, 30, 60]).collect();
    /// let mut rng = segproc_est::sim::stream(1, 0);
    /// let posterior = Counts::new(&counts)?.bayes(&BayesOptions::default(), &mut rng)?;
    /// let along_z = posterior.tensor()[2][2];
    /// let chance = along_z.standard_error().unwrap() / posterior.effective_size().sqrt();
    /// assert!((along_z.value() - 61.0 / 103.0).abs() < 4.0 * chance);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// Refuses over 500 support directions, chains outside 1 to 64, under 20 draws for each chain or
    /// over 2·10⁸ for all directions together, and steps that are not positive.
    /// [`EstimateError::NotConverged`] if the slice sampler cannot be set up, and
    /// [`EstimateError::Stopped`] on request.
    pub fn bayes<R: Rng + ?Sized>(
        &self,
        options: &BayesOptions,
        rng: &mut R,
    ) -> Result<Posterior<D>, EstimateError> {
        let seed = rng.next_u64();
        if self.support.len() > MOST_SUPPORT {
            return Err(EstimateError::Unsuitable(
                "the posterior can be sampled for at most 500 support directions, about 32 planes; use the EM estimate",
            ));
        }
        let length = options.chain_length(self.support.len())?;
        // Its steps are checked whichever sampler runs.
        let walk = self.metropolis(options)?;
        let slice = (options.sampler == Sampler::Slice)
            .then(|| Slice::new(&self.design, &self.counts, options.stop))
            .transpose()?;

        let made = AtomicUsize::new(0);
        let run = |chain: usize| {
            let mut rng = segproc_sim::stream(seed, chain as u64);
            let mut states = Vec::with_capacity(length);
            let keep = |x: &DVector<f64>| {
                states.push(x.clone());
                if states.len() % DRAWS_BETWEEN_REPORTS == 0 {
                    let before = made.fetch_add(DRAWS_BETWEEN_REPORTS, Ordering::Relaxed);
                    (options.progress)(before + DRAWS_BETWEEN_REPORTS, options.chains * length);
                }
            };
            let mut acceptance = None;
            match &slice {
                Some(slice) => slice.run(burn_in(length), length, &mut rng, options.stop, keep),
                None => acceptance = Some(walk.run(length, &mut rng, options.stop, keep)),
            }
            Chain { states, acceptance }
        };
        let chains = map_with_progress(options.chains, UNWATCHED, options.stop, run)?;
        self.summarise(chains, length, options)
    }

    /// The random walk, from the stereological intensity of fibres in space.
    fn metropolis(&self, options: &BayesOptions) -> Result<Metropolis<'_>, GeomError> {
        let start = 2.0 * self.sum_of_densities() / self.probes.len() as f64;
        let intensity_step = options.intensity_step.unwrap_or(start / 100.0);
        let weight_step = options.weight_step.unwrap_or(default_weight_step(self.support.len()));
        Ok(Metropolis {
            design: &self.design,
            counts: &self.counts,
            start,
            intensity_step: GeomError::positive("the intensity's step", intensity_step)?,
            weight_step: GeomError::positive("the weights' step", weight_step)?,
        })
    }

    /// The value of `quantity` in each of the `states`, whose sums are `totals`.
    fn draws(&self, quantity: Quantity, states: &[DVector<f64>], totals: &[f64]) -> Vec<f64> {
        let with_totals = states.iter().zip(totals);
        match quantity {
            Quantity::LengthIntensity => totals.to_vec(),
            Quantity::Weight(j) => with_totals.map(|(x, total)| x[j] / total).collect(),
            Quantity::FittedCount(i) => {
                let exposures = self.design.row(i).transpose();
                states.iter().map(|x| exposures.dot(x)).collect()
            }
            Quantity::Tensor { row, column } => {
                let entries = self.support.iter().map(|t| t.vector()[row] * t.vector()[column]);
                let entries = DVector::from_iterator(self.support.len(), entries);
                with_totals.map(|(x, total)| entries.dot(x) / total).collect()
            }
        }
    }

    fn summarise(
        &self,
        chains: Vec<Chain>,
        length: usize,
        options: &BayesOptions,
    ) -> Result<Posterior<D>, EstimateError> {
        let diagnostics = Diagnostics::new(chains.len(), length);
        let accepted: Option<f64> = chains.iter().map(|chain| chain.acceptance).sum();
        let acceptance = accepted.map(|sum| sum / chains.len() as f64);
        let states: Vec<DVector<f64>> = chains.into_iter().flat_map(|chain| chain.states).collect();
        let totals: Vec<f64> = states.iter().map(|x| x.sum()).collect();

        // One list, so that all are worked out in parallel.
        let mut quantities = vec![Quantity::LengthIntensity];
        quantities.extend((0..self.support.len()).map(Quantity::Weight));
        quantities.extend((0..self.probes.len()).map(Quantity::FittedCount));
        quantities.extend((0..D * D).map(|k| Quantity::Tensor { row: k / D, column: k % D }));
        let summarise = |index: usize| {
            let quantity = quantities[index];
            let draws = self.draws(quantity, &states, &totals);
            let is_watched = matches!(quantity, Quantity::LengthIntensity | Quantity::Weight(_));
            let mixing = is_watched.then(|| diagnostics.of(&draws));
            (mixing, credible(draws, options.level))
        };
        let summaries = map_with_progress(quantities.len(), UNWATCHED, options.stop, summarise)?;
        let (mixing, estimates): (Vec<Option<Mixing>>, Vec<Estimate>) =
            summaries.into_iter().unzip();
        let length_intensity = estimates[0];
        let (weights, rest) = estimates[1..].split_at(self.support.len());
        let (fitted_counts, tensor) = rest.split_at(self.probes.len());

        let watched = || mixing.iter().flatten();
        Ok(Posterior {
            rose: Rose {
                atoms: weights.iter().map(Estimate::value).zip(self.support.clone()).collect(),
                length_intensity: length_intensity.value(),
                fitted_counts: fitted_counts.iter().map(Estimate::value).collect(),
                converged: true,
            },
            length_intensity,
            weights: weights.to_vec(),
            fitted_counts: fitted_counts.to_vec(),
            tensor: std::array::from_fn(|row| {
                std::array::from_fn(|column| tensor[row * D + column])
            }),
            effective_size: watched().map(|it| it.effective_size).fold(f64::INFINITY, f64::min),
            r_hat: watched().map(|it| it.r_hat).fold(0.0, f64::max),
            acceptance,
        })
    }
}

impl BayesOptions<'_> {
    /// The draws of each chain: an even number, since the diagnostics halve it.
    fn chain_length(&self, directions: usize) -> Result<usize, GeomError> {
        let chains = self.chains;
        let draws = self.draws.unwrap_or(match self.sampler {
            Sampler::Slice => SLICE_DRAWS,
            Sampler::Metropolis => METROPOLIS_DRAWS,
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
            (LEAST_DRAWS_PER_CHAIN * chains..=MOST_VALUES / directions).contains(&draws),
        )?;
        Ok(draws / chains / 2 * 2)
    }
}

/// The slice sampler's discarded sweeps. It starts at the posterior's centre, so few are needed; the
/// numbers are tuning choices.
fn burn_in(length: usize) -> usize {
    (length / 5).clamp(100, 1000)
}

struct Chain {
    /// The intensities `x` of each draw.
    states: Vec<DVector<f64>>,
    acceptance: Option<f64>,
}

/// A function of the intensities whose posterior is reported.
#[derive(Clone, Copy)]
enum Quantity {
    LengthIntensity,
    Weight(usize),
    FittedCount(usize),
    Tensor { row: usize, column: usize },
}

/// The mean and the standard deviation, with an equal-tailed interval.
fn credible(mut draws: Vec<f64>, level: Level) -> Estimate {
    let count = draws.len() as f64;
    let mean = draws.iter().sum::<f64>() / count;
    let squares: f64 = draws.iter().map(|draw| (draw - mean).powi(2)).sum();
    let spread = (squares / (count - 1.0)).sqrt();
    // The k-th least of n draws has on average k/(n + 1) of the law below it.
    let outside = ((count + 1.0) * (1.0 - level.get()) / 2.0 - 0.5).max(0.0) as usize;
    let ends = [outside, draws.len() - 1 - outside].map(|rank| {
        let (_, at_rank, _) = draws.select_nth_unstable_by(rank, f64::total_cmp);
        *at_rank
    });
    Estimate::new(mean, ends).with_error(spread)
}

#[cfg(test)]
mod tests {
    use segproc_sim::sections::Solid;
    use segproc_sim::stream;

    use super::super::tests::on;
    use super::*;

    const SAMPLERS: [Sampler; 2] = [Sampler::Slice, Sampler::Metropolis];

    #[test]
    fn both_samplers_find_the_exact_posterior_means_on_a_cube() {
        for sampler in SAMPLERS {
            // The default step is tiny beside the intensity's spread of √51, and would mix slowly.
            let intensity_step = Some(5.0);
            let options =
                BayesOptions { sampler, intensity_step, draws: Some(4000), ..Default::default() };
            let posterior = on(Solid::Cube, &[4, 16, 30]).bayes(&options, &mut stream(1, 0));
            let posterior = posterior.unwrap();
            let assert_near = |estimate: Estimate, exact: f64| {
                let chance = estimate.standard_error().unwrap() / posterior.effective_size().sqrt();
                assert!((estimate.value() - exact).abs() < 4.0 * chance, "{sampler:?}: {exact}");
            };
            // Gamma(51) for the intensity and, independently, Dirichlet(5, 17, 31) for the weights.
            assert!(posterior.effective_size() > 400.0);
            assert_near(posterior.length_intensity(), 51.0);
            for (k, shape) in [5.0, 17.0, 31.0].into_iter().enumerate() {
                assert_near(posterior.tensor()[k][k], shape / 53.0);
                assert_near(posterior.fitted_counts()[k], 51.0 * shape / 53.0);
            }
        }
    }

    #[test]
    fn a_request_stops_both_samplers_under_way_and_before_they_start() {
        for sampler in SAMPLERS {
            let stop = Stop::new();
            let progress = &|_, _| stop.request();
            let options = BayesOptions { sampler, stop: &stop, progress, ..Default::default() };
            for _ in 0..2 {
                let outcome = on(Solid::Cube, &[4, 16, 30]).bayes(&options, &mut stream(1, 0));
                assert!(matches!(outcome, Err(EstimateError::Stopped(_))), "{sampler:?}");
            }
        }
    }

    #[test]
    fn the_interval_of_199_draws_runs_from_the_fifth_to_the_fifth_last() {
        let estimate = credible((1..=199).rev().map(f64::from).collect(), Level::default());
        assert_eq!(estimate.value(), 100.0);
        assert_eq!([estimate.lower(), estimate.upper()], [Some(5.0), Some(195.0)]);
    }
}
