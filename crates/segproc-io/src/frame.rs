use segproc_geom::{Bounds, GeomError, Point};

use crate::{Crs, ReadError};

/// How a file's coordinates relate to the libraries', which are scaled and have north up.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    scale: f64,
    y_down: bool,
    crs: Option<Crs>,
}

impl Default for Frame {
    fn default() -> Self {
        Self { scale: 1.0, y_down: false, crs: None }
    }
}

impl Frame {
    /// A frame whose coordinates are multiplied by `scale`, which must be positive.
    ///
    /// ```
    /// use segproc_io::Frame;
    /// use segproc_io::geom::Point;
    ///
    /// // An image with half a micrometre to the pixel.
    /// let frame = Frame::new(0.5, true, None)?;
    /// assert_eq!(frame.to_file(Point::from([1.0, -2.0])), [2.0, 4.0, 0.0]);
    /// # Ok::<(), segproc_io::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// Fails if `scale` is not positive and finite.
    pub fn new(scale: f64, y_down: bool, crs: Option<Crs>) -> Result<Self, ReadError> {
        let scale = GeomError::positive("the scale", scale).map_err(ReadError::new)?;
        Ok(Self { scale, y_down, crs })
    }

    /// The factor applied to the file's coordinates.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Whether y grows downwards in the file.
    pub fn y_down(&self) -> bool {
        self.y_down
    }

    /// The coordinate system that the files declare.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    fn factor(&self, axis: usize) -> f64 {
        if axis == 1 && self.y_down { -self.scale } else { self.scale }
    }

    /// The file's coordinates of `point`, with z = 0 in the plane.
    pub fn to_file<const D: usize>(&self, point: Point<D>) -> [f64; 3] {
        // Adding 0 turns −0 into 0.
        std::array::from_fn(|k| if k < D { point[k] / self.factor(k) + 0.0 } else { 0.0 })
    }

    pub(crate) fn to_point<const D: usize>(&self, coordinates: [f64; 3]) -> Point<D> {
        Point::from(std::array::from_fn(|k| coordinates[k] * self.factor(k)))
    }

    /// `bounds` in the file's coordinates, where a flipped y exchanges the corners.
    pub(crate) fn bounds_in_file<const D: usize>(&self, bounds: Bounds<D>) -> Bounds<3> {
        Bounds::between(self.to_file(bounds.min()).into(), self.to_file(bounds.max()).into())
    }

    /// Whether the file's coordinates are the libraries' own.
    pub(crate) fn is_identity(&self) -> bool {
        self.scale == 1.0 && !self.y_down
    }
}
