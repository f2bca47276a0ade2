//! The part of polygons that lies in a rectangle.

use super::{Polygon, Ring, merge, ring_edges};
use crate::{Bounds, Point};

impl Polygon {
    /// The parts of `polygons`, which must not overlap, that lie within `bounds`.
    ///
    /// ```
    /// use segproc_geom::{Bounds, Point, Polygon};
    ///
    /// let triangle = Polygon::new([[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]].map(Point::from).to_vec(), Vec::new())?;
    /// let square = Bounds::between([2.0, 0.0].into(), [4.0, 2.0].into());
    /// assert_eq!(Polygon::crop(&[triangle], square)[0].area(), 2.0);
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    pub fn crop(polygons: &[Self], bounds: Bounds<2>) -> Vec<Self> {
        let crop = |ring: &Ring| {
            let mut ring = keep_side(ring, 0, bounds.min().x, 1.0);
            ring = keep_side(&ring, 0, bounds.max().x, -1.0);
            ring = keep_side(&ring, 1, bounds.min().y, 1.0);
            keep_side(&ring, 1, bounds.max().y, -1.0)
        };
        let rings = polygons.iter().flat_map(Self::rings).map(crop);
        // A cropped ring runs to and fro along the rectangle's sides, which the overlay undoes.
        merge::positive_part_in_simple_rings(
            &rings.filter(|ring| ring.len() >= 3).collect::<Vec<_>>(),
        )
    }
}

/// What is left of `ring` where a coordinate is beyond `limit`, in the sense of `sign` (Sutherland
/// and Hodgman 1974).
fn keep_side(ring: &[Point<2>], axis: usize, limit: f64, sign: f64) -> Ring {
    let mut kept = Ring::new();
    for edge in ring_edges(ring) {
        let from = sign * (edge.start()[axis] - limit);
        let to = sign * (edge.end()[axis] - limit);
        if from >= 0.0 {
            kept.push(edge.start());
        }
        if (from >= 0.0) != (to >= 0.0) {
            let mut crossing = edge.at(from / (from - to));
            crossing[axis] = limit;
            kept.push(crossing);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_can_split_a_part_stay_a_hole_or_leave_nothing() {
        let square = |low: f64, high: f64| {
            [[low, low], [high, low], [high, high], [low, high]].map(Point::from).to_vec()
        };
        let frame = [Polygon::new(square(0.0, 9.0), vec![square(3.0, 6.0)]).unwrap()];
        let areas = |low: [f64; 2], high: [f64; 2]| -> Vec<f64> {
            let parts = Polygon::crop(&frame, Bounds::between(low.into(), high.into()));
            parts.iter().map(Polygon::area).collect()
        };
        assert_eq!(areas([1.0, 4.0], [8.0, 5.0]), [2.0, 2.0]);
        assert_eq!(areas([2.0, 2.0], [7.0, 7.0]), [16.0]);
        assert_eq!(areas([4.0, 4.0], [5.0, 5.0]), []);
        assert_eq!(areas([10.0, 0.0], [11.0, 1.0]), []);
    }

    #[test]
    fn a_hole_that_touches_a_side_stays_a_ring_of_its_own() {
        let square = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]].map(Point::from).to_vec();
        let diamond = [[4.0, 2.0], [6.0, 4.0], [4.0, 6.0], [2.0, 4.0]].map(Point::from).to_vec();
        let holed = [Polygon::new(square, vec![diamond]).unwrap()];
        let parts = Polygon::crop(&holed, Bounds::between([2.0, 0.0].into(), [8.0, 8.0].into()));
        assert_eq!(parts.len(), 1);
        assert_eq!(parts[0].rings().len(), 2);
        assert_eq!(parts[0].area(), 40.0);
    }
}
