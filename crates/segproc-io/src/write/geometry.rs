use segproc_geom::{Bounds, Point, Trace, Window};

use crate::Frame;
use crate::content::Vertex;

/// A shape in a file's coordinates, ready to be written.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub(super) shape: Shape,
    /// 2 or 3.
    pub(super) dimension: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    None,
    Point(Vertex),
    Line(Vec<Vertex>),
    /// Each ring repeats its first vertex.
    Polygons(Vec<Vec<Vec<Vertex>>>),
}

impl Geometry {
    pub(super) fn none() -> Self {
        Self { shape: Shape::None, dimension: 2 }
    }

    /// A point; no geometry if it is not finite.
    pub fn point<const D: usize>(point: Point<D>, frame: &Frame) -> Self {
        const { assert!(D == 2 || D == 3, "geometry is 2D or 3D") };
        let vertex = frame.to_file(point);
        let shape =
            if vertex.iter().all(|x| x.is_finite()) { Shape::Point(vertex) } else { Shape::None };
        Self { shape, dimension: D }
    }

    /// A line.
    pub fn line<const D: usize>(trace: &Trace<D>, frame: &Frame) -> Self {
        const { assert!(D == 2 || D == 3, "geometry is 2D or 3D") };
        Self {
            shape: Shape::Line(
                trace.vertices().iter().map(|vertex| frame.to_file(*vertex)).collect(),
            ),
            dimension: D.min(3),
        }
    }

    /// A rectangle.
    pub fn rectangle(bounds: Bounds<2>, frame: &Frame) -> Self {
        let corners = frame.bounds_in_file(bounds);
        let min = corners.min();
        let max = corners.max();
        let ring = [(min, min), (max, min), (max, max), (min, max), (min, min)]
            .map(|(x, y)| [x.x, y.y, 0.0]);
        Self { shape: Shape::Polygons(vec![vec![ring.to_vec()]]), dimension: 2 }
    }

    /// A window's outline as seen from above.
    pub fn window<const D: usize>(window: &Window<D>, frame: &Frame) -> Self {
        let closed = |ring: &Vec<Point<2>>| {
            let mut ring: Vec<Vertex> =
                ring.iter().chain(ring.first()).map(|vertex| frame.to_file(*vertex)).collect();
            // Exteriors run anticlockwise in the file too.
            if frame.y_down() {
                ring.reverse();
            }
            ring
        };
        let polygons = window
            .footprint()
            .iter()
            .map(|polygon| polygon.rings().iter().map(closed).collect())
            .collect();
        Self { shape: Shape::Polygons(polygons), dimension: 2 }
    }

    /// The coordinates as text: `brackets` enclose each list, and `vertex` writes one vertex.
    pub(super) fn coordinates(
        &self,
        [open, close]: [&str; 2],
        vertex: impl Fn(&[f64]) -> String,
    ) -> String {
        let list = |items: Vec<String>| format!("{open}{}{close}", items.join(","));
        let line = |vertices: &Vec<Vertex>| {
            list(vertices.iter().map(|each| vertex(&each[..self.dimension])).collect())
        };
        match &self.shape {
            Shape::None => String::new(),
            Shape::Point(point) => vertex(&point[..self.dimension]),
            Shape::Line(vertices) => line(vertices),
            Shape::Polygons(polygons) => {
                list(polygons.iter().map(|rings| list(rings.iter().map(line).collect())).collect())
            }
        }
    }

    /// The name of its type in GeoJSON, which upper-cased is that in WKT and GeoPackage.
    pub(super) fn kind(&self) -> Option<&'static str> {
        match self.shape {
            Shape::None => None,
            Shape::Point(_) => Some("Point"),
            Shape::Line(_) => Some("LineString"),
            Shape::Polygons(_) => Some("MultiPolygon"),
        }
    }

    pub(crate) fn to_wkt(&self) -> String {
        let coordinates = self.coordinates(["(", ")"], |vertex| join(vertex, " "));
        let kind = self.kind().unwrap_or("").to_ascii_uppercase();
        let z = if self.dimension == 3 { " Z" } else { "" };
        if matches!(self.shape, Shape::Point(_)) {
            format!("{kind}{z} ({coordinates})")
        } else {
            format!("{kind}{z} {coordinates}")
        }
    }
}

/// The shortest digits that read back as the same number. Where an exponent takes over from a run
/// of zeros is a choice.
pub(super) fn show(number: f64) -> String {
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

pub(super) fn join(numbers: &[f64], separator: &str) -> String {
    numbers.iter().map(|number| show(*number)).collect::<Vec<_>>().join(separator)
}
