//! Small maps for the unit tests.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use segproc_geom::{Axis, LengthLaw, Observation, Point, Segment, Trace, Window};

/// The side of the square window, whose lower left corner is the origin.
pub(super) const SIDE: f64 = 10.0;

fn square() -> Window<2> {
    Window::aligned_box([0.0, 0.0], [SIDE, SIDE]).unwrap()
}

/// Horizontal traces over these ranges of x, seen through the square.
pub(super) fn along_x(spans: &[[f64; 2]]) -> Observation<2> {
    let trace = |&[from, to]: &[f64; 2]| Trace::straight([from, 1.0], [to, 1.0]).unwrap();
    Observation::exact(spans.iter().map(trace), &square())
}

/// Traces of these lengths, with no window.
pub(super) fn uncut(lengths: impl IntoIterator<Item = f64>) -> Observation<2> {
    let trace = |length| Trace::straight([0.0, 0.0], [length, 0.0]).unwrap();
    Observation::without_window(lengths.into_iter().map(trace).collect(), 0.0).unwrap()
}

/// Isotropic segments with lengths uniform on `(0, 8)`, seen through the square. On average
/// `centres` of their centres lie in it.
pub(super) fn poisson(centres: usize) -> Observation<2> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let lengths = LengthLaw::uniform(0.0, 8.0).unwrap();
    let segments = (0..4 * centres).map(|_| {
        let centre = Point::from([(); 2].map(|()| SIDE * rng.random_range(-0.5..1.5)));
        let axis = Axis::from_angle(rng.random_range(0.0..std::f64::consts::PI));
        Segment::centred(centre, rng.sample(&lengths), axis).unwrap()
    });
    Observation::exact(segments, &square())
}

/// `count` lengths from `law`, with no window.
pub(super) fn lengths_alone(
    law: &LengthLaw,
    count: usize,
    rng: &mut impl rand::Rng,
) -> Observation<2> {
    let line = |_| Trace::straight([0.0, 0.0], [rng.sample(law), 0.0]).unwrap();
    Observation::without_window((0..count).map(line).collect(), 0.0).unwrap()
}

pub(super) fn strip(length: f64, width: f64) -> Window<2> {
    Window::aligned_box([0.0, 0.0], [length, width]).unwrap()
}
