//! A kernel estimate of the density of directions in space.

use segproc_geom::{Axis, Vector};

use super::{DirectionSample, Weighting};

/// Directions are gathered in squares of an equal-area net, this many across, so about 3° wide.
const BINS_ACROSS: usize = 56;

/// A kernel of about 6°. A sharper one would show the bins.
const SHARPEST: f64 = 100.0;

/// The density of length over directions, which is 1 for isotropic fibres.
///
/// The kernel is `exp(f·(|cos| − 1))` with `f = 2(1 + n/9)` for `n` effective traces (Vollmer 1995),
/// at which isotropic fibres stray from 1 by about a third.
#[derive(Clone, Debug)]
pub struct SphereDensity {
    bins: Vec<(f64, Axis<3>)>,
    sharpness: f64,
}

impl DirectionSample<3> {
    /// The density of the sample's length.
    ///
    /// ```
    /// use segproc_est::directions::DirectionSample;
    /// use segproc_est::geom::{Axis, Observation, Trace};
    ///
    /// let fibre = |axis: Axis<3>| Trace::straight([0.0; 3], axis.vector()).unwrap();
    /// let seen = Observation::without_window(Axis::spread(5000).map(fibre).collect(), 0.0)?;
    /// let density = DirectionSample::new(&seen)?.sphere_density();
    /// assert!(Axis::spread(20).all(|axis| (density.at(axis) - 1.0).abs() < 0.05));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn sphere_density(&self) -> SphereDensity {
        let mut sums = vec![(0.0, Vector::<3>::zeros()); BINS_ACROSS * BINS_ACROSS];
        for (weight, axis) in self.weighted(Weighting::Length) {
            let up = if axis.vector().z < 0.0 { -axis.vector() } else { axis.vector() };
            let bin = |x: f64| {
                (((x / (1.0 + up.z).sqrt() + 1.0) / 2.0 * BINS_ACROSS as f64) as usize)
                    .min(BINS_ACROSS - 1)
            };
            let sum = &mut sums[bin(up.x) * BINS_ACROSS + bin(up.y)];
            *sum = (sum.0 + weight, sum.1 + up * weight);
        }
        let total: f64 = sums.iter().map(|(weight, _)| weight).sum();
        let bins =
            sums.into_iter().filter_map(|(weight, sum)| Some((weight / total, Axis::new(sum)?)));
        let sharpness = (2.0 * (1.0 + self.effective_traces() / 9.0)).min(SHARPEST);
        SphereDensity { bins: bins.collect(), sharpness }
    }
}

impl SphereDensity {
    /// The density along `axis`.
    pub fn at(&self, axis: Axis<3>) -> f64 {
        /// Further out the kernel is under a hundred-thousandth.
        const LEAST_EXPONENT: f64 = -12.0;

        let exponent =
            |own: Axis<3>| self.sharpness * (own.vector().dot(&axis.vector()).abs() - 1.0);
        let near = self.bins.iter().map(|(weight, own)| (weight, exponent(*own)));
        let sum: f64 = near
            .filter(|(_, it)| *it > LEAST_EXPONENT)
            .map(|(weight, it)| weight * libm::exp(it))
            .sum();
        sum * self.sharpness / -libm::expm1(-self.sharpness)
    }
}
