use nalgebra::Complex;
use segproc_geom::Axis;

use super::{DirectionSample, Weighting, von_mises};

impl DirectionSample<2> {
    /// The length-weighted density per radian at each of `at`, with an axial von Mises kernel.
    ///
    /// Its concentration is chosen by least-squares cross-validation, from 1 to 200 (a spread of 2°).
    /// The upper limit stops angles that were rounded or drawn on pixels from giving spikes.
    pub fn density(&self, at: &[Axis<2>]) -> Vec<f64> {
        let data = von_mises::doubled(self.weighted(Weighting::Length), 3600);
        let noise = self.variance(|_| 1.0).min(0.5);
        let mut powers: Vec<Complex<f64>> =
            data.iter().map(|(weight, _)| Complex::from(*weight)).collect();
        let mut next_harmonic = || {
            powers
                .iter_mut()
                .zip(&data)
                .for_each(|(power, (_, datum))| *power *= Complex::new(datum.x, datum.y));
            powers.iter().sum::<Complex<f64>>().norm_sqr()
        };
        let spectrum: Vec<f64> = (0..60).map(|_| next_harmonic()).collect();
        // The integrated squared error, harmonic by harmonic, with the wrapped normal's damping.
        let risk = |concentration: f64| -> f64 {
            let term = |(k, power): (usize, &f64)| {
                let damping = libm::exp(-((k + 1) as f64).powi(2) / (2.0 * concentration));
                damping * (damping * power - 2.0 * (power - noise) / (1.0 - noise))
            };
            spectrum.iter().enumerate().map(term).sum()
        };
        let candidates = (0..=40).map(|step| 200f64.powf(f64::from(step) / 40.0));
        let concentration = candidates.min_by(|a, b| risk(*a).total_cmp(&risk(*b))).unwrap_or(1.0);
        at.iter().map(|axis| von_mises::smooth(&data, concentration, *axis)).collect()
    }
}
