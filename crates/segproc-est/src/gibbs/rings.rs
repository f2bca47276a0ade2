//! The published estimator of the disc model. Lengths and distances here are in diameters.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use libm::exp;
use segproc_geom::{Axis, Segment};
use segproc_sim::SimError;
use segproc_sim::gibbs::{Disc, Domain, GibbsModel};

use super::density::{BetaKernel, LENGTH_POINTS, LogShares, midpoints};
use super::edge::Edge;
use super::fit::{Reference, statistics, sticks};
use super::nodes::{self, Mark, Node};
use super::parameters::{Marks, Parameters};
use super::{Density, FitOptions, GibbsFit, profile};
use crate::solve::root;
use crate::{Estimate, EstimateError, parallel};

// The sizes of the rules are choices between accuracy and time.

/// Steps of two degrees.
const ANGLE_POINTS: usize = 90;

/// Simpson's rule needs an even number.
const SIMPSON_STEPS: u32 = 100;

/// Gauss nodes across a ring, which is narrow.
const RADIAL_NODES: usize = 4;

/// At either end `exp(b·d)` varies by e⁵⁰ across the disc, far past any model that data could show.
const B_RANGE: [f64; 2] = [-100.0, 100.0];

/// Far below any sampling error.
const B_TOLERANCE: f64 = 1e-9;

/// What the ring estimator sees in one ring of centres.
#[derive(Clone, Debug, PartialEq)]
pub struct Ring {
    observed: Density,
    reference: Density,
}

impl Ring {
    /// The kernel density of the lengths observed there.
    pub fn observed_density(&self) -> &Density {
        &self.observed
    }

    /// The reference density of lengths as estimated from that ring alone.
    pub fn reference_density(&self) -> &Density {
        &self.reference
    }
}

/// A segment's marks, as seen from the disc's centre.
#[derive(Clone)]
struct Datum {
    length: LogShares,
    /// The angle φ′, in `[0, π)`.
    from_tangent: f64,
}

/// The centres between two distances from the disc's.
struct Annulus<'a> {
    domain: &'a Domain,
    diameter: f64,
    inner: f64,
    outer: f64,
}

impl Annulus<'_> {
    /// The width of the part in which a segment of length `r` fits, if `radial` is `sin φ′`.
    fn room(&self, r: f64, radial: f64) -> f64 {
        let farthest = self.domain.farthest_centre(r * self.diameter, radial) / self.diameter;
        (self.outer.min(farthest) - self.inner).max(0.0)
    }

    /// Simpson's rule for `∫f(r) dr` up to the longest chord, with `f` taken into the weights.
    fn simpson(&self, f: impl Fn(f64) -> f64) -> Vec<Node> {
        let longest = 2.0 * (0.25 - self.inner * self.inner).sqrt();
        let step = longest / f64::from(SIMPSON_STEPS);
        let node = |index: u32| {
            let is_end = index.is_multiple_of(SIMPSON_STEPS);
            let weight = if is_end { 1.0 } else { f64::from(2 + 2 * (index % 2)) };
            let r = (f64::from(index) * step).min(1.0);
            Node { at: r, weight: weight * step / 3.0 * f(r) }
        };
        (0..=SIMPSON_STEPS).map(node).collect()
    }

    /// From `f(r, φ′)` on the grid.
    fn integrals(&self, grid: &[[f64; ANGLE_POINTS]]) -> Integrals {
        let rule = nodes::gauss(RADIAL_NODES);
        let cell = PI / (ANGLE_POINTS * LENGTH_POINTS) as f64;
        let mut sums = Integrals { mass: 0.0, reach: 0.0 };
        for (row, r) in grid.iter().zip(midpoints(1.0, LENGTH_POINTS)) {
            for (value, angle) in row.iter().zip(midpoints(PI, ANGLE_POINTS)) {
                let radial = libm::sin(angle);
                let width = self.room(r, radial);
                for node in &rule {
                    let radius = self.inner + node.at * width;
                    let term = value * cell * TAU * radius * (node.weight * width);
                    let d = (radius * radius + r * r / 4.0 + radius * r * radial).sqrt();
                    sums.mass += term;
                    sums.reach += term * d;
                }
            }
        }
        sums
    }
}

/// The integrals of `f` and of `d·f` over the segments that lie in the disc.
struct Integrals {
    mass: f64,
    reach: f64,
}

/// One ring's estimate `f(r, φ′)`, with a beta kernel in length and an Epanechnikov kernel in angle.
struct KernelEstimate<'a> {
    data: &'a [Datum],
    length_bandwidth: f64,
    angle_bandwidth: f64,
}

impl KernelEstimate<'_> {
    /// A datum's share of the density at `angle`.
    fn angle_weight(&self, datum: &Datum, angle: f64) -> f64 {
        let acute = FRAC_PI_2 - ((datum.from_tangent - angle).abs() - FRAC_PI_2).abs();
        let height = 0.75 * (1.0 - (acute / self.angle_bandwidth).powi(2)).max(0.0);
        height / self.angle_bandwidth / self.data.len() as f64
    }

    /// `f(r, 0)` as a function of `r`.
    fn tangential(&self) -> impl Fn(f64) -> f64 {
        let weighted = self.data.iter().map(|datum| (self.angle_weight(datum, 0.0), &datum.length));
        let near: Vec<(f64, &LogShares)> = weighted.filter(|(weight, _)| *weight > 0.0).collect();
        move |r| {
            let kernel = BetaKernel::new(r, self.length_bandwidth);
            near.iter().map(|(weight, length)| weight * kernel.at(length)).sum()
        }
    }

    /// `f(r, φ′)`, with a row for each length of the grid.
    fn on_grid(&self) -> Vec<[f64; ANGLE_POINTS]> {
        let angles: Vec<f64> = midpoints(PI, ANGLE_POINTS).collect();
        let spread = |datum| angles.iter().map(|angle| self.angle_weight(datum, *angle)).collect();
        let spreads: Vec<Vec<f64>> = self.data.iter().map(spread).collect();
        let row = |r: f64| {
            let kernel = BetaKernel::new(r, self.length_bandwidth);
            let mut row = [0.0; ANGLE_POINTS];
            for (datum, spread) in self.data.iter().zip(&spreads) {
                let weight = kernel.at(&datum.length);
                row.iter_mut().zip(spread).for_each(|(value, spread)| *value += weight * spread);
            }
            row
        };
        midpoints(1.0, LENGTH_POINTS).map(row).collect()
    }
}

/// One ring's kernel estimate, reduced to what the equations need.
struct Smoothed {
    middle: f64,
    /// `f(r, 0)` on the length grid, and as the weights of Simpson's rule.
    tangential: Vec<f64>,
    simpson: Vec<Node>,
    integrals: Integrals,
    observed: Density,
}

impl Smoothed {
    fn new(data: &[Datum], annulus: &Annulus, options: &FitOptions) -> Self {
        let FitOptions { length_bandwidth, angle_bandwidth, .. } = *options;
        let estimate = KernelEstimate { data, length_bandwidth, angle_bandwidth };
        let tangential = estimate.tangential();
        let grid = estimate.on_grid();
        let marginal = grid.iter().map(|row| row.iter().sum()).collect();
        Self {
            middle: (annulus.inner + annulus.outer) / 2.0,
            tangential: midpoints(1.0, LENGTH_POINTS).map(&tangential).collect(),
            simpson: annulus.simpson(&tangential),
            integrals: annulus.integrals(&grid),
            observed: Density::normalised(annulus.diameter, marginal),
        }
    }

    /// What undoes the model's pull on a tangential segment of length `r` in the middle of the ring.
    fn untilt(&self, b: f64, r: f64) -> f64 {
        exp(-b * self.middle.hypot(r / 2.0))
    }

    /// The constant `Cⱼ(b)` that makes the untilted `f(r, 0)` a density.
    fn constant(&self, b: f64) -> f64 {
        self.simpson.iter().map(|node| node.weight * self.untilt(b, node.at)).sum::<f64>().recip()
    }

    fn into_ring(self, b: f64, diameter: f64) -> Ring {
        let lengths = midpoints(1.0, LENGTH_POINTS);
        let untilted = self.tangential.iter().zip(lengths).map(|(f, r)| f * self.untilt(b, r));
        let reference = Density::normalised(diameter, untilted.collect());
        Ring { reference, observed: self.observed }
    }
}

/// The ring-and-kernel estimator of the [`Disc`] model (Beneš, Večeřa and Pultar 2017, section 8),
/// with what it sees in each ring. Likelihood, pseudolikelihood and Takacs–Fiksel agree here.
///
/// It smooths lengths and angles in rings of centres, turns each ring's density of tangential
/// segments into the reference density, and solves for the `b` that gives the observed mean of `d`.
/// The inner two thirds of the rings are averaged. The result depends heavily on the bandwidths,
/// which the paper does not give; [`profile`](super::profile()) needs none and is more precise.
///
/// ```
/// use segproc_est::geom::{DirectionLaw, LengthLaw, Window};
/// use segproc_est::gibbs::{FitOptions, takacs_fiksel_disc};
/// use segproc_est::sim::gibbs::{Disc, Gibbs};
///
/// // The setting of the paper's Table 2, where the estimate of b has a spread of 0.48.
/// let model = Disc::new(&Window::disc([0.0, 0.0], 0.5)?)?;
/// let lengths = LengthLaw::beta(2.0, 4.0, 1.0)?;
/// let truth = Gibbs::new(model.clone(), 900.0, [3.0], lengths, DirectionLaw::isotropic())?;
/// let pattern = truth.sample(&mut segproc_est::sim::stream(1, 0))?;
/// let (fit, rings) = takacs_fiksel_disc(&model, &pattern, &FitOptions::default())?;
/// assert!((fit.parameter("b").unwrap().value() - 3.0).abs() < 4.0 * 0.48);
/// assert_eq!(rings.len(), 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Refuses options outside their ranges, segments outside the disc, a border that leaves any out, a
/// ring with no nearly tangential segment, and an equation with no root.
/// [`EstimateError::Stopped`] on request.
pub fn takacs_fiksel_disc(
    model: &Disc,
    pattern: &[Segment<2>],
    options: &FitOptions,
) -> Result<(GibbsFit, Vec<Ring>), EstimateError> {
    let domain = model.domain();
    if options.admit(domain, pattern)?.len() < pattern.len() {
        return Err(EstimateError::Unsuitable("the ring estimator takes no border"));
    }
    let Mark::Length { diameter } = Mark::of(domain) else {
        return Err(SimError::NotADisc.into());
    };
    let smoothed = smooth_rings(domain, diameter, pattern, options)?;
    let count = pattern.len() as f64;
    let [total_reach] = model.statistics(pattern);
    let b = tilt(&smoothed, total_reach / count)?;
    let tau = count / over_rings(&smoothed, b).mass / (diameter * diameter);

    let rings: Vec<Ring> = smoothed.into_iter().map(|ring| ring.into_ring(b, diameter)).collect();
    // The outer rings have no room for long segments, and so say nothing of them.
    let inner = &rings[..(2 * options.rings).div_ceil(3)];
    let sum_at = |point: usize| inner.iter().map(|ring| ring.reference.values()[point]).sum();
    let density = Density::normalised(diameter, (0..LENGTH_POINTS).map(sum_at).collect());
    let as_published = FitOptions { adapts_to_lengths: false, ..*options };
    let fit = GibbsFit {
        parameters: Parameters::new(
            Some(Estimate::point(tau)),
            vec![("b", Estimate::point(b))],
            Marks::Free,
        ),
        edge: Edge::Free,
        statistics: statistics(model, pattern),
        held_at_zero: Vec::new(),
        effective_count: None,
        observed: profile::smooth(domain, &sticks(pattern), None, &as_published),
        reference: Some(Reference::of_lengths(density)?),
    };
    Ok((fit, rings))
}

/// Sorts the segments into rings of equal width by their centres, and smooths each ring.
fn smooth_rings(
    domain: &Domain,
    diameter: f64,
    pattern: &[Segment<2>],
    options: &FitOptions,
) -> Result<Vec<Smoothed>, EstimateError> {
    let width = 0.5 / options.rings as f64;
    let mut data = vec![Vec::new(); options.rings];
    for segment in pattern {
        let offset = segment.centre() - domain.window().bounds().centre();
        let bearing = Axis::new(offset).map_or(0.0, Axis::angle);
        let ring = ((offset.norm() / diameter / width) as usize).min(options.rings - 1);
        data[ring].push(Datum {
            length: LogShares::new(segment.length() / diameter),
            from_tangent: (segment.axis().angle() - bearing + FRAC_PI_2).rem_euclid(PI),
        });
    }
    let smooth = |ring: usize| {
        let inner = ring as f64 * width;
        let outer = (ring + 1) as f64 * width;
        Smoothed::new(&data[ring], &Annulus { domain, diameter, inner, outer }, options)
    };
    let rings = parallel::map_with_progress(options.rings, options.progress, options.stop, smooth)?;
    if !rings.iter().all(|ring| ring.constant(0.0).is_finite()) {
        return Err(EstimateError::TooFew(
            "a nearly tangential segment in every ring; use fewer rings, or the profile method",
        ));
    }
    Ok(rings)
}

/// The rings' integrals, summed with the weights `Cⱼ(b)`.
fn over_rings(rings: &[Smoothed], b: f64) -> Integrals {
    let mut sums = Integrals { mass: 0.0, reach: 0.0 };
    for ring in rings {
        let constant = ring.constant(b);
        sums.mass += constant * ring.integrals.mass;
        sums.reach += constant * ring.integrals.reach;
    }
    sums
}

/// The `b` at which the rings give the observed mean of `d`.
fn tilt(rings: &[Smoothed], mean_reach: f64) -> Result<f64, EstimateError> {
    let excess = |b: f64| {
        let Integrals { mass, reach } = over_rings(rings, b);
        reach / mass - mean_reach
    };
    root(excess, B_RANGE, B_TOLERANCE).ok_or(EstimateError::NoFiniteEstimate(
        "the ring estimator's equation has no root with b from −100 to 100",
    ))
}

#[cfg(test)]
mod tests {
    use segproc_geom::Window;

    use super::*;

    fn domain() -> Domain {
        Domain::lengths_inside(&Window::disc([0.0, 0.0], 1.5).unwrap()).unwrap()
    }

    #[test]
    fn simpsons_rule_is_exact_for_a_cubic_up_to_the_longest_chord() {
        let annulus = Annulus { domain: &domain(), diameter: 3.0, inner: 0.3, outer: 0.4 };
        let integral: f64 = annulus.simpson(|r| r.powi(3)).iter().map(|node| node.weight).sum();
        assert!((integral - 0.8f64.powi(4) / 4.0).abs() < 1e-12);
    }

    #[test]
    fn a_flat_density_gives_the_volume_of_all_the_segments_in_a_disc() {
        let annulus = Annulus { domain: &domain(), diameter: 3.0, inner: 0.0, outer: 0.5 };
        let Integrals { mass, reach } =
            annulus.integrals(&vec![[1.0; ANGLE_POINTS]; LENGTH_POINTS]);
        // Those within d of the centre have volume π·(2d)³/3, so the mean of d is 3/8. The midpoint
        // rule's error goes as the square of the step.
        let error = (PI / ANGLE_POINTS as f64).powi(2);
        assert!((mass / (PI / 3.0) - 1.0).abs() < error);
        assert!((reach / mass / 0.375 - 1.0).abs() < error);
    }

    #[test]
    fn the_angle_kernel_wraps_round_at_the_tangent() {
        let data =
            [0.1, PI - 0.1].map(|from_tangent| Datum { length: LogShares::new(0.5), from_tangent });
        let estimate = KernelEstimate { data: &data, length_bandwidth: 0.02, angle_bandwidth: 0.2 };
        for datum in &data {
            assert!((estimate.angle_weight(datum, 0.0) - 0.75 * 0.75 / 0.2 / 2.0).abs() < 1e-12);
            assert_eq!(estimate.angle_weight(datum, 1.0), 0.0);
        }
    }
}
