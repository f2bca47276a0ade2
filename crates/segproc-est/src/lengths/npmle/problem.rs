//! The nonparametric likelihood as a concave function of masses, with `A` scaled to 1.
//!
//! Row `j` has the length `xⱼ`, the counts `n₀ⱼ, n₁ⱼ, n₂ⱼ` and the mass `mⱼ`; `h` is the endless part.
//!
//! ```text
//! Sⱼ = Σ_{k≥j} mₖ        Tⱼ = h + Σ_{k>j} mₖ(xₖ − xⱼ)        eⱼ = 1 + κxⱼ
//! ℓ  = Σⱼ (n₀ⱼ ln mⱼ + n₁ⱼ ln Sⱼ + n₂ⱼ ln Tⱼ) − Σⱼ eⱼmⱼ − κh
//! ```
//!
//! So `∂ℓ/∂mⱼ = gⱼ − eⱼ` and `∂ℓ/∂h = gₕ − κ`, where
//!
//! ```text
//! gⱼ = n₀ⱼ/mⱼ + Σ_{i≤j} n₁ᵢ/Sᵢ + Σ_{i<j} n₂ᵢ(xⱼ − xᵢ)/Tᵢ        gₕ = Σᵢ n₂ᵢ/Tᵢ
//! ```

use segproc_geom::Stop;

use crate::lengths::table::{LogSum, Row};

#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub(super) rows: Vec<Row>,
    /// `κ/A`. At 0 nothing is cut, and the endless part is held at 0.
    pub(super) kappa: f64,
    /// For a survey, each row's `eⱼ`; otherwise empty.
    pub(super) exposures: Vec<f64>,
    pub(super) beyond: Beyond,
    /// The solvers look at this once in each iteration.
    pub(super) stop: Stop,
}

/// Van Zwet's term for the fragments censored at the last row:
/// `count·ln(atom_weight·m_last + endless_weight·h)`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Beyond {
    pub(super) count: f64,
    pub(super) atom_weight: f64,
    pub(super) endless_weight: f64,
}

/// A value for each row, and a last one for the endless part `h`: the length intensity that lies
/// past the last atom. Rows that are not atoms hold 0.
pub(in crate::lengths) type Masses = Vec<f64>;

/// What lies at or above one row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tail {
    /// `S`.
    pub(super) survivors: f64,
    /// `T`.
    pub(super) excess: f64,
}

/// `S` and `T` at each row, and the derivatives of the logarithmic terms.
#[derive(Debug, Default)]
pub(super) struct Pass {
    pub(super) tails: Vec<Tail>,
    /// `g`, laid out as [`Masses`].
    pub(super) gradient: Vec<f64>,
}

/// `count/value`, where a term that no fragment has is 0 even at `value = 0`.
#[inline]
pub(super) fn ratio(count: f64, value: f64) -> f64 {
    if count > 0.0 { count / value } else { 0.0 }
}

impl Problem {
    pub(super) fn count(&self) -> f64 {
        self.rows.iter().map(Row::total).sum::<f64>() + self.beyond.count
    }

    /// The fragments expected for each unit of mass `j`.
    #[inline]
    pub(super) fn exposure(&self, j: usize) -> f64 {
        let of_one_sample = || self.rows.get(j).map_or(self.kappa, |row| 1.0 + self.kappa * row.x);
        self.exposures.get(j).copied().unwrap_or_else(of_one_sample)
    }

    /// `n₀ⱼ`, which is 0 for the endless part.
    #[inline]
    pub(super) fn whole(&self, j: usize) -> f64 {
        self.rows.get(j).map_or(0.0, |row| row.counts.whole)
    }

    /// Whether mass `j` may be positive.
    #[inline]
    pub(super) fn is_free(&self, j: usize) -> bool {
        self.rows.get(j).map_or(self.kappa > 0.0, |row| row.atom)
    }

    /// Whether a whole fragment has the length of the last atom.
    pub(super) fn is_longest_whole(&self) -> bool {
        self.rows.iter().rfind(|row| row.atom).is_some_and(|row| row.counts.whole > 0.0)
    }

    /// A point with every free mass positive.
    pub(super) fn start(&self) -> Masses {
        let seen = |j: usize| {
            self.rows.get(j).map_or(1.0, |row| (row.counts.whole + row.counts.cut_once).max(1.0))
        };
        (0..=self.rows.len())
            .map(|j| if self.is_free(j) { seen(j) / self.exposure(j) } else { 0.0 })
            .collect()
    }

    /// Scales to the best multiple, at which the expected count of fragments is the one seen.
    pub(super) fn rescale(&self, masses: &mut Masses, count: f64) {
        let factor = count / self.expected(masses);
        masses.iter_mut().for_each(|mass| *mass *= factor);
    }

    fn expected(&self, masses: &Masses) -> f64 {
        masses.iter().enumerate().map(|(j, mass)| mass * self.exposure(j)).sum()
    }

    pub(super) fn beyond_rate(&self, masses: &Masses) -> f64 {
        let last = self.rows.len();
        self.beyond.atom_weight * masses[last - 1] + self.beyond.endless_weight * masses[last]
    }

    /// Visits each row's tail from the top down. Only non-negative terms are added, so nothing cancels.
    #[inline]
    fn descend(&self, masses: &Masses, mut visit: impl FnMut(usize, Tail)) {
        let mut survivors = 0.0;
        let mut excess = masses[self.rows.len()];
        let mut above = 0.0;
        for (j, row) in self.rows.iter().enumerate().rev() {
            excess += survivors * (above - row.x);
            survivors += masses[j];
            above = row.x;
            visit(j, Tail { survivors, excess });
        }
    }

    pub(super) fn log_likelihood(&self, masses: &Masses) -> f64 {
        let mut sum = LogSum::new();
        self.descend(masses, |j, Tail { survivors, excess }| {
            let counts = self.rows[j].counts;
            sum.add(counts.whole, masses[j]);
            sum.add(counts.cut_once, survivors);
            sum.add(counts.cut_twice, excess);
        });
        sum.add(self.beyond.count, self.beyond_rate(masses));
        sum.total() - self.expected(masses)
    }

    pub(super) fn differentiate(&self, masses: &Masses, pass: &mut Pass) {
        pass.tails.resize(self.rows.len(), Tail::default());
        self.descend(masses, |j, tails| pass.tails[j] = tails);
        pass.gradient.clear();
        // The two sums in gⱼ, and Σ n₂/T, the rate at which the second grows with x.
        let mut from_cut = 0.0;
        let mut slope = 0.0;
        let mut below = 0.0;
        pass.gradient.extend(self.rows.iter().zip(masses).zip(&pass.tails).map(
            |((row, &mass), &Tail { survivors, excess })| {
                from_cut += slope * (row.x - below) + ratio(row.counts.cut_once, survivors);
                slope += ratio(row.counts.cut_twice, excess);
                below = row.x;
                ratio(row.counts.whole, mass) + from_cut
            },
        ));
        let from_beyond = ratio(self.beyond.count, self.beyond_rate(masses));
        pass.gradient[self.rows.len() - 1] += from_beyond * self.beyond.atom_weight;
        pass.gradient.push(slope + from_beyond * self.beyond.endless_weight);
    }

    /// `ε = max g/e − 1` at a rescaled point. By concavity, `ℓ_max − ℓ ≤ n·ε`.
    pub(super) fn certificate(&self, pass: &Pass) -> f64 {
        let free = pass.gradient.iter().enumerate().filter(|(j, _)| self.is_free(*j));
        free.map(|(j, slope)| slope / self.exposure(j) - 1.0).fold(0.0, f64::max)
    }
}

#[cfg(test)]
impl Problem {
    /// A problem with every kind of term and of row.
    pub(super) fn example() -> Self {
        use crate::lengths::table::Counts;
        let row = |x, counts: [f64; 3]| Row::new(x, Counts::by_cut_ends(|ends| counts[ends]));
        Self {
            exposures: Vec::new(),
            rows: vec![
                row(0.5, [2.0, 0.0, 1.0]),
                row(1.0, [0.0, 0.0, 2.0]),
                row(1.7, [0.0, 3.0, 0.0]),
                row(3.0, [1.0, 1.0, 1.0]),
            ],
            kappa: 0.4,
            beyond: Beyond { count: 2.0, atom_weight: 0.9, endless_weight: 0.3 },
            stop: Stop::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_likelihood() {
        const STEP: f64 = 1e-5;
        let problem = Problem::example();
        let masses = problem.start();
        let mut pass = Pass::default();
        problem.differentiate(&masses, &mut pass);
        for j in 0..masses.len() {
            let moved_by = |step: f64| {
                let mut moved = masses.clone();
                moved[j] += step;
                problem.log_likelihood(&moved)
            };
            let slope = (moved_by(STEP) - moved_by(-STEP)) / (2.0 * STEP);
            assert!((pass.gradient[j] - problem.exposure(j) - slope).abs() < 1e-6, "mass {j}");
        }
    }
}
