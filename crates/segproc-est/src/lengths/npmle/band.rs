use super::Npmle;
use crate::{Estimate, EstimateError, Level, StepCdf};

/// Pointwise profile-likelihood intervals along the whole [`Npmle`].
#[derive(Clone, Debug)]
pub struct Band {
    cdf: StepCdf,
    knots: Vec<Knot>,
    level: Level,
}

/// A length at which the interval is exact.
#[derive(Clone, Copy, Debug)]
struct Knot {
    length: f64,
    value: f64,
    lower: f64,
    upper: f64,
}

impl Knot {
    fn new(length: f64, estimate: Estimate) -> Self {
        let lower = estimate.lower().unwrap_or(0.0);
        let upper = estimate.upper().unwrap_or(1.0);
        Self { length, value: estimate.value(), lower, upper }
    }
}

impl Npmle {
    /// A band that is exact at every jump of a curve with at most 40, and otherwise at 24 evenly
    /// spaced quantiles and a few more in each tail.
    ///
    /// ```
    #[doc = twenty_lengths!()]
    /// let band = likelihood.npmle()?.band(Level::default())?;
    /// assert!(band.at(10.0).covers(0.5) && !band.at(10.0).covers(0.8));
    /// assert_eq!(band.strays(|t| t / 21.0), None);
    /// assert!(band.strays(|t| t / 100.0).is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails as [`Npmle::cdf_interval`] does.
    pub fn band(&self, level: Level) -> Result<Band, EstimateError> {
        self.band_of(level, |t| self.cdf_interval(t, level))
    }

    /// The band through the intervals that `interval_at` gives.
    pub(in crate::lengths) fn band_of(
        &self,
        level: Level,
        interval_at: impl Fn(f64) -> Result<Estimate, EstimateError> + Sync,
    ) -> Result<Band, EstimateError> {
        let jumps = self.cdf.jumps();
        let mut lengths = jumps.to_vec();
        // Each knot costs several constrained maximisations. Their number is a tuning choice.
        if jumps.len() > 40 {
            let tails = [1e-4, 1e-3, 0.005, 0.015].into_iter().flat_map(|p| [p, 1.0 - p]);
            let probabilities = (1..25).map(|i| f64::from(i) / 25.0).chain(tails);
            lengths = probabilities.filter_map(|p| self.cdf.quantile(p)).collect();
            lengths.extend([jumps[0], jumps[jumps.len() - 2], jumps[jumps.len() - 1]]);
            lengths.sort_by(f64::total_cmp);
            lengths.dedup();
        }
        let knots = crate::parallel::map(&lengths, |&t| Ok(Knot::new(t, interval_at(t)?)))
            .into_iter()
            .collect::<Result<_, EstimateError>>()?;
        Ok(Band { cdf: self.cdf.clone(), knots, level })
    }
}

impl Band {
    /// The least wider band whose edges never fall.
    pub(in crate::lengths) fn rising(mut self) -> Self {
        let mut highest: f64 = 0.0;
        for knot in &mut self.knots {
            highest = highest.max(knot.upper);
            knot.upper = highest;
        }
        let mut lowest: f64 = 1.0;
        for knot in self.knots.iter_mut().rev() {
            lowest = lowest.min(knot.lower);
            knot.lower = lowest;
        }
        self
    }

    /// `F(t)` with its interval, interpolated in `F` between the exact ones. Below the first jump
    /// the upper end is that of the first jump.
    pub fn at(&self, t: f64) -> Estimate {
        let value = self.cdf.at(t);
        let next = self.knots.partition_point(|knot| knot.value < value).min(self.knots.len() - 1);
        let above = self.knots[next];
        let origin = Knot { length: 0.0, value: 0.0, lower: 0.0, upper: above.upper };
        let below = next.checked_sub(1).map_or(origin, |last| self.knots[last]);
        let share = (value - below.value) / (above.value - below.value);
        let lower = below.lower + share * (above.lower - below.lower);
        let upper = below.upper + share * (above.upper - below.upper);
        Estimate::new(value, [lower, upper])
    }

    /// The band just below the step at `t`.
    fn before(&self, t: f64) -> Knot {
        let jumps = self.cdf.jumps();
        let earlier = jumps.partition_point(|jump| *jump < t).checked_sub(1);
        let length = earlier.map_or(f64::NEG_INFINITY, |index| jumps[index]);
        Knot::new(length, self.at(length))
    }

    /// The length at which a continuous `cdf` strays farthest from the band, if it does so by more
    /// than chance allows. The true curve often leaves a pointwise band somewhere, so the band is
    /// first widened to hold at all its exact lengths together (Bonferroni).
    pub fn strays(&self, cdf: impl Fn(f64) -> f64) -> Option<f64> {
        let identified = &self.knots[..self.knots.len() - 1];
        let widening = self.level.joint_z(identified.len().max(1)) / self.level.z();
        let departure = |knot: &Knot| {
            // A continuous curve may pass anywhere through the step at t.
            let t = knot.length;
            let before = self.before(t);
            let lower = before.value - widening * (before.value - before.lower);
            let upper = knot.value + widening * (knot.upper - knot.value);
            (t, (lower - cdf(t)).max(cdf(t) - upper))
        };
        // But it may not climb far above the flat before a step, as it would between two lengths
        // that each hold many traces.
        let on_flat = |knot: &Knot| {
            let before = self.before(knot.length);
            let middle = (before.length + knot.length) / 2.0;
            let upper = before.value + widening * (before.upper - before.value);
            (middle, cdf(middle) - upper)
        };
        identified
            .iter()
            .map(departure)
            .chain(self.knots[1..].iter().map(on_flat))
            .filter(|(_, by)| *by > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(t, _)| t)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::{Exposure, LengthSample, fixtures};

    #[test]
    fn the_band_is_exact_at_its_knots_and_interpolated_between() {
        let seen = fixtures::uncut((1..=100).map(f64::from));
        let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
        let npmle = likelihood.npmle().unwrap();
        let band = npmle.band(Level::default()).unwrap();
        let upper = |t: f64| npmle.cdf_interval(t, Level::default()).unwrap().upper().unwrap();
        // The knots are at every fourth length.
        for (t, expected) in [(40.0, upper(40.0)), (41.0, 0.75 * upper(40.0) + 0.25 * upper(44.0))]
        {
            assert!((band.at(t).upper().unwrap() - expected).abs() < 1e-9, "{t}");
        }
        assert_eq!(band.at(0.5).lower(), Some(0.0));
        assert_eq!(band.at(0.5).upper(), Some(upper(1.0)));
    }
}
