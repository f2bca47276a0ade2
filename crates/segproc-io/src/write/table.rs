//! CSV and TSV.

use std::io::Write;

use super::geometry::{Shape, show};
use super::{Layer, Value};
use crate::WriteError;

pub(super) fn write(out: &mut dyn Write, layer: Layer, separator: u8) -> Result<(), WriteError> {
    let failed = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => WriteError::Io(error),
        _ => WriteError::Format("a row has more or fewer values than the layer has columns".into()),
    };
    let mut rows = layer.rows.peekable();
    let geometry_columns: &[&str] = match (
        layer.end_points,
        rows.peek().map(|(geometry, _)| (&geometry.shape, geometry.dimension)),
    ) {
        (Some(3), _) => &["x1", "y1", "z1", "x2", "y2", "z2"],
        (Some(_), _) => &["x1", "y1", "x2", "y2"],
        (None, None | Some((Shape::None, _))) => &[],
        (None, Some((Shape::Point(_), dimension))) => &["x", "y", "z"][..dimension],
        (None, Some(_)) => &["WKT"],
    };
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(out);
    let headings = geometry_columns.iter().copied().chain(layer.columns.iter().map(String::as_str));
    writer.write_record(headings.map(|heading| inert(heading.to_owned()))).map_err(failed)?;
    for (geometry, values) in rows {
        let numbers = |vertex: &[f64; 3]| vertex.map(show).into_iter().take(geometry.dimension);
        let cells: Vec<String> = match &geometry.shape {
            Shape::None => Vec::new(),
            Shape::Point(point) => numbers(point).collect(),
            Shape::Line(line) if layer.end_points.is_some() => {
                numbers(&line[0]).chain(numbers(&line[line.len() - 1])).collect()
            }
            _ => vec![geometry.to_wkt()],
        };
        let values = values.into_iter().map(|value| match value {
            Value::Number(number) if number.is_finite() => show(number),
            Value::Integer(number) => number.to_string(),
            Value::Text(text) => inert(text),
            Value::Missing | Value::Number(_) => String::new(),
        });
        writer.write_record(cells.into_iter().chain(values)).map_err(failed)?;
    }
    Ok(writer.flush()?)
}

/// A leading apostrophe stops a spreadsheet from running text as a formula.
fn inert(text: String) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text }
}
