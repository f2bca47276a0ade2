//! The two methods of Brent (1973), Algorithms for Minimization without Derivatives, chapters 4
//! and 5. Each interpolates while that makes progress, and otherwise divides its bracket.

/// Halving takes 60 steps to reach a float's precision, and interpolation seldom wastes as many.
const MOST_STEPS: usize = 200;

/// The smaller part of the golden section, (3 − √5) / 2.
const GOLDEN: f64 = 0.381_966_011_250_105_1;

/// A function's value at one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) x: f64,
    pub(super) value: f64,
}

/// The last two steps. An interpolated step must be under half the one before last, which is what
/// makes both methods converge on any function.
struct Steps {
    last: f64,
    before_last: f64,
}

impl Steps {
    fn allow(&self, step: f64, least: f64) -> bool {
        self.before_last.abs() >= least && step.abs() < 0.5 * self.before_last.abs()
    }

    fn then(&self, step: f64) -> Self {
        Self { last: step, before_last: self.last }
    }
}

/// The root between `low` and `high`. `None` if the signs there do not differ, or `f` gives NaN.
pub(super) fn root(
    f: &mut dyn FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Option<f64> {
    let mut sample = |x: f64| Some(Sample { x, value: f(x) }).filter(|at| !at.value.is_nan());
    // The root lies between `best` and `opposite`.
    let mut opposite = sample(low)?;
    let mut best = sample(high)?;
    if have_one_sign(best, opposite) {
        return None;
    }
    let mut previous = opposite;
    let mut steps = Steps { last: high - low, before_last: high - low };
    for _ in 0..MOST_STEPS {
        if opposite.value.abs() < best.value.abs() {
            std::mem::swap(&mut best, &mut opposite);
            previous = opposite;
        }
        let least = 2.0 * f64::EPSILON * best.x.abs() + 0.5 * tolerance;
        let to_middle = 0.5 * (opposite.x - best.x);
        if to_middle.abs() <= least || best.value == 0.0 {
            break;
        }
        let step = step_to_zero(best, previous, opposite);
        // It must land in the three quarters of the bracket nearest to `best`.
        let is_inside = step * to_middle >= 0.0 && step.abs() < 1.5 * to_middle.abs() - 0.5 * least;
        let is_improving = best.value.abs() < previous.value.abs();
        steps = if is_inside && is_improving && steps.allow(step, least) {
            steps.then(step)
        } else {
            Steps { last: to_middle, before_last: to_middle }
        };
        previous = best;
        best = sample(best.x + steps.last.abs().max(least).copysign(to_middle))?;
        if have_one_sign(best, opposite) {
            opposite = previous;
            steps = Steps { last: best.x - previous.x, before_last: best.x - previous.x };
        }
    }
    Some(best.x)
}

fn have_one_sign(a: Sample, b: Sample) -> bool {
    (a.value > 0.0 && b.value > 0.0) || (a.value < 0.0 && b.value < 0.0)
}

/// The step from `best` to the root, with x taken as a parabola in the value, or as a line if there
/// are only two distinct samples.
fn step_to_zero(best: Sample, previous: Sample, opposite: Sample) -> f64 {
    let slope = |a: Sample, b: Sample| (a.x - b.x) / (a.value - b.value);
    let secant = -best.value * slope(best, previous);
    if previous.x == opposite.x {
        return secant;
    }
    let bend = (slope(previous, opposite) - slope(best, previous)) / (opposite.value - best.value);
    secant + best.value * previous.value * bend
}

/// A local minimum in `[low, high]` that is no higher than `start`, which must lie there.
pub(super) fn minimum(
    f: &mut dyn FnMut(f64) -> f64,
    start: Sample,
    [mut low, mut high]: [f64; 2],
    tolerance: f64,
) -> Sample {
    let [mut best, mut second, mut third] = [start; 3];
    let mut steps = Steps { last: 0.0, before_last: 0.0 };
    for _ in 0..MOST_STEPS {
        let least = 4.0 * f64::EPSILON * best.x.abs() + tolerance;
        if (best.x - low).max(high - best.x) <= 2.0 * least {
            break;
        }
        let to_far_end = if best.x - low < high - best.x { high - best.x } else { low - best.x };
        let step = step_to_vertex(best, second, third);
        let room = (best.x + step - low).min(high - best.x - step);
        steps = if !(room > 0.0 && steps.allow(step, least)) {
            Steps { last: GOLDEN * to_far_end, before_last: to_far_end }
        } else if room < 2.0 * least {
            steps.then(least.copysign(to_far_end))
        } else {
            steps.then(step)
        };
        let x = best.x + steps.last.abs().max(least).copysign(steps.last);
        let tried = Sample { x, value: f(x) };
        let worse = if tried.value <= best.value {
            third = second;
            second = best;
            best = tried;
            second
        } else {
            if tried.value <= second.value || second.x == best.x {
                third = second;
                second = tried;
            } else if tried.value <= third.value || third.x == best.x || third.x == second.x {
                third = tried;
            }
            tried
        };
        if worse.x < best.x {
            low = worse.x;
        } else {
            high = worse.x;
        }
    }
    best
}

/// The step from `best` to the vertex of the parabola through the samples. It is not finite if two
/// of them coincide.
fn step_to_vertex(best: Sample, second: Sample, third: Sample) -> f64 {
    let slope = |other: Sample| (other.value - best.value) / (other.x - best.x);
    let bend = (slope(third) - slope(second)) / (third.x - second.x);
    0.5 * (second.x - best.x - slope(second) / bend)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{LN_2, PI};

    use super::*;

    const TOLERANCE: f64 = 1e-7;
    /// What plain bisection and golden sections need for that tolerance on a bracket of 4.
    const HALVINGS: usize = 26;
    const GOLDEN_SECTIONS: usize = 36;

    /// The root in `[0, 4]`, and how often `f` was called.
    fn root_of(f: impl Fn(f64) -> f64) -> (Option<f64>, usize) {
        let mut calls = 0;
        let mut counted = |x| {
            calls += 1;
            f(x)
        };
        (root(&mut counted, 0.0, 4.0, TOLERANCE), calls)
    }

    /// The place of the minimum in `[0, 4]`, and how often `f` was called.
    fn minimum_of(f: impl Fn(f64) -> f64, x: f64) -> (f64, usize) {
        let mut calls = 0;
        let mut counted = |x| {
            assert!((0.0..=4.0).contains(&x), "{x} is outside the bracket");
            calls += 1;
            f(x)
        };
        (minimum(&mut counted, Sample { x, value: f(x) }, [0.0, 4.0], TOLERANCE).x, calls)
    }

    #[test]
    fn a_smooth_root_takes_half_the_calls_of_bisection() {
        let (found, calls) = root_of(|x| x.exp() - 2.0);
        assert!((found.unwrap() - LN_2).abs() <= TOLERANCE);
        assert!(calls <= HALVINGS / 2, "{calls}");
    }

    #[test]
    fn roots_are_found_at_jumps_flats_and_ends() {
        for truth in (0..=40).map(|tenths| f64::from(tenths) / 10.0) {
            let shapes: [fn(f64) -> f64; 4] =
                [|d| d.cbrt(), |d| -d.powi(9), |d| (1e6 * d).tanh(), |d| d.exp_m1() * 1e90];
            for shape in shapes {
                let found = root_of(|x| shape(x - truth)).0.unwrap();
                assert!((found - truth).abs() <= 2.0 * TOLERANCE, "{found} for {truth}");
            }
        }
    }

    #[test]
    fn one_sign_or_a_nan_gives_no_root() {
        assert_eq!(root_of(|x| x + 1.0).0, None);
        assert_eq!(root_of(|x| (x - 1.0).ln()).0, None);
    }

    #[test]
    fn a_smooth_minimum_takes_half_the_calls_of_golden_sections() {
        let (found, calls) = minimum_of(f64::cos, 2.0);
        assert!((found - PI).abs() <= 2.0 * TOLERANCE);
        assert!(calls <= GOLDEN_SECTIONS / 2, "{calls}");
    }

    #[test]
    fn minima_are_found_at_corners_flats_and_ends() {
        for truth in (0..=40).map(|tenths| f64::from(tenths) / 10.0) {
            let shapes: [fn(f64) -> f64; 3] = [f64::abs, |d| d.powi(6), |d| d.abs().sqrt()];
            for (shape, start) in shapes.into_iter().zip([0.0, 1.3, 4.0]) {
                let found = minimum_of(|x| shape(x - truth), start).0;
                assert!((found - truth).abs() <= 2.0 * TOLERANCE, "{found} for {truth}");
            }
        }
    }
}
