//! Plain Newton steps on the masses that are positive, which end a run of [`super::icm`].
//!
//! ICM soon finds which masses are zero, and then gains less than a digit in each round. Newton's
//! method cannot revive a mass, but doubles the digits in each step.

use super::problem::{Masses, Pass, Problem};
use super::riccati::System;

/// Counts are at least 1, which makes `−ℓ` self-concordant. So a full step whose decrement `δmᵀHδm` is
/// below 0.68² cannot lower `ℓ` (Nesterov 2004, section 4.1), and needs no line search.
const SAFE_DECREMENT: f64 = 0.4;

/// The space that the steps work in.
#[derive(Default)]
pub(super) struct Polish {
    system: System,
    duals: Vec<f64>,
    residual: Vec<f64>,
    step: Vec<f64>,
}

impl Polish {
    /// Takes a step if that is safe, and says whether it did. `pass` is at `masses`, whose certificate
    /// is given.
    pub(super) fn step(
        &mut self,
        problem: &Problem,
        masses: &mut Masses,
        pass: &Pass,
        certificate: f64,
    ) -> bool {
        self.duals.clear();
        self.residual.clear();
        for (j, &mass) in masses.iter().enumerate() {
            let exposure = problem.exposure(j);
            let residual = pass.gradient[j] - exposure;
            if mass == 0.0 && problem.is_free(j) && residual > exposure * certificate / 2.0 {
                return false;
            }
            // Any positive dual holds a mass of zero where it is.
            self.duals.push(if mass > 0.0 { problem.whole(j) / mass } else { 1.0 });
            self.residual.push(residual);
        }
        self.step.resize(masses.len(), 0.0);
        self.system.factor(problem, masses, &self.duals, pass);
        self.system.solve(problem, [&self.residual], [&mut self.step]);

        let decrement: f64 = self.residual.iter().zip(&self.step).map(|(r, step)| r * step).sum();
        let stays_feasible = masses.iter().zip(&self.step).all(|(mass, step)| mass + step >= 0.0);
        let is_safe = stays_feasible && (0.0..=SAFE_DECREMENT).contains(&decrement);
        if is_safe {
            masses.iter_mut().zip(&self.step).for_each(|(mass, step)| *mass += step);
        }
        is_safe
    }
}

#[cfg(test)]
mod tests {
    use super::super::icm;
    use super::*;

    #[test]
    fn a_step_near_the_maximum_squares_the_error() {
        let problem = Problem::example();
        let mut masses = problem.start();
        icm::maximise(&problem, &mut masses, 10_000);
        let mut pass = Pass::default();
        let mut certify = |masses: &mut Masses| {
            problem.rescale(masses, problem.count());
            problem.differentiate(masses, &mut pass);
            (problem.certificate(&pass), std::mem::take(&mut pass))
        };
        *masses.iter_mut().find(|mass| **mass > 0.0).unwrap() *= 0.999;
        let (before, at_masses) = certify(&mut masses);
        assert!(before > 1e-4);
        assert!(Polish::default().step(&problem, &mut masses, &at_masses, before));
        assert!(certify(&mut masses).0 < 10.0 * before * before);
    }
}
