use super::Npmle;
use crate::{Estimate, EstimateError, Level, StepCdf};

/// Pointwise profile-likelihood intervals along the whole [`Npmle`].
#[derive(Clone, Debug)]
pub struct Band {
    cdf: StepCdf,
    knots: Vec<(f64, Estimate)>,
    level: Level,
}

impl Npmle {
    /// A band that is exact at every jump of a curve with at most 40, and otherwise at 24 evenly
    /// spaced quantiles and a few more in each tail.
    pub fn band(&self, level: Level) -> Result<Band, EstimateError> {
        let jumps = self.cdf.jumps();
        let mut lengths = jumps.to_vec();
        if jumps.len() > 40 {
            let tails = [1e-4, 1e-3, 0.005, 0.015].into_iter().flat_map(|p| [p, 1.0 - p]);
            let probabilities = (1..25).map(|i| f64::from(i) / 25.0).chain(tails);
            lengths = probabilities.filter_map(|p| self.cdf.quantile(p)).collect();
            lengths.extend([jumps[0], jumps[jumps.len() - 2], jumps[jumps.len() - 1]]);
            lengths.sort_by(f64::total_cmp);
            lengths.dedup();
        }
        let knots = crate::parallel::map(&lengths, |&t| Ok((t, self.cdf_interval(t, level)?)))
            .into_iter()
            .collect::<Result<_, EstimateError>>()?;
        Ok(Band { cdf: self.cdf.clone(), knots, level })
    }
}

impl Band {
    /// `F(t)` with its interval, interpolated in `F` between the exact ones. Below the first jump
    /// the upper end is that of the first jump.
    pub fn at(&self, t: f64) -> Estimate {
        let value = self.cdf.at(t);
        let ends = |knot: &Estimate| [knot.lower().unwrap_or(0.0), knot.upper().unwrap_or(1.0)];
        let next =
            self.knots.partition_point(|(_, knot)| knot.value() < value).min(self.knots.len() - 1);
        let above = self.knots[next].1;
        let below = next
            .checked_sub(1)
            .map_or(Estimate::new(0.0, [0.0, ends(&above)[1]]), |last| self.knots[last].1);
        let share = (value - below.value()) / (above.value() - below.value());
        Estimate::new(
            value,
            [0, 1]
                .map(|side| ends(&below)[side] + share * (ends(&above)[side] - ends(&below)[side])),
        )
    }

    /// The length at which a continuous `cdf` strays farthest from the band, if it does so by more
    /// than chance allows. The true curve often leaves a pointwise band somewhere, so the band is
    /// first widened to hold at all its exact lengths together (Bonferroni).
    pub fn strays(&self, cdf: impl Fn(f64) -> f64) -> Option<f64> {
        let identified = &self.knots[..self.knots.len() - 1];
        let widening = self.level.joint_z(identified.len().max(1)) / self.level.z();
        let departure = |&(t, knot): &(f64, Estimate)| {
            // A continuous curve may pass anywhere through the step at t.
            let before = self.cdf.jumps().partition_point(|jump| *jump < t).checked_sub(1);
            let before = self.at(before.map_or(f64::NEG_INFINITY, |index| self.cdf.jumps()[index]));
            let lower =
                before.value() - widening * (before.value() - before.lower().unwrap_or(0.0));
            let upper = knot.value() + widening * (knot.upper().unwrap_or(1.0) - knot.value());
            (t, (lower - cdf(t)).max(cdf(t) - upper))
        };
        identified
            .iter()
            .map(departure)
            .filter(|(_, by)| *by > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(t, _)| t)
    }
}
