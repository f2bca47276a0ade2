//! Roses, the mean direction, a test of isotropy, and sets.

mod estimates;
mod present;
mod sets;
mod weighted;
mod words;

use segproc_est::Level;
use serde::{Deserialize, Serialize};

pub use self::estimates::{DirectionEstimates, PlanView};
pub use self::sets::FoundSet;
pub use self::weighted::WeightedRose;
use self::weighted::Weights;
use crate::choice::{Auto, NumberOrAuto, Plain};
use crate::dataset::{View, with_view};
use crate::error::{Result, require};
use crate::evenness::{self, Evenness};
use crate::per_set::PerSet;
use crate::run::Job;
use crate::{Dataset, Error, Run, Warning, rim};

/// Options of [`directions()`]. Start from `default()` and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DirectionsOptions {
    /// The classes of azimuth from 0 to 180 degrees, from 2 to 720; 18 by default.
    pub bins: usize,
    /// Fits a mixture of this many sets.
    #[serde(with = "crate::choice")]
    pub sets: Option<SetCount>,
    /// The level of the interval.
    #[serde(with = "crate::choice")]
    pub level: Level,
    /// Gives the errors and the test of isotropy for other ground like this map, and not for the map
    /// itself. They differ only if it is [uneven](DirectionEstimates::homogeneity).
    pub beyond: bool,
    /// An attribute of the traces, for a further rose in which each counts by its value.
    pub weight: Option<String>,
}

impl Default for DirectionsOptions {
    fn default() -> Self {
        Self { bins: 18, sets: None, level: Level::default(), beyond: false, weight: None }
    }
}

/// The number of sets in a mixture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetCount {
    /// From 1 to 12.
    Given(usize),
    /// From 1 to 6: the peaks of the mixture that BIC chooses.
    Auto,
}

impl SetCount {
    fn given(self) -> Option<usize> {
        match self {
            Self::Given(count) => Some(count),
            Self::Auto => None,
        }
    }
}

impl Plain for SetCount {
    type Stored = NumberOrAuto<usize>;

    fn store(&self) -> Self::Stored {
        self.given().map_or(NumberOrAuto::Auto(Auto::Auto), NumberOrAuto::Number)
    }

    fn restore(stored: Self::Stored) -> Result<Self, String> {
        Ok(match stored {
            NumberOrAuto::Number(count) => Self::Given(count),
            NumberOrAuto::Auto(_) => Self::Auto,
        })
    }
}

/// Describes the directions, for the whole map and for each set.
///
/// ```
/// use segproc::geom::Trace;
/// use segproc::{Dataset, DirectionsOptions, Run, directions};
///
/// // Two traces that lie evenly about north-east.
/// let traces = vec![Trace::straight([0.0, 0.0], [3.0, 4.0])?, Trace::straight([5.0, 0.0], [9.0, 3.0])?];
/// let data = Dataset::from_traces(traces, None, None)?;
/// let result = directions(&data, &DirectionsOptions::default(), &Run::new())?;
/// let mean = result.pooled().orientation().principal_axis();
/// assert!((mean.azimuth() - 45.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if an option is out of range, or too few traces have a direction. A set that gives no
/// estimate brings only a warning.
pub fn directions(
    data: &Dataset,
    options: &DirectionsOptions,
    run: &Run,
) -> Result<Directions, Error> {
    require("bins", "from 2 to 720", (2..=720).contains(&options.bins))?;
    let sets = options.sets.and_then(SetCount::given);
    require("sets", "from 1 to 12, or auto", sets.is_none_or(|sets| (1..=12).contains(&sets)))?;
    run.perform(data.warnings(), |job| {
        job.warn_of_ignored(vec![evenness::conditional(options.beyond, data)]);
        let estimates = with_view!(data, view => estimate(data, view, options, job))?;
        estimates.warn_of_failures(job);
        Ok(Directions {
            data: data.clone(),
            options: options.clone(),
            estimates,
            warnings: job.warnings(),
        })
    })
}

fn estimate<const D: usize>(
    data: &Dataset,
    view: View<D>,
    options: &DirectionsOptions,
    job: &Job,
) -> Result<PerSet<DirectionEstimates>> {
    let weights =
        options.weight.as_ref().map(|name| Weights::new(data, view, name, job)).transpose()?;
    let advance = job.counter("estimating", 1 + data.set_names().len());
    let inner_window = rim::inner_window(view.observation());
    let estimates = PerSet::new(view, job, |observation, description| {
        let evenness = Evenness::new(&rim::without_rim(observation, inner_window.as_ref()), data);
        let estimates =
            DirectionEstimates::new(observation, description, evenness, options, job.stop());
        advance(1);
        let weighted = weights.as_ref().and_then(|it| WeightedRose::new(observation, it, options));
        Ok(estimates?.with_weighted(weighted))
    });
    estimates.map_err(|cause| data.refusal(cause))
}

/// The result of [`directions()`]. Its layer is `directions`, the classes of the rose.
#[derive(Clone, Debug)]
pub struct Directions {
    data: Dataset,
    options: DirectionsOptions,
    estimates: PerSet<DirectionEstimates>,
    warnings: Vec<Warning>,
}

impl Directions {
    /// The estimates for the whole map.
    pub fn pooled(&self) -> &DirectionEstimates {
        &self.estimates.pooled
    }

    /// Each set's name, with its estimates if it gives any.
    pub fn sets(&self) -> impl Iterator<Item = (&str, Option<&DirectionEstimates>)> {
        self.estimates.sets()
    }

    /// One set's estimates.
    pub fn set(&self, name: &str) -> Option<&DirectionEstimates> {
        self.estimates.set(name)
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Trace;

    use super::*;
    use crate::{Analysis, Fields};

    #[test]
    fn sets_that_coincide_from_above_are_found_and_named_in_space() {
        let fibre = |index: i32| {
            let wobble = f64::from(index / 2 - 5) / 100.0;
            let rise = if index % 2 == 0 { 1.0 } else { -1.0 };
            Trace::straight([0.0; 3], [1.0, wobble, rise]).unwrap()
        };
        let data = Dataset::from_traces((0..22).map(fibre).collect(), None, None).unwrap();
        let options = DirectionsOptions { sets: Some(SetCount::Auto), ..Default::default() };
        let result = directions(&data, &options, &Run::new()).unwrap();
        let sets = result.pooled().found_sets();
        assert_eq!(sets.len(), 2);
        assert!(sets.iter().all(|set| (set.direction.plunge() - 45.0).abs() < 1e-6));
        assert!(result.to_string().contains("trend 270.0°, plunge 45.0°"));
    }

    #[test]
    fn vertical_fibres_have_a_mean_and_a_report_but_no_plan_view() {
        let fibres = [0.0, 1.0].map(|x| Trace::straight([x, 0.0, 0.0], [x, 0.0, 1.0]).unwrap());
        let data = Dataset::from_traces(fibres.to_vec(), None, None).unwrap();
        let result = directions(&data, &DirectionsOptions::default(), &Run::new()).unwrap();
        assert!(result.pooled().plan_view().is_none());
        assert_eq!(result.pooled().orientation().principal_axis().vector(), [0.0, 0.0, 1.0]);
        assert!(result.report(&Fields, None).to_html().contains("vertical"));
    }
}
