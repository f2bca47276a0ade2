//! Models fitted to a pattern or a map.

mod abutting;
mod agreement;
mod options;
mod present;
mod to_model;
mod window;

use segproc_est::EstimateError;
use segproc_est::gibbs::GibbsFit;
use segproc_geom::{Observation, Segment, Stop, Trace};

pub use self::abutting::{AbuttingFit, fit_abutting};
pub use self::agreement::Agreement;
use self::agreement::Comparison;
pub use self::options::FitOptions;
use crate::error::Result;
use crate::message::Message;
pub use crate::model::fitting::Method;
use crate::model::fitting::{MapTask, PatternTask};
use crate::model::kinds::{GibbsRecipe, Marks};
use crate::run::Job;
use crate::show::optional;
use crate::{Choice, Dataset, Error, Estimate, Kind, Level, Model, Run, Warning, WarningKind};

/// A path this much longer than its chord is bent; less may be the rounding of a straight one.
const MOST_SINUOSITY: f64 = 1.001;

/// Among fewer segments than this, only a huge τ can make a simulation too slow to try.
const LARGE_PATTERN: usize = 100_000;

/// Fits a Gibbs model. `model` is a [`Kind`], or a [`Model`] of which only the kind and the constants
/// count. The fitted model is then simulated, and a warning says if it does not [match](Agreement).
///
/// ```
/// use segproc::geom::Window;
/// use segproc::{FitOptions, Kind, Model, Run, SimulateOptions, fit, simulate};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let truth = Model::directional(300.0, -1.0).with_lengths(["fixed:0.1".parse()?]).with_window(window);
/// let run = Run::new().seed(1);
/// let pattern = simulate(&truth, &SimulateOptions::default(), &run)?.dataset(0)?;
///
/// let mut options = FitOptions::default();
/// options.whole = true;
/// let a = fit(&pattern, Kind::Directional, &options, &run)?.parameter("a").unwrap();
/// assert!((a.value() + 1.0).abs() < 4.5 * a.standard_error().unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if the method does not suit the kind, the window does not suit it or hold the traces, or no
/// finite estimate exists.
pub fn fit(
    data: &Dataset,
    model: impl Into<Model>,
    options: &FitOptions,
    run: &Run,
) -> Result<Fit, Error> {
    let constants = model.into().constants();
    options.check(&constants)?;
    let recipe = options::recipe_of(&constants)?;
    let method = options.method_for(recipe);
    Plan { data, constants, recipe, method, options }.carry_out(run)
}

/// A fit whose options agree with each other.
struct Plan<'a> {
    data: &'a Dataset,
    constants: Model,
    recipe: &'static GibbsRecipe,
    method: Method,
    options: &'a FitOptions,
}

impl Plan<'_> {
    fn carry_out(&self, run: &Run) -> Result<Fit> {
        let kind = self.constants.kind();
        let marks = self.recipe.marks;
        run.perform(self.data.warnings(), |job| {
            job.warn_of_ignored(self.options.conditionals(kind, self.method, marks, self.data));
            let estimates = self.estimate(job)?;
            warn_of_gaps(&estimates, job);
            let window = window::suitable(self.data, kind)?;
            let model = to_model::fitted(&self.constants, &estimates, marks);
            let is_on_map = !self.options.takes_traces_whole(kind);
            let mut agreement = None;
            if let Some(model) = &model {
                let observation = self.data.planar()?.observation();
                agreement = Comparison { observation, window, is_on_map }.measure(model, job)?;
                self.warn_of_disagreement(agreement, &estimates, job);
            }
            Ok(Fit {
                data: self.data.clone(),
                kind,
                marks,
                method: self.method,
                level: self.options.level,
                is_on_map,
                agreement,
                estimates,
                model: model
                    .map(|it| it.in_frame(window.clone().into(), self.data.frame().clone())),
                seed: job.seed(),
                stop: job.stop().clone(),
                warnings: job.warnings(),
            })
        })
    }

    fn estimate(&self, job: &Job) -> Result<GibbsFit> {
        let Self { data, constants, recipe, method, .. } = self;
        let observation = data.planar()?.observation();
        crate::network::require_room_for_crossings(data, observation)?;
        let window = window::suitable(data, constants.kind())?;
        abutting::warn_of_abutments(data, job)?;
        let progress = job.progress("fitting");
        let mut options = self.options.for_estimator();
        options.progress = &progress;
        options.stop = job.stop();
        let options = &options;

        if let Some(fit_on_map) = recipe.fit_on_map.filter(|_| !self.options.whole) {
            let task = MapTask { observation, options, job };
            return fit_on_map(&task).map_err(|cause| data.refusal(cause));
        }
        let estimator = match (method, recipe.takacs_fiksel) {
            (Method::TakacsFiksel, Some(takacs_fiksel)) => takacs_fiksel,
            _ => recipe.fit,
        };
        let pattern = &chords(observation, job);
        let task = PatternTask { data, pattern, window, constants, method: *method, options, job };
        estimator(&task).map_err(|error| match error.estimate_error() {
            Some(EstimateError::OutsideDomain { .. }) => error.then(self.cure_for_strays()),
            _ => error,
        })
    }

    fn warn_of_disagreement(&self, agreement: Option<Agreement>, estimates: &GibbsFit, job: &Job) {
        let message = match agreement {
            Some(agreement) if !agreement.matches() => Message::new(format!(
                "simulations of the fitted model {}, so do not trust tau or the saved model: ",
                agreement.words()
            ))
            .then(self.likely_cause()),
            None if estimates.segments() < LARGE_PATTERN => Message::new(
                "the fitted model is too slow to simulate, so it was not compared with the data; do \
                 not trust tau or the saved model until they pass ",
            )
            .analysis("check"),
            _ => return,
        };
        job.warn(WarningKind::PoorFit, message);
    }

    /// Why simulations might miss the data, and what to do.
    fn likely_cause(&self) -> Message {
        if self.method != Method::Profile {
            return Message::new("this estimator's reference law may not suit the data; try ")
                .setting("method", Method::Profile.name());
        }
        if self.recipe.marks == Marks::Lengths && self.options.length_bandwidth.is_some() {
            return Message::new("the kernel may be too wide for these lengths; leave out ")
                .option("length_bandwidth");
        }
        if self.options.whole && self.recipe.fit_on_map.is_some() {
            return Message::new("the traces may be clustered, or avoid the edge; try without ")
                .switch("whole");
        }
        Message::new(
            "the traces cluster, abut or meet the edge in a way that this model cannot copy; fit \
             an even part of the map with ",
        )
        .option("window")
    }

    fn cure_for_strays(&self) -> Message {
        if self.constants.kind().needs_disc() {
            return window::suggest_disc(self.data);
        }
        Message::new("; with ")
            .switch("whole")
            .text(" every centre must be inside, so leave it out for a map that the window cuts")
    }
}

/// The traces as straight segments, with a warning if any is not one.
fn chords(observation: &Observation<2>, job: &Job) -> Vec<Segment<2>> {
    let is_bent = |trace: &&Trace<2>| {
        trace.chord().is_none_or(|chord| trace.length() > MOST_SINUOSITY * chord.length())
    };
    let bent = observation.traces().iter().filter(is_bent).count();
    if bent > 0 {
        let which = match bent {
            1 => "1 bent trace was".to_owned(),
            _ => format!("{bent} bent traces were each"),
        };
        let message = format!(
            "the model is of straight segments, so {which} taken as the chord between the ends"
        );
        job.warn(WarningKind::BentTraces, message);
    }
    observation.traces().iter().filter_map(Trace::chord).collect()
}

fn warn_of_gaps(estimates: &GibbsFit, job: &Job) {
    for parameter in estimates.held_at_zero() {
        let message = format!(
            "{parameter} came out positive, which means attraction and has no process, so it was \
             set to 0"
        );
        job.warn(WarningKind::HeldAtLimit, message);
    }
    if estimates.tau().is_none() {
        let message = format!(
            "a few long traces carry nearly all the weight (an effective number of {}, under 20), \
             so tau and the reference laws cannot be estimated, and no model can be saved",
            optional(estimates.effective_count())
        );
        job.warn(WarningKind::PartMissing, message);
    }
}

/// The result of [`fit()`]. Its layer is `parameters`.
///
/// Its report simulates the fitted model once. The run's [`Stop`] can end that too.
#[derive(Clone, Debug)]
pub struct Fit {
    data: Dataset,
    kind: Kind,
    marks: Marks,
    method: Method,
    level: Level,
    is_on_map: bool,
    estimates: GibbsFit,
    agreement: Option<Agreement>,
    model: Option<Model>,
    /// These two are for the report's simulation.
    seed: Option<u64>,
    stop: Stop,
    warnings: Vec<Warning>,
}

impl Fit {
    /// The fitted model in the data's window, to simulate, check or save. `None` where a map has too
    /// few traces of weight to give `tau`.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// One of [`GibbsFit::parameters`].
    pub fn parameter(&self, name: &str) -> Option<Estimate> {
        self.estimates.parameter(name)
    }

    /// All the estimates, with the densities. Their angles are in radians.
    pub fn estimates(&self) -> &GibbsFit {
        &self.estimates
    }

    /// How the fitted model's simulations compare with the data. `None` where there is no model, or
    /// one pattern would take over 5·10⁷ steps.
    pub fn agreement(&self) -> Option<Agreement> {
        self.agreement
    }

    /// The estimator that was used.
    pub fn method(&self) -> Method {
        self.method
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Window;

    use super::*;
    use crate::Analysis;
    use crate::testing::{ignored, map, pattern_of, square};

    type Change = fn(&mut FitOptions);

    #[test]
    fn an_option_brings_a_warning_exactly_when_it_changes_nothing() {
        let rods = Model::directional(100.0, -1.0).with_lengths(["fixed:0.15".parse().unwrap()]);
        let rods = pattern_of(&rods.with_window(square()));
        let disc = Window::disc([0.0, 0.0], 0.5).unwrap();
        let cell = pattern_of(&Model::disc(150.0, 1.0).with_window(disc));
        for (data, kind, method, whole) in [
            (&rods, Kind::Directional, Method::Profile, false),
            (&rods, Kind::Directional, Method::Pseudolikelihood, true),
            (&rods, Kind::Directional, Method::TakacsFiksel, true),
            (&cell, Kind::Disc, Method::Profile, false),
            (&cell, Kind::Disc, Method::TakacsFiksel, false),
        ] {
            let plain = FitOptions { method: Some(method), whole, ..FitOptions::default() };
            let body = |fit: &Fit| crate::analysis::Present::json(fit);
            let before = body(&fit(data, kind, &plain, &Run::new()).unwrap());
            let changes: [(&str, Change); 8] = [
                ("min_length", |it| it.min_length = Some(0.1)),
                ("whole", |it| it.whole = true),
                ("border", |it| it.border = Some(0.1)),
                ("level", |it| it.level = Level::new(0.8).unwrap()),
                ("direction_concentration", |it| it.direction_concentration = Some(3.0)),
                ("length_bandwidth", |it| it.length_bandwidth = Some(0.1)),
                ("angle_bandwidth", |it| it.angle_bandwidth = Some(60.0)),
                ("rings", |it| it.rings = Some(3)),
            ];
            for (name, change) in changes {
                let mut options = plain.clone();
                change(&mut options);
                if options == plain {
                    continue;
                }
                match fit(data, kind, &options, &Run::new()) {
                    Ok(after) => assert_eq!(
                        ignored(&after) == [name],
                        body(&after) == before,
                        "{kind:?} by {method:?} with {name}"
                    ),
                    Err(error) => assert!(error.to_string().contains("takes no border"), "{error}"),
                }
            }
        }
    }

    #[test]
    fn the_fit_to_a_map_simulates_segments_from_outside_its_window() {
        let result = fit(&map(), Kind::Directional, &FitOptions::default(), &Run::new()).unwrap();
        let margin = result.model().unwrap().parameter("margin");
        assert!(margin.is_some() && margin == result.estimates().margin());
        assert!(result.report(&crate::Fields, None).to_html().contains("A simulation of the fit"));
    }
}
