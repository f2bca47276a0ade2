//! What the models predict of the observed intensity and marks, without simulation.

use std::f64::consts::{PI, TAU};

use segproc_geom::{Axis, PalmMarks, Point, Segment, Stick, Vector};

use super::{Directional, Gibbs, GibbsModel};

// The sizes of the rules are choices between accuracy and time.

/// Panels along the radius, with two Gauss points on each.
const PANELS: u32 = 12;

/// Steps of half a degree.
const DIRECTIONS: usize = 360;

/// Quantiles that stand for a law of lengths.
const LENGTHS: u32 = 128;

/// A rule that misses more of the direction law's mass than this is too coarse for it.
const MISSED_MASS: f64 = 1e-3;

/// The iteration ends at this relative change, or gives up after so many steps.
const TOLERANCE: f64 = 1e-9;
const MOST_ITERATIONS: usize = 2000;

impl<M: GibbsModel<K>, const K: usize> Gibbs<M, K> {
    /// The exact law of the lengths and directions of the segments whose centres lie between two
    /// distances from the disc's centre. Its intensity is their mean number, and directions are
    /// measured from the radius.
    ///
    /// `None` unless the model is a rotation-invariant Poisson process wholly in a disc, such as
    /// [`super::Disc`] and [`super::Radial`], with room in that ring.
    pub fn observed_marks(&self, [inner, outer]: [f64; 2]) -> Option<PalmMarks<'_>> {
        let model = self.model();
        let domain = model.domain();
        let applies =
            model.is_rotation_invariant() && domain.holds_whole_segments() && !self.interacts();
        let factor = move |stick: Stick<2>| {
            let farthest = domain.farthest_centre(stick.length(), stick.axis().vector().x);
            let width = (outer.min(farthest) - inner).max(0.0);
            let on_circle = |radius: f64| {
                let centre: Point<2> =
                    domain.window().bounds().centre() + Vector::<2>::x() * radius;
                let segment = Segment::centred(centre, stick.length(), stick.axis());
                segment.map_or(0.0, |segment| {
                    TAU * radius * libm::exp(self.energy(model.own(&segment)))
                })
            };
            let sum: f64 = radial_nodes().map(|node| on_circle(inner + width * node)).sum();
            self.tau() * width / f64::from(2 * PANELS) * sum
        };
        PalmMarks::of_law(self.lengths(), domain.diameter().filter(|_| applies)?, factor).ok()
    }
}

/// The nodes on `(0, 1)` of the two-point Gauss rule on each panel. They weigh the same.
fn radial_nodes() -> impl Iterator<Item = f64> {
    (0..PANELS).flat_map(|panel| {
        [-0.5, 0.5].map(|side| (f64::from(panel) + 0.5 + side / 3f64.sqrt()) / f64::from(PANELS))
    })
}

impl Gibbs<Directional, 1> {
    /// The Baddeley–Nair (2012) approximation to the segments per unit area and their directions,
    /// far from the edge (Beneš, Večeřa and Pultar 2017, equation 18). It treats a segment's
    /// neighbours as Poisson, and solves
    ///
    /// `ρ(r, φ) = τ·f(r)·g(φ)·exp(−(1 − eᵃ)·r·∫∫ r′·|sin(φ − φ′)|·ρ(r′, φ′) dr′ dφ′)`.
    ///
    /// `None` if the direction law has fixed axes, or is too sharp for steps of half a degree.
    ///
    /// ```
    /// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
    /// use segproc_sim::gibbs::{Directional, Gibbs};
    ///
    /// let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
    /// let process = Gibbs::new(model, 300.0, [-50.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
    /// // With isotropic directions and no crossings, the equation is ρ = τ·exp(−2r²ρ/π).
    /// let rho = process.baddeley_nair().unwrap().intensity();
    /// assert!((rho - 300.0 * (-0.02 * rho / std::f64::consts::PI).exp()).abs() < 0.01);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn baddeley_nair(&self) -> Option<PalmMarks<'_>> {
        let axes: Vec<Axis<2>> = Axis::spread(DIRECTIONS).collect();
        let masses: Vec<f64> = axes
            .iter()
            .map(|axis| self.directions().density(*axis) * PI / DIRECTIONS as f64)
            .collect();
        if (masses.iter().sum::<f64>() - 1.0).abs() > MISSED_MASS {
            return None;
        }
        let count = if self.lengths().fixed_length().is_some() { 1 } else { LENGTHS };
        let quantile =
            |node: u32| self.lengths().quantile((f64::from(node) + 0.5) / f64::from(count));
        let [a] = self.theta();
        let field = MeanField {
            tau: self.tau(),
            repulsion: -libm::expm1(a),
            lengths: (0..count).map(quantile).collect(),
            axes,
            along: vec![0.0; DIRECTIONS],
        };
        let field = field.solve(&masses)?;
        PalmMarks::of_directions(move |axis| {
            self.directions().density(axis) * field.moment(axis, 0)
        })
        .ok()
    }
}

/// The Poisson neighbours that stand in for a segment's real ones.
struct MeanField {
    tau: f64,
    /// `1 − eᵃ`.
    repulsion: f64,
    /// Equally likely reference lengths.
    lengths: Vec<f64>,
    axes: Vec<Axis<2>>,
    /// The neighbours' length intensity along each of the axes.
    along: Vec<f64>,
}

impl MeanField {
    /// `∫ rᵖ·ρ(r, φ) dr / g(φ)`, for the direction `axis` and the `power` p.
    fn moment(&self, axis: Axis<2>, power: i32) -> f64 {
        let sine = |other: &Axis<2>| axis.vector().perp(&other.vector()).abs();
        let crossings_per_length: f64 =
            self.along.iter().zip(&self.axes).map(|(length, other)| length * sine(other)).sum();
        let survival = |length: f64| libm::exp(-self.repulsion * length * crossings_per_length);
        let sum: f64 =
            self.lengths.iter().map(|&length| length.powi(power) * survival(length)).sum();
        self.tau * sum / self.lengths.len() as f64
    }

    /// Iterates from no neighbours to the fixed point, given the reference mass of each axis.
    fn solve(mut self, masses: &[f64]) -> Option<Self> {
        // The plain iteration oscillates under strong repulsion, so the steps are damped.
        let damping = 1.0 / (2.0 + libm::log1p(self.repulsion * self.moment(self.axes[0], 2)));
        for _ in 0..MOST_ITERATIONS {
            let next: Vec<f64> = masses
                .iter()
                .zip(&self.axes)
                .map(|(mass, axis)| mass * self.moment(*axis, 1))
                .collect();
            let change: f64 =
                self.along.iter().zip(&next).map(|(old, new)| (new - old).abs()).sum();
            if change <= TOLERANCE * next.iter().sum::<f64>() {
                return Some(self);
            }
            self.along.iter_mut().zip(next).for_each(|(old, new)| *old += damping * (new - *old));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw, Window};

    use super::*;
    use crate::gibbs::Disc;

    #[test]
    fn the_radial_rule_is_exact_for_a_cubic() {
        let integral = radial_nodes().map(|x| x.powi(3)).sum::<f64>() / f64::from(2 * PANELS);
        assert!((integral - 0.25).abs() < 1e-14);
    }

    #[test]
    fn the_mean_count_is_right_for_short_narrow_and_fixed_lengths() {
        let disc = Window::disc([0.0, 0.0], 50.0).unwrap();
        // With b = 0, the centres of the segments of length r fill a lens of two discs r apart.
        let lens = |r: f64| 5000.0 * (r / 100.0).acos() - r / 2.0 * (1e4 - r * r).sqrt();
        for (law, area) in [
            // The lens is linear in r over each of the first two, to one part in 10⁸.
            ("exponential:0.05", lens(0.05)),
            ("uniform:0.4,0.43", lens(0.415)),
            ("fixed:30", lens(30.0)),
            ("fixed:1@1; fixed:70@2; fixed:200@1", lens(1.0) / 4.0 + lens(70.0) / 2.0),
        ] {
            let lengths: LengthLaw = law.parse().unwrap();
            let model = Disc::new(&disc).unwrap();
            let process =
                Gibbs::new(model, 0.02, [0.0], lengths, DirectionLaw::isotropic()).unwrap();
            let count = process.observed_marks([0.0, f64::INFINITY]).unwrap().intensity();
            assert!((count / (0.02 * PI * area) - 1.0).abs() < 1e-4, "{law}: {count}");
        }
    }
}
