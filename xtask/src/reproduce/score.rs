//! What the scorecard says of one study.

use std::fmt;

/// Three short paragraphs, whose figures and verdicts come from the run.
pub(crate) struct Score {
    /// What the paper claims, or our study asks.
    pub(crate) subject: &'static str,
    pub(crate) holds: String,
    /// What does not hold, and why.
    pub(crate) fails: String,
}

/// How many of some claims or values hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) held: usize,
    pub(crate) all: usize,
}

impl Tally {
    pub(crate) fn failed(self) -> usize {
        self.all - self.held
    }
}

impl FromIterator<bool> for Tally {
    fn from_iter<I: IntoIterator<Item = bool>>(verdicts: I) -> Self {
        let count = |tally: Self, holds: bool| Self {
            held: tally.held + usize::from(holds),
            all: tally.all + 1,
        };
        verdicts.into_iter().fold(Self { held: 0, all: 0 }, count)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.held, self.all)
    }
}

/// The least and greatest of some percentages, as in "93 to 96%".
pub(crate) fn span(percentages: impl IntoIterator<Item = f64>) -> String {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let ends = percentages.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen);
    match ends.map(|end| end.round() as i64) {
        [low, high] if low == high => format!("{low}%"),
        [low, high] => format!("{low} to {high}%"),
    }
}

/// The sentences that apply, or a word to say that none does.
pub(crate) fn those_that_apply(sentences: impl IntoIterator<Item = Option<String>>) -> String {
    let sentences: Vec<String> = sentences.into_iter().flatten().collect();
    if sentences.is_empty() { "Nothing.".to_owned() } else { sentences.join(" ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tally_counts_what_holds() {
        let tally: Tally = [true, false, true].into_iter().collect();
        assert_eq!((tally.to_string().as_str(), tally.failed()), ("2 of 3", 1));
    }

    #[test]
    fn a_span_is_in_whole_percent() {
        assert_eq!(span([95.6, 92.7, 94.0]), "93 to 96%");
        assert_eq!(span([-0.2, 0.3]), "0%");
    }
}
