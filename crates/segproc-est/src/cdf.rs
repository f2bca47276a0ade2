use segproc_geom::GeomError;

use crate::EstimateError;

/// An estimate of `F(t) = P(L ≤ t)`: a right-continuous step function that starts at 0.
///
/// Some estimators stay below 1, and the reduced-sample one can also step down.
#[derive(Clone, Debug, PartialEq)]
pub struct StepCdf {
    jumps: Vec<f64>,
    values: Vec<f64>,
    /// A jump this little above `t` counts as at `t`, so that rounding cannot move a tie.
    slack: f64,
}

impl StepCdf {
    /// The curve that takes each `value` from its `length` on, given `(length, value)` pairs. The
    /// values need not rise, nor reach 1.
    ///
    /// ```
    /// use segproc_est::StepCdf;
    ///
    /// let cdf = StepCdf::new([(1.0, 0.25), (3.0, 1.0)])?;
    /// assert_eq!([0.5, 1.0, 3.0].map(|t| cdf.at(t)), [0.0, 0.25, 1.0]);
    /// assert_eq!(cdf.restricted_mean(10.0), 2.5);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless the lengths are finite, not negative and increasing, and the values in `[0, 1]`.
    pub fn new(steps: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, EstimateError> {
        let steps: Vec<(f64, f64)> = steps.into_iter().collect();
        let mut last = f64::NEG_INFINITY;
        for &(length, value) in &steps {
            GeomError::non_negative("a step's length", length)?;
            GeomError::require("a step's length", "above the one before", length, length > last)?;
            GeomError::require(
                "a step's value",
                "from 0 to 1",
                value,
                (0.0..=1.0).contains(&value),
            )?;
            last = length;
        }
        Ok(Self::from_steps(steps, 0.0))
    }

    /// The distribution of `(length, weight)` pairs in any order. The weights need not sum to 1.
    ///
    /// ```
    /// use segproc_est::StepCdf;
    ///
    /// let cdf = StepCdf::empirical([(3.0, 2.0), (1.0, 1.0), (3.0, 1.0)])?;
    /// assert_eq!(cdf, StepCdf::new([(1.0, 0.25), (3.0, 1.0)])?);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a length or weight is negative or not finite, or the weights sum to 0 or overflow.
    pub fn empirical(atoms: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, EstimateError> {
        let atoms: Vec<(f64, f64)> = atoms.into_iter().collect();
        let mut total = 0.0;
        for &(length, weight) in &atoms {
            GeomError::non_negative("a length", length)?;
            total += GeomError::non_negative("a weight", weight)?;
        }
        GeomError::non_negative("the sum of the weights", total)?;
        Self::from_weighted(atoms, 0.0).ok_or(EstimateError::TooFew("a length with some weight"))
    }

    /// From `(t, value)` pairs in order of `t`; the last of equal `t` holds.
    pub(crate) fn from_steps(steps: impl IntoIterator<Item = (f64, f64)>, slack: f64) -> Self {
        let steps = steps.into_iter();
        let room = || Vec::with_capacity(steps.size_hint().0);
        let mut cdf = Self { jumps: room(), values: room(), slack };
        for (t, value) in steps {
            if cdf.jumps.last() == Some(&t) {
                cdf.jumps.pop();
                cdf.values.pop();
            }
            if cdf.values.last().copied().unwrap_or(0.0) != value {
                cdf.jumps.push(t);
                cdf.values.push(value);
            }
        }
        cdf
    }

    /// The distribution of `(length, weight)` pairs, or `None` if they have no weight.
    pub(crate) fn from_weighted(mut atoms: Vec<(f64, f64)>, slack: f64) -> Option<Self> {
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (_, weight) in &mut atoms {
            total += *weight;
            *weight = total;
        }
        let steps = atoms.into_iter().map(|(t, weight_so_far)| (t, weight_so_far / total));
        (total > 0.0).then(|| Self::from_steps(steps, slack))
    }

    /// The pointwise mean of two curves.
    pub(crate) fn average(&self, other: &Self) -> Self {
        let mut steps = Vec::with_capacity(self.jumps.len() + other.jumps.len());
        let mut i = 0;
        let mut j = 0;
        while i < self.jumps.len() || j < other.jumps.len() {
            let next =
                |cdf: &Self, passed: usize| cdf.jumps.get(passed).copied().unwrap_or(f64::INFINITY);
            let t = next(self, i).min(next(other, j));
            i += usize::from(next(self, i) == t);
            j += usize::from(next(other, j) == t);
            steps.push((t, (self.after(i) + other.after(j)) / 2.0));
        }
        Self::from_steps(steps, self.slack)
    }

    /// The least non-decreasing curve that is nowhere below this one.
    pub(crate) fn running_max(&self) -> Self {
        let mut highest = 0.0;
        let raise = |(t, value): (f64, f64)| {
            highest = value.max(highest);
            (t, highest)
        };
        Self::from_steps(self.steps().map(raise), self.slack)
    }

    fn after(&self, jumps_passed: usize) -> f64 {
        jumps_passed.checked_sub(1).map_or(0.0, |last| self.values[last])
    }

    /// The lengths at which the curve steps, in increasing order.
    pub fn jumps(&self) -> &[f64] {
        &self.jumps
    }

    /// Each jump with the curve's value from there on.
    pub fn steps(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.jumps.iter().copied().zip(self.values.iter().copied())
    }

    /// The estimate of `P(L ≤ t)`.
    pub fn at(&self, t: f64) -> f64 {
        self.after(self.jumps.partition_point(|jump| *jump <= t + self.slack))
    }

    /// The least length at which the curve reaches `p`, if it does.
    pub fn quantile(&self, p: f64) -> Option<f64> {
        // A value that should be exactly `p` may fall short by rounding, or by a solver's tolerance.
        self.steps().find(|(_, value)| *value >= p - 1e-9).map(|(t, _)| t)
    }

    /// `∫ (1 − F)` from 0 to `limit`: the mean with longer lengths counted as `limit`.
    pub fn restricted_mean(&self, limit: f64) -> f64 {
        let fall = |(i, t): (usize, &f64)| (self.values[i] - self.after(i)) * (limit - t).max(0.0);
        limit - self.jumps.iter().enumerate().map(fall).sum::<f64>()
    }

    /// The exact Kolmogorov–Smirnov distance `sup |F̂ − F|` from a continuous cdf on `(0, ∞)`.
    pub fn kolmogorov_smirnov(&self, cdf: impl Fn(f64) -> f64) -> f64 {
        self.errors(cdf).map(|(from, to)| from.abs().max(to.abs())).fold(0.0, f64::max)
    }

    /// The exact Cramér–von Mises distance `∫ (F̂ − F)² dF` from a continuous cdf on `(0, ∞)`.
    pub fn cramer_von_mises(&self, cdf: impl Fn(f64) -> f64) -> f64 {
        self.errors(cdf).map(|(from, to)| (to.powi(3) - from.powi(3)) / 3.0).sum()
    }

    /// `F − F̂` at both ends of each flat stretch, from 0 to ∞.
    fn errors(&self, cdf: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64)> {
        let mut from = 0.0;
        (0..=self.jumps.len()).map(move |passed| {
            let to = self.jumps.get(passed).map_or(1.0, |t| cdf(*t));
            let value = self.after(passed);
            (std::mem::replace(&mut from, to) - value, to - value)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_steps_and_weights_are_refused() {
        for second in [(1.0, 1.0), (0.5, 1.0), (f64::NAN, 1.0), (2.0, 1.1), (2.0, f64::NAN)] {
            assert!(StepCdf::new([(1.0, 0.5), second]).is_err(), "{second:?}");
        }
        for atom in [(-1.0, 1.0), (1.0, -1.0), (1.0, 0.0), (1.0, f64::MAX), (f64::NAN, 1.0)] {
            assert!(StepCdf::empirical([atom; 2]).is_err(), "{atom:?}");
        }
    }

    #[test]
    fn midpoints_are_at_the_least_possible_distances_from_a_uniform_law() {
        let cdf = StepCdf::empirical((0..8).map(|i| ((f64::from(i) + 0.5) / 8.0, 1.0))).unwrap();
        // 1/(2n) and 1/(12n²).
        assert_eq!(cdf.kolmogorov_smirnov(|t| t), 1.0 / 16.0);
        assert!((cdf.cramer_von_mises(|t| t) - 1.0 / 768.0).abs() < 1e-15);
    }

    #[test]
    fn the_average_and_the_running_maximum_hold_at_every_length() {
        let dips = StepCdf::new([(1.0, 0.5), (2.0, 0.25), (4.0, 0.75)]).unwrap();
        let rises = StepCdf::new([(2.0, 0.5), (3.0, 1.0)]).unwrap();
        let mut highest = 0.0;
        for t in (0..10).map(|halves| f64::from(halves) / 2.0) {
            highest = dips.at(t).max(highest);
            assert_eq!(dips.running_max().at(t), highest);
            assert_eq!(dips.average(&rises).at(t), (dips.at(t) + rises.at(t)) / 2.0);
        }
    }
}
