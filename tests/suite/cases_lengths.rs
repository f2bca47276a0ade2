//! The length estimators against their reference values, through the command line.

use std::path::Path;

use segproc_est::lengths::LengthSample;
use segproc_geom::Observation;
use segproc_io::{AnyMap, Input, ReadOptions, read_map};
use serde_json::Value;

use crate::support::*;

fn check_fits(got: &Value, want: &Value, tolerance: f64) {
    for (law, values) in want.as_object().unwrap() {
        let fit = got.as_array().unwrap().iter().find(|fit| fit["law"] == **law).expect(law);
        for (key, value) in values.as_object().unwrap() {
            let found = match key.as_str() {
                "loglik" => &fit["log_likelihood"],
                "mean" | "aic" => &fit[key],
                _ => &fit["parameters"][key],
            };
            alike(found, value, tolerance, &format!("{law} {key}"));
        }
    }
}

fn check_library<const D: usize>(observation: &Observation<D>, want: &Value) {
    let sample = LengthSample::new(observation).unwrap();
    let forms = &want["closed_forms"];
    alike(&sample.mauldon_mean().unwrap().into(), &forms["mean_mauldon"], 1e-9, "Mauldon");
    let crossings = sample.length_intensity_from_crossings().unwrap();
    alike(&crossings.into(), &forms["p21_crossings"], 1e-9, "crossings");
}

fn check(name: &str) {
    let folder: &Path = &data(&format!("cases/lengths/{name}"));
    let want = read_json(folder.join("expected.json"));
    let corners = std::fs::read_to_string(folder.join("window.txt")).ok();
    let window =
        corners.as_ref().map_or("window.wkt".into(), |text| format!("box:{}", text.trim()));
    let tolerance = |block: &str| number(&want["tolerance"][block]);
    let lengths = |file: &str, at: &Value, flags: &str| {
        let at = joined(at);
        json(
            folder,
            &format!("lengths {file} --window {window} --tolerance 1e-9 --at {at} {flags}"),
        )
    };
    let isotropic = |at: &Value, flags: &str| {
        lengths("segments.csv", at, &format!("--exposure isotropic {flags}"))
    };

    for (curve, values) in want["cdf"].as_object().unwrap() {
        let (method, flag) = match curve.rsplit_once('-') {
            Some((method, end @ ("min" | "max"))) => (method, format!("--reference-end {end}")),
            Some(("npmle", "axis")) => ("npmle", "--exposure axes".into()),
            Some(("npmle", exposure)) => ("npmle", format!("--exposure {exposure}")),
            _ => (curve.as_str(), "--exposure isotropic".into()),
        };
        let file = if matches!(method, "ht-plus" | "ht-unbiased") { "full" } else { "segments" };
        let flags = format!("--method {method} {flag} --fit none --no-intervals");
        let got = &lengths(&format!("{file}.csv"), &want["t"], &flags)["curves"][method];
        let tolerance = tolerance(if method == "npmle" { "npmle" } else { "default" });
        alike(&got["cdf"], values, tolerance, curve);
        for (key, value) in want["npmle"][curve].as_object().into_iter().flatten() {
            let found = &got[key.replace("loglik", "log_likelihood")];
            alike(found, value, tolerance, &format!("{curve} {key}"));
        }
    }

    let got = isotropic(&want["t"], "");
    for (found, expected) in [
        ("/counts/fragments", "/counts/n"),
        ("/counts/censored/0", "/counts/n0"),
        ("/counts/censored/1", "/counts/n1"),
        ("/counts/censored/2", "/counts/n2"),
        ("/window/size", "/window/area"),
        ("/intensity/count", "/closed_forms/p20"),
        ("/intensity/length", "/closed_forms/p21"),
        ("/mean/estimate", "/closed_forms/mean"),
    ] {
        alike(got.pointer(found).unwrap(), want.pointer(expected).unwrap(), 1e-9, found);
    }
    // The case's interval is the plain normal one, which is too narrow for few or skewed lengths. It
    // pins the standard error, and ours must hold it.
    let [mean, error, lower, upper] =
        ["estimate", "se", "lower", "upper"].map(|key| number(&got["mean"][key]));
    let plain = numbers(&want["closed_forms"]["mean_ci"]);
    close(
        mean * (1.959_963_984_54 * error / mean).exp(),
        plain[1],
        1e-9 * mean,
        "the mean's error",
    );
    assert!(lower <= plain[0] && plain[1] <= upper, "{lower} to {upper}");
    let observed = lengths("segments.csv", &want["t"], "--fit none");
    for (key, value) in want["edge_check"].as_object().unwrap() {
        alike(&observed["edge_check"][key], value, 1e-9, key);
    }
    if let Some(fits) = want.get("fits") {
        check_fits(&got["fits"], fits, tolerance("fits"));
    }
    if let Some(block) = want.get("profile95") {
        let curve = &isotropic(&block["t"], "--fit none")["curves"]["npmle"];
        for (row, bounds) in block["cdf"].as_array().unwrap().iter().enumerate() {
            alike(&curve["lower"][row], &bounds[0], tolerance("profile95"), "lower");
            alike(&curve["upper"][row], &bounds[1], tolerance("profile95"), "upper");
        }
    }
    if let Some(block) = want.get("cutoff") {
        let got = isotropic(&block["t"], &format!("--min-length {}", block["c"]));
        for (found, key) in
            [("cdf", "cdf"), ("mean", "mean"), ("intensity", "intensity"), ("kappa", "kappa_c")]
        {
            alike(&got["curves"]["npmle"][found], &block[key], tolerance("cutoff"), key);
        }
        check_fits(&got["fits"], &block["fits"], tolerance("cutoff"));
    }

    let mut options = ReadOptions::default();
    options.tolerance = Some(1e-9);
    options.window = Some(match corners {
        Some(_) => window.parse().unwrap(),
        None => Input::file(folder.join(&window)).into(),
    });
    match read_map(&[Input::file(folder.join("segments.csv"))], &options).unwrap() {
        AnyMap::Spatial(map) => check_library(map.observation(), &want),
        AnyMap::Planar(map) => {
            check_library(map.observation(), &want);
            check_planar_blocks(map.observation(), &want);
        }
    }
}

fn check_planar_blocks(observation: &Observation<2>, want: &Value) {
    let sample = LengthSample::new(observation).unwrap();
    let exposure = segproc_est::lengths::Exposure::Isotropic;
    if let Some(block) = want.get("profile95") {
        let npmle = sample.likelihood(exposure).unwrap().npmle().unwrap();
        let mean = npmle.mean_interval(Default::default()).unwrap();
        alike(&vec![mean.lower(), mean.upper()].into(), &block["mean"], 1e-3, "profile mean");
    }
    if let Some(block) = want.get("van_zwet") {
        let got = sample.van_zwet(exposure, number(&block["tau"])).unwrap();
        let cdf: Value = numbers(&block["t"]).iter().map(|&t| got.cdf().at(t)).collect();
        alike(&cdf, &block["cdf"], 1e-3, "van Zwet");
        for (key, found) in
            [("mean", got.mean()), ("G", got.tail_masses()[0]), ("H", got.tail_masses()[1])]
        {
            alike(&found.into(), &block[key], 1e-3, key);
        }
    }
}

#[test]
fn five_segments() {
    check("01-five-segments");
}

#[test]
fn rectangle() {
    check("02-rectangle");
}

#[test]
fn axis_parallel() {
    check("03-axis-parallel");
}

#[test]
fn box_in_space() {
    check("04-box-3d");
}

#[test]
fn polygon_with_a_hole() {
    check("05-polygon-hole");
}

#[test]
fn ties() {
    check("06-ties");
}
