//! What needs a linear program.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;

use super::{Counts, Rose, em, is_same};
use crate::EstimateError;

/// Optimises `objective·x` over `x ≥ 0` with `design·x` between the bounds. Rows and columns are
/// scaled to about 1, as the solver's tolerances are absolute.
fn optimise(
    direction: OptimizationDirection,
    objective: &DVector<f64>,
    design: &DMatrix<f64>,
    bounds: &[[f64; 2]],
) -> Result<DVector<f64>, EstimateError> {
    let row_scales: Vec<f64> = design.row_iter().map(|row| row.max()).collect();
    let unit = bounds
        .iter()
        .zip(&row_scales)
        .map(|([_, high], scale)| high / scale)
        .filter(|x| x.is_finite())
        .fold(0.0, f64::max)
        / 1e3;
    let mut problem = Problem::new(direction);
    let variables: Vec<Variable> = objective
        .iter()
        .map(|gain| problem.add_var(gain / objective.max(), (0.0, f64::INFINITY)))
        .collect();
    for ((row, [low, high]), scale) in design.row_iter().zip(bounds).zip(row_scales) {
        let terms: Vec<(Variable, f64)> = variables
            .iter()
            .zip(&row)
            .filter(|(_, entry)| **entry > 0.0)
            .map(|(variable, entry)| (*variable, entry / scale))
            .collect();
        for (comparison, bound, applies) in
            [(ComparisonOp::Ge, low, *low > 0.0), (ComparisonOp::Le, high, high.is_finite())]
        {
            if applies {
                problem.add_constraint(terms.as_slice(), comparison, bound / scale / unit);
            }
        }
    }
    let solution = problem
        .solve()
        .ok()
        .and_then(|outcome| outcome.into_solution().ok())
        .ok_or(EstimateError::NotConverged("a linear program"))?;
    Ok(DVector::from_iterator(
        variables.len(),
        variables.iter().map(|variable| unit * solution.var_value(*variable).max(0.0)),
    ))
}

impl<const D: usize> Counts<D> {
    /// Kiderlen's linear-programming estimate and its objective: the least `Σ(count − μ)` with no `μ`
    /// above its count, parallel probes being pooled.
    ///
    /// Only that minimum is unique, and a vertex of the simplex is a poor rose, so the weights come
    /// from EM on the program's `μ`.
    ///
    /// # Errors
    /// A zero count forbids every direction that crosses its probe, which may leave none.
    pub fn lp(&self) -> Result<(Rose<D>, f64), EstimateError> {
        let first_alike = |probe: usize| {
            (0..probe)
                .find(|other| is_same(self.probes[*other].normal(), self.probes[probe].normal()))
                .unwrap_or(probe)
        };
        let leaders: Vec<usize> = (0..self.probes.len()).map(first_alike).collect();
        let pools: Vec<usize> =
            (0..leaders.len()).filter(|probe| leaders.contains(probe)).collect();
        let pooling = DMatrix::from_fn(pools.len(), leaders.len(), |pool, probe| {
            f64::from(leaders[probe] == pools[pool])
        });
        let design = &pooling * &self.design;
        let counts = &pooling * &self.counts;

        let bounds: Vec<[f64; 2]> = counts.iter().map(|count| [0.0, *count]).collect();
        let means = &design
            * optimise(OptimizationDirection::Maximize, &design.row_sum_tr(), &design, &bounds)?;
        if means.sum() <= 1e-9 * counts.sum() {
            return Err(EstimateError::NoFiniteEstimate(
                "the zero counts forbid every direction in the linear program; use the EM estimate",
            ));
        }
        let (intensities, converged) = em::maximise(&design, &means, 1e-6, Stop::never());
        Ok((self.rose(&intensities, converged), (counts.sum() - means.sum()).max(0.0)))
    }

    /// The least and the greatest length intensity among the roses on the support that fit as `rose`
    /// does: with the same total and the same `μ` on every probe with a count.
    pub fn length_intensity_range(&self, rose: &Rose<D>) -> Result<[f64; 2], EstimateError> {
        let means = self.means(rose);
        let close_to = |mean: f64| [mean * (1.0 - 1e-8), mean * (1.0 + 1e-8)];
        let mut bounds: Vec<[f64; 2]> = self
            .counts
            .iter()
            .zip(&means)
            .map(|(count, mean)| if *count > 0.0 { close_to(*mean) } else { [0.0, f64::INFINITY] })
            .collect();
        bounds.push(close_to(means.iter().sum()));
        let mut design = self.design.clone().insert_row(self.probes.len(), 0.0);
        design.set_row(self.probes.len(), &self.design.row_sum());
        let extreme = |direction| {
            optimise(direction, &DVector::from_element(self.support.len(), 1.0), &design, &bounds)
                .map(|x| x.sum())
        };
        Ok([
            extreme(OptimizationDirection::Minimize)?.min(rose.length_intensity),
            extreme(OptimizationDirection::Maximize)?.max(rose.length_intensity),
        ])
    }
}
