//! Stationary segment processes: germs marked with lengths and directions.

mod field;
mod germs;

use rand::{Rng, RngExt};
use segproc_geom::{
    Axis, Bounds, DirectionLaw, GeomError, LengthLaw, Point, Segment, Stop, Stopped, Vector, Window,
};

pub use self::germs::Germs;
use crate::SimError;
use crate::random::Count;

/// Segments are trimmed this many window diagonals out, which leaves ten digits in the window.
const FARTHEST: f64 = 1e6;

/// The margin is made no wider than is needed to bring [`Stationary::independent_segments`] down
/// to this: a choice between time and exactness.
const FEW_INDEPENDENT: f64 = 0.01;

/// The margin is narrowed in steps of this ratio, and never below this share of the diagonal.
const NARROWING: f64 = 0.9;
const LEAST_REACH: f64 = 1e-9;

/// A stationary segment process, ready to be sampled through a window. Each germ is the
/// lexicographically least end of its segment, whose direction is independent of everything else.
///
/// A sample holds **every** segment that meets the window, whole, however far outside it was born.
/// Germs are drawn in a box round the window. The segments that enter that box from outside are
/// drawn where they cross its faces, with length-biased lengths, so heavy tails cost nothing. That
/// is exact for Poisson germs with independent lengths. Otherwise those few have the right law and
/// intensity but are independent of the rest: see [`Stationary::independent_segments`].
///
/// A segment is trimmed 10⁶ window diagonals out, where its ends would lose the window's precision.
///
/// ```
/// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
/// use segproc_sim::{Germs, Stationary};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let lengths = LengthLaw::fixed(std::f64::consts::FRAC_PI_4)?;
/// let process = Stationary::new(Germs::poisson(200.0)?, lengths, DirectionLaw::isotropic(), &window)?;
/// // The mean count is 200·(area + length·perimeter/π) = 400, with a standard deviation of 20.
/// assert!((320..=480).contains(&process.sample(&mut segproc_sim::stream(1, 0)).len()));
/// # Ok::<(), segproc_sim::SimError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stationary<const D: usize> {
    germs: Germs<D>,
    lengths: LengthLaw,
    directions: DirectionLaw<D>,
    length_range: Option<f64>,
    window: Window<D>,
    /// How far outside the window's bounds germs are drawn.
    reach: f64,
}

/// The sizes of a box's faces, one for each axis.
fn faces<const D: usize>(bounds: &Bounds<D>) -> Vector<D> {
    bounds.sides().map(|side| bounds.size() / side)
}

impl<const D: usize> Stationary<D> {
    /// The process with independent lengths.
    ///
    /// # Errors
    /// Refuses an infinite mean length, and more than 5·10⁷ expected draws for one pattern.
    pub fn new(
        germs: Germs<D>,
        lengths: LengthLaw,
        directions: DirectionLaw<D>,
        window: &Window<D>,
    ) -> Result<Self, SimError> {
        Self { germs, lengths, directions, length_range: None, window: window.clone(), reach: 0.0 }
            .checked()
    }

    /// Correlates the lengths by geostatistical marking: `L = F⁻¹(Φ(Z(germ)))`, where `Z` is a
    /// standard Gaussian field with covariance `exp(−distance/range)`.
    ///
    /// The field is exact (Cholesky) for up to 1500 germs. For more it is a sum of 1024 random plane
    /// waves, which keeps the length law and the covariance exact and is close to jointly Gaussian.
    ///
    /// # Errors
    /// Refuses a range that is not positive and finite, and more than 5·10⁷ expected draws.
    pub fn with_length_range(self, range: f64) -> Result<Self, SimError> {
        Self { length_range: Some(GeomError::positive("the length range", range)?), ..self }
            .checked()
    }

    fn checked(mut self) -> Result<Self, SimError> {
        if !self.lengths.mean().is_finite() {
            return Err(SimError::InfiniteMean);
        }
        if !self.is_exact_at_any_reach() {
            self.reach = self.needed_reach();
        }
        SimError::check_draws(self.draws(), self.germs.intensity())?;
        Ok(self)
    }

    /// The mean number of points and segments drawn for one pattern, which sets its time and memory.
    pub fn draws(&self) -> f64 {
        let bounds = self.germ_bounds();
        self.germs.draws(&bounds) + self.entering(&bounds)
    }

    /// The longest length if that is within the window's diagonal. Otherwise the least distance, up to
    /// the diagonal, from beyond which hardly any segment arrives.
    fn needed_reach(&self) -> f64 {
        let diagonal = self.window.bounds().diagonal();
        if self.lengths.max() <= diagonal {
            return self.lengths.max();
        }
        let mut reach = diagonal;
        let mut shorter = NARROWING * reach;
        while self.reaching_from(shorter) <= FEW_INDEPENDENT && shorter > LEAST_REACH * diagonal {
            reach = shorter;
            shorter *= NARROWING;
        }
        reach
    }

    fn is_exact_at_any_reach(&self) -> bool {
        self.germs.is_poisson() && self.length_range.is_none()
    }

    /// A bound on the mean number of segments that meet the window from farther than `distance`.
    fn reaching_from(&self, distance: f64) -> f64 {
        self.germs.intensity() * faces(&self.window.bounds()).norm() * self.lengths.excess(distance)
    }

    /// A bound on the mean number of segments in a pattern that are drawn independently of the
    /// rest although they should not be. It is 0 for Poisson germs with independent lengths, and
    /// at most 0.01 unless lengths often exceed the window's diagonal.
    pub fn independent_segments(&self) -> f64 {
        if self.is_exact_at_any_reach() { 0.0 } else { self.reaching_from(self.reach) }
    }

    fn germ_bounds(&self) -> Bounds<D> {
        let padded = self.window.bounds().padded(self.reach);
        // Segments run rightwards from their germs, so none comes from the right.
        let mut max = padded.max();
        max[0] -= self.reach;
        Bounds::between(padded.min(), max)
    }

    /// The mean number of crossings proposed on the faces of `bounds`.
    fn entering(&self, bounds: &Bounds<D>) -> f64 {
        self.germs.intensity() * self.lengths.mean() * faces(bounds).sum()
    }

    /// One pattern: the whole segments that meet the window.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<Segment<D>> {
        self.sample_with_stop(rng, Stop::never()).expect("nobody can stop it")
    }

    /// [`Stationary::sample`], which `stop` can end early: between its passes over the germs, and
    /// within the slow one that correlates lengths. The pattern is the same.
    ///
    /// # Errors
    /// Fails only on request.
    pub fn sample_with_stop<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        stop: &Stop,
    ) -> Result<Vec<Segment<D>>, Stopped> {
        stop.check()?;
        let bounds = self.germ_bounds();
        let germs = self.germs.draw(&bounds, rng);
        stop.check()?;
        let mut pattern = Pattern::new(&self.window);
        match self.length_range {
            Some(range) => self.mark_from_field(germs, range, &mut pattern, rng, stop)?,
            None => self.mark_independently(germs, &mut pattern, rng),
        }
        if self.lengths.max() > self.reach {
            self.add_entering(&bounds, &mut pattern, rng);
        }
        Ok(pattern.segments)
    }

    fn mark_independently<R: Rng + ?Sized>(
        &self,
        germs: Vec<Point<D>>,
        pattern: &mut Pattern<D>,
        rng: &mut R,
    ) {
        let view = self.window.bounds();
        for germ in germs {
            let length = rng.sample(&self.lengths);
            // Most germs of the margin are too far off to need a direction.
            if view.padded(length.min(pattern.farthest)).contains(germ) {
                pattern.offer(germ, rng.sample(&self.directions), 0.0, length);
            }
        }
    }

    fn mark_from_field<R: Rng + ?Sized>(
        &self,
        germs: Vec<Point<D>>,
        range: f64,
        pattern: &mut Pattern<D>,
        rng: &mut R,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let view = self.window.bounds();
        // The field is the costly part, so it is drawn only where a segment could be seen.
        let could_be_seen = |&(germ, axis): &(Point<D>, Axis<D>)| {
            pattern.through(germ, axis, 0.0, self.lengths.max()).is_some_and(|ray| view.meets(&ray))
        };
        let directed = germs.into_iter().map(|germ| (germ, rng.sample(&self.directions)));
        let (germs, axes): (Vec<Point<D>>, Vec<Axis<D>>) = directed.filter(could_be_seen).unzip();
        let field = field::sample(&germs, range, rng, stop);
        stop.check()?;
        for ((germ, axis), z) in germs.into_iter().zip(axes).zip(field) {
            let probability = 0.5 * libm::erfc(-z / std::f64::consts::SQRT_2);
            pattern.offer(germ, axis, 0.0, self.lengths.quantile(probability));
        }
        Ok(())
    }

    /// The segments whose germs lie outside `bounds`, drawn where they cross its faces.
    fn add_entering<R: Rng + ?Sized>(
        &self,
        bounds: &Bounds<D>,
        pattern: &mut Pattern<D>,
        rng: &mut R,
    ) {
        let Ok(crossing_lengths) = self.lengths.length_biased() else { return };
        for (k, face) in faces(bounds).iter().enumerate() {
            let proposals = Count::new(self.germs.intensity() * self.lengths.mean() * face);
            for _ in 0..proposals.sample(rng) {
                // A face is crossed in proportion to the cosine of the angle with its normal.
                let axis = rng.sample(&self.directions);
                let cosine = axis.vector()[k];
                if rng.random::<f64>() < cosine.abs() {
                    let mut entry = bounds.sample(rng);
                    entry[k] = if cosine > 0.0 { bounds.min()[k] } else { bounds.max()[k] };
                    let length = rng.sample(&crossing_lengths);
                    let share = rng.random::<f64>();
                    pattern.offer(entry, axis, length * share, length * (1.0 - share));
                }
            }
        }
    }
}

/// The segments so far that meet a window.
struct Pattern<'a, const D: usize> {
    window: &'a Window<D>,
    /// The distance at which a segment is trimmed.
    farthest: f64,
    segments: Vec<Segment<D>>,
    /// Room for clipping, kept to save allocations.
    spans: Vec<[f64; 2]>,
}

impl<'a, const D: usize> Pattern<'a, D> {
    fn new(window: &'a Window<D>) -> Self {
        let farthest = FARTHEST * window.bounds().diagonal();
        Self { window, farthest, segments: Vec::new(), spans: Vec::new() }
    }

    /// The segment along `axis` that runs so far behind and ahead of `point`.
    fn through(
        &self,
        point: Point<D>,
        axis: Axis<D>,
        behind: f64,
        ahead: f64,
    ) -> Option<Segment<D>> {
        let start = point - axis.vector() * behind.min(self.farthest);
        let end = point + axis.vector() * ahead.min(self.farthest);
        Segment::new(start, end).ok()
    }

    /// Keeps that segment if it meets the window.
    fn offer(&mut self, point: Point<D>, axis: Axis<D>, behind: f64, ahead: f64) {
        let Some(segment) = self.through(point, axis, behind, ahead) else { return };
        self.window.clip(&segment, &mut self.spans);
        if !self.spans.is_empty() {
            self.segments.push(segment);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_margin_is_the_longest_length_or_just_wide_enough() {
        let window = Window::aligned_box([0.0, 0.0], [3.0, 4.0]).unwrap();
        let process = |lengths| {
            let germs = Germs::cluster(20.0, 4.0, 0.1).unwrap();
            Stationary::new(germs, lengths, DirectionLaw::isotropic(), &window).unwrap()
        };
        assert_eq!(process(LengthLaw::fixed(2.0).unwrap()).reach, 2.0);
        assert_eq!(process(LengthLaw::fixed(7.0).unwrap()).reach, 5.0);
        // From beyond d arrive at most 20·5·0.1·exp(−10d) segments, which is 0.01 at d = ln(1000)/10.
        let least = 1000f64.ln() / 10.0;
        let reach = process(LengthLaw::exponential(0.1).unwrap()).reach;
        assert!((least..least / NARROWING).contains(&reach), "{reach}");
    }
}
