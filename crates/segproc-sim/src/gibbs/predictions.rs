//! What the models predict of the observed intensity and marks, without simulation.

use std::f64::consts::{PI, TAU};

use segproc_geom::{Axis, PalmMarks, Point, Segment, Stick, Vector};

use super::{Directional, Gibbs, GibbsModel};

impl<M: GibbsModel<K>, const K: usize> Gibbs<M, K> {
    /// The exact law of the lengths and directions of the segments whose centres lie between two
    /// distances from the disc's centre. Its intensity is their mean number, and directions are
    /// measured from the radius.
    ///
    /// `None` unless the model is a rotation-invariant Poisson process wholly in a disc, such as
    /// [`super::Disc`] and [`super::Radial`], with a length density and room in that ring.
    pub fn observed_marks(&self, [inner, outer]: [f64; 2]) -> Option<PalmMarks<'_>> {
        let model = self.model();
        let domain = self.model().domain();
        let applies =
            model.is_rotation_invariant() && domain.holds_whole_segments() && !self.interacts();
        let intensity = move |stick: Stick<2>| {
            let width = (outer
                .min(domain.farthest_centre(stick.length(), stick.axis().vector().x))
                - inner)
                .max(0.0);
            let on_circle = |radius: f64| {
                let centre: Point<2> =
                    domain.window().bounds().centre() + Vector::<2>::x() * radius;
                let segment = Segment::centred(centre, stick.length(), stick.axis());
                segment.map_or(0.0, |segment| {
                    TAU * radius * libm::exp(self.energy(model.own(&segment)))
                })
            };
            // Two Gauss points on each of 12 panels.
            let nodes = (0..12).flat_map(|panel| {
                [-0.5, 0.5].map(|side| (f64::from(panel) + 0.5 + side / 3f64.sqrt()) / 12.0)
            });
            self.tau() * libm::exp(self.lengths().ln_density(stick.length())) * width / 24.0
                * nodes.map(|node| on_circle(inner + width * node)).sum::<f64>()
        };
        PalmMarks::new(domain.diameter().filter(|_| applies)?, intensity).ok()
    }
}

impl Gibbs<Directional, 1> {
    /// The Baddeley–Nair (2012) approximation to the segments per unit area and their directions,
    /// far from the edge (Beneš, Večeřa and Pultar 2017, equation 18). It treats a segment's
    /// neighbours as Poisson, and solves
    ///
    /// `ρ(r, φ) = τ·f(r)·g(φ)·exp(−(1 − eᵃ)·r·∫∫ r′·|sin(φ − φ′)|·ρ(r′, φ′) dr′ dφ′)`.
    ///
    /// `None` if the direction law has fixed axes, or is too sharp for steps of half a degree.
    pub fn baddeley_nair(&self) -> Option<PalmMarks<'_>> {
        const DIRECTIONS: usize = 360;
        let nodes: Vec<(f64, Axis<2>)> = Axis::spread(DIRECTIONS)
            .map(|axis| (self.directions().density(axis) * PI / DIRECTIONS as f64, axis))
            .collect();
        if (nodes.iter().map(|node| node.0).sum::<f64>() - 1.0).abs() > 1e-3 {
            return None;
        }
        let count = if self.lengths().fixed_length().is_some() { 1 } else { 128 };
        let lengths: Vec<f64> = (0..count)
            .map(|node| self.lengths().quantile((f64::from(node) + 0.5) / f64::from(count)))
            .collect();
        let repulsion = -libm::expm1(self.theta()[0]);
        // The mean of `rᵖ·exp(…)` over lengths, given the length intensity along each node.
        let thinned = move |along: &[(f64, Axis<2>)], axis: Axis<2>, power: i32| {
            let crossings: f64 = along
                .iter()
                .map(|(length, other)| length * axis.vector().perp(&other.vector()).abs())
                .sum();
            self.tau()
                * lengths
                    .iter()
                    .map(|length| length.powi(power) * libm::exp(-repulsion * length * crossings))
                    .sum::<f64>()
                / f64::from(count)
        };
        let mut along: Vec<(f64, Axis<2>)> = nodes.iter().map(|(_, axis)| (0.0, *axis)).collect();
        // The plain iteration oscillates under strong repulsion, so the steps are damped.
        let damping = 1.0 / (2.0 + libm::log1p(repulsion * thinned(&along, nodes[0].1, 2)));
        for _ in 0..2000 {
            let next: Vec<f64> =
                nodes.iter().map(|(weight, axis)| weight * thinned(&along, *axis, 1)).collect();
            let change: f64 = along.iter().zip(&next).map(|(old, new)| (new - old.0).abs()).sum();
            if change <= 1e-9 * next.iter().sum::<f64>() {
                return PalmMarks::of_directions(move |axis| {
                    self.directions().density(axis) * thinned(&along, axis, 0)
                })
                .ok();
            }
            along.iter_mut().zip(next).for_each(|(old, new)| old.0 += damping * (new - old.0));
        }
        None
    }
}
