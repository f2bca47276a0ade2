//! Estimates that are ratios of sums, and the check of the window's edge.

use super::sample::{Item, LengthSample};
use crate::{Estimate, EstimateError, Level};

/// Whether traces meet the boundary as often as those of a stationary pattern would.
///
/// A fragment stands for `d = 2y·w(u)/A` cut ends, and `z = Σ(δ − d)/√Σ(δ − d)²` is close to
/// standard normal. Too few suggest ends that were not snapped, an outline drawn round the traces,
/// or a pattern that fades towards the edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeCheck {
    cut_ends: usize,
    expected: f64,
    z: f64,
}

impl EdgeCheck {
    /// The number of cut ends, `X`.
    pub fn cut_ends(&self) -> usize {
        self.cut_ends
    }

    /// The number that the visible lengths and directions predict.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The difference in standard errors.
    pub fn z(&self) -> f64 {
        self.z
    }

    /// Whether `|z| > 3`.
    pub fn fails(&self) -> bool {
        self.z.abs() > 3.0
    }
}

fn true_ends<const D: usize>(item: &Item<D>) -> f64 {
    (2 - item.cut_ends) as f64
}

impl<const D: usize> LengthSample<'_, D> {
    /// `[Σ(y − c), E, X]`.
    pub(super) fn totals(&self) -> [f64; 3] {
        let ends: f64 = self.items.iter().map(true_ends).sum();
        [
            self.items.iter().map(|item| self.excess(item)).sum(),
            ends,
            2.0 * self.items.len() as f64 - ends,
        ]
    }

    /// The mean length `2Y/E`: visible length for each pair of true ends. It holds in any window
    /// and for any directions. The interval is `mean·exp(±z·s)`, `s² = Σ(y/Y − (2 − δ)/E)²`.
    ///
    /// With a cut-off `c` the same is done with `y − c`, and `c` added back.
    pub fn mean(&self, level: Level) -> Result<Estimate, EstimateError> {
        let [length, ends, _] = self.totals();
        if ends == 0.0 {
            return Err(EstimateError::AllEndsCut);
        }
        let variance: f64 = self
            .items
            .iter()
            .map(|item| (self.excess(item) / length - true_ends(item) / ends).powi(2))
            .sum();
        // One fragment says nothing about the spread.
        let error = if self.items.len() > 1 { variance.sqrt() } else { f64::NAN };
        Ok(Estimate::log_normal(2.0 * length / ends, error, level)
            .map(|excess| excess + self.min_length))
    }

    /// Segments per unit area or volume (P20, P30): `E/(2A)`. With a cut-off, each end is weighted
    /// by the window eroded along its fragment. The interval is for Poisson germs.
    pub fn count_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.intensity(|item| true_ends(item) / 2.0, level)
    }

    /// Length per unit area or volume (P21, P31): `Y/A`, otherwise as [`Self::count_intensity`].
    pub fn length_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.intensity(|item| self.excess(item) + self.min_length * true_ends(item) / 2.0, level)
    }

    /// A Poisson sum's variance is the sum of its squared terms, one term for each trace.
    fn intensity(
        &self,
        amount: impl Fn(&Item<D>) -> f64,
        level: Level,
    ) -> Result<Estimate, EstimateError> {
        let mut by_trace = vec![0.0; self.observation.traces().len()];
        for (item, room) in self.items.iter().zip(self.rooms()?) {
            by_trace[item.fragment.trace()] += amount(item) / room.size;
        }
        let total: f64 = by_trace.iter().sum();
        let variance: f64 = by_trace.iter().map(|term| (term / total).powi(2)).sum();
        Ok(Estimate::log_normal(total, variance.sqrt(), level))
    }

    /// Compares the cut ends with the number that a stationary pattern would have.
    pub fn edge_check(&self) -> Result<EdgeCheck, EstimateError> {
        let mut cut_ends = 0;
        let mut expected = 0.0;
        let mut variance = 0.0;
        for (item, room) in self.items.iter().zip(self.rooms()?) {
            let due = 2.0 * self.excess(item) * room.kappa / room.size;
            cut_ends += item.cut_ends;
            expected += due;
            variance += (item.cut_ends as f64 - due).powi(2);
        }
        // Where every fragment has just its due, the rest is rounding.
        let z = if variance > 1e-12 { (cut_ends as f64 - expected) / variance.sqrt() } else { 0.0 };
        Ok(EdgeCheck { cut_ends, expected, z })
    }

    /// The length intensity from boundary crossings alone, `X/(2κ)`, for isotropic directions.
    pub fn length_intensity_from_crossings(&self) -> Result<f64, EstimateError> {
        let cut_ends: usize =
            self.observation.fragments().iter().map(|fragment| fragment.cut_ends()).sum();
        Ok(cut_ends as f64 / (2.0 * self.window()?.mean_projection()))
    }

    /// Mauldon's mean length from counts of ends alone, `(A/κ)·X/E`, for isotropic directions.
    pub fn mauldon_mean(&self) -> Result<f64, EstimateError> {
        let [_, ends, cut_ends] = self.totals();
        let room = self.window()?.mean_erosion(self.min_length);
        if ends == 0.0 {
            return Err(EstimateError::AllEndsCut);
        }
        if room.size() <= 0.0 {
            return Err(EstimateError::NoRoom(self.min_length));
        }
        Ok(self.min_length + room.size() / room.projection() * cut_ends / ends)
    }
}
