//! The counts that the length likelihood depends on.

/// Numbers of fragments by their cut ends: `n₀`, `n₁` and `n₂` in the formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub(super) whole: f64,
    pub(super) cut_once: f64,
    pub(super) cut_twice: f64,
}

impl Counts {
    /// `count` gives the number of fragments with a given number of cut ends.
    pub(super) fn by_cut_ends(mut count: impl FnMut(usize) -> f64) -> Self {
        Self { whole: count(0), cut_once: count(1), cut_twice: count(2) }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            whole: self.whole + other.whole,
            cut_once: self.cut_once + other.cut_once,
            cut_twice: self.cut_twice + other.cut_twice,
        }
    }
}

/// The fragments of one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    /// The length in excess of the cut-off.
    pub(super) x: f64,
    pub(super) counts: Counts,
    /// Whether the nonparametric law may put mass here.
    pub(super) atom: bool,
}

impl Row {
    pub(super) fn new(x: f64, counts: Counts) -> Self {
        Self { x, counts, atom: counts.whole + counts.cut_once > 0.0 }
    }

    /// A place for mass where no fragment ends.
    pub(super) fn empty_atom(x: f64) -> Self {
        Self { x, counts: Counts::default(), atom: true }
    }

    pub(super) fn total(&self) -> f64 {
        self.counts.whole + self.counts.cut_once + self.counts.cut_twice
    }
}

/// One row for each length among `rows`, which are in order.
pub(super) fn merge_ties(rows: &[Row]) -> Vec<Row> {
    let merged = |tie: &[Row]| {
        Row::new(tie[0].x, tie[1..].iter().fold(tie[0].counts, |sum, row| sum.plus(row.counts)))
    };
    rows.chunk_by(|a, b| a.x == b.x).map(merged).collect()
}

/// Merges neighbouring rows at their mean length, into somewhat more than `groups` rows.
///
/// A group holds at most `1/groups` of the fragments and spans at most 2% in length. Groups shrink
/// towards both extremes, which stay as they are: none holds over 2% of the fragments beyond it.
/// Both shares are tuning choices.
pub(super) fn coarsen(rows: &[Row], groups: usize) -> Vec<Row> {
    let total: f64 = rows.iter().map(Row::total).sum();
    let mut merged: Vec<Row> = Vec::new();
    let mut seen = 0.0;
    let mut group_start = 0.0;
    for row in rows {
        let to_nearer_extreme = f64::min(seen, total - seen - row.total());
        let capacity = (total / groups as f64).min(to_nearer_extreme / 50.0);
        match merged.last_mut() {
            Some(group)
                if group.total() + row.total() <= capacity && row.x <= 1.02 * group_start =>
            {
                let x = group.x + (row.x - group.x) * row.total() / (group.total() + row.total());
                *group = Row::new(x, group.counts.plus(row.counts));
            }
            _ => {
                merged.push(*row);
                group_start = row.x;
            }
        }
        seen += row.total();
    }
    merged
}

/// `Σ count·ln(value)`, with one logarithm for many terms.
pub(super) struct LogSum {
    sum: f64,
    product: f64,
}

impl LogSum {
    pub(super) fn new() -> Self {
        Self { sum: 0.0, product: 1.0 }
    }

    #[inline]
    pub(super) fn add(&mut self, count: f64, value: f64) {
        // The product of two such numbers can neither overflow nor underflow.
        const SAFE: std::ops::Range<f64> = 1e-150..1e150;
        if count == 1.0 && SAFE.contains(&value) {
            self.product *= value;
            if !SAFE.contains(&self.product) {
                self.sum += libm::log(std::mem::replace(&mut self.product, 1.0));
            }
        } else if count > 0.0 {
            self.sum += count * libm::log(value);
        }
    }

    pub(super) fn add_logarithm(&mut self, logarithm: f64) {
        self.sum += logarithm;
    }

    pub(super) fn total(&self) -> f64 {
        self.sum + libm::log(self.product)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coarsening_keeps_the_counts_the_total_length_and_the_extremes() {
        let row =
            |i: usize| Row::new(i as f64, Counts::by_cut_ends(|ends| f64::from(i % 3 == ends)));
        let rows: Vec<Row> = (1..=3000).map(row).collect();
        let merged = coarsen(&rows, 100);
        assert!(merged.len() < rows.len() / 2);
        let counts = merged.iter().fold(Counts::default(), |sum, row| sum.plus(row.counts));
        assert_eq!(counts, Counts::by_cut_ends(|_| 1000.0));
        let length: f64 = merged.iter().map(|row| row.x * row.total()).sum();
        assert!((length / (1500.0 * 3001.0) - 1.0).abs() < 1e-12);
        assert_eq!((merged.first(), merged.last()), (rows.first(), rows.last()));
    }

    #[test]
    fn a_sum_of_logarithms_survives_a_product_that_would_underflow() {
        let mut sum = LogSum::new();
        (0..100).for_each(|_| sum.add(1.0, 1e-100));
        sum.add(2.0, 1e-300);
        sum.add(0.0, 0.0);
        assert!((sum.total() / std::f64::consts::LN_10 + 10_600.0).abs() < 1e-9);
    }
}
