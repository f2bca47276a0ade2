//! The curves by which a map is compared with simulations.

use std::f64::consts::{FRAC_PI_2, PI};

use segproc_geom::{Observation, Point, Trace, TraceIndex, Window};

/// One of the curves of an [`super::EnvelopeTest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Summary {
    /// The share of fragments that are crossed at least so many times.
    Crossings,
    /// Crossings for each fragment, in six classes of their acute angle, at the classes' middles.
    Angles,
    /// The share of fragments with another's centre within so far of theirs (the G function).
    Distances,
}

const ANGLE_CLASSES: usize = 6;

/// Where each summary is evaluated. It depends on the data only through their count and length.
pub(super) fn grids(observation: &Observation<2>, window: &Window<2>) -> [(Summary, Vec<f64>); 3] {
    let count = observation.fragments().len() as f64;
    let length = observation.fragments().iter().map(|fragment| fragment.length()).sum::<f64>();
    let isotropic_crossings = 2.0 / PI * length * length / (count * window.size());
    let stride = ((2.5 * isotropic_crossings + 3.0) / 8.0).ceil();
    let levels = (0..8)
        .map(|level| 1.0 + f64::from(level) * stride)
        .take_while(|level| *level <= 2.5 * isotropic_crossings + 3.0);
    let spacing = (window.size() / count).sqrt();
    [
        (Summary::Crossings, levels.collect()),
        (Summary::Angles, super::density::midpoints(FRAC_PI_2, ANGLE_CLASSES).collect()),
        (Summary::Distances, (1..=10).map(|step| 0.1 * f64::from(step) * spacing).collect()),
    ]
}

/// The three curves, one after another.
pub(super) fn evaluate(
    paths: &[&Trace<2>],
    tolerance: f64,
    [(_, levels), _, (_, radii)]: &[(Summary, Vec<f64>); 3],
) -> Vec<f64> {
    let mut crossed = vec![0.0; paths.len()];
    let mut angles = [0; ANGLE_CLASSES];
    for (first, crossing) in TraceIndex::new(paths.iter().copied(), tolerance).all_crossings() {
        crossed[first] += 1.0;
        crossed[crossing.other()] += 1.0;
        angles[((crossing.angle() / FRAC_PI_2 * ANGLE_CLASSES as f64) as usize)
            .min(ANGLE_CLASSES - 1)] += 1;
    }
    let centres: Vec<Point<2>> =
        paths.iter().map(|path| nalgebra::center(&path.ends()[0], &path.ends()[1])).collect();
    let nearest = nearest_distances(&centres, radii[radii.len() - 1]);
    let crossings =
        levels.iter().map(|level| crossed.iter().filter(|count| *count >= level).count());
    let distances =
        radii.iter().map(|radius| nearest.iter().filter(|distance| *distance <= radius).count());
    crossings
        .chain(angles)
        .chain(distances)
        .map(|count| count as f64 / paths.len().max(1) as f64)
        .collect()
}

/// Each point's distance to its nearest neighbour, in some order; exact up to `reach`.
fn nearest_distances(points: &[Point<2>], reach: f64) -> Vec<f64> {
    // Sorted by strip and then along it, the neighbours in each of three strips are a short run.
    let mut sorted: Vec<(i64, Point<2>)> = points
        .iter()
        .map(|point| (((point.y - points[0].y) / reach).floor() as i64, *point))
        .collect();
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.x.total_cmp(&b.1.x)));
    let nearest = |(own, &(strip, point)): (usize, &(i64, Point<2>))| {
        let sorted = &sorted;
        let run = |strip: i64| {
            let start =
                sorted.partition_point(|other| (other.0, other.1.x) < (strip, point.x - reach));
            (start..sorted.len()).take_while(move |&other| {
                (sorted[other].0, sorted[other].1.x) <= (strip, point.x + reach)
            })
        };
        let others = (strip - 1..=strip + 1).flat_map(run).filter(|other| *other != own);
        others
            .map(|other| (sorted[other].1 - point).norm_squared())
            .fold(f64::INFINITY, f64::min)
            .sqrt()
    };
    sorted.iter().enumerate().map(nearest).collect()
}
