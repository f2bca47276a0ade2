//! What to estimate, and how.

use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, ReferenceEnd};
use serde::{Deserialize, Serialize};

use super::Method;
use crate::Choice;
use crate::choice::{Auto, NumberOrAuto, Plain};
use crate::error::{Result, require, require_non_negative, require_positive};
use crate::message::Message;
use crate::show::{alternatives, labelled};
use crate::warning::{Conditional, Warning};

/// Ten thousand times the default, which is hours on a large map.
const MOST_SRE_STEPS: usize = 10_000_000;

/// Options of [`lengths`](super::lengths()). Start from `default()` and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LengthsOptions {
    /// Estimators of the distribution; the first gives the median. By default, the NPMLE.
    #[serde(with = "crate::choice")]
    pub method: Vec<Method>,
    /// How the window's preference for long traces is found.
    #[serde(with = "crate::choice")]
    pub exposure: Exposure,
    /// Lengths at which to give the curves, in place of their jumps. The band is exact there.
    pub at: Vec<f64>,
    /// The length below which traces were not mapped.
    #[serde(with = "crate::choice")]
    pub min_length: Option<MinLength>,
    /// The laws to fit; all by default.
    #[serde(with = "crate::choice")]
    pub fit: Vec<Family>,
    /// The level of the intervals.
    #[serde(with = "crate::choice")]
    pub level: Level,
    /// Gives every interval for other ground like this map, and not for the map itself. They differ
    /// only if it is [uneven](super::LengthEstimates::homogeneity).
    pub beyond: bool,
    /// Skips the slow intervals: those of the curve, the quantiles and the laws' parameters.
    pub no_intervals: bool,
    /// The length at which [`Method::VanZwet`] censors; by default the window's diagonal.
    pub censor_at: Option<f64>,
    /// The end from which some methods follow a trace.
    #[serde(with = "crate::choice")]
    pub reference_end: ReferenceEnd,
    /// The steps of [`Method::Sre`]; 1000 by default.
    pub sre_steps: usize,
    /// The name of the unit of length, for labels.
    pub unit: Option<String>,
}

/// The length below which traces were not mapped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MinLength {
    /// It is known.
    Given(f64),
    /// The length above which a power law fits best, for each set by itself.
    Auto,
}

impl Plain for MinLength {
    type Stored = NumberOrAuto<f64>;

    fn store(&self) -> Self::Stored {
        match *self {
            Self::Given(length) => NumberOrAuto::Number(length),
            Self::Auto => NumberOrAuto::Auto(Auto::Auto),
        }
    }

    fn restore(stored: Self::Stored) -> Result<Self, String> {
        Ok(match stored {
            NumberOrAuto::Number(length) => Self::Given(length),
            NumberOrAuto::Auto(_) => Self::Auto,
        })
    }
}

impl Default for LengthsOptions {
    fn default() -> Self {
        Self {
            method: vec![Method::Npmle],
            exposure: Exposure::default(),
            at: Vec::new(),
            min_length: None,
            fit: Family::ALL.to_vec(),
            level: Level::default(),
            beyond: false,
            no_intervals: false,
            censor_at: None,
            reference_end: ReferenceEnd::default(),
            sre_steps: 1000,
            unit: None,
        }
    }
}

/// The options that only some methods use. Each estimator lists its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tuning {
    Exposure,
    CensorAt,
    ReferenceEnd,
    SreSteps,
}

impl LengthsOptions {
    pub(super) fn check(&self) -> Result<()> {
        require("method", "at least one estimator", !self.method.is_empty())?;
        require_lengths_at(&self.at)?;
        if let Some(MinLength::Given(length)) = self.min_length {
            require_non_negative("min_length", Some(length))?;
        }
        require_positive("censor_at", self.censor_at)?;
        require("sre_steps", &format!("at most {MOST_SRE_STEPS}"), self.sre_steps <= MOST_SRE_STEPS)
    }

    pub(super) fn conditionals(&self, has_window: bool) -> Vec<Conditional> {
        let usual = Self::default();
        let for_methods = |name, tuning, is_set| {
            let uses = |method: &Method| method.entry().uses.contains(&tuning);
            let users = Method::ALL.iter().copied().filter(uses).map(Method::name);
            Conditional {
                name,
                is_set,
                is_used: self.method.iter().any(uses),
                purpose: Message::default().setting("method", alternatives(users)),
            }
        };
        let mut exposure =
            for_methods("exposure", Tuning::Exposure, self.exposure != usual.exposure);
        exposure.is_used |= !self.fit.is_empty() || self.min_length == Some(MinLength::Auto);
        exposure.is_used &= has_window;
        exposure.purpose =
            Message::new("a map with a window, and fitted laws or ").then(exposure.purpose);
        vec![
            exposure,
            for_methods("censor_at", Tuning::CensorAt, self.censor_at.is_some()),
            for_methods(
                "reference_end",
                Tuning::ReferenceEnd,
                self.reference_end != usual.reference_end,
            ),
            for_methods("sre_steps", Tuning::SreSteps, self.sre_steps != usual.sre_steps),
        ]
    }

    /// A warning for each option that is set, and needs the traces' positions.
    pub(crate) fn ignored_for_tables(&self) -> Vec<Warning> {
        let usual = Self::default();
        let options = [
            ("method", self.method != usual.method),
            ("exposure", self.exposure != usual.exposure),
            ("beyond", self.beyond),
            ("censor_at", self.censor_at.is_some()),
            ("reference_end", self.reference_end != usual.reference_end),
            ("sre_steps", self.sre_steps != usual.sre_steps),
        ];
        let for_maps =
            |(name, is_set)| Conditional { name, is_set, is_used: false, purpose: "a map".into() };
        options.map(for_maps).into_iter().filter_map(Conditional::into_warning).collect()
    }

    /// The methods in the order given, each once.
    pub(super) fn distinct_methods(&self) -> Vec<Method> {
        let mut distinct = Vec::new();
        for method in &self.method {
            if !distinct.contains(method) {
                distinct.push(*method);
            }
        }
        distinct
    }

    pub(super) fn families(&self) -> Vec<Family> {
        in_fixed_order(&self.fit)
    }

    /// The level of the slow intervals, unless they are skipped.
    pub(super) fn slow_level(&self) -> Option<Level> {
        (!self.no_intervals).then_some(self.level)
    }

    pub(super) fn labelled(&self, name: &str) -> String {
        labelled(name, self.unit.as_deref())
    }
}

/// Checks the option `at`.
pub(crate) fn require_lengths_at(at: &[f64]) -> Result<()> {
    require("at", "lengths of zero or more", at.iter().all(|it| *it >= 0.0 && it.is_finite()))
}

/// The laws in a fixed order, so that ties do not depend on how they were listed.
pub(crate) fn in_fixed_order(families: &[Family]) -> Vec<Family> {
    Family::ALL.iter().copied().filter(|family| families.contains(family)).collect()
}
