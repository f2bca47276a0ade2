//! Geometries in the Simple Features model.

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPolygonTrait, PolygonTrait,
};

use super::{Content, Nesting, Vertex};
use crate::error::Result;

impl Content {
    /// Adds the lines and polygons of a geometry.
    pub(crate) fn add_geometry(&mut self, geometry: &impl GeometryTrait<T = f64>) -> Result<()> {
        match geometry.as_type() {
            GeometryType::LineString(line) => self.add_line_string(line),
            GeometryType::MultiLineString(lines) => {
                lines.line_strings().try_for_each(|line| self.add_line_string(&line))
            }
            GeometryType::Polygon(polygon) => self.add_polygon(polygon),
            GeometryType::MultiPolygon(polygons) => {
                polygons.polygons().try_for_each(|polygon| self.add_polygon(&polygon))
            }
            GeometryType::GeometryCollection(members) => {
                members.geometries().try_for_each(|member| self.add_geometry(&member))
            }
            _ => Ok(()),
        }
    }

    fn add_line_string(&mut self, line: &impl LineStringTrait<T = f64>) -> Result<()> {
        self.note_heights(line.coord(0).is_some_and(|coord| has_z(&coord)));
        self.add_line(vertices_of(line))
    }

    fn add_polygon(&mut self, polygon: &impl PolygonTrait<T = f64>) -> Result<()> {
        let rings = polygon.exterior().into_iter().chain(polygon.interiors());
        self.add_area(rings.map(|ring| vertices_of(&ring).collect()).collect(), Nesting::Listed)
    }
}

fn has_z(coord: &impl CoordTrait) -> bool {
    matches!(coord.dim(), geo_traits::Dimensions::Xyz | geo_traits::Dimensions::Xyzm)
}

fn vertices_of(line: &impl LineStringTrait<T = f64>) -> impl Iterator<Item = Vertex> {
    line.coords().map(|coord| {
        [coord.x(), coord.y(), coord.nth(2).filter(|z| has_z(&coord) && !z.is_nan()).unwrap_or(0.0)]
    })
}
