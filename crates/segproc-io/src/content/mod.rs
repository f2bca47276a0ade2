//! What one file holds, in its own coordinates. Every format fills in the same [`Content`].

mod append;
mod attributes;
#[cfg(any(feature = "dxf", feature = "svg"))]
mod drawn;
mod geometry;
mod labels;

use std::borrow::Cow;
use std::collections::HashSet;

use self::attributes::Kept;
pub(crate) use self::attributes::{Cells, Columns, Names};
use crate::error::{ReadError, Result};
pub(crate) use crate::frame::Vertex;
use crate::names::find_name;
use crate::{Angles, Crs, ReadOptions, ReadWarning, ReadWarningKind};

/// Ten times the vertices of 10⁷ segments.
const MOST_VERTICES: usize = 200_000_000;

/// A choice: beyond any map, and small enough that products of several coordinates stay finite.
const MOST_COORDINATE: f64 = 1e40;

/// The deepest nesting of brackets, groups or collections. Parsers recurse, and real files stay under 20.
pub(crate) const MOST_NESTING: usize = 100;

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
        not(any(feature = "geopackage", feature = "shapefile", feature = "xlsx")),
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

/// A feature that has lines.
#[derive(Debug)]
pub(crate) struct Feature {
    /// Its parts, as indices into `Content::part_ends`.
    parts: std::ops::Range<u32>,
    /// Its attributes, as indices into `Content::cells`.
    pub(crate) cells: std::ops::Range<usize>,
    /// Its place among all the file's features, from 1.
    pub(crate) number: u32,
    pub(crate) id: Option<Box<str>>,
    /// An index into `Content::values`.
    pub(crate) value: Option<u32>,
    /// An index into `Content::layers`.
    pub(crate) layer: Option<u32>,
    is_in_chosen_layer: bool,
}

#[derive(Debug)]
pub(crate) struct Area {
    pub(crate) rings: Vec<Vec<Vertex>>,
    pub(crate) nesting: Nesting,
    #[cfg_attr(
        not(any(feature = "dxf", feature = "svg")),
        expect(dead_code, reason = "only drawings rank them")
    )]
    rank: u8,
    layer: Option<u32>,
    is_in_chosen_layer: bool,
}

/// How the holes among an area's rings are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nesting {
    /// The first ring is the exterior.
    Listed,
    /// A ring inside another of this area is a hole.
    WithinArea,
    /// A ring inside any other of the file is a hole, as in a drawing.
    WithinFile,
}

/// What the z of a file's lines is, from the least reason to take them in space to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    #[default]
    None,
    /// On a map, which is seen from above unless it is a steep face.
    Heights,
    /// On a cloud of points, which is taken in space unless it is a steep face.
    Surface,
    /// In a scan.
    Volume,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    parts: u32,
    areas: usize,
    cells: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Content {
    /// The format, and a table's layout, in words.
    pub(crate) format: String,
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
    pub(crate) cells: Cells,
    pub(crate) layers: Names,
    pub(crate) current_layer: Option<u32>,
    /// Whether the current layer lies within one that the user named.
    pub(crate) is_in_chosen_layer: bool,
    /// Of the areas being read. In a drawing, only those of the least rank make the window.
    pub(crate) current_rank: u8,
    pub(crate) exact_window: Option<String>,
    pub(crate) crs: Option<Crs>,
    /// The format's custom, where no system is declared.
    pub(crate) is_usually_degrees: bool,
    /// As a table's headings give it.
    pub(crate) unit: Option<&'static str>,
    pub(crate) y_down: bool,
    #[cfg(any(feature = "dxf", feature = "svg"))]
    is_drawing: bool,
    /// The convention in which a column of angles was read, if one was.
    pub(crate) angles: Option<Angles>,
    /// Of the lines that have z, if any do.
    pub(crate) depth: Depth,
    /// The first of a workbook's sheets whose lines have no z.
    pub(crate) flat_sheet: Option<String>,
    /// Why the file gives too little of a trace's position to clip it, and the cure.
    pub(crate) unplaced: Option<String>,
    /// The traces that have no direction.
    pub(crate) bare_lengths: usize,
    /// A table of vertices, which would hold traces if another column were its id.
    pub(crate) may_lack_id: bool,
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
                return Err(too_many_vertices());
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
            let (layer, is_in_chosen_layer) = (self.current_layer, self.is_in_chosen_layer);
            self.areas.push(Area {
                rings,
                nesting,
                rank: self.current_rank,
                layer,
                is_in_chosen_layer,
            });
        }
        Ok(())
    }

    /// Ends the feature being read, with its identifier and the value of its set attribute.
    pub(crate) fn end_feature(&mut self, id: Option<&str>, value: Option<&str>) {
        self.seen += 1;
        let now = Tally {
            parts: self.part_ends.len() as u32,
            areas: self.areas.len(),
            cells: self.cells.len(),
        };
        let before = std::mem::replace(&mut self.ended, now);
        if now.parts > before.parts {
            self.features.push(Feature {
                parts: before.parts..now.parts,
                cells: before.cells..now.cells,
                number: self.seen,
                id: id.filter(|id| !id.is_empty()).map(Into::into),
                value: value
                    .filter(|value| !value.is_empty())
                    .map(|value| self.values.number(value)),
                layer: self.current_layer,
                is_in_chosen_layer: self.is_in_chosen_layer,
            });
        } else if now.areas == before.areas {
            self.skipped += 1;
        }
    }

    /// The same for a feature with a row of attributes. `own_id` serves if no column gives one.
    pub(crate) fn end_row<'a>(
        &mut self,
        columns: &Columns,
        own_id: Option<&str>,
        cell: impl Fn(usize) -> Option<Cow<'a, str>>,
    ) {
        for kept in &columns.kept {
            self.cells.push(kept.column, &cell(kept.place_in_row).unwrap_or_default());
        }
        let id = columns.id.and_then(&cell);
        self.end_feature(id.as_deref().or(own_id), columns.set.and_then(&cell).as_deref());
    }

    pub(crate) fn parts(&self, feature: &Feature) -> impl Iterator<Item = &[Vertex]> + Clone {
        feature.parts.clone().map(|part| {
            let start = part.checked_sub(1).map_or(0, |before| self.part_ends[before as usize]);
            &self.vertices[start as usize..self.part_ends[part as usize] as usize]
        })
    }

    /// Every part of every feature.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &[Vertex]> + Clone {
        self.features.iter().flat_map(|feature| self.parts(feature))
    }

    pub(crate) fn line_vertices(&self) -> impl Iterator<Item = Vertex> {
        self.lines().flatten().copied()
    }

    /// Leaves out the features that have a vertex which is not `is_wanted`, and counts them.
    pub(crate) fn keep_features(&mut self, is_wanted: impl Fn(Vertex) -> bool) -> usize {
        let mut features = std::mem::take(&mut self.features);
        let before = features.len();
        features.retain(|feature| self.parts(feature).flatten().all(|vertex| is_wanted(*vertex)));
        self.features = features;
        before - self.features.len()
    }

    /// Notes that a line of a map has z.
    pub(crate) fn note_heights(&mut self, has_z: bool) {
        self.depth = self.depth.max(if has_z { Depth::Heights } else { Depth::None });
    }

    /// The depth that all of its sheets have.
    pub(crate) fn least_depth(&self) -> Depth {
        if self.flat_sheet.is_some() { Depth::None } else { self.depth }
    }

    /// Takes on a layer's or a geometry's coordinate system, which must agree with those before it.
    pub(crate) fn declare(&mut self, crs: Option<Crs>) -> Result<()> {
        match (&self.crs, crs) {
            (Some(known), Some(new)) if known.matches(&new) == Some(false) => {
                Err(ReadError::new(format!(
                    "the file declares different coordinate systems, {known} and {new}; reproject one part to the other's"
                )))
            }
            (None, new) => {
                self.crs = new;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Adds a trace of which only the length is known. It goes out and back, so that it has no
    /// direction.
    pub(crate) fn add_bare_length(&mut self, length: f64) -> Result<()> {
        self.bare_lengths += 1;
        self.add_line([[0.0; 3], [length / 2.0, 0.0, 0.0], [0.0; 3]])
    }

    /// Takes a window file's closed lines as its outlines, if it has no polygons.
    pub(crate) fn close_lines(&mut self) -> Result<()> {
        if self.areas.is_empty() && self.lines().all(is_ring) {
            let rings = self.lines().map(<[Vertex]>::to_vec).collect();
            self.add_area(rings, Nesting::WithinFile)?;
        }
        Ok(())
    }

    /// The numbers of the layers that the user means by `wanted`.
    pub(crate) fn find_layers(&self, wanted: &[String]) -> Vec<u32> {
        let found = wanted.iter().filter_map(|name| find_name(self.layers.iter(), name));
        found.map(|index| index as u32).collect()
    }

    /// Keeps only the named layers: among the lines if any of them has lines, and likewise polygons.
    pub(crate) fn keep_layers(&mut self, wanted: &[String]) {
        let wanted = self.find_layers(wanted);
        let is_named = |layer: Option<u32>| layer.is_some_and(|layer| wanted.contains(&layer));
        let keeps_feature = |it: &Feature| it.is_in_chosen_layer || is_named(it.layer);
        let keeps_area = |it: &Area| it.is_in_chosen_layer || is_named(it.layer);
        if self.features.iter().any(keeps_feature) {
            self.features.retain(keeps_feature);
        }
        if self.areas.iter().any(keeps_area) {
            self.areas.retain(keeps_area);
        }
    }

    /// Records the attributes of a table whose rows all have the same, and finds the labels among them.
    pub(crate) fn find_attributes(&mut self, names: &[String], request: Request) -> Columns {
        let find = |wanted: &&str| find_name(names.iter().map(String::as_str), wanted);
        self.sort_columns(names, ID_NAMES.iter().find_map(find), &[], request)
    }

    /// The same, where the `id` is known and some columns hold the `geometry`.
    pub(crate) fn sort_columns(
        &mut self,
        names: &[String],
        id: Option<usize>,
        geometry: &[usize],
        request: Request,
    ) -> Columns {
        names.iter().for_each(|name| _ = self.attributes.number(name));
        let find = |wanted: &str| find_name(names.iter().map(String::as_str), wanted);
        let set = request
            .set_column()
            .and_then(|name| find(name).or_else(|| find("color").filter(|_| name == "colour")));
        self.has_set_column |= set.is_some();

        let mut kept = Vec::new();
        let mut taken = HashSet::new();
        for (place_in_row, name) in names.iter().enumerate().filter(|_| request.traces) {
            // Written layers hold the id as "trace", and a GeoPackage numbers its own rows.
            let is_only_id = id == Some(place_in_row)
                && ["trace", "fid"].iter().any(|own| name.eq_ignore_ascii_case(own));
            let has_other_use = is_only_id || geometry.contains(&place_in_row);
            if has_other_use || name.is_empty() || name == EXACT_WINDOW {
                continue;
            }
            let column = match taken.insert(name) {
                true => self.cells.names.number(name),
                false => self.cells.names.number(&format!("{name}_{}", place_in_row + 1)),
            };
            kept.push(Kept { place_in_row, column });
        }
        Columns { id, set, kept }
    }
}

/// The ends of a segment whose `angle` is anticlockwise from +x as seen, with north up.
pub(crate) fn centred([x, y, z]: Vertex, length: f64, angle: f64, y_down: bool) -> [Vertex; 2] {
    let dx = angle.cos() * length / 2.0;
    let dy = angle.sin() * length / if y_down { -2.0 } else { 2.0 };
    [[x - dx, y - dy, z], [x + dx, y + dy, z]]
}

/// Ends that differ only in height close a ring, unless the line is plumb.
fn is_ring(vertices: &[Vertex]) -> bool {
    let is_at_start = |vertex: &Vertex| vertex[..2] == vertices[0][..2];
    vertices.len() > 3
        && is_at_start(&vertices[vertices.len() - 1])
        && !vertices.iter().all(is_at_start)
}

fn too_many_vertices() -> ReadError {
    ReadError::new(format!(
        "there are over {MOST_VERTICES} vertices, the limit; split the map into parts"
    ))
}

pub(crate) fn too_deep() -> ReadError {
    ReadError::new(format!(
        "it is nested more than {MOST_NESTING} levels deep, the limit; flatten its groups or collections"
    ))
}
