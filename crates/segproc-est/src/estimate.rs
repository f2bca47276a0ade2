use libm::{exp, log};
use segproc_geom::GeomError;
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::erf::erfc_inv;

use crate::EstimateError;

/// From here the first term of the Cornish–Fisher series gives Student's quantile to five digits.
const MANY_DEGREES: f64 = 1000.0;

/// A confidence level; 0.95 by default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    probability: f64,
    /// Multiplies every quantile. It is over 1 only inside the intervals for dependent traces.
    widening: f64,
}

impl Level {
    /// A level from 0.5 to 0.9999.
    ///
    /// # Errors
    /// Fails outside that range.
    pub fn new(level: f64) -> Result<Self, EstimateError> {
        let in_range = (0.5..=0.9999).contains(&level);
        let probability = GeomError::require("the level", "from 0.5 to 0.9999", level, in_range)?;
        Ok(Self { probability, widening: 1.0 })
    }

    /// The level as a probability.
    pub fn get(self) -> f64 {
        self.probability
    }

    pub(crate) fn widened(self, widening: f64) -> Self {
        Self { widening, ..self }
    }

    pub(crate) fn widening(self) -> f64 {
        self.widening
    }

    /// The level without its widening.
    pub(crate) fn plain(self) -> Self {
        self.widened(1.0)
    }

    /// The two-sided normal quantile: 1.96 for 0.95.
    pub(crate) fn z(self) -> f64 {
        self.joint_z(1)
    }

    /// The quantile at which `comparisons` intervals hold together (Bonferroni).
    pub(crate) fn joint_z(self, comparisons: usize) -> f64 {
        let outside = (1.0 - self.probability) / comparisons as f64;
        self.widening * std::f64::consts::SQRT_2 * erfc_inv(outside)
    }

    /// The two-sided quantile of Student's law; NaN with no degree of freedom.
    pub(crate) fn student(self, degrees: f64) -> f64 {
        let plain = if degrees >= MANY_DEGREES {
            let z = self.plain().z();
            z + (z.powi(3) + z) / (4.0 * degrees)
        } else {
            let law = StudentsT::new(0.0, 1.0, degrees);
            law.map_or(f64::NAN, |law| law.inverse_cdf((1.0 + self.probability) / 2.0))
        };
        self.widening * plain
    }
}

impl Default for Level {
    fn default() -> Self {
        Self { probability: 0.95, widening: 1.0 }
    }
}

/// A value with its confidence interval. An end that the data do not give is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    lower: Option<f64>,
    upper: Option<f64>,
    standard_error: Option<f64>,
}

fn finite(x: f64) -> Option<f64> {
    x.is_finite().then_some(x)
}

impl Estimate {
    /// A value with the ends of its interval. `None` leaves an end open.
    ///
    /// ```
    /// use segproc_est::Estimate;
    ///
    /// let estimate = Estimate::between(2.0, Some(1.0), None)?.with_standard_error(0.5)?;
    /// assert!(estimate.covers(100.0) && !estimate.covers(0.0));
    /// assert!(Estimate::between(2.0, Some(3.0), None).is_err());
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless all the numbers are finite and `lower ≤ value ≤ upper`.
    pub fn between(
        value: f64,
        lower: Option<f64>,
        upper: Option<f64>,
    ) -> Result<Self, EstimateError> {
        GeomError::require("an estimate", "finite", value, true)?;
        if let Some(lower) = lower {
            GeomError::require(
                "the lower end",
                "finite and at most the estimate",
                lower,
                lower <= value,
            )?;
        }
        if let Some(upper) = upper {
            GeomError::require(
                "the upper end",
                "finite and at least the estimate",
                upper,
                upper >= value,
            )?;
        }
        Ok(Self { value, lower, upper, standard_error: None })
    }

    /// The same estimate with a standard error. The interval stays as it is.
    ///
    /// # Errors
    /// Fails if `error` is negative or not finite.
    pub fn with_standard_error(self, error: f64) -> Result<Self, EstimateError> {
        Ok(self.with_error(GeomError::non_negative("the standard error", error)?))
    }

    /// Ends that are not finite are left open.
    pub(crate) fn new(value: f64, [lower, upper]: [f64; 2]) -> Self {
        Self { lower: finite(lower), upper: finite(upper), ..Self::point(value) }
    }

    pub(crate) fn point(value: f64) -> Self {
        Self { value, lower: None, upper: None, standard_error: None }
    }

    /// A Wald interval on the log scale.
    pub(crate) fn log_normal(value: f64, relative_error: f64, level: Level) -> Self {
        let factor = libm::exp(level.z() * relative_error);
        Self::new(value, [value / factor, value * factor]).with_error(value * relative_error)
    }

    /// A Wald interval.
    pub(crate) fn normal(value: f64, error: f64, level: Level) -> Self {
        Self::new(value, [value - level.z() * error, value + level.z() * error]).with_error(error)
    }

    /// The same with an upper end of at least `least`, which holds for independent traces. What the
    /// `level`'s widening added is a further error, so the two add as squares on the log scale.
    pub(crate) fn reaching(self, least: f64, level: Level) -> Self {
        let reach = |upper: f64| {
            let added = log(upper / self.value) * (1.0 - level.widening.powi(-2)).sqrt();
            if added > 0.0 && least > self.value {
                upper.max(self.value * exp(log(least / self.value).hypot(added)))
            } else {
                upper.max(least)
            }
        };
        Self { upper: self.upper.map(reach), ..self }
    }

    pub(crate) fn with_error(self, error: f64) -> Self {
        Self { standard_error: finite(error), ..self }
    }

    /// The same with its value and ends passed through a function that keeps the error as it is.
    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        Self {
            value: increasing(self.value),
            lower: self.lower.map(&increasing),
            upper: self.upper.map(&increasing),
            ..self
        }
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The interval's lower end.
    pub fn lower(&self) -> Option<f64> {
        self.lower
    }

    /// The interval's upper end.
    pub fn upper(&self) -> Option<f64> {
        self.upper
    }

    /// The standard error or posterior standard deviation, where the interval comes with one.
    pub fn standard_error(&self) -> Option<f64> {
        self.standard_error
    }

    /// Whether `truth` is in the interval, an open end excluding nothing.
    ///
    /// So it is true of everything where there is no interval at all. To count coverage or judge
    /// significance, use [`Estimate::checked_covers`].
    pub fn covers(&self, truth: f64) -> bool {
        self.lower.is_none_or(|lower| lower <= truth)
            && self.upper.is_none_or(|upper| truth <= upper)
    }

    /// As [`Estimate::covers`], but `None` if the interval has neither end.
    ///
    /// ```
    /// use segproc_est::Estimate;
    ///
    /// let bare = Estimate::between(2.0, None, None)?;
    /// assert!(bare.covers(9.0));
    /// assert_eq!(bare.checked_covers(9.0), None);
    /// assert_eq!(Estimate::between(2.0, None, Some(3.0))?.checked_covers(9.0), Some(false));
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    pub fn checked_covers(&self, truth: f64) -> Option<bool> {
        let has_an_end = self.lower.is_some() || self.upper.is_some();
        has_an_end.then(|| self.covers(truth))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_normal_law() {
        assert!((Level::default().z() - 1.959_963_984_540).abs() < 1e-9);
        assert!((Level::default().joint_z(5) - 2.575_829_303_549).abs() < 1e-9);
    }

    #[test]
    fn student_s_quantile_matches_the_tables_on_both_sides_of_the_switch() {
        for (degrees, tabled) in
            [(1.0, 12.706_205), (4.0, 2.776_445), (999.0, 1.962_341), (1000.0, 1.962_339)]
        {
            assert!((Level::default().student(degrees) - tabled).abs() < 1e-5, "{degrees}");
            assert!((Level::default().widened(3.0).student(degrees) / 3.0 - tabled).abs() < 1e-5);
        }
    }

    #[test]
    fn an_interval_must_be_finite_and_hold_its_value() {
        assert!(Estimate::between(f64::NAN, None, None).is_err());
        assert!(Estimate::between(1.0, None, Some(0.5)).is_err());
        assert!(Estimate::between(1.0, Some(f64::NEG_INFINITY), None).is_err());
        let exact = Estimate::between(1.0, Some(1.0), Some(1.0)).unwrap();
        assert_eq!(exact.checked_covers(1.0), Some(true));
        assert!(exact.with_standard_error(-1.0).is_err());
    }

    #[test]
    fn a_widening_adds_to_an_upper_end_that_a_tail_sets() {
        let estimate = Estimate::new(1.0, [0.5, exp(0.5)]);
        assert_eq!(estimate.reaching(3.0, Level::default()).upper(), Some(3.0));
        // Of the log half-width 0.5, the widening 5/3 gave √(0.5² − 0.3²) = 0.4.
        let upper = estimate.reaching(exp(0.96), Level::default().widened(5.0 / 3.0)).upper();
        assert!((log(upper.unwrap()) - 1.04).abs() < 1e-12);
    }
}
