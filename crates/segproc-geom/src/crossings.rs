//! The one rule for what is a crossing on a digitised map.

use std::convert::Infallible;

use crate::grid::SegmentGrid;
use crate::{Bounds, Point, Segment, Trace};

/// A trace meets itself only after a loop of this many tolerances. A smaller one is a slip of the pen.
pub(crate) const LEAST_LOOP: f64 = 10.0;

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
    pub(crate) grid: SegmentGrid,
    /// For each leg in the grid, its trace and the length of the path before it.
    pub(crate) legs: Vec<(u32, f64)>,
    pub(crate) tolerance: f64,
}

/// A place where a path crosses an indexed trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    other: usize,
    point: Point<2>,
    sine: f64,
    /// The distance to it along the path, and along the other trace.
    pub(crate) along: [f64; 2],
}

impl Crossing {
    /// The index of the trace that is crossed.
    pub fn other(&self) -> usize {
        self.other
    }

    /// Where they cross.
    pub fn point(&self) -> Point<2> {
        self.point
    }

    /// The acute angle between them there.
    pub fn angle(&self) -> f64 {
        libm::asin(self.sine.min(1.0))
    }
}

/// The point of one trace that is nearest to a given place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nearest {
    pub(crate) trace: usize,
    pub(crate) distance: f64,
    /// The length of the trace before the point.
    pub(crate) along: f64,
}

/// Each leg with the length of the path before it.
pub(crate) fn measured_legs(trace: &Trace<2>) -> impl Iterator<Item = (Segment<2>, f64)> + '_ {
    trace
        .legs()
        .scan(0.0, |before, leg| Some((leg, std::mem::replace(before, *before + leg.length()))))
}

/// The indices of `traces` by the cell of a coarse grid in which each starts.
fn tour(traces: &[&Trace<2>]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..traces.len()).collect();
    // A small index stays in the cache in any order.
    let starts = traces.iter().map(|trace| trace.ends()[0]);
    if let Some(bounds) = Bounds::of(starts).filter(|_| traces.len() > 20_000) {
        let cells = (traces.len() as f64 / 64.0).sqrt();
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
        let legs = tour.iter().flat_map(|&index| {
            measured_legs(traces[index]).map(move |(leg, before)| (leg, (index as u32, before)))
        });
        let (segments, legs) = legs.unzip();
        let grid = SegmentGrid::new(segments, 0.5);
        Self { traces, tour, grid, legs, tolerance: tolerance.max(0.0) }
    }

    /// Replaces the contents of `found` by the crossings of `path` with the traces whose index
    /// `among` accepts, in order of that index.
    pub fn crossings(
        &self,
        path: &Trace<2>,
        among: impl Fn(usize) -> bool,
        found: &mut Vec<Crossing>,
    ) {
        self.crossings_with_legs(path, |index, _| among(self.legs[index].0 as usize), found);
    }

    /// Replaces the contents of `found` by the places where trace `own` crosses itself.
    pub(crate) fn own_crossings(&self, own: usize, found: &mut Vec<Crossing>) {
        found.clear();
        // It takes three legs to cross.
        if self.traces[own].legs().nth(2).is_none() {
            return;
        }
        let is_later_leg = |index: usize, reached: f64| {
            let (trace, before) = self.legs[index];
            trace as usize == own && before > reached
        };
        self.crossings_with_legs(self.traces[own], is_later_leg, found);
        found
            .retain(|crossing| crossing.along[1] - crossing.along[0] > LEAST_LOOP * self.tolerance);
    }

    /// `among` is given a leg's index in the grid, and the length of `path` up to the end of the leg
    /// that might cross it.
    fn crossings_with_legs(
        &self,
        path: &Trace<2>,
        among: impl Fn(usize, f64) -> bool,
        found: &mut Vec<Crossing>,
    ) {
        found.clear();
        for (leg, before) in measured_legs(path) {
            let reached = before + leg.length();
            let is_wanted = |index: usize| among(index, reached);
            self.grid.overlapping(&leg, is_wanted, |index, other_leg| {
                let other = self.legs[index].0 as usize;
                let other_before = self.legs[index].1;
                let Some(fraction) = leg.crossing(other_leg) else { return };
                let point = leg.at(fraction);
                // At a shallow angle, an end can be on the other trace yet far from the meeting.
                let stops_here = |trace: &Trace<2>, own: &Segment<2>, host: &Segment<2>| {
                    let is_end_of_leg = |end: &Point<2>| *end == own.start() || *end == own.end();
                    trace.ends().iter().any(|end| {
                        (end - point).norm_squared() <= self.tolerance.powi(2)
                            || (is_end_of_leg(end) && host.distance_to(*end) <= self.tolerance)
                    })
                };
                if !stops_here(path, &leg, other_leg)
                    && !stops_here(self.traces[other], other_leg, &leg)
                {
                    let sine = leg.vector().perp(&other_leg.vector()).abs()
                        / (leg.length() * other_leg.length());
                    found.push(Crossing {
                        other,
                        point,
                        sine,
                        along: [
                            before + fraction * leg.length(),
                            other_before + (point - other_leg.start()).norm(),
                        ],
                    });
                }
            });
        }
        found
            .sort_unstable_by(|a, b| a.other.cmp(&b.other).then(a.along[0].total_cmp(&b.along[0])));
        found.dedup_by(|next, last| {
            next.other == last.other && (next.point - last.point).norm() <= self.tolerance
        });
    }

    /// Every crossing among the indexed traces once, with the index of the earlier trace.
    pub fn all_crossings(&self) -> Vec<(usize, Crossing)> {
        let Ok(all) = self.all_crossings_while(|_| Ok::<(), Infallible>(()));
        all
    }

    /// `go_on` is told how many crossings each trace adds, and ends the search by failing.
    pub(crate) fn all_crossings_while<E>(
        &self,
        mut go_on: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Vec<(usize, Crossing)>, E> {
        let mut all = Vec::new();
        let mut found = Vec::new();
        for &index in &self.tour {
            self.crossings(self.traces[index], |other| other > index, &mut found);
            go_on(found.len())?;
            all.extend(found.iter().map(|crossing| (index, *crossing)));
        }
        all.sort_by_key(|(index, _)| *index);
        Ok(all)
    }

    /// Where trace `own`, after a loop, passes within the tolerance of its first or last end.
    pub(crate) fn own_nearest(&self, own: usize, side: usize) -> Option<Nearest> {
        let trace = self.traces[own];
        // It takes three legs to come back.
        trace.legs().nth(2)?;
        let end = trace.ends()[side];
        let end_along = if side == 0 { 0.0 } else { trace.length() };
        let on_leg = |(leg, before): (Segment<2>, f64)| Nearest {
            trace: own,
            distance: leg.distance_to(end),
            along: before + leg.nearest(end) * leg.length(),
        };
        measured_legs(trace)
            .map(on_leg)
            .filter(|nearest| nearest.distance <= self.tolerance)
            .filter(|nearest| (nearest.along - end_along).abs() > LEAST_LOOP * self.tolerance)
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The nearest point of each trace but `own` within `reach` of `point`.
    pub(crate) fn nearest_points(
        &self,
        point: Point<2>,
        own: usize,
        reach: f64,
        found: &mut Vec<Nearest>,
    ) {
        found.clear();
        // Twice the reach, so that rounding in the box cannot lose a leg.
        let around = Bounds::between(point, point).padded(2.0 * reach);
        let diagonal = Segment::between(around.min(), around.max());
        self.grid.near_point(point, reach, |index, leg| {
            if !diagonal.boxes_overlap(leg) {
                return;
            }
            let other = self.legs[index].0 as usize;
            let before = self.legs[index].1;
            if other != own && leg.distance_to(point) <= reach {
                found.push(Nearest {
                    trace: other,
                    distance: leg.distance_to(point),
                    along: before + leg.nearest(point) * leg.length(),
                });
            }
        });
        found
            .sort_unstable_by(|a, b| a.trace.cmp(&b.trace).then(a.distance.total_cmp(&b.distance)));
        found.dedup_by_key(|nearest| nearest.trace);
    }
}
