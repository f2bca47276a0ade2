//! `segproc check`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use segproc_est::Level;
use segproc_est::gibbs::{CheckOptions, Envelope, EnvelopeTest, Summary as Curve};
use segproc_io::Layer;
use segproc_plot::{Chart, Figure, Scale, Style};
use serde_json::{Value, json};

use crate::model::{Model, Sampling};
use crate::output::{OutputArgs, TABLES, conclude};
use crate::reading::{self, ReadArgs};
use crate::session::{Session, refusal};
use crate::show::{self, Summary, number};

const METHODS: &[&str] = &[
    "The test is the global envelope test by extreme rank length (Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn 2017) on all three curves together. A curve leaves its envelope only if the test rejects.",
    "Without a model, each simulation moves every uncut trace to a uniform place at which the window holds it, which makes the level exact. A model's simulations are clipped as the data are; if it was fitted to these data, the test is conservative.",
    "An end that stops on another trace, within the tolerance, is no crossing.",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc check demo/cell.csv --window disc:0,0,40 --plot envelopes.svg
  segproc fit directional demo/cell.csv --window disc:0,0,40 --save-model cell.toml
  segproc check demo/cell.csv --model cell.toml")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    /// Test against this model, in its own window unless another is given [default: independent placement of the map's own traces]
    #[arg(long, value_name = "FILE.toml")]
    model: Option<PathBuf>,
    /// Patterns to compare with
    #[arg(long, value_name = "N", default_value_t = 499, value_parser = clap::value_parser!(u32).range(19..=99_999))]
    simulations: u32,
    /// Level at which the envelopes hold together
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: OutputArgs,
}

/// A curve's JSON key, title and axis labels.
fn names(envelope: &Envelope) -> [&'static str; 4] {
    match envelope.summary() {
        Curve::Crossings => [
            "crossings",
            "Crossings on each trace",
            "Crossings",
            "Share of traces with at least so many",
        ],
        Curve::Angles => [
            "angles",
            "Crossing angles",
            "Angle in degrees, in classes of 15",
            "Crossings for each trace",
        ],
        _ => {
            ["distances", "Distances between centres", "Distance", "Share with a neighbour so near"]
        }
    }
}

fn shown(envelope: &Envelope, at: f64) -> f64 {
    if envelope.summary() == Curve::Angles { (at.to_degrees() * 1e9).round() / 1e9 } else { at }
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(
            TABLES,
            &[],
            &[self.reading.inputs(), self.model.iter().cloned().collect()].concat(),
        )?;
        let model = self
            .model
            .as_ref()
            .map(|path| Model::load(path).map(|model| (model, path.display().to_string())))
            .transpose()?;
        let mut read_options = self.reading.options(None)?;
        if let Some((model, path)) = &model {
            model.complete(&mut read_options).with_context(|| path.clone())?;
        }
        let (map, name) = (self.reading.read_planar(session, &read_options)?, self.reading.name());
        let (observation, progress) = (map.observation(), session.progress("simulating"));
        let mut options = CheckOptions::default();
        (options.simulations, options.level, options.progress) =
            (self.simulations as usize, self.level, &progress);
        let test = match model.as_ref().zip(observation.window()) {
            Some(((model, path), window)) => {
                let process = model.planar(window, self.sampling).with_context(|| path.clone())?;
                process.warnings.iter().for_each(|warning| session.warn(warning));
                EnvelopeTest::of_model(
                    observation,
                    |rng| Ok((process.draw)(rng, None)?.segments),
                    &options,
                    &mut session.rng(),
                )
            }
            None => EnvelopeTest::of_independence(observation, &options, &mut session.rng()),
        };
        let test = test.map_err(refusal(&name))?;
        if f64::from(self.simulations + 1) * (1.0 - self.level.get()) < 1.0 - 1e-9 {
            session.warn("so few simulations can never reject at this level; raise --simulations");
        }

        let summary = self.summary(&test, model.as_ref().map(|(_, path)| path.as_str()));
        let json = || {
            let curve = |envelope: &Envelope| {
                let at: Value = envelope.at().iter().map(|at| shown(envelope, *at)).collect();
                (
                    names(envelope)[0].to_owned(),
                    json!({"at": at, "observed": envelope.observed(), "lower": envelope.lower(), "upper": envelope.upper()}),
                )
            };
            let departures: Vec<String> = test.envelopes().iter().flat_map(departures).collect();
            json!({"p_value": test.p_value(), "simulations": self.simulations, "departures": departures, "summaries": test.envelopes().iter().map(curve).collect::<serde_json::Map<_, _>>()})
        };
        self.output.table(session, json, || {
            let rows = test.envelopes().iter().flat_map(|each| {
                (0..each.at().len()).map(|k| {
                    vec![
                        names(each)[0].into(),
                        shown(each, each.at()[k]).into(),
                        each.observed()[k].into(),
                        each.lower()[k].into(),
                        each.upper()[k].into(),
                    ]
                })
            });
            Layer::table("envelopes", &["summary", "at", "observed", "lower", "upper"], rows)
        })?;
        let figures = || test.envelopes().iter().map(|envelope| self.chart(envelope));
        self.output.plot(|| Figure::grid(&figures().collect::<Vec<_>>(), 3))?;
        self.output.report(session, &format!("A check of {name}"), METHODS, |report| {
            summary.add_to(report);
            figures().for_each(|figure| _ = report.figure(&figure, ""));
        })?;
        conclude(session, json, &summary)
    }

    fn summary(&self, test: &EnvelopeTest, model: Option<&str>) -> Summary {
        let null =
            model.map_or("independent placement".to_owned(), |path| format!("the model in {path}"));
        let rejects = test.p_value() <= 1.0 - self.level.get() + 1e-12;
        let verdict = if rejects { "departs from" } else { "is consistent with" };
        let mut sentences = vec![format!(
            "The map {verdict} {null} (p = {}, from {} simulations).",
            number(test.p_value()),
            self.simulations
        )];
        let found: Vec<String> = test.envelopes().iter().flat_map(departures).collect();
        sentences.push(match (found.is_empty(), rejects) {
            (false, _) => format!("It has {}.", found.join("; ")),
            (true, true) => "No one curve leaves its envelope, but several lie close to its edge.".to_owned(),
            (true, false) => "Its crossings, their angles and the distances between centres all stay within their envelopes.".to_owned(),
        });
        if model.is_some() && !rejects {
            sentences.push("The laws of length and direction are tested only through these curves, which do not change if the whole pattern is turned.".into());
        }
        let mut summary = Summary::default();
        summary.say(sentences.join(" "));
        summary
    }

    fn chart(&self, envelope: &Envelope) -> Figure {
        let [_, title, across, up] = names(envelope);
        let at = |k: usize| shown(envelope, envelope.at()[k]);
        let points = || (0..envelope.at().len()).map(|k| (at(k), envelope.observed()[k]));
        let band: Vec<_> = (0..envelope.at().len())
            .map(|k| (at(k), envelope.lower()[k], envelope.upper()[k]))
            .collect();
        let mut chart =
            Chart::new(title, Scale::linear(across).from(0.0), Scale::linear(up).from(0.0));
        chart
            .band(&format!("{} global envelope", show::level(self.level)), &band, Style::series(0))
            .line("the map", points(), Style::strong());
        let outside: Vec<(f64, f64)> = points()
            .zip(&band)
            .filter(|(point, edges)| point.1 < edges.1 || point.1 > edges.2)
            .map(|(point, _)| point)
            .collect();
        if !outside.is_empty() {
            chart.dots("outside it", outside, Style::series(1));
        }
        chart.figure()
    }
}

/// What the map has too little or too much of on one curve.
fn departures(envelope: &Envelope) -> impl Iterator<Item = String> {
    let describe = |(places, amount): (Vec<f64>, &str)| {
        let (first, last) = (shown(envelope, *places.first()?), shown(envelope, *places.last()?));
        Some(match envelope.summary() {
            Curve::Crossings if first == 1.0 => format!("too {amount} traces that are crossed"),
            Curve::Crossings => format!("too {amount} traces with {first} or more crossings"),
            Curve::Angles => {
                format!("too {amount} crossings at {}° to {}°", first - 7.5, last + 7.5)
            }
            _ => format!(
                "too {amount} centres within {} of another, which suggests {}",
                number(last),
                if amount == "few" { "regular spacing" } else { "clustering" }
            ),
        })
    };
    envelope.departures().into_iter().zip(["few", "many"]).filter_map(describe)
}
