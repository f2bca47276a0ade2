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
mod slips;

pub use self::slips::{Slip, SlipKind};
use crate::{Observation, Point, Stop, Stopped, Trace, TraceIndex};

/// An observation's fragments, split where they cross or abut.
///
/// Junctions within the observation's tolerance of each other along a trace are one node, whose kind
/// follows from the number of branches at it. A trace's meetings with itself make no node.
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
    fragment: usize,
    nodes: [usize; 2],
}

impl Branch {
    /// The path.
    pub fn path(&self) -> &Trace<2> {
        &self.path
    }

    /// The index of its fragment in the observation.
    pub fn fragment(&self) -> usize {
        self.fragment
    }

    /// The indices in [`Network::nodes`] of its first and last end.
    pub fn nodes(&self) -> [usize; 2] {
        self.nodes
    }
}

/// How two fragments, given by their indices in the observation, touch.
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
        stop.check()?;
        let index = TraceIndex::new(
            observation.fragments().iter().map(|fragment| fragment.path()),
            observation.tolerance(),
        );
        build::network(observation.fragments(), &index, stop)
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
        assert_eq!(index.all_crossings_until(&stop), Err(Stopped));
        assert_eq!(slips::find(seen.fragments(), &index, &[], &stop), Err(Stopped));
    }
}
