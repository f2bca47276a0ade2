//! The quick way up a smooth likelihood: Newton's method, with derivatives by central differences.
//!
//! Near its top a regular likelihood is close to a quadratic, and a few dozen values find the top and
//! each interval's end, where searches one inside the other take about a thousand. Everything here
//! gives `None` where that does not hold, and the searches then take over.

use nalgebra::{Matrix2, Vector2};

/// Differences span this share of a standard error: small beside the third derivative, and large beside
/// the rounding of a sum over a million lengths.
const SPAN: f64 = 0.003;

/// The first differences, before any standard error is known. The parameters are logarithms.
const FIRST_SPAN: f64 = 1e-3;

/// No step changes a parameter by more than a factor of e.
const LONGEST_STEP: f64 = 1.0;

/// After a step of this many standard errors, what is left is of the order of its square.
const LAST_STEP: f64 = 1e-3;

/// The same for a height, whose error is of the order of the cube.
const LAST_STEP_FOR_HEIGHT: f64 = 0.01;

/// Guards against a likelihood that is far from quadratic. A regular one takes a third of each.
const MOST_STEPS: usize = 24;
const MOST_HALVINGS: usize = 8;

/// A place, as the logarithms of the scale and the shape.
pub(super) type Place = Vector2<f64>;

/// The top of a likelihood, with its curvature.
pub(super) struct Dome {
    pub(super) top: Place,
    pub(super) height: f64,
    /// Minus the Hessian.
    information: Matrix2<f64>,
}

/// One parameter's slope and minus its second derivative.
struct Bend {
    slope: f64,
    curvature: f64,
}

fn bend([behind, here, ahead]: [f64; 3], span: f64) -> Bend {
    let slope = (ahead - behind) / (2.0 * span);
    Bend { slope, curvature: (2.0 * here - ahead - behind) / (span * span) }
}

impl Dome {
    /// `height` must be −∞ outside the range that may be searched.
    pub(super) fn climb(height: &dyn Fn(Place) -> f64, start: Place) -> Option<Self> {
        let mut place = start;
        let mut here = height(place);
        let mut spans = Place::repeat(FIRST_SPAN);
        for _ in 0..MOST_STEPS {
            let at = |x: f64, y: f64| height(place + spans.component_mul(&Place::new(x, y)));
            let scale = bend([at(-1.0, 0.0), here, at(1.0, 0.0)], spans.x);
            let shape = bend([at(0.0, -1.0), here, at(0.0, 1.0)], spans.y);
            let diagonal = bend([at(-1.0, -1.0), here, at(1.0, 1.0)], 1.0).curvature;
            let own = scale.curvature * spans.x.powi(2) + shape.curvature * spans.y.powi(2);
            let mixed = (diagonal - own) / (2.0 * spans.x * spans.y);
            let slope = Place::new(scale.slope, shape.slope);
            let information = Matrix2::new(scale.curvature, mixed, mixed, shape.curvature);
            if !(scale.curvature > 0.0 && shape.curvature > 0.0 && information.sum().is_finite()) {
                return None;
            }
            let is_concave = information.determinant() > 0.0;
            let mut step = if is_concave {
                information.try_inverse()? * slope
            } else {
                slope.component_div(&information.diagonal())
            };
            if is_concave && step.dot(&slope) < LAST_STEP.powi(2) {
                let top = place + step;
                let height = height(top);
                return height.is_finite().then_some(Self { top, height, information });
            }
            step *= (LONGEST_STEP / step.amax()).min(1.0);
            let trials =
                (0..MOST_HALVINGS).map(|halvings| place + step * 0.5f64.powi(halvings as i32));
            (place, here) = trials.map(|it| (it, height(it))).find(|(_, there)| *there > here)?;
            spans = information.diagonal().map(|curvature| SPAN / curvature.sqrt());
        }
        None
    }

    /// The value of parameter `held` at which its profile has fallen by `deviance/2`, on the side of
    /// `sign`, to within about `tolerance`.
    pub(super) fn interval_end(
        &self,
        height: &dyn Fn(Place) -> f64,
        held: usize,
        sign: f64,
        deviance: f64,
        tolerance: f64,
    ) -> Option<f64> {
        let other = 1 - held;
        let goal = deviance.sqrt();
        let error = (self.information[(other, other)] / self.information.determinant()).sqrt();
        // The root of the deviance is nearly linear in the distance, and the ridge nearly straight.
        let mut drift = -self.information[(held, other)] / self.information[(other, other)];
        let mut distance = goal * error;
        let mut last_distance = 0.0;
        let mut last_root = 0.0;
        for _ in 0..MOST_STEPS {
            let mut place = self.top;
            place[held] += sign * distance;
            place[other] += sign * distance * drift;
            let fall = self.height - self.ridge(height, &mut place, other)?;
            drift = (place[other] - self.top[other]) / (sign * distance);
            let root = (2.0 * fall).sqrt();
            let slope = (root - last_root) / (distance - last_distance);
            let next = distance + (goal - root) / slope;
            if !(slope > 0.0 && (distance / 2.0..2.0 * distance).contains(&next)) {
                return None;
            }
            if (next - distance).abs() <= tolerance {
                return Some(self.top[held] + sign * next);
            }
            last_distance = distance;
            last_root = root;
            distance = next;
        }
        None
    }

    /// Moves parameter `free` of `place` to its best value, and gives the height there.
    fn ridge(&self, height: &dyn Fn(Place) -> f64, place: &mut Place, free: usize) -> Option<f64> {
        let span = SPAN / self.information[(free, free)].sqrt();
        for _ in 0..MOST_STEPS {
            let heights = [-span, 0.0, span].map(|step| height(*place + Place::ith(free, step)));
            let Bend { slope, curvature } = bend(heights, span);
            if !(curvature > 0.0 && curvature.is_finite()) {
                return None;
            }
            let step = slope / curvature;
            place[free] += step.clamp(-LONGEST_STEP, LONGEST_STEP);
            if step * slope < LAST_STEP_FOR_HEIGHT.powi(2) {
                return Some(heights[1] + step * slope / 2.0);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 50 normal values with mean 1 and variance 4, by their mean and the logarithm of their spread.
    fn normal(place: Place) -> f64 {
        -50.0 * (place.y + ((place.x - 1.0).powi(2) + 4.0) * (-2.0 * place.y).exp() / 2.0)
    }

    #[test]
    fn a_normal_sample_has_its_closed_forms() {
        let dome = Dome::climb(&normal, Place::new(-2.0, 0.0)).unwrap();
        assert!((dome.top - Place::new(1.0, 2f64.ln())).amax() < 1e-6);
        // The deviance of a mean that is off by d is n·ln(1 + d²/4).
        let reach = (4.0 * (3.84f64 / 50.0).exp_m1()).sqrt();
        for sign in [-1.0, 1.0] {
            let end = dome.interval_end(&normal, 0, sign, 3.84, 1e-5).unwrap();
            assert!((end - 1.0 - sign * reach).abs() < 1e-5);
        }
    }

    #[test]
    fn a_likelihood_that_runs_off_is_left_to_the_searches() {
        let rising =
            |it: Place| if it.x < 5.0 { -(-it.x).exp() - it.y * it.y } else { f64::NEG_INFINITY };
        assert!(Dome::climb(&rising, Place::zeros()).is_none());
    }
}
