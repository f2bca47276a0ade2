//! The maximum of one family's likelihood, and the profile intervals about it.
//!
//! Both parameters are searched on the log scale, one inside the other: each shape that is tried
//! gets its best scale.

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
}

impl<'a> Peak<'a> {
    pub(super) fn find(family: Family, surface: &'a Surface) -> Result<Self, EstimateError> {
        let hill = Hill { family, surface };
        if Parameter::BOTH.iter().all(|which| hill.is_free(*which)) && surface.ended_lengths() < 2 {
            return Err(EstimateError::TooFew("uncut traces of at least two lengths"));
        }
        let profile = |ln_shape| hill.best_scale(ln_shape, INNER_SCALE_TOLERANCE).height;
        let shape = climb(&profile, family.shape_search(), SHAPE_TOLERANCE);
        let scale = hill.best_scale(shape.place, FINAL_SCALE_TOLERANCE);
        Ok(Self { hill, ln_scale: scale.place, ln_shape: shape.place, height: shape.height })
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

    /// Where the profile has fallen by about `z²/2`, or more for few traces, or the data's bound if that comes first.
    fn interval_end(&self, which: Parameter, side: Side, level: Level) -> Option<f64> {
        let floor = self.height - profile_threshold(level, self.hill.surface.traces()) / 2.0;
        let above_floor = |place| self.profile(which, place) - floor;
        let limit = self.limit(which, side);
        let crossing =
            first_root(above_floor, self.place(which), FIRST_STEP, limit, INTERVAL_TOLERANCE);
        let end = crossing.or(self.bounded_by_data(which, side).map(|_| limit))?;
        // Each parameter depends on its own logarithm alone.
        Some(which.of(self.hill.family.parameters(self.hill.surface, end, end)))
    }

    /// The greatest log likelihood with the logarithm of one parameter held at `place`.
    fn profile(&self, held: Parameter, place: f64) -> f64 {
        match held {
            Parameter::Scale => {
                let shapes = Search { start: self.ln_shape, ..self.hill.family.shape_search() };
                let height = |ln_shape| self.hill.height(place, ln_shape);
                climb(&height, shapes, PROFILE_SHAPE_TOLERANCE).height
            }
            Parameter::Shape => self.hill.best_scale(place, PROFILE_SCALE_TOLERANCE).height,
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
