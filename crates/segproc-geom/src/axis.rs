use std::f64::consts::{PI, TAU};

use crate::Vector;

/// A direction without a sense: `u` and `−u` are the same axis.
///
/// ```
/// use segproc_geom::Axis;
///
/// let (a, b) = (Axis::from_angle(10f64.to_radians()), Axis::from_angle(190f64.to_radians()));
/// assert!(a.distance(b) < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis<const D: usize>(Vector<D>);

impl<const D: usize> Axis<D> {
    /// The axis along `vector`, or `None` if that is zero or not finite.
    pub fn new(vector: impl Into<Vector<D>>) -> Option<Self> {
        let vector = vector.into();
        let norm = vector.norm();
        (norm > 0.0 && norm.is_finite()).then(|| Self::from_unit(vector / norm))
    }

    pub(crate) fn from_unit(unit: Vector<D>) -> Self {
        let backwards = unit.iter().find(|x| **x != 0.0).is_some_and(|x| *x < 0.0);
        Self(if backwards { -unit } else { unit })
    }

    /// The `D` coordinate axes.
    pub fn coordinate_axes() -> [Self; D] {
        std::array::from_fn(|k| Self(Vector::from_fn(|row, _| f64::from(row == k))))
    }

    /// `count` axes spread evenly, for averaging over directions: midpoint angles in the plane, and
    /// a Fibonacci spiral on the upper hemisphere in space.
    pub fn spread(count: usize) -> impl Iterator<Item = Self> {
        const { assert!(D == 2 || D == 3, "directions are spread in 2D and 3D only") };
        (0..count).map(move |i| {
            let share = (i as f64 + 0.5) / count as f64;
            if D == 2 {
                Self::from_cylindrical(PI * share, 0.0)
            } else {
                Self::from_cylindrical(TAU * i as f64 * 2.0 / (1.0 + 5f64.sqrt()), share)
            }
        })
    }

    /// The axis with this angle in the xy plane and this z component (0 in 2D).
    pub(crate) fn from_cylindrical(angle: f64, z: f64) -> Self {
        let (sin, cos) = libm::sincos(angle);
        let across = (1.0 - z * z).sqrt();
        Self::from_unit(Vector::from_fn(|k, _| [across * cos, across * sin, z][k]))
    }

    /// The unit vector whose first non-zero coordinate is positive.
    pub fn vector(self) -> Vector<D> {
        self.0
    }

    /// The acute angle between two axes, in `[0, π/2]`.
    pub fn distance(self, other: Self) -> f64 {
        let cos = self.0.dot(&other.0);
        libm::atan2((self.0 - other.0 * cos).norm(), cos.abs())
    }
}

impl Axis<2> {
    /// The axis at `angle` radians anticlockwise from +x. An angle that is not finite gives +x.
    pub fn from_angle(angle: f64) -> Self {
        Self::from_cylindrical(if angle.is_finite() { angle } else { 0.0 }, 0.0)
    }

    /// Radians anticlockwise from +x, in `[0, π)`.
    pub fn angle(self) -> f64 {
        let angle = libm::atan2(self.0.y, self.0.x).rem_euclid(PI);
        if angle < PI { angle.abs() } else { 0.0 }
    }

    /// The axis at `azimuth` radians clockwise from +y (north).
    pub fn from_azimuth(azimuth: f64) -> Self {
        Self::from_angle(PI / 2.0 - azimuth)
    }

    /// Radians clockwise from +y (north), in `[0, π)`.
    pub fn azimuth(self) -> f64 {
        Self::from_unit(self.0.yx()).angle()
    }

    /// The axis at a right angle to this one.
    #[must_use]
    pub fn perpendicular(self) -> Self {
        Self::from_unit([-self.0.y, self.0.x].into())
    }

    /// `(cos 2φ, sin 2φ)`, the doubled angle in which axes can be averaged.
    pub fn doubled(self) -> Vector<2> {
        Vector::<2>::new(self.0.x * self.0.x - self.0.y * self.0.y, 2.0 * self.0.x * self.0.y)
    }
}
