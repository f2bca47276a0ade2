use segproc_geom::{Bounds, Point, Polygon, Trace, Window};

use crate::Frame;
use crate::content::Vertex;

/// A shape in a file's coordinates, ready to be written.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub(super) shape: Shape,
    /// 2 or 3.
    pub(super) dimension: usize,
}

/// The vertices of a [`Geometry`]. In the plane their z is 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A row of a plain table.
    None,
    /// One vertex.
    Point([f64; 3]),
    /// Two or more vertices.
    Line(Vec<[f64; 3]>),
    /// Each polygon's rings, the exterior first. Each ring repeats its first vertex.
    Polygons(Vec<Vec<Vec<[f64; 3]>>>),
}

impl Geometry {
    /// A shape that is already in a file's coordinates. A line of under two vertices gives no geometry.
    ///
    /// ```
    /// use segproc_io::{Geometry, Shape};
    ///
    /// let point = Geometry::new(Shape::Point([1.0, 2.0, 0.0]), false);
    /// assert_eq!(point.shape(), &Shape::Point([1.0, 2.0, 0.0]));
    /// assert!(!point.has_z());
    /// ```
    pub fn new(shape: Shape, has_z: bool) -> Self {
        match shape {
            Shape::Line(vertices) if vertices.len() < 2 => Self::none(),
            _ => Self { shape, dimension: if has_z { 3 } else { 2 } },
        }
    }

    /// Its vertices.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Whether z is written.
    pub fn has_z(&self) -> bool {
        self.dimension == 3
    }

    pub(super) fn none() -> Self {
        Self { shape: Shape::None, dimension: 2 }
    }

    /// A point; no geometry if it is not finite.
    pub fn point<const D: usize>(point: Point<D>, frame: &Frame) -> Self {
        const { assert!(D == 2 || D == 3, "geometry is 2D or 3D") };
        let vertex = frame.to_file(point);
        let shape =
            if vertex.iter().all(|x| x.is_finite()) { Shape::Point(vertex) } else { Shape::None };
        Self { shape, dimension: frame.file_dimension::<D>() }
    }

    /// A line.
    pub fn line<const D: usize>(trace: &Trace<D>, frame: &Frame) -> Self {
        const { assert!(D == 2 || D == 3, "geometry is 2D or 3D") };
        Self {
            shape: Shape::Line(
                trace.vertices().iter().map(|vertex| frame.to_file(*vertex)).collect(),
            ),
            dimension: frame.file_dimension::<D>(),
        }
    }

    /// A rectangle.
    pub fn rectangle(bounds: Bounds<2>, frame: &Frame) -> Self {
        let [west, east] = [bounds.min().x, bounds.max().x];
        let mut sides = [bounds.min().y, bounds.max().y];
        // The ring runs anticlockwise in the file too.
        if frame.y_down() {
            sides.reverse();
        }
        let [first, second] = sides;
        let corners = [[west, first], [east, first], [east, second], [west, second], [west, first]];
        let ring = corners.map(|corner| frame.to_file(Point::from(corner))).to_vec();
        Self { shape: Shape::Polygons(vec![vec![ring]]), dimension: frame.file_dimension::<2>() }
    }

    /// A window's outline, as seen from above or on its face.
    pub fn window<const D: usize>(window: &Window<D>, frame: &Frame) -> Self {
        Self::polygons(&window.footprint(), frame)
    }

    /// Polygons as one feature.
    pub fn polygons(polygons: &[Polygon], frame: &Frame) -> Self {
        let closed = |ring: &Vec<Point<2>>| {
            let mut ring: Vec<Vertex> =
                ring.iter().chain(ring.first()).map(|vertex| frame.to_file(*vertex)).collect();
            // Exteriors run anticlockwise in the file too.
            if frame.y_down() {
                ring.reverse();
            }
            ring
        };
        let polygons =
            polygons.iter().map(|polygon| polygon.rings().iter().map(closed).collect()).collect();
        Self { shape: Shape::Polygons(polygons), dimension: frame.file_dimension::<2>() }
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
