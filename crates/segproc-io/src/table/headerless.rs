//! Tables of numbers alone: FracPaQ's node rows, CT-FIRE's features and bare outlines.

use super::number::is_number;
use super::{Body, Header, Row, Table};
use crate::ReadWarningKind;
use crate::content::{Content, Nesting, centred};
use crate::error::{ReadError, Result};

/// A wider table with NaNs in every row is CT-FIRE's, whatever its name. The limit is a choice.
const CT_FIRE_WIDER_THAN: usize = 20;

/// The columns of CT-FIRE's table that are read. Column 4 is a weight.
mod ct_fire {
    pub(super) const FIBRE: usize = 0;
    pub(super) const Y: usize = 1;
    pub(super) const X: usize = 2;
    pub(super) const DEGREES: usize = 3;
    pub(super) const LENGTH: usize = 5;
}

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
    let mut head = body.table.head(body.separator);
    head.retain(|row| row.line > body.header.line);
    let all_have = |width: usize| head.iter().all(|row| row.width() == width);
    if named_ct_fire || (all_have(head[0].width()) && head.iter().all(looks_like_ct_fire)) {
        return read_ct_fire(&body, content);
    }
    if all_have(2) {
        return read_outline(&body, content);
    }
    if all_have(6) {
        let message = "each row was read as three planar vertices; if the rows are 3D end points, add the header x1,y1,z1,x2,y2,z2";
        content.warn(ReadWarningKind::AmbiguousRows, message);
    }
    read_node_rows(&body, content)
}

fn is_nan(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("nan")
}

fn looks_like_ct_fire(row: &Row) -> bool {
    row.width() > CT_FIRE_WIDER_THAN
        && row.cell(ct_fire::FIBRE).parse::<u32>().is_ok()
        && row.filled().any(is_nan)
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

fn read_ct_fire(body: &Body, content: &mut Content) -> Result<()> {
    content.y_down = true;
    content.unplaced = true;
    content.angles = Some(crate::Angles::Image);
    let mut last = None;
    let mut repeats = 0;
    body.each(|row| {
        let number = |column: usize| body.number(row, column);
        if is_nan(row.cell(ct_fire::LENGTH)) {
            let message = "the table has no fibre lengths; run CurveAlign on CT-FIRE fibres, not on curvelets";
            return Err(ReadError::new(message));
        }
        let length = number(ct_fire::LENGTH)?;
        // In its segment mode CurveAlign lists a fibre once for each of its points.
        let fibre = Some((row.cell(ct_fire::FIBRE).to_owned(), length));
        if fibre == last {
            repeats += 1;
            return Ok(());
        }
        last = fibre;
        let point = [number(ct_fire::X)?, number(ct_fire::Y)?, 0.0];
        let angle = number(ct_fire::DEGREES)?.to_radians();
        content.add_line(centred(point, length, angle, true))?;
        content.end_feature(Some(row.label(ct_fire::FIBRE)), None);
        Ok(())
    })?;
    if repeats > 0 {
        let message = format!("skipped {repeats} rows that repeat the fibre above them");
        content.warn(ReadWarningKind::RepeatedRows, message);
    }
    Ok(())
}
