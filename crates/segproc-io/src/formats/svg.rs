//! SVG drawings, in user units.

use std::collections::HashMap;

use usvg::tiny_skia_path::{PathSegment, Point};

use crate::content::{Content, MOST_NESTING, Request, Vertex, too_deep};
use crate::error::{ReadError, Result};
use crate::guard::guarded;

const FORMAT: &str = "SVG drawing";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

/// A curve whose chord falls short of its control polygon by the share s loses about s/n² of its
/// length in n legs, so n = 300·√s loses about 10⁻⁵.
const LEGS_PER_ROOT_SLACK: f64 = 300.0;
/// A choice, which only curves that nearly close reach.
const MOST_LEGS: usize = 256;

struct Walk<'a> {
    content: &'a mut Content,
    /// Layers' labels by their ids.
    labels: HashMap<String, String>,
    /// The corner of the view box, which usvg moves to the origin.
    origin: [f64; 2],
}

fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    guarded(FORMAT, || roxmltree::Document::parse_with_options(text, options))?
        .map_err(|error| ReadError::damaged(FORMAT, error))
}

pub(super) fn read(text: &str, request: Request, content: &mut Content) -> Result<()> {
    check_depth(text)?;
    let document = parse(text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(ReadError::new(
            "this is XML but not SVG; export the map as GeoJSON or GeoPackage",
        ));
    }
    check_shapes(&document)?;
    let mut edits = page_size_removals(root);
    let labels = label_layers(root, &mut edits);
    let tree = simplify(&apply(text, edits))?;
    content.y_down = true;
    content.find_attributes(&["colour".to_owned()], request);
    Walk { content, labels, origin: view_box_corner(root) }.group(tree.root(), None)
}

fn view_box_corner(root: roxmltree::Node) -> [f64; 2] {
    let words = root.attribute("viewBox").unwrap_or("").split([' ', ',', '\n', '\t']);
    let numbers: Vec<f64> = words.filter_map(|number| number.parse().ok()).collect();
    if let [x, y, _, _] = numbers[..] { [x, y] } else { [0.0; 2] }
}

/// A change to the file's text before usvg sees it.
struct Edit {
    range: std::ops::Range<usize>,
    replacement: String,
}

/// Without a width and height the page is not scaled, which leaves user units.
fn page_size_removals(root: roxmltree::Node) -> Vec<Edit> {
    root.attributes()
        .filter(|attribute| matches!(attribute.name(), "width" | "height"))
        .map(|attribute| Edit { range: attribute.range(), replacement: String::new() })
        .collect()
}

/// Inkscape's layers' labels by their ids, the only attribute that usvg keeps. A layer with no id
/// gets one through `edits`.
fn label_layers(root: roxmltree::Node, edits: &mut Vec<Edit>) -> HashMap<String, String> {
    let is_layer = |node: &roxmltree::Node| {
        node.tag_name().name() == "g" && node.attribute((INKSCAPE, "groupmode")) == Some("layer")
    };
    let mut labels = HashMap::new();
    for layer in root.descendants().filter(is_layer) {
        let Some(label) = layer.attribute_node((INKSCAPE, "label")) else { continue };
        let id = layer.attribute("id").map(String::from).unwrap_or_else(|| {
            let start = label.range().start;
            let id = format!("segproc-{start}");
            edits.push(Edit { range: start..start, replacement: format!("id=\"{id}\" ") });
            id
        });
        labels.insert(id, label.value().to_owned());
    }
    labels
}

fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.range.start);
    let mut edited = String::with_capacity(text.len());
    let mut done = 0;
    for Edit { range, replacement } in &edits {
        edited.extend([text.get(done..range.start).unwrap_or(""), replacement]);
        done = range.end;
    }
    edited + &text[done..]
}

/// The drawing as groups and paths, without arrowheads. The photograph under the traces is never opened.
fn simplify(text: &str) -> Result<usvg::Tree> {
    let mut resolvers = usvg::Resolvers::default();
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    let options = usvg::Options {
        style_sheet: Some("* { marker: none !important }".into()),
        ..Default::default()
    };
    let document = parse(text)?;
    guarded(FORMAT, || usvg::Tree::from_xmltree(&document, &options, &resolvers))?
        .map_err(|error| ReadError::damaged(FORMAT, error))
}

/// The XML parser recurses, so depth is measured on the text first.
fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.rfind('>').is_some_and(|end| tag[..end].ends_with('/')) {
            depth += 1;
        }
        if depth > MOST_NESTING {
            return Err(too_deep());
        }
    }
    Ok(())
}

/// A renderer draws a path up to its first fault and reads a bad coordinate as 0, so faults are
/// looked for here.
fn check_shapes(document: &roxmltree::Document) -> Result<()> {
    for node in document
        .descendants()
        .filter(|node| matches!(node.tag_name().name(), "line" | "polyline" | "polygon" | "path"))
    {
        let is_sound = |attribute: &roxmltree::Attribute| match attribute.name() {
            "x1" | "y1" | "x2" | "y2" => {
                attribute.value().trim().parse::<svgtypes::Length>().is_ok()
            }
            "points" => svgtypes::NumberListParser::from(attribute.value().trim())
                .try_fold(0, |count, number| number.map(|_| count + 1))
                .is_ok_and(|count| count % 2 == 0),
            "d" => {
                svgtypes::PathParser::from(attribute.value().trim()).all(|segment| segment.is_ok())
            }
            _ => true,
        };
        if let Some(attribute) = node.attributes().find(|attribute| !is_sound(attribute)) {
            let message = format!(
                "the {} of a {} holds something other than coordinates; mend or delete the shape",
                attribute.name(),
                node.tag_name().name()
            );
            return Err(ReadError::new(message)
                .at(format!("line {}", document.text_pos_at(attribute.range().start).row)));
        }
    }
    Ok(())
}

impl Walk<'_> {
    /// The layer is the innermost of Inkscape's or, in other programs' files, the outermost named group.
    fn group(&mut self, group: &usvg::Group, layer: Option<&str>) -> Result<()> {
        let own = self.labels.get(group.id()).cloned();
        let layer = own.as_deref().or(layer).or(Some(group.id()).filter(|id| !id.is_empty()));
        group.children().iter().try_for_each(|node| match node {
            usvg::Node::Group(child) => self.group(child, layer),
            usvg::Node::Path(path) if path.is_visible() => self.path(path, layer),
            _ => Ok(()),
        })
    }

    /// Each subpath is a trace of its own: drawing programs merge unrelated lines into one path.
    fn path(&mut self, path: &usvg::Path, layer: Option<&str>) -> Result<()> {
        self.content.current_layer = layer.map(|name| self.content.layers.number(name));
        let colour = match path.stroke().map(usvg::Stroke::paint) {
            Some(usvg::Paint::Color(rgb)) => {
                Some(format!("#{:02x}{:02x}{:02x}", rgb.red, rgb.green, rgb.blue))
            }
            _ => None,
        };
        let matrix = path.abs_transform();
        let origin = self.origin;
        let place = |point: Point| -> Vertex {
            let row = |of_x: f32, of_y: f32, shift: f32| {
                f64::from(of_x) * widen(point.x) + f64::from(of_y) * widen(point.y) + widen(shift)
            };
            [
                row(matrix.sx, matrix.kx, matrix.tx) + origin[0],
                row(matrix.ky, matrix.sy, matrix.ty) + origin[1],
                0.0,
            ]
        };
        let mut vertices: Vec<Vertex> = Vec::new();
        for segment in path.data().segments().chain([PathSegment::MoveTo(Point::zero())]) {
            let from = vertices.last().copied().unwrap_or_default();
            match segment {
                PathSegment::LineTo(to) => vertices.push(place(to)),
                PathSegment::QuadTo(a, to) => flatten(&[from, place(a), place(to)], &mut vertices),
                PathSegment::CubicTo(a, b, to) => {
                    flatten(&[from, place(a), place(b), place(to)], &mut vertices)
                }
                PathSegment::MoveTo(_) | PathSegment::Close if !vertices.is_empty() => {
                    self.content.rounding = self.content.rounding.max(rounding(&vertices));
                    let is_closed = segment == PathSegment::Close;
                    self.content.add_drawn(std::mem::take(&mut vertices), is_closed)?;
                    self.content.end_feature(Some(path.id()), colour.as_deref());
                }
                PathSegment::MoveTo(_) | PathSegment::Close => {}
            }
            if let PathSegment::MoveTo(to) = segment {
                vertices.push(place(to));
            }
        }
        Ok(())
    }
}

/// How far `f32` may have moved these vertices.
fn rounding(vertices: &[Vertex]) -> f64 {
    let largest = vertices.iter().flatten().fold(0.0, |most: f64, x| most.max(x.abs()));
    largest * f64::from(f32::EPSILON)
}

/// usvg holds `f32`. Its shortest decimal is the number in the file if that had up to 7 digits.
fn widen(number: f32) -> f64 {
    if number.fract() == 0.0 {
        f64::from(number)
    } else {
        number.to_string().parse().unwrap_or(f64::NAN)
    }
}

/// Adds a Bézier curve as enough legs to keep its length within about 10⁻⁵.
fn flatten(controls: &[Vertex], vertices: &mut Vec<Vertex>) {
    let distance = |a: &Vertex, b: &Vertex| (a[0] - b[0]).hypot(a[1] - b[1]);
    let around: f64 = controls.windows(2).map(|pair| distance(&pair[0], &pair[1])).sum();
    let slack = 1.0 - distance(&controls[0], &controls[controls.len() - 1]) / around;
    let legs = ((LEGS_PER_ROOT_SLACK * slack.sqrt()).ceil() as usize).clamp(1, MOST_LEGS);
    for leg in 1..legs {
        let t = leg as f64 / legs as f64;
        let mut points = controls.to_vec();
        while points.len() > 1 {
            points = points
                .windows(2)
                .map(|pair| std::array::from_fn(|k| pair[0][k] + t * (pair[1][k] - pair[0][k])))
                .collect();
        }
        vertices.extend(points);
    }
    vertices.extend(controls.last());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flattened_curve_keeps_its_length() {
        // The parabola y = x² from 0 to 1.
        let mut vertices = vec![[0.0; 3]];
        flatten(&[[0.0; 3], [0.5, 0.0, 0.0], [1.0, 1.0, 0.0]], &mut vertices);
        let legs = vertices.windows(2).map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1]));
        let exact = 5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0;
        assert!((legs.sum::<f64>() / exact - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_short_decimal_survives_single_precision() {
        assert_eq!(widen(1234.567), 1234.567);
    }
}
