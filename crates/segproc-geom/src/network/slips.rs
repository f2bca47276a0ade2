//! Places where the drawing probably differs from what was meant.

use crate::crossings::Nearest;
use crate::{Fragment, Point, Segment, TraceIndex};

/// An end this many tolerances from a trace was probably meant to be on it.
#[doc(hidden)]
pub const NEAR_MISS: f64 = 10.0;

/// The way along a trace to one that it misses is at most this many times the gap, as at 11.5°.
pub(crate) const SHALLOWEST_MISS: f64 = 5.0;

/// A copy repeats this share of its original, which leaves room for ends that were redrawn.
pub(crate) const LEAST_COPIED: f64 = 0.95;

/// Traces that run together for this many tolerances are more than a shallow junction.
const LEAST_OVERLAP: f64 = 50.0;

/// What seems to have gone wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SlipKind {
    /// A free end stops within 10 tolerances of another trace.
    Undershoot,
    /// A free end is within 10 tolerances of a trace that it has crossed.
    Overshoot,
    /// Two traces coincide over at least 95% of the length of each.
    Duplicate,
    /// Two traces run together for 50 tolerances, or half the length of the shorter.
    Overlap,
    /// Two ends meet, and perhaps belong to one trace.
    VNode,
}

impl SlipKind {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Undershoot => "undershoot",
            Self::Overshoot => "overshoot",
            Self::Duplicate => "duplicate",
            Self::Overlap => "overlap",
            Self::VNode => "v-node",
        }
    }
}

/// A likely slip between two fragments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slip {
    kind: SlipKind,
    point: Point<2>,
    fragments: [usize; 2],
}

impl Slip {
    /// What seems to have gone wrong.
    pub fn kind(&self) -> SlipKind {
        self.kind
    }

    /// Where to look.
    pub fn point(&self) -> Point<2> {
        self.point
    }

    /// The indices of the two fragments in the observation. For a miss, the first has the end.
    pub fn fragments(&self) -> [usize; 2] {
        self.fragments
    }
}

/// Adds the slip, if any, at a true `end` of fragment `own`. `near` has the fragments within
/// [`NEAR_MISS`] tolerances of it, and `slips` those of `own` so far.
pub(super) fn find_at_end(
    fragments: &[Fragment<2>],
    index: &TraceIndex,
    own: usize,
    end: Point<2>,
    near: &[Nearest],
    slips: &mut Vec<Slip>,
) {
    let tolerance = index.tolerance;
    let nearest = near.iter().min_by(|a, b| a.distance.total_cmp(&b.distance));
    let Some(&Nearest { trace: other, distance, along }) = nearest else { return };
    let kind = if distance > tolerance {
        let mut crossings = Vec::new();
        // A long host may have thousands of near misses, so the search is along the simpler path.
        let mut pair = [own, other];
        pair.sort_by_key(|number| fragments[*number].path().vertices().len());
        index.crossings(fragments[pair[0]].path(), |it| it == pair[1], &mut crossings);
        let reach = SHALLOWEST_MISS * NEAR_MISS * tolerance;
        let has_crossed = crossings.iter().any(|crossing| (crossing.point() - end).norm() <= reach);
        if has_crossed { SlipKind::Overshoot } else { SlipKind::Undershoot }
    } else {
        let ends_meet = near.iter().filter(|host| host.distance <= tolerance).count() == 1
            && along.min(fragments[other].length() - along) <= tolerance;
        if !ends_meet || other < own || slips.iter().any(|slip| slip.fragments[1] == other) {
            return;
        }
        SlipKind::VNode
    };
    slips.push(Slip { kind, point: end, fragments: [own, other] });
}

/// The part of one of our legs that runs beside a leg of another fragment.
struct Stretch {
    other: usize,
    other_leg: usize,
    own_leg: usize,
    part: Segment<2>,
}

/// Adds the duplicates and overlaps between fragment `own` and later ones.
pub(super) fn find_overlaps(
    fragments: &[Fragment<2>],
    index: &TraceIndex,
    own: usize,
    slips: &mut Vec<Slip>,
) {
    let mut stretches = Vec::new();
    for (own_leg, leg) in fragments[own].path().legs().enumerate() {
        index.legs_near(
            &leg,
            index.tolerance,
            |other| other > own,
            |other, near| {
                if let Some(part) = shared_stretch(&leg, &near.segment, index.tolerance) {
                    stretches.push(Stretch { other, other_leg: near.number, own_leg, part });
                }
            },
        );
    }
    stretches.sort_unstable_by_key(|stretch| (stretch.other, stretch.other_leg, stretch.own_leg));
    stretches.dedup_by_key(|stretch| (stretch.other, stretch.other_leg, stretch.own_leg));
    for shared in stretches.chunk_by(|a, b| a.other == b.other) {
        let other = shared[0].other;
        let length = shared.iter().map(|stretch| stretch.part.length()).sum::<f64>();
        let a = fragments[own].length();
        let b = fragments[other].length();
        if length > (LEAST_OVERLAP * index.tolerance).min(a.min(b) / 2.0).max(2.0 * index.tolerance)
        {
            let kind = if length >= LEAST_COPIED * a.max(b) {
                SlipKind::Duplicate
            } else {
                SlipKind::Overlap
            };
            slips.push(Slip {
                kind,
                point: shared[shared.len() / 2].part.centre(),
                fragments: [own, other],
            });
        }
    }
}

/// The part of `leg` beside `other`, if all of it is within `tolerance` of that.
fn shared_stretch(leg: &Segment<2>, other: &Segment<2>, tolerance: f64) -> Option<Segment<2>> {
    let ends = [other.start(), other.end()].map(|end| leg.at(leg.nearest(end)));
    Segment::new(ends[0], ends[1])
        .ok()
        .filter(|_| ends.iter().all(|end| other.distance_to(*end) <= tolerance))
}
