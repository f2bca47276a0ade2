//! The design effect of a set of scores.

use nalgebra::{DMatrix, SMatrix};
use statrs::function::gamma::checked_gamma_ur;

use super::trends::{TRENDS, Trend};

/// A smaller share of the greatest eigenvalue is rounding.
const LEAST_EIGENVALUE: f64 = 1e-12;

/// Allows for the noise in a design effect, and for variation somewhat wider than the window. It is
/// calibrated, not derived: see the coverage study and the parts of real maps in `docs/methods.md`.
const SAFETY_FACTOR: f64 = 2.5;

/// How many times an estimate's variance exceeds that for independent traces.
///
/// Each trace's score `r` is its influence on the estimate times nine smooth trends at its place.
/// With `s = Σr` and `C = Σrrᵀ` of rank `ν`, the effect is `D = sᵀC⁺s/ν`. For independent traces `νD`
/// is close to `χ²` on `ν` degrees of freedom, so `D` is about 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DesignEffect {
    ratio: f64,
    freedom: usize,
}

impl DesignEffect {
    /// That of an estimate which no trace moves.
    pub(crate) const NONE: Self = Self { ratio: 1.0, freedom: 0 };

    /// `D`.
    pub fn ratio(self) -> f64 {
        self.ratio
    }

    /// The chance of so large an effect among independent traces.
    pub fn p_value(self) -> f64 {
        let half_freedom = self.freedom as f64 / 2.0;
        checked_gamma_ur(half_freedom, half_freedom * self.ratio).unwrap_or(1.0)
    }

    /// `2.5·√max(D, 1)`: the factor for an interval where there is dependence.
    pub(crate) fn widening(self) -> f64 {
        SAFETY_FACTOR * self.ratio.max(1.0).sqrt()
    }

    pub(crate) fn larger(self, other: Self) -> Self {
        if other.ratio > self.ratio { other } else { self }
    }

    pub(super) fn lesser(self, other: Self) -> Self {
        if other.ratio < self.ratio { other } else { self }
    }
}

/// The sums `s` and `C` over terms that would be independent on even ground.
#[derive(Default)]
pub(crate) struct Scores {
    sum: Trend,
    products: SMatrix<f64, TRENDS, TRENDS>,
}

impl Scores {
    pub(super) fn plus(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, products: self.products + other.products }
    }

    pub(crate) fn add(&mut self, score: &Trend) {
        self.sum += score;
        for column in 0..TRENDS {
            for row in 0..TRENDS {
                self.products.data.0[column][row] += score[row] * score[column];
            }
        }
    }

    pub(crate) fn design_effect(&self) -> DesignEffect {
        let size = self.products.amax();
        if !(size > 0.0 && self.products.iter().all(|entry| entry.is_finite())) {
            return DesignEffect::NONE;
        }
        let scaled = DMatrix::from_column_slice(TRENDS, TRENDS, self.products.as_slice()) / size;
        let eigen = scaled.symmetric_eigen();
        let least = LEAST_EIGENVALUE * eigen.eigenvalues.max();
        let mut statistic = 0.0;
        let mut freedom = 0;
        for (value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            if *value > least {
                let along: f64 = vector.iter().zip(&self.sum).map(|(a, b)| a * b).sum();
                statistic += along * along / (value * size);
                freedom += 1;
            }
        }
        DesignEffect { ratio: statistic / freedom as f64, freedom }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn effect_of(scores: impl IntoIterator<Item = [f64; 2]>) -> DesignEffect {
        let mut sums = Scores::default();
        for score in scores {
            sums.add(&Trend::from_fn(|k, _| score.get(k).copied().unwrap_or(0.0)));
        }
        sums.design_effect()
    }

    #[test]
    fn the_effect_is_the_mean_squared_score_along_the_trends_that_occur() {
        // s = (3, 0) and C = diag(3, 8), so νD = 3 with ν = 2, whose tail is exp(−3/2).
        for unit in [1e-60, 1.0, 1e60] {
            let scores = [[1.0, 0.0], [1.0, 0.0], [1.0, 0.0], [0.0, 2.0], [0.0, -2.0]];
            let effect = effect_of(scores.map(|score| score.map(|x| x * unit)));
            assert!((effect.ratio() - 1.5).abs() < 1e-12);
            assert!((effect.p_value() - (-1.5f64).exp()).abs() < 1e-12);
        }
    }

    #[test]
    fn scores_that_say_nothing_give_no_effect() {
        for scores in [vec![], vec![[0.0, 0.0]], vec![[f64::NAN, 1.0]]] {
            let effect = effect_of(scores);
            assert_eq!((effect.ratio(), effect.p_value(), effect.widening()), (1.0, 1.0, 2.5));
        }
        assert_eq!(effect_of([[1.0, 0.0], [-1.0, 0.0]]).p_value(), 1.0);
    }
}
