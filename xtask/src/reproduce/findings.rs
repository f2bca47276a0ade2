//! The summaries of a cell's replicates.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::record::{Kind, Record};

/// More groups would make the jackknife slower and hardly more precise.
const JACKKNIFE_GROUPS: usize = 50;

/// A summary of the replicates, with its Monte Carlo standard error.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stat {
    pub(crate) value: f64,
    pub(crate) error: f64,
    /// The replicates that gave a value.
    pub(crate) replicates: usize,
    /// The replicates that gave none.
    pub(crate) dropped: usize,
    pub(crate) shape: Shape,
}

/// How a [`Stat`] varies from seed to seed, which decides how `--check` judges it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Shape {
    /// Near enough normal, far into the tails.
    Normal,
    /// A percentage of the replicates, so binomial.
    Share,
    /// With a long tail.
    Skewed,
    /// Its mean depends on the number of replicates, and with too few it does not exist.
    SizeDependent,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub(crate) stats: BTreeMap<String, Stat>,
    /// Curves and patterns, for figures.
    pub(crate) series: BTreeMap<String, Vec<f64>>,
    /// How often each [`Record::mishap`] happened, and each value was left out.
    pub(crate) mishaps: BTreeMap<String, usize>,
    pub(crate) replicates: usize,
    pub(crate) seconds: f64,
}

struct Measured {
    value: f64,
    error: f64,
}

fn mean(values: &[f64]) -> Measured {
    let count = values.len() as f64;
    let value = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|each| (each - value).powi(2)).sum();
    Measured { value, error: (squares / (count * (count - 1.0).max(1.0))).sqrt() }
}

/// Two successes and two failures are added, so that 100% still has an error (Agresti and Coull).
fn share(percentages: &[f64]) -> Measured {
    let count = percentages.len() as f64;
    let value = mean(percentages).value;
    let padded = (value * count + 200.0) / (count + 4.0);
    Measured { value, error: (padded * (100.0 - padded) / count).sqrt() }
}

fn jackknife(rows: &[&[f64]], statistic: impl Fn(&DMatrix<f64>) -> f64) -> Measured {
    let groups = rows.len().min(JACKKNIFE_GROUPS);
    let without = |group: usize| {
        let kept = rows.iter().enumerate().filter(|(index, _)| index % groups != group);
        statistic(&covariance(&kept.map(|(_, row)| *row).collect::<Vec<_>>()))
    };
    let replicas: Vec<f64> = (0..groups).map(without).collect();
    Measured {
        value: statistic(&covariance(rows)),
        error: (groups - 1) as f64 * mean(&replicas).error,
    }
}

fn covariance(rows: &[&[f64]]) -> DMatrix<f64> {
    let data = DMatrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column]);
    let means = data.row_mean();
    let centred = data.map_with_location(|_, column, value| value - means[column]);
    centred.tr_mul(&centred) / (rows.len() - 1) as f64
}

fn undefined(name: &str) -> String {
    format!("{name}: too few replicates for it")
}

impl Findings {
    /// Whether a [`Shape::SizeDependent`] statistic had too few replicates to exist.
    pub(super) fn is_undefined(&self, name: &str) -> bool {
        self.mishaps.contains_key(&undefined(name))
    }

    /// Fails on any value that is not finite.
    pub(super) fn of(records: &[Record]) -> Result<Self> {
        let mut findings = Self { replicates: records.len(), ..Self::default() };
        let mut columns: BTreeMap<_, (Kind, Vec<&[f64]>)> = BTreeMap::new();
        for (replicate, record) in records.iter().enumerate() {
            for entry in &record.entries {
                ensure!(
                    entry.values.iter().all(|value| value.is_finite()),
                    "{} {} is not finite in replicate {replicate}",
                    entry.group,
                    entry.measure
                );
                let column = columns.entry((entry.group, entry.measure));
                column.or_insert((entry.kind, Vec::new())).1.push(&entry.values);
            }
            for mishap in &record.mishaps {
                *findings.mishaps.entry(mishap.clone()).or_default() += 1;
            }
        }
        for ((group, measure), (kind, rows)) in columns {
            let name = format!("{group} {measure}");
            ensure!(rows.len() <= records.len(), "{name} is recorded twice in a replicate");
            if rows.len() < records.len() {
                let dropped = records.len() - rows.len();
                findings.mishaps.insert(format!("{name}: no estimate, left out"), dropped);
            }
            findings.summarise(&name, kind, &rows)?;
        }
        Ok(findings)
    }

    fn summarise(&mut self, name: &str, kind: Kind, rows: &[&[f64]]) -> Result<()> {
        let values: Vec<f64> = rows.iter().filter_map(|row| row.first().copied()).collect();
        let summaries = match kind {
            Kind::Mean => vec![("", mean(&values), Shape::Normal)],
            Kind::SkewedMean => vec![("", mean(&values), Shape::Skewed)],
            Kind::Share => vec![("", share(&values), Shape::Share)],
            Kind::Spread | Kind::Covariance if rows.len() < 3 => {
                anyhow::bail!("{name} has {} values, too few for a spread", rows.len())
            }
            Kind::Spread => vec![
                ("", mean(&values), Shape::Normal),
                (" sd", jackknife(rows, |matrix| matrix[0].sqrt()), Shape::Skewed),
            ],
            Kind::Covariance => vec![
                (" trace", jackknife(rows, DMatrix::trace), Shape::Skewed),
                (
                    " log det",
                    jackknife(rows, |matrix| -matrix.determinant().log10()),
                    Shape::SizeDependent,
                ),
                (
                    " top eigenvalue",
                    jackknife(rows, |matrix| matrix.symmetric_eigenvalues().max()),
                    Shape::Skewed,
                ),
            ],
            Kind::Example => {
                self.series.insert(name.to_owned(), rows[0].to_vec());
                Vec::new()
            }
            Kind::Envelope => {
                self.add_envelope(name, rows);
                Vec::new()
            }
        };
        for (suffix, Measured { value, error }, shape) in summaries {
            let name = format!("{name}{suffix}");
            if value.is_finite() && error.is_finite() {
                let replicates = rows.len();
                let dropped = self.replicates - replicates;
                self.stats.insert(name, Stat { value, error, replicates, dropped, shape });
            } else {
                ensure!(shape == Shape::SizeDependent, "{name} is not finite");
                self.mishaps.insert(undefined(&name), rows.len());
            }
        }
        Ok(())
    }

    fn add_envelope(&mut self, name: &str, rows: &[&[f64]]) {
        let last = (rows.len() - 1) as f64;
        for place in 0..rows[0].len() {
            let mut values: Vec<f64> = rows.iter().map(|row| row[place]).collect();
            values.sort_by(f64::total_cmp);
            for (suffix, value) in [
                ("mean", mean(&values).value),
                ("low", values[(0.05 * last) as usize]),
                ("high", values[(0.95 * last).ceil() as usize]),
            ] {
                self.series.entry(format!("{name} {suffix}")).or_default().push(value);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_est::lengths::{Exposure, Family, LengthSample};
    use segproc_geom::{Observation, Trace};

    use super::*;

    fn findings(count: usize, measure: impl Fn(usize, &mut Record)) -> Result<Findings> {
        let record = |index| {
            let mut record = Record::default();
            measure(index, &mut record);
            record
        };
        Findings::of(&(0..count).map(record).collect::<Vec<_>>())
    }

    #[test]
    fn a_mean_comes_with_its_error() {
        let found = findings(5, |index, record| record.mean_and_spread("x", "y", index as f64));
        let stats = found.unwrap().stats;
        assert_eq!(stats["x y"].value, 2.0);
        assert!((stats["x y"].error - 0.5f64.sqrt()).abs() < 1e-12);
        assert!((stats["x y sd"].value - 2.5f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn one_value_that_is_not_finite_fails_a_summary_of_any_kind() {
        let kinds: [fn(&mut Record, f64); 6] = [
            |record, x| record.mean("x", "y", x),
            |record, x| record.skewed_mean("x", "y", x),
            |record, x| record.mean_and_spread("x", "y", x),
            |record, x| record.envelope("x", "y", &[1.0, x]),
            |record, x| record.covariance("x", "y", vec![x]),
            |record, x| record.example("x", "y", vec![x]),
        ];
        for add in kinds {
            assert!(findings(9, |index, record| add(record, index as f64)).is_ok());
            for bad in [f64::NAN, f64::INFINITY] {
                let value = |index| if index == 7 { bad } else { index as f64 };
                let error = findings(9, |index, record| add(record, value(index))).unwrap_err();
                assert_eq!(error.to_string(), "x y is not finite in replicate 7");
            }
        }
    }

    #[test]
    fn replicates_without_a_value_are_counted() {
        let found = findings(10, |index, record| {
            if index >= 3 {
                record.mean("fit", "tau", 1.0);
            }
        });
        let found = found.unwrap();
        assert_eq!([found.stats["fit tau"].replicates, found.stats["fit tau"].dropped], [7, 3]);
        assert_eq!(found.mishaps["fit tau: no estimate, left out"], 3);
    }

    #[test]
    fn a_missing_interval_is_a_miss() {
        let traces = [1.0, 3.0].map(|end| Trace::straight([0.0, 0.0], [end, 0.0]).unwrap());
        let seen = Observation::without_window(traces.to_vec(), 0.0).unwrap();
        let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
        let scale = |level| likelihood.fit(Family::Exponential, level).unwrap().parameters()[0].1;
        let with_interval = Some(scale(Some(Default::default())));
        let estimates = [with_interval, with_interval, Some(scale(None)), None];

        let found = findings(4, |index, record| record.coverage("x", "y", estimates[index], 2.0));
        let found = found.unwrap();
        assert_eq!(found.stats["x y"].value, 50.0);
        assert_eq!(found.mishaps["x y: no interval, counted as a miss"], 2);
    }
}
