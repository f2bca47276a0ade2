//! Whole laws as text: one word for each part, with `;` between them.

use std::fmt;
use std::str::FromStr;

use super::direction::in_dimension;
use super::{DirectionSpec, LawError, LengthSpec, Word};
use crate::laws::mixture::Mixture;
use crate::laws::{direction, length_family};
use crate::{Axis, DirectionLaw, LengthLaw, Vector};

/// `read` gives one word's weight and law. That law may have several parts, as `axes` has.
fn read_parts<T: Clone>(
    text: &str,
    read: impl Fn(&str) -> Result<(f64, Mixture<T>), LawError>,
) -> Result<Mixture<T>, LawError> {
    let mut parts = Vec::new();
    for word in text.split(';') {
        let (weight, law) = read(word)?;
        parts.extend(law.parts().iter().map(|(share, part)| (weight * share, part.clone())));
    }
    Ok(Mixture::restore(parts)?)
}

fn write_parts<T: Clone>(
    f: &mut fmt::Formatter<'_>,
    law: &Mixture<T>,
    word: fn(&T, Option<f64>) -> Word,
) -> fmt::Result {
    for (index, (weight, part)) in law.parts().iter().enumerate() {
        let separator = if index == 0 { "" } else { "; " };
        write!(f, "{separator}{}", word(part, Some(*weight).filter(|weight| *weight != 1.0)))?;
    }
    Ok(())
}

impl FromStr for LengthLaw {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        let read = |word: &str| {
            let spec: LengthSpec = word.parse()?;
            Ok((spec.weight(), spec.law(None)?.0))
        };
        read_parts(text, read).map(Self)
    }
}

impl fmt::Display for LengthLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_parts(f, &self.0, length_word)
    }
}

fn length_word(family: &length_family::Family, weight: Option<f64>) -> Word {
    use length_family::Family;
    let (name, numbers): (&str, &[f64]) = match *family {
        Family::Fixed(length) => ("fixed", &[length]),
        Family::Uniform { low, high } => ("uniform", &[low, high]),
        Family::Exponential { mean } => ("exponential", &[mean]),
        Family::Lognormal { median, sigma } => ("lognormal", &[median, sigma]),
        Family::Gamma { shape, scale, .. } => ("gamma", &[shape, scale]),
        Family::Weibull { shape, scale } => ("weibull", &[shape, scale]),
        Family::Pareto { xmin, alpha } => ("pareto", &[xmin, alpha]),
        Family::Beta { a, b, max, .. } => ("beta", &[a, b, max]),
    };
    Word::new(name, numbers, weight)
}

impl<const D: usize> FromStr for DirectionLaw<D> {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        let read = |word: &str| {
            let word = Word::parse(word)?;
            Ok((word.weight.unwrap_or(1.0), direction_law::<D>(&word)?.0))
        };
        read_parts(text, read).map(Self)
    }
}

impl<const D: usize> fmt::Display for DirectionLaw<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_parts(f, &self.0, direction_word)
    }
}

fn direction_law<const D: usize>(word: &Word) -> Result<DirectionLaw<D>, LawError> {
    match (word.name.as_str(), word.numbers.as_slice()) {
        ("fixed", vector) if vector.len() == D => Ok(DirectionLaw::fixed(read_axis(vector)?)),
        ("vonmises", &[x, y, kappa]) if D == 2 => {
            in_dimension(&DirectionLaw::von_mises(read_axis(&[x, y])?, kappa)?)
        }
        ("fisher", &[x, y, z, kappa]) if D == 3 => {
            in_dimension(&DirectionLaw::fisher(read_axis(&[x, y, z])?, kappa)?)
        }
        ("arc-radians", &[from, to]) => in_dimension(&DirectionLaw::arc(from, to)?),
        _ => DirectionSpec::from_word(word)?.law(),
    }
}

/// A vector of unit length to within rounding is kept, since scaling it would move its last digits.
fn read_axis<const D: usize>(coordinates: &[f64]) -> Result<Axis<D>, LawError> {
    let vector = Vector::<D>::from_column_slice(coordinates);
    if (vector.norm() - 1.0).abs() < 1e-13 {
        return Ok(Axis::from_unit(vector));
    }
    Axis::new(vector).ok_or(LawError::ZeroAxis)
}

fn direction_word<const D: usize>(family: &direction::Family<D>, weight: Option<f64>) -> Word {
    use direction::Family;
    // Adding zero turns −0 into 0.
    let coordinates = |axis: Axis<D>| axis.vector().iter().map(|x| x + 0.0).collect::<Vec<_>>();
    let (name, numbers) = match *family {
        Family::Isotropic => ("isotropic", Vec::new()),
        Family::Fixed(axis) => ("fixed", coordinates(axis)),
        Family::VonMises { mean, kappa, .. } => {
            let vector = coordinates(mean);
            let mean = exact_degrees(&vector).map_or(vector, |degrees| vec![degrees]);
            ("vonmises", [mean, vec![kappa]].concat())
        }
        Family::Fisher { mean, kappa } => ("fisher", [coordinates(mean), vec![kappa]].concat()),
        Family::Arc { from, to } => ("arc-radians", vec![from, to]),
    };
    Word { name: name.to_owned(), numbers, weight }
}

/// The angle of a planar unit vector, if six decimals of a degree give that very vector back.
fn exact_degrees(unit: &[f64]) -> Option<f64> {
    let axis = Axis::from_unit(Vector::<2>::from_column_slice(unit));
    let degrees = (axis.angle().to_degrees() * 1e6).round() / 1e6;
    (Axis::from_angle(degrees.to_radians()) == axis).then_some(degrees)
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn assert_comes_back<T>(law: T)
    where
        T: fmt::Display + fmt::Debug + PartialEq + FromStr<Err = LawError>,
    {
        assert_eq!(law.to_string().parse(), Ok(law));
    }

    #[test]
    fn length_laws_come_back_exactly() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..100 {
            let [a, b, c] = [(); 3].map(|()| rng.random_range(0.1..9.0));
            let laws = [
                LengthLaw::fixed(a),
                LengthLaw::uniform(a, a + b),
                LengthLaw::exponential(a),
                LengthLaw::lognormal(a, b),
                LengthLaw::gamma(a, b),
                LengthLaw::weibull(a, b),
                LengthLaw::pareto(a, b),
                LengthLaw::beta(a, b, c),
                LengthLaw::tabulated(&[0.0, a, a + b, 20.0], &[a, 0.0, b, c]),
            ]
            .map(Result::unwrap);
            laws.iter().cloned().for_each(assert_comes_back);
            assert_comes_back(LengthLaw::mixture(laws.map(|law| (rng.random(), law))).unwrap());
        }
    }

    #[test]
    fn direction_laws_come_back_exactly() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..100 {
            let [a, b, c] = [(); 3].map(|()| rng.random_range(0.1..1.5));
            let planar = [
                DirectionLaw::isotropic(),
                DirectionLaw::axes(),
                DirectionLaw::fixed(Axis::from_angle(a)),
                DirectionLaw::von_mises(Axis::new([a, -b]).unwrap(), c).unwrap(),
                DirectionLaw::tabulated(&[0.0, a, a + b, 3.1], &[a, 0.0, b, c]).unwrap(),
            ];
            planar.iter().cloned().for_each(assert_comes_back);
            assert_comes_back(
                DirectionLaw::mixture(planar.map(|law| (rng.random(), law))).unwrap(),
            );

            let axis = Axis::new([a, -b, c]).unwrap();
            let fisher = DirectionLaw::fisher(axis, c).unwrap();
            let spatial = [(a, DirectionLaw::axes()), (b, DirectionLaw::fixed(axis)), (c, fisher)];
            assert_comes_back(DirectionLaw::mixture(spatial).unwrap());
        }
    }

    #[test]
    fn what_a_constructor_would_refuse_is_not_read() {
        for text in
            ["", "fixed:1;", "uniform:2,1", "beta:2,4", "fixed:1@0", "fixed:1@2; fixed:2@-1"]
        {
            assert!(text.parse::<LengthLaw>().is_err(), "{text}");
        }
        for text in
            ["fixed:0,0", "fixed:1,0,0", "arc-radians:1,1", "arc-radians:0,4", "fisher:0,0,1,1"]
        {
            assert!(text.parse::<DirectionLaw<2>>().is_err(), "{text}");
        }
        assert_eq!("arc-radians:0,1".parse::<DirectionLaw<3>>(), Err(LawError::NotSpatial));
    }
}
