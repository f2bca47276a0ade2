//! OGC GeoPackage feature tables.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Declared, adopt_crs, choose_declared};
use crate::content::{Content, EXACT_WINDOW, MOST_NESTING, Request, too_deep};
use crate::error::{ReadError, Result, list};
use crate::guard::guarded;
use crate::{Crs, Input};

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
        None => {
            // Reading from memory leaves no journal files behind, but needs the log's flags cleared.
            let mut header = bytes[..bytes.len().min(20)].to_vec();
            header.iter_mut().skip(18).for_each(|flag| *flag = 1);
            let mut database = Connection::open_in_memory()?;
            database.deserialize_read_exact(
                rusqlite::MAIN_DB,
                std::io::Read::chain(&header[..], &bytes[header.len()..]),
                bytes.len(),
                true,
            )?;
            database
        }
    };
    database.pragma_update(None, "trusted_schema", false)?;
    // A view can run for ever or make values of any size; a table cannot exceed its file.
    let size = bytes.len() + live.map_or(0, |_| 1 << 28);
    database.set_limit(rusqlite::limits::Limit::SQLITE_LIMIT_LENGTH, size.min(1 << 30) as i32)?;
    let mut budget = size / 100 + 1000;
    database.progress_handler(
        1000,
        Some(move || {
            budget = budget.saturating_sub(1);
            budget == 0
        }),
    )?;
    Ok(database)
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
    let mut catalogue = database.prepare(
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
        let code = row
            .get::<_, Option<String>>(3)?
            .filter(|authority| authority == "EPSG")
            .and(row.get::<_, u32>(4).ok())
            .filter(|code| *code > 0);
        let crs = row.get::<_, Option<String>>(5)?.and_then(|definition| Crs::parse(&definition));
        let crs = code.map_or(crs.clone(), |code| {
            crs.map(|crs| crs.with_epsg(code)).or_else(|| Crs::parse(&format!("EPSG:{code}")))
        });
        Ok((declared, (row.get::<_, String>(2)?, crs)))
    };
    let (layers, details): (Vec<Declared>, Vec<(String, Option<Crs>)>) =
        catalogue.query_map([], describe)?.collect::<rusqlite::Result<_>>()?;

    for index in choose_declared(&layers, request, content).map_err(Failure)? {
        let name = &layers[index].name;
        let (column, crs) = &details[index];
        content.current_layer = Some(content.layers.number(name));
        adopt_crs(content, crs.clone()).map_err(Failure)?;
        let mut query =
            database.prepare(&format!("SELECT * FROM {}", crate::write::quote_identifier(name)))?;
        let names: Vec<String> = query.column_names().map(String::from).collect();
        let geometry = query.column_index(column)?;
        let exact = query.column_index(EXACT_WINDOW).ok();
        let fields = content.find_attributes(&names, request);
        let mut rows = query.query([])?;
        let mut count = 0;
        while let Some(row) = rows.next()? {
            count += 1;
            if let ValueRef::Blob(blob) = row.get_ref(geometry)? {
                add_blob(blob, content).map_err(|error| {
                    Failure(error.at(format!("layer {}, feature {count}", list([name]))))
                })?;
            }
            let text = |field: Option<usize>| match row.get_ref(field?).ok()? {
                ValueRef::Text(text) => Some(String::from_utf8_lossy(text).trim().to_owned()),
                ValueRef::Integer(number) => Some(number.to_string()),
                ValueRef::Real(number) => Some(number.to_string()),
                ValueRef::Null | ValueRef::Blob(_) => None,
            };
            content.exact_window = text(exact).or(content.exact_window.take());
            let [id, set] = fields.map(text);
            content.end_feature(id.as_deref(), set.as_deref());
        }
    }
    Ok(())
}

/// A geometry is "GP", a version, flags, a system's id and an optional envelope, then WKB.
fn add_blob(blob: &[u8], content: &mut Content) -> Result<()> {
    let damaged = |cause: &dyn std::fmt::Display| ReadError::damaged("GeoPackage", cause);
    let [b'G', b'P', _, flags, ..] = *blob else {
        return Err(damaged(&"a geometry has no header"));
    };
    if flags & 0b1_0000 != 0 {
        return Ok(());
    }
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 0b111));
    let wkb = envelope
        .and_then(|size| blob.get(8 + size..))
        .ok_or_else(|| damaged(&"a geometry's header is wrong"))?;
    let kind = |header: &[u8]| {
        match *header {
            [0, a, b, c, d, ..] => Some(u32::from_be_bytes([a, b, c, d]) & 0x0FFF_FFFF),
            [1, a, b, c, d, ..] => Some(u32::from_le_bytes([a, b, c, d]) & 0x0FFF_FFFF),
            _ => None,
        }
        .filter(|code| *code < 4000)
        .map(|code| code % 1000)
    };
    match kind(wkb) {
        // The parser recurses into collections, so count whatever could start one.
        Some(7)
            if wkb.windows(5).filter(|header| kind(header) == Some(7)).count() > MOST_NESTING =>
        {
            Err(too_deep())
        }
        Some(8..=12) => Err(ReadError::new(
            "the geometry has curved parts; convert it to straight segments (in QGIS, Segmentize)",
        )),
        _ => {
            let geometry = guarded("GeoPackage", || wkb::reader::read_wkb(wkb))?;
            content.add_geometry(&geometry.map_err(|error| damaged(&error))?)
        }
    }
}
