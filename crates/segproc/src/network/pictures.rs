//! The network as pictures.

use segproc_est::network::{Cell, IntensityGrid};
use segproc_geom::Fragment;
use segproc_geom::network::{Node, NodeKind};
use segproc_plot::{Figure, MapPlot, Report, Style, Triangle};

use super::{NODE_KINDS, Network};

impl Network {
    fn base_map(&self, title: &str) -> MapPlot<'_, 2> {
        let mut plot = MapPlot::new(title, self.view().observation().window());
        plot.y_down(self.data.frame().y_down());
        plot
    }

    pub(super) fn node_map(&self) -> Figure {
        let mut plot = self.base_map("Nodes");
        plot.traces("", self.fragments().iter().map(Fragment::path), Style::muted());
        for (index, (kind, word)) in NODE_KINDS.into_iter().enumerate() {
            let nodes = self.graph.nodes().iter().filter(|node| node.kind() == kind);
            let label = format!("{} ({word})", kind.letter());
            plot.marks(&label, nodes.map(Node::point), Style::series(index));
        }
        plot.figure()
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
            "Cells are {} across, and each is corrected for its part inside the window.",
            grid.side()
        );
        let map = |label: &str, value: fn(&Cell) -> f64| {
            let cells = grid.cells().iter().map(|cell| (cell.bounds(), value(cell)));
            self.base_map(label).cells(label, cells).figure()
        };
        report.figure(&map("Length per area (P21)", Cell::length_intensity), &caption);
        report.figure(&map("Traces per area (P20)", Cell::count_intensity), &caption);
    }
}
