//! Scalar roots and maxima.

mod brent;

use self::brent::Sample;

/// Stands in for infinities, which Brent's interpolation cannot take.
const HUGE: f64 = 1e100;

/// The root of `f` between two points at which its signs differ.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, [a, b]: [f64; 2], tolerance: f64) -> Option<f64> {
    brent::root(&mut |x| f(x).clamp(-HUGE, HUGE), a.min(b), a.max(b), tolerance)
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
        inner = outer;
        step *= 2.0;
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
    let mut left = at(best.0 - step);
    let mut right = at(best.0 + step);
    loop {
        step *= 2.0;
        if right.1 > best.1 && right.1 >= left.1 {
            left = best;
            best = right;
            right = at(right.0 + step);
        } else if left.1 > best.1 {
            (left, best, right) = (at(left.0 - step), left, best);
        } else if best.1 == -HUGE && (left.0 > low || right.0 < high) {
            left = at(left.0 - step);
            right = at(right.0 + step);
        } else {
            break;
        }
    }
    if left.0 < right.0 && best.1 > -HUGE {
        let start = Sample { x: best.0, value: -best.1 };
        let found = brent::minimum(&mut |x| -at(x).1, start, [left.0, right.0], tolerance);
        best = (found.x, -found.value);
    }
    (best.0, if best.1 > -HUGE { best.1 } else { f64::NEG_INFINITY })
}
