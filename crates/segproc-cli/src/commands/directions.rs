//! `segproc directions`.

use anyhow::Result;
use segproc_est::directions::{DirectionSample, Mixture, Tensor, Weighting};
use segproc_est::{EstimateError, Level};
use segproc_geom::{Axis, Observation};
use segproc_io::{AnyMap, Layer, Map};
use segproc_plot::{Figure, Style};
use segproc_sim::parallel;
use serde_json::{Value, json};

use crate::output::{OutputArgs, TABLES, conclude, merge};
use crate::pictures::{
    ROSE_CAPTION, STEREONET_CAPTION, coloured, rose, spatial, stereonet, trace_map,
    trend_and_plunge,
};
use crate::reading::{self, ReadArgs, all_features, describe};
use crate::session::{Session, refusal};
use crate::sets::ByArgs;
use crate::show::{self, Summary, counted, degrees, number, percent};

const METHODS: &[&str] = &[
    "A fragment's direction is that of the chord between its ends. The mean, the resultant, the density, the tensor and the test weigh it by its length, which the window does not bias.",
    "The mean is the principal axis of the orientation tensor, with a delta-method interval for independent traces. Isotropy is tested by Watson's U² in the plane, and by a Sobolev test in space.",
    "The density uses a von Mises kernel whose width is cross-validated. Sets are a mixture of axial von Mises laws fitted by EM to the counts, their number chosen by BIC.",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc directions demo/quarry.zip --sets auto --plot rose.svg
  segproc directions demo/fibres.csv --report fibres.html")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// Classes of azimuth from 0 to 180 degrees
    #[arg(long, value_name = "N", default_value_t = 18, value_parser = clap::value_parser!(u16).range(2..=720))]
    bins: u16,
    /// Fit a mixture of this many sets, up to 12; auto chooses 1 to 6 by BIC
    #[arg(long, value_name = "N|auto", value_parser = set_count)]
    sets: Option<SetCount>,
    /// Confidence level of the interval
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    #[command(flatten)]
    output: OutputArgs,
}

/// `None` for a number that the data choose.
#[derive(Clone, Copy, Debug)]
struct SetCount(Option<usize>);

fn set_count(text: &str) -> Result<SetCount, &'static str> {
    let count = text.parse().ok().filter(|count| (1..=12).contains(count));
    if count.is_some() || text == "auto" {
        Ok(SetCount(count))
    } else {
        Err("give a number from 1 to 12, or auto")
    }
}

struct Analysis<const D: usize> {
    description: Value,
    fragments: usize,
    tensor: Tensor<D>,
    error: Option<f64>,
    p_value: f64,
    /// Missing if every fibre is vertical.
    plan: Option<Plan>,
}

/// What is seen from above.
struct Plan {
    /// Missing where no direction is preferred at all.
    mean: Option<Axis<2>>,
    error: Option<f64>,
    resultant: f64,
    /// By count and by length.
    histograms: [Vec<f64>; 2],
    density: Vec<(Axis<2>, f64)>,
    mixture: Option<Mixture>,
}

pub(super) fn tensor_json<const D: usize>(tensor: &Tensor<D>) -> Value {
    tensor.matrix().row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
}

/// The unit vector whose last coordinate of any size is positive.
pub(super) fn upward<const D: usize>(axis: Axis<D>) -> Vec<f64> {
    let sign = axis.vector().iter().rfind(|x| x.abs() > 1e-6).map_or(1.0, |x| x.signum());
    axis.vector().iter().map(|x| sign * x + 0.0).collect()
}

/// An axis as JSON: its vector, with its azimuth or its trend and plunge in degrees.
pub(super) fn axis_json<const D: usize>(axis: Axis<D>) -> Value {
    let mut object = json!({"vector": upward(axis)});
    let [trend, plunge] =
        spatial(axis).map_or([f64::NAN; 2], trend_and_plunge).map(f64::to_degrees);
    merge(
        &mut object,
        if D == 2 {
            json!({"azimuth": trend % 180.0})
        } else {
            json!({"trend": trend, "plunge": plunge})
        },
    );
    object
}

pub(super) fn axis_words<const D: usize>(axis: Axis<D>) -> String {
    let [trend, plunge] = spatial(axis).map_or([f64::NAN; 2], trend_and_plunge);
    let wrapped = |turn: f64| format!("{:.1}°", (10.0 * trend.to_degrees()).round() / 10.0 % turn);
    if D == 2 {
        wrapped(180.0)
    } else if plunge.to_degrees() >= 89.95 {
        "vertical".into()
    } else {
        format!("trend {}, plunge {}", wrapped(360.0), degrees(plunge))
    }
}

impl<const D: usize> Analysis<D> {
    fn new(
        observation: &Observation<D>,
        features: usize,
        args: &Args,
    ) -> Result<Self, EstimateError> {
        let sample = DirectionSample::new(observation)?;
        let plan = |plan: DirectionSample<2>| {
            let axes: Vec<Axis<2>> = (0..180)
                .map(|azimuth| Axis::from_azimuth(f64::from(azimuth).to_radians()))
                .collect();
            Ok::<_, EstimateError>(Plan {
                mean: (plan.resultant() > 1e-9).then(|| plan.tensor().principal_axis()),
                error: plan.principal_axis_error(args.level),
                resultant: plan.resultant(),
                histograms: [Weighting::Count, Weighting::Length]
                    .map(|weighting| plan.histogram(args.bins.into(), weighting)),
                density: axes.iter().copied().zip(plan.density(&axes)).collect(),
                mixture: args.sets.map(|SetCount(count)| plan.mixture(count)).transpose()?,
            })
        };
        Ok(Self {
            description: describe(observation, features),
            fragments: observation.fragments().len(),
            tensor: sample.tensor(),
            error: sample.principal_axis_error(args.level),
            p_value: sample.isotropy_p_value(),
            plan: sample.plan_view().ok().map(plan).transpose()?,
        })
    }

    fn json(&self) -> Value {
        let (mut object, plan) = (self.description.clone(), self.plan.as_ref());
        let mean = plan.and_then(|plan| plan.mean).map(|axis| axis.azimuth().to_degrees());
        let histogram = plan.map(|Plan { histograms: [count, length], .. }| {
            json!({"edges": (0..=count.len()).map(|edge| 180.0 * edge as f64 / count.len() as f64).collect::<Value>(), "count": count, "length": length})
        });
        let sets = plan.and_then(|plan| plan.mixture.as_ref()).map(Mixture::sets);
        let mut principal = axis_json(self.tensor.principal_axis());
        principal["error"] = json!(self.error.map(f64::to_degrees));
        merge(
            &mut object,
            json!({
                "mean_azimuth": mean,
                "mean_azimuth_interval": mean.zip(plan.and_then(|plan| plan.error)).map(|(mean, error)| [mean - error.to_degrees(), mean + error.to_degrees()]),
                "resultant": plan.map(|plan| plan.resultant),
                "isotropy_p_value": self.p_value,
                "histogram": histogram,
                "density": plan.map(|plan| json!({"at": (0..180).collect::<Value>(), "value": plan.density.iter().map(|point| point.1).collect::<Value>()})),
                "tensor": tensor_json(&self.tensor),
                "eigenvalues": self.tensor.eigen().iter().map(|eigen| eigen.0).collect::<Value>(),
                "principal_axis": principal,
                "components": sets.map(|sets| sets.iter().map(|set| json!({"azimuth": set.axis().azimuth().to_degrees(), "kappa": set.kappa(), "weight": set.weight()})).collect::<Value>()),
            }),
        );
        object
    }

    fn mean_words(&self) -> String {
        axis_words(self.tensor.principal_axis())
            + &self.error.map_or(String::new(), |error| format!(" ± {}", degrees(error)))
    }

    fn p_words(&self) -> String {
        if self.p_value < 0.001 { "< 0.001".into() } else { format!("= {:.3}", self.p_value) }
    }

    fn summary(&self, level: Level) -> Summary {
        let mut summary = Summary::default();
        let convention = if D == 2 {
            "azimuth, clockwise from north"
        } else {
            "clockwise from +y, and below the horizontal"
        };
        let lead = match self.error {
            Some(_) => format!(
                "The mean direction is {} ({convention}; {} interval).",
                self.mean_words(),
                show::level(level)
            ),
            None => format!(
                "No one direction stands out: the mean, {} ({convention}), could be anywhere.",
                self.mean_words()
            ),
        };
        let strength = match &self.plan {
            Some(plan) if D == 2 => format!(
                "The resultant is {:.3}, from 0 (no mean direction) to 1 (parallel).",
                plan.resultant
            ),
            _ => format!(
                "The orientation tensor's eigenvalues are {}.",
                show::listed(self.tensor.eigen().iter().map(|eigen| format!("{:.3}", eigen.0)))
            ),
        };
        let verdict = if self.p_value < 1.0 - level.get() {
            "are not isotropic"
        } else {
            "could be isotropic"
        };
        summary.say(format!("{lead} {strength} The directions {verdict} (p {}). This is from {}, weighted by length.", self.p_words(), counted(self.fragments, "fragment")));
        if let Some(mixture) = self.plan.as_ref().and_then(|plan| plan.mixture.as_ref()) {
            let row = |set: &segproc_est::directions::DirectionSet| {
                vec![degrees(set.axis().azimuth()), percent(set.weight()), number(set.kappa())]
            };
            summary.table(
                &["set's azimuth", "share of traces", "kappa"],
                mixture.sets().iter().map(row),
            );
        }
        summary
    }
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(TABLES, &[], &self.reading.inputs())?;
        match self.reading.read(session, &self.reading.options(self.by.key())?)? {
            AnyMap::Planar(map) => self.run_on(&map, session),
            AnyMap::Spatial(map) => self.run_on(&map, session),
        }
    }

    fn run_on<const D: usize>(&self, map: &Map<D>, session: &Session) -> Result<()> {
        session.stage("estimating");
        let (sets, name) = (self.by.sets(map)?, self.reading.name());
        let pooled =
            Analysis::new(map.observation(), all_features(map), self).map_err(refusal(&name))?;
        let by_set = parallel::map_indices(sets.names.len(), |set| {
            Analysis::new(&sets.observation(set), sets.features(set), self)
        });
        let or_warn = |(name, analysis): (_, Result<_, _>)| {
            (
                name,
                analysis
                    .map_err(|error| session.warn(format!("set {name} gives no estimate: {error}")))
                    .ok(),
            )
        };
        let by_set: Vec<(&String, Option<Analysis<D>>)> =
            sets.names.iter().zip(by_set).map(or_warn).collect();
        let estimated =
            || by_set.iter().filter_map(|(name, set)| Some((name.as_str(), set.as_ref()?)));

        let mut summary = pooled.summary(self.level);
        if !by_set.is_empty() {
            sets.explanation().into_iter().for_each(|sentence| summary.say(sentence));
            let row = |(name, set): (&str, &Analysis<D>)| {
                vec![
                    name.to_owned(),
                    set.fragments.to_string(),
                    set.mean_words(),
                    format!("p {}", set.p_words()),
                ]
            };
            summary
                .table(&["set", "fragments", "mean direction", "isotropy"], estimated().map(row));
        }
        let json = || {
            let mut object = pooled.json();
            if !by_set.is_empty() {
                object["sets"] = by_set
                    .iter()
                    .map(|(name, set)| {
                        ((*name).clone(), set.as_ref().map_or(Value::Null, Analysis::json))
                    })
                    .collect::<serde_json::Map<_, _>>()
                    .into();
            }
            object
        };
        self.output.table(session, json, || {
            let plans = [(None, &pooled)]
                .into_iter()
                .chain(estimated().map(|(name, set)| (Some(name), set)))
                .filter_map(|(name, set)| Some((name, set.plan.as_ref()?)));
            let edge = |edge: usize| (180.0 * edge as f64 / f64::from(self.bins)).into();
            let rows = plans.flat_map(move |(name, plan)| {
                (0..self.bins.into()).map(move |bin| {
                    vec![
                        name.into(),
                        edge(bin),
                        edge(bin + 1),
                        plan.histograms[0][bin].into(),
                        plan.histograms[1][bin].into(),
                    ]
                })
            });
            Layer::table("directions", &["set", "from", "to", "count_share", "length_share"], rows)
        })?;
        let layers = if self.output.wants_pictures() { coloured(map, &sets) } else { Vec::new() };
        self.output
            .plot(|| Figure::grid(&self.figures(&pooled, &layers).map(|(figure, _)| figure), 2))?;
        self.output.report(session, &format!("Trace directions in {name}"), METHODS, |report| {
            summary.add_to(report);
            self.figures(&pooled, &layers)
                .iter()
                .for_each(|(figure, caption)| _ = report.figure(figure, caption));
            report.heading("The map").figure(&trace_map(map, &layers), "");
        })?;
        conclude(session, json, &summary)
    }

    fn figures<const D: usize>(
        &self,
        pooled: &Analysis<D>,
        layers: &[(String, Style, Observation<D>)],
    ) -> [(Figure, &'static str); 2] {
        let [mut by_length, mut by_count] = [Weighting::Length, Weighting::Count]
            .map(|weighting| rose(layers, self.bins.into(), weighting));
        if let Some(plan) = &pooled.plan {
            by_length.curve("kernel density", plan.density.iter().copied(), Style::strong().thin());
            if let Some(mixture) = &plan.mixture {
                by_count.curve(
                    "fitted sets",
                    Axis::spread(360).map(|axis| (axis, mixture.density(axis))),
                    Style::strong().thin(),
                );
            }
        }
        if D == 2 {
            return [
                (by_length.figure(), ROSE_CAPTION),
                (by_count.figure(), "Here each fragment counts once."),
            ];
        }
        let mean: Vec<Axis<3>> = spatial(pooled.tensor.principal_axis()).into_iter().collect();
        [
            (
                stereonet(layers).points("mean direction", &mean, Style::strong()).figure(),
                STEREONET_CAPTION,
            ),
            (by_length.figure(), "The same directions, seen from above."),
        ]
    }
}
