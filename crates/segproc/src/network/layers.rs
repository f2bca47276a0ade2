//! The network as map layers.

use segproc_est::network::{BranchClass, Cell, IntensityGrid, Topology};
use segproc_geom::Polygon;
use segproc_geom::network::{Branch, Node, NodeKind, Slip, SlipKind};
use segproc_io::{Geometry, Layer, Value};

use super::Network;
use crate::styles;

/// A cell that lacks less than this share of its square lacks only rounding.
const ROUNDING: f64 = 1e-9;

/// A cell with under this share of the fullest cell's area is a sliver, whose intensity is mostly
/// chance: its standard error is over twice theirs.
const SLIVER: f64 = 0.25;

const GRID_COLUMNS: [&str; 15] = [
    "area",
    "length",
    "count_intensity",
    "length_intensity",
    "i_nodes",
    "y_nodes",
    "x_nodes",
    "ii",
    "ci",
    "cc",
    "connections_per_trace",
    "connections_per_branch",
    "connection_frequency",
    "p22",
    "b22",
];

impl Network {
    /// A point for each node, with its letter.
    pub fn nodes_layer(&self) -> Layer<'_> {
        let frame = self.data.frame();
        let row =
            |node: &Node| (Geometry::point(node.point(), frame), vec![node.kind().letter().into()]);
        Layer::new("nodes", &["kind"], self.graph.nodes().iter().map(row))
            .with_styles([styles::nodes()])
    }

    /// A line for each branch, with its trace, set, length, nodes, cluster and class.
    pub fn branches_layer(&self) -> Layer<'_> {
        let view = self.view();
        let row = move |branch: &Branch| {
            let fragment = &view.observation().fragments()[branch.fragment()];
            let [from, to] = branch.nodes().map(|node| self.graph.nodes()[node].kind().letter());
            let values = vec![
                view.map.id_of(fragment.trace()).into(),
                view.set_name_of(fragment).into(),
                branch.path().length().into(),
                format!("{from}-{to}").into(),
                self.graph.clusters()[branch.fragment()].into(),
                BranchClass::of(branch, &self.graph).name().into(),
            ];
            (Geometry::line(branch.path(), view.map.frame()), values)
        };
        let columns = ["trace", "set", "length", "nodes", "cluster", "class"];
        let by_set = styles::sets("set", view.set_names());
        Layer::new("branches", &columns, self.graph.branches().iter().map(row))
            .with_styles([styles::branches()].into_iter().chain(by_set))
    }

    /// Each cell's part inside the window, with its intensities, nodes, branches and connectivity.
    pub fn grid_layer(&self) -> Layer<'_> {
        let frame = self.data.frame();
        let footprint = self.view().observation().window().map(|window| window.footprint());
        let shape = move |cell: &Cell| {
            let is_whole = cell.area() >= (1.0 - ROUNDING) * cell.bounds().size();
            match footprint.as_deref().filter(|_| !is_whole) {
                Some(window) => Geometry::polygons(&Polygon::crop(window, cell.bounds()), frame),
                None => Geometry::rectangle(cell.bounds(), frame),
            }
        };
        // The nodes are counted only if a row is asked for.
        let rows = self
            .grid()
            .into_iter()
            .flat_map(|grid| grid.cells().iter().zip(grid.topologies(&self.graph)));
        let rows = rows.map(move |(cell, topology)| (shape(cell), cell_values(cell, &topology)));
        let style = self.grid().map(|grid| {
            let greatest = full_cells(grid).map(Cell::length_intensity).fold(0.0, f64::max);
            styles::grid(greatest, least_area(grid))
        });
        Layer::new("grid", &GRID_COLUMNS, rows).with_styles(style)
    }

    /// A point and a reason for each likely slip in digitising.
    pub fn slips_layer(&self) -> Layer<'_> {
        let view = self.view();
        let id_of = move |fragment: usize| {
            view.map.id_of(view.observation().fragments()[fragment].trace()).unwrap_or_default()
        };
        let row = move |slip: &Slip| {
            let [own, other] = slip.fragments().map(id_of);
            let reason = explain(slip.kind(), &own, &other);
            let values = vec![slip.kind().name().into(), own.into(), other.into(), reason.into()];
            (Geometry::point(slip.point(), view.map.frame()), values)
        };
        let columns = ["kind", "trace", "other", "reason"];
        Layer::new("slips", &columns, self.graph.slips().iter().map(row))
            .with_styles([styles::slips()])
    }
}

fn least_area(grid: &IntensityGrid) -> f64 {
    SLIVER * grid.cells().iter().map(Cell::area).fold(0.0, f64::max)
}

/// The cells that are no slivers.
pub(super) fn full_cells(grid: &IntensityGrid) -> impl Iterator<Item = &Cell> {
    let least = least_area(grid);
    grid.cells().iter().filter(move |cell| cell.area() >= least)
}

/// In the order of [`GRID_COLUMNS`].
fn cell_values(cell: &Cell, topology: &Topology) -> Vec<Value> {
    let amounts = [cell.area(), cell.length(), cell.count_intensity(), cell.length_intensity()];
    let kinds = [NodeKind::Free, NodeKind::Abutting, NodeKind::Crossing];
    let classes = [BranchClass::Isolated, BranchClass::DeadEnd, BranchClass::Connected];
    let measures = [
        topology.connections_per_trace(),
        topology.connections_per_branch(),
        topology.connection_frequency(),
        topology.p22(),
        topology.b22(),
    ];
    let mut values = amounts.map(Value::from).to_vec();
    values.extend(kinds.map(|kind| Value::from(topology.nodes(kind))));
    values.extend(classes.map(|class| Value::from(topology.branches(class))));
    values.extend(measures.map(Value::from));
    values
}

fn explain(kind: SlipKind, own: &str, other: &str) -> String {
    match kind {
        SlipKind::Undershoot => format!("trace {own} stops just short of trace {other}"),
        SlipKind::Overshoot => format!("trace {own} runs just past trace {other}"),
        SlipKind::Duplicate => format!("traces {own} and {other} are the same line"),
        SlipKind::Overlap => format!("traces {own} and {other} run along each other"),
        _ => format!("traces {own} and {other} meet end to end, and may be one"),
    }
}
