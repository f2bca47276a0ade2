//! The one rule for what is a crossing on a digitised map.

mod index;
mod nearest;
mod run;
mod sieve;

use self::index::Filed;
pub use self::index::TraceIndex;
pub(crate) use self::nearest::Nearest;
pub(crate) use self::run::Leg;
use self::run::{Run, runs};
use crate::{Point, Segment, Trace};

/// A trace meets itself only after a loop of this many tolerances. A smaller one is a slip of the pen.
pub(crate) const LEAST_LOOP: f64 = 10.0;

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

/// Each leg with the length of the path before it.
pub(crate) fn measured_legs(trace: &Trace<2>) -> impl Iterator<Item = (Segment<2>, f64)> + '_ {
    trace
        .legs()
        .scan(0.0, |before, leg| Some((leg, std::mem::replace(before, *before + leg.length()))))
}

impl TraceIndex<'_> {
    /// Replaces the contents of `found` by the crossings of `path` with the traces whose index
    /// `among` accepts, in order of that index.
    pub fn crossings(
        &self,
        path: &Trace<2>,
        among: impl Fn(usize) -> bool,
        found: &mut Vec<Crossing>,
    ) {
        found.clear();
        for run in runs(path) {
            self.add_crossings(path, &run, 0, &among, |_| true, found);
        }
        self.merge(found);
    }

    /// [`TraceIndex::crossings`] of the trace at `index` with those after it. Asked of each trace, it
    /// gives every crossing once.
    ///
    /// # Panics
    /// If there is no such trace.
    pub fn later_crossings(&self, index: usize, found: &mut Vec<Crossing>) {
        found.clear();
        for run in self.runs_of(index) {
            self.add_crossings(self.traces[index], &run, index + 1, |_| true, |_| true, found);
        }
        self.merge(found);
    }

    /// Replaces the contents of `found` by the places where trace `own` crosses itself.
    pub(crate) fn own_crossings(&self, own: usize, found: &mut Vec<Crossing>) {
        found.clear();
        // It takes three legs to cross.
        if self.traces[own].legs().nth(2).is_none() {
            return;
        }
        let is_later_leg = |[own, other]: [&Leg; 2]| other.number > own.number + 1;
        for run in self.runs_of(own) {
            self.add_crossings(self.traces[own], &run, own, |it| it == own, is_later_leg, found);
        }
        self.merge(found);
        found
            .retain(|crossing| crossing.along[1] - crossing.along[0] > LEAST_LOOP * self.tolerance);
    }

    /// Adds the crossings of one run of `path` with the traces from `first` on that `among` accepts.
    /// `may_cross` is given a leg of `path` and one that meets it.
    fn add_crossings(
        &self,
        path: &Trace<2>,
        own: &Run,
        first: usize,
        among: impl Fn(usize) -> bool,
        may_cross: impl Fn([&Leg; 2]) -> bool,
        found: &mut Vec<Crossing>,
    ) {
        self.runs_near(own.thick(), first, among, |filed, other| {
            self.crossings_of_runs(path, own, filed, other, &may_cross, |it| found.push(it));
        });
    }

    /// Sorts one path's crossings, and leaves one of those that coincide.
    fn merge(&self, found: &mut Vec<Crossing>) {
        found
            .sort_unstable_by(|a, b| a.other.cmp(&b.other).then(a.along[0].total_cmp(&b.along[0])));
        found.dedup_by(|next, last| {
            next.other == last.other && (next.point - last.point).norm() <= self.tolerance
        });
    }

    /// Visits the crossings of a run of `path` with one of the index.
    #[inline]
    fn crossings_of_runs(
        &self,
        path: &Trace<2>,
        own: &Run,
        filed: &Filed,
        other: &Run,
        may_cross: impl Fn([&Leg; 2]) -> bool,
        mut visit: impl FnMut(Crossing),
    ) {
        let own_legs = own.legs_near(other);
        if own_legs.is_empty() {
            return;
        }
        for other_leg in other.legs_near(own) {
            for own_leg in own_legs {
                let meeting = own.segment(own_leg).crossing(&other.segment(other_leg));
                let Some(fraction) = meeting else { continue };
                let legs = [&own.leg(own_leg), &other.leg(other_leg)];
                let trace = filed.trace as usize;
                let other_ends = match filed.is_whole_trace {
                    true => [other.chord().start(), other.chord().end()],
                    false => self.traces[trace].ends(),
                };
                if may_cross(legs)
                    && let Some(crossing) =
                        self.crossing(legs, fraction, [path.ends(), other_ends], trace)
                {
                    visit(crossing);
                }
            }
        }
    }

    /// Replaces the contents of `found` by the indices of the traces that `path` crosses, in order.
    ///
    /// It is quicker than [`TraceIndex::crossings`], since it seldom needs to find the places.
    pub fn crossed_by(&self, path: &Trace<2>, found: &mut Vec<usize>) {
        found.clear();
        for own in runs(path) {
            let visit = |filed: &Filed, other: &Run| {
                if own.thick().surely_crosses(other.thick(), self.tolerance) {
                    found.push(filed.trace as usize);
                } else {
                    let keep = |crossing: Crossing| found.push(crossing.other);
                    self.crossings_of_runs(path, &own, filed, other, |_| true, keep);
                }
            };
            self.runs_near(own.thick(), 0, |_| true, visit);
        }
        found.sort_unstable();
        found.dedup();
    }

    /// The crossing with trace `other` where two legs meet, at `fraction` of the first. `None` if one
    /// of their traces, which have these `ends`, just stops there.
    fn crossing(
        &self,
        legs: [&Leg; 2],
        fraction: f64,
        ends: [[Point<2>; 2]; 2],
        other: usize,
    ) -> Option<Crossing> {
        let [first, second] = legs.map(|leg| &leg.segment);
        let point = first.at(fraction);
        // At a shallow angle, an end can be on the other trace yet far from the meeting.
        let stops_here = |ends: &[Point<2>; 2], own: &Segment<2>, host: &Segment<2>| {
            let is_end_of_leg = |end: &Point<2>| *end == own.start() || *end == own.end();
            ends.iter().any(|end| {
                (end - point).norm_squared() <= self.tolerance.powi(2)
                    || (is_end_of_leg(end) && host.distance_to(*end) <= self.tolerance)
            })
        };
        if stops_here(&ends[0], first, second) || stops_here(&ends[1], second, first) {
            return None;
        }
        let sine = first.vector().perp(&second.vector()).abs() / (first.length() * second.length());
        let along = [
            legs[0].before + fraction * first.length(),
            legs[1].before + (point - second.start()).norm(),
        ];
        Some(Crossing { other, point, sine, along })
    }

    /// Every crossing among the indexed traces once, with the index of the earlier trace.
    pub fn all_crossings(&self) -> Vec<(usize, Crossing)> {
        let mut all = Vec::new();
        let mut found = Vec::new();
        for &index in &self.tour {
            self.later_crossings(index, &mut found);
            all.extend(found.iter().map(|crossing| (index, *crossing)));
        }
        all.sort_by_key(|(index, _)| *index);
        all
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Vector;

    /// Walks of every kind from straight to tangled, far from the origin.
    fn walks(rng: &mut ChaCha8Rng) -> Vec<Trace<2>> {
        let turn: f64 = [0.05, 0.5, 3.0][rng.random_range(0..3)];
        let walk = |_| {
            let mut point =
                Point::<2>::new(7e6, 0.0) + Vector::from_fn(|_, _| 9.0 * rng.random::<f64>());
            let mut angle: f64 = rng.random_range(0.0..7.0);
            let count = [2, 3, 9, 40][rng.random_range(0..4)];
            let step = |_| {
                angle += rng.random_range(-turn..turn);
                point += Vector::<2>::new(angle.cos(), angle.sin()) * rng.random::<f64>();
                point
            };
            Trace::new((0..count).map(step)).unwrap()
        };
        (0..40).map(walk).collect()
    }

    #[test]
    fn a_bulge_is_found_far_from_every_chord() {
        let arch = Trace::new([[0.0, 0.0], [1.0, 9.0], [2.0, 0.0]].map(Point::from)).unwrap();
        let short = |k: i32| Trace::straight([f64::from(k), 0.0], [f64::from(k), 0.1]).unwrap();
        let traces: Vec<Trace<2>> = [arch].into_iter().chain((3..400).map(short)).collect();
        // It crosses the tip, and is far to the right at the height of the chords.
        let slant = Trace::straight([0.0, 8.6], [399.0, -31.3]).unwrap();
        let mut found = Vec::new();
        TraceIndex::new(&traces, 1e-9).crossings(&slant, |other| other == 0, &mut found);
        assert_eq!(found.len(), 2);
    }

    #[test]
    fn the_runs_find_what_a_search_of_all_legs_does() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut crossings = 0;
        for _ in 0..30 {
            let traces = walks(&mut rng);
            // The tolerance only merges the copies of a crossing that is found twice.
            let index = TraceIndex::new(&traces, 1e-9);
            let mut found = Vec::new();
            let mut near = Vec::new();
            for (own, path) in traces.iter().enumerate() {
                let others = || traces.iter().enumerate().filter(|(other, _)| *other != own);
                let meetings = |(other, trace): (usize, &Trace<2>)| {
                    let met = |leg: Segment<2>| trace.legs().filter(|it| it.meets(&leg)).count();
                    std::iter::repeat_n(other, path.legs().map(met).sum())
                };
                index.crossings(path, |other| other != own, &mut found);
                assert!(found.iter().map(Crossing::other).eq(others().flat_map(meetings)));
                crossings += found.len();

                found.retain(|crossing| crossing.other > own);
                let mut later = Vec::new();
                index.later_crossings(own, &mut later);
                assert_eq!(later, found);

                let moved = path.moved(Vector::<2>::new(0.3, 0.2)).unwrap();
                let mut crossed = Vec::new();
                index.crossed_by(&moved, &mut crossed);
                let is_met =
                    |trace: &Trace<2>| trace.legs().any(|a| moved.legs().any(|b| a.meets(&b)));
                assert!(
                    crossed.into_iter().eq((0..traces.len()).filter(|it| is_met(&traces[*it])))
                );

                let [end, _] = path.ends();
                let is_near =
                    |trace: &Trace<2>| trace.legs().any(|leg| leg.distance_to(end) <= 0.3);
                let expected = others().filter(|(_, trace)| is_near(trace)).map(|(other, _)| other);
                index.nearest_points(end, own, 0.3, &mut near);
                assert!(near.iter().map(|it| it.trace).eq(expected));
            }
        }
        assert!(crossings > 1000);
    }
}
