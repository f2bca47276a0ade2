//! Polygons without their rims.

use super::{Polygon, Ring, merge};
use crate::{Point, Vector};

/// The ground of `polygons` that is over `distance` from every edge.
pub(in crate::window) fn without_rim(polygons: &[Polygon], distance: f64) -> Vec<Polygon> {
    let rings: Vec<Ring> = polygons.iter().flat_map(Polygon::rings).cloned().collect();
    let covers: Vec<Ring> = rings.iter().flat_map(|ring| covers(ring, distance)).collect();
    // The covers run clockwise, so each takes one from the winding number.
    merge::positive_part(&[rings, covers].concat())
}

/// Rectangles that together hold all that is within `distance` of a ring.
///
/// Each covers a run of edges. One for every edge of a finely drawn outline would overlap hundreds of
/// others.
fn covers(ring: &[Point<2>], distance: f64) -> Vec<Ring> {
    let closed: Vec<Point<2>> = ring.iter().chain(ring.first()).copied().collect();
    let mut covers = Vec::new();
    let mut start = 0;
    for end in 1..closed.len() {
        let is_too_far = |next: &Point<2>| (next - closed[start]).norm() > distance / 2.0;
        if closed.get(end + 1).is_none_or(is_too_far) {
            covers.push(cover(&closed[start..=end], distance));
            start = end;
        }
    }
    covers
}

/// The clockwise rectangle along a run's chord that reaches `distance` past all its vertices.
fn cover(run: &[Point<2>], distance: f64) -> Ring {
    let origin = run[0];
    let along = (run[run.len() - 1] - origin).try_normalize(0.0).unwrap_or(Vector::<2>::x());
    let left = Vector::<2>::new(-along.y, along.x);
    let reach = |direction: Vector<2>| {
        let farthest =
            run.iter().map(|vertex| (vertex - origin).dot(&direction)).fold(0.0, f64::max);
        direction * (farthest + distance)
    };
    let corners = [(-along, left), (along, left), (along, -left), (-along, -left)];
    corners.map(|(lengthwise, sideways)| origin + reach(lengthwise) + reach(sideways)).to_vec()
}
