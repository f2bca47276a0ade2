//! The least and greatest intensity and tensor among all the roses that give the fitted counts.

use std::f64::consts::PI;

use nalgebra::SMatrix;
use segproc_geom::{Axis, Stop, Vector};

use super::simplex::Tableau;
use crate::EstimateError;

/// Extreme roses lie largely in the planes, where a count's cosine has its kink. This is every degree.
const AXES_IN_PLANE: u32 = 180;

/// So many directions that still decide little are nearly repeats. Leaving some out only widens the bounds.
const MOST_DIRECTIONS: usize = 16;

/// Dinkelbach's iteration ends in a few rounds, once a round gains less than this.
const LEAST_GAIN: f64 = 1e-9;

/// What the counts alone allow, however the fibres lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoseBounds<const D: usize> {
    pub(super) length_intensity: [f64; 2],
    pub(super) tensor: [SMatrix<f64, D, D>; 2],
}

impl<const D: usize> RoseBounds<D> {
    /// The least and the greatest length per unit volume or area.
    pub fn length_intensity(&self) -> [f64; 2] {
        self.length_intensity
    }

    /// The least and the greatest of each entry of the orientation tensor, taken by itself.
    pub fn tensor(&self) -> [SMatrix<f64, D, D>; 2] {
        self.tensor
    }

    /// `rates` are the crossings per unit of probe for each normal, which a rose on `axes` must give.
    pub(super) fn new(
        rates: &[(Axis<D>, f64)],
        mut axes: Vec<Axis<D>>,
        stop: &Stop,
    ) -> Result<Self, EstimateError> {
        let rates = far_apart(rates);
        axes.extend(rates.iter().filter(|_| D == 3).flat_map(|(normal, _)| in_plane(*normal)));
        let unit = rates.iter().map(|(_, rate)| *rate).fold(0.0, f64::max);
        let row = |(normal, rate): &(Axis<D>, f64)| {
            (
                axes.iter().map(|axis| axis.vector().dot(&normal.vector()).abs()).collect(),
                rate / unit,
            )
        };
        let start = Tableau::new(rates.iter().map(row))?;

        let mut bounds = Self { length_intensity: [0.0; 2], tensor: [SMatrix::zeros(); 2] };
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let lengths = vec![sign; axes.len()];
            let mut tableau = start.clone();
            tableau.maximise(&lengths)?;
            bounds.length_intensity[side] = sign * unit * tableau.value(&lengths);
            for (p, q) in (0..D).flat_map(|p| (p..D).map(move |q| (p, q))) {
                stop.check()?;
                let entries: Vec<f64> =
                    axes.iter().map(|it| sign * it.vector()[p] * it.vector()[q]).collect();
                let entry = sign * greatest_mean(start.clone(), &entries)?;
                bounds.tensor[side][(p, q)] = entry;
                bounds.tensor[side][(q, p)] = entry;
            }
        }
        Ok(bounds)
    }
}

/// The greatest `Σ value·x / Σx`. A rose beats the ratio `λ` just if `Σ(value − λ)x > 0` (Dinkelbach 1967).
fn greatest_mean(mut tableau: Tableau, values: &[f64]) -> Result<f64, EstimateError> {
    let ones = vec![1.0; values.len()];
    let mut best = f64::NEG_INFINITY;
    loop {
        let mean = tableau.value(values) / tableau.value(&ones);
        if mean < best + LEAST_GAIN {
            return Ok(best.max(mean));
        }
        best = mean;
        tableau.maximise(&values.iter().map(|value| value - best).collect::<Vec<_>>())?;
    }
}

/// All of them, or else those that lie furthest from each other.
fn far_apart<const D: usize>(rates: &[(Axis<D>, f64)]) -> Vec<(Axis<D>, f64)> {
    let mut kept = vec![rates[0]];
    while kept.len() < rates.len().min(MOST_DIRECTIONS) {
        let gap = |(normal, _): &&(Axis<D>, f64)| {
            kept.iter().map(|(other, _)| normal.distance(*other)).fold(PI, f64::min)
        };
        let furthest = rates.iter().max_by(|a, b| gap(a).total_cmp(&gap(b)));
        kept.extend(furthest);
    }
    kept
}

fn in_plane<const D: usize>(normal: Axis<D>) -> impl Iterator<Item = Axis<D>> {
    let normal = normal.vector();
    let across = Axis::<D>::coordinate_axes()[normal.iamin()].vector();
    let first = (across - normal * normal.dot(&across)).normalize();
    let second = Vector::<D>::from_fn(|k, _| {
        normal[(k + 1) % D] * first[(k + 2) % D] - normal[(k + 2) % D] * first[(k + 1) % D]
    });
    (0..AXES_IN_PLANE).filter_map(move |step| {
        let (sin, cos) = libm::sincos(PI * f64::from(step) / f64::from(AXES_IN_PLANE));
        Axis::new(first * cos + second * sin)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_allows_from_one_bundle_to_three() {
        let rates: Vec<_> = Axis::<3>::coordinate_axes().into_iter().zip([2.0, 3.0, 6.0]).collect();
        let axes = Axis::spread(2000).chain(Axis::coordinate_axes()).collect();
        let [least, greatest] =
            RoseBounds::new(&rates, axes, Stop::never()).unwrap().length_intensity();
        // The grid misses the bundle's own axis by up to 2°.
        assert!(
            (7.0..7.0 / 2f64.to_radians().cos()).contains(&least) && (greatest - 11.0).abs() < 1e-9
        );
    }
}
