//! The network as pictures.

use segproc_est::network::{BranchClass, Cell, IntensityGrid};
use segproc_geom::Fragment;
use segproc_geom::network::{Branch, Node, NodeKind};
use segproc_plot::{Figure, MapPlot, Report, Style, Triangle};

use super::Network;
use super::layers::full_cells;
use crate::styles::{NodeLook, branch_looks};

/// Enough straight pieces for the triangle's parabola to look smooth.
const CURVE_PIECES: u32 = 20;

/// "C-I (dead end)".
pub(super) fn branch_label(class: BranchClass) -> String {
    let word = match class {
        BranchClass::Isolated => "isolated",
        BranchClass::DeadEnd => "dead end",
        BranchClass::Connected => "connected",
        _ => return "cut by the window".to_owned(),
    };
    format!("{} ({word})", class.name())
}

impl Network {
    fn base_map(&self, title: &str) -> MapPlot<'_, 2> {
        let mut plot = MapPlot::new(title, self.view().observation().window());
        crate::pictures::orient(&mut plot, self.data.frame());
        plot
    }

    pub(super) fn node_map(&self) -> Figure {
        let mut plot = self.base_map("Nodes");
        plot.traces("", self.fragments().iter().map(Fragment::path), Style::muted());
        for look in NodeLook::all() {
            let nodes = self.graph.nodes().iter().filter(|node| node.kind() == look.kind);
            plot.marks(&look.label(), nodes.map(Node::point), look.style);
        }
        plot.figure()
    }

    pub(super) fn branch_map(&self) -> Figure {
        let mut plot = self.base_map("Branches");
        for (class, style) in branch_looks() {
            let is_of_class = |branch: &&Branch| BranchClass::of(branch, &self.graph) == class;
            let branches = self.graph.branches().iter().filter(is_of_class);
            plot.traces(&branch_label(class), branches.map(Branch::path), style);
        }
        plot.figure()
    }

    pub(super) fn branch_triangle(&self) -> Figure {
        let classes = [BranchClass::Isolated, BranchClass::DeadEnd, BranchClass::Connected];
        let labels = classes.map(branch_label);
        let corners = labels.each_ref().map(String::as_str);
        let mut triangle = Triangle::new("Shares of the branch classes", corners);
        let at_random = |piece: u32| {
            let joined = f64::from(piece) / f64::from(CURVE_PIECES);
            let free = 1.0 - joined;
            [free * free, 2.0 * free * joined, joined * joined]
        };
        triangle.curve(
            "nodes paired at random",
            (0..=CURVE_PIECES).map(at_random),
            Style::muted().dashed(),
        );
        let counts = classes.map(|class| self.topology.branches(class) as f64);
        triangle.point("this map", counts, Style::series(0));
        triangle.figure()
    }

    pub(super) fn node_triangle(&self) -> Figure {
        let corners = ["I (free)", "Y (abutting)", "X (crossing)"];
        let mut triangle = Triangle::new("Shares of the node types", corners);
        // 2(3Y + 4X)/(I + 3Y + 4X) = 1.5 where 3I = 3Y + 4X.
        let ends = [[1.0, 1.0, 0.0], [4.0, 0.0, 3.0]];
        triangle.line("1.5 connections per branch", ends, Style::muted().dashed());
        let kinds = [NodeKind::Free, NodeKind::Abutting, NodeKind::Crossing];
        triangle.point(
            "this map",
            kinds.map(|kind| self.graph.count(kind) as f64),
            Style::series(0),
        );
        triangle.figure()
    }

    pub(super) fn add_intensity_maps(&self, report: &mut Report, grid: &IntensityGrid) {
        let caption = format!(
            "Cells are {} across, and each is corrected for its part inside the window. Those \
             with under a quarter of a cell inside are left blank.",
            grid.side()
        );
        let map = |label: &str, value: fn(&Cell) -> f64| {
            let cells = full_cells(grid).map(|cell| (cell.bounds(), value(cell)));
            self.base_map(label).cells(label, cells).figure()
        };
        report.figure(&map("Length per area (P21)", Cell::length_intensity), &caption);
        report.figure(&map("Traces per area (P20)", Cell::count_intensity), &caption);
    }
}
