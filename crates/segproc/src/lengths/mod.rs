//! The true length distribution, corrected for the window.

mod curve;
mod estimates;
mod estimators;
mod json;
mod layers;
mod options;
mod pictures;
mod report;
mod words;

use segproc_est::Estimate;
use segproc_io::{Frame, Layer};
use segproc_plot::{Document, Figure, Report};

pub use self::curve::{Curve, Point, Quantile};
pub use self::estimates::LengthEstimates;
pub use self::estimators::Method;
pub use self::options::{LengthsOptions, MinLength};
use crate::analysis::{Present, analysis};
use crate::dataset::with_view;
use crate::error::Result;
use crate::message::{Message, Spelling};
use crate::per_set::PerSet;
use crate::{Dataset, Error, Run, Warning, WarningKind};

/// Estimates the distribution of the true lengths, for the whole map and for each set.
///
/// ```
/// use segproc::geom::Window;
/// use segproc::{LengthsOptions, Model, Run, SimulateOptions, lengths, simulate};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let rock = Model::poisson(1000.0).with_lengths(["exponential:0.5".parse()?]).with_window(window);
/// let run = Run::new().seed(1);
/// let map = simulate(&rock, &SimulateOptions::default(), &run)?.dataset(0)?;
///
/// let mut options = LengthsOptions::default();
/// options.no_intervals = true;
/// let result = lengths(&map, &options, &run)?;
/// assert!(result.pooled().visible_mean() < 0.35);
/// assert!((result.mean().value() - 0.5).abs() < 0.07); // the standard error is 0.015
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if an option is out of range, a method does not suit the data, or no true end is seen. A
/// set that gives no estimate brings only a warning.
pub fn lengths(data: &Dataset, options: &LengthsOptions, run: &Run) -> Result<Lengths, Error> {
    options.check()?;
    run.perform(data.warnings(), |job| {
        let has_window = with_view!(data, view => view.observation().window().is_some());
        job.warn_of_ignored(options.conditionals(has_window));
        if !has_window && data.has_positions() {
            let message = Message::new(
                "there is no window, so the traces are described as seen, with no edge correction; \
                 give the outline or the image size with ",
            );
            job.warn(WarningKind::NoWindow, message.option("window"));
        }
        let pieces = (1 + data.set_names().len()) * LengthEstimates::pieces(options);
        let advance = job.counter("estimating", pieces);
        let estimates = with_view!(data, view => PerSet::new(view, job, |observation, description| {
            LengthEstimates::new(observation, description, options, job, &advance)
        }));
        let estimates = estimates.map_err(|cause| data.refusal(cause))?;
        if let Some(check) = estimates.pooled.edge_check().filter(|check| check.fails()) {
            job.warn(WarningKind::EdgeCheck, words::explain_edge(check, options.exposure));
        }
        estimates.warn_of_failures(job);
        Ok(Lengths {
            data: data.clone(),
            options: options.clone(),
            estimates,
            warnings: job.warnings(),
        })
    })
}

/// The result of [`lengths()`]. Its layers are `curves` and, if the traces have positions, `fragments`.
#[derive(Clone, Debug)]
pub struct Lengths {
    data: Dataset,
    options: LengthsOptions,
    estimates: PerSet<LengthEstimates>,
    warnings: Vec<Warning>,
}

impl Lengths {
    /// The whole map's mean length.
    pub fn mean(&self) -> Estimate {
        self.pooled().mean()
    }

    /// The whole map's median length, by the first method.
    pub fn median(&self) -> Quantile {
        self.pooled().median()
    }

    /// The estimates for the whole map.
    pub fn pooled(&self) -> &LengthEstimates {
        &self.estimates.pooled
    }

    /// Each set's name, with its estimates if it gives any.
    pub fn sets(&self) -> impl Iterator<Item = (&str, Option<&LengthEstimates>)> {
        self.estimates.sets()
    }

    /// One set's estimates.
    pub fn set(&self, name: &str) -> Option<&LengthEstimates> {
        self.estimates.set(name)
    }

    /// Each fragment, with its trace, set, length, direction and cut ends.
    ///
    /// # Errors
    /// Fails if the data do not say where the traces lie.
    pub fn fragments_layer(&self) -> Result<Layer<'_>, Error> {
        self.data.require_positions()?;
        Ok(with_view!(self.data, view => layers::fragments(view)))
    }
}

analysis!(Lengths);

impl Present for Lengths {
    const METHODS: &'static [&'static str] = report::METHODS;

    fn title(&self) -> String {
        format!("Trace lengths in {}", self.data.name())
    }

    fn json(&self) -> serde_json::Value {
        self.estimates.json(json::estimates)
    }

    fn words(&self, spelling: &dyn Spelling) -> Document {
        let mut summary = words::headline(self);
        summary.append(words::data(self.pooled(), spelling));
        summary.append(words::curves(self.pooled(), &self.options));
        summary.append(words::laws(self.pooled()));
        summary.append(words::sets(self));
        summary
    }

    fn tables(&self) -> Vec<Layer<'_>> {
        let mut tables = vec![layers::curves(&self.estimates)];
        tables.extend(self.fragments_layer().ok());
        tables
    }

    fn coordinates(&self) -> Frame {
        self.data.frame().clone()
    }

    fn picture(&self) -> Figure {
        pictures::main(self)
    }

    fn fill_report(&self, report: &mut Report, spelling: &dyn Spelling) {
        report::fill(report, self, spelling);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ignored, map};
    use crate::{Analysis, Choice, ErrorKind, SetRule};

    fn quick() -> LengthsOptions {
        LengthsOptions { no_intervals: true, fit: Vec::new(), ..LengthsOptions::default() }
    }

    /// The registry says which options a method uses. This checks it against what the method does.
    #[test]
    fn an_option_brings_a_warning_exactly_when_it_changes_nothing() {
        use segproc_est::lengths::{Exposure, ReferenceEnd};
        let data = map();
        for &method in Method::ALL {
            let plain = LengthsOptions { method: vec![method], sre_steps: 1000, ..quick() };
            let run = |options| lengths(&data, &options, &Run::new()).unwrap();
            let before = run(plain.clone()).to_json();
            for (name, options) in [
                ("exposure", LengthsOptions { exposure: Exposure::Axes, ..plain.clone() }),
                ("censor_at", LengthsOptions { censor_at: Some(0.2), ..plain.clone() }),
                (
                    "reference_end",
                    LengthsOptions { reference_end: ReferenceEnd::Max, ..plain.clone() },
                ),
                ("sre_steps", LengthsOptions { sre_steps: 3, ..plain.clone() }),
            ] {
                let after = run(options);
                let is_same = after.to_json()["curves"] == before["curves"];
                assert_eq!(ignored(&after) == [name], is_same, "{method:?} with {name}");
            }
        }
    }

    #[test]
    fn an_empty_set_brings_a_warning_and_leaves_the_others() {
        let rule = SetRule::Azimuth("0-90,90-90.000001".parse().unwrap());
        let data = map().with_sets(&rule, &Run::new()).unwrap();
        let result = lengths(&data, &quick(), &Run::new()).unwrap();
        assert!(result.set("0-90").is_some() && result.set("90-90.000001").is_none());
        assert_eq!(result.warnings().last().unwrap().kind(), WarningKind::PartMissing);
    }

    #[test]
    fn options_out_of_range_are_refused_by_name() {
        for (name, options) in [
            ("method", LengthsOptions { method: Vec::new(), ..quick() }),
            ("at", LengthsOptions { at: vec![f64::NAN], ..quick() }),
            ("min_length", LengthsOptions { min_length: Some(MinLength::Given(-1.0)), ..quick() }),
            ("censor_at", LengthsOptions { censor_at: Some(0.0), ..quick() }),
            ("sre_steps", LengthsOptions { sre_steps: usize::MAX, ..quick() }),
        ] {
            let error = lengths(&map(), &options, &Run::new()).unwrap_err();
            assert_eq!((error.kind(), error.options()), (ErrorKind::Usage, vec![name]));
        }
    }
}
