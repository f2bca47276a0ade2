use rand::{Rng, RngExt};

use crate::{Point, Segment, Vector};

/// An axis-aligned bounding box, which may be flat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<const D: usize> {
    min: Point<D>,
    max: Point<D>,
}

impl<const D: usize> Bounds<D> {
    /// The least box that holds `points`, or `None` if there are none.
    pub fn of(points: impl IntoIterator<Item = Point<D>>) -> Option<Self> {
        points.into_iter().map(|p| Self::between(p, p)).reduce(Self::union)
    }

    /// The box with these opposite corners.
    pub fn between(a: Point<D>, b: Point<D>) -> Self {
        Self {
            min: a.coords.zip_map(&b.coords, f64::min).into(),
            max: a.coords.zip_map(&b.coords, f64::max).into(),
        }
    }

    /// The least box that holds both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: Self::between(self.min, other.min).min,
            max: Self::between(self.max, other.max).max,
        }
    }

    /// The box grown by `margin` on every side.
    #[must_use]
    pub fn padded(self, margin: f64) -> Self {
        Self::between(self.min - Vector::repeat(margin), self.max + Vector::repeat(margin))
    }

    /// The corner with the least coordinates.
    pub fn min(&self) -> Point<D> {
        self.min
    }

    /// The corner with the greatest coordinates.
    pub fn max(&self) -> Point<D> {
        self.max
    }

    /// The middle of the box.
    pub fn centre(&self) -> Point<D> {
        self.min + self.sides() / 2.0
    }

    /// The side lengths.
    pub fn sides(&self) -> Vector<D> {
        self.max - self.min
    }

    /// The length of the diagonal.
    pub fn diagonal(&self) -> f64 {
        self.sides().norm()
    }

    /// Area or volume.
    pub fn size(&self) -> f64 {
        self.sides().product()
    }

    /// Whether `point` lies in the closed box.
    pub fn contains(&self, point: Point<D>) -> bool {
        (0..D).all(|k| self.min[k] <= point[k] && point[k] <= self.max[k])
    }

    /// Whether any point of `segment` lies in the closed box.
    pub fn meets(&self, segment: &Segment<D>) -> bool {
        self.span(segment, 0.0).is_some()
    }

    /// A point drawn uniformly from the box.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Point<D> {
        self.min + self.sides().map(|side| side * rng.random::<f64>())
    }

    /// The distance below which two places in the box cannot be told apart: `10⁻⁹` diagonals, or
    /// the rounding of its coordinates where that is coarser.
    pub fn resolution(&self) -> f64 {
        let magnitude = self.min.coords.amax().max(self.max.coords.amax());
        (1e-9 * self.diagonal()).max(8.0 * f64::EPSILON * magnitude)
    }

    /// The fractions of `segment` between which it is in the box (Liang and Barsky).
    pub(crate) fn span(&self, segment: &Segment<D>, slack: f64) -> Option<[f64; 2]> {
        (0..D).try_fold([0.0, 1.0], |span, k| {
            let ends = [segment.start()[k], segment.end()[k]];
            narrow_to_slab(span, ends, [self.min[k], self.max[k]], slack)
        })
    }
}

/// Narrows `span` to where a coordinate that runs between `ends` is within `slab`. One that never
/// strays more than `slack` outside is not cut, so a trace along a face stays in whatever its rounding.
pub(crate) fn narrow_to_slab(
    [from, to]: [f64; 2],
    [start, end]: [f64; 2],
    [low, high]: [f64; 2],
    slack: f64,
) -> Option<[f64; 2]> {
    if start.min(end) >= low - slack && start.max(end) <= high + slack {
        return Some([from, to]);
    }
    if start == end {
        return None;
    }
    let a = (low - start) / (end - start);
    let b = (high - start) / (end - start);
    let from = from.max(a.min(b));
    let to = to.min(a.max(b));
    (from <= to).then_some([from, to])
}
