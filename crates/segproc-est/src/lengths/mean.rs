//! The mean length.

use super::closed_forms::true_ends;
use super::interval::Influences;
use super::sample::LengthSample;
use crate::{Estimate, EstimateError, Level};

impl<const D: usize> LengthSample<'_, D> {
    /// The mean length `2Y/E`: visible length for each pair of true ends. It holds in any window
    /// and for any directions.
    ///
    /// With a cut-off `c` the same is done with `y − c`, and `c` added back. Each fragment then has
    /// the weight `1/A_c(u)`, since a thin window has less room for `c` in some directions.
    ///
    /// The standard error is `mean·s`, `s² = Σ(y/Y − (2 − δ)/E)²`. With many traces the interval is
    /// `mean·exp(±z·s)`. It is widened for few traces (Student's quantile), for skewed lengths (the
    /// Edgeworth series), and for a [power tail](LengthSample::power_tail).
    ///
    /// ```
    #[doc = three_traces!()]
    /// // Y = 9 and E = 5.
    /// assert!((sample.mean(Level::default())?.value() - 3.6).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no true end is seen, or the cut-off has no room in the window.
    pub fn mean(&self, level: Level) -> Result<Estimate, EstimateError> {
        let seen_ends = self.totals().true_ends;
        if seen_ends == 0.0 {
            return Err(EstimateError::AllEndsCut);
        }
        let is_weighted = self.min_length > 0.0 && self.observation.window().is_some();
        let rooms = if is_weighted { self.rooms()? } else { &[] };
        let weighted = || {
            let weight = |index: usize| rooms.get(index).map_or(1.0, |room| room.size.recip());
            self.items.iter().enumerate().map(move |(index, item)| (weight(index), item))
        };
        let excess: f64 = weighted().map(|(weight, item)| weight * self.excess(item)).sum();
        let ends: f64 = weighted().map(|(weight, item)| weight * true_ends(item)).sum();

        // The delta method: what one fragment adds to ln Y − ln E.
        let influences: Influences = weighted()
            .map(|(weight, item)| weight * (self.excess(item) / excess - true_ends(item) / ends))
            .collect();
        // Where nearly every fragment is cut twice, the few true ends set the precision.
        let count = (self.items.len() as f64).min(seen_ends.max(2.0));
        let mean_excess = influences.around_ratio(2.0 * excess / ends, count, level);
        let mean = mean_excess.map(|excess| excess + self.min_length);
        Ok(match self.power_tail(level) {
            Some(tail) => mean.reaching(tail.greatest_mean, level),
            None => mean,
        })
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Segment, Window};
    use segproc_sim::{Germs, Stationary, replicate, stream};

    use super::*;
    use crate::lengths::fixtures::{lengths_alone, strip};

    /// Fails if the intervals cover under 92%, by over three binomial standard errors.
    fn assert_covers(covered: &[bool], what: &str) {
        let count = covered.len() as f64;
        let share = covered.iter().filter(|is| **is).count() as f64 / count;
        assert!(share > 0.92 - 3.0 * (0.92 * 0.08 / count).sqrt(), "{what}: {share}");
    }

    #[test]
    fn the_interval_covers_from_five_traces_up() {
        for law in ["uniform:0,2", "exponential:1", "lognormal:1,0.8"] {
            let law: LengthLaw = law.parse().unwrap();
            for count in [5, 10, 30] {
                let covered = replicate(1, 2000, |rng| {
                    let seen = lengths_alone(&law, count, rng);
                    LengthSample::new(&seen)
                        .unwrap()
                        .mean(Level::default())
                        .unwrap()
                        .covers(law.mean())
                });
                assert_covers(&covered, &format!("{count} of {law}"));
            }
        }
    }

    #[test]
    fn the_interval_covers_with_a_power_tail_of_infinite_variance() {
        let window = Window::aligned_box([0.0, 0.0], [14.0, 14.0]).unwrap();
        let law = LengthLaw::pareto(0.1, 1.5).unwrap();
        let germs = Germs::poisson(1.0).unwrap();
        let process = Stationary::new(germs, law, DirectionLaw::isotropic(), &window).unwrap();
        let covered = replicate(1, 2000, |rng| {
            let seen = Observation::exact(process.sample(rng), &window);
            LengthSample::new(&seen).unwrap().mean(Level::default()).unwrap().covers(0.3)
        });
        assert_covers(&covered, "Pareto");
    }

    #[test]
    fn a_cut_off_in_a_strip_does_not_favour_the_traces_along_it() {
        let window = strip(3000.0, 2.0);
        let mut rng = stream(1, 0);
        let mut set = |mean: f64, degrees: f64| -> Vec<Segment<2>> {
            let directions =
                DirectionLaw::von_mises(Axis::from_angle(f64::to_radians(degrees)), 200.0);
            let lengths = LengthLaw::exponential(mean).unwrap();
            let germs = Germs::poisson(2.0).unwrap();
            Stationary::new(germs, lengths, directions.unwrap(), &window).unwrap().sample(&mut rng)
        };
        let seen = Observation::exact([set(1.0, 0.0), set(3.0, 90.0)].concat(), &window);
        let mean =
            LengthSample::new(&seen).unwrap().above(1.5).unwrap().mean(Level::default()).unwrap();
        // Exponential lengths forget the cut-off, which each set passes with this chance.
        let [along, across] = [1.0f64, 3.0].map(|mean| (-1.5 / mean).exp());
        let truth = 1.5 + (along + 3.0 * across) / (along + across);
        assert!((mean.value() - truth).abs() < 4.5 * mean.standard_error().unwrap(), "{mean:?}");
        assert!(mean.standard_error().unwrap() < 0.1);
    }
}
