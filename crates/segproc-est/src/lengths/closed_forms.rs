//! Estimates that are ratios of sums.

use super::interval::Influences;
use super::item::Item;
use super::sample::LengthSample;
use crate::{Estimate, EstimateError, Level};

pub(super) fn true_ends(item: &Item) -> f64 {
    (2 - item.cut_ends()) as f64
}

/// The sums of which the closed forms are ratios.
#[derive(Clone, Copy, Debug)]
pub(super) struct Totals {
    /// `Σ(y − c)`, which is `Y` if there is no cut-off.
    pub(super) excess: f64,
    /// `E`.
    pub(super) true_ends: f64,
    /// `X`.
    pub(super) cut_ends: f64,
}

impl Totals {
    /// The mean length in excess of the cut-off.
    pub(super) fn mean_excess(&self) -> f64 {
        2.0 * self.excess / self.true_ends
    }
}

impl<const D: usize> LengthSample<'_, D> {
    pub(super) fn totals(&self) -> Totals {
        let true_ends: f64 = self.items.iter().map(true_ends).sum();
        Totals {
            excess: self.items.iter().map(|item| self.excess(item)).sum(),
            true_ends,
            cut_ends: 2.0 * self.items.len() as f64 - true_ends,
        }
    }

    /// Segments per unit area or volume (P20, P30): `E/(2A)`. With a cut-off, each end is weighted
    /// by the window eroded along its fragment. The interval is for Poisson germs.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let intensity = sample.count_intensity(Level::default())?;
    /// assert!((intensity.value() - 5.0 / 200.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or the cut-off has no room in it.
    pub fn count_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.intensity(|item| true_ends(item) / 2.0, level, f64::INFINITY)
    }

    /// Length per unit area or volume (P21, P31): `Y/A`, otherwise as [`Self::count_intensity`].
    /// Its interval allows for a [power tail](Self::power_tail), as the mean's does.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let intensity = sample.length_intensity(Level::default())?;
    /// assert!((intensity.value() - 9.0 / 100.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or the cut-off has no room in it.
    pub fn length_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        // Unlike a count's, this sum's variance is estimated from the lengths.
        let degrees = self.items.len() as f64;
        let amount = |item: &Item| self.excess(item) + self.min_length * true_ends(item) / 2.0;
        let intensity = self.intensity(amount, level, degrees)?;
        Ok(match self.power_tail(level) {
            Some(tail) => {
                let count = self.count_intensity(level)?.value();
                intensity.reaching(count * tail.greatest_mean, level)
            }
            None => intensity,
        })
    }

    /// A Poisson sum's variance is the sum of its squared terms, one term for each trace.
    fn intensity(
        &self,
        amount: impl Fn(&Item) -> f64,
        level: Level,
        degrees: f64,
    ) -> Result<Estimate, EstimateError> {
        let mut by_trace = vec![0.0; self.observation.traces().len()];
        for (item, room) in self.items.iter().zip(self.rooms()?) {
            by_trace[self.fragment(item).trace()] += amount(item) / room.size;
        }
        let total: f64 = by_trace.iter().sum();
        let influences: Influences = by_trace.iter().map(|term| term / total).collect();
        Ok(influences.around_sum(total, level, degrees))
    }

    /// The length intensity from boundary crossings alone, `X/(2κ)`, for isotropic directions.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let kappa = 40.0 / std::f64::consts::PI;
    /// assert!((sample.length_intensity_from_crossings()? - 1.0 / (2.0 * kappa)).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window.
    pub fn length_intensity_from_crossings(&self) -> Result<f64, EstimateError> {
        let cut_ends: usize =
            self.observation.fragments().iter().map(|fragment| fragment.cut_ends()).sum();
        Ok(cut_ends as f64 / (2.0 * self.window()?.mean_projection()))
    }

    /// Mauldon's mean length from counts of ends alone, `(A/κ)·X/E`, for isotropic directions.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let kappa = 40.0 / std::f64::consts::PI;
    /// assert!((sample.mauldon_mean()? - 100.0 / kappa / 5.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no true end is seen, there is no window, or the cut-off has no room in it.
    pub fn mauldon_mean(&self) -> Result<f64, EstimateError> {
        let Totals { true_ends, cut_ends, .. } = self.totals();
        let room = self.window()?.mean_erosion(self.min_length);
        if true_ends == 0.0 {
            return Err(EstimateError::AllEndsCut);
        }
        if room.size() <= 0.0 {
            return Err(EstimateError::NoRoom(self.min_length));
        }
        Ok(self.min_length + room.size() / room.projection() * cut_ends / true_ends)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::fixtures::{SIDE, poisson};

    #[test]
    fn the_truth_is_within_four_standard_errors_with_and_without_a_cut_off() {
        let seen = poisson(2000);
        let level = Level::default();
        for cut_off in [0.0, 2.0] {
            let sample = LengthSample::new(&seen).unwrap().above(cut_off).unwrap();
            let mean = (cut_off + 8.0) / 2.0;
            let count = 2000.0 / (SIDE * SIDE) * (1.0 - cut_off / 8.0);
            for (estimate, truth) in [
                (sample.mean(level).unwrap(), mean),
                (sample.count_intensity(level).unwrap(), count),
                (sample.length_intensity(level).unwrap(), count * mean),
            ] {
                let z = (estimate.value() - truth) / estimate.standard_error().unwrap();
                assert!(z.abs() < 4.0, "{estimate:?} for {truth}");
            }
            assert!(sample.edge_check().unwrap().z().abs() < 4.0);
        }
    }
}
