//! ESRI Shapefiles, loose or zipped.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::dbf::Attributes;
use super::{Declared, adopt_crs, archive, choose_declared};
use crate::content::{Content, Nesting, Request, Vertex};
use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::input::read_all;
use crate::{Crs, Input};

const FORMAT: &str = "Shapefile";
const HEADER: usize = 100;

pub(super) fn read_beside(
    input: &Input,
    shp: &[u8],
    request: Request,
    content: &mut Content,
) -> Result<()> {
    let sidecar = |extension: &str| {
        let paths = input.path().into_iter().flat_map(|path| {
            [path.with_extension(extension), path.with_extension(extension.to_uppercase())]
        });
        let found = paths.into_iter().find(|path| path.is_file()).map(Input::file);
        found
            .map(|file| {
                file.load()
                    .map(|bytes| bytes.into_owned())
                    .map_err(|error| error.in_file(file.name()))
            })
            .transpose()
    };
    read(shp, sidecar, request, content)
}

pub(super) fn read_zipped(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let mut archive = archive::open(bytes)?;
    let entries: Vec<String> = (0..archive.len())
        .map(|index| {
            archive
                .by_index_raw(index)
                .ok()
                .and_then(|entry| entry.name().ok().map(|name| name.to_string()))
                .unwrap_or_default()
        })
        .collect();
    let mut unpack = |name: &str| {
        let Some(index) = entries.iter().position(|entry| entry.eq_ignore_ascii_case(name)) else {
            return Ok(None);
        };
        let archive = &mut archive;
        let entry = guarded(archive::FORMAT, move || archive::Archive::by_index(archive, index))?
            .map_err(archive::damaged)?;
        let size = entry.size();
        read_all(std::io::Read::take(entry, size + 1), size).map(Some)
    };
    let mut layers = Vec::new();
    let mut files = Vec::new();
    for entry in entries.iter().filter(|entry| {
        entry.to_ascii_lowercase().ends_with(".shp") && !entry.starts_with("__MACOSX")
    }) {
        let stem = &entry[..entry.len() - 4];
        let shp = unpack(entry)?.unwrap_or_default();
        let kind = shp.get(32).map(|code| code % 10);
        layers.push(Declared {
            name: stem.rsplit('/').next().unwrap_or(stem).to_owned(),
            lines: kind == Some(3),
            polygons: kind == Some(5),
        });
        files.push((stem, shp));
    }
    if layers.is_empty() {
        return Err(ReadError::new("the archive holds no Shapefile; unpack it and name the file"));
    }
    for index in choose_declared(&layers, request, content)? {
        content.current_layer = Some(content.layers.number(&layers[index].name));
        let (stem, shp) = &files[index];
        read(shp, |extension| unpack(&format!("{stem}.{extension}")), request, content)?;
    }
    Ok(())
}

fn read(
    shp: &[u8],
    mut sidecar: impl FnMut(&str) -> Result<Option<Vec<u8>>>,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    if let Some(prj) = sidecar("prj")? {
        adopt_crs(content, Crs::parse(&crate::text::decode(&prj, &mut Vec::new())?))?;
    }
    let shx = sidecar("shx")?;
    let count = check_records(shp, shx.as_deref())?;
    let dbf = sidecar("dbf")?;
    let attributes =
        dbf.as_ref().map(|dbf| Attributes::new(dbf, sidecar("cpg")?.as_deref())).transpose()?;
    if attributes.as_ref().is_some_and(|table| table.records.len() != count) {
        return Err(damaged("its .dbf and .shp files hold different numbers of records"));
    }
    let fields = attributes
        .as_ref()
        .map_or([None; 2], |table| content.find_attributes(&table.names, request));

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
        let [id, set] = fields.map(|field| Some(attributes.as_ref()?.text(record, field?)));
        content.end_feature(id.as_deref(), set.as_deref());
    }
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::damaged(FORMAT, cause)
}

/// Counts the records, and makes sure that each holds what it claims before the parser reserves
/// memory for it.
fn check_records(shp: &[u8], shx: Option<&[u8]>) -> Result<usize> {
    let word = |bytes: &[u8], at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    // Offsets and lengths are big-endian and count 16-bit words; a shape's own counts are little-endian.
    let length =
        |bytes: &[u8], at: usize| word(bytes, at).map(|word| 2 * u32::from_be_bytes(word) as usize);
    let stated_size =
        |bytes: &[u8]| length(bytes, 24).filter(|size| (HEADER..=bytes.len()).contains(size));
    let short = || damaged("its header claims more than the file holds");
    let end_of_record = |start: usize| {
        let body = shp.get(start + 8..start + 8 + length(shp, start + 4)?)?;
        let number = |at: usize| word(body, at).map(|word| u32::from_le_bytes(word) as usize);
        let needed = match number(0)? {
            3 | 5 | 13 | 15 | 23 | 25 | 31 => {
                let parts = number(36)?;
                let points = number(40)?;
                let starts = body
                    .get(44..44 + 4 * parts)?
                    .chunks_exact(4)
                    .filter_map(|start| word(start, 0))
                    .map(u32::from_le_bytes);
                starts.chain([points as u32]).is_sorted().then_some(44 + 4 * parts + 16 * points)?
            }
            8 | 18 | 28 => 40 + 16 * number(36)?,
            _ => 0,
        };
        (needed <= body.len()).then_some(start + 8 + body.len())
    };
    let size = stated_size(shp).ok_or_else(short)?;
    let indexed = shx
        .map(|shx| stated_size(shx).map(|size| (size - HEADER) / 8).ok_or_else(short))
        .transpose()?;
    let mut count = 0;
    let mut next = HEADER;
    let mut claimed = 0;
    while indexed.map_or(next < size, |total| count < total) {
        let start = shx.and_then(|shx| length(shx, HEADER + 8 * count)).unwrap_or(next);
        count += 1;
        next = end_of_record(start).ok_or_else(|| {
            damaged("a record claims more than it holds").at(format!("record {count}"))
        })?;
        claimed += next - start;
        if claimed > shp.len() {
            return Err(short());
        }
    }
    Ok(count)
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
            content.has_z = true;
            let vertex = |point: &shapefile::PointZ| {
                [point.x, point.y, if point.z.abs() < 1e38 { point.z } else { 0.0 }]
            };
            line.parts().iter().try_for_each(|part| content.add_line(part.iter().map(vertex)))
        }
        Shape::Polygon(polygon) => add_rings(polygon.rings(), content),
        Shape::PolygonM(polygon) => add_rings(polygon.rings(), content),
        Shape::PolygonZ(polygon) => add_rings(polygon.rings(), content),
        _ => Ok(()),
    }
}

fn flat(point: &impl HasXY) -> Vertex {
    [point.x(), point.y(), 0.0]
}

/// Writers often get the winding that marks a hole wrong, so holes are found by nesting.
fn add_rings<P: HasXY>(rings: &[PolygonRing<P>], content: &mut Content) -> Result<()> {
    content.add_area(
        rings.iter().map(|ring| ring.points().iter().map(flat).collect()).collect(),
        Nesting::WithinArea,
    )
}
