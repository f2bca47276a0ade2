use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::ChangeKind::*;
use super::*;
use crate::network::{Network, NodeKind};
use crate::{Segment, Vector};

const TOLERANCE: f64 = 0.001;

fn square() -> Window<2> {
    Window::aligned_box([0.0, 0.0], [10.0, 10.0]).unwrap()
}

fn path(vertices: &[[f64; 2]]) -> Trace<2> {
    Trace::new(vertices.iter().copied().map(Point::from)).unwrap()
}

fn lines(ends: &[[f64; 4]]) -> Vec<Trace<2>> {
    ends.iter().map(|&[x1, y1, x2, y2]| path(&[[x1, y1], [x2, y2]])).collect()
}

fn seen(traces: &[Trace<2>]) -> Observation<2> {
    Observation::with_tolerance(traces.to_vec(), &square(), TOLERANCE).unwrap()
}

/// Also checks what must hold of any cleaning.
fn clean<const D: usize>(observation: &Observation<D>, steps: &Steps) -> Cleaned<D> {
    let run = |it: &Observation<D>| Cleaned::new(it, steps, |_| 0, Stop::never()).unwrap();
    let cleaned = run(observation);
    assert!(cleaned.is_settled());

    let length = |traces: &[Trace<D>]| traces.iter().map(Trace::length).sum::<f64>();
    let added: f64 = cleaned.changes().iter().map(Change::added_length).sum();
    let before = length(observation.traces());
    assert!((before + added - length(cleaned.traces())).abs() < 1e-9 * before);
    let merged = cleaned.count(Duplicate) + cleaned.count(Join);
    assert_eq!(cleaned.traces().len() + merged, observation.traces().len());

    let traces = cleaned.traces().to_vec();
    let again = match observation.window() {
        Some(window) => Observation::with_tolerance(traces, window, cleaned.tolerance()),
        None => Observation::without_window(traces, cleaned.tolerance()),
    };
    assert_eq!(run(&again.unwrap()).changes(), []);
    cleaned
}

fn cleaned(traces: &[Trace<2>]) -> Cleaned<2> {
    clean(&seen(traces), &Steps::default())
}

fn kinds<const D: usize>(cleaned: &Cleaned<D>) -> Vec<ChangeKind> {
    cleaned.changes().iter().map(Change::kind).collect()
}

/// Independent segments of a length near `size` that start in a cube of side 10.
fn scattered<const D: usize>(count: usize, size: f64, rng: &mut ChaCha8Rng) -> Vec<Trace<D>> {
    let mut draw = |low, high| Vector::<D>::from_fn(|_, _| rng.random_range(low..high));
    let trace = |_| {
        let start = Point::from(draw(0.0, 10.0));
        Trace::straight(start, start + draw(-size, size)).unwrap()
    };
    (0..count).map(trace).collect()
}

fn sorted_lengths<const D: usize>(traces: &[Trace<D>]) -> Vec<f64> {
    let mut lengths: Vec<f64> = traces.iter().map(Trace::length).collect();
    lengths.sort_by(f64::total_cmp);
    lengths
}

fn reversed<const D: usize>(trace: &Trace<D>) -> Trace<D> {
    Trace::new(trace.vertices().iter().rev().copied()).unwrap()
}

#[test]
fn a_map_that_is_split_copied_and_shuffled_comes_back() {
    for seed in 0..20 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let whole = Observation::without_window(scattered::<2>(150, 2.0, rng), 1e-7).unwrap();
        let network = Network::new(&whole);
        let mut pieces: Vec<_> = network.branches().iter().map(|it| it.path().clone()).collect();
        pieces.extend(pieces.clone().iter().step_by(3).map(reversed));
        pieces.shuffle(rng);
        let result = clean(&Observation::without_window(pieces, 1e-7).unwrap(), &Steps::default());
        assert_eq!(result.traces().len(), 150);
        for (own, truth) in
            sorted_lengths(result.traces()).iter().zip(sorted_lengths(whole.traces()))
        {
            assert!((own - truth).abs() < 1e-6, "{seed}");
        }
    }
}

#[test]
fn any_limits_give_a_map_that_is_clean() {
    for seed in 0..60 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // Bent paths on a coarse lattice meet, overlap and nearly miss in every way.
        let mut wander = |_| {
            let mut place = [0, 1].map(|_| rng.random_range(-2..42));
            let legs = rng.random_range(1..5);
            let step = |_| {
                place = place.map(|at| at + rng.random_range(-3..=3));
                Point::from(place.map(|at| f64::from(at) / 4.0 + rng.random_range(0.0..2e-4)))
            };
            Trace::new((0..=legs).map(step)).unwrap()
        };
        let traces: Vec<Trace<2>> = (0..150).map(&mut wander).collect();
        let mut limit = |most: f64| rng.random_bool(0.7).then(|| rng.random_range(0.0..most));
        let steps = Steps {
            join_angle: limit(2.0),
            join_gap: limit(0.4),
            straighten: limit(0.3),
            snap: limit(0.3),
            extend: limit(0.3),
            ..Steps::default()
        };
        clean(&seen(&traces), &steps);
    }
}

#[test]
fn a_copy_goes_but_a_neighbour_and_a_detour_stay() {
    let mut traces = lines(&[
        [1.0, 1.0, 5.0, 1.0],
        [5.0, 1.0005, 1.0, 1.0],
        [2.0, 1.0, 3.0, 1.0],
        [1.0, 1.1, 5.0, 1.1],
    ]);
    traces.push(path(&[[1.5, 1.0], [3.0, 0.5], [4.5, 1.0]]));
    let result = cleaned(&traces);
    assert_eq!(result.sources(), [[0], [3], [4]]);
    assert!(result.changes().iter().all(|change| change.other() == Some(0)));
    let keep = Steps { keep_duplicates: true, ..Steps::default() };
    assert_eq!(clean(&seen(&traces), &keep).traces(), traces);
}

#[test]
fn corners_even_junctions_stars_and_other_sets_are_not_joined() {
    let corner = lines(&[[1.0, 1.0, 2.0, 1.0], [2.0, 1.0, 2.0, 2.0]]);
    assert_eq!(kinds(&cleaned(&corner)), []);
    let spokes = |count: u32| -> Vec<Trace<2>> {
        let angle = |spoke: u32| std::f64::consts::TAU * f64::from(spoke) / f64::from(count);
        (0..count)
            .map(angle)
            .map(|it| path(&[[5.0, 5.0], [5.0 + it.cos(), 5.0 + it.sin()]]))
            .collect()
    };
    assert_eq!([3, 6, 12].map(|count| cleaned(&spokes(count)).count(Join)), [0, 3, 0]);
    let by_half = Cleaned::new(&seen(&spokes(6)), &Steps::default(), |it| it / 3, Stop::never());
    assert_eq!(kinds(&by_half.unwrap()), []);
}

#[test]
fn a_slight_bend_is_joined_only_on_a_map_in_pieces_or_on_request() {
    let mut traces = lines(&[[1.0, 1.0, 2.0, 1.0], [5.0, 1.3, 2.0, 1.0]]);
    let result = cleaned(&traces);
    assert_eq!(result.traces(), [path(&[[1.0, 1.0], [2.0, 1.0], [5.0, 1.3]])]);
    assert_eq!(result.sources(), [[1, 0]]);

    traces.extend((2..9).map(f64::from).map(|y| path(&[[1.0, y], [2.0, y]])));
    assert_eq!(kinds(&cleaned(&traces)), []);
    let steps = Steps { join_angle: Some(0.2), ..Steps::default() };
    assert_eq!(kinds(&clean(&seen(&traces), &steps)), [Join]);
}

#[test]
fn a_gap_is_crossed_straight_on_and_not_sideways() {
    let steps = Steps { join_gap: Some(0.2), ..Steps::default() };
    let joins = |x: f64, y: f64| {
        clean(&seen(&lines(&[[1.0, 1.0, 2.0, 1.0], [x, y, 4.0, y]])), &steps).count(Join)
    };
    assert_eq!([joins(2.1, 1.0), joins(2.05, 1.1), joins(2.3, 1.0)], [1, 0, 0]);
}

#[test]
fn the_legs_of_a_ring_become_one_closed_trace() {
    let corner = |step: u32| f64::from(step % 24) * std::f64::consts::TAU / 24.0;
    let leg =
        |step| path(&[corner(step), corner(step + 1)].map(|it| [5.0 + it.cos(), 5.0 + it.sin()]));
    let result = cleaned(&(0..24).map(leg).collect::<Vec<_>>());
    let [ring] = result.traces() else { panic!() };
    assert_eq!((ring.vertices().len(), ring.chord()), (25, None));
}

/// The pixels of `segment`, in steps along the axes or also diagonal ones.
fn pixels<const D: usize>(segment: Segment<D>, sides: Vector<D>, is_diagonal: bool) -> Trace<D> {
    let span = segment.vector().component_div(&sides).amax().ceil() as u32;
    let steps = if is_diagonal { span } else { 50 * span };
    let pixel = |step| {
        let place = segment.at(f64::from(step) / f64::from(steps)).coords.component_div(&sides);
        Point::from(place.map(f64::round).component_mul(&sides))
    };
    Trace::new((0..=steps).map(pixel)).unwrap_or(segment.into())
}

fn stairs_become_their_chords<const D: usize>(sides: [f64; D]) {
    for is_diagonal in [false, true] {
        let lines = scattered::<D>(60, 2.0, &mut ChaCha8Rng::seed_from_u64(1));
        let draw = |line: &Trace<D>| pixels(line.chord().unwrap(), sides.into(), is_diagonal);
        let drawn: Vec<Trace<D>> = lines.iter().map(draw).collect();
        let chords: f64 = drawn.iter().map(|it| it.chord().unwrap().length()).sum();
        let result = clean(&Observation::without_window(drawn, 1e-6).unwrap(), &Steps::default());
        let length: f64 = result.traces().iter().map(Trace::length).sum();
        // Only a vertex on which another path happens to end may stay.
        assert!(length / chords - 1.0 < 1e-3, "{sides:?}: {length} for {chords}");
    }
}

#[test]
fn pixels_and_unequal_voxels_are_straightened() {
    stairs_become_their_chords([0.02, 0.02]);
    stairs_become_their_chords([0.02, 0.02, 0.02]);
    stairs_become_their_chords([0.02, 0.02, 0.1]);
}

#[test]
fn straightening_keeps_a_true_bend_and_an_abutment() {
    let stairs = |from: [f64; 2], to: [f64; 2]| {
        pixels(Segment::new(from, to).unwrap(), [0.05, 0.05].into(), false).vertices().to_vec()
    };
    let bent =
        Trace::new([stairs([1.0, 1.0], [5.0, 3.0]), stairs([5.0, 3.0], [9.0, 1.0])].concat());
    let bent = bent.unwrap();
    let foot = bent.vertices()[41];
    let result = cleaned(&[bent, Trace::straight(foot, [foot.x, 8.0]).unwrap()]);
    assert_eq!(result.traces()[0].vertices().len(), 4);
    assert_eq!(Network::new(&seen(result.traces())).count(NodeKind::Abutting), 1);
}

#[test]
fn a_limit_that_is_not_positive_straightens_nothing() {
    let bent = [path(&[[1.0, 1.0], [2.0, 5.0], [3.0, 1.0]])];
    for limit in [0.0, -1.0, f64::NAN] {
        let steps = Steps { straighten: Some(limit), ..Steps::default() };
        assert_eq!(clean(&seen(&bent), &steps).traces(), bent, "{limit}");
    }
}

#[test]
fn no_paths_have_no_stairs() {
    assert_eq!(excess_of_stairs(&lines(&[])), 0.0);
}

#[test]
fn near_misses_end_on_their_host_and_keep_their_direction() {
    let traces = lines(&[
        [1.0, 5.0, 9.0, 5.0],
        [2.0, 4.0, 2.995, 4.995],
        [4.0, 4.995, 4.0, 7.0],
        [6.0, 7.0, 6.0, 9.995],
        [7.0, 4.0, 7.0, 4.9],
    ]);
    let result = cleaned(&traces);
    assert_eq!(kinds(&result), [Undershoot, Overshoot, Extended]);
    for (change, expected) in result.changes().iter().zip([[3.0, 5.0], [4.0, 5.0], [6.0, 10.0]]) {
        assert!((change.point() - Point::from(expected)).norm() < 1e-9);
    }
    let after = seen(result.traces());
    assert_eq!(after.censored(), [4, 1, 0]);
    assert_eq!(Network::new(&after).count(NodeKind::Abutting), 2);
    assert_eq!(Network::new(&after).slips(), []);

    let off = Steps { snap: Some(0.0), extend: Some(0.0), ..Steps::default() };
    assert_eq!(clean(&seen(&traces), &off).traces(), traces);
}

#[test]
fn an_overshoot_that_another_trace_ends_on_stays() {
    let traces = lines(&[[1.0, 5.0, 9.0, 5.0], [4.0, 4.992, 4.0, 7.0], [4.0, 4.995, 5.0, 4.0]]);
    assert_eq!(kinds(&cleaned(&traces)), []);
}

#[test]
fn the_tip_of_a_host_is_no_overshoot_of_the_trace_that_ends_on_it() {
    let traces = lines(&[[1.0, 5.0, 4.005, 5.0], [4.0, 5.0 - TOLERANCE / 10.0, 4.0, 7.0]]);
    let asked = Steps { snap: Some(10.0 * TOLERANCE), ..Steps::default() };
    assert_eq!(kinds(&clean(&seen(&traces), &asked)), []);
}

#[test]
fn near_misses_that_chance_explains_are_moved_only_on_request() {
    let traces = scattered::<2>(1000, 1.0, &mut ChaCha8Rng::seed_from_u64(1));
    let cautious = cleaned(&traces);
    assert_eq!(cautious.count(Undershoot) + cautious.count(Overshoot), 0);
    let asked = clean(&seen(&traces), &Steps { snap: Some(10.0 * TOLERANCE), ..Steps::default() });
    assert!(cautious.left_near_traces() > 100);
    assert!(asked.count(Undershoot) + asked.count(Overshoot) >= cautious.left_near_traces());
    assert_eq!(asked.left_near_traces(), 0);
}

#[test]
fn fibres_are_joined_and_extended_in_space() {
    let cube = Window::aligned_box([0.0; 3], [10.0; 3]).unwrap();
    let upright = |from: f64, to: f64| Trace::straight([5.0, 5.0, from], [5.0, 5.0, to]).unwrap();
    let drawn = vec![upright(1.0, 4.0), upright(9.995, 4.0), upright(4.0, 1.0)];
    let result =
        clean(&Observation::with_tolerance(drawn, &cube, TOLERANCE).unwrap(), &Steps::default());
    assert_eq!(kinds(&result), [Duplicate, Join, Extended]);
    assert!((result.traces()[0].length() - 9.0).abs() < 1e-6);
}

#[test]
fn a_stop_is_heeded() {
    let stop = Stop::new();
    stop.request();
    let result =
        Cleaned::new(&seen(&lines(&[[1.0, 1.0, 2.0, 2.0]])), &Steps::default(), |_| 0, &stop);
    assert_eq!(result.err(), Some(Stopped));
}
