//! What a map and a simulated one are compared by.

use segproc_geom::network::NodeKind;
use segproc_geom::{Fragment, Observation, Window};

use crate::network::Connectivity;

/// The branches' lengths are kept at this many evenly spaced shares: 2.5%, 5%, and so on.
const QUANTILES: usize = 39;

/// A figure of a map, as seen through its window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// Traces per unit area, counted by their true ends.
    CountIntensity,
    /// Visible length per unit area.
    LengthIntensity,
    /// Visible length for each pair of true ends.
    MeanLength,
    /// The share of I among the I, Y and X nodes.
    FreeShare,
    /// That of Y.
    AbuttingShare,
    /// That of X.
    CrossingShare,
    /// See [`Connectivity::connections_per_branch`].
    ConnectionsPerBranch,
    /// The number of connected clusters.
    Clusters,
    /// The largest cluster's share of the length.
    LargestCluster,
    /// The median visible length of a branch.
    MedianBranch,
    /// The 90% quantile of the same.
    LongBranch,
}

impl Measure {
    /// All of them, the fitted ones first.
    pub const ALL: &[Self] = &[
        Self::CountIntensity,
        Self::LengthIntensity,
        Self::MeanLength,
        Self::FreeShare,
        Self::AbuttingShare,
        Self::CrossingShare,
        Self::ConnectionsPerBranch,
        Self::Clusters,
        Self::LargestCluster,
        Self::MedianBranch,
        Self::LongBranch,
    ];

    /// Whether it follows from what the model is fitted to. Only the others can test the model.
    pub fn is_fitted(self) -> bool {
        !matches!(
            self,
            Self::Clusters | Self::LargestCluster | Self::MedianBranch | Self::LongBranch
        )
    }
}

/// Each [`Measure`] of one map.
#[derive(Clone, Debug, PartialEq)]
pub struct Measures {
    area: f64,
    length: f64,
    true_ends: f64,
    pub(super) nodes: Nodes,
    connections_per_branch: Option<f64>,
    clusters: usize,
    largest_cluster: f64,
    /// Empty if there are no branches.
    branch_quantiles: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Nodes {
    pub(super) free: f64,
    pub(super) abutting: f64,
    pub(super) crossing: f64,
}

impl Measures {
    /// `connectivity` must be that of `observation`.
    pub(super) fn new(observation: &Observation<2>, connectivity: &Connectivity) -> Self {
        let network = connectivity.network();
        let mut branches: Vec<f64> =
            network.branches().iter().map(|it| it.path().length()).collect();
        branches.sort_unstable_by(f64::total_cmp);
        let quantile = |step: usize| branches.get(step * branches.len() / (QUANTILES + 1)).copied();
        let clusters = connectivity.cluster_lengths();
        let [uncut, cut_once, _] = observation.censored();
        Self {
            area: observation.window().map_or(0.0, Window::size),
            length: observation.fragments().iter().map(Fragment::length).sum(),
            true_ends: (2 * uncut + cut_once) as f64,
            nodes: Nodes {
                free: network.count(NodeKind::Free) as f64,
                abutting: network.count(NodeKind::Abutting) as f64,
                crossing: network.count(NodeKind::Crossing) as f64,
            },
            connections_per_branch: connectivity.connections_per_branch(),
            clusters: clusters.len(),
            largest_cluster: clusters.first().copied().unwrap_or(0.0),
            branch_quantiles: (1..=QUANTILES).filter_map(quantile).collect(),
        }
    }

    /// `None` where it would divide by zero.
    pub fn get(&self, measure: Measure) -> Option<f64> {
        let ratio = |amount: f64, base: f64| (base > 0.0).then(|| amount / base);
        let Nodes { free, abutting, crossing } = self.nodes;
        let nodes = free + abutting + crossing;
        match measure {
            Measure::CountIntensity => ratio(self.true_ends / 2.0, self.area),
            Measure::LengthIntensity => ratio(self.length, self.area),
            Measure::MeanLength => ratio(2.0 * self.length, self.true_ends),
            Measure::FreeShare => ratio(free, nodes),
            Measure::AbuttingShare => ratio(abutting, nodes),
            Measure::CrossingShare => ratio(crossing, nodes),
            Measure::ConnectionsPerBranch => self.connections_per_branch,
            Measure::Clusters => Some(self.clusters as f64),
            Measure::LargestCluster => ratio(self.largest_cluster, self.length),
            Measure::MedianBranch => self.branch_quantile(0.5),
            Measure::LongBranch => self.branch_quantile(0.9),
        }
    }

    /// The visible length that this share of the branches do not pass. The share is rounded to a
    /// fortieth; `None` if that is 0 or 1, or there are no branches.
    pub fn branch_quantile(&self, share: f64) -> Option<f64> {
        let step = (share * (QUANTILES + 1) as f64).round() as usize;
        self.branch_quantiles.get(step.checked_sub(1)?).copied()
    }
}

/// One figure over several simulated maps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    mean: f64,
    min: f64,
    max: f64,
}

impl Spread {
    /// `None` if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        Some(Self {
            mean: values.iter().sum::<f64>() / values.len() as f64,
            min: values.iter().copied().reduce(f64::min)?,
            max: values.iter().copied().reduce(f64::max)?,
        })
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The least value.
    pub fn min(&self) -> f64 {
        self.min
    }

    /// The greatest.
    pub fn max(&self) -> f64 {
        self.max
    }

    /// Whether `value` is within the range. After `n` maps of a model, one more falls outside it with
    /// the chance `2/(n + 1)`.
    pub fn holds(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Trace;

    use super::*;

    #[test]
    fn the_measures_agree_with_counting_by_hand() {
        // A bar from the edge, one trace across it, one that stops on it, and one apart.
        let traces = [
            ([-1.0, 2.0], [6.0, 2.0]),
            ([1.0, 1.0], [1.0, 3.0]),
            ([3.0, 2.0], [3.0, 6.0]),
            ([7.0, 7.0], [9.0, 7.0]),
        ];
        let traces = traces.map(|(start, end)| Trace::straight(start, end).unwrap());
        let seen = Observation::exact(traces, &Window::aligned_box([0.0; 2], [10.0; 2]).unwrap());
        let measures = Measures::new(&seen, &Connectivity::new(&seen));
        let expected =
            [0.035, 0.14, 4.0, 0.75, 0.125, 0.125, 14.0 / 13.0, 2.0, 6.0 / 7.0, 2.0, 4.0];
        for (measure, expected) in Measure::ALL.iter().zip(expected) {
            assert!((measures.get(*measure).unwrap() - expected).abs() < 1e-12, "{measure:?}");
        }
    }
}
