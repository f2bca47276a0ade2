//! What to estimate from a survey.

use segproc_est::Level;
use segproc_est::lengths::Family;
use segproc_est::lengths::survey::Intensities;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::lengths::{in_fixed_order, require_lengths_at};
use crate::show::labelled;

/// Options of [`survey`](super::survey()). Start from `default()` and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SurveyOptions {
    /// Takes all the samples as equally dense, so that their counts speak of the law too. It needs
    /// every area, and misleads if they are not.
    pub shared_intensity: bool,
    /// Lengths at which to give the curves, in place of their jumps.
    pub at: Vec<f64>,
    /// The laws to fit; all by default.
    #[serde(with = "crate::choice")]
    pub fit: Vec<Family>,
    /// The level of the intervals and tests.
    #[serde(with = "crate::choice")]
    pub level: Level,
    /// Skips the slow intervals: those of the curve and of the laws' parameters.
    pub no_intervals: bool,
    /// The name of the unit of length, for labels.
    pub unit: Option<String>,
}

impl Default for SurveyOptions {
    fn default() -> Self {
        Self {
            shared_intensity: false,
            at: Vec::new(),
            fit: Family::ALL.to_vec(),
            level: Level::default(),
            no_intervals: false,
            unit: None,
        }
    }
}

impl SurveyOptions {
    pub(super) fn check(&self) -> Result<()> {
        require_lengths_at(&self.at)
    }

    pub(super) fn intensities(&self) -> Intensities {
        if self.shared_intensity { Intensities::Shared } else { Intensities::Free }
    }

    pub(super) fn families(&self) -> Vec<Family> {
        in_fixed_order(&self.fit)
    }

    pub(super) fn slow_level(&self) -> Option<Level> {
        (!self.no_intervals).then_some(self.level)
    }

    pub(super) fn rejects(&self, p_value: f64) -> bool {
        p_value < 1.0 - self.level.get()
    }

    pub(super) fn labelled(&self, name: &str) -> String {
        labelled(name, self.unit.as_deref())
    }
}
