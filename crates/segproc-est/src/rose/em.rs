use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;

use super::{Counts, Rose};
use crate::EstimateError;

impl<const D: usize> Counts<D> {
    /// Kiderlen's maximum likelihood estimate, by EM from equal weights until the log likelihood is
    /// within 10⁻⁹ of its maximum for each crossing, or 10⁶ updates are made (fewer for a design of
    /// over 10⁴ entries).
    pub fn em(&self) -> Rose<D> {
        let (intensities, converged) = maximise(&self.design, &self.counts, 1e-9, Stop::never());
        self.rose(&intensities, converged)
    }

    /// [`Counts::em`], which `stop` can end early. With many probes it takes seconds.
    ///
    /// # Errors
    /// Only [`EstimateError::Stopped`], on request.
    pub fn em_with_stop(&self, stop: &Stop) -> Result<Rose<D>, EstimateError> {
        let (intensities, converged) = maximise(&self.design, &self.counts, 1e-9, stop);
        stop.check()?;
        Ok(self.rose(&intensities, converged))
    }
}

/// The intensities, and whether they met `tolerance`.
pub(super) fn maximise(
    design: &DMatrix<f64>,
    counts: &DVector<f64>,
    tolerance: f64,
    stop: &Stop,
) -> (DVector<f64>, bool) {
    let exposures = design.row_sum_tr();
    let transposed = design.transpose();
    let mut intensities = DVector::from_element(design.ncols(), 1.0);
    let mut ratios = counts.clone();
    let mut gains = intensities.clone();
    for update in 0..(10_000_000_000 / design.len()).min(1_000_000) {
        if stop.is_requested() {
            break;
        }
        ratios.gemv_tr(1.0, &transposed, &intensities, 0.0);
        ratios
            .zip_apply(counts, |mean, count| *mean = if count > 0.0 { count / *mean } else { 0.0 });
        gains.gemv(1.0, &transposed, &ratios, 0.0);
        gains.component_div_assign(&exposures);
        if update > 0 && gains.max() - 1.0 <= tolerance {
            return (intensities, true);
        }
        // The floor keeps clear of subnormal numbers, which are slow.
        intensities.zip_apply(&gains, |x, gain| *x = (*x * gain).max(1e-200));
    }
    (intensities, false)
}
