//! Samples and checks for the unit tests.

use rand::Rng;
use rand_distr::Distribution;
use segproc_geom::{Axis, DirectionLaw, Observation, Trace, Vector};

use super::DirectionSample;

/// The standard errors that simulation tests allow.
pub(super) const Z: f64 = 4.5;

impl<const D: usize> DirectionSample<D> {
    /// One straight trace along each vector.
    pub(super) fn of_vectors(vectors: impl IntoIterator<Item = Vector<D>>) -> Self {
        let trace = |vector| Trace::straight([0.0; D], vector).unwrap();
        let traces = vectors.into_iter().map(trace).collect();
        Self::new(&Observation::without_window(traces, 0.0).unwrap()).unwrap()
    }
}

pub(super) fn set(degrees: f64, kappa: f64) -> DirectionLaw<2> {
    DirectionLaw::von_mises(Axis::from_angle(degrees.to_radians()), kappa).unwrap()
}

/// Traces of unit length.
pub(super) fn drawn<const D: usize>(
    law: &DirectionLaw<D>,
    count: usize,
    rng: &mut impl Rng,
) -> DirectionSample<D> {
    DirectionSample::of_vectors((0..count).map(|_| law.sample(rng).vector()))
}

/// Checks that at most 5% of the events happen.
pub(super) fn are_rare(events: impl IntoIterator<Item = bool>) {
    let events: Vec<bool> = events.into_iter().collect();
    let count = events.len() as f64;
    let rate = events.iter().filter(|happens| **happens).count() as f64 / count;
    assert!(rate <= 0.05 + Z * (0.05 * 0.95 / count).sqrt(), "{rate} of {count}");
}

pub(super) fn rejects_at_most_its_level(p_values: impl IntoIterator<Item = f64>) {
    are_rare(p_values.into_iter().map(|p| p < 0.05));
}
