//! A small problem whose profile likelihood for `F(x)` has the shape of a large one's.
//!
//! Holding `F(x)` away from its estimate multiplies the masses by a factor that jumps at `x` and is
//! smooth elsewhere. Merging rows over which that factor is nearly constant changes the deviance only
//! by the square of its spread within them.

use super::problem::{Masses, Problem, ratio};
use crate::lengths::table::{Counts, Row};

/// The most by which the fragments still to come, or the exposure, change across a group. A spread of
/// this share loses about `0.15²/12`, or 0.2%, of the variance that the smooth part carries.
const SPREAD: f64 = 0.15;

/// The share of the fragments still to come that may be cut ones of a single group. Each is a place
/// where the law may put mass, and merging takes those away, so it is far below [`SPREAD`].
const CUT_SPREAD: f64 = 0.02;

/// Merges the rows on each side of `x`, and gives a start for the solver.
pub(super) fn gather(problem: &Problem, masses: &Masses, x: f64) -> (Problem, Masses) {
    let mut rows = Vec::new();
    let mut start = Vec::new();
    let mut to_come = problem.count();
    let mut first = 0;
    while first < problem.rows.len() {
        let head = problem.rows[first];
        let mut end = first + 1;
        let mut count = head.total();
        let cut_in = |row: &Row| row.counts.cut_once + row.counts.cut_twice;
        let mut cut = cut_in(&head);
        while let Some(row) = problem.rows.get(end)
            && count + row.total() <= SPREAD * to_come
            && cut + cut_in(row) <= CUT_SPREAD * to_come
            && (row.x <= x) == (head.x <= x)
            && problem.exposure(end) <= (1.0 + SPREAD) * problem.exposure(first)
        {
            count += row.total();
            cut += cut_in(row);
            end += 1;
        }
        let group = &problem.rows[first..end];
        let mass: f64 = masses[first..end].iter().sum();
        let merged = merge(group);
        // The solver itself lifts the atoms that have no whole fragment off zero.
        let whole: f64 = merged.iter().map(|row| row.counts.whole).sum();
        start.extend(merged.iter().map(|row| mass * ratio(row.counts.whole, whole)));
        rows.extend(merged);
        to_come -= count;
        first = end;
    }
    start.push(masses[problem.rows.len()]);
    (
        Problem {
            rows,
            exposures: Vec::new(),
            beyond: problem.beyond,
            kappa: problem.kappa,
            stop: problem.stop.clone(),
        },
        start,
    )
}

/// The whole fragments at their mean length, with the cut ones that are shorter and those that are
/// longer each at theirs. In one row, all the cut ones would count as outlasting the whole ones.
fn merge(group: &[Row]) -> Vec<Row> {
    if group.len() <= 3 {
        return group.to_vec();
    }
    let whole = |row: &Row| Counts { whole: row.counts.whole, ..Counts::default() };
    let cut = |row: &Row| Counts { whole: 0.0, ..row.counts };
    let Some(middle) = at_mean(group, whole) else {
        return at_mean(group, cut).into_iter().collect();
    };
    let (shorter, longer) = group.split_at(group.partition_point(|row| row.x <= middle.x));
    [at_mean(shorter, cut), Some(middle), at_mean(longer, cut)].into_iter().flatten().collect()
}

/// One row for the `part` of each of `rows`. `None` if that holds no fragment.
fn at_mean(rows: &[Row], part: impl Fn(&Row) -> Counts) -> Option<Row> {
    let parts =
        || rows.iter().map(|row| Row::new(row.x, part(row))).filter(|row| row.total() > 0.0);
    let least = parts().next()?.x;
    let greatest = parts().next_back()?.x;
    let counts = parts().fold(Counts::default(), |sum, row| sum.plus(row.counts));
    let length: f64 = parts().map(|row| row.x * row.total()).sum();
    let mean = length / Row::new(0.0, counts).total();
    // Rounding must not carry the mean past a neighbouring row.
    Some(Row::new(mean.clamp(least, greatest), counts))
}
