//! The union of polygons.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::OverlayOptions;
use i_overlay::float::simplify::SimplifyShape;

use super::{Polygon, Ring, ring_edges};
use crate::grid::SegmentGrid;
use crate::{Point, Segment};

/// The ground that any of `polygons` covers, as polygons that do not overlap.
pub(super) fn union(polygons: &[Polygon]) -> Vec<Polygon> {
    let mut rings = polygons.iter().flat_map(Polygon::rings);
    fill(&mut rings, FillRule::NonZero, OverlayOptions::default())
}

/// The ground round which more of `rings` run anticlockwise than clockwise.
pub(super) fn positive_part(rings: &[Ring]) -> Vec<Polygon> {
    fill(&mut rings.iter(), FillRule::Positive, OverlayOptions::default())
}

/// [`positive_part`] with no ring that touches itself, which a GIS would refuse.
pub(super) fn positive_part_in_simple_rings(rings: &[Ring]) -> Vec<Polygon> {
    fill(&mut rings.iter(), FillRule::Positive, OverlayOptions::ogc())
}

fn fill(
    rings: &mut dyn Iterator<Item = &Ring>,
    rule: FillRule,
    options: OverlayOptions<f64, i64>,
) -> Vec<Polygon> {
    let contours: Vec<Vec<[f64; 2]>> =
        rings.map(|ring| ring.iter().map(|vertex| [vertex.x, vertex.y]).collect()).collect();
    let to_ring = |contour: Vec<[f64; 2]>| {
        let mut ring: Ring = contour.into_iter().map(Point::from).collect();
        // The overlay's grid is finer than f64, so it can return neighbours that round alike.
        ring.dedup();
        while ring.len() > 1 && ring.first() == ring.last() {
            ring.pop();
        }
        ring
    };
    (contours.simplify_shape_custom_as(rule, options, Solver::default()).into_iter())
        .map(|shape| shape.into_iter().map(to_ring).collect::<Vec<Ring>>())
        .filter(|rings| rings.first().is_some_and(|exterior| exterior.len() >= 3))
        .map(|rings| Polygon { rings: rings.into_iter().filter(|ring| ring.len() >= 3).collect() })
        .collect()
}

/// Makes neighbouring polygons share their vertices where they come within `reach` of each other,
/// so that rounding leaves no hairline between them.
pub(super) fn stitch(polygons: &[Polygon], reach: f64) -> Vec<Polygon> {
    let mut polygons = polygons.to_vec();
    if polygons.len() < 2 {
        return polygons;
    }
    let (grid, owners) = index_edges(&polygons);
    for (owner, polygon) in polygons.iter_mut().enumerate() {
        for vertex in polygon.rings.iter_mut().flatten() {
            let mut earliest: Option<usize> = None;
            grid.near_point(*vertex, reach, |index, edge| {
                if owners[index] < owner && (edge.start() - *vertex).norm() <= reach {
                    earliest = Some(earliest.map_or(index, |known| known.min(index)));
                }
            });
            *vertex = earliest.map_or(*vertex, |index| grid.segments()[index].start());
        }
    }
    let (grid, owners) = index_edges(&polygons);
    for (owner, polygon) in polygons.iter_mut().enumerate() {
        for ring in &mut polygon.rings {
            let with_foreign_vertices = |edge: Segment<2>| {
                let mut vertices = vec![edge.start()];
                grid.near(&edge, reach, |index, other| {
                    let vertex = other.start();
                    let off_ends =
                        (vertex - edge.start()).norm().min((vertex - edge.end()).norm()) > reach;
                    if owners[index] != owner && off_ends && edge.distance_to(vertex) <= reach {
                        vertices.push(vertex);
                    }
                });
                vertices[1..].sort_by(|a, b| edge.nearest(*a).total_cmp(&edge.nearest(*b)));
                vertices.dedup();
                vertices
            };
            *ring = ring_edges(ring).flat_map(with_foreign_vertices).collect();
        }
    }
    polygons
}

fn index_edges(polygons: &[Polygon]) -> (SegmentGrid, Vec<usize>) {
    let (edges, owners) = (polygons.iter().enumerate())
        .flat_map(|(owner, polygon)| polygon.edges().map(move |edge| (edge, owner)))
        .unzip();
    (SegmentGrid::new(edges, 4.0), owners)
}
