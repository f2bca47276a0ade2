//! Whether groups of samples differ in their mean length, and by how much.

use libm::{exp, log};
use statrs::distribution::{ChiSquared, ContinuousCDF, FisherSnedecor};

use crate::{Estimate, EstimateError, Level};

/// Past this many degrees of freedom, the F law is a χ² law to four digits.
const MANY_DEGREES: f64 = 1e5;

/// The outcome of a test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    pub(super) statistic: f64,
    pub(super) degrees: f64,
    pub(super) second_degrees: Option<f64>,
    pub(super) p_value: f64,
}

impl Test {
    /// Twice the gain in log likelihood, or Welch's F.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The degrees of freedom; for F, those of its numerator.
    pub fn degrees(&self) -> f64 {
        self.degrees
    }

    /// Those of an F's denominator, unless they are infinite.
    pub fn second_degrees(&self) -> Option<f64> {
        self.second_degrees
    }

    /// The chance of so large a statistic if nothing differs.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }
}

/// A group's typical mean length, with its error, on the log scale.
///
/// ```
/// use segproc_est::Level;
/// use segproc_est::lengths::survey::GroupMean;
///
/// let control = GroupMean::of_replicates(&[8.0, 9.0, 11.0, 10.0])?;
/// let treated = GroupMean::of_replicates(&[16.0, 18.0, 22.0, 20.0])?;
/// assert!((treated.ratio_to(control, Level::default()).value() - 2.0).abs() < 1e-12);
/// assert!(GroupMean::test(&[control, treated])?.p_value() < 0.001);
/// # Ok::<(), segproc_est::EstimateError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupMean {
    ln_mean: f64,
    /// The variances that its interval implies below it and above, which differ if that is skewed.
    below: f64,
    above: f64,
    degrees: f64,
}

/// A group's mean, with the variance of one side.
#[derive(Clone, Copy)]
struct Side {
    ln_mean: f64,
    variance: f64,
    degrees: f64,
}

impl Side {
    /// How far Student's interval reaches.
    fn reach(self, level: Level) -> f64 {
        level.student(self.degrees) * self.variance.sqrt()
    }

    /// The difference, by Welch and Satterthwaite.
    fn less(self, other: Self) -> Self {
        let variance = self.variance + other.variance;
        let doubt = |group: Self| group.variance.powi(2) / group.degrees;
        let degrees = variance.powi(2) / (doubt(self) + doubt(other));
        Self { ln_mean: self.ln_mean - other.ln_mean, variance, degrees }
    }
}

fn between(lower: Side, upper: Side, level: Level) -> Estimate {
    let ends = [lower.ln_mean - lower.reach(level), upper.ln_mean + upper.reach(level)];
    Estimate::new(lower.ln_mean, ends).map(exp)
}

impl GroupMean {
    /// The side of its interval that faces `ln_length`.
    fn facing(self, ln_length: f64) -> Side {
        let variance = if ln_length < self.ln_mean { self.below } else { self.above };
        Side { ln_mean: self.ln_mean, variance, degrees: self.degrees }
    }

    fn sides(self) -> [Side; 2] {
        [f64::NEG_INFINITY, f64::INFINITY].map(|end| self.facing(end))
    }

    /// The geometric mean of several maps' means. Its error comes from their spread alone, so it
    /// holds however the traces of one map depend on each other.
    ///
    /// # Errors
    /// Fails unless the means are positive, and at least two of them differ.
    pub fn of_replicates(means: &[f64]) -> Result<Self, EstimateError> {
        let count = means.len() as f64;
        let ln_mean = means.iter().map(|mean| log(*mean)).sum::<f64>() / count;
        let squares: f64 = means.iter().map(|mean| (log(*mean) - ln_mean).powi(2)).sum();
        let variance = squares / (count - 1.0) / count;
        if means.iter().all(|mean| *mean == means[0]) || !variance.is_finite() {
            return Err(EstimateError::TooFew(
                "samples whose means differ within each group, and not one sample listed twice",
            ));
        }
        Ok(Self { ln_mean, below: variance, above: variance, degrees: count - 1.0 })
    }

    /// One map's mean, with the error that each side of its interval at `level` implies.
    ///
    /// # Errors
    /// Fails if the interval lacks an end, or has no width.
    pub fn of_interval(mean: Estimate, level: Level) -> Result<Self, EstimateError> {
        let variance = |end: Option<f64>| {
            let variance = end.map(|end| (log(end / mean.value()) / level.z()).powi(2));
            let variance = variance.filter(|variance| *variance > 0.0 && variance.is_finite());
            variance.ok_or(EstimateError::TooFew("an interval for each group's mean"))
        };
        let below = variance(mean.lower())?;
        let above = variance(mean.upper())?;
        Ok(Self { ln_mean: log(mean.value()), below, above, degrees: f64::INFINITY })
    }

    /// The mean, with Student's interval.
    pub fn estimate(self, level: Level) -> Estimate {
        let [lower, upper] = self.sides();
        between(lower, upper, level)
    }

    /// How many times `other`'s this mean is, with the Welch–Satterthwaite interval.
    pub fn ratio_to(self, other: Self, level: Level) -> Estimate {
        let [own_lower, own_upper] = self.sides();
        let [lower, upper] = other.sides();
        between(own_lower.less(upper), own_upper.less(lower), level)
    }

    /// Welch's (1951) test that all the groups have one mean.
    ///
    /// # Errors
    /// Fails if there are under two.
    pub fn test(groups: &[Self]) -> Result<Test, EstimateError> {
        let too_few = || EstimateError::TooFew("two groups");
        let count = groups.len() as f64;
        let middle = groups.iter().map(|it| it.ln_mean).sum::<f64>() / count;
        let groups: Vec<Side> = groups.iter().map(|it| it.facing(middle)).collect();
        let total: f64 = groups.iter().map(|it| it.variance.recip()).sum();
        let centre = groups.iter().map(|it| it.ln_mean / it.variance).sum::<f64>() / total;
        let spread: f64 = groups.iter().map(|it| (it.ln_mean - centre).powi(2) / it.variance).sum();
        let doubt = |it: &Side| (1.0 - it.variance.recip() / total).powi(2) / it.degrees;
        let q = groups.iter().map(doubt).sum::<f64>() / (count * count - 1.0);

        let degrees = count - 1.0;
        let statistic = spread / (degrees * (1.0 + 2.0 * (count - 2.0) * q));
        let second_degrees = Some((3.0 * q).recip()).filter(|it| *it < MANY_DEGREES);
        let p_value = match second_degrees {
            Some(second) => {
                FisherSnedecor::new(degrees, second).map_err(|_| too_few())?.sf(statistic)
            }
            None => ChiSquared::new(degrees).map_err(|_| too_few())?.sf(spread),
        };
        Ok(Test { statistic, degrees, second_degrees, p_value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ratio_s_interval_ends_at_one_at_the_level_of_the_test() {
        let replicated = GroupMean::of_replicates(&[8.0, 9.0, 11.0]).unwrap();
        let others = GroupMean::of_replicates(&[13.0, 12.0, 14.5, 12.5]).unwrap();
        let alone = |value: f64| {
            GroupMean::of_interval(
                Estimate::new(value, [0.8 * value, 1.3 * value]),
                Level::default(),
            )
            .unwrap()
        };
        for [first, second] in
            [[replicated, others], [replicated, alone(12.0)], [alone(9.0), alone(12.0)]]
        {
            let level = Level::new(1.0 - GroupMean::test(&[first, second]).unwrap().p_value());
            assert!((second.ratio_to(first, level.unwrap()).lower().unwrap() - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn what_has_no_spread_is_refused() {
        for means in [&[][..], &[2.0], &[0.1, 0.1, 0.1], &[1.0, -1.0]] {
            assert!(GroupMean::of_replicates(means).is_err());
        }
        assert!(GroupMean::test(&[GroupMean::of_replicates(&[1.0, 2.0]).unwrap()]).is_err());
    }

    #[test]
    fn skewed_intervals_that_do_not_overlap_differ() {
        let level = Level::default();
        let [short, long] = [(1.43, [1.25, 1.66]), (2.1, [1.81, 4.86])]
            .map(|(mean, ends)| GroupMean::of_interval(Estimate::new(mean, ends), level).unwrap());
        assert!(GroupMean::test(&[short, long]).unwrap().p_value() < 0.01);
        let ratio = long.ratio_to(short, level);
        assert!(ratio.lower().unwrap() > 1.0 && ratio.upper().unwrap() > 4.86 / 1.43);
        assert!((long.estimate(level).upper().unwrap() - 4.86).abs() < 1e-9);
    }
}
