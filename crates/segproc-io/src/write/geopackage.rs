//! GeoPackage 1.2.

use std::io::Write;

use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params, params_from_iter};
use segproc_geom::Bounds;

use super::geometry::Shape;
use super::{Geometry, Layer, Value};
use crate::content::Vertex;
use crate::{Crs, WriteError};

/// The standard's "undefined Cartesian" system.
const NO_SYSTEM: i32 = -1;

const OUR_MARK: &str = "Written by segproc";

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
/// None if there is no GeoPackage there.
pub fn foreign_layers(path: &std::path::Path) -> Vec<String> {
    let list = || {
        let database =
            Connection::open_with_flags(path, rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        let mut query =
            database.prepare("SELECT table_name FROM gpkg_contents WHERE description IS NOT ?1")?;
        query.query_map([OUR_MARK], |row| row.get(0))?.collect::<rusqlite::Result<_>>()
    };
    list().unwrap_or_default()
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
    for listed in Crs::parse("EPSG:4326").iter().chain(crs) {
        let id = listed.epsg().and_then(|code| i32::try_from(code).ok()).unwrap_or(100_000);
        let authority = if listed.epsg().is_some() { "EPSG" } else { "NONE" };
        let row = params![listed.to_string(), id, authority, listed.wkt().unwrap_or("undefined")];
        database.execute(
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)",
            row,
        )?;
        system = crs.map_or(NO_SYSTEM, |_| id);
    }
    layers.into_iter().try_for_each(|layer| add_layer(database, layer, system))?;
    database.execute("UPDATE gpkg_contents SET description = ?1", [OUR_MARK])?;
    database.execute_batch("COMMIT")
}

fn add_layer(database: &Connection, mut layer: Layer, system: i32) -> rusqlite::Result<()> {
    let first_rows: Vec<_> = layer.rows.by_ref().take(10_000).collect();
    let sql_type = |column: usize| {
        let known = first_rows
            .iter()
            .find_map(|(_, values)| values.get(column).filter(|value| **value != Value::Missing));
        match known {
            Some(Value::Integer(_)) => "INTEGER",
            Some(Value::Number(_)) => "REAL",
            _ => "TEXT",
        }
    };
    let (kind, dimension) = first_rows
        .first()
        .map_or((Some("Geometry"), 2), |(geometry, _)| (geometry.kind(), geometry.dimension));
    let kind = kind.map(str::to_ascii_uppercase);
    let attributes = layer
        .columns
        .iter()
        .enumerate()
        .map(|(index, name)| format!("{} {}", quote_identifier(name), sql_type(index)));
    let columns: Vec<String> =
        kind.iter().map(|kind| format!("geom {kind}")).chain(attributes).collect();
    let table = quote_identifier(&layer.name);
    database.execute(
        &format!(
            "CREATE TABLE {table} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {})",
            columns.join(", ")
        ),
        [],
    )?;

    let mut insert = database
        .prepare(&format!("INSERT INTO {table} VALUES (NULL{})", ", ?".repeat(columns.len())))?;
    let mut extent = None;
    for (geometry, values) in first_rows.into_iter().chain(layer.rows) {
        let values = values.into_iter().map(|value| match value {
            Value::Number(number) if number.is_finite() => Sql::Real(number),
            Value::Integer(number) => Sql::Integer(number),
            Value::Text(text) => Sql::Text(text),
            Value::Missing | Value::Number(_) => Sql::Null,
        });
        let blob = kind.as_ref().map(|_| Sql::Blob(Blob::encode(&geometry, system, &mut extent)));
        insert.execute(params_from_iter(blob.into_iter().chain(values)))?;
    }
    let [min, max] = [Bounds::min, Bounds::max].map(|corner| extent.as_ref().map(corner));
    // A fixed date keeps the bytes the same from run to run.
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?1, ?2, ?1, '', '2000-01-01T00:00:00.000Z', ?3, ?4, ?5, ?6, ?7)",
        params![layer.name, kind.as_ref().map_or("attributes", |_| "features"), min.map(|p| p.x), min.map(|p| p.y), max.map(|p| p.x), max.map(|p| p.y), system],
    )?;
    if let Some(kind) = kind {
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', ?2, ?3, ?4, 0)",
            params![layer.name, kind, system, dimension == 3],
        )?;
    }
    Ok(())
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
            Shape::None => blob.begin(7).count(0),
            Shape::Point(point) => blob.begin(1).vertex(point),
            Shape::Line(line) => blob.begin(2).line(line),
            Shape::Polygons(polygons) => {
                blob.begin(6).count(polygons.len());
                for rings in polygons {
                    blob.begin(3).count(rings.len());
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
