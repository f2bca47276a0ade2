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
        let mut beyond = Beyond {
            count: likelihood.rows[below..].iter().map(Row::total).sum(),
            weights: [0.0; 2],
        };
        if beyond.count > 0.0 {
            let [length, ends, _] = self.totals();
            let room = self.room_above(tau, exposure, 2.0 * length / ends)?;
            // Only the ratio matters. With no room for τ, only the endless part explains the count.
            let ratio = room.kappa / room.size;
            beyond.weights = if ratio.is_finite() { [1.0, ratio] } else { [0.0, 1.0] };
        }
        let rows =
            likelihood.rows[..below].iter().map(|row| Row { atom: row.counts[0] > 0.0, ..*row });
        let rows = rows.chain([Row::empty_atom(tau - self.min_length)]).collect();
        let solution = likelihood.solve(
            Problem {
                rows,
                kappa: likelihood.kappa() / likelihood.size(),
                beyond,
                stop: self.stop.clone(),
            },
            None,
        )?;
        let cdf = StepCdf::from_steps(
            solution.cdf.steps().filter(|(t, _)| *t < tau - self.resolution),
            self.resolution,
        );
        Ok(VanZwet { solution, cdf })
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
