//! The length estimators: invariance, degenerate samples, recovery of a known law, and coverage.

use proptest::prelude::*;
use segproc_est::lengths::{Exposure, Family, LengthSample, ReferenceEnd};
use segproc_est::{EstimateError, Level};
use segproc_geom::nalgebra::Rotation2;
use segproc_geom::{
    Axis, DirectionLaw, LengthLaw, Observation, Point, Segment, Trace, Vector, Window,
};
use segproc_sim::{Germs, Stationary, replicate, stream};

use crate::support::*;

/// Results that carry no unit, given the size of the unit.
fn unitless(observation: &Observation<2>, unit: f64) -> Vec<f64> {
    let sample = LengthSample::new(observation).unwrap();
    let mut results = sample.censored().map(|count| count as f64).to_vec();
    results.push(sample.mean(Level::default()).unwrap().upper().unwrap() / unit);
    results.push(sample.edge_check().unwrap().z());
    // The reference end of `kaplan_meier` depends on the axes, so that curve may change with a turn.
    let mut curves = vec![sample.kaplan_meier_plain().unwrap()];
    for exposure in [Exposure::Observed, Exposure::Unknown, Exposure::Isotropic] {
        curves.push(sample.likelihood(exposure).unwrap().npmle().unwrap().cdf().clone());
    }
    results.extend(curves.iter().flat_map(|curve| [0.1, 0.3].map(|t| curve.at(t * unit))));
    results
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn place_unit_order_and_prior_clipping_change_nothing(
        seed: u64, turn in 0.0..6.3, power in -1.0..4.0, north in 0.0..7e6, clip: bool,
    ) {
        let window = holed_map(|point| point);
        let segments = poisson(80.0, &LengthLaw::exponential(0.3).unwrap(), &window).sample(&mut stream(seed, 0));
        let plain = Observation::new(segments.into_iter().map(Trace::from).collect(), &window);
        let unit = 10f64.powf(power);
        let place = |point: Point<2>| Rotation2::new(turn) * point * unit + Vector::<2>::new(4e5, north);
        let paths: Vec<&Trace<2>> = match clip {
            true => plain.fragments().iter().map(|piece| piece.path()).collect(),
            false => plain.traces().iter().collect(),
        };
        let reversed = paths.iter().rev().map(|path| Trace::new(path.vertices().iter().rev().copied().map(place)));
        let moved = Observation::new(reversed.map(Result::unwrap).collect(), &holed_map(place));
        for (got, want) in unitless(&moved, unit).into_iter().zip(unitless(&plain, 1.0)) {
            prop_assert!((got - want).abs() < 1e-4, "{got} against {want}");
        }
    }
}

fn horizontal(spans: &[[f64; 2]]) -> Observation<2> {
    let trace = |&[from, to]: &[f64; 2]| Trace::straight([from, 0.5], [to, 0.5]).unwrap();
    Observation::new(spans.iter().map(trace).collect(), &unit_box())
}

#[test]
fn uncut_traces_are_weighted_by_their_chance_of_being_seen() {
    let observation = horizontal(&[[0.1, 0.3], [0.1, 0.3], [0.1, 0.6]]);
    let npmle = LengthSample::new(&observation)
        .unwrap()
        .likelihood(Exposure::Axes)
        .unwrap()
        .npmle()
        .unwrap();
    close(npmle.cdf().at(0.3), (2.0 / 1.2) / (2.0 / 1.2 + 1.0 / 1.5), 1e-6, "two ties against one");
}

#[test]
fn one_trace_is_its_own_law() {
    let observation = horizontal(&[[0.25, 0.75]]);
    let npmle = LengthSample::new(&observation)
        .unwrap()
        .likelihood(Exposure::Observed)
        .unwrap()
        .npmle()
        .unwrap();
    assert_eq!([npmle.cdf().at(0.49), npmle.cdf().at(0.51)], [0.0, 1.0]);
}

#[test]
fn traces_with_no_true_end_are_refused() {
    let observation = horizontal(&[[-1.0, 2.0], [-2.0, 3.0]]);
    let mean = LengthSample::new(&observation).and_then(|sample| sample.mean(Level::default()));
    assert!(matches!(mean, Err(EstimateError::AllEndsCut)), "{mean:?}");
}

fn check_recovery<const D: usize>(window: &Window<D>) {
    let law = LengthLaw::uniform(0.0, 0.4).unwrap();
    let process = poisson(1500.0, &law, window);
    let names = [
        "npmle",
        "van Zwet",
        "km",
        "rs",
        "rs-monotone",
        "minus",
        "unbiased",
        "plus",
        "sre",
        "naive",
        "km-plain",
    ];
    let values = replicate(1, 24, |rng| {
        let observation = Observation::exact(process.sample(rng), window);
        let sample = LengthSample::new(&observation).unwrap();
        let end = ReferenceEnd::Both;
        let curves = [
            sample.likelihood(Exposure::Observed).unwrap().npmle().map(|npmle| npmle.cdf().clone()),
            sample.van_zwet(Exposure::Isotropic, 0.3).map(|estimate| estimate.cdf().clone()),
            sample.kaplan_meier(end),
            sample.reduced_sample(end),
            sample.reduced_sample_monotone(end),
            sample.minus_sampling(),
            sample.unbiased_sampling(end),
            sample.plus_sampling(),
            sample.stochastic_restoration(end, 100, rng),
            Ok(sample.visible()),
            sample.kaplan_meier_plain(),
        ];
        curves.map(|curve| curve.unwrap().at(0.2))
    });
    for (k, name) in names.into_iter().enumerate() {
        let (got, error) = mean(values.iter().map(|row| row[k]));
        match name {
            "naive" => assert!(got > 0.5 + Z * error, "{name}: {got}"),
            "km-plain" => assert!(got < 0.5 - Z * error, "{name}: {got}"),
            _ => close(got, 0.5, Z * error, name),
        }
    }
}

#[test]
fn consistent_estimators_recover_the_law_and_shortcuts_do_not() {
    check_recovery(&unit_box::<2>());
    check_recovery(&holed_map(|point| point));
    check_recovery(&unit_box::<3>());
}

fn check_coverage<const D: usize>(window: &Window<D>, directions: DirectionLaw<D>, cut_off: f64) {
    let law = LengthLaw::exponential(0.3).unwrap();
    let level = Level::default();
    let process =
        Stationary::new(Germs::poisson(120.0).unwrap(), law.clone(), directions, window).unwrap();
    let hits = replicate(2, 400, |rng| {
        let observation = Observation::exact(process.sample(rng), window);
        let sample = LengthSample::new(&observation).unwrap().above(cut_off).unwrap();
        let likelihood = sample.likelihood(Exposure::Observed).unwrap();
        let median = cut_off + law.quantile(0.5);
        let intensity = 120.0 * law.survival(cut_off);
        [
            likelihood.npmle().unwrap().cdf_interval(median, level).unwrap().covers(0.5),
            sample.mean(level).unwrap().covers(cut_off + 0.3),
            sample.count_intensity(level).unwrap().covers(intensity),
            sample.length_intensity(level).unwrap().covers(intensity * (cut_off + 0.3)),
            likelihood.fit(Family::Exponential, Some(level)).unwrap().parameters()[0].1.covers(0.3),
        ]
    });
    for (k, name) in ["cdf", "mean", "count", "length", "scale"].into_iter().enumerate() {
        has_rate(hits.iter().map(|row| row[k]), 0.95, name);
    }
}

#[test]
fn intervals_cover() {
    check_coverage(&unit_box::<2>(), DirectionLaw::isotropic(), 0.0);
    check_coverage(&unit_box::<3>(), DirectionLaw::isotropic(), 0.0);
    check_coverage(&holed_map(|point| point), DirectionLaw::isotropic(), 0.05);
    let aligned = DirectionLaw::von_mises(Axis::from_angle(0.3), 20.0).unwrap();
    check_coverage(&holed_map(|point| point), aligned, 0.0);
}

#[test]
fn the_distances_from_a_law_match_a_fine_grid() {
    let observation = horizontal(&[[0.1, 0.3], [0.1, 0.3], [0.1, 0.6], [0.1, 0.85]]);
    let curve = LengthSample::new(&observation).unwrap().visible();
    let law = LengthLaw::exponential(0.3).unwrap();
    let errors =
        || (0..100_000).map(|k| (f64::from(k) + 0.5) / 1e5).map(|p| curve.at(law.quantile(p)) - p);
    close(
        curve.kolmogorov_smirnov(|t| law.cdf(t)),
        errors().map(f64::abs).fold(0.0, f64::max),
        2e-5,
        "KS",
    );
    close(
        curve.cramer_von_mises(|t| law.cdf(t)),
        errors().map(|e| e * e).sum::<f64>() / 1e5,
        2e-5,
        "CvM",
    );
}

/// A strip catches twice as many segments that run across it as along it.
#[test]
fn the_direction_law_allows_for_the_window() {
    let window = Window::aligned_box([0.0, 0.0], [4.0, 0.25]).unwrap();
    let lengths = LengthLaw::exponential(0.3).unwrap();
    let process =
        Stationary::new(Germs::poisson(500.0).unwrap(), lengths, DirectionLaw::axes(), &window)
            .unwrap();
    let shares = replicate(3, 60, |rng| {
        let observation = Observation::exact(process.sample(rng), &window);
        let sample = LengthSample::new(&observation).unwrap();
        let law = sample
            .direction_law(&sample.likelihood(Exposure::Unknown).unwrap().npmle().unwrap())
            .unwrap();
        law.iter().filter(|(_, axis)| axis.vector().x.abs() > 0.5).map(|(weight, _)| weight).sum()
    });
    has_mean(shares, 0.5, "the share along the strip");
}

#[test]
fn a_window_drawn_round_whole_fibres_leaves_their_lengths_alone() {
    let folder = tempfile::tempdir().unwrap();
    let cell = Window::disc([0.0, 0.0], 1.0).unwrap();
    let mut fibres =
        poisson(12.0, &LengthLaw::exponential(0.5).unwrap(), &cell).sample(&mut stream(1, 0));
    fibres.retain(|fibre| cell.holds(&(*fibre).into()));
    let row = |it: &Segment<2>| {
        format!("{},{},{},{}\n", it.start().x, it.start().y, it.end().x, it.end().y)
    };
    let rows: String = fibres.iter().map(row).collect();
    std::fs::write(folder.path().join("cell.csv"), format!("x1,y1,x2,y2\n{rows}")).unwrap();

    let truth = fibres.iter().map(Segment::length).sum::<f64>() / fibres.len() as f64;
    let as_seen = json(folder.path(), "lengths cell.csv --fit none --at 0.2,0.5");
    for window in ["hull", "bbox"] {
        let got = json(
            folder.path(),
            &format!("lengths cell.csv --fit none --at 0.2,0.5 --window {window}"),
        );
        close(number(&got["mean"]["estimate"]), truth, 1e-9, window);
        alike(&got["curves"]["npmle"]["cdf"], &as_seen["curves"]["npmle"]["cdf"], 1e-6, window);
        assert_eq!(got["warnings"].as_array().unwrap().len(), 1, "{got}");
    }
}
