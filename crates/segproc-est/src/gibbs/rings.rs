use std::f64::consts::{FRAC_PI_2, PI, TAU};

use libm::exp;
use segproc_geom::{Axis, Segment, Stick};
use segproc_sim::gibbs::{Disc, Domain, GibbsModel};

use super::density::{BetaKernel, Datum, LENGTH_POINTS, midpoints};
use super::fit::{Reference, statistics};
use super::parameters::{Marks, Parameters};
use super::{Density, FitOptions, GibbsFit, nodes, profile};
use crate::solve::root;
use crate::{Estimate, EstimateError};

const ANGLE_POINTS: usize = 90;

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

/// One ring's kernel estimate `f(r, φ′)`, reduced to what the equations need. Lengths are in diameters.
struct Smoothed {
    middle: f64,
    /// `f(r, 0)` on the length grid, and as Simpson `(weight × value, r)` terms up to the longest chord.
    tangential: Vec<f64>,
    simpson: Vec<(f64, f64)>,
    /// The integrals of `f` and of `d·f` over the ring's segments that lie in the disc.
    mass: f64,
    reach: f64,
    observed: Density,
}

impl Smoothed {
    /// `data` are lengths in diameters and angles from the tangent.
    fn new(
        data: &[(f64, f64)],
        [inner, outer]: [f64; 2],
        domain: &Domain,
        options: &FitOptions,
    ) -> Self {
        let diameter = domain.diameter().unwrap_or(1.0);
        let epanechnikov = |from: f64, to: f64| {
            let acute = FRAC_PI_2 - ((from - to).abs() - FRAC_PI_2).abs();
            0.75 * (1.0 - (acute / options.angle_bandwidth).powi(2)).max(0.0)
                / options.angle_bandwidth
                / data.len() as f64
        };
        let lengths: Vec<Datum> = data.iter().map(|datum| Datum::new(datum.0)).collect();
        let near_tangent: Vec<(f64, &Datum)> = data
            .iter()
            .zip(&lengths)
            .map(|(datum, length)| (epanechnikov(datum.1, 0.0), length))
            .filter(|datum| datum.0 > 0.0)
            .collect();
        let tangential = |r: f64| {
            let kernel = BetaKernel::new(r, options.length_bandwidth);
            near_tangent.iter().map(|(weight, length)| weight * kernel.at(length)).sum::<f64>()
        };
        let step = 2.0 * (0.25 - inner * inner).sqrt() / 100.0;
        let simpson = |index: u32| {
            let weight =
                if index.is_multiple_of(100) { 1.0 } else { f64::from(2 + 2 * (index % 2)) };
            let r = (f64::from(index) * step).min(1.0);
            (weight * step / 3.0 * tangential(r), r)
        };

        let angles: Vec<f64> = midpoints(PI, ANGLE_POINTS).collect();
        let spreads: Vec<Vec<f64>> = data
            .iter()
            .map(|datum| angles.iter().map(|angle| epanechnikov(datum.1, *angle)).collect())
            .collect();
        let rule = nodes::gauss(4);
        let cell = PI / (ANGLE_POINTS * LENGTH_POINTS) as f64;
        let mut mass = 0.0;
        let mut reach = 0.0;
        let mut marginal = Vec::new();
        for r in midpoints(1.0, LENGTH_POINTS) {
            let kernel = BetaKernel::new(r, options.length_bandwidth);
            let mut row = [0.0; ANGLE_POINTS];
            for (length, spread) in lengths.iter().zip(&spreads) {
                let weight = kernel.at(length);
                row.iter_mut().zip(spread).for_each(|(value, spread)| *value += weight * spread);
            }
            marginal.push(row.iter().sum());
            for (value, angle) in row.iter().zip(&angles) {
                let radial = libm::sin(*angle);
                let width = (outer.min(domain.farthest_centre(r * diameter, radial) / diameter)
                    - inner)
                    .max(0.0);
                for (radius, weight) in
                    rule.iter().map(|(node, weight)| (inner + node * width, weight * width))
                {
                    let term = value * cell * TAU * radius * weight;
                    mass += term;
                    reach += term * (radius * radius + r * r / 4.0 + radius * r * radial).sqrt();
                }
            }
        }
        Self {
            middle: (inner + outer) / 2.0,
            tangential: midpoints(1.0, LENGTH_POINTS).map(tangential).collect(),
            simpson: (0..=100).map(simpson).collect(),
            mass,
            reach,
            observed: Density::normalised(diameter, marginal),
        }
    }

    /// What undoes the model's pull on a tangential segment of length `r` in the middle of the ring.
    fn untilt(&self, b: f64, r: f64) -> f64 {
        exp(-b * self.middle.hypot(r / 2.0))
    }

    fn constant(&self, b: f64) -> f64 {
        self.simpson.iter().map(|&(term, r)| term * self.untilt(b, r)).sum::<f64>().recip()
    }
}

/// The ring-and-kernel estimator of the [`Disc`] model (Beneš, Večeřa and Pultar 2017, section 8),
/// with what it sees in each ring. Likelihood, pseudolikelihood and Takacs–Fiksel agree here.
///
/// It smooths lengths and angles in rings of centres, turns each ring's density of tangential
/// segments into the reference density, and solves for the `b` that gives the observed mean of `d`.
/// The inner two thirds of the rings are averaged. The result depends heavily on the bandwidths,
/// which the paper does not give; [`profile`](super::profile()) needs none and is more precise.
pub fn takacs_fiksel_disc(
    model: &Disc,
    pattern: &[Segment<2>],
    options: &FitOptions,
) -> Result<(GibbsFit, Vec<Ring>), EstimateError> {
    let domain = model.domain();
    if options.admit(domain, pattern)?.len() < pattern.len() {
        return Err(EstimateError::Unsuitable("the ring estimator takes no border"));
    }
    let diameter = domain.diameter().unwrap_or(1.0);
    let width = 0.5 / options.rings as f64;
    let mut data = vec![Vec::new(); options.rings];
    for segment in pattern {
        let offset = segment.centre() - domain.window().bounds().centre();
        let from_tangent = (segment.axis().angle() - Axis::new(offset).map_or(0.0, Axis::angle)
            + FRAC_PI_2)
            .rem_euclid(PI);
        data[((offset.norm() / diameter / width) as usize).min(options.rings - 1)]
            .push((segment.length() / diameter, from_tangent));
    }
    let smoothed = crate::parallel::map_with_progress(
        options.rings,
        options.progress,
        options.stop,
        |ring| {
            Smoothed::new(
                &data[ring],
                [ring, ring + 1].map(|edge| edge as f64 * width),
                domain,
                options,
            )
        },
    )?;
    if !smoothed.iter().all(|ring| ring.constant(0.0).is_finite()) {
        return Err(EstimateError::TooFew(
            "a nearly tangential segment in every ring; use fewer rings, or the profile method",
        ));
    }
    let total = |b: f64, part: fn(&Smoothed) -> f64| {
        smoothed.iter().map(|ring| ring.constant(b) * part(ring)).sum::<f64>()
    };
    let count = pattern.len() as f64;
    let mean_reach = model.statistics(pattern)[0] / pattern.len() as f64;
    let b = root(
        |b| total(b, |ring| ring.reach) / total(b, |ring| ring.mass) - mean_reach,
        [-100.0, 100.0],
        1e-9,
    );
    let b = b.ok_or(EstimateError::NoFiniteEstimate(
        "the ring estimator's equation has no root with b from −100 to 100",
    ))?;
    let tau = count / total(b, |ring| ring.mass) / (diameter * diameter);

    let conclude = |ring: Smoothed| {
        let untilted = ring
            .tangential
            .iter()
            .zip(midpoints(1.0, LENGTH_POINTS))
            .map(|(value, r)| value * ring.untilt(b, r));
        Ring {
            reference: Density::normalised(diameter, untilted.collect()),
            observed: ring.observed,
        }
    };
    let rings: Vec<Ring> = smoothed.into_iter().map(conclude).collect();
    let inner = &rings[..(2 * options.rings).div_ceil(3)];
    let mean = (0..LENGTH_POINTS)
        .map(|point| inner.iter().map(|ring| ring.reference.values()[point]).sum())
        .collect();
    let sticks: Vec<Stick<2>> =
        pattern.iter().map(|segment| Stick::new(segment.length(), segment.axis())).collect();
    let fit = GibbsFit {
        parameters: Parameters::new(
            Some(Estimate::point(tau)),
            vec![("b", Estimate::point(b))],
            Marks::Free,
        ),
        margin: None,
        statistics: statistics(model, pattern),
        held_at_zero: Vec::new(),
        effective_count: None,
        observed: profile::smooth(domain, &sticks, None, options),
        reference: Some(Reference::of_lengths(Density::normalised(diameter, mean))?),
    };
    Ok((fit, rings))
}
