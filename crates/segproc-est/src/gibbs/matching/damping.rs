//! How much of each round's correction to make.
//!
//! Long traces that repel make room for more of their own direction, so a model can answer a change
//! with a greater one. Full corrections would then swing ever wider.

/// No round changes a density by more than this factor, which may rest on few simulated segments.
const MOST_CHANGE: f64 = 3.0;

/// Noise too can turn the error's sign, and must not bring the rounds to a halt.
const LEAST_POWER: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Damping {
    /// Each factor is raised to it.
    power: f64,
    last_surplus: f64,
}

impl Default for Damping {
    fn default() -> Self {
        Self { power: 1.0, last_surplus: 0.0 }
    }
}

impl Damping {
    /// Takes in the logarithm of a round's total length over the map's. If the last step overshot,
    /// the next ones shrink to the share of it that would have been right.
    pub(super) fn update(&mut self, surplus: f64) {
        let share = self.last_surplus / (self.last_surplus - surplus);
        if surplus * self.last_surplus < 0.0 && share.is_finite() {
            self.power = (self.power * share).max(LEAST_POWER);
        }
        self.last_surplus = surplus;
    }

    /// 0/0, where neither the map nor its simulations have anything, changes nothing.
    pub(super) fn applied_to(self, factor: f64) -> f64 {
        if factor.is_nan() {
            return 1.0;
        }
        libm::pow(factor.clamp(MOST_CHANGE.recip(), MOST_CHANGE), self.power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_that_answers_more_than_twice_over_still_settles() {
        for gain in [0.5, 1.0, 2.5] {
            let mut damping = Damping::default();
            let mut setting: f64 = 0.9;
            for _ in 0..6 {
                let outcome = setting.powf(gain);
                damping.update(outcome.ln());
                setting *= damping.applied_to(outcome.recip());
            }
            assert!((setting - 1.0).abs() < 0.002, "{gain}: {setting}");
        }
    }
}
