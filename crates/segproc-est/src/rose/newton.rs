//! The likelihood's maximum by a primal-dual interior-point method, for counts on which EM crawls.
//!
//! EM is slow where most weights end at zero, as with many probes. This takes some 10 to 50 steps.

use nalgebra::{DMatrix, DVector};
use segproc_geom::Stop;
use segproc_sim::dense;

/// Twice what the hardest designs that were tried need.
const MOST_STEPS: usize = 100;

/// Each step aims at this share of the duality gap, which is the usual choice.
const SHRINKAGE: f64 = 0.1;

/// A step goes at most this share of the way to a zero.
const REACH: f64 = 0.99;

/// The multiplications of a step, which allow 1500 lines or 100 planes. It bounds the time.
const MOST_WORK: f64 = 3.5e9;

/// Whether a design is small enough for [`maximise`].
pub(super) fn is_affordable(design: &DMatrix<f64>) -> bool {
    design.len() as f64 * design.nrows().min(design.ncols()) as f64 <= MOST_WORK
}

/// Intensities at which no gain of EM is more than `tolerance` above 1. Where many fit alike, they are
/// central among those. `None` if rounding or `stop` ends the search first.
pub(super) fn maximise(
    design: &DMatrix<f64>,
    counts: &DVector<f64>,
    tolerance: f64,
    stop: &Stop,
) -> Option<DVector<f64>> {
    let exposures = design.row_sum_tr();
    let seen: Vec<usize> = (0..counts.len()).filter(|probe| counts[*probe] > 0.0).collect();
    let size = design.ncols();
    // The unknowns are the shares of the crossings that each direction gives.
    let chances = DMatrix::from_fn(seen.len(), size, |i, j| design[(seen[i], j)] / exposures[j]);
    let observed = counts.select_rows(&seen) / counts.sum();
    let mut shares = DVector::from_element(size, 1.0 / size as f64);
    // At the maximum, each is 1 less its direction's gain.
    let mut slacks = DVector::from_element(size, 1.0);

    for _ in (0..MOST_STEPS).take_while(|_| !stop.is_requested()) {
        let means = &chances * &shares;
        let gains = chances.tr_mul(&observed.component_div(&means));
        if gains.max() * shares.sum() - 1.0 <= tolerance {
            return Some(shares.component_div(&exposures) * (counts.sum() / shares.sum()));
        }
        // A gap far below the tolerance would only spoil the equations.
        let gap = SHRINKAGE * shares.dot(&slacks).max(tolerance);
        let barrier = shares.map(|share| gap / size as f64 / share);
        let scales = shares.component_div(&slacks).map(f64::sqrt);
        let root_of_curvature = DMatrix::from_fn(seen.len(), size, |i, j| {
            chances[(i, j)] * scales[j] * observed[i].sqrt() / means[i]
        });
        let slope = (gains.add_scalar(-1.0) + &barrier).component_mul(&scales);
        let scaled_step = solve(&root_of_curvature, slope)?;
        let share_step = scaled_step.component_mul(&scales);
        let slack_step = barrier - &slacks - scaled_step.component_div(&scales);

        let fall = |step: &DVector<f64>, from: &DVector<f64>| -step.component_div(from).min();
        let steepest = fall(&share_step, &shares).max(fall(&slack_step, &slacks));
        let length = REACH / steepest.max(REACH);
        shares += share_step * length;
        slacks += slack_step * length;
    }
    None
}

/// Solves `(I + BᵀB)x = right`, through `I + BBᵀ` if that is smaller (Woodbury).
fn solve(b: &DMatrix<f64>, right: DVector<f64>) -> Option<DVector<f64>> {
    if b.ncols() <= b.nrows() {
        return solve_directly(b, &right);
    }
    let inner = solve_directly(&b.transpose(), &(b * &right))?;
    Some(right - b.tr_mul(&inner))
}

fn solve_directly(b: &DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    let columns: Vec<&[f64]> = b.as_slice().chunks(b.nrows()).collect();
    let size = columns.len();
    let products = products_in_fours(&columns);
    let fill = |row: usize, entries: &mut [f64]| {
        entries.iter_mut().zip(&products[row / 4]).for_each(|(entry, four)| *entry = four[row % 4]);
        entries[row] += 1.0;
    };
    // The lower factor's rows are the upper one's columns.
    let upper = dense::cholesky(size, &fill)?;
    let upper = DMatrix::from_vec(size, size, upper);
    upper.solve_upper_triangular(&upper.tr_solve_upper_triangular(right)?)
}

/// For each four columns, their products with every column up to the last of them. Taking four at a
/// time reads a matrix that outgrows the cache a quarter as often.
fn products_in_fours(columns: &[&[f64]]) -> Vec<Vec<[f64; 4]>> {
    let firsts: Vec<usize> = (0..columns.len()).step_by(4).collect();
    crate::parallel::map(&firsts, |&first| {
        let last = (first + 3).min(columns.len() - 1);
        let four = [0, 1, 2, 3].map(|offset| columns[(first + offset).min(last)]);
        dense::products(&columns[..=last], four)
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand_distr::{Distribution, Poisson};
    use segproc_geom::{Axis, DirectionLaw, Probe};
    use segproc_sim::sections::Solid;
    use segproc_sim::stream;

    use super::super::Counts;
    use super::super::tests::on;
    use super::*;

    #[test]
    fn it_agrees_with_em_where_the_maximum_is_unique() {
        for counts in [on(Solid::Cube, &[0, 30, 60]), on(Solid::Octahedron, &[90, 10, 12, 14])] {
            let found = maximise(&counts.design, &counts.counts, 1e-9, Stop::never()).unwrap();
            let rose = counts.em();
            assert!((found.sum() / rose.length_intensity() - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn many_lines_converge_on_the_true_intensity() {
        let rng = &mut stream(1, 0);
        // Isotropic fibres of length intensity 3.
        let law = Poisson::new(500.0 * 3.0 * 2.0 / PI).unwrap();
        let count = |axis| (Probe::line(axis, 500.0).unwrap(), law.sample(rng) as u64);
        let rows: Vec<_> = Axis::spread(120).map(count).collect();
        let counts = Counts::new(&rows).unwrap();
        let rose = counts.em();
        assert!(rose.converged());
        assert!((rose.length_intensity() / 3.0 - 1.0).abs() < 4.5 / counts.counts.sum().sqrt());
    }

    #[test]
    fn planes_in_general_position_converge() {
        let rng = &mut stream(1, 0);
        let count = |_| {
            let probe = Probe::new(DirectionLaw::<3>::isotropic().sample(rng), 400.0).unwrap();
            (probe, Poisson::new(400.0).unwrap().sample(rng) as u64)
        };
        let rows: Vec<_> = (0..30).map(count).collect();
        assert!(Counts::new(&rows).unwrap().em().converged());
    }
}
