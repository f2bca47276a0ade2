//! The fit that leaves the reference density free.

use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{Axis, Segment, Stick};
use segproc_sim::gibbs::{Configuration, Domain, GibbsModel};

use super::edge::Edge;
use super::fit::{Reference, common_length, statistics, sticks};
use super::integral::Nodes;
use super::nodes::{self, Lengths, Mark};
use super::objective::Pseudolikelihood;
use super::parameters::{Marks, Parameters};
use super::{Density, FitOptions, GibbsFit};
use crate::{EstimateError, parallel};

/// A kernel's concentration goes as its bandwidth to the power −2, and the best bandwidth as `n^−⅕`.
const CONCENTRATION_POWER: f64 = 0.4;

/// Fits any model to a complete pattern with its reference density left free, so that no bandwidth
/// enters θ or τ.
///
/// Let `Zᵢ(θ) = ∫exp(θ·t(u | x)) du` over the segments `u` with the same mark as datum `i`. Then θ
/// maximises `Σ(θ·tᵢ − ln Zᵢ)`, `τ = Σ 1/Zᵢ`, and the reference density is the kernel estimate with
/// weights `1/Zᵢ`. For a Poisson model this is the exact profile likelihood.
///
/// ```
/// use segproc_est::geom::{DirectionLaw, LengthLaw, Window};
/// use segproc_est::gibbs::{FitOptions, profile};
/// use segproc_est::sim::gibbs::{Disc, Gibbs};
///
/// let model = Disc::new(&Window::disc([0.0, 0.0], 0.5)?)?;
/// let lengths = LengthLaw::beta(2.0, 4.0, 1.0)?;
/// let truth = Gibbs::new(model.clone(), 100.0, [3.0], lengths, DirectionLaw::isotropic())?;
/// let mut rng = segproc_est::sim::stream(1, 0);
/// let fit = profile(&model, &truth.sample(&mut rng)?, &FitOptions::default(), &mut rng)?;
/// let b = fit.parameter("b").unwrap();
/// assert!((b.value() - 3.0).abs() < 4.0 * b.standard_error().unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Refuses options outside their ranges, segments outside the model's domain, fewer than three
/// segments, and data that give no finite estimate. [`EstimateError::Stopped`] on request.
pub fn profile<M: GibbsModel<K>, const K: usize, R: Rng + ?Sized>(
    model: &M,
    pattern: &[Segment<2>],
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    let domain = model.domain();
    let terms = model.terms();
    let seed = rng.next_u32();
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);

    let count = nodes::shifts_each(included.len(), domain.window(), options.border);
    let integral = |place: usize| {
        let seed = seed.wrapping_add(place as u32);
        alike(model, &indexed, &pattern[included[place]], count, seed, options)
    };
    let groups =
        parallel::map_with_progress(included.len(), options.progress, options.stop, integral)?;
    if groups.iter().any(Nodes::is_empty) {
        return Err(EstimateError::NoFiniteEstimate(
            "a segment has almost no room to lie anywhere else",
        ));
    }
    let datum = |&index: &usize| {
        let t = model.increment(&pattern[index], indexed.without(index));
        DVector::from_row_slice(&t[..terms.len()])
    };
    let data = included.iter().map(datum).collect();
    let pairs = nodes::pairs(model, &indexed, &included, terms.len());
    let solution = Pseudolikelihood { terms, data, groups, pairs }.solve(options.stop)?;

    let sticks = sticks(included.iter().map(|&index| &pattern[index]));
    Ok(GibbsFit {
        parameters: Parameters::new(
            Some(solution.tau(0.0, &[], options.level)?),
            solution.interactions(terms, options.level),
            Marks::Free,
        ),
        edge: Edge::Free,
        statistics: statistics(model, pattern),
        effective_count: Some(solution.effective_count()),
        observed: smooth(domain, &sticks, None, options),
        reference: Some(reference(domain, &sticks, &solution.weights, options)?),
        held_at_zero: solution.held_at_zero,
    })
}

/// The nodes of `Zᵢ`: what a segment with the mark of `datum` would add to `pattern`, wherever it lay.
fn alike<M: GibbsModel<K>, const K: usize>(
    model: &M,
    pattern: &Configuration,
    datum: &Segment<2>,
    count: u32,
    seed: u32,
    options: &FitOptions,
) -> Nodes {
    let domain = model.domain();
    let terms = model.terms().len();
    let mut group = Nodes::default();
    let tally = |(weight, segment): (f64, Segment<2>)| {
        if options.includes(domain, &segment) {
            group.tally(weight, &model.increment(&segment, pattern.all())[..terms]);
        }
    };
    match Mark::of(domain) {
        Mark::Direction => nodes::shifted(domain.window(), datum, count, seed).for_each(tally),
        Mark::Length { diameter } if nodes::can_turn(model, options.border) => {
            nodes::turned(domain, diameter, datum.length()).for_each(|(weight, segment)| {
                group.push(weight, model.own(&segment)[..terms].iter().copied())
            })
        }
        Mark::Length { .. } => {
            nodes::uniform(domain, Lengths::Fixed(datum.length()), count, seed).for_each(tally)
        }
    }
    group
}

/// The kernel density of the mark that has the reference density.
pub(super) fn smooth(
    domain: &Domain,
    sticks: &[Stick<2>],
    weights: Option<&[f64]>,
    options: &FitOptions,
) -> Density {
    let weight = |index: usize| weights.map_or(1.0, |weights| weights[index]);
    let weighted = sticks.iter().enumerate().map(|(index, stick)| (weight(index), stick));
    match Mark::of(domain) {
        Mark::Length { diameter } => {
            let lengths: Vec<(f64, f64)> =
                weighted.map(|(weight, stick)| (weight, stick.length())).collect();
            if !options.follows_lengths() {
                return Density::of_bounded_lengths(&lengths, diameter, options.length_bandwidth);
            }
            match only_length(domain, sticks) {
                Some(length) => Density::of_one_length(length),
                None => Density::of_free_lengths(&lengths),
            }
        }
        Mark::Direction => {
            let axes: Vec<(f64, Axis<2>)> =
                weighted.map(|(weight, stick)| (weight, stick.axis())).collect();
            Density::of_directions(&axes, concentration(sticks.len(), options))
        }
    }
}

/// The concentration of the kernel for `count` directions.
pub(super) fn concentration(count: usize, options: &FitOptions) -> f64 {
    options.direction_concentration.unwrap_or((count as f64).powf(CONCENTRATION_POWER))
}

fn only_length(domain: &Domain, sticks: &[Stick<2>]) -> Option<f64> {
    common_length(sticks.iter().map(Stick::length), domain.window().resolution())
}

/// The reference laws, from the data with `weights` in proportion to `1/Zᵢ`.
pub(super) fn reference(
    domain: &Domain,
    sticks: &[Stick<2>],
    weights: &[f64],
    options: &FitOptions,
) -> Result<Reference, EstimateError> {
    let density = smooth(domain, sticks, Some(weights), options);
    match Mark::of(domain) {
        Mark::Length { .. } => match only_length(domain, sticks) {
            Some(length) if options.follows_lengths() => {
                Ok(Reference::of_one_length(density, length)?)
            }
            _ => Ok(Reference::of_lengths(density)?),
        },
        Mark::Direction => {
            let lengths: Vec<(f64, f64)> =
                weights.iter().copied().zip(sticks.iter().map(|stick| stick.length())).collect();
            Ok(Reference::of_directions(density, &lengths, domain.window().resolution())?)
        }
    }
}
