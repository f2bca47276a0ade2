//! What the counts of nodes and branches in an area say about it.

use segproc_geom::network::{Branch, Network, NodeKind};

/// A branch by its two nodes, in either order: I is a free end, and C a Y or an X.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BranchClass {
    /// I-I: both ends are free.
    Isolated,
    /// C-I: one end is.
    DeadEnd,
    /// C-C: neither is.
    Connected,
    /// The window cuts an end, so its class is not known.
    Cut,
}

impl BranchClass {
    /// The class of one of `network`'s branches.
    pub fn of(branch: &Branch, network: &Network) -> Self {
        match branch.nodes().map(|node| network.nodes()[node].kind()) {
            [NodeKind::Edge, _] | [_, NodeKind::Edge] => Self::Cut,
            [NodeKind::Free, NodeKind::Free] => Self::Isolated,
            [NodeKind::Free, _] | [_, NodeKind::Free] => Self::DeadEnd,
            _ => Self::Connected,
        }
    }

    /// The customary letters, or "cut".
    pub fn name(self) -> &'static str {
        match self {
            Self::Isolated => "I-I",
            Self::DeadEnd => "C-I",
            Self::Connected => "C-C",
            Self::Cut => "cut",
        }
    }
}

/// The nodes, branches and length in a map or a part of it, and the measures that Sanderson and Nixon
/// (2015) derive from them. Traces and branches are counted by their true ends, so the window biases
/// none of the measures. Each is `None` where it would divide by zero.
///
/// ```
/// use segproc_est::geom::{Observation, Trace, Window};
/// use segproc_est::network::{BranchClass, Connectivity};
///
/// let cross = vec![Trace::straight([1.0, 2.0], [3.0, 2.0])?, Trace::straight([2.0, 1.0], [2.0, 3.0])?];
/// let seen = Observation::new(cross, &Window::aligned_box([0.0, 0.0], [4.0, 4.0])?);
/// let topology = Connectivity::new(&seen).topology();
/// assert_eq!(topology.branches(BranchClass::DeadEnd), 4);
/// // A length of 4 in an area of 16, in traces of length 2 and branches of length 1.
/// assert_eq!((topology.p22(), topology.b22()), (Some(0.5), Some(0.25)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Topology {
    /// 0 if it is not known.
    area: f64,
    length: f64,
    i: u32,
    y: u32,
    x: u32,
    e: u32,
    /// In the order of the classes.
    branches: [u32; 4],
}

impl Topology {
    pub(super) fn empty(area: f64, length: f64) -> Self {
        Self { area, length, ..Self::default() }
    }

    pub(super) fn add_node(&mut self, kind: NodeKind) {
        *match kind {
            NodeKind::Free => &mut self.i,
            NodeKind::Abutting => &mut self.y,
            NodeKind::Crossing => &mut self.x,
            _ => &mut self.e,
        } += 1;
    }

    pub(super) fn add_branch(&mut self, class: BranchClass) {
        self.branches[class as usize] += 1;
    }

    /// The number of nodes of one kind.
    pub fn nodes(&self, kind: NodeKind) -> usize {
        (match kind {
            NodeKind::Free => self.i,
            NodeKind::Abutting => self.y,
            NodeKind::Crossing => self.x,
            _ => self.e,
        }) as usize
    }

    /// The number of branches of one class. In a cell, these are the branches whose middle it holds.
    pub fn branches(&self, class: BranchClass) -> usize {
        self.branches[class as usize] as usize
    }

    /// `(I + Y)/2`.
    fn trace_count(&self) -> f64 {
        (f64::from(self.i) + f64::from(self.y)) / 2.0
    }

    /// `3Y + 4X`.
    fn joined_branch_ends(&self) -> f64 {
        3.0 * f64::from(self.y) + 4.0 * f64::from(self.x)
    }

    /// `(I + 3Y + 4X)/2`.
    fn branch_count(&self) -> f64 {
        (f64::from(self.i) + self.joined_branch_ends()) / 2.0
    }

    fn connections(&self) -> f64 {
        f64::from(self.y) + f64::from(self.x)
    }

    /// `4(Y + X)/(I + Y)`.
    pub fn connections_per_trace(&self) -> Option<f64> {
        ratio(2.0 * self.connections(), self.trace_count())
    }

    /// `2(3Y + 4X)/(I + 3Y + 4X)`.
    pub fn connections_per_branch(&self) -> Option<f64> {
        ratio(self.joined_branch_ends(), self.branch_count())
    }

    /// `Y/(I + Y)`.
    pub fn abutting_share(&self) -> Option<f64> {
        ratio(f64::from(self.y), 2.0 * self.trace_count())
    }

    /// Y and X nodes per unit area.
    pub fn connection_frequency(&self) -> Option<f64> {
        ratio(self.connections(), self.area)
    }

    /// The dimensionless intensity of traces: length per area times the mean length `2L/(I + Y)`.
    pub fn p22(&self) -> Option<f64> {
        Some(ratio(self.length, self.area)? * ratio(self.length, self.trace_count())?)
    }

    /// The same for branches, whose mean length is `2L/(I + 3Y + 4X)`.
    pub fn b22(&self) -> Option<f64> {
        Some(ratio(self.length, self.area)? * ratio(self.length, self.branch_count())?)
    }
}

fn ratio(amount: f64, base: f64) -> Option<f64> {
    (base > 0.0).then(|| amount / base)
}
