//! Intervals for sums and their ratios that hold with few traces and skewed lengths.

use libm::{exp, log};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{Estimate, Level};

/// From here the first term of the Cornish–Fisher series gives Student's quantile to five digits.
const MANY_DEGREES: f64 = 1000.0;

/// A few lengths often look more alike than their law is. So a squared coefficient of variation
/// below 1 is mixed with that of this many exponential lengths. It is a choice, made by simulation.
const PRIOR_LENGTHS: f64 = 2.0;

/// The two-sided quantile of Student's law; NaN with no degree of freedom.
pub(super) fn student(level: Level, degrees: f64) -> f64 {
    if degrees >= MANY_DEGREES {
        let z = level.z();
        return z + (z.powi(3) + z) / (4.0 * degrees);
    }
    let law = StudentsT::new(0.0, 1.0, degrees);
    law.map_or(f64::NAN, |law| law.inverse_cdf((1.0 + level.get()) / 2.0))
}

/// The deviance at which a profile interval from `count` lengths ends. It is exact for the mean of
/// a normal sample, and tends to `z²`.
pub(super) fn profile_threshold(level: Level, count: f64) -> f64 {
    let count = count.max(2.0);
    count * log(1.0 + student(level, count - 1.0).powi(2) / (count - 1.0))
}

/// The moments of what each independent term adds to the logarithm of an estimate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Influences {
    squares: f64,
    cubes: f64,
}

impl FromIterator<f64> for Influences {
    fn from_iter<I: IntoIterator<Item = f64>>(influences: I) -> Self {
        let mut sums = Self::default();
        for influence in influences {
            sums.squares += influence * influence;
            sums.cubes += influence.powi(3);
        }
        sums
    }
}

impl Influences {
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
        self.interval(value, error, student(level, degrees), self.skewness())
    }

    /// The interval of a sum over a Poisson number of terms, at the given quantile.
    pub(super) fn around_sum(self, value: f64, quantile: f64) -> Estimate {
        let error = self.squares.sqrt();
        // Equal terms have a skewness of `error`, which the logarithm already allows for.
        self.interval(value, error, quantile, (self.skewness() - error).max(0.0))
    }

    /// `value·exp(±t·error)`, with the end on the skewed side moved out by the first term of the
    /// Edgeworth series of a studentised mean, `skewness·(2t² + 1)/6`.
    fn interval(self, value: f64, error: f64, t: f64, skewness: f64) -> Estimate {
        let stretch = skewness * (2.0 * t * t + 1.0) / 6.0;
        let lower = value * exp(-error * (t + (-stretch).max(0.0)));
        let upper = value * exp(error * (t + stretch.max(0.0)));
        Estimate::new(value, [lower, upper]).with_error(value * self.squares.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_s_quantile_matches_the_tables_on_both_sides_of_the_switch() {
        for (degrees, tabled) in
            [(1.0, 12.706_205), (4.0, 2.776_445), (999.0, 1.962_341), (1000.0, 1.962_339)]
        {
            assert!((student(Level::default(), degrees) - tabled).abs() < 1e-5, "{degrees}");
        }
        assert!((profile_threshold(Level::default(), 1e7) - 3.841_459).abs() < 1e-5);
    }
}
