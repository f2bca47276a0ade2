//! `segproc network`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use segproc_est::lengths::{Exposure, LengthSample, Npmle};
use segproc_est::network::{Cell, Connectivity, IntensityGrid, Relations};
use segproc_est::{Estimate, EstimateError, Level};
use segproc_geom::network::{Network, NodeKind, Slip, SlipKind};
use segproc_geom::{Fragment, Window};
use segproc_io::{Geometry, Layer, Map};
use segproc_plot::{Figure, MapPlot, Report, Style, Triangle};
use segproc_sim::parallel;
use serde_json::{Value, json};

use crate::output::{LAYERS, OutputArgs, conclude, merge, save_layers};
use crate::reading::{self, ReadArgs, all_features, describe};
use crate::session::{Session, refusal};
use crate::sets::{ByArgs, Sets};
use crate::show::{
    Summary, counted, estimate_json, listed, number, optional, percent, with_interval,
};

const KINDS: [(NodeKind, &str); 4] = [
    (NodeKind::Free, "free"),
    (NodeKind::Abutting, "abutting"),
    (NodeKind::Crossing, "crossing"),
    (NodeKind::Edge, "edge"),
];
const SLIPS: [SlipKind; 5] = [
    SlipKind::Undershoot,
    SlipKind::Overshoot,
    SlipKind::Duplicate,
    SlipKind::Overlap,
    SlipKind::VNode,
];

const METHODS: &[&str] = &[
    "Nodes, branches and connections follow Sanderson and Nixon (2015). An end within the tolerance of another trace abuts it, and one within the tolerance of the boundary is an edge node.",
    "Branch lengths are corrected for the window as trace lengths are (van Zwet 2004). Each cell's intensity is for its part inside the window, and counts half a trace for each true end.",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc network demo/quarry.zip --by set --report network.html
  segproc network demo/quarry.zip --cell 5 -o network.gpkg")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    by: ByArgs,
    /// Side of the intensity grid's cells [default: about ten traces to a cell]
    #[arg(long, value_name = "SIZE", value_parser = reading::positive)]
    cell: Option<f64>,
    /// Confidence level of the interval
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    #[command(flatten)]
    output: OutputArgs,
    /// Write the nodes, as .csv, .geojson or .gpkg; -o FILE.gpkg holds all four layers
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    nodes: Option<PathBuf>,
    /// Write the branches
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    branches: Option<PathBuf>,
    /// Write the intensity grid
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    grid: Option<PathBuf>,
    /// Write a point and a reason for each likely digitising slip
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    slips: Option<PathBuf>,
}

struct Analysis<'a> {
    map: &'a Map<2>,
    sets: Sets<'a, 2>,
    connectivity: Connectivity<'a>,
    clusters: Vec<f64>,
    relations: Relations,
    /// The mean and the median, unless every branch is cut at both ends.
    branch_lengths: Option<(Estimate, Option<f64>)>,
    /// Missing if the traces have no window and lie in one line.
    grid: Option<IntensityGrid>,
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        let layers = [
            ("--nodes", &self.nodes, LAYERS),
            ("--branches", &self.branches, LAYERS),
            ("--grid", &self.grid, LAYERS),
            ("--slips", &self.slips, LAYERS),
        ];
        self.output.check(LAYERS, &layers, &self.reading.inputs())?;
        let (map, name) = (
            self.reading.read_planar(session, &self.reading.options(self.by.key())?)?,
            self.reading.name(),
        );
        let observation = map.observation();
        if observation.window().is_none() {
            session.warn("there is no window, so cut ends count as free ones and the grid covers the traces' bounding box; give the outline with --window");
        }
        session.stage("building the network");
        let has_area = observation
            .bounds()
            .is_some_and(|bounds| Window::aligned_box(bounds.min(), bounds.max()).is_ok());
        let (connectivity, grid) = parallel::join(
            || Connectivity::new(observation),
            || has_area.then(|| IntensityGrid::new(observation, self.cell)).transpose(),
        );
        let sets = self.by.sets(&map)?;
        session.stage("estimating branch lengths");
        let branches = connectivity.branches()?;
        let branch_lengths = LengthSample::new(&branches).and_then(|sample| {
            let npmle: Npmle = sample.likelihood(Exposure::Observed)?.npmle()?;
            Ok::<_, EstimateError>((sample.mean(self.level)?, npmle.quantile(0.5)))
        });
        let analysis = Analysis {
            map: &map,
            clusters: connectivity.cluster_lengths(),
            relations: connectivity.relations(sets.names.len(), |fragment| {
                sets.of(&observation.fragments()[fragment])
            }),
            branch_lengths: branch_lengths
                .map_err(|error| {
                    session.warn(format!("the branches give no length estimate: {error}"))
                })
                .ok(),
            grid: grid.map_err(refusal(&name))?,
            connectivity,
            sets,
        };
        let slips: Vec<String> = analysis
            .slip_counts()
            .filter(|(_, count)| *count > 0)
            .map(|(kind, count)| counted(count, kind.name()))
            .collect();
        if !slips.is_empty() {
            session.warn(format!(
                "possible digitising slips: {}; --slips FILE writes their places",
                listed(slips)
            ));
        }

        let frame = map.frame();
        save_layers(&self.nodes, frame, || vec![analysis.nodes_layer()])?;
        save_layers(&self.branches, frame, || vec![analysis.branches_layer()])?;
        save_layers(&self.grid, frame, || vec![analysis.grid_layer()])?;
        save_layers(&self.slips, frame, || vec![analysis.slips_layer()])?;
        save_layers(&self.output.output, frame, || {
            vec![
                analysis.branches_layer(),
                analysis.nodes_layer(),
                analysis.grid_layer(),
                analysis.slips_layer(),
            ]
        })?;
        let summary = analysis.summary();
        self.output.plot(|| analysis.node_map())?;
        self.output.report(
            session,
            &format!("The trace network in {name}"),
            METHODS,
            |report| analysis.fill_report(report, &summary),
        )?;
        conclude(session, || analysis.json(), &summary)
    }
}

impl Analysis<'_> {
    fn network(&self) -> &Network {
        self.connectivity.network()
    }

    fn fragment(&self, index: usize) -> &Fragment<2> {
        &self.map.observation().fragments()[index]
    }

    fn cells(&self) -> &[Cell] {
        self.grid.as_ref().map_or(&[], IntensityGrid::cells)
    }

    fn slip_counts(&self) -> impl Iterator<Item = (SlipKind, usize)> {
        SLIPS
            .into_iter()
            .map(|kind| {
                (kind, self.network().slips().iter().filter(|slip| slip.kind() == kind).count())
            })
            .collect::<Vec<_>>()
            .into_iter()
    }

    fn largest_share(&self) -> f64 {
        self.clusters[0] / self.clusters.iter().sum::<f64>()
    }

    /// Each set's fragments and branches.
    fn set_counts(&self) -> Vec<[usize; 2]> {
        let mut counts = vec![[0; 2]; self.sets.names.len()];
        self.map
            .observation()
            .fragments()
            .iter()
            .filter_map(|fragment| self.sets.of(fragment))
            .for_each(|set| counts[set][0] += 1);
        self.network()
            .branches()
            .iter()
            .filter_map(|branch| self.sets.of(self.fragment(branch.fragment())))
            .for_each(|set| counts[set][1] += 1);
        counts
    }

    fn json(&self) -> Value {
        let (mut object, [i, y, x, e]) = (
            describe(self.map.observation(), all_features(self.map)),
            KINDS.map(|(kind, _)| self.network().count(kind)),
        );
        merge(
            &mut object,
            json!({
                "nodes": {"i": i, "y": y, "x": x, "e": e},
                "branches": self.network().branches().len(),
                "connections_per_trace": self.connectivity.connections_per_trace(),
                "connections_per_branch": self.connectivity.connections_per_branch(),
                "abutting_share": self.connectivity.abutting_share(),
                "clusters": {"count": self.clusters.len(), "largest_share": self.largest_share()},
                "branch_length": self.branch_lengths.map(|(mean, median)| json!({"mean": estimate_json(mean), "median": median})),
                "grid": self.grid.as_ref().map(|grid| json!({"cell": grid.side(), "cells": grid.cells().len(), "length": grid.cells().iter().map(Cell::length).sum::<f64>()})),
                "slips": self.slip_counts().map(|(kind, count)| (kind.name(), count)).collect::<BTreeMap<_, _>>(),
            }),
        );
        let by_name =
            |row: &[usize]| json!(self.sets.names.iter().zip(row).collect::<BTreeMap<_, _>>());
        for (set, [fragments, branches]) in self.set_counts().into_iter().enumerate() {
            object["sets"][&self.sets.names[set]] = json!({"fragments": fragments, "branches": branches, "abuts": by_name(&self.relations.abutments()[set]), "crosses": by_name(&self.relations.crossings()[set])});
        }
        object
    }

    fn summary(&self) -> Summary {
        let (mut summary, connectivity) = (Summary::default(), &self.connectivity);
        summary.say(format!(
            "The network has {} in {}, with {} connections per branch (0 is isolated, 2 fully connected) and {} per trace. It forms {}, and the largest holds {} of the length.",
            counted(self.map.observation().fragments().len(), "fragment"),
            counted(self.network().branches().len(), "branch"),
            optional(connectivity.connections_per_branch()),
            optional(connectivity.connections_per_trace()),
            counted(self.clusters.len(), "connected cluster"),
            percent(self.largest_share()),
        ));
        summary.table(
            &["nodes", "count"],
            KINDS.map(|(kind, name)| {
                vec![format!("{} ({name})", kind.letter()), self.network().count(kind).to_string()]
            }),
        );
        let mut sentences =
            vec![format!("The tolerance is {}.", number(self.map.observation().tolerance()))];
        sentences.extend(connectivity.abutting_share().map(|share| format!("{} of the true ends stop on another trace; the intervals for trace lengths assume that none do.", percent(share))));
        sentences.extend(self.branch_lengths.map(|(mean, median)| {
            format!(
                "The mean branch length is {}, and the median {}.",
                with_interval(mean),
                optional(median)
            )
        }));
        summary.say(sentences.join(" "));
        if !self.sets.names.is_empty() {
            self.sets.explanation().into_iter().for_each(|sentence| summary.say(sentence));
            let names = &self.sets.names;
            let pairs = (0..names.len()).flat_map(|a| (a..names.len()).map(move |b| (a, b)));
            let (abutments, crossings) = (self.relations.abutments(), self.relations.crossings());
            let meeting =
                pairs.filter(|&(a, b)| abutments[a][b] + abutments[b][a] + crossings[a][b] > 0);
            let row = |(a, b): (usize, usize)| {
                vec![
                    names[a].clone(),
                    names[b].clone(),
                    abutments[a][b].to_string(),
                    abutments[b][a].to_string(),
                    crossings[a][b].to_string(),
                ]
            };
            summary.table(
                &["set A", "set B", "A stops on B", "B stops on A", "they cross"],
                meeting.take(60).map(row),
            );
        }
        summary
    }

    fn nodes_layer(&self) -> Layer<'_> {
        Layer::new(
            "nodes",
            &["kind"],
            self.network().nodes().iter().map(|node| {
                (Geometry::point(node.point(), self.map.frame()), vec![node.kind().letter().into()])
            }),
        )
    }

    fn branches_layer(&self) -> Layer<'_> {
        let rows = self.network().branches().iter().map(|branch| {
            let (fragment, [from, to]) = (
                self.fragment(branch.fragment()),
                branch.nodes().map(|node| self.network().nodes()[node].kind().letter()),
            );
            let values = [
                self.map.id_of(fragment.trace()).into(),
                self.sets.name_of(fragment).into(),
                branch.path().length().into(),
                format!("{from}-{to}").into(),
                self.network().clusters()[branch.fragment()].into(),
            ];
            (Geometry::line(branch.path(), self.map.frame()), values.to_vec())
        });
        Layer::new("branches", &["trace", "set", "length", "nodes", "cluster"], rows)
    }

    fn grid_layer(&self) -> Layer<'_> {
        let rows = self.cells().iter().map(|cell| {
            (
                Geometry::rectangle(cell.bounds(), self.map.frame()),
                [cell.area(), cell.length(), cell.count_intensity(), cell.length_intensity()]
                    .map(Into::into)
                    .to_vec(),
            )
        });
        Layer::new("grid", &["area", "length", "count_intensity", "length_intensity"], rows)
    }

    fn slips_layer(&self) -> Layer<'_> {
        let row = |slip: &Slip| {
            let [own, other] = slip.fragments().map(|fragment| {
                self.map.id_of(self.fragment(fragment).trace()).unwrap_or_default()
            });
            let reason = match slip.kind() {
                SlipKind::Undershoot => format!("trace {own} stops just short of trace {other}"),
                SlipKind::Overshoot => format!("trace {own} runs just past trace {other}"),
                SlipKind::Duplicate => format!("traces {own} and {other} are the same line"),
                SlipKind::Overlap => format!("traces {own} and {other} run along each other"),
                _ => format!("traces {own} and {other} meet end to end, and may be one"),
            };
            (
                Geometry::point(slip.point(), self.map.frame()),
                vec![slip.kind().name().into(), own.into(), other.into(), reason.into()],
            )
        };
        Layer::new(
            "slips",
            &["kind", "trace", "other", "reason"],
            self.network().slips().iter().map(row),
        )
    }

    fn base_map(&self, title: &str) -> MapPlot<'_, 2> {
        let mut plot = MapPlot::new(title, self.map.observation().window());
        plot.y_down(self.map.frame().y_down());
        plot
    }

    fn node_map(&self) -> Figure {
        let mut plot = self.base_map("Nodes");
        plot.traces(
            "",
            self.map.observation().fragments().iter().map(Fragment::path),
            Style::muted(),
        );
        for (index, (kind, name)) in KINDS.into_iter().enumerate() {
            let points = self
                .network()
                .nodes()
                .iter()
                .filter(|node| node.kind() == kind)
                .map(|node| node.point());
            plot.marks(&format!("{} ({name})", kind.letter()), points, Style::series(index));
        }
        plot.figure()
    }

    fn fill_report(&self, report: &mut Report, summary: &Summary) {
        summary.add_to(report);
        report.heading("Nodes").figure(&self.node_map(), "");
        let mut triangle =
            Triangle::new("Shares of the node types", ["I (free)", "Y (abutting)", "X (crossing)"]);
        triangle.line(
            "1.5 connections per branch",
            [[1.0, 1.0, 0.0], [4.0, 0.0, 3.0]],
            Style::muted().dashed(),
        );
        triangle.point(
            "this map",
            [0, 1, 2].map(|kind| self.network().count(KINDS[kind].0) as f64),
            Style::series(0),
        );
        report.figure(&triangle.figure(), "The lower a map lies, the better it is connected.");
        if let Some(grid) = &self.grid {
            report.heading("Intensity");
            let intensities = [
                ("Length per area (P21)", Cell::length_intensity as fn(&Cell) -> f64),
                ("Traces per area (P20)", Cell::count_intensity),
            ];
            for (label, value) in intensities {
                let figure = self
                    .base_map(label)
                    .cells(label, grid.cells().iter().map(|cell| (cell.bounds(), value(cell))))
                    .figure();
                report.figure(&figure, &format!("Cells are {} across, and each is corrected for its part inside the window.", grid.side()));
            }
        }
    }
}
