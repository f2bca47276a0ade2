//! What one file holds, in its own coordinates. Every format fills in the same [`Content`].

use std::collections::HashMap;

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPolygonTrait, PolygonTrait,
};

use crate::error::{ReadError, Result};
use crate::{Angles, Crs, ReadOptions, ReadWarning, ReadWarningKind};

/// Ten times the vertices of 10⁷ segments.
const MOST_VERTICES: usize = 200_000_000;

/// A choice: beyond any map, and small enough that products of several coordinates stay finite.
const MOST_COORDINATE: f64 = 1e40;

/// The deepest nesting of brackets, groups or collections. Parsers recurse, and real files stay under 20.
pub(crate) const MOST_NESTING: usize = 100;

pub(crate) type Vertex = [f64; 3];

/// The attribute that names the exact shape which a written window's polygon stands for.
pub(crate) const EXACT_WINDOW: &str = "segproc_window";

/// The headings of a column that identifies a trace, best first.
pub(crate) const ID_NAMES: &[&str] =
    &["traceid", "trace", "id", "fid", "fibreid", "fiberid", "objectid"];

/// What the caller wants from a file.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) options: &'a ReadOptions,
    pub(crate) traces: bool,
    #[cfg_attr(
        not(any(feature = "geopackage", feature = "shapefile")),
        expect(dead_code, reason = "only layered files read one without the other")
    )]
    pub(crate) window: bool,
    pub(crate) y_down: bool,
}

impl Request<'_> {
    /// The attribute that gives the set, if an attribute does.
    pub(crate) fn set_column(&self) -> Option<&str> {
        self.options.set_column().filter(|_| self.traces)
    }
}

/// Distinct strings, numbered in order of first use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub(crate) list: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    pub(crate) fn number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.list.push(name.to_owned());
        self.numbers.insert(name.to_owned(), self.numbers.len() as u32);
        self.numbers.len() as u32 - 1
    }
}

/// A feature that has lines.
#[derive(Debug)]
pub(crate) struct Feature {
    /// Its parts, as indices into `Content::part_ends`.
    parts: std::ops::Range<u32>,
    /// Its place among all the file's features, from 1.
    pub(crate) number: u32,
    pub(crate) id: Option<Box<str>>,
    /// An index into `Content::values`.
    pub(crate) value: Option<u32>,
    /// An index into `Content::layers`.
    pub(crate) layer: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Area {
    pub(crate) rings: Vec<Vec<Vertex>>,
    pub(crate) nesting: Nesting,
    pub(crate) layer: Option<u32>,
}

/// How the holes among an area's rings are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nesting {
    /// The first ring is the exterior.
    Listed,
    /// A ring inside another of this area is a hole.
    #[cfg_attr(not(feature = "shapefile"), expect(dead_code, reason = "only Shapefiles have it"))]
    WithinArea,
    /// A ring inside any other of the file is a hole, as in a drawing.
    WithinFile,
}

/// Where a feature's identifier and set are among its attributes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LabelColumns {
    pub(crate) id: Option<usize>,
    pub(crate) set: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    parts: u32,
    areas: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Content {
    vertices: Vec<Vertex>,
    part_ends: Vec<u32>,
    /// What had been read when the last feature ended.
    ended: Tally,
    seen: u32,
    pub(crate) features: Vec<Feature>,
    pub(crate) areas: Vec<Area>,
    /// The values of the set attribute.
    pub(crate) values: Names,
    /// Whether the set attribute exists; if not, `attributes` lists those that do.
    pub(crate) has_set_column: bool,
    pub(crate) attributes: Names,
    pub(crate) layers: Names,
    pub(crate) current_layer: Option<u32>,
    pub(crate) exact_window: Option<String>,
    pub(crate) crs: Option<Crs>,
    pub(crate) y_down: bool,
    /// The convention in which a column of angles was read, if one was.
    pub(crate) angles: Option<Angles>,
    /// Whether any line has z, and whether it is a table's, which makes the pattern 3D.
    pub(crate) has_z: bool,
    pub(crate) is_spatial: bool,
    /// The format gives too little of a trace's position to clip it.
    pub(crate) unplaced: bool,
    /// The rounding of the coordinates, where the parser is coarser than `f64`.
    pub(crate) rounding: f64,
    /// Features with neither a line nor a polygon.
    pub(crate) skipped: usize,
    pub(crate) warnings: Vec<ReadWarning>,
}

pub(crate) fn check_coordinates(coordinates: &[f64]) -> Result<()> {
    match coordinates.iter().find(|x| x.is_nan() || x.abs() >= MOST_COORDINATE) {
        Some(bad) => {
            Err(ReadError::new(format!("a coordinate is {bad:e}; mend or delete the feature")))
        }
        None => Ok(()),
    }
}

impl Content {
    pub(crate) fn warn(&mut self, kind: ReadWarningKind, message: impl Into<String>) {
        self.warnings.push(ReadWarning::new(kind, message));
    }

    /// Adds a part to the feature being read.
    pub(crate) fn add_line(&mut self, vertices: impl IntoIterator<Item = Vertex>) -> Result<()> {
        for vertex in vertices {
            if self.vertices.len() == MOST_VERTICES {
                return Err(ReadError::new(format!(
                    "there are over {MOST_VERTICES} vertices, the limit; split the map into parts"
                )));
            }
            check_coordinates(&vertex)?;
            self.vertices.push(vertex);
        }
        if self.vertices.len() as u32 > self.part_ends.last().copied().unwrap_or(0) {
            self.part_ends.push(self.vertices.len() as u32);
        }
        Ok(())
    }

    /// Adds a polygon to the feature being read.
    pub(crate) fn add_area(&mut self, mut rings: Vec<Vec<Vertex>>, nesting: Nesting) -> Result<()> {
        rings.iter().flatten().try_for_each(|vertex| check_coordinates(vertex))?;
        rings.retain(|ring| !ring.is_empty());
        if !rings.is_empty() {
            self.areas.push(Area { rings, nesting, layer: self.current_layer });
        }
        Ok(())
    }

    /// Adds a drawn path: a closed one is an outline, an open one a trace.
    #[cfg(any(feature = "dxf", feature = "svg"))]
    pub(crate) fn add_drawn(&mut self, vertices: Vec<Vertex>, closed: bool) -> Result<()> {
        if (closed && vertices.len() > 2) || is_ring(&vertices) {
            self.add_area(vec![vertices], Nesting::WithinFile)
        } else {
            self.add_line(vertices)
        }
    }

    /// Adds the lines and polygons of a geometry in the Simple Features model.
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
        self.has_z |= line.coord(0).is_some_and(|coord| has_z(&coord));
        self.add_line(vertices_of(line))
    }

    fn add_polygon(&mut self, polygon: &impl PolygonTrait<T = f64>) -> Result<()> {
        let rings = polygon.exterior().into_iter().chain(polygon.interiors());
        self.add_area(rings.map(|ring| vertices_of(&ring).collect()).collect(), Nesting::Listed)
    }

    /// Ends the feature being read, with its identifier and the value of its set attribute.
    pub(crate) fn end_feature(&mut self, id: Option<&str>, value: Option<&str>) {
        self.seen += 1;
        let now = Tally { parts: self.part_ends.len() as u32, areas: self.areas.len() };
        let before = std::mem::replace(&mut self.ended, now);
        if now.parts > before.parts {
            self.features.push(Feature {
                parts: before.parts..now.parts,
                number: self.seen,
                id: id.filter(|id| !id.is_empty()).map(Into::into),
                value: value
                    .filter(|value| !value.is_empty())
                    .map(|value| self.values.number(value)),
                layer: self.current_layer,
            });
        } else if now == before {
            self.skipped += 1;
        }
    }

    pub(crate) fn parts(&self, feature: &Feature) -> impl Iterator<Item = &[Vertex]> + Clone {
        feature.parts.clone().map(|part| {
            let start = part.checked_sub(1).map_or(0, |before| self.part_ends[before as usize]);
            &self.vertices[start as usize..self.part_ends[part as usize] as usize]
        })
    }

    /// Every vertex of the features' lines.
    pub(crate) fn line_vertices(&self) -> impl Iterator<Item = Vertex> {
        self.features.iter().flat_map(|feature| self.parts(feature)).flatten().copied()
    }

    /// Takes a window file's closed lines as its outlines, if it has no polygons.
    pub(crate) fn close_lines(&mut self) -> Result<()> {
        let parts = self.features.iter().flat_map(|feature| self.parts(feature));
        if self.areas.is_empty() && parts.clone().all(is_ring) {
            let rings = parts.map(<[Vertex]>::to_vec).collect();
            self.add_area(rings, Nesting::WithinFile)?;
        }
        Ok(())
    }

    /// Keeps only the named layers: among the lines if any of them has lines, and likewise polygons.
    pub(crate) fn keep_layers(&mut self, wanted: &[String]) {
        let names = || self.layers.list.iter().map(String::as_str);
        let wanted: Vec<Option<u32>> = wanted
            .iter()
            .filter_map(|name| crate::text::find_name(names(), name))
            .map(|index| Some(index as u32))
            .collect();
        if self.features.iter().any(|feature| wanted.contains(&feature.layer)) {
            self.features.retain(|feature| wanted.contains(&feature.layer));
        }
        if self.areas.iter().any(|area| wanted.contains(&area.layer)) {
            self.areas.retain(|area| wanted.contains(&area.layer));
        }
    }

    /// Records the attributes of a table whose rows all have the same, and finds the labels among them.
    pub(crate) fn find_attributes(&mut self, names: &[String], request: Request) -> LabelColumns {
        names.iter().for_each(|name| _ = self.attributes.number(name));
        let find = |wanted: &str| crate::text::find_name(names.iter().map(String::as_str), wanted);
        let set = request
            .set_column()
            .and_then(|name| find(name).or_else(|| find("color").filter(|_| name == "colour")));
        self.has_set_column |= set.is_some();
        LabelColumns { id: ID_NAMES.iter().find_map(|name| find(name)), set }
    }
}

/// The ends of a segment whose `angle` is anticlockwise from +x as seen, with north up.
pub(crate) fn centred([x, y, z]: Vertex, length: f64, angle: f64, y_down: bool) -> [Vertex; 2] {
    let dx = angle.cos() * length / 2.0;
    let dy = angle.sin() * length / if y_down { -2.0 } else { 2.0 };
    [[x - dx, y - dy, z], [x + dx, y + dy, z]]
}

fn is_ring(vertices: &[Vertex]) -> bool {
    vertices.len() > 3 && vertices[0][..2] == vertices[vertices.len() - 1][..2]
}

fn has_z(coord: &impl CoordTrait) -> bool {
    matches!(coord.dim(), geo_traits::Dimensions::Xyz | geo_traits::Dimensions::Xyzm)
}

fn vertices_of(line: &impl LineStringTrait<T = f64>) -> impl Iterator<Item = Vertex> {
    line.coords().map(|coord| {
        [coord.x(), coord.y(), coord.nth(2).filter(|z| has_z(&coord) && !z.is_nan()).unwrap_or(0.0)]
    })
}

pub(crate) fn too_deep() -> ReadError {
    ReadError::new(format!(
        "it is nested more than {MOST_NESTING} levels deep, the limit; flatten its groups or collections"
    ))
}
