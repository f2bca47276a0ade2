//! GeoJSON, one feature a line.

use std::io::{Result, Write};

use serde_json::json;

use super::geometry::join;
use super::{Layer, Record, Value};
use crate::Crs;

pub(super) fn write(out: &mut dyn Write, layers: Vec<Layer>, crs: Option<&Crs>) -> Result<()> {
    write!(
        out,
        "{{\"type\":\"FeatureCollection\",\"name\":{},",
        json!(layers.first().map(|layer| &layer.name))
    )?;
    // With no system, GeoJSON would be longitude and latitude.
    let name = crs.map_or_else(|| Crs::local().urn(), Crs::urn);
    write!(out, "\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))?;
    write!(out, "\"features\":[")?;
    let mut separator = "";
    for layer in layers {
        for Record { geometry, values } in layer.rows {
            if values.len() != layer.columns.len() {
                return Err(std::io::Error::other(
                    "a row's values do not match the layer's columns",
                ));
            }
            let values = values.into_iter().map(|value| match value {
                Value::Missing => json!(null),
                Value::Integer(number) => json!(number),
                Value::Number(number) => json!(number),
                Value::Text(text) => json!(text),
            });
            let properties =
                serde_json::Value::Object(layer.columns.iter().cloned().zip(values).collect());
            let coordinates =
                geometry.coordinates(["[", "]"], |vertex| format!("[{}]", join(vertex, ",")));
            let geometry = geometry.kind().map_or("null".to_owned(), |kind| {
                format!("{{\"type\":\"{kind}\",\"coordinates\":{coordinates}}}")
            });
            write!(
                out,
                "{separator}\n{{\"type\":\"Feature\",\"properties\":{properties},\"geometry\":{geometry}}}"
            )?;
            separator = ",";
        }
    }
    writeln!(out, "\n]}}")
}
