//! What the commands say of even and uneven maps.

use std::fmt::Write;

use proptest::prelude::*;
use segproc::{Dataset, LengthsOptions};
use segproc_geom::Trace;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::*;

const MAP: &str = "map.csv --window box:0,0,12,12";
const COMMANDS: [&str; 3] = ["lengths", "directions", "network"];

/// A trace of each set from every cell of a grid. Those of `ramp` grow longer and turn from west to
/// east, by `trend`. Those of `flat` are alike everywhere.
fn folder_with_map(trend: f64) -> TempDir {
    let mut table = "x1,y1,x2,y2,set\n".to_owned();
    for index in 0..144 {
        let [x, y] = [index % 12, index / 12].map(|step| f64::from(step) + 0.3);
        let scatter = 0.02 * f64::from(index * 3 % 7);
        let [east, north] = [scatter + 0.02 * trend * x, 0.1 + scatter + 0.04 * trend * x];
        _ = writeln!(table, "{x},{y},{},{},ramp", x + east, y + north);
        _ = writeln!(table, "{},{},{},{},flat", x - 0.1, y + 0.05, x + 0.3 + scatter, y + scatter);
    }
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("map.csv"), table).unwrap();
    folder
}

fn ends(estimate: &Value) -> Vec<f64> {
    vec![number(&estimate["lower"]), number(&estimate["upper"])]
}

#[test]
fn an_even_map_has_one_interval() {
    let folder = folder_with_map(0.0);
    let got = json(folder.path(), &format!("lengths {MAP}"));
    assert!(number(&got["homogeneity"]["p_value"]) > 0.05);
    assert_eq!(got["effective_fragments"], 288.0);
    assert_eq!(numbers(&got["beyond"]["mean"]), ends(&got["mean"]));
    assert_eq!(got["beyond"]["count"], got["intensity"]["intervals"]["count"]);
    let widened = json(folder.path(), &format!("lengths {MAP} --beyond"));
    assert_eq!((&widened["curves"], &widened["fits"]), (&got["curves"], &got["fits"]));
    for command in COMMANDS {
        let summary = succeed(folder.path(), &format!("{command} {MAP} --report report.html"));
        let report = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
        assert!(!summary.contains("uneven") && !report.contains("Where the map"), "{command}");
    }
}

#[test]
fn an_uneven_map_has_two_and_shows_its_parts() {
    let folder = folder_with_map(1.0);
    for command in COMMANDS {
        let summary = succeed(folder.path(), &format!("{command} {MAP} --report report.html"));
        let summary = summary.replace('\n', " ");
        for words in ["The map is uneven: length", "this map", "ground like it", "Quote the first"]
        {
            assert!(summary.contains(words), "{command}: {words} in {summary}");
        }
        let report = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
        assert!(report.contains("Where the map varies"), "{command}");
    }
}

#[test]
fn lower_and_upper_are_for_this_map_unless_beyond_is_asked_for() {
    let folder = folder_with_map(1.0);
    let line = format!("lengths {MAP} --fit lognormal --at 0.4");
    let [own, wide] = ["", "--beyond"].map(|flag| json(folder.path(), &format!("{line} {flag}")));
    assert_eq!((&own["intervals_for"], &wide["intervals_for"]), (&"map".into(), &"beyond".into()));
    assert_eq!(own["beyond"], wide["beyond"]);
    assert_eq!(ends(&wide["mean"]), numbers(&own["beyond"]["mean"]));
    let width = |ends: Vec<f64>| ends[1] - ends[0];
    let intervals = |got: &Value| {
        let curve = &got["curves"]["npmle"];
        [
            ends(&got["mean"]),
            vec![number(&curve["lower"][0]), number(&curve["upper"][0])],
            numbers(&got["fits"][0]["intervals"]["median"]),
        ]
    };
    // The least widening is 2.5; a share's is held back by its bounds.
    for (own, wide) in intervals(&own).into_iter().zip(intervals(&wide)) {
        assert!(width(wide) > 2.0 * width(own));
    }
}

#[test]
fn a_law_is_ruled_out_for_this_map_sooner_than_for_ground_like_it() {
    let folder = folder_with_map(1.0);
    let got = json(folder.path(), &format!("lengths {MAP} --method km,npmle"));
    let fits = got["fits"].as_array().unwrap();
    let inflation = 288.0 / number(&got["effective_fragments"]);
    for fit in fits {
        assert_eq!(fit["candidate"], number(&fit["delta_aic"]) < 10.0);
        assert_eq!(fit["candidate_beyond"], number(&fit["delta_aic"]) < 10.0 * inflation);
    }
    assert!(fits.iter().any(|fit| fit["candidate"] != fit["candidate_beyond"]));
    assert!(got["beyond"]["median"][0].is_number());
}

#[test]
fn each_set_is_tested_alone() {
    let folder = folder_with_map(1.0);
    for command in COMMANDS {
        let sets = &json(folder.path(), &format!("{command} {MAP} --by set"))["sets"];
        assert!(number(&sets["ramp"]["homogeneity"]["length"]) < 1e-6, "{command}");
        assert!(number(&sets["ramp"]["effective_fragments"]) < 144.0 / 6.25, "{command}");
        assert_eq!(sets["flat"]["effective_fragments"], 144.0, "{command}");
        assert!(sets["flat"]["beyond"].is_object(), "{command}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Wide intervals drive the profile likelihoods far from their maxima.
    #[test]
    fn the_steepest_trends_still_give_every_interval(
        steepness in 1.0..8.0f64,
        starts in prop::collection::vec((0.0..1.0f64, 0.0..1.0f64), 60..300),
    ) {
        let trace = |(x, y): (f64, f64)| {
            Trace::straight([x, y], [x, y + 0.3 * (-steepness * x).exp()]).unwrap()
        };
        let traces = starts.into_iter().map(trace).collect();
        let data = Dataset::from_traces(traces, Some(&unit_box::<2>()), None).unwrap();
        let mut options = LengthsOptions::default();
        options.beyond = true;
        let result = segproc::lengths(&data, &options, &segproc::Run::new()).unwrap();
        let pooled = result.pooled();
        prop_assert!(pooled.homogeneity().unwrap().fails());
        prop_assert!(pooled.laws().failures().is_empty(), "{:?}", pooled.laws().failures());
        for point in pooled.curves()[0].points() {
            prop_assert!(point.lower() <= Some(point.share()) && Some(point.share()) <= point.upper());
        }
    }
}

#[test]
fn an_uneven_set_in_an_even_map_gets_its_own_parts() {
    let folder = tempfile::tempdir().unwrap();
    // An even grid, whose western half is one set.
    let row = |index: u32| {
        let [x, y] = [index % 20, index / 20].map(|step| f64::from(step) + 0.3);
        let length = 0.1 + 0.1 * f64::from(index * 7 % 3);
        format!("{x},{y},{x},{},{}\n", y + length, if x < 10.0 { "west" } else { "east" })
    };
    let table = "x1,y1,x2,y2,set\n".to_owned() + &(0..400).map(row).collect::<String>();
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    for verb in ["lengths", "directions", "network"] {
        succeed(
            folder.path(),
            &format!("{verb} t.csv --window box:0,0,20,20 --by set --report r.html"),
        );
        let report = std::fs::read_to_string(folder.path().join("r.html")).unwrap();
        assert!(
            report.contains("Where set west varies") && !report.contains("Where the map varies"),
            "{verb}"
        );
    }
}
