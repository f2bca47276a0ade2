//! The uncut fragments' part of the log likelihood, from moments that a search computes once.

use libm::{exp, log};
use segproc_geom::LengthLaw;

use super::Family;
use super::family::Parameters;

/// Lengths measured against their geometric mean, so that no sum cancels.
#[derive(Clone, Debug)]
pub(super) struct WholeLengths {
    count: f64,
    shortest: f64,
    longest: f64,
    geometric_mean: f64,
    /// `Σ(y − geometric mean)`.
    surplus: f64,
    /// `(ln(y / geometric mean), count)`.
    logs: Vec<(f64, f64)>,
    log_squares: f64,
}

impl WholeLengths {
    /// Summarises `(length, count)` pairs in increasing order.
    pub(super) fn new(terms: &[(f64, f64)]) -> Self {
        let sum = |f: &dyn Fn(f64) -> f64| terms.iter().map(|&(y, n)| n * f(y)).sum::<f64>();
        let count = sum(&|_| 1.0);
        let geometric_mean = exp(sum(&log) / count);
        let logs: Vec<_> = terms.iter().map(|&(y, n)| (log(y / geometric_mean), n)).collect();
        Self {
            count,
            shortest: terms.first().map_or(0.0, |(y, _)| *y),
            longest: terms.last().map_or(0.0, |(y, _)| *y),
            geometric_mean,
            surplus: sum(&|y| y - geometric_mean),
            log_squares: logs.iter().map(|(x, n)| n * x * x).sum(),
            logs,
        }
    }

    /// `Σ ln f(y)`, as its value at the geometric mean plus the terms not linear in `ln y`.
    /// `None` where that density is no use as an anchor.
    pub(super) fn ln_density_sum(
        &self,
        family: Family,
        Parameters { scale, shape }: Parameters,
        law: &LengthLaw,
    ) -> Option<f64> {
        let anchor = self.count * law.ln_density(self.geometric_mean);
        if self.count == 0.0 || !anchor.is_finite() {
            return None;
        }
        let rest = match family {
            Family::Exponential | Family::Gamma => self.surplus / scale,
            Family::Lognormal => self.log_squares / (2.0 * shape * shape),
            Family::Weibull => {
                let powers: f64 = self.logs.iter().map(|(x, n)| n * exp(shape * x)).sum();
                (powers - self.count) * exp(shape * log(self.geometric_mean / scale))
            }
            Family::Pareto if self.shortest >= scale => 0.0,
            Family::Uniform if self.longest <= scale => 0.0,
            Family::Pareto | Family::Uniform => f64::INFINITY,
        };
        (!rest.is_nan()).then_some(anchor - rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moments_give_the_sum_of_the_terms() {
        let terms = [(0.4, 1.0), (0.9, 3.0), (2.5, 1.0), (7.0, 2.0)];
        for &family in Family::ALL {
            let scale = if family == Family::Uniform { 8.0 } else { 0.3 };
            let parameters = Parameters { scale, shape: 1.7 };
            let law = family.law(parameters).unwrap();
            let expected: f64 = terms.iter().map(|&(y, n)| n * law.ln_density(y)).sum();
            let found = WholeLengths::new(&terms).ln_density_sum(family, parameters, &law).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-12, "{family:?}");
        }
    }
}
