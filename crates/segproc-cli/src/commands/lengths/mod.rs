//! `segproc lengths`.

mod analysis;
mod json;
mod pictures;
mod summary;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, ReferenceEnd};
use segproc_geom::Axis;
use segproc_io::{AnyMap, Geometry, Layer, Map, Value};
use segproc_sim::parallel;

use self::analysis::Analysis;
use crate::output::{LAYERS, OutputArgs, TABLES, conclude, save_layers};
use crate::pictures::{spatial, trend_and_plunge};
use crate::reading::{self, ReadArgs, all_features};
use crate::session::{Session, refusal};
use crate::sets::{ByArgs, Sets};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc lengths demo/joints.csv --window demo/outcrop.geojson
  segproc lengths demo/quarry.zip --by set --report report.html
  segproc lengths demo/fibres.csv --window cylinder:0,0,500,0,800 --method npmle,km \\
    --at 100,300 -o curves.csv")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// Estimators of the distribution; the first gives the median
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', default_value = "npmle")]
    method: Vec<Method>,
    /// How the window's preference for long traces is found
    #[arg(long, default_value = "observed")]
    exposure: ExposureArg,
    /// Give the curves at these lengths, not at their jumps; the band is exact there
    #[arg(long, value_name = "T,T,...", value_delimiter = ',', value_parser = reading::non_negative)]
    at: Vec<f64>,
    /// Shorter traces were not mapped; auto picks the length above which a power law fits best
    #[arg(long, value_name = "LENGTH|auto", value_parser = min_length)]
    min_length: Option<MinLength>,
    /// Laws to fit: exponential, lognormal, gamma, weibull, pareto, uniform, or none [default: all]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = family)]
    fit: Vec<Option<Family>>,
    /// Confidence level of the intervals
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    /// Skip the slow intervals: those of the curve, the quantiles and the laws' parameters
    #[arg(long)]
    no_intervals: bool,
    /// Length at which van-zwet censors [default: the window's diagonal]
    #[arg(long, value_name = "TAU", value_parser = reading::positive)]
    censor_at: Option<f64>,
    /// End from which km, rs, rs-monotone, sre and ht-unbiased follow a trace
    #[arg(long, value_name = "END", default_value = "both")]
    reference_end: EndArg,
    /// Steps of sre
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    sre_steps: u32,
    /// Name of the unit of length, for labels
    #[arg(long, value_name = "NAME")]
    unit: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    /// Write each fragment with its trace, set, length, direction and cut ends, as .csv, .geojson or .gpkg
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    fragments: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Nonparametric maximum likelihood, with a band
    Npmle,
    /// Kaplan–Meier from a reference end
    Km,
    /// Reduced sample
    Rs,
    /// Reduced sample, made non-decreasing
    RsMonotone,
    /// Horvitz–Thompson on the uncut traces
    HtMinus,
    /// Whole traces whose reference end is inside
    HtUnbiased,
    /// Horvitz–Thompson on all whole traces
    HtPlus,
    /// Stochastic restoration
    Sre,
    /// Van Zwet's variant of the NPMLE
    VanZwet,
    /// The visible lengths: too short
    Naive,
    /// Plain right censoring: too long
    KmPlain,
}

impl Method {
    fn name(self) -> String {
        self.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ExposureArg {
    /// From the cut ends seen; right on real maps
    Observed,
    /// From the window and the traces' own directions
    Unknown,
    /// From the window, for isotropic directions
    Isotropic,
    /// From the window, for traces along the coordinate axes
    Axes,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EndArg {
    /// The left end
    Min,
    /// The right end
    Max,
    /// The mean of the two curves
    Both,
}

#[derive(Clone, Copy, Debug)]
enum MinLength {
    Given(f64),
    Auto,
}

fn min_length(text: &str) -> Result<MinLength, String> {
    if text == "auto" {
        Ok(MinLength::Auto)
    } else {
        reading::non_negative(text).map(MinLength::Given)
    }
}

fn family(text: &str) -> Result<Option<Family>, String> {
    let found = Family::ALL.iter().copied().find(|family| family.name() == text.trim());
    if found.is_some() || text == "none" {
        Ok(found)
    } else {
        Err(format!(
            "choose among {}, or none",
            Family::ALL.iter().map(|family| family.name()).collect::<Vec<_>>().join(", ")
        ))
    }
}

/// The pooled analysis and that of each set, which is missing where a set gives no estimate.
struct Results {
    pooled: Analysis,
    sets: Vec<(String, Option<Analysis>)>,
}

impl Results {
    /// The sets that have an estimate, with their indices.
    fn estimated_sets(&self) -> impl Iterator<Item = (usize, &str, &Analysis)> {
        self.sets.iter().enumerate().filter_map(|(index, (name, analysis))| {
            Some((index, name.as_str(), analysis.as_ref()?))
        })
    }
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(
            TABLES,
            &[("--fragments", &self.fragments, LAYERS)],
            &self.reading.inputs(),
        )?;
        match self.reading.read(session, &self.reading.options(self.by.key())?)? {
            AnyMap::Planar(map) => self.run_on(&map, session),
            AnyMap::Spatial(map) => self.run_on(&map, session),
        }
    }

    fn run_on<const D: usize>(&self, map: &Map<D>, session: &Session) -> Result<()> {
        session.stage("estimating");
        let (sets, name) = (self.by.sets(map)?, self.reading.name());
        if self.fragments.is_some() {
            self.reading.require_positions(map)?;
        }
        if map.observation().window().is_none() && map.has_positions() {
            session.warn("there is no window, so the traces are described as seen, with no edge correction; give the outline or the image size with --window");
        }
        let of_set = |set: usize| {
            Analysis::new(&sets.observation(set), sets.features(set), self, session.rng())
        };
        let (pooled, by_set) = parallel::join(
            || Analysis::new(map.observation(), all_features(map), self, session.rng()),
            || parallel::map_indices(sets.names.len(), of_set),
        );
        let pooled = pooled.map_err(refusal(&name))?;
        if let Some(warning) =
            pooled.edge_check.and_then(|check| summary::explain_edge(check, self.exposure()))
        {
            session.warn(warning);
        }
        let or_warn = |(name, analysis): (&String, Result<Analysis, _>)| {
            (
                name.clone(),
                analysis
                    .map_err(|error| session.warn(format!("set {name} gives no estimate: {error}")))
                    .ok(),
            )
        };
        let results =
            Results { pooled, sets: sets.names.iter().zip(by_set).map(or_warn).collect() };

        let words = summary::Words::new(&results, self, map.observation(), sets.explanation());
        save_layers(&self.fragments, map.frame(), || vec![fragments(map, &sets)])?;
        self.output.table(session, || json::results(&results), || json::curves_table(&results))?;
        self.output.plot(|| pictures::curves(&results, self))?;
        self.output.report(
            session,
            &format!("Trace lengths in {name}"),
            summary::METHODS,
            |report| pictures::fill_report(report, &results, &words, self, map, &sets),
        )?;
        conclude(session, || json::results(&results), &words.into_summary())
    }

    fn exposure(&self) -> Exposure {
        match self.exposure {
            ExposureArg::Observed => Exposure::Observed,
            ExposureArg::Unknown => Exposure::Unknown,
            ExposureArg::Isotropic => Exposure::Isotropic,
            ExposureArg::Axes => Exposure::Axes,
        }
    }

    fn reference_end(&self) -> ReferenceEnd {
        match self.reference_end {
            EndArg::Min => ReferenceEnd::Min,
            EndArg::Max => ReferenceEnd::Max,
            EndArg::Both => ReferenceEnd::Both,
        }
    }

    fn families(&self) -> Vec<Family> {
        Family::ALL
            .iter()
            .copied()
            .filter(|family| self.fit.is_empty() || self.fit.contains(&Some(*family)))
            .collect()
    }

    /// A quantity's name with the unit, if that is known.
    fn labelled(&self, name: &str) -> String {
        self.unit.as_ref().map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
    }
}

fn fragments<'a, const D: usize>(map: &'a Map<D>, sets: &'a Sets<D>) -> Layer<'a> {
    let directions: &[&str] = if D == 2 { &["azimuth"] } else { &["trend", "plunge"] };
    let rows = map.observation().fragments().iter().map(|fragment| {
        let mut values: Vec<Value> = vec![
            map.id_of(fragment.trace()).into(),
            sets.name_of(fragment).into(),
            fragment.length().into(),
        ];
        let axis = fragment.axis().and_then(spatial);
        if D == 2 {
            values.push(
                axis.and_then(|axis| Axis::new(axis.vector().xy()))
                    .map(|axis| axis.azimuth().to_degrees())
                    .into(),
            );
        } else {
            values.extend(
                [0, 1].map(|k| axis.map(|axis| trend_and_plunge(axis)[k].to_degrees()).into()),
            );
        }
        values.push(fragment.cut_ends().into());
        (Geometry::line(fragment.path(), map.frame()), values)
    });
    Layer::new(
        "fragments",
        &[&["trace", "set", "length"], directions, &["cut_ends"]].concat(),
        rows,
    )
}
