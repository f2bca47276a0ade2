//! How well a trace map is connected, and where it is dense.

mod beyond;
mod branch_lengths;
mod grid;
mod topology;

use segproc_geom::network::{Contact, Network, NetworkError};
use segproc_geom::{Fragment, GeomError, Observation, Stop, Window};

pub use self::branch_lengths::BranchLengths;
pub use self::grid::{Cell, IntensityGrid};
pub use self::topology::{BranchClass, Topology};
use crate::EstimateError;

/// The connectivity of a trace map (Sanderson and Nixon 2015).
///
/// ```
/// use segproc_est::geom::{Observation, Trace};
/// use segproc_est::network::Connectivity;
///
/// let cross = vec![Trace::straight([-1.0, 0.0], [1.0, 0.0])?, Trace::straight([0.0, -1.0], [0.0, 1.0])?];
/// let observation = Observation::without_window(cross, 1e-6)?;
/// let connectivity = Connectivity::new(&observation);
/// assert_eq!(connectivity.connections_per_trace(), Some(1.0));
/// assert_eq!(connectivity.cluster_lengths(), [4.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Connectivity<'a> {
    observation: &'a Observation<2>,
    network: Network,
}

/// How often the traces of each set meet those of each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relations {
    abutments: Vec<Vec<usize>>,
    crossings: Vec<Vec<usize>>,
}

impl Relations {
    /// Entry `[a][b]` counts the ends of set `a` that stop on set `b`, which suggests that `a` is the younger.
    pub fn abutments(&self) -> &[Vec<usize>] {
        &self.abutments
    }

    /// Entry `[a][b]` counts the crossings between the two sets.
    pub fn crossings(&self) -> &[Vec<usize>] {
        &self.crossings
    }
}

impl<'a> Connectivity<'a> {
    /// Builds the graph of `observation`.
    pub fn new(observation: &'a Observation<2>) -> Self {
        Self { observation, network: Network::new(observation) }
    }

    /// As [`Connectivity::new`], but ends early if `stop` is requested.
    ///
    /// # Errors
    /// Fails only with [`EstimateError::Stopped`].
    pub fn with_stop(observation: &'a Observation<2>, stop: &Stop) -> Result<Self, EstimateError> {
        Ok(Self { observation, network: Network::with_stop(observation, stop)? })
    }

    /// As [`Connectivity::with_stop`], with the limit of [`Network::with_limit`].
    ///
    /// # Errors
    /// Fails past the limit, or if `stop` is requested.
    pub fn with_limit(
        observation: &'a Observation<2>,
        most_branches: usize,
        stop: &Stop,
    ) -> Result<Self, NetworkError> {
        Ok(Self { observation, network: Network::with_limit(observation, most_branches, stop)? })
    }

    /// The nodes, branches and slips.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The same, for keeping after the observation is gone.
    pub fn into_network(self) -> Network {
        self.network
    }

    /// The counts and measures of the whole map. Those that need an area need a window.
    pub fn topology(&self) -> Topology {
        let area = self.observation.window().map_or(0.0, Window::size);
        let length = self.observation.fragments().iter().map(Fragment::length).sum();
        let mut topology = Topology::empty(area, length);
        self.network.nodes().iter().for_each(|node| topology.add_node(node.kind()));
        for branch in self.network.branches() {
            topology.add_branch(BranchClass::of(branch, &self.network));
        }
        topology
    }

    /// `4(Y + X)/(I + Y)`. Counting by true ends makes it free of the window's bias.
    pub fn connections_per_trace(&self) -> Option<f64> {
        self.topology().connections_per_trace()
    }

    /// `2(3Y + 4X)/(I + 3Y + 4X)`: 0 for isolated traces, and 2 if no branch has a free end.
    pub fn connections_per_branch(&self) -> Option<f64> {
        self.topology().connections_per_branch()
    }

    /// The share `Y/(I + Y)` of true ends that stop on another trace.
    pub fn abutting_share(&self) -> Option<f64> {
        self.topology().abutting_share()
    }

    /// The visible length of each connected cluster, greatest first. A lone fragment is a cluster.
    pub fn cluster_lengths(&self) -> Vec<f64> {
        let clusters = self.network.clusters();
        let mut lengths = vec![0.0; clusters.iter().max().map_or(0, |last| last + 1)];
        for (cluster, fragment) in clusters.iter().zip(self.observation.fragments()) {
            lengths[*cluster] += fragment.length();
        }
        lengths.sort_by(|a, b| b.total_cmp(a));
        lengths
    }

    /// The branches as an observation of their own, for [`crate::lengths`].
    ///
    /// # Errors
    /// Does not fail, since the tolerance is that of a valid observation.
    pub fn branches(&self) -> Result<Observation<2>, GeomError> {
        self.seen(self.network.branches())
    }

    /// Which of `sets` sets abut and cross which. `set_of` gives a fragment's set from its index.
    ///
    /// ```
    /// use segproc_est::geom::{Observation, Trace};
    /// use segproc_est::network::Connectivity;
    ///
    /// // The second trace stops on the first, and each is a set.
    /// let tee = vec![Trace::straight([0.0, 0.0], [2.0, 0.0])?, Trace::straight([1.0, 0.0], [1.0, 1.0])?];
    /// let seen = Observation::without_window(tee, 1e-6)?;
    /// assert_eq!(Connectivity::new(&seen).relations(2, Some).abutments(), [[0, 0], [1, 0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn relations(&self, sets: usize, set_of: impl Fn(usize) -> Option<usize>) -> Relations {
        let mut relations = Relations {
            abutments: vec![vec![0; sets]; sets],
            crossings: vec![vec![0; sets]; sets],
        };
        let both = |pair: [usize; 2]| {
            Some((set_of(pair[0])?, set_of(pair[1])?)).filter(|(a, b)| *a.max(b) < sets)
        };
        for contact in self.network.contacts() {
            if let Contact::Abutment(pair) = *contact
                && let Some((a, b)) = both(pair)
            {
                relations.abutments[a][b] += 1;
            } else if let Contact::Crossing(pair) = *contact
                && let Some((a, b)) = both(pair)
            {
                relations.crossings[a][b] += 1;
                relations.crossings[b][a] += usize::from(a != b);
            }
        }
        relations
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Trace;

    use super::*;

    /// A bar, two traces that cross it, one that stops on it, and one apart: I = 9, Y = 1, X = 2.
    fn comb() -> Observation<2> {
        let tooth = |x: f64, from: f64| Trace::straight([x, from], [x, 1.0]);
        let bar = Trace::straight([0.0, 0.0], [4.0, 0.0]);
        let traces = [bar, tooth(1.0, -1.0), tooth(2.0, -1.0), tooth(3.0, 0.0), tooth(5.0, 0.5)];
        Observation::without_window(traces.map(Result::unwrap).to_vec(), 1e-6).unwrap()
    }

    #[test]
    fn the_measures_agree_with_counting_by_hand() {
        let seen = comb();
        let connectivity = Connectivity::new(&seen);
        // Three junctions, each on two of the five traces; 11 joined ends on ten branches.
        assert_eq!(connectivity.connections_per_trace(), Some(6.0 / 5.0));
        assert_eq!(connectivity.branches().unwrap().fragments().len(), 10);
        assert_eq!(connectivity.connections_per_branch(), Some(11.0 / 10.0));
        assert_eq!(connectivity.abutting_share(), Some(0.1));
        assert_eq!(connectivity.cluster_lengths(), [9.0, 0.5]);
        let classes = [BranchClass::Isolated, BranchClass::DeadEnd, BranchClass::Connected];
        assert_eq!(classes.map(|class| connectivity.topology().branches(class)), [1, 7, 2]);
        assert_eq!(connectivity.topology().p22(), None);

        let relations = connectivity.relations(2, |fragment| Some(usize::from(fragment > 1)));
        assert_eq!(relations.crossings(), [[1, 1], [1, 0]]);
        assert_eq!(relations.abutments(), [[0, 0], [1, 0]]);
    }

    #[test]
    fn a_stop_ends_the_building_of_the_graph() {
        let seen = comb();
        let stop = Stop::new();
        assert!(Connectivity::with_stop(&seen, &stop).is_ok());
        stop.request();
        assert!(matches!(Connectivity::with_stop(&seen, &stop), Err(EstimateError::Stopped(_))));
    }
}
