//! Estimators that follow each segment from one reference end. Taking only the segments whose
//! reference end is seen removes the length bias, and leaves plain right censoring.

use rand::{Rng, RngExt};
use segproc_geom::{Point, Segment, Window};

use super::sample::{Item, LengthSample};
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
    fn followed(&self, greater: bool) -> impl Iterator<Item = &Item<'a, D>> {
        self.items.iter().filter(move |item| match item.cut_ends {
            1 => !item.fragment.cut()[self.reference(item.fragment.path().ends(), greater)],
            cut_ends => cut_ends == 0,
        })
    }

    /// The Kaplan–Meier estimator `1 − Π(1 − #{δ = 0, y = s}/#{y ≥ s})` over the fragments whose
    /// reference end is seen (Pawlas and Zikmundová 2019). It stays below 1 if the longest is cut.
    pub fn kaplan_meier(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        end.combine(|greater| self.product_limit(self.followed(greater).collect()))
    }

    /// Kaplan–Meier on all fragments, as if they were survival times. It ignores the length bias
    /// and is much too long; it is here for comparison.
    pub fn kaplan_meier_plain(&self) -> Result<StepCdf, EstimateError> {
        self.product_limit(self.items.iter().collect()).ok_or(NO_REFERENCE_END)
    }

    fn product_limit(&self, items: Vec<&Item<D>>) -> Option<StepCdf> {
        let mut at_risk = items.len();
        let mut survival = 1.0;
        let steps = items.chunk_by(|a, b| a.length == b.length).map(|tie| {
            survival *=
                1.0 - tie.iter().filter(|item| item.cut_ends == 0).count() as f64 / at_risk as f64;
            at_risk -= tie.len();
            (tie[0].length, 1.0 - survival)
        });
        (!items.is_empty()).then(|| StepCdf::from_steps(steps, self.resolution))
    }

    /// The reduced-sample estimator `#{δ = 0, y ≤ t ≤ C}/#{C ≥ t}`, where `C` is the distance from
    /// the reference end along the fragment to the boundary (Pawlas and Zikmundová 2019, equation 2).
    /// It need not increase. Past the greatest `C` it keeps its last value.
    pub fn reduced_sample(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        let window = self.window()?;
        end.combine(|greater| self.border_curve(window, greater))
    }

    /// The running maximum of [`Self::reduced_sample`], taken for each end before averaging.
    pub fn reduced_sample_monotone(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        let window = self.window()?;
        end.combine(|greater| self.border_curve(window, greater).map(|curve| curve.running_max()))
    }

    fn border_curve(&self, window: &Window<D>, greater: bool) -> Option<StepCdf> {
        let mut spans = Vec::new();
        // Each event is (length, change in the numerator, change in the denominator).
        let mut events: Vec<(f64, i32, i32)> = Vec::new();
        for item in self.followed(greater) {
            let complete = item.cut_ends == 0;
            let mut reach = item.length;
            if complete {
                events.push((item.length, 1, 0));
                let ends = item.fragment.path().ends();
                let far = ends[1 - self.reference(ends, greater)];
                let onward = (far - ends[self.reference(ends, greater)]).normalize()
                    * window.bounds().diagonal();
                if let Ok(ray) = Segment::new(far, far + onward) {
                    window.clip(&ray, &mut spans);
                    reach += spans.first().map_or(0.0, |span| span[1] * ray.length());
                }
            }
            // A fragment still counts at t = C, and leaves just after.
            events.push((reach + 3.0 * self.resolution, -i32::from(complete), -1));
        }
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0;
        let mut kept = -events.iter().map(|event| event.2).sum::<i32>();
        let steps =
            events.chunk_by(|a, b| b.0 - a.0 <= self.resolution && a.2 == b.2).filter_map(|tie| {
                below += tie.iter().map(|event| event.1).sum::<i32>();
                kept += tie.iter().map(|event| event.2).sum::<i32>();
                (kept > 0).then(|| (tie[0].0, f64::from(below) / f64::from(kept)))
            });
        (!events.is_empty()).then(|| StepCdf::from_steps(steps, self.resolution))
    }

    /// Stochastic restoration (Chadœuf et al. 2000, as used by Pawlas and Zikmundová 2019). At each
    /// of `steps` steps, every cut fragment draws a length from the last step's that are at least
    /// its own. The result is [`Self::kaplan_meier`] plus noise.
    pub fn stochastic_restoration<R: Rng + ?Sized>(
        &self,
        end: ReferenceEnd,
        steps: usize,
        rng: &mut R,
    ) -> Result<StepCdf, EstimateError> {
        let curve = end.combine(|greater| {
            let lengths = |cut_ends| {
                self.followed(greater)
                    .filter(move |item| item.cut_ends == cut_ends)
                    .map(|item| item.length)
            };
            let (complete, cut): (Vec<f64>, Vec<f64>) =
                (lengths(0).collect(), lengths(1).collect());
            let first_long_enough: Vec<usize> =
                cut.iter().map(|y| complete.partition_point(|x| x < y)).collect();
            // One pool holds the complete lengths and then the restored ones.
            let mut pool = [&complete[..], &cut].concat();
            let mut restored = cut.clone();
            for _ in 0..steps {
                self.stop.check().ok()?;
                for ((slot, &visible), &first) in
                    restored.iter_mut().zip(&cut).zip(&first_long_enough)
                {
                    // Rejection ends, because a fragment's own last value is long enough.
                    *slot = loop {
                        let length =
                            pool[rng.random_range(first as u32..pool.len() as u32) as usize];
                        if length >= visible {
                            break length;
                        }
                    };
                }
                pool[complete.len()..].copy_from_slice(&restored);
            }
            StepCdf::from_weighted(
                pool.into_iter().map(|length| (length, 1.0)).collect(),
                self.resolution,
            )
        });
        self.stop.check()?;
        curve
    }
}
