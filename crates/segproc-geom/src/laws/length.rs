use libm::{exp, lgamma, log};
use rand::Rng;
use rand::distr::Distribution;

use super::length_family::Family;
use super::mixture::Mixture;
use crate::GeomError;

/// The law of a typical segment's length. Draw from it through [`Distribution`].
///
/// ```
/// use segproc_geom::LengthLaw;
///
/// let law = LengthLaw::mixture([(3.0, LengthLaw::fixed(1.0)?), (1.0, LengthLaw::uniform(2.0, 4.0)?)])?;
/// assert_eq!((law.mean(), law.cdf(3.0)), (1.5, 0.875));
/// # Ok::<(), segproc_geom::GeomError>(())
/// ```
///
/// # As text
///
/// A law is written as its parts, each a [`LengthSpec`](crate::LengthSpec), with `;` between them.
/// A table is written as its uniform steps. Reading checks what the constructors check, and gives
/// back an equal law. The feature `serde` stores the same text.
///
/// ```
/// use segproc_geom::LengthLaw;
///
/// let law: LengthLaw = "fixed:1@3; uniform:2,4".parse()?;
/// assert_eq!(law.to_string(), "fixed:1@0.75; uniform:2,4@0.25");
/// assert!("exponential:-1".parse::<LengthLaw>().is_err());
/// # Ok::<(), segproc_geom::LawError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LengthLaw(pub(super) Mixture<Family>);

fn shape_parameter(name: &'static str, value: f64) -> Result<f64, GeomError> {
    GeomError::require(name, "above 0 and at most 1e6", value, value > 0.0 && value <= 1e6)
}

impl LengthLaw {
    fn of(family: Family) -> Result<Self, GeomError> {
        Ok(Self(Mixture::single(family)))
    }

    /// Every segment has this length.
    ///
    /// # Errors
    /// Fails unless `length` is positive and finite.
    pub fn fixed(length: f64) -> Result<Self, GeomError> {
        Self::of(Family::Fixed(GeomError::positive("the length", length)?))
    }

    /// Uniform on `(low, high)`.
    ///
    /// # Errors
    /// Fails unless `0 ≤ low < high < ∞`.
    pub fn uniform(low: f64, high: f64) -> Result<Self, GeomError> {
        let low = GeomError::non_negative("the lower end", low)?;
        Self::of(Family::Uniform {
            low,
            high: GeomError::require("the upper end", "above the lower end", high, high > low)?,
        })
    }

    /// `P(L > y) = exp(−y/mean)`.
    ///
    /// # Errors
    /// Fails unless `mean` is positive and finite.
    pub fn exponential(mean: f64) -> Result<Self, GeomError> {
        Self::of(Family::Exponential { mean: GeomError::positive("the mean", mean)? })
    }

    /// `ln L` is normal with mean `ln median` and standard deviation `sigma`.
    ///
    /// # Errors
    /// Fails unless both are positive and finite.
    pub fn lognormal(median: f64, sigma: f64) -> Result<Self, GeomError> {
        Self::of(Family::Lognormal {
            median: GeomError::positive("the median", median)?,
            sigma: GeomError::positive("sigma", sigma)?,
        })
    }

    /// Density `∝ y^(shape−1) exp(−y/scale)`.
    ///
    /// # Errors
    /// Fails unless both are positive and finite, and `shape` is at most 10⁶.
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, GeomError> {
        let shape = shape_parameter("the shape", shape)?;
        let scale = GeomError::positive("the scale", scale)?;
        Self::of(Family::Gamma { shape, scale, ln_norm: lgamma(shape) + log(scale) })
    }

    /// `P(L > y) = exp(−(y/scale)^shape)`.
    ///
    /// # Errors
    /// Fails unless `shape` is from 0.01 to 10⁶, and `scale` is positive and finite.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self, GeomError> {
        let shape = GeomError::require(
            "the shape",
            "from 0.01 to 1e6",
            shape,
            (0.01..=1e6).contains(&shape),
        )?;
        Self::of(Family::Weibull { shape, scale: GeomError::positive("the scale", scale)? })
    }

    /// `P(L > y) = (xmin/y)^alpha` from `xmin` up. The density's exponent is `alpha + 1`, and the
    /// mean is infinite unless `alpha > 1`.
    ///
    /// # Errors
    /// Fails unless both are positive and finite.
    pub fn pareto(xmin: f64, alpha: f64) -> Result<Self, GeomError> {
        Self::of(Family::Pareto {
            xmin: GeomError::positive("xmin", xmin)?,
            alpha: GeomError::positive("alpha", alpha)?,
        })
    }

    /// `L/max` has the density `∝ s^(a−1) (1−s)^(b−1)` on `(0, 1)`.
    ///
    /// # Errors
    /// Fails unless all are positive and finite, and `a` and `b` are at most 10⁶.
    pub fn beta(a: f64, b: f64, max: f64) -> Result<Self, GeomError> {
        let a = shape_parameter("the first shape", a)?;
        let b = shape_parameter("the second shape", b)?;
        let max = GeomError::positive("the greatest length", max)?;
        Self::of(Family::Beta {
            a,
            b,
            max,
            ln_norm: lgamma(a) + lgamma(b) - lgamma(a + b) + log(max),
        })
    }

    /// A step density proportional to `values` at the increasing lengths `at`. It steps midway
    /// between them and ends half a spacing beyond the first and the last.
    ///
    /// # Errors
    /// Fails unless there are two or more increasing lengths, none negative, with one value each.
    /// The values must be finite, not negative and not all zero.
    pub fn tabulated(at: &[f64], values: &[f64]) -> Result<Self, GeomError> {
        Mixture::tabulated(at, values, [0.0, f64::MAX], |low, high| Family::Uniform { low, high })
            .map(Self)
    }

    /// A mixture of `(weight, law)` pairs. The weights need not sum to 1.
    ///
    /// # Errors
    /// Fails unless the weights are finite, not negative and not all zero.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Self)>) -> Result<Self, GeomError> {
        Mixture::flatten(parts.into_iter().map(|(weight, law)| (weight, law.0))).map(Self)
    }

    /// The mean length, which may be infinite.
    pub fn mean(&self) -> f64 {
        self.0.mean_of(Family::mean)
    }

    /// The greatest possible length, which may be infinite.
    pub fn max(&self) -> f64 {
        self.0.parts().iter().map(|(_, family)| family.max()).fold(0.0, f64::max)
    }

    /// The length that every segment has, if the law is [fixed](LengthLaw::fixed).
    pub fn fixed_length(&self) -> Option<f64> {
        if let [(_, Family::Fixed(length))] = self.0.parts() { Some(*length) } else { None }
    }

    /// `F(y) = P(L ≤ y)`.
    pub fn cdf(&self, y: f64) -> f64 {
        1.0 - self.survival(y)
    }

    /// `S(y) = P(L > y)`.
    pub fn survival(&self, y: f64) -> f64 {
        self.0.mean_of(|family| family.survival(y.max(0.0)))
    }

    /// `T(y) = E(L − y)₊`, the mean length in excess of `y ≥ 0`.
    pub fn excess(&self, y: f64) -> f64 {
        self.0.mean_of(|family| family.excess(y.max(0.0)))
    }

    /// The log density at `y`. For a fixed length, its probability stands in for a density.
    pub fn ln_density(&self, y: f64) -> f64 {
        match self.0.parts() {
            _ if y <= 0.0 => f64::NEG_INFINITY,
            [(_, only)] => only.ln_density(y),
            _ => log(self.0.mean_of(|family| exp(family.ln_density(y)))),
        }
    }

    /// The least length `y` with `F(y) ≥ p`, for `p` in `[0, 1]`.
    pub fn quantile(&self, p: f64) -> f64 {
        let tail = 1.0 - p.clamp(0.0, 1.0);
        if let [(_, only)] = self.0.parts()
            && let Some(length) = only.inverse_survival(tail)
        {
            return length;
        }
        // Positive floats are ordered as their bits, so this bisects on a log scale over all of them.
        let mut low = 0;
        let mut high = self.max().min(f64::MAX).to_bits();
        // The last 12 of the 52 bits are left open, a relative error of 10⁻¹² at most.
        while high - low > 1 << 12 {
            let middle = low + (high - low) / 2;
            if self.survival(f64::from_bits(middle)) <= tail {
                high = middle;
            } else {
                low = middle;
            }
        }
        f64::from_bits(high)
    }

    /// The law with density `y·f(y)/mean`: that of the segments which cross a given line or plane.
    ///
    /// # Errors
    /// Fails if the mean is infinite.
    pub fn length_biased(
        &self,
    ) -> Result<impl Distribution<f64> + Clone + std::fmt::Debug + Send + Sync + use<>, GeomError>
    {
        GeomError::positive("the mean length", self.mean())?;
        Mixture::new(
            self.0.parts().iter().map(|(weight, family)| (weight * family.mean(), *family)),
        )
        .map(LengthBiased)
    }
}

impl Distribution<f64> for LengthLaw {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.pick(rng).sample(rng)
    }
}

#[derive(Clone, Debug)]
struct LengthBiased(Mixture<Family>);

impl Distribution<f64> for LengthBiased {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.pick(rng).sample_length_biased(rng)
    }
}
