//! Direction summaries and mixtures on simulated maps.

use segproc_est::Level;
use segproc_est::directions::DirectionSample;
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation};
use segproc_sim::{Germs, Stationary, replicate};

use crate::support::*;

fn samples<const D: usize>(law: DirectionLaw<D>, count: usize) -> Vec<DirectionSample<D>> {
    let germs = Germs::poisson(300.0).unwrap();
    let lengths = LengthLaw::exponential(0.02).unwrap();
    let process = Stationary::new(germs, lengths, law, &unit_box()).unwrap();
    replicate(1, count, |rng| {
        DirectionSample::new(&Observation::exact(process.sample(rng), &unit_box())).unwrap()
    })
}

fn set(angle: f64, kappa: f64) -> DirectionLaw<2> {
    DirectionLaw::von_mises(Axis::from_angle(angle), kappa).unwrap()
}

#[test]
fn a_mixture_is_recovered() {
    let law = DirectionLaw::mixture([(0.7, set(0.5, 8.0)), (0.3, set(2.0, 15.0))]).unwrap();
    let fits: Vec<_> =
        samples(law, 30).iter().map(|sample| sample.mixture(Some(2)).unwrap()).collect();
    for (angle, weight, kappa) in [(0.5, 0.7, 8.0), (2.0, 0.3, 15.0)] {
        let sets = fits.iter().map(|fit| &fit.sets()[fit.classify(Axis::from_angle(angle))]);
        has_mean(sets.clone().map(|set| set.axis().angle()), angle, "axis");
        has_mean(sets.clone().map(|set| set.weight()), weight, "weight");
        has_mean(sets.map(|set| set.kappa().recip()), 1.0 / kappa, "spread");
    }
}

#[test]
fn the_number_of_sets_is_found() {
    let three =
        DirectionLaw::mixture([0.2, 1.2, 2.3].map(|angle| (1.0, set(angle, 15.0)))).unwrap();
    for (law, sets) in [(set(3.1, 3.0), 1), (three, 3)] {
        let right = samples(law, 20)
            .iter()
            .filter(|sample| sample.mixture(None).unwrap().sets().len() == sets)
            .count();
        assert!(right >= 18, "{right} of 20 have {sets} sets");
    }
}

#[test]
fn the_test_of_isotropy_holds_its_level_and_has_power() {
    let rejected = |p: f64| p < 0.05;
    has_rate(
        samples::<2>(DirectionLaw::isotropic(), 2000)
            .iter()
            .map(|s| rejected(s.isotropy_p_value())),
        0.05,
        "2D",
    );
    has_rate(
        samples::<3>(DirectionLaw::isotropic(), 2000)
            .iter()
            .map(|s| rejected(s.isotropy_p_value())),
        0.05,
        "3D",
    );
    assert!(samples::<2>(DirectionLaw::axes(), 5).iter().all(|s| rejected(s.isotropy_p_value())));
    assert!(samples::<3>(DirectionLaw::axes(), 5).iter().all(|s| rejected(s.isotropy_p_value())));
}

#[test]
fn the_interval_for_the_mean_direction_covers() {
    let covers = |sample: &DirectionSample<2>| {
        let miss = sample.tensor().principal_axis().distance(Axis::from_angle(1.0));
        miss <= sample.principal_axis_error(Level::default()).unwrap()
    };
    has_rate(samples(set(1.0, 2.0), 1000).iter().map(covers), 0.95, "coverage");
}
