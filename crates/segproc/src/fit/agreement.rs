//! Whether a fitted model's own simulations look like the data.

use segproc_geom::{Fragment, Observation, Segment, Trace, Window};
use segproc_sim::{parallel, stream};

use crate::Model;
use crate::error::Result;
use crate::model::memory;
use crate::model::process::Sampling;
use crate::run::Job;

/// Simulations within this share of the data match them.
const TOLERANCE: f64 = 0.1;

/// A miss must also pass this many standard errors, so that chance all but never gives one.
const STANDARD_ERRORS: f64 = 4.0;

/// About this many segments are simulated, which give their total length to 1.5% or so.
const SEGMENTS: usize = 10_000;

/// The steps or draws of all patterns together: a few seconds of one processor.
const USUAL_WORK: f64 = 2e7;

/// A single pattern may take more, up to about ten seconds.
const MOST_WORK: f64 = 5e7;

/// A fitted model's simulations beside its data. Lengths are those visible on a map, or else whole.
///
/// ```
/// use segproc::geom::Window;
/// use segproc::{FitOptions, Kind, Model, Run, SimulateOptions, fit, simulate};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let truth = Model::poisson(200.0).with_lengths(["exponential:0.1".parse()?]).with_window(window);
/// let run = Run::new().seed(1);
/// let map = simulate(&truth, &SimulateOptions::default(), &run)?.dataset(0)?;
///
/// let agreement = fit(&map, Kind::Directional, &FitOptions::default(), &run)?.agreement().unwrap();
/// assert!(agreement.matches());
/// assert!((agreement.length_ratio() - 1.0).abs() < 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Agreement {
    simulations: usize,
    data: Sums,
    simulated: Sums,
}

/// Sums over some lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Sums {
    count: f64,
    length: f64,
    squares: f64,
}

impl Sums {
    fn of(lengths: impl Iterator<Item = f64>) -> Self {
        let one = |length: f64| Self { count: 1.0, length, squares: length * length };
        lengths.map(one).fold(Self::default(), Self::plus)
    }

    fn plus(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            length: self.length + other.length,
            squares: self.squares + other.squares,
        }
    }

    fn mean(self) -> f64 {
        self.length / self.count.max(1.0)
    }
}

/// How data are compared with simulations.
pub(super) struct Comparison<'a> {
    pub(super) observation: &'a Observation<2>,
    pub(super) window: &'a Window<2>,
    pub(super) is_on_map: bool,
}

impl Comparison<'_> {
    /// `None` if the model cannot be simulated, or would take too long.
    pub(super) fn measure(&self, model: &Model, job: &Job) -> Result<Option<Agreement>> {
        let Ok(process) = model.planar(self.window, Sampling::default()) else { return Ok(None) };
        if process.work() > MOST_WORK || memory::admit(process.load()).is_err() {
            return Ok(None);
        }
        let data = self.of_data();
        let wanted = SEGMENTS.div_ceil(data.count as usize);
        let patterns = wanted.min((USUAL_WORK / process.work()) as usize).max(1);

        let advance = job.counter("comparing", patterns);
        let seed = rand::Rng::next_u64(&mut job.rng());
        let draw = |index: usize| -> Result<Sums> {
            let segments = process.draw(&mut stream(seed, index as u64), job.stop())?;
            advance(1);
            self.of_pattern(segments)
        };
        let mut simulated = Sums::default();
        for sums in memory::within(process.load(), || parallel::map_indices(patterns, draw)) {
            simulated = simulated.plus(sums?);
        }
        Ok(Some(Agreement { simulations: patterns, data, simulated }))
    }

    fn of_data(&self) -> Sums {
        if self.is_on_map {
            return Sums::of(self.observation.fragments().iter().map(Fragment::length));
        }
        let chords = self.observation.traces().iter().filter_map(Trace::chord);
        Sums::of(chords.map(|chord| chord.length()))
    }

    fn of_pattern(&self, segments: Vec<Segment<2>>) -> Result<Sums> {
        if !self.is_on_map {
            return Ok(Sums::of(segments.iter().map(Segment::length)));
        }
        let traces = segments.into_iter().map(Trace::from).collect();
        let seen = Observation::with_tolerance(traces, self.window, self.observation.tolerance())?;
        Ok(Sums::of(seen.fragments().iter().map(Fragment::length)))
    }
}

impl Agreement {
    /// The number of patterns simulated.
    pub fn simulations(&self) -> usize {
        self.simulations
    }

    /// Their length per area over that of the data.
    pub fn length_ratio(&self) -> f64 {
        self.simulated.length / self.simulations as f64 / self.data.length
    }

    /// Their mean length over that of the data.
    pub fn mean_length_ratio(&self) -> f64 {
        self.simulated.mean() / self.data.mean()
    }

    /// Whether both ratios are within 10% of 1, or else within the simulations' own noise.
    pub fn matches(&self) -> bool {
        // The relative error of a Poisson total. That of the mean is less, and repulsion lessens both.
        let error = (self.data.squares / self.simulations as f64).sqrt() / self.data.length;
        let allowed = TOLERANCE.max(STANDARD_ERRORS * error);
        let ratios = [self.length_ratio(), self.mean_length_ratio()];
        ratios.iter().all(|ratio| (ratio - 1.0).abs() <= allowed)
    }

    /// Follows "simulations".
    pub(super) fn words(&self) -> String {
        format!(
            "have {:.0}% of the data's length per area and {:.0}% of their mean length",
            100.0 * self.length_ratio(),
            100.0 * self.mean_length_ratio()
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{pattern_of, square};
    use crate::{Analysis, Dataset, Fit, FitOptions, Kind, Run, WarningKind, fit};

    fn fitted(data: &Dataset) -> Fit {
        fit(data, Kind::Directional, &FitOptions::default(), &Run::new()).unwrap()
    }

    fn assert_within_a_tenth(fit: &Fit) {
        let agreement = fit.agreement().unwrap();
        for ratio in [agreement.length_ratio(), agreement.mean_length_ratio()] {
            assert!((ratio - 1.0).abs() < 0.1, "{agreement:?}");
        }
    }

    #[test]
    fn a_map_that_cuts_all_its_long_traces_is_matched() {
        let strip = Window::aligned_box([0.0, 0.0], [20.0, 1.0]).unwrap();
        let model = Model::poisson(15.0)
            .with_lengths(["exponential:0.6".parse().unwrap()])
            .with_directions(["vonmises:90,5".parse().unwrap()]);
        assert_within_a_tenth(&fitted(&pattern_of(&model.with_window(strip))));
    }

    #[test]
    fn traces_that_stay_inside_give_a_model_that_keeps_them_inside() {
        let model = Model::directional(300.0, -0.3).with_parameter("overhang", 0.0);
        let model = model.with_lengths(["uniform:0.1,0.4".parse().unwrap()]).with_window(square());
        let result = fitted(&pattern_of(&model));
        assert_eq!(result.model().unwrap().parameter("overhang"), Some(0.0));
        assert_within_a_tenth(&result);
        for (name, truth) in [("tau", 300.0), ("a", -0.3)] {
            let estimate = result.parameter(name).unwrap();
            assert!((estimate.value() - truth).abs() < 4.5 * estimate.standard_error().unwrap());
        }
    }

    #[test]
    fn a_fit_whose_simulations_miss_the_data_says_so() {
        let model = Model::disc(0.02, 0.0).with_lengths(["uniform:0.5,1.5".parse().unwrap()]);
        let data = pattern_of(&model.with_window(Window::disc([0.0, 0.0], 50.0).unwrap()));
        let with = |length_bandwidth| {
            let options = FitOptions { length_bandwidth, ..FitOptions::default() };
            fit(&data, Kind::Disc, &options, &Run::new()).unwrap()
        };
        assert_within_a_tenth(&with(None));
        assert_eq!(with(None).warnings(), []);
        let oversmoothed = with(Some(0.02));
        assert_eq!(oversmoothed.warnings()[0].kind(), WarningKind::PoorFit);
        assert_eq!(oversmoothed.warnings()[0].options(), ["length_bandwidth"]);
    }
}
