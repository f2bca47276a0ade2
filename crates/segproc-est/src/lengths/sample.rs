use std::sync::OnceLock;

use segproc_geom::{Fragment, GeomError, LengthLaw, Observation, Stick, Stop, Window};

use super::item::Item;
use crate::{EstimateError, StepCdf};

/// An observation's fragments, sorted by length and ready for every length estimator.
///
/// Lengths within the window's resolution of the least of their run are tied, and take that value.
#[derive(Debug)]
pub struct LengthSample<'a, const D: usize> {
    pub(super) observation: &'a Observation<D>,
    pub(super) items: Vec<Item>,
    pub(super) min_length: f64,
    pub(super) resolution: f64,
    pub(super) stop: Stop,
    rooms: OnceLock<Vec<Room>>,
}

/// The size `A_c` and projection `κ_c` of the window eroded by a length `c`. Segments of length
/// `c + x` show at least `c` at the rate `A_c + κ_c·x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Room {
    pub(super) size: f64,
    pub(super) kappa: f64,
}

impl Room {
    /// With no window, every length is equally likely to be seen.
    pub(super) const UNBOUNDED: Self = Self { size: 1.0, kappa: 0.0 };

    /// `A·S(c) + κ·T(c)`: the fragments that reach `min_length`, for each unit of intensity.
    pub(super) fn rate(self, law: &LengthLaw, min_length: f64) -> f64 {
        let from_edge = if self.kappa > 0.0 { self.kappa * law.excess(min_length) } else { 0.0 };
        self.size * law.survival(min_length) + from_edge
    }

    pub(super) fn mean(weighted: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut total = 0.0;
        let mut size = 0.0;
        let mut kappa = 0.0;
        for (weight, room) in weighted {
            total += weight;
            size += weight * room.size;
            kappa += weight * room.kappa;
        }
        Self { size: size / total, kappa: kappa / total }
    }
}

impl From<segproc_geom::Erosion> for Room {
    fn from(erosion: segproc_geom::Erosion) -> Self {
        Self { size: erosion.size(), kappa: erosion.projection() }
    }
}

impl<'a, const D: usize> LengthSample<'a, D> {
    /// All the fragments of `observation`.
    ///
    /// ```
    #[doc = three_traces!()]
    /// assert_eq!(sample.censored(), [2, 1, 0]);
    /// assert_eq!(sample.visible_mean(), 3.0);
    /// assert_eq!(sample.above(2.5)?.censored(), [1, 1, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there are none.
    pub fn new(observation: &'a Observation<D>) -> Result<Self, EstimateError> {
        let items =
            observation.fragments().iter().enumerate().map(|(index, it)| Item::part_of(index, it));
        Self::of_items(observation, items.collect())
    }

    /// Where the items are only parts of their fragments, just the estimates that need no direction or
    /// place are right.
    pub(crate) fn of_items(
        observation: &'a Observation<D>,
        mut items: Vec<Item>,
    ) -> Result<Self, EstimateError> {
        let bounds = observation.bounds().filter(|_| !items.is_empty());
        let resolution =
            bounds.ok_or(EstimateError::TooFew("a trace inside the window"))?.resolution();
        // Positive floats are ordered as their bits.
        items.sort_unstable_by_key(|item| item.length.to_bits());
        // Measuring from the run's start, not from the last length, stops a dense sample from
        // chaining into one long tie.
        let mut run = f64::NEG_INFINITY;
        for item in &mut items {
            if item.length - run > resolution {
                run = item.length;
            }
            *item = item.tied_at(run);
        }
        Ok(Self {
            observation,
            items,
            min_length: 0.0,
            resolution,
            stop: Stop::never().clone(),
            rooms: OnceLock::new(),
        })
    }

    /// The same sample, whose long work ends early with [`EstimateError::Stopped`] once `stop` is
    /// requested. All that is made from it inherits this: samples [above](Self::above) a cut-off,
    /// the likelihood, its fits, and the NPMLE with its intervals.
    #[must_use]
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// The sample of a map on which fragments shorter than `min_length` were not drawn. Every
    /// estimate from it describes the segments that are at least that long.
    ///
    /// # Errors
    /// Fails if `min_length` is negative or not finite, or no fragment is that long.
    pub fn above(&self, min_length: f64) -> Result<Self, EstimateError> {
        let min_length =
            GeomError::non_negative("the minimum length", min_length)?.max(self.min_length);
        let first = self.items.partition_point(|item| item.length < min_length - self.resolution);
        let items: Vec<Item> = self.items[first..]
            .iter()
            .map(|item| item.tied_at(item.length.max(min_length)))
            .collect();
        if items.is_empty() {
            return Err(EstimateError::TooFew("a fragment as long as the minimum length"));
        }
        Ok(Self { items, min_length, stop: self.stop.clone(), rooms: OnceLock::new(), ..*self })
    }

    /// The items at the indices that `keep` accepts.
    pub(super) fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept = (0..self.items.len()).filter(|index| keep(*index));
        let items = kept.map(|index| self.items[index]).collect();
        Self { items, stop: self.stop.clone(), rooms: OnceLock::new(), ..*self }
    }

    /// The cut-off; 0 if there is none.
    pub fn min_length(&self) -> f64 {
        self.min_length
    }

    /// The numbers of fragments with 0, 1 and 2 cut ends.
    pub fn censored(&self) -> [usize; 3] {
        let mut counts = [0; 3];
        self.items.iter().for_each(|item| counts[item.cut_ends()] += 1);
        counts
    }

    /// The distribution of the visible lengths. As an estimate of the true one it is too short.
    pub fn visible(&self) -> StepCdf {
        let total = self.items.len() as f64;
        let steps = self
            .items
            .iter()
            .enumerate()
            .map(|(rank, item)| (item.length, (rank + 1) as f64 / total));
        StepCdf::from_steps(steps, self.resolution)
    }

    /// The mean of the visible lengths. As an estimate of the true one it is too short.
    pub fn visible_mean(&self) -> f64 {
        self.items.iter().map(|item| item.untied_length()).sum::<f64>() / self.items.len() as f64
    }

    pub(super) fn fragment(&self, item: &Item) -> &'a Fragment<D> {
        &self.observation.fragments()[item.fragment()]
    }

    pub(super) fn window(&self) -> Result<&'a Window<D>, EstimateError> {
        self.observation.window().ok_or(EstimateError::NoWindow)
    }

    /// `y − c`. Sums use the lengths before tying, which would only shorten them.
    pub(super) fn excess(&self, item: &Item) -> f64 {
        (item.untied_length() - self.min_length).max(0.0)
    }

    /// For each item, the room that the cut-off length has in its direction.
    pub(super) fn rooms(&self) -> Result<&[Room], EstimateError> {
        let window = self.window()?;
        let rooms = self.rooms.get().unwrap_or_else(|| {
            // Not under the cell's lock: while it waits for the other threads, this one may take up
            // work that needs the rooms.
            let rooms = self.rooms_for(window, self.min_length);
            self.rooms.get_or_init(|| rooms)
        });
        if rooms.iter().all(|room| room.size > 0.0) {
            Ok(rooms)
        } else {
            Err(EstimateError::NoRoom(self.min_length))
        }
    }

    /// A loop has no direction, and a bent trace may fit where a straight one would not; both take
    /// the mean over directions.
    pub(super) fn rooms_for(&self, window: &Window<D>, length: f64) -> Vec<Room> {
        if self.observation.holds_whole_traces() {
            return vec![Room { size: window.size(), kappa: 0.0 }; self.items.len()];
        }
        let axes = || self.items.iter().map(|item| self.fragment(item).axis());
        let mean = OnceLock::new();
        let or_mean = |room: Option<Room>| {
            room.filter(|room| room.size > 0.0)
                .unwrap_or_else(|| *mean.get_or_init(|| window.mean_erosion(length).into()))
        };
        if length == 0.0 {
            let uneroded = |axis| Room { size: window.size(), kappa: window.projection(axis) };
            let of_part = |_, items: &[Item]| -> Vec<Room> {
                // In a loop of their own, the reads that miss the cache overlap.
                let axes: Vec<_> = items.iter().map(|item| self.fragment(item).axis()).collect();
                axes.into_iter().map(|axis| or_mean(axis.map(uneroded))).collect()
            };
            let mut rooms = Vec::with_capacity(self.items.len());
            crate::parallel::gather(&self.items, of_part, |part| rooms.extend(part));
            return rooms;
        }
        let sticks: Vec<Stick<D>> = axes().flatten().map(|axis| Stick::new(length, axis)).collect();
        let mut erosions = window.erosions(&sticks).into_iter();
        axes().map(|axis| or_mean(axis.and_then(|_| erosions.next()).map(Room::from))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::fixtures::uncut;

    #[test]
    fn near_ties_are_joined_but_do_not_chain() {
        let resolution = LengthSample::new(&uncut([1.0])).unwrap().resolution;
        let seen = uncut([0.0, 0.6, 1.2].map(|steps| 1.0 + steps * resolution));
        let visible = LengthSample::new(&seen).unwrap().visible();
        assert_eq!(visible.jumps(), [1.0, 1.0 + 1.2 * resolution]);
    }
}
