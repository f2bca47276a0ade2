//! The distance by which the papers judge an estimated rose.

use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use segproc_geom::{Axis, GeomError};

use crate::EstimateError;

/// Whole-number capacities keep the flow exact; this is the unit of mass.
const WHOLE: f64 = (1_u64 << 56) as f64;

/// A shortfall below this comes from rounding the weights.
const ROUNDING: f64 = 1e-13;

/// The exact Prohorov distance between two discrete laws of `(weight, axis)` pairs: the least ε such
/// that each law's mass on any set is at most ε above the other's within ε radians of it.
///
/// By Strassen's theorem the shortfall at ε is 1 less a maximum flow between atoms at most ε apart,
/// so the distance is found by bisection over the distances between atoms. The weights are normalised.
///
/// ```
/// use segproc_est::geom::Axis;
/// use segproc_est::rose::prohorov_distance;
///
/// let distance = prohorov_distance(&[(1.0, Axis::from_angle(0.0))], &[(1.0, Axis::from_angle(0.3))])?;
/// assert!((distance - 0.3).abs() < 1e-12);
/// # Ok::<(), segproc_est::EstimateError>(())
/// ```
///
/// # Errors
/// Refuses weights that are negative or not finite, and a law whose weights sum to 0.
pub fn prohorov_distance<const D: usize>(
    first: &[(f64, Axis<D>)],
    second: &[(f64, Axis<D>)],
) -> Result<f64, EstimateError> {
    let (few, many) = if first.len() <= second.len() { (first, second) } else { (second, first) };
    let sources = capacities(few)?;
    let sinks = capacities(many)?;
    let distances: Vec<Vec<f64>> =
        few.iter().map(|(_, a)| many.iter().map(|(_, b)| a.distance(*b)).collect()).collect();
    let mut levels: Vec<f64> = distances
        .iter()
        .flatten()
        .copied()
        .filter(|distance| *distance < 1.0)
        .chain([0.0])
        .collect();
    // The answer is the least, over levels, of the greater of the level and its shortfall.
    let mut best: f64 = 1.0;
    let mut open = &mut levels[..];
    while !open.is_empty() {
        let (below, &mut level, above) =
            open.select_nth_unstable_by(open.len() / 2, f64::total_cmp);
        let shortfall = shortfall(&sources, &sinks, &distances, level);
        best = best.min(shortfall.max(level));
        open = if shortfall <= level { below } else { above };
    }
    Ok(best)
}

fn capacities<const D: usize>(law: &[(f64, Axis<D>)]) -> Result<Vec<u64>, GeomError> {
    law.iter()
        .try_for_each(|(weight, _)| GeomError::non_negative("a weight", *weight).map(drop))?;
    let total = law.iter().map(|(weight, _)| weight).sum();
    let total = GeomError::positive("the sum of the weights", total)?;
    Ok(law.iter().map(|(weight, _)| (weight / total * WHOLE).round() as u64).collect())
}

/// Sinks that have the same sources in reach, and so act as one.
#[derive(Clone, Copy, Default)]
struct Class {
    /// Any one of them.
    member: usize,
    mass: u64,
}

/// Splits the sinks by each source in turn, which turns thousands into a few dozen classes.
fn merge(sinks: &[u64], distances: &[Vec<f64>], reach: f64) -> Vec<Class> {
    let mut classes = vec![0_u32; sinks.len()];
    let mut count = 1;
    for row in distances {
        let mut split = vec![u32::MAX; 2 * count as usize];
        count = 0;
        for (class, distance) in classes.iter_mut().zip(row) {
            let part = &mut split[2 * *class as usize + usize::from(*distance <= reach)];
            if *part == u32::MAX {
                *part = count;
                count += 1;
            }
            *class = *part;
        }
    }
    let mut merged = vec![Class::default(); count as usize];
    for (member, (class, mass)) in classes.iter().zip(sinks).enumerate() {
        let class = &mut merged[*class as usize];
        class.member = member;
        class.mass += mass;
    }
    merged
}

/// The mass that cannot be moved from the sources to the sinks by at most `reach`.
fn shortfall(sources: &[u64], sinks: &[u64], distances: &[Vec<f64>], reach: f64) -> f64 {
    let mut graph = DiGraph::<(), u64>::new();
    let start = graph.add_node(());
    let end = graph.add_node(());
    let nodes: Vec<NodeIndex> = sources.iter().map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(nodes.iter().zip(sources).map(|(node, mass)| (start, *node, *mass)));
    for Class { member, mass } in merge(sinks, distances, reach) {
        let sink = graph.add_node(());
        graph.add_edge(sink, end, mass);
        graph.extend_with_edges(
            nodes
                .iter()
                .zip(distances)
                .filter(|(_, row)| row[member] <= reach)
                .map(|(node, _)| (*node, sink, mass)),
        );
    }
    let (moved, _) = dinics(&graph, start, end);
    let shortfall = 1.0 - moved as f64 / WHOLE;
    if shortfall < ROUNDING { 0.0 } else { shortfall }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    type Law = [(f64, Axis<2>)];

    /// The most by which `first` on any set exceeds `second` within `reach` of that set.
    fn excess(first: &Law, second: &Law, reach: f64) -> f64 {
        let total = |law: &Law| law.iter().map(|(weight, _)| weight).sum::<f64>();
        let on_set = |set: usize| {
            let members = (0..first.len()).filter(|k| set >> k & 1 == 1).map(|k| first[k]);
            let members: Vec<_> = members.collect();
            let mut near = second.to_vec();
            near.retain(|(_, b)| members.iter().any(|(_, a)| a.distance(*b) <= reach));
            total(&members) / total(first) - total(&near) / total(second)
        };
        (0..1 << first.len()).map(on_set).fold(0.0, f64::max)
    }

    #[test]
    fn the_distance_is_the_least_that_meets_the_definition_on_every_set() {
        let mut rng = segproc_sim::stream(1, 0);
        for _ in 0..20 {
            let mut atom = || (rng.random::<f64>(), Axis::from_angle(3.0 * rng.random::<f64>()));
            let first = [(); 4].map(|()| atom());
            let second = [(); 7].map(|()| atom());
            let distance = prohorov_distance(&first, &second).unwrap();
            let holds = |epsilon: f64| excess(&first, &second, epsilon) <= epsilon;
            assert!(holds(distance + 1e-9) && !holds(distance - 1e-9), "{distance}");
        }
    }
}
