//! Drawn networks with known counts, and random ones against brute force.

use proptest::prelude::*;
use segproc_est::network::IntensityGrid;
use segproc_geom::network::{Network, NodeKind, SlipKind};
use segproc_geom::{LengthLaw, Observation, Point, Segment, Trace, TraceIndex, Window};
use segproc_sim::stream;

use crate::support::*;

fn drawn(paths: &[&[[f64; 2]]]) -> Network {
    let traces =
        paths.iter().map(|path| Trace::new(path.iter().copied().map(Point::from)).unwrap());
    let window = Window::aligned_box([0.0, 0.0], [10.0, 10.0]).unwrap();
    Network::new(&Observation::with_tolerance(traces.collect(), &window, 0.01).unwrap())
}

/// I, Y, X and E nodes, and branches.
fn counts(network: &Network) -> [usize; 5] {
    let kinds = [NodeKind::Free, NodeKind::Abutting, NodeKind::Crossing, NodeKind::Edge];
    let [i, y, x, e] = kinds.map(|kind| network.count(kind));
    [i, y, x, e, network.branches().len()]
}

const HOST: &[[f64; 2]] = &[[1.0, 5.0], [9.0, 5.0]];

#[test]
fn drawn_networks() {
    assert_eq!(counts(&drawn(&[HOST])), [2, 0, 0, 0, 1]);
    assert_eq!(counts(&drawn(&[HOST, &[[5.0, 1.0], [5.0, 12.0]]])), [3, 0, 1, 1, 4]);
    for end in [4.995, 5.0, 5.005] {
        assert_eq!(counts(&drawn(&[HOST, &[[5.0, 1.0], [5.0, end]]])), [3, 1, 0, 0, 3]);
    }
    assert_eq!(counts(&drawn(&[HOST, &[[2.0, 4.0], [4.0, 7.0], [6.0, 4.0]]])), [4, 0, 2, 0, 6]);
    assert_eq!(counts(&drawn(&[HOST, &[[2.0, 4.0], [3.0, 5.0], [3.0, 7.0]]])), [4, 0, 1, 0, 4]);
}

#[test]
fn each_slip_is_found() {
    for (path, kind) in [
        ([[5.0, 1.0], [5.0, 4.98]], SlipKind::Undershoot),
        ([[5.0, 1.0], [5.0, 5.02]], SlipKind::Overshoot),
        ([[9.0, 5.0], [1.0, 5.0]], SlipKind::Duplicate),
        ([[7.0, 5.0], [9.5, 5.0]], SlipKind::Overlap),
        ([[9.0, 5.0], [6.0, 8.0]], SlipKind::VNode),
    ] {
        let kinds: Vec<_> = drawn(&[HOST, &path]).slips().iter().map(|slip| slip.kind()).collect();
        assert_eq!(kinds, [kind]);
    }
}

/// Stops every third segment on the first earlier one that it crosses.
fn abutting(mut segments: Vec<Segment<2>>) -> Vec<Segment<2>> {
    for k in (0..segments.len()).step_by(3) {
        let own = segments[k];
        if let Some(at) =
            segments[..k].iter().filter_map(|host| own.crossing(host)).reduce(f64::min)
        {
            segments[k] = Segment::new(own.start(), own.at(at)).unwrap();
        }
    }
    segments
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn branch_ends_and_lengths_add_up(seed: u64) {
        let window = holed_map(|point| point);
        let segments = poisson(60.0, &LengthLaw::exponential(0.3).unwrap(), &window).sample(&mut stream(seed, 0));
        let traces = abutting(segments).into_iter().map(Trace::from).collect();
        let observation = Observation::with_tolerance(traces, &window, 1e-9).unwrap();
        let network = Network::new(&observation);
        let [i, y, x, e, branches] = counts(&network);
        prop_assert_eq!(2 * branches, i + 3 * y + 4 * x + e);
        prop_assert_eq!(2 * observation.fragments().len(), i + y + e);

        let total: f64 = observation.fragments().iter().map(|piece| piece.length()).sum();
        close(network.branches().iter().map(|branch| branch.path().length()).sum(), total, 1e-9, "branches");
        let grid = IntensityGrid::new(&observation, Some(0.17)).unwrap();
        close(grid.cells().iter().map(|cell| cell.length()).sum(), total, 1e-9, "grid length");
        close(grid.cells().iter().map(|cell| cell.area()).sum(), window.size(), 1e-9, "grid area");
    }
}

/// The larger pattern is past the size at which the index reorders its traces.
#[test]
fn the_index_finds_the_crossings_that_brute_force_does() {
    for (intensity, shortest) in [(300.0, 0.03), (21_000.0, 0.002)] {
        let lengths = LengthLaw::pareto(shortest, 1.5).unwrap();
        let segments = poisson(intensity, &lengths, &unit_box()).sample(&mut stream(1, 0));
        let traces: Vec<Trace<2>> = segments.iter().copied().map(Trace::from).collect();
        let crossings = TraceIndex::new(&traces, 0.0).all_crossings();
        let found: Vec<_> =
            crossings.iter().map(|(first, crossing)| (*first, crossing.other())).collect();
        let pairs = (0..segments.len()).flat_map(|a| (a + 1..segments.len()).map(move |b| (a, b)));
        let expected: Vec<_> = pairs.filter(|&(a, b)| segments[a].meets(&segments[b])).collect();
        assert!(expected.len() > 100 && found == expected);
    }
}
