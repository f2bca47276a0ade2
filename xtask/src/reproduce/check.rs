//! `--check`: whether a run agrees with the papers and with the stored full run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use statrs::distribution::{ContinuousCDF, Normal};

use super::cell::Stat;
use super::outcome::Outcome;

/// The chance that a correct build fails, if every mean were normal. It is a tenth of the 1% that is
/// promised, which leaves room for skewness.
const FALSE_ALARM: f64 = 0.001;

fn baseline_path() -> PathBuf {
    crate::root().join("xtask/baseline.csv")
}

pub(super) fn save_baseline(outcome: &Outcome) -> Result<()> {
    let checked = outcome.stats().filter(|(.., stat)| stat.is_checked);
    let rows = checked.map(|(cell, name, stat)| {
        format!("{cell},{name},{:.7e},{:.2e},{}\n", stat.value, stat.error, stat.replicates)
    });
    Ok(std::fs::write(
        baseline_path(),
        "cell,measure,value,standard_error,replicates\n".to_owned() + &rows.collect::<String>(),
    )?)
}

fn load_baseline() -> Result<BTreeMap<(String, String), Stat>> {
    let text = std::fs::read_to_string(baseline_path())
        .context("there is no baseline; make it with --update")?;
    let parse = |line: &str| {
        let [cell, name, value, error, replicates] = line.split(',').collect::<Vec<_>>()[..] else {
            anyhow::bail!("the baseline has a bad line: {line}")
        };
        Ok((
            (cell.to_owned(), name.to_owned()),
            Stat {
                value: value.parse()?,
                error: error.parse()?,
                replicates: replicates.parse()?,
                is_checked: true,
            },
        ))
    };
    text.lines().skip(1).map(parse).collect()
}

/// Compares every checked stat with the baseline, and also with its published value where the
/// baseline meets that. Prints those that are too far.
pub(super) fn passes(outcome: &Outcome) -> Result<bool> {
    let baseline = load_baseline()?;
    let mut distances = Vec::new();
    for (cell, name, ours) in outcome.stats().filter(|(.., stat)| stat.is_checked) {
        let stored = *baseline.get(&(cell.clone(), name.clone())).with_context(|| {
            format!("the baseline lacks {cell}: {name}; rewrite it with --update")
        })?;
        // A few replicates can underestimate their own spread, and a wild one widens it.
        let ours = Stat {
            error: ours
                .error
                .max(stored.error * (stored.replicates as f64 / ours.replicates as f64).sqrt()),
            ..ours
        };
        let noise = ours.error.hypot(stored.error).max(1e-7 * stored.value.abs()).max(1e-12);
        distances.push((
            (ours.value - stored.value).abs() / noise,
            format!("{cell}: {name} is {}, and the baseline {}", ours.value, stored.value),
        ));
        let met = outcome.published.iter().filter(|(other_cell, other_name, published)| {
            other_cell == cell && other_name == name && published.distance(stored) <= 2.0
        });
        distances.extend(met.map(|(.., published)| {
            (
                published.distance(ours),
                format!(
                    "{cell}: {name} is {}, and the published value {}",
                    ours.value, published.value
                ),
            )
        }));
    }
    let limit = -Normal::standard().inverse_cdf(FALSE_ALARM / (2 * distances.len()) as f64);
    distances.sort_by(|a, b| b.0.total_cmp(&a.0));
    let failed = distances.partition_point(|(distance, _)| *distance > limit);
    distances
        .iter()
        .take(failed.min(15))
        .for_each(|(distance, what)| println!("FAILED by {distance:.1} standard errors: {what}"));
    println!(
        "The limit is {limit:.2} standard errors, and the farthest result is {:.2} off.",
        distances.first().map_or(0.0, |worst| worst.0)
    );
    println!("reproduce: {} passed, {failed} failed", distances.len() - failed);
    Ok(failed == 0)
}
