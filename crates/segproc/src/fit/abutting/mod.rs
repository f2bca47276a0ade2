//! The model in which traces abut, fitted to a map.

mod pictures;
mod present;
mod rows;

use std::sync::Arc;

use segproc_est::abutting::{
    AbuttingFit as Estimates, Comparison, FitOptions as EstimatorOptions, Limit, Measure,
};
use segproc_est::network::Connectivity;
use segproc_geom::Fragment;

use super::{FitOptions, window};
use crate::error::Result;
use crate::message::Message;
use crate::model::copied::CopiedTraces;
use crate::model::memory;
use crate::run::Job;
use crate::show::{listed, percent};
use crate::{Dataset, Error, Kind, Level, Model, Run, Warning, WarningKind, network, rim};

/// With this share of abutting ends beyond chance, a model that has none is plainly less connected
/// than the map. Published outcrops have 20% and more.
const MANY_ABUTTING: f64 = 0.1;

/// Fewer abutments than this may be slips, or chance.
const FEWEST_ABUTMENTS: f64 = 10.0;

/// Fits [`Kind::Abutting`], and compares the map with its simulations. Of the options it reads
/// `min_length` and `level`. Simulated traces carry the data's sets.
///
/// ```
/// use segproc::est::abutting::Measure;
/// use segproc::geom::{Trace, Window};
/// use segproc::{Dataset, FitOptions, Run, SimulateOptions, fit_abutting, simulate};
///
/// // Ladders: rungs that stop on a rail at both ends.
/// let mut traces = Vec::new();
/// for [x, y] in [[1.0, 1.0], [2.0, 4.0], [4.0, 7.0], [5.0, 2.5]] {
///     traces.extend([y, y + 1.0].map(|y| Trace::straight([x, y], [x + 4.0, y]).unwrap()));
///     traces.extend([0.5, 1.5, 2.5, 3.5].map(|at| Trace::straight([x + at, y], [x + at, y + 1.0]).unwrap()));
/// }
/// let window = Window::aligned_box([0.0, 0.0], [10.0, 10.0])?;
/// let data = Dataset::from_traces(traces, Some(&window), None)?;
///
/// let fit = fit_abutting(&data, &FitOptions::default(), &Run::new())?;
/// assert_eq!(fit.comparison().map().get(Measure::AbuttingShare), Some(2.0 / 3.0));
///
/// let more_rock = fit.model().clone().with_window(Window::aligned_box([0.0, 0.0], [50.0, 50.0])?);
/// assert!(simulate(&more_rock, &SimulateOptions::default(), &Run::new().seed(1))?.counts()[0] > 500);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if the traces are 3D, have no window, or under 20 of them have an end inside it.
pub fn fit_abutting(data: &Dataset, options: &FitOptions, run: &Run) -> Result<AbuttingFit, Error> {
    options.check(&Model::new(Kind::Abutting))?;
    run.perform(data.warnings(), |job| {
        job.warn_of_ignored(options.conditionals_of_abutting());
        let view = data.planar()?;
        let observation = view.observation();
        let window = window::suitable(data, Kind::Abutting)?;
        network::check_width(data, observation, job)?;
        network::require_room_for_crossings(data, observation)?;
        let inner_window = rim::required_inner_window(data, observation)?;

        // A dataset has at most 1000 sets.
        let set_of = |fragment: &Fragment<2>| view.set_of(fragment).map(|set| set as u16);
        let mut settings = EstimatorOptions::default();
        settings.min_length = options.min_length.unwrap_or(0.0);
        settings.level = options.level;
        settings.set_of = &set_of;
        settings.inner_window = inner_window.as_ref();
        settings.stop = job.stop();

        let load = network::LOAD_OF_FRAGMENT * observation.fragments().len() as f64;
        let (estimates, comparison) = memory::within(load, || {
            let rng = &mut job.rng();
            job.stage("fitting");
            let estimates = Estimates::new(observation, &settings, rng)?;
            let progress = job.progress("comparing");
            let mut watched = settings;
            watched.progress = &progress;
            let comparison = estimates.compare(&watched, rng)?;
            Ok((estimates, comparison))
        })
        .map_err(|cause| data.refusal(cause))?;
        warn_of_limit(&estimates, job);
        warn_of_misfit(&comparison, job);

        let traces = CopiedTraces {
            marks: Arc::new(estimates.model().marks().clone()),
            set_names: data.set_names().to_vec(),
        };
        let model = Model::abutting(estimates.intensity().value(), estimates.a().value(), traces);
        Ok(AbuttingFit {
            data: data.clone(),
            level: options.level,
            model: model.in_frame(window.clone().into(), data.frame().clone()),
            example: pictures::Simulated::new(&estimates, &mut job.rng(), job.stop())?,
            estimates,
            comparison,
            warnings: job.warnings(),
        })
    })
}

fn warn_of_limit(estimates: &Estimates, job: &Job) {
    let message = match estimates.limit() {
        Some(Limit::TooFewCrossings) => Message::new(
            "the map has more crossings than the model can give, so a was held at 0; if its traces \
             cluster, fit an even part with ",
        )
        .option("window"),
        Some(_) => Message::new(
            "the map has fewer crossings than the model can give, so a was held at -8; if traces were \
             drawn to end wherever they cross, join them with ",
        )
        .analysis("clean"),
        None => return,
    };
    job.warn(WarningKind::HeldAtLimit, message);
}

/// The measures that were not fitted are expected to miss, and the summary names them.
fn warn_of_misfit(comparison: &Comparison, job: &Job) {
    let rows = rows::all(comparison);
    let missed: Vec<&str> = rows.iter().filter(|row| row.is_misfit()).map(|row| row.noun).collect();
    if missed.is_empty() {
        return;
    }
    let message = Message::new(format!(
        "simulated maps miss this one's {}, though the model is fitted to that, so they are no stand-in for \
         it; fit an even part of the map with ",
        listed(missed)
    ));
    job.warn(WarningKind::PoorFit, message.option("window"));
}

/// For the fit of a model whose ends all lie in the open.
pub(super) fn warn_of_abutments(data: &Dataset, job: &Job) -> Result<()> {
    let observation = data.planar()?.observation();
    let connectivity =
        Connectivity::with_stop(observation, job.stop()).map_err(|cause| data.refusal(cause))?;
    let share = connectivity.abutting_share().unwrap_or(0.0);
    let length: f64 = observation.fragments().iter().map(Fragment::length).sum();
    let area = observation.window().map_or(f64::INFINITY, |window| window.size());
    let beyond_chance = share - 2.0 * observation.tolerance() * length / area;
    let abutments = beyond_chance * 2.0 * observation.fragments().len() as f64;
    if beyond_chance >= MANY_ABUTTING && abutments >= FEWEST_ABUTMENTS {
        let message = Message::new(format!(
            "{} of the true ends stop on another trace, which no Gibbs model copies, so its patterns \
             will be less connected than the map; use ",
            percent(share)
        ));
        job.warn(WarningKind::PoorFit, message.analysis("fit abutting"));
    }
    Ok(())
}

/// The result of [`fit_abutting()`]. Its layer is `comparison`.
#[derive(Clone, Debug)]
pub struct AbuttingFit {
    data: Dataset,
    level: Level,
    model: Model,
    estimates: Estimates,
    comparison: Comparison,
    example: pictures::Simulated,
    warnings: Vec<Warning>,
}

impl AbuttingFit {
    /// The fitted model in the data's window, to simulate, check or save.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The estimates, with their intervals.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The measures of the map, of the model's simulations, and of independent placement.
    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    /// The measures in which the map lies outside the range of the model's simulations.
    pub fn departures(&self) -> Vec<Measure> {
        let rows = rows::all(&self.comparison).into_iter();
        rows.filter(|row| row.departure().is_some()).map(|row| row.measure).collect()
    }
}
