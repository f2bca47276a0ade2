//! What goes wrong in a window that is far thinner in some directions than in others.

use segproc_geom::{Fragment, Stick};

use super::closed_forms::true_ends;
use super::sample::LengthSample;
use super::{Exposure, Npmle};
use crate::{EstimateError, Level};

/// A direction in which the cut-off fits into less of the window than this is as good as unseen.
const LEAST_ROOM: f64 = 0.02;

/// Fewer hidden fragments than this, or than this share of those kept, change little.
const FEWEST_HIDDEN: usize = 5;
const LEAST_HIDDEN_SHARE: f64 = 0.02;

/// Enough groups of directions to follow a trend, and few enough for each to give a curve.
const GROUPS: usize = 3;

/// The standard errors by which length must depend on direction before the curves are compared.
const SURE: f64 = 3.0;

/// On a huge map a smaller gap is beyond the band, and still of no consequence.
const LEAST_GAP: f64 = 0.01;

/// Traces that run across the window where it is narrower than the cut-off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HiddenTraces {
    fragments: usize,
    width: f64,
}

impl HiddenTraces {
    /// How many fragments are cut at both ends, in directions with no room for the cut-off.
    pub fn fragments(&self) -> usize {
        self.fragments
    }

    /// Their median length, which is about the window's width.
    pub fn width(&self) -> f64 {
        self.width
    }
}

/// Where one curve for all directions is furthest from the mixture of each direction's own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectionBias {
    length: f64,
    pooled: f64,
    by_direction: f64,
}

impl DirectionBias {
    /// The length `t`.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// `F(t)` by the NPMLE of all the fragments.
    pub fn pooled(&self) -> f64 {
        self.pooled
    }

    /// `F(t)` by the NPMLEs of three groups of directions, mixed by their intensities. Where they
    /// allow a range, it is the value nearest to [`DirectionBias::pooled`].
    pub fn by_direction(&self) -> f64 {
        self.by_direction
    }

    fn gap(&self) -> f64 {
        (self.pooled - self.by_direction).abs()
    }
}

/// The curve of one group of directions.
struct Group {
    npmle: Npmle,
    intensity: f64,
}

impl Group {
    /// The least and the most that its `F(t)` can be. The last step stands for "this long or longer".
    fn share_between(&self, t: f64) -> [f64; 2] {
        let cdf = self.npmle.cdf();
        match cdf.jumps() {
            [.., before, last] if t >= *last => [cdf.at(*before), 1.0],
            [only] if t >= *only => [0.0, 1.0],
            _ => [cdf.at(t); 2],
        }
    }
}

impl<const D: usize> LengthSample<'_, D> {
    /// The traces that the cut-off hides, if they matter. No fragment in their directions can be as
    /// long as the cut-off, so every estimate leaves them out, however long they are.
    ///
    /// ```
    /// use segproc_est::geom::{Observation, Trace, Window};
    /// use segproc_est::lengths::LengthSample;
    ///
    /// // Ten traces across a strip of width 1, and one along it.
    /// let across = (1..=10).map(f64::from).map(|x| Trace::straight([x, -2.0], [x, 3.0]).unwrap());
    /// let along = Trace::straight([12.0, 0.5], [16.0, 0.5])?;
    /// let seen = Observation::exact(across.chain([along]), &Window::aligned_box([0.0, 0.0], [20.0, 1.0])?);
    /// let hidden = LengthSample::new(&seen)?.above(2.0)?.hidden_traces().unwrap();
    /// assert_eq!(hidden.fragments(), 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn hidden_traces(&self) -> Option<HiddenTraces> {
        let window = self.observation.window()?;
        let crosses = |it: &&Fragment<D>| it.cut_ends() == 2 && it.length() < self.min_length;
        let crossing = self.observation.fragments().iter().filter(crosses);
        let (lengths, sticks): (Vec<f64>, Vec<Stick<D>>) = crossing
            .filter_map(|it| Some((it.length(), Stick::new(self.min_length, it.axis()?))))
            .unzip();
        let rooms = window.erosions(&sticks).into_iter().map(|room| room.size() / window.size());
        let hidden = lengths.into_iter().zip(rooms).filter(|(_, room)| *room < LEAST_ROOM);
        let mut hidden: Vec<f64> = hidden.map(|(length, _)| length).collect();
        let least = FEWEST_HIDDEN.max((LEAST_HIDDEN_SHARE * self.items.len() as f64) as usize);
        if hidden.len() < least {
            return None;
        }
        hidden.sort_by(f64::total_cmp);
        Some(HiddenTraces { fragments: hidden.len(), width: hidden[hidden.len() / 2] })
    }

    /// The bias of the curve, if it is beyond the curve's standard error.
    ///
    /// Every curve and law here takes one exposure `κ` for all lengths. That fails where length depends
    /// on direction and the window catches some directions far more often. The mean is not affected.
    ///
    /// # Errors
    /// Fails if there is no window, as [`super::LengthLikelihood::npmle`] does, or on a stop.
    pub fn direction_bias(&self, level: Level) -> Result<Option<DirectionBias>, EstimateError> {
        let rates: Vec<f64> = self.rooms()?.iter().map(|room| room.kappa / room.size).collect();
        if !self.length_depends_on(&rates) {
            return Ok(None);
        }
        let groups = self.groups(&rates, level)?;
        let total: f64 = groups.iter().map(|group| group.intensity).sum();
        let pooled = self.likelihood(Exposure::Observed)?.npmle()?;
        let compare = |(length, pooled): (f64, f64)| {
            let [least, most] = [0, 1].map(|end| {
                let share = |group: &Group| group.intensity * group.share_between(length)[end];
                groups.iter().map(share).sum::<f64>() / total
            });
            DirectionBias { length, pooled, by_direction: pooled.max(least).min(most) }
        };
        let limit = pooled.identified_below();
        let identified = pooled.cdf().steps().take_while(|(length, _)| *length < limit);
        let worst = identified.map(compare).max_by(|a, b| a.gap().total_cmp(&b.gap()));

        // The curve's standard error at the median, if no trace were cut. A bias of that size takes
        // a 95% band down to 83%.
        let error = (0.5 / self.totals().true_ends).sqrt();
        Ok(worst.filter(|worst| worst.gap() > error.max(LEAST_GAP)))
    }

    /// Whether the rate of cutting, averaged by length, differs from its average by count: surely, and
    /// by enough that the curve could show it. The two agree if length is independent of direction.
    fn length_depends_on(&self, rates: &[f64]) -> bool {
        let totals = self.totals();
        let rated = || rates.iter().zip(&self.items);
        let by_length =
            rated().map(|(rate, item)| rate * self.excess(item)).sum::<f64>() / totals.excess;
        let by_count =
            rated().map(|(rate, item)| rate * true_ends(item)).sum::<f64>() / totals.true_ends;
        let influences = rated().map(|(rate, item)| {
            (rate - by_length) * self.excess(item) / totals.excess
                - (rate - by_count) * true_ends(item) / totals.true_ends
        });
        let error = influences.map(|influence| influence * influence).sum::<f64>().sqrt();
        let difference = (by_length - by_count).abs();
        // The share by which a typical trace's exposure is wrong, which bounds the curve's bias.
        let misfit = difference * totals.mean_excess() / (1.0 + by_length * totals.mean_excess());
        difference > SURE * error && misfit > LEAST_GAP
    }

    /// The fragments in groups of equal numbers of true ends, by their rate of cutting.
    fn groups(&self, rates: &[f64], level: Level) -> Result<Vec<Group>, EstimateError> {
        let each_end = rates.iter().zip(&self.items);
        let mut ends: Vec<f64> = each_end
            .flat_map(|(rate, item)| std::iter::repeat_n(*rate, 2 - item.cut_ends()))
            .collect();
        ends.sort_by(f64::total_cmp);
        let edges: Vec<f64> = (1..GROUPS).map(|group| ends[group * ends.len() / GROUPS]).collect();
        let mut groups = Vec::new();
        for group in 0..GROUPS {
            let sample =
                self.subset(|index| edges.partition_point(|edge| *edge <= rates[index]) == group);
            // Ties can leave a group with no end.
            if sample.totals().true_ends > 0.0 {
                let npmle = sample.likelihood(Exposure::Observed)?.npmle()?;
                groups.push(Group { npmle, intensity: sample.count_intensity(level)?.value() });
            }
        }
        Ok(groups)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use segproc_geom::{Observation, Segment};
    use segproc_sim::{Germs, Stationary, replicate};

    use super::*;
    use crate::lengths::fixtures::strip;

    /// Equally many traces along a strip and across it, with these laws of length.
    fn two_sets(along: &str, across: &str, rng: &mut ChaCha8Rng) -> Observation<2> {
        let window = strip(100.0, 1.0);
        let mut set = |lengths: &str, directions: &str| -> Vec<Segment<2>> {
            let directions =
                directions.parse::<segproc_geom::DirectionSpec>().unwrap().law().unwrap();
            let germs = Germs::poisson(8.0).unwrap();
            Stationary::new(germs, lengths.parse().unwrap(), directions, &window)
                .unwrap()
                .sample(rng)
        };
        Observation::exact(
            [set(along, "vonmises:0,100"), set(across, "vonmises:90,100")].concat(),
            &window,
        )
    }

    #[test]
    fn the_bias_is_found_only_where_length_depends_on_direction() {
        let biases = |along, across| {
            replicate(1, 20, |rng| {
                let seen = two_sets(along, across, rng);
                LengthSample::new(&seen).unwrap().direction_bias(Level::default()).unwrap()
            })
        };
        assert_eq!(biases("gamma:4,0.25", "gamma:4,0.25").iter().flatten().count(), 0);
        let truth: segproc_geom::LengthLaw = "gamma:4,1; gamma:4,0.125".parse().unwrap();
        for bias in biases("gamma:4,1", "gamma:4,0.125") {
            let bias = bias.unwrap();
            let miss = |share: f64| (share - truth.cdf(bias.length())).abs();
            assert!(miss(bias.by_direction()) < miss(bias.pooled()), "{bias:?}");
        }
    }

    #[test]
    fn a_cut_off_wider_than_the_strip_hides_the_traces_across_it() {
        let seen = two_sets("exponential:1", "exponential:3", &mut segproc_sim::stream(1, 0));
        let sample = LengthSample::new(&seen).unwrap();
        assert_eq!(sample.above(0.7).unwrap().hidden_traces(), None);
        let hidden = sample.above(1.3).unwrap().hidden_traces().unwrap();
        assert!((hidden.width() - 1.0).abs() < 0.01 && hidden.fragments() > 1000);
    }
}
