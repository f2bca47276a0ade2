use std::f64::consts::PI;

use libm::{exp, lgamma};
use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Segment, Stick};
use segproc_sim::gibbs::{Configuration, GibbsModel};
use statrs::function::gamma::digamma;

use super::density::{DIRECTION_POINTS, Datum, LENGTH_POINTS, midpoints};
use super::family::{Family, Nodes, Solution};
use super::fit::{Reference, common_length, statistics};
use super::parameters::{BetaFit, Marks, Parameters, VonMisesFit};
use super::{Density, FitOptions, GibbsFit, nodes, profile};
use crate::{Estimate, EstimateError, Level};

pub(super) const LENGTHS_VARY: EstimateError = EstimateError::Unsuitable(
    "this method needs segments of one length; the profile method allows lengths that vary",
);

/// Fits any model to a complete pattern by maximum pseudolikelihood, with a von Mises reference law
/// of directions (`kappa`, `mu`) or, in a disc, a beta law of lengths (`alpha`, `beta`).
///
/// It maximises `Σ η·zᵢ − ∫exp(η·z) du` with `z = (1, t, cos 2φ, sin 2φ)` or
/// `(1, t, ln(r/e), ln(1 − r/e))`, on 2¹⁶ Sobol nodes, or Gauss nodes for a rotation-invariant model.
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
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);
    let length = match domain.diameter() {
        Some(_) => None,
        None => Some(
            common_length(pattern.iter().map(Segment::length), domain.window().resolution())
                .ok_or(LENGTHS_VARY)?,
        ),
    };
    let z = |segment: &Segment<2>, t: [f64; K]| {
        t.into_iter().chain(domain.diameter().map_or_else(
            || segment.axis().doubled().into(),
            |diameter| Datum::new(segment.length() / diameter).0,
        ))
    };
    let mut group = Nodes::default();
    let mut add = |(weight, segment): (f64, Segment<2>)| {
        if !options.stop.is_requested() && options.includes(domain, &segment) {
            group.push(weight, z(&segment, model.increment(&segment, indexed.all())));
        }
    };
    match domain.diameter().filter(|_| nodes::can_turn(model) && options.border == 0.0) {
        Some(diameter) => nodes::gauss(96).into_iter().for_each(|(share, outer)| {
            nodes::turned(domain, share * diameter)
                .for_each(|(weight, segment)| add((weight * outer * diameter, segment)));
        }),
        None => nodes::uniform(domain, length, nodes::MOST_NODES, rng.next_u32()).for_each(add),
    }
    options.stop.check()?;
    let datum = |&index: &usize| {
        DVector::from_iterator(
            K + 2,
            z(&pattern[index], model.increment(&pattern[index], indexed.without(index))),
        )
    };
    let data = included.iter().map(datum).collect();
    let pairs = nodes::pairs(model, &indexed, &included, K + 2);
    let solution =
        Family { terms: &M::TERMS, data, groups: vec![group], pairs }.solve(options.stop)?;

    let (tau, marks, reference) = match length {
        Some(length) => von_mises(&solution, K, length, options.level)?,
        None => beta(&solution, K, domain.diameter().unwrap_or(1.0), options.level)?,
    };
    let sticks: Vec<Stick<2>> =
        pattern.iter().map(|segment| Stick::new(segment.length(), segment.axis())).collect();
    Ok(GibbsFit {
        parameters: Parameters::new(Some(tau), solution.theta(&M::TERMS, options.level), marks),
        margin: None,
        statistics: statistics(model, pattern),
        effective_count: None,
        observed: profile::smooth(domain, &sticks, None, options),
        reference: Some(reference),
        held_at_zero: solution.held_at_zero,
    })
}

type Law = (Estimate, Marks, Reference);

/// τ and the law's parameters from the coefficients at `k` and `k + 1`, by the delta method.
fn von_mises(
    solution: &Solution,
    k: usize,
    length: f64,
    level: Level,
) -> Result<Law, EstimateError> {
    let x = solution.estimate[k];
    let y = solution.estimate[k + 1];
    let kappa = x.hypot(y);
    let mean = Axis::from_angle(libm::atan2(y, x) / 2.0);
    let directions = DirectionLaw::von_mises(mean, kappa)?;
    let outward = |slope: f64| [(k, slope * x / kappa), (k + 1, slope * y / kappa)];
    let tau = solution.tau(
        PI * pxfm::f_i0(kappa),
        &outward(pxfm::f_i1e(kappa) / pxfm::f_i0e(kappa)),
        level,
    );
    let marks = Marks::VonMises(VonMisesFit {
        kappa: Estimate::normal(kappa, solution.error(&outward(1.0)), level)
            .map(|kappa| kappa.max(0.0)),
        mu: Estimate::normal(
            mean.angle(),
            solution.error(&[(k, -y), (k + 1, x)]) / (2.0 * kappa * kappa),
            level,
        ),
    });
    let density = Density::normalised(
        PI,
        Axis::spread(DIRECTION_POINTS).map(|axis| directions.density(axis)).collect(),
    );
    Ok((
        tau,
        marks,
        Reference { density, lengths: LengthLaw::fixed(length)?, directions, length_table: None },
    ))
}

fn beta(solution: &Solution, k: usize, diameter: f64, level: Level) -> Result<Law, EstimateError> {
    let [a, b] = [k, k + 1].map(|k| solution.estimate[k] + 1.0);
    let lengths = LengthLaw::beta(a, b, diameter).map_err(|_| {
        EstimateError::NoFiniteEstimate("no beta law fits these lengths, so use the profile method")
    })?;
    let gradient = [(k, digamma(a) - digamma(a + b)), (k + 1, digamma(b) - digamma(a + b))];
    let tau = solution.tau(diameter * exp(lgamma(a) + lgamma(b) - lgamma(a + b)), &gradient, level);
    let marks = Marks::Beta(BetaFit {
        alpha: Estimate::normal(a, solution.error(&[(k, 1.0)]), level),
        beta: Estimate::normal(b, solution.error(&[(k + 1, 1.0)]), level),
    });
    let density = Density::normalised(
        diameter,
        midpoints(diameter, LENGTH_POINTS).map(|length| exp(lengths.ln_density(length))).collect(),
    );
    Ok((
        tau,
        marks,
        Reference { density, lengths, directions: DirectionLaw::isotropic(), length_table: None },
    ))
}
