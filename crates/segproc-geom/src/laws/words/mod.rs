//! Laws as words: `NAME[:NUMBER,...][@WEIGHT]`.

mod direction;
mod length;
#[cfg(feature = "serde")]
mod serde;
mod whole;

use std::fmt;

pub use self::direction::DirectionSpec;
pub use self::length::LengthSpec;
use crate::GeomError;

const LENGTH_FORMS: &str = "use fixed:L, uniform:A,B, exponential:MEAN, lognormal:MEDIAN,SIGMA, \
    gamma:SHAPE,SCALE, weibull:SHAPE,SCALE, pareto:XMIN,ALPHA or beta:A,B[,MAX]";
const PLANAR_FORMS: &str = "in the plane, use isotropic, axes or vonmises:DEGREES,KAPPA";
const SPATIAL_FORMS: &str = "in space, use isotropic, axes or fisher:X,Y,Z,KAPPA";

/// Why words give no law.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LawError {
    /// This text stands where a finite number should.
    #[error("\"{0}\" is not a finite number")]
    Number(String),
    /// No law of lengths has this name and this many numbers.
    #[error("{LENGTH_FORMS}")]
    UnknownLengthLaw,
    /// No law of directions has this name and this many numbers.
    #[error("{PLANAR_FORMS}; {SPATIAL_FORMS}")]
    UnknownDirectionLaw,
    /// A law of directions in space was asked for in the plane.
    #[error("{PLANAR_FORMS}")]
    NotPlanar,
    /// A law of directions in the plane was asked for in space.
    #[error("{SPATIAL_FORMS}")]
    NotSpatial,
    /// `beta:A,B` was given no diameter to serve as its greatest length.
    #[error("outside a disc, beta needs its greatest length: beta:A,B,MAX")]
    NoGreatestLength,
    /// The vector that should give an axis has no direction.
    #[error("the axis must not be zero")]
    ZeroAxis,
    /// A number is outside its range.
    #[error(transparent)]
    Parameter(#[from] GeomError),
}

/// One word, split into its pieces but not yet understood.
#[derive(Debug, PartialEq)]
struct Word {
    /// In lower case.
    name: String,
    numbers: Vec<f64>,
    weight: Option<f64>,
}

impl Word {
    fn new(name: &str, numbers: &[f64], weight: Option<f64>) -> Self {
        Self { name: name.to_owned(), numbers: numbers.to_vec(), weight }
    }

    fn parse(text: &str) -> Result<Self, LawError> {
        let (law, weight) = match text.split_once('@') {
            Some((law, weight)) => (law, Some(weight)),
            None => (text, None),
        };
        let (name, numbers) = law.split_once(':').unwrap_or((law, ""));
        Ok(Self {
            name: name.trim().to_lowercase(),
            numbers: numbers.split_terminator(',').map(finite).collect::<Result<_, _>>()?,
            weight: weight.map(finite).transpose()?,
        })
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for (index, number) in self.numbers.iter().enumerate() {
            let separator = if index == 0 { ':' } else { ',' };
            write!(f, "{separator}{number}")?;
        }
        if let Some(weight) = self.weight {
            write!(f, "@{weight}")?;
        }
        Ok(())
    }
}

fn finite(text: &str) -> Result<f64, LawError> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(LawError::Number(text.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_spaces_and_a_last_comma_are_forgiven() {
        assert_eq!(
            Word::parse(" Gamma : 2, 1e-1,@ 3"),
            Ok(Word::new("gamma", &[2.0, 0.1], Some(3.0)))
        );
    }

    #[test]
    fn a_bad_number_is_quoted() {
        for (text, bad) in [("a:1,x", "x"), ("a:inf", "inf"), ("a:1,,2", ""), ("a@1@2", "1@2")] {
            assert_eq!(Word::parse(text), Err(LawError::Number(bad.into())));
        }
    }
}
