//! Parametric laws fitted by the window-exact likelihood.

mod cut;
mod dome;
mod family;
mod influence;
mod peak;
mod surface;
mod whole;

use segproc_geom::LengthLaw;

pub use self::family::Family;
use self::family::Parameters;
pub(super) use self::influence::Influence;
use self::peak::{Parameter, Peak};
use self::surface::Surface;
use super::LengthLikelihood;
use crate::{Estimate, EstimateError, Level};

/// A tuning choice. A Pareto mean is `xmin·α/(α − 1)`, which below this `α` is over 21 `xmin`.
const LEAST_TRUSTED_EXPONENT: f64 = 1.05;

/// The level of a fitted parameter's interval, or `None` for no interval.
type Levels<'a> = &'a (dyn Fn(Influence) -> Option<Level> + Sync);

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
        let near_one = match self.parameters[..] {
            [_, ("alpha", alpha)] => alpha.value() < LEAST_TRUSTED_EXPONENT,
            _ => false,
        };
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
    ///
    /// ```
    #[doc = three_traces!()]
    /// let fit = sample.likelihood(Exposure::Observed)?.fit(Family::Exponential, None)?;
    /// // With the observed exposure, the exponential mean is the closed form 2Y/E.
    /// assert!((fit.law().mean() - 3.6).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if two parameters are free and under two lengths are seen whole, if the family gives
    /// the lengths no probability, or if a stop is requested.
    pub fn fit(&self, family: Family, level: Option<Level>) -> Result<LawFit, EstimateError> {
        self.fit_with(family, &|_| level)
    }

    pub(super) fn fit_with(&self, family: Family, levels: Levels) -> Result<LawFit, EstimateError> {
        fit(family, &Surface::new(self, true), &Surface::new(self, false), levels)
    }

    /// Fits several families and ranks them. After a stop, the unfinished ones are among the
    /// [failures](Ranking::failures).
    ///
    /// ```
    #[doc = twenty_lengths!()]
    /// let ranking = likelihood.rank(Family::ALL, None);
    /// let best = &ranking.fits()[0];
    /// assert_eq!(best.family(), Family::Uniform);
    /// assert!((best.log_likelihood() + 20.0 * 20f64.ln()).abs() < 1e-6);
    /// assert_eq!(best.caveats(), [Caveat::OnBound("upper")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rank(&self, families: &[Family], level: Option<Level>) -> Ranking {
        self.rank_with(families, &|_| level)
    }

    pub(super) fn rank_with(&self, families: &[Family], levels: Levels) -> Ranking {
        let grouped = Surface::new(self, true);
        let exact = Surface::new(self, false);
        let results = crate::parallel::map(families, |&family| {
            fit(family, &grouped, &exact, levels).map_err(|error| (family, error))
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
    levels: Levels,
) -> Result<LawFit, EstimateError> {
    let fit = search(family, grouped, exact, levels);
    // What a stopped search found means nothing, be it a fit or a failure.
    grouped.stop.check()?;
    fit
}

fn search(
    family: Family,
    grouped: &Surface,
    exact: &Surface,
    levels: Levels,
) -> Result<LawFit, EstimateError> {
    let peak = Peak::find(family, grouped)?;
    let values = peak.parameters();
    let law = family.law(values)?;
    let log_likelihood = exact.log_likelihood(family, values) + exact.intensities.log_likelihood;
    if !log_likelihood.is_finite() {
        return Err(EstimateError::NoFiniteEstimate(
            "the family gives these lengths no probability",
        ));
    }
    let mut caveats = peak.caveats();
    if law.survival(exact.min_length) < 0.01 {
        caveats.push(Caveat::MostlyUnseen);
    }
    if family == Family::Pareto {
        caveats.extend(doubt_of_a_finite_mean(exact, values));
    }
    let estimate = |which| peak.estimate(which, levels(Influence { family, values, which }));
    let named = family.parameter_names().iter().zip(Parameter::BOTH);
    Ok(LawFit {
        family,
        parameters: named.map(|(name, which)| (*name, estimate(which))).collect(),
        free_parameters: peak.free_parameters().count() + exact.intensities.count,
        intensity: exact.intensity(&law),
        law,
        log_likelihood,
        caveats,
    })
}

/// The fitted Pareto exponent is near 1, or the free one is within two standard errors of it.
fn doubt_of_a_finite_mean(surface: &Surface, fitted: Parameters) -> Option<Caveat> {
    let free = surface.free_exponent(fitted.scale);
    let least_plausible = free.value - 2.0 * free.standard_error;
    (fitted.shape < LEAST_TRUSTED_EXPONENT || least_plausible <= 1.0)
        .then_some(Caveat::NoFiniteMean { exponent: free.value })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::fixtures::{poisson, uncut};
    use crate::lengths::{Exposure, LengthSample};

    /// The likelihood of an exponential mean `θ` peaks where `κEθ² − (κY + (n₂ − n₀)A)θ − AY = 0`.
    #[test]
    fn the_exponential_fit_solves_its_quadratic() {
        let seen = poisson(100);
        let sample = LengthSample::new(&seen).unwrap().above(0.5).unwrap();
        let likelihood = sample.likelihood(Exposure::Isotropic).unwrap();
        let totals = sample.totals();
        let [whole, _, cut_twice] = sample.censored().map(|count| count as f64);
        let a = likelihood.kappa() * totals.true_ends;
        let b = likelihood.kappa() * totals.excess + (cut_twice - whole) * likelihood.size();
        let c = likelihood.size() * totals.excess;
        let root = (b + (b * b + 4.0 * a * c).sqrt()) / (2.0 * a);
        let fit = likelihood.fit(Family::Exponential, None).unwrap();
        assert!((fit.law().mean() / root - 1.0).abs() < 1e-6);
    }

    /// The logarithms are a normal sample, whose profile likelihoods have closed forms.
    #[test]
    fn lognormal_intervals_end_where_the_deviance_is_that_of_student_s_quantile() {
        let logs = [-1.5, -0.5, -0.5, 0.0, 0.25, 0.75, 1.5];
        let count = logs.len() as f64;
        let variance = logs.iter().map(|x| x * x).sum::<f64>() / count;
        let seen = uncut(logs.map(f64::exp));
        let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
        let level = Level::default();
        let fit = likelihood.fit(Family::Lognormal, Some(level)).unwrap();
        let &[("median", median), ("sigma", sigma)] = fit.parameters() else { panic!("{fit:?}") };
        assert!((median.value() - 1.0).abs() < 1e-5);
        assert!((sigma.value() - variance.sqrt()).abs() < 1e-5);

        let ends = |estimate: Estimate| [estimate.lower().unwrap(), estimate.upper().unwrap()];
        let of_median = |median: f64| count * (median.ln().powi(2) / variance).ln_1p();
        let of_sigma = |sigma: f64| {
            let ratio = variance / (sigma * sigma);
            count * (ratio - 1.0 - ratio.ln())
        };
        // This makes the median's interval the exact one, with 6 degrees of freedom.
        let threshold = count * (2.446_912f64.powi(2) / 6.0).ln_1p();
        for deviance in [ends(median).map(of_median), ends(sigma).map(of_sigma)].concat() {
            // The ends are sought to 10⁻⁵, and the deviance's slope there is below 100.
            assert!((deviance - threshold).abs() < 1e-3, "{deviance}");
        }
    }
}
