//! Tests of isotropy that also see two sets at right angles, which have no resultant.

use std::f64::consts::PI;

use nalgebra::SMatrix;
use statrs::function::gamma::checked_gamma_ur;

use super::DirectionSample;

impl<const D: usize> DirectionSample<D> {
    /// The large-sample p-value of "length is spread evenly over directions", for independent traces.
    ///
    /// In the plane it is Watson's U² test, and in space the Sobolev test on the harmonics of degree
    /// 2 and 4. Both are weighted by length, so the window's shape does not disturb them. Ties from
    /// rounded angles or whole-pixel ends are spread out first.
    ///
    /// ```
    #[doc = two_sets!()]
    /// assert!(sample.isotropy_p_value() < 0.01);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn isotropy_p_value(&self) -> f64 {
        self.inflated_isotropy_p_value(1.0)
    }

    /// As if the traces were fewer by the factor `inflation`.
    pub(super) fn inflated_isotropy_p_value(&self, inflation: f64) -> f64 {
        if D < 2 {
            // A line has one direction, so length cannot be spread unevenly.
            return 1.0;
        }
        self.unrounded().as_ref().unwrap_or(self).p_value_without_ties(inflation)
    }

    fn p_value_without_ties(&self, inflation: f64) -> f64 {
        let effective = self.effective_traces() / inflation;
        if D == 2
            && let Ok(planar) = self.plan_view()
        {
            return watson_tail(effective * planar.discrepancy());
        }
        // The harmonics have 5 + 9 degrees of freedom, and this is the tail of that χ² law.
        checked_gamma_ur(7.0, effective * self.harmonic_power() / 2.0).unwrap_or(1.0)
    }

    /// `Σᵢⱼ wᵢwⱼ(5P₂ + 9P₄)(uᵢ·uⱼ)` in space, where `P` are the Legendre polynomials.
    fn harmonic_power(&self) -> f64 {
        // Σᵢⱼ wᵢwⱼ(uᵢ·uⱼ)ᵏ is the squared norm of the k-th moment tensor.
        let mut fourth = SMatrix::<f64, 9, 9>::zeros();
        for item in &self.items {
            let unit = item.axis.vector();
            let square = SMatrix::<f64, 9, 1>::from_fn(|k, _| unit[k / 3] * unit[k % 3]);
            fourth += square * square.transpose() * item.share;
        }
        let second = self.tensor().matrix.norm_squared();
        let fourth = fourth.norm_squared();
        let degree_two = 5.0 * (3.0 * second - 1.0) / 2.0;
        let degree_four = 9.0 * (35.0 * fourth - 30.0 * second + 3.0) / 8.0;
        degree_two + degree_four
    }
}

impl DirectionSample<2> {
    /// The variance, over the half circle, of the weighted cdf less the uniform one.
    fn discrepancy(&self) -> f64 {
        let mut steps: Vec<(f64, f64)> =
            self.items.iter().map(|item| (item.axis.angle() / PI, item.share)).collect();
        steps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let mut from = 0.0;
        let mut mean = 0.0;
        let mut square = 0.0;
        for (to, share) in steps.into_iter().chain([(1.0, 0.0)]) {
            // Between two directions the difference runs linearly from a to b.
            let a: f64 = from - below;
            let b: f64 = to - below;
            mean += (b * b - a * a) / 2.0;
            square += (b.powi(3) - a.powi(3)) / 3.0;
            below += share;
            from = to;
        }
        square - mean * mean
    }
}

/// `P(U² > u) = 2 Σ (−1)ᵐ⁻¹ exp(−2m²π²u)`. From `u = 10⁻³` up, the terms past the 60th are under
/// `e⁻⁷⁰`; below that, the tail is 1 to rounding.
fn watson_tail(statistic: f64) -> f64 {
    let term = |m: i32| {
        f64::from(2 * (m % 2) - 1) * libm::exp(-2.0 * (f64::from(m) * PI).powi(2) * statistic)
    };
    if statistic < 1e-3 { 1.0 } else { (2.0 * (1..=60).map(term).sum::<f64>()).clamp(0.0, 1.0) }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Axis, Vector};

    use super::*;

    #[test]
    fn evenly_spaced_directions_have_the_discrepancy_of_a_sawtooth() {
        let sample = DirectionSample::<2>::of_vectors(Axis::spread(10).map(Axis::vector));
        assert!((sample.discrepancy() - 1.0 / 1200.0).abs() < 1e-12);
    }

    /// `π²U²` is distributed as the square of Kolmogorov's statistic, whose 5% point is 1.3581.
    #[test]
    fn the_tail_has_the_known_five_per_cent_point() {
        assert!((watson_tail((1.3581 / PI).powi(2)) - 0.05).abs() < 1e-4);
    }

    #[test]
    fn the_moment_tensors_give_the_sum_over_pairs() {
        let vectors = [[1.0, 2.0, 3.0], [-2.0, 0.5, 1.0], [0.0, 1.0, -0.2]].map(Vector::from);
        let sample = DirectionSample::of_vectors(vectors);
        let mut expected = 0.0;
        for a in &sample.items {
            for b in &sample.items {
                let x = a.axis.vector().dot(&b.axis.vector());
                let p2 = 1.5 * x * x - 0.5;
                let p4 = 4.375 * x.powi(4) - 3.75 * x * x + 0.375;
                expected += a.share * b.share * (5.0 * p2 + 9.0 * p4);
            }
        }
        assert!((sample.harmonic_power() - expected).abs() < 1e-12);
    }
}
