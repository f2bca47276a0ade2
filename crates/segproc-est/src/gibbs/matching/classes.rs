//! Classes of length, and the change in each that would make simulations show a map's lengths.

use nalgebra::{DMatrix, DVector};

/// The classes peak at these quantiles of the map's lengths. They are few, so that each holds many
/// traces, and closer in the tail, which holds much of the length.
const PEAKS: [f64; 7] = [0.0, 0.25, 0.5, 0.75, 0.9, 0.97, 1.0];

/// EM undoes the broad effect of clipping in a few steps, and after that only fits noise.
const EM_STEPS: usize = 10;

/// Overlapping classes: a length is shared between the two peaks round it, in linear proportion.
/// So patterns with equal counts in every class have the same total length too.
pub(super) struct Classes {
    peaks: Vec<f64>,
}

impl Classes {
    /// `lengths` must not be empty.
    pub(super) fn of(mut lengths: Vec<f64>) -> Self {
        lengths.sort_by(f64::total_cmp);
        let last = (lengths.len() - 1) as f64;
        let mut peaks = PEAKS.map(|share| lengths[(share * last).round() as usize]).to_vec();
        peaks.dedup();
        Self { peaks }
    }

    /// One class for all lengths.
    pub(super) fn single() -> Self {
        Self { peaks: vec![0.0] }
    }

    pub(super) fn count(&self) -> usize {
        self.peaks.len()
    }

    /// The share of `length` in each class.
    pub(super) fn shares(&self, length: f64) -> DVector<f64> {
        let mut shares = DVector::zeros(self.count());
        match self.peaks.partition_point(|peak| *peak <= length) {
            0 => shares[0] = 1.0,
            above if above == self.count() => shares[above - 1] = 1.0,
            above => {
                let from = self.peaks[above - 1];
                shares[above] = (length - from) / (self.peaks[above] - from);
                shares[above - 1] = 1.0 - shares[above];
            }
        }
        shares
    }
}

/// The factor on each class of whole length that would give the `observed` fragments, by EM for
/// Poisson counts. `yields` has the fragments in each class of visible length (a row) that come
/// from each class of whole length (a column). A class that yields nothing keeps the factor 1.
pub(super) fn factors(yields: &DMatrix<f64>, observed: &DVector<f64>) -> DVector<f64> {
    let ratio = |top: f64, bottom: f64| if bottom > 0.0 { top / bottom } else { 1.0 };
    let totals = yields.row_sum_tr();
    let mut factors = DVector::from_element(yields.ncols(), 1.0);
    for _ in 0..EM_STEPS {
        let shortfalls = observed.zip_map(&(yields * &factors), ratio);
        factors.component_mul_assign(&yields.tr_mul(&shortfalls).zip_map(&totals, ratio));
    }
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_keep_a_length_s_count_and_value() {
        let classes = Classes::of(vec![1.0, 1.0, 2.0, 4.0, 9.0]);
        for length in [1.0, 1.5, 4.0, 8.0, 9.0] {
            let shares = classes.shares(length);
            assert!((shares.sum() - 1.0).abs() < 1e-12);
            assert!((shares.dot(&DVector::from_vec(classes.peaks.clone())) - length).abs() < 1e-12);
        }
        assert_eq!(Classes::single().shares(3.0)[0], 1.0);
    }

    #[test]
    fn without_clipping_each_factor_is_the_ratio_of_the_counts() {
        let yields = DMatrix::from_diagonal(&DVector::from_vec(vec![10.0, 4.0, 0.0]));
        assert_eq!(
            factors(&yields, &DVector::from_vec(vec![5.0, 8.0, 1.0])).as_slice(),
            [0.5, 2.0, 1.0]
        );
    }
}
