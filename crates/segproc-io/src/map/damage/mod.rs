//! Signs that a map's features are not its traces, as other programs often leave them.
//!
//! The cure for all is `segproc_geom::clean`, which each front end names in its own way.

mod meetings;

use segproc_geom::clean::{LEAST_EXCESS, excess_of_stairs};
use segproc_geom::{Fragment, Observation};

use self::meetings::Meetings;
use crate::{ReadWarning, ReadWarningKind};

/// The share of copies that shows in an estimate's third digit. Published maps have up to 0.1%.
const LEAST_COPIES: f64 = 0.01;

/// The share of true ends that run on through a junction. Chance gives next to none.
const LEAST_SPLIT: f64 = 0.05;

/// The share of true ends that just one other trace carries on. On published maps up to 16% meet
/// another end.
const LEAST_EXPLODED: f64 = 0.2;

/// Fewer ends than two crossings or four joints have are no sign of how the map was made.
const LEAST_ENDS: usize = 8;

/// A warning for each kind of damage that is common enough to change an answer.
pub(super) fn warnings<const D: usize>(observation: &Observation<D>) -> Vec<ReadWarning> {
    let meetings = Meetings::of(observation);
    [duplicates(&meetings), pieces(&meetings), pixel_paths(observation)]
        .into_iter()
        .flatten()
        .collect()
}

fn duplicates(meetings: &Meetings) -> Option<ReadWarning> {
    let share = meetings.copies as f64 / meetings.ends as f64;
    (share >= LEAST_COPIES).then(|| {
        let message = format!(
            "{:.0}% of the traces duplicate another, so intensities and counts come out too high and intervals too narrow",
            100.0 * share
        );
        ReadWarning::new(ReadWarningKind::DuplicateTraces, message)
    })
}

fn pieces(meetings: &Meetings) -> Option<ReadWarning> {
    let share = |ends: usize| ends as f64 / meetings.true_ends as f64;
    let is_common = |ends: usize, least: f64| ends >= LEAST_ENDS && share(ends) >= least;
    let cause = if is_common(meetings.through_junctions, LEAST_SPLIT) {
        "split at their crossings"
    } else if is_common(meetings.end_to_end, LEAST_EXPLODED) {
        "exploded into their legs"
    } else {
        return None;
    };
    let message = format!(
        "at {:.0}% of the ends another trace carries on end to end, as if the traces were {cause}; each piece counts as a trace, so lengths come out too short, counts too high and intervals too narrow",
        100.0 * share(meetings.through_junctions + meetings.end_to_end)
    );
    Some(ReadWarning::new(ReadWarningKind::TracesInPieces, message))
}

fn pixel_paths<const D: usize>(observation: &Observation<D>) -> Option<ReadWarning> {
    let excess = excess_of_stairs(observation.fragments().iter().map(Fragment::path));
    (excess >= LEAST_EXCESS).then(|| {
        let message = format!(
            "the traces climb in stairs, as if drawn pixel by pixel, which adds about {:.0}% to their length and makes one crossing count as several",
            100.0 * excess
        );
        ReadWarning::new(ReadWarningKind::PixelPaths, message)
    })
}

#[cfg(test)]
mod tests;
