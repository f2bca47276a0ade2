//! Polygons cut into slices of equal area.

use super::{Polygon, Ring, merge};
use crate::{Bounds, Point, Vector};

/// Enough to place a cut to the last digit.
const BISECTIONS: usize = 52;

/// `count` slices across the unit vector `normal`, from the lowest up.
pub(in crate::window) fn slices(
    polygons: &[Polygon],
    normal: Vector<2>,
    count: usize,
) -> Vec<Vec<Polygon>> {
    let rings: Vec<Ring> = polygons.iter().flat_map(Polygon::rings).cloned().collect();
    let Some(bounds) = Bounds::of(rings.iter().flatten().copied()) else { return Vec::new() };
    let origin = bounds.centre();
    let reach = bounds.diagonal();
    // Turned so that the normal is +y.
    let along = Vector::<2>::new(normal.y, -normal.x);
    let turned = |vertex: &Point<2>| {
        Point::<2>::new((vertex - origin).dot(&along), (vertex - origin).dot(&normal))
    };
    let upright: Vec<Ring> = rings.iter().map(|ring| ring.iter().map(turned).collect()).collect();

    let area = area_below(&upright, reach);
    // No vertex is over half the diagonal from the centre, so the outer cuts miss them all.
    let cut = |index: usize| match index {
        0 => -0.9 * reach,
        _ if index == count => 0.9 * reach,
        _ => height_with(&upright, area * index as f64 / count as f64, reach),
    };
    let heights: Vec<f64> = (0..=count).map(cut).collect();
    // A clockwise rectangle takes one from the winding number of all that it covers.
    let cover = |low: f64, high: f64| -> Ring {
        let corners = [[-reach, low], [-reach, high], [reach, high], [reach, low]];
        corners.map(|[x, y]| origin + x * along + y * normal).to_vec()
    };
    let between = |ends: &[f64]| {
        let covers = [cover(-reach, ends[0]), cover(ends[1], reach)];
        merge::positive_part(&[&rings[..], &covers].concat())
    };
    heights.windows(2).map(between).collect()
}

/// By Green's theorem: `∫x dy` along the parts of the edges that are below `height`.
fn area_below(rings: &[Ring], height: f64) -> f64 {
    let of_edge = |edge: crate::Segment<2>| {
        let [from, to] = [edge.start().y, edge.end().y].map(|y| y.min(height));
        if from == to {
            return 0.0;
        }
        let middle = edge.at((from.midpoint(to) - edge.start().y) / edge.vector().y);
        middle.x * (to - from)
    };
    rings.iter().flat_map(|ring| super::ring_edges(ring)).map(of_edge).sum()
}

/// The height, within `reach` of 0, that has `area` below it.
fn height_with(rings: &[Ring], area: f64, reach: f64) -> f64 {
    let mut low = -reach;
    let mut high = reach;
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        if area_below(rings, middle) < area {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
