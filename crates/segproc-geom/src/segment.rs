use crate::error::check_point;
use crate::{Axis, Bounds, GeomError, Point, Vector};

/// A straight segment of positive length.
///
/// ```
/// use segproc_geom::Segment;
///
/// let segment = Segment::new([0.0, 0.0, 0.0], [2.0, 3.0, 6.0])?;
/// assert_eq!(segment.length(), 7.0);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment<const D: usize> {
    ends: [Point<D>; 2],
}

impl<const D: usize> Segment<D> {
    /// The segment between two distinct points with finite coordinates.
    ///
    /// # Errors
    /// Fails if the points coincide, or a coordinate is not finite or reaches 10⁵⁰ in size.
    pub fn new(start: impl Into<Point<D>>, end: impl Into<Point<D>>) -> Result<Self, GeomError> {
        let segment = Self::between(check_point(start.into())?, check_point(end.into())?);
        if segment.vector().norm_squared() > 0.0 { Ok(segment) } else { Err(GeomError::ZeroLength) }
    }

    /// The segment with this centre, length and axis.
    ///
    /// # Errors
    /// Fails as [`Segment::new`] does for the two ends, so also if `length` is lost in rounding.
    pub fn centred(centre: Point<D>, length: f64, axis: Axis<D>) -> Result<Self, GeomError> {
        let half = axis.vector() * (length / 2.0);
        Self::new(centre - half, centre + half)
    }

    /// For points that are known to be valid.
    pub(crate) fn between(start: Point<D>, end: Point<D>) -> Self {
        Self { ends: [start, end] }
    }

    /// The first end.
    pub fn start(&self) -> Point<D> {
        self.ends[0]
    }

    /// The second end.
    pub fn end(&self) -> Point<D> {
        self.ends[1]
    }

    pub(crate) fn ends(&self) -> &[Point<D>; 2] {
        &self.ends
    }

    /// The midpoint.
    pub fn centre(&self) -> Point<D> {
        self.at(0.5)
    }

    /// The displacement from start to end.
    pub fn vector(&self) -> Vector<D> {
        self.end() - self.start()
    }

    /// The distance between the ends.
    pub fn length(&self) -> f64 {
        self.vector().norm()
    }

    /// The direction, without its sense.
    pub fn axis(&self) -> Axis<D> {
        Axis::from_unit(self.vector() / self.length())
    }

    /// The least box that holds the segment.
    pub fn bounds(&self) -> Bounds<D> {
        Bounds::between(self.start(), self.end())
    }

    /// The point at `fraction` of the way from start to end; exactly the ends at 0 and 1.
    pub fn at(&self, fraction: f64) -> Point<D> {
        if fraction == 1.0 { self.end() } else { self.start() + self.vector() * fraction }
    }

    /// The fraction, in `[0, 1]`, at which the segment is nearest to `point`.
    pub fn nearest(&self, point: Point<D>) -> f64 {
        let along = self.vector();
        ((point - self.start()).dot(&along) / along.norm_squared()).clamp(0.0, 1.0)
    }

    /// The distance from `point` to the nearest point of the segment.
    pub fn distance_to(&self, point: Point<D>) -> f64 {
        (point - self.start() - self.vector() * self.nearest(point)).norm()
    }
}

impl Segment<2> {
    /// Positive if `point` is left of the line from start to end, zero if on it. The sign is exact.
    #[inline]
    pub(crate) fn side(&self, point: Point<2>) -> f64 {
        let coord = |p: Point<2>| robust::Coord { x: p.x, y: p.y };
        robust::orient2d(coord(self.start()), coord(self.end()), coord(point))
    }

    /// Whether the closed segments share a point. Exact, also for touching and collinear ones.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.boxes_within(other, 0.0) && self.straddles(other)
    }

    /// Whether the boxes are no more than `gap` apart along either axis. It is free of branches, since a
    /// search asks it of every candidate and the answers are erratic.
    #[inline]
    pub(crate) fn boxes_within(&self, other: &Self, gap: f64) -> bool {
        let below = |a: &Self, b: &Self, k: usize| {
            let p = a.start()[k];
            let q = a.end()[k];
            let r = b.start()[k];
            let s = b.end()[k];
            (if r < s { r } else { s }) - (if p > q { p } else { q }) > gap
        };
        !(below(self, other, 0)
            | below(other, self, 0)
            | below(self, other, 1)
            | below(other, self, 1))
    }

    #[inline]
    fn straddles(&self, other: &Self) -> bool {
        let apart = |a: &Self, b: &Self| {
            let p = a.side(b.start());
            let q = a.side(b.end());
            ((p > 0.0) & (q > 0.0)) | ((p < 0.0) & (q < 0.0))
        };
        !(apart(self, other) | apart(other, self))
    }

    /// The fraction of `self` at which it meets `other`, if they share a point and are not collinear.
    #[inline]
    pub fn crossing(&self, other: &Self) -> Option<f64> {
        if !self.meets(other) {
            return None;
        }
        let from = other.side(self.start());
        let to = other.side(self.end());
        (from != to).then(|| (from / (from - to)).clamp(0.0, 1.0))
    }

    /// The distance between the segments as sets.
    pub fn distance(&self, other: &Self) -> f64 {
        if self.meets(other) {
            return 0.0;
        }
        let to_ends = |a: &Self, b: &Self| a.distance_to(b.start()).min(a.distance_to(b.end()));
        to_ends(self, other).min(to_ends(other, self))
    }
}
