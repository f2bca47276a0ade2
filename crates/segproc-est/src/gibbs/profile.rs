use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{Axis, Segment, Stick};
use segproc_sim::gibbs::{Configuration, Domain, GibbsModel};

use super::family::{Family, Nodes};
use super::fit::{Reference, statistics};
use super::parameters::{Marks, Parameters};
use super::{Density, FitOptions, GibbsFit, nodes};
use crate::{EstimateError, parallel};

/// Fits any model to a complete pattern with its reference density left free, so that no bandwidth
/// enters θ or τ.
///
/// Let `Zᵢ(θ) = ∫exp(θ·t(u | x)) du` over the segments `u` with the same mark as datum `i`. Then θ
/// maximises `Σ(θ·tᵢ − ln Zᵢ)`, `τ = Σ 1/Zᵢ`, and the reference density is the kernel estimate with
/// weights `1/Zᵢ`. For a Poisson model this is the exact profile likelihood.
///
/// # Errors
/// Refuses segments outside the model's domain, and data that give no finite estimate.
pub fn profile<M: GibbsModel<K>, const K: usize, R: Rng + ?Sized>(
    model: &M,
    pattern: &[Segment<2>],
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    let domain = model.domain();
    let seed = rng.next_u32();
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);
    let count = nodes::positions_each(included.len());
    let groups =
        parallel::map_with_progress(included.len(), options.progress, options.stop, |place| {
            let datum = &pattern[included[place]];
            let seed = seed.wrapping_add(place as u32);
            let mut group = Nodes::default();
            let increment = |segment: &Segment<2>| {
                options.includes(domain, segment).then(|| model.increment(segment, indexed.all()))
            };
            if nodes::can_turn(model) && options.border == 0.0 {
                nodes::turned(domain, datum.length())
                    .for_each(|(weight, segment)| group.push(weight, model.own(&segment)));
            } else if domain.diameter().is_some() {
                let alike = nodes::uniform(domain, Some(datum.length()), count, seed);
                alike
                    .filter_map(|(weight, segment)| Some((weight, increment(&segment)?)))
                    .for_each(|(weight, t)| group.tally(weight, &t));
            } else {
                let length = datum.length();
                let axis = datum.axis();
                for (centre, area) in nodes::sobol(count, seed)
                    .filter_map(|[u, v, ..]| nodes::centre(domain.window(), [u, v]))
                {
                    if let Some(t) =
                        Segment::centred(centre, length, axis).ok().as_ref().and_then(increment)
                    {
                        group.tally(area / f64::from(count), &t);
                    }
                }
            }
            group
        })?;
    if groups.iter().any(Nodes::is_empty) {
        return Err(EstimateError::NoFiniteEstimate(
            "a segment has almost no room to lie anywhere else",
        ));
    }
    let data = included
        .iter()
        .map(|&index| {
            DVector::from_row_slice(&model.increment(&pattern[index], indexed.without(index)))
        })
        .collect();
    let solution = Family {
        terms: &M::TERMS,
        data,
        groups,
        pairs: nodes::pairs(model, &indexed, &included, K),
    }
    .solve(options.stop)?;

    let sticks: Vec<Stick<2>> = included
        .iter()
        .map(|&index| Stick::new(pattern[index].length(), pattern[index].axis()))
        .collect();
    Ok(GibbsFit {
        parameters: Parameters::new(
            Some(solution.tau(1.0, &[], options.level)),
            solution.theta(&M::TERMS, options.level),
            Marks::Free,
        ),
        margin: None,
        statistics: statistics(model, pattern),
        effective_count: Some(solution.effective_count()),
        observed: smooth(domain, &sticks, None, options),
        reference: Some(reference(domain, &sticks, &solution.weights, options)?),
        held_at_zero: solution.held_at_zero,
    })
}

/// The kernel density of the mark that has the reference density.
pub(super) fn smooth(
    domain: &Domain,
    sticks: &[Stick<2>],
    weights: Option<&[f64]>,
    options: &FitOptions,
) -> Density {
    let weighted = sticks
        .iter()
        .enumerate()
        .map(|(index, stick)| (weights.map_or(1.0, |weights| weights[index]), stick));
    if let Some(diameter) = domain.diameter() {
        let lengths: Vec<(f64, f64)> =
            weighted.map(|(weight, stick)| (weight, stick.length())).collect();
        return Density::of_bounded_lengths(&lengths, diameter, options.length_bandwidth);
    }
    let axes: Vec<(f64, Axis<2>)> =
        weighted.map(|(weight, stick)| (weight, stick.axis())).collect();
    Density::of_directions(
        &axes,
        options.direction_concentration.unwrap_or((sticks.len() as f64).powf(0.4)),
    )
}

pub(super) fn reference(
    domain: &Domain,
    sticks: &[Stick<2>],
    weights: &[f64],
    options: &FitOptions,
) -> Result<Reference, EstimateError> {
    let density = smooth(domain, sticks, Some(weights), options);
    if domain.diameter().is_some() {
        return Ok(Reference::of_lengths(density)?);
    }
    let lengths: Vec<(f64, f64)> =
        weights.iter().zip(sticks).map(|(weight, stick)| (*weight, stick.length())).collect();
    Ok(Reference::of_directions(density, &lengths, domain.window().resolution())?)
}
