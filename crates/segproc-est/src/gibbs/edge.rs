//! How a map's traces meet its boundary, which a simulation of it must copy.

use segproc_geom::Observation;

use crate::lengths::LengthSample;

/// Halfway between all the expected cut ends and half of them.
const FED_SHARE: f64 = 0.75;

/// Halfway between half of the expected cut ends and none.
const HELD_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    /// The map is cut from a larger pattern, and has all the cut ends that the edge check expects.
    Fed,
    /// Centres are inside and ends may stick out, which gives about half of them.
    Free,
    /// Traces stay inside, as a cell's fibres do, which gives none.
    Held,
}

impl Edge {
    /// The kind whose share of cut ends is nearest to the map's.
    pub(super) fn of(observation: &Observation<2>) -> Self {
        let check = LengthSample::new(observation).and_then(|sample| sample.edge_check());
        match check.map(|check| check.cut_ends() as f64 / check.expected()) {
            Ok(share) if share > FED_SHARE => Self::Fed,
            Ok(share) if share < HELD_SHARE => Self::Held,
            _ => Self::Free,
        }
    }
}

/// Whether a simulation of this map should let segments come in from outside its window.
///
/// A stationary pattern has all the cut ends that the [edge check](LengthSample::edge_check) expects,
/// and one whose centres lie in the window about half. This says whether the map is nearer the first.
pub fn is_fed_from_outside(observation: &Observation<2>) -> bool {
    Edge::of(observation) == Edge::Fed
}
