//! Hard maps and other programs' files get the right answer, a warning or a refusal. `tests/data/README.md` gives the cases' keys.

use regex::bytes::RegexBuilder;
use serde_json::Value;

use crate::support::{data, run_words};

/// The value at a dotted path, in which `#` is a number of members.
fn at(value: &Value, path: &str) -> Option<Value> {
    path.split('.').try_fold(value.clone(), |value, key| match (key, key.parse::<usize>()) {
        ("#", _) => {
            Some(value.as_array().map(Vec::len).or(value.as_object().map(|it| it.len()))?.into())
        }
        (_, Ok(index)) => value.get(index).cloned(),
        _ => value.get(key).cloned(),
    })
}

fn holds(got: &Value, want: &Value) -> bool {
    if !want.is_object() {
        return got == want;
    }
    let min = want["min"].as_f64().unwrap_or(f64::MIN);
    let max = want["max"].as_f64().unwrap_or(f64::MAX);
    got.as_f64().is_some_and(|got| (min..=max).contains(&got))
}

fn check(folder: &str, case: &Value) -> Result<(), String> {
    let words: Vec<&str> =
        case["args"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    let run = run_words(&data(folder), &[&words[..], &["--json"]].concat(), "");
    let says = |key: &str| {
        let pattern =
            RegexBuilder::new(case[key].as_str()?).unicode(false).case_insensitive(true).build();
        Some(pattern.unwrap().is_match(run.err.as_bytes()))
    };
    let must_say = match (run.code, case["outcome"].as_str().unwrap()) {
        _ if run.err.contains("has a bug") => return Err(run.err),
        (Some(1 | 2), "refuse" | "either") => true,
        (Some(0), outcome @ ("ok" | "either")) => {
            let result: Value = serde_json::from_str(&run.out).unwrap();
            for (path, want) in case["json"].as_object().into_iter().flatten() {
                let got = at(&result, path).ok_or(format!("no {path}"))?;
                if !holds(&got, want) {
                    return Err(format!("{path} is {got}, not {want}"));
                }
            }
            if says("never_says") == Some(true) {
                return Err(format!("it says too much: {}", run.err));
            }
            outcome == "ok" || case["json"].get("warnings.#").is_some()
        }
        (code, _) => return Err(format!("exit code {code:?}: {}", run.err)),
    };
    if must_say && says("says") == Some(false) {
        return Err(format!("it does not say {}: {}", case["says"], run.err));
    }
    Ok(())
}

fn check_all(folder: &str) {
    let text = std::fs::read_to_string(data(folder).join("cases.jsonl")).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let faults = cases
        .iter()
        .filter_map(|case| Some(format!("{}: {}", case["name"], check(folder, case).err()?)));
    let faults: Vec<String> = faults.collect();
    assert!(!cases.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_hard_map_has_its_outcome() {
    check_all("answers");
}

#[test]
fn every_corner_of_a_format_has_its_outcome() {
    check_all("formats");
}

#[test]
fn every_program_s_file_has_its_outcome() {
    check_all("reports");
}
