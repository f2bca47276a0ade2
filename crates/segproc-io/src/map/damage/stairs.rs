//! Paths that follow the pixels or voxels of an image.
//!
//! Such a path turns sharply, and soon turns back to exactly a direction that it had before. That
//! holds however the image was scaled or turned, and a hand or a smooth curve does not do it.

use segproc_geom::{Fragment, Point, Trace, Vector};

/// About this many fragments are looked at. The pixels affect them all alike.
const MOST_FRAGMENTS: usize = 5_000;

/// The cosine of 1°, within which directions are the same but for rounding.
const SAME: f64 = 0.999_85;

/// The cosine of 15°. Steps between neighbouring voxels differ by 35° or more, and by less only if
/// the voxels are long.
const SHARP: f64 = 0.966;

/// A straight line through voxels takes steps of three kinds, so one returns within this many runs.
const MEMORY: usize = 3;

/// Fewer steps than this may be true jogs in a fracture.
const LEAST_STEPS: usize = 4;

/// A chord over this many runs is within about 1% of the line that the pixels stand for.
const RUNS_IN_CHORD: usize = 8;

/// The length that stairs add, as a share of the length without them.
pub(super) fn excess_length<const D: usize>(fragments: &[Fragment<D>]) -> f64 {
    let stride = fragments.len().div_ceil(MOST_FRAGMENTS).max(1);
    let mut drawn = 0.0;
    let mut smooth = 0.0;
    for fragment in fragments.iter().step_by(stride) {
        let runs = runs(fragment.path());
        drawn += fragment.length();
        smooth += if are_stairs(&runs) { length_of_chords(&runs) } else { fragment.length() };
    }
    drawn / smooth - 1.0
}

/// Legs that follow each other in one direction.
struct Run<const D: usize> {
    start: Point<D>,
    end: Point<D>,
    direction: Vector<D>,
}

fn runs<const D: usize>(path: &Trace<D>) -> Vec<Run<D>> {
    let mut runs: Vec<Run<D>> = Vec::new();
    for leg in path.legs() {
        let direction = leg.vector().normalize();
        match runs.last_mut() {
            Some(run) if run.direction.dot(&direction) >= SAME => run.end = leg.end(),
            _ => runs.push(Run { start: leg.start(), end: leg.end(), direction }),
        }
    }
    runs
}

/// Whether most of the runs turn sharply back to a recent direction.
fn are_stairs<const D: usize>(runs: &[Run<D>]) -> bool {
    let is_step = |index: &usize| {
        let cosine = |earlier: &Run<D>| earlier.direction.dot(&runs[*index].direction);
        let recent = &runs[index.saturating_sub(MEMORY)..*index];
        cosine(&runs[index - 1]) <= SHARP && recent.iter().any(|run| cosine(run) >= SAME)
    };
    let steps = (1..runs.len()).filter(is_step).count();
    steps >= LEAST_STEPS && 2 * steps >= runs.len()
}

fn length_of_chords<const D: usize>(runs: &[Run<D>]) -> f64 {
    let chord = |runs: &[Run<D>]| (runs[runs.len() - 1].end - runs[0].start).norm();
    runs.chunks(RUNS_IN_CHORD).map(chord).sum()
}
