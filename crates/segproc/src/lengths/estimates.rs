//! The estimates for one set of traces.

use segproc_est::lengths::{EdgeCheck, LengthSample, Ranking};
use segproc_est::{Estimate, EstimateError, StepCdf};
use segproc_geom::Observation;
use segproc_sim::parallel;

use super::estimators::{Solve, Task};
use super::{Curve, LengthsOptions, MinLength, Quantile};
use crate::dataset::Description;
use crate::run::Job;

/// The estimates for a whole map or for one set. With a minimum length, all are of the traces at
/// least that long.
#[derive(Clone, Debug)]
pub struct LengthEstimates {
    pub(super) description: Description,
    min_length: f64,
    censored: [usize; 3],
    visible: StepCdf,
    visible_mean: f64,
    mean: Estimate,
    pub(super) intensities: Option<Intensities>,
    edge_check: Option<EdgeCheck>,
    curves: Vec<Curve>,
    laws: Ranking,
}

/// Per unit area or volume.
#[derive(Clone, Copy, Debug)]
pub(super) struct Intensities {
    pub(super) count: Estimate,
    pub(super) length: Estimate,
}

impl LengthEstimates {
    /// How many times [`LengthEstimates::new`] advances: for each curve, and for the laws.
    pub(super) fn pieces(options: &LengthsOptions) -> usize {
        options.distinct_methods().len() + 1
    }

    pub(super) fn new<const D: usize>(
        observation: &Observation<D>,
        description: Description,
        options: &LengthsOptions,
        job: &Job,
        advance: &(dyn Fn(usize) + Sync),
    ) -> Result<Self, EstimateError>
    where
        for<'a> Task<'a, D>: Solve,
    {
        let all = LengthSample::new(observation)?.with_stop(job.stop());
        let sample = match options.min_length {
            None => all,
            Some(MinLength::Given(length)) => all.above(length)?,
            Some(MinLength::Auto) => all.above(all.power_law_cut_off(options.exposure)?)?,
        };
        let likelihood = sample.likelihood(options.exposure)?;
        let curve = |method| {
            job.stop().check()?;
            let task = Task {
                method,
                observation,
                sample: &sample,
                likelihood: &likelihood,
                options,
                job,
            };
            task.solve().inspect(|_| advance(1))
        };
        let rank_laws = || {
            let laws = likelihood.rank(&options.families(), options.slow_level());
            advance(1);
            laws
        };
        let all_curves = || -> Result<Vec<Curve>, EstimateError> {
            options.distinct_methods().into_iter().map(curve).collect()
        };
        let (curves, laws) = parallel::join(all_curves, rank_laws);

        let mean = sample.mean(options.level)?;
        let has_window = observation.window().is_some();
        let has_edge = has_window && !observation.holds_whole_traces();
        let intensities = || -> Result<Intensities, EstimateError> {
            Ok(Intensities {
                count: sample.count_intensity(options.level)?,
                length: sample.length_intensity(options.level)?,
            })
        };
        Ok(Self {
            description,
            min_length: sample.min_length(),
            censored: sample.censored(),
            visible: sample.visible(),
            visible_mean: sample.visible_mean(),
            mean,
            intensities: has_window.then(intensities).transpose()?,
            edge_check: has_edge.then(|| sample.edge_check()).transpose()?,
            curves: curves?,
            laws,
        })
    }

    /// The mean true length.
    pub fn mean(&self) -> Estimate {
        self.mean
    }

    /// The median true length, by the first method.
    pub fn median(&self) -> Quantile {
        self.main_curve().median()
    }

    /// A curve for each method, in their order.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// The fitted laws, best first.
    pub fn laws(&self) -> &Ranking {
        &self.laws
    }

    /// The length at which the best law strays furthest from the NPMLE's band, if it leaves it.
    pub fn best_law_strays(&self) -> Option<f64> {
        let law = self.laws.fits().first()?.law();
        let band = self.curves.iter().find_map(Curve::band)?;
        band.strays(|t| 1.0 - law.survival(t) / law.survival(self.min_length))
    }

    /// Traces per unit area or volume (P20 or P30); `None` without a window.
    pub fn count_intensity(&self) -> Option<Estimate> {
        Some(self.intensities?.count)
    }

    /// Length per unit area or volume (P21 or P31); `None` without a window.
    pub fn length_intensity(&self) -> Option<Estimate> {
        Some(self.intensities?.length)
    }

    /// The cut ends beside the number that an even pattern would give; `None` without a window.
    pub fn edge_check(&self) -> Option<EdgeCheck> {
        self.edge_check
    }

    /// The minimum length, as given or found; 0 if there is none.
    pub fn min_length(&self) -> f64 {
        self.min_length
    }

    /// The number of fragments behind the estimates.
    pub fn fragments(&self) -> usize {
        self.censored.iter().sum()
    }

    /// How many of those have 0, 1 and 2 cut ends.
    pub fn censored(&self) -> [usize; 3] {
        self.censored
    }

    /// The distribution of the fragments' own lengths, with no correction.
    pub fn visible(&self) -> &StepCdf {
        &self.visible
    }

    /// Their mean.
    pub fn visible_mean(&self) -> f64 {
        self.visible_mean
    }

    pub(super) fn main_curve(&self) -> &Curve {
        &self.curves[0]
    }

    pub(super) fn is_corrected(&self) -> bool {
        self.description.window.is_some()
    }

    pub(super) fn has_cut_off(&self) -> bool {
        self.min_length > 0.0
    }

    pub(super) fn has_laws(&self) -> bool {
        !self.laws.fits().is_empty()
    }
}
