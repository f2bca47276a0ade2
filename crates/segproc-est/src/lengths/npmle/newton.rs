//! A primal–dual interior-point solver, for the likelihood with or without one linear constraint.
//!
//! `S` and `T` follow a two-state recursion along the rows, so a full Newton step is a Riccati sweep
//! in linear time. The step count hardly grows with the sample, unlike ICM's, and the constraint
//! costs one more right-hand side.

use super::problem::{Masses, Pass, Problem, ratio};

/// Maximises to within about `gap` in log likelihood, subject to `Σ constraint·masses = 0` if one
/// is given, and returns the constraint's Lagrange multiplier. `None` if it does not converge.
pub(super) fn maximise(
    problem: &Problem,
    masses: &mut Masses,
    constraint: Option<&[f64]>,
    gap: f64,
) -> Option<f64> {
    let free: Vec<usize> = (0..masses.len()).filter(|j| problem.is_free(*j)).collect();
    // A complete fragment keeps its own mass off zero; the other masses need a barrier.
    let complete = |j: usize| problem.rows.get(j).map_or(0.0, |row| row.counts[0]);
    let barred: Vec<usize> = free.iter().copied().filter(|j| complete(*j) == 0.0).collect();
    let least_barrier = gap / barred.len().max(1) as f64;
    let mut barrier = least_barrier.max(0.05);
    let weight = |j: usize, barrier: f64| complete(j).max(barrier);

    barred.iter().for_each(|&j| masses[j] = masses[j].max(barrier / problem.exposure(j)));
    if let Some(constraint) = constraint {
        balance(masses, constraint)?;
    }
    problem.rescale(masses, problem.count());
    let mut duals = vec![0.0; masses.len()];
    free.iter().for_each(|&j| duals[j] = weight(j, barrier) / masses[j]);

    let mut pass = Pass::default();
    let mut system = System::default();
    let mut residual = vec![0.0; masses.len()];
    let mut step = Vec::new();
    let mut tilt = Vec::new();
    let mut multiplier = 0.0;
    for _ in 0..300 {
        problem.stop.check().ok()?;
        problem.differentiate(masses, &mut pass);
        for &j in &free {
            let pull = if complete(j) == 0.0 { barrier / masses[j] } else { 0.0 };
            residual[j] = pass.gradient[j] + pull
                - problem.exposure(j)
                - constraint.map_or(0.0, |b| multiplier * b[j]);
        }
        system.factor(problem, masses, &duals, &pass);
        system.solve(problem, &residual, &mut step);
        let mut correction = 0.0;
        if let Some(constraint) = constraint {
            system.solve(problem, constraint, &mut tilt);
            correction =
                (dot(constraint, &step) + dot(constraint, masses)) / dot(constraint, &tilt);
            step.iter_mut().zip(&tilt).for_each(|(step, tilt)| *step -= correction * tilt);
            multiplier += correction;
        }
        let decrement =
            dot(&residual, &step) - constraint.map_or(0.0, |b| correction * dot(b, &step));
        if !decrement.is_finite() {
            return None;
        }

        let dual_step =
            |j: usize, dual: f64| (weight(j, barrier) - dual * step[j]) / masses[j] - dual;
        let keep = if decrement > 1.0 { 0.1 } else { 0.005 };
        let share =
            |steepest: f64| if steepest < keep - 1.0 { (keep - 1.0) / steepest } else { 1.0 };
        let primal_share = share(free.iter().map(|&j| step[j] / masses[j]).fold(0.0, f64::min));
        let dual_share =
            share(free.iter().map(|&j| dual_step(j, duals[j]) / duals[j]).fold(0.0, f64::min));
        free.iter().for_each(|&j| duals[j] += dual_share * dual_step(j, duals[j]));
        free.iter().for_each(|&j| masses[j] += primal_share * step[j]);

        if barrier == least_barrier && decrement <= gap && primal_share == 1.0 {
            return Some(multiplier);
        }
        let slackness =
            barred.iter().map(|&j| masses[j] * duals[j]).sum::<f64>() / barred.len().max(1) as f64;
        let shrink = (1.0 - primal_share.min(dual_share)).clamp(0.05, 0.7);
        barrier = (shrink * slackness).clamp(least_barrier, barrier);
    }
    None
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Meets the constraint by scaling the masses on each side of it.
fn balance(masses: &mut Masses, constraint: &[f64]) -> Option<()> {
    let side = |sign: f64| -> f64 {
        masses.iter().zip(constraint).map(|(mass, b)| (sign * mass * b).max(0.0)).sum()
    };
    let factor = side(-1.0) / side(1.0);
    masses
        .iter_mut()
        .zip(constraint)
        .filter(|(_, b)| **b > 0.0)
        .for_each(|(mass, _)| *mass *= factor);
    (factor > 0.0 && factor.is_finite()).then_some(())
}

/// The Newton system, eliminated from the bottom row up.
#[derive(Default)]
struct System {
    /// For each mass, how its step answers the state `[δS, δT]` above it, and its inverse pivot.
    gains: Vec<([f64; 2], f64)>,
}

impl System {
    fn factor(&mut self, problem: &Problem, masses: &Masses, duals: &[f64], pass: &Pass) {
        let endless = problem.rows.len();
        self.gains.clear();
        // The curvature, in [δS, δT] at the current row, of everything at or below it.
        let mut ss = 0.0;
        let mut st = 0.0;
        let mut tt = 0.0;
        let mut below = 0.0;
        for (j, row) in problem.rows.iter().enumerate() {
            let [survivors, excess] = pass.tails[j];
            let gap = row.x - std::mem::replace(&mut below, row.x);
            ss += gap * (2.0 * st + gap * tt) + ratio(row.counts[1], survivors * survivors);
            st += gap * tt;
            tt += ratio(row.counts[2], excess * excess);
            if j + 1 == endless {
                let curvature = ratio(problem.beyond.count, problem.beyond_rate(masses).powi(2));
                let [a, b] = problem.beyond.weights;
                ss += curvature * a * a;
                st += curvature * a * b;
                tt += curvature * b * b;
            }
            if row.atom {
                let inverse = masses[j] / (duals[j] + ss * masses[j]);
                let stiffness = duals[j] / (duals[j] + ss * masses[j]);
                self.gains.push(([ss * inverse, st * inverse], inverse));
                (ss, st, tt) = (ss * stiffness, st * stiffness, (tt - st * st * inverse).max(0.0));
            } else {
                self.gains.push(([0.0; 2], 0.0));
            }
        }
        let inverse = if problem.is_free(endless) {
            masses[endless] / (duals[endless] + tt * masses[endless])
        } else {
            0.0
        };
        self.gains.push(([0.0; 2], inverse));
    }

    fn solve(&self, problem: &Problem, right_side: &[f64], step: &mut Vec<f64>) {
        let rows = &problem.rows;
        step.clear();
        let mut pull_s = 0.0;
        let mut pull_t = 0.0;
        let mut below = 0.0;
        step.extend(rows.iter().zip(&self.gains).zip(right_side).map(
            |((row, &(gain, inverse)), own)| {
                pull_s += (row.x - std::mem::replace(&mut below, row.x)) * pull_t;
                let pull = own + pull_s;
                pull_s -= gain[0] * pull;
                pull_t -= gain[1] * pull;
                pull * inverse
            },
        ));
        step.push((right_side[rows.len()] + pull_t) * self.gains[rows.len()].1);
        let mut survivors = 0.0;
        let mut excess = step[rows.len()];
        let mut above = 0.0;
        for (j, row) in rows.iter().enumerate().rev() {
            excess += survivors * (std::mem::replace(&mut above, row.x) - row.x);
            let (gain, _) = self.gains[j];
            step[j] -= gain[0] * survivors + gain[1] * excess;
            survivors += step[j];
        }
    }
}
