use segproc_geom::GeomError;

use super::Npmle;
use super::problem::{Beyond, Problem};
use crate::lengths::table::Row;
use crate::lengths::{Exposure, LengthSample};
use crate::{EstimateError, StepCdf};

/// Van Zwet's estimator for windows that are not convex, with extra censoring at a length `τ`.
///
/// It maximises the same likelihood as the [`Npmle`], with atoms only at the whole lengths below `τ`
/// and at `τ`. Of a fragment at least `τ` long, it keeps only that fact.
#[derive(Clone, Debug)]
pub struct VanZwet {
    solution: Npmle,
    cdf: StepCdf,
}

impl<const D: usize> LengthSample<'_, D> {
    /// Van Zwet's estimator, censored at `tau`.
    ///
    /// ```
    #[doc = three_traces!()]
    /// // Censoring beyond the longest fragment loses nothing.
    /// let estimate = sample.van_zwet(Exposure::Axes, 5.0)?;
    /// let npmle = sample.likelihood(Exposure::Axes)?.npmle()?;
    /// assert!((estimate.cdf().at(3.0) - npmle.cdf().at(3.0)).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless `tau` is finite and above the cut-off, and as [`Self::likelihood`] and
    /// [`npmle`](crate::lengths::LengthLikelihood::npmle) do.
    pub fn van_zwet(&self, exposure: Exposure, tau: f64) -> Result<VanZwet, EstimateError> {
        GeomError::require(
            "the censoring length",
            "above the minimum length",
            tau,
            tau > self.min_length,
        )?;
        let likelihood = self.likelihood(exposure)?;
        let below =
            likelihood.rows.partition_point(|row| row.x + self.min_length < tau - self.resolution);
        let (short, long) = likelihood.rows.split_at(below);
        let beyond = self.past_censoring(long.iter().map(Row::total).sum(), tau, exposure)?;
        let mut rows: Vec<Row> =
            short.iter().map(|row| Row { atom: row.counts.whole > 0.0, ..*row }).collect();
        rows.push(Row::empty_atom(tau - self.min_length));
        let kappa = likelihood.kappa() / likelihood.size();
        let problem =
            Problem { rows, kappa, exposures: Vec::new(), beyond, stop: self.stop.clone() };
        let solution = likelihood.solve(problem, None)?;
        let steps = solution.cdf.steps().filter(|(t, _)| *t < tau - self.resolution);
        let cdf = StepCdf::from_steps(steps, self.resolution);
        Ok(VanZwet { solution, cdf })
    }

    /// The term `count·ln(A_τ·m_τ + κ_τ·h)` of the fragments that are at least `tau` long.
    fn past_censoring(
        &self,
        count: f64,
        tau: f64,
        exposure: Exposure,
    ) -> Result<Beyond, EstimateError> {
        if count == 0.0 {
            return Ok(Beyond::default());
        }
        let room = self.room_above(tau, exposure, self.totals().mean_excess())?;
        // Only the ratio matters. With no room for τ, only the endless part explains the count.
        let ratio = room.kappa / room.size;
        Ok(if ratio.is_finite() {
            Beyond { count, atom_weight: 1.0, endless_weight: ratio }
        } else {
            Beyond { count, atom_weight: 0.0, endless_weight: 1.0 }
        })
    }
}

impl VanZwet {
    /// The distribution function below `τ`. It keeps its last value from there on.
    pub fn cdf(&self) -> &StepCdf {
        &self.cdf
    }

    /// The mean length, which is identified although the tail is not.
    pub fn mean(&self) -> f64 {
        self.solution.mean()
    }

    /// The tail masses `[G, H]`: the shares of the fragments that are due to the atom at `τ` and to
    /// the endless part.
    pub fn tail_masses(&self) -> [f64; 2] {
        let Npmle { problem, masses, .. } = &self.solution;
        [problem.rows.len() - 1, problem.rows.len()]
            .map(|j| masses[j] * problem.exposure(j) / problem.count())
    }

    /// Segments per unit area or volume.
    pub fn intensity(&self) -> f64 {
        self.solution.intensity()
    }

    /// As [`Npmle::certificate`].
    pub fn certificate(&self) -> f64 {
        self.solution.certificate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::fixtures::along_x;

    /// `ℓ = ln m₂ + 2 ln(70·m_τ + 10·h) − 120·m₂ − 130·m_τ − 10·h` peaks at `(1/120, 0, 1/5)`.
    #[test]
    fn the_fragments_beyond_tau_go_to_the_part_that_explains_them_best() {
        let seen = along_x(&[[1.0, 3.0], [4.0, 8.0], [6.5, 12.0]]);
        let estimate = LengthSample::new(&seen).unwrap().van_zwet(Exposure::Axes, 3.0).unwrap();
        let [at_tau, endless] = estimate.tail_masses();
        assert!(at_tau < 1e-6 && (endless - 2.0 / 3.0).abs() < 1e-6);
        assert!((estimate.mean() / (2.0 + 120.0 / 5.0) - 1.0).abs() < 1e-6);
    }
}
