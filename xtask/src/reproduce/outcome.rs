//! The findings of a run, and their comparison with published values.

use std::collections::BTreeMap;

use super::cell::{Findings, Stat};
use crate::page::{Page, number};

pub(crate) struct Outcome {
    pub(crate) findings: BTreeMap<String, Findings>,
    pub(crate) page: Page,
    /// The published values that were compared, by cell and stat.
    pub(super) published: Vec<(String, String, Published)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Published {
    pub(super) value: f64,
    /// Half the last printed digit.
    pub(super) rounding: f64,
    pub(super) replicates: usize,
}

impl Published {
    /// Its Monte Carlo error, from that of our own estimate.
    pub(super) fn error(&self, ours: Stat) -> f64 {
        ours.error * (ours.replicates as f64 / self.replicates as f64).sqrt()
    }

    /// The distance from `ours` in standard errors, beyond rounding.
    pub(super) fn distance(&self, ours: Stat) -> f64 {
        ((ours.value - self.value).abs() - self.rounding).max(0.0)
            / ours.error.hypot(self.error(ours)).max(1e-12)
    }
}

pub(crate) fn verdict(holds: bool) -> String {
    if holds { "holds" } else { "does not hold" }.to_owned()
}

impl Outcome {
    pub(super) fn new(findings: BTreeMap<String, Findings>) -> Self {
        Self { findings, page: Page::default(), published: Vec::new() }
    }

    /// A stat, or NaN where the run had too few replicates for it.
    pub(crate) fn stat(&self, cell: &str, name: &str) -> Stat {
        self.findings[cell].stats.get(name).copied().unwrap_or(Stat {
            value: f64::NAN,
            error: f64::NAN,
            replicates: 0,
            is_checked: false,
        })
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
        let (value, error) = (scale * stat.value, scale * stat.error);
        match () {
            () if value.is_nan() => "-".to_owned(),
            () if error < 1e-5 => format!(
                "{} ({})",
                number(value),
                if error < 1e-12 * value.abs() { "0".to_owned() } else { number(error) }
            ),
            () => format!(
                "{value:.0$} ({error:.0$})",
                (1.0 - error.log10().floor()).max(0.0) as usize
            ),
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
            value: printed.parse::<f64>().unwrap_or(f64::NAN) / scale,
            rounding: 0.5 / 10f64.powi(decimals as i32) / scale,
            replicates,
        };
        self.published.push((cell.to_owned(), name.to_owned(), published));
        let ours = self.stat(cell, name);
        [
            printed.to_owned(),
            self.show(cell, name, scale),
            if ours.value.is_nan() {
                "-".to_owned()
            } else {
                verdict(published.distance(ours) <= 3.0)
            },
        ]
    }

    pub(super) fn stats(&self) -> impl Iterator<Item = (&String, &String, Stat)> {
        self.findings.iter().flat_map(|(cell, findings)| {
            findings.stats.iter().map(move |(name, stat)| (cell, name, *stat))
        })
    }

    pub(super) fn to_csv(&self) -> String {
        let rows = self.stats().map(|(cell, name, stat)| {
            format!("{cell},{name},{},{},{}\n", stat.value, stat.error, stat.replicates)
        });
        "cell,measure,value,standard_error,replicates\n".to_owned() + &rows.collect::<String>()
    }
}
