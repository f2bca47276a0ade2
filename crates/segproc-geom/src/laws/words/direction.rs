use std::any::Any;
use std::fmt;
use std::str::FromStr;

use super::{LawError, Word};
use crate::{Axis, DirectionLaw};

/// One weighted part of a mixture of directions, as written: `NAME[:NUMBER,...][@WEIGHT]`.
///
/// The forms are `isotropic`, `axes`, `vonmises:DEGREES,KAPPA` in the plane, and
/// `fisher:X,Y,Z,KAPPA` in space. Degrees run anticlockwise from +x. Parsing checks the form, and
/// [`DirectionSpec::law`] the ranges and the dimension.
///
/// ```
/// use segproc_geom::DirectionSpec;
///
/// let spec: DirectionSpec = "vonmises:30,5".parse()?;
/// assert_eq!(spec, DirectionSpec::von_mises(30.0, 5.0));
/// assert!(spec.law::<2>().is_ok());
/// assert!(spec.law::<3>().is_err());
/// # Ok::<(), segproc_geom::LawError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DirectionSpec {
    form: Form,
    /// `None` if none is written, so that a stored model is saved again as it was.
    weight: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Isotropic,
    Axes,
    VonMises { degrees: f64, kappa: f64 },
    Fisher { mean: [f64; 3], kappa: f64 },
}

impl DirectionSpec {
    /// `vonmises:DEGREES,KAPPA`.
    pub fn von_mises(degrees: f64, kappa: f64) -> Self {
        Self { form: Form::VonMises { degrees, kappa }, weight: None }
    }

    /// The weight in a mixture; 1 if none is written. [`DirectionLaw::mixture`] checks its range.
    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    /// The law of this part alone, in `D` dimensions.
    ///
    /// # Errors
    /// Fails if the form belongs to the other dimension, the axis is zero, or `KAPPA` is outside
    /// its range.
    pub fn law<const D: usize>(&self) -> Result<DirectionLaw<D>, LawError> {
        match self.form {
            Form::Isotropic => Ok(DirectionLaw::isotropic()),
            Form::Axes => Ok(DirectionLaw::axes()),
            Form::VonMises { degrees, kappa } if D == 2 => {
                let mean = Axis::from_angle(degrees.to_radians());
                in_dimension(&DirectionLaw::von_mises(mean, kappa)?)
            }
            Form::Fisher { mean, kappa } if D == 3 => {
                let mean = Axis::new(mean).ok_or(LawError::ZeroAxis)?;
                in_dimension(&DirectionLaw::fisher(mean, kappa)?)
            }
            Form::VonMises { .. } | Form::Fisher { .. } => Err(wrong_dimension::<D>()),
        }
    }

    pub(super) fn from_word(word: &Word) -> Result<Self, LawError> {
        let form = match (word.name.as_str(), word.numbers.as_slice()) {
            ("isotropic", []) => Form::Isotropic,
            ("axes", []) => Form::Axes,
            ("vonmises", &[degrees, kappa]) => Form::VonMises { degrees, kappa },
            ("fisher", &[x, y, z, kappa]) => Form::Fisher { mean: [x, y, z], kappa },
            _ => return Err(LawError::UnknownDirectionLaw),
        };
        Ok(Self { form, weight: word.weight })
    }
}

/// `law` itself, if its dimension is `D`. The compiler does not learn that from `D == 2`.
pub(super) fn in_dimension<const D: usize>(law: &dyn Any) -> Result<DirectionLaw<D>, LawError> {
    law.downcast_ref().cloned().ok_or_else(wrong_dimension::<D>)
}

fn wrong_dimension<const D: usize>() -> LawError {
    if D == 2 { LawError::NotPlanar } else { LawError::NotSpatial }
}

impl FromStr for DirectionSpec {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        Self::from_word(&Word::parse(text)?)
    }
}

impl fmt::Display for DirectionSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, numbers): (&str, &[f64]) = match self.form {
            Form::Isotropic => ("isotropic", &[]),
            Form::Axes => ("axes", &[]),
            Form::VonMises { degrees, kappa } => ("vonmises", &[degrees, kappa]),
            Form::Fisher { mean: [x, y, z], kappa } => ("fisher", &[x, y, z, kappa]),
        };
        Word::new(name, numbers, self.weight).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spec(text: &str) -> DirectionSpec {
        let spec: DirectionSpec = text.parse().unwrap();
        assert_eq!(spec.to_string(), text);
        spec
    }

    #[test]
    fn each_form_gives_its_law_and_its_words_back() {
        assert_eq!(spec("isotropic@2").law(), Ok(DirectionLaw::<2>::isotropic()));
        assert_eq!(spec("axes").law(), Ok(DirectionLaw::<3>::axes()));
        let planar = DirectionLaw::von_mises(Axis::from_angle(210f64.to_radians()), 5.0);
        assert_eq!(spec("vonmises:210,5").law(), Ok(planar.unwrap()));
        let spatial = DirectionLaw::fisher(Axis::new([1.0, -2.0, 3.0]).unwrap(), 5.0);
        assert_eq!(spec("fisher:1,-2,3,5").law(), Ok(spatial.unwrap()));
    }

    #[test]
    fn the_dimension_is_checked_before_the_numbers() {
        assert_eq!(spec("vonmises:0,-1").law::<3>(), Err(LawError::NotSpatial));
        assert_eq!(spec("fisher:0,0,0,1").law::<2>(), Err(LawError::NotPlanar));
        assert_eq!(spec("fisher:0,0,0,1").law::<3>(), Err(LawError::ZeroAxis));
        assert_eq!("axes:1".parse::<DirectionSpec>(), Err(LawError::UnknownDirectionLaw));
    }
}
