//! The network as map layers.

use segproc_est::network::{Cell, IntensityGrid};
use segproc_geom::network::{Branch, Node, Slip, SlipKind};
use segproc_io::{Geometry, Layer};

use super::Network;

impl Network {
    /// A point for each node, with its letter.
    pub fn nodes_layer(&self) -> Layer<'_> {
        let frame = self.data.frame();
        let row =
            |node: &Node| (Geometry::point(node.point(), frame), vec![node.kind().letter().into()]);
        Layer::new("nodes", &["kind"], self.graph.nodes().iter().map(row))
    }

    /// A line for each branch, with its trace, set, length, nodes and cluster.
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
            ];
            (Geometry::line(branch.path(), view.map.frame()), values)
        };
        let columns = ["trace", "set", "length", "nodes", "cluster"];
        Layer::new("branches", &columns, self.graph.branches().iter().map(row))
    }

    /// A square for each cell, with its area inside the window, its length and its intensities.
    pub fn grid_layer(&self) -> Layer<'_> {
        let frame = self.data.frame();
        let row = |cell: &Cell| {
            let values =
                [cell.area(), cell.length(), cell.count_intensity(), cell.length_intensity()];
            (Geometry::rectangle(cell.bounds(), frame), values.map(Into::into).to_vec())
        };
        let cells = self.grid().map_or(&[][..], IntensityGrid::cells);
        let columns = ["area", "length", "count_intensity", "length_intensity"];
        Layer::new("grid", &columns, cells.iter().map(row))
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
    }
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
