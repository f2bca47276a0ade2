use std::f64::consts::PI;

use libm::{exp, expm1, log};
use rand::Rng;
use segproc_geom::{Axis, Segment};
use segproc_sim::gibbs::{Configuration, Directional, GibbsModel};

use super::density::DIRECTION_POINTS;
use super::fit::{Reference, common_length, statistics};
use super::parameters::{Marks, Parameters};
use super::pseudolikelihood::LENGTHS_VARY;
use super::{Density, FitOptions, GibbsFit, nodes};
use crate::solve::{first_root, root};
use crate::{Estimate, EstimateError};

/// The semiparametric Takacs–Fiksel estimator of Beneš, Večeřa and Pultar (2017, section 5), for a
/// complete pattern of segments of one length `r`.
///
/// With `f` the kernel density of the observed directions and `J(φ) = ∫|sin(φ − φ′)| f(φ′) dφ′`, the
/// Baddeley–Nair approximation gives `τ·g(φ) ≈ C·f(φ)·exp((1 − eᵃ)·r²·C·J(φ))`. The Takacs–Fiksel
/// equations for the count and for the crossings then give `a` and the observed intensity `C`.
pub fn takacs_fiksel_directional<R: Rng + ?Sized>(
    model: &Directional,
    pattern: &[Segment<2>],
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    let domain = model.domain();
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);
    let length = common_length(pattern.iter().map(Segment::length), domain.window().resolution())
        .ok_or(LENGTHS_VARY)?;
    let count = included.len() as f64;
    let crossings: f64 = included
        .iter()
        .map(|&index| model.interaction(&pattern[index], indexed.without(index))[0])
        .sum();
    if crossings == 0.0 {
        return Err(EstimateError::ZeroStatistic { statistic: "N", parameter: "a" });
    }
    let axes: Vec<(f64, Axis<2>)> =
        included.iter().map(|&index| (1.0, pattern[index].axis())).collect();
    let observed = Density::of_directions(&axes, options.direction_concentration.unwrap_or(50.0));
    let step = PI / DIRECTION_POINTS as f64;
    let sines: Vec<f64> = (0..DIRECTION_POINTS).map(|lag| libm::sin(lag as f64 * step)).collect();
    let across = |class: usize| {
        step * observed
            .values()
            .iter()
            .enumerate()
            .map(|(other, value)| value * sines[class.abs_diff(other)])
            .sum::<f64>()
    };
    let across: Vec<f64> = (0..DIRECTION_POINTS).map(across).collect();

    // The nodes' weight by class of direction and number of crossings.
    let mut weights: Vec<Vec<f64>> = vec![Vec::new(); DIRECTION_POINTS];
    for (weight, segment) in nodes::uniform(domain, Some(length), nodes::MOST_NODES, rng.next_u32())
        .filter(|node| options.includes(domain, &node.1))
    {
        options.stop.check()?;
        let row = &mut weights[(segment.axis().angle() / step) as usize % DIRECTION_POINTS];
        let met = indexed.all().count_meeting(&segment) as usize;
        row.resize(row.len().max(met + 1), 0.0);
        row[met] += weight;
    }
    let activity = |a: f64, c: f64, class: usize| {
        c * observed.values()[class] * exp(-expm1(a) * length * length * c * across[class])
    };
    // For this `a`, the `C` that gives the count and the crossings then expected.
    let balance = |a: f64| {
        let factor = exp(a);
        let moment = |row: &Vec<f64>, power: i32| {
            row.iter()
                .enumerate()
                .rev()
                .fold(0.0, |sum, (met, weight)| sum * factor + weight * (met as f64).powi(power))
        };
        let moments: Vec<[f64; 2]> =
            weights.iter().map(|row| [moment(row, 0), moment(row, 1)]).collect();
        let expected = |c: f64, power: usize| {
            moments
                .iter()
                .enumerate()
                .map(|(class, moments)| activity(a, c, class) * moments[power])
                .sum::<f64>()
        };
        let guess = log(count / domain.window().size());
        let c = exp(root(
            |ln_c| log(expected(exp(ln_c), 0).min(f64::MAX) / count),
            [guess - 20.0, guess + 8.0],
            1e-10,
        )
        .unwrap_or(f64::NAN));
        (c, expected(c, 1))
    };
    let attracts = balance(0.0).1 <= crossings;
    let a = if attracts {
        Some(0.0)
    } else {
        first_root(|a| balance(a).1 - crossings, 0.0, 0.5, -20.0, 1e-8)
    };
    let a = a.ok_or(EstimateError::NoFiniteEstimate(
        "the Takacs–Fiksel equations have no root with a from −20 to 0",
    ))?;
    let c = balance(a).0;
    let values: Vec<f64> = (0..DIRECTION_POINTS).map(|class| activity(a, c, class)).collect();
    let tau = step * values.iter().sum::<f64>();
    Ok(GibbsFit {
        parameters: Parameters::new(
            Some(Estimate::point(tau)),
            vec![("a", Estimate::point(a))],
            Marks::ObservedIntensity(Estimate::point(c)),
        ),
        margin: None,
        statistics: statistics(model, pattern),
        held_at_zero: if attracts { vec!["a"] } else { Vec::new() },
        effective_count: None,
        reference: Some(Reference::of_directions(
            Density::normalised(PI, values),
            &[(1.0, length)],
            0.0,
        )?),
        observed,
    })
}
