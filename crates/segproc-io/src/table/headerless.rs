//! Tables of numbers alone: FracPaQ's node rows, PorePy's ends and bare outlines.

use super::number::is_number;
use super::{Body, Header, Row, Table, ct_fire};
use crate::ReadWarningKind;
use crate::content::{Content, Nesting};
use crate::error::Result;

/// The body of a table whose first row of several cells is all numbers. Any row of several words
/// above it could be a header that is not understood, so only titles and comments may stand there.
pub(super) fn find<'a>(table: &'a Table<'a>) -> Option<Body<'a>> {
    table.separators().iter().find_map(|&separator| {
        let is_title = |row: &Row| row.filled().count() == 1 || row.cell(0).starts_with(['#', '%']);
        let first = table.head(separator).into_iter().find(|row| !is_title(row))?;
        let header = Header { line: first.line - 1, ..Header::default() };
        first.filled().all(is_number).then_some(Body {
            table,
            separator,
            header,
            decimal: '.',
            lines_before: 0,
        })
    })
}

pub(super) fn read(mut body: Body, named_ct_fire: bool, content: &mut Content) -> Result<()> {
    body.prepare(&[])?;
    let mut head = body.table.head(body.separator);
    head.retain(|row| row.line > body.header.line);
    let all_have = |width: usize| head.iter().all(|row| row.width() == width);
    if named_ct_fire || (all_have(head[0].width()) && head.iter().all(ct_fire::looks_like_features))
    {
        return ct_fire::read_features(&body, content);
    }
    if all_have(2) {
        return read_outline(&body, content);
    }
    if all_have(5) && are_numbered(&head) {
        return read_numbered_ends(&body, content);
    }
    if all_have(6) {
        let message = "each row was read as three planar vertices; if the rows are 3D end points, add the header x1,y1,z1,x2,y2,z2";
        content.warn(ReadWarningKind::AmbiguousRows, message);
    }
    read_node_rows(&body, content)
}

fn read_outline(body: &Body, content: &mut Content) -> Result<()> {
    let mut ring = Vec::new();
    body.each(|row| {
        if row.width() > 2 {
            let message =
                "the rows above hold one vertex each, but this has more; give the table a header";
            return Err(body.fault(row, 2, message));
        }
        ring.push([body.number(row, 0)?, body.number(row, 1)?, 0.0]);
        Ok(())
    })?;
    content.add_area(vec![ring], Nesting::WithinFile)
}

/// One trace a row, as x y x y and so on.
fn read_node_rows(body: &Body, content: &mut Content) -> Result<()> {
    content.format = "rows of nodes, x y x y …".into();
    body.each(|row| {
        let first = (0..row.width()).find(|index| !row.cell(*index).is_empty()).unwrap_or(0);
        let numbers = (first..row.width())
            .map(|column| body.number(row, column))
            .collect::<Result<Vec<f64>>>()?;
        if numbers.len() % 2 == 1 {
            let message = format!(
                "the row holds {} numbers, so an x has no y; a row with no header is x y x y …, so if a column is an id, add a header such as id,x1,y1,x2,y2",
                numbers.len()
            );
            return Err(body.fault(row, row.width() - 1, message));
        }
        content.add_line(numbers.chunks(2).map(|pair| [pair[0], pair[1], 0.0]))?;
        content.end_feature(None, None);
        Ok(())
    })
}

/// Whether the first cells are whole numbers that rise, as PorePy's ids do.
fn are_numbered(rows: &[Row]) -> bool {
    let numbers: Option<Vec<u64>> = rows.iter().map(|row| row.cell(0).parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b))
}

fn read_numbered_ends(body: &Body, content: &mut Content) -> Result<()> {
    content.format = "rows of an id and both ends".into();
    body.each(|row| {
        if row.width() > 5 {
            let message = "the rows above hold an id and two ends, but this has more; give the table a header";
            return Err(body.fault(row, 5, message));
        }
        let end = |first: usize| Ok([body.number(row, first)?, body.number(row, first + 1)?, 0.0]);
        content.add_line([end(1)?, end(3)?])?;
        content.end_feature(Some(row.cell(0)), None);
        Ok(())
    })
}
