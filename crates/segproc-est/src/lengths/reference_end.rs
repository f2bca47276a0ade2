//! Estimators that follow each segment from one reference end. Taking only the segments whose
//! reference end is seen removes the length bias, and leaves plain right censoring.

use rand::Rng;
use segproc_geom::{Point, Segment, Window};

use super::item::Item;
use super::restoration::restore;
use super::sample::LengthSample;
use crate::{EstimateError, StepCdf};

/// The end from which a segment is followed, whatever the order of the ends in the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReferenceEnd {
    /// The lexicographically least end: the left one, or the lower one of a vertical segment.
    Min,
    /// The other end.
    Max,
    /// The mean of the two curves, or the one that exists if the other's sample is empty.
    #[default]
    Both,
}

const NO_REFERENCE_END: EstimateError =
    EstimateError::TooFew("a trace whose reference end is inside the window");

impl ReferenceEnd {
    /// `curve` is told whether the reference is the greater end.
    pub(super) fn combine(
        self,
        mut curve: impl FnMut(bool) -> Option<StepCdf>,
    ) -> Result<StepCdf, EstimateError> {
        match self {
            Self::Min => curve(false),
            Self::Max => curve(true),
            Self::Both => match (curve(false), curve(true)) {
                (Some(min), Some(max)) => Some(min.average(&max)),
                (min, max) => min.or(max),
            },
        }
        .ok_or(NO_REFERENCE_END)
    }
}

/// A change in the two counts of the reduced-sample estimator.
struct Event {
    length: f64,
    numerator: i32,
    denominator: i32,
}

impl<'a, const D: usize> LengthSample<'a, D> {
    /// The index in `ends` of the greater or the lesser one.
    pub(super) fn reference(&self, ends: [Point<D>; 2], greater: bool) -> usize {
        let rising = (ends[1] - ends[0])
            .iter()
            .find(|step| step.abs() > self.resolution)
            .is_none_or(|step| *step > 0.0);
        usize::from(rising == greater)
    }

    /// The items whose reference end is not cut.
    fn followed(&self, greater: bool) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |item| match item.cut_ends() {
            1 => !self.fragment(item).cut()
                [self.reference(self.fragment(item).path().ends(), greater)],
            cut_ends => cut_ends == 0,
        })
    }

    /// The Kaplan–Meier estimator `1 − Π(1 − #{δ = 0, y = s}/#{y ≥ s})` over the fragments whose
    /// reference end is seen (Pawlas and Zikmundová 2019). It stays below 1 if the longest is cut.
    ///
    /// ```
    #[doc = three_traces!()]
    /// // From the left, one of three ends at 2. From the right, the cut trace is not followed.
    /// assert!((sample.kaplan_meier(ReferenceEnd::Min)?.at(2.0) - 1.0 / 3.0).abs() < 1e-12);
    /// assert_eq!(sample.kaplan_meier(ReferenceEnd::Max)?.at(2.0), 0.5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no reference end is seen.
    pub fn kaplan_meier(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        end.combine(|greater| self.product_limit(self.followed(greater).collect()))
    }

    /// Kaplan–Meier on all fragments, as if they were survival times. It ignores the length bias
    /// and is much too long; it is here for comparison.
    ///
    /// ```
    #[doc = three_traces!()]
    /// assert!((sample.kaplan_meier_plain()?.at(2.0) - 1.0 / 3.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Does not fail, since a sample is never empty.
    pub fn kaplan_meier_plain(&self) -> Result<StepCdf, EstimateError> {
        self.product_limit(self.items.iter().collect()).ok_or(NO_REFERENCE_END)
    }

    fn product_limit(&self, items: Vec<&Item>) -> Option<StepCdf> {
        let mut at_risk = items.len();
        let mut survival = 1.0;
        let steps = items.chunk_by(|a, b| a.length == b.length).map(|tie| {
            let ended = tie.iter().filter(|item| item.cut_ends() == 0).count();
            survival *= 1.0 - ended as f64 / at_risk as f64;
            at_risk -= tie.len();
            (tie[0].length, 1.0 - survival)
        });
        (!items.is_empty()).then(|| StepCdf::from_steps(steps, self.resolution))
    }

    /// The reduced-sample estimator `#{δ = 0, y ≤ t ≤ C}/#{C ≥ t}`, where `C` is the distance from
    /// the reference end along the fragment to the boundary (Pawlas and Zikmundová 2019, equation 2).
    /// It need not increase. Past the greatest `C` it keeps its last value.
    ///
    /// ```
    #[doc = three_traces!()]
    /// // Two traces start over 3.5 from the boundary, and one of them is shorter than that.
    /// assert_eq!(sample.reduced_sample(ReferenceEnd::Min)?.at(3.5), 0.5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or no reference end is seen.
    pub fn reduced_sample(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        let window = self.window()?;
        end.combine(|greater| self.border_curve(window, greater))
    }

    /// The running maximum of [`Self::reduced_sample`], taken for each end before averaging.
    ///
    /// ```
    #[doc = three_traces!()]
    /// // From the right, the shortest trace has only 3 to the boundary, and then stops counting.
    /// assert_eq!(sample.reduced_sample(ReferenceEnd::Max)?.at(3.5), 0.0);
    /// assert_eq!(sample.reduced_sample_monotone(ReferenceEnd::Max)?.at(3.5), 0.5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or no reference end is seen.
    pub fn reduced_sample_monotone(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        let window = self.window()?;
        end.combine(|greater| self.border_curve(window, greater).map(|curve| curve.running_max()))
    }

    fn border_curve(&self, window: &Window<D>, greater: bool) -> Option<StepCdf> {
        let mut spans = Vec::new();
        let mut events = Vec::new();
        for item in self.followed(greater) {
            let complete = item.cut_ends() == 0;
            // C.
            let mut reach = item.length;
            if complete {
                events.push(Event { length: item.length, numerator: 1, denominator: 0 });
                let ends = self.fragment(item).path().ends();
                let near = self.reference(ends, greater);
                reach += distance_onward(window, ends[near], ends[1 - near], &mut spans);
            }
            // A fragment still counts at t = C. It leaves just after, clear of the slack in ties.
            let length = reach + 3.0 * self.resolution;
            events.push(Event { length, numerator: -i32::from(complete), denominator: -1 });
        }
        events.sort_unstable_by(|a, b| a.length.total_cmp(&b.length));
        let mut numerator = 0;
        let mut denominator = -events.iter().map(|event| event.denominator).sum::<i32>();
        let are_tied = |a: &Event, b: &Event| {
            b.length - a.length <= self.resolution && a.denominator == b.denominator
        };
        let steps = events.chunk_by(are_tied).filter_map(|tie| {
            numerator += tie.iter().map(|event| event.numerator).sum::<i32>();
            denominator += tie.iter().map(|event| event.denominator).sum::<i32>();
            (denominator > 0)
                .then(|| (tie[0].length, f64::from(numerator) / f64::from(denominator)))
        });
        (!events.is_empty()).then(|| StepCdf::from_steps(steps, self.resolution))
    }

    /// Stochastic restoration (Chadœuf et al. 2000, as used by Pawlas and Zikmundová 2019). At each
    /// of `steps` steps, every cut fragment draws a length from the last step's that are at least
    /// its own. The result is [`Self::kaplan_meier`] plus noise.
    ///
    /// ```
    #[doc = three_traces!()]
    /// use segproc_est::rand::{SeedableRng, rngs::ChaCha8Rng};
    ///
    /// // Sooner or later the cut trace draws the only longer length, and keeps it.
    /// let mut rng = ChaCha8Rng::seed_from_u64(0);
    /// let cdf = sample.stochastic_restoration(ReferenceEnd::Min, 100, &mut rng)?;
    /// assert_eq!(cdf.jumps(), [2.0, 4.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no reference end is seen, or a stop is requested.
    pub fn stochastic_restoration<R: Rng + ?Sized>(
        &self,
        end: ReferenceEnd,
        steps: usize,
        rng: &mut R,
    ) -> Result<StepCdf, EstimateError> {
        let curve = end.combine(|greater| {
            let lengths = |cut_ends| {
                self.followed(greater)
                    .filter(move |item| item.cut_ends() == cut_ends)
                    .map(|item| item.length)
            };
            let complete: Vec<f64> = lengths(0).collect();
            let cut: Vec<f64> = lengths(1).collect();
            let restored = restore(&complete, &cut, steps, rng, &self.stop).ok()?;
            let atoms = complete.into_iter().chain(restored).map(|length| (length, 1.0));
            StepCdf::from_weighted(atoms.collect(), self.resolution)
        });
        self.stop.check()?;
        curve
    }
}

/// How far the line from `near` through `far` runs on in the window. `spans` is scratch space.
fn distance_onward<const D: usize>(
    window: &Window<D>,
    near: Point<D>,
    far: Point<D>,
    spans: &mut Vec<[f64; 2]>,
) -> f64 {
    let onward = (far - near).normalize() * window.bounds().diagonal();
    let Ok(ray) = Segment::new(far, far + onward) else { return 0.0 };
    window.clip(&ray, spans);
    spans.first().map_or(0.0, |[_, exit]| exit * ray.length())
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::lengths::fixtures::{SIDE, along_x};

    #[test]
    fn the_curves_match_their_definitions() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let spans = [(); 60].map(|()| {
            let from = rng.random_range(0.0..SIDE);
            [from, from + rng.random_range(0.1..6.0)]
        });
        let seen = along_x(&spans);
        let sample = LengthSample::new(&seen).unwrap();
        let reduced = sample.reduced_sample(ReferenceEnd::Min).unwrap();
        let product_limit = sample.kaplan_meier(ReferenceEnd::Min).unwrap();
        let count = |holds: &dyn Fn(f64, f64) -> bool| {
            spans.iter().filter(|[from, to]| holds(to - from, SIDE - from)).count() as f64
        };
        for t in [0.5, 1.5, 3.0, 4.5, 7.0] {
            let share =
                count(&|length, reach| length <= t && t <= reach) / count(&|_, reach| t <= reach);
            assert!((reduced.at(t) - share).abs() < 1e-12, "{t}");

            let ended = spans.iter().filter(|[from, to]| to - from <= t && *to < SIDE);
            let at_risk =
                ended.map(|[from, to]| count(&|length, reach| length.min(reach) >= to - from));
            let survival: f64 = at_risk.map(|at_risk| 1.0 - 1.0 / at_risk).product();
            assert!((product_limit.at(t) - (1.0 - survival)).abs() < 1e-12, "{t}");
        }
    }
}
