//! The region in which a pattern is seen.

mod aligned_box;
mod polygon;
mod round;
mod section;
mod shape;
mod shrink;
mod slices;

use std::sync::Arc;

use rand::Rng;

pub use self::polygon::Polygon;
use self::shape::Shape;
use crate::error::check_point;
use crate::{Axis, Bounds, GeomError, Point, Segment, Trace, from_above};

/// A closed region of positive area or volume: a box, a disc, a cylinder, or polygons with holes.
///
/// It answers what estimators ask of a window, so that they need not know its shape. Clones are cheap.
///
/// ```
/// use segproc_geom::{Axis, Stick, Window};
///
/// let window = Window::aligned_box([0.0, 0.0], [4.0, 2.0])?;
/// let along_x = Axis::from_angle(0.0);
/// assert_eq!(window.projection(along_x), 2.0);
/// assert_eq!(window.erosion(Stick::new(1.0, along_x)).size(), 6.0);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Window<const D: usize> {
    shape: Arc<dyn Shape<D>>,
    bounds: Bounds<D>,
    resolution: f64,
    shrunken: Arc<shrink::Shrunken<D>>,
}

/// A window's shape, for drawing or storing it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Outline<'a> {
    /// The box [`Window::bounds`].
    Box,
    /// The disc inscribed in [`Window::bounds`].
    Disc,
    /// The cylinder along z inscribed in [`Window::bounds`].
    Cylinder,
    /// Polygons that do not overlap.
    Polygons(&'a [Polygon]),
}

/// A length and an axis: a segment without a position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stick<const D: usize> {
    length: f64,
    axis: Axis<D>,
}

impl<const D: usize> Stick<D> {
    /// A length that is negative or NaN counts as zero.
    pub fn new(length: f64, axis: Axis<D>) -> Self {
        Self { length: length.max(0.0), axis }
    }

    /// The stick's length.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The stick's direction.
    pub fn axis(&self) -> Axis<D> {
        self.axis
    }
}

/// The room that a stick of length `c` has in a window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Erosion {
    size: f64,
    projection: f64,
}

impl Erosion {
    /// `A_c`: the measure of the positions at which the stick lies wholly in the window.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// `κ_c = −∂A_c/∂c`: the total projection of the window's chords that are longer than the stick.
    pub fn projection(&self) -> f64 {
        self.projection
    }

    fn weighted_sum(terms: impl IntoIterator<Item = (f64, Self)>) -> Self {
        terms.into_iter().fold(Self::default(), |sum, (weight, term)| Self {
            size: sum.size + weight * term.size,
            projection: sum.projection + weight * term.projection,
        })
    }
}

impl Window<2> {
    /// The disc with this centre and radius.
    ///
    /// # Errors
    /// Fails if `radius` is not positive or is lost in rounding, or a coordinate is not finite or
    /// reaches 10⁵⁰ in size.
    pub fn disc(centre: impl Into<Point<2>>, radius: f64) -> Result<Self, GeomError> {
        Self::new(round::Disc::new(centre.into(), radius)?)
    }

    /// The union of `polygons`. An edge that two of them share is not boundary; nor is a hairline
    /// between them, narrower than `10⁻⁵` of the root of their area, that rounding has left.
    ///
    /// # Errors
    /// Fails if the union has no area.
    pub fn polygons(polygons: &[Polygon]) -> Result<Self, GeomError> {
        Self::new(polygon::Region::new(polygons)?)
    }
}

impl Window<3> {
    /// The cylinder along z over the disc with this centre and radius.
    ///
    /// # Errors
    /// Fails as [`Window::disc`] does, or unless `bottom < top` by more than rounding.
    pub fn cylinder(
        centre: impl Into<Point<2>>,
        radius: f64,
        [bottom, top]: [f64; 2],
    ) -> Result<Self, GeomError> {
        check_point([bottom, top].into())?;
        GeomError::positive("a cylinder's height", top - bottom)?;
        Self::new(round::Cylinder { base: round::Disc::new(centre.into(), radius)?, bottom, top })
    }
}

impl<const D: usize> Window<D> {
    /// The rectangle or box between two corners, each coordinate of `min` below that of `max`.
    ///
    /// # Errors
    /// Fails if a side is not positive or is lost in rounding, or a coordinate is not finite or
    /// reaches 10⁵⁰ in size.
    pub fn aligned_box(
        min: impl Into<Point<D>>,
        max: impl Into<Point<D>>,
    ) -> Result<Self, GeomError> {
        let min = check_point(min.into())?;
        let max = check_point(max.into())?;
        GeomError::positive("each side of a box", (max - min).min())?;
        Self::new(Bounds::between(min, max))
    }

    fn new(shape: impl Shape<D> + 'static) -> Result<Self, GeomError> {
        const { assert!(D == 2 || D == 3, "windows are 2D or 3D") };
        let bounds = shape.bounds();
        let resolution = bounds.resolution();
        if shape.size() < 1e-100 || bounds.sides().min() <= resolution {
            return Err(GeomError::EmptyWindow { x: bounds.min()[0], y: bounds.min()[1] });
        }
        Ok(Self { shape: Arc::new(shape), shrunken: Arc::default(), bounds, resolution })
    }

    /// Area or volume, `A`.
    pub fn size(&self) -> f64 {
        self.shape.size()
    }

    /// Perimeter (holes included) or surface area.
    pub fn boundary(&self) -> f64 {
        self.shape.boundary()
    }

    /// The least box that holds the window.
    pub fn bounds(&self) -> Bounds<D> {
        self.bounds
    }

    /// The shape, for drawing or storing.
    pub fn outline(&self) -> Outline<'_> {
        self.shape.outline()
    }

    /// The window as seen from above. A circle gets 720 corners, which miss 1.3·10⁻⁵ of its area.
    pub fn footprint(&self) -> Vec<Polygon> {
        let [min, max, centre] =
            [self.bounds.min(), self.bounds.max(), self.bounds.centre()].map(from_above);
        let ring = match self.outline() {
            Outline::Polygons(polygons) => return polygons.to_vec(),
            Outline::Box => vec![min, [max.x, min.y].into(), max, [min.x, max.y].into()],
            Outline::Disc | Outline::Cylinder => {
                let corners = (0..720)
                    .map(|step| libm::sincos(std::f64::consts::TAU * f64::from(step) / 720.0));
                corners
                    .map(|(sin, cos)| {
                        centre + crate::Vector::<2>::new(cos, sin) * (max.x - centre.x)
                    })
                    .collect()
            }
        };
        Polygon::new(ring, Vec::new()).into_iter().collect()
    }

    /// The distance that rounding can blur ([`Bounds::resolution`]): the tolerance for exact data.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// `10⁻⁴` of the side of a square or cube of the same size. It is the tolerance for digitised
    /// maps unless their traces are short: see [`Window::tolerance_for`].
    pub fn default_tolerance(&self) -> f64 {
        1e-4 * self.size().powf(1.0 / D as f64)
    }

    /// Whether `point` lies in the window.
    pub fn contains(&self, point: Point<D>) -> bool {
        self.shape.contains(point)
    }

    /// The distance from `point` to the boundary, if it is at most `limit`.
    pub fn boundary_distance(&self, point: Point<D>, limit: f64) -> Option<f64> {
        Some(self.shape.boundary_distance(point, limit)).filter(|distance| *distance <= limit)
    }

    /// Replaces the contents of `spans` by the ranges of fractions, in order, over which `segment`
    /// is in the window. Running along the boundary or touching it from inside does not end a span.
    pub fn clip(&self, segment: &Segment<D>, spans: &mut Vec<[f64; 2]>) {
        spans.clear();
        self.shape.clip(segment, self.resolution, spans);
    }

    /// Whether the whole of `trace` lies in the window.
    pub fn holds(&self, trace: &Trace<D>) -> bool {
        if !matches!(self.outline(), Outline::Polygons(_)) {
            // The other windows are convex.
            return trace.vertices().iter().all(|vertex| self.contains(*vertex));
        }
        let mut spans = Vec::new();
        let mut stays_in = |leg: Segment<D>| {
            self.clip(&leg, &mut spans);
            spans == [[0.0, 1.0]] && self.contains(leg.start()) && self.contains(leg.end())
        };
        self.shape.surely_contains(trace.bounds())
            || trace.legs().all(|leg| self.shape.surely_contains(leg.bounds()) || stays_in(leg))
    }

    /// The total projection `w(u)`: the measure of the lines along `axis`, each counted once for
    /// every chord that it has in the window.
    pub fn projection(&self, axis: Axis<D>) -> f64 {
        self.shape.projection(axis)
    }

    /// The mean of [`Window::projection`] over all directions: perimeter/π, or surface/4 (Cauchy).
    pub fn mean_projection(&self) -> f64 {
        self.boundary() / if D == 2 { std::f64::consts::PI } else { 4.0 }
    }

    /// The room that `stick` has in the window.
    pub fn erosion(&self, stick: Stick<D>) -> Erosion {
        self.shape.erosion(stick)
    }

    /// [`Window::erosion`] for many sticks. Where sticks × polygon vertices exceeds 2·10⁵, values
    /// are interpolated between tabulated directions.
    pub fn erosions(&self, sticks: &[Stick<D>]) -> Vec<Erosion> {
        self.shape.erosions(sticks)
    }

    /// The mean of [`Window::erosion`] over all directions.
    pub fn mean_erosion(&self, length: f64) -> Erosion {
        if length > 0.0 {
            self.shape.mean_erosion(length)
        } else {
            Erosion { size: self.size(), projection: self.mean_projection() }
        }
    }

    /// For each stick, the measure of the positions at which it meets the window: `A + L·w(u)` if
    /// that is convex. Many sticks are handled as in [`Window::erosions`].
    pub fn dilations(&self, sticks: &[Stick<D>]) -> Vec<f64> {
        self.shape.dilations(sticks)
    }

    /// A point drawn uniformly from the window.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Point<D> {
        loop {
            let point = self.bounds.sample(rng);
            if self.contains(point) {
                return point;
            }
        }
    }
}
