//! The iterative convex minorant algorithm, alternated with EM steps.
//!
//! EM alone needs thousands of passes and never revives a mass that is zero. ICM takes a diagonal
//! Newton step in the survival function, which moves mass far along the axis at once. The notation
//! is that of [`super::problem`].
//!
//! # The ICM step
//!
//! Number the atoms by `k`, and take `sₖ = S(xₖ)` as the unknowns, so that `mₖ = sₖ − sₖ₊₁`. Raising
//! `sₖ` alone moves mass from atom `k − 1` to atom `k`. That raises `S(y)` for `y` in `(xₖ₋₁, xₖ]`,
//! and `T(y)` at the rate `aₖ(y) = (xₖ − max(y, xₖ₋₁))₊`. With `r = g − e`,
//!
//! ```text
//!  ∂ℓ/∂sₖ   = rₖ − rₖ₋₁
//! −∂²ℓ/∂sₖ² = dₖ = n₀ₖ/mₖ² + n₀ₖ₋₁/mₖ₋₁² + Σ_{xₖ₋₁<y≤xₖ} n₁/S² + Σ_y n₂ aₖ(y)²/T²
//! ```
//!
//! Without the mixed derivatives, the quadratic model of `ℓ` at `s′` is a constant less
//! `½ Σ dₖ(s′ₖ − sₖ − (rₖ − rₖ₋₁)/dₖ)²`. Masses are not negative just when `s′` is non-increasing and
//! not negative. So the model's maximum is a weighted isotonic regression, clamped at 0. The
//! endless part takes a Newton step of its own. The model may overshoot, so a line search follows.
//!
//! # The EM step
//!
//! `mⱼgⱼ` is the expected number of the fragments that are due to mass `j`, and `eⱼ` the number that
//! a unit of it gives. So `mⱼ ← mⱼgⱼ/eⱼ`, which never lowers `ℓ`.

use super::polish::Polish;
use super::problem::{Masses, Pass, Problem, Tail, ratio};

/// The certificate at which to stop. At 10⁻⁴, EM's curve can still be 0.04 off.
pub(super) const TARGET: f64 = 1e-9;

/// A relative fall in `ℓ` that may be rounding. Near the maximum, true gains are smaller than that.
const ROUNDING: f64 = 1e-13;

/// A tuning choice: a millionth of the ICM step is not worth taking, and the round is left to EM.
const MOST_HALVINGS: i32 = 20;

/// Above this certificate a Newton step is seldom safe, and is not tried. It is a tuning choice.
const NEAR: f64 = 0.1;

/// Improves `masses` until the certificate is at most [`TARGET`], `rounds` are used up or a stop
/// is requested, and returns the certificate.
pub(super) fn maximise(problem: &Problem, masses: &mut Masses, rounds: usize) -> f64 {
    let count = problem.count();
    let mut pass = Pass::default();
    let mut target = Masses::new();
    let mut trial = Masses::new();
    let mut polish = Polish::default();
    problem.rescale(masses, count);
    for round in 0.. {
        problem.differentiate(masses, &mut pass);
        let certificate = problem.certificate(&pass);
        if certificate <= TARGET || round == rounds || problem.stop.is_requested() {
            return certificate;
        }
        if certificate <= NEAR && polish.step(problem, masses, &pass, certificate) {
            problem.rescale(masses, count);
            continue;
        }
        convex_minorant(problem, masses, &pass, &mut target);
        if line_search(problem, count, masses, &target, &mut trial) {
            std::mem::swap(masses, &mut trial);
            problem.differentiate(masses, &mut pass);
        }
        em_step(problem, masses, &pass);
    }
    f64::INFINITY
}

/// Halves the move from `masses` to `target` until `ℓ` does not fall, and says whether it found
/// such a point. That is left in `trial`.
fn line_search(
    problem: &Problem,
    count: f64,
    masses: &Masses,
    target: &Masses,
    trial: &mut Masses,
) -> bool {
    let current = problem.log_likelihood(masses);
    let floor = current - ROUNDING * (current.abs() + count);
    (0..MOST_HALVINGS).any(|halvings| {
        let share = 0.5f64.powi(halvings);
        trial.clear();
        trial.extend(masses.iter().zip(target).map(|(from, to)| (1.0 - share) * from + share * to));
        problem.rescale(trial, count);
        problem.log_likelihood(trial) >= floor
    })
}

fn em_step(problem: &Problem, masses: &mut Masses, pass: &Pass) {
    for (j, mass) in masses.iter_mut().enumerate().filter(|(_, mass)| **mass > 0.0) {
        *mass *= pass.gradient[j] / problem.exposure(j);
    }
}

/// Sums of `n₂/T²` times `a⁰`, `a¹` and `a²` over the rows passed, where `a` is how far each lies
/// below the current row, but no farther than the last atom does.
#[derive(Default)]
struct Moments {
    zeroth: f64,
    first: f64,
    second: f64,
}

impl Moments {
    /// Adds `gap` to every `a`.
    #[inline]
    fn advance(&mut self, gap: f64) {
        self.second += gap * (2.0 * self.first + gap * self.zeroth);
        self.first += gap * self.zeroth;
    }
}

/// A stretch of atoms that share one value of the survival function.
struct Block {
    value: f64,
    weight: f64,
    last_row: usize,
}

/// Appends `block`, pooling adjacent violators so that the survival function does not rise.
#[inline]
fn pool(blocks: &mut Vec<Block>, mut block: Block) {
    while let Some(earlier) = blocks.pop_if(|earlier| earlier.value <= block.value) {
        block.weight += earlier.weight;
        block.value += (earlier.value - block.value) * earlier.weight / block.weight;
    }
    blocks.push(block);
}

/// Puts in `target` the masses that maximise the likelihood's diagonal quadratic model in `S`.
fn convex_minorant(problem: &Problem, masses: &Masses, pass: &Pass, target: &mut Masses) {
    let endless = problem.rows.len();
    let beyond = ratio(problem.beyond.count, problem.beyond_rate(masses).powi(2));
    let mut blocks: Vec<Block> = Vec::with_capacity(endless);
    let mut moments = Moments::default();
    let mut below = 0.0;
    let mut last_residual = 0.0;
    // dₖ, gathered on the way from one atom to the next.
    let mut weight = 0.0;
    for (j, row) in problem.rows.iter().enumerate() {
        let Tail { survivors, excess } = pass.tails[j];
        moments.advance(row.x - below);
        below = row.x;
        moments.zeroth += ratio(row.counts.cut_twice, excess * excess);
        weight += ratio(row.counts.cut_once, survivors * survivors);
        if !row.atom {
            continue;
        }
        let from_whole = ratio(row.counts.whole, masses[j] * masses[j]);
        let from_beyond =
            if j + 1 == endless { beyond * problem.beyond.atom_weight.powi(2) } else { 0.0 };
        weight += from_whole + moments.second + from_beyond;
        let residual = pass.gradient[j] - problem.exposure(j);
        let value = survivors + (residual - last_residual) / weight;
        pool(&mut blocks, Block { value, weight, last_row: j });

        last_residual = residual;
        weight = from_whole;
        moments = Moments { first: 0.0, second: 0.0, ..moments };
    }

    // The masses are the falls of the fitted survival function.
    target.clear();
    target.resize(endless + 1, 0.0);
    let mut above = 0.0;
    for block in blocks.iter().rev().filter(|block| block.value > 0.0) {
        target[block.last_row] = block.value - above;
        above = block.value;
    }
    let curvature = moments.zeroth + beyond * problem.beyond.endless_weight.powi(2);
    if curvature > 0.0 {
        let slope = pass.gradient[endless] - problem.kappa;
        target[endless] = (masses[endless] + slope / curvature).max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_is_pooled_into_its_weighted_mean() {
        let mut blocks = Vec::new();
        for (last_row, (value, weight)) in
            [(9.0, 1.0), (3.0, 1.0), (2.0, 1.0), (5.5, 2.0)].into_iter().enumerate()
        {
            pool(&mut blocks, Block { value, weight, last_row });
        }
        assert_eq!(blocks.iter().map(|block| block.last_row).collect::<Vec<_>>(), [0, 3]);
        assert!((blocks[1].value - (3.0 + 2.0 + 2.0 * 5.5) / 4.0).abs() < 1e-12);
    }

    #[test]
    fn a_stop_ends_the_rounds() {
        let problem = Problem::example();
        assert!(maximise(&problem, &mut problem.start(), 10_000) <= TARGET);
        problem.stop.request();
        assert!(maximise(&problem, &mut problem.start(), 10_000) > TARGET);
    }
}
