//! A primal–dual interior-point solver, for the likelihood with or without a constraint `b·m = 0`.
//!
//! Its step count hardly grows with the sample, unlike ICM's. The notation is that of
//! [`super::problem`], and `m` includes `h`.
//!
//! # The Newton step
//!
//! A whole fragment's `n₀ⱼ ln mⱼ` keeps its mass off zero. Each other free mass gets a barrier
//! `μ ln mⱼ`. So all have a term `wⱼ ln mⱼ`, and a dual variable `zⱼ` stands for its slope `wⱼ/mⱼ`.
//! With the multiplier `η`, the maximum satisfies
//!
//! ```text
//! rⱼ = gⱼ + (μ/mⱼ if barred) − eⱼ − ηbⱼ = 0        mⱼzⱼ = wⱼ        b·m = 0
//! ```
//!
//! Linearising these gives
//!
//! ```text
//! H δm + b δη = r        δzⱼ = (wⱼ − zⱼ δmⱼ)/mⱼ − zⱼ        b·(m + δm) = 0
//! ```
//!
//! where `H` is `diag(z/m)` plus the curvature of the cut fragments' terms. With `Hu = r` and
//! `Hv = b`, both solved by [`System`], `δη = (b·u + b·m)/(b·v)` and `δm = u − δη·v`.
//!
//! The barrier costs at most `μ` of log likelihood for each barred mass, so `μ` is lowered to the
//! allowed gap over their number. The decrement `δmᵀHδm` is twice the gain that is still expected.

use segproc_sim::dense::dot;

use super::problem::{Masses, Pass, Problem};
use super::riccati::System;

// The constants are tuning choices. They set the number of steps, and not the maximum.

/// The first `μ`: a twentieth of a fragment, so that the data outweigh it from the start.
const FIRST_BARRIER: f64 = 0.05;

/// A step must leave this share of each variable, since the linearisation fails near zero.
const KEPT_WHEN_FAR: f64 = 0.1;

/// The same once the decrement is at most 1. Masses that belong at zero may then fall 200-fold.
const KEPT_WHEN_NEAR: f64 = 0.005;

/// After a full step `μ` falls twentyfold, well within what the masses can follow in the next.
const FASTEST_SHRINK: f64 = 0.05;

/// After a blocked step `μ` still aims below the mean of `mz`, so that the solver does not stall.
const SLOWEST_SHRINK: f64 = 0.7;

/// Only a guard against a run that will never converge.
const MOST_STEPS: usize = 300;

/// Maximises to within about `gap` in log likelihood, subject to `Σ constraint·masses = 0` if one
/// is given, and returns the constraint's Lagrange multiplier. `None` if it does not converge.
pub(super) fn maximise(
    problem: &Problem,
    masses: &mut Masses,
    constraint: Option<&[f64]>,
    gap: f64,
) -> Option<f64> {
    let mut solver = Solver::new(problem, constraint, gap);
    solver.start_inside(masses)?;
    for _ in 0..MOST_STEPS {
        problem.stop.check().ok()?;
        let decrement = solver.find_step(masses);
        if !decrement.is_finite() {
            return None;
        }
        let kept = if decrement > 1.0 { KEPT_WHEN_FAR } else { KEPT_WHEN_NEAR };
        let taken = solver.take_step(masses, kept);
        if solver.barrier == solver.least_barrier && decrement <= gap && taken.primal == 1.0 {
            return Some(solver.multiplier);
        }
        solver.lower_barrier(masses, taken);
    }
    None
}

/// All that the iteration holds besides the masses.
struct Solver<'a> {
    problem: &'a Problem,
    /// `b`.
    constraint: Option<&'a [f64]>,
    /// The indices of the masses that may be positive.
    free: Vec<usize>,
    /// Those of them that have no whole fragment.
    barred: Vec<usize>,
    /// `μ`.
    barrier: f64,
    least_barrier: f64,
    /// `z`.
    duals: Vec<f64>,
    /// `η`.
    multiplier: f64,
    /// `r`.
    residual: Vec<f64>,
    /// `δm`.
    step: Vec<f64>,
    /// `δz`.
    dual_step: Vec<f64>,
    /// `v`.
    tilt: Vec<f64>,
    pass: Pass,
    system: System,
}

/// The shares of `δm` and of `δz` that a step takes.
#[derive(Clone, Copy)]
struct Shares {
    primal: f64,
    dual: f64,
}

impl<'a> Solver<'a> {
    fn new(problem: &'a Problem, constraint: Option<&'a [f64]>, gap: f64) -> Self {
        let size = problem.rows.len() + 1;
        let free: Vec<usize> = (0..size).filter(|j| problem.is_free(*j)).collect();
        let barred: Vec<usize> =
            free.iter().copied().filter(|j| problem.whole(*j) == 0.0).collect();
        let least_barrier = gap / barred.len().max(1) as f64;
        Self {
            problem,
            constraint,
            free,
            barred,
            barrier: least_barrier.max(FIRST_BARRIER),
            least_barrier,
            duals: vec![0.0; size],
            multiplier: 0.0,
            residual: vec![0.0; size],
            step: vec![0.0; size],
            dual_step: vec![0.0; size],
            tilt: vec![0.0; if constraint.is_some() { size } else { 0 }],
            pass: Pass::default(),
            system: System::default(),
        }
    }

    /// `wⱼ`. A count is 0 or at least 1, and the barrier lies between.
    #[inline]
    fn weight(&self, j: usize) -> f64 {
        self.problem.whole(j).max(self.barrier)
    }

    /// Moves to a point with `m > 0`, `b·m = 0` and `mz = w`. `None` if the constraint allows none.
    fn start_inside(&mut self, masses: &mut Masses) -> Option<()> {
        for &j in &self.barred {
            masses[j] = masses[j].max(self.barrier / self.problem.exposure(j));
        }
        if let Some(constraint) = self.constraint {
            balance(masses, constraint)?;
        }
        self.problem.rescale(masses, self.problem.count());
        for &j in &self.free {
            self.duals[j] = self.weight(j) / masses[j];
        }
        Some(())
    }

    /// Finds `δm`, adds `δη` to the multiplier, and returns the decrement.
    fn find_step(&mut self, masses: &Masses) -> f64 {
        let problem = self.problem;
        problem.differentiate(masses, &mut self.pass);
        for &j in &self.free {
            let from_barrier = if problem.whole(j) == 0.0 { self.barrier / masses[j] } else { 0.0 };
            let from_constraint = self.constraint.map_or(0.0, |b| self.multiplier * b[j]);
            self.residual[j] =
                self.pass.gradient[j] + from_barrier - problem.exposure(j) - from_constraint;
        }
        self.system.factor(problem, masses, &self.duals, &self.pass);
        let Some(b) = self.constraint else {
            self.system.solve(problem, [&self.residual], [&mut self.step]);
            return dot(&self.residual, &self.step);
        };

        self.system.solve(problem, [&self.residual, b], [&mut self.step, &mut self.tilt]);
        let multiplier_step = (dot(b, &self.step) + dot(b, masses)) / dot(b, &self.tilt);
        for (step, tilt) in self.step.iter_mut().zip(&self.tilt) {
            *step -= multiplier_step * tilt;
        }
        self.multiplier += multiplier_step;
        dot(&self.residual, &self.step) - multiplier_step * dot(b, &self.step)
    }

    /// Takes as much of `δm` and of `δz` as leaves the share `kept` of every variable.
    fn take_step(&mut self, masses: &mut Masses, kept: f64) -> Shares {
        // The steepest relative falls. Plain comparisons are quicker here than `f64::min`.
        let mut steepest = Shares { primal: 0.0, dual: 0.0 };
        let least = |least: f64, change: f64| if change < least { change } else { least };
        for &j in &self.free {
            let change = self.step[j] / masses[j];
            self.dual_step[j] = self.weight(j) / masses[j] - self.duals[j] * (1.0 + change);
            steepest.primal = least(steepest.primal, change);
            steepest.dual = least(steepest.dual, self.dual_step[j] / self.duals[j]);
        }
        let shares = Shares {
            primal: safe_share(steepest.primal, kept),
            dual: safe_share(steepest.dual, kept),
        };
        for &j in &self.free {
            self.duals[j] += shares.dual * self.dual_step[j];
            masses[j] += shares.primal * self.step[j];
        }
        shares
    }

    /// Sets `μ` below the barrier that the point now fits, the more so the fuller the step was.
    fn lower_barrier(&mut self, masses: &Masses, taken: Shares) {
        let products = self.barred.iter().map(|&j| masses[j] * self.duals[j]);
        let mean_product = products.sum::<f64>() / self.barred.len().max(1) as f64;
        let shrink = (1.0 - taken.primal.min(taken.dual)).clamp(FASTEST_SHRINK, SLOWEST_SHRINK);
        self.barrier = (shrink * mean_product).clamp(self.least_barrier, self.barrier);
    }
}

/// The greatest share of a step, up to 1, after which no variable is below `kept` times its value.
fn safe_share(steepest: f64, kept: f64) -> f64 {
    let allowed = kept - 1.0;
    if steepest < allowed { allowed / steepest } else { 1.0 }
}

/// Meets the constraint by scaling the masses on its positive side.
fn balance(masses: &mut Masses, constraint: &[f64]) -> Option<()> {
    let side = |sign: f64| -> f64 {
        masses.iter().zip(constraint).map(|(mass, b)| (sign * mass * b).max(0.0)).sum()
    };
    let factor = side(-1.0) / side(1.0);
    for (mass, _) in masses.iter_mut().zip(constraint).filter(|(_, b)| **b > 0.0) {
        *mass *= factor;
    }
    (factor > 0.0 && factor.is_finite()).then_some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constrained_maximum_meets_the_kuhn_tucker_conditions() {
        let problem = Problem::example();
        let constraint = [0.8, 0.8, -0.2, -0.2, 0.0];
        let mut masses = problem.start();
        let multiplier = maximise(&problem, &mut masses, Some(&constraint), 1e-10).unwrap();
        assert!(dot(&constraint, &masses).abs() < 1e-12);
        let mut pass = Pass::default();
        problem.differentiate(&masses, &mut pass);
        for j in (0..masses.len()).filter(|j| problem.is_free(*j)) {
            let slope = pass.gradient[j] - problem.exposure(j) - multiplier * constraint[j];
            // A gap of 10⁻¹⁰ in the likelihood leaves slopes of the order of its root.
            assert!(slope < 1e-5 && (slope * masses[j]).abs() < 1e-5, "mass {j}: {slope}");
        }
    }

    #[test]
    fn a_stop_ends_the_iteration() {
        let problem = Problem::example();
        problem.stop.request();
        assert_eq!(maximise(&problem, &mut problem.start(), None, 1e-10), None);
    }
}
