//! The maximum of one family's likelihood, and the profile intervals about it.
//!
//! Both parameters are on the log scale. A smooth likelihood is climbed as a [`Dome`]. Otherwise they
//! are searched one inside the other: each shape that is tried gets its best scale.

use super::dome::{Dome, Place};
use super::family::{Parameters, Search};
use super::surface::Surface;
use super::{Caveat, Family};
use crate::lengths::interval::profile_threshold;
use crate::solve::{first_root, maximise};
use crate::{Estimate, EstimateError, Level};

// The tolerances are tuning choices, on the log scale. An inner search is finer than the one around
// it, and a height needs less than a place, since its error is the square of that in the place.
const SHAPE_TOLERANCE: f64 = 1e-6;
const INNER_SCALE_TOLERANCE: f64 = 1e-7;
const FINAL_SCALE_TOLERANCE: f64 = 1e-8;
const PROFILE_SHAPE_TOLERANCE: f64 = 1e-4;
const PROFILE_SCALE_TOLERANCE: f64 = 1e-5;
const INTERVAL_TOLERANCE: f64 = 1e-5;

/// The search for an interval's end starts about 10% from the estimate, and doubles.
const FIRST_STEP: f64 = 0.1;

/// A maximum this near to a bound that the data set is on it.
const ON_BOUND: f64 = 1e-6;

/// A likelihood that runs off is nearly flat, so the search may halt well short of its limit.
const NEAR_LIMIT: f64 = 1e-2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parameter {
    Scale,
    Shape,
}

impl Parameter {
    /// In the order of [`Family::parameter_names`].
    pub(super) const BOTH: [Self; 2] = [Self::Scale, Self::Shape];

    fn of(self, parameters: Parameters) -> f64 {
        match self {
            Self::Scale => parameters.scale,
            Self::Shape => parameters.shape,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Side {
    Low,
    High,
}

/// The best value of one parameter's logarithm, and the log likelihood there.
struct Top {
    place: f64,
    height: f64,
}

fn climb(height: &dyn Fn(f64) -> f64, search: Search, tolerance: f64) -> Top {
    let (place, height) = maximise(height, search.start, [search.low, search.high], tolerance);
    Top { place, height }
}

impl Search {
    fn is_near_limit(self, place: f64) -> bool {
        !(self.low + NEAR_LIMIT..self.high - NEAR_LIMIT).contains(&place)
    }
}

/// The likelihood within one family.
#[derive(Clone, Copy)]
struct Hill<'a> {
    family: Family,
    surface: &'a Surface,
}

impl Hill<'_> {
    fn height(self, ln_scale: f64, ln_shape: f64) -> f64 {
        let parameters = self.family.parameters(self.surface, ln_scale, ln_shape);
        self.surface.log_likelihood(self.family, parameters)
    }

    fn search(self, which: Parameter, ln_shape: f64) -> Search {
        match which {
            Parameter::Scale => self.family.scale_search(self.surface, ln_shape),
            Parameter::Shape => self.family.shape_search(),
        }
    }

    fn is_free(self, which: Parameter) -> bool {
        !self.search(which, 0.0).is_fixed()
    }

    /// The height, but −∞ outside the searches' limits.
    fn fenced(self, place: Place) -> f64 {
        let is_inside =
            |which: Parameter| !self.search(which, place.y).is_near_limit(place[which as usize]);
        if Parameter::BOTH.into_iter().all(is_inside) {
            self.height(place.x, place.y)
        } else {
            f64::NEG_INFINITY
        }
    }

    fn dome(self) -> Option<Dome> {
        if !matches!(self.family, Family::Lognormal | Family::Gamma | Family::Weibull) {
            return None;
        }
        let ln_shape = self.family.shape_search().start;
        let start = Place::new(self.search(Parameter::Scale, ln_shape).start, ln_shape);
        Dome::climb(&|place| self.fenced(place), start)
    }

    fn best_scale(self, ln_shape: f64, tolerance: f64) -> Top {
        let search = self.search(Parameter::Scale, ln_shape);
        climb(&|ln_scale| self.height(ln_scale, ln_shape), search, tolerance)
    }
}

/// The best law of a family.
pub(super) struct Peak<'a> {
    hill: Hill<'a>,
    ln_scale: f64,
    ln_shape: f64,
    height: f64,
    dome: Option<Dome>,
}

impl<'a> Peak<'a> {
    pub(super) fn find(family: Family, surface: &'a Surface) -> Result<Self, EstimateError> {
        let hill = Hill { family, surface };
        if Parameter::BOTH.iter().all(|which| hill.is_free(*which)) && surface.ended_lengths() < 2 {
            return Err(EstimateError::TooFew("uncut traces of at least two lengths"));
        }
        Ok(match hill.dome() {
            Some(dome) => Self {
                hill,
                ln_scale: dome.top.x,
                ln_shape: dome.top.y,
                height: dome.height,
                dome: Some(dome),
            },
            None => Self::by_searches(hill),
        })
    }

    fn by_searches(hill: Hill<'a>) -> Self {
        let profile = |ln_shape| hill.best_scale(ln_shape, INNER_SCALE_TOLERANCE).height;
        let shape = climb(&profile, hill.family.shape_search(), SHAPE_TOLERANCE);
        let scale = hill.best_scale(shape.place, FINAL_SCALE_TOLERANCE);
        Self {
            hill,
            ln_scale: scale.place,
            ln_shape: shape.place,
            height: shape.height,
            dome: None,
        }
    }

    pub(super) fn parameters(&self) -> Parameters {
        self.hill.family.parameters(self.hill.surface, self.ln_scale, self.ln_shape)
    }

    pub(super) fn free_parameters(&self) -> impl Iterator<Item = Parameter> {
        Parameter::BOTH.into_iter().filter(|which| self.hill.is_free(*which))
    }

    /// The parameter's value, with an interval if it is free and a level is given.
    pub(super) fn estimate(&self, which: Parameter, level: Option<Level>) -> Estimate {
        let value = which.of(self.parameters());
        let Some(level) = level.filter(|_| self.hill.is_free(which)) else {
            return Estimate::point(value);
        };
        let ends = [Side::Low, Side::High].map(|side| self.interval_end(which, side, level));
        Estimate::new(value, ends.map(|end| end.unwrap_or(f64::NAN)))
    }

    /// Those that come from lying at a limit of the search.
    pub(super) fn caveats(&self) -> Vec<Caveat> {
        let mut caveats = Vec::new();
        for which in self.free_parameters() {
            for side in [Side::Low, Side::High] {
                let distance = (self.place(which) - self.limit(which, side)).abs();
                match self.bounded_by_data(which, side) {
                    Some(name) if distance < ON_BOUND => caveats.push(Caveat::OnBound(name)),
                    None if distance < NEAR_LIMIT => caveats.push(Caveat::RunsOff),
                    _ => {}
                }
            }
        }
        caveats.dedup();
        caveats
    }

    /// Where the profile has fallen by about `z²/2`, or more for few traces, or the data's bound if
    /// that comes first.
    fn interval_end(&self, which: Parameter, side: Side, level: Level) -> Option<f64> {
        let deviance = profile_threshold(level, self.hill.surface.traces());
        let on_dome = self.dome.as_ref().and_then(|dome| {
            let sign = if let Side::Low = side { -1.0 } else { 1.0 };
            let height = |place| self.hill.fenced(place);
            dome.interval_end(&height, which as usize, sign, deviance, INTERVAL_TOLERANCE)
        });
        let end = on_dome.or_else(|| self.search_for_end(which, side, deviance))?;
        // Each parameter depends on its own logarithm alone.
        Some(which.of(self.hill.family.parameters(self.hill.surface, end, end)))
    }

    fn search_for_end(&self, which: Parameter, side: Side, deviance: f64) -> Option<f64> {
        let floor = self.height - deviance / 2.0;
        let above_floor = |place| self.profile(which, place).height - floor;
        let limit = self.limit(which, side);
        match first_root(above_floor, self.place(which), FIRST_STEP, limit, INTERVAL_TOLERANCE) {
            Some(end) => Some(end).filter(|end| !self.is_held_back(which, *end)),
            None => self.bounded_by_data(which, side).map(|_| limit),
        }
    }

    /// Whether, with one parameter held at `place`, the other is at a limit that stands for 0 or ∞.
    /// The profile then falls only because the search can go no further.
    fn is_held_back(&self, held: Parameter, place: f64) -> bool {
        let other = if held == Parameter::Scale { Parameter::Shape } else { Parameter::Scale };
        if !self.hill.is_free(other) {
            return false;
        }
        let best = self.profile(held, place).place;
        let stops_at = |side: Side| {
            self.bounded_by_data(other, side).is_none()
                && (best - self.limit(other, side)).abs() < NEAR_LIMIT
        };
        stops_at(Side::Low) || stops_at(Side::High)
    }

    /// The best value of the other parameter, with the logarithm of one held at `place`.
    fn profile(&self, held: Parameter, place: f64) -> Top {
        match held {
            Parameter::Scale => {
                let shapes = Search { start: self.ln_shape, ..self.hill.family.shape_search() };
                let height = |ln_shape| self.hill.height(place, ln_shape);
                climb(&height, shapes, PROFILE_SHAPE_TOLERANCE)
            }
            Parameter::Shape => self.hill.best_scale(place, PROFILE_SCALE_TOLERANCE),
        }
    }

    fn place(&self, which: Parameter) -> f64 {
        match which {
            Parameter::Scale => self.ln_scale,
            Parameter::Shape => self.ln_shape,
        }
    }

    fn limit(&self, which: Parameter, side: Side) -> f64 {
        let search = self.hill.search(which, self.ln_shape);
        match side {
            Side::Low => search.low,
            Side::High => search.high,
        }
    }

    /// The parameter's name, if the data set this limit. The other limits stand for 0 and ∞.
    fn bounded_by_data(&self, which: Parameter, side: Side) -> Option<&'static str> {
        let family = self.hill.family;
        let is_edge_of_support =
            matches!((family, side), (Family::Pareto, Side::High) | (Family::Uniform, Side::Low));
        (which == Parameter::Scale && is_edge_of_support).then(|| family.parameter_names()[0])
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::LengthLaw;

    use super::*;
    use crate::lengths::fixtures::{poisson, uncut};
    use crate::lengths::{Exposure, LengthSample};

    #[test]
    fn the_dome_and_the_searches_agree() {
        for intensity in [30, 100, 1000] {
            let seen = poisson(intensity);
            let likelihood =
                LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
            let surface = Surface::new(&likelihood, true);
            for family in [Family::Lognormal, Family::Gamma, Family::Weibull] {
                let quick = Peak::find(family, &surface).unwrap();
                assert!(quick.dome.is_some(), "{family:?} {intensity}");
                let slow = Peak::by_searches(quick.hill);
                for which in Parameter::BOTH {
                    let [quick, slow] = [&quick, &slow].map(|peak| {
                        let estimate = peak.estimate(which, Some(Level::default()));
                        [estimate.lower().unwrap(), estimate.value(), estimate.upper().unwrap()]
                    });
                    // Each may be off by its tolerance, and the searches by twice theirs.
                    let agree =
                        |k: usize| (quick[k] / slow[k] - 1.0).abs() < 3.0 * INTERVAL_TOLERANCE;
                    assert!((0..3).all(agree), "{family:?}: {quick:?} {slow:?}");
                }
            }
        }
    }

    /// Above a cut-off, a lognormal law tends to a power law as its sigma grows.
    #[test]
    fn sigma_has_no_upper_end_where_a_power_law_fits_almost_as_well() {
        let law = LengthLaw::pareto(1.0, 2.0).unwrap();
        let seen = uncut((0..100).map(|rank| law.quantile(0.99 * (f64::from(rank) + 0.5) / 100.0)));
        let sample = LengthSample::new(&seen).unwrap().above(1.0).unwrap();
        let likelihood = sample.likelihood(Exposure::Observed).unwrap();
        let [lognormal, pareto] = [Family::Lognormal, Family::Pareto]
            .map(|family| likelihood.fit(family, Some(Level::default())).unwrap());
        assert!(lognormal.log_likelihood() - pareto.log_likelihood() < 1.9);
        let (_, sigma) = lognormal.parameters()[1];
        assert!(sigma.lower().is_some() && sigma.upper().is_none(), "{sigma:?}");
    }
}
