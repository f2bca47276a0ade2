//! Solves the system `H δm = r` of [`super::newton`] in linear time, although `H` is dense.
//!
//! The solution minimises
//!
//! ```text
//! Σⱼ ½(dⱼ δmⱼ² + n₁ⱼ δSⱼ²/Sⱼ² + n₂ⱼ δTⱼ²/Tⱼ²) − rⱼ δmⱼ        dⱼ = zⱼ/mⱼ
//! ```
//!
//! and the rows are linked only through two states:
//!
//! ```text
//! δSⱼ = δSⱼ₊₁ + δmⱼ        δTⱼ₋₁ = δTⱼ + (xⱼ − xⱼ₋₁) δSⱼ
//! ```
//!
//! So once the masses below row `j` are minimised out, the terms at or below it are a quadratic
//!
//! ```text
//! ½(ss δSⱼ² + 2 st δSⱼ δTⱼ + tt δTⱼ²) − pull_s δSⱼ − pull_t δTⱼ
//! ```
//!
//! Adding the terms in `δmⱼ` and setting the derivative to zero gives
//!
//! ```text
//! δmⱼ = (rⱼ + pull_s − ss δSⱼ₊₁ − st δTⱼ)/(dⱼ + ss)
//! ```
//!
//! which leaves a quadratic of the same form for the next row: a Riccati recursion. At the top,
//! `δS = 0` and `δT = δh`. That fixes `δh`, and a sweep back down gives every `δmⱼ`.

use super::problem::{Masses, Pass, Problem, Tail, ratio};

/// `H`, eliminated from the bottom row up.
#[derive(Default)]
pub(super) struct System {
    /// Laid out as [`Masses`].
    gains: Vec<Gain>,
}

/// How the step of one mass answers what acts on it. All are 0 for a mass that is held at 0.
#[derive(Clone, Copy, Default)]
struct Gain {
    /// `1/(d + ss)`.
    to_pull: f64,
    /// `ss/(d + ss)`.
    to_survivors: f64,
    /// `st/(d + ss)`.
    to_excess: f64,
}

impl System {
    /// The part of the recursion that does not depend on the right side.
    pub(super) fn factor(
        &mut self,
        problem: &Problem,
        masses: &Masses,
        duals: &[f64],
        pass: &Pass,
    ) {
        let endless = problem.rows.len();
        self.gains.clear();
        let mut ss = 0.0;
        let mut st = 0.0;
        let mut tt = 0.0;
        let mut below = 0.0;
        for (j, row) in problem.rows.iter().enumerate() {
            // Carry the quadratic up to this row, and add the row's cut fragments.
            let Tail { survivors, excess } = pass.tails[j];
            let gap = row.x - below;
            below = row.x;
            ss += gap * (2.0 * st + gap * tt) + ratio(row.counts.cut_once, survivors * survivors);
            st += gap * tt;
            tt += ratio(row.counts.cut_twice, excess * excess);
            if j + 1 == endless {
                let beyond = problem.beyond;
                let curvature = ratio(beyond.count, problem.beyond_rate(masses).powi(2));
                ss += curvature * beyond.atom_weight * beyond.atom_weight;
                st += curvature * beyond.atom_weight * beyond.endless_weight;
                tt += curvature * beyond.endless_weight * beyond.endless_weight;
            }
            if !row.atom {
                self.gains.push(Gain::default());
                continue;
            }
            // Minimise the row's mass out. The pivot d + ss is multiplied by m, which may be tiny.
            let pivot = duals[j] + ss * masses[j];
            let to_pull = masses[j] / pivot;
            let stiffness = duals[j] / pivot;
            self.gains.push(Gain { to_pull, to_survivors: ss * to_pull, to_excess: st * to_pull });
            tt = (tt - st * st * to_pull).max(0.0);
            ss *= stiffness;
            st *= stiffness;
        }
        let to_pull = if problem.is_free(endless) {
            masses[endless] / (duals[endless] + tt * masses[endless])
        } else {
            0.0
        };
        self.gains.push(Gain { to_pull, ..Gain::default() });
    }

    /// Puts `H⁻¹` times each right side in its `steps`. Each row waits on the one before, so two sides
    /// together take hardly longer than one.
    pub(super) fn solve<const N: usize>(
        &self,
        problem: &Problem,
        right_sides: [&[f64]; N],
        steps: [&mut [f64]; N],
    ) {
        let rows = &problem.rows;
        let endless = rows.len();
        let gains = &self.gains[..endless + 1];
        let right_sides = right_sides.map(|side| &side[..endless + 1]);
        let steps = steps.map(|step| &mut step[..endless + 1]);

        // Upwards: each mass's step if nothing above it moved.
        let mut pull_s = [0.0; N];
        let mut pull_t = [0.0; N];
        let mut below = 0.0;
        for (j, (row, gain)) in rows.iter().zip(gains).enumerate() {
            for side in 0..N {
                pull_s[side] += (row.x - below) * pull_t[side];
                let pull = right_sides[side][j] + pull_s[side];
                pull_s[side] -= gain.to_survivors * pull;
                pull_t[side] -= gain.to_excess * pull;
                steps[side][j] = pull * gain.to_pull;
            }
            below = row.x;
        }

        // Downwards: its answer to the δS and δT that the masses above it make.
        let mut survivors = [0.0; N];
        let mut excess = [0.0; N];
        for side in 0..N {
            excess[side] = (right_sides[side][endless] + pull_t[side]) * gains[endless].to_pull;
            steps[side][endless] = excess[side];
        }
        let mut above = 0.0;
        for (j, (row, gain)) in rows.iter().zip(gains).enumerate().rev() {
            for side in 0..N {
                excess[side] += survivors[side] * (above - row.x);
                steps[side][j] -=
                    gain.to_survivors * survivors[side] + gain.to_excess * excess[side];
                survivors[side] += steps[side][j];
            }
            above = row.x;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With `z = n₀/m`, `H` is minus the Hessian, so a small step changes the gradient by `−H δm`.
    #[test]
    fn the_sweep_inverts_the_curvature_of_the_likelihood() {
        const SMALL: f64 = 1e-6;
        let problem = Problem::example();
        let masses = problem.start();
        let duals: Vec<f64> =
            (0..masses.len()).map(|j| ratio(problem.whole(j), masses[j])).collect();
        let pass_at = |masses: &Masses| {
            let mut pass = Pass::default();
            problem.differentiate(masses, &mut pass);
            pass
        };
        let right_side = [0.3, 0.0, -0.5, 0.2, 0.7];
        let mut system = System::default();
        let mut step = [0.0; 5];
        system.factor(&problem, &masses, &duals, &pass_at(&masses));
        system.solve(&problem, [&right_side], [&mut step]);

        let [behind, ahead] = [-SMALL, SMALL]
            .map(|share| pass_at(&masses.iter().zip(&step).map(|(m, d)| m + share * d).collect()));
        assert_eq!(step[1], 0.0, "this row is no atom");
        for j in [0, 2, 3, 4] {
            let fall = (behind.gradient[j] - ahead.gradient[j]) / (2.0 * SMALL);
            assert!((fall - right_side[j]).abs() < 1e-6, "mass {j}: {fall}");
        }
    }
}
