//! The nonparametric likelihood as a concave function of masses, with `A` scaled to 1.

use segproc_geom::Stop;

use crate::lengths::table::{LogSum, Row};

#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub(super) rows: Vec<Row>,
    /// `κ/A`. At 0 nothing is cut, and the endless part is held at 0.
    pub(super) kappa: f64,
    pub(super) beyond: Beyond,
    /// The solvers look at this once in each iteration.
    pub(super) stop: Stop,
}

/// Van Zwet's term for the fragments censored at the last row:
/// `count·ln(weights[0]·m_last + weights[1]·h)`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Beyond {
    pub(super) count: f64,
    pub(super) weights: [f64; 2],
}

/// A value for each row, and a last one for the endless part `h`: the length intensity that lies
/// past the last atom. Rows that are not atoms hold 0.
pub(in crate::lengths) type Masses = Vec<f64>;

/// `S` and `T` at each row, and the derivatives of the logarithmic terms.
#[derive(Debug, Default)]
pub(super) struct Pass {
    pub(super) tails: Vec<[f64; 2]>,
    /// Laid out as [`Masses`].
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
        self.rows.get(j).map_or(self.kappa, |row| 1.0 + self.kappa * row.x)
    }

    /// Whether mass `j` may be positive.
    #[inline]
    pub(super) fn is_free(&self, j: usize) -> bool {
        self.rows.get(j).map_or(self.kappa > 0.0, |row| row.atom)
    }

    /// A point with every free mass positive.
    pub(super) fn start(&self) -> Masses {
        let seen =
            |j: usize| self.rows.get(j).map_or(1.0, |row| (row.counts[0] + row.counts[1]).max(1.0));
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
        self.beyond.weights[0] * masses[last - 1] + self.beyond.weights[1] * masses[last]
    }

    /// Visits each row's `[S, T]` from the top down. Only non-negative terms are added, so nothing cancels.
    #[inline]
    fn descend(&self, masses: &Masses, mut visit: impl FnMut(usize, [f64; 2])) {
        let mut survivors = 0.0;
        let mut excess = masses[self.rows.len()];
        let mut above = 0.0;
        for (j, row) in self.rows.iter().enumerate().rev() {
            excess += survivors * (above - row.x);
            survivors += masses[j];
            above = row.x;
            visit(j, [survivors, excess]);
        }
    }

    pub(super) fn log_likelihood(&self, masses: &Masses) -> f64 {
        let mut sum = LogSum::new();
        self.descend(masses, |j, [survivors, excess]| {
            let [complete, cut_once, cut_twice] = self.rows[j].counts;
            sum.add(complete, masses[j]);
            sum.add(cut_once, survivors);
            sum.add(cut_twice, excess);
        });
        sum.add(self.beyond.count, self.beyond_rate(masses));
        sum.total() - self.expected(masses)
    }

    pub(super) fn differentiate(&self, masses: &Masses, pass: &mut Pass) {
        pass.tails.resize(self.rows.len(), [0.0; 2]);
        self.descend(masses, |j, tails| pass.tails[j] = tails);
        pass.gradient.clear();
        let mut from_cut = 0.0;
        let mut slope = 0.0;
        let mut below = 0.0;
        pass.gradient.extend(self.rows.iter().zip(masses).zip(&pass.tails).map(
            |((row, &mass), &[survivors, excess])| {
                from_cut += slope * (row.x - below) + ratio(row.counts[1], survivors);
                slope += ratio(row.counts[2], excess);
                below = row.x;
                ratio(row.counts[0], mass) + from_cut
            },
        ));
        let from_beyond = ratio(self.beyond.count, self.beyond_rate(masses));
        pass.gradient[self.rows.len() - 1] += from_beyond * self.beyond.weights[0];
        pass.gradient.push(slope + from_beyond * self.beyond.weights[1]);
    }

    /// `ε = max g/e − 1` at a rescaled point. By concavity, `ℓ_max − ℓ ≤ n·ε`.
    pub(super) fn certificate(&self, pass: &Pass) -> f64 {
        let free = pass.gradient.iter().enumerate().filter(|(j, _)| self.is_free(*j));
        free.map(|(j, slope)| slope / self.exposure(j) - 1.0).fold(0.0, f64::max)
    }
}
