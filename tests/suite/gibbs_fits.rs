//! Fits and checks of Gibbs models on patterns whose truth is known.

use std::path::Path;

use segproc_est::gibbs::{CheckOptions, EnvelopeTest, FitOptions, profile, pseudolikelihood};
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Segment};
use segproc_sim::gibbs::{Disc, Domain, Gibbs};
use segproc_sim::{Germs, Stationary, replicate, stream};

use crate::gibbs::{directional, in_disc, unit_disc};
use crate::support::*;

#[expect(dead_code, reason = "the example's `main`")]
#[path = "../../crates/segproc-sim/examples/stress_shadow.rs"]
mod example;

#[test]
fn the_example_model_is_fitted_with_no_further_code() {
    let model = example::StressShadow { domain: Domain::directions(&unit_box()), width: 0.02 };
    let directions = DirectionLaw::von_mises(Axis::from_angle(1.0), 4.0).unwrap();
    let process =
        Gibbs::new(model, 500.0, [-1.5], LengthLaw::fixed(0.1).unwrap(), directions).unwrap();
    let rng = &mut stream(1, 0);
    let pattern = process.sample(rng).unwrap();
    for estimator in [profile, pseudolikelihood] {
        let fit = estimator(process.model(), &pattern, &FitOptions::default(), rng).unwrap();
        for (name, truth) in [("shadow", -1.5), ("tau", 500.0)] {
            let estimate = fit.parameter(name).unwrap();
            close(estimate.value(), truth, Z * estimate.standard_error().unwrap(), name);
        }
    }
}

#[test]
fn the_disc_profile_is_centred_and_covers() {
    let process = in_disc(Disc::new(&unit_disc()).unwrap(), 100.0, [3.0]);
    let estimates = replicate(2, 200, |rng| {
        let pattern = process.sample_exact(rng).unwrap();
        profile(process.model(), &pattern, &FitOptions::default(), rng)
            .unwrap()
            .parameter("b")
            .unwrap()
    });
    has_mean(estimates.iter().map(|b| b.value()), 3.0, "b");
    has_rate(estimates.iter().map(|b| b.covers(3.0)), 0.95, "coverage");
}

fn p_value(pattern: Vec<Segment<2>>, rng: &mut impl rand::Rng) -> f64 {
    let mut options = CheckOptions::default();
    options.simulations = 99;
    EnvelopeTest::of_independence(&Observation::exact(pattern, &unit_box()), &options, rng)
        .unwrap()
        .p_value()
}

#[test]
fn check_holds_its_level() {
    let process = poisson(40.0, &LengthLaw::exponential(0.15).unwrap(), &unit_box());
    let rejections = replicate(3, 2000, |rng| f64::from(p_value(process.sample(rng), rng) <= 0.05));
    let rate = mean(rejections).0;
    println!("rejected {rate}");
    // 7% is four standard errors above 5%.
    assert!((0.02..=0.07).contains(&rate), "{rate}");
}

#[test]
fn check_detects_repulsion_and_clustering() {
    let germs = Germs::cluster(200.0, 5.0, 0.04).unwrap();
    let lengths = LengthLaw::fixed(0.1).unwrap();
    let clustered =
        Stationary::new(germs, lengths, DirectionLaw::isotropic(), &unit_box()).unwrap();
    let repelling = directional(500.0, -2.0);
    let p_values = replicate(4, 10, |rng| {
        [p_value(clustered.sample(rng), rng), p_value(repelling.sample(rng).unwrap(), rng)]
    });
    assert!(p_values.concat().iter().all(|p| *p <= 0.05), "{p_values:?}");
}

/// Simulates and clips a pattern in an outline some tens of units wide, then fits, saves and checks.
pub(crate) fn close_the_loop(folder: &Path, outline: &str) {
    let model = "--tau 1 --a -1 --lengths uniform:1,3 --margin 4";
    succeed(
        folder,
        &format!("simulate directional --window {outline} {model} --clip --seed 1 -o map.csv"),
    );
    let fit =
        json(folder, &format!("fit directional map.csv --window {outline} --save-model fit.toml"));
    for (name, truth) in [("a", -1.0), ("tau", 1.0)] {
        let parameter = &fit["parameters"][name];
        close(number(&parameter["estimate"]), truth, Z * number(&parameter["se"]), name);
    }
    succeed(folder, "simulate --model fit.toml --clip --seed 2 -o again.csv");
    let p_value =
        |line: &str| number(&json(folder, &format!("check {line} --simulations 199"))["p_value"]);
    assert!(p_value("map.csv --model fit.toml") > 0.01);
    assert!(p_value(&format!("again.csv --window {outline}")) < 0.05);
}

#[test]
fn fit_save_simulate_and_check_close_the_loop() {
    let folder = with_samples();
    close_the_loop(folder.path(), "outcrop.geojson");
}

/// Fits `map`, and compares 100 clipped patterns of the saved model with it. `scratch` is a folder
/// for the model, whose path is given back.
pub(crate) fn saved_model_matches(folder: &Path, map: &str, scratch: &Path) -> String {
    let model = scratch.join("model.toml").display().to_string();
    let fit = json(folder, &format!("fit directional {map} --save-model {model}"));
    assert_eq!(fit["simulated"]["matches"], true, "{map}");
    let visible = &json(folder, &format!("directions {map}"))["visible"];

    // With no repulsion the exact sampler is far quicker than the chain.
    let sampler = if fit["parameters"]["a"]["estimate"] == 0.0 { "exact" } else { "birth-death" };
    let simulate = format!("simulate --model {model} --sampler {sampler}");
    let drawn = json(folder, &format!("{simulate} --clip --replicates 100 --seed 1"));
    let patterns = drawn["patterns"].as_array().unwrap();
    let segments = patterns.iter().flat_map(|pattern| pattern["segments"].as_array().unwrap());
    let side = |ends: &serde_json::Value, k: usize| number(&ends[k + 2]) - number(&ends[k]);
    let lengths: Vec<f64> = segments.map(|ends| side(ends, 0).hypot(side(ends, 1))).collect();
    let total: f64 = lengths.iter().sum();
    close(total / 100.0 / number(&visible["total"]), 1.0, 0.1, map);
    close(total / lengths.len() as f64 / number(&visible["mean"]), 1.0, 0.1, map);
    model
}

#[test]
fn the_quarry_s_own_fit_matches_it_and_passes_its_check() {
    let scratch = with_samples();
    let folder = scratch.path();
    let model = saved_model_matches(folder, "quarry.zip", folder);
    let check = json(
        folder,
        &format!("check quarry.zip --model {model} --sampler exact --simulations 199"),
    );
    assert!(number(&check["p_value"]) > 0.05, "{}", check["departures"]);
}
