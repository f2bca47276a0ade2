//! What a kind's fits are given.

use segproc_est::gibbs::{FitOptions, GibbsFit, profile, pseudolikelihood};
use segproc_geom::{Observation, Segment, Window};
use segproc_sim::gibbs::GibbsModel;

use super::Model;
use crate::Dataset;
use crate::choice::choices;
use crate::error::Result;
use crate::run::Job;

choices! {
    /// An estimator of a Gibbs model.
    pub enum Method {
        Profile("profile", "Leaves the reference density free"),
        TakacsFiksel("takacs-fiksel", "The papers' estimators, for directional and disc"),
        Pseudolikelihood("pseudolikelihood", "With a von Mises or beta reference density"),
    }
}

/// A fit to a complete pattern.
pub(crate) struct PatternTask<'a> {
    pub(crate) data: &'a Dataset,
    pub(crate) pattern: &'a [Segment<2>],
    pub(crate) window: &'a Window<2>,
    pub(crate) constants: &'a Model,
    pub(crate) method: Method,
    pub(crate) options: &'a FitOptions<'a>,
    pub(crate) job: &'a Job<'a>,
}

/// A fit to a map that its window clips.
pub(crate) struct MapTask<'a> {
    pub(crate) observation: &'a Observation<2>,
    pub(crate) options: &'a FitOptions<'a>,
    pub(crate) job: &'a Job<'a>,
}

impl PatternTask<'_> {
    /// Fits `terms` by one of the two methods that suit any model.
    pub(super) fn fit<M: GibbsModel<K>, const K: usize>(&self, terms: &M) -> Result<GibbsFit> {
        let estimator = if self.method == Method::Profile { profile } else { pseudolikelihood };
        estimator(terms, self.pattern, self.options, &mut self.job.rng())
            .map_err(|cause| self.data.refusal(cause))
    }
}
