//! Published maps against their `facts.json`. They are not ours to ship, so these tests are ignored
//! unless asked for, and take their folder from `SEGPROC_REAL_DATA`.

use std::path::PathBuf;

use segproc_est::lengths::{Exposure, LengthSample};
use segproc_geom::{Observation, Polygon, Window};
use segproc_io::{AnyMap, Input, ReadOptions, read_map};
use serde_json::Value;

use crate::support::*;

pub(crate) const WINDOWED: [&str; 6] =
    ["kb11", "getaberget", "pontrelli", "fracpaq_map1", "hastholmen", "copper"];

/// A map's folder, its facts, and the arguments that read it.
pub(crate) fn load(name: &str) -> (PathBuf, Value, String) {
    let folder = real_data().join(name);
    let mut facts = read_json(folder.join("facts.json"));
    if name == "pontrelli" {
        // Its facts are 0.054 short of this, which shapely's intersection also gives.
        facts["visible_length"] = 10_799.286_001.into();
    }
    if name == "fracpaq_map1" {
        // Three of its 2123 lines have no length, and are skipped with a warning.
        facts["n_traces"] = 2120.into();
    }
    let window = match &facts["window"] {
        Value::Null => String::new(),
        Value::String(file) => format!("--window {file}"),
        shape => format!("--window box:{}", joined(&shape["box"])),
    };
    let arguments = format!("{} {window}", trace_files(&facts).join(" "));
    (folder, facts, arguments)
}

/// A planar map whose window is a file.
pub(crate) fn observation(name: &str) -> Observation<2> {
    let (folder, facts, _) = load(name);
    let mut options = ReadOptions::default();
    options.window = Some(Input::file(folder.join(facts["window"].as_str().unwrap())).into());
    let inputs: Vec<_> =
        trace_files(&facts).iter().map(|file| Input::file(folder.join(file))).collect();
    let AnyMap::Planar(map) = read_map(&inputs, &options).unwrap() else { panic!("{name}") };
    map.observation().clone()
}

fn trace_files(facts: &Value) -> Vec<&str> {
    facts["traces"].as_array().unwrap().iter().map(|file| file.as_str().unwrap()).collect()
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn every_map_matches_its_facts() {
    for name in WINDOWED.into_iter().chain(["fracpaq_souter", "filamentsensor"]) {
        let (folder, facts, map) = load(name);
        let got = json(&folder, &format!("directions {map}"));
        for (found, key, tolerance) in [
            ("/counts/traces", "n_traces", 0.0),
            ("/counts/fragments", "n_fragments", 0.0),
            ("/counts/censored", "censored", 0.0),
            ("/counts/dropped", "pieces_dropped", 0.0),
            ("/window/size", "window_area", 1e-6),
            ("/window/boundary", "window_perimeter", 1e-6),
            ("/visible/total", "visible_length", 1e-6),
            ("/visible/max", "max_length", 1e-6),
            ("/mean_azimuth", "mean_azimuth", 1e-4),
            ("/resultant", "resultant", 1e-4),
        ] {
            if let Some(want) = facts.get(key) {
                alike(got.pointer(found).unwrap(), want, tolerance, &format!("{name} {key}"));
            }
        }
        if facts["window"].is_null() {
            continue;
        }
        let got =
            json(&folder, &format!("lengths {map} --method npmle,km --at {}", joined(&facts["t"])));
        alike(&got["mean"]["estimate"], &facts["mean_length"], 1e-5, name);
        close(
            number(&got["edge_check"]["expected"]),
            number(&facts["expected_cut_ends"]),
            0.051,
            name,
        );
        alike(&got["curves"]["npmle"]["cdf"], &facts["npmle_observed"], 0.003, name);
        alike(&got["curves"]["km"]["cdf"], &facts["km"], 0.003, name);
        let network = json(&folder, &format!("network {map}"));
        alike(&network["grid"]["length"], &facts["visible_length"], 1e-6, name);
    }
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn only_ends_that_stop_short_bring_a_warning_of_the_edge() {
    const QUICK: &str = "--fit none --no-intervals --at 1";
    for name in WINDOWED {
        let (folder, _, map) = load(name);
        let got = json(&folder, &format!("lengths {map} {QUICK}"));
        assert!(number(&got["edge_check"]["z"]) < -3.0, "{name}");
        // Many of copper's lineaments stop just inside its box.
        let cure = &got["edge_effect"]["cure"];
        assert_eq!(cure.is_null(), name != "copper", "{name}");
        if !cure.is_null() {
            let cured = json(&folder, &format!("lengths {map} {QUICK} --tolerance {cure}"));
            assert!(cured["edge_effect"]["cure"].is_null(), "{name}");
        }
    }
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn the_fibres_of_a_scan_are_cured_by_its_voxel_s_size() {
    let real = real_data();
    let text = std::fs::read_to_string(real.join("open_ia_fibres/5_ROI_Segmented-FCPRev7.csv"));
    let text = text.unwrap();
    let rows = text.lines().skip_while(|line| !line.starts_with("Label")).skip(1);
    let ends = rows.map(|row| row.split(',').skip(1).take(6).collect::<Vec<_>>().join(",") + "\n");
    let folder = tempfile::tempdir().unwrap();
    let table = format!("x1,y1,z1,x2,y2,z2\n{}", ends.collect::<String>());
    std::fs::write(folder.path().join("ends.csv"), table).unwrap();

    let line = "lengths ends.csv --window box:0,0,0,198,198,198 --fit none --no-intervals";
    let plain = json(folder.path(), line);
    assert_eq!(plain["edge_effect"]["cure"], 2.0);
    let cured = json(folder.path(), &format!("{line} --tolerance 2"));
    assert!(number(&cured["mean"]["estimate"]) > 2.0 * number(&plain["mean"]["estimate"]));
    assert_eq!(cured["warnings"], serde_json::json!([]));
}

/// The squares of a grid that lie wholly in `window`, each shrunk so that none touch.
fn squares(window: &Window<2>, side: f64) -> Window<2> {
    let origin = window.bounds().min();
    let counts = window.bounds().sides() / side;
    let vertices: Vec<_> =
        window.footprint().iter().flat_map(|part| part.rings().concat()).collect();
    let cells =
        (0..counts.x as u32).flat_map(|i| (0..counts.y as u32).map(move |j| [i, j].map(f64::from)));
    let inside = cells.filter_map(|[i, j]| {
        let corner =
            |[u, v]: [f64; 2]| origin + segproc_geom::Vector::<2>::new(i + u, j + v) * side;
        let low = 0.0005;
        let high = 0.9995;
        let ring = [[low, low], [high, low], [high, high], [low, high], [low, low]].map(corner);
        let outline = segproc_geom::Trace::new(ring).unwrap();
        let is_clear =
            window.holds(&outline) && !vertices.iter().any(|v| outline.bounds().contains(*v));
        is_clear.then(|| Polygon::new(ring.to_vec(), Vec::new()).unwrap())
    });
    Window::polygons(&inside.collect::<Vec<_>>()).unwrap()
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn small_squares_give_the_whole_maps_law() {
    for name in &WINDOWED[..4] {
        let whole = &observation(name);
        let estimate = |observation: &Observation<2>| {
            let sample = LengthSample::new(observation).unwrap();
            let npmle = sample.likelihood(Exposure::Observed).unwrap().npmle().unwrap();
            (sample.mean(Default::default()).unwrap().value(), npmle)
        };
        let (mean, npmle) = estimate(whole);
        let crop = squares(whole.window().unwrap(), 2.0 * mean);
        let cropped =
            Observation::with_tolerance(whole.traces().to_vec(), &crop, 1e-6 * mean).unwrap();
        let (crop_mean, crop_npmle) = estimate(&cropped);
        // The last step means "this long or longer". On kb11 it comes just before the 90% quantile.
        let identified = crop_npmle.identified_below();
        assert!(npmle.cdf().at(identified) > 0.88, "{name}");
        let middle =
            npmle.cdf().steps().filter(|(t, p)| (0.02..=0.9).contains(p) && *t < identified);
        let gap = middle.map(|(t, p)| (crop_npmle.cdf().at(t) - p).abs()).fold(0.0, f64::max);
        let error = 100.0 * (crop_mean / mean - 1.0);
        let reach = npmle.cdf().at(identified);
        println!("{name}: mean {error:+.1}%, cdf {gap:.3}, identified to {reach:.3}");
        assert!((crop_mean / mean - 1.0).abs() <= 0.08 && gap <= 0.05, "{name}");
    }
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn kb11_has_fractopos_nodes_and_measures() {
    let (folder, _, map) = load("kb11");
    let got = json(&folder, &format!("network {map} --tolerance 0.001"));
    assert_eq!(got["nodes"], serde_json::json!({"i": 476, "y": 826, "x": 268, "e": 114}));
    assert_eq!(got["branches"], 2070);
    let classes = serde_json::json!({"ii": 28, "ci": 408, "cc": 1521, "cut": 113});
    assert_eq!(got["branch_classes"], classes);
    close(number(&got["b22"]), 0.98109, 1e-5, "B22");
    close(number(&got["connection_frequency"]), 0.88375, 1e-5, "connection frequency");
    // fractopo's P22 has the visible mean length where ours has the corrected one.
    let corrected_mean = 2.0 * number(&got["visible"]["total"]) / (476.0 + 826.0);
    // To our 708 fragments its clipping adds a sliver of 6e-10 m.
    let visible_mean = number(&got["visible"]["total"]) / 709.0;
    let as_seen = number(&got["p22"]) * visible_mean / corrected_mean;
    close(as_seen, 2.786, 5e-4, "P22");
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn scanlines_across_pontrelli_find_its_axis() {
    let (folder, facts, map) = load("pontrelli");
    let rose = json(&folder, &format!("section {map} --lines 12 | rose -"));
    close(number(&rose["principal_axis"]["azimuth"]), number(&facts["mean_azimuth"]), 5.0, "axis");
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn a_fit_in_kb11s_outline_closes_the_loop() {
    let outline = load("kb11").0.join("KB11_area.geojson");
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(outline, folder.path().join("area.geojson")).unwrap();
    crate::gibbs_fits::close_the_loop(folder.path(), "area.geojson");
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn saved_models_match_maps_whose_traces_stay_inside() {
    let scratch = tempfile::tempdir().unwrap();
    for (name, window) in [("copper", ""), ("filamentsensor", "--window hull")] {
        let (folder, _, map) = load(name);
        crate::gibbs_fits::saved_model_matches(&folder, &format!("{map} {window}"), scratch.path());
    }
}
