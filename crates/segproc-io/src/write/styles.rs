//! The table of a GeoPackage in which QGIS looks for each layer's look.

use rusqlite::{Connection, params};

use super::{LayerStyle, OUR_MARK};

pub(super) const TABLE: &str = "layer_styles";

/// The columns are those that QGIS makes, so that it can add a user's styles.
const SCHEMA: &str = "
CREATE TABLE IF NOT EXISTS layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
  f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT,
  styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME);
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)
  VALUES ('layer_styles', 'attributes', 'layer_styles', '2000-01-01T00:00:00.000Z', 0);";

/// Ends each of our styles. QGIS writes a style anew when it saves one, and so drops it.
fn signature() -> String {
    format!("<!--{OUR_MARK}-->")
}

pub(super) fn add(
    database: &Connection,
    layer: &str,
    styles: &[LayerStyle],
) -> rusqlite::Result<()> {
    for (index, style) in styles.iter().enumerate() {
        database.execute_batch(SCHEMA)?;
        database.execute(
            "INSERT INTO layer_styles VALUES (NULL, '', '', ?1, 'geom', ?2, ?3, '', ?4, ?5, '', NULL, NULL)",
            params![layer, style.name, style.qml.clone() + &signature(), index == 0, OUR_MARK],
        )?;
    }
    Ok(())
}

/// Whether someone has saved a style beside or over ours.
pub(super) fn has_foreign(database: &Connection) -> bool {
    let query = "SELECT 1 FROM layer_styles WHERE substr(styleQML, -length(?1)) IS NOT ?1";
    database.prepare(query).and_then(|mut query| query.exists([signature()])).unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Format, Frame, Geometry, Layer, foreign_layers, write_atomically, write_layers};

    #[test]
    fn the_first_style_is_the_default_and_only_a_user_s_is_foreign() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("styled.gpkg");
        let frame = Frame::default();
        let rows = [(Geometry::point([1.0, 2.0].into(), &frame), Vec::new())];
        let styles = ["plain", "bold"].map(|name| LayerStyle::new(name, "<qgis/>"));
        let layer = Layer::new("nodes", &[], rows.into_iter()).with_styles(styles);
        write_atomically(&path, |out| write_layers(out, Format::GeoPackage, vec![layer], &frame))
            .unwrap();
        assert!(foreign_layers(&path).is_empty());

        let database = Connection::open(&path).unwrap();
        let default = "SELECT group_concat(styleName) FROM layer_styles WHERE useAsDefault";
        assert_eq!(database.query_row(default, [], |row| row.get(0)), Ok("plain".to_owned()));
        let save_over = "UPDATE layer_styles SET styleQML = '<qgis></qgis>' WHERE id = 2";
        database.execute(save_over, []).unwrap();
        assert_eq!(foreign_layers(&path), [TABLE]);
    }
}
