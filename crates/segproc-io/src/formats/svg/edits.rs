//! Changes to a drawing's text, so that usvg keeps what a map needs and loses no line.

use std::collections::HashMap;
use std::ops::Range;

use roxmltree::Node;

const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

#[derive(Default)]
pub(super) struct Edits(Vec<Edit>);

struct Edit {
    range: Range<usize>,
    replacement: String,
}

impl Edits {
    fn replace(&mut self, range: Range<usize>, replacement: impl Into<String>) {
        self.0.push(Edit { range, replacement: replacement.into() });
    }

    /// Without a width and height a view box is not scaled, which leaves user units. With no view box
    /// they scale nothing, and percentages need them.
    pub(super) fn keep_user_units(&mut self, root: Node) {
        let sizes = root.attributes().filter(|it| matches!(it.name(), "width" | "height"));
        for size in sizes.filter(|_| root.has_attribute("viewBox")) {
            self.replace(size.range(), "");
        }
    }

    /// Inkscape's layers' labels by their ids, the only attribute that usvg keeps. A layer with no id
    /// gets one.
    pub(super) fn label_layers(&mut self, root: Node) -> HashMap<String, String> {
        let is_layer = |node: &Node| {
            node.tag_name().name() == "g"
                && node.attribute((INKSCAPE, "groupmode")) == Some("layer")
        };
        let mut labels = HashMap::new();
        for layer in root.descendants().filter(is_layer) {
            let Some(label) = layer.attribute_node((INKSCAPE, "label")) else { continue };
            let id = layer.attribute("id").map(String::from).unwrap_or_else(|| {
                let start = label.range().start;
                let id = format!("segproc-{start}");
                self.replace(start..start, format!("id=\"{id}\" "));
                id
            });
            labels.insert(id, label.value().to_owned());
        }
        labels
    }

    /// usvg draws no stroke in a colour that it does not know, and makes a shape of the page's colour.
    pub(super) fn plain_colours(&mut self, root: Node, text: &str) {
        for node in root.descendants() {
            for attribute in node.attributes() {
                let raw = text.get(attribute.range_value()).unwrap_or_default();
                match attribute.name() {
                    "style" => self.restyle(attribute.range_value(), text),
                    "stroke" if !is_known(raw) => {
                        self.replace(attribute.range_value(), nearest_known(raw, None))
                    }
                    "background-color" => self.replace(attribute.range(), ""),
                    _ => {}
                }
            }
            if node.is_text() && node.parent().is_some_and(|it| it.tag_name().name() == "style") {
                self.restyle(node.range(), text);
            }
        }
    }

    fn restyle(&mut self, range: Range<usize>, text: &str) {
        let old = text.get(range.clone()).unwrap_or_default();
        let new = plain_style(old);
        if new != old {
            self.replace(range, new);
        }
    }

    pub(super) fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|edit| edit.range.start);
        let mut edited = String::with_capacity(text.len());
        let mut done = 0;
        // An entity that is used twice gives its edits twice.
        for Edit { range, replacement } in &self.0 {
            if let Some(before) = text.get(done..range.start) {
                edited.extend([before, replacement]);
                done = range.end;
            }
        }
        edited + &text[done..]
    }
}

/// Only paints with brackets are doubted, since an entity's name is no paint either.
fn is_known(paint: &str) -> bool {
    let paint = paint.trim().trim_end_matches("!important").trim_end();
    !paint.contains('(') || paint.starts_with("url(") || svgtypes::Paint::from_str(paint).is_ok()
}

/// The plain colour that comes before an ICC one, else the one that was declared `before`, else black.
fn nearest_known<'a>(paint: &'a str, before: Option<&'a str>) -> &'a str {
    let plain = paint.split_once("icc-color").map(|(plain, _)| plain.trim());
    plain.filter(|plain| is_known(plain)).or(before).unwrap_or("black")
}

/// Declarations or a sheet of rules, with known strokes and no background.
fn plain_style(style: &str) -> String {
    let mut plain = String::with_capacity(style.len());
    let mut before = None;
    for piece in style.split_inclusive([';', '{', '}']) {
        let declaration = piece.trim_end_matches([';', '{', '}']);
        let end = &piece[declaration.len()..];
        match declaration.split_once(':').map(|(property, value)| (property.trim(), value)) {
            Some(("stroke", paint)) => {
                let paint = if is_known(paint) { paint } else { nearest_known(paint, before) };
                plain.extend(["stroke:", paint, end]);
                before = Some(paint);
            }
            Some(("background-color", _)) => plain += end.trim_matches(';'),
            _ => plain += piece,
        }
        before = before.filter(|_| end != "}");
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_colour_gives_way_to_the_nearest_known_one() {
        for (style, plain) in [
            ("stroke:red;stroke:color(display-p3 1 0 0)", "stroke:red;stroke:red"),
            ("stroke:#0a0 icc-color(press, 1);fill:none", "stroke:#0a0;fill:none"),
            (".a{stroke:red}.b{stroke:oklch(1 0 0)}", ".a{stroke:red}.b{stroke:black}"),
            ("background-color:white;stroke:rgb(1,2,3)", "stroke:rgb(1,2,3)"),
        ] {
            assert_eq!(plain_style(style), plain);
        }
    }
}
