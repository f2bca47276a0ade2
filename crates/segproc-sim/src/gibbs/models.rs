//! The four published models.

use std::f64::consts::{FRAC_PI_2, TAU};

use segproc_geom::{GeomError, Segment, Vector, Window};

use super::model::add;
use super::{Domain, GibbsModel, Neighbours, Term};
use crate::SimError;

/// Segments that avoid crossing: `θ·t = a·N(u)`, where `N(u)` counts the segments that meet `u`, in
/// the window or outside it (Beneš, Večeřa and Pultar 2017, equations 6 and 12).
#[derive(Clone, Debug)]
pub struct Directional(Domain);

impl Directional {
    /// The model with centres in `window`.
    pub fn new(window: &Window<2>) -> Self {
        Self(Domain::directions(window))
    }

    /// Keeps the ends within `overhang` of the window: with 0 they are inside it, as a cell's fibres are.
    ///
    /// ```
    /// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
    /// use segproc_sim::gibbs::{Directional, Gibbs};
    ///
    /// let cell = Window::disc([0.0, 0.0], 1.0)?;
    /// let model = Directional::new(&cell).with_overhang(0.0)?;
    /// let process = Gibbs::new(model, 20.0, [-1.0], LengthLaw::fixed(1.0)?, DirectionLaw::isotropic())?;
    /// let pattern = process.sample(&mut segproc_sim::stream(1, 0))?;
    /// assert!(pattern.iter().all(|fibre| cell.contains(fibre.start()) && cell.contains(fibre.end())));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a distance that is negative or not finite.
    pub fn with_overhang(self, overhang: f64) -> Result<Self, GeomError> {
        Ok(Self(self.0.with_overhang(GeomError::non_negative("overhang", overhang)?)))
    }
}

impl GibbsModel<1> for Directional {
    const TERMS: [Term; 1] = [Term::pair("a", "N")];

    fn domain(&self) -> &Domain {
        &self.0
    }

    fn range(&self) -> Option<f64> {
        Some(0.0)
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>) -> [f64; 1] {
        [f64::from(a.meets(b))]
    }

    fn interaction(&self, segment: &Segment<2>, others: Neighbours<'_>) -> [f64; 1] {
        [f64::from(others.count_meeting(segment))]
    }

    #[inline]
    fn interaction_up_to(
        &self,
        segment: &Segment<2>,
        others: Neighbours<'_>,
        [enough]: [f64; 1],
    ) -> [f64; 1] {
        [f64::from(others.count_meeting_up_to(segment, enough as u32))]
    }
}

/// The segment's centre as seen from the disc's.
fn offset(domain: &Domain, segment: &Segment<2>) -> Vector<2> {
    segment.centre() - domain.window().bounds().centre()
}

/// `d`: the distance of the farther end from the disc's centre, in diameters.
fn reach(domain: &Domain, segment: &Segment<2>) -> f64 {
    let bounds = domain.window().bounds();
    let square = [segment.start(), segment.end()].map(|end| (end - bounds.centre()).norm_squared());
    square[0].max(square[1]).sqrt() / bounds.sides().x
}

/// The angle γ with the tangent, whose sine is 1 for a radial segment.
struct Tilt {
    sin: f64,
    cos: f64,
}

fn tilt(offset: Vector<2>, segment: &Segment<2>) -> Tilt {
    let outward = offset.try_normalize(0.0).unwrap_or(Vector::<2>::x());
    let along = segment.vector().normalize();
    Tilt { sin: outward.dot(&along).abs(), cos: outward.perp(&along).abs() }
}

/// A Poisson process wholly in a disc: `θ·t = b·d`, where `d` is the distance of the farther end from
/// the centre in diameters (Beneš, Večeřa and Pultar 2017, equation 21).
#[derive(Clone, Debug)]
pub struct Disc(Domain);

impl Disc {
    /// The model in `disc`, which must be one.
    ///
    /// # Errors
    /// [`SimError::NotADisc`] for any other window.
    pub fn new(disc: &Window<2>) -> Result<Self, SimError> {
        Domain::lengths_inside(disc).map(Self)
    }
}

impl GibbsModel<1> for Disc {
    const TERMS: [Term; 1] = [Term::own("b", "D", [0.0, 0.5])];

    fn domain(&self) -> &Domain {
        &self.0
    }

    fn own(&self, segment: &Segment<2>) -> [f64; 1] {
        [reach(&self.0, segment)]
    }

    fn is_rotation_invariant(&self) -> bool {
        true
    }
}

/// [`Disc`] with a pull towards radial or tangential directions: `θ·t = b·d + q·sin γ`, where γ is
/// the angle with the tangent (Pultar 2017, Model I).
#[derive(Clone, Debug)]
pub struct Radial(Domain);

impl Radial {
    /// The model in `disc`, which must be one.
    ///
    /// # Errors
    /// [`SimError::NotADisc`] for any other window.
    pub fn new(disc: &Window<2>) -> Result<Self, SimError> {
        Domain::lengths_inside(disc).map(Self)
    }
}

impl GibbsModel<2> for Radial {
    const TERMS: [Term; 2] = [Term::own("b", "D", [0.0, 0.5]), Term::own("q", "H", [0.0, 1.0])];

    fn domain(&self) -> &Domain {
        &self.0
    }

    fn own(&self, segment: &Segment<2>) -> [f64; 2] {
        [reach(&self.0, segment), tilt(offset(&self.0, segment), segment).sin]
    }

    fn is_rotation_invariant(&self) -> bool {
        true
    }
}

/// Stress fibres in a cell (Pultar 2017, Model II): `θ·t = q1·h1 + q2·h2 + v·S(u) + a·N(u)`.
///
/// For a centre within `delta` of the rim, `h2 = cos γ` in the given sectors and `h1 = sin γ` outside
/// them; otherwise they are 0. `S(u)` counts the segments within `psi` of parallel and closer than
/// `epsilon`, and `N(u)` those that meet `u`.
#[derive(Clone, Debug)]
pub struct Sector {
    domain: Domain,
    delta: f64,
    epsilon: f64,
    cos_psi: f64,
    arcs: Vec<Arc>,
}

/// Bearings from the disc's centre, in radians anticlockwise.
#[derive(Clone, Debug)]
struct Arc {
    from: f64,
    extent: f64,
}

impl Arc {
    fn new([from, to]: [f64; 2]) -> Result<Self, GeomError> {
        let extent = GeomError::require("a sector's extent", "finite", to - from, true)?;
        Ok(Self { from, extent: if extent >= TAU { TAU } else { extent.rem_euclid(TAU) } })
    }

    fn contains(&self, bearing: f64) -> bool {
        (bearing - self.from).rem_euclid(TAU) < self.extent
    }
}

impl Sector {
    /// `sectors` are arcs `[from, to)` that run anticlockwise from +x, in radians like `psi`.
    ///
    /// # Errors
    /// Refuses a window that is not a disc, a negative `delta` or `epsilon`, a `psi` outside
    /// `[0, π/2]`, and values that are not finite.
    pub fn new(
        disc: &Window<2>,
        delta: f64,
        epsilon: f64,
        psi: f64,
        sectors: &[[f64; 2]],
    ) -> Result<Self, SimError> {
        Ok(Self {
            domain: Domain::lengths(disc)?,
            delta: GeomError::non_negative("delta", delta)?,
            epsilon: GeomError::non_negative("epsilon", epsilon)?,
            cos_psi: libm::cos(GeomError::require(
                "psi",
                "from 0 to a right angle, π/2 radians",
                psi,
                (0.0..=FRAC_PI_2).contains(&psi),
            )?),
            arcs: sectors.iter().copied().map(Arc::new).collect::<Result<_, _>>()?,
        })
    }

    fn are_bundled(&self, a: &Segment<2>, b: &Segment<2>) -> bool {
        let u = a.vector();
        let v = b.vector();
        self.cos_psi < 1.0
            && u.dot(&v).powi(2) > self.cos_psi.powi(2) * u.norm_squared() * v.norm_squared()
            && a.distance(b) < self.epsilon
    }
}

impl GibbsModel<4> for Sector {
    const TERMS: [Term; 4] = [
        Term::own("q1", "H1", [0.0, 1.0]),
        Term::own("q2", "H2", [0.0, 1.0]),
        Term::pair("v", "S"),
        Term::pair("a", "N"),
    ];

    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn own(&self, segment: &Segment<2>) -> [f64; 4] {
        let offset = offset(&self.domain, segment);
        let radius = self.domain.window().bounds().sides().x / 2.0;
        if radius - offset.norm() >= self.delta {
            return [0.0; 4];
        }
        let Tilt { sin, cos } = tilt(offset, segment);
        let bearing = libm::atan2(offset.y, offset.x);
        if self.arcs.iter().any(|arc| arc.contains(bearing)) {
            [0.0, cos, 0.0, 0.0]
        } else {
            [sin, 0.0, 0.0, 0.0]
        }
    }

    fn range(&self) -> Option<f64> {
        Some(self.epsilon)
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>) -> [f64; 4] {
        [0.0, 0.0, f64::from(self.are_bundled(a, b)), f64::from(a.meets(b))]
    }

    fn interaction_up_to(
        &self,
        segment: &Segment<2>,
        others: Neighbours<'_>,
        enough: [f64; 4],
    ) -> [f64; 4] {
        let mut sum = [0.0; 4];
        others.near_while(segment, self.epsilon, |_, other| {
            sum = add(sum, self.pair(segment, other));
            sum.iter().zip(enough).all(|(term, enough)| *term <= enough)
        });
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn disc() -> Window<2> {
        Window::disc([0.0, 0.0], 5.0).unwrap()
    }

    fn segment(start: [f64; 2], end: [f64; 2]) -> Segment<2> {
        Segment::new(start, end).unwrap()
    }

    #[test]
    fn reach_is_of_the_farther_end_and_tilt_is_from_the_tangent() {
        let model = Radial::new(&disc()).unwrap();
        assert_eq!(model.own(&segment([1.0, 0.0], [4.0, 0.0])), [0.4, 1.0]);
        assert_eq!(model.own(&segment([4.0, -3.0], [4.0, 3.0])), [0.5, 0.0]);
    }

    #[test]
    fn the_sector_model_looks_at_the_rim_the_bearing_and_the_pairs() {
        // One arc, which wraps round through +x.
        let model = Sector::new(&disc(), 2.0, 0.5, 0.3, &[[6.0, 0.5]]).unwrap();
        let tangential_in_arc = segment([4.0, -1.0], [4.0, 1.0]);
        assert_eq!(model.own(&tangential_in_arc), [0.0, 1.0, 0.0, 0.0]);
        assert_eq!(model.own(&segment([0.0, 3.0], [0.0, 4.0])), [1.0, 0.0, 0.0, 0.0]);
        assert_eq!(model.own(&segment([0.0, 1.0], [0.0, 2.0])), [0.0; 4]);

        let with = |start, end| model.pair(&tangential_in_arc, &segment(start, end));
        assert_eq!(with([4.2, 0.0], [4.2, 1.0]), [0.0, 0.0, 1.0, 0.0]);
        assert_eq!(with([3.0, 0.0], [4.5, 0.0]), [0.0, 0.0, 0.0, 1.0]);
        assert_eq!(with([3.0, 0.0], [3.0, 1.0]), [0.0; 4]);
    }
}
