use std::f64::consts::PI;

use crate::{Axis, GeomError, Stick};

/// Midpoint nodes along each mark.
const NODES: usize = 360;

/// The law of the lengths and directions that are *observed* at a place, from the intensity
/// function there (Beneš, Večeřa and Pultar 2017, Proposition 1): `f(r, φ) = ρ(r, φ) / ∫∫ρ dr dφ`.
///
/// In a Gibbs or inhomogeneous model it differs from the reference law. Give it an intensity that
/// is already integrated over a region for the law of the segments centred in that region.
///
/// ```
/// use segproc_geom::PalmMarks;
///
/// // Lengths up to 2, with an intensity that grows with the length.
/// let marks = PalmMarks::new(2.0, |stick| 3.0 * stick.length())?;
/// assert!((marks.length_density(1.0) - 0.5).abs() < 1e-12);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
pub struct PalmMarks<'a> {
    function: Box<dyn Fn(Stick<2>) -> f64 + Send + Sync + 'a>,
    /// `None` where direction is the only mark.
    max_length: Option<f64>,
    intensity: f64,
}

impl std::fmt::Debug for PalmMarks<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PalmMarks").field("intensity", &self.intensity).finish_non_exhaustive()
    }
}

fn over_directions(function: impl Fn(Axis<2>) -> f64) -> f64 {
    Axis::spread(NODES).map(function).sum::<f64>() * PI / NODES as f64
}

impl<'a> PalmMarks<'a> {
    /// From an intensity for each unit of length, on `(0, max_length]`, and each radian.
    ///
    /// # Errors
    /// Fails unless `max_length` and the intensity's integral are positive and finite.
    pub fn new(
        max_length: f64,
        intensity: impl Fn(Stick<2>) -> f64 + Send + Sync + 'a,
    ) -> Result<Self, GeomError> {
        let max_length = Some(GeomError::positive("the greatest length", max_length)?);
        Self { function: Box::new(intensity), max_length, intensity: 1.0 }.normalised()
    }

    /// From an intensity for each radian, where direction is the only mark.
    ///
    /// # Errors
    /// Fails unless the intensity's integral is positive and finite.
    pub fn of_directions(
        intensity: impl Fn(Axis<2>) -> f64 + Send + Sync + 'a,
    ) -> Result<Self, GeomError> {
        Self {
            function: Box::new(move |stick| intensity(stick.axis())),
            max_length: None,
            intensity: 1.0,
        }
        .normalised()
    }

    fn normalised(self) -> Result<Self, GeomError> {
        let intensity = GeomError::positive(
            "the intensity's integral",
            over_directions(|axis| self.direction_density(axis)),
        )?;
        Ok(Self { intensity, ..self })
    }

    /// The integral of the intensity over all marks.
    pub fn intensity(&self) -> f64 {
        self.intensity
    }

    /// The joint density of length and direction.
    pub fn density(&self, stick: Stick<2>) -> f64 {
        if self.max_length.is_some_and(|max| stick.length() > max) {
            0.0
        } else {
            (self.function)(stick) / self.intensity
        }
    }

    /// The marginal density of the length; 1 if direction is the only mark.
    pub fn length_density(&self, length: f64) -> f64 {
        over_directions(|axis| self.density(Stick::new(length, axis)))
    }

    /// The marginal density of the direction, per radian.
    pub fn direction_density(&self, axis: Axis<2>) -> f64 {
        let Some(step) = self.max_length.map(|max| max / NODES as f64) else {
            return self.density(Stick::new(0.0, axis));
        };
        (0..NODES)
            .map(|node| self.density(Stick::new((node as f64 + 0.5) * step, axis)))
            .sum::<f64>()
            * step
    }
}
