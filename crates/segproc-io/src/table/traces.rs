//! From a table's rows to lines and outlines.

use std::f64::consts::TAU;

use super::layout::{ACCEPTED, AngleColumn, CentreColumns, Layout, VertexColumns};
use super::{Body, Row, Table, headerless};
use crate::content::{Content, ID_NAMES, LabelColumns, Names, Nesting, Request, Vertex, centred};
use crate::error::{ReadError, Result, list};
use crate::{Angles, ReadWarningKind, wkt};

/// An angle in radians beyond this is taken for one in degrees. Two turns is a choice that leaves
/// room for angles that were added up.
const MOST_RADIANS: f64 = 2.0 * TAU;

/// `is_ct_fire` says that the file's name marks it as CT-FIRE's, since it has no header.
pub(crate) fn read(
    table: Table,
    is_ct_fire: bool,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    if let Table::Text(text) = table
        && text.trim_start().starts_with("#FilamentSensor")
    {
        return read_filament_sensor(text, request, content);
    }
    let roles = if request.traces { &request.options.columns[..] } else { &[] };
    match Body::find(&table, |header, below| Layout::recognise(header, below, roles)) {
        Some((body, layout)) => read_body(body, layout, request, content),
        None => match headerless::find(&table).filter(|_| roles.is_empty()) {
            Some(body) => headerless::read(body, is_ct_fire, content),
            None if request.traces => Err(Body::unrecognised(&table, ACCEPTED).cured_by("columns")),
            None => Err(Body::unrecognised(
                &table,
                "a window's table needs x and y for its vertices, or a WKT column",
            )),
        },
    }
}

/// Only the rows under `%filaments` are read, since later sections repeat them.
fn read_filament_sensor(text: &str, request: Request, content: &mut Content) -> Result<()> {
    let mut inside = false;
    let blank_outside = |line| {
        let marker = str::trim_end_matches(line, [',', ';', '\t', ' ']);
        if marker.starts_with('%') {
            inside = marker == "%filaments";
        }
        if inside && !marker.starts_with('%') { line } else { "" }
    };
    // Blanking the other lines keeps line numbers true.
    let section = text.lines().map(blank_outside).collect::<Vec<&str>>().join("\n");
    let table = Table::Text(&section);
    match Body::find(&table, |header, below| Layout::recognise(header, below, &[])) {
        Some((body, Layout::Centres(columns))) => {
            let columns = CentreColumns { kind: AngleColumn::ImageJ, ..columns };
            read_body(body, Layout::Centres(columns), request, content)
        }
        _ => Err(ReadError::new(
            "this FilamentSensor file has no %filaments section headed center_x, center_y, length, angle; export it again",
        )),
    }
}

fn read_body(
    mut body: Body,
    layout: Layout,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    body.prepare(&layout.columns())?;
    let set = content.find_attributes(&body.header.headings, request).set;
    // The header's own search for the id follows the roles that the user gave.
    let labels = LabelColumns { id: body.header.find(ID_NAMES), set };
    let reader = Reader { body: &body, labels, request };
    match layout {
        Layout::Wkt(column) => reader.read_wkt(column, content),
        Layout::Ends(places) => reader.read_ends(&places, content),
        Layout::Centres(columns) => reader.read_centres(columns, content),
        Layout::Vertices(columns) => reader.read_vertices(&columns, content),
    }
}

/// What every layout needs in order to read its rows.
struct Reader<'a> {
    body: &'a Body<'a>,
    labels: LabelColumns,
    request: Request<'a>,
}

/// The rows of a table of vertices, with the names that their numbers stand for.
#[derive(Default)]
struct Listing {
    rows: Vec<Listed>,
    ids: Names,
    parts: Names,
    sets: Names,
}

struct Listed {
    id: u32,
    part: u32,
    order: f64,
    set: u32,
    vertex: Vertex,
}

impl Reader<'_> {
    /// Makes a feature of whatever `add` adds for each row.
    fn each_feature(
        &self,
        content: &mut Content,
        mut add: impl FnMut(&Row, &mut Content) -> Result<()>,
    ) -> Result<()> {
        self.body.each(|row| {
            add(row, content)?;
            let label = |column: usize| row.label(column);
            content.end_feature(self.labels.id.map(label), self.labels.set.map(label));
            Ok(())
        })
    }

    fn vertex(&self, row: &Row, place: &[usize]) -> Result<Vertex> {
        let mut vertex = [0.0; 3];
        for (coordinate, column) in vertex.iter_mut().zip(place) {
            *coordinate = self.body.number(row, *column)?;
        }
        Ok(vertex)
    }

    fn read_wkt(&self, column: usize, content: &mut Content) -> Result<()> {
        self.each_feature(content, |row, content| match row.cell(column) {
            "" => Ok(()),
            text => wkt::add(text, content).map_err(|error| self.body.fault(row, column, error)),
        })
    }

    fn read_ends(&self, places: &[Vec<usize>], content: &mut Content) -> Result<()> {
        let dimension = places[0].len();
        if places.iter().any(|place| place.len() != dimension) {
            let message = "only some of the ends have a z column; give z for all or for none";
            return Err(ReadError::new(message).cured_by("columns"));
        }
        if dimension == 2 && self.request.traces {
            warn_of_unused_depths(self.body, content);
        }
        content.is_spatial = dimension == 3;
        content.has_z = content.is_spatial;
        let mut vertices = Vec::new();
        self.each_feature(content, |row, content| {
            let is_filled =
                |place: &Vec<usize>| place.iter().any(|column| !row.cell(*column).is_empty());
            // The first two vertices are read even if blank, so that the gap is reported.
            let last = places.iter().rposition(is_filled).unwrap_or(0).max(1);
            for place in &places[..=last] {
                vertices.push(self.vertex(row, place)?);
            }
            content.add_line(vertices.drain(..))
        })
    }

    fn read_centres(&self, columns: CentreColumns, content: &mut Content) -> Result<()> {
        let body = self.body;
        let angles = self.convention(columns.kind)?;
        let heading = body.header.headings[columns.angle].to_lowercase();
        let says_radians = heading.contains("rad") && angles != Angles::Radians;
        content.angles = Some(angles);
        content.y_down |= angles == Angles::Image;
        let y_down = content.y_down || self.request.y_down;
        self.each_feature(content, |row, content| {
            let length = body.number(row, columns.length)?;
            let angle = body.number(row, columns.angle)?;
            if length < 0.0 {
                let message = "the length is negative; mend it or delete the row";
                return Err(body.fault(row, columns.length, message));
            }
            if angles == Angles::Radians && angle.abs() > MOST_RADIANS {
                let message = "this is over two turns in radians, so it looks like degrees; choose another convention";
                return Err(body.fault(row, columns.angle, message));
            }
            let angle = angles.to_radians(if says_radians { angle.to_degrees() } else { angle });
            let centre = self.vertex(row, &columns.place)?;
            content.add_line(centred(centre, length, angle, y_down))
        })
    }

    fn convention(&self, kind: AngleColumn) -> Result<Angles> {
        match kind {
            AngleColumn::Azimuth => Ok(Angles::Azimuth),
            AngleColumn::ImageJ => Ok(Angles::Image),
            AngleColumn::Unknown => self.request.options.angles.ok_or_else(|| {
                let message = "the column \"angle\" does not say which convention it follows; choose azimuth (degrees clockwise from north), degrees or radians (anticlockwise from +x), or image (degrees anticlockwise on screen, y down, as from ImageJ)";
                ReadError::new(message).cured_by("angles")
            }),
        }
    }

    /// Rows with one id make one trace, wherever in the file they are.
    fn read_vertices(&self, columns: &VertexColumns, content: &mut Content) -> Result<()> {
        let wants_traces = self.request.traces;
        let Listing { mut rows, ids, sets, .. } = self.list_vertices(columns)?;
        // An outline's rows may be numbered, which is no id.
        let is_outline =
            self.labels.id.is_none() || (!wants_traces && ids.list.len() == rows.len());
        if is_outline {
            rows.iter_mut().for_each(|row| row.id = 0);
        }
        rows.sort_by(|a, b| (a.id, a.part).cmp(&(b.id, b.part)).then(a.order.total_cmp(&b.order)));
        content.is_spatial = columns.place.len() == 3 && wants_traces;
        content.has_z = content.is_spatial;
        for feature in rows.chunk_by(|a, b| a.id == b.id) {
            for part in feature.chunk_by(|a, b| a.part == b.part) {
                let vertices = part.iter().map(|row| row.vertex);
                if is_outline || !wants_traces {
                    content.add_area(vec![vertices.collect()], Nesting::WithinFile)?;
                } else {
                    content.add_line(vertices)?;
                }
            }
            let id = &ids.list[feature[0].id as usize];
            let set = &sets.list[feature[0].set as usize];
            content.end_feature(Some(id), Some(set));
        }
        Ok(())
    }

    fn list_vertices(&self, columns: &VertexColumns) -> Result<Listing> {
        let mut listing = Listing::default();
        self.body.each(|row| {
            if let Some(id) = self.labels.id.filter(|id| row.cell(*id).is_empty()) {
                let message = "the id is empty; give every vertex the id of its trace";
                return Err(self.body.fault(row, id, message));
            }
            let label = |column: Option<usize>| column.map_or("", |column| row.label(column));
            listing.rows.push(Listed {
                id: listing.ids.number(label(self.labels.id)),
                part: listing.parts.number(label(columns.part)),
                order: columns.order.map_or(Ok(0.0), |column| self.body.number(row, column))?,
                set: listing.sets.number(label(self.labels.set)),
                vertex: self.vertex(row, &columns.place)?,
            });
            Ok(())
        })?;
        Ok(listing)
    }
}

fn warn_of_unused_depths(body: &Body, content: &mut Content) {
    let is_depth = |heading: &&String| {
        let letters = heading.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        matches!(letters.as_str(), "slice" | "depth" | "zstart" | "zend") || letters.ends_with('z')
    };
    let depths: Vec<&String> = body.header.headings.iter().filter(is_depth).collect();
    if depths.len() >= 2 {
        let message = format!(
            "the ends were read as planar, without the columns {}; if those are depths, name them z1 and z2",
            list(depths)
        );
        content.warn(ReadWarningKind::UnusedDepths, message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ReadOptions;

    fn content(text: &str) -> Result<Content> {
        let options = ReadOptions::default();
        let request = Request { options: &options, traces: true, window: true, y_down: false };
        let mut content = Content::default();
        read(Table::Text(text), false, request, &mut content).map(|()| content)
    }

    #[test]
    fn every_layout_gives_the_same_segment() {
        for text in [
            "x1,y1,x2,y2,x3,y3\n1,2,5,2,,",
            "Title\nid;x;y;vertex_index\na;5,0;2;2\na;1,0;2;1",
            "x y length azimuth\n3 2 4 90",
            "WKT\n\"LINESTRING (1 2, 5 2)\"",
            "1\t2\t5\t2",
        ] {
            let vertices: Vec<Vertex> = content(text).unwrap().line_vertices().collect();
            assert_eq!(vertices, [[1.0, 2.0, 0.0], [5.0, 2.0, 0.0]], "{text}");
        }
    }

    #[test]
    fn doubtful_tables_are_warned_of() {
        for (text, kind) in [
            ("x1,y1,x2,y2,top z,base z\n0,0,1,1,5,6", ReadWarningKind::UnusedDepths),
            ("0,0,1,1,2,2", ReadWarningKind::AmbiguousRows),
        ] {
            assert_eq!(content(text).unwrap().warnings[0].kind(), kind);
        }
    }

    #[test]
    fn a_fault_names_its_cell_or_its_cure() {
        let blank = content("x1,y1,x2,y2\n0,0,,").unwrap_err();
        assert_eq!(blank.place(), Some("line 2, column x2"));
        assert_eq!(content("x,y,length,angle\n0,0,1,30").unwrap_err().option(), Some("angles"));
    }
}
