//! The traces that an end lies on, or just misses.

use super::{LEAST_LOOP, Leg, TraceIndex, measured_legs};
use crate::{Point, Segment};

/// The point of one trace that is nearest to a given place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nearest {
    pub(crate) trace: usize,
    pub(crate) distance: f64,
    /// The length of the trace before the point.
    pub(crate) along: f64,
}

impl TraceIndex<'_> {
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
        let dot = Segment::between(point, point);
        self.legs_near(
            &dot,
            reach,
            |other| other != own,
            |trace, Leg { segment, before, .. }| {
                let distance = segment.distance_to(point);
                if distance <= reach {
                    let along = before + segment.nearest(point) * segment.length();
                    found.push(Nearest { trace, distance, along });
                }
            },
        );
        found
            .sort_unstable_by(|a, b| a.trace.cmp(&b.trace).then(a.distance.total_cmp(&b.distance)));
        found.dedup_by_key(|nearest| nearest.trace);
    }
}
