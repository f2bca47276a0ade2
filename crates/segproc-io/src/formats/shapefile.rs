//! ESRI Shapefiles, loose or zipped.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::archive::Archive;
use super::dbf::Attributes;
use super::layers::{Declared, choose_declared};
use crate::content::{Content, Nesting, Request, Vertex};
use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::{Crs, Input};

const FORMAT: &str = "Shapefile";

// Sizes and places in bytes, as the format fixes them.
const HEADER: usize = 100;
const FILE_LENGTH_AT: usize = 24;
const SHAPE_TYPE_AT: usize = 32;
/// The size of a record's header, and of an entry in the `.shx` index.
const RECORD_HEADER: usize = 8;
/// A shape's counts follow its type and its bounding box.
const COUNTS_AT: usize = 36;
const POINT_SIZE: usize = 16;

/// The last digit of a shape's type is the same with z or m.
const POLYLINE: u8 = 3;
const POLYGON: u8 = 5;

/// The format marks a missing value by a number of at least this size.
const NO_DATA: f64 = 1e38;

/// A `.shp` file in an archive.
struct Zipped<'a> {
    declared: Declared,
    /// Its path without the extension, which its sidecars share.
    stem: &'a str,
    shp: Vec<u8>,
}

pub(super) fn read_beside(
    input: &Input,
    shp: &[u8],
    request: Request,
    content: &mut Content,
) -> Result<()> {
    read(shp, |extension| sidecar(input, extension), request, content)
}

fn sidecar(input: &Input, extension: &str) -> Result<Option<Vec<u8>>> {
    let Some(shp) = input.path() else { return Ok(None) };
    let paths = [shp.with_extension(extension), shp.with_extension(extension.to_uppercase())];
    let Some(path) = paths.into_iter().find(|path| path.is_file()) else { return Ok(None) };
    let file = Input::file(path);
    let bytes = file.load().map_err(|error| error.in_file(file.name()))?;
    Ok(Some(bytes.into_owned()))
}

pub(super) fn read_zipped(
    archive: &mut Archive,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    let entries = archive.ending_in(".shp");
    let stems: Vec<&str> = entries.iter().map(|it| &it[..it.len() - ".shp".len()]).collect();
    let last_part = |stem: &str| stem.rsplit('/').next().unwrap_or(stem).to_owned();
    let mut layers = Vec::new();
    for (entry, &stem) in entries.iter().zip(&stems) {
        let shp = archive.unpack(entry)?.unwrap_or_default();
        let kind = shp.get(SHAPE_TYPE_AT).map(|code| code % 10);
        // Files of one name are told apart by their folders.
        let name = last_part(stem);
        let namesakes = stems.iter().filter(|other| last_part(other).eq_ignore_ascii_case(&name));
        let name = if namesakes.count() > 1 { stem.to_owned() } else { name };
        let declared =
            Declared { name, lines: kind == Some(POLYLINE), polygons: kind == Some(POLYGON) };
        layers.push(Zipped { declared, stem, shp });
    }
    let declared: Vec<&Declared> = layers.iter().map(|layer| &layer.declared).collect();
    for index in choose_declared(&declared, request, content)? {
        let Zipped { declared, stem, shp } = &layers[index];
        content.current_layer = Some(content.layers.number(&declared.name));
        read(shp, |extension| archive.unpack(&format!("{stem}.{extension}")), request, content)?;
    }
    Ok(())
}

fn read(
    shp: &[u8],
    mut sidecar: impl FnMut(&str) -> Result<Option<Vec<u8>>>,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    content.format = "a Shapefile".into();
    if let Some(prj) = sidecar("prj")? {
        content.declare(Crs::parse(&crate::text::decode(&prj, &mut Vec::new())?))?;
    }
    let shx = sidecar("shx")?;
    let count = check_records(shp, shx.as_deref())?;
    let dbf = sidecar("dbf")?;
    let attributes =
        dbf.as_ref().map(|dbf| Attributes::new(dbf, sidecar("cpg")?.as_deref())).transpose()?;
    if attributes.as_ref().is_some_and(|table| table.records.len() != count) {
        return Err(damaged("its .dbf and .shp files hold different numbers of records"));
    }
    let columns = attributes.as_ref().map(|table| content.find_attributes(&table.names, request));
    let columns = columns.unwrap_or_default();

    let reader = guarded(FORMAT, || match &shx {
        Some(shx) => ShapeReader::with_shx(Cursor::new(shp), Cursor::new(shx)),
        None => ShapeReader::new(Cursor::new(shp)),
    })?;
    let mut reader = reader.map_err(damaged)?;
    let mut shapes: Box<dyn Iterator<Item = _>> = match shx {
        Some(_) => Box::new((0..count).map_while(|record| reader.read_nth_shape(record))),
        None => Box::new(reader.iter_shapes().take(count)),
    };
    for record in 0..count {
        let at_record = |error: ReadError| error.at(format!("record {}", record + 1));
        let Some(shape) = guarded(FORMAT, || shapes.next()).map_err(at_record)? else { break };
        if attributes.as_ref().is_some_and(|table| table.is_deleted(record)) {
            continue;
        }
        shape.map_err(damaged).and_then(|shape| add_shape(&shape, content)).map_err(at_record)?;
        content
            .end_row(&columns, None, |field| Some(attributes.as_ref()?.text(record, field).into()));
    }
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::damaged(FORMAT, cause)
}

/// Counts the records, and makes sure that each holds what it claims before the parser reserves
/// memory for it.
fn check_records(shp: &[u8], shx: Option<&[u8]>) -> Result<usize> {
    let short = || damaged("its header claims more than the file holds");
    let size = stated_size(shp).ok_or_else(short)?;
    let indexed = shx
        .map(|shx| stated_size(shx).map(|size| (size - HEADER) / RECORD_HEADER).ok_or_else(short))
        .transpose()?;
    let mut count = 0;
    let mut next = HEADER;
    let mut claimed = 0;
    while indexed.map_or(next < size, |total| count < total) {
        let start =
            shx.and_then(|shx| length_at(shx, HEADER + RECORD_HEADER * count)).unwrap_or(next);
        count += 1;
        next = end_of_record(shp, start).ok_or_else(|| {
            damaged("a record claims more than it holds").at(format!("record {count}"))
        })?;
        claimed += next - start;
        if claimed > shp.len() {
            return Err(short());
        }
    }
    Ok(count)
}

fn word_at(bytes: &[u8], at: usize) -> Option<[u8; 4]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// Offsets and lengths are big-endian, and count 16-bit words.
fn length_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(2 * u32::from_be_bytes(word_at(bytes, at)?) as usize)
}

/// The size that a file's header states, if the file has it.
fn stated_size(bytes: &[u8]) -> Option<usize> {
    length_at(bytes, FILE_LENGTH_AT).filter(|size| (HEADER..=bytes.len()).contains(size))
}

/// `None` if the record at `start` holds less than it claims.
fn end_of_record(shp: &[u8], start: usize) -> Option<usize> {
    let length = length_at(shp, start + 4)?;
    let end = start + RECORD_HEADER + length;
    let shape = shp.get(start + RECORD_HEADER..end)?;
    (least_size(shape)? <= length).then_some(end)
}

/// The bytes that a shape's counts imply, or `None` if its parts are out of order.
fn least_size(shape: &[u8]) -> Option<usize> {
    let number = |at: usize| word_at(shape, at).map(|word| u32::from_le_bytes(word) as usize);
    match number(0)? {
        // Lines, polygons and patches count their parts and points, then list where each part starts.
        3 | 5 | 13 | 15 | 23 | 25 | 31 => {
            let parts = number(COUNTS_AT)?;
            let points = number(COUNTS_AT + 4)?;
            let starts_at = COUNTS_AT + 8;
            let points_at = starts_at + 4 * parts;
            let (starts, _) = shape.get(starts_at..points_at)?.as_chunks();
            let starts = starts.iter().map(|start| u32::from_le_bytes(*start) as usize);
            starts.chain([points]).is_sorted().then_some(points_at + POINT_SIZE * points)
        }
        // Multipoints count only their points.
        8 | 18 | 28 => Some(COUNTS_AT + 4 + POINT_SIZE * number(COUNTS_AT)?),
        _ => Some(0),
    }
}

fn add_shape(shape: &Shape, content: &mut Content) -> Result<()> {
    match shape {
        Shape::Polyline(line) => {
            line.parts().iter().try_for_each(|part| content.add_line(part.iter().map(flat)))
        }
        Shape::PolylineM(line) => {
            line.parts().iter().try_for_each(|part| content.add_line(part.iter().map(flat)))
        }
        Shape::PolylineZ(line) => {
            content.note_heights(true);
            line.parts().iter().try_for_each(|part| content.add_line(part.iter().map(raised)))
        }
        Shape::Polygon(polygon) => add_rings(polygon.rings(), flat, content),
        Shape::PolygonM(polygon) => add_rings(polygon.rings(), flat, content),
        Shape::PolygonZ(polygon) => add_rings(polygon.rings(), raised, content),
        _ => Ok(()),
    }
}

fn flat(point: &impl HasXY) -> Vertex {
    [point.x(), point.y(), 0.0]
}

fn raised(point: &shapefile::PointZ) -> Vertex {
    [point.x, point.y, if point.z.abs() < NO_DATA { point.z } else { 0.0 }]
}

/// Writers often get the winding that marks a hole wrong, so holes are found by nesting.
fn add_rings<P>(
    rings: &[PolygonRing<P>],
    vertex: fn(&P) -> Vertex,
    content: &mut Content,
) -> Result<()> {
    content.add_area(
        rings.iter().map(|ring| ring.points().iter().map(vertex).collect()).collect(),
        Nesting::WithinArea,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polyline(points: u32, starts: &[u32]) -> Vec<u8> {
        let words = [&[3][..], &[0; 8], &[starts.len() as u32, points], starts].concat();
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }

    #[test]
    fn a_shapes_counts_give_its_size() {
        assert_eq!(least_size(&polyline(4, &[0, 2])), Some(44 + 2 * 4 + 4 * 16));
        assert_eq!(least_size(&polyline(4, &[0, 5])), None);
    }
}
