//! What one replicate of a cell measures.

use segproc_est::Estimate;

/// What one replicate measured. A name is a `group` and a `measure`, such as "km" and "KS".
#[derive(Default)]
pub(crate) struct Record {
    pub(super) entries: Vec<Entry>,
    /// Events that the page must own up to, such as a pattern that was drawn again.
    pub(super) mishaps: Vec<String>,
}

pub(super) struct Entry {
    pub(super) group: &'static str,
    pub(super) measure: &'static str,
    pub(super) kind: Kind,
    pub(super) values: Vec<f64>,
}

/// How an entry is summarised over the replicates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Mean,
    SkewedMean,
    Spread,
    Share,
    Envelope,
    Covariance,
    Example,
}

impl Record {
    fn add(&mut self, group: &'static str, measure: &'static str, kind: Kind, values: Vec<f64>) {
        self.entries.push(Entry { group, measure, kind, values });
    }

    pub(crate) fn mean(&mut self, group: &'static str, measure: &'static str, value: f64) {
        self.add(group, measure, Kind::Mean, vec![value]);
    }

    /// For a value whose mean over few replicates is far from normal.
    pub(crate) fn skewed_mean(&mut self, group: &'static str, measure: &'static str, value: f64) {
        self.add(group, measure, Kind::SkewedMean, vec![value]);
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

    /// Gives the percentage of intervals that cover `truth`. One that is missing covers nothing.
    pub(crate) fn coverage(
        &mut self,
        group: &'static str,
        measure: &'static str,
        estimate: Option<Estimate>,
        truth: f64,
    ) {
        if estimate.is_some_and(|estimate| !estimate.value().is_finite()) {
            // A share would hide it, so the bad value itself goes on to fail the cell.
            return self.add(group, measure, Kind::Share, vec![f64::NAN]);
        }
        let interval = estimate.filter(|estimate| estimate.lower().or(estimate.upper()).is_some());
        if interval.is_none() {
            self.mishap(format!("{group} {measure}: no interval, counted as a miss"));
        }
        self.share(group, measure, interval.is_some_and(|interval| interval.covers(truth)));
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

    /// Counts an event for the page's table of what was left out.
    pub(crate) fn mishap(&mut self, what: impl Into<String>) {
        self.mishaps.push(what.into());
    }
}
