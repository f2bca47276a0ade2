use std::fmt;
use std::str::FromStr;

use super::{LawError, Word};
use crate::LengthLaw;

/// One weighted part of a mixture of lengths, as written: `NAME:NUMBER,...[@WEIGHT]`.
///
/// The forms are `fixed:L`, `uniform:A,B`, `exponential:MEAN`, `lognormal:MEDIAN,SIGMA`,
/// `gamma:SHAPE,SCALE`, `weibull:SHAPE,SCALE`, `pareto:XMIN,ALPHA` and `beta:A,B[,MAX]`. Parsing
/// checks the form, and [`LengthSpec::law`] the ranges.
///
/// ```
/// use segproc_geom::LengthSpec;
///
/// let spec: LengthSpec = "beta:2,4@3".parse()?;
/// assert_eq!(spec.weight(), 3.0);
/// assert_eq!(spec.law(Some(6.0))?.mean(), 2.0); // 6·2/(2 + 4)
/// assert_eq!(spec.to_string(), "beta:2,4@3");
/// # Ok::<(), segproc_geom::LawError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LengthSpec {
    form: Form,
    /// `None` if none is written, so that a stored model is saved again as it was.
    weight: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Fixed { length: f64 },
    Uniform { low: f64, high: f64 },
    Exponential { mean: f64 },
    Lognormal { median: f64, sigma: f64 },
    Gamma { shape: f64, scale: f64 },
    Weibull { shape: f64, scale: f64 },
    Pareto { xmin: f64, alpha: f64 },
    Beta { a: f64, b: f64, max: Option<f64> },
}

impl LengthSpec {
    /// `fixed:LENGTH`.
    pub fn fixed(length: f64) -> Self {
        Self { form: Form::Fixed { length }, weight: None }
    }

    /// `beta:A,B,MAX`, or `beta:A,B` to take the greatest length from a disc.
    pub fn beta(a: f64, b: f64, max: Option<f64>) -> Self {
        Self { form: Form::Beta { a, b, max }, weight: None }
    }

    /// The weight in a mixture; 1 if none is written. [`LengthLaw::mixture`] checks its range.
    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }

    /// The law of this part alone. `beta:A,B` takes `diameter` as its greatest length.
    ///
    /// # Errors
    /// Fails if a number is outside its range, or `beta:A,B` has no diameter.
    pub fn law(&self, diameter: Option<f64>) -> Result<LengthLaw, LawError> {
        let law = match self.form {
            Form::Fixed { length } => LengthLaw::fixed(length),
            Form::Uniform { low, high } => LengthLaw::uniform(low, high),
            Form::Exponential { mean } => LengthLaw::exponential(mean),
            Form::Lognormal { median, sigma } => LengthLaw::lognormal(median, sigma),
            Form::Gamma { shape, scale } => LengthLaw::gamma(shape, scale),
            Form::Weibull { shape, scale } => LengthLaw::weibull(shape, scale),
            Form::Pareto { xmin, alpha } => LengthLaw::pareto(xmin, alpha),
            Form::Beta { a, b, max } => {
                LengthLaw::beta(a, b, max.or(diameter).ok_or(LawError::NoGreatestLength)?)
            }
        };
        Ok(law?)
    }
}

impl FromStr for LengthSpec {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        let word = Word::parse(text)?;
        let form = match (word.name.as_str(), word.numbers.as_slice()) {
            ("fixed", &[length]) => Form::Fixed { length },
            ("uniform", &[low, high]) => Form::Uniform { low, high },
            ("exponential", &[mean]) => Form::Exponential { mean },
            ("lognormal", &[median, sigma]) => Form::Lognormal { median, sigma },
            ("gamma", &[shape, scale]) => Form::Gamma { shape, scale },
            ("weibull", &[shape, scale]) => Form::Weibull { shape, scale },
            ("pareto", &[xmin, alpha]) => Form::Pareto { xmin, alpha },
            ("beta", &[a, b]) => Form::Beta { a, b, max: None },
            ("beta", &[a, b, max]) => Form::Beta { a, b, max: Some(max) },
            _ => return Err(LawError::UnknownLengthLaw),
        };
        Ok(Self { form, weight: word.weight })
    }
}

impl fmt::Display for LengthSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, numbers): (&str, &[f64]) = match self.form {
            Form::Fixed { length } => ("fixed", &[length]),
            Form::Uniform { low, high } => ("uniform", &[low, high]),
            Form::Exponential { mean } => ("exponential", &[mean]),
            Form::Lognormal { median, sigma } => ("lognormal", &[median, sigma]),
            Form::Gamma { shape, scale } => ("gamma", &[shape, scale]),
            Form::Weibull { shape, scale } => ("weibull", &[shape, scale]),
            Form::Pareto { xmin, alpha } => ("pareto", &[xmin, alpha]),
            Form::Beta { a, b, max: None } => ("beta", &[a, b]),
            Form::Beta { a, b, max: Some(max) } => ("beta", &[a, b, max]),
        };
        Word::new(name, numbers, self.weight).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_its_law_and_its_words_back() {
        for (text, law) in [
            ("fixed:2", LengthLaw::fixed(2.0)),
            ("uniform:1,2.5", LengthLaw::uniform(1.0, 2.5)),
            ("exponential:0.3", LengthLaw::exponential(0.3)),
            ("lognormal:1,0.5", LengthLaw::lognormal(1.0, 0.5)),
            ("gamma:2,3@0.25", LengthLaw::gamma(2.0, 3.0)),
            ("weibull:2,3@1", LengthLaw::weibull(2.0, 3.0)),
            ("pareto:1,3", LengthLaw::pareto(1.0, 3.0)),
            ("beta:2,4", LengthLaw::beta(2.0, 4.0, 9.0)),
            ("beta:2,4,5", LengthLaw::beta(2.0, 4.0, 5.0)),
        ] {
            let spec: LengthSpec = text.parse().unwrap();
            assert_eq!(spec.to_string(), text);
            assert_eq!(spec.law(Some(9.0)).unwrap(), law.unwrap());
        }
    }

    #[test]
    fn parsing_checks_the_form_and_the_law_checks_the_ranges() {
        assert_eq!("gamma:2".parse::<LengthSpec>(), Err(LawError::UnknownLengthLaw));
        let negative: LengthSpec = "fixed:-1".parse().unwrap();
        assert_eq!(negative, LengthSpec::fixed(-1.0));
        assert!(matches!(negative.law(None), Err(LawError::Parameter(_))));
        assert_eq!(LengthSpec::beta(2.0, 4.0, None).law(None), Err(LawError::NoGreatestLength));
    }
}
