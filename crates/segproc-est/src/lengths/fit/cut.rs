//! The part of the log likelihood from the fragments that are cut once.

use libm::{exp, log};

use super::Family;
use super::family::Parameters;

/// The logarithms of their lengths, which a search computes once.
#[derive(Clone, Debug)]
pub(super) struct CutLengths {
    /// `(ln y, count)`.
    logs: Vec<(f64, f64)>,
}

impl CutLengths {
    /// From `(length, count)` pairs.
    pub(super) fn new(terms: &[(f64, f64)]) -> Self {
        Self { logs: terms.iter().map(|&(y, count)| (log(y), count)).collect() }
    }

    /// `Σ ln S(y)`, for the families whose tail is a simple function of `ln y`.
    pub(super) fn ln_survival_sum(
        &self,
        family: Family,
        Parameters { scale, shape }: Parameters,
    ) -> Option<f64> {
        let ln_scale = log(scale);
        let relative = self.logs.iter().map(|(ln_y, count)| (ln_y - ln_scale, count));
        let hazard: f64 = match family {
            Family::Pareto => shape * relative.map(|(x, count)| count * x.max(0.0)).sum::<f64>(),
            Family::Weibull => relative.map(|(x, count)| count * exp(shape * x)).sum(),
            _ => return None,
        };
        Some(-hazard)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_are_those_of_the_laws_term_by_term() {
        let terms = [(0.3, 1.0), (1.0, 2.0), (7.5, 1.0)];
        let parameters = Parameters { scale: 0.8, shape: 1.7 };
        for family in [Family::Pareto, Family::Weibull] {
            let law = family.law(parameters).unwrap();
            let expected: f64 = terms.iter().map(|(y, count)| count * log(law.survival(*y))).sum();
            let sum = CutLengths::new(&terms).ln_survival_sum(family, parameters).unwrap();
            assert!((sum - expected).abs() < 1e-12, "{family:?}");
        }
    }
}
