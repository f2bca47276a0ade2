//! The network as JSON, words and a page.

use std::collections::BTreeMap;

use segproc_est::network::Cell;
use segproc_io::{Frame, Layer};
use segproc_plot::{Document, Figure, Report};
use serde_json::{Value, json};

use super::{NODE_KINDS, Network, SLIP_KINDS, count_slips};
use crate::analysis::{Present, analysis, merged};
use crate::dataset::Description;
use crate::message::Spelling;
use crate::show::{counted, estimate_json, number, optional, percent, with_interval};

/// About a screenful. The JSON has every pair.
const MOST_PAIRS: usize = 60;

analysis!(Network);

impl Present for Network {
    const METHODS: &'static [&'static str] = &[
        "Nodes, branches and connections follow Sanderson and Nixon (2015). An end within the \
         tolerance of another trace abuts it, and one within the tolerance of the boundary is an \
         edge node.",
        "Branch lengths are corrected for the window as trace lengths are (van Zwet 2004). Each \
         cell's intensity is for its part inside the window, and counts half a trace for each true \
         end.",
    ];

    fn title(&self) -> String {
        format!("The trace network in {}", self.data.name())
    }

    fn json(&self) -> Value {
        let [i, y, x, e] = NODE_KINDS.map(|(kind, _)| self.graph.count(kind));
        let branch_length = self
            .branch_lengths
            .map(|lengths| json!({"mean": estimate_json(lengths.mean), "median": lengths.median}));
        let grid = self.grid().map(|grid| {
            let length: f64 = grid.cells().iter().map(Cell::length).sum();
            json!({"cell": grid.side(), "cells": grid.cells().len(), "length": length})
        });
        let slips = SLIP_KINDS.map(|kind| (kind.name(), count_slips(&self.graph, kind)));
        let keys = json!({
            "nodes": {"i": i, "y": y, "x": x, "e": e},
            "branches": self.graph.branches().len(),
            "connections_per_trace": self.connections_per_trace,
            "connections_per_branch": self.connections_per_branch,
            "abutting_share": self.abutting_share,
            "clusters": {"count": self.cluster_lengths.len(), "largest_share": self.largest_share()},
            "branch_length": branch_length,
            "grid": grid,
            "slips": BTreeMap::from(slips),
        });
        let description = Description::new(self.view().observation(), self.data.feature_count());
        let mut object = merged(description.json(), keys);
        if !self.data.set_names().is_empty() {
            object["sets"] = self.sets_json();
        }
        object
    }

    fn words(&self, _: &dyn Spelling) -> Document {
        let mut summary = Document::new();
        summary.paragraph(format!(
            "The network has {} in {}, with {} connections per branch (0 is isolated, 2 fully \
             connected) and {} per trace. It forms {}, and the largest holds {} of the length.",
            counted(self.fragments().len(), "fragment"),
            counted(self.graph.branches().len(), "branch"),
            optional(self.connections_per_branch),
            optional(self.connections_per_trace),
            counted(self.cluster_lengths.len(), "connected cluster"),
            percent(self.largest_share()),
        ));
        let rows = NODE_KINDS.map(|(kind, word)| {
            vec![format!("{} ({word})", kind.letter()), self.graph.count(kind).to_string()]
        });
        summary.table(&["nodes", "count"], rows);
        summary.paragraph(self.ends_and_branches());
        if let Some(explanation) = self.view().explain_sets() {
            summary.paragraph(explanation);
        }
        if !self.data.set_names().is_empty() {
            let header = ["set A", "set B", "A stops on B", "B stops on A", "they cross"];
            summary.table(&header, self.meeting_pairs().take(MOST_PAIRS));
            let pairs = self.meeting_pairs().count();
            if pairs > MOST_PAIRS {
                summary.paragraph(format!(
                    "These are the first {MOST_PAIRS} of the {pairs} pairs of sets that meet. The \
                     JSON has them all."
                ));
            }
        }
        summary
    }

    fn tables(&self) -> Vec<Layer<'_>> {
        vec![self.branches_layer(), self.nodes_layer(), self.grid_layer(), self.slips_layer()]
    }

    fn coordinates(&self) -> Frame {
        self.data.frame().clone()
    }

    fn picture(&self) -> Figure {
        self.node_map()
    }

    fn fill_report(&self, report: &mut Report, spelling: &dyn Spelling) {
        report.document(&self.words(spelling));
        report.heading("Nodes").figure(&self.node_map(), "");
        report.figure(&self.node_triangle(), "The lower a map lies, the better it is connected.");
        if let Some(grid) = self.grid() {
            self.add_intensity_maps(report.heading("Intensity"), grid);
        }
    }
}

impl Network {
    fn largest_share(&self) -> f64 {
        self.cluster_lengths[0] / self.cluster_lengths.iter().sum::<f64>()
    }

    /// How many of these fragments, given by index, each set has.
    fn tally(&self, fragments: impl Iterator<Item = usize>) -> Vec<usize> {
        let view = self.view();
        let all = self.fragments();
        let mut counts = vec![0; view.set_names().len()];
        for set in fragments.filter_map(|fragment| view.set_of(&all[fragment])) {
            counts[set] += 1;
        }
        counts
    }

    fn sets_json(&self) -> Value {
        let names = self.data.set_names();
        let fragments = self.tally(0..self.fragments().len());
        let branches = self.tally(self.graph.branches().iter().map(|branch| branch.fragment()));
        let by_name = |row: &[usize]| json!(names.iter().zip(row).collect::<BTreeMap<_, _>>());
        let mut sets = json!({});
        for (set, name) in names.iter().enumerate() {
            sets[name] = json!({
                "fragments": fragments[set],
                "branches": branches[set],
                "abuts": by_name(&self.relations.abutments()[set]),
                "crosses": by_name(&self.relations.crossings()[set]),
            });
        }
        sets
    }

    fn ends_and_branches(&self) -> String {
        let tolerance = number(self.view().observation().tolerance());
        let mut sentences = vec![format!("The tolerance is {tolerance}.")];
        if let Some(share) = self.abutting_share {
            sentences.push(format!(
                "{} of the true ends stop on another trace; the intervals for trace lengths assume \
                 that none do.",
                percent(share)
            ));
        }
        if let Some(lengths) = self.branch_lengths {
            sentences.push(format!(
                "The mean branch length is {}, and the median {}.",
                with_interval(lengths.mean),
                optional(lengths.median)
            ));
        }
        sentences.join(" ")
    }

    /// A row for each pair of sets that meet.
    fn meeting_pairs(&self) -> impl Iterator<Item = Vec<String>> {
        let names = self.data.set_names();
        let abutments = self.relations.abutments();
        let crossings = self.relations.crossings();
        let pairs = (0..names.len()).flat_map(|a| (a..names.len()).map(move |b| (a, b)));
        pairs.filter_map(|(a, b)| {
            let counts = [abutments[a][b], abutments[b][a], crossings[a][b]];
            if counts == [0; 3] {
                return None;
            }
            let mut row = vec![names[a].clone(), names[b].clone()];
            row.extend(counts.map(|count| count.to_string()));
            Some(row)
        })
    }
}
