//! Numbers and lists for people.

use segproc_est::{Estimate, Level};
use serde_json::{Value, json};

/// Three significant digits, but every digit of a whole part up to the millions.
pub(crate) fn number(x: f64) -> String {
    // Rounding first lets 9.996 count as 10.0, which has one decimal fewer.
    let rounded: f64 = format!("{x:.2e}").parse().unwrap_or(x);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        size if !size.is_finite() => "-".to_owned(),
        size if (1e-4..1e7).contains(&size) => {
            let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
            format!("{x:.decimals$}")
        }
        _ => format!("{x:.2e}"),
    }
}

pub(crate) fn optional(x: Option<f64>) -> String {
    x.map_or("-".to_owned(), number)
}

/// Whole percents, with a decimal for a share that would round to under 1%.
pub(crate) fn percent(share: f64) -> String {
    let decimals = usize::from(share > 0.0 && share < 0.0095);
    format!("{:.decimals$}%", 100.0 * share)
}

/// "p = 0.031".
pub(crate) fn p_value(p: f64) -> String {
    if p < 0.001 { "p < 0.001".into() } else { format!("p = {p:.3}") }
}

pub(crate) fn degrees(radians: f64) -> String {
    format!("{:.1}°", radians.to_degrees())
}

/// "1 branch", "2 branches".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

/// "a, b and c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    joined(items.into_iter().map(Into::into).collect(), "and")
}

/// "a, b or c".
pub(crate) fn alternatives(items: impl IntoIterator<Item = &'static str>) -> String {
    joined(items.into_iter().map(String::from).collect(), "or")
}

fn joined(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// "2.17 to 2.66", with more digits where three would make distinct ends look the same.
pub(crate) fn interval(estimate: Estimate) -> String {
    match (estimate.lower(), estimate.upper()) {
        (Some(lower), Some(upper)) => {
            let width = upper - lower;
            let is_only_rounding = width <= 1e-9 * upper.abs();
            if number(lower) != number(upper) || is_only_rounding {
                return format!("{} to {}", number(lower), number(upper));
            }
            let decimals = (1.0 - width.log10().floor()).max(0.0) as usize;
            format!("{lower:.decimals$} to {upper:.decimals$}")
        }
        (Some(lower), None) => format!("{} or more", number(lower)),
        (None, Some(upper)) => format!("up to {}", number(upper)),
        (None, None) => "-".to_owned(),
    }
}

/// "2.40 (2.17 to 2.66)".
pub(crate) fn with_interval(estimate: Estimate) -> String {
    let value = number(estimate.value());
    if estimate.lower().or(estimate.upper()).is_some() {
        format!("{value} ({})", interval(estimate))
    } else {
        value
    }
}

/// "95%".
pub(crate) fn level(level: Level) -> String {
    format!("{}%", (level.get() * 1e4).round() / 100.0)
}

/// A quantity's name with its unit, if that is known.
pub(crate) fn labelled(name: &str, unit: Option<&str>) -> String {
    unit.map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
}

/// What a window of this dimension has.
pub(crate) fn measure(dimension: usize) -> &'static str {
    if dimension == 2 { "area" } else { "volume" }
}

pub(crate) fn estimate_json(estimate: Estimate) -> Value {
    json!({"estimate": estimate.value(), "lower": estimate.lower(), "upper": estimate.upper()})
}

/// `[lower, upper]`.
pub(crate) fn ends_json(estimate: Estimate) -> Value {
    json!([estimate.lower(), estimate.upper()])
}

/// The same, with both ends null if there is no estimate.
pub(crate) fn optional_ends_json(estimate: Option<Estimate>) -> Value {
    estimate.map_or(json!([null, null]), ends_json)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_three_digits_across_a_power_of_ten() {
        let shown = [9.994, 9.996, 0.012_345, 123_456.7, 2e7, 3e-5, -0.0, f64::NAN].map(number);
        assert_eq!(shown, ["9.99", "10.0", "0.0123", "123457", "2.00e7", "3.00e-5", "0", "-"]);
        assert_eq!([0.0, 0.004, 0.0096, 0.5].map(percent), ["0%", "0.4%", "1%", "50%"]);
    }

    #[test]
    fn lists_and_plurals_read_as_english() {
        assert_eq!([1, 2].map(|count| counted(count, "branch")), ["1 branch", "2 branches"]);
        assert_eq!(listed(["a"]), "a");
        assert_eq!(listed(["a", "b", "c"]), "a, b and c");
        assert_eq!(alternatives(["a", "b"]), "a or b");
    }
}
