//! Maximum likelihood by the EM algorithm.

use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;

use super::{Counts, Rose, newton};
use crate::EstimateError;

/// The shortfall of the log likelihood for each crossing, which is negligible up to 10⁸ crossings.
const TOLERANCE: f64 = 1e-9;

/// Both limits are choices that bound the time. An update's cost goes as the design's entries.
const MOST_UPDATES: usize = 1_000_000;
const MOST_ENTRIES_VISITED: usize = 10_000_000_000;

/// About a tenth of a second, after which Newton's method is quicker. The regular solids need less.
const ENTRIES_BEFORE_NEWTON: usize = 200_000_000;

/// Keeps clear of subnormal numbers, which are slow.
const LEAST_INTENSITY: f64 = 1e-200;

impl<const D: usize> Counts<D> {
    /// Kiderlen's maximum likelihood estimate, by EM from equal weights until the log likelihood is
    /// within 10⁻⁹ of its maximum for each crossing. Where EM is slow, as with many probes, an
    /// interior-point method finds the maximum instead.
    ///
    /// ```
    /// use segproc_est::geom::{Axis, Probe};
    /// use segproc_est::rose::Counts;
    ///
    /// // Two lines at right angles, each 10 long. Each sees only the fibres along the other.
    /// let east = Probe::line(Axis::from_angle(0.0), 10.0)?;
    /// let north = Probe::line(Axis::from_angle(std::f64::consts::FRAC_PI_2), 10.0)?;
    /// let rose = Counts::new(&[(east, 10), (north, 30)])?.em();
    /// assert!((rose.length_intensity() - 4.0).abs() < 1e-6);
    /// assert!((rose.tensor().matrix()[(0, 0)] - 0.75).abs() < 1e-6);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    pub fn em(&self) -> Rose<D> {
        let Maximum { intensities, converged } =
            maximise(&self.design, &self.counts, TOLERANCE, Stop::never());
        self.rose(&intensities, converged)
    }

    /// [`Counts::em`], which `stop` can end early. With many probes it takes seconds.
    ///
    /// # Errors
    /// Only [`EstimateError::Stopped`], on request.
    pub fn em_with_stop(&self, stop: &Stop) -> Result<Rose<D>, EstimateError> {
        let Maximum { intensities, converged } =
            maximise(&self.design, &self.counts, TOLERANCE, stop);
        stop.check()?;
        Ok(self.rose(&intensities, converged))
    }
}

pub(super) struct Maximum {
    pub(super) intensities: DVector<f64>,
    /// Whether they met the tolerance.
    pub(super) converged: bool,
}

/// Intensities at which no gain is more than `tolerance` above 1. EM goes first, since its start
/// defines the estimate where many roses fit alike.
pub(super) fn maximise(
    design: &DMatrix<f64>,
    counts: &DVector<f64>,
    tolerance: f64,
    stop: &Stop,
) -> Maximum {
    if newton::is_affordable(design) {
        let quick = iterate(design, counts, tolerance, ENTRIES_BEFORE_NEWTON, stop);
        if quick.converged {
            return quick;
        }
        if let Some(intensities) = newton::maximise(design, counts, tolerance, stop) {
            return Maximum { intensities, converged: true };
        }
    }
    iterate(design, counts, tolerance, MOST_ENTRIES_VISITED, stop)
}

/// Multiplies each `xⱼ` by its gain `Σᵢ Cᵢⱼ·(countᵢ/μᵢ) / Σᵢ Cᵢⱼ`, where `C` is the design, until no
/// gain is more than `tolerance` above 1.
fn iterate(
    design: &DMatrix<f64>,
    counts: &DVector<f64>,
    tolerance: f64,
    most_entries: usize,
    stop: &Stop,
) -> Maximum {
    let exposures = design.row_sum_tr();
    let transposed = design.transpose();
    let mut intensities = DVector::from_element(design.ncols(), 1.0);
    let mut ratios = counts.clone();
    let mut gains = intensities.clone();
    for update in 0..(most_entries / design.len()).min(MOST_UPDATES) {
        if stop.is_requested() {
            break;
        }
        // The means μ, and then the counts over them, in place.
        ratios.gemv_tr(1.0, &transposed, &intensities, 0.0);
        ratios
            .zip_apply(counts, |mean, count| *mean = if count > 0.0 { count / *mean } else { 0.0 });
        gains.gemv(1.0, &transposed, &ratios, 0.0);
        gains.component_div_assign(&exposures);
        // The gains bound the shortfall only once an update has made the means sum to the counts.
        if update > 0 && gains.max() - 1.0 <= tolerance {
            return Maximum { intensities, converged: true };
        }
        intensities.zip_apply(&gains, |x, gain| *x = (*x * gain).max(LEAST_INTENSITY));
    }
    Maximum { intensities, converged: false }
}

#[cfg(test)]
mod tests {
    use segproc_sim::sections::Solid;

    use super::super::tests::on;
    use super::*;

    #[test]
    fn counts_that_some_rose_gives_are_fitted_exactly() {
        let counts = on(Solid::Octahedron, &[20, 30, 24, 26]);
        let rose = counts.em();
        assert!(rose.converged());
        // The shortfall, `Σ(μ − count)²/(2·count)`, is at most 100·10⁻⁹.
        for (mean, count) in rose.fitted_counts().iter().zip(&counts.counts) {
            assert!((mean - count).abs() < (2.0 * count * 100.0 * TOLERANCE).sqrt());
        }
    }

    #[test]
    fn only_a_request_makes_the_stoppable_form_differ() {
        let counts = on(Solid::Octahedron, &[20, 30, 24, 26]);
        let stop = Stop::new();
        assert_eq!(counts.em_with_stop(&stop), Ok(counts.em()));
        stop.request();
        assert!(matches!(counts.em_with_stop(&stop), Err(EstimateError::Stopped(_))));
    }
}
