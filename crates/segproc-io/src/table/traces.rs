//! From a table's rows to lines and outlines.

use super::layout::{ACCEPTED, AngleColumn, Layout};
use super::{Body, Row, Table, headerless};
use crate::content::{Content, ID_NAMES, Names, Nesting, Request, Vertex, centred};
use crate::error::{ReadError, Result};
use crate::{Angles, ReadWarningKind, wkt};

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
        Some((body, Layout::Centres { place, length, angle, .. })) => read_body(
            body,
            Layout::Centres { place, length, angle, kind: AngleColumn::ImageJ },
            request,
            content,
        ),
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
    let [_, set] = content.find_attributes(&body.header.headings, request);
    let id = body.header.find(ID_NAMES);

    let end_row = |row: &Row, content: &mut Content| {
        content.end_feature(id.map(|id| row.label(id)), set.map(|set| row.label(set)))
    };
    match layout {
        Layout::Wkt(column) => body.each(|row| {
            if !row.cell(column).is_empty() {
                wkt::add(row.cell(column), content)
                    .map_err(|error| body.fault(row, column, error))?;
            }
            end_row(row, content);
            Ok(())
        }),
        Layout::Ends(places) => {
            if places.iter().any(|place| place.len() != places[0].len()) {
                return Err(ReadError::new(
                    "only some of the ends have a z column; give z for all or for none",
                )
                .cured_by("columns"));
            }
            if places[0].len() == 2 && request.traces {
                warn_of_unused_depths(&body, content);
            }
            content.is_spatial = places[0].len() == 3;
            content.has_z = content.is_spatial;
            let mut vertices = Vec::new();
            body.each(|row| {
                let used = places
                    .iter()
                    .rposition(|place| place.iter().any(|column| !row.cell(*column).is_empty()))
                    .map_or(2, |last| (last + 1).max(2));
                for place in &places[..used] {
                    vertices.push(vertex(&body, row, place)?);
                }
                content.add_line(vertices.drain(..))?;
                end_row(row, content);
                Ok(())
            })
        }
        Layout::Centres { place, length, angle, kind } => {
            let angles = match kind {
                AngleColumn::Azimuth => Angles::Azimuth,
                AngleColumn::ImageJ => Angles::Image,
                AngleColumn::Unknown => request.options.angles.ok_or_else(|| {
                    let choices = "azimuth (degrees clockwise from north), degrees or radians (anticlockwise from +x), or image (degrees anticlockwise on screen, y down, as from ImageJ)";
                    ReadError::new(format!("the column \"angle\" does not say which convention it follows; choose {choices}")).cured_by("angles")
                })?,
            };
            let says_radians = body.header.headings[angle].to_lowercase().contains("rad")
                && angles != Angles::Radians;
            content.y_down |= angles == Angles::Image;
            let y_down = content.y_down || request.y_down;
            let angle_column = angle;
            body.each(|row| {
let size = body.number(row, length)?;
let angle = body.number(row, angle)?;
                if size < 0.0 {
                    return Err(body.fault(
                        row,
                        length,
                        "the length is negative; mend it or delete the row",
                    ));
                }
                if angles == Angles::Radians && angle.abs() > 2.0 * std::f64::consts::TAU {
                    let message = "this is over two turns in radians, so it looks like degrees; choose another convention";
                    return Err(body.fault(row, angle_column, message));
                }
                let angle =
                    angles.to_radians(if says_radians { angle.to_degrees() } else { angle });
                content.add_line(centred(vertex(&body, row, &place)?, size, angle, y_down))?;
                end_row(row, content);
                Ok(())
            })
        }
        Layout::Vertices { id, place, order, part } => {
            read_vertices(&body, &place, [id, part, order, set], request, content)
        }
    }
}

fn warn_of_unused_depths(body: &Body, content: &mut Content) {
    let is_depth = |heading: &&String| {
        let letters = heading.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        matches!(letters.as_str(), "slice" | "depth")
            || letters.ends_with('z')
            || letters == "zstart"
            || letters == "zend"
    };
    let depths: Vec<&String> = body.header.headings.iter().filter(is_depth).collect();
    if depths.len() >= 2 {
        content.warn(ReadWarningKind::UnusedDepths, format!(
            "the ends were read as planar, without the columns {}; if those are depths, name them z1 and z2",
            crate::error::list(depths)
        ));
    }
}

fn vertex(body: &Body, row: &Row, place: &[usize]) -> Result<Vertex> {
    let mut vertex = [0.0; 3];
    for (coordinate, column) in vertex.iter_mut().zip(place) {
        *coordinate = body.number(row, *column)?;
    }
    Ok(vertex)
}

/// One vertex a row. Rows with one id make one trace, wherever in the file they are.
fn read_vertices(
    body: &Body,
    place: &[usize],
    [id, part, order, set]: [Option<usize>; 4],
    request: Request,
    content: &mut Content,
) -> Result<()> {
    struct Listed {
        id: u32,
        part: u32,
        order: f64,
        set: u32,
        vertex: Vertex,
    }
    let mut ids = Names::default();
    let mut parts = Names::default();
    let mut sets = Names::default();
    let mut listed = Vec::new();
    body.each(|row| {
        if let Some(id) = id.filter(|id| row.cell(*id).is_empty()) {
            return Err(body.fault(
                row,
                id,
                "the id is empty; give every vertex the id of its trace",
            ));
        }
        let label = |column: Option<usize>| column.map_or("", |column| row.label(column));
        let order = order.map_or(Ok(0.0), |column| body.number(row, column))?;
        listed.push(Listed {
            id: ids.number(label(id)),
            part: parts.number(label(part)),
            order,
            set: sets.number(label(set)),
            vertex: vertex(body, row, place)?,
        });
        Ok(())
    })?;
    // An outline's rows may be numbered, which is no id.
    let is_outline = id.is_none() || (!request.traces && ids.list.len() == listed.len());
    if is_outline {
        listed.iter_mut().for_each(|row| row.id = 0);
    }
    listed.sort_by(|a, b| (a.id, a.part).cmp(&(b.id, b.part)).then(a.order.total_cmp(&b.order)));
    content.is_spatial = place.len() == 3 && request.traces;
    content.has_z = content.is_spatial;
    for feature in listed.chunk_by(|a, b| a.id == b.id) {
        for part in feature.chunk_by(|a, b| a.part == b.part) {
            let vertices = part.iter().map(|row| row.vertex);
            if is_outline || !request.traces {
                content.add_area(vec![vertices.collect()], Nesting::WithinFile)
            } else {
                content.add_line(vertices)
            }?;
        }
        content.end_feature(
            Some(&ids.list[feature[0].id as usize]),
            Some(&sets.list[feature[0].set as usize]),
        );
    }
    Ok(())
}
