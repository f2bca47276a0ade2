//! The counts that the length likelihood depends on.

/// The fragments of one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row {
    /// The length in excess of the cut-off.
    pub(super) x: f64,
    /// How many have 0, 1 and 2 cut ends.
    pub(super) counts: [f64; 3],
    /// Whether the nonparametric law may put mass here.
    pub(super) atom: bool,
}

impl Row {
    pub(super) fn new(x: f64, counts: [f64; 3]) -> Self {
        Self { x, counts, atom: counts[0] + counts[1] > 0.0 }
    }

    /// A place for mass where no fragment ends.
    pub(super) fn empty_atom(x: f64) -> Self {
        Self { x, counts: [0.0; 3], atom: true }
    }

    pub(super) fn total(&self) -> f64 {
        self.counts.iter().sum()
    }
}

/// Merges neighbouring rows at their mean length, into somewhat more than `groups` rows.
///
/// A group holds at most `1/groups` of the fragments and spans at most 2% in length. Groups shrink
/// towards both extremes, which stay as they are.
pub(super) fn coarsen(rows: &[Row], groups: usize) -> Vec<Row> {
    let total: f64 = rows.iter().map(Row::total).sum();
    let mut merged: Vec<Row> = Vec::new();
    let mut seen = 0.0;
    let mut group_start = 0.0;
    for row in rows {
        let capacity =
            (total / groups as f64).min(f64::min(seen, total - seen - row.total()) / 50.0);
        match merged.last_mut() {
            Some(group)
                if group.total() + row.total() <= capacity && row.x <= 1.02 * group_start =>
            {
                let x = group.x + (row.x - group.x) * row.total() / (group.total() + row.total());
                *group = Row::new(x, std::array::from_fn(|k| group.counts[k] + row.counts[k]));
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

    pub(super) fn total(&self) -> f64 {
        self.sum + libm::log(self.product)
    }
}
