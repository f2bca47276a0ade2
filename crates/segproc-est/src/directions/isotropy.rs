//! Tests of isotropy that also see two sets at right angles, which have no resultant.

use std::f64::consts::PI;

use nalgebra::SMatrix;
use statrs::function::gamma::checked_gamma_ur;

use super::DirectionSample;

impl<const D: usize> DirectionSample<D> {
    /// The large-sample p-value of "length is spread evenly over directions", for independent traces.
    ///
    /// In the plane it is Watson's U² test, and in space the Sobolev test on the harmonics of degree
    /// 2 and 4. Both are weighted by length, so the window's shape does not disturb them.
    pub fn isotropy_p_value(&self) -> f64 {
        let effective = self.variance(|_| 1.0).recip();
        if D == 2
            && let Ok(planar) = self.plan_view()
        {
            return watson_tail(effective * planar.discrepancy());
        }
        // Σᵢⱼ wᵢwⱼ(uᵢ·uⱼ)ᵏ is the squared norm of the k-th moment tensor.
        let mut fourth = SMatrix::<f64, 9, 9>::zeros();
        for item in &self.items {
            let unit = item.axis.vector();
            let square = SMatrix::<f64, 9, 1>::from_fn(|k, _| unit[k / 3] * unit[k % 3]);
            fourth += square * square.transpose() * item.share;
        }
        let second = self.tensor().matrix.norm_squared();
        let fourth = fourth.norm_squared();
        let statistic = effective
            * (5.0 * (3.0 * second - 1.0) / 2.0
                + 9.0 * (35.0 * fourth - 30.0 * second + 3.0) / 8.0);
        checked_gamma_ur(7.0, statistic / 2.0).unwrap_or(1.0)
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
            let (a, b): (f64, f64) = (from - below, to - below);
            mean += (b * b - a * a) / 2.0;
            square += (b.powi(3) - a.powi(3)) / 3.0;
            below += share;
            from = to;
        }
        square - mean * mean
    }
}

fn watson_tail(statistic: f64) -> f64 {
    let term = |m: i32| {
        f64::from(2 * (m % 2) - 1) * libm::exp(-2.0 * (f64::from(m) * PI).powi(2) * statistic)
    };
    if statistic < 1e-3 { 1.0 } else { (2.0 * (1..=60).map(term).sum::<f64>()).clamp(0.0, 1.0) }
}
