//! Each sampled segment weighted by the inverse of its chance of being sampled
//! (Pawlas and Zikmundová 2019).

use segproc_geom::{Axis, Stick, Trace};

use super::{LengthSample, ReferenceEnd};
use crate::{EstimateError, StepCdf};

/// A trace's chord stands for it in erosions and dilations.
fn stick<const D: usize>(trace: &Trace<D>) -> Stick<D> {
    trace.chord().map_or(Stick::new(0.0, Axis::coordinate_axes()[0]), |chord| {
        Stick::new(chord.length(), chord.axis())
    })
}

impl<'a, const D: usize> LengthSample<'a, D> {
    /// Minus sampling: the uncut fragments, weighted by `1/A_y(u)`. It estimates the law of the
    /// segments that fit in the window.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let [short, long] = [1.0 / 80.0, 1.0 / 60.0];
    /// assert!((sample.minus_sampling()?.at(2.0) - short / (short + long)).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window or no uncut fragment, or one of those has no room to move.
    pub fn minus_sampling(&self) -> Result<StepCdf, EstimateError> {
        let complete = || self.items.iter().filter(|item| item.cut_ends() == 0);
        let sticks: Vec<Stick<D>> =
            complete().map(|item| stick(self.fragment(item).path())).collect();
        let mut atoms = Vec::with_capacity(sticks.len());
        for (item, erosion) in complete().zip(self.window()?.erosions(&sticks)) {
            if erosion.size() <= 0.0 {
                return Err(EstimateError::NoRoom(item.length));
            }
            atoms.push((item.length, erosion.size().recip()));
        }
        StepCdf::from_weighted(atoms, self.resolution)
            .ok_or(EstimateError::TooFew("a trace with neither end cut"))
    }

    /// Unbiased sampling: the whole lengths of the segments whose reference end is in the window.
    ///
    /// ```
    #[doc = three_traces!()]
    /// assert_eq!(sample.unbiased_sampling(ReferenceEnd::Min)?.jumps(), [2.0, 4.0, 5.0]);
    /// assert_eq!(sample.unbiased_sampling(ReferenceEnd::Max)?.jumps(), [2.0, 4.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, no trace is sampled, or the traces were evidently clipped.
    pub fn unbiased_sampling(&self, end: ReferenceEnd) -> Result<StepCdf, EstimateError> {
        let window = self.window()?;
        let traces = self.whole_traces()?;
        end.combine(|greater| {
            let sampled = traces.iter().filter(|trace| {
                window.contains(trace.ends()[self.reference(trace.ends(), greater)])
            });
            StepCdf::from_weighted(
                sampled.map(|trace| (trace.length(), 1.0)).collect(),
                self.resolution,
            )
        })
    }

    /// Plus sampling: the whole length of each segment that meets the window, weighted by the
    /// inverse size of the window swept along it.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let total = 1.0 / 120.0 + 1.0 / 140.0 + 1.0 / 150.0;
    /// assert!((sample.plus_sampling()?.at(2.0) - 1.0 / 120.0 / total).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, no trace is sampled, or the traces were evidently clipped.
    pub fn plus_sampling(&self) -> Result<StepCdf, EstimateError> {
        let traces = self.whole_traces()?;
        let swept =
            self.window()?.dilations(&traces.iter().map(|trace| stick(trace)).collect::<Vec<_>>());
        let atoms =
            traces.iter().zip(swept).map(|(trace, size)| (trace.length(), size.recip())).collect();
        StepCdf::from_weighted(atoms, self.resolution)
            .ok_or(EstimateError::TooFew("a trace that meets the window"))
    }

    /// Each trace that meets the window and is as long as the cut-off, once.
    fn whole_traces(&self) -> Result<Vec<&'a Trace<D>>, EstimateError> {
        let window = self.window()?;
        let tolerance = self.observation.tolerance();
        let traces: Vec<&Trace<D>> =
            (self.observation.fragments().chunk_by(|a, b| a.trace() == b.trace()))
                .map(|fragments| &self.observation.traces()[fragments[0].trace()])
                .filter(|trace| trace.length() >= self.min_length - self.resolution)
                .collect();
        if self.observation.holds_whole_traces() {
            return Err(EstimateError::Unsuitable(
                "a window drawn round the traces did not sample them, so there is nothing to weigh; \
                 give the real outline, or use the default estimator",
            ));
        }
        let mut on_boundary = 0;
        let mut outside = 0;
        for end in traces.iter().flat_map(|trace| trace.ends()) {
            if window.boundary_distance(end, tolerance).is_some() {
                on_boundary += 1;
            } else if !window.contains(end) {
                outside += 1;
            }
        }
        // Evenly scattered ends fall in a band of one tolerance on each side of the boundary. The
        // margin above that is a tuning choice, with the numbers of `ShortEnds::is_suspicious`.
        let ends = 2.0 * traces.len() as f64;
        let by_chance = ends * 2.0 * tolerance * window.boundary() / window.size();
        if on_boundary > outside || on_boundary as f64 >= 5.0 + 3.0 * by_chance {
            return Err(EstimateError::Clipped { ends: on_boundary });
        }
        Ok(traces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::fixtures::{SIDE, along_x};

    #[test]
    fn traces_that_stop_on_the_boundary_are_not_taken_for_whole_ones() {
        let seen = along_x(&[[1.0, 3.0], [7.0, SIDE]]);
        let sample = LengthSample::new(&seen).unwrap();
        let refusal = Err(EstimateError::Clipped { ends: 1 });
        assert_eq!(sample.plus_sampling(), refusal);
        assert_eq!(sample.unbiased_sampling(ReferenceEnd::Both), refusal);
    }
}
