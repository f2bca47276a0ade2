//! OGC GeoPackage feature tables.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Declared, adopt_crs, choose_declared};
use crate::content::{Content, EXACT_WINDOW, MOST_NESTING, Request, too_deep};
use crate::error::{ReadError, Result, list};
use crate::guard::guarded;
use crate::write::quote_identifier;
use crate::{Crs, Input};

/// The bytes of SQLite's header that say whether it keeps a log, and their value if it does not.
const LOG_FLAGS: std::ops::Range<usize> = 18..20;
const NO_LOG: u8 = 1;

// The limits on a query are choices: far more than reading a table needs, and still finite.
/// What a live file's log may add to its size.
const LOG_ALLOWANCE: usize = 1 << 28;
const LONGEST_VALUE: usize = 1 << 30;
/// SQLite's instructions between checks. With one check for each 100 bytes, a byte gets ten.
const STEPS_IN_A_CHECK: i32 = 1000;
const BYTES_FOR_A_CHECK: usize = 100;
const FREE_CHECKS: usize = 1000;

// A geometry's header and its WKB types, as the standards number them.
const FIXED_HEADER: usize = 8;
const EMPTY_FLAG: u8 = 0b1_0000;
const ENVELOPE_SIZES: [usize; 5] = [0, 32, 48, 48, 64];
const COLLECTION: u32 = 7;
const CURVED: std::ops::RangeInclusive<u32> = 8..=12;

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self(error)
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self(ReadError::damaged("GeoPackage", error))
    }
}

/// Lets `?` take SQLite's errors without making them part of [`ReadError`]'s interface.
struct Failure(ReadError);

pub(super) fn read(
    input: &Input,
    bytes: &[u8],
    request: Request,
    content: &mut Content,
) -> Result<()> {
    open(input, bytes)
        .and_then(|database| read_layers(&database, request, content))
        .map_err(|failure| failure.0)
}

fn open(input: &Input, bytes: &[u8]) -> Result<Connection, Failure> {
    // A GIS that has the file open keeps its latest edits in a log beside it.
    let live = input.path().filter(|_| {
        std::fs::metadata(format!("{}-wal", input.name())).is_ok_and(|log| log.len() > 0)
    });
    let mut database = match live {
        Some(path) => Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?,
        None => open_in_memory(bytes)?,
    };
    restrain(&mut database, bytes.len() + live.map_or(0, |_| LOG_ALLOWANCE))?;
    Ok(database)
}

/// Reading from memory leaves no journal files behind, but needs the log's flags cleared.
fn open_in_memory(bytes: &[u8]) -> rusqlite::Result<Connection> {
    let (header, rest) = bytes.split_at(bytes.len().min(LOG_FLAGS.end));
    let mut header = header.to_vec();
    header.iter_mut().skip(LOG_FLAGS.start).for_each(|flag| *flag = NO_LOG);
    let mut database = Connection::open_in_memory()?;
    let patched = std::io::Read::chain(&header[..], rest);
    database.deserialize_read_exact(rusqlite::MAIN_DB, patched, bytes.len(), true)?;
    Ok(database)
}

/// A view can run for ever or make values of any size; a table cannot exceed its file's `size`.
fn restrain(database: &mut Connection, size: usize) -> rusqlite::Result<()> {
    database.pragma_update(None, "trusted_schema", false)?;
    let longest = size.min(LONGEST_VALUE) as i32;
    database.set_limit(rusqlite::limits::Limit::SQLITE_LIMIT_LENGTH, longest)?;
    let mut budget = size / BYTES_FOR_A_CHECK + FREE_CHECKS;
    let is_spent = move || {
        budget = budget.saturating_sub(1);
        budget == 0
    };
    database.progress_handler(STEPS_IN_A_CHECK, Some(is_spent))
}

/// A row of the catalogue of layers.
struct Layer {
    declared: Declared,
    geometry_column: String,
    crs: Option<Crs>,
}

fn read_layers(
    database: &Connection,
    request: Request,
    content: &mut Content,
) -> Result<(), Failure> {
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return Err(Failure(ReadError::new(
            "this SQLite database has no GeoPackage vector layers; export the layer as a GeoPackage",
        )));
    }
    let layers = catalogue(database)?;
    let declared: Vec<&Declared> = layers.iter().map(|layer| &layer.declared).collect();
    for index in choose_declared(&declared, request, content)? {
        read_layer(database, &layers[index], request, content)?;
    }
    Ok(())
}

fn catalogue(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let mut query = database.prepare(
        "SELECT table_name, upper(geometry_type_name), column_name, upper(organization), organization_coordsys_id, definition
         FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name",
    )?;
    let describe = |row: &rusqlite::Row| {
        let kind: String = row.get(1)?;
        let is = |words: [&str; 2]| {
            kind.starts_with("GEOM") || words.iter().any(|word| kind.ends_with(word))
        };
        let declared = Declared {
            name: row.get(0)?,
            lines: is(["STRING", "CURVE"]),
            polygons: is(["POLYGON", "SURFACE"]),
        };
        let authority: Option<String> = row.get(3)?;
        let code = row.get(4).ok().filter(|_| authority.as_deref() == Some("EPSG"));
        let definition: Option<String> = row.get(5)?;
        let crs = declared_crs(code, definition.as_deref());
        Ok(Layer { declared, geometry_column: row.get(2)?, crs })
    };
    query.query_map([], describe)?.collect()
}

fn declared_crs(epsg: Option<u32>, definition: Option<&str>) -> Option<Crs> {
    match (epsg.filter(|code| *code > 0), definition.and_then(Crs::parse)) {
        (Some(code), Some(crs)) => Some(crs.with_epsg(code)),
        (Some(code), None) => Crs::parse(&format!("EPSG:{code}")),
        (None, crs) => crs,
    }
}

fn read_layer(
    database: &Connection,
    layer: &Layer,
    request: Request,
    content: &mut Content,
) -> Result<(), Failure> {
    let name = &layer.declared.name;
    content.current_layer = Some(content.layers.number(name));
    adopt_crs(content, layer.crs.clone())?;
    let mut query = database.prepare(&format!("SELECT * FROM {}", quote_identifier(name)))?;
    let names: Vec<String> = query.column_names().map(String::from).collect();
    let geometry = query.column_index(&layer.geometry_column)?;
    let exact = query.column_index(EXACT_WINDOW).ok();
    let labels = content.find_attributes(&names, request);
    let mut rows = query.query([])?;
    let mut count = 0;
    while let Some(row) = rows.next()? {
        count += 1;
        if let ValueRef::Blob(blob) = row.get_ref(geometry)? {
            add_blob(blob, content)
                .map_err(|error| error.at(format!("layer {}, feature {count}", list([name]))))?;
        }
        if let Some(shape) = text(row, exact) {
            content.exact_window = Some(shape);
        }
        content.end_feature(text(row, labels.id).as_deref(), text(row, labels.set).as_deref());
    }
    Ok(())
}

fn text(row: &rusqlite::Row, column: Option<usize>) -> Option<String> {
    match row.get_ref(column?).ok()? {
        ValueRef::Text(text) => Some(String::from_utf8_lossy(text).trim().to_owned()),
        ValueRef::Integer(number) => Some(number.to_string()),
        ValueRef::Real(number) => Some(number.to_string()),
        ValueRef::Null | ValueRef::Blob(_) => None,
    }
}

/// A geometry is "GP", a version, flags, a system's id and an optional envelope, then WKB.
fn add_blob(blob: &[u8], content: &mut Content) -> Result<()> {
    let damaged = |cause: &dyn std::fmt::Display| ReadError::damaged("GeoPackage", cause);
    let [b'G', b'P', _, flags, ..] = *blob else {
        return Err(damaged(&"a geometry has no header"));
    };
    if flags & EMPTY_FLAG != 0 {
        return Ok(());
    }
    let envelope = ENVELOPE_SIZES.get(usize::from(flags >> 1 & 0b111));
    let wkb = envelope
        .and_then(|size| blob.get(FIXED_HEADER + size..))
        .ok_or_else(|| damaged(&"a geometry's header is wrong"))?;
    // The parser recurses into collections, so count whatever could start one.
    let collections = || wkb.windows(5).filter(|start| wkb_type(start) == Some(COLLECTION)).count();
    match wkb_type(wkb) {
        Some(COLLECTION) if collections() > MOST_NESTING => Err(too_deep()),
        Some(kind) if CURVED.contains(&kind) => Err(ReadError::new(
            "the geometry has curved parts; convert it to straight segments (in QGIS, Segmentize)",
        )),
        _ => {
            let geometry = guarded("GeoPackage", || wkb::reader::read_wkb(wkb))?;
            content.add_geometry(&geometry.map_err(|error| damaged(&error))?)
        }
    }
}

/// WKB starts with a byte order and a type. PostGIS marks z and m in the type's top four bits, and
/// ISO by adding 1000, 2000 or 3000.
fn wkb_type(wkb: &[u8]) -> Option<u32> {
    let code = match *wkb {
        [0, a, b, c, d, ..] => u32::from_be_bytes([a, b, c, d]),
        [1, a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]),
        _ => return None,
    };
    let iso = code & 0x0FFF_FFFF;
    (iso < 4000).then_some(iso % 1000)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_is_read_in_either_order_and_dialect() {
        assert_eq!(wkb_type(&[0, 0, 0, 0x03, 0xEA]), Some(2));
        assert_eq!(wkb_type(&[1, 7, 0, 0, 0x80]), Some(COLLECTION));
        assert_eq!(wkb_type(&[2, 7, 0, 0, 0]), None);
    }
}
