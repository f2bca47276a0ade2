//! Where a window comes from, and how it is made of a file's polygons.

use std::str::FromStr;

use segproc_geom::{Bounds, GeomError, Outline, Point, Polygon, Window};

use crate::content::{Content, Nesting, Request, Vertex, is_ring};
use crate::error::{ReadError, Result};
use crate::{Frame, Input, ReadOptions};

/// A window as a user gives it, in the coordinates of the trace files. It parses from
/// `box:XMIN,YMIN,XMAX,YMAX`, `box:XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX`, `disc:X,Y,RADIUS`,
/// `cylinder:X,Y,RADIUS,ZMIN,ZMAX`, `bbox`, `hull`, a WKT polygon, or else a path.
#[derive(Clone, Debug, PartialEq)]
pub struct WindowSource(pub(crate) Source);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(Input),
    Shape(Shape),
    BoundingBox,
    Hull,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    kind: String,
    numbers: Vec<f64>,
}

/// A window of either dimension.
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_enums, reason = "windows are planar or spatial")]
pub enum AnyWindow {
    /// A window in the plane.
    Planar(Window<2>),
    /// A window in space.
    Spatial(Window<3>),
}

impl From<Input> for WindowSource {
    fn from(input: Input) -> Self {
        Self(Source::File(input))
    }
}

impl FromStr for WindowSource {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        Ok(Self(match lower.split_once(':') {
            Some((kind @ ("box" | "disc" | "disk" | "cylinder"), numbers)) => {
                let numbers = numbers
                    .split(',')
                    .map(|number| number.trim().parse().unwrap_or(f64::NAN))
                    .collect();
                let shape = Shape { kind: kind.replace("disk", "disc"), numbers };
                shape.build(&Frame::default())?;
                Source::Shape(shape)
            }
            _ if lower == "bbox" => Source::BoundingBox,
            _ if lower == "hull" => Source::Hull,
            _ if crate::formats::wkt::starts_geometry(&lower) && lower.ends_with(')') => {
                Source::File(Input::bytes("the window", text))
            }
            _ => Source::File(Input::file(text)),
        }))
    }
}

impl WindowSource {
    /// The file that holds the window, if one does.
    pub fn input(&self) -> Option<&Input> {
        match &self.0 {
            Source::File(input) => Some(input),
            _ => None,
        }
    }

    /// Text that parses back to `window`, in the coordinates of `frame`'s files.
    pub fn describe<const D: usize>(window: &Window<D>, frame: &Frame) -> String {
        let bounds = window.bounds();
        let corners =
            Bounds::between(frame.to_file(bounds.min()).into(), frame.to_file(bounds.max()).into());
        let min = corners.min();
        let max = corners.max();
        let centre = corners.centre();
        let radius = corners.sides().x / 2.0;
        let (kind, numbers) = match window.outline() {
            Outline::Disc => ("disc", vec![centre.x, centre.y, radius]),
            Outline::Cylinder => ("cylinder", vec![centre.x, centre.y, radius, min.z, max.z]),
            Outline::Polygons(_) => return crate::Geometry::window(window, frame).to_wkt(),
            _ => ("box", min.iter().take(D).chain(max.iter().take(D)).copied().collect()),
        };
        format!("{kind}:{}", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
    }
}

impl Shape {
    pub(crate) fn build(&self, frame: &Frame) -> Result<AnyWindow> {
        fn aligned<const D: usize>(
            min: Vertex,
            max: Vertex,
            frame: &Frame,
        ) -> Result<Window<D>, GeomError> {
            (0..D).try_for_each(|k| {
                GeomError::positive(
                    "each side of a box, its maximum less its minimum,",
                    max[k] - min[k],
                )
                .map(drop)
            })?;
            let bounds = Bounds::between(frame.to_point(min), frame.to_point(max));
            Window::aligned_box(bounds.min(), bounds.max())
        }
        let scale = frame.scale();
        let numbers = if self.numbers.iter().all(|number| number.is_finite()) {
            &self.numbers[..]
        } else {
            &[]
        };
        let window = match (self.kind.as_str(), numbers) {
            ("box", &[x0, y0, x1, y1]) if x0 != x1 && y0 != y1 => {
                aligned([x0, y0, 0.0], [x1, y1, 0.0], frame).map(AnyWindow::Planar)
            }
            ("box", &[x0, y0, z0, x1, y1, z1]) if x0 != x1 && y0 != y1 && z0 != z1 => {
                aligned([x0, y0, z0], [x1, y1, z1], frame).map(AnyWindow::Spatial)
            }
            ("disc", &[x, y, radius]) => {
                Window::disc(frame.to_point([x, y, 0.0]), radius * scale).map(AnyWindow::Planar)
            }
            ("cylinder", &[x, y, radius, bottom, top]) => Window::cylinder(
                frame.to_point([x, y, 0.0]),
                radius * scale,
                [bottom * scale, top * scale],
            )
            .map(AnyWindow::Spatial),
            ("box", _) => {
                return Err(ReadError::new(
                    "a box is box:XMIN,YMIN,XMAX,YMAX or box:XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX, with each maximum above its minimum",
                ));
            }
            ("disc", _) => return Err(ReadError::new("a disc is disc:X,Y,RADIUS")),
            _ => return Err(ReadError::new("a cylinder is cylinder:X,Y,RADIUS,ZMIN,ZMAX")),
        };
        window.map_err(ReadError::new)
    }
}

/// Reads a window with no traces, such as one to simulate in. Warnings are added to `warnings`.
pub fn read_window(
    source: &WindowSource,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<(AnyWindow, Frame), ReadError> {
    match &source.0 {
        Source::Shape(shape) => {
            let frame = Frame::new(options.scale.unwrap_or(1.0), options.y_down, None)?;
            Ok((shape.build(&frame)?, frame))
        }
        Source::File(input) => {
            let files = [(
                input,
                crate::formats::read(
                    input,
                    Request { options, traces: false, window: true, y_down: options.y_down },
                )?,
            )];
            let frame =
                crate::map::common_frame(&files.iter().collect::<Vec<_>>(), options, warnings)?;
            let window = from_contents(&[&files[0].1], &frame, warnings)
                .and_then(|window| window.ok_or_else(no_outline));
            Ok((window.map_err(|error| error.in_file(input.name()))?, frame))
        }
        Source::BoundingBox | Source::Hull => Err(ReadError::new(
            "bbox and hull are drawn round traces, and there are none here; give a file or a shape",
        )),
    }
}

pub(crate) fn no_outline() -> ReadError {
    ReadError::new(
        "the file holds no polygon or closed line to serve as the window; close the outline, or give another file",
    )
}

/// Takes a window file's closed lines as its outlines, if it has no polygons.
pub(crate) fn close_lines(content: &mut Content) -> Result<()> {
    let parts = content.features.iter().flat_map(|feature| content.parts(feature));
    if content.areas.is_empty() && parts.clone().all(is_ring) {
        let rings = parts.map(<[Vertex]>::to_vec).collect();
        content.add_area(rings, Nesting::WithinFile)?;
    }
    Ok(())
}

/// The union of the files' polygons, if they have any.
pub(crate) fn from_contents(
    contents: &[&Content],
    frame: &Frame,
    warnings: &mut Vec<String>,
) -> Result<Option<AnyWindow>> {
    let ring = |vertices: &Vec<Vertex>| -> Vec<Point<2>> {
        vertices.iter().map(|vertex| frame.to_point(*vertex)).collect()
    };
    let build = |warnings: &mut Vec<String>| {
        let mut polygons = Vec::new();
        for content in contents {
            let mut drawn = Vec::new();
            for area in &content.areas {
                let mut rings = area.rings.iter().map(ring);
                match area.nesting {
                    Nesting::Listed => polygons
                        .push(Polygon::new(rings.next().unwrap_or_default(), rings.collect())?),
                    Nesting::WithinArea => polygons.extend(nest(rings.collect())?),
                    Nesting::WithinFile => drawn.extend(rings),
                }
            }
            let count = drawn.len();
            let nested = nest(drawn)?;
            if count > nested.len() {
                warnings.push(format!("of the {count} closed shapes that make the window, {} lie inside others and were taken as holes", count - nested.len()));
            }
            polygons.extend(nested);
        }
        (!polygons.is_empty()).then(|| Window::polygons(&polygons)).transpose()
    };
    let window = build(warnings).map_err(|error| explain(error, frame))?;
    Ok(window
        .map(|window| exact_shape(contents, &window, frame).unwrap_or(AnyWindow::Planar(window))))
}

/// The disc, box or cylinder that a polygon written by us stands for, unless it has been edited since.
fn exact_shape(contents: &[&Content], outline: &Window<2>, frame: &Frame) -> Option<AnyWindow> {
    let WindowSource(Source::Shape(shape)) =
        contents.first()?.exact_window.as_ref()?.parse().ok()?
    else {
        return None;
    };
    let window = shape.build(frame).ok()?;
    let footprint = match &window {
        AnyWindow::Planar(window) => window.footprint(),
        AnyWindow::Spatial(window) => window.footprint(),
    };
    let footprint = Window::polygons(&footprint).ok()?;
    let a = footprint.bounds();
    let b = outline.bounds();
    let moved = (a.min() - b.min()).norm() + (a.max() - b.max()).norm();
    (moved < 1e-6 * a.diagonal() && (footprint.size() / outline.size() - 1.0).abs() < 1e-6)
        .then_some(window)
}

/// Gives a fault's place in the file's own coordinates, and the cure.
pub(crate) fn explain(error: GeomError, frame: &Frame) -> ReadError {
    let place = |x: f64, y: f64| crate::map::show_point(&frame.to_file([x, y].into())[..2]);
    ReadError::new(match error {
        GeomError::SelfCrossing { x, y, .. } => format!(
            "the window's boundary crosses itself near {}; mend the outline there",
            place(x, y)
        ),
        GeomError::EmptyWindow { x, y, .. } => format!(
            "the window has no area near {}; an outline needs three corners that are not in line",
            place(x, y)
        ),
        other => other.to_string(),
    })
}

/// Sorts rings into exteriors and holes: one inside an odd number of others is a hole.
fn nest(rings: Vec<Vec<Point<2>>>) -> Result<Vec<Polygon>, GeomError> {
    let mut simple = rings
        .into_iter()
        .map(|ring| Polygon::new(ring, Vec::new()))
        .collect::<Result<Vec<_>, _>>()?;
    if simple.len() < 2 {
        return Ok(simple);
    }
    simple.sort_by(|a, b| b.area().total_cmp(&a.area()));
    // Each ring's holes, or `None` if it is itself a hole.
    let mut holes: Vec<Option<Vec<Vec<Point<2>>>>> = Vec::new();
    let mut regions: Vec<Window<2>> = Vec::new();
    for polygon in &simple {
        let ring = &polygon.rings()[0];
        let encloses = |region: &Window<2>| {
            let holds = |vertex: &Point<2>| {
                region.contains(*vertex)
                    || region.boundary_distance(*vertex, region.resolution()).is_some()
            };
            region.size() > polygon.area() * (1.0 + 1e-9)
                && region.bounds().padded(region.resolution()).contains(ring[0])
                && ring.iter().all(holds)
        };
        let own = match regions.iter().rposition(encloses).and_then(|parent| holes[parent].as_mut())
        {
            Some(siblings) => {
                siblings.push(ring.clone());
                None
            }
            None => Some(Vec::new()),
        };
        holes.push(own);
        regions.push(Window::polygons(std::slice::from_ref(polygon))?);
    }
    simple
        .iter()
        .zip(holes)
        .filter_map(|(polygon, holes)| Some(Polygon::new(polygon.rings()[0].clone(), holes?)))
        .collect()
}
