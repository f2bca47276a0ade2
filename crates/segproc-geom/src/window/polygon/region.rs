//! The polygonal window.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::chords::Chords;
use super::projection::Projection;
use super::{Polygon, merge};
use crate::grid::SegmentGrid;
use crate::window::shape::Shape;
use crate::window::{Erosion, Outline, Stick};
use crate::{Axis, Bounds, GeomError, Point, Segment};

/// The most vertices swept, over all sticks, to measure a batch exactly.
const EXACT_VERTICES: usize = 200_000;

/// The most vertices swept, over all directions, for the table. It bounds the table's memory.
const TABLE_VERTICES: usize = 2_000_000;

/// The grid's cells for each edge, and in all where the edges are few. With so many, most of the interior
/// is free of edges. Both are tuning choices.
const CELLS_EACH: f64 = 16.0;
const LEAST_CELLS: f64 = 4096.0;

#[derive(Debug)]
pub(in crate::window) struct Region {
    polygons: Vec<Polygon>,
    bounds: Bounds<2>,
    area: f64,
    perimeter: f64,
    edges: SegmentGrid,
    /// For each cell of the grid, whether it is inside; `None` if it holds an edge.
    interior: Vec<Option<bool>>,
    projection: Projection,
    /// The chords at evenly spaced midpoint angles, each made when first needed.
    table: Vec<OnceLock<Chords>>,
}

impl Region {
    pub(in crate::window) fn new(parts: &[Polygon]) -> Result<Self, GeomError> {
        let reach = 1e-5 * parts.iter().map(Polygon::area).sum::<f64>().sqrt();
        let polygons = merge::union(&merge::stitch(parts, reach));
        let edges: Vec<Segment<2>> = polygons.iter().flat_map(Polygon::edges).collect();
        let bounds = Bounds::of(edges.iter().map(Segment::start)).ok_or(super::empty_ring(&[]))?;
        let cells_each = (LEAST_CELLS / edges.len() as f64).max(CELLS_EACH);
        let mut region = Self {
            bounds,
            area: polygons.iter().map(Polygon::area).sum(),
            perimeter: edges.iter().map(Segment::length).sum(),
            projection: Projection::new(&edges),
            table: (0..(TABLE_VERTICES / edges.len()).clamp(45, 720))
                .map(|_| OnceLock::new())
                .collect(),
            edges: SegmentGrid::new(edges, cells_each),
            interior: Vec::new(),
            polygons,
        };
        let cells = *region.edges.cells();
        region.interior = vec![None; cells.rows * cells.columns];
        for cell in (0..region.interior.len()).rev() {
            let row = cell / cells.columns;
            let column = cell % cells.columns;
            if region.edges.members(cell..cell + 1).is_empty() {
                region.interior[cell] =
                    Some(region.cast_ray(cells.centre(row, column), row, column + 1));
            }
        }
        Ok(region)
    }

    /// Whether `point` is inside, from the edges crossed on the way right along `row`, from
    /// `column` to the first cell that holds none.
    fn cast_ray(&self, point: Point<2>, row: usize, column: usize) -> bool {
        let cells = self.edges.cells();
        let first = row * cells.columns;
        let clear = (column..cells.columns).find_map(|c| Some((c, self.interior[first + c]?)));
        let (stop, known) = clear.unwrap_or((cells.columns, false));
        let target = Point::<2>::new(cells.centre(row, stop).x, point.y);
        let is_crossed = |index: u32| {
            let edge = &self.edges.segments()[index as usize];
            (edge.start().y > point.y) != (edge.end().y > point.y)
                && (edge.side(point) > 0.0) != (edge.side(target) > 0.0)
        };
        let mut is_inside = known;
        // An edge's cells in a row are side by side, and it counts in the first of them.
        let mut before: &[u32] = &[];
        for cell in first + column..first + stop {
            let members = self.edges.members(cell..cell + 1);
            for index in members {
                is_inside ^= is_crossed(*index) && before.binary_search(index).is_err();
            }
            before = members;
        }
        is_inside
    }

    fn tabulated(&self, index: usize) -> &Chords {
        let angle = PI * (index as f64 + 0.5) / self.table.len() as f64;
        self.table[index]
            .get_or_init(|| Chords::new(self.edges.segments(), Axis::from_angle(angle)))
    }

    /// Measures each stick on the chords along it, or between those of two tabulated directions.
    fn measure_sticks(
        &self,
        sticks: &[Stick<2>],
        measure: impl Fn(&Chords, f64) -> Erosion,
    ) -> Vec<Erosion> {
        let edges = self.edges.segments();
        if sticks.len().saturating_mul(edges.len()) <= EXACT_VERTICES {
            return sticks
                .iter()
                .map(|stick| measure(&Chords::new(edges, stick.axis), stick.length))
                .collect();
        }
        let count = self.table.len();
        // Sticks often share one length, such as a cut-off.
        let mut latest = vec![(f64::NAN, Erosion::default()); count];
        let interpolate = |stick: &Stick<2>| {
            let position = stick.axis.angle() / PI * count as f64 - 0.5 + count as f64;
            let below = position as usize;
            let share = position.fract();
            Erosion::weighted_sum([(1.0 - share, below % count), (share, (below + 1) % count)].map(
                |(weight, index)| {
                    if latest[index].0 != stick.length {
                        latest[index] =
                            (stick.length, measure(self.tabulated(index), stick.length));
                    }
                    (weight, latest[index].1)
                },
            ))
        };
        sticks.iter().map(interpolate).collect()
    }
}

impl Shape<2> for Region {
    fn size(&self) -> f64 {
        self.area
    }

    fn boundary(&self) -> f64 {
        self.perimeter
    }

    fn bounds(&self) -> Bounds<2> {
        self.bounds
    }

    fn outline(&self) -> Outline<'_> {
        Outline::Polygons(&self.polygons)
    }

    fn contains(&self, point: Point<2>) -> bool {
        let cells = self.edges.cells();
        let (row, column) = cells.locate(point);
        let known = self.interior[row * cells.columns + column];
        self.bounds.contains(point) && known.unwrap_or_else(|| self.cast_ray(point, row, column))
    }

    fn surely_contains(&self, bounds: Bounds<2>) -> bool {
        let cells = self.edges.cells();
        let (row, column) = cells.locate(bounds.min());
        self.interior[row * cells.columns + column] == Some(true)
            && self.bounds.contains(bounds.min())
            && self.bounds.contains(bounds.max())
            && self.edges.is_clear(bounds)
    }

    fn boundary_distance(&self, point: Point<2>, limit: f64) -> f64 {
        let mut least = f64::INFINITY;
        self.edges.near_point(point, limit, |_, edge| least = least.min(edge.distance_to(point)));
        least
    }

    /// Splits the segment wherever it meets an edge or passes a vertex, and keeps the pieces whose
    /// middles are inside. No case of touching, grazing or running along needs code of its own.
    fn clip(&self, segment: &Segment<2>, slack: f64, spans: &mut Vec<[f64; 2]>) {
        if spans.is_empty() && self.surely_contains(segment.bounds()) {
            spans.push([0.0, 1.0]);
            return;
        }
        if self.bounds.padded(slack).span(segment, 0.0).is_none() {
            return;
        }
        let mut splits = Vec::new();
        self.edges.near(segment, slack, |_, edge| {
            splits.extend(segment.crossing(edge));
            if segment.distance_to(edge.start()) <= slack {
                splits.push(segment.nearest(edge.start()));
            }
        });
        splits.sort_unstable_by(f64::total_cmp);
        let mut from = 0.0;
        for to in splits.into_iter().chain([1.0]) {
            let middle = segment.at((from + to) / 2.0);
            if to > from
                && (self.contains(middle) || self.boundary_distance(middle, slack) <= slack)
            {
                match spans.last_mut() {
                    Some([_, end]) if *end == from => *end = to,
                    _ => spans.push([from, to]),
                }
            }
            from = to;
        }
    }

    fn projection(&self, axis: Axis<2>) -> f64 {
        self.projection.along(axis)
    }

    fn erosion(&self, stick: Stick<2>) -> Erosion {
        Chords::new(self.edges.segments(), stick.axis).erosion(stick.length)
    }

    fn erosions(&self, sticks: &[Stick<2>]) -> Vec<Erosion> {
        self.measure_sticks(sticks, Chords::erosion)
    }

    fn mean_erosion(&self, length: f64) -> Erosion {
        let count = self.table.len();
        Erosion::weighted_sum(
            (0..count).map(|index| (1.0 / count as f64, self.tabulated(index).erosion(length))),
        )
    }

    fn dilations(&self, sticks: &[Stick<2>]) -> Vec<f64> {
        let overhang =
            |chords: &Chords, length| Erosion { size: chords.overhang(length), projection: 0.0 };
        self.measure_sticks(sticks, overhang).iter().map(|added| self.area + added.size).collect()
    }
}
