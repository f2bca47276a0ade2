//! Mending a digitised map, so that each of its lines is one trace and ends where it was meant to.
//!
//! ```
//! use segproc_geom::clean::{ChangeKind, Cleaned, Steps};
//! use segproc_geom::{Observation, Stop, Trace};
//!
//! // One trace in two pieces, of which the second is drawn twice.
//! let piece = |from: f64, to: f64| Trace::straight([from, 0.0], [to, 0.0]);
//! let drawn = vec![piece(0.0, 1.0)?, piece(1.0, 3.0)?, piece(3.0, 1.0)?];
//! let seen = Observation::without_window(drawn, 1e-6)?;
//! let cleaned = Cleaned::new(&seen, &Steps::default(), |_| 0, Stop::never())?;
//! assert_eq!(cleaned.traces(), [Trace::new([[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]].map(Into::into))?]);
//! assert_eq!([ChangeKind::Duplicate, ChangeKind::Join].map(|kind| cleaned.count(kind)), [1, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod draft;
mod duplicates;
mod ends;
mod join;
mod snap;
mod stairs;
mod straighten;
#[cfg(test)]
mod tests;

use self::draft::{Draft, NearMisses};
use self::duplicates::Extent;
pub use self::stairs::{LEAST_EXCESS, excess_of_stairs};
use crate::{Bounds, Observation, Point, Stop, Stopped, Trace, Window};

/// One step can make work for another, so they are repeated. Maps settle in two to five rounds.
const MOST_ROUNDS: usize = 30;

/// What cleaning may change. Start from `default()` and set fields.
///
/// A limit of 0 turns its step off, and so does one that is negative or NaN.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Steps {
    /// Keeps traces that lie wholly along another.
    pub keep_duplicates: bool,
    /// The greatest turn, in radians, between pieces that are joined. By default it is 20° at a
    /// junction and 1° where only two ends meet; on a map that is in pieces, 45° and 80°.
    pub join_angle: Option<f64>,
    /// The widest gap between pieces that are joined; by default, and at least, the tolerance.
    pub join_gap: Option<f64>,
    /// How far straightening may move a path. By default only paths of pixels are straightened, by a
    /// pixel's diagonal.
    pub straighten: Option<f64>,
    /// A free end this near another trace is moved onto it, in the plane. By default it is 10
    /// tolerances, if more ends lie on or near traces than chance would put there.
    pub snap: Option<f64>,
    /// A free end this near the window's boundary is extended to it. By default it is 10
    /// tolerances, if more ends lie there than chance would give.
    pub extend: Option<f64>,
    /// Works at the default tolerance of the traces as they become, and not at the observation's. They
    /// are then still clean when they are next read.
    pub default_tolerance: bool,
}

/// What was done at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A trace that lay wholly along another was removed.
    Duplicate,
    /// Two pieces became one trace.
    Join,
    /// A path lost the vertices of its stairs.
    Straightened,
    /// An end was extended to another trace.
    Undershoot,
    /// An end was cut back to the trace that it had just crossed.
    Overshoot,
    /// An end was extended to the window's boundary.
    Extended,
}

impl ChangeKind {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Duplicate => "duplicate",
            Self::Join => "join",
            Self::Straightened => "straightened",
            Self::Undershoot => "undershoot",
            Self::Overshoot => "overshoot",
            Self::Extended => "extended",
        }
    }
}

/// One change to a map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change<const D: usize> {
    kind: ChangeKind,
    point: Point<D>,
    trace: usize,
    other: Option<usize>,
    added_length: f64,
}

impl<const D: usize> Change<D> {
    /// What was done.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// Where to look.
    pub fn point(&self) -> Point<D> {
        self.point
    }

    /// The index in the observation of the trace that was changed; of its longest piece, once it has
    /// been joined.
    pub fn trace(&self) -> usize {
        self.trace
    }

    /// The trace that it repeated, was joined to, or now ends on, numbered as in [`Change::trace`].
    pub fn other(&self) -> Option<usize> {
        self.other
    }

    /// The length that the map gained by it, which is negative for a loss.
    pub fn added_length(&self) -> f64 {
        self.added_length
    }
}

/// A map's traces after cleaning, with a record of each change.
#[derive(Clone, Debug)]
pub struct Cleaned<const D: usize> {
    traces: Vec<Trace<D>>,
    sources: Vec<Vec<usize>>,
    changes: Vec<Change<D>>,
    tolerance: f64,
    left: NearMisses,
    is_settled: bool,
}

impl<const D: usize> Cleaned<D> {
    /// Cleans all the observation's traces, whole and in their order, whether or not they meet its
    /// window. Pieces are joined only if `set_of` gives their indices the same number.
    ///
    /// The steps are repeated until none changes anything, so cleaning the result does nothing.
    ///
    /// # Errors
    /// Fails only if `stop` is requested.
    pub fn new(
        observation: &Observation<D>,
        steps: &Steps,
        set_of: impl Fn(usize) -> usize,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut draft = Draft::new(observation, set_of, stop);
        let mut is_settled = false;
        for _ in 0..MOST_ROUNDS {
            if steps.default_tolerance {
                draft.tolerance = default_tolerance(&draft.paths, observation.window());
            }
            let before = draft.changes.len();
            take_steps(&mut draft, steps)?;
            is_settled = draft.changes.len() == before;
            if is_settled {
                break;
            }
        }
        Ok(draft.finish(is_settled))
    }

    /// The traces.
    pub fn traces(&self) -> &[Trace<D>] {
        &self.traces
    }

    /// For each trace, the indices in the observation of the pieces that make it, the longest first.
    pub fn sources(&self) -> &[Vec<usize>] {
        &self.sources
    }

    /// The changes, in the order in which they were made.
    pub fn changes(&self) -> &[Change<D>] {
        &self.changes
    }

    /// The number of changes of one kind.
    pub fn count(&self, kind: ChangeKind) -> usize {
        self.changes.iter().filter(|change| change.kind == kind).count()
    }

    /// The tolerance of the last round.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The number of ends that just miss a trace, and were left because chance explains them.
    pub fn left_near_traces(&self) -> usize {
        self.left.of_traces
    }

    /// The number of ends that just miss the boundary, and were left because chance explains them.
    pub fn left_near_boundary(&self) -> usize {
        self.left.of_boundary
    }

    /// False if the steps were still making work for each other when they were given up.
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }
}

/// One round. Stairs hide a piece's direction, so they go before the joins. A short piece at a
/// shallow crossing lies along the other trace, so such parts are removed only after them.
fn take_steps<const D: usize>(draft: &mut Draft<D>, steps: &Steps) -> Result<(), Stopped> {
    let before = draft.changes.len();
    if !steps.keep_duplicates {
        duplicates::remove(draft, Extent::Whole)?;
    }
    straighten::straighten(draft, steps.straighten)?;
    join::join(draft, steps.join_angle, steps.join_gap)?;
    // Moving an end is a guess, so it waits until the traces and their tolerance are known.
    if draft.changes.len() > before {
        return Ok(());
    }
    if !steps.keep_duplicates {
        duplicates::remove(draft, Extent::Part)?;
    }
    draft.left.of_traces = snap::to_traces(draft, steps.snap)?;
    draft.left.of_boundary = snap::to_boundary(draft, steps.extend)?;
    Ok(())
}

fn default_tolerance<const D: usize>(paths: &[Trace<D>], window: Option<&Window<D>>) -> f64 {
    let legs = paths.iter().map(Trace::legs);
    match window {
        Some(window) => window.tolerance_for(legs).max(window.resolution()),
        None => {
            let extent = paths.iter().map(Trace::bounds).reduce(Bounds::union);
            extent.map_or(0.0, |extent| extent.tolerance_for(legs))
        }
    }
}
