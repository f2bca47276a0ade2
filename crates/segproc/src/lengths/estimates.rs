//! The estimates for one set of traces.

use segproc_est::lengths::{EdgeCheck, EdgeEffect, LawFit, LengthSample, PowerTail, Ranking};
use segproc_est::{Estimate, EstimateError, StepCdf};
use segproc_geom::{Observation, Window};
use segproc_sim::parallel;

use super::doubts::Doubts;
use super::estimators::{Solve, Task};
use super::{Curve, LengthsOptions, MinLength, Quantile};
use crate::dataset::Description;
use crate::run::Job;

/// By the usual rule of thumb, a law this far behind in AIC has no support.
pub(super) const FAR_BEHIND: f64 = 10.0;

/// Fewer uncut fragments could be of one length by the chance of rounding.
const FEWEST_ALIKE: usize = 5;

/// The traces of a whole map or of one set.
pub(super) struct Source<'a, const D: usize> {
    pub(super) observation: &'a Observation<D>,
    pub(super) description: Description,
    /// The window without the tolerance's rim, if that matters.
    pub(super) inner_window: Option<&'a Window<D>>,
    pub(super) is_whole_map: bool,
}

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
    /// The length of every uncut fragment, if they all have one.
    pub(super) common_length: Option<f64>,
    pub(super) doubts: Doubts,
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
        source: Source<D>,
        options: &LengthsOptions,
        job: &Job,
        advance: &(dyn Fn(usize) + Sync),
    ) -> Result<Self, EstimateError>
    where
        for<'a> Task<'a, D>: Solve,
    {
        let Source { observation, description, inner_window, is_whole_map } = source;
        let inside = inner_window.map(|window| observation.within(window));
        let seen = inside.as_ref().unwrap_or(observation);
        let all = LengthSample::new(seen)?.with_stop(job.stop());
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
        let mut doubts = Doubts::new(&sample, has_edge, options.level)?;
        doubts.rim = inner_window.map_or(0.0, |_| observation.tolerance());
        if has_edge && is_whole_map {
            doubts.edge_effect = Some(sample.edge_effect(options.level)?);
        }
        Ok(Self {
            common_length: common_length(seen, sample.min_length()),
            doubts,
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

    /// Whether a fitted law is worth reading: it is within 10 of the best AIC, and the traces are not
    /// all of one length.
    pub fn is_candidate(&self, fit: &LawFit) -> bool {
        let is_close = |best: &LawFit| fit.aic() - best.aic() < FAR_BEHIND;
        self.common_length.is_none() && self.laws.fits().first().is_some_and(is_close)
    }

    /// The tail of the lengths, if it may be too heavy for them to have a mean. Quote the median then.
    pub fn heavy_tail(&self) -> Option<PowerTail> {
        self.doubts.power_tail.filter(PowerTail::may_have_no_mean)
    }

    /// The whole map's mean in slightly shrunk windows; `None` for a set, or with no window that cuts.
    pub fn edge_effect(&self) -> Option<&EdgeEffect> {
        self.doubts.edge_effect.as_ref()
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
        self.edge_check.is_some()
    }

    pub(super) fn has_cut_off(&self) -> bool {
        self.min_length > 0.0
    }

    pub(super) fn has_laws(&self) -> bool {
        self.laws.fits().iter().any(|fit| self.is_candidate(fit))
    }
}

/// Files round their coordinates, so lengths that agree to this share are one length.
const ALIKE: f64 = 1e-4;

fn common_length<const D: usize>(observation: &Observation<D>, min_length: f64) -> Option<f64> {
    let uncut = observation.fragments().iter().filter(|fragment| fragment.cut_ends() == 0);
    let lengths = uncut.map(|fragment| fragment.length()).filter(|length| *length >= min_length);
    let first = lengths.clone().next()?;
    let are_alike = lengths.clone().all(|length| (length - first).abs() <= ALIKE * first);
    (are_alike && lengths.count() >= FEWEST_ALIKE).then_some(first)
}
