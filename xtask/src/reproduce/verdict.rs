//! The page's verdicts, each worked out from a standard error.

use std::cmp::Ordering;

use super::findings::Stat;

/// A correct value is further off than this many standard errors 3 times in 1000.
pub(crate) const STANDARD_ERRORS: f64 = 3.0;

/// The confidence level of every interval in the studies, in percent.
pub(crate) const NOMINAL_COVERAGE: f64 = 95.0;

pub(crate) fn verdict(holds: bool) -> String {
    if holds { "holds" } else { "does not hold" }.to_owned()
}

/// The sign of a difference, if it is clear of its error. `None` for one that is not a number.
pub(crate) fn sign(difference: f64, error: f64) -> Option<Ordering> {
    if !(difference.is_finite() && error.is_finite()) {
        None
    } else if difference.abs() <= STANDARD_ERRORS * error {
        Some(Ordering::Equal)
    } else {
        difference.partial_cmp(&0.0)
    }
}

/// Whether named percentages are as `nominal` says, each by the binomial error that it would have then.
pub(crate) fn of_rates<'a>(
    rates: impl IntoIterator<Item = (&'a str, Stat)>,
    nominal: f64,
) -> String {
    let side = |rate: Stat| {
        let error = (nominal * (100.0 - nominal) / rate.replicates as f64).sqrt();
        sign(rate.value - nominal, error)
    };
    let sides: Vec<_> = rates.into_iter().map(|(name, rate)| (name, side(rate))).collect();
    let faults = [
        (Some(Ordering::Less), "too low"),
        (Some(Ordering::Greater), "too high"),
        (None, "missing"),
    ];
    let describe = |(fault, words): (Option<Ordering>, &str)| {
        let names: Vec<&str> =
            sides.iter().filter(|(_, side)| *side == fault).map(|(name, _)| *name).collect();
        match names.len() {
            0 => None,
            _ if sides.len() == 1 => Some(words.to_owned()),
            count if count == sides.len() => Some(format!("all {words}")),
            _ => Some(format!("{words}: {}", names.join(", "))),
        }
    };
    let found: Vec<String> = faults.into_iter().filter_map(describe).collect();
    if found.is_empty() { verdict(!sides.is_empty()) } else { found.join("; ") }
}

#[cfg(test)]
mod tests {
    use super::super::findings::Shape;
    use super::*;

    fn judged(rates: &[(&str, f64)], replicates: usize) -> String {
        let stat = |value| Stat { value, error: 0.0, replicates, dropped: 0, shape: Shape::Share };
        of_rates(rates.iter().map(|&(name, value)| (name, stat(value))), 95.0)
    }

    #[test]
    fn coverage_is_judged_by_its_standard_error() {
        // The error is 0.34 with 4000 replicates, and 1.5 with 200.
        let rates = [("mean", 94.3), ("scale", 93.4)];
        assert_eq!(judged(&rates, 4000), "too low: scale");
        assert_eq!(judged(&rates, 200), "holds");
        assert_eq!(judged(&[("mean", 99.8)], 4000), "too high");
        assert_eq!(judged(&[("mean", 30.0), ("scale", 27.0)], 1000), "all too low");
    }

    #[test]
    fn what_is_not_a_number_never_holds() {
        assert_eq!(judged(&[("mean", 95.0), ("scale", f64::NAN)], 4000), "missing: scale");
        assert_eq!(judged(&[("mean", 95.0)], 0), "missing");
        assert_eq!(judged(&[], 4000), "does not hold");
    }
}
