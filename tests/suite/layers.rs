//! The crates depend on each other only as docs/architecture.md allows.

use std::process::Command;

use serde_json::Value;

use crate::support::root;

/// Everything that the numerical crates may use: none reads files, draws or links C.
const NUMERICAL: [&str; 16] = [
    "fearless_simd",
    "gauss-quad",
    "i_overlay",
    "libm",
    "microlp",
    "nalgebra",
    "petgraph",
    "pxfm",
    "rand",
    "rand_distr",
    "rayon",
    "robust",
    "serde",
    "sobol_burley",
    "statrs",
    "thiserror",
];

/// Everything that `segproc` may use: nothing that parses flags or knows of a terminal.
const FOR_ANALYSES: [&str; 5] = ["rand", "rayon", "serde", "serde_json", "toml"];

#[test]
fn no_dependency_points_upwards() {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(root()).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    for package in metadata["packages"].as_array().unwrap() {
        let name = package["name"].as_str().unwrap().trim_start_matches("segproc-");
        let below: &[&str] = match name {
            "geom" => &[],
            "sim" | "io" | "plot" => &["geom"],
            "est" => &["geom", "sim"],
            "segproc" => &["geom", "sim", "est", "io", "plot"],
            "cli" => &["segproc"],
            "py" => &["segproc", "cli"],
            "xtask" => &["geom", "sim", "est", "io", "plot", "segproc"],
            "tests" | "benches" => continue,
            _ => panic!("{name} has no layer"),
        };
        for dependency in package["dependencies"].as_array().unwrap() {
            let used = dependency["name"].as_str().unwrap();
            let is_allowed = match name {
                _ if used.starts_with("segproc") => {
                    below.contains(&used.trim_start_matches("segproc-"))
                }
                _ if dependency["kind"] == "dev" => true,
                "geom" | "sim" | "est" => NUMERICAL.contains(&used),
                "segproc" => FOR_ANALYSES.contains(&used),
                _ => true,
            };
            assert!(is_allowed, "{name} must not use {used}");
        }
    }
}
