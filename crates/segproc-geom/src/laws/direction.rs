use std::f64::consts::{PI, TAU};

use libm::{exp, expm1, log, log1p};
use rand::distr::Distribution;
use rand::{Rng, RngExt};

use super::mixture::Mixture;
use crate::{Axis, GeomError, Vector};

/// The law of a typical segment's direction. Draw from it through [`Distribution`].
///
/// ```
/// use segproc_geom::rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
/// use segproc_geom::{Axis, DirectionLaw};
///
/// let north = Axis::from_azimuth(0.0);
/// let drawn = ChaCha8Rng::seed_from_u64(1).sample(DirectionLaw::von_mises(north, 500.0)?);
/// assert!(drawn.distance(north) < 0.2);
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
///
/// # As text
///
/// A law is written as its parts with `;` between them. Reading checks what the constructors
/// check, and gives back an equal law. The feature `serde` stores the same text. A part is a
/// [`DirectionSpec`](crate::DirectionSpec) or one of these, with `@WEIGHT` if that is not 1:
///
/// | Form | Law |
/// | --- | --- |
/// | `fixed:X,Y` or `fixed:X,Y,Z` | Along this vector |
/// | `vonmises:X,Y,KAPPA` | About this vector, where degrees would round it |
/// | `arc-radians:FROM,TO` | Uniform between two angles in `[0, π]`: one step of a table |
///
/// ```
/// use segproc_geom::DirectionLaw;
///
/// let law: DirectionLaw<2> = "vonmises:30,5@3; fixed:0,2".parse()?;
/// assert_eq!(law.to_string(), "vonmises:30,5@0.75; fixed:0,1@0.25");
/// assert!("vonmises:30,5".parse::<DirectionLaw<3>>().is_err());
/// # Ok::<(), segproc_geom::LawError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DirectionLaw<const D: usize>(pub(super) Mixture<Family<D>>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family<const D: usize> {
    Isotropic,
    Fixed(Axis<D>),
    /// Planar only. `envelope` is the constant `r` of Best and Fisher (1979).
    VonMises {
        mean: Axis<D>,
        kappa: f64,
        envelope: f64,
        peak: f64,
    },
    /// Spatial only.
    Fisher {
        mean: Axis<D>,
        kappa: f64,
    },
    /// Planar only: uniform between two angles.
    Arc {
        from: f64,
        to: f64,
    },
}

/// Below this concentration a law differs from isotropy by less than its sampler's rounding.
const NEARLY_ISOTROPIC: f64 = 1e-7;

fn concentration(kappa: f64) -> Result<f64, GeomError> {
    GeomError::require("kappa", "from 0 to 1e9", kappa, (0.0..=1e9).contains(&kappa))
}

impl DirectionLaw<2> {
    /// The axial von Mises law, with density `exp(κ cos 2(φ − μ)) / (π I₀(κ))` on `[0, π)`.
    ///
    /// # Errors
    /// Fails unless `kappa` is from 0 to 10⁹.
    pub fn von_mises(mean: Axis<2>, kappa: f64) -> Result<Self, GeomError> {
        if concentration(kappa)? < NEARLY_ISOTROPIC {
            return Ok(Self::isotropic());
        }
        let envelope = (1.0 + (1.0 + 4.0 * kappa * kappa).sqrt()) / (2.0 * kappa);
        Ok(Self(Mixture::single(Family::VonMises {
            mean,
            kappa,
            envelope,
            peak: 1.0 / (PI * pxfm::f_i0e(kappa)),
        })))
    }

    /// A step density proportional to `values` at the increasing angles `at` in `[0, π]`. It steps
    /// midway between them and ends half a spacing beyond the first and the last.
    ///
    /// # Errors
    /// Fails unless there are two or more increasing angles in `[0, π]`, with one value each. The
    /// values must be finite, not negative and not all zero.
    pub fn tabulated(at: &[f64], values: &[f64]) -> Result<Self, GeomError> {
        Mixture::tabulated(at, values, [0.0, PI], |from, to| Family::Arc { from, to }).map(Self)
    }

    /// Uniform between two angles: one step of a table.
    pub(super) fn arc(from: f64, to: f64) -> Result<Self, GeomError> {
        GeomError::non_negative("an arc's start", from)?;
        GeomError::require(
            "an arc's end",
            "above its start and at most π",
            to,
            from < to && to <= PI,
        )?;
        Ok(Self(Mixture::single(Family::Arc { from, to })))
    }

    /// Weighted axes that stand for the law in an integral: its fixed axes, and its density at
    /// `count` midpoint angles. The weights sum to 1.
    ///
    /// ```
    /// use segproc_geom::DirectionLaw;
    ///
    /// // An isotropic unit segment has the mean width 2/π.
    /// let nodes = DirectionLaw::isotropic().quadrature(180);
    /// let width: f64 = nodes.iter().map(|(weight, axis)| weight * axis.angle().sin()).sum();
    /// assert!((width - 2.0 / std::f64::consts::PI).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn quadrature(&self, count: usize) -> Vec<(f64, Axis<2>)> {
        let mut nodes: Vec<(f64, Axis<2>)> = Axis::spread(count).map(|axis| (0.0, axis)).collect();
        for (weight, family) in self.0.parts() {
            let densities: Vec<f64> =
                Axis::spread(count).map(|axis| family.density(axis)).collect();
            let total: f64 = densities.iter().sum();
            if total > 0.0 {
                nodes
                    .iter_mut()
                    .zip(densities)
                    .for_each(|(node, density)| node.0 += weight * density / total);
            } else {
                // Too narrow for the nodes to see.
                nodes.push(match *family {
                    Family::Fixed(axis) | Family::VonMises { mean: axis, .. } => (*weight, axis),
                    Family::Arc { from, to } => (*weight, Axis::from_angle((from + to) / 2.0)),
                    _ => continue,
                });
            }
        }
        nodes
    }
}

impl DirectionLaw<3> {
    /// The Fisher law `∝ exp(κ u·m)` with the sense of `u` forgotten, so `∝ cosh(κ u·m)`.
    ///
    /// # Errors
    /// Fails unless `kappa` is from 0 to 10⁹.
    pub fn fisher(mean: Axis<3>, kappa: f64) -> Result<Self, GeomError> {
        if concentration(kappa)? < NEARLY_ISOTROPIC {
            return Ok(Self::isotropic());
        }
        Ok(Self(Mixture::single(Family::Fisher { mean, kappa })))
    }
}

impl<const D: usize> DirectionLaw<D> {
    /// Every direction is equally likely.
    pub fn isotropic() -> Self {
        const { assert!(D == 2 || D == 3, "direction laws are 2D or 3D") };
        Self(Mixture::single(Family::Isotropic))
    }

    /// Every segment lies along `axis`.
    pub fn fixed(axis: Axis<D>) -> Self {
        Self(Mixture::single(Family::Fixed(axis)))
    }

    /// Each coordinate axis is equally likely.
    pub fn axes() -> Self {
        Mixture::new(Axis::coordinate_axes().map(|axis| (1.0, Family::Fixed(axis))))
            .map_or_else(|_| Self::isotropic(), Self)
    }

    /// A mixture of `(weight, law)` pairs. The weights need not sum to 1.
    ///
    /// # Errors
    /// Fails unless the weights are finite, not negative and not all zero.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Self)>) -> Result<Self, GeomError> {
        Mixture::flatten(parts.into_iter().map(|(weight, law)| (weight, law.0))).map(Self)
    }

    /// The density of the law's continuous part: per radian on `[0, π)` in the plane, per steradian
    /// on a hemisphere in space.
    pub fn density(&self, axis: Axis<D>) -> f64 {
        self.0.mean_of(|family| family.density(axis))
    }
}

impl<const D: usize> Distribution<Axis<D>> for DirectionLaw<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Axis<D> {
        self.0.pick(rng).sample(rng)
    }
}

impl<const D: usize> Family<D> {
    fn density(&self, axis: Axis<D>) -> f64 {
        let unit = axis.vector();
        match *self {
            Self::Isotropic => 1.0 / if D == 2 { PI } else { TAU },
            Self::Fixed(_) => 0.0,
            Self::VonMises { mean, kappa, peak, .. } => {
                peak * exp(2.0 * kappa * (unit.dot(&mean.vector()).powi(2) - 1.0))
            }
            Self::Fisher { mean, kappa } => {
                let cos = unit.dot(&mean.vector());
                kappa * (exp(kappa * (cos - 1.0)) + exp(-kappa * (cos + 1.0)))
                    / (-TAU * expm1(-2.0 * kappa))
            }
            Self::Arc { from, to } => {
                let angle = Axis::<2>::from_unit([unit[0], unit[1]].into()).angle();
                f64::from((from..to).contains(&angle)) / (to - from)
            }
        }
    }

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Axis<D> {
        match *self {
            Self::Isotropic => Axis::from_cylindrical(
                TAU * rng.random::<f64>(),
                if D == 2 { 0.0 } else { rng.random() },
            ),
            Self::Fixed(axis) => axis,
            Self::Arc { from, to } => {
                Axis::from_cylindrical(from + (to - from) * rng.random::<f64>(), 0.0)
            }
            Self::VonMises { mean, kappa, envelope, .. } => {
                let cos_doubled = von_mises_cosine(kappa, envelope, rng);
                let along = mean.vector();
                let left = Vector::from_fn(|k, _| [-along[1], along[0], 0.0][k]);
                let across = if rng.random() { left } else { -left };
                Axis::from_unit(
                    along * ((1.0 + cos_doubled) / 2.0).sqrt()
                        + across * ((1.0 - cos_doubled) / 2.0).sqrt(),
                )
            }
            Self::Fisher { mean, kappa } => {
                let cos =
                    (1.0 + log1p(rng.random::<f64>() * expm1(-2.0 * kappa)) / kappa).max(-1.0);
                let along = mean.vector();
                loop {
                    let free = Self::Isotropic.sample(rng).vector()
                        * if rng.random() { 1.0 } else { -1.0 };
                    if let Some(across) = (free - along * free.dot(&along)).try_normalize(1e-6) {
                        return Axis::from_unit(along * cos + across * (1.0 - cos * cos).sqrt());
                    }
                }
            }
        }
    }
}

/// The cosine of a von Mises angle, by the wrapped Cauchy envelope of Best and Fisher (1979).
fn von_mises_cosine<R: Rng + ?Sized>(kappa: f64, envelope: f64, rng: &mut R) -> f64 {
    loop {
        // A point of the unit quarter-disc gives both the cosine of a uniform angle and a uniform
        // number independent of it, with no trigonometry.
        let bits = rng.next_u64();
        let [x, y] = [(bits >> 32) as u32, bits as u32]
            .map(|half| ((f64::from(half) + 0.5) * 2f64.powi(-32)).powi(2));
        let draw = x + y;
        if draw >= 1.0 {
            continue;
        }
        // (1 + rz)/(r + z), where z = (x − y)/draw is that cosine.
        let cos = (draw + envelope * (x - y)) / (envelope * draw + (x - y));
        let c = kappa * (envelope - cos);
        if c * (2.0 - c) > draw || log(c / draw) + 1.0 >= c {
            return cos.clamp(-1.0, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integral(law: &DirectionLaw<2>, count: usize, f: impl Fn(f64) -> f64) -> f64 {
        law.quadrature(count).iter().map(|(weight, axis)| weight * f(axis.angle())).sum()
    }

    #[test]
    fn quadrature_gives_the_moments_of_a_von_mises_law() {
        for kappa in [0.5, 5.0, 50.0] {
            let law = DirectionLaw::von_mises(Axis::from_angle(0.7), kappa).unwrap();
            // The midpoint rule is exact to rounding for a smooth periodic function.
            let resultant = integral(&law, 180, |angle| (2.0 * (angle - 0.7)).cos());
            assert!((resultant - pxfm::f_i1e(kappa) / pxfm::f_i0e(kappa)).abs() < 1e-12);
            assert!(integral(&law, 180, |angle| (2.0 * (angle - 0.7)).sin()).abs() < 1e-12);
        }
    }

    #[test]
    fn quadrature_of_a_table_has_the_error_of_the_midpoint_rule() {
        // The density is 1/2π below π/2 and 3/2π above, so E φ² = π²(1 + 3·7)/48.
        let law = DirectionLaw::tabulated(&[PI / 4.0, 3.0 * PI / 4.0], &[1.0, 3.0]).unwrap();
        for count in [2, 10, 100] {
            let spacing = PI / count as f64;
            let expected = PI * PI * 22.0 / 48.0 - spacing * spacing / 12.0;
            assert!((integral(&law, count, |angle| angle * angle) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn quadrature_keeps_the_parts_that_fall_between_its_nodes() {
        let law = DirectionLaw::mixture([
            (0.5, DirectionLaw::fixed(Axis::from_angle(0.1))),
            (0.3, DirectionLaw::von_mises(Axis::from_angle(1.0), 1e9).unwrap()),
            (0.2, DirectionLaw::arc(2.1, 2.3).unwrap()),
        ])
        .unwrap();
        assert!((integral(&law, 4, |_| 1.0) - 1.0).abs() < 1e-12);
        assert!((integral(&law, 4, |angle| angle) - (0.05 + 0.3 + 0.2 * 2.2)).abs() < 1e-12);
    }
}
