//! What each trace is like before it is placed.

use rand::{Rng, RngExt};
use segproc_geom::{Axis, GeomError};

/// A trace is like one of the examples this many ranks either side of its length. Fewer would copy
/// the map's chance ties between length and direction, and more would blur its real ones.
const RANKS: usize = 10;

/// One trace of a map, as a pattern for simulated traces of about its length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Example {
    length: f64,
    axis: Axis<2>,
    abutting_ends: u8,
    set: Option<u16>,
}

impl Example {
    /// A trace of no set, of whose ends 0, 1 or 2 stop on other traces.
    ///
    /// # Errors
    /// Fails unless the length is positive and finite, and the ends are at most 2.
    pub fn new(length: f64, axis: Axis<2>, abutting_ends: u8) -> Result<Self, GeomError> {
        GeomError::positive("a trace's length", length)?;
        let ends = f64::from(abutting_ends);
        GeomError::require("a trace's abutting ends", "0, 1 or 2", ends, abutting_ends <= 2)?;
        Ok(Self { length, axis, abutting_ends, set: None })
    }

    /// The same trace in a set. The number is the caller's, and is only handed on.
    #[must_use]
    pub fn in_set(self, set: Option<u16>) -> Self {
        Self { set, ..self }
    }

    pub(super) fn with_free_ends(self) -> Self {
        Self { abutting_ends: 0, ..self }
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Its direction.
    pub fn axis(&self) -> Axis<2> {
        self.axis
    }

    /// How many of its ends stop on other traces.
    pub fn abutting_ends(&self) -> u8 {
        self.abutting_ends
    }

    /// Its set, if it has one.
    pub fn set(&self) -> Option<u16> {
        self.set
    }
}

/// A law of lengths, and the examples from which each length takes its direction, set and abutments.
#[derive(Clone, Debug, PartialEq)]
pub struct Marks {
    /// In increasing order, as are the examples.
    lengths: Vec<f64>,
    weights: Vec<f64>,
    /// The share of traces that are no longer than each.
    shares: Vec<f64>,
    examples: Vec<Example>,
    min_length: f64,
}

impl Marks {
    /// Takes `(length, weight)` pairs and examples, both in any order. The weights need not sum to 1.
    ///
    /// # Errors
    /// Fails if a length is not positive, a weight is negative, or there is no weight or no example.
    pub fn new(
        lengths: impl IntoIterator<Item = (f64, f64)>,
        mut examples: Vec<Example>,
    ) -> Result<Self, GeomError> {
        let mut weighted: Vec<(f64, f64)> = lengths.into_iter().collect();
        weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        let mut shares = Vec::with_capacity(weighted.len());
        for &(length, weight) in &weighted {
            GeomError::positive("a length", length)?;
            total += GeomError::non_negative("a length's weight", weight)?;
            shares.push(total);
        }
        GeomError::positive("the sum of the lengths' weights", total)?;
        GeomError::positive("the number of traces to copy", examples.len() as f64)?;
        shares.iter_mut().for_each(|share| *share /= total);
        examples.sort_by(|a, b| a.length.total_cmp(&b.length));
        let (lengths, weights) = weighted.into_iter().unzip();
        Ok(Self { lengths, weights, shares, examples, min_length: 0.0 })
    }

    /// The same marks for a map that has no trace under `min_length`, so that none is shortened
    /// below it to end on another.
    ///
    /// # Errors
    /// Fails if `min_length` is negative, or above one of the lengths.
    pub fn with_min_length(self, min_length: f64) -> Result<Self, GeomError> {
        let is_in_range = (0.0..=self.lengths[0]).contains(&min_length);
        GeomError::require("min_length", "from 0 to the least length", min_length, is_in_range)?;
        Ok(Self { min_length, ..self })
    }

    /// Each length with its weight as given, shortest first.
    pub fn lengths(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.lengths.iter().copied().zip(self.weights.iter().copied())
    }

    /// The examples, shortest first.
    pub fn examples(&self) -> &[Example] {
        &self.examples
    }

    /// The length below which no trace is made; 0 if there is none.
    pub fn min_length(&self) -> f64 {
        self.min_length
    }

    /// The mean of the lengths.
    pub fn mean_length(&self) -> f64 {
        let total: f64 = self.weights.iter().sum();
        self.lengths().map(|(length, weight)| length * (weight / total)).sum()
    }

    pub(super) fn quantile(&self, share: f64) -> f64 {
        let shorter = self.shares.partition_point(|reached| *reached <= share);
        self.lengths[shorter.min(self.lengths.len() - 1)]
    }

    /// A random length, with all else from an example of about that length.
    pub(super) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Example {
        let length = self.quantile(rng.random());
        let shorter = self.examples.partition_point(|example| example.length < length);
        let no_longer = self.examples.partition_point(|example| example.length <= length);
        // All examples of the very same length count, however many they are.
        let ranks = shorter.saturating_sub(RANKS)..(no_longer + RANKS).min(self.examples.len());
        Example { length, ..self.examples[rng.random_range(ranks)] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stream;

    fn example(length: f64, set: u16) -> Example {
        Example::new(length, Axis::from_angle(0.0), 0).unwrap().in_set(Some(set))
    }

    #[test]
    fn a_length_takes_after_examples_of_about_that_length() {
        let examples = (1..=100).map(|rank| example(f64::from(rank), rank)).collect();
        let marks = Marks::new([(500.0, 1.0), (50.0, 3.0)], examples).unwrap();
        assert_eq!(marks.mean_length(), 162.5);
        let rng = &mut stream(1, 0);
        let drawn: Vec<Example> = (0..4000).map(|_| marks.sample(rng)).collect();
        let ranks = |length: f64| {
            let ranks = || drawn.iter().filter(|it| it.length == length).filter_map(Example::set);
            [ranks().min().unwrap(), ranks().max().unwrap()]
        };
        assert_eq!([50.0, 500.0].map(ranks), [[40, 60], [91, 100]]);
        let long = drawn.iter().filter(|it| it.length == 500.0).count() as f64;
        assert!((long - 1000.0).abs() < 4.5 * (4000.0_f64 * 0.25 * 0.75).sqrt());
    }

    #[test]
    fn examples_of_one_length_are_all_drawn() {
        let marks = Marks::new([(1.0, 1.0)], (0..50).map(|set| example(1.0, set)).collect());
        let (marks, rng) = (marks.unwrap(), &mut stream(1, 0));
        let sets: std::collections::BTreeSet<_> =
            (0..2000).map(|_| marks.sample(rng).set).collect();
        assert_eq!(sets.len(), 50);
    }

    #[test]
    fn marks_that_make_no_law_are_refused() {
        let one = || vec![example(1.0, 0)];
        assert!(Marks::new([(1.0, 1.0)], Vec::new()).is_err());
        for lengths in [vec![], vec![(1.0, 0.0)], vec![(0.0, 1.0)], vec![(1.0, f64::NAN)]] {
            assert!(Marks::new(lengths, one()).is_err());
        }
        assert!(Marks::new([(1.0, 1.0)], one()).unwrap().with_min_length(1.5).is_err());
        assert!(Example::new(1.0, Axis::from_angle(0.0), 3).is_err());
    }
}
