//! The estimators of the length distribution. Each has a line in the registry below.

mod horvitz_thompson;
mod npmle;
mod reference_end;
mod shortcuts;
mod van_zwet;

use segproc_est::lengths::{LengthLikelihood, LengthSample, LengthsBeyond, ReferenceEnd};
use segproc_est::{EstimateError, StepCdf};
use segproc_geom::Observation;

use super::options::Tuning;
use super::{Curve, LengthsOptions};
use crate::choice::registry;
use crate::run::Job;

registry! {
    /// An estimator of the length distribution.
    pub enum Method: Estimator {
        Npmle("npmle", "Nonparametric maximum likelihood, with a band") => npmle::ESTIMATOR,
        Km("km", "Kaplan–Meier from a reference end") => reference_end::KAPLAN_MEIER,
        Rs("rs", "Reduced sample") => reference_end::REDUCED_SAMPLE,
        RsMonotone("rs-monotone", "Reduced sample, made non-decreasing") => reference_end::MONOTONE,
        HtMinus("ht-minus", "Horvitz–Thompson on the uncut traces") => horvitz_thompson::MINUS,
        HtUnbiased("ht-unbiased", "Whole traces whose reference end is inside") => horvitz_thompson::UNBIASED,
        HtPlus("ht-plus", "Horvitz–Thompson on all whole traces") => horvitz_thompson::PLUS,
        Sre("sre", "Stochastic restoration") => reference_end::RESTORATION,
        VanZwet("van-zwet", "Van Zwet's variant of the NPMLE") => van_zwet::ESTIMATOR,
        Naive("naive", "The visible lengths: too short") => shortcuts::NAIVE,
        KmPlain("km-plain", "Plain right censoring: too long") => shortcuts::PLAIN_CENSORING,
    }
}

type Outcome = Result<Curve, EstimateError>;

/// How one method works.
pub(crate) struct Estimator {
    /// These two are usually one generic function.
    planar: fn(&Task<2>) -> Outcome,
    spatial: fn(&Task<3>) -> Outcome,
    /// The options that it reads. Users are warned if they set another.
    pub(super) uses: &'static [Tuning],
    /// Whether it is known to be wrong, and is offered only for comparison.
    pub(super) is_biased: bool,
}

/// What an estimator is given.
pub(super) struct Task<'a, const D: usize> {
    pub(super) method: Method,
    /// As read.
    pub(super) observation: &'a Observation<D>,
    /// The fragments at or above the cut-off, without the tolerance's rim.
    pub(super) sample: &'a LengthSample<'a, D>,
    pub(super) likelihood: &'a LengthLikelihood,
    /// Only on an uneven map.
    pub(super) beyond: Option<&'a LengthsBeyond<'a, D>>,
    pub(super) options: &'a LengthsOptions,
    pub(super) job: &'a Job<'a>,
}

impl<const D: usize> Task<'_, D> {
    /// The curve of a distribution that has no intervals.
    fn curve(&self, cdf: StepCdf) -> Curve {
        Curve::new(self.method, cdf, &self.options.at)
    }

    /// The same without the quantiles that lie past the lengths seen whole, where the method can only
    /// guess. Kaplan–Meier tells which do.
    fn curve_within_data(&self, cdf: StepCdf) -> Outcome {
        let seen_share = self.seen_share()?;
        let mut curve = self.curve(cdf);
        for quantile in curve.quantiles.iter_mut().filter(|it| it.probability > seen_share) {
            quantile.value = None;
        }
        Ok(curve)
    }

    /// The same for a distribution that reaches 1 within the lengths seen, whatever lies beyond.
    fn closed_curve(&self, cdf: StepCdf) -> Outcome {
        let mut curve = self.curve_within_data(cdf)?;
        curve.unseen_share = 1.0 - self.seen_share()?;
        Ok(curve)
    }

    fn seen_share(&self) -> Result<f64, EstimateError> {
        Ok(self.sample.kaplan_meier(ReferenceEnd::Both)?.at(f64::INFINITY))
    }

    /// For the methods that read whole traces, to which the tolerance makes no difference.
    fn sample_as_read(&self) -> Result<LengthSample<'_, D>, EstimateError> {
        LengthSample::new(self.observation)?.above(self.sample.min_length())
    }
}

/// A task in a dimension that has estimators.
pub(super) trait Solve {
    fn solve(&self) -> Outcome;
}

impl Solve for Task<'_, 2> {
    fn solve(&self) -> Outcome {
        (self.method.entry().planar)(self)
    }
}

impl Solve for Task<'_, 3> {
    fn solve(&self) -> Outcome {
        (self.method.entry().spatial)(self)
    }
}
