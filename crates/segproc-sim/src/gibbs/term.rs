//! The statistics that a model counts.

/// How far past its range rounding may take a statistic, as a share of the range's width. A map's
/// coordinates may keep only five or six digits of a small window.
const ROUNDING: f64 = 1e-4;

/// One sufficient statistic and its parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    parameter: &'static str,
    statistic: &'static str,
    /// What one segment can add, for a sum over segments.
    own_range: Option<[f64; 2]>,
}

impl Term {
    /// A sum over segments, each of which adds a value within `range`. Its parameter is any number.
    pub const fn own(parameter: &'static str, statistic: &'static str, range: [f64; 2]) -> Self {
        Self { parameter, statistic, own_range: Some(range) }
    }

    /// A sum over pairs. It grows like the square of the count, so the density is in general
    /// integrable only if its parameter is 0 or less.
    pub const fn pair(parameter: &'static str, statistic: &'static str) -> Self {
        Self { parameter, statistic, own_range: None }
    }

    /// The parameter's name.
    pub fn parameter(&self) -> &'static str {
        self.parameter
    }

    /// The statistic's name.
    pub fn statistic(&self) -> &'static str {
        self.statistic
    }

    /// Whether it is a sum over pairs.
    pub fn is_pair(&self) -> bool {
        self.own_range.is_none()
    }

    /// The most that `parameter · t` can be.
    pub(super) fn bound(&self, parameter: f64) -> f64 {
        self.own_range.map_or(0.0, |[low, high]| (parameter * low).max(parameter * high))
    }

    /// Whether one segment may add `value` by itself.
    fn allows_own(&self, value: f64) -> bool {
        let [low, high] = self.own_range.unwrap_or([0.0, 0.0]);
        let slack = ROUNDING * (high - low);
        (low - slack..=high + slack).contains(&value)
    }
}

/// Panics unless what a segment adds by itself is within the ranges of `terms`.
pub(super) fn assert_within_ranges(terms: &[Term], own: &[f64]) {
    for (term, &value) in terms.iter().zip(own) {
        assert!(term.allows_own(value), "`own` gave {value}, outside the range of {term:?}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TERMS: [Term; 2] = [Term::own("b", "D", [-1.0, 0.5]), Term::pair("a", "N")];

    #[test]
    fn the_bound_is_at_the_end_of_the_range_that_the_sign_favours() {
        assert_eq!([TERMS[0].bound(4.0), TERMS[0].bound(-3.0)], [2.0, 3.0]);
        assert_eq!(TERMS[1].bound(-3.0), 0.0);
    }

    #[test]
    fn own_may_reach_the_ends_of_its_range_and_be_rounded() {
        assert_within_ranges(&TERMS, &[-1.0, 0.0]);
        assert_within_ranges(&TERMS, &[0.5 + 1e-9, 0.0]);
    }

    #[test]
    fn own_may_not_stray_or_add_to_a_pair_term() {
        for own in [[0.51, 0.0], [-1.01, 0.0], [f64::NAN, 0.0], [0.0, 1.0]] {
            let outcome = std::panic::catch_unwind(|| assert_within_ranges(&TERMS, &own));
            assert!(outcome.is_err(), "{own:?}");
        }
    }
}
