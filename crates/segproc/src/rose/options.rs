//! How to estimate a rose.

use segproc_est::Level;
use segproc_est::rose::{BayesOptions, Sampler};
use serde::{Deserialize, Serialize};

use crate::Choice;
use crate::choice::choices;
use crate::error::{Error, Result, require, require_positive};
use crate::message::Message;
use crate::warning::Conditional;

choices! {
    /// An estimator of the rose.
    pub enum Method {
        Smooth("smooth", "A smooth density, with intervals; the spokes in the table are then em's"),
        Em("em", "Maximum likelihood"),
        Lp("lp", "Linear programming"),
        Bayes("bayes", "The posterior mean, with credible intervals"),
    }
}

/// Options of [`rose`](super::rose()). Start from `default()` and set fields. Those after `level`
/// need [`Method::Bayes`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RoseOptions {
    /// The estimator that the summary and picture lead with; the smooth one by default, which is
    /// always fitted too.
    #[serde(with = "crate::choice")]
    pub method: Method,
    /// The level of the intervals.
    #[serde(with = "crate::choice")]
    pub level: Level,
    /// How the posterior is sampled; by slices by default.
    #[serde(with = "crate::choice")]
    pub sampler: Option<Sampler>,
    /// The chains, which run in parallel; 4 by default.
    pub chains: Option<usize>,
    /// The draws kept from all chains together; by default 20,000, or 10,000 for Metropolis.
    pub draws: Option<usize>,
    /// For Metropolis, the standard deviation of the weights' steps; by default the paper's.
    pub weight_step: Option<f64>,
    /// For Metropolis, the standard deviation of the intensity's steps; by default 1% of it.
    pub intensity_step: Option<f64>,
}

impl Default for RoseOptions {
    fn default() -> Self {
        Self {
            method: Method::Smooth,
            level: Level::default(),
            sampler: None,
            chains: None,
            draws: None,
            weight_step: None,
            intensity_step: None,
        }
    }
}

impl RoseOptions {
    /// Checks the options, as [`rose`](super::rose()) does. Call it before a long read.
    ///
    /// # Errors
    /// Refuses a value out of range, and a sampler's options with another method.
    pub fn check(&self) -> Result<(), Error> {
        let chains = self.for_bayes().chains;
        require("chains", "from 1 to 64", (1..=64).contains(&chains))?;
        let are_enough = self.draws.is_none_or(|draws| draws / chains >= 20);
        require("draws", "at least 20 for each chain", are_enough)?;
        require_positive("weight_step", self.weight_step)?;
        require_positive("intensity_step", self.intensity_step)?;
        let without_sampling = Self { method: self.method, level: self.level, ..Self::default() };
        if self.method == Method::Bayes || *self == without_sampling {
            return Ok(());
        }
        let message = Message::new("the sampler's options need ");
        Err(Error::usage(message.setting("method", Method::Bayes.name())))
    }

    pub(super) fn conditionals(&self) -> Vec<Conditional> {
        let for_metropolis = |name, step: Option<f64>| Conditional {
            name,
            is_set: step.is_some(),
            is_used: self.sampler == Some(Sampler::Metropolis),
            purpose: Message::default().setting("sampler", Sampler::Metropolis.name()),
        };
        vec![
            for_metropolis("weight_step", self.weight_step),
            for_metropolis("intensity_step", self.intensity_step),
        ]
    }

    pub(super) fn for_bayes<'a>(&self) -> BayesOptions<'a> {
        let mut options = BayesOptions::default();
        options.sampler = self.sampler.unwrap_or(options.sampler);
        options.chains = self.chains.unwrap_or(options.chains);
        options.draws = self.draws;
        options.weight_step = self.weight_step;
        options.intensity_step = self.intensity_step;
        options.level = self.level;
        options
    }
}
