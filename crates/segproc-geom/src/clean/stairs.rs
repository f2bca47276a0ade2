//! Paths that follow the pixels or voxels of an image.
//!
//! Such a path turns sharply, and soon turns back to exactly a direction that it had before. That
//! holds however the image was scaled or turned, and a hand or a smooth curve does not do it.

use crate::{Point, Trace, Vector};

/// About this many paths are looked at. The pixels affect them all alike.
const MOST_PATHS: usize = 5_000;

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

/// Stairs that add this share to a map's length show in an estimate's third digit.
#[doc(hidden)]
pub const LEAST_EXCESS: f64 = 0.01;

/// A step along an axis is at least this share of a pixel. Less is rounding.
const LEAST_STEP: f64 = 0.05;

/// Room for rounding, since a pixel can lie a whole diagonal from the chord.
const MARGIN: f64 = 1.05;

/// The length that stairs of pixels or voxels add, as a share of the length without them; 0 for
/// no paths. Of a large map, it looks at a few thousand that are evenly spaced in its order.
///
/// ```
/// use segproc_geom::Trace;
/// use segproc_geom::clean::excess_of_stairs;
///
/// let corner = |step: u32| [f64::from(step.div_ceil(2)), f64::from(step / 2)].into();
/// let stairs = Trace::<2>::new((0..=16).map(corner))?;
/// assert!((excess_of_stairs([&stairs]) - (2f64.sqrt() - 1.0)).abs() < 1e-12);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
pub fn excess_of_stairs<'a, const D: usize>(
    paths: impl IntoIterator<Item = &'a Trace<D>, IntoIter: ExactSizeIterator>,
) -> f64 {
    let mut drawn = 0.0;
    let mut smooth = 0.0;
    for path in sample(paths.into_iter()) {
        let runs = runs(path);
        drawn += path.length();
        smooth += if are_stairs(&runs) { length_of_chords(&runs) } else { path.length() };
    }
    if drawn > 0.0 { drawn / smooth - 1.0 } else { 0.0 }
}

fn sample<T>(paths: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    let stride = paths.len().div_ceil(MOST_PATHS).max(1);
    paths.step_by(stride)
}

/// A little over the diagonal of the map's pixel, if stairs lengthen it.
pub(super) fn pixel_diagonal<const D: usize>(paths: &[Trace<D>]) -> Option<f64> {
    if excess_of_stairs(paths) < LEAST_EXCESS {
        return None;
    }
    let stairs = sample(paths.iter()).map(runs).filter(|runs| are_stairs(runs));
    // A path's first and last run may have been clipped.
    let inner_steps = |runs: Vec<Run<D>>| (1..runs.len() - 1).map(move |it| runs[it].step());
    let steps: Vec<Vector<D>> = stairs.flat_map(inner_steps).collect();
    let pixel = smallest(steps.iter().map(Vector::norm))?;
    // Voxels may be longer one way. In a turned image the steps along the axes are all shorter.
    let side = |axis: usize| {
        let along = steps.iter().map(|step| step[axis].abs());
        smallest(along.filter(|it| *it > LEAST_STEP * pixel)).map_or(0.0, |it| it.max(pixel))
    };
    Some(MARGIN * Vector::<D>::from_fn(|axis, _| side(axis)).norm())
}

/// The value that a twentieth are below, which a few strays cannot set.
fn smallest(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 20).copied()
}

/// Whether a path on a map of pixels is one of pixels: it climbs in stairs, or is too short for that
/// but has a step within a pixel's `diagonal`.
pub(super) fn has_step<const D: usize>(path: &Trace<D>, diagonal: f64) -> bool {
    let runs = runs(path);
    are_stairs(&runs) || runs.iter().any(|run| run.step().norm() <= diagonal)
}

/// Legs that follow each other in one direction.
struct Run<const D: usize> {
    start: Point<D>,
    end: Point<D>,
    direction: Vector<D>,
}

impl<const D: usize> Run<D> {
    fn step(&self) -> Vector<D> {
        self.end - self.start
    }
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
