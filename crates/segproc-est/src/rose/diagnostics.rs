//! Rank-normalised split R̂ and effective sample size (Vehtari et al. 2021).

use statrs::function::erf::erfc_inv;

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
        let score = |rank: usize| {
            -std::f64::consts::SQRT_2 * erfc_inv(2.0 * (rank as f64 + 0.625) / (total + 0.25))
        };
        Self { scores: (0..chains * length).map(score).collect(), half: length / 2 }
    }

    /// `(R̂, effective sample size)`. The size sums autocorrelations by Geyer's initial monotone sequence.
    pub(super) fn of(&self, draws: &[f64]) -> (f64, f64) {
        let mut order: Vec<usize> = (0..draws.len()).collect();
        order.sort_by(|a, b| draws[*a].total_cmp(&draws[*b]));
        let mut centred = vec![0.0; draws.len()];
        let mut rank = 0;
        for tie in order.chunk_by(|a, b| draws[*a] == draws[*b]) {
            tie.iter().for_each(|index| centred[*index] = self.scores[rank + tie.len() / 2]);
            rank += tie.len();
        }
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
            centred
                .chunks(self.half)
                .map(|half| half.iter().zip(&half[lag..]).map(|(a, b)| a * b).sum::<f64>())
                .sum::<f64>()
                / total
        };
        let within = autocovariance(0) * length / (length - 1.0);
        let pooled = autocovariance(0) + between;
        let correlation =
            |lag: usize| if lag == 0 { 1.0 } else { 1.0 - (within - autocovariance(lag)) / pooled };

        let mut time = -1.0;
        let mut cap = f64::INFINITY;
        for pair in (0..self.half / 2)
            .map(|k| correlation(2 * k) + correlation(2 * k + 1))
            .take_while(|pair| *pair > 0.0)
        {
            cap = pair.min(cap);
            time += 2.0 * cap;
        }
        // A chain that never moved has no variance, and tells nothing.
        if within > 0.0 {
            ((pooled / within).sqrt(), total / time.max(1.0 / total.log10()))
        } else {
            (f64::INFINITY, 1.0)
        }
    }
}
