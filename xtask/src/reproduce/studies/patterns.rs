//! Patterns that depart from straight, even and independent segments.

use std::f64::consts::PI;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use segproc_geom::{Segment, Trace, Vector};

/// Keeps a segment with a chance that falls smoothly from 1 at the middle of the unit square to 0 at
/// its edge.
pub(super) fn fade(pattern: Vec<Segment<2>>, rng: &mut ChaCha8Rng) -> Vec<Trace<2>> {
    let kept = |segment: &Segment<2>| {
        segment.centre().iter().map(|x| (PI * x.clamp(0.0, 1.0)).sin()).product::<f64>()
    };
    pattern.into_iter().filter(|it| rng.random::<f64>() < kept(it)).map(Trace::from).collect()
}

/// Walks a segment's length in six legs that each turn by up to 35°.
pub(super) fn bend(segment: &Segment<2>, rng: &mut ChaCha8Rng) -> Option<Trace<2>> {
    let mut heading = 2.0 * PI * rng.random::<f64>();
    let mut place = segment.start();
    let legs = (0..6).map(|_| {
        heading += rng.random_range(-0.61..0.61);
        place += Vector::<2>::new(heading.cos(), heading.sin()) * (segment.length() / 6.0);
        place
    });
    Trace::new(std::iter::once(segment.start()).chain(legs)).ok()
}

/// Grows each segment from its start, in random order, until it meets an older one.
pub(super) fn abut(mut pattern: Vec<Segment<2>>, rng: &mut ChaCha8Rng) -> Vec<Trace<2>> {
    rand::seq::SliceRandom::shuffle(&mut pattern[..], rng);
    let mut grown: Vec<Segment<2>> = Vec::new();
    for segment in pattern {
        let reach = grown.iter().filter_map(|older| segment.crossing(older)).fold(1.0, f64::min);
        grown.extend(Segment::new(segment.start(), segment.at(reach)));
    }
    grown.into_iter().map(Trace::from).collect()
}
