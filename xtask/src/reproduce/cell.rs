//! One cell of a study: a simulation repeated many times, and its summaries.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use rand::rngs::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// A summary of the replicates, with its Monte Carlo standard error.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stat {
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) replicates: usize,
    /// Whether its error can be trusted far into the tails with few replicates, as `--check` needs.
    pub(crate) is_checked: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub(crate) stats: BTreeMap<String, Stat>,
    /// Curves and patterns, for figures.
    pub(crate) series: BTreeMap<String, Vec<f64>>,
    pub(crate) seconds: f64,
}

/// What one replicate measured.
#[derive(Default)]
pub(crate) struct Record(Vec<(&'static str, &'static str, Kind, Vec<f64>)>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Mean,
    UncheckedMean,
    Spread,
    Share,
    Envelope,
    Covariance,
    Example,
}

/// A name is a `group` and a `measure`, such as "km" and "KS", joined by a space.
impl Record {
    fn add(&mut self, group: &'static str, measure: &'static str, kind: Kind, values: Vec<f64>) {
        self.0.push((group, measure, kind, values));
    }

    pub(crate) fn mean(&mut self, group: &'static str, measure: &'static str, value: f64) {
        self.add(group, measure, Kind::Mean, vec![value]);
    }

    /// For a value that is too skewed for `--check`.
    pub(crate) fn unchecked_mean(
        &mut self,
        group: &'static str,
        measure: &'static str,
        value: f64,
    ) {
        self.add(group, measure, Kind::UncheckedMean, vec![value]);
    }

    /// Gives the mean and "… sd".
    pub(crate) fn mean_and_spread(
        &mut self,
        group: &'static str,
        measure: &'static str,
        value: f64,
    ) {
        self.add(group, measure, Kind::Spread, vec![value]);
    }

    /// Gives a percentage.
    pub(crate) fn share(&mut self, group: &'static str, measure: &'static str, happened: bool) {
        self.add(group, measure, Kind::Share, vec![100.0 * f64::from(happened)]);
    }

    /// Gives the series "… mean", "… low" and "… high": a pointwise 90% envelope.
    pub(crate) fn envelope(&mut self, group: &'static str, measure: &'static str, curve: &[f64]) {
        self.add(group, measure, Kind::Envelope, curve.to_vec());
    }

    /// Gives the "… trace", "… log det" and "… top eigenvalue" of the vectors' covariance.
    pub(crate) fn covariance(
        &mut self,
        group: &'static str,
        measure: &'static str,
        vector: Vec<f64>,
    ) {
        self.add(group, measure, Kind::Covariance, vector);
    }

    /// Gives the first replicate's values as a series.
    pub(crate) fn example(&mut self, group: &'static str, measure: &'static str, values: Vec<f64>) {
        self.add(group, measure, Kind::Example, values);
    }
}

type Replicate = dyn Fn(&mut ChaCha8Rng, &mut Record) -> Result<()> + Sync;

pub(crate) struct Cell {
    pub(crate) name: String,
    replicates: usize,
    milliseconds_each: f64,
    replicate: Box<Replicate>,
}

fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (
        mean,
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / (count * (count - 1.0).max(1.0)))
        .sqrt(),
    )
}

/// The statistic with its jackknife error over up to 50 groups.
fn jackknife(rows: &[&[f64]], statistic: impl Fn(&[&[f64]]) -> f64) -> (f64, f64) {
    let groups = rows.len().min(50);
    let without = |group: usize| {
        statistic(
            &rows
                .iter()
                .enumerate()
                .filter(|(index, _)| index % groups != group)
                .map(|(_, row)| *row)
                .collect::<Vec<_>>(),
        )
    };
    (
        statistic(rows),
        (groups - 1) as f64 * mean_and_error(&(0..groups).map(without).collect::<Vec<_>>()).1,
    )
}

fn covariance(rows: &[&[f64]]) -> nalgebra::DMatrix<f64> {
    let data =
        nalgebra::DMatrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column]);
    let means = data.row_mean();
    let centred = data.map_with_location(|_, column, value| value - means[column]);
    centred.tr_mul(&centred) / (rows.len() - 1) as f64
}

impl Cell {
    /// `milliseconds_each` is a rough cost, from which the time left is worked out.
    pub(crate) fn new(
        name: impl Into<String>,
        replicates: usize,
        milliseconds_each: f64,
        replicate: impl Fn(&mut ChaCha8Rng, &mut Record) -> Result<()> + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), replicates, milliseconds_each, replicate: Box::new(replicate) }
    }

    pub(super) fn cost(&self) -> f64 {
        self.replicates as f64 * self.milliseconds_each
    }

    pub(super) fn run(&self, seed: u64) -> Result<Findings> {
        let start = Instant::now();
        // A seed of its own makes a cell's results the same whichever others run.
        let seed = self
            .name
            .bytes()
            .fold(seed, |seed, byte| (seed ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        let records = segproc_sim::replicate(seed, self.replicates, |rng| {
            let mut record = Record::default();
            (self.replicate)(rng, &mut record).map(|()| record)
        });
        let records = records.into_iter().collect::<Result<Vec<Record>>>()?;
        let mut columns: BTreeMap<_, (Kind, Vec<&[f64]>)> = BTreeMap::new();
        for (group, measure, kind, values) in records.iter().flat_map(|record| &record.0) {
            columns.entry((&**group, &**measure)).or_insert((*kind, Vec::new())).1.push(values);
        }
        let mut findings = Findings::default();
        columns.into_iter().for_each(|((group, measure), (kind, rows))| {
            findings.summarise(&format!("{group} {measure}"), kind, &rows)
        });
        Ok(Findings { seconds: start.elapsed().as_secs_f64(), ..findings })
    }
}

impl Findings {
    fn summarise(&mut self, name: &str, kind: Kind, rows: &[&[f64]]) {
        let column = |k: usize| rows.iter().map(|row| row[k]).collect::<Vec<f64>>();
        let mut put = |suffix: &str, (value, error): (f64, f64), is_checked: bool| {
            if value.is_finite() && error.is_finite() {
                self.stats.insert(
                    format!("{name}{suffix}"),
                    Stat { value, error, replicates: rows.len(), is_checked },
                );
            }
        };
        match kind {
            Kind::Mean | Kind::UncheckedMean => {
                put("", mean_and_error(&column(0)), kind == Kind::Mean)
            }
            Kind::Share => {
                // Two successes and two failures are added, so that 100% still has an error.
                let (share, count) = (mean_and_error(&column(0)).0, rows.len() as f64);
                let padded = (share * count + 200.0) / (count + 4.0);
                put("", (share, (padded * (100.0 - padded) / count).sqrt()), true);
            }
            Kind::Spread => {
                put("", mean_and_error(&column(0)), true);
                put(" sd", jackknife(rows, |rows| covariance(rows)[0].sqrt()), false);
            }
            Kind::Covariance => {
                put(" trace", jackknife(rows, |rows| covariance(rows).trace()), false);
                put(
                    " log det",
                    jackknife(rows, |rows| -covariance(rows).determinant().log10()),
                    false,
                );
                put(
                    " top eigenvalue",
                    jackknife(rows, |rows| covariance(rows).symmetric_eigenvalues().max()),
                    false,
                );
            }
            Kind::Example => _ = self.series.insert(name.to_owned(), rows[0].to_vec()),
            Kind::Envelope => {
                let last = (rows.len() - 1) as f64;
                for mut values in (0..rows[0].len()).map(column) {
                    values.sort_by(f64::total_cmp);
                    let edges = [
                        ("mean", mean_and_error(&values).0),
                        ("low", values[(0.05 * last) as usize]),
                        ("high", values[(0.95 * last).ceil() as usize]),
                    ];
                    edges.into_iter().for_each(|(suffix, value)| {
                        self.series.entry(format!("{name} {suffix}")).or_default().push(value)
                    });
                }
            }
        }
    }
}
