use segproc_geom::network::{Network, NodeKind};
use segproc_geom::{Axis, Fragment, Observation};

use super::*;
use crate::{replicate, stream};

/// Lengths of 0.2 to 2.2 in all directions, with 0, 1 and 2 abutting ends equally often.
fn marks() -> Marks {
    let length = |rank: u16| 0.2 + 2.0 * (f64::from(rank) / 300.0).powi(2);
    let example = |rank: u16| {
        let axis = Axis::from_angle(2.4 * f64::from(rank));
        Example::new(length(rank), axis, (rank % 3) as u8).unwrap().in_set(Some(rank % 2))
    };
    Marks::new((0..300).map(|rank| (length(rank), 1.0)), (0..300).map(example).collect()).unwrap()
}

fn square(corner: f64, side: f64) -> Window<2> {
    Window::aligned_box([corner; 2], [corner + side; 2]).unwrap()
}

fn seen(process: &Abutting, rng: &mut impl Rng) -> Observation<2> {
    Observation::exact(process.sample(rng).segments, process.window())
}

fn nodes(seen: &Observation<2>) -> [f64; 3] {
    let network = Network::new(seen);
    [NodeKind::Free, NodeKind::Abutting, NodeKind::Crossing].map(|kind| network.count(kind) as f64)
}

fn assert_mean(values: &[f64], expected: f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    assert!((mean - expected).abs() < 4.5 * (variance / count).sqrt(), "{mean} against {expected}");
}

#[test]
fn the_ends_and_their_abutments_are_as_many_as_the_marks_say_even_far_from_the_origin() {
    for corner in [0.0, 7e6] {
        let process = Abutting::new(3.0, -1.0, marks(), &square(corner, 10.0)).unwrap();
        let counts = replicate(1, 100, |rng| nodes(&seen(&process, rng)));
        assert_mean(&counts.iter().map(|[i, y, _]| i + y).collect::<Vec<_>>(), 600.0);
        assert_mean(&counts.iter().map(|[i, y, _]| y - i).collect::<Vec<_>>(), 0.0);
    }
}

#[test]
fn independent_traces_have_the_length_and_crossings_of_a_poisson_process() {
    let process = Abutting::new(3.0, -1.0, marks(), &square(0.0, 10.0)).unwrap().independent();
    let maps = replicate(1, 100, |rng| seen(&process, rng));
    let length = |seen: &Observation<2>| seen.fragments().iter().map(Fragment::length).sum();
    let intensity = 3.0 * marks().mean_length();
    assert_mean(&maps.iter().map(length).collect::<Vec<f64>>(), 100.0 * intensity);
    let counts: Vec<[f64; 3]> = maps.iter().map(nodes).collect();
    assert!(counts.iter().all(|[_, y, _]| *y == 0.0));
    let crossings: Vec<f64> = counts.iter().map(|[.., x]| *x).collect();
    assert_mean(&crossings, 100.0 * intensity.powi(2) / std::f64::consts::PI);
}

#[test]
fn a_corner_of_the_window_is_as_dense_as_its_middle() {
    let process = Abutting::new(3.0, -1.0, marks(), &square(0.0, 6.0)).unwrap();
    let excess = replicate(1, 400, |rng| {
        let seen = seen(&process, rng);
        let length_in = |part: Window<2>| -> f64 {
            seen.within(&part).fragments().iter().map(Fragment::length).sum()
        };
        length_in(square(2.0, 2.0)) - length_in(square(0.0, 2.0))
    });
    assert_mean(&excess, 0.0);
}

#[test]
fn crossings_fall_with_a() {
    let process = Abutting::new(3.0, 0.0, marks(), &square(0.0, 20.0)).unwrap();
    let crossings = |a| nodes(&seen(&process.with_a(a).unwrap(), &mut stream(1, 0)))[2];
    let [free, shy, averse] = [0.0, -1.0, -8.0].map(crossings);
    assert!(free > 1.5 * shy && shy > 3.0 * averse, "{free}, {shy}, {averse}");
}

#[test]
fn the_lowest_a_lays_the_pattern_of_any_that_is_very_low() {
    // So dense that some traces cross several others wherever they go.
    let process = Abutting::new(60.0, 0.0, marks(), &square(0.0, 2.0)).unwrap();
    let pattern = |a| process.with_a(a).unwrap().sample(&mut stream(1, 0));
    assert_eq!(pattern(f64::MIN), pattern(-1e3));
}

#[test]
fn no_trace_is_shortened_below_the_least_length() {
    let marks = marks().with_min_length(0.2).unwrap();
    let process = Abutting::new(3.0, -1.0, marks, &square(0.0, 20.0)).unwrap();
    let pattern = process.sample(&mut stream(1, 0));
    assert!(pattern.segments().iter().all(|segment| segment.length() > 0.2 - 1e-12));
    assert_eq!(pattern.sets().len(), pattern.segments().len());
}

#[test]
fn values_out_of_range_endless_work_and_a_stop_give_errors() {
    let window = square(0.0, 10.0);
    for (intensity, a) in [(0.0, 0.0), (f64::NAN, 0.0), (1.0, 0.1), (1.0, f64::NEG_INFINITY)] {
        assert!(matches!(
            Abutting::new(intensity, a, marks(), &window),
            Err(SimError::Parameter(_))
        ));
    }
    let Err(SimError::TooCrowded { reachable }) = Abutting::new(1e5, 0.0, marks(), &window) else {
        panic!("so dense a pattern would take days");
    };
    assert!(Abutting::new(reachable, 0.0, marks(), &window).is_ok());
    let stop = Stop::new();
    stop.request();
    let process = Abutting::new(3.0, 0.0, marks(), &window).unwrap();
    assert!(process.sample_with_stop(&mut stream(1, 0), &stop).is_err());
}
