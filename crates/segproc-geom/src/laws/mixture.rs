use rand::{Rng, RngExt};

use crate::GeomError;

/// Parts with positive weights that sum to 1.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mixture<T> {
    parts: Vec<(f64, T)>,
    cumulative: Vec<f64>,
}

impl<T: Clone> Mixture<T> {
    pub(super) fn single(part: T) -> Self {
        Self { parts: vec![(1.0, part)], cumulative: vec![1.0] }
    }

    pub(super) fn new(parts: impl IntoIterator<Item = (f64, T)>) -> Result<Self, GeomError> {
        let parts: Vec<(f64, T)> = parts.into_iter().collect();
        let total = total_weight(&parts)?;
        Ok(Self::divided(parts, total))
    }

    /// As [`Mixture::new`], but weights that sum to 1 within rounding are kept. Dividing them again
    /// would move their last digits each time that a law is written and read.
    pub(super) fn restore(parts: Vec<(f64, T)>) -> Result<Self, GeomError> {
        let total = total_weight(&parts)?;
        // Each part was rounded in the first sum, in the division and in this sum.
        let rounding = 2.0 * (parts.len() - 1) as f64 * f64::EPSILON;
        let divisor = if (total - 1.0).abs() <= rounding { 1.0 } else { total };
        Ok(Self::divided(parts, divisor))
    }

    fn divided(mut parts: Vec<(f64, T)>, total: f64) -> Self {
        parts.retain(|(weight, _)| *weight > 0.0);
        let mut sum = 0.0;
        let mut cumulative = Vec::with_capacity(parts.len());
        for (weight, _) in &mut parts {
            *weight /= total;
            sum += *weight;
            cumulative.push(sum);
        }
        Self { parts, cumulative }
    }

    /// A mixture of mixtures, as one.
    pub(super) fn flatten(
        mixtures: impl IntoIterator<Item = (f64, Self)>,
    ) -> Result<Self, GeomError> {
        Self::new(mixtures.into_iter().flat_map(|(outer, mixture)| {
            mixture.parts.into_iter().map(move |(inner, part)| (outer * inner, part))
        }))
    }

    /// A step density that has `values` at the increasing points `at` and changes midway between
    /// them. `step` makes the part for one range, which lies within `limits`.
    pub(super) fn tabulated(
        at: &[f64],
        values: &[f64],
        limits: [f64; 2],
        step: impl Fn(f64, f64) -> T,
    ) -> Result<Self, GeomError> {
        let count = at.len();
        GeomError::require(
            "a table's number of points",
            "at least 2, with one value each",
            count as f64,
            count >= 2 && count == values.len(),
        )?;
        for (i, &point) in at.iter().enumerate() {
            let in_order =
                (limits[0]..=limits[1]).contains(&point) && (i == 0 || point > at[i - 1]);
            GeomError::require(
                "a table's points",
                "increasing and within the law's range",
                point,
                in_order,
            )?;
        }
        let edge = |i: usize| match i {
            0 => (1.5 * at[0] - 0.5 * at[1]).max(limits[0]),
            _ if i == count => (1.5 * at[i - 1] - 0.5 * at[i - 2]).min(limits[1]),
            _ => (at[i - 1] + at[i]) / 2.0,
        };
        Self::new(
            (0..count).map(|i| (values[i] * (edge(i + 1) - edge(i)), step(edge(i), edge(i + 1)))),
        )
    }

    pub(super) fn parts(&self) -> &[(f64, T)] {
        &self.parts
    }

    pub(super) fn mean_of(&self, value: impl Fn(&T) -> f64) -> f64 {
        self.parts.iter().map(|(weight, part)| weight * value(part)).sum()
    }

    pub(super) fn pick<R: Rng + ?Sized>(&self, rng: &mut R) -> &T {
        let last = self.parts.len() - 1;
        if last == 0 {
            return &self.parts[0].1;
        }
        let draw: f64 = rng.random();
        &self.parts[self.cumulative[..last].partition_point(|sum| *sum <= draw)].1
    }
}

fn total_weight<T>(parts: &[(f64, T)]) -> Result<f64, GeomError> {
    for (weight, _) in parts {
        GeomError::non_negative("a weight", *weight)?;
    }
    GeomError::positive("the sum of the weights", parts.iter().map(|(weight, _)| weight).sum())
}
