//! Stationary segment processes: germs marked with lengths and directions.

mod field;
mod germs;

use rand::{Rng, RngExt};
use segproc_geom::{
    Axis, Bounds, DirectionLaw, GeomError, LengthLaw, Point, Segment, Vector, Window,
};

pub use self::germs::Germs;
use crate::SimError;
use crate::random::Count;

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
    pub fn with_length_range(self, range: f64) -> Result<Self, SimError> {
        Self { length_range: Some(GeomError::positive("the length range", range)?), ..self }
            .checked()
    }

    fn checked(mut self) -> Result<Self, SimError> {
        if !self.lengths.mean().is_finite() {
            return Err(SimError::InfiniteMean);
        }
        if !self.is_exact_at_any_reach() {
            let diagonal = self.window.bounds().diagonal();
            self.reach = self.lengths.max().min(diagonal);
            let mut shorter = 0.9 * self.reach;
            while self.lengths.max() > diagonal
                && self.reaching_from(shorter) <= 0.01
                && shorter > 1e-9 * diagonal
            {
                self.reach = shorter;
                shorter *= 0.9;
            }
        }
        let bounds = self.germ_bounds();
        SimError::check_draws(
            self.germs.draws(&bounds) + self.entering(&bounds),
            self.germs.intensity(),
        )?;
        Ok(self)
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
        let bounds = self.germ_bounds();
        let view = self.window.bounds();
        let farthest = 1e6 * view.diagonal();
        let mut pattern = Vec::new();
        let mut spans = Vec::new();
        let through = |point: Point<D>, axis: Axis<D>, [behind, ahead]: [f64; 2]| {
            Segment::new(
                point - axis.vector() * behind.min(farthest),
                point + axis.vector() * ahead.min(farthest),
            )
            .ok()
        };
        let mut offer = |segment: Option<Segment<D>>| {
            pattern.extend(segment.filter(|segment| {
                self.window.clip(segment, &mut spans);
                !spans.is_empty()
            }));
        };

        let germs = self.germs.draw(&bounds, rng);
        if let Some(range) = self.length_range {
            // The field is the costly part, so it is drawn only where a segment could be seen.
            let (germs, axes): (Vec<Point<D>>, Vec<Axis<D>>) = (germs
                .into_iter()
                .map(|germ| (germ, rng.sample(&self.directions))))
            .filter(|&(germ, axis)| {
                through(germ, axis, [0.0, self.lengths.max()]).is_some_and(|ray| view.meets(&ray))
            })
            .unzip();
            for ((germ, axis), z) in germs.iter().zip(axes).zip(field::sample(&germs, range, rng)) {
                let length = self.lengths.quantile(0.5 * libm::erfc(-z / std::f64::consts::SQRT_2));
                offer(through(*germ, axis, [0.0, length]));
            }
        } else {
            for germ in germs {
                let length = rng.sample(&self.lengths);
                // Most germs of the margin are too far off to need a direction.
                if view.padded(length.min(farthest)).contains(germ) {
                    offer(through(germ, rng.sample(&self.directions), [0.0, length]));
                }
            }
        }

        if self.lengths.max() > self.reach
            && let Ok(crossing_lengths) = self.lengths.length_biased()
        {
            for (k, face) in faces(&bounds).iter().enumerate() {
                for _ in
                    0..Count::new(self.germs.intensity() * self.lengths.mean() * face).sample(rng)
                {
                    // A face is crossed in proportion to the cosine of the angle with its normal.
                    let axis = rng.sample(&self.directions);
                    if rng.random::<f64>() < axis.vector()[k].abs() {
                        let mut entry = bounds.sample(rng);
                        entry[k] =
                            if axis.vector()[k] > 0.0 { bounds.min()[k] } else { bounds.max()[k] };
                        let length = rng.sample(&crossing_lengths);
                        let share = rng.random::<f64>();
                        offer(through(entry, axis, [length * share, length * (1.0 - share)]));
                    }
                }
            }
        }
        pattern
    }
}
