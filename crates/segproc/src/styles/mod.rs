//! How each layer looks when its GeoPackage is opened in QGIS. The colours are the reports'.

mod qml;

use segproc_est::network::BranchClass;
use segproc_geom::clean::ChangeKind;
use segproc_geom::network::NodeKind;
use segproc_io::LayerStyle;
use segproc_plot::Style;

use self::qml::{Class, Symbol};
use crate::pictures::MOST_COLOURS;
use crate::show::number;

// Widths and sizes in millimetres, chosen by eye on maps of some hundreds of traces.
const THIN: f64 = 0.3;
const THICK: f64 = 0.6;
const NODE: f64 = 1.8;
const RING: f64 = 5.0;

/// The grid lets an image beneath it show.
const GRID_OPACITY: f64 = 0.6;

/// As many shades of one hue as the eye can match with a legend.
const SHADES: usize = 6;

/// The look of a kind of node, after NetworkGT.
pub(crate) struct NodeLook {
    pub(crate) kind: NodeKind,
    /// It explains the node's letter.
    word: &'static str,
    pub(crate) style: Style,
    shape: &'static str,
}

impl NodeLook {
    pub(crate) fn all() -> [Self; 4] {
        let look = |kind, word, style, shape| Self { kind, word, style, shape };
        [
            look(NodeKind::Free, "free", Style::series(2).marker_of(0), "circle"),
            look(NodeKind::Abutting, "abutting", Style::series(1), "triangle"),
            look(NodeKind::Crossing, "crossing", Style::series(0).marker_of(2), "square"),
            look(NodeKind::Edge, "edge", Style::muted().marker_of(3), "diamond"),
        ]
    }

    /// "Y (abutting)".
    pub(crate) fn label(&self) -> String {
        format!("{} ({})", self.kind.letter(), self.word)
    }
}

/// Each class of branch with its colour.
pub(crate) fn branch_looks() -> [(BranchClass, Style); 4] {
    [
        (BranchClass::Connected, Style::series(0)),
        (BranchClass::DeadEnd, Style::series(4)),
        (BranchClass::Isolated, Style::series(2)),
        (BranchClass::Cut, Style::muted()),
    ]
}

/// Each kind of change with its colour. The first two are by far the most common.
pub(crate) fn change_looks() -> [(ChangeKind, Style); 6] {
    [
        (ChangeKind::Duplicate, Style::series(3)),
        (ChangeKind::Join, Style::series(0)),
        (ChangeKind::Straightened, Style::series(5)),
        (ChangeKind::Undershoot, Style::series(2)),
        (ChangeKind::Overshoot, Style::series(1)),
        (ChangeKind::Extended, Style::series(4)),
    ]
}

pub(crate) fn nodes() -> LayerStyle {
    let class = |look: NodeLook| {
        // A triangle of the same width looks smaller.
        let size = if look.kind == NodeKind::Abutting { 1.25 * NODE } else { NODE };
        let symbol = Symbol::marker(look.shape, look.style.colour(), size);
        Class::value(look.kind.letter(), &look.label(), symbol)
    };
    qml::classed("by kind", "kind", &NodeLook::all().map(class))
}

pub(crate) fn branches() -> LayerStyle {
    let class = |(class, style): (BranchClass, Style)| {
        Class::value(class.name(), class.name(), Symbol::line(style.colour(), THIN))
    };
    qml::classed("by class", "class", &branch_looks().map(class))
}

pub(crate) fn cut_ends() -> LayerStyle {
    let classes = [
        Class::value("0", "whole", Symbol::line(Style::series(0).colour(), THIN)),
        Class::value("1", "one end cut", Symbol::line(Style::series(4).colour(), THICK)),
        Class::value("2", "both ends cut", Symbol::line(Style::series(1).colour(), THICK)),
    ];
    qml::classed("by cut ends", "cut_ends", &classes)
}

/// Lines by the sets in `column`, if there are any.
pub(crate) fn sets(column: &str, names: &[String]) -> Option<LayerStyle> {
    let class = |(index, name): (usize, &String)| {
        Class::value(name, name, Symbol::line(Style::series(index).colour(), THIN))
    };
    let mut classes: Vec<Class> = names.iter().take(MOST_COLOURS).enumerate().map(class).collect();
    classes.push(Class::value("", "others", Symbol::line(Style::muted().colour(), THIN)));
    (!names.is_empty()).then(|| qml::classed("by set", column, &classes))
}

pub(crate) fn traces() -> LayerStyle {
    qml::single("traces", &Symbol::line(Style::strong().colour(), THIN))
}

pub(crate) fn window() -> LayerStyle {
    qml::single("outline", &Symbol::outline(Style::strong().colour(), THIN))
}

pub(crate) fn slips() -> LayerStyle {
    qml::single("rings", &Symbol::ring(Style::series(3).colour(), RING))
}

pub(crate) fn changes() -> LayerStyle {
    let class = |(kind, style): (ChangeKind, Style)| {
        Class::value(kind.name(), kind.name(), Symbol::ring(style.colour(), 0.7 * RING))
    };
    qml::classed("by kind", "kind", &change_looks().map(class))
}

/// Even steps of length per area up to `greatest`. Cells under `least_area` are left blank.
pub(crate) fn grid(greatest: f64, least_area: f64) -> LayerStyle {
    let step = round_above(greatest / SHADES as f64);
    let count = ((greatest / step).floor() as usize + 1).min(SHADES);
    let class = |index: usize| {
        let ends = [index, index + 1].map(|steps| steps as f64 * step);
        let colour = Style::shade((index as f64 + 0.5) / count as f64);
        let label = format!("{} to {}", number(ends[0]), number(ends[1]));
        Class::range(ends, &label, Symbol::wash(&colour, GRID_OPACITY))
    };
    let intensity = format!("if(area >= {least_area:e}, length_intensity, NULL)");
    qml::classed("length per area", &intensity, &(0..count).map(class).collect::<Vec<_>>())
}

/// The next number above `size` that makes a tidy legend; 1 for none.
fn round_above(size: f64) -> f64 {
    let decade = 10f64.powf(size.log10().floor());
    let round = [1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0].map(|digits| digits * decade);
    round.into_iter().find(|it| *it > size).unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_s_classes_reach_its_greatest_value() {
        assert!(grid(2.9, 1.0).qml().contains(r#"upper="3" label="2.50 to 3.00""#));
        for greatest in [3.0, 0.6, 1.0 / 3.0, 12.0, 9e-5, 60.0] {
            let style = grid(greatest, 1.0);
            let last = style.qml().rsplit("upper=\"").next().unwrap().split('"').next().unwrap();
            assert!(last.parse::<f64>().unwrap() >= greatest, "{last} for {greatest}");
        }
        assert!(grid(0.0, 1.0).qml().contains(r#"lower="0" upper="1""#));
    }

    #[test]
    fn every_style_is_small() {
        let names: Vec<String> = (0..1000).map(|set| format!("set {set}")).collect();
        let by_set = sets("set", &names).unwrap();
        for style in [nodes(), branches(), cut_ends(), by_set, changes(), grid(1.0 / 3.0, 0.1)] {
            assert!(style.qml().len() < 2000, "{}: {}", style.name(), style.qml().len());
        }
    }
}
