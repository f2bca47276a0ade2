//! The estimates for one set of traces.

use segproc_est::dependence::Homogeneity;
use segproc_est::lengths::{
    Band, EdgeCheck, EdgeEffect, LawFit, LengthSample, LengthsBeyond, PowerTail, Ranking,
};
use segproc_est::{Estimate, EstimateError, Level, StepCdf};
use segproc_geom::{Observation, Window};
use segproc_sim::parallel;

use super::auto::AutoCutOff;
use super::doubts::Doubts;
use super::estimators::{Solve, Task};
use super::{Curve, LengthsOptions, MinLength, Quantile};
use crate::dataset::Description;
use crate::evenness::{Both, Evenness};
use crate::run::Job;
use crate::{Dataset, rim};

/// By the usual rule of thumb, a law this far behind in AIC has no support.
pub(crate) const FAR_BEHIND: f64 = 10.0;

/// By the same rule, the data cannot choose between laws that are this close.
pub(crate) const CLOSE_BEHIND: f64 = 2.0;

/// Fewer uncut fragments could be of one length by the chance of rounding.
const FEWEST_ALIKE: usize = 5;

/// The traces of a whole map or of one set.
pub(super) struct Selection<'a, const D: usize> {
    pub(super) data: &'a Dataset,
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
    pub(super) auto: Option<AutoCutOff>,
    censored: [usize; 3],
    visible: StepCdf,
    visible_mean: f64,
    pub(super) means: Both<Estimate>,
    pub(super) intensities: Option<Intensities>,
    edge_check: Option<EdgeCheck>,
    curves: Vec<Curve>,
    laws: Ranking,
    /// The length of every uncut fragment, if they all have one.
    pub(super) common_length: Option<f64>,
    pub(super) doubts: Doubts,
    pub(super) evenness: Evenness,
    /// Whether the intervals that are given alone are those for ground like this map.
    pub(super) is_beyond: bool,
}

/// Per unit area or volume.
#[derive(Clone, Copy, Debug)]
pub(super) struct Intensities {
    pub(super) count: Both<Estimate>,
    pub(super) length: Both<Estimate>,
}

/// The headline figures with their intervals for other ground like this map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beyond {
    /// The mean length.
    pub mean: Estimate,
    /// The median length, by the first method that gives it an interval.
    pub median: Option<Estimate>,
    /// Traces per unit area or volume; `None` without a window.
    pub count_intensity: Option<Estimate>,
    /// Length per unit area or volume; `None` without a window.
    pub length_intensity: Option<Estimate>,
}

/// A sample, with its widened intervals if the map is uneven.
struct Samples<'a, const D: usize> {
    map: &'a LengthSample<'a, D>,
    beyond: Option<&'a LengthsBeyond<'a, D>>,
    level: Level,
}

/// What needs no solver.
struct ClosedForms {
    means: Both<Estimate>,
    doubts: Doubts,
    intensities: Option<Intensities>,
    edge_check: Option<EdgeCheck>,
}

type Outcome = Result<Estimate, EstimateError>;

impl<'a, const D: usize> Samples<'a, D> {
    fn both(
        &self,
        for_map: fn(&LengthSample<'a, D>, Level) -> Outcome,
        for_beyond: fn(&LengthsBeyond<'a, D>, Level) -> Outcome,
    ) -> Result<Both<Estimate>, EstimateError> {
        let map = for_map(self.map, self.level)?;
        let beyond = self.beyond.map_or(Ok(map), |beyond| for_beyond(beyond, self.level))?;
        Ok(Both { map, beyond })
    }

    fn intensities(&self) -> Result<Intensities, EstimateError> {
        Ok(Intensities {
            count: self.both(LengthSample::count_intensity, LengthsBeyond::count_intensity)?,
            length: self.both(LengthSample::length_intensity, LengthsBeyond::length_intensity)?,
        })
    }
}

impl LengthEstimates {
    /// How many times [`LengthEstimates::new`] advances: for each curve, and for the laws.
    pub(super) fn pieces(options: &LengthsOptions) -> usize {
        options.distinct_methods().len() + 1
    }

    pub(super) fn new<const D: usize>(
        selection: Selection<D>,
        options: &LengthsOptions,
        job: &Job,
        advance: &(dyn Fn(usize) + Sync),
    ) -> Result<Self, EstimateError>
    where
        for<'a> Task<'a, D>: Solve,
    {
        let Selection { data, observation, description, inner_window, is_whole_map } = selection;
        let seen = &*rim::without_rim(observation, inner_window);
        let (all, evenness) =
            parallel::join(|| LengthSample::new(seen), || Evenness::new(seen, data));
        let all = all?.with_stop(job.stop());
        let mut auto = None;
        let sample = match options.min_length {
            None => all,
            Some(MinLength::Given(length)) => all.above(length)?,
            Some(MinLength::Auto) => {
                let kept = all.above(all.power_law_cut_off(options.exposure)?)?;
                auto = Some(AutoCutOff::new(&all, &kept, evenness.outcome(), options)?);
                kept
            }
        };
        let likelihood = sample.likelihood(options.exposure)?;
        let beyond = evenness.is_uneven().then(|| sample.beyond(evenness.outcome()));
        let beyond = beyond.as_ref();
        let curve = |method| {
            job.stop().check()?;
            let task = Task {
                method,
                observation,
                sample: &sample,
                likelihood: &likelihood,
                beyond,
                options,
                job,
            };
            task.solve().inspect(|_| advance(1))
        };
        let rank_laws = || {
            let laws = match (beyond.filter(|_| options.beyond), options.slow_level()) {
                (Some(beyond), Some(level)) => beyond.rank(&likelihood, &options.families(), level),
                (_, level) => likelihood.rank(&options.families(), level),
            };
            advance(1);
            laws
        };
        let all_curves = || -> Result<Vec<Curve>, EstimateError> {
            options.distinct_methods().into_iter().map(curve).collect()
        };
        let samples = Samples { map: &sample, beyond, level: options.level };
        let has_window = observation.window().is_some();
        let has_edge = has_window && !observation.holds_whole_traces();
        let closed_forms = || {
            Ok::<_, EstimateError>(ClosedForms {
                means: samples.both(LengthSample::mean, LengthsBeyond::mean)?,
                doubts: Doubts::new(&sample, has_edge, options.level)?,
                intensities: has_window.then(|| samples.intensities()).transpose()?,
                edge_check: has_edge.then(|| sample.edge_check()).transpose()?,
            })
        };
        let edge_effect = || (has_edge && is_whole_map).then(|| sample.edge_effect(options.level));
        let ((curves, laws), (closed_forms, edge_effect)) = parallel::join(
            || parallel::join(all_curves, rank_laws),
            || parallel::join(closed_forms, edge_effect),
        );

        let ClosedForms { means, mut doubts, intensities, edge_check } = closed_forms?;
        doubts.rim = inner_window.map_or(0.0, |_| observation.tolerance());
        doubts.edge_effect = edge_effect.transpose()?;
        let fragments: usize = sample.censored().iter().sum();
        let effective = beyond.map_or(fragments as f64, LengthsBeyond::effective_fragments);
        Ok(Self {
            common_length: common_length(seen, sample.min_length()),
            doubts,
            description,
            min_length: sample.min_length(),
            auto,
            censored: sample.censored(),
            visible: sample.visible(),
            visible_mean: sample.visible_mean(),
            means,
            evenness: evenness.counting(fragments, effective),
            is_beyond: options.beyond,
            intensities,
            edge_check,
            curves: curves?,
            laws,
        })
    }

    /// The mean true length.
    pub fn mean(&self) -> Estimate {
        self.means.chosen(self.is_beyond)
    }

    /// The test of whether the traces are alike all over the map; `None` if they have no positions.
    pub fn homogeneity(&self) -> Option<Homogeneity> {
        self.evenness.test
    }

    /// The number of independent fragments that would give the mean as closely. On an even map it is
    /// [`LengthEstimates::fragments`].
    pub fn effective_fragments(&self) -> f64 {
        self.evenness.effective_fragments
    }

    /// The intervals for other ground like this map, whatever [`LengthsOptions::beyond`] says.
    ///
    /// ```
    /// use segproc::geom::{Trace, Window};
    /// use segproc::{Dataset, LengthsOptions, Run, lengths};
    ///
    /// // A grid of traces that grow longer from west to east.
    /// let trace = |index: u32| {
    ///     let [x, y] = [index % 12, index / 12].map(|step| f64::from(step) + 0.5);
    ///     Trace::straight([x, y], [x, y + 0.1 + 0.03 * x]).unwrap()
    /// };
    /// let window = Window::aligned_box([0.0, 0.0], [12.0, 12.0])?;
    /// let data = Dataset::from_traces((0..144).map(trace).collect(), Some(&window), None)?;
    /// let result = lengths(&data, &LengthsOptions::default(), &Run::new())?;
    /// assert!(result.pooled().homogeneity().unwrap().length_varies());
    /// assert!(!result.mean().covers(0.4) && result.pooled().beyond().mean.covers(0.4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn beyond(&self) -> Beyond {
        Beyond {
            mean: self.means.beyond,
            median: self.curves.iter().find_map(|curve| curve.medians).map(|both| both.beyond),
            count_intensity: self.intensities.map(|it| it.count.beyond),
            length_intensity: self.intensities.map(|it| it.length.beyond),
        }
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
    /// all of one length. On an uneven map the 10 grows as the effective fragments shrink.
    pub fn is_candidate(&self, fit: &LawFit) -> bool {
        self.are_candidates(fit).beyond
    }

    pub(super) fn are_candidates(&self, fit: &LawFit) -> Both<bool> {
        let is_within = |limit: f64| {
            let is_close = |best: &LawFit| fit.aic() - best.aic() < limit;
            self.common_length.is_none() && self.laws.fits().first().is_some_and(is_close)
        };
        Both { map: is_within(FAR_BEHIND), beyond: is_within(self.far_behind()) }
    }

    /// The tail of the lengths, if it may be too heavy for them to have a mean. Quote the median then.
    pub fn heavy_tail(&self) -> Option<PowerTail> {
        self.doubts.power_tail.filter(PowerTail::may_have_no_mean)
    }

    /// The whole map's mean in slightly shrunk windows; `None` for a set, or with no window that cuts.
    pub fn edge_effect(&self) -> Option<&EdgeEffect> {
        self.doubts.edge_effect.as_ref()
    }

    /// The length at which the best law strays furthest from the NPMLE's band, if it leaves it. On an
    /// uneven map that is the wide band.
    pub fn best_law_strays(&self) -> Option<f64> {
        self.best_law_strays_from(Curve::band_beyond)
    }

    pub(super) fn best_law_strays_from(&self, band: fn(&Curve) -> Option<&Band>) -> Option<f64> {
        let law = self.laws.fits().first()?.law();
        let band = self.curves.iter().find_map(band)?;
        band.strays(|t| 1.0 - law.survival(t) / law.survival(self.min_length))
    }

    /// Traces per unit area or volume (P20 or P30); `None` without a window.
    pub fn count_intensity(&self) -> Option<Estimate> {
        Some(self.intensities?.count.chosen(self.is_beyond))
    }

    /// Length per unit area or volume (P21 or P31); `None` without a window.
    pub fn length_intensity(&self) -> Option<Estimate> {
        Some(self.intensities?.length.chosen(self.is_beyond))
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

    /// The difference in AIC that rules a law out. The likelihood counts every fragment as
    /// independent, so on an uneven map its differences are too large by the inflation.
    pub(super) fn far_behind(&self) -> f64 {
        FAR_BEHIND * self.evenness.inflation()
    }

    /// The difference in AIC that says nothing.
    pub(super) fn close_behind(&self) -> f64 {
        CLOSE_BEHIND * self.evenness.inflation()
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
