//! Tables with a length and a direction in each row, and perhaps the middle.

use std::f64::consts::TAU;

use super::Row;
use super::layout::{AngleColumn, CentreColumns};
use super::reader::Reader;
use crate::Angles;
use crate::content::{Content, centred};
use crate::error::{ReadError, Result};

/// An angle in radians beyond this is taken for one in degrees. Two turns is a choice that leaves
/// room for angles that were added up.
const MOST_RADIANS: f64 = 2.0 * TAU;

const UNPLACED: &str = "the table does not say where the traces lie, so no window applies and lengths are as seen; if other columns hold coordinates, say which";

const SEMI_LENGTHS: &str = "the table does not say where the traces lie, so no window applies, and its lengths are semi-lengths, which fall short of the traces'; a survey corrects for that";

pub(super) fn read(reader: &Reader, columns: CentreColumns, content: &mut Content) -> Result<()> {
    let body = reader.body;
    if columns.place.is_none() {
        let is_semi = body.header.is_semi_length(columns.length);
        content.unplaced = Some(if is_semi { SEMI_LENGTHS } else { UNPLACED }.into());
    }
    let length_in = |row: &Row| {
        if columns.place.is_none() {
            body.refuse_lower_bound(row, columns.length, None)?;
        }
        reader.length(row, columns.length)
    };
    let Some(column) = columns.angle else {
        return reader
            .each_feature(content, |row, content| content.add_bare_length(length_in(row)?));
    };
    let angles = convention(reader, columns.kind)?;
    let unit = body.header.angle_factor(column, angles);
    let to_strike = if columns.kind == AngleColumn::DipDirection { -90.0 } else { 0.0 };
    content.angles = Some(angles);
    content.y_down |= angles == Angles::Image;
    let y_down = content.y_down || reader.request.y_down;
    reader.each_feature(content, |row, content| {
        let length = length_in(row)?;
        let angle = body.number(row, column)?;
        if angles == Angles::Radians && angle.abs() > MOST_RADIANS {
            let message = "this is over two turns in radians, so it looks like degrees; choose another convention";
            return Err(body.fault(row, column, message));
        }
        let centre = columns.place.map_or(Ok([0.0; 3]), |place| reader.vertex(row, &place))?;
        content.add_line(centred(centre, length, angles.to_radians(angle * unit + to_strike), y_down))
    })
}

fn convention(reader: &Reader, kind: AngleColumn) -> Result<Angles> {
    match kind {
        AngleColumn::Azimuth | AngleColumn::DipDirection => Ok(Angles::Azimuth),
        AngleColumn::Image => Ok(Angles::Image),
        AngleColumn::Unknown => reader.request.options.angles.ok_or_else(|| {
            let message = "the column \"angle\" does not say which convention it follows; choose azimuth (degrees clockwise from north), degrees or radians (anticlockwise from +x), or image (degrees anticlockwise on screen, y down, as from ImageJ)";
            ReadError::new(message).cured_by("angles")
        }),
    }
}
