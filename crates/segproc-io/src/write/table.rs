//! CSV and TSV.

use std::io::Write;

use super::geometry::{Geometry, Shape, show};
use super::{Layer, Record, Value};
use crate::WriteError;

pub(super) fn write(out: &mut dyn Write, layer: Layer, separator: u8) -> Result<(), WriteError> {
    let failed = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => WriteError::Io(error),
        _ => WriteError::Format("a row has more or fewer values than the layer has columns".into()),
    };
    let mut rows = layer.rows.peekable();
    // The headings wait for the first geometry, and so do the rows before it.
    let is_bare = |record: &Record| !layer.is_plain && record.geometry.shape == Shape::None;
    let bare: Vec<Record> = std::iter::from_fn(|| rows.next_if(is_bare)).collect();
    let first = rows.peek().or(bare.first()).map(|record| &record.geometry);
    let geometry_columns = geometry_columns(layer.end_points, first);
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(out);
    let headings = geometry_columns.iter().copied().chain(layer.columns.iter().map(String::as_str));
    writer.write_record(headings.map(|heading| inert(heading.to_owned()))).map_err(failed)?;
    for Record { geometry, values } in bare.into_iter().chain(rows) {
        let numbers = |vertex: &[f64; 3]| vertex.map(show).into_iter().take(geometry.dimension);
        let cells: Vec<String> = match &geometry.shape {
            Shape::None => vec![String::new(); geometry_columns.len()],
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

/// The headings for a layer whose rows all have the geometry of the `first`.
fn geometry_columns(
    end_points: Option<usize>,
    first: Option<&Geometry>,
) -> &'static [&'static str] {
    match (end_points, first) {
        (Some(3), _) | (Some(_), Some(Geometry { dimension: 3, .. })) => {
            &["x1", "y1", "z1", "x2", "y2", "z2"]
        }
        (Some(_), _) => &["x1", "y1", "x2", "y2"],
        (None, None | Some(Geometry { shape: Shape::None, .. })) => &[],
        (None, Some(Geometry { shape: Shape::Point(_), dimension })) => {
            &["x", "y", "z"][..*dimension]
        }
        (None, Some(_)) => &["WKT"],
    }
}

/// A leading apostrophe stops a spreadsheet from running text as a formula.
fn inert(text: String) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_made_inert_and_numbers_are_not() {
        let texts = [" =A1", "-inf", "-1.5", "N-S"].map(|text| inert(text.to_owned()));
        assert_eq!(texts, ["' =A1", "'-inf", "-1.5", "N-S"]);
    }

    #[test]
    fn a_row_with_no_geometry_has_empty_cells_for_it() {
        let frame = crate::Frame::default();
        let row = |x: f64| (Geometry::point([x, 2.0].into(), &frame), vec!["a".into()]);
        let layer = Layer::new("nodes", &["kind"], [1.0, f64::NAN].map(row).into_iter());
        let mut csv = Vec::new();
        write(&mut csv, layer, b',').unwrap();
        assert_eq!(csv, b"x,y,kind\n1,2,a\n,,a\n");
    }

    #[test]
    fn the_headings_are_those_of_the_first_geometry() {
        let line = Shape::Line(vec![[0.0, 1.0, 2.0], [3.0, 4.0, 5.0]]);
        for (shape, has_ends, expected) in [
            (Shape::Point([1.0, 2.0, 3.0]), false, "x,y,z,kind\n,,,a\n,,,a\n1,2,3,a\n"),
            (line, true, "x1,y1,z1,x2,y2,z2,kind\n,,,,,,a\n,,,,,,a\n0,1,2,3,4,5,a\n"),
            (Shape::None, false, "kind\na\na\na\n"),
        ] {
            let rows = [Geometry::none(), Geometry::none(), Geometry::new(shape, true)];
            let layer =
                Layer::new("t", &["kind"], rows.into_iter().map(|it| (it, vec!["a".into()])));
            let mut csv = Vec::new();
            write(&mut csv, if has_ends { layer.with_end_points::<2>() } else { layer }, b',')
                .unwrap();
            assert_eq!(String::from_utf8(csv).unwrap(), expected);
        }
    }
}
