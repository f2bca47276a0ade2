//! Intervals for sums and their ratios that hold with few traces and skewed lengths.

use libm::{exp, log};

use crate::{Estimate, Level};

/// A few lengths often look more alike than their law is. So a squared coefficient of variation
/// below 1 is mixed with that of this many exponential lengths. It is a choice, made by simulation.
const PRIOR_LENGTHS: f64 = 2.0;

/// The deviance at which a profile interval from `count` lengths ends. It is exact for the mean of
/// a normal sample, and tends to `z²`.
pub(super) fn profile_threshold(level: Level, count: f64) -> f64 {
    let count = count.max(2.0);
    let plain = count * log(1.0 + level.plain().student(count - 1.0).powi(2) / (count - 1.0));
    level.widening().powi(2) * plain
}

/// The moments of what each independent term adds to the logarithm of an estimate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Influences {
    squares: f64,
    cubes: f64,
}

impl FromIterator<f64> for Influences {
    fn from_iter<I: IntoIterator<Item = f64>>(influences: I) -> Self {
        Self::counted(influences.into_iter().map(|influence| (1.0, influence)))
    }
}

impl Influences {
    /// From `(count, influence)` pairs.
    pub(super) fn counted(influences: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut sums = Self::default();
        for (count, influence) in influences {
            sums.squares += count * influence * influence;
            sums.cubes += count * influence.powi(3);
        }
        sums
    }

    /// The estimate's skewness, which is that of one term over `√n`.
    fn skewness(self) -> f64 {
        if self.squares > 0.0 { self.cubes / self.squares.powf(1.5) } else { 0.0 }
    }

    /// The interval of a ratio of two sums over `count` terms.
    pub(super) fn around_ratio(self, value: f64, count: f64, level: Level) -> Estimate {
        // One term says nothing about the spread.
        if count < 2.0 {
            return Estimate::point(value);
        }
        let degrees = count - 1.0;
        let variation = self.squares * count * count / degrees;
        let with_prior = (degrees * variation + PRIOR_LENGTHS) / (degrees + PRIOR_LENGTHS);
        let error = (variation.max(with_prior) / count).sqrt();
        self.interval(value, error, self.skewness(), level, degrees)
    }

    /// The interval of a sum over a Poisson number of terms, with Student's quantile on `degrees`.
    pub(super) fn around_sum(self, value: f64, level: Level, degrees: f64) -> Estimate {
        let error = self.squares.sqrt();
        // Equal terms have a skewness of `error`, which the logarithm already allows for.
        self.interval(value, error, (self.skewness() - error).max(0.0), level, degrees)
    }

    /// `value·exp(±t·error)`, with the end on the skewed side moved out by the first term of the
    /// Edgeworth series of a studentised mean, `skewness·(2t² + 1)/6`. A widening leaves that term
    /// as it is.
    fn interval(
        self,
        value: f64,
        error: f64,
        skewness: f64,
        level: Level,
        degrees: f64,
    ) -> Estimate {
        let plain = level.plain().student(degrees);
        let stretch = skewness * (2.0 * plain * plain + 1.0) / 6.0;
        let t = level.widening() * plain;
        let lower = value * exp(-error * (t + (-stretch).max(0.0)));
        let upper = value * exp(error * (t + stretch.max(0.0)));
        Estimate::new(value, [lower, upper])
            .with_error(level.widening() * value * self.squares.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threshold_tends_to_the_square_of_z_and_grows_as_the_square_of_a_widening() {
        let level = Level::default();
        assert!((profile_threshold(level, 1e7) - 3.841_459).abs() < 1e-5);
        assert_eq!(profile_threshold(level.widened(3.0), 9.0), 9.0 * profile_threshold(level, 9.0));
    }
}
