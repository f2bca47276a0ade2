/// Why a geometric value or a law could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeomError {
    /// A coordinate is NaN, infinite or too large to square.
    #[error("coordinates must be finite and below 1e50 in size, got {0:e}")]
    Coordinate(f64),
    /// A trace or segment has fewer than two distinct points.
    #[error("a trace needs at least two distinct points")]
    ZeroLength,
    /// A window encloses nothing.
    #[error("the window has no area or volume near ({x}, {y})")]
    #[non_exhaustive]
    EmptyWindow {
        /// Where the empty window or ring lies.
        x: f64,
        /// Where the empty window or ring lies.
        y: f64,
    },
    /// A polygon's boundary crosses itself, or a hole leaves its polygon.
    #[error("the window's boundary crosses itself near ({x}, {y})")]
    #[non_exhaustive]
    SelfCrossing {
        /// The place of the fault.
        x: f64,
        /// The place of the fault.
        y: f64,
    },
    /// A parameter is outside its range.
    #[error("{name} must be {range}, got {value}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// The values that it may take.
        range: &'static str,
        /// The value given.
        value: f64,
    },
}

impl GeomError {
    /// Returns `value` if it is finite and `valid` holds, else [`GeomError::Parameter`].
    ///
    /// Custom models can use it to refuse bad parameters in the same words as the built-in ones.
    ///
    /// # Errors
    /// Fails if `value` is not finite, or `valid` is false.
    pub fn require(
        name: &'static str,
        range: &'static str,
        value: f64,
        valid: bool,
    ) -> Result<f64, Self> {
        if valid && value.is_finite() {
            Ok(value)
        } else {
            Err(Self::Parameter { name, range, value })
        }
    }

    /// [`GeomError::require`] for a value above zero.
    ///
    /// # Errors
    /// Fails unless `value` is positive and finite.
    pub fn positive(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::require(name, "positive and finite", value, value > 0.0)
    }

    /// [`GeomError::require`] for a value of zero or more.
    ///
    /// # Errors
    /// Fails if `value` is negative or not finite.
    pub fn non_negative(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::require(name, "zero or more, and finite", value, value >= 0.0)
    }
}

/// Bounding coordinates keeps every area, volume and cross product finite.
const FARTHEST: f64 = 1e50;

/// Free of branches, and false for NaN.
#[inline]
pub(crate) fn is_in_range<const D: usize>(point: crate::Point<D>) -> bool {
    point.iter().fold(true, |all, x| all & (x.abs() < FARTHEST))
}

pub(crate) fn check_point<const D: usize>(
    point: crate::Point<D>,
) -> Result<crate::Point<D>, GeomError> {
    match point.iter().find(|x| x.is_nan() || x.abs() >= FARTHEST) {
        Some(&bad) => Err(GeomError::Coordinate(bad)),
        None => Ok(point),
    }
}
