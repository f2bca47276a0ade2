//! Tables with both ends in each row.

use segproc_geom::Point;

use super::programs::BENT_LENGTH;
use super::reader::Reader;
use super::{Body, parts, vertices};
use crate::ReadWarningKind;
use crate::content::{Content, Vertex};
use crate::error::{ReadError, Result, list};

/// A loss of length that shows in an estimate's third digit.
const NOTABLE_LOSS: f64 = 0.01;

/// `places` has the columns of each vertex.
pub(super) fn read(reader: &Reader, places: &[Vec<usize>], content: &mut Content) -> Result<()> {
    let dimension = places[0].len();
    if places.iter().any(|place| place.len() != dimension) {
        let message = "only some of the ends have a z column; give z for all or for none";
        return Err(ReadError::new(message).cured_by("columns"));
    }
    if dimension == 2 && reader.request.traces {
        warn_of_unused_depths(reader.body, content);
    }
    if reader.program.lists_legs {
        vertices::read_legs(reader, places, content)?;
    } else {
        read_rows(reader, places, content)?;
    }
    reader.note_depth(dimension, content);
    warn_of_bends(reader.body, content)
}

fn read_rows(reader: &Reader, places: &[Vec<usize>], content: &mut Content) -> Result<()> {
    parts::read_lines(reader, content, &|row, content| {
        let is_filled =
            |place: &Vec<usize>| place.iter().any(|column| !row.cell(*column).is_empty());
        // The first two vertices are read even if blank, so that the gap is reported.
        let last = places.iter().rposition(is_filled).unwrap_or(0).max(1);
        if last == 1 {
            return content
                .add_line([reader.vertex(row, &places[0])?, reader.vertex(row, &places[1])?]);
        }
        let vertices = places[..=last].iter().map(|place| reader.vertex(row, place));
        content.add_line(vertices.collect::<Result<Vec<Vertex>>>()?)
    })
}

fn warn_of_bends(body: &Body, content: &mut Content) -> Result<()> {
    let Some(column) = body.header.find(&[BENT_LENGTH]) else { return Ok(()) };
    let mut bent = 0.0;
    body.each(|row| {
        bent += body.number(row, column).unwrap_or(0.0);
        Ok(())
    })?;
    let length = |leg: &[Vertex]| (Point::from(leg[1]) - Point::from(leg[0])).norm();
    let straight: f64 = content.lines().flat_map(|line| line.windows(2)).map(length).sum();
    let loss = 1.0 - straight / bent;
    if loss > NOTABLE_LOSS {
        let message = format!(
            "the table has only each trace's ends, which are {:.0}% closer than its column {} says; the results are for straight traces, so export the paths if the bends matter",
            100.0 * loss,
            list([&body.header.headings[column]])
        );
        content.warn(ReadWarningKind::UnknownBends, message);
    }
    Ok(())
}

fn warn_of_unused_depths(body: &Body, content: &mut Content) {
    let is_depth = |heading: &&String| {
        let letters = heading.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
        matches!(letters.as_str(), "slice" | "depth" | "zstart" | "zend") || letters.ends_with('z')
    };
    let depths: Vec<&String> = body.header.headings.iter().filter(is_depth).collect();
    if depths.len() >= 2 {
        let message = format!(
            "the ends were read as planar, without the columns {}; if those are depths, name them z1 and z2",
            list(depths)
        );
        content.warn(ReadWarningKind::UnusedDepths, message);
    }
}
