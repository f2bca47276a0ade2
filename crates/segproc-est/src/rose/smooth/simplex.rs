//! Many linear programs over one set `{x ≥ 0 : Ax = b}` that has few rows and thousands of columns.
//!
//! A dense tableau suits that shape, and each objective starts from the last one's vertex, which a
//! general solver would find afresh.

use crate::EstimateError;

/// The entries are cosines and `b` is scaled to 1, so smaller numbers than this are rounding.
const TINY: f64 = 1e-9;

/// The share of `b` that may be left over for the set to count as not empty.
const FEASIBLE: f64 = 1e-6;

/// An objective takes a few pivots for each row. Far more means that rounding has made a cycle.
const MOST_PIVOTS_PER_ROW: usize = 500;

#[derive(Clone)]
pub(super) struct Tableau {
    rows: Vec<Row>,
}

#[derive(Clone)]
struct Row {
    entries: Vec<f64>,
    value: f64,
    /// `None` while the row still has its artificial variable.
    column: Option<usize>,
}

const FAILURE: EstimateError = EstimateError::NotConverged("a linear program");

impl Tableau {
    /// Finds a vertex. Each row of `A` comes with its `b`, which must not be negative.
    pub(super) fn new(
        rows: impl IntoIterator<Item = (Vec<f64>, f64)>,
    ) -> Result<Self, EstimateError> {
        let rows = rows.into_iter().map(|(entries, value)| Row { entries, value, column: None });
        let mut tableau = Self { rows: rows.collect() };
        let sum = |column: usize| tableau.rows.iter().map(|row| row.entries[column]).sum();
        let explained: Vec<f64> = (0..tableau.rows[0].entries.len()).map(sum).collect();
        tableau.maximise(&explained)?;
        let left_over: f64 =
            tableau.rows.iter().filter(|row| row.column.is_none()).map(|row| row.value).sum();
        if left_over > FEASIBLE {
            return Err(FAILURE);
        }
        // An artificial variable that stayed could grow again. If its row is empty, the others imply it.
        for index in 0..tableau.rows.len() {
            let row = &tableau.rows[index];
            let sizes = row.entries.iter().map(|entry| entry.abs());
            if let Some(column) = greatest(sizes).filter(|_| row.column.is_none()) {
                tableau.rows[index].value = 0.0;
                tableau.pivot(index, column);
            }
        }
        tableau.rows.retain(|row| row.column.is_some());
        Ok(tableau)
    }

    /// `objective·x` at the present vertex.
    pub(super) fn value(&self, objective: &[f64]) -> f64 {
        self.rows.iter().filter_map(|row| Some(objective[row.column?] * row.value)).sum()
    }

    /// Moves to a vertex at which `objective·x` is greatest.
    pub(super) fn maximise(&mut self, objective: &[f64]) -> Result<(), EstimateError> {
        let mut gains = objective.to_vec();
        for row in &self.rows {
            subtract(&mut gains, row.column.map_or(0.0, |column| objective[column]), &row.entries);
        }
        for _ in 0..MOST_PIVOTS_PER_ROW * self.rows.len() {
            let Some(column) = greatest(gains.iter().copied()) else { return Ok(()) };
            let limits = self.rows.iter().enumerate().filter(|(_, row)| row.entries[column] > TINY);
            let limits = limits.map(|(index, row)| (row.value / row.entries[column], index));
            let (_, index) = limits.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(FAILURE)?;
            self.pivot(index, column);
            let gain = gains[column];
            subtract(&mut gains, gain, &self.rows[index].entries);
        }
        Err(FAILURE)
    }

    fn pivot(&mut self, index: usize, column: usize) {
        let mut entries = std::mem::take(&mut self.rows[index].entries);
        let scale = entries[column].recip();
        entries.iter_mut().for_each(|entry| *entry *= scale);
        let value = self.rows[index].value * scale;
        for row in self.rows.iter_mut().filter(|row| !row.entries.is_empty()) {
            let factor = row.entries[column];
            subtract(&mut row.entries, factor, &entries);
            row.value = (row.value - factor * value).max(0.0);
        }
        self.rows[index] = Row { entries, value, column: Some(column) };
    }
}

/// The place of the greatest value, unless all are negligible.
fn greatest(values: impl Iterator<Item = f64>) -> Option<usize> {
    let mut best = (None, TINY);
    for (index, value) in values.enumerate() {
        if value > best.1 {
            best = (Some(index), value);
        }
    }
    best.0
}

fn subtract(from: &mut [f64], factor: f64, row: &[f64]) {
    from.iter_mut().zip(row).for_each(|(own, other)| *own -= factor * other);
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_optimum_is_that_of_a_general_solver_even_with_a_repeated_row() {
        let rng = &mut segproc_sim::stream(1, 0);
        let mut random = || -> Vec<f64> { (0..40).map(|_| rng.random()).collect() };
        for _ in 0..20 {
            let inside = random();
            let with_value = |row: Vec<f64>| {
                (row.clone(), row.iter().zip(&inside).map(|(a, x)| a * x / 10.0).sum::<f64>())
            };
            let rows: Vec<(Vec<f64>, f64)> = (0..5).map(|_| with_value(random())).collect();
            let mut tableau = Tableau::new(rows.iter().chain(&rows[..1]).cloned()).unwrap();
            for objective in [random(), random().iter().map(|gain| -gain).collect()] {
                let mut problem = Problem::new(OptimizationDirection::Maximize);
                let variables: Vec<_> = objective
                    .iter()
                    .map(|gain| problem.add_var(*gain, (0.0, f64::INFINITY)))
                    .collect();
                for (row, value) in &rows {
                    let terms: Vec<_> =
                        variables.iter().copied().zip(row.iter().copied()).collect();
                    problem.add_constraint(terms.as_slice(), ComparisonOp::Eq, *value);
                }
                let expected = problem.solve().unwrap().into_solution().ok().unwrap().objective();
                tableau.maximise(&objective).unwrap();
                assert!((tableau.value(&objective) - expected).abs() < 1e-7);
            }
        }
    }

    #[test]
    fn an_empty_set_is_refused() {
        assert!(Tableau::new([(vec![1.0, 1.0], 1.0), (vec![1.0, 1.0], 0.5)]).is_err());
    }
}
