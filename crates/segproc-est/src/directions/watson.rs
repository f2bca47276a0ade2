//! The law of axes with density proportional to `exp(κ cos 2θ)`, where `θ` is the angle to its mean:
//! the axial von Mises law in the plane, and Watson's in space.

use std::f64::consts::TAU;

use super::von_mises;

/// From here the asymptotic series is good to 10⁻⁵, and below it the power series needs under 120 terms.
const LARGE: f64 = 40.0;
const TERMS: u32 = 120;

/// The logarithms of concentrations that are isotropic, and parallel, for any sample.
const LOG_RANGE: [f64; 2] = [-12.0, 25.0];

/// These narrow that range to 3·10⁻¹¹.
const HALVINGS: usize = 40;

/// The density at the mean, per radian or steradian.
pub(super) fn peak<const D: usize>(kappa: f64) -> f64 {
    if D == 2 { von_mises::peak(kappa) } else { (TAU * integral(2.0 * kappa)).recip() }
}

/// The κ at which `cos²θ` has this mean, which must be below 1.
pub(super) fn concentration<const D: usize>(mean_square: f64) -> f64 {
    if D == 2 {
        return von_mises::concentration((2.0 * mean_square - 1.0).max(0.0));
    }
    let [mut low, mut high] = LOG_RANGE;
    for _ in 0..HALVINGS {
        let middle = f64::midpoint(low, high);
        let k = libm::exp(middle);
        // The mean of cos²θ, by parts.
        if (integral(k).recip() - 1.0) / (2.0 * k) < mean_square {
            low = middle;
        } else {
            high = middle;
        }
    }
    libm::exp(low) / 2.0
}

/// `∫₀¹ exp(k(c² − 1)) dc`.
fn integral(k: f64) -> f64 {
    if k >= LARGE {
        let x = (2.0 * k).recip();
        return x * (1.0 + x * (1.0 + x * (3.0 + 15.0 * x)));
    }
    let mut power = 1.0;
    let mut sum = 0.0;
    for n in (0..TERMS).map(f64::from) {
        sum += power / (2.0 * n + 1.0);
        power *= k / (n + 1.0);
        if power < f64::EPSILON * sum {
            break;
        }
    }
    libm::exp(-k) * sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spatial_law_agrees_with_quadrature() {
        for kappa in [0.2, 3.0, 19.0, 21.0, 80.0] {
            let squares = (0..100_000).map(|step| ((f64::from(step) + 0.5) / 1e5).powi(2));
            let height = |square: f64| libm::exp(2.0 * kappa * (square - 1.0));
            let mass: f64 = squares.clone().map(height).sum();
            let mean = squares.map(|square| square * height(square)).sum::<f64>() / mass;
            assert!((peak::<3>(kappa) * TAU * mass / 1e5 - 1.0).abs() < 1e-5, "{kappa}");
            assert!((concentration::<3>(mean) / kappa - 1.0).abs() < 1e-3, "{kappa}");
        }
    }
}
