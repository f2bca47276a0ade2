//! The integral `Z(θ) = ∫exp(θ·z) du` by quadrature, with its first two derivatives.

use nalgebra::{DMatrix, DVector};
use segproc_sim::dense::exp_each;

/// [`Nodes::tally`] looks no further, so that it stays cheap where every `z` differs. The value is a
/// tuning choice.
const MOST_COMPARED: usize = 32;

/// Quadrature nodes, each a weight followed by its `z`.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes(Vec<f64>);

/// `ln Z`, and the moments of `z` under the density `exp(θ·z)/Z`, which are its gradient and Hessian.
pub(super) struct Moments {
    pub(super) ln_integral: f64,
    pub(super) mean: DVector<f64>,
    pub(super) covariance: DMatrix<f64>,
}

impl Nodes {
    pub(super) fn push(&mut self, weight: f64, z: impl IntoIterator<Item = f64>) {
        self.0.push(weight);
        self.0.extend(z);
    }

    /// Like `push`, but adds to an equal node among the first few. Counts take few values.
    pub(super) fn tally(&mut self, weight: f64, z: &[f64]) {
        let mut first_few = self.0.chunks_exact_mut(z.len() + 1).take(MOST_COMPARED);
        match first_few.find(|node| node[1..] == *z) {
            Some(node) => node[0] += weight,
            None => self.push(weight, z.iter().copied()),
        }
    }

    /// Multiplies every weight, where each `z` has `terms` values.
    pub(super) fn scale_weights(&mut self, factor: f64, terms: usize) {
        self.0.iter_mut().step_by(terms + 1).for_each(|weight| *weight *= factor);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn moments(&self, theta: &[f64]) -> Moments {
        // Where the size is known, the compiler unrolls the loops over it.
        match theta.len() {
            1 => self.moments_of_size(theta, 1),
            2 => self.moments_of_size(theta, 2),
            3 => self.moments_of_size(theta, 3),
            size => self.moments_of_size(theta, size),
        }
    }

    #[inline(always)]
    fn moments_of_size(&self, theta: &[f64], size: usize) -> Moments {
        let nodes = || self.0.chunks_exact(size + 1);
        let exponent =
            |node: &[f64]| theta.iter().zip(&node[1..]).map(|(theta, z)| theta * z).sum::<f64>();
        let mut factors: Vec<f64> = nodes().map(exponent).collect();
        // Taking out the largest exponent keeps the sums from overflowing.
        let top = factors.iter().copied().fold(f64::MIN, f64::max);
        factors.iter_mut().for_each(|exponent| *exponent -= top);
        exp_each(&mut factors);
        // The sums of weight × (1, z)(1, z)ᵀ, in their lower triangle.
        let mut sums = vec![0.0; (size + 1) * (size + 1)];
        for (node, factor) in nodes().zip(factors) {
            let weight = node[0] * factor;
            sums[0] += weight;
            for (row, (sums, z)) in sums.chunks_exact_mut(size + 1).zip(node).enumerate().skip(1) {
                sums[0] += weight * z;
                sums[1..=row]
                    .iter_mut()
                    .zip(&node[1..])
                    .for_each(|(sum, other)| *sum += weight * z * other);
            }
        }
        let at = |row: usize, column: usize| {
            sums[row.max(column) * (size + 1) + row.min(column)] / sums[0]
        };
        Moments {
            ln_integral: top + sums[0].ln(),
            mean: DVector::from_fn(size, |row, _| at(row + 1, 0)),
            covariance: DMatrix::from_fn(size, size, |row, column| {
                at(row + 1, column + 1) - at(row + 1, 0) * at(column + 1, 0)
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_values_give_a_bernoulli_law_even_where_the_integral_overflows() {
        let mut nodes = Nodes::default();
        for z in [1000.0, 1001.0, 1000.0] {
            nodes.tally(0.5, &[z]);
        }
        assert_eq!(nodes.0, [1.0, 1000.0, 0.5, 1001.0]);
        // Z = 6¹⁰⁰⁰·(1 + 3).
        let moments = nodes.moments(&[6f64.ln()]);
        assert!((moments.ln_integral - 1000.0 * 6f64.ln() - 4f64.ln()).abs() < 1e-9);
        assert!((moments.mean[0] - 1000.75).abs() < 1e-9);
        assert!((moments.covariance[0] - 0.75 * 0.25).abs() < 1e-8);
    }
}
