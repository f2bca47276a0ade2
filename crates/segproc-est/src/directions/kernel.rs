use nalgebra::Complex;
use segproc_geom::{Axis, Vector};

use super::{DirectionSample, Weighting, von_mises};

/// The greatest concentration tried, and the number of equal ratios by which it is reached from 1.
/// Both are tuning choices.
const SHARPEST: f64 = 200.0;
const CANDIDATES: u32 = 40;

/// Even the sharpest kernel damps the last of these by `e⁻⁹`.
const HARMONICS: usize = 60;

/// Classes of 0.05°, a fortieth of the sharpest kernel's spread.
const CLASSES: usize = 3600;

impl DirectionSample<2> {
    /// The length-weighted density per radian at each of `at`, with an axial von Mises kernel.
    ///
    /// Its concentration is chosen by least-squares cross-validation, from 1 to 200 (a spread of 2°).
    /// The upper limit stops angles that were rounded or drawn on pixels from giving spikes.
    ///
    /// ```
    #[doc = two_sets!()]
    /// let density = sample.density(&Axis::spread(180).collect::<Vec<_>>());
    /// assert!((density.iter().sum::<f64>() * 1f64.to_radians() - 1.0).abs() < 1e-9);
    /// // The azimuth 30° is 60° from +x.
    /// assert!(density[60] > 100.0 * density[105]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn density(&self, at: &[Axis<2>]) -> Vec<f64> {
        let data = von_mises::doubled(self.weighted(Weighting::Length), CLASSES);
        // Σw² over traces. The cap keeps `1 − noise` positive where one trace is all there is.
        let noise = self.variance(|_| 1.0).min(0.5);
        let spectrum = spectrum(&data);
        let risk = |concentration: f64| risk(&spectrum, noise, concentration);
        let candidates =
            (0..=CANDIDATES).map(|step| SHARPEST.powf(f64::from(step) / f64::from(CANDIDATES)));
        let concentration = candidates.min_by(|a, b| risk(*a).total_cmp(&risk(*b))).unwrap_or(1.0);
        at.iter().map(|axis| von_mises::smooth(&data, concentration, *axis)).collect()
    }
}

/// The power `|Σ w·exp(2ikφ)|²` of each harmonic `k` from 1 up.
fn spectrum(doubled: &[(f64, Vector<2>)]) -> Vec<f64> {
    let mut terms: Vec<Complex<f64>> = doubled.iter().map(|(weight, _)| weight.into()).collect();
    let mut next_harmonic = || {
        for (term, (_, datum)) in terms.iter_mut().zip(doubled) {
            *term *= Complex::new(datum.x, datum.y);
        }
        terms.iter().sum::<Complex<f64>>().norm_sqr()
    };
    (0..HARMONICS).map(|_| next_harmonic()).collect()
}

/// The integrated squared error, up to constants: `Σ (d²·power − 2d·true power)` over harmonics.
///
/// The kernel damps each by `d`, taken as that of a wrapped normal law. Leaving out each trace's
/// product with itself estimates the true power by `(power − noise)/(1 − noise)`.
fn risk(spectrum: &[f64], noise: f64, concentration: f64) -> f64 {
    let term = |(index, power): (usize, &f64)| {
        let harmonic = (index + 1) as f64;
        let damping = libm::exp(-harmonic.powi(2) / (2.0 * concentration));
        damping * (damping * power - 2.0 * (power - noise) / (1.0 - noise))
    };
    spectrum.iter().enumerate().map(term).sum()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn even_directions_give_a_flat_density() {
        let sample = DirectionSample::<2>::of_vectors(Axis::spread(90).map(Axis::vector));
        for density in sample.density(&[0.0, 0.3, 2.0].map(Axis::from_angle)) {
            assert!((density - 1.0 / PI).abs() < 1e-12);
        }
    }

    #[test]
    fn parallel_traces_give_the_sharpest_kernel_itself() {
        let axis = Axis::from_angle(1.0);
        let sample = DirectionSample::of_vectors([axis.vector(); 5]);
        let kernel = segproc_geom::DirectionLaw::von_mises(axis, SHARPEST).unwrap();
        let at = [1.0, 1.02, 0.9].map(Axis::from_angle);
        for (density, axis) in sample.density(&at).into_iter().zip(at) {
            assert!((density / kernel.density(axis) - 1.0).abs() < 1e-9);
        }
    }
}
