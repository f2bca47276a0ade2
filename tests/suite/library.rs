//! The `segproc` crate gives what the command gives.

use std::path::Path;

use segproc::io::{Input, ReadOptions};
use segproc::*;

use crate::support::{succeed, with_samples};

/// A command line, with the library's answer to the same request.
struct Pair {
    line: &'static str,
    json: String,
    plot: String,
}

fn pair(line: &'static str, result: Result<impl Analysis + serde::Serialize, Error>) -> Pair {
    let result = result.unwrap();
    Pair { line, json: serde_json::to_string(&result).unwrap(), plot: result.figure().to_svg() }
}

fn pairs(folder: &Path) -> Vec<Pair> {
    let run = Run::new().seed(5);
    let quarry = [Input::file(folder.join("quarry.zip"))];
    let plain = Dataset::read(&quarry, &ReadOptions::default()).unwrap();
    let sets = Dataset::read_by(&quarry, &ReadOptions::default(), &"set".parse().unwrap(), &run);
    let sets = sets.unwrap();
    let counts = CountTable::open(folder.join("counts.csv")).unwrap();
    let model = Model::directional(50.0, -1.0)
        .with_lengths(["fixed:0.1".parse().unwrap()])
        .with_window(geom::Window::disc([0.0, 0.0], 1.0).unwrap());
    let mut ignoring = LengthsOptions::default();
    ignoring.censor_at = Some(3.0);
    vec![
        pair("lengths quarry.zip --by set --censor-at 3", lengths(&sets, &ignoring, &run)),
        pair("directions quarry.zip --by set", directions(&sets, &Default::default(), &run)),
        pair("network quarry.zip --by set", network(&sets, &Default::default(), &run)),
        pair(
            "fit directional quarry.zip",
            fit(&plain, Kind::Directional, &Default::default(), &run),
        ),
        pair("clean quarry.zip --by set", clean(&sets, &Default::default(), &run)),
        pair("check quarry.zip", check(&plain, None, &Default::default(), &run)),
        pair("section quarry.zip", section(&plain, &Default::default(), &run)),
        pair("rose counts.csv", rose(&counts, &Default::default(), &run)),
        pair(
            "simulate directional --tau 50 --a -1 --lengths fixed:0.1 --window disc:0,0,1",
            simulate(&model, &Default::default(), &run),
        ),
    ]
}

#[test]
fn each_result_serialises_to_the_bytes_of_json_and_draws_the_same_plot() {
    let folder = with_samples();
    let folder = folder.path();
    for Pair { line, json, plot } in pairs(folder) {
        let printed = succeed(folder, &format!("{line} --seed 5 --json --plot plot.svg"));
        assert_eq!(printed, json + "\n", "{line}");
        assert!(std::fs::read_to_string(folder.join("plot.svg")).unwrap() == plot, "{line}");
    }
}
