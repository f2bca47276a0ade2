//! The fit with a parametric reference law.

use std::f64::consts::PI;

use libm::{exp, lgamma, log};
use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Segment};
use segproc_sim::gibbs::{Configuration, GibbsModel};
use statrs::function::gamma::digamma;

use super::density::{DIRECTION_POINTS, LENGTH_POINTS, LogShares, midpoints};
use super::edge::Edge;
use super::fit::{Reference, one_length, statistics, sticks};
use super::integral::Nodes;
use super::nodes::{self, Lengths, Mark};
use super::objective::{Pseudolikelihood, Solution};
use super::parameters::{BetaFit, Marks, Parameters, VonMisesFit};
use super::{Density, FitOptions, GibbsFit, profile};
use crate::{Estimate, EstimateError, Level};

/// Gauss nodes over the lengths: a tuning choice, and many because a beta density is not smooth at
/// its ends.
const LENGTH_NODES: usize = 96;

/// Fits any model to a complete pattern by maximum pseudolikelihood, with a von Mises reference law
/// of directions (`kappa`, `mu`) or, in a disc, a beta law of lengths (`alpha`, `beta`).
///
/// It maximises `Σ η·zᵢ − ∫exp(η·z) du` with `z = (1, t, cos 2φ, sin 2φ)` or
/// `(1, t, ln(r/e), ln(1 − r/e))`, on 2¹⁶ Sobol nodes, or Gauss nodes for a rotation-invariant model.
///
/// ```
/// use segproc_est::geom::{DirectionLaw, LengthLaw, Window};
/// use segproc_est::gibbs::{FitOptions, pseudolikelihood};
/// use segproc_est::sim::gibbs::{Disc, Gibbs};
///
/// let model = Disc::new(&Window::disc([0.0, 0.0], 0.5)?)?;
/// let lengths = LengthLaw::beta(2.0, 4.0, 1.0)?;
/// let truth = Gibbs::new(model.clone(), 100.0, [3.0], lengths, DirectionLaw::isotropic())?;
/// let mut rng = segproc_est::sim::stream(1, 0);
/// let fit = pseudolikelihood(&model, &truth.sample(&mut rng)?, &FitOptions::default(), &mut rng)?;
/// for (name, value) in [("b", 3.0), ("alpha", 2.0), ("beta", 4.0)] {
///     let estimate = fit.parameter(name).unwrap();
///     assert!((estimate.value() - value).abs() < 4.0 * estimate.standard_error().unwrap());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`profile`](super::profile()); and a model of directions needs segments of one length.
pub fn pseudolikelihood<M: GibbsModel<K>, const K: usize, R: Rng + ?Sized>(
    model: &M,
    pattern: &[Segment<2>],
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    let domain = model.domain();
    let terms = model.terms();
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);
    let law = match Mark::of(domain) {
        Mark::Direction => Law::VonMises { length: one_length(domain, pattern)? },
        Mark::Length { diameter } => Law::Beta { diameter },
    };

    let groups = vec![integral(model, &indexed, law, options, rng)];
    options.stop.check()?;
    let size = terms.len() + 2;
    let datum = |&index: &usize| {
        let t = model.increment(&pattern[index], indexed.without(index));
        DVector::from_iterator(size, law.z(&t[..terms.len()], &pattern[index]))
    };
    let data = included.iter().map(datum).collect();
    let pairs = nodes::pairs(model, &indexed, &included, size);
    let solution = Pseudolikelihood { terms, data, groups, pairs }.solve(options.stop)?;

    let FittedLaw { tau, marks, reference } = match law {
        Law::VonMises { length } => von_mises(&solution, terms.len(), length, options.level)?,
        Law::Beta { diameter } => beta(&solution, terms.len(), diameter, options.level)?,
    };
    Ok(GibbsFit {
        parameters: Parameters::new(Some(tau), solution.interactions(terms, options.level), marks),
        edge: Edge::Free,
        statistics: statistics(model, pattern),
        effective_count: None,
        observed: profile::smooth(domain, &sticks(pattern), None, options),
        reference: Some(reference),
        held_at_zero: solution.held_at_zero,
    })
}

/// The kind of reference law.
#[derive(Clone, Copy)]
enum Law {
    /// Of the directions of segments that all have this length.
    VonMises { length: f64 },
    /// Of lengths up to this diameter.
    Beta { diameter: f64 },
}

impl Law {
    /// The increment `t`, and then the law's two sufficient statistics.
    fn z(self, t: &[f64], segment: &Segment<2>) -> impl Iterator<Item = f64> {
        let of_mark: [f64; 2] = match self {
            Self::VonMises { .. } => segment.axis().doubled().into(),
            Self::Beta { diameter } => {
                let logs = LogShares::new(segment.length() / diameter);
                [logs.share, logs.rest]
            }
        };
        t.iter().copied().chain(of_mark)
    }
}

/// The nodes of the integral over the whole state space. They are incomplete after a request to stop.
fn integral<M: GibbsModel<K>, const K: usize, R: Rng + ?Sized>(
    model: &M,
    pattern: &Configuration,
    law: Law,
    options: &FitOptions,
    rng: &mut R,
) -> Nodes {
    let domain = model.domain();
    let terms = model.terms().len();
    let mut group = Nodes::default();
    let mut add = |(weight, segment): (f64, Segment<2>)| {
        if !options.stop.is_requested() && options.includes(domain, &segment) {
            let t = model.increment(&segment, pattern.all());
            group.push(weight, law.z(&t[..terms], &segment));
        }
    };
    let mut sobol = |lengths| nodes::uniform(domain, lengths, nodes::MOST_NODES, rng.next_u32());
    match law {
        Law::VonMises { length } => sobol(Lengths::Fixed(length)).for_each(add),
        Law::Beta { diameter } if nodes::can_turn(model, options.border) => {
            for share in nodes::gauss(LENGTH_NODES) {
                nodes::turned(domain, diameter, share.at * diameter)
                    .for_each(|(weight, segment)| add((weight * share.weight * diameter, segment)));
            }
        }
        Law::Beta { diameter } => sobol(Lengths::UpTo(diameter)).for_each(add),
    }
    group
}

/// A reference law, with τ, which takes in the law's normalising constant.
struct FittedLaw {
    tau: Estimate,
    marks: Marks,
    reference: Reference,
}

/// The coefficients at `k` and `k + 1` are `κ·(cos 2μ, sin 2μ)`, and τ is the scale times `π·I₀(κ)`.
/// Errors are by the delta method.
fn von_mises(
    solution: &Solution,
    k: usize,
    length: f64,
    level: Level,
) -> Result<FittedLaw, EstimateError> {
    let x = solution.theta[k];
    let y = solution.theta[k + 1];
    let kappa = x.hypot(y);
    let mean = Axis::from_angle(libm::atan2(y, x) / 2.0);
    let directions = DirectionLaw::von_mises(mean, kappa)?;

    // The gradient of a function of κ alone that has this slope.
    let outward = |slope: f64| [(k, slope * x / kappa), (k + 1, slope * y / kappa)];
    let ln_i0_slope = pxfm::f_i1e(kappa) / pxfm::f_i0e(kappa);
    let ln_i0 = kappa + log(pxfm::f_i0e(kappa));
    let tau = solution.tau(log(PI) + ln_i0, &outward(ln_i0_slope), level)?;
    let kappa_error = solution.error(&outward(1.0));
    let mu_error = solution.error(&[(k, -y), (k + 1, x)]) / (2.0 * kappa * kappa);
    let marks = Marks::VonMises(VonMisesFit {
        kappa: Estimate::normal(kappa, kappa_error, level).map(|kappa| kappa.max(0.0)),
        mu: Estimate::normal(mean.angle(), mu_error, level),
    });

    let values = Axis::spread(DIRECTION_POINTS).map(|axis| directions.density(axis)).collect();
    let density = Density::normalised(PI, values);
    let lengths = LengthLaw::fixed(length)?;
    let reference = Reference { density, lengths, directions, length_table: None };
    Ok(FittedLaw { tau, marks, reference })
}

/// The coefficients at `k` and `k + 1` are `α − 1` and `β − 1`, and τ is the scale times the diameter
/// times `B(α, β)`.
fn beta(
    solution: &Solution,
    k: usize,
    diameter: f64,
    level: Level,
) -> Result<FittedLaw, EstimateError> {
    let a = solution.theta[k] + 1.0;
    let b = solution.theta[k + 1] + 1.0;
    let lengths = LengthLaw::beta(a, b, diameter).map_err(|_| {
        EstimateError::NoFiniteEstimate("no beta law fits these lengths, so use the profile method")
    })?;

    let ln_beta = lgamma(a) + lgamma(b) - lgamma(a + b);
    let gradient = [(k, digamma(a) - digamma(a + b)), (k + 1, digamma(b) - digamma(a + b))];
    let tau = solution.tau(log(diameter) + ln_beta, &gradient, level)?;
    let marks = Marks::Beta(BetaFit {
        alpha: Estimate::normal(a, solution.error(&[(k, 1.0)]), level),
        beta: Estimate::normal(b, solution.error(&[(k + 1, 1.0)]), level),
    });

    let values = midpoints(diameter, LENGTH_POINTS).map(|length| exp(lengths.ln_density(length)));
    let density = Density::normalised(diameter, values.collect());
    let directions = DirectionLaw::isotropic();
    let reference = Reference { density, lengths, directions, length_table: None };
    Ok(FittedLaw { tau, marks, reference })
}
