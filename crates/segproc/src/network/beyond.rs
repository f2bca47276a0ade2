//! What the map says of other ground like it, as a whole and for each set.

use segproc_est::network::Connectivity;
use segproc_est::{Estimate, Level};
use segproc_geom::network::Branch;
use segproc_geom::{Observation, Window};
use segproc_sim::parallel;
use serde_json::{Value, json};

use crate::evenness::Evenness;
use crate::show::optional_ends_json;
use crate::{Dataset, rim};

#[derive(Clone, Debug)]
pub(super) struct Grounds {
    pub(super) whole: Ground,
    /// In the order of their names.
    pub(super) sets: Vec<Ground>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Ground {
    pub(super) evenness: Evenness,
    /// Per branch. A set's branches connect to those of any set.
    pub(super) connections: Option<Estimate>,
}

/// The tests of the whole map and of each set. They need no network, and each copies the map, so they are
/// made while the network has yet to fill the memory.
pub(super) struct Tests {
    whole: Evenness,
    sets: Vec<Evenness>,
}

impl Tests {
    pub(super) fn new(data: &Dataset, inner_window: Option<&Window<2>>) -> Self {
        let view = data.known_planar();
        let evenness =
            |seen: &Observation<2>| Evenness::new(&rim::without_rim(seen, inner_window), data);
        Self {
            whole: evenness(view.observation()),
            sets: parallel::map_indices(view.set_names().len(), |set| evenness(&view.select(set))),
        }
    }
}

impl Grounds {
    pub(super) fn new(
        data: &Dataset,
        tests: &Tests,
        connectivity: &Connectivity,
        level: Level,
    ) -> Self {
        let view = data.known_planar();
        let mut branches: Vec<Vec<&Branch>> = vec![Vec::new(); view.set_names().len()];
        for branch in connectivity.network().branches() {
            if let Some(set) = view.set_of(&view.observation().fragments()[branch.fragment()]) {
                branches[set].push(branch);
            }
        }
        let of_set = |set: usize| Ground {
            evenness: tests.sets[set],
            connections: connectivity.connections_beyond_of(branches[set].iter().copied(), level),
        };
        let whole =
            Ground { evenness: tests.whole, connections: connectivity.connections_beyond(level) };
        Self { whole, sets: parallel::map_indices(branches.len(), of_set) }
    }
}

impl Ground {
    pub(super) fn json(&self, is_beyond: bool) -> Value {
        let beyond = json!({"connections_per_branch": optional_ends_json(self.connections)});
        self.evenness.json(beyond, is_beyond)
    }
}
