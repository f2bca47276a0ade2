//! Parsers of flags' values.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use segproc::{Choice, Level};

/// One of the library's words, with its help.
pub(crate) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    choice_among(|_| true)
}

pub(crate) fn choice_among<T: Choice>(
    is_offered: fn(T) -> bool,
) -> impl TypedValueParser<Value = T> {
    let offered = T::ALL.iter().copied().filter(|choice| is_offered(*choice));
    let words = offered.map(|choice| PossibleValue::new(choice.name()).help(choice.help()));
    PossibleValuesParser::new(words).map(|word| T::named(&word).expect("clap has checked the word"))
}

pub(crate) fn finite(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(format!("\"{text}\" is not a finite number")),
    }
}

pub(crate) fn non_negative(text: &str) -> Result<f64, String> {
    let number = finite(text)?;
    if number >= 0.0 { Ok(number) } else { Err("it must be zero or more".into()) }
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    let number = finite(text)?;
    if number > 0.0 { Ok(number) } else { Err("it must be above zero".into()) }
}

pub(crate) fn level(text: &str) -> Result<Level, String> {
    Level::new(finite(text)?).map_err(|error| error.to_string())
}
