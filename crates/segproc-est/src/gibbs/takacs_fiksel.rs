//! The published estimator of the directional model.

use std::f64::consts::PI;

use libm::{exp, expm1, log};
use rand::Rng;
use segproc_geom::{Axis, Segment, Stopped};
use segproc_sim::gibbs::{Configuration, Directional, Domain, GibbsModel};

use super::density::DIRECTION_POINTS;
use super::edge::Edge;
use super::fit::{Reference, one_length, statistics};
use super::nodes::{self, Lengths};
use super::parameters::{Marks, Parameters};
use super::{Density, FitOptions, GibbsFit};
use crate::solve::{first_root, root};
use crate::{Estimate, EstimateError};

/// The paper gives no bandwidth. This one was tuned to match its Table 1.
const CONCENTRATION: f64 = 50.0;

/// The width of a class of directions.
const STEP: f64 = PI / DIRECTION_POINTS as f64;

/// The search for `a` walks down from 0 in doubling steps, to where a crossing has odds of 2·10⁻⁹.
const FIRST_STEP: f64 = 0.5;
const LEAST_A: f64 = -20.0;

/// `ln C` is sought this far from the logarithm of the count per area. Both are generous choices.
const LN_C_BELOW: f64 = 20.0;
const LN_C_ABOVE: f64 = 8.0;

/// Far below any sampling error. The inner root is the tighter, so that the outer equation is smooth.
const A_TOLERANCE: f64 = 1e-8;
const LN_C_TOLERANCE: f64 = 1e-10;

/// The semiparametric Takacs–Fiksel estimator of Beneš, Večeřa and Pultar (2017, section 5), for a
/// complete pattern of segments of one length `r`.
///
/// With `f` the kernel density of the observed directions and `J(φ) = ∫|sin(φ − φ′)| f(φ′) dφ′`, the
/// Baddeley–Nair approximation gives `τ·g(φ) ≈ C·f(φ)·exp((1 − eᵃ)·r²·C·J(φ))`. The Takacs–Fiksel
/// equations for the count and for the crossings then give `a` and the observed intensity `C`.
///
/// ```
/// use segproc_est::geom::{Axis, DirectionLaw, LengthLaw, Window};
/// use segproc_est::gibbs::{FitOptions, takacs_fiksel_directional};
/// use segproc_est::sim::gibbs::{Directional, Gibbs};
///
/// // The first setting of the paper's Table 1, where the estimate of a has a spread of 0.071.
/// let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
/// let directions = DirectionLaw::von_mises(Axis::from_angle(0.0), 1.0)?;
/// let truth = Gibbs::new(model.clone(), 1000.0, [-0.5], LengthLaw::fixed(0.12)?, directions)?;
/// let mut rng = segproc_est::sim::stream(1, 0);
/// let pattern = truth.sample(&mut rng)?;
/// let fit = takacs_fiksel_directional(&model, &pattern, &FitOptions::default(), &mut rng)?;
/// assert!((fit.parameter("a").unwrap().value() + 0.5).abs() < 4.0 * 0.071);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Refuses options outside their ranges, centres outside the window, fewer than three segments,
/// lengths that vary, a pattern with no crossing, and equations with no root.
/// [`EstimateError::Stopped`] on request.
pub fn takacs_fiksel_directional<R: Rng + ?Sized>(
    model: &Directional,
    pattern: &[Segment<2>],
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    let domain = model.domain();
    let included = options.admit(domain, pattern)?;
    let indexed = Configuration::of(pattern);
    let length = one_length(domain, pattern)?;
    let met = |&index: &usize| model.interaction(&pattern[index], indexed.without(index))[0];
    let crossings: f64 = included.iter().map(met).sum();
    if crossings == 0.0 {
        return Err(EstimateError::ZeroStatistic { statistic: "N", parameter: "a" });
    }
    let axes: Vec<(f64, Axis<2>)> =
        included.iter().map(|&index| (1.0, pattern[index].axis())).collect();
    let concentration = options.direction_concentration.unwrap_or(CONCENTRATION);
    let observed = Density::of_directions(&axes, concentration);

    let equations = Equations {
        count: included.len() as f64,
        area: domain.window().size(),
        length,
        density: observed.values(),
        mean_sines: mean_sines(observed.values()),
        volumes: volumes(domain, &indexed, length, options, rng.next_u32())?,
    };
    let attracts = equations.balance(0.0).crossings <= crossings;
    let a = if attracts { 0.0 } else { equations.repulsion(crossings)? };
    let c = equations.balance(a).c;
    let activities: Vec<f64> =
        (0..DIRECTION_POINTS).map(|class| equations.activity(a, c, class)).collect();
    let tau = STEP * activities.iter().sum::<f64>();

    let density = Density::normalised(PI, activities);
    Ok(GibbsFit {
        parameters: Parameters::new(
            Some(Estimate::point(tau)),
            vec![("a", Estimate::point(a))],
            Marks::ObservedIntensity(Estimate::point(c)),
        ),
        edge: Edge::Free,
        statistics: statistics(model, pattern),
        held_at_zero: if attracts { vec!["a"] } else { Vec::new() },
        effective_count: None,
        reference: Some(Reference::of_directions(density, &[(1.0, length)], 0.0)?),
        observed,
    })
}

/// `J(φ)` for each class of direction, from `f`.
fn mean_sines(density: &[f64]) -> Vec<f64> {
    let sines: Vec<f64> = (0..DIRECTION_POINTS).map(|lag| libm::sin(lag as f64 * STEP)).collect();
    let mean_sine = |class: usize| {
        let term = |(other, value): (usize, &f64)| value * sines[class.abs_diff(other)];
        STEP * density.iter().enumerate().map(term).sum::<f64>()
    };
    (0..DIRECTION_POINTS).map(mean_sine).collect()
}

/// The volume of the state space, by class of direction and then by the number of segments met.
fn volumes(
    domain: &Domain,
    pattern: &Configuration,
    length: f64,
    options: &FitOptions,
    seed: u32,
) -> Result<Vec<Vec<f64>>, Stopped> {
    let mut volumes: Vec<Vec<f64>> = vec![Vec::new(); DIRECTION_POINTS];
    let nodes = nodes::uniform(domain, Lengths::Fixed(length), nodes::MOST_NODES, seed);
    for (weight, segment) in nodes.filter(|(_, segment)| options.includes(domain, segment)) {
        options.stop.check()?;
        let class = (segment.axis().angle() / STEP) as usize % DIRECTION_POINTS;
        let met = pattern.all().count_meeting(&segment) as usize;
        let row = &mut volumes[class];
        row.resize(row.len().max(met + 1), 0.0);
        row[met] += weight;
    }
    Ok(volumes)
}

/// `n = ∫λ(u | x) du` and `Σ N(uᵢ) = ∫N(u)·λ(u | x) du`, where `λ = τ·g(φ)·exp(a·N(u))`.
struct Equations<'a> {
    count: f64,
    area: f64,
    length: f64,
    /// `f`, for each class of direction.
    density: &'a [f64],
    mean_sines: Vec<f64>,
    volumes: Vec<Vec<f64>>,
}

/// The `C` that solves the first equation for some `a`, and the right side of the second.
struct Balance {
    c: f64,
    crossings: f64,
}

impl Equations<'_> {
    /// `τ·g(φ)`, by the Baddeley–Nair approximation.
    fn activity(&self, a: f64, c: f64, class: usize) -> f64 {
        let thinning = -expm1(a) * self.length * self.length * c * self.mean_sines[class];
        c * self.density[class] * exp(thinning)
    }

    /// `∫Nᵖ·exp(a·N) du` over each class of direction, by Horner's rule in `eᵃ`.
    fn moments(&self, a: f64, power: i32) -> Vec<f64> {
        let factor = exp(a);
        let horner = |sum: f64, (met, volume): (usize, &f64)| {
            sum * factor + volume * (met as f64).powi(power)
        };
        self.volumes.iter().map(|row| row.iter().enumerate().rev().fold(0.0, horner)).collect()
    }

    /// NaN if no `C` gives the count.
    fn balance(&self, a: f64) -> Balance {
        let expected = |c: f64, moments: &[f64]| -> f64 {
            let term = |(class, moment): (usize, &f64)| self.activity(a, c, class) * moment;
            moments.iter().enumerate().map(term).sum()
        };
        let for_count = self.moments(a, 0);
        let excess = |ln_c: f64| log(expected(exp(ln_c), &for_count).min(f64::MAX) / self.count);
        let guess = log(self.count / self.area);
        let ln_c = root(excess, [guess - LN_C_BELOW, guess + LN_C_ABOVE], LN_C_TOLERANCE);
        let c = exp(ln_c.unwrap_or(f64::NAN));
        Balance { c, crossings: expected(c, &self.moments(a, 1)) }
    }

    /// The negative `a` at which the expected `crossings` are those observed.
    fn repulsion(&self, crossings: f64) -> Result<f64, EstimateError> {
        let excess = |a: f64| self.balance(a).crossings - crossings;
        first_root(excess, 0.0, FIRST_STEP, LEAST_A, A_TOLERANCE).ok_or(
            EstimateError::NoFiniteEstimate(
                "the Takacs–Fiksel equations have no root with a from −20 to 0",
            ),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn isotropic_equations_have_their_closed_form_root() {
        let density = [1.0 / PI; DIRECTION_POINTS];
        // In a unit window, half the positions meet no segment and half meet one.
        let equations = Equations {
            count: 100.0,
            area: 1.0,
            length: 0.1,
            density: &density,
            mean_sines: mean_sines(&density),
            volumes: vec![vec![STEP / 2.0; 2]; DIRECTION_POINTS],
        };
        // The trapezium rule's relative error is STEP²/12.
        assert!(
            equations.mean_sines.iter().all(|j| (j * PI / 2.0 - 1.0).abs() < STEP * STEP / 11.0)
        );
        // So the equations are 100 = τ·(1 + eᵃ)/2 and 20 = τ·eᵃ/2.
        let a = equations.repulsion(20.0).unwrap();
        assert!((a - 0.25f64.ln()).abs() < 1e-7);
        let tau = PI * equations.activity(a, equations.balance(a).c, 0);
        assert!((tau - 160.0).abs() < 1e-5);
    }
}
