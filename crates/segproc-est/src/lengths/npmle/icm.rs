//! The iterative convex minorant algorithm, alternated with EM steps.
//!
//! EM alone needs thousands of passes and never revives a mass that is zero. ICM takes a diagonal
//! Newton step in the survival function, which moves mass far along the axis at once.

use super::problem::{Masses, Pass, Problem, ratio};

/// The certificate at which to stop. At 10⁻⁴, EM's curve can still be 0.04 off.
pub(super) const TARGET: f64 = 1e-9;

/// Improves `masses` until the certificate is at most [`TARGET`], `rounds` are used up or a stop
/// is requested, and returns the certificate.
pub(super) fn maximise(problem: &Problem, masses: &mut Masses, rounds: usize) -> f64 {
    let count = problem.count();
    let mut pass = Pass::default();
    let mut target = Masses::new();
    let mut trial = Masses::new();
    problem.rescale(masses, count);
    for round in 0.. {
        problem.differentiate(masses, &mut pass);
        let certificate = problem.certificate(&pass);
        if certificate <= TARGET || round == rounds || problem.stop.is_requested() {
            return certificate;
        }
        convex_minorant(problem, masses, &pass, &mut target);
        let current = problem.log_likelihood(masses);
        let floor = current - 1e-13 * (current.abs() + count);
        for halvings in 0..20 {
            let share = 0.5f64.powi(halvings);
            trial.clear();
            trial.extend(
                masses.iter().zip(&target).map(|(from, to)| (1.0 - share) * from + share * to),
            );
            problem.rescale(&mut trial, count);
            if problem.log_likelihood(&trial) >= floor {
                std::mem::swap(masses, &mut trial);
                problem.differentiate(masses, &mut pass);
                break;
            }
        }
        for (j, mass) in masses.iter_mut().enumerate().filter(|(_, mass)| **mass > 0.0) {
            *mass *= pass.gradient[j] / problem.exposure(j);
        }
    }
    f64::INFINITY
}

/// A stretch of atoms that share one value of the survival function.
struct Block {
    value: f64,
    weight: f64,
    last_row: usize,
}

/// Puts in `target` the masses that maximise the likelihood's diagonal quadratic model in `S`.
fn convex_minorant(problem: &Problem, masses: &Masses, pass: &Pass, target: &mut Masses) {
    let endless = problem.rows.len();
    let beyond = ratio(problem.beyond.count, problem.beyond_rate(masses).powi(2));
    let mut blocks: Vec<Block> = Vec::with_capacity(endless);
    // Sums of d⁰, d¹ and d² over T², for the doubly cut fragments so far; d is how far each lies
    // below this row, but no farther than the last atom.
    let mut moments = [0.0; 3];
    let mut below = 0.0;
    let mut last_residual = 0.0;
    let mut weight = 0.0;
    for (j, row) in problem.rows.iter().enumerate() {
        let [survivors, excess] = pass.tails[j];
        let gap = row.x - std::mem::replace(&mut below, row.x);
        moments[2] += gap * (2.0 * moments[1] + gap * moments[0]);
        moments[1] += gap * moments[0];
        moments[0] += ratio(row.counts[2], excess * excess);
        weight += ratio(row.counts[1], survivors * survivors);
        if !row.atom {
            continue;
        }
        let own = ratio(row.counts[0], masses[j] * masses[j]);
        weight += own
            + moments[2]
            + if j + 1 == endless { beyond * problem.beyond.weights[0].powi(2) } else { 0.0 };
        let residual = pass.gradient[j] - problem.exposure(j);
        let mut block =
            Block { value: survivors + (residual - last_residual) / weight, weight, last_row: j };
        // Pool adjacent violators, so that the survival function does not rise.
        while let Some(earlier) = blocks.pop_if(|earlier| earlier.value <= block.value) {
            block.weight += earlier.weight;
            block.value += (earlier.value - block.value) * earlier.weight / block.weight;
        }
        blocks.push(block);
        last_residual = residual;
        weight = own;
        moments = [moments[0], 0.0, 0.0];
    }
    target.clear();
    target.resize(endless + 1, 0.0);
    let mut above = 0.0;
    for block in blocks.iter().rev().filter(|block| block.value > 0.0) {
        target[block.last_row] = block.value - std::mem::replace(&mut above, block.value);
    }
    let curvature = moments[0] + beyond * problem.beyond.weights[1].powi(2);
    if curvature > 0.0 {
        target[endless] =
            (masses[endless] + (pass.gradient[endless] - problem.kappa) / curvature).max(0.0);
    }
}
