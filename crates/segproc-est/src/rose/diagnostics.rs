//! Rank-normalised split R̂ and effective sample size (Vehtari et al. 2021).

use statrs::function::erf::erfc_inv;

/// How well the chains explore one quantity.
pub(super) struct Mixing {
    pub(super) r_hat: f64,
    pub(super) effective_size: f64,
}

pub(super) struct Diagnostics {
    /// The normal score of each rank.
    scores: Vec<f64>,
    /// The length of half a chain.
    half: usize,
}

impl Diagnostics {
    /// For `chains` chains of an even `length`, laid end to end.
    pub(super) fn new(chains: usize, length: usize) -> Self {
        let total = (chains * length) as f64;
        // Blom's (r − 3/8)/(n + 1/4), for ranks r from 1.
        let score = |rank: usize| {
            -std::f64::consts::SQRT_2 * erfc_inv(2.0 * (rank as f64 + 0.625) / (total + 0.25))
        };
        Self { scores: (0..chains * length).map(score).collect(), half: length / 2 }
    }

    /// The normal score of each draw. Ties share that of their middle rank.
    fn normalised(&self, draws: &[f64]) -> Vec<f64> {
        let mut order: Vec<usize> = (0..draws.len()).collect();
        order.sort_by(|a, b| draws[*a].total_cmp(&draws[*b]));
        let mut scores = vec![0.0; draws.len()];
        let mut rank = 0;
        for tie in order.chunk_by(|a, b| draws[*a] == draws[*b]) {
            tie.iter().for_each(|index| scores[*index] = self.scores[rank + tie.len() / 2]);
            rank += tie.len();
        }
        scores
    }

    pub(super) fn of(&self, draws: &[f64]) -> Mixing {
        let mut centred = self.normalised(draws);
        let length = self.half as f64;
        let total = draws.len() as f64;
        let mut means = Vec::new();
        for half in centred.chunks_mut(self.half) {
            let mean = half.iter().sum::<f64>() / length;
            half.iter_mut().for_each(|score| *score -= mean);
            means.push(mean);
        }
        let grand = means.iter().sum::<f64>() / means.len() as f64;
        let between =
            means.iter().map(|mean| (mean - grand).powi(2)).sum::<f64>() / (means.len() - 1) as f64;
        let autocovariance = |lag: usize| {
            let products =
                |half: &[f64]| half.iter().zip(&half[lag..]).map(|(a, b)| a * b).sum::<f64>();
            centred.chunks(self.half).map(products).sum::<f64>() / total
        };
        let within = autocovariance(0) * length / (length - 1.0);
        let pooled = autocovariance(0) + between;
        let correlation =
            |lag: usize| if lag == 0 { 1.0 } else { 1.0 - (within - autocovariance(lag)) / pooled };
        if within > 0.0 {
            // The floor keeps a chain that alternates from claiming an endless size.
            let time = correlation_time(correlation, self.half).max(1.0 / total.log10());
            Mixing { r_hat: (pooled / within).sqrt(), effective_size: total / time }
        } else {
            // A chain that never moved has no variance, and tells nothing.
            Mixing { r_hat: f64::INFINITY, effective_size: 1.0 }
        }
    }
}

/// `1 + 2·Σρ`, by Geyer's initial monotone sequence: sums of two lags in turn, while they are positive,
/// each cut down to the one before.
fn correlation_time(correlation: impl Fn(usize) -> f64, lags: usize) -> f64 {
    let pairs = (0..lags / 2).map(|k| correlation(2 * k) + correlation(2 * k + 1));
    let mut time = -1.0;
    let mut cap = f64::INFINITY;
    for pair in pairs.take_while(|pair| *pair > 0.0) {
        cap = pair.min(cap);
        time += 2.0 * cap;
    }
    time
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn geometric_correlations_give_their_closed_form_time() {
        // (1 + ρ)/(1 − ρ).
        assert!((correlation_time(|lag| 0.5f64.powi(lag as i32), 100) - 3.0).abs() < 1e-12);
    }

    #[test]
    fn r_hat_tells_halves_that_agree_from_halves_that_are_apart_or_stuck() {
        let r_hat = |draw: fn(usize) -> usize| {
            let draws: Vec<f64> = (0..200).map(|index| draw(index) as f64).collect();
            Diagnostics::new(2, 100).of(&draws).r_hat
        };
        // With nothing between the halves, only the divisors n and n − 1 differ.
        assert!((r_hat(|index| index % 50) - (49.0 / 50.0_f64).sqrt()).abs() < 1e-12);
        assert!(r_hat(|index| index) > 2.0);
        assert!(r_hat(|index| index / 100) > 1e6);
    }
}
