//! The connectivity of the ground beyond a map.

use segproc_geom::network::{Branch, NodeKind};

use super::Connectivity;
use crate::dependence::{Scores, Trends};
use crate::{Estimate, Level};

/// The branches that meet at a crossing.
const CROSSING_ENDS: f64 = 4.0;

impl Connectivity<'_> {
    /// [`Connectivity::connections_per_branch`], with an interval for other ground like this map.
    ///
    /// Nodes share their traces, so they are dependent even in a Poisson pattern, and the interval is
    /// always [widened](crate::dependence).
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::geom::{Observation, Trace};
    /// use segproc_est::network::Connectivity;
    ///
    /// // Ten lines each way make 100 crossings and 40 free ends.
    /// let rows = (1..=10).map(f64::from).map(|y| Trace::straight([0.0, y], [11.0, y]).unwrap());
    /// let columns = (1..=10).map(f64::from).map(|x| Trace::straight([x, 0.0], [x, 11.0]).unwrap());
    /// let seen = Observation::without_window(rows.chain(columns).collect(), 1e-6)?;
    /// let connections = Connectivity::new(&seen).connections_beyond(Level::default()).unwrap();
    /// assert!((connections.value() - 800.0 / 440.0).abs() < 1e-12);
    /// assert!(connections.covers(1.7) && !connections.covers(1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn connections_beyond(&self, level: Level) -> Option<Estimate> {
        let ends = |kind| match kind {
            NodeKind::Free => 1.0,
            NodeKind::Abutting => 3.0,
            NodeKind::Crossing => CROSSING_ENDS,
            _ => 0.0,
        };
        let nodes = self.network.nodes().iter().enumerate();
        self.connections_at(nodes.map(|(index, node)| (index, ends(node.kind()))), level)
    }

    /// The same for some of the branches, such as one set's. They connect to any others.
    pub fn connections_beyond_of<'b>(
        &self,
        branches: impl IntoIterator<Item = &'b Branch>,
        level: Level,
    ) -> Option<Estimate> {
        let nodes = self.network.nodes();
        let is_inner =
            |node: &usize| nodes.get(*node).is_some_and(|it| it.kind() != NodeKind::Edge);
        let mut ends: Vec<usize> =
            branches.into_iter().flat_map(Branch::nodes).filter(is_inner).collect();
        ends.sort_unstable();
        let at_nodes = ends.chunk_by(|a, b| a == b).map(|ends| (ends[0], ends.len() as f64));
        self.connections_at(at_nodes, level)
    }

    /// From the index of each node, with the number of branches that end there.
    fn connections_at(
        &self,
        ends: impl Iterator<Item = (usize, f64)> + Clone,
        level: Level,
    ) -> Option<Estimate> {
        let nodes = self.network.nodes();
        let is_joined = |node: usize| f64::from(nodes[node].kind() != NodeKind::Free);
        let total: f64 = ends.clone().map(|(_, count)| count).sum();
        if total == 0.0 {
            return None;
        }
        let joined: f64 = ends.clone().map(|(node, count)| count * is_joined(node)).sum();
        let value = 2.0 * joined / total;

        let trends = Trends::new(self.observation);
        let mut scores = Scores::default();
        let mut variance = 0.0;
        for (node, count) in ends {
            let influence = count * (2.0 * is_joined(node) - value) / total;
            scores.add(&(influence * trends.at(nodes[node].point())));
            variance += influence * influence;
        }
        // Where all nodes are of one kind, the error is what one of the other kind would change.
        let error = match variance {
            0.0 if joined == 0.0 => 2.0 * CROSSING_ENDS / (total + CROSSING_ENDS),
            0.0 => 2.0 / (total + 1.0),
            _ => variance.sqrt(),
        };
        let widened = error * scores.design_effect().widening();
        Some(Estimate::normal(value, widened, level).map(|end| end.clamp(0.0, 2.0)))
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw, Observation, Stop, Trace, Window};
    use segproc_sim::{Germs, Stationary, replicate};

    use super::*;

    #[test]
    fn the_intervals_cover_the_values_of_a_poisson_pattern() {
        const REPLICATES: usize = 300;
        let (intensity, length) = (200.0, 0.15);
        let window = Window::aligned_box([0.0; 2], [1.0; 2]).unwrap();
        let germs = Germs::poisson(intensity).unwrap();
        let lengths = LengthLaw::exponential(length).unwrap();
        let process = Stationary::new(germs, lengths, DirectionLaw::isotropic(), &window).unwrap();
        // Per unit area there are (length per area)²/π crossings, and two free ends for each trace.
        let joined = 4.0 * (intensity * length).powi(2) / std::f64::consts::PI;
        let ends = joined + 2.0 * intensity;
        let covered = replicate(1, REPLICATES, |rng| {
            let seen = Observation::exact(process.sample(rng), &window);
            let connectivity = Connectivity::new(&seen);
            let level = Level::default();
            let connections = connectivity.connections_beyond(level).unwrap();
            let of_all =
                connectivity.connections_beyond_of(connectivity.network().branches(), level);
            assert!((of_all.unwrap().value() - connections.value()).abs() < 1e-12);
            let lengths = connectivity.branch_lengths(None, level, Stop::never()).unwrap();
            connections.covers(2.0 * joined / ends)
                && lengths.mean_beyond().covers(2.0 * intensity * length / ends)
        });
        let share = covered.iter().filter(|is| **is).count() as f64 / REPLICATES as f64;
        assert!(share > 0.95 - 4.5 * (0.95 * 0.05 / REPLICATES as f64).sqrt(), "{share}");
    }

    #[test]
    fn isolated_traces_do_not_prove_that_none_ever_meet() {
        let line = |y: u32| Trace::straight([0.0, f64::from(y)], [1.0, f64::from(y)]).unwrap();
        let seen = Observation::without_window((0..100).map(line).collect(), 1e-6).unwrap();
        let connections = Connectivity::new(&seen).connections_beyond(Level::default()).unwrap();
        assert_eq!((connections.value(), connections.lower()), (0.0, Some(0.0)));
        assert!(connections.covers(0.1) && !connections.covers(0.3));
    }
}
