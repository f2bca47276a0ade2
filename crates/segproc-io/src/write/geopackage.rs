//! GeoPackage 1.2.

use std::io::Write;

use rusqlite::types::Value as Sql;
use rusqlite::{Connection, OpenFlags, params, params_from_iter};
use segproc_geom::Bounds;

use super::geometry::Shape;
use super::{Geometry, Layer, OUR_MARK, Record, Value, styles};
use crate::content::Vertex;
use crate::crs::Code;
use crate::{Crs, WriteError};

/// The standard's "undefined Cartesian" system.
const NO_SYSTEM: i32 = -1;

/// The id of a system with no code. A choice, above the codes of EPSG's usual systems.
const CUSTOM_SYSTEM: i32 = 100_000;

/// The rows that are held back to learn each column's type. A choice: a column that is empty for
/// longer becomes text.
const TYPING_ROWS: usize = 10_000;

// WKB's types. ISO adds 1000 to those with z.
const POINT: usize = 1;
const LINE_STRING: usize = 2;
const POLYGON: usize = 3;
const MULTI_POLYGON: usize = 6;
const COLLECTION: usize = 7;

const SCHEMA: &str = "
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
BEGIN;";

pub(crate) fn quote_identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The layers that other programs wrote in the GeoPackage at `path`, which replacing it would lose.
/// `layer_styles` is among them once a user has saved a style. None if there is no GeoPackage there.
///
/// ```
/// use segproc_io::{Format, Frame, Layer, foreign_layers, write_atomically, write_layers};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("results.gpkg");
/// let layer = Layer::table("sets", &["name"], [vec!["north".into()]].into_iter());
/// write_atomically(&path, |out| write_layers(out, Format::GeoPackage, vec![layer], &Frame::default()))?;
/// assert!(foreign_layers(&path).is_empty());
/// # Ok::<(), segproc_io::WriteError>(())
/// ```
pub fn foreign_layers(path: &std::path::Path) -> Vec<String> {
    let list = || {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let database = Connection::open_with_flags(address(path), flags)?;
        let mut query =
            database.prepare("SELECT table_name FROM gpkg_contents WHERE description IS NOT ?1")?;
        let names = query.query_map([OUR_MARK], |row| row.get(0))?;
        let mut names: Vec<String> = names.collect::<rusqlite::Result<_>>()?;
        if !names.iter().any(|name| name == styles::TABLE) && styles::has_foreign(&database) {
            names.push(styles::TABLE.to_owned());
        }
        Ok::<_, rusqlite::Error>(names)
    };
    list().unwrap_or_default()
}

/// Unless the file has a log already, SQLite is told that it will not change, and so starts none.
fn address(path: &std::path::Path) -> String {
    let escape = |byte: &u8| format!("%{byte:02X}");
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    format!("file:{escaped}?immutable={}", u8::from(super::check_replaceable(path).is_ok()))
}

pub(super) fn write(
    out: &mut dyn Write,
    layers: Vec<Layer>,
    crs: Option<&Crs>,
) -> Result<(), WriteError> {
    let failed = |error: rusqlite::Error| WriteError::Format(format!("SQLite failed: {error}"));
    let mut database = Connection::open_in_memory().map_err(failed)?;
    fill(&database, layers, crs).map_err(failed)?;
    Ok(out.write_all(&database.serialize(rusqlite::MAIN_DB).map_err(failed)?)?)
}

fn fill(database: &Connection, layers: Vec<Layer>, crs: Option<&Crs>) -> rusqlite::Result<()> {
    database.execute_batch(SCHEMA)?;
    let mut system = NO_SYSTEM;
    // The standard requires WGS 84 to be listed whether or not it is used.
    for listed in std::iter::once(&Crs::wgs_84()).chain(crs) {
        let code =
            listed.code().and_then(|it| Some((&*it.authority, i32::try_from(it.number).ok()?)));
        let (authority, id) = code.unwrap_or(("NONE", CUSTOM_SYSTEM));
        database.execute(
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)",
            params![listed.to_string(), id, authority, definition(listed)],
        )?;
        system = crs.map_or(NO_SYSTEM, |_| id);
    }
    layers.into_iter().try_for_each(|layer| add_layer(database, layer, system))?;
    database.execute("UPDATE gpkg_contents SET description = ?1", [OUR_MARK])?;
    database.execute_batch("COMMIT")
}

/// Well-known text, or as near to it as GDAL and QGIS need: they look up a code, and have an
/// extension for PROJ's words.
fn definition(crs: &Crs) -> String {
    let words = crs.definition().replace('"', "");
    match (crs.wkt(), crs.code()) {
        (Some(wkt), _) => wkt.to_owned(),
        (None, Some(Code { authority, number })) if authority != "EPSG" => {
            format!(
                r#"LOCAL_CS["{authority}:{number}",UNIT["unknown",1],AUTHORITY["{authority}","{number}"]]"#
            )
        }
        (None, None) if words.starts_with("+proj") => format!(
            r#"PROJCS["{words}",{},PROJECTION["custom_proj4"],UNIT["metre",1],EXTENSION["PROJ4","{words}"]]"#,
            Crs::wgs_84().wkt().unwrap_or_default()
        ),
        _ => "undefined".to_owned(),
    }
}

fn add_layer(database: &Connection, mut layer: Layer, system: i32) -> rusqlite::Result<()> {
    let first_rows: Vec<Record> = layer.rows.by_ref().take(TYPING_ROWS).collect();
    let geometries = || first_rows.iter().map(|record| &record.geometry);
    let first = geometries().find(|it| it.kind().is_some()).or(geometries().next());
    let table = Table {
        name: &layer.name,
        kind: first.map_or(Some("Geometry"), Geometry::kind).map(str::to_ascii_uppercase),
        has_z: first.is_some_and(|geometry| geometry.dimension == 3),
        system,
    };
    let mut insert = table.create(database, &layer.columns, &first_rows)?;
    let mut extent = None;
    for Record { geometry, values } in first_rows.into_iter().chain(layer.rows) {
        let blob = table.kind.as_ref().map(|_| Blob::encode(&geometry, system, &mut extent));
        let cells = blob.map(Sql::Blob).into_iter().chain(values.into_iter().map(to_sql));
        insert.execute(params_from_iter(cells))?;
    }
    table.register(database, extent)?;
    styles::add(database, &layer.name, &layer.styles)
}

struct Table<'a> {
    name: &'a str,
    /// The type of its geometry, or `None` if it has only attributes.
    kind: Option<String>,
    has_z: bool,
    system: i32,
}

impl Table<'_> {
    /// Creates the table, and gives the statement that adds a row.
    fn create<'a>(
        &self,
        database: &'a Connection,
        attributes: &[String],
        first_rows: &[Record],
    ) -> rusqlite::Result<rusqlite::Statement<'a>> {
        let mut columns: Vec<String> =
            self.kind.iter().map(|kind| format!("geom {kind}")).collect();
        for (index, name) in attributes.iter().enumerate() {
            columns.push(format!("{} {}", quote_identifier(name), sql_type(first_rows, index)));
        }
        let table = quote_identifier(self.name);
        let key = "fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL";
        database.execute(&format!("CREATE TABLE {table} ({key}, {})", columns.join(", ")), [])?;
        database
            .prepare(&format!("INSERT INTO {table} VALUES (NULL{})", ", ?".repeat(columns.len())))
    }

    /// Lists the table in the catalogue, where a GIS looks for it.
    fn register(&self, database: &Connection, extent: Option<Bounds<2>>) -> rusqlite::Result<()> {
        let data_type = if self.kind.is_some() { "features" } else { "attributes" };
        let min = |axis: usize| extent.map(|extent| extent.min()[axis]);
        let max = |axis: usize| extent.map(|extent| extent.max()[axis]);
        // A fixed date keeps the bytes the same from run to run.
        database.execute(
            "INSERT INTO gpkg_contents VALUES (?1, ?2, ?1, '', '2000-01-01T00:00:00.000Z', ?3, ?4, ?5, ?6, ?7)",
            params![self.name, data_type, min(0), min(1), max(0), max(1), self.system],
        )?;
        if let Some(kind) = &self.kind {
            database.execute(
                "INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', ?2, ?3, ?4, 0)",
                params![self.name, kind, self.system, self.has_z],
            )?;
        }
        Ok(())
    }
}

/// The type of the column's first value.
fn sql_type(rows: &[Record], column: usize) -> &'static str {
    let mut values = rows.iter().filter_map(|record| record.values.get(column));
    match values.find(|value| **value != Value::Missing) {
        Some(Value::Integer(_)) => "INTEGER",
        Some(Value::Number(_)) => "REAL",
        _ => "TEXT",
    }
}

fn to_sql(value: Value) -> Sql {
    match value {
        Value::Number(number) if number.is_finite() => Sql::Real(number),
        Value::Integer(number) => Sql::Integer(number),
        Value::Text(text) => Sql::Text(text),
        Value::Missing | Value::Number(_) => Sql::Null,
    }
}

/// The GeoPackage header and little-endian ISO WKB.
struct Blob<'a> {
    bytes: Vec<u8>,
    dimension: usize,
    extent: &'a mut Option<Bounds<2>>,
}

impl Blob<'_> {
    fn encode(geometry: &Geometry, system: i32, extent: &mut Option<Bounds<2>>) -> Vec<u8> {
        let mut blob = Blob {
            bytes: [*b"GP\0\x01", system.to_le_bytes()].concat(),
            dimension: geometry.dimension,
            extent,
        };
        match &geometry.shape {
            Shape::None => blob.begin(COLLECTION).count(0),
            Shape::Point(point) => blob.begin(POINT).vertex(point),
            Shape::Line(line) => blob.begin(LINE_STRING).line(line),
            Shape::Polygons(polygons) => {
                blob.begin(MULTI_POLYGON).count(polygons.len());
                for rings in polygons {
                    blob.begin(POLYGON).count(rings.len());
                    rings.iter().for_each(|ring| blob.line(ring));
                }
            }
        }
        blob.bytes
    }

    fn begin(&mut self, kind: usize) -> &mut Self {
        self.bytes.push(1);
        self.count(kind + 1000 * (self.dimension - 2));
        self
    }

    fn count(&mut self, count: usize) {
        self.bytes.extend((count as u32).to_le_bytes());
    }

    fn line(&mut self, vertices: &[Vertex]) {
        self.count(vertices.len());
        vertices.iter().for_each(|vertex| self.vertex(vertex));
    }

    fn vertex(&mut self, vertex: &Vertex) {
        self.bytes.extend(
            vertex[..self.dimension].iter().flat_map(|coordinate| coordinate.to_le_bytes()),
        );
        let point = [vertex[0], vertex[1]].into();
        let own = Bounds::between(point, point);
        *self.extent = Some(self.extent.map_or(own, |extent| extent.union(own)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{AnyMap, Input, ReadOptions, read_map};

    #[test]
    fn a_first_row_with_no_geometry_does_not_lose_the_others() {
        let line = Geometry::new(Shape::Line(vec![[0.0; 3], [3.0, 4.0, 0.0]]), false);
        let rows = [Geometry::none(), line].map(|geometry| (geometry, vec!["a".into()]));
        let mut bytes = Vec::new();
        write(&mut bytes, vec![Layer::new("traces", &["kind"], rows.into_iter())], None).unwrap();
        let map = read_map(&[Input::bytes("t.gpkg", bytes)], &ReadOptions::default()).unwrap();
        let AnyMap::Planar(map) = map else { panic!("the layer is planar") };
        assert_eq!(map.observation().fragments()[0].length(), 5.0);
    }
}
