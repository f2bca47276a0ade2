//! The rose in which each feature counts by one of its attributes.

use segproc_est::directions::{DirectionSample, Weighting};
use segproc_geom::{Fragment, Observation};
use segproc_io::Value;
use segproc_plot::{Figure, Rose, Style};
use serde_json::json;

use super::DirectionsOptions;
use super::estimates::LEAST_RESULTANT;
use crate::dataset::View;
use crate::error::Result;
use crate::message::Message;
use crate::run::Job;
use crate::show::{counted, degrees, listed};
use crate::{Dataset, WarningKind};

/// Each trace's weight for a unit of its visible length, so that a feature's fragments share its value.
pub(super) struct Weights(Vec<f64>);

impl Weights {
    pub(super) fn new<const D: usize>(
        data: &Dataset,
        view: View<D>,
        name: &str,
        job: &Job,
    ) -> Result<Self> {
        let refusal =
            |fault: String| data.unsuitable(Message::default().option("weight").text(fault));
        let Some(column) = view.map.find_attribute(name) else {
            let names = view.map.attribute_names();
            let known = if names.is_empty() { "none".to_owned() } else { listed(names) };
            return Err(refusal(format!(" names no attribute of the traces, which have {known}")));
        };
        let mut weights = vec![0.0; view.observation().traces().len()];
        let mut missing = 0;
        let feature = |fragment: &Fragment<D>| view.map.feature_of(fragment.trace());
        for fragments in view.observation().fragments().chunk_by(|a, b| feature(a) == feature(b)) {
            let trace = fragments[0].trace();
            // One cell of text makes its whole column text, so that cell is looked for.
            let value = match view.map.attribute_of(trace, column) {
                Value::Integer(number) => Some(number as f64),
                Value::Number(number) => Some(number),
                Value::Text(text) => text.parse().ok(),
                _ => {
                    missing += 1;
                    continue;
                }
            };
            let Some(value) = value.filter(|value: &f64| *value >= 0.0 && value.is_finite()) else {
                let id = view.map.id_of(trace).unwrap_or_default();
                return Err(refusal(format!(
                    " needs numbers of zero or more, and trace {id} has none in {name}; mend or empty the cell"
                )));
            };
            let length: f64 = fragments.iter().map(Fragment::length).sum();
            fragments.iter().for_each(|fragment| weights[fragment.trace()] = value / length);
        }
        if weights.iter().all(|weight| *weight == 0.0) {
            return Err(refusal(format!(
                " gives no trace any weight, since {name} is empty or zero"
            )));
        }
        if missing > 0 {
            let message = format!(
                "the weighted rose leaves out {} with no {name}; fill those cells if they should count",
                counted(missing, "trace")
            );
            job.warn(WarningKind::PartMissing, message);
        }
        Ok(Self(weights))
    }
}

/// The directions with each feature weighted by an attribute; in space, as seen from above.
#[derive(Clone, Debug)]
pub struct WeightedRose {
    column: String,
    shares: Vec<f64>,
    mean_azimuth: Option<f64>,
    /// In radians, for this map.
    error: Option<f64>,
    resultant: f64,
}

impl WeightedRose {
    /// `None` if no trace with a direction has any weight.
    pub(super) fn new<const D: usize>(
        observation: &Observation<D>,
        weights: &Weights,
        options: &DirectionsOptions,
    ) -> Option<Self> {
        let sample = DirectionSample::new(observation).ok()?;
        let plan = sample.reweighted(|trace| weights.0[trace]).ok()?.plan_view().ok()?;
        let azimuth = plan.tensor().principal_axis().azimuth().to_degrees();
        Some(Self {
            column: options.weight.clone()?,
            shares: plan.histogram(options.bins, Weighting::Length),
            mean_azimuth: (plan.resultant() > LEAST_RESULTANT).then_some(azimuth),
            error: plan.principal_axis_error(options.level),
            resultant: plan.resultant(),
        })
    }

    /// The share of the weight in each class of azimuth.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// In degrees; `None` if the directions cancel.
    pub fn mean_azimuth(&self) -> Option<f64> {
        self.mean_azimuth
    }

    /// From 0 (no mean direction) to 1 (parallel).
    pub fn resultant(&self) -> f64 {
        self.resultant
    }

    pub(super) fn json(&self) -> serde_json::Value {
        let ends = self.mean_azimuth.zip(self.error.map(f64::to_degrees));
        json!({
            "column": self.column,
            "histogram": self.shares,
            "mean_azimuth": self.mean_azimuth,
            "mean_azimuth_interval": ends.map(|(mean, error)| [mean - error, mean + error]),
            "resultant": self.resultant,
        })
    }

    pub(super) fn words(&self) -> String {
        let mean = match (self.mean_azimuth, self.error) {
            (Some(mean), Some(error)) => {
                format!("the mean azimuth on this map is {mean:.1}° ± {}", degrees(error))
            }
            _ => "no one direction stands out".to_owned(),
        };
        format!(
            "Weighted by {} instead, {mean}, and the resultant is {:.3}.",
            self.column, self.resultant
        )
    }

    pub(super) fn figure(&self) -> Figure {
        let mut rose = Rose::new(&format!("Directions, by {}", self.column));
        rose.petals("", self.shares.iter().copied(), Style::series(0)).figure()
    }
}

#[cfg(test)]
mod tests {
    use segproc_io::{Input, ReadOptions};

    use crate::{Analysis, Dataset, Directions, DirectionsOptions, Error, Run, directions};

    fn weighted(slips: [&str; 3]) -> Result<Directions, Error> {
        let [north, east, other] = slips;
        let table = format!(
            "WKT;Slip (m)\nLINESTRING (0 0, 0 9);{north}\nMULTILINESTRING ((1 0, 2 0), (3 0, 5 0));{east}\n\
             LINESTRING (0 0, 1 1);{other}"
        );
        let data = Dataset::read(&[Input::bytes("faults.csv", table)], &ReadOptions::default())?;
        let options =
            DirectionsOptions { bins: 2, weight: Some("slip".into()), ..Default::default() };
        directions(&data, &options, &Run::new())
    }

    #[test]
    fn a_feature_counts_by_its_value_whatever_its_length_and_parts() {
        let result = weighted(["0,5", "1,5", ""]).unwrap();
        let rose = result.pooled().weighted().unwrap();
        assert_eq!((rose.shares(), rose.mean_azimuth()), (&[0.25, 0.75][..], Some(90.0)));
        assert!(result.warnings()[0].to_string().contains("leaves out 1 trace"));
    }

    #[test]
    fn a_value_that_is_no_weight_is_refused_with_its_trace() {
        for bad in ["-1", "much"] {
            assert!(weighted(["1", "2", bad]).unwrap_err().to_string().contains("trace 3"));
        }
    }
}
