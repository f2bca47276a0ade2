//! Every command gives what it gave when its snapshot was last reviewed.
//!
//! After a change that is meant, run this with `UPDATE_SNAPSHOTS=1` and read the diff.

use crate::outputs::{cases, stored};
use crate::support::*;

/// Searches stop at about this precision, so another platform's maths may move the later digits.
const TOLERANCE: f64 = 1e-6;

/// Results smaller than this are rounding, such as a converged solver's last step.
const ROUNDING: f64 = 1e-12;

/// Splits a line into its numbers and the text between them.
fn pieces(line: &str) -> Vec<&str> {
    let bytes = line.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let is_numeric = |at: usize| match bytes[at] {
        b'.' | b'-' => is_digit(at + 1),
        b'e' => at > 0 && is_digit(at - 1) && (is_digit(at + 1) || is_digit(at + 2)),
        _ => is_digit(at),
    };
    let mut edges = vec![0];
    edges.extend((1..bytes.len()).filter(|&at| is_numeric(at) != is_numeric(at - 1)));
    edges.push(bytes.len());
    edges.windows(2).map(|pair| &line[pair[0]..pair[1]]).collect()
}

fn lines_agree(got: &str, want: &str) -> bool {
    let agree = |(got, want): (&str, &str)| match (got.parse::<f64>(), want.parse::<f64>()) {
        _ if got == want => true,
        (Ok(a), Ok(b)) => a != b && (a - b).abs() <= TOLERANCE * b.abs() + ROUNDING,
        _ => false,
    };
    got == want
        || pieces(got).len() == pieces(want).len()
            && pieces(got).into_iter().zip(pieces(want)).all(agree)
}

fn first_difference(got: &str, want: &str) -> Option<String> {
    let count = got.lines().count().max(want.lines().count());
    let padded = |text| str::lines(text).chain(std::iter::repeat("(the end)")).take(count);
    let (index, (got, want)) =
        padded(got).zip(padded(want)).enumerate().find(|(_, pair)| !lines_agree(pair.0, pair.1))?;
    Some(format!("line {}\n  is  {got:.300}\n  was {want:.300}", index + 1))
}

#[test]
fn every_command_matches_its_snapshot() {
    let folder = data("snapshots");
    let mut changes = Vec::new();
    for case in cases(&folder) {
        let got = case.outputs(&folder.join("inputs"));
        let home = folder.join(&case.name);
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            _ = std::fs::remove_dir_all(&home);
            std::fs::create_dir(&home).unwrap();
            got.iter().for_each(|(name, text)| std::fs::write(home.join(name), text).unwrap());
        }
        let want = stored(&home);
        if !got.keys().eq(want.keys()) {
            changes.push(format!("{} gives {:?}, not {:?}", case.name, got.keys(), want.keys()));
        }
        for (name, text) in &got {
            let change = want.get(name).and_then(|want| first_difference(text, want));
            changes.extend(change.map(|change| format!("{}/{name}, {change}", case.name)));
        }
    }
    assert!(changes.is_empty(), "{}\nIf meant, set UPDATE_SNAPSHOTS=1", changes.join("\n"));
}

#[test]
fn every_command_has_a_snapshot() {
    let cases = cases(&data("snapshots"));
    for command in segproc_cli::command().get_subcommands().map(clap::Command::get_name) {
        let gives_no_result = ["completions", "man", "qgis-plugin"].contains(&command);
        assert!(gives_no_result || cases.iter().any(|case| case.name.starts_with(command)));
    }
}

#[test]
fn only_a_numbers_last_digits_may_differ() {
    let was = "\"mean\": [-4.020000001, 3, 1.5e-7] m²\nend";
    assert_eq!(first_difference("\"mean\": [-4.020000002, 3, 1.5e-7] m²\nend", was), None);
    for (old, new) in [
        ("4.02", "4.03"),
        ("-4", "4"),
        ("3", "3.0"),
        ("e-7", "e-6"),
        ("mean", "Mean"),
        ("\nend", ""),
    ] {
        assert!(first_difference(&was.replace(old, new), was).is_some(), "{new}");
    }
}
