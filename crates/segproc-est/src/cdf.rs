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
    /// From `(t, value)` pairs in order of `t`; the last of equal `t` holds.
    pub(crate) fn from_steps(steps: impl IntoIterator<Item = (f64, f64)>, slack: f64) -> Self {
        let mut cdf = Self { jumps: Vec::new(), values: Vec::new(), slack };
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
        let mut sum = 0.0;
        for atom in &mut atoms {
            sum += atom.1;
            atom.1 = sum;
        }
        (sum > 0.0)
            .then(|| Self::from_steps(atoms.into_iter().map(|(t, below)| (t, below / sum)), slack))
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
