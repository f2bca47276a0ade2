//! Polygons without their rims.
//!
//! Each ring is moved inwards, edge by edge. The moved ring winds round a point as often as the ring
//! did, less once for each edge or corner that swept over it, so the ground that is left is where the
//! winding number is still positive.

use super::{Polygon, Ring, merge, ring_edges};
use crate::{Point, Segment, Vector};

/// Vertices within this share of the distance of the last one kept are left out. On a finely drawn
/// outline, every moved edge would otherwise cross hundreds of others.
const THINNING: f64 = 0.25;

/// The ground of `polygons` that is over `distance` from every edge.
pub(in crate::window) fn without_rim(polygons: &[Polygon], distance: f64) -> Vec<Polygon> {
    let inset = |ring: &Ring| {
        let Thinned { vertices, error } = thinned(ring, THINNING * distance);
        moved_left(&vertices, distance + error)
    };
    let rings: Vec<Ring> = polygons.iter().flat_map(Polygon::rings).map(inset).collect();
    merge::positive_part(&rings)
}

struct Thinned {
    /// At least two.
    vertices: Ring,
    /// The farthest that a vertex which was left out lies from the edge that replaces it.
    error: f64,
}

fn thinned(ring: &[Point<2>], spacing: f64) -> Thinned {
    let closed: Ring = ring.iter().chain(ring.first()).copied().collect();
    let mut thinned = Thinned { vertices: Vec::new(), error: 0.0 };
    let mut start = 0;
    for end in 1..closed.len() {
        let is_too_far = |next: &Point<2>| (next - closed[start]).norm() > spacing;
        // The first edge stays, so that a tiny hole does not shrink to a point.
        if start == 0 || closed.get(end + 1).is_none_or(is_too_far) {
            let chord = Segment::new(closed[start], closed[end]);
            let gap =
                |vertex: &Point<2>| chord.as_ref().map_or(spacing, |it| it.distance_to(*vertex));
            thinned.error = closed[start + 1..end].iter().map(gap).fold(thinned.error, f64::max);
            thinned.vertices.extend(chord.map(|chord| chord.start()));
            start = end;
        }
    }
    thinned
}

/// The ring with each edge moved to its left, which is the side of the ground.
fn moved_left(ring: &[Point<2>], distance: f64) -> Ring {
    let edges: Vec<Segment<2>> = ring_edges(ring).collect();
    let mut moved = Vec::with_capacity(edges.len());
    for (before, after) in edges.iter().zip(edges.iter().cycle().skip(1)) {
        add_corner(before, after, distance, &mut moved);
    }
    moved
}

/// Adds the vertices that join two neighbouring edges once they have moved.
fn add_corner(before: &Segment<2>, after: &Segment<2>, distance: f64, moved: &mut Ring) {
    let corner = after.start();
    let [inwards, onwards] = [before, after].map(|edge| edge.vector() / edge.length());
    let [first, second] = [inwards, onwards].map(|along| Vector::<2>::new(-along.y, along.x));
    let sine = inwards.perp(&onwards);
    let cosine = inwards.dot(&onwards);
    // On a left turn, both edges sweep the ground up to this far from the corner.
    let shared = distance * sine / f64::min(1.0, 1.0 + cosine);
    let is_left_turn = sine > 0.0;
    let can_meet = if is_left_turn {
        (0.0..=before.length().min(after.length()) / 2.0).contains(&shared)
    } else {
        cosine >= 0.0
    };
    if can_meet {
        moved.push(corner + (first + second) * (distance / (1.0 + cosine)));
    } else if is_left_turn {
        moved.extend([corner + first * distance, corner, corner + second * distance]);
    } else {
        // The edges would meet far off, so the corner is squared.
        moved.extend([first + inwards, second - onwards].map(|step| corner + step * distance));
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Window;

    fn area_left(ring: &[[f64; 2]], distance: f64) -> f64 {
        let polygon = Polygon::new(ring.iter().map(|it| Point::from(*it)).collect(), Vec::new());
        without_rim(&[polygon.unwrap()], distance).iter().map(Polygon::area).sum()
    }

    #[test]
    fn a_square_and_an_ell_lose_just_their_rims() {
        let square = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
        for (distance, area) in [(0.5, 9.0), (1.5, 1.0), (2.5, 0.0), (9.0, 0.0)] {
            assert!((area_left(&square, distance) - area).abs() < 1e-9, "{distance}");
        }
        let ell = [[0.0, 0.0], [6.0, 0.0], [6.0, 3.0], [3.0, 3.0], [3.0, 6.0], [0.0, 6.0]];
        assert!((area_left(&ell, 1.0) - 7.0).abs() < 1e-9);
    }

    #[test]
    fn spiky_outlines_with_tiny_holes_keep_their_distance() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut kept = 0;
        for _ in 0..150 {
            let count = rng.random_range(5..200);
            let spikes: f64 = rng.random_range(0.0..0.8);
            let vertex = |step: i32| {
                let angle = std::f64::consts::TAU * f64::from(step) / f64::from(count);
                Point::<2>::new(angle.cos(), angle.sin()) * (1.0 - spikes * rng.random::<f64>())
            };
            let outline = (0..count).map(vertex).collect();
            let hole = [[0.0, 0.0], [1e-3, 0.0], [0.0, 1e-3]].map(Point::from).to_vec();
            let window = Window::polygons(&[Polygon::new(outline, vec![hole]).unwrap()]).unwrap();
            let distance = 10f64.powf(rng.random_range(-2.5..-0.3));
            let shrunk = window.shrunk(distance);
            for _ in 0..200 {
                let point = window.bounds().sample(&mut rng);
                let is_deep = |depth: f64| {
                    window.contains(point) && window.boundary_distance(point, depth).is_none()
                };
                if shrunk.as_ref().is_some_and(|shrunk| shrunk.contains(point)) {
                    assert!(is_deep(0.999 * distance));
                    kept += 1;
                } else {
                    // A squared corner of a thinned ring, which is itself off by the thinning.
                    assert!(!is_deep((2f64.sqrt() * (1.0 + THINNING) + THINNING) * distance));
                }
            }
        }
        assert!(kept > 5000);
    }
}
