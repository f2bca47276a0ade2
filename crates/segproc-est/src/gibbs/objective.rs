//! The pseudolikelihood that the profile and the parametric fits both maximise, and its errors.
//!
//! Each datum has a vector `z`, and belongs to a group with an integral `Z(θ) = ∫exp(θ·z) du`. With
//! the scale maximised out, the log pseudolikelihood is `Σ(θ·z − ln Z)`, and the scale is `Σ 1/Z`.
//! A profile fit has a group for each datum; a parametric fit has one for all.

use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;
use segproc_sim::gibbs::Term;

use super::integral::{Moments, Nodes};
use crate::{Estimate, EstimateError, Level};

/// Fewer groups take less time than handing them to another thread.
const GROUPS_PER_TASK: usize = 64;

/// Newton's method converges quadratically near a maximum, so an iteration that is still going after
/// this many steps is taken to be heading for infinity. The value is a generous choice.
const MOST_ITERATIONS: usize = 40;

/// A step that is still downhill at a billionth of its length leads nowhere.
const MOST_HALVINGS: i32 = 30;

/// `step·gradient` is the step's squared length in standard errors, so this ends the iteration within
/// 10⁻⁴ of one.
const SETTLED_GAIN: f64 = 1e-8;

/// Towards infinity the gain fades too, but the step stays of order 1, far above this.
const SETTLED_STEP: f64 = 1e-2;

/// A fall by this share of the height is rounding in a sum over the data.
const ROUNDING: f64 = 1e-11;

const RUNS_OFF: EstimateError = EstimateError::NoFiniteEstimate(
    "the data are as extreme as the model allows, or too few to tell its parameters apart",
);

pub(super) struct Pseudolikelihood<'a> {
    /// The model's terms, which are the first components of `z`.
    pub(super) terms: &'a [Term],
    pub(super) data: Vec<DVector<f64>>,
    /// One for each datum, or one for all.
    pub(super) groups: Vec<Nodes>,
    pub(super) pairs: Vec<Pair>,
}

/// An unordered pair of data that interact.
pub(super) struct Pair {
    pub(super) first: usize,
    pub(super) second: usize,
    /// What it adds to the `z` of each.
    pub(super) shared: DVector<f64>,
}

/// The log pseudolikelihood and its derivatives at one θ.
struct Evaluation {
    theta: DVector<f64>,
    height: f64,
    gradient: DVector<f64>,
    information: DMatrix<f64>,
    /// One for each group.
    moments: Vec<Moments>,
}

pub(super) struct Solution {
    pub(super) theta: DVector<f64>,
    /// The scale itself can underflow, as where segments are closely aligned.
    ln_scale: f64,
    /// Each datum's `1/Z`, as a share of the scale.
    pub(super) weights: Vec<f64>,
    pub(super) held_at_zero: Vec<&'static str>,
    /// The covariance of θ and the scale's logarithm.
    with_pairs: DMatrix<f64>,
    /// The same without the pairs' term.
    without_pairs: DMatrix<f64>,
}

impl Pseudolikelihood<'_> {
    /// The maximum. A pair parameter that comes out positive is fixed at 0 and the rest are fitted again.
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
            let maximum = self.maximise(&observed, &held, stop)?;
            let theta = &maximum.theta;
            let attracting =
                (0..self.terms.len()).filter(|k| self.terms[*k].is_pair() && theta[*k] > 0.0);
            match attracting.max_by(|a, b| theta[*a].total_cmp(&theta[*b])) {
                Some(k) => held.push(k),
                None => return self.conclude(maximum, &held),
            }
        }
    }

    /// Newton's method with step halving, from 0, where the `held` components stay.
    fn maximise(
        &self,
        observed: &DVector<f64>,
        held: &[usize],
        stop: &Stop,
    ) -> Result<Evaluation, EstimateError> {
        let mut current = self.evaluate(DVector::zeros(observed.len()), observed);
        for _ in 0..MOST_ITERATIONS {
            stop.check()?;
            let mut gradient = current.gradient.clone();
            let mut information = current.information.clone();
            for &k in held {
                information.row_mut(k).fill(0.0);
                information.column_mut(k).fill(0.0);
                information[(k, k)] = 1.0;
                gradient[k] = 0.0;
            }
            let step = information.cholesky().ok_or(RUNS_OFF)?.solve(&gradient);
            if step.dot(&gradient) < SETTLED_GAIN && step.amax() < SETTLED_STEP {
                return Ok(current);
            }
            let floor = current.height - ROUNDING * current.height.abs();
            current = (0..MOST_HALVINGS)
                .map(|halvings| &current.theta + &step * 0.5f64.powi(halvings))
                .map(|theta| self.evaluate(theta, observed))
                .find(|trial| trial.height >= floor)
                .ok_or(RUNS_OFF)?;
        }
        stop.check()?;
        Err(RUNS_OFF)
    }

    /// `observed` is `Σz`.
    fn evaluate(&self, theta: DVector<f64>, observed: &DVector<f64>) -> Evaluation {
        let tasks: Vec<_> = self.groups.chunks(GROUPS_PER_TASK).collect();
        let by_task: Vec<Vec<Moments>> = crate::parallel::map(&tasks, |groups| {
            groups.iter().map(|nodes| nodes.moments(theta.as_slice())).collect()
        });
        let moments: Vec<Moments> = by_task.into_iter().flatten().collect();

        let members = (self.data.len() / self.groups.len()) as f64;
        let ln_integrals: f64 = moments.iter().map(|group| group.ln_integral).sum();
        let height = theta.dot(observed) - members * ln_integrals;
        let mut gradient = observed.clone();
        let mut information = DMatrix::zeros(theta.len(), theta.len());
        for group in &moments {
            gradient -= &group.mean * members;
            information += &group.covariance * members;
        }
        Evaluation { theta, height, gradient, information, moments }
    }

    /// The sandwich `K⁻¹(A + P)K⁻ᵀ` of Coeurjolly and Rubak (2013), for the estimating function
    /// `h = (z − mean, 1/Z)`. Without `P`, the pairs' term, intervals cover only about 80%.
    fn conclude(&self, maximum: Evaluation, held: &[usize]) -> Result<Solution, EstimateError> {
        let Evaluation { theta, information, moments, .. } = maximum;
        let size = theta.len();
        let data = 0..self.data.len();
        let group = |datum: usize| &moments[datum % moments.len()];
        // Taking out the largest `1/Z` keeps their sum in range.
        let ln_largest = moments.iter().map(|group| -group.ln_integral).fold(f64::MIN, f64::max);
        let relative = |datum: usize| libm::exp(-group(datum).ln_integral - ln_largest);
        let total: f64 = data.clone().map(relative).sum();
        let ln_scale = ln_largest + libm::log(total);
        let weights: Vec<f64> = data.clone().map(|datum| relative(datum) / total).collect();
        // Dividing by the scale makes the last component that of its logarithm.
        let share = |datum: usize| weights[datum];
        let h = |datum: usize| (&self.data[datum] - &group(datum).mean).push(share(datum));

        // A and K both extend the information by a row for the scale.
        let mut variability = information.resize(size + 1, size + 1, 0.0);
        let mut sensitivity = variability.clone();
        variability[(size, size)] = data.clone().map(|datum| share(datum).powi(2)).sum();
        let pull: DVector<f64> = data.clone().map(|datum| &group(datum).mean * share(datum)).sum();
        sensitivity.set_row(size, &pull.push(1.0).transpose());
        let one_way = self.pairs_term(&theta, &data.map(h).collect::<Vec<_>>());

        let inverse = sensitivity.try_inverse().filter(|_| ln_scale.is_finite()).ok_or(RUNS_OFF)?;
        let sandwich = |middle: DMatrix<f64>| &inverse * middle * inverse.transpose();
        Ok(Solution {
            theta,
            ln_scale,
            weights,
            held_at_zero: held.iter().map(|k| self.terms[*k].parameter()).collect(),
            without_pairs: sandwich(variability.clone()),
            with_pairs: sandwich(variability + &one_way + one_way.transpose()),
        })
    }

    /// `Σ (hᵢ − δ)(hⱼ − δ)ᵀ·(exp(−θ·δ) − 1) + δδᵀ`, where δ is what a pair shares. Each pair is taken
    /// one way round, so `P` is this plus its transpose.
    fn pairs_term(&self, theta: &DVector<f64>, h: &[DVector<f64>]) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(theta.len() + 1, theta.len() + 1);
        for pair in &self.pairs {
            let boost = libm::expm1(-theta.dot(&pair.shared));
            let shared = pair.shared.push(0.0);
            let first = &h[pair.first] - &shared;
            let second = &h[pair.second] - &shared;
            sum += first * second.transpose() * boost + &shared * shared.transpose();
        }
        sum
    }
}

impl Solution {
    /// The standard error of a function whose gradient, in θ and then the scale's logarithm, has these
    /// `(component, slope)` entries. The variance with pairs can be negative, so the larger of the two
    /// is taken.
    pub(super) fn error(&self, gradient: &[(usize, f64)]) -> f64 {
        let variance = |covariance: &DMatrix<f64>| -> f64 {
            let row = |&(i, slope): &(usize, f64)| {
                gradient.iter().map(move |&(j, other)| slope * other * covariance[(i, j)])
            };
            gradient.iter().flat_map(row).sum()
        };
        variance(&self.without_pairs).max(variance(&self.with_pairs)).sqrt()
    }

    /// The estimates of the model's own parameters.
    pub(super) fn interactions(
        &self,
        terms: &[Term],
        level: Level,
    ) -> Vec<(&'static str, Estimate)> {
        let estimate = |(k, term): (usize, &Term)| {
            let mut estimate = Estimate::normal(self.theta[k], self.error(&[(k, 1.0)]), level);
            if term.is_pair() {
                estimate = estimate.map(|value| value.min(0.0));
            }
            (term.parameter(), estimate)
        };
        terms.iter().enumerate().map(estimate).collect()
    }

    /// The scale times a factor, whose logarithm has this value and gradient in θ.
    pub(super) fn tau(
        &self,
        ln_factor: f64,
        gradient: &[(usize, f64)],
        level: Level,
    ) -> Result<Estimate, EstimateError> {
        let with_scale = [gradient, &[(self.theta.len(), 1.0)]].concat();
        let tau = libm::exp(self.ln_scale + ln_factor);
        if !tau.is_normal() {
            return Err(RUNS_OFF);
        }
        Ok(Estimate::log_normal(tau, self.error(&with_scale), level))
    }

    /// `(Σw)²/Σw²`.
    pub(super) fn effective_count(&self) -> f64 {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter().map(|weight| (weight / total).powi(2)).sum::<f64>().recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OWN: [Term; 1] = [Term::own("b", "B", [0.0, 1.0])];

    /// Poisson counts in two cells of unit size, with `z` = 0 in one and 1 in the other.
    fn two_cells(terms: &[Term], zeros: usize, ones: usize) -> Pseudolikelihood<'_> {
        let mut nodes = Nodes::default();
        nodes.push(1.0, [0.0]);
        nodes.push(1.0, [1.0]);
        let datum = |index| DVector::from_element(1, f64::from(index >= zeros));
        let data = (0..zeros + ones).map(datum).collect();
        Pseudolikelihood { terms, data, groups: vec![nodes], pairs: Vec::new() }
    }

    #[test]
    fn two_cells_give_the_log_ratio_of_their_counts_and_its_known_error() {
        let solution = two_cells(&OWN, 40, 10).solve(Stop::never()).unwrap();
        let error = (1.0 / 40.0 + 1.0 / 10.0_f64).sqrt();
        let near = SETTLED_GAIN.sqrt();
        assert!((solution.theta[0] - 0.25f64.ln()).abs() < near * error);
        assert!((solution.error(&[(0, 1.0)]) / error - 1.0).abs() < near);
        // τ is the count where z = 0, whose logarithm has variance 1/40.
        assert!((solution.ln_scale.exp() / 40.0 - 1.0).abs() < near);
        assert!((solution.error(&[(1, 1.0)]) * 40f64.sqrt() - 1.0).abs() < near);
        assert!((solution.effective_count() - 50.0).abs() < 1e-9);
    }

    #[test]
    fn attraction_is_held_at_zero() {
        let solution = two_cells(&[Term::pair("a", "N")], 10, 40).solve(Stop::never()).unwrap();
        assert_eq!(solution.theta[0], 0.0);
        assert_eq!(solution.held_at_zero, ["a"]);
        assert!((solution.ln_scale.exp() - 25.0).abs() < 1e-9);
    }

    #[test]
    fn an_empty_cell_leaves_no_finite_estimate() {
        let refusal = |zeros, ones| two_cells(&OWN, zeros, ones).solve(Stop::never()).err();
        let zero = EstimateError::ZeroStatistic { statistic: "B", parameter: "b" };
        assert_eq!(refusal(10, 0), Some(zero));
        assert_eq!(refusal(0, 10), Some(RUNS_OFF));
    }

    #[test]
    fn a_pair_adds_its_term_both_ways_round() {
        let mut objective = two_cells(&OWN, 40, 10);
        objective.pairs.push(Pair { first: 48, second: 49, shared: DVector::from_element(1, 1.0) });
        let solution = objective.solve(Stop::never()).unwrap();
        // The mean of z is 0.2, so I = 50·0.2·0.8, h − δ = −0.2 and exp(−θ) − 1 = 3.
        let variance = (8.0 + 2.0 * (0.04 * 3.0 + 1.0)) / 64.0;
        assert!((solution.error(&[(0, 1.0)]).powi(2) / variance - 1.0).abs() < 1e-3);
    }

    #[test]
    fn newtons_method_can_be_stopped() {
        let stop = Stop::new();
        stop.request();
        assert!(matches!(two_cells(&OWN, 40, 10).solve(&stop), Err(EstimateError::Stopped(_))));
    }
}
