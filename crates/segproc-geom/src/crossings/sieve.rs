//! The first, rough test of a search, on sixteen runs at a time.
//!
//! It works in `f32`, with the margins widened for rounding. So it passes a few runs too many, and
//! never one too few.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f32x16, u32x16};

use super::run::Thick;
use crate::grid::SegmentGrid;

const LANES: usize = 16;

/// A bound on the rounding of a test, as a share of the coordinates that enter it.
const ROUNDING: f64 = 8.0 * f32::EPSILON as f64;

/// A run is in several cells, and repeats are dropped among this many finds in a row. Few searches
/// have more.
const REMEMBERED: usize = 32;

/// A run as its chord's centre and half its vector, measured in cells.
#[derive(Clone, Copy)]
struct Packed {
    x: f32,
    y: f32,
    half_x: f32,
    half_y: f32,
    margin: f32,
}

/// The number of fields of [`Packed`].
const FIELDS: usize = 5;

/// The members of a grid's cells in their order, so that a row of cells is one stretch of memory.
#[derive(Clone, Debug)]
pub(super) struct Sieve {
    grid: SegmentGrid,
    /// A column for each field of [`Packed`], one after another.
    columns: Vec<f32>,
    traces: Vec<u32>,
    simd: Level,
}

#[inline]
fn pack(grid: &SegmentGrid, Thick { chord, margin }: Thick) -> Packed {
    let cells = grid.cells();
    let half = chord.vector() * (cells.per_unit / 2.0);
    let centre = cells.place(chord.start()) + half;
    let margin = margin * cells.per_unit;
    // The one cell allows for the rounding of numbers that are too small for `f32`.
    let size = centre.abs().sum() + half.abs().sum() + margin + 1.0;
    Packed {
        x: centre.x as f32,
        y: centre.y as f32,
        half_x: half.x as f32,
        half_y: half.y as f32,
        margin: (margin + ROUNDING * size) as f32,
    }
}

impl Sieve {
    /// `margin` and `trace` are those of each of the grid's chords.
    pub(super) fn new(
        grid: SegmentGrid,
        margin: impl Fn(usize) -> f64,
        trace: impl Fn(usize) -> u32,
    ) -> Self {
        let members = || grid.all_members().iter().map(|run| *run as usize);
        // The padding lets the last members be loaded as a full set of lanes.
        let traces: Vec<u32> = members().map(trace).chain([0; LANES]).collect();
        let mut columns = vec![0.0; FIELDS * traces.len()];
        for (place, run) in members().enumerate() {
            let Packed { x, y, half_x, half_y, margin } =
                pack(&grid, Thick { chord: grid.segments()[run], margin: margin(run) });
            for (column, value) in [x, y, half_x, half_y, margin].into_iter().enumerate() {
                columns[column * traces.len() + place] = value;
            }
        }
        Self { grid, columns, traces, simd: Level::new() }
    }

    pub(super) fn grid(&self) -> &SegmentGrid {
        &self.grid
    }

    /// Visits each run that may meet `query`, of the traces from `first_trace` on; seldom more than once.
    pub(super) fn sift(&self, query: Thick, first_trace: usize, visit: &mut dyn FnMut(usize)) {
        let mut found = [0; REMEMBERED];
        let mut count = 0;
        let packed = pack(&self.grid, query);
        dispatch!(self.simd, simd => self.grid.rows_near(
            &query.chord,
            query.margin,
            #[inline(always)]
            |row| {
                for start in row.clone().step_by(LANES) {
                    let in_row = (1 << (row.end - start).min(LANES)) - 1;
                    let mut passed = self.test(simd, start, packed, first_trace as u32) & in_row;
                    while passed != 0 {
                        let run = self.grid.all_members()[start + passed.trailing_zeros() as usize];
                        passed &= passed - 1;
                        if count == REMEMBERED {
                            visit_distinct(&found[..std::mem::take(&mut count)], visit);
                        }
                        found[count] = run;
                        count += 1;
                    }
                }
            },
        ));
        visit_distinct(&found[..count], visit);
    }

    /// The bit mask of the members from `start` on that no axis parts from `query`: not x, not y, nor
    /// either's normal. A query too far off for `f32` gives NaN, which parts nothing.
    #[inline(always)]
    fn test<S: Simd>(&self, simd: S, start: usize, query: Packed, first_trace: u32) -> u64 {
        let column = |number: usize| &self.columns[number * self.traces.len() + start..][..LANES];
        let x = f32x16::from_slice(simd, column(0)) - query.x;
        let y = f32x16::from_slice(simd, column(1)) - query.y;
        let half_x = f32x16::from_slice(simd, column(2));
        let half_y = f32x16::from_slice(simd, column(3));
        let margins = f32x16::from_slice(simd, column(4)) + query.margin;
        let traces = u32x16::from_slice(simd, &self.traces[start..][..LANES]);

        let touching = (half_x * query.half_y - half_y * query.half_x).abs();
        let from_query = (x * query.half_y - y * query.half_x).abs() - touching;
        let from_lane = (x * half_y - y * half_x).abs() - touching;
        let is_apart = (x.abs() - half_x.abs() - query.half_x.abs()).simd_gt(margins)
            | (y.abs() - half_y.abs() - query.half_y.abs()).simd_gt(margins)
            | from_query.simd_gt(margins * (query.half_x.abs() + query.half_y.abs()))
            | from_lane.simd_gt(margins * (half_x.abs() + half_y.abs()));
        !is_apart.to_bitmask() & traces.simd_ge(first_trace).to_bitmask()
    }
}

#[inline(never)]
fn visit_distinct(runs: &[u32], visit: &mut dyn FnMut(usize)) {
    for (place, run) in runs.iter().enumerate() {
        if !runs[..place].contains(run) {
            visit(*run as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{Axis, Point, Segment};

    /// Far from the grid's corner, `f32` cannot tell the ends of the short chords apart.
    #[test]
    fn it_keeps_every_run_that_touches_and_few_others() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut chord = |start: Option<Point<2>>| {
            let anywhere = Point::from([5e5, 7e6].map(|x| x + 1e3 * rng.random::<f64>()));
            let start = start.unwrap_or(anywhere);
            let length = 10_f64.powf(rng.random_range(-6.0..2.0));
            let step = Axis::from_angle(rng.random_range(0.0..3.2)).vector() * length;
            Segment::new(start, start + step).unwrap()
        };
        let chords: Vec<Segment<2>> = (0..2000).map(|_| chord(None)).collect();
        let sieve = Sieve::new(SegmentGrid::new(chords.clone(), 0.25), |_| 0.0, |run| run as u32);
        let mut others = 0;
        for (run, host) in chords.iter().enumerate() {
            let query = Thick { chord: chord(Some(host.end())), margin: 0.0 };
            let mut found = Vec::new();
            sieve.sift(query, run, &mut |run| found.push(run));
            assert_eq!(found.iter().min(), Some(&run));
            others += found.iter().filter(|it| chords[**it].distance(&query.chord) > 0.01).count();
        }
        assert_eq!(others, 0);
    }
}
