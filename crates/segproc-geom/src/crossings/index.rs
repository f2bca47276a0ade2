//! Filing the traces' runs, and finding those that are near a segment.

use super::run::{Leg, Run, Thick, runs};
use super::sieve::Sieve;
use crate::grid::SegmentGrid;
use crate::{Bounds, Segment, Trace};

/// The grid's cells for each run. It is a tuning choice.
const CELLS_EACH: f64 = 0.25;

/// An index of up to this many traces stays in the cache in any order, so they keep theirs.
const MOST_UNSORTED: usize = 20_000;

/// The traces in each cell of the tour's grid. It is a tuning choice.
const TRACES_PER_TOUR_CELL: f64 = 64.0;

/// Planar traces indexed for finding what a path crosses.
///
/// Two paths cross where they meet, unless that is just an end of one stopping on the other, within
/// the tolerance. Meetings of the same two paths within the tolerance of each other are one.
///
/// ```
/// use segproc_geom::{Trace, TraceIndex};
///
/// let host = Trace::straight([0.0, 0.0], [4.0, 0.0])?;
/// let crossing = Trace::straight([1.0, -1.0], [1.0, 1.0])?;
/// let abutting = Trace::straight([2.0, -0.001], [2.0, 1.0])?;
/// assert_eq!(TraceIndex::new([&host, &crossing, &abutting], 0.01).all_crossings().len(), 1);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
#[derive(Clone, Debug)]
pub struct TraceIndex<'a> {
    pub(crate) traces: Vec<&'a Trace<2>>,
    /// The traces' indices in an order that keeps neighbours together, and so in the cache.
    pub(crate) tour: Vec<usize>,
    /// The chords of the traces' runs.
    sieve: Sieve,
    runs: Vec<Filed>,
    /// Where each trace's runs start.
    first_runs: Vec<u32>,
    pub(crate) tolerance: f64,
}

/// What the index keeps of a run, beside its chord.
#[derive(Clone, Copy, Debug)]
pub(super) struct Filed {
    pub(super) trace: u32,
    first_leg: u32,
    legs: u32,
    pub(super) is_whole_trace: bool,
    before: f64,
    margin: f64,
}

/// The indices of `traces` by the cell of a coarse grid in which each starts.
fn tour(traces: &[&Trace<2>]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..traces.len()).collect();
    let starts = traces.iter().map(|trace| trace.ends()[0]);
    if let Some(bounds) = Bounds::of(starts).filter(|_| traces.len() > MOST_UNSORTED) {
        let cells = (traces.len() as f64 / TRACES_PER_TOUR_CELL).sqrt();
        indices.sort_by_cached_key(|&index| {
            let place = (traces[index].ends()[0] - bounds.min()).component_div(&bounds.sides());
            ((place.y * cells) as u32, (place.x * cells) as u32)
        });
    }
    indices
}

impl<'a> TraceIndex<'a> {
    /// Indexes `traces` in order. A tolerance that is negative or NaN counts as zero.
    pub fn new(traces: impl IntoIterator<Item = &'a Trace<2>>, tolerance: f64) -> Self {
        let traces: Vec<&Trace<2>> = traces.into_iter().collect();
        let tour = tour(&traces);
        let mut chords = Vec::with_capacity(traces.len());
        let mut filed = Vec::with_capacity(traces.len());
        let mut first_runs = vec![0; traces.len()];
        for &index in &tour {
            first_runs[index] = filed.len() as u32;
            for run in runs(traces[index]) {
                chords.push(run.chord());
                filed.push(Filed {
                    trace: index as u32,
                    first_leg: run.first_leg as u32,
                    legs: run.vertices.len() as u32 - 1,
                    is_whole_trace: run.vertices.len() == traces[index].vertices().len(),
                    before: run.before,
                    margin: run.margin,
                });
            }
        }
        let margin = |run: usize| filed[run].margin;
        let grid = SegmentGrid::with_margins(chords, margin, CELLS_EACH);
        let sieve = Sieve::new(grid, margin, |run| filed[run].trace);
        Self { traces, tour, sieve, runs: filed, first_runs, tolerance: tolerance.max(0.0) }
    }

    /// The run at `place` in the index.
    #[inline]
    fn run(&self, place: usize) -> Run<'_> {
        let Filed { trace, first_leg, legs, before, margin, .. } = self.runs[place];
        let first_leg = first_leg as usize;
        // The chord is at hand, where the trace may be far off in memory.
        let vertices = match legs as usize {
            1 => self.sieve.grid().segments()[place].ends(),
            legs => &self.traces[trace as usize].vertices()[first_leg..=first_leg + legs],
        };
        Run { vertices, first_leg, before, margin }
    }

    pub(super) fn runs_of(&self, trace: usize) -> impl Iterator<Item = Run<'_>> {
        let places = self.first_runs[trace] as usize..self.runs.len();
        let own = places.take_while(move |place| self.runs[*place].trace as usize == trace);
        own.map(|place| self.run(place))
    }

    /// Visits each run that may meet `query`, of the traces from `first` on that `among` accepts; seldom
    /// more than once.
    #[inline]
    pub(super) fn runs_near(
        &self,
        query: Thick,
        first: usize,
        among: impl Fn(usize) -> bool,
        mut visit: impl FnMut(&Filed, &Run),
    ) {
        self.sieve.sift(query, first, &mut |place| {
            let filed = &self.runs[place];
            if among(filed.trace as usize) {
                visit(filed, &self.run(place));
            }
        });
    }

    /// Visits, with its trace, each leg of the traces that `among` accepts that is within `reach` of
    /// `query`, among others and perhaps more than once.
    pub(crate) fn legs_near(
        &self,
        query: &Segment<2>,
        reach: f64,
        among: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, Leg),
    ) {
        // Twice the reach, so that rounding in a box cannot lose a leg.
        let gap = 2.0 * reach;
        self.runs_near(Thick { chord: *query, margin: gap }, 0, among, |filed, run| {
            let is_near = |leg: &usize| query.boxes_within(&run.segment(*leg), gap);
            for leg in (0..filed.legs as usize).filter(is_near) {
                visit(filed.trace as usize, run.leg(leg));
            }
        });
    }
}
