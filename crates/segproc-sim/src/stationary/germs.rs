//! The point processes that place segments.

use std::f64::consts::PI;

use rand::{Rng, RngExt};
use segproc_geom::{Bounds, GeomError, Point, Vector};

use crate::SimError;
use crate::random::Count;

/// A stationary point process. Every intensity is that of the final points, per unit area or volume.
///
/// ```
/// use segproc_sim::Germs;
/// use segproc_sim::geom::Window;
///
/// let bounds = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?.bounds();
/// let points = Germs::hard_core(100.0, 0.04)?.sample(&bounds, &mut segproc_sim::stream(1, 0))?;
/// assert!((60..=140).contains(&points.len()));
/// assert!(points[1..].iter().all(|other| (other - points[0]).norm() >= 0.04));
/// # Ok::<(), segproc_sim::SimError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Germs<const D: usize> {
    intensity: f64,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Poisson,
    Cluster { size: f64, radius: f64 },
    HardCore { distance: f64, proposals: f64 },
}

impl<const D: usize> Germs<D> {
    fn new(intensity: f64, kind: Kind) -> Result<Self, SimError> {
        const { assert!(D == 2 || D == 3, "germ processes are 2D or 3D") };
        Ok(Self { intensity: GeomError::positive("the intensity", intensity)?, kind })
    }

    /// Independent, uniform points.
    ///
    /// # Errors
    /// Refuses an intensity that is not positive and finite.
    pub fn poisson(intensity: f64) -> Result<Self, SimError> {
        Self::new(intensity, Kind::Poisson)
    }

    /// The Matérn cluster process: a Poisson number of points with mean `size`, uniform within
    /// `radius` of each of the unseen Poisson parents.
    ///
    /// # Errors
    /// Refuses values that are not positive and finite, and a `size` over 10⁷.
    pub fn cluster(intensity: f64, size: f64, radius: f64) -> Result<Self, SimError> {
        let size = GeomError::require(
            "the cluster size",
            "above 0 and at most 1e7",
            size,
            size > 0.0 && size <= 1e7,
        )?;
        let radius = GeomError::positive("the radius", radius)?;
        Self::new(intensity, Kind::Cluster { size, radius })
    }

    /// The Matérn II process: Poisson proposals, of which those with an older one within `distance`
    /// are removed. With `v` the size of a ball of that radius, the intensity must be below `1/v`.
    ///
    /// # Errors
    /// Refuses values that are not positive and finite; [`SimError::TooDense`] from `1/v` up.
    pub fn hard_core(intensity: f64, distance: f64) -> Result<Self, SimError> {
        let unit_ball = if D == 2 { PI } else { 4.0 * PI / 3.0 };
        let ball = GeomError::positive("the distance", distance)?.powi(D as i32) * unit_ball;
        let covered = GeomError::positive("the intensity", intensity)? * ball;
        if covered >= 1.0 {
            return Err(SimError::TooDense { distance, reachable: ball.recip() });
        }
        // Proposals of intensity p leave (1 − exp(−p·v))/v.
        let proposals = if covered > 0.0 { -libm::log1p(-covered) / ball } else { intensity };
        Self::new(intensity, Kind::HardCore { distance, proposals })
    }

    /// Points per unit area or volume.
    pub fn intensity(&self) -> f64 {
        self.intensity
    }

    pub(super) fn is_poisson(&self) -> bool {
        self.kind == Kind::Poisson
    }

    /// The mean number of points drawn for `bounds`, kept or not.
    pub(super) fn draws(&self, bounds: &Bounds<D>) -> f64 {
        match self.kind {
            Kind::Poisson => self.intensity * bounds.size(),
            Kind::Cluster { size, radius } => {
                self.intensity * size.recip().max(1.0) * bounds.padded(radius).size()
            }
            Kind::HardCore { distance, proposals } => proposals * bounds.padded(distance).size(),
        }
    }

    /// The points in `bounds`, with no edge effect: parents and rivals outside it count.
    ///
    /// # Errors
    /// Refuses to draw more than 5·10⁷ points.
    pub fn sample<R: Rng + ?Sized>(
        &self,
        bounds: &Bounds<D>,
        rng: &mut R,
    ) -> Result<Vec<Point<D>>, SimError> {
        SimError::check_draws(self.draws(bounds), self.intensity)?;
        Ok(self.draw(bounds, rng))
    }

    pub(super) fn draw<R: Rng + ?Sized>(&self, bounds: &Bounds<D>, rng: &mut R) -> Vec<Point<D>> {
        match self.kind {
            Kind::Poisson => poisson_points(self.intensity, bounds, rng),
            Kind::Cluster { size, radius } => {
                let parents = poisson_points(self.intensity / size, &bounds.padded(radius), rng);
                let children = Count::new(size);
                // A quarter to spare, so that the vector seldom has to grow.
                let mut points = Vec::with_capacity((1.25 * size * parents.len() as f64) as usize);
                for parent in parents {
                    for _ in 0..children.sample(rng) {
                        let child = parent + in_unit_ball(rng) * radius;
                        if bounds.contains(child) {
                            points.push(child);
                        }
                    }
                }
                points
            }
            Kind::HardCore { distance, proposals } => {
                let padded = bounds.padded(distance);
                let proposed = poisson_points(proposals, &padded, rng);
                let mut points = without_older_neighbour(&proposed, &padded, distance);
                points.retain(|point| bounds.contains(*point));
                points
            }
        }
    }
}

fn poisson_points<const D: usize, R: Rng + ?Sized>(
    intensity: f64,
    bounds: &Bounds<D>,
    rng: &mut R,
) -> Vec<Point<D>> {
    (0..Count::new(intensity * bounds.size()).sample(rng)).map(|_| bounds.sample(rng)).collect()
}

fn in_unit_ball<const D: usize, R: Rng + ?Sized>(rng: &mut R) -> Vector<D> {
    loop {
        let vector = Vector::<D>::from_fn(|_, _| 2.0 * rng.random::<f64>() - 1.0);
        if vector.norm_squared() <= 1.0 {
            return vector;
        }
    }
}

/// At least twice `distance`, so that a ball meets at most two cells along each axis, and large
/// enough for the cells to take about as much memory as the points.
fn cell_side<const D: usize>(bounds: &Bounds<D>, distance: f64, points: usize) -> f64 {
    let most_cells = 4.0 * points as f64 + 64.0;
    let mut side = 2.0 * distance;
    while bounds.sides().map(|extent| extent / side + 2.0).product() > most_cells {
        side *= 1.5;
    }
    side
}

/// The points with no earlier one within `distance`. Their order is random, so it serves as their age.
fn without_older_neighbour<const D: usize>(
    points: &[Point<D>],
    bounds: &Bounds<D>,
    distance: f64,
) -> Vec<Point<D>> {
    const NONE: u32 = u32::MAX;
    let side = cell_side(bounds, distance, points.len());
    let counts: [usize; D] = std::array::from_fn(|k| (bounds.sides()[k] / side) as usize + 2);
    // Each cell's points form a list: its newest, and then the next older of each.
    let mut newest = vec![NONE; counts.iter().product()];
    let mut older = Vec::with_capacity(points.len());
    let mut kept = Vec::with_capacity(points.len());
    for (index, point) in points.iter().enumerate() {
        let place = (point - bounds.min()) / side;
        let cell = |shift: f64, corner: usize| {
            (0..D).fold(0, |cell, k| {
                cell * counts[k] + (place[k] + shift) as usize + (corner >> k & 1)
            })
        };
        let has_rival = (0..1 << D).any(|corner| {
            let mut members = std::iter::successors(Some(newest[cell(-0.5, corner)]), |&member| {
                older.get(member as usize).copied()
            });
            members.any(|member| {
                member != NONE
                    && (points[member as usize] - point).norm_squared() < distance * distance
            })
        });
        if !has_rival {
            kept.push(*point);
        }
        older.push(std::mem::replace(&mut newest[cell(0.0, 0)], index as u32));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_thins_as_a_search_of_all_pairs_does() {
        let bounds = Bounds::between(Point::<2>::new(-1.0, 5.0), Point::<2>::new(1.0, 6.0));
        let points = poisson_points(150.0, &bounds, &mut crate::stream(1, 0));
        for distance in [0.01, 0.1, 3.0] {
            let is_first = |index: &usize| {
                points[..*index].iter().all(|older| (older - points[*index]).norm() >= distance)
            };
            let expected: Vec<_> =
                (0..points.len()).filter(is_first).map(|index| points[index]).collect();
            assert!(expected.len() < points.len());
            assert_eq!(without_older_neighbour(&points, &bounds, distance), expected);
        }
    }
}
