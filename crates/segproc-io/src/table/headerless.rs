//! Tables of numbers alone: FracPaQ's node rows, CT-FIRE's features and bare outlines.

use super::number::is_number;
use super::{Body, Header, Row, Table};
use crate::ReadWarningKind;
use crate::content::{Content, Nesting, centred};
use crate::error::{ReadError, Result};

/// The body of a table whose first row of several cells is all numbers. Any row of several words
/// above it could be a header that is not understood, so only titles and comments may stand there.
pub(super) fn find<'a>(table: &'a Table<'a>) -> Option<Body<'a>> {
    table.separators().iter().find_map(|&separator| {
        let is_title = |row: &Row| row.filled().count() == 1 || row.cell(0).starts_with(['#', '%']);
        let first = table.head(separator).into_iter().find(|row| !is_title(row))?;
        let header = Header { line: first.line - 1, ..Header::default() };
        first.filled().all(is_number).then_some(Body { table, separator, header, decimal: '.' })
    })
}

pub(super) fn read(mut body: Body, named_ct_fire: bool, content: &mut Content) -> Result<()> {
    body.prepare(&[])?;
    let rows: Vec<Row> = body
        .table
        .head(body.separator)
        .into_iter()
        .filter(|row| row.line > body.header.line)
        .collect();
    let all_rows = |test: fn(&Row) -> bool| rows.iter().all(test);
    let same_width = rows.iter().all(|row| row.width() == rows[0].width());
    if named_ct_fire
        || (same_width
            && all_rows(|row| {
                row.width() > 20
                    && row.cell(0).parse::<u32>().is_ok()
                    && row.filled().any(|cell| cell.eq_ignore_ascii_case("nan"))
            }))
    {
        return read_ct_fire(&body, content);
    }
    if all_rows(|row| row.width() == 2) {
        let mut ring = Vec::new();
        body.each(|row| {
            if row.width() > 2 {
                return Err(body.fault(row, 2, "the rows above hold one vertex each, but this has more; give the table a header"));
            }
            ring.push([body.number(row, 0)?, body.number(row, 1)?, 0.0]);
            Ok(())
        })?;
        return content.add_area(vec![ring], Nesting::WithinFile);
    }
    if all_rows(|row| row.width() == 6) {
        content.warn(ReadWarningKind::AmbiguousRows, "each row was read as three planar vertices; if the rows are 3D end points, add the header x1,y1,z1,x2,y2,z2");
    }
    body.each(|row| {
        let first = (0..row.width()).find(|index| !row.cell(*index).is_empty()).unwrap_or(0);
        let numbers = (first..row.width())
            .map(|column| body.number(row, column))
            .collect::<Result<Vec<f64>>>()?;
        if numbers.len() % 2 == 1 {
            let message = format!(
                "the row holds {} numbers, so an x has no y; a row with no header is x y x y …",
                numbers.len()
            );
            return Err(body.fault(row, row.width() - 1, message));
        }
        content.add_line(numbers.chunks(2).map(|pair| [pair[0], pair[1], 0.0]))?;
        content.end_feature(None, None);
        Ok(())
    })
}

/// The columns are the fibre's key, one point's row and column, the angle, a weight and the length.
fn read_ct_fire(body: &Body, content: &mut Content) -> Result<()> {
    content.y_down = true;
    content.unplaced = true;
    let mut last = None;
    let mut repeats = 0;
    body.each(|row| {
        let number = |column: usize| body.number(row, column);
        if row.cell(5).eq_ignore_ascii_case("nan") {
            return Err(ReadError::new("the table has no fibre lengths; run CurveAlign on CT-FIRE fibres, not on curvelets"));
        }
let fibre = row.cell(0).to_owned();
let length = number(5)?;
        // In its segment mode CurveAlign lists a fibre once for each of its points.
        if last.replace((fibre, length)) == last {
            repeats += 1;
            return Ok(());
        }
        content.add_line(centred([number(2)?, number(1)?, 0.0], length, number(3)?.to_radians(), true))?;
        content.end_feature(Some(row.label(0)), None);
        Ok(())
    })?;
    if repeats > 0 {
        content.warn(
            ReadWarningKind::RepeatedRows,
            format!("skipped {repeats} rows that repeat the fibre above them"),
        );
    }
    Ok(())
}
