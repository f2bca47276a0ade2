//! Scalar roots and maxima. The only module that calls `basin`.

use std::cell::RefCell;
use std::convert::Infallible;

use basin::{
    BoxBounds, Brent, BrentRoot, ConstraintDescription, ConstraintSet, Constraints, CostFunction,
    Executor, PointState,
};

/// Stands in for infinities, which Brent's interpolation cannot take.
const HUGE: f64 = 1e100;

/// The root of `f` between two points at which its signs differ.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, [a, b]: [f64; 2], tolerance: f64) -> Option<f64> {
    let solver = BrentRoot::new(a.min(b), a.max(b)).with_absolute_position_tolerance(tolerance);
    solver.solve(|x| Ok::<_, Infallible>(f(x).clamp(-HUGE, HUGE))).ok().map(|found| found.root())
}

/// Walks from `start`, where `f` is positive, towards `limit` in doubling steps, and gives the
/// first root. `None` if `f` is still positive at the limit.
pub(crate) fn first_root(
    mut f: impl FnMut(f64) -> f64,
    start: f64,
    mut step: f64,
    limit: f64,
    tolerance: f64,
) -> Option<f64> {
    let mut inner = start;
    while inner != limit {
        let outer =
            if limit > start { (inner + step).min(limit) } else { (inner - step).max(limit) };
        if f(outer) <= 0.0 {
            return root(f, [inner, outer], tolerance).or(Some(inner));
        }
        (inner, step) = (outer, 2.0 * step);
    }
    None
}

/// The place and value of the maximum that is uphill from `start`, within `[low, high]`, whose ends
/// may be the answer. NaN counts as −∞.
pub(crate) fn maximise(
    mut f: impl FnMut(f64) -> f64,
    start: f64,
    [low, high]: [f64; 2],
    tolerance: f64,
) -> (f64, f64) {
    let mut at = |x: f64| {
        let x = x.clamp(low, high);
        (x, f(x).max(-HUGE))
    };
    let mut step = 0.25;
    let mut best = at(start);
    let (mut left, mut right) = (at(best.0 - step), at(best.0 + step));
    loop {
        step *= 2.0;
        if right.1 > best.1 && right.1 >= left.1 {
            (left, best, right) = (best, right, at(right.0 + step));
        } else if left.1 > best.1 {
            (left, best, right) = (at(left.0 - step), left, best);
        } else if best.1 == -HUGE && (left.0 > low || right.0 < high) {
            (left, right) = (at(left.0 - step), at(right.0 + step));
        } else {
            break;
        }
    }
    if left.0 < right.0 && best.1 > -HUGE {
        let problem = Negated { f: RefCell::new(|x| at(x).1), low: left.0, high: right.0 };
        let solver = Brent::new()
            .with_absolute_position_tolerance(tolerance)
            .with_relative_position_tolerance(1e-14);
        let found = Executor::new(problem, solver, PointState::new(best.0))
            .max_iter(200)
            .run()
            .map(|run| *run.param());
        best = found.map(at).into_iter().fold(best, |a, b| if b.1 > a.1 { b } else { a });
    }
    (best.0, if best.1 > -HUGE { best.1 } else { f64::NEG_INFINITY })
}

struct Negated<F> {
    f: RefCell<F>,
    low: f64,
    high: f64,
}

impl<F> Constraints for Negated<F> {
    type Set = ConstraintSet<BoxBounds<f64>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.low), Some(&self.high)))
    }
}

impl<F: FnMut(f64) -> f64> CostFunction for Negated<F> {
    type Param = f64;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &f64) -> Result<f64, Infallible> {
        Ok(-self.f.borrow_mut()(*x))
    }
}
