//! The pseudolikelihood that the profile and the parametric fits both maximise, and its errors.
//!
//! Each datum has a vector `z`, and belongs to a group with an integral `Z(θ) = ∫exp(θ·z) du`. With
//! the scale maximised out, the log pseudolikelihood is `Σ(θ·z − ln Z)`, and the scale is `Σ 1/Z`.
//! A profile fit has a group for each datum; a parametric fit has one for all.

use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;
use segproc_sim::gibbs::Term;

use crate::{Estimate, EstimateError, Level};

/// Quadrature nodes, each a weight followed by its `z`.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes(Vec<f64>);

impl Nodes {
    pub(super) fn push(&mut self, weight: f64, z: impl IntoIterator<Item = f64>) {
        self.0.push(weight);
        self.0.extend(z);
    }

    /// Like `push`, but adds to an equal node among the first few. Counts take few values.
    pub(super) fn tally(&mut self, weight: f64, z: &[f64]) {
        match self.0.chunks_exact_mut(z.len() + 1).take(32).find(|node| node[1..] == *z) {
            Some(node) => node[0] += weight,
            None => self.push(weight, z.iter().copied()),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn moments(&self, theta: &[f64]) -> Moments {
        let size = theta.len();
        let nodes = || self.0.chunks_exact(size + 1);
        let exponent =
            |node: &[f64]| theta.iter().zip(&node[1..]).map(|(theta, z)| theta * z).sum::<f64>();
        let top = nodes().map(exponent).fold(f64::MIN, f64::max);
        // The sums of weight × (1, z)(1, z)ᵀ, in their lower triangle.
        let mut sums = vec![0.0; (size + 1) * (size + 1)];
        for node in nodes() {
            let weight = node[0] * (exponent(node) - top).exp();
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

struct Moments {
    ln_integral: f64,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

pub(super) struct Family<'a> {
    /// The model's terms, which are the first components of `z`.
    pub(super) terms: &'a [Term],
    pub(super) data: Vec<DVector<f64>>,
    /// One for each datum, or one for all.
    pub(super) groups: Vec<Nodes>,
    /// Each unordered pair of data that interact, with what it adds to `z`.
    pub(super) pairs: Vec<(usize, usize, DVector<f64>)>,
}

pub(super) struct Solution {
    /// θ, then the scale.
    pub(super) estimate: Vec<f64>,
    /// `1/Z` for each datum.
    pub(super) weights: Vec<f64>,
    pub(super) held_at_zero: Vec<&'static str>,
    /// Without and with the term for pairs, for θ and the scale's logarithm.
    covariances: [DMatrix<f64>; 2],
}

const RUNS_OFF: EstimateError = EstimateError::NoFiniteEstimate(
    "the data are as extreme as the model allows, or too few to tell its parameters apart",
);

impl Family<'_> {
    /// The log pseudolikelihood, its gradient, its information and each group's moments.
    fn evaluate(
        &self,
        theta: &DVector<f64>,
        observed: &DVector<f64>,
    ) -> (f64, DVector<f64>, DMatrix<f64>, Vec<Moments>) {
        /// Fewer groups take less time than handing them to another thread.
        const GROUPS_PER_TASK: usize = 64;
        let tasks: Vec<_> = self.groups.chunks(GROUPS_PER_TASK).collect();
        let by_task: Vec<Vec<Moments>> = crate::parallel::map(&tasks, |groups| {
            groups.iter().map(|nodes| nodes.moments(theta.as_slice())).collect()
        });
        let moments: Vec<Moments> = by_task.into_iter().flatten().collect();
        let members = (self.data.len() / self.groups.len()) as f64;
        let height = theta.dot(observed)
            - members * moments.iter().map(|group| group.ln_integral).sum::<f64>();
        let gradient =
            moments.iter().fold(observed.clone(), |sum, group| sum - &group.mean * members);
        let information =
            moments.iter().fold(DMatrix::zeros(theta.len(), theta.len()), |sum, group| {
                sum + &group.covariance * members
            });
        (height, gradient, information, moments)
    }

    /// Newton's method with step halving, from 0. A pair parameter that comes out positive is fixed
    /// at 0 and the rest are fitted again.
    pub(super) fn solve(&self, stop: &Stop) -> Result<Solution, EstimateError> {
        let observed: DVector<f64> = self.data.iter().sum();
        if let Some((term, _)) = self.terms.iter().zip(&observed).find(|(_, sum)| **sum == 0.0) {
            return Err(EstimateError::ZeroStatistic {
                statistic: term.statistic(),
                parameter: term.parameter(),
            });
        }
        let mut held: Vec<usize> = Vec::new();
        loop {
            let mut theta = DVector::zeros(observed.len());
            let mut state = self.evaluate(&theta, &observed);
            for iteration in 0.. {
                stop.check()?;
                let mut gradient = state.1.clone();
                let mut information = state.2.clone();
                for &k in &held {
                    information.row_mut(k).fill(0.0);
                    information.column_mut(k).fill(0.0);
                    information[(k, k)] = 1.0;
                    gradient[k] = 0.0;
                }
                let step = information
                    .cholesky()
                    .filter(|_| iteration < 40)
                    .ok_or(RUNS_OFF)?
                    .solve(&gradient);
                // Towards infinity the gain fades too, but the step does not.
                if step.dot(&gradient) < 1e-8 && step.amax() < 1e-2 {
                    break;
                }
                let mut trials = (0..30)
                    .map(|halvings| &theta + &step * 0.5f64.powi(halvings))
                    .map(|trial| (self.evaluate(&trial, &observed), trial));
                (state, theta) = trials
                    .find(|(next, _)| next.0 >= state.0 - 1e-11 * state.0.abs())
                    .ok_or(RUNS_OFF)?;
            }
            let attracting =
                (0..self.terms.len()).filter(|k| self.terms[*k].is_pair() && theta[*k] > 0.0);
            match attracting.max_by(|a, b| theta[*a].total_cmp(&theta[*b])) {
                Some(k) => held.push(k),
                None => return self.conclude(&theta, &state.2, &state.3, &held),
            }
        }
    }

    /// The sandwich `K⁻¹(A + P)K⁻ᵀ` of Coeurjolly and Rubak (2013), for the estimating function
    /// `h = (z − mean, 1/Z)`. Without `P`, the pairs' term, intervals cover only about 80%.
    fn conclude(
        &self,
        theta: &DVector<f64>,
        information: &DMatrix<f64>,
        moments: &[Moments],
        held: &[usize],
    ) -> Result<Solution, EstimateError> {
        let size = theta.len();
        let group = |datum: usize| &moments[datum % moments.len()];
        let weights: Vec<f64> =
            (0..self.data.len()).map(|datum| libm::exp(-group(datum).ln_integral)).collect();
        let scale: f64 = weights.iter().sum();
        let h: Vec<DVector<f64>> = self
            .data
            .iter()
            .enumerate()
            .map(|(datum, z)| (z - &group(datum).mean).push(weights[datum] / scale))
            .collect();

        let mut variability = information.clone().resize(size + 1, size + 1, 0.0);
        let mut sensitivity = variability.clone();
        variability[(size, size)] = weights.iter().map(|weight| (weight / scale).powi(2)).sum();
        let pull = weights
            .iter()
            .enumerate()
            .map(|(datum, weight)| &group(datum).mean * (weight / scale))
            .sum::<DVector<f64>>();
        sensitivity.set_row(size, &pull.push(1.0).transpose());
        let mut from_pairs = DMatrix::zeros(size + 1, size + 1);
        for (i, j, shared) in &self.pairs {
            let boost = libm::expm1(-theta.dot(shared));
            let shared = shared.push(0.0);
            from_pairs += (&h[*i] - &shared) * (&h[*j] - &shared).transpose() * boost
                + &shared * shared.transpose();
        }
        let inverse = sensitivity
            .try_inverse()
            .filter(|_| scale.is_finite() && scale > 0.0)
            .ok_or(RUNS_OFF)?;
        Ok(Solution {
            estimate: theta.iter().copied().chain([scale]).collect(),
            weights,
            held_at_zero: held.iter().map(|k| self.terms[*k].parameter()).collect(),
            covariances: [variability.clone(), variability + &from_pairs + from_pairs.transpose()]
                .map(|middle| &inverse * middle * inverse.transpose()),
        })
    }
}

impl Solution {
    /// The standard error of a function with this gradient in θ and the scale's logarithm. The
    /// variance with pairs can be negative, so the larger of the two is taken.
    pub(super) fn error(&self, gradient: &[(usize, f64)]) -> f64 {
        let variance = |covariance: &DMatrix<f64>| {
            gradient
                .iter()
                .flat_map(|a| gradient.iter().map(move |b| a.1 * b.1 * covariance[(a.0, b.0)]))
                .sum::<f64>()
        };
        variance(&self.covariances[0]).max(variance(&self.covariances[1])).sqrt()
    }

    /// The estimates of the model's own parameters.
    pub(super) fn theta(&self, terms: &[Term], level: Level) -> Vec<(&'static str, Estimate)> {
        let estimate = |(k, term): (usize, &Term)| {
            let estimate = Estimate::normal(self.estimate[k], self.error(&[(k, 1.0)]), level);
            (
                term.parameter(),
                if term.is_pair() { estimate.map(|value| value.min(0.0)) } else { estimate },
            )
        };
        terms.iter().enumerate().map(estimate).collect()
    }

    /// The scale times `factor`, whose logarithm has this gradient in θ.
    pub(super) fn tau(&self, factor: f64, gradient: &[(usize, f64)], level: Level) -> Estimate {
        let last = self.estimate.len() - 1;
        Estimate::log_normal(
            self.estimate[last] * factor,
            self.error(&[gradient, &[(last, 1.0)]].concat()),
            level,
        )
    }

    pub(super) fn effective_count(&self) -> f64 {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter().map(|weight| (weight / total).powi(2)).sum::<f64>().recip()
    }
}
