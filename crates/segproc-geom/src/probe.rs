use crate::{Axis, GeomError};

/// Test planes in space, or test lines in the plane, that all face one way and on which crossings
/// are counted.
///
/// ```
/// use segproc_geom::{Axis, Probe};
///
/// // Ten units of scanline running east meet a northward fibre squarely.
/// let probe = Probe::line(Axis::from_angle(0.0), 10.0)?;
/// assert_eq!(probe.exposure(Axis::from_azimuth(0.0)), 10.0);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe<const D: usize> {
    normal: Axis<D>,
    size: f64,
}

impl<const D: usize> Probe<D> {
    /// Probes with this normal and this total area or length.
    ///
    /// # Errors
    /// Fails unless `size` is positive and finite.
    pub fn new(normal: Axis<D>, size: f64) -> Result<Self, GeomError> {
        Ok(Self { normal, size: GeomError::positive("a probe's area or length", size)? })
    }

    /// The direction across the probe.
    pub fn normal(&self) -> Axis<D> {
        self.normal
    }

    /// The total area or length.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// The mean count due to a unit length intensity along `axis`: `size·|normal·axis|`.
    pub fn exposure(&self, axis: Axis<D>) -> f64 {
        let cosine = self.normal.vector().dot(&axis.vector()).abs();
        if cosine < 1e-12 { 0.0 } else { self.size * cosine }
    }
}

impl Probe<2> {
    /// Test lines that run along `direction`.
    ///
    /// # Errors
    /// Fails unless `length` is positive and finite.
    pub fn line(direction: Axis<2>, length: f64) -> Result<Self, GeomError> {
        Self::new(direction.perpendicular(), length)
    }
}
