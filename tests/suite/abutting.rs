//! The abutting model, from a map to more maps.

use std::path::Path;

use serde_json::Value;

use crate::real::load;
use crate::support::*;

const MAP: &str = "pavement.csv --window outcrop.geojson";

#[test]
fn the_sample_s_truth_is_recovered_and_passes_the_check() {
    let folder = with_samples();
    let fit = json(folder.path(), &format!("fit abutting {MAP} --by set --save-model fit.toml"));
    assert_eq!(fit["warnings"], serde_json::json!([]));
    for (name, truth) in [("a", -1.5), ("intensity", 0.9), ("mean_length", 2.4585)] {
        let estimate = &fit["parameters"][name];
        close(number(&estimate["estimate"]), truth, Z * number(&estimate["se"]), name);
    }
    let p_value = |flags: &str| {
        number(&json(folder.path(), &format!("check {MAP} --simulations 99 {flags}"))["p_value"])
    };
    assert!(p_value("--model fit.toml") > 0.01);
    assert_eq!(p_value(""), 0.01);
}

#[test]
fn ends_abut_and_keep_their_sets_in_every_format_clipped_or_not_and_far_from_the_origin() {
    let folder = with_samples();
    let window = "--window disc:500000,7000000,12";
    let mut first: Option<Value> = None;
    for file in ["out.csv", "out.geojson", "out.gpkg"] {
        for clip in ["", "--clip"] {
            let model = "--model pavement-truth.toml --seed 1";
            succeed(folder.path(), &format!("simulate {model} {window} {clip} -o {file}"));
            let line = format!("network {file} {window} --by set --tolerance 1e-7");
            let got = json(folder.path(), &line);
            assert!(number(&got["abutting_share"]) > 0.4, "{got}");
            let counts = serde_json::json!([got["nodes"], got["sets"]]);
            assert_eq!(*first.get_or_insert(counts.clone()), counts, "{file} {clip}");
        }
    }
}

#[test]
fn a_cut_off_holds_in_the_fit_its_simulations_and_its_check() {
    let folder = with_samples();
    let fit =
        json(folder.path(), &format!("fit abutting {MAP} --min-length 1.5 --save-model m.toml"));
    for (name, row) in fit["comparison"].as_object().unwrap() {
        assert!(row["fitted"] == false || row["departs"] == false, "{name}: {row}");
    }
    succeed(folder.path(), "simulate --model m.toml --seed 1 -o out.csv");
    let segments = read_segments::<2>(folder.path().join("out.csv"));
    assert!(segments.iter().all(|segment| segment.length() > 1.5 - 1e-9));
    let check = json(folder.path(), "check pavement.csv --model m.toml --simulations 99");
    assert!(number(&check["p_value"]) > 0.01, "{}", check["summary"]);
}

#[test]
fn a_gibbs_fit_points_here_only_if_many_ends_abut() {
    let folder = with_samples();
    let points_here = |map: &str| {
        let fit = json(folder.path(), &format!("fit directional {map}"));
        fit["warnings"].to_string().contains("segproc fit abutting")
    };
    assert!(points_here("pavement.csv --window box:18,2,30,12"));
    assert!(!points_here("cell.csv --window disc:0,0,40 --tolerance 0.1"));
}

#[test]
fn what_the_model_cannot_do_is_refused_with_the_cure() {
    let folder = with_samples();
    let truth = "simulate --model pavement-truth.toml --window";
    for (line, words) in [
        ("simulate abutting --window box:0,0,1,1".to_owned(), "segproc fit"),
        (format!("{truth} box:0,0,9,9 --lengths fixed:1"), "does not take --lengths"),
        (format!("{truth} box:0,0,9,9 --a 1"), "0 or less"),
        (format!("{truth} box:0,0,9,9 --intensity 5000"), "lower the intensity"),
        (format!("{truth} box:0,0,0,9,9,9"), "planar"),
        ("fit abutting pavement.csv".to_owned(), "--window"),
        ("fit abutting pavement.csv --window box:20,5,22,7".to_owned(), "at least 20 traces"),
    ] {
        refuses(folder.path(), &line, &[words]);
    }
}

#[test]
fn a_stored_model_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(data("stored/abutting-2.toml"), folder.path().join("old.toml")).unwrap();
    let got = json(folder.path(), "simulate --model old.toml --seed 1 --save-model new.toml");
    assert!(got["patterns"][0]["sets"].as_array().unwrap().contains(&"cross joints".into()));
    let text = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(text("new.toml"), text("old.toml"));
}

/// Length per area, mean length, the shares of I, Y and X, and connections per branch.
fn figures(folder: &Path, map: &str) -> [f64; 6] {
    let network = json(folder, &format!("network {map}"));
    let [i, y, x] = ["i", "y", "x"].map(|kind| number(&network["nodes"][kind]));
    let lengths = json(folder, &format!("lengths {map} --no-intervals --fit none"));
    [
        number(&lengths["intensity"]["length"]),
        number(&lengths["mean"]["estimate"]),
        i / (i + y + x),
        y / (i + y + x),
        x / (i + y + x),
        number(&network["connections_per_branch"]),
    ]
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn twenty_simulations_match_each_real_outcrop() {
    let scratch = tempfile::tempdir().unwrap();
    let [model, pattern] = ["m.toml", "p.gpkg"].map(|name| scratch.path().join(name));
    let [model, pattern] = [model.display(), pattern.display()];
    for name in ["kb11", "getaberget", "hastholmen", "pontrelli"] {
        let (folder, _, map) = load(name);
        succeed(&folder, &format!("fit abutting {map} --save-model {model}"));
        let simulated = |seed: u32| {
            succeed(&folder, &format!("simulate --model {model} --seed {seed} -o {pattern}"));
            figures(&folder, &pattern.to_string())
        };
        let simulated: Vec<[f64; 6]> = (1..=20).map(simulated).collect();
        let real = figures(&folder, &map);
        let allowed = [0.08 * real[0], 0.08 * real[1], 0.03, 0.03, 0.03, 0.05];
        let means: [f64; 6] = std::array::from_fn(|k| mean(simulated.iter().map(|it| it[k])).0);
        println!("{name}: {means:.4?} against {real:.4?}");
        (0..6).for_each(|k| close(means[k], real[k], allowed[k], name));
    }
}
