//! Running the command, reading test data, and judging Monte Carlo results.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};
use segproc_geom::{DirectionLaw, LengthLaw, Point, Polygon, Segment, Window};
use segproc_sim::{Germs, Stationary};
use serde_json::Value;

/// Standard errors allowed. A correct result strays further 7 times in a million.
pub(crate) const Z: f64 = 4.5;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub(crate) fn data(path: &str) -> PathBuf {
    root().join("tests/data").join(path)
}

/// The published maps, which are not ours to ship.
pub(crate) fn real_data() -> PathBuf {
    std::env::var_os("SEGPROC_REAL_DATA").expect("SEGPROC_REAL_DATA").into()
}

/// A new folder with the files of `segproc sample`.
pub(crate) fn with_samples() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), "sample .");
    folder
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// The build under test, unless `SEGPROC_BINARY` names another.
pub(crate) fn binary() -> std::ffi::OsString {
    std::env::var_os("SEGPROC_BINARY").unwrap_or(env!("CARGO_BIN_EXE_segproc-under-test").into())
}

/// Runs a command line in `folder`. Words are split at spaces, and ` | ` pipes.
pub(crate) fn run(folder: &Path, line: &str) -> Run {
    let mut last = Run { code: Some(0), out: String::new(), err: String::new() };
    for stage in line.split(" | ") {
        assert_eq!(last.code, Some(0), "{line}: {}", last.err);
        let words: Vec<&str> = stage.trim_start_matches("segproc ").split_whitespace().collect();
        last = run_words(folder, &words, &last.out);
    }
    last
}

pub(crate) fn run_words(folder: &Path, words: &[&str], input: &str) -> Run {
    let mut child = Command::new(binary())
        .args(words)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|raw| String::from_utf8(raw).unwrap());
    Run { code: output.status.code(), out, err }
}

#[track_caller]
pub(crate) fn succeed(folder: &Path, line: &str) -> String {
    let run = run(folder, line);
    assert_eq!(run.code, Some(0), "{line}: {}", run.err);
    run.out
}

#[track_caller]
pub(crate) fn json(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&succeed(folder, &format!("{line} --json"))).unwrap()
}

/// A result's summary on one line, so that a phrase is found wherever it was wrapped.
pub(crate) fn unwrapped_summary(result: &Value) -> String {
    result["summary"].as_str().unwrap().replace('\n', " ")
}

/// Asserts a clean refusal whose message holds every one of `words`.
#[track_caller]
pub(crate) fn refuses(folder: &Path, line: &str, words: &[&str]) {
    let run = run(folder, line);
    assert!(matches!(run.code, Some(1 | 2)) && run.out.is_empty(), "{line}: {}", run.out);
    assert!(!run.err.contains("has a bug"), "{line}: {}", run.err);
    assert!(words.iter().all(|word| run.err.contains(word)), "{line}: {words:?} in {}", run.err);
}

pub(crate) fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[track_caller]
pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// Every number in a value, depth first.
pub(crate) fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        _ => vec![number(value)],
    }
}

pub(crate) fn joined(value: &Value) -> String {
    numbers(value).iter().map(f64::to_string).collect::<Vec<_>>().join(",")
}

pub(crate) fn read_segments<const D: usize>(path: impl AsRef<Path>) -> Vec<Segment<D>> {
    let text = std::fs::read_to_string(path).unwrap();
    let segment = |line: &str| {
        let row: Vec<f64> = line.split(',').map(|cell| cell.trim().parse().unwrap()).collect();
        Segment::new(Point::from_slice(&row[..D]), Point::from_slice(&row[D..])).unwrap()
    };
    text.lines().skip(1).map(segment).collect()
}

#[track_caller]
pub(crate) fn close(got: f64, want: f64, tolerance: f64, what: &str) {
    assert!((got - want).abs() <= tolerance, "{what}: {got}, not {want} ± {tolerance}");
}

/// Compares numbers or arrays to `tolerance · max(1, |want|)`.
#[track_caller]
pub(crate) fn alike(got: &Value, want: &Value, tolerance: f64, what: &str) {
    assert!(!got.is_null(), "{what} is missing");
    assert_eq!(numbers(got).len(), numbers(want).len(), "{what}");
    for (got, want) in numbers(got).into_iter().zip(numbers(want)) {
        close(got, want, tolerance * want.abs().max(1.0), what);
    }
}

/// The mean and its standard error.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt())
}

#[track_caller]
pub(crate) fn has_mean(values: impl IntoIterator<Item = f64>, want: f64, what: &str) {
    let (got, error) = mean(values);
    close(got, want, Z * error + 1e-9 * want.abs(), what);
}

#[track_caller]
pub(crate) fn has_rate(events: impl IntoIterator<Item = bool>, want: f64, what: &str) {
    let events: Vec<f64> = events.into_iter().map(f64::from).collect();
    let error = (want * (1.0 - want) / events.len() as f64).sqrt();
    close(mean(events).0, want, Z * error, what);
}

pub(crate) fn unit_box<const D: usize>() -> Window<D> {
    Window::aligned_box([0.0; D], [1.0; D]).unwrap()
}

/// An L with a triangular hole, with each vertex moved by `place`.
pub(crate) fn holed_map(place: impl Fn(Point<2>) -> Point<2>) -> Window<2> {
    let ring = |points: &[[f64; 2]]| points.iter().map(|&point| place(point.into())).collect();
    let outer = ring(&[[0.0, 0.0], [1.4, 0.1], [1.3, 0.6], [0.7, 0.5], [0.6, 1.2], [0.0, 1.1]]);
    let hole = ring(&[[0.2, 0.2], [0.45, 0.25], [0.3, 0.5]]);
    Window::polygons(&[Polygon::new(outer, vec![hole]).unwrap()]).unwrap()
}

pub(crate) fn poisson<const D: usize>(
    intensity: f64,
    lengths: &LengthLaw,
    window: &Window<D>,
) -> Stationary<D> {
    let germs = Germs::poisson(intensity).unwrap();
    Stationary::new(germs, lengths.clone(), DirectionLaw::isotropic(), window).unwrap()
}
