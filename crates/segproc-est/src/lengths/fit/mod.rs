//! Parametric laws fitted by the window-exact likelihood.

mod family;
mod surface;
mod whole;

use segproc_geom::LengthLaw;

pub use self::family::Family;
use self::family::Search;
use self::surface::Surface;
use super::LengthLikelihood;
use crate::solve::{first_root, maximise};
use crate::{Estimate, EstimateError, Level};

/// A law that maximises, within its [`Family`] and with the cut-off `c`,
///
/// `ℓ = Σ_{δ=0} ln f(y) + Σ_{δ=1} ln S(y) + Σ_{δ=2} ln T(y) − n·ln(A_c·S(c) + κ_c·T(c))`.
///
/// With unknown directions the last term is summed over the fragments' own.
#[derive(Clone, Debug)]
pub struct LawFit {
    family: Family,
    law: LengthLaw,
    parameters: Vec<(&'static str, Estimate)>,
    free_parameters: usize,
    log_likelihood: f64,
    intensity: f64,
    caveats: Vec<Caveat>,
}

/// A reason to read a [`LawFit`] with care.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// The named parameter equals the shortest or longest fragment, the most that the data allow.
    OnBound(&'static str),
    /// The likelihood still rises at the edge of the search, as it does when a family imitates a
    /// power law. The parameters then mean little.
    RunsOff,
    /// Over 99% of the law lies below the cut-off, so its mean and intensity are extrapolated.
    MostlyUnseen,
    /// The data allow a Pareto exponent of 1 or less, for which there is no finite mean.
    #[non_exhaustive]
    NoFiniteMean {
        /// The exponent seen from the true ends alone. That of the fit is forced above 1 if any
        /// end is cut.
        exponent: f64,
    },
}

/// Fitted laws in order of AIC.
#[derive(Clone, Debug)]
pub struct Ranking {
    fits: Vec<LawFit>,
    failures: Vec<(Family, EstimateError)>,
}

impl Ranking {
    /// The fits, best first.
    pub fn fits(&self) -> &[LawFit] {
        &self.fits
    }

    /// The leading fits that the data cannot tell apart: those within 2 of the best AIC.
    pub fn contenders(&self) -> &[LawFit] {
        &self.fits[..self.fits.partition_point(|fit| fit.aic() <= self.fits[0].aic() + 2.0)]
    }

    /// The families that could not be fitted, and why.
    pub fn failures(&self) -> &[(Family, EstimateError)] {
        &self.failures
    }
}

impl LawFit {
    /// The family fitted.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The whole fitted law, below the cut-off too.
    pub fn law(&self) -> &LengthLaw {
        &self.law
    }

    /// The named parameters, with profile-likelihood intervals if a level was given.
    pub fn parameters(&self) -> &[(&'static str, Estimate)] {
        &self.parameters
    }

    /// The whole law's mean. `None` where it is infinite or a wild extrapolation: a Pareto exponent
    /// below 1.05, or a fit that [runs off](Caveat::RunsOff).
    pub fn mean(&self) -> Option<f64> {
        let near_one = self.family == Family::Pareto && self.parameters[1].1.value() < 1.05;
        (!near_one && !self.caveats.contains(&Caveat::RunsOff)).then(|| self.law.mean())
    }

    /// Segments of the whole law per unit area or volume.
    pub fn intensity(&self) -> f64 {
        self.intensity
    }

    /// The maximised log likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's criterion `2k − 2ℓ`; less is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.free_parameters as f64 - self.log_likelihood)
    }

    /// What to keep in mind about this fit.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }
}

impl LengthLikelihood {
    /// Fits one family, with intervals for its parameters if `level` is given.
    ///
    /// The search groups lengths where there are over 1500 with the same number of cut ends. The
    /// reported likelihood is that of the lengths themselves.
    pub fn fit(&self, family: Family, level: Option<Level>) -> Result<LawFit, EstimateError> {
        fit(family, &Surface::new(self, true), &Surface::new(self, false), level)
    }

    /// Fits several families and ranks them.
    pub fn rank(&self, families: &[Family], level: Option<Level>) -> Ranking {
        let grouped = Surface::new(self, true);
        let exact = Surface::new(self, false);
        let results = crate::parallel::map(families, |&family| {
            fit(family, &grouped, &exact, level).map_err(|error| (family, error))
        });
        let mut ranking = Ranking { fits: Vec::new(), failures: Vec::new() };
        for result in results {
            match result {
                Ok(fit) => ranking.fits.push(fit),
                Err(failure) => ranking.failures.push(failure),
            }
        }
        ranking.fits.sort_by(|a, b| a.aic().total_cmp(&b.aic()));
        ranking
    }
}

fn fit(
    family: Family,
    grouped: &Surface,
    exact: &Surface,
    level: Option<Level>,
) -> Result<LawFit, EstimateError> {
    let fit = search(family, grouped, exact, level);
    // What a stopped search found means nothing, be it a fit or a failure.
    grouped.stop.check()?;
    fit
}

fn search(
    family: Family,
    surface: &Surface,
    exact: &Surface,
    level: Option<Level>,
) -> Result<LawFit, EstimateError> {
    let height =
        |point: [f64; 2]| surface.log_likelihood(family, family.parameters(surface, point));
    let climb = |f: &dyn Fn(f64) -> f64, search: Search, tolerance: f64| {
        maximise(f, search.start, search.range, tolerance)
    };
    let shapes = family.shape_search();
    let best_scale = |shape: f64, tolerance: f64| {
        climb(&|scale| height([scale, shape]), family.scale_search(surface, shape), tolerance)
    };

    let free = [!family.scale_search(surface, 0.0).is_fixed(), !shapes.is_fixed()];
    if free == [true; 2] && surface.whole_lengths() < 2 {
        return Err(EstimateError::TooFew("uncut traces of at least two lengths"));
    }
    let (shape, maximum) = climb(&|shape| best_scale(shape, 1e-7).1, shapes, 1e-6);
    let best = [best_scale(shape, 1e-8).0, shape];
    let ranges = [family.scale_search(surface, shape).range, shapes.range];
    let values = family.parameters(surface, best);
    let law = family.law(values)?;
    let log_likelihood = exact.log_likelihood(family, values);
    if !log_likelihood.is_finite() {
        return Err(EstimateError::NoFiniteEstimate(
            "the family gives these lengths no probability",
        ));
    }

    // Only these ends of the search are set by the data; the others stand for infinity.
    let is_data_bound = |k: usize, side: usize| {
        k == 0 && matches!((family, side), (Family::Pareto, 1) | (Family::Uniform, 0))
    };
    let profile = |k: usize, at: f64| match k {
        0 => climb(&|shape| height([at, shape]), Search { start: shape, ..shapes }, 1e-4).1,
        _ => best_scale(at, 1e-5).1,
    };
    let interval_end = |k: usize, side: usize, level: Level| {
        let floor = maximum - level.z().powi(2) / 2.0;
        let end = first_root(|at| profile(k, at) - floor, best[k], 0.1, ranges[k][side], 1e-5);
        let end = end.or(is_data_bound(k, side).then_some(ranges[k][side]));
        end.map_or(f64::NAN, |end| family.parameters(surface, [end; 2])[k])
    };
    let names = family.parameter_names();
    let estimate = |k: usize| match level.filter(|_| free[k]) {
        Some(level) => Estimate::new(values[k], [0, 1].map(|side| interval_end(k, side, level))),
        None => Estimate::point(values[k]),
    };

    let mut caveats = Vec::new();
    for (k, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        if free[k]
            && (best[k] - ranges[k][side]).abs() < if is_data_bound(k, side) { 1e-6 } else { 1e-2 }
        {
            caveats.push(if is_data_bound(k, side) {
                Caveat::OnBound(names[k])
            } else {
                Caveat::RunsOff
            });
        }
    }
    caveats.dedup();
    if law.survival(surface.min_length) < 0.01 {
        caveats.push(Caveat::MostlyUnseen);
    }
    if family == Family::Pareto {
        let (exponent, error) = exact.free_exponent(values[0]);
        if values[1] < 1.05 || exponent - 2.0 * error <= 1.0 {
            caveats.push(Caveat::NoFiniteMean { exponent });
        }
    }
    Ok(LawFit {
        family,
        parameters: names.iter().enumerate().map(|(k, name)| (*name, estimate(k))).collect(),
        free_parameters: free.iter().filter(|free| **free).count(),
        intensity: exact.intensity(&law),
        law,
        log_likelihood,
        caveats,
    })
}
