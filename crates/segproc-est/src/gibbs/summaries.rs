//! The curves by which a map is compared with simulations.

use std::f64::consts::{FRAC_PI_2, PI};

use segproc_geom::{Bounds, Observation, Point, Trace, TraceIndex, Window};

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

// The grids are tuning choices. They affect the test's power, and not its level.

/// Classes of 15°.
const ANGLE_CLASSES: usize = 6;

/// The counts of crossings go up to this multiple of their mean among isotropic segments, to reach
/// the upper tail, and a few more, so that a sparse map still has some levels.
const TOP_IN_MEANS: f64 = 2.5;
const EXTRA_CROSSINGS: f64 = 3.0;
const MOST_LEVELS: u32 = 8;

/// Ten radii reach the mean spacing, within which 1 − e^−π, or 96%, of Poisson points have a neighbour.
const RADII: u32 = 10;
const RADIUS_STEP: f64 = 0.1;

/// The search for neighbours has at most about this many cells for each point, which bounds its memory.
const MOST_CELLS_EACH: f64 = 8.0;

/// Where each summary is evaluated. It depends on the data only through their count and length.
pub(super) struct Grids {
    levels: Vec<f64>,
    radii: Vec<f64>,
}

impl Grids {
    pub(super) fn new(observation: &Observation<2>, window: &Window<2>) -> Self {
        let count = observation.fragments().len() as f64;
        let length = observation.fragments().iter().map(|fragment| fragment.length()).sum::<f64>();
        let isotropic_crossings = 2.0 / PI * length * length / (count * window.size());
        let top = TOP_IN_MEANS * isotropic_crossings + EXTRA_CROSSINGS;
        let stride = (top / f64::from(MOST_LEVELS)).ceil();
        let levels = (0..MOST_LEVELS).map(|level| 1.0 + f64::from(level) * stride);
        let spacing = (window.size() / count).sqrt();
        Self {
            levels: levels.take_while(|level| *level <= top).collect(),
            radii: (1..=RADII).map(|step| RADIUS_STEP * f64::from(step) * spacing).collect(),
        }
    }

    /// Each summary with its grid, in the order of [`Grids::evaluate`].
    pub(super) fn into_summaries(self) -> [(Summary, Vec<f64>); 3] {
        [
            (Summary::Crossings, self.levels),
            (Summary::Angles, super::density::midpoints(FRAC_PI_2, ANGLE_CLASSES).collect()),
            (Summary::Distances, self.radii),
        ]
    }

    /// The three curves, one after another.
    pub(super) fn evaluate(&self, paths: &[&Trace<2>], tolerance: f64) -> Vec<f64> {
        let mut crossed = vec![0.0; paths.len()];
        let mut angles = [0usize; ANGLE_CLASSES];
        let index = TraceIndex::new(paths.iter().copied(), tolerance);
        // One path's crossings at a time, since those of a dense map would not fit in memory.
        let mut found = Vec::new();
        for first in 0..paths.len() {
            index.later_crossings(first, &mut found);
            for crossing in &found {
                crossed[first] += 1.0;
                crossed[crossing.other()] += 1.0;
                let class = (crossing.angle() / FRAC_PI_2 * ANGLE_CLASSES as f64) as usize;
                angles[class.min(ANGLE_CLASSES - 1)] += 1;
            }
        }
        let centres: Vec<Point<2>> =
            paths.iter().map(|path| nalgebra::center(&path.ends()[0], &path.ends()[1])).collect();
        let nearest = nearest_distances(&centres, self.radii[self.radii.len() - 1]);

        let at_least = |level| crossed.iter().filter(|count| *count >= level).count();
        let within = |radius| nearest.iter().filter(|distance| *distance <= radius).count();
        let crossings = self.levels.iter().map(at_least);
        let distances = self.radii.iter().map(within);
        let counts = crossings.chain(angles).chain(distances);
        counts.map(|count| count as f64 / paths.len().max(1) as f64).collect()
    }
}

/// Each point's distance to its nearest neighbour, in some order; exact up to `reach`.
fn nearest_distances(points: &[Point<2>], reach: f64) -> Vec<f64> {
    let Some(bounds) = Bounds::of(points.iter().copied()) else { return Vec::new() };
    // Cells are no narrower than the reach, and never far more than the points.
    let most_cells = MOST_CELLS_EACH * points.len() as f64;
    let side =
        reach.max((bounds.size() / most_cells).sqrt()).max(bounds.sides().max() / most_cells);
    // An empty column on each side, and an empty row above, spare the search any cases.
    let columns = (bounds.sides().x / side) as usize + 3;
    let rows = (bounds.sides().y / side) as usize + 2;
    let cell_of = |point: &Point<2>| {
        let place = (point - bounds.min()) / side;
        place.y as u32 as usize * columns + place.x as u32 as usize + 1
    };

    // A counting sort, after which cell `c` holds `sorted[starts[c]..starts[c + 1]]`.
    let cells: Vec<usize> = points.iter().map(cell_of).collect();
    let mut starts = vec![0; rows * columns + 1];
    cells.iter().for_each(|cell| starts[*cell] += 1);
    for cell in 1..starts.len() {
        starts[cell] += starts[cell - 1];
    }
    let mut sorted = vec![InCell::default(); points.len()];
    for (&point, cell) in points.iter().zip(cells) {
        starts[cell] -= 1;
        sorted[starts[cell]] = InCell { point, cell };
    }

    let mut squares = vec![f64::INFINITY; points.len()];
    let lesser = |a: f64, b: f64| if a < b { a } else { b };
    for (own, &InCell { point, cell }) in sorted.iter().enumerate() {
        // Each pair is met once, from its earlier point.
        let above = cell + columns;
        let mut least = squares[own];
        for others in [own + 1..starts[cell + 2], starts[above - 1]..starts[above + 2]] {
            for (other, its_least) in sorted[others.clone()].iter().zip(&mut squares[others]) {
                let square = (other.point - point).norm_squared();
                least = lesser(least, square);
                *its_least = lesser(*its_least, square);
            }
        }
        squares[own] = least;
    }
    squares.into_iter().map(f64::sqrt).collect()
}

#[derive(Clone, Copy, Default)]
struct InCell {
    point: Point<2>,
    cell: usize,
}

#[cfg(test)]
mod tests {
    use segproc_geom::Segment;

    use super::*;

    #[test]
    fn the_cells_find_the_neighbours_that_a_search_of_all_pairs_does() {
        let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap();
        let mut rng = segproc_sim::stream(1, 0);
        let points: Vec<Point<2>> = (0..200).map(|_| window.sample(&mut rng)).collect();
        let by_search = points.iter().map(|point| {
            let others = points.iter().filter(|other| *other != point);
            others.map(|other| (other - point).norm()).fold(f64::INFINITY, f64::min)
        });
        let in_reach = |mut distances: Vec<f64>| {
            distances.retain(|distance| *distance <= 0.05);
            distances.sort_by(f64::total_cmp);
            distances
        };
        let expected = in_reach(by_search.collect());
        assert!((1..200).contains(&expected.len()));
        assert_eq!(in_reach(nearest_distances(&points, 0.05)), expected);
    }

    #[test]
    fn two_crossing_traces_and_two_lone_ones_give_the_curves_counted_by_hand() {
        let traces = [
            ([-1.0, 0.0], [1.0, 0.0]),
            ([-1.0, -0.5], [1.0, 0.5]), // at 27°
            ([-1.0, 3.0], [1.0, 3.0]),
            ([-1.0, 9.0], [1.0, 9.0]),
        ]
        .map(|(start, end)| Trace::from(Segment::new(start, end).unwrap()));
        let grids = Grids { levels: vec![1.0, 2.0], radii: vec![1.0, 4.0] };
        let curves = grids.evaluate(&traces.each_ref(), 1e-9);
        assert_eq!(curves, [0.5, 0.0, 0.0, 0.25, 0.0, 0.0, 0.0, 0.0, 0.5, 0.75]);
    }
}
