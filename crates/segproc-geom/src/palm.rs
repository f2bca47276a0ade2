use std::f64::consts::PI;

use crate::{Axis, GeomError, LengthLaw, Stick};

/// Midpoint nodes along each mark.
const NODES: usize = 360;

/// A law's cells also end at this many quantiles, so that short or narrow laws get cells of their
/// own. The error goes as the square of a cell's width, and is then about 10⁻⁴ at most.
const QUANTILES: usize = 64;

/// The law of the lengths and directions that are *observed* at a place, from the intensity
/// function there (Beneš, Večeřa and Pultar 2017, Proposition 1): `f(r, φ) = ρ(r, φ) / ∫∫ρ dr dφ`.
///
/// In a Gibbs or inhomogeneous model it differs from the reference law. Give it an intensity that
/// is already integrated over a region for the law of the segments centred in that region.
///
/// ```
/// use segproc_geom::PalmMarks;
///
/// // Lengths up to 2, with an intensity that grows with the length.
/// let marks = PalmMarks::new(2.0, |stick| 3.0 * stick.length())?;
/// assert!((marks.length_density(1.0) - 0.5).abs() < 1e-12);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
pub struct PalmMarks<'a> {
    function: Box<dyn Fn(Stick<2>) -> f64 + Send + Sync + 'a>,
    /// The law whose density multiplies `function`, if any does.
    law: Option<&'a LengthLaw>,
    /// `None` where direction is the only mark.
    max_length: Option<f64>,
    /// The rule that integrates `function` over the lengths.
    nodes: Vec<Node>,
    intensity: f64,
}

struct Node {
    length: f64,
    weight: f64,
}

/// A node for each cell of `(0, max]` in which `law` has mass, at the law's mean in that cell. So
/// a fixed length is its own node.
fn nodes_of_law(law: &LengthLaw, max: f64) -> Vec<Node> {
    let even = (0..=NODES).map(|edge| max * edge as f64 / NODES as f64);
    let quantiles = (1..QUANTILES).map(|rank| law.quantile(rank as f64 / QUANTILES as f64));
    let mut edges: Vec<f64> = even.chain(quantiles.filter(|length| *length < max)).collect();
    edges.sort_by(f64::total_cmp);
    // E(L; L > y).
    let moment_above = |y: f64| law.excess(y) + y * law.survival(y);
    let node = |cell: &[f64]| {
        let weight = law.survival(cell[0]) - law.survival(cell[1]);
        let mean = (moment_above(cell[0]) - moment_above(cell[1])) / weight;
        // A law with no finite mean leaves the midpoint.
        let length = if mean.is_finite() { mean } else { cell[0].midpoint(cell[1]) };
        (weight > 0.0).then(|| Node { length: length.clamp(cell[0], cell[1]), weight })
    };
    edges.windows(2).filter_map(node).collect()
}

impl std::fmt::Debug for PalmMarks<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PalmMarks").field("intensity", &self.intensity).finish_non_exhaustive()
    }
}

fn over_directions(function: impl Fn(Axis<2>) -> f64) -> f64 {
    Axis::spread(NODES).map(function).sum::<f64>() * PI / NODES as f64
}

impl<'a> PalmMarks<'a> {
    /// From an intensity for each unit of length, on `(0, max_length]`, and each radian.
    /// It must be smooth over a 360th of that range; [`PalmMarks::of_law`] has no such need.
    ///
    /// # Errors
    /// Fails unless `max_length` and the intensity's integral are positive and finite.
    pub fn new(
        max_length: f64,
        intensity: impl Fn(Stick<2>) -> f64 + Send + Sync + 'a,
    ) -> Result<Self, GeomError> {
        let max_length = GeomError::positive("the greatest length", max_length)?;
        let step = max_length / NODES as f64;
        let node = |index: usize| Node { length: (index as f64 + 0.5) * step, weight: step };
        Self {
            function: Box::new(intensity),
            law: None,
            max_length: Some(max_length),
            nodes: (0..NODES).map(node).collect(),
            intensity: 1.0,
        }
        .normalised()
    }

    /// From an intensity that is `law` times a smooth `factor` for each radian, on `(0, max_length]`.
    /// The law may be as short or narrow as it likes, and have fixed lengths.
    ///
    /// ```
    /// use segproc_geom::{LengthLaw, PalmMarks};
    ///
    /// let law = LengthLaw::exponential(0.001)?;
    /// let marks = PalmMarks::of_law(&law, 100.0, |stick| stick.length())?;
    /// assert!((marks.intensity() - 0.001 * std::f64::consts::PI).abs() < 1e-12);
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless `max_length` and the intensity's integral are positive and finite.
    pub fn of_law(
        law: &'a LengthLaw,
        max_length: f64,
        factor: impl Fn(Stick<2>) -> f64 + Send + Sync + 'a,
    ) -> Result<Self, GeomError> {
        let max_length = GeomError::positive("the greatest length", max_length)?;
        Self {
            function: Box::new(factor),
            law: Some(law),
            max_length: Some(max_length),
            nodes: nodes_of_law(law, max_length),
            intensity: 1.0,
        }
        .normalised()
    }

    /// From an intensity for each radian, where direction is the only mark.
    ///
    /// # Errors
    /// Fails unless the intensity's integral is positive and finite.
    pub fn of_directions(
        intensity: impl Fn(Axis<2>) -> f64 + Send + Sync + 'a,
    ) -> Result<Self, GeomError> {
        Self {
            function: Box::new(move |stick| intensity(stick.axis())),
            law: None,
            max_length: None,
            nodes: vec![Node { length: 0.0, weight: 1.0 }],
            intensity: 1.0,
        }
        .normalised()
    }

    fn normalised(self) -> Result<Self, GeomError> {
        let intensity = GeomError::positive(
            "the intensity's integral",
            over_directions(|axis| self.direction_density(axis)),
        )?;
        Ok(Self { intensity, ..self })
    }

    /// The integral of the intensity over all marks.
    pub fn intensity(&self) -> f64 {
        self.intensity
    }

    /// The joint density of length and direction.
    pub fn density(&self, stick: Stick<2>) -> f64 {
        if self.max_length.is_some_and(|max| stick.length() > max) {
            return 0.0;
        }
        let of_law = self.law.map_or(1.0, |law| libm::exp(law.ln_density(stick.length())));
        of_law * (self.function)(stick) / self.intensity
    }

    /// The marginal density of the length; 1 if direction is the only mark.
    pub fn length_density(&self, length: f64) -> f64 {
        over_directions(|axis| self.density(Stick::new(length, axis)))
    }

    /// The marginal density of the direction, per radian.
    pub fn direction_density(&self, axis: Axis<2>) -> f64 {
        let term = |node: &Node| node.weight * (self.function)(Stick::new(node.length, axis));
        self.nodes.iter().map(term).sum::<f64>() / self.intensity
    }
}
