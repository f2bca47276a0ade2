//! Choosing the cut-off above which a power law fits best.

use super::{Exposure, Family, LengthSample};
use crate::EstimateError;

const FEWEST_KEPT: usize = 50;

impl<const D: usize> LengthSample<'_, D> {
    /// The cut-off with the least Kolmogorov–Smirnov distance between the Pareto fit and the NPMLE
    /// above it, among those that keep at least 50 fragments.
    ///
    /// Up to about 2000 fragments, the observed exposure tries every length. Otherwise from 24 to
    /// 2000 candidates (200 for the other exposures) are spaced evenly in the log of the count kept.
    pub fn power_law_cut_off(&self, exposure: Exposure) -> Result<f64, EstimateError> {
        let count = self.items.len();
        let too_few = EstimateError::TooFew(
            "at least 50 fragments, of several lengths, to choose a minimum length",
        );
        if count < FEWEST_KEPT {
            return Err(too_few);
        }
        let budget =
            (4_000_000 / count).clamp(24, if exposure == Exposure::Observed { 2000 } else { 200 });
        let kept: Vec<usize> = if count - FEWEST_KEPT < budget {
            (FEWEST_KEPT..=count).collect()
        } else {
            let ratio = count as f64 / FEWEST_KEPT as f64;
            (0..=budget)
                .map(|i| {
                    (FEWEST_KEPT as f64 * ratio.powf(i as f64 / budget as f64)).round() as usize
                })
                .collect()
        };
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

    fn pareto_distance(&self, cut_off: f64, exposure: Exposure) -> Result<f64, EstimateError> {
        self.stop.check()?;
        let likelihood = self.above(cut_off)?.relative_likelihood(exposure)?;
        let pareto = likelihood.fit(Family::Pareto, None)?;
        Ok(likelihood.npmle()?.cdf().kolmogorov_smirnov(|t| pareto.law().cdf(t)))
    }
}
