//! Scalar roots and maxima.

mod brent;

use self::brent::Sample;

/// Stands in for infinities, which Brent's interpolation cannot take.
const HUGE: f64 = 1e100;

/// A tuning choice for searches on a log scale, where it is a change of about a quarter.
const FIRST_STEP: f64 = 0.25;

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
        Sample { x, value: f(x).max(-HUGE) }
    };
    // Walk uphill in doubling steps until `best` is no lower than its neighbours.
    let mut step = FIRST_STEP;
    let mut best = at(start);
    let mut left = at(best.x - step);
    let mut right = at(best.x + step);
    loop {
        step *= 2.0;
        if right.value > best.value && right.value >= left.value {
            left = best;
            best = right;
            right = at(right.x + step);
        } else if left.value > best.value {
            right = best;
            best = left;
            left = at(left.x - step);
        } else if best.value == -HUGE && (left.x > low || right.x < high) {
            // Nothing finite is in sight yet, so look farther both ways.
            left = at(left.x - step);
            right = at(right.x + step);
        } else {
            break;
        }
    }
    if left.x < right.x && best.value > -HUGE {
        let start = Sample { x: best.x, value: -best.value };
        let found = brent::minimum(&mut |x| -at(x).value, start, [left.x, right.x], tolerance);
        best = Sample { x: found.x, value: -found.value };
    }
    (best.x, if best.value > -HUGE { best.value } else { f64::NEG_INFINITY })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn the_nearest_root_is_found_either_way_unless_the_limit_comes_first() {
        for sign in [-1.0, 1.0] {
            let found = first_root(f64::cos, 0.0, 0.1, sign * 20.0, 1e-9).unwrap();
            assert!((found - sign * FRAC_PI_2).abs() <= 2e-9);
            assert_eq!(first_root(f64::cos, 0.0, 0.1, sign * 1.5, 1e-9), None);
        }
    }

    #[test]
    fn a_maximum_is_found_from_where_the_function_is_undefined_and_at_an_end() {
        let peak_at_one = |x: f64| x.ln() - x;
        assert!((maximise(peak_at_one, -5.0, [-9.0, 9.0], 1e-6).0 - 1.0).abs() <= 2e-6);
        assert_eq!(maximise(peak_at_one, 5.0, [2.0, 9.0], 1e-6).0, 2.0);
        assert_eq!(maximise(|_| f64::NAN, 0.0, [-1.0, 1.0], 1e-6).1, f64::NEG_INFINITY);
    }
}
