//! `segproc clean` gives damaged maps back, and leaves sound ones nearly alone.

use std::path::Path;

use serde_json::Value;

use crate::real;
use crate::support::*;

/// The corrected mean length, and the traces and length per area.
fn measures(folder: &Path, map: &str) -> [f64; 3] {
    let got = json(folder, &format!("lengths {map} --fit none --no-intervals"));
    [&got["mean"]["estimate"], &got["intensity"]["count"], &got["intensity"]["length"]].map(number)
}

fn changes(result: &Value) -> u64 {
    result["changes"].as_object().unwrap().values().map(|count| count.as_u64().unwrap()).sum()
}

/// The greatest share by which a measure of the cleaned `map` misses `sound`.
fn error_after_cleaning(folder: &Path, map: &str, sound: [f64; 3]) -> f64 {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("clean.gpkg");
    let mut words: Vec<&str> = ["clean"].into_iter().chain(map.split_whitespace()).collect();
    words.extend(["-o", file.to_str().unwrap()]);
    let run = run_words(folder, &words, "");
    assert!(run.code == Some(0) && !run.err.contains("after cleaning"), "{map}: {}", run.err);
    assert_eq!(changes(&json(scratch.path(), "clean clean.gpkg")), 0, "{map}");
    let cleaned = measures(scratch.path(), "clean.gpkg");
    let errors = cleaned.iter().zip(sound).map(|(got, want)| (got / want - 1.0).abs());
    errors.fold(0.0, f64::max)
}

#[test]
fn split_exploded_and_doubled_maps_come_back_whole() {
    let folder = data("answers");
    let sound = measures(&folder, "map.csv --window box:0,0,10,10");
    for name in ["map", "noded", "legs", "pasted"] {
        let map = format!("{name}.csv --window box:0,0,10,10");
        // The pieces' coordinates have five decimals.
        assert!(error_after_cleaning(&folder, &map, sound) < 1e-4, "{name}");
        let warnings = run(&folder, &format!("lengths {map} --fit none --no-intervals")).err;
        assert_eq!(warnings.contains("`segproc clean`"), name != "map");
    }
}

#[test]
fn fibres_of_pixels_come_back_straight() {
    // The fibres were straight, so their ends are all that is needed to undo the damage.
    let pixels = std::fs::read_to_string(data("answers/skeleton.csv")).unwrap();
    let chord = |row: &str| {
        let vertices: Vec<&str> = row.split(['(', ')']).nth(1).unwrap().split(',').collect();
        format!("LINESTRING ({},{})\n", vertices[0], vertices[vertices.len() - 1])
    };
    let scratch = tempfile::tempdir().unwrap();
    let chords: String = pixels.lines().skip(1).map(chord).collect();
    std::fs::write(scratch.path().join("chords.wkt"), chords).unwrap();
    let sound = measures(scratch.path(), "chords.wkt --window box:0,0,400,400");
    let error =
        error_after_cleaning(&data("answers"), "skeleton.csv --window box:0,0,400,400", sound);
    // A fibre keeps a kink of a pixel where another ends on it.
    assert!(error < 1e-3, "{error}");
}

#[test]
fn the_system_the_heights_and_the_attributes_are_kept_and_the_input_is_not_replaced() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let line = |name: &str, from: &str, to: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{"name":"{name}","code":"007"}},"geometry":{{"type":"LineString","coordinates":[[{from}],[{to}]]}}}}"#
        )
    };
    let features = [
        line("=west", "20.0001,60,12.5", "20.0004,60,13"),
        line("east", "20.0004,60,13", "20.0005,60,12"),
        line("other", "20.0002,60.0001,12", "20.0003,60.0003,12.25"),
    ];
    let system = r#""crs":{"type":"name","properties":{"name":"EPSG:4258"}}"#;
    let map =
        format!(r#"{{"type":"FeatureCollection",{system},"features":[{}]}}"#, features.join(","));
    std::fs::write(folder.join("map.geojson"), &map).unwrap();

    succeed(folder, "clean map.geojson -o clean.geojson");
    let written = read_json(folder.join("clean.geojson"));
    assert!(written["crs"].to_string().contains("4258"));
    let [joined, _] = &written["features"].as_array().unwrap()[..] else { panic!("{written}") };
    assert_eq!(
        joined["properties"],
        serde_json::json!({"trace": "1", "name": "=west", "code": "007"})
    );
    let vertices = [20.0001, 60.0, 12.5, 20.0004, 60.0, 13.0, 20.0005, 60.0, 12.0];
    assert_eq!(numbers(&joined["geometry"]["coordinates"]), vertices);

    refuses(folder, "clean map.geojson -o map.geojson", &["overwrite an input"]);
    refuses(folder, "clean map.geojson --changes map.geojson", &["overwrite an input"]);
    assert_eq!(std::fs::read_to_string(folder.join("map.geojson")).unwrap(), map);
}

#[test]
fn the_advice_on_ends_that_were_left_works() {
    let folder = data("answers");
    let map = "clean map.csv --window box:0,0,10,10";
    let summary = succeed(&folder, map).replace('\n', " ");
    let gap = summary.split("give --snap ").nth(1).unwrap().split(". ").next().unwrap();
    let left = json(&folder, map)["left"]["near_traces"].as_u64().unwrap();
    assert!(left > 0);
    assert_eq!(changes(&json(&folder, &format!("{map} --snap {gap}"))), left);
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn real_maps_move_little_and_come_back_from_their_branches() {
    for name in real::WINDOWED.into_iter().chain(["fracpaq_souter", "filamentsensor"]) {
        let (folder, _, map) = real::load(name);
        let scratch = tempfile::tempdir().unwrap();
        let cleaned = scratch.path().join("clean.gpkg").display().to_string();
        succeed(&folder, &format!("clean {map} -o {cleaned}"));
        let mean = |map: &str| {
            number(
                &json(&folder, &format!("lengths {map} --fit none --no-intervals"))["mean"]["estimate"],
            )
        };
        let published = mean(&map);
        close(mean(&cleaned), published, 0.05 * published, name);
        assert_eq!(changes(&json(&folder, &format!("clean {cleaned}"))), 0, "{name}");

        if ["kb11", "getaberget", "hastholmen", "pontrelli"].contains(&name) {
            let branches = scratch.path().join("branches.gpkg").display().to_string();
            succeed(&folder, &format!("network {map} --branches {branches}"));
            assert!(
                error_after_cleaning(&folder, &branches, measures(&folder, &map)) < 0.03,
                "{name}"
            );
        }
    }
}

#[test]
fn a_geopackage_of_results_carries_its_window() {
    let scratch = with_samples();
    let folder = scratch.path();
    let original = json(folder, "network quarry.zip -o network.gpkg");
    succeed(folder, "lengths quarry.zip --fragments fragments.gpkg");
    succeed(folder, "clean quarry.zip -o clean.gpkg");
    for file in ["network.gpkg", "fragments.gpkg", "clean.gpkg"] {
        let again = json(folder, &format!("lengths {file} --fit none --no-intervals"));
        for key in ["size", "boundary"] {
            close(number(&again["window"][key]), number(&original["window"][key]), 1e-6, file);
        }
    }
}
