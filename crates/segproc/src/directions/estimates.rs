//! The estimates for one set of traces.

use segproc_est::EstimateError;
use segproc_est::dependence::Homogeneity;
use segproc_est::directions::{DirectionSample, DirectionsBeyond, Mixture, Weighting};
use segproc_geom::{Axis, Observation, Stop};
use serde_json::{Value, json};

use super::sets::{FoundSet, FoundSets};
use super::{DirectionsOptions, WeightedRose};
use crate::analysis::merged;
use crate::dataset::Description;
use crate::evenness::{Both, Evenness};
use crate::orientation::Orientation;

/// A smaller resultant is rounding, and its direction means nothing.
pub(super) const LEAST_RESULTANT: f64 = 1e-9;

/// The directions of a whole map or of one set, weighted by length.
#[derive(Clone, Debug)]
pub struct DirectionEstimates {
    pub(super) description: Description,
    orientation: Orientation,
    /// In radians.
    pub(super) errors: Both<Option<f64>>,
    pub(super) p_values: Both<f64>,
    pub(super) evenness: Evenness,
    is_beyond: bool,
    pub(super) effective_traces: f64,
    pub(super) follows_bends: bool,
    pub(super) found: Option<FoundSets>,
    plan_view: Option<PlanView>,
    weighted: Option<WeightedRose>,
}

/// The directions as seen from above. Azimuths are in degrees clockwise from north.
#[derive(Clone, Debug)]
pub struct PlanView {
    mean: Option<Axis<2>>,
    /// In radians.
    errors: Both<Option<f64>>,
    is_beyond: bool,
    resultant: f64,
    count_shares: Vec<f64>,
    length_shares: Vec<f64>,
    density: Vec<f64>,
    mixture: Option<Mixture>,
}

/// The azimuths 0°, 1°, …, 179°.
pub(super) fn whole_degrees() -> impl Iterator<Item = Axis<2>> {
    (0..180).map(|azimuth| Axis::from_azimuth(f64::from(azimuth).to_radians()))
}

/// The azimuth at which one of `bins` classes starts.
pub(super) fn edge(bin: usize, bins: usize) -> f64 {
    180.0 * bin as f64 / bins as f64
}

impl DirectionEstimates {
    pub(super) fn new<const D: usize>(
        observation: &Observation<D>,
        description: Description,
        evenness: Evenness,
        options: &DirectionsOptions,
        stop: &Stop,
    ) -> Result<Self, EstimateError> {
        let sample = DirectionSample::new(observation)?.with_stop(stop);
        let plan = sample.plan_view().ok();
        let mut plan_view = plan.map(|plan| PlanView::new(&plan, options)).transpose()?;
        let mut errors = Both::same(sample.principal_axis_error(options.level));
        let mut p_values = Both::same(sample.isotropy_p_value());
        if evenness.is_uneven() {
            let beyond = DirectionsBeyond::new(observation, evenness.outcome())?;
            errors.beyond = beyond.principal_axis_error(options.level);
            p_values.beyond = beyond.isotropy_p_value();
            if let Some(plan) = &mut plan_view {
                plan.errors.beyond = beyond.azimuth_error(options.level);
            }
        }
        let found = match options.sets {
            Some(count) if D > 2 => Some(FoundSets::new(&sample.mixture(count.given())?)),
            _ => plan_view.as_ref().and_then(PlanView::mixture).map(FoundSets::new),
        };
        Ok(Self {
            description,
            orientation: Orientation::new(&sample.tensor()),
            errors,
            p_values,
            evenness,
            is_beyond: options.beyond,
            effective_traces: sample.effective_traces(),
            follows_bends: sample.follows_bends(),
            found,
            plan_view,
            weighted: None,
        })
    }

    pub(super) fn with_weighted(self, weighted: Option<WeightedRose>) -> Self {
        Self { weighted, ..self }
    }

    /// The rose by [`DirectionsOptions::weight`], if that is given and some trace has any.
    pub fn weighted(&self) -> Option<&WeightedRose> {
        self.weighted.as_ref()
    }

    /// The tensor, whose principal axis is the mean direction.
    pub fn orientation(&self) -> &Orientation {
        &self.orientation
    }

    /// The degrees within which the mean direction lies; `None` if it could be anywhere.
    pub fn error(&self) -> Option<f64> {
        self.errors.chosen(self.is_beyond).map(f64::to_degrees)
    }

    /// The same for other ground like this map, whatever [`DirectionsOptions::beyond`] says.
    pub fn error_beyond(&self) -> Option<f64> {
        self.errors.beyond.map(f64::to_degrees)
    }

    /// The test of whether the traces are alike all over the map; `None` if they have no positions.
    pub fn homogeneity(&self) -> Option<Homogeneity> {
        self.evenness.test
    }

    /// The number of independent fragments that would give the mean length as closely.
    pub fn effective_fragments(&self) -> f64 {
        self.evenness.effective_fragments
    }

    /// The p-value of the test that all directions are equally likely.
    pub fn isotropy_p_value(&self) -> f64 {
        self.p_values.chosen(self.is_beyond)
    }

    /// The sets, if [`DirectionsOptions::sets`] asks for them. Those of a 3D map are found in space.
    pub fn found_sets(&self) -> &[FoundSet] {
        self.found.as_ref().map_or(&[], |found| &found.sets)
    }

    /// The directions from above; `None` if every fibre is vertical.
    pub fn plan_view(&self) -> Option<&PlanView> {
        self.plan_view.as_ref()
    }

    pub(super) fn json(&self) -> Value {
        let plan = self.plan_view();
        let density = plan.map(
            |plan| json!({"at": (0..plan.density.len()).collect::<Value>(), "value": plan.density}),
        );
        let mut principal_axis = self.orientation.principal_axis().json();
        principal_axis["error"] = self.error().into();
        principal_axis["error_beyond"] = self.error_beyond().into();
        let keys = json!({
            "mean_azimuth": plan.and_then(PlanView::mean_azimuth),
            "mean_azimuth_interval": plan.and_then(PlanView::mean_azimuth_interval),
            "resultant": plan.map(PlanView::resultant),
            "isotropy_p_value": self.isotropy_p_value(),
            "isotropy_p_value_beyond": self.p_values.beyond,
            "histogram": plan.map(PlanView::histogram_json),
            "weighted": self.weighted().map(WeightedRose::json),
            "density": density,
            "tensor": self.orientation.tensor(),
            "eigenvalues": self.orientation.eigenvalues(),
            "principal_axis": principal_axis,
            "components": self.found.as_ref().map(FoundSets::json),
            "background": self.found.as_ref().map(|found| found.background),
            "effective_traces": self.effective_traces,
            "follows_bends": self.follows_bends,
        });
        let azimuths = plan.and_then(PlanView::mean_azimuth_beyond);
        let beyond = json!({"mean_azimuth": azimuths.map_or([None; 2], |ends| ends.map(Some))});
        merged(merged(self.description.json(), keys), self.evenness.json(beyond, self.is_beyond))
    }
}

impl PlanView {
    fn new(plan: &DirectionSample<2>, options: &DirectionsOptions) -> Result<Self, EstimateError> {
        let resultant = plan.resultant();
        Ok(Self {
            mean: (resultant > LEAST_RESULTANT).then(|| plan.tensor().principal_axis()),
            errors: Both::same(plan.principal_axis_error(options.level)),
            is_beyond: options.beyond,
            resultant,
            count_shares: plan.histogram(options.bins, Weighting::Count),
            length_shares: plan.histogram(options.bins, Weighting::Length),
            density: plan.density(&whole_degrees().collect::<Vec<_>>()),
            mixture: options.sets.map(|count| plan.mixture(count.given())).transpose()?,
        })
    }

    /// The mean azimuth; `None` where no direction is preferred at all.
    pub fn mean_azimuth(&self) -> Option<f64> {
        Some(self.mean?.azimuth().to_degrees())
    }

    /// Its interval, which may pass 0 or 180.
    pub fn mean_azimuth_interval(&self) -> Option<[f64; 2]> {
        let mean = self.mean_azimuth()?;
        let error = self.errors.chosen(self.is_beyond)?.to_degrees();
        Some([mean - error, mean + error])
    }

    /// Its interval for other ground like this map. That spans 180° if the mean could be anywhere.
    pub fn mean_azimuth_beyond(&self) -> Option<[f64; 2]> {
        let mean = self.mean_azimuth()?;
        let error = self.errors.beyond.map_or(90.0, f64::to_degrees);
        Some([mean - error, mean + error])
    }

    /// From 0, for no mean direction, to 1, for parallel traces.
    pub fn resultant(&self) -> f64 {
        self.resultant
    }

    /// The share of the fragments in each class of azimuth.
    pub fn count_shares(&self) -> &[f64] {
        &self.count_shares
    }

    /// The share of the length in each class of azimuth.
    pub fn length_shares(&self) -> &[f64] {
        &self.length_shares
    }

    /// The kernel density, per radian, at the azimuths 0°, 1°, …, 179°.
    pub fn density(&self) -> &[f64] {
        &self.density
    }

    /// The sets as seen from above, if [`DirectionsOptions::sets`] asks for them.
    pub fn mixture(&self) -> Option<&Mixture> {
        self.mixture.as_ref()
    }

    fn histogram_json(&self) -> Value {
        let bins = self.count_shares.len();
        let edges: Value = (0..=bins).map(|bin| edge(bin, bins)).collect();
        json!({"edges": edges, "count": self.count_shares, "length": self.length_shares})
    }
}
