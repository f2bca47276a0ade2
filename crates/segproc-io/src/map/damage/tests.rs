use segproc_geom::rand::rngs::ChaCha8Rng;
use segproc_geom::rand::{RngExt, SeedableRng};
use segproc_geom::{Point, Segment, Trace, Vector};

use super::*;
use crate::ReadWarningKind::{DuplicateTraces, PixelPaths, TracesInPieces};

/// Independent segments, up to 60 long on each axis, that start in a cube of this side.
fn scattered<const D: usize>(count: usize, side: f64) -> Vec<Segment<D>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut draw = |low, high| Vector::<D>::from_fn(|_, _| rng.random_range(low..high));
    let segment = |_| {
        let start = Point::from(draw(0.0, side));
        Segment::new(start, start + draw(-60.0, 60.0)).unwrap()
    };
    (0..count).map(segment).collect()
}

fn seen<const D: usize>(traces: impl IntoIterator<Item = impl Into<Trace<D>>>) -> Observation<D> {
    Observation::without_window(traces.into_iter().map(Into::into).collect(), 0.01).unwrap()
}

fn kinds<const D: usize>(observation: &Observation<D>) -> Vec<ReadWarningKind> {
    warnings(observation).iter().map(ReadWarning::kind).collect()
}

fn pixels<const D: usize>(segment: &Segment<D>) -> Trace<D> {
    let steps = segment.vector().amax().ceil() as u32;
    let pixel = |step| segment.at(f64::from(step) / f64::from(steps)).map(f64::round);
    Trace::new((0..=steps).map(pixel)).unwrap_or((*segment).into())
}

fn each_damage_is_named<const D: usize>(count: usize) {
    let map = scattered::<D>(count, 30.0 * (count as f64).sqrt());
    assert_eq!(kinds(&seen(map.clone())), []);

    let reversed = map.iter().step_by(20).map(|it| Segment::new(it.end(), it.start()).unwrap());
    assert_eq!(kinds(&seen(map.iter().copied().chain(reversed))), [DuplicateTraces]);

    let halves = |it: &Segment<D>| [it.start(), it.end()].map(|end| Segment::new(it.centre(), end));
    assert_eq!(kinds(&seen(map.iter().flat_map(halves).flatten())), [TracesInPieces]);
}

#[test]
fn copies_and_legs_are_found_in_small_and_sampled_maps() {
    each_damage_is_named::<2>(40);
    each_damage_is_named::<3>(40);
    each_damage_is_named::<2>(60_000);
}

#[test]
fn a_map_split_at_its_crossings_is_found() {
    let whole = seen(scattered::<2>(200, 400.0));
    let network = segproc_geom::network::Network::new(&whole);
    let split = seen(network.branches().iter().map(|branch| branch.path().clone()));
    let [warning] = &warnings(&split)[..] else { panic!() };
    assert!(warning.to_string().contains("split at their crossings"));
}

fn the_excess_of_pixels_is_measured<const D: usize>() {
    let map = scattered::<D>(200, 400.0);
    let drawn = seen(map.iter().map(pixels));
    assert_eq!(kinds(&drawn), [PixelPaths]);
    let length: f64 = drawn.traces().iter().map(Trace::length).sum();
    let truth = length / map.iter().map(Segment::length).sum::<f64>() - 1.0;
    assert!((excess_of_stairs(drawn.traces().iter()) - truth).abs() < 0.02);
}

#[test]
fn pixels_and_voxels_are_found() {
    the_excess_of_pixels_is_measured::<2>();
    the_excess_of_pixels_is_measured::<3>();
}

#[test]
fn crowded_pixel_ends_stars_loops_and_rough_paths_are_no_damage() {
    let rounded =
        |it: &Segment<2>| Segment::new(it.start().map(f64::round), it.end().map(f64::round));
    assert_eq!(kinds(&seen(scattered::<2>(20_000, 512.0).iter().flat_map(rounded))), []);

    let on_circle = |step: u32| {
        let (sin, cos) = f64::from(10 * step % 360).to_radians().sin_cos();
        Point::from([cos, sin])
    };
    let star = (0..36).flat_map(|step| Segment::new(Point::origin(), on_circle(step)));
    assert_eq!(kinds(&seen(star)), []);
    assert_eq!(kinds(&seen(Trace::new((0..=36).map(on_circle)))), []);

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut rough =
        |y: f64| Trace::new((0..30).map(|x| [f64::from(x), y + rng.random::<f64>()].into()));
    assert_eq!(kinds(&seen((0..100).flat_map(|row| rough(f64::from(row))))), []);
}
