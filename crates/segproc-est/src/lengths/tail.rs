//! Whether the longest traces follow a power law, and what that means for the mean.

use libm::log;
use statrs::distribution::{ContinuousCDF, Gamma};

use super::closed_forms::true_ends;
use super::item::Item;
use super::sample::LengthSample;
use crate::{Estimate, Level};

/// The tail holds this many times the root of the number of uncut fragments. It is a choice, made by
/// simulation: fewer give a noisier exponent, and more mistake a lognormal's body for a power law.
const TAIL_FACTOR: f64 = 3.0;

/// A shorter tail cannot tell a power law from an exponential.
const FEWEST_IN_TAIL: usize = 15;

/// The mean is infinite at 1. A lower exponent than this would set no useful limit on it.
const LEAST_EXPONENT: f64 = 1.2;

/// The lead in log likelihood at which the power law is sure enough to doubt the mean. The longer
/// half of a small lognormal sample often leads by less. It is a choice.
const DECISIVE: f64 = 4.0;

/// A tail in which the share longer than `t` falls as `t^−alpha`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerTail {
    start: f64,
    alpha: Estimate,
    is_decisive: bool,
    /// The mean length, with the least exponent that the data allow.
    pub(super) greatest_mean: f64,
}

impl PowerTail {
    /// The length from which it was fitted.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// Hill's estimate of the exponent, with its interval.
    pub fn alpha(&self) -> Estimate {
        self.alpha
    }

    /// Whether the power law is far ahead of the exponential, and the data allow an exponent of 1 or
    /// less. There is then perhaps no mean: its interval cannot be trusted, and the median is the figure to quote.
    pub fn may_have_no_mean(&self) -> bool {
        self.is_decisive && self.alpha.lower().is_none_or(|lower| lower <= 1.0)
    }
}

/// Each true end follows its trace until that ends or is cut, and counts as half a trace.
fn weight(item: &Item) -> f64 {
    true_ends(item) / 2.0
}

impl<const D: usize> LengthSample<'_, D> {
    /// The tail of the lengths, if a power law fits it better than an exponential does.
    ///
    /// Much of such a law's mean lies in traces so rare that a map may hold none, so the spread of the
    /// lengths seen understates the mean's error. It is `None` also where the window cuts most of the
    /// tail: long traces are then caught so often that their share of the length is seen.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::geom::{LengthLaw, Observation, Trace};
    /// use segproc_est::lengths::LengthSample;
    ///
    /// let law = LengthLaw::pareto(1.0, 0.8)?;
    /// let line = |i| Trace::straight([0.0, 0.0], [law.quantile(f64::from(i) / 400.0), 0.0]).unwrap();
    /// let seen = Observation::without_window((0..400).map(line).collect(), 0.0)?;
    /// let tail = LengthSample::new(&seen)?.power_tail(Level::default()).unwrap();
    /// assert!(tail.alpha().covers(0.8) && tail.may_have_no_mean());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn power_tail(&self, level: Level) -> Option<PowerTail> {
        let [uncut, ..] = self.censored();
        let wanted = ((TAIL_FACTOR * (uncut as f64).sqrt()) as usize).min(uncut.checked_sub(1)?);
        let start = self.items.iter().rev().filter(|item| item.cut_ends() == 0).nth(wanted)?.length;
        let (body, tail) = self.items.split_at(self.items.partition_point(|it| it.length <= start));
        let whole = || tail.iter().filter(|item| item.cut_ends() == 0);
        let count = whole().count();
        if count < FEWEST_IN_TAIL || tail.len() > 2 * count {
            return None;
        }

        // Both laws have a constant hazard: one in the logarithm of length, the other in length.
        let count = count as f64;
        let log_time: f64 = tail.iter().map(|item| weight(item) * log(item.length / start)).sum();
        let time: f64 = tail.iter().map(|item| weight(item) * (item.length - start)).sum();
        let log_lengths: f64 = whole().map(|item| log(item.length)).sum();
        let lead = count * log(time / log_time) - log_lengths;
        if lead <= 0.0 {
            return None;
        }
        let law = Gamma::new(count, 1.0).ok()?;
        let outside = (1.0 - level.get()) / 2.0;
        let [lower, upper] = [outside, 1.0 - outside].map(|p| law.inverse_cdf(p) / log_time);

        let Body { mean, survival } = self.body(body, start);
        Some(PowerTail {
            start,
            is_decisive: lead >= DECISIVE,
            alpha: Estimate::new(count / log_time, [lower, upper]),
            greatest_mean: mean + survival * start / (lower.max(LEAST_EXPONENT) - 1.0),
        })
    }

    /// By Kaplan–Meier from both ends, over the `items` that are no longer than `end`.
    fn body(&self, items: &[Item], end: f64) -> Body {
        let mut at_risk: f64 = self.items.iter().map(weight).sum();
        let mut body = Body { mean: 0.0, survival: 1.0 };
        for item in items {
            if item.cut_ends() == 0 {
                let mass = body.survival / at_risk;
                body.mean += mass * item.length;
                body.survival -= mass;
            }
            at_risk -= weight(item);
        }
        body.mean += body.survival * end;
        body
    }
}

/// The law up to the start of its tail.
struct Body {
    /// Of the lengths capped there.
    mean: f64,
    /// The share that is longer.
    survival: f64,
}

#[cfg(test)]
mod tests {
    use segproc_geom::LengthLaw;
    use segproc_sim::replicate;

    use super::*;
    use crate::lengths::fixtures::lengths_alone;

    #[test]
    fn a_law_with_no_mean_is_told_from_an_exponential() {
        let doubted = |law: &str| {
            let law: LengthLaw = law.parse().unwrap();
            let verdicts = replicate(1, 200, |rng| {
                let seen = lengths_alone(&law, 300, rng);
                let tail = LengthSample::new(&seen).unwrap().power_tail(Level::default());
                tail.is_some_and(|tail| tail.may_have_no_mean())
            });
            verdicts.into_iter().filter(|is| *is).count()
        };
        assert_eq!(doubted("exponential:1"), 0);
        assert!(doubted("pareto:1,0.8") >= 190);
    }
}
