use segproc_geom::GeomError;
use statrs::function::erf::erfc_inv;

use crate::EstimateError;

/// A confidence level; 0.95 by default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level(f64);

impl Level {
    /// A level from 0.5 to 0.9999.
    pub fn new(level: f64) -> Result<Self, EstimateError> {
        Ok(Self(GeomError::require(
            "the level",
            "from 0.5 to 0.9999",
            level,
            (0.5..=0.9999).contains(&level),
        )?))
    }

    /// The level as a probability.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The two-sided normal quantile: 1.96 for 0.95.
    pub(crate) fn z(self) -> f64 {
        self.joint_z(1)
    }

    /// The quantile at which `comparisons` intervals hold together (Bonferroni).
    pub(crate) fn joint_z(self, comparisons: usize) -> f64 {
        std::f64::consts::SQRT_2 * erfc_inv((1.0 - self.0) / comparisons as f64)
    }
}

impl Default for Level {
    fn default() -> Self {
        Self(0.95)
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
    pub fn covers(&self, truth: f64) -> bool {
        self.lower.is_none_or(|lower| lower <= truth)
            && self.upper.is_none_or(|upper| truth <= upper)
    }
}
