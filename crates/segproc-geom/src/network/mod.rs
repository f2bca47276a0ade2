//! The planar graph of a trace map: nodes, branches, clusters and likely digitising slips
//! (Sanderson and Nixon 2015).
//!
//! ```
//! use segproc_geom::network::{Network, NodeKind};
//! use segproc_geom::{Observation, Trace};
//!
//! let tee = vec![Trace::straight([0.0, 0.0], [2.0, 0.0])?, Trace::straight([1.0, 0.0], [1.0, 1.0])?];
//! let network = Network::new(&Observation::without_window(tee, 1e-6)?);
//! assert_eq!([NodeKind::Free, NodeKind::Abutting].map(|kind| network.count(kind)), [3, 1]);
//! assert_eq!(network.branches().len(), 3);
//! # Ok::<(), segproc_geom::GeomError>(())
//! ```

mod build;
mod groups;
mod limit;
mod search;
mod slips;

use self::limit::Budget;
pub use self::limit::NetworkError;
pub(crate) use self::slips::{LEAST_COPIED, SHALLOWEST_MISS};
pub use self::slips::{NEAR_MISS, Slip, SlipKind};
use crate::{Observation, Point, Stop, Stopped, Trace, TraceIndex};

/// Nodes and the places that may become them are numbered in 32 bits, and a branch brings at most two.
/// So many branches would take over 200 GB.
const MOST_BRANCHES: usize = 1 << 31;

/// An observation's fragments, split where they cross or abut.
///
/// Junctions within the observation's tolerance of each other along a trace are one node, whose kind
/// follows from the number of branches at it. A trace that crosses itself or ends on itself makes a
/// node as two traces would.
#[derive(Clone, Debug)]
pub struct Network {
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    contacts: Vec<Contact>,
    clusters: Vec<usize>,
    slips: Vec<Slip>,
}

/// What happens at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// I: a trace ends in the open. Two ends that meet in a V are two of these.
    Free,
    /// Y: three branches meet, as where a trace ends on another.
    Abutting,
    /// X: four or more branches meet, as where traces cross.
    Crossing,
    /// E: the window cuts a trace.
    Edge,
}

impl NodeKind {
    /// The customary letter.
    pub fn letter(self) -> &'static str {
        match self {
            Self::Free => "I",
            Self::Abutting => "Y",
            Self::Crossing => "X",
            Self::Edge => "E",
        }
    }
}

/// A place where branches end.
#[derive(Clone, Copy, Debug, PartialEq)]
// Padding would be over a quarter of each of millions.
#[repr(Rust, packed)]
pub struct Node {
    point: Point<2>,
    kind: NodeKind,
}

impl Node {
    /// Where it is.
    pub fn point(&self) -> Point<2> {
        self.point
    }

    /// What happens there.
    pub fn kind(&self) -> NodeKind {
        self.kind
    }
}

/// The part of a fragment between two neighbouring nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    path: Trace<2>,
    fragment: u32,
    nodes: [u32; 2],
}

impl Branch {
    /// The path.
    pub fn path(&self) -> &Trace<2> {
        &self.path
    }

    /// The index of its fragment in the observation.
    pub fn fragment(&self) -> usize {
        self.fragment as usize
    }

    /// The indices in [`Network::nodes`] of its first and last end.
    pub fn nodes(&self) -> [usize; 2] {
        self.nodes.map(|node| node as usize)
    }
}

/// How two fragments, given by their indices in the observation, touch. The two are the same if a
/// fragment meets itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contact {
    /// They cross.
    Crossing([usize; 2]),
    /// The first ends on the second.
    Abutment([usize; 2]),
    /// An end of each meets.
    EndToEnd([usize; 2]),
}

impl Network {
    /// The graph of `observation`, at its tolerance.
    pub fn new(observation: &Observation<2>) -> Self {
        Self::with_stop(observation, Stop::never()).expect("nothing can ask it to stop")
    }

    /// As [`Network::new`], looking at `stop` before each fragment of each long stage.
    ///
    /// # Errors
    /// Fails only if `stop` is requested.
    pub fn with_stop(observation: &Observation<2>, stop: &Stop) -> Result<Self, Stopped> {
        Self::with_limit(observation, usize::MAX, stop).map_err(|_| Stopped)
    }

    /// As [`Network::with_stop`], but gives up early on a network of over `most_branches` branches.
    /// They are counted as one for each fragment, abutment and overlap, and two for each crossing.
    ///
    /// ```
    /// use segproc_geom::network::{Network, NetworkError};
    /// use segproc_geom::{Observation, Stop, Trace};
    ///
    /// let cross = vec![Trace::straight([-1.0, 0.0], [1.0, 0.0])?, Trace::straight([0.0, -1.0], [0.0, 1.0])?];
    /// let seen = Observation::without_window(cross, 1e-6)?;
    /// assert!(Network::with_limit(&seen, 4, Stop::never()).is_ok());
    /// assert_eq!(Network::with_limit(&seen, 3, Stop::never()).err(), Some(NetworkError::TooManyBranches(3)));
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    ///
    /// # Errors
    /// Fails past the limit, or if `stop` is requested.
    pub fn with_limit(
        observation: &Observation<2>,
        most_branches: usize,
        stop: &Stop,
    ) -> Result<Self, NetworkError> {
        stop.check()?;
        let index = TraceIndex::new(
            observation.fragments().iter().map(|fragment| fragment.path()),
            observation.tolerance(),
        );
        let budget = Budget::new(most_branches.min(MOST_BRANCHES), stop);
        let found = search::everywhere(observation.fragments(), &index, &budget)?;
        // The index is as large as the network, and no longer needed.
        drop(index);
        Ok(build::network(observation, found, stop)?)
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The number of nodes of one kind.
    pub fn count(&self, kind: NodeKind) -> usize {
        self.nodes.iter().filter(|node| node.kind == kind).count()
    }

    /// The branches, in the order of their fragments.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Every place where two fragments touch.
    pub fn contacts(&self) -> &[Contact] {
        &self.contacts
    }

    /// For each fragment, the number from 0 of its connected cluster.
    pub fn clusters(&self) -> &[usize] {
        &self.clusters
    }

    /// The places that look like slips in digitising.
    pub fn slips(&self) -> &[Slip] {
        &self.slips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_long_stage_heeds_a_stop() {
        let traces = vec![Trace::straight([0.0, 0.0], [1.0, 0.0]).unwrap()];
        let seen = Observation::without_window(traces, 0.0).unwrap();
        let index = TraceIndex::new(seen.traces(), 0.0);
        let stop = Stop::new();
        assert_eq!(Network::with_stop(&seen, &stop).unwrap().branches().len(), 1);
        stop.request();
        assert_eq!(Network::with_stop(&seen, &stop).err(), Some(Stopped));
        let budget = Budget::new(usize::MAX, &stop);
        assert_eq!(
            search::everywhere(seen.fragments(), &index, &budget).err(),
            Some(Stopped.into())
        );
        assert_eq!(build::network(&seen, search::Found::default(), &stop).err(), Some(Stopped));
    }

    /// The I, Y and X nodes and the branches of one path, which must not depend on its sense.
    fn counts(path: &[[f64; 2]]) -> [usize; 4] {
        let count = |vertices: Vec<&[f64; 2]>| {
            let trace = Trace::new(vertices.into_iter().map(|vertex| Point::from(*vertex)));
            let seen = Observation::without_window(vec![trace.unwrap()], 0.01).unwrap();
            let network = Network::new(&seen);
            let kinds = [NodeKind::Free, NodeKind::Abutting, NodeKind::Crossing];
            let [i, y, x] = kinds.map(|kind| network.count(kind));
            [i, y, x, network.branches().len()]
        };
        let forwards = count(path.iter().collect());
        assert_eq!(count(path.iter().rev().collect()), forwards);
        forwards
    }

    #[test]
    fn a_trace_that_meets_itself_makes_a_node() {
        let curl = |y: f64| counts(&[[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [2.0, 2.0], [2.0, y]]);
        assert_eq!(curl(-1.0), [2, 0, 1, 3]);
        assert_eq!([-0.005, 0.0, 0.005].map(curl), [[1, 1, 0, 2]; 3]);
        assert_eq!(curl(0.5), [2, 0, 0, 1]);
        let through_a_vertex =
            [[0.0, 0.0], [2.0, 0.0], [4.0, 0.0], [2.0, 2.0], [2.0, 0.0], [2.0, -1.0]];
        assert_eq!(counts(&through_a_vertex), [2, 0, 1, 3]);
    }

    #[test]
    fn a_knot_of_the_pen_and_close_vertices_make_none() {
        let knot =
            [[0.0, 0.0], [2.0, 0.0], [1.99, 0.01], [1.99, -1.0], [1.99, -1.001], [1.99, -1.002]];
        assert_eq!(counts(&knot), [2, 0, 0, 1]);
    }

    #[test]
    fn the_limit_counts_crossings_and_abutments() {
        let across = |y: f64| Trace::straight([0.0, y], [4.0, y]).unwrap();
        let up = |x: f64| Trace::straight([x, 1.0], [x, 4.0]).unwrap();
        let mesh = [1.0, 2.0, 3.0].into_iter().flat_map(|at| [across(at), up(at)]).collect();
        let seen = Observation::without_window(mesh, 0.01).unwrap();
        let build = |most| Network::with_limit(&seen, most, Stop::never());
        assert_eq!(build(21).unwrap().branches().len(), 21);
        assert_eq!(build(20).err(), Some(NetworkError::TooManyBranches(20)));
    }
}
