//! OGC GeoPackage feature tables.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::layers::{Declared, choose_declared};
use super::wkb;
use crate::content::{Content, EXACT_WINDOW, ID_NAMES, Request};
use crate::crs::Code;
use crate::error::{ReadError, Result, list};
use crate::names::find_name;
use crate::write::{OUR_MARK, quote_identifier};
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

/// The cells of a network, as segproc writes them.
const GRID_LAYER: &str = "grid";

// A geometry's header, as the standard lays it out.
const FIXED_HEADER: usize = 8;
const EMPTY_FLAG: u8 = 0b1_0000;
const ENVELOPE_SIZES: [usize; 5] = [0, 32, 48, 48, 64];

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
    is_ours: bool,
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
    content.format = "a GeoPackage".into();
    let mut layers = catalogue(database)?;
    if layers.len() > 1 {
        let generic = layers.iter_mut().filter(|it| it.declared.lines && it.declared.polygons);
        generic.for_each(|layer| _ = look_inside(database, layer));
    }
    // Our grid is not the traces' window: it covers their box if they had none.
    let is_named =
        |name| find_name(request.options.layer.iter().map(String::as_str), name).is_some();
    if request.traces && !is_named(GRID_LAYER) {
        let grids = layers.iter_mut().filter(|it| it.is_ours && it.declared.name == GRID_LAYER);
        grids.for_each(|layer| layer.declared.polygons = false);
    }
    let declared: Vec<&Declared> = layers.iter().map(|layer| &layer.declared).collect();
    for index in choose_declared(&declared, request, content)? {
        read_layer(database, &layers[index], request, content)?;
    }
    Ok(())
}

/// A layer of any geometry is what its features are. If they cannot be read it stays both, and fails
/// if it is chosen.
fn look_inside(database: &Connection, layer: &mut Layer) -> Result<(), Failure> {
    let [column, table] =
        [&layer.geometry_column, &layer.declared.name].map(|it| quote_identifier(it));
    let mut query = database.prepare(&format!("SELECT {column} FROM {table}"))?;
    let mut rows = query.query([])?;
    let (mut lines, mut polygons) = (false, false);
    while let Some(row) = rows.next()? {
        let ValueRef::Blob(blob) = row.get_ref(0)? else { continue };
        let mut trial = Content::default();
        add_blob(blob, &mut trial)?;
        trial.end_feature(None, None);
        lines |= !trial.features.is_empty();
        polygons |= !trial.areas.is_empty();
    }
    layer.declared.lines = lines;
    layer.declared.polygons = polygons;
    Ok(())
}

fn catalogue(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    // An extension holds the definitions that only the second edition of the text can give.
    let newer = match database.column_exists(None, "gpkg_spatial_ref_sys", "definition_12_063")? {
        true => "definition_12_063",
        false => "NULL",
    };
    let mut query = database.prepare(&format!(
        "SELECT table_name, upper(geometry_type_name), column_name, organization, organization_coordsys_id,
           definition, {newer}, (SELECT description FROM gpkg_contents c WHERE c.table_name = g.table_name)
         FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name",
    ))?;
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
        let definition = [5, 6].into_iter().find_map(|column| Crs::parse(&text(row, column)?));
        let code =
            text(row, 3).zip(text(row, 4)).and_then(|(owner, code)| Code::new(&owner, &code));
        let is_ours = text(row, 7).as_deref() == Some(OUR_MARK);
        let crs = match (code, definition) {
            (Some(code), Some(crs)) if code.authority != "GDAL" => Some(crs.with_code(code)),
            (Some(code), None) if code.authority != "GDAL" => {
                Crs::parse(&format!("{}:{}", code.authority, code.number))
            }
            (_, crs) => crs.or(is_ours.then(Crs::local)),
        };
        Ok(Layer { declared, geometry_column: row.get(2)?, crs, is_ours })
    };
    query.query_map([], describe)?.collect()
}

fn read_layer(
    database: &Connection,
    layer: &Layer,
    request: Request,
    content: &mut Content,
) -> Result<(), Failure> {
    let name = &layer.declared.name;
    content.current_layer = Some(content.layers.number(name));
    content.declare(layer.crs.clone())?;
    let mut query = database.prepare(&format!("SELECT * FROM {}", quote_identifier(name)))?;
    let names = column_names(database, name)?;
    let position = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
    let geometry = position(&layer.geometry_column).filter(|_| names.len() == query.column_count());
    let geometry =
        geometry.ok_or_else(|| ReadError::damaged("GeoPackage", "a layer lacks its geometry"))?;
    let exact = position(EXACT_WINDOW);
    let id = ID_NAMES.iter().find_map(|id| find_name(names.iter().map(String::as_str), id));
    let columns = content.sort_columns(&names, id, &[geometry], request);
    let mut rows = query.query([])?;
    let mut count = 0;
    while let Some(row) = rows.next()? {
        count += 1;
        if let ValueRef::Blob(blob) = row.get_ref(geometry)? {
            add_blob(blob, content)
                .map_err(|error| error.at(format!("layer {}, feature {count}", list([name]))))?;
        }
        if let Some(shape) = exact.and_then(|column| text(row, column)) {
            content.exact_window = Some(shape);
        }
        content.end_row(&columns, None, |column| text(row, column).map(Into::into));
    }
    Ok(())
}

/// A statement's own list of names panics on one that is not UTF-8.
fn column_names(database: &Connection, table: &str) -> rusqlite::Result<Vec<String>> {
    let mut query =
        database.prepare("SELECT name FROM pragma_table_xinfo(?1) WHERE hidden != 1")?;
    query.query_map([table], |row| Ok(text(row, 0).unwrap_or_default()))?.collect()
}

fn text(row: &rusqlite::Row, column: usize) -> Option<String> {
    match row.get_ref(column).ok()? {
        ValueRef::Text(text) => Some(String::from_utf8_lossy(text).trim().to_owned()),
        ValueRef::Integer(number) => Some(number.to_string()),
        ValueRef::Real(number) => Some(number.to_string()),
        ValueRef::Null | ValueRef::Blob(_) => None,
    }
}

/// A geometry is "GP", a version, flags, a system's id and an optional envelope, then WKB.
fn add_blob(blob: &[u8], content: &mut Content) -> Result<()> {
    let damaged = |cause: &str| ReadError::damaged("GeoPackage", cause);
    let [b'G', b'P', _, flags, ..] = *blob else {
        return Err(damaged("a geometry has no header"));
    };
    if flags & EMPTY_FLAG != 0 {
        return Ok(());
    }
    let envelope = ENVELOPE_SIZES.get(usize::from(flags >> 1 & 0b111));
    let rest = envelope.and_then(|size| blob.get(FIXED_HEADER + size..));
    wkb::add(rest.ok_or_else(|| damaged("a geometry's header is wrong"))?, content)
}
