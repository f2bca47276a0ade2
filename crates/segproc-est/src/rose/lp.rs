//! What needs a linear program.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;

use super::{Counts, Rose, em};
use crate::EstimateError;

/// The largest bound is scaled to this, as the solver's tolerances are absolute. It is a tuning choice.
const LARGEST_BOUND: f64 = 1e3;

/// A program that explains no more than this share of the counts has found only rounding.
const NOTHING: f64 = 1e-9;

/// Looser than for the EM estimate, since the program's `μ` lie on a face, which EM nears slowly.
const EM_TOLERANCE: f64 = 1e-6;

/// Fitted counts this close, in proportion, are the same. Exact equality could be infeasible by rounding.
const SAME_FIT: f64 = 1e-8;

/// The range allowed to one mean count.
#[derive(Clone, Copy)]
struct Allowed {
    low: f64,
    high: f64,
}

impl Allowed {
    fn up_to(high: f64) -> Self {
        Self { low: 0.0, high }
    }

    fn close_to(mean: f64) -> Self {
        Self { low: mean * (1.0 - SAME_FIT), high: mean * (1.0 + SAME_FIT) }
    }
}

/// Optimises `objective·x` over `x ≥ 0` with `design·x` between the bounds. The objective and each row
/// are scaled to a largest entry of 1.
fn optimise(
    direction: OptimizationDirection,
    objective: &DVector<f64>,
    design: &DMatrix<f64>,
    bounds: &[Allowed],
) -> Result<DVector<f64>, EstimateError> {
    let row_scales: Vec<f64> = design.row_iter().map(|row| row.max()).collect();
    let highs = bounds.iter().zip(&row_scales).map(|(allowed, scale)| allowed.high / scale);
    let unit = highs.filter(|high| high.is_finite()).fold(0.0, f64::max) / LARGEST_BOUND;
    let mut problem = Problem::new(direction);
    let variables: Vec<Variable> = objective
        .iter()
        .map(|gain| problem.add_var(gain / objective.max(), (0.0, f64::INFINITY)))
        .collect();
    for ((row, allowed), scale) in design.row_iter().zip(bounds).zip(row_scales) {
        let terms: Vec<(Variable, f64)> = variables
            .iter()
            .zip(&row)
            .filter(|(_, entry)| **entry > 0.0)
            .map(|(variable, entry)| (*variable, entry / scale))
            .collect();
        if allowed.low > 0.0 {
            problem.add_constraint(terms.as_slice(), ComparisonOp::Ge, allowed.low / scale / unit);
        }
        if allowed.high.is_finite() {
            problem.add_constraint(terms.as_slice(), ComparisonOp::Le, allowed.high / scale / unit);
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
    /// ```
    /// use segproc_est::rose::Counts;
    /// use segproc_est::sim::sections::Solid;
    ///
    /// // On an octahedron no rose gives one plane more than the other three together.
    /// let counts: Vec<_> = Solid::Octahedron.probes().into_iter().zip([50, 10, 10, 10]).collect();
    /// let (rose, unexplained) = Counts::new(&counts)?.lp()?;
    /// assert!((unexplained - 20.0).abs() < 1e-6);
    /// assert!((rose.fitted_counts()[0] - 30.0).abs() < 0.1);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// A zero count forbids every direction that crosses its probe, which may leave none.
    /// [`EstimateError::NotConverged`] if the solver fails.
    pub fn lp(&self) -> Result<(Rose<D>, f64), EstimateError> {
        self.lp_with_stop(Stop::never())
    }

    /// [`Counts::lp`], which `stop` can end early. The simplex method itself runs to its end, since
    /// pausing it by the clock could change its rounding.
    ///
    /// # Errors
    /// As [`Counts::lp`], and [`EstimateError::Stopped`] on request.
    pub fn lp_with_stop(&self, stop: &Stop) -> Result<(Rose<D>, f64), EstimateError> {
        stop.check()?;
        let pooling = self.pooling();
        let design = &pooling * &self.design;
        let counts = &pooling * &self.counts;

        let bounds: Vec<Allowed> = counts.iter().copied().map(Allowed::up_to).collect();
        let exposures = design.row_sum_tr();
        let vertex = optimise(OptimizationDirection::Maximize, &exposures, &design, &bounds)?;
        let means = &design * vertex;
        if means.sum() <= NOTHING * counts.sum() {
            return Err(EstimateError::NoFiniteEstimate(
                "the zero counts forbid every direction in the linear program; use the EM estimate",
            ));
        }
        let maximum = em::maximise(&design, &means, EM_TOLERANCE, stop);
        stop.check()?;
        let unexplained = (counts.sum() - means.sum()).max(0.0);
        Ok((self.rose(&maximum.intensities, maximum.converged), unexplained))
    }

    /// The matrix that sums over parallel probes, with a row for each direction.
    fn pooling(&self) -> DMatrix<f64> {
        let pools = self.pools();
        DMatrix::from_fn(pools.len(), self.probes.len(), |pool, probe| {
            f64::from(pools[pool].contains(&probe))
        })
    }

    /// The least and the greatest length intensity among the roses on the support that fit as `rose`
    /// does: with the same total and the same `μ` on every probe with a count.
    ///
    /// ```
    /// use segproc_est::rose::Counts;
    /// use segproc_est::sim::sections::Solid;
    ///
    /// // Three planes leave no freedom.
    /// let counts: Vec<_> = Solid::Cube.probes().into_iter().zip([10, 30, 60]).collect();
    /// let counts = Counts::new(&counts)?;
    /// let [least, greatest] = counts.length_intensity_range(&counts.em())?;
    /// assert!(99.999 < least && greatest < 100.001);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// [`EstimateError::NotConverged`] if the solver fails or finds no such rose.
    pub fn length_intensity_range(&self, rose: &Rose<D>) -> Result<[f64; 2], EstimateError> {
        // In the plane, the means on lines along all the support directions fix the rose.
        if D == 2
            && self.counts.min() > 0.0
            && rose.atoms.iter().map(|atom| &atom.1).eq(&self.support)
        {
            return Ok([rose.length_intensity; 2]);
        }
        let means = self.means(rose);
        let allowed = |(count, mean): (&f64, &f64)| {
            if *count > 0.0 { Allowed::close_to(*mean) } else { Allowed::up_to(f64::INFINITY) }
        };
        let mut bounds: Vec<Allowed> = self.counts.iter().zip(&means).map(allowed).collect();
        // One more row holds the total.
        bounds.push(Allowed::close_to(means.iter().sum()));
        let mut design = self.design.clone().insert_row(self.probes.len(), 0.0);
        design.set_row(self.probes.len(), &self.design.row_sum());

        let ones = DVector::from_element(self.support.len(), 1.0);
        let least = optimise(OptimizationDirection::Minimize, &ones, &design, &bounds)?.sum();
        let greatest = optimise(OptimizationDirection::Maximize, &ones, &design, &bounds)?.sum();
        Ok([least.min(rose.length_intensity), greatest.max(rose.length_intensity)])
    }
}

#[cfg(test)]
mod tests {
    use segproc_sim::sections::Solid;

    use super::super::tests::on;
    use super::*;

    #[test]
    fn parallel_probes_are_pooled_so_that_the_lower_count_does_not_bind() {
        let probes = Solid::Cube.probes();
        let counts = [(probes[0], 10), (probes[1], 5), (probes[2], 5), (probes[0], 30)];
        let (rose, unexplained) = Counts::new(&counts).unwrap().lp().unwrap();
        assert!(unexplained < 1e-6);
        assert!((rose.length_intensity() - 30.0).abs() < 1e-6);
    }

    #[test]
    fn zero_counts_can_forbid_every_direction() {
        let outcome = on(Solid::Octahedron, &[9, 0, 0, 0]).lp();
        assert!(matches!(outcome, Err(EstimateError::NoFiniteEstimate(_))));
    }
}
