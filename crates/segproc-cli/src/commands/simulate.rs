//! `segproc simulate`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use anyhow::{Context, Result};
use rand::TryRng;
use segproc_geom::{Observation, Segment, Trace, Window};
use segproc_io::{
    AnyWindow, Format, Frame, Geometry, Layer, WindowSource, read_window, write_layers,
};
use segproc_plot::{Chart, Figure, MapPlot, Scale, Style};
use segproc_sim::parallel;
use serde_json::{Value, json};

use crate::model::{Drawn, Kind, Model, Process, Sampling, SectorArgs};
use crate::output::{LAYERS, MODELS, OutputArgs, conclude, print, save_layers};
use crate::reading::{FrameArgs, finite, loaded, window_path};
use crate::session::{Session, usage};
use crate::show::{Summary, counted, listed, number};

/// All replicates are held in memory, at 32 to 48 bytes a segment.
const MOST_SEGMENTS: usize = 100_000_000;

const METHODS: &[&str] = &[
    "Poisson, cluster and hard-core patterns hold every segment that meets the window, wherever it was born: Pawlas and Zikmundová (2019).",
    "Gibbs patterns follow Beneš, Večeřa and Pultar (2017), Planar segment processes with reference mark distributions, and Pultar (2017). They are drawn by birth–death Metropolis–Hastings (Geyer and Møller 1994), by thinning, or by coupling from the past.",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  segproc simulate poisson --window box:0,0,1,1 --intensity 200 --lengths exponential:0.3 \\
    --seed 1 -o pattern.csv
  segproc simulate directional --window box:0,0,1,1 --tau 1000 --a -3 --lengths fixed:0.12 \\
    --directions vonmises:0,1 -o gibbs.geojson --plot gibbs.png
  segproc simulate radial --window disc:0,0,0.5 --tau 0.6 --b 20 --q -10 \\
    --save-model cell.toml -o cell.csv")]
pub(crate) struct Args {
    /// The kind of process
    #[arg(required_unless_present = "model", conflicts_with = "model")]
    kind: Option<Kind>,
    /// Run a saved model; other flags override its values
    #[arg(long, value_name = "FILE.toml")]
    model: Option<PathBuf>,
    /// A file, box:XMIN,YMIN,XMAX,YMAX (six numbers in 3D), disc:X,Y,RADIUS or cylinder:X,Y,RADIUS,ZMIN,ZMAX
    #[arg(long, value_name = "WINDOW", required_unless_present = "model")]
    window: Option<WindowSource>,
    /// fixed:L, uniform:A,B, exponential:MEAN, lognormal:MEDIAN,SIGMA, gamma:SHAPE,SCALE, weibull:SHAPE,SCALE, pareto:XMIN,ALPHA or beta:A,B[,MAX]; repeat it with @WEIGHT for a mixture [default in a disc model: beta:2,4]
    #[arg(long, value_name = "LAW")]
    lengths: Vec<String>,
    /// isotropic, axes, vonmises:DEGREES,KAPPA (anticlockwise from +x) or fisher:X,Y,Z,KAPPA; repeat it with @WEIGHT for a mixture [default: isotropic]
    #[arg(long, value_name = "LAW")]
    directions: Vec<String>,
    /// Patterns to draw; several get a last column `replicate`
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    replicates: u32,
    /// Write only the parts inside the window
    #[arg(long)]
    clip: bool,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    parameters: Parameters,
    #[command(flatten)]
    sector: SectorArgs,
    #[command(flatten)]
    frame: FrameArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the model, for --model and `segproc check`
    #[arg(long, value_name = "FILE.toml", help_heading = "Output")]
    save_model: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Parameters")]
struct Parameters {
    /// poisson, cluster, hardcore: segments per unit area or volume
    #[arg(long, value_parser = finite)]
    intensity: Option<f64>,
    /// poisson, cluster, hardcore: correlate lengths as exp(−distance/R)
    #[arg(long, value_name = "R", value_parser = finite)]
    length_range: Option<f64>,
    /// cluster: mean segments in a cluster
    #[arg(long, value_name = "N", value_parser = finite)]
    cluster_size: Option<f64>,
    /// cluster: a cluster's radius
    #[arg(long, value_parser = finite)]
    radius: Option<f64>,
    /// hardcore: least distance between left ends
    #[arg(long, value_parser = finite)]
    distance: Option<f64>,
    /// directional, disc, radial, sector: the activity, which is not the observed intensity
    #[arg(long, value_parser = finite)]
    tau: Option<f64>,
    /// directional, sector: log factor for each crossing; 0 or less
    #[arg(long, value_parser = finite)]
    a: Option<f64>,
    /// directional: also let centres lie this far outside the window, as on a map cut from a larger pattern
    #[arg(long, value_name = "DISTANCE", value_parser = finite)]
    margin: Option<f64>,
    /// disc, radial: pull towards the rim
    #[arg(long, value_parser = finite)]
    b: Option<f64>,
    /// radial: pull towards radial directions; negative for tangential
    #[arg(long, value_parser = finite)]
    q: Option<f64>,
    /// sector: pull towards radial directions outside the sectors
    #[arg(long, value_parser = finite)]
    q1: Option<f64>,
    /// sector: pull towards tangential directions in the sectors
    #[arg(long, value_parser = finite)]
    q2: Option<f64>,
    /// sector: log factor for each close parallel pair; 0 or less
    #[arg(long, value_parser = finite)]
    v: Option<f64>,
}

impl Args {
    fn model(&self) -> Result<Model> {
        let mut model = match (&self.model, self.kind) {
            (Some(path), _) => Model::load(path)?,
            (None, kind) => Model::new(kind.unwrap_or(Kind::Poisson)),
        };
        let Parameters {
            intensity,
            length_range,
            cluster_size,
            radius,
            distance,
            tau,
            a,
            margin,
            b,
            q,
            q1,
            q2,
            v,
        } = self.parameters;
        model.set([
            ("intensity", intensity),
            ("length_range", length_range),
            ("cluster_size", cluster_size),
            ("radius", radius),
            ("distance", distance),
        ]);
        model.set([
            ("tau", tau),
            ("a", a),
            ("margin", margin),
            ("b", b),
            ("q", q),
            ("q1", q1),
            ("q2", q2),
            ("v", v),
        ]);
        self.sector.apply(&mut model);
        if !self.lengths.is_empty() {
            (model.lengths, model.length_table) = (self.lengths.clone(), None);
        }
        if !self.directions.is_empty() {
            (model.directions, model.direction_table) = (self.directions.clone(), None);
        }
        Ok(model)
    }

    /// A fault in the model is one in its file, or else in the command line.
    fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        match &self.model {
            Some(path) => error.context(format!("{}, with any flags given", path.display())),
            None => usage(error),
        }
    }

    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let inputs: Vec<PathBuf> =
            self.model.iter().cloned().chain(window_path(self.window.as_ref())).collect();
        self.output.check(LAYERS, &[("--save-model", &self.save_model, MODELS)], &inputs)?;
        let (model, mut options, mut warnings) = (self.model()?, self.frame.options(), Vec::new());
        options.window = loaded(self.window.as_ref())?;
        let crs = model.complete(&mut options).map_err(|error| self.blame(error))?;
        let source = options
            .window
            .as_ref()
            .ok_or_else(|| usage("the model file has no window; give one with --window"))?;
        let (window, frame) = read_window(source, &options, &mut warnings)?;
        warnings.into_iter().for_each(|warning| session.warn(warning));
        let frame = Frame::new(frame.scale(), frame.y_down(), crs.or(frame.crs().cloned()))?;
        match window {
            AnyWindow::Planar(window) => {
                self.run_on(&model, model.planar(&window, self.sampling), &window, &frame, session)
            }
            AnyWindow::Spatial(window) => {
                self.run_on(&model, model.spatial(&window, self.sampling), &window, &frame, session)
            }
        }
    }

    fn draw<const D: usize>(
        &self,
        process: &Process<D>,
        window: &Window<D>,
        seed: u64,
        session: &Session,
    ) -> Result<Vec<Drawn<D>>> {
        let (count, show, done) =
            (self.replicates as usize, session.progress("simulating"), AtomicU64::new(0));
        let advance = |by: u64| {
            show(
                (done.fetch_add(by, Ordering::Relaxed) + by) as usize,
                count.saturating_mul(process.steps.unwrap_or(1) as usize),
            )
        };
        let one = |index: usize| {
            let mut drawn =
                (process.draw)(&mut segproc_sim::stream(seed, index as u64), Some(&advance))?;
            if self.clip {
                drawn.segments = Observation::exact(drawn.segments, window)
                    .fragments()
                    .iter()
                    .filter_map(|fragment| fragment.path().chord())
                    .collect();
            }
            drawn.trace.truncate(if index == 0 { usize::MAX } else { 0 });
            advance(process.steps.map_or(1, |_| 0));
            Ok::<_, anyhow::Error>(drawn)
        };
        // The first pattern shows whether the rest can be drawn and held.
        let mut patterns = vec![one(0)?];
        let reachable = MOST_SEGMENTS / patterns[0].segments.len().max(1);
        if count > reachable {
            return Err(usage(format!(
                "that is over {MOST_SEGMENTS} segments in all, the limit; ask for at most {reachable} replicates"
            )));
        }
        // Once one pattern fails, the rest are not drawn.
        let has_failed = AtomicBool::new(false);
        let others = parallel::map_indices(count.saturating_sub(1), |index| {
            if has_failed.load(Ordering::Relaxed) {
                return None;
            }
            Some(one(index + 1).inspect_err(|_| has_failed.store(true, Ordering::Relaxed)))
        });
        for pattern in others.into_iter().flatten() {
            patterns.push(pattern?);
        }
        Ok(patterns)
    }

    fn run_on<const D: usize>(
        &self,
        model: &Model,
        process: Result<Process<D>>,
        window: &Window<D>,
        frame: &Frame,
        session: &Session,
    ) -> Result<()> {
        let process = process.map_err(|error| self.blame(error))?;
        process.warnings.iter().for_each(|warning| session.warn(warning));
        let seed = session
            .seed
            .map_or_else(|| rand::rngs::SysRng.try_next_u32().map(u64::from), Ok)
            .context("no seed could be drawn; give one with --seed")?;
        let patterns = self.draw(&process, window, seed, session)?;
        let drifting = patterns.iter().filter(|pattern| pattern.is_drifting).count();
        if drifting > 0 {
            let which = if patterns.len() == 1 {
                "the chain has".to_owned()
            } else {
                format!("{drifting} of the chains have")
            };
            session.warn(format!("{which} not settled: the count was still rising, so the pattern depends on the number of steps; raise --steps"));
        }

        let flags = [
            frame.y_down().then(|| " --y-down".to_owned()),
            (frame.scale() != 1.0).then(|| format!(" --scale {}", frame.scale())),
        ];
        let flags: String = flags.into_iter().flatten().collect();
        if !flags.is_empty() {
            session.warn(format!(
                "the pattern is written in the window's own coordinates, so read it with{flags}"
            ));
        }

        session.stage("writing");
        let layers = || {
            let several = patterns.len() > 1;
            let rows = patterns.iter().enumerate().flat_map(move |(index, pattern)| {
                pattern.segments.iter().map(move |segment| {
                    (
                        Geometry::line(&Trace::from(*segment), frame),
                        if several { vec![(index + 1).into()] } else { Vec::new() },
                    )
                })
            });
            vec![
                Layer::new("segments", &["replicate"][..usize::from(several)], rows)
                    .with_end_points::<D>(),
                Layer::window(window, frame),
            ]
        };
        if let Some(path) = &self.save_model {
            model.save(path, window, frame)?;
        }
        save_layers(&self.output.output, frame, layers)?;
        let summary = summarise(model, &process, &patterns, seed);
        let picture = || {
            draw_pattern(
                &format!("A simulated {} pattern", model.kind.name()),
                &patterns[0].segments,
                window,
                frame,
            )
        };
        self.output.plot(picture)?;
        self.output.report(
            session,
            &format!("A simulated {} process", model.kind.name()),
            METHODS,
            |report| {
                summary.add_to(report);
                report.figure(
                    &picture(),
                    if patterns.len() > 1 { "The first replicate." } else { "" },
                );
                if !patterns[0].trace.is_empty() {
                    report.heading("The chain");
                    chain_charts(&patterns[0]).for_each(|figure| {
                        _ = report
                            .figure(&figure, "A chain that has settled wanders about one level.")
                    });
                }
            },
        )?;
        if session.json || self.output.output.is_some() {
            return conclude(
                session,
                || self.json(model, &process, &patterns, seed, frame),
                &summary,
            );
        }
        session.done();
        _ = std::io::stderr().write_all(summary.to_text().as_bytes());
        print(|out| write_layers(out, Format::Csv, layers(), frame))
    }

    fn json<const D: usize>(
        &self,
        model: &Model,
        process: &Process<D>,
        patterns: &[Drawn<D>],
        seed: u64,
        frame: &Frame,
    ) -> Value {
        let describe = |pattern: &Drawn<D>| {
            let mut object = json!({"count": pattern.segments.len(), "statistics": pattern.statistics.iter().copied().collect::<std::collections::BTreeMap<_, _>>()});
            if self.output.output.is_none() {
                let ends = |segment: &Segment<D>| {
                    [segment.start(), segment.end()]
                        .iter()
                        .flat_map(|end| frame.to_file(*end).into_iter().take(D))
                        .collect::<Value>()
                };
                object["segments"] = pattern.segments.iter().map(ends).collect();
            }
            object
        };
        let trace = &patterns[0].trace;
        let mut columns = json!({"step": trace.iter().map(|point| point.step()).collect::<Value>(), "n": trace.iter().map(|point| point.count()).collect::<Value>()});
        for (k, (name, _)) in patterns[0].statistics.iter().enumerate() {
            columns[name] = trace.iter().map(|point| point.statistics()[k]).collect();
        }
        json!({
            "kind": model.kind,
            "seed": seed,
            "steps": process.steps,
            "predicted_count": (process.prediction)().map(|(count, _)| count),
            "trace": process.steps.map(|_| columns),
            "patterns": patterns.iter().map(describe).collect::<Value>(),
        })
    }
}

fn summarise<const D: usize>(
    model: &Model,
    process: &Process<D>,
    patterns: &[Drawn<D>],
    seed: u64,
) -> Summary {
    let mean = |value: &dyn Fn(&Drawn<D>) -> f64| {
        let mean = patterns.iter().map(value).sum::<f64>() / patterns.len() as f64;
        if mean.fract() == 0.0 { mean.to_string() } else { number(mean) }
    };
    let what = match patterns {
        [only] => counted(only.segments.len(), "segment"),
        _ => format!(
            "{} patterns of {} segments on average",
            patterns.len(),
            mean(&|pattern| pattern.segments.len() as f64)
        ),
    };
    let mut sentences =
        vec![format!("Simulated {what} of the {} model with --seed {seed}.", model.kind.name())];
    sentences
        .extend(process.steps.map(|steps| format!("The birth–death chain made {steps} steps.")));
    if !patterns[0].statistics.is_empty() {
        let each =
            patterns[0].statistics.iter().enumerate().map(|(k, (name, _))| {
                format!("{name} = {}", mean(&|pattern| pattern.statistics[k].1))
            });
        sentences.push(format!("Statistics: {}.", listed(each)));
    }
    sentences.extend(
        (process.prediction)()
            .map(|(count, method)| format!("The mean count is {} by {method}.", number(count))),
    );
    let mut summary = Summary::default();
    summary.say(sentences.join(" "));
    summary
}

pub(super) fn draw_pattern<const D: usize>(
    title: &str,
    segments: &[Segment<D>],
    window: &Window<D>,
    frame: &Frame,
) -> Figure {
    let traces: Vec<Trace<D>> = segments.iter().map(|segment| Trace::from(*segment)).collect();
    MapPlot::new(title, Some(window))
        .y_down(frame.y_down())
        .traces("", &traces, Style::series(0))
        .figure()
}

/// The count and each statistic against the steps.
fn chain_charts<const D: usize>(pattern: &Drawn<D>) -> impl Iterator<Item = Figure> + '_ {
    let names = ["n"].into_iter().chain(pattern.statistics.iter().map(|(name, _)| *name));
    names.enumerate().map(|(index, name)| {
        let points = pattern.trace.iter().map(|point| {
            (
                point.step() as f64,
                index.checked_sub(1).map_or(point.count() as f64, |k| point.statistics()[k]),
            )
        });
        let title =
            if index == 0 { "Segments".to_owned() } else { format!("The statistic {name}") };
        Chart::new(&title, Scale::linear("Step").from(0.0), Scale::linear(name).from(0.0))
            .line("", [(0.0, 0.0)].into_iter().chain(points), Style::series(0))
            .figure()
    })
}
