//! The axial von Mises law `exp(κ cos 2(φ − μ))/(π I₀(κ))`, in doubled angles.

use std::f64::consts::PI;

use pxfm::{f_i0e, f_i1e};
use segproc_geom::{Axis, Vector};

/// The density's peak, `exp(κ)/(π I₀(κ))`.
pub(crate) fn peak(kappa: f64) -> f64 {
    1.0 / (PI * f_i0e(kappa))
}

/// The κ whose mean resultant is `resultant`, which must be below 1.
pub(super) fn concentration(resultant: f64) -> f64 {
    // This guess is right in both limits. Near them Newton's slope cancels, so it is kept as it is.
    let mut kappa = resultant * (2.0 - resultant * resultant) / (1.0 - resultant * resultant);
    let newton_steps = if (1e-6..1e4).contains(&kappa) { 4 } else { 0 };
    for _ in 0..newton_steps {
        // The mean resultant is A = I₁/I₀, and A′ = 1 − A/κ − A².
        let mean = f_i1e(kappa) / f_i0e(kappa);
        kappa -= (mean - resultant) / (1.0 - mean / kappa - mean * mean);
    }
    kappa
}

/// Weighted doubled directions. A sample larger than `bins` is grouped into that many classes, each
/// at its mean, so that later work does not grow with it.
pub(crate) fn doubled(
    weighted: impl Iterator<Item = (f64, Axis<2>)> + Clone,
    bins: usize,
) -> Vec<(f64, Vector<2>)> {
    if weighted.clone().count() <= bins {
        return weighted.map(|(weight, axis)| (weight, axis.doubled())).collect();
    }
    let mut classes = vec![(0.0, Vector::<2>::zeros()); bins];
    for (weight, axis) in weighted {
        let (total, sum) = &mut classes[(axis.angle() / PI * bins as f64) as usize % bins];
        *total += weight;
        *sum += axis.doubled() * weight;
    }
    classes
        .into_iter()
        .filter(|(weight, _)| *weight > 0.0)
        .map(|(weight, sum)| (weight, sum / weight))
        .collect()
}

/// The kernel estimate at `at` with this concentration.
pub(crate) fn smooth(doubled: &[(f64, Vector<2>)], concentration: f64, at: Axis<2>) -> f64 {
    let at = at.doubled();
    // Rounding may take a cosine past 1.
    let exponent = |(_, datum): &(f64, Vector<2>)| concentration * (datum.dot(&at) - 1.0).min(0.0);
    let mut kernels: Vec<f64> = doubled.iter().map(exponent).collect();
    segproc_sim::dense::exp_each(&mut kernels);
    let weighted = doubled.iter().zip(kernels).map(|((weight, _), kernel)| weight * kernel);
    peak(concentration) * weighted.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_concentration_inverts_the_mean_resultant() {
        for kappa in [1e-3, 0.5, 2.0, 10.0, 300.0] {
            let found = concentration(f_i1e(kappa) / f_i0e(kappa));
            assert!((found / kappa - 1.0).abs() < 1e-9, "{found} for {kappa}");
        }
    }
}
