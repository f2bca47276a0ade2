use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use segproc_geom::{Axis, GeomError};

use crate::EstimateError;

/// Whole-number capacities keep the flow exact; this is the unit of mass.
const WHOLE: f64 = (1_u64 << 56) as f64;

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
    let total = GeomError::positive("the sum of the weights", law.iter().map(|atom| atom.0).sum())?;
    Ok(law.iter().map(|(weight, _)| (weight / total * WHOLE).round() as u64).collect())
}

/// The mass that cannot be moved from the sources to the sinks by at most `reach`.
fn shortfall(sources: &[u64], sinks: &[u64], distances: &[Vec<f64>], reach: f64) -> f64 {
    // Sinks with the same sources in reach act as one, which turns thousands into a few dozen.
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
    let mut merged = vec![(0, 0); count as usize];
    classes.iter().zip(sinks).enumerate().for_each(|(member, (class, mass))| {
        merged[*class as usize] = (member, merged[*class as usize].1 + mass)
    });

    let mut graph = DiGraph::<(), u64>::new();
    let start = graph.add_node(());
    let end = graph.add_node(());
    let nodes: Vec<NodeIndex> = sources.iter().map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(nodes.iter().zip(sources).map(|(node, mass)| (start, *node, *mass)));
    for (member, mass) in merged {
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
    let shortfall = 1.0 - dinics(&graph, start, end).0 as f64 / WHOLE;
    if shortfall < 1e-13 { 0.0 } else { shortfall }
}
