//! Choosing the cut-off above which a power law fits best.

use super::{Exposure, Family, LengthSample};
use crate::EstimateError;

/// A tuning choice: a short tail fits almost any law.
const FEWEST_KEPT: usize = 50;

/// A tuning choice that bounds the time: the number of candidates times that of fragments.
const WORK: usize = 4_000_000;

/// Where detection fades in gradually, intervals above the chosen cut-off cover 81 to 87% of the time,
/// and those above this many times it 93 to 94%.
const SAFETY: f64 = 1.5;

/// How many of `count` fragments each candidate keeps, in increasing order.
fn counts_kept(count: usize, exposure: Exposure) -> Vec<usize> {
    // The other exposures erode the window for each candidate.
    let most = if exposure == Exposure::Observed { 2000 } else { 200 };
    let budget = (WORK / count).clamp(24, most);
    if count - FEWEST_KEPT < budget {
        return (FEWEST_KEPT..=count).collect();
    }
    let ratio = count as f64 / FEWEST_KEPT as f64;
    let kept = |i: usize| FEWEST_KEPT as f64 * ratio.powf(i as f64 / budget as f64);
    (0..=budget).map(|i| kept(i).round() as usize).collect()
}

impl<const D: usize> LengthSample<'_, D> {
    /// The cut-off with the least Kolmogorov–Smirnov distance between the Pareto fit and the NPMLE
    /// above it, among those that keep at least 50 fragments.
    ///
    /// Up to about 2000 fragments, the observed exposure tries every length. Otherwise from 24 to
    /// 2000 candidates (200 for the other exposures) are spaced evenly in the log of the count kept.
    ///
    /// ```
    /// use segproc_est::geom::{LengthLaw, Observation, Trace};
    /// use segproc_est::lengths::{Exposure, LengthSample};
    ///
    /// // A power law from 10 up, over a few shorter lengths.
    /// let tail = LengthLaw::pareto(10.0, 2.0)?;
    /// let long = (0..100).map(|i| tail.quantile(f64::from(i) / 100.0));
    /// let traces = long.chain([2.0, 4.0, 6.0]).map(|x| Trace::straight([0.0, 0.0], [x, 0.0]).unwrap());
    /// let seen = Observation::without_window(traces.collect(), 0.0)?;
    /// let cut_off = LengthSample::new(&seen)?.power_law_cut_off(Exposure::Observed)?;
    /// assert!((10.0..11.0).contains(&cut_off));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there are under 50 fragments, no candidate can be fitted, or a stop is requested.
    pub fn power_law_cut_off(&self, exposure: Exposure) -> Result<f64, EstimateError> {
        let count = self.items.len();
        let too_few = EstimateError::TooFew(
            "at least 50 fragments, of several lengths, to choose a minimum length",
        );
        if count < FEWEST_KEPT {
            return Err(too_few);
        }
        let kept = counts_kept(count, exposure);
        let mut candidates: Vec<f64> =
            kept.iter().rev().map(|kept| self.items[count - kept].length).collect();
        candidates.dedup();
        let distances = crate::parallel::map(&candidates, |cut_off| {
            self.pareto_distance(*cut_off, exposure).ok()
        });
        self.stop.check()?;
        let scored = candidates
            .into_iter()
            .zip(distances)
            .filter_map(|(cut_off, distance)| Some((cut_off, distance?)));
        scored.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0).ok_or(too_few)
    }

    /// 1.5 times this sample's cut-off, but no more than its 50th longest fragment. An exponent from
    /// there up is less sure, and safer from traces that were only partly detected.
    pub fn safer_cut_off(&self) -> f64 {
        let fiftieth = self.items[self.items.len().saturating_sub(FEWEST_KEPT)].length;
        (SAFETY * self.min_length).min(fiftieth)
    }

    fn pareto_distance(&self, cut_off: f64, exposure: Exposure) -> Result<f64, EstimateError> {
        self.stop.check()?;
        let likelihood = self.above(cut_off)?.relative_likelihood(exposure)?;
        let pareto = likelihood.fit(Family::Pareto, None)?;
        Ok(likelihood.npmle()?.cdf().kolmogorov_smirnov(|t| pareto.law().cdf(t)))
    }
}
