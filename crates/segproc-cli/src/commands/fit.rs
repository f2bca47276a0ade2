//! `segproc fit`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use segproc_est::gibbs::{self, Density, FitOptions, GibbsFit};
use segproc_est::{Estimate, EstimateError, Level};
use segproc_geom::{Bounds, Fragment, Observation, Outline, Segment, Trace, Window};
use segproc_io::{Layer, Map};
use segproc_plot::{Chart, Figure, MapPlot, Report, Scale, Style};
use segproc_sim::gibbs::{Directional, Disc, GibbsModel, Radial};
use serde_json::{Value, json};

use crate::model::{Kind, Model, Sampling, SectorArgs, Table};
use crate::output::{MODELS, OutputArgs, TABLES, conclude};
use crate::reading::{self, ReadArgs};
use crate::session::{Session, refusal, usage};
use crate::show::{self, Summary, number, optional};

const METHODS: &[&str] = &[
    "The models are those of Beneš, Večeřa and Pultar (2017), Planar segment processes with reference mark distributions, and Pultar (2017). The Takacs–Fiksel estimators are theirs.",
    "The profile estimator leaves the reference density free: it compares each segment with all the places where one with the same mark could lie. On a map it sums over the uncut traces, and an end that stops on another trace is no crossing.",
    "Standard errors are by the sandwich formula of Coeurjolly and Rubak (2013).",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc fit directional demo/cell.csv --window disc:0,0,40 --save-model cell.toml \\
    --report fit.html
  segproc fit radial demo/cell.csv --window disc:0,0,50 --method pseudolikelihood")]
pub(crate) struct Args {
    /// The model
    kind: GibbsKind,
    #[command(flatten)]
    reading: ReadArgs,
    /// The estimator [default: profile, but pseudolikelihood for sector]
    #[arg(long)]
    method: Option<Method>,
    /// directional: the traces are a complete pattern whose centres lie in the window, not a map clipped by it
    #[arg(long)]
    whole: bool,
    /// With --whole, for a pattern cut out of a larger one: use only centres this far inside
    #[arg(long, value_name = "DISTANCE", requires = "whole", value_parser = reading::non_negative)]
    border: Option<f64>,
    /// Confidence level of the intervals
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    /// Concentration of the kernel for directions [default: n^0.4, but 50 for takacs-fiksel]
    #[arg(long, value_name = "NU", value_parser = reading::finite, help_heading = "Smoothing")]
    direction_concentration: Option<f64>,
    /// Bandwidth of the kernel for lengths, as a share of the diameter [default: 0.02]
    #[arg(long, value_name = "H", value_parser = reading::finite, help_heading = "Smoothing")]
    length_bandwidth: Option<f64>,
    /// takacs-fiksel in a disc: half-width of the kernel for angles [default: 31.5]
    #[arg(long, value_name = "DEGREES", value_parser = reading::finite, help_heading = "Smoothing")]
    angle_bandwidth: Option<f64>,
    /// takacs-fiksel in a disc: the number of rings [default: 6]
    #[arg(long, value_name = "N", help_heading = "Smoothing")]
    rings: Option<usize>,
    #[command(flatten)]
    sector: SectorArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the fitted model, for `segproc simulate --model` and `segproc check`
    #[arg(long, value_name = "FILE.toml", help_heading = "Output")]
    save_model: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum GibbsKind {
    /// Segments that avoid crossing, in any window
    Directional,
    /// Segments in a disc, drawn to or from its rim
    Disc,
    /// As disc, with radial or tangential directions (Model I)
    Radial,
    /// Stress fibres in a cell (Model II); needs its four constants
    Sector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Leaves the reference density free
    Profile,
    /// The papers' estimators, for directional and disc
    TakacsFiksel,
    /// With a von Mises or beta reference density
    Pseudolikelihood,
}

impl Args {
    fn kind(&self) -> Kind {
        match self.kind {
            GibbsKind::Directional => Kind::Directional,
            GibbsKind::Disc => Kind::Disc,
            GibbsKind::Radial => Kind::Radial,
            GibbsKind::Sector => Kind::Sector,
        }
    }

    fn method(&self) -> Method {
        self.method.unwrap_or(if self.kind() == Kind::Sector {
            Method::Pseudolikelihood
        } else {
            Method::Profile
        })
    }

    fn is_on_map(&self) -> bool {
        self.kind() == Kind::Directional && !self.whole
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(
            TABLES,
            &[("--save-model", &self.save_model, MODELS)],
            &self.reading.inputs(),
        )?;
        let mut model = Model::new(self.kind());
        self.sector.apply(&mut model);
        model.check_parameters(&["tau", "a", "b", "q", "q1", "q2", "v"]).map_err(usage)?;
        if self.method() == Method::TakacsFiksel
            && matches!(self.kind(), Kind::Radial | Kind::Sector)
        {
            return Err(usage(
                "takacs-fiksel is for the directional and disc models; use profile or pseudolikelihood",
            ));
        }
        if self.is_on_map() && self.method() != Method::Profile {
            return Err(usage(
                "on a clipped map only the profile method applies; add --whole if the traces are a complete pattern",
            ));
        }
        let mut options = self.reading.options(None)?;
        options.whole = !self.is_on_map();
        let (map, name) = (self.reading.read_planar(session, &options)?, self.reading.name());
        let (fit, window) = self.fit(&model, &map, &name, session)?;
        for parameter in fit.held_at_zero() {
            session.warn(format!("{parameter} came out positive, which means attraction and has no process, so it was set to 0"));
        }
        let model = self.complete(model, &fit, map.observation());
        if model.is_none() {
            let unsaved = if self.save_model.is_some() { ", and no model was saved" } else { "" };
            let count = optional(fit.effective_count());
            session.warn(format!("a few long traces carry nearly all the weight (an effective number of {count}, under 20), so tau and the reference laws cannot be estimated{unsaved}"));
        }
        if let Some((model, path)) = model.as_ref().zip(self.save_model.as_ref()) {
            model.save(path, window, map.frame())?;
        }

        let summary = self.summary(&fit);
        self.output.table(
            session,
            || self.json(&fit),
            || {
                let rows = parameters(&fit).map(|(name, cells)| {
                    [name.into()].into_iter().chain(cells.map(Into::into)).collect()
                });
                Layer::table("parameters", &["parameter", "estimate", "se", "lower", "upper"], rows)
            },
        )?;
        self.output.plot(|| self.densities(&fit))?;
        self.output.report(session, &format!("The {} model fitted to {name}", self.kind().name()), METHODS, |report| {
            summary.add_to(report);
            report.figure(&self.densities(&fit), "Interaction and the window make what is observed differ from the reference density, which is the model's own.");
            self.add_patterns(report, &map, model.as_ref(), session);
        })?;
        conclude(session, || self.json(&fit), &summary)
    }

    fn fit<'a>(
        &self,
        model: &Model,
        map: &'a Map<2>,
        name: &str,
        session: &Session,
    ) -> Result<(GibbsFit, &'a Window<2>)> {
        let (observation, progress, mut rng) =
            (map.observation(), session.progress("fitting"), session.rng());
        let mut options = FitOptions::default();
        (options.level, options.border, options.direction_concentration, options.progress) =
            (self.level, self.border.unwrap_or(0.0), self.direction_concentration, &progress);
        options.length_bandwidth = self.length_bandwidth.unwrap_or(options.length_bandwidth);
        options.angle_bandwidth =
            self.angle_bandwidth.map_or(options.angle_bandwidth, f64::to_radians);
        options.rings = self.rings.unwrap_or(options.rings);

        let is_suitable = |window: &&Window<2>| {
            !self.kind().needs_disc() || matches!(window.outline(), Outline::Disc)
        };
        let window = match observation.window().filter(is_suitable) {
            Some(window) => window,
            None if self.kind().needs_disc() => bail!(
                "{name}: the {} model needs a disc; {}",
                self.kind().name(),
                suggest_disc(map)
            ),
            None => bail!(
                "{name}: a fit needs the window in which the traces were mapped; give it with --window, or use --window hull"
            ),
        };
        if self.is_on_map() {
            return Ok((
                gibbs::profile_on_map(observation, &options, &mut rng).map_err(refusal(name))?,
                window,
            ));
        }
        let pattern: Vec<Segment<2>> =
            observation.traces().iter().filter_map(Trace::chord).collect();
        let bent = observation
            .traces()
            .iter()
            .filter(|trace| {
                trace.chord().is_none_or(|chord| trace.length() > 1.001 * chord.length())
            })
            .count();
        if bent > 0 {
            session.warn(format!(
                "the model is of straight segments, so {} taken as the chord between the ends",
                if bent == 1 {
                    "1 bent trace was".to_owned()
                } else {
                    format!("{bent} bent traces were each")
                }
            ));
        }
        let fit = match (self.kind(), self.method()) {
            (Kind::Directional, Method::TakacsFiksel) => gibbs::takacs_fiksel_directional(
                &Directional::new(window),
                &pattern,
                &options,
                &mut rng,
            ),
            (Kind::Disc, Method::TakacsFiksel) => {
                gibbs::takacs_fiksel_disc(&Disc::new(window)?, &pattern, &options)
                    .map(|(fit, _)| fit)
            }
            (Kind::Disc, _) => self.fit_generic(&Disc::new(window)?, &pattern, &options, session),
            (Kind::Radial, _) => {
                self.fit_generic(&Radial::new(window)?, &pattern, &options, session)
            }
            (Kind::Sector, _) => {
                self.fit_generic(&model.sector(window).map_err(usage)?, &pattern, &options, session)
            }
            _ => self.fit_generic(&Directional::new(window), &pattern, &options, session),
        };
        match fit {
            Err(error @ EstimateError::OutsideDomain { .. }) if self.kind().needs_disc() => {
                bail!("{name}: {error}; {}", suggest_disc(map))
            }
            Err(error @ EstimateError::OutsideDomain { .. }) => bail!(
                "{name}: {error}; with --whole every centre must be inside, so leave it out for a map that the window cuts"
            ),
            fit => Ok((fit.map_err(refusal(name))?, window)),
        }
    }

    fn fit_generic<M: GibbsModel<K>, const K: usize>(
        &self,
        model: &M,
        pattern: &[Segment<2>],
        options: &FitOptions,
        session: &Session,
    ) -> Result<GibbsFit, EstimateError> {
        let fit =
            if self.method() == Method::Profile { gibbs::profile } else { gibbs::pseudolikelihood };
        fit(model, pattern, options, &mut session.rng())
    }

    /// The fit as a model to save or simulate, if it gives one.
    fn complete(
        &self,
        mut model: Model,
        fit: &GibbsFit,
        observation: &Observation<2>,
    ) -> Option<Model> {
        let (reference, lengths) = (fit.reference_density()?, fit.lengths()?);
        let value = |name: &str| fit.parameter(name).map(|estimate| estimate.value());
        model.set(["tau", "a", "b", "q", "q1", "q2", "v"].map(|name| (name, value(name))));
        model.length_table = fit
            .length_table()
            .map(|table| Table { at: table.at().to_vec(), value: table.values().to_vec() });
        model.lengths.extend(lengths.fixed_length().map(|length| format!("fixed:{length}")));
        model.lengths.extend(
            value("alpha").zip(value("beta")).map(|(alpha, beta)| format!("beta:{alpha},{beta}")),
        );
        match value("mu").zip(value("kappa")) {
            Some((mu, kappa)) => {
                model.directions.push(format!("vonmises:{},{kappa}", mu.to_degrees()))
            }
            None if self.kind() == Kind::Directional => {
                model.direction_table =
                    Some(Table { at: self.grid(reference), value: reference.values().to_vec() })
            }
            None => {}
        }
        model.set([(
            "margin",
            (self.is_on_map() && gibbs::is_fed_from_outside(observation))
                .then(|| lengths.quantile(0.999) / 2.0),
        )]);
        Some(model)
    }

    /// A density's grid, in degrees if it is of directions.
    fn grid(&self, density: &Density) -> Vec<f64> {
        density
            .at()
            .iter()
            .map(|at| if self.kind().needs_disc() { *at } else { at.to_degrees() })
            .collect()
    }

    fn json(&self, fit: &GibbsFit) -> Value {
        let density =
            |density: &Density| json!({"at": self.grid(density), "value": density.values()});
        let estimates = parameters(fit).map(|(name, [estimate, se, lower, upper])| {
            (
                name.to_owned(),
                json!({"estimate": estimate, "se": se, "lower": lower, "upper": upper}),
            )
        });
        let statistic = |&(name, value): &(&str, f64)| {
            (name.to_owned(), if value.fract() == 0.0 { json!(value as i64) } else { json!(value) })
        };
        json!({
            "kind": self.kind(),
            "method": self.method().to_possible_value().map(|value| value.get_name().to_owned()),
            "parameters": estimates.collect::<serde_json::Map<_, _>>(),
            "statistics": fit.statistics().iter().map(statistic).collect::<serde_json::Map<_, _>>(),
            "effective_count": fit.effective_count(),
            "reference_density": fit.reference_density().map(density),
            "observed_density": density(fit.observed_density()),
        })
    }

    fn summary(&self, fit: &GibbsFit) -> Summary {
        let mut summary = Summary::default();
        let row = |(name, [estimate, se, lower, upper]): (&str, [Option<f64>; 4])| {
            let interval = lower.zip(upper).map_or("-".to_owned(), |(lower, upper)| {
                format!("{} to {}", number(lower), number(upper))
            });
            vec![
                name.to_owned(),
                optional(estimate),
                interval,
                optional(se),
                meaning(name).to_owned(),
            ]
        };
        summary.table(
            &["", "estimate", &format!("{} interval", show::level(self.level)), "s.e.", "meaning"],
            parameters(fit).filter(|(_, cells)| cells[0].is_some()).map(row),
        );
        let verdict = |a: Estimate| match a.upper() {
            Some(upper) if upper >= 0.0 => {
                "The traces show no clear tendency to avoid crossing.".to_owned()
            }
            _ => format!(
                "Each crossing makes a trace {} times as likely as it would otherwise be.",
                number(a.value().exp())
            ),
        };
        let data = format!(
            "This is the {} model, fitted to {} {}.",
            self.kind().name(),
            fit.statistics()[0].1,
            if self.is_on_map() { "uncut traces" } else { "whole segments" }
        );
        summary.say(
            fit.parameter("a")
                .map(verdict)
                .into_iter()
                .chain([data, "Test the fit with --save-model and `segproc check`.".to_owned()])
                .collect::<Vec<_>>()
                .join(" "),
        );
        summary
    }

    fn densities(&self, fit: &GibbsFit) -> Figure {
        let mut chart = if self.kind().needs_disc() {
            Chart::new(
                "Observed and reference lengths",
                Scale::linear("Length").from(0.0),
                Scale::linear("Density").from(0.0),
            )
        } else {
            Chart::new(
                "Observed and reference directions",
                Scale::linear("Degrees anticlockwise from +x").from(0.0).to(180.0),
                Scale::linear("Density per radian").from(0.0),
            )
        };
        for (label, density, style) in [
            ("observed", Some(fit.observed_density()), Style::series(1).dashed()),
            ("reference", fit.reference_density(), Style::series(0)),
        ] {
            density.into_iter().for_each(|density| {
                _ = chart.line(
                    label,
                    self.grid(density).into_iter().zip(density.values().iter().copied()),
                    style,
                )
            });
        }
        chart.figure()
    }

    /// The data beside a simulation of the fit.
    fn add_patterns(
        &self,
        report: &mut Report,
        map: &Map<2>,
        model: Option<&Model>,
        session: &Session,
    ) {
        let draw = |title: &str, observation: &Observation<2>| {
            let paths: Vec<&Trace<2>> = if self.is_on_map() {
                observation.fragments().iter().map(Fragment::path).collect()
            } else {
                observation.traces().iter().collect()
            };
            MapPlot::new(&format!("{title}: {} traces", paths.len()), observation.window())
                .y_down(map.frame().y_down())
                .traces("", paths, Style::series(0))
                .figure()
        };
        let simulate = |(model, window): (&Model, &Window<2>)| {
            Ok::<_, anyhow::Error>(Observation::exact(
                (model.planar(window, Sampling::default())?.draw)(&mut session.rng(), None)?
                    .segments,
                window,
            ))
        };
        let mut figures = vec![draw("The data", map.observation())];
        match model.zip(map.observation().window()).map(simulate) {
            Some(Ok(simulated)) => figures.push(draw("A simulation of the fit", &simulated)),
            Some(Err(error)) => {
                session.warn(format!("the report shows no simulation of the fit: {error}"))
            }
            None => {}
        }
        report.heading("The pattern").figure(&Figure::grid(&figures, 2), "");
    }
}

/// Each parameter's estimate, error and interval, with `mu` in degrees. `tau` is listed even where
/// it cannot be estimated.
fn parameters(fit: &GibbsFit) -> impl Iterator<Item = (&'static str, [Option<f64>; 4])> + '_ {
    let cells = |&(name, estimate): &(&'static str, Estimate)| {
        let cells =
            [Some(estimate.value()), estimate.standard_error(), estimate.lower(), estimate.upper()];
        (name, cells.map(|cell| if name == "mu" { cell.map(f64::to_degrees) } else { cell }))
    };
    fit.parameter("tau")
        .is_none()
        .then_some(("tau", [None; 4]))
        .into_iter()
        .chain(fit.parameters().iter().map(cells))
}

fn meaning(parameter: &str) -> &'static str {
    match parameter {
        "tau" => "activity",
        "a" => "log factor for each crossing",
        "b" => "pull towards the rim",
        "q" => "pull towards radial directions",
        "q1" => "radial pull, outside the sectors",
        "q2" => "tangential pull, in the sectors",
        "v" => "log factor for each close parallel pair",
        "kappa" => "concentration of the directions",
        "mu" => "degrees anticlockwise from +x",
        "alpha" | "beta" => "shape of the beta law of lengths",
        _ => "segments per unit area",
    }
}

/// Names a disc, in round numbers and the file's coordinates, that holds every trace.
fn suggest_disc(map: &Map<2>) -> String {
    let in_file =
        |vertex: &segproc_geom::Point<2>| segproc_geom::Point::from(map.frame().to_file(*vertex));
    let vertices = || map.observation().traces().iter().flat_map(Trace::vertices).map(in_file);
    let Some(bounds) = Bounds::of(vertices()) else { return String::new() };
    let digits = (2.0 - bounds.diagonal().log10().floor()).max(0.0);
    let unit = 10f64.powf(-digits);
    let centre = bounds.centre().map(|x| (x / unit).round() * unit + 0.0);
    let radius = (vertices().map(|vertex| (vertex - centre).norm()).fold(0.0, f64::max) / unit
        + 1.0)
        .floor()
        * unit;
    format!(
        "--window disc:{:.3$},{:.3$},{:.3$} would hold the traces",
        centre.x, centre.y, radius, digits as usize
    )
}
