//! Polygons with holes, and the window that is their union.

mod chords;
mod crop;
mod merge;
mod projection;
mod region;
mod rim;
mod slices;

pub(super) use self::region::Region;
pub(super) use self::rim::without_rim;
pub(super) use self::slices::slices;
use crate::error::check_point;
use crate::grid::SegmentGrid;
use crate::{GeomError, Point, Segment};

/// A polygon with holes whose boundary does not cross itself.
///
/// ```
/// use segproc_geom::{Point, Polygon};
///
/// let square = |low: f64, high: f64| [[low, low], [high, low], [high, high], [low, high]].map(Point::from).to_vec();
/// let frame = Polygon::new(square(0.0, 3.0), vec![square(1.0, 2.0)])?;
/// assert_eq!(frame.area(), 8.0);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    rings: Vec<Ring>,
}

type Ring = Vec<Point<2>>;

impl Polygon {
    /// Rings may run either way and need not repeat their first vertex.
    ///
    /// # Errors
    /// Gives the place where a ring has no area, rings cross, or a hole leaves the polygon.
    pub fn new(exterior: Vec<Point<2>>, holes: Vec<Vec<Point<2>>>) -> Result<Self, GeomError> {
        let mut rings: Vec<Ring> = std::iter::once(exterior).chain(holes).collect();
        for ring in &mut rings {
            ring.iter().try_for_each(|vertex| check_point(*vertex).map(drop))?;
            ring.dedup_by(|next, last| (*next - *last).norm_squared() == 0.0);
            while ring.len() > 1 && (ring[0] - ring[ring.len() - 1]).norm_squared() == 0.0 {
                ring.pop();
            }
            if ring.len() < 3 {
                return Err(empty_ring(ring));
            }
        }
        let mut polygon = Self { rings };
        let touch = polygon.check_crossings()?;
        for (index, ring) in polygon.rings.iter_mut().enumerate() {
            if (signed_area(ring) > 0.0) != (index == 0) {
                ring.reverse();
            }
        }
        // A ring that crosses at one of its vertices, or a stray hole, shows as ground that is
        // covered other than once.
        let covered: f64 =
            merge::union(std::slice::from_ref(&polygon)).iter().map(Self::area).sum();
        if (covered - polygon.area()).abs() > 1e-6 * covered {
            let place = touch.unwrap_or(polygon.rings[polygon.rings.len() - 1][0]);
            return Err(GeomError::SelfCrossing { x: place.x, y: place.y });
        }
        if covered > 0.0 { Ok(polygon) } else { Err(empty_ring(&polygon.rings[0])) }
    }

    /// The convex hull of `points` (Andrew's monotone chain).
    ///
    /// # Errors
    /// Fails if the points lie on one line, or a coordinate is not finite or reaches 10⁵⁰ in size.
    pub fn hull(points: impl IntoIterator<Item = Point<2>>) -> Result<Self, GeomError> {
        let mut points = points.into_iter().map(check_point).collect::<Result<Ring, _>>()?;
        points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let mut hull = Ring::new();
        for _lower_then_upper in 0..2 {
            let kept = hull.len();
            for &point in &points {
                while matches!(hull[kept..], [.., a, b] if Segment::between(a, b).side(point) <= 0.0)
                {
                    hull.pop();
                }
                hull.push(point);
            }
            points.reverse();
        }
        Self::new(hull, Vec::new())
    }

    /// The exterior, anticlockwise, then the holes, clockwise. No ring repeats its first vertex.
    pub fn rings(&self) -> &[Vec<Point<2>>] {
        &self.rings
    }

    /// The area, less that of the holes.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| signed_area(ring)).sum()
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Segment<2>> + '_ {
        self.rings.iter().flat_map(|ring| ring_edges(ring))
    }

    /// Fails where two edges cross; otherwise gives a place, if any, where two only touch.
    fn check_crossings(&self) -> Result<Option<Point<2>>, GeomError> {
        let grid = SegmentGrid::new(self.edges().collect(), 4.0);
        let straddles = |a: &Segment<2>, b: &Segment<2>| a.side(b.start()) * a.side(b.end()) < 0.0;
        let mut crossing = None;
        let mut touch = None;
        for (index, edge) in grid.segments().iter().enumerate() {
            grid.near(edge, 0.0, |other_index, other| {
                let follows = other.start() == edge.end() || other.end() == edge.start();
                if other_index > index
                    && !follows
                    && let Some(fraction) = edge.crossing(other)
                {
                    let proper = straddles(edge, other) && straddles(other, edge);
                    if proper { &mut crossing } else { &mut touch }
                        .get_or_insert(edge.at(fraction));
                }
            });
            if let Some(place) = crossing {
                return Err(GeomError::SelfCrossing { x: place.x, y: place.y });
            }
        }
        Ok(touch)
    }
}

fn empty_ring(ring: &[Point<2>]) -> GeomError {
    let place = ring.first().copied().unwrap_or_default();
    GeomError::EmptyWindow { x: place.x, y: place.y }
}

fn ring_edges(ring: &[Point<2>]) -> impl Iterator<Item = Segment<2>> + '_ {
    (0..ring.len()).map(|i| Segment::between(ring[i], ring[(i + 1) % ring.len()]))
}

/// Measured from the first vertex, so that map coordinates lose no digits.
fn signed_area(ring: &[Point<2>]) -> f64 {
    ring_edges(ring).map(|edge| (edge.start() - ring[0]).perp(&edge.vector())).sum::<f64>() / 2.0
}
