//! A layer's geometry as one run of coordinates and its offsets, as GeoArrow and shapely lay it out.

use segproc::io::{Geometry, Shape};
use serde::{Deserialize, Serialize};

use crate::blobs::{Blob, Blobs, pieces};

#[derive(Debug, Deserialize, Serialize)]
pub(super) struct StoredShapes {
    kind: Kind,
    dimension: usize,
    coordinates: Blob,
    /// From the innermost lists out: none for points, one for lines, and three for polygons.
    offsets: Vec<Blob>,
}

/// Named as in shapely's `GeometryType`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "UPPERCASE")]
enum Kind {
    Point,
    LineString,
    MultiPolygon,
}

/// All of a layer's shapes are of one kind and dimension.
#[derive(Default)]
pub(super) struct Shapes {
    kind: Option<Kind>,
    dimension: usize,
    coordinates: Vec<f64>,
    /// The vertices up to the end of each line or ring.
    line_ends: Vec<usize>,
    polygon_ends: Vec<usize>,
    feature_ends: Vec<usize>,
}

impl Shapes {
    pub(super) fn push(&mut self, geometry: &Geometry) {
        self.dimension = if geometry.has_z() { 3 } else { 2 };
        match geometry.shape() {
            Shape::Point(point) => {
                self.kind = Some(Kind::Point);
                self.coordinates.extend(&point[..self.dimension]);
            }
            Shape::Line(line) => {
                self.kind = Some(Kind::LineString);
                self.push_line(line);
            }
            Shape::Polygons(polygons) => {
                self.kind = Some(Kind::MultiPolygon);
                for rings in polygons {
                    rings.iter().for_each(|ring| self.push_line(ring));
                    self.polygon_ends.push(self.line_ends.len());
                }
                self.feature_ends.push(self.polygon_ends.len());
            }
            _ => {}
        }
    }

    fn push_line(&mut self, line: &[[f64; 3]]) {
        line.iter().for_each(|vertex| self.coordinates.extend(&vertex[..self.dimension]));
        self.line_ends.push(self.coordinates.len() / self.dimension);
    }

    /// `None` for a plain table, or a layer with no rows.
    pub(super) fn store(self, blobs: &mut Blobs) -> Option<StoredShapes> {
        let kind = self.kind?;
        let levels = match kind {
            Kind::Point => Vec::new(),
            Kind::LineString => vec![self.line_ends],
            Kind::MultiPolygon => vec![self.line_ends, self.polygon_ends, self.feature_ends],
        };
        let from_zero = |ends: &Vec<usize>| blobs.add_offsets(&[&[0], &ends[..]].concat());
        let offsets = levels.iter().map(from_zero).collect();
        let coordinates = blobs.add_floats(&self.coordinates);
        Some(StoredShapes { kind, dimension: self.dimension, coordinates, offsets })
    }
}

impl StoredShapes {
    pub(super) fn geometries(&self, blobs: &Blobs) -> Vec<Geometry> {
        let vertex = |it: &[f64]| [it[0], it[1], it.get(2).copied().unwrap_or(0.0)];
        let vertices = blobs.floats(self.coordinates).chunks(self.dimension).map(vertex).collect();
        let shapes: Vec<Shape> = match self.kind {
            Kind::Point => Vec::into_iter(vertices).map(Shape::Point).collect(),
            Kind::LineString => {
                self.grouped(vertices, 0, blobs).into_iter().map(Shape::Line).collect()
            }
            Kind::MultiPolygon => {
                let rings = self.grouped(vertices, 0, blobs);
                let polygons = self.grouped(rings, 1, blobs);
                self.grouped(polygons, 2, blobs).into_iter().map(Shape::Polygons).collect()
            }
        };
        shapes.into_iter().map(|shape| Geometry::new(shape, self.dimension == 3)).collect()
    }

    fn grouped<T: Clone>(&self, items: Vec<T>, level: usize, blobs: &Blobs) -> Vec<Vec<T>> {
        pieces(&items, &blobs.offsets(self.offsets[level])).map(<[T]>::to_vec).collect()
    }
}
