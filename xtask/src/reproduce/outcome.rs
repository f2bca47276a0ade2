//! The findings of a run, and their comparison with published values.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::cell::study_of;
use super::findings::{Findings, Shape, Stat};
use super::verdict::{STANDARD_ERRORS, verdict};
use crate::page::{Page, number};

pub(crate) struct Outcome {
    pub(crate) findings: BTreeMap<String, Findings>,
    pub(crate) page: Page,
    /// The published values that were compared.
    published: Vec<Published>,
    /// The statistics that the page asked for in vain.
    missing: RefCell<BTreeSet<String>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Published {
    cell: String,
    name: String,
    pub(super) value: f64,
    /// Half the last printed digit.
    rounding: f64,
    replicates: usize,
}

impl Published {
    /// The distance from `ours` in standard errors, beyond rounding. Its own Monte Carlo error is
    /// worked out from ours.
    pub(super) fn distance(&self, ours: Stat) -> f64 {
        let error = ours.error * (ours.replicates as f64 / self.replicates as f64).sqrt();
        let gap = (ours.value - self.value).abs() - self.rounding;
        if gap <= 0.0 { 0.0 } else { gap / ours.error.hypot(error) }
    }
}

impl Outcome {
    pub(super) fn new(findings: BTreeMap<String, Findings>) -> Self {
        Self { findings, page: Page::default(), published: Vec::new(), missing: RefCell::default() }
    }

    pub(crate) fn find(&self, cell: &str, name: &str) -> Option<Stat> {
        self.findings.get(cell)?.stats.get(name).copied()
    }

    /// A stat, or NaN. Unless the cell has owned up to its absence, that fails [`Self::require_all`].
    pub(crate) fn stat(&self, cell: &str, name: &str) -> Stat {
        self.find(cell, name).unwrap_or_else(|| {
            if !self.findings.get(cell).is_some_and(|findings| findings.is_undefined(name)) {
                self.missing.borrow_mut().insert(format!("{cell}: {name}"));
            }
            Stat {
                value: f64::NAN,
                error: f64::NAN,
                replicates: 0,
                dropped: 0,
                shape: Shape::Normal,
            }
        })
    }

    /// Fails if the page lacks a statistic that it was meant to show.
    pub(super) fn require_all(&self) -> Result<()> {
        let missing: Vec<String> = self.missing.borrow().iter().cloned().collect();
        ensure!(missing.is_empty(), "these statistics are missing: {}", missing.join("; "));
        Ok(())
    }

    pub(crate) fn value(&self, cell: &str, name: &str) -> f64 {
        self.stat(cell, name).value
    }

    pub(crate) fn series(&self, cell: &str, name: &str) -> &[f64] {
        &self.findings[cell].series[name]
    }

    /// "value (error)", both times `scale`, to the first two digits of the error.
    pub(crate) fn show(&self, cell: &str, name: &str, scale: f64) -> String {
        let stat = self.stat(cell, name);
        let value = scale * stat.value;
        let error = scale * stat.error;
        if value.is_nan() {
            "-".to_owned()
        } else if error < 1e-12 * value.abs() {
            format!("{} (0)", number(value))
        } else if error < 1e-5 {
            format!("{} ({})", number(value), number(error))
        } else {
            let decimals = (1.0 - error.log10().floor()).max(0.0) as usize;
            format!("{value:.decimals$} ({error:.decimals$})")
        }
    }

    /// The cells `[published, ours, verdict]` for a value as it was printed, in units of `1/scale`.
    pub(crate) fn compare(
        &mut self,
        cell: &str,
        name: &str,
        scale: f64,
        printed: &str,
        replicates: usize,
    ) -> [String; 3] {
        let decimals = printed.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let published = Published {
            cell: cell.to_owned(),
            name: name.to_owned(),
            value: printed.parse::<f64>().unwrap_or(f64::NAN) / scale,
            rounding: 0.5 / 10f64.powi(decimals as i32) / scale,
            replicates,
        };
        let ours = self.stat(cell, name);
        let verdict = if ours.value.is_nan() {
            "-".to_owned()
        } else {
            verdict(published.distance(ours) <= STANDARD_ERRORS)
        };
        self.published.push(published);
        [printed.to_owned(), self.show(cell, name, scale), verdict]
    }

    pub(super) fn published_for(&self, cell: &str, name: &str) -> impl Iterator<Item = &Published> {
        self.published.iter().filter(move |each| each.cell == cell && each.name == name)
    }

    pub(super) fn stats(&self) -> impl Iterator<Item = (&String, &String, Stat)> {
        self.findings.iter().flat_map(|(cell, findings)| {
            findings.stats.iter().map(move |(name, stat)| (cell, name, *stat))
        })
    }

    /// Rows of `[where, what, how often]`. Cells of one study with the same mishap share a row.
    pub(super) fn mishaps(&self) -> Vec<Vec<String>> {
        let mut cells_with: BTreeMap<(&str, &str), Vec<&str>> = BTreeMap::new();
        for (cell, findings) in &self.findings {
            for what in findings.mishaps.keys() {
                cells_with.entry((study_of(cell), what)).or_default().push(cell);
            }
        }
        let row = |((study, what), cells): ((&str, &str), Vec<&str>)| {
            let findings = || cells.iter().map(|cell| &self.findings[*cell]);
            let count: usize = findings().map(|each| each.mishaps[what]).sum();
            let replicates: usize = findings().map(|each| each.replicates).sum();
            let place = match cells[..] {
                [only] => only.to_owned(),
                _ => format!("{study}, {} cells", cells.len()),
            };
            vec![place, what.to_owned(), format!("{count} in {replicates}")]
        };
        cells_with.into_iter().map(row).collect()
    }

    pub(super) fn to_csv(&self) -> String {
        let rows = self.stats().map(|(cell, name, stat)| {
            let Stat { value, error, replicates, dropped, .. } = stat;
            format!("{cell},{name},{value},{error},{replicates},{dropped}\n")
        });
        "cell,measure,value,standard_error,replicates,dropped\n".to_owned()
            + &rows.collect::<String>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(cells: &[&str]) -> Outcome {
        let findings = || {
            let stat =
                Stat { value: 1.0, error: 0.01, replicates: 100, dropped: 0, shape: Shape::Normal };
            Findings {
                stats: [("a mean".to_owned(), stat)].into(),
                mishaps: [("drawn again".to_owned(), 3)].into(),
                replicates: 100,
                ..Findings::default()
            }
        };
        Outcome::new(cells.iter().map(|cell| (cell.to_string(), findings())).collect())
    }

    #[test]
    fn a_page_that_lacks_a_statistic_fails() {
        let outcome = outcome(&["toy cell"]);
        assert_eq!(outcome.show("toy cell", "a mean", 1.0), "1.000 (0.010)");
        assert!(outcome.require_all().is_ok());
        assert_eq!(outcome.show("toy cell", "b mean", 1.0), "-");
        assert!(outcome.require_all().unwrap_err().to_string().contains("toy cell: b mean"));
    }

    #[test]
    fn a_published_value_holds_within_both_errors_and_its_rounding() {
        let mut outcome = outcome(&["toy cell"]);
        // Three joint errors are 0.042, and the rounding is 0.005.
        for (printed, expected) in
            [("1.04", "holds"), ("1.05", "does not hold"), ("?", "does not hold")]
        {
            assert_eq!(outcome.compare("toy cell", "a mean", 1.0, printed, 100)[2], expected);
        }
    }

    #[test]
    fn mishaps_are_totalled_for_each_study() {
        assert_eq!(
            outcome(&["one a", "one b", "two a"]).mishaps(),
            [["one, 2 cells", "drawn again", "6 in 200"], ["two a", "drawn again", "3 in 100"]]
        );
    }
}
