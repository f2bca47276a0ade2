use crate::error::{check_point, is_in_range};
use crate::{Axis, Bounds, GeomError, Point, Segment, Vector};

/// A path of straight legs: a mapped fracture or fibre.
///
/// Its length runs along the path, and its direction is that of the chord between its ends.
///
/// ```
/// use segproc_geom::{Point, Trace};
///
/// let trace = Trace::new([[0.0, 0.0], [3.0, 4.0], [6.0, 0.0]].map(Point::from))?;
/// assert_eq!(trace.length(), 10.0);
/// assert_eq!(trace.axis().map(|axis| axis.angle()), Some(0.0));
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Trace<const D: usize>(Vertices<D>);

/// Straight traces come by the million, so they stay off the heap.
#[derive(Clone, Debug, PartialEq)]
enum Vertices<const D: usize> {
    Straight([Point<D>; 2]),
    Bent(Box<[Point<D>]>),
}

impl<const D: usize> Trace<D> {
    /// The path through `vertices`. Repeated vertices are dropped; two distinct ones must remain.
    ///
    /// # Errors
    /// Fails if there are not two distinct vertices, or a coordinate is not finite or reaches 10⁵⁰
    /// in size.
    pub fn new(vertices: impl IntoIterator<Item = Point<D>>) -> Result<Self, GeomError> {
        let mut rest = vertices.into_iter().fuse();
        let head = [rest.next(), rest.next(), rest.next()];
        if let [Some(start), Some(end), None] = head {
            return Self::straight(start, end);
        }
        // Collected before they are checked, they take one allocation of the right size.
        let mut vertices = Vec::with_capacity(head.len() + rest.size_hint().0);
        vertices.extend(head.into_iter().flatten());
        vertices.extend(rest);
        Self::of(vertices)
    }

    fn of(mut vertices: Vec<Point<D>>) -> Result<Self, GeomError> {
        // Most paths are sound, and a pass with no branches shows that soonest.
        let is_sound = |pair: &[Point<D>]| is_in_range(pair[1]) & !coincide(pair[0], pair[1]);
        let has_sound_start = vertices.first().is_some_and(|first| is_in_range(*first));
        if !vertices.windows(2).fold(has_sound_start, |all, pair| all & is_sound(pair)) {
            vertices.iter().try_for_each(|vertex| check_point(*vertex).map(drop))?;
            vertices.dedup_by(|next, last| coincide(*last, *next));
        }
        match vertices[..] {
            [] | [_] => Err(GeomError::ZeroLength),
            [start, end] => Ok(Self(Vertices::Straight([start, end]))),
            _ => Ok(Self(Vertices::Bent(vertices.into()))),
        }
    }

    /// The straight trace between two distinct points.
    ///
    /// # Errors
    /// Fails as [`Segment::new`] does.
    pub fn straight(
        start: impl Into<Point<D>>,
        end: impl Into<Point<D>>,
    ) -> Result<Self, GeomError> {
        Segment::new(start, end).map(Self::from)
    }

    /// The vertices in order: at least two, and no two neighbours equal.
    pub fn vertices(&self) -> &[Point<D>] {
        match &self.0 {
            Vertices::Straight(ends) => ends,
            Vertices::Bent(vertices) => vertices,
        }
    }

    /// The first and last vertex.
    pub fn ends(&self) -> [Point<D>; 2] {
        let vertices = self.vertices();
        [vertices[0], vertices[vertices.len() - 1]]
    }

    /// The straight legs in order.
    pub fn legs(&self) -> impl Iterator<Item = Segment<D>> + '_ {
        self.vertices().windows(2).map(|pair| Segment::between(pair[0], pair[1]))
    }

    /// The length along the path.
    pub fn length(&self) -> f64 {
        self.legs().map(|leg| leg.length()).sum()
    }

    /// The segment between the ends, or `None` for a closed loop.
    pub fn chord(&self) -> Option<Segment<D>> {
        let [start, end] = self.ends();
        Segment::new(start, end).ok()
    }

    /// The direction of the chord, or `None` for a closed loop.
    pub fn axis(&self) -> Option<Axis<D>> {
        let [start, end] = self.ends();
        Axis::new(end - start)
    }

    /// The same path moved by `shift`.
    ///
    /// # Errors
    /// Fails as [`Trace::new`] does for the moved vertices.
    pub fn moved(&self, shift: Vector<D>) -> Result<Self, GeomError> {
        match &self.0 {
            Vertices::Straight([start, end]) => Self::straight(start + shift, end + shift),
            Vertices::Bent(vertices) => {
                Self::of(vertices.iter().map(|vertex| vertex + shift).collect())
            }
        }
    }

    /// The point half way along the path.
    pub fn middle(&self) -> Point<D> {
        let mut left = self.length() / 2.0;
        for leg in self.legs() {
            if left <= leg.length() {
                return leg.at(left / leg.length());
            }
            left -= leg.length();
        }
        self.ends()[1]
    }

    /// Whether the path stays where `is_near` holds, tested `spacing` apart and at most 256 times a leg.
    pub(crate) fn follows(&self, spacing: f64, is_near: impl Fn(Point<D>) -> bool) -> bool {
        self.legs().all(|leg| {
            let steps = (leg.length() / spacing).clamp(2.0, 256.0) as usize;
            is_near(leg.centre())
                && (1..=steps).all(|step| is_near(leg.at(step as f64 / steps as f64)))
        })
    }

    /// The least box that holds the trace.
    pub fn bounds(&self) -> Bounds<D> {
        let [mut min, mut max] = [self.vertices()[0]; 2];
        for vertex in &self.vertices()[1..] {
            // Vertices are finite, so plain comparisons do, and are quicker than `f64::min`.
            min.coords
                .zip_apply(&vertex.coords, |least, x| *least = if x < *least { x } else { *least });
            max.coords
                .zip_apply(&vertex.coords, |most, x| *most = if x > *most { x } else { *most });
        }
        Bounds::between(min, max)
    }
}

fn coincide<const D: usize>(a: Point<D>, b: Point<D>) -> bool {
    (b - a).norm_squared() == 0.0
}

impl<const D: usize> From<Segment<D>> for Trace<D> {
    fn from(segment: Segment<D>) -> Self {
        Self(Vertices::Straight([segment.start(), segment.end()]))
    }
}
