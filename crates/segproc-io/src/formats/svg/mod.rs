//! SVG drawings, in user units.

mod edits;

use std::collections::HashMap;

use usvg::tiny_skia_path::{PathSegment, Point};

use self::edits::Edits;
use super::xml;
use crate::ReadWarningKind;
use crate::content::{Columns, Content, Request, Vertex};
use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::names::find_name;

const FORMAT: &str = "SVG drawing";

/// A curve whose chord falls short of its control polygon by the share s loses about s/n² of its
/// length in n legs, so n = 300·√s loses about 10⁻⁵.
const LEGS_PER_ROOT_SLACK: f64 = 300.0;
/// A choice, which only curves that nearly close reach.
const MOST_LEGS: usize = 256;

struct Walk<'a> {
    content: &'a mut Content,
    /// Layers' labels by their ids.
    labels: HashMap<String, String>,
    /// The layers that the user named.
    chosen: Vec<String>,
    /// The corner of the view box, which usvg moves to the origin.
    origin: [f64; 2],
    columns: Columns,
    /// Where nothing has a stroke, a program has written bare coordinates and they are all meant.
    has_strokes: bool,
    unstroked: usize,
    clipped: usize,
}

/// The layer that a group is in.
#[derive(Clone, Copy, Default)]
struct Within<'a> {
    layer: Option<&'a str>,
    /// Whether it or one that holds it is chosen.
    is_chosen: bool,
}

pub(super) fn read(text: &str, request: Request, content: &mut Content) -> Result<()> {
    let document = xml::parse(FORMAT, text)?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(ReadError::new(
            "this is XML but not SVG or KML; export the map as GeoJSON or GeoPackage",
        ));
    }
    check_shapes(&document)?;
    let mut edits = Edits::default();
    edits.keep_user_units(root);
    edits.plain_colours(root, text);
    let labels = edits.label_layers(root);
    let tree = simplify(&edits.apply(text))?;

    content.format = "an SVG drawing".into();
    content.y_down = true;
    let mut names: Vec<&str> = labels.values().map(String::as_str).collect();
    names.sort_unstable();
    names.dedup();
    let find = |wanted: &String| Some(names[find_name(names.iter().copied(), wanted)?].to_owned());
    let mut walk = Walk {
        chosen: request.options.layer.iter().filter_map(find).collect(),
        labels,
        origin: view_box_corner(root),
        columns: content.find_attributes(&["colour".to_owned()], request),
        content,
        has_strokes: has_strokes(tree.root()),
        unstroked: 0,
        clipped: 0,
    };
    walk.group(tree.root(), Within::default())?;
    walk.warn();
    Ok(())
}

fn has_strokes(group: &usvg::Group) -> bool {
    group.children().iter().any(|node| match node {
        usvg::Node::Group(child) => has_strokes(child),
        usvg::Node::Path(path) => path.stroke().is_some(),
        _ => false,
    })
}

/// Whether a mask or a clipping path may hide some of the group. One rectangle round all of it, as
/// programs put round a page, does not.
fn is_clipped(group: &usvg::Group) -> bool {
    let holds_all = |clip: &usvg::ClipPath| {
        let [usvg::Node::Path(path)] = clip.root().children() else { return None };
        let frame = path.data().bounds();
        let is_corner = |point: &Point| {
            [frame.left(), frame.right()].contains(&point.x)
                && [frame.top(), frame.bottom()].contains(&point.y)
        };
        let outer = frame.transform(clip.transform())?;
        let inner = group.bounding_box()?;
        let is_inside = outer.left() <= inner.left()
            && outer.top() <= inner.top()
            && inner.right() <= outer.right()
            && inner.bottom() <= outer.bottom();
        Some(is_inside && path.data().points().iter().all(is_corner))
    };
    group.mask().is_some() || group.clip_path().is_some_and(|clip| holds_all(clip) != Some(true))
}

fn view_box_corner(root: roxmltree::Node) -> [f64; 2] {
    let words = root.attribute("viewBox").unwrap_or("").split([' ', ',', '\n', '\t']);
    let numbers: Vec<f64> = words.filter_map(|number| number.parse().ok()).collect();
    if let [x, y, _, _] = numbers[..] { [x, y] } else { [0.0; 2] }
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
    let document = xml::parse(FORMAT, text)?;
    guarded(FORMAT, || usvg::Tree::from_xmltree(&document, &options, &resolvers))?
        .map_err(|error| ReadError::damaged(FORMAT, error))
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
    fn group(&mut self, group: &usvg::Group, outer: Within) -> Result<()> {
        if group.opacity().get() == 0.0 {
            return Ok(());
        }
        let own = self.labels.get(group.id()).cloned();
        let is_chosen = own.as_ref().is_some_and(|label| self.chosen.contains(label));
        if let Some(label) = &own {
            self.content.layers.number(label);
        }
        let within = Within {
            layer: own.as_deref().or(outer.layer).or(Some(group.id()).filter(|id| !id.is_empty())),
            is_chosen: is_chosen || outer.is_chosen,
        };
        let before = self.content.features.len();
        group.children().iter().try_for_each(|node| match node {
            usvg::Node::Group(child) => self.group(child, within),
            usvg::Node::Path(path) if path.is_visible() => self.path(path, within),
            _ => Ok(()),
        })?;
        self.clipped += usize::from(self.content.features.len() > before && is_clipped(group));
        Ok(())
    }

    fn warn(self) {
        if self.clipped > 0 {
            let message = format!(
                "{} clipping paths or masks were not applied, so the hidden parts of lines count too; draw the clipping path as the outline",
                self.clipped
            );
            self.content.warn(ReadWarningKind::IgnoredClip, message);
        }
        if self.unstroked > 0 {
            let message = format!(
                "skipped {} lines that have no stroke, and so cannot be seen; give them one if they are traces",
                self.unstroked
            );
            self.content.warn(ReadWarningKind::SkippedEntities, message);
        }
    }

    /// Each subpath is a trace of its own: drawing programs merge unrelated lines into one path.
    fn path(&mut self, path: &usvg::Path, within: Within) -> Result<()> {
        self.content.current_layer = within.layer.map(|name| self.content.layers.number(name));
        self.content.is_in_chosen_layer = within.is_chosen;
        let is_stroked = path.stroke().is_some_and(|stroke| stroke.opacity().get() > 0.0);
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
                // A straight line has no inside for a fill to show.
                PathSegment::MoveTo(_)
                    if vertices.len() == 2 && self.has_strokes && !is_stroked =>
                {
                    self.unstroked += 1;
                    vertices.clear();
                }
                PathSegment::MoveTo(_) | PathSegment::Close if !vertices.is_empty() => {
                    self.content.rounding = self.content.rounding.max(rounding(&vertices));
                    let is_closed = segment == PathSegment::Close;
                    self.content.add_drawn(std::mem::take(&mut vertices), is_closed)?;
                    self.content.end_row(&self.columns, Some(path.id()), |_| {
                        colour.as_deref().map(Into::into)
                    });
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
