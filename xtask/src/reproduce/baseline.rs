//! The stored full run, with which `--check` compares.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};

use super::cell::study_of;
use super::findings::Shape;
use super::outcome::Outcome;

const HEADER: &str = "cell,measure,value,standard_error,replicates,dropped\n";

/// The stored statistics, by cell and name.
pub(super) struct Baseline(BTreeMap<(String, String), Stored>);

#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub(super) value: f64,
    pub(super) error: f64,
    pub(super) replicates: usize,
    pub(super) dropped: usize,
}

impl Baseline {
    /// The text of the baseline that a run gives.
    pub(super) fn text_of(outcome: &Outcome) -> String {
        let mut text = HEADER.to_owned();
        for (cell, name, stat) in outcome.stats() {
            if stat.shape != Shape::SizeDependent {
                _ = writeln!(
                    text,
                    "{cell},{name},{:.7e},{:.2e},{},{}",
                    stat.value, stat.error, stat.replicates, stat.dropped
                );
            }
        }
        text
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let row = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            let [cell, name, value, error, replicates, dropped] = cells[..] else {
                bail!("it needs six columns")
            };
            let stored = Stored {
                value: value.parse()?,
                error: error.parse()?,
                replicates: replicates.parse()?,
                dropped: dropped.parse()?,
            };
            ensure!(stored.value.is_finite() && stored.error.is_finite(), "it is not finite");
            Ok(((cell.to_owned(), name.to_owned()), stored))
        };
        let rows = (text.lines().skip(1))
            .map(|line| row(line).with_context(|| format!("the baseline has a bad line: {line}")));
        Ok(Self(rows.collect::<Result<_>>()?))
    }

    pub(super) fn get(&self, cell: &str, name: &str) -> Option<Stored> {
        self.0.get(&(cell.to_owned(), name.to_owned())).copied()
    }

    /// The cell and name of every statistic of the named studies.
    pub(super) fn names_in(&self, studies: &[String]) -> impl Iterator<Item = (&str, &str)> {
        let names = self.0.keys().map(|(cell, name)| (cell.as_str(), name.as_str()));
        names.filter(|(cell, _)| studies.iter().any(|study| study == study_of(cell)))
    }
}

/// The `new` baseline of some `studies`, with the other studies' rows of the `old` one.
pub(super) fn merge(old: &str, new: &str, studies: &[String]) -> String {
    let is_kept = |row: &&str| !studies.iter().any(|rerun| rerun == study_of(row));
    let mut rows: Vec<&str> =
        old.lines().skip(1).filter(is_kept).chain(new.lines().skip(1)).collect();
    rows.sort_by_key(|row| study_of(row));
    rows.into_iter().fold(HEADER.to_owned(), |text, row| text + row + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_studies_that_ran_are_replaced() {
        let merged = merge("h\na x,1\nb x,1\n", "h\na y,2\n", &["a".to_owned()]);
        assert_eq!(merged, format!("{HEADER}a y,2\nb x,1\n"));
    }
}
