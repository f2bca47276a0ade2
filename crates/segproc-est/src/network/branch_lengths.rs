//! The lengths of a network's branches.
//!
//! A large map has millions of branches, so they are seen through the window a batch at a time, and
//! only their lengths are kept.

use segproc_geom::network::Branch;
use segproc_geom::{Fragment, GeomError, Observation, Stop, Window};

use super::Connectivity;
use crate::dependence::{Amounts, Tally, Trends};
use crate::lengths::{Item, LengthSample};
use crate::{Estimate, EstimateError, Level, parallel};

/// The branches' lengths, corrected for the window as the traces' are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BranchLengths {
    mean: Estimate,
    mean_beyond: Estimate,
    median: Option<f64>,
}

impl BranchLengths {
    /// The mean, with its interval for this map.
    pub fn mean(&self) -> Estimate {
        self.mean
    }

    /// The same with its interval for other ground like the map. As for the nodes, that is always widened.
    pub fn mean_beyond(&self) -> Estimate {
        self.mean_beyond
    }

    /// The NPMLE's median, if the data identify it. Past 100,000 branches it is from grouped lengths,
    /// and off by at most 0.002% in rank.
    pub fn median(&self) -> Option<f64> {
        self.median
    }
}

impl Connectivity<'_> {
    /// The estimates from the [branches](Self::branches), or from what an `inner` window shows of them.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::geom::{Observation, Stop, Trace};
    /// use segproc_est::network::Connectivity;
    ///
    /// let tee = vec![Trace::straight([0.0, 0.0], [4.0, 0.0])?, Trace::straight([1.0, 0.0], [1.0, 2.0])?];
    /// let seen = Observation::without_window(tee, 1e-6)?;
    /// let lengths = Connectivity::new(&seen).branch_lengths(None, Level::default(), Stop::never())?;
    /// assert_eq!((lengths.mean().value(), lengths.median()), (2.0, Some(2.0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails as [`LengthSample::mean`] does, or if a stop is requested.
    pub fn branch_lengths(
        &self,
        inner: Option<&Window<2>>,
        level: Level,
        stop: &Stop,
    ) -> Result<BranchLengths, EstimateError> {
        // The map's own tolerance cannot be refused. A stop leaves gaps, so each pass ends with a look at it.
        let seen = |branches: &[Branch]| {
            let seen = self.seen(if stop.is_requested() { &[] } else { branches }).ok()?;
            Some(inner.map(|inner| seen.within(inner)).unwrap_or(seen))
        };
        let branches = self.network.branches();
        let items_of = |_, part: &[Branch]| -> Option<Vec<Item>> {
            let item = |piece: &Fragment<2>| Item::part_of(part[piece.trace()].fragment(), piece);
            Some(seen(part)?.fragments().iter().map(item).collect())
        };
        let mut items = Vec::with_capacity(branches.len());
        parallel::gather(branches, items_of, |part| items.extend(part.into_iter().flatten()));
        stop.check()?;
        let sample = LengthSample::of_items(self.observation, items)?.with_stop(stop);
        let mean = sample.mean(level)?;

        let [_, cut_once, cut_twice] = sample.censored();
        // Of this the trends need only the window.
        let in_inner = inner.map(|inner| self.observation.select(|_| false).within(inner));
        let paths = branches.iter().map(Branch::path);
        let trends = Trends::for_paths(
            in_inner.as_ref().unwrap_or(self.observation),
            paths,
            cut_once + cut_twice,
        );
        let amounts =
            |piece: &Fragment<2>| Amounts { along: piece.length(), at_ends: -mean.value() / 2.0 };
        let tally_of = |_, part: &[Branch]| {
            Some(trends.tally(seen(part)?.fragments().iter().map(|piece| (piece, amounts(piece)))))
        };
        let mut tallies = Vec::new();
        parallel::gather(branches, tally_of, |tally| tallies.extend(tally));
        stop.check()?;
        let effect = tallies.into_iter().sum::<Tally>().design_effect();
        let mean_beyond = sample.mean(level.widened(effect.widening()))?;
        Ok(BranchLengths { mean, mean_beyond, median: sample.grouped_npmle()?.quantile(0.5) })
    }

    /// Some of the branches, through the map's window.
    pub(super) fn seen(&self, branches: &[Branch]) -> Result<Observation<2>, GeomError> {
        let paths = branches.iter().map(|branch| branch.path().clone()).collect();
        let tolerance = self.observation.tolerance();
        match self.observation.window() {
            Some(window) if self.observation.holds_whole_traces() => {
                Observation::whole_in(paths, window, tolerance)
            }
            Some(window) => Observation::with_tolerance(paths, window, tolerance),
            None => Observation::without_window(paths, tolerance),
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw};
    use segproc_sim::{Germs, Stationary, stream};

    use super::*;
    use crate::dependence::Homogeneity;
    use crate::lengths::{Exposure, Quantity};

    #[test]
    fn batches_give_what_all_the_branches_at_once_do() {
        let window = Window::aligned_box([0.0; 2], [1.0; 2]).unwrap();
        let lengths = LengthLaw::exponential(0.02).unwrap();
        let germs = Germs::poisson(22_000.0).unwrap();
        let process = Stationary::new(germs, lengths, DirectionLaw::isotropic(), &window).unwrap();
        let seen = Observation::exact(process.sample(&mut stream(1, 0)), &window);
        let connectivity = Connectivity::new(&seen);
        let inner = window.shrunk(0.01).unwrap();
        let level = Level::default();
        let found = connectivity.branch_lengths(Some(&inner), level, Stop::never()).unwrap();

        let branches = connectivity.branches().unwrap().within(&inner);
        assert!(branches.fragments().len() > 100_000, "the median must be from grouped lengths");
        let sample = LengthSample::new(&branches).unwrap();
        let effect = sample.beyond(Homogeneity::default()).design_effect(Quantity::Mean);
        let upper = |mean: Estimate| mean.upper().unwrap();
        let widened = sample.mean(level.widened(effect.widening())).unwrap();
        assert!((upper(found.mean()) / upper(sample.mean(level).unwrap()) - 1.0).abs() < 1e-9);
        assert!((upper(found.mean_beyond()) / upper(widened) - 1.0).abs() < 1e-9);
        let npmle = sample.likelihood(Exposure::Observed).unwrap().npmle().unwrap();
        assert!((npmle.cdf().at(found.median().unwrap()) - 0.5).abs() < 4e-5);
    }
}
