//! The boundaries of a hatch, which is how GIS programs write a polygon.

use super::curves::arc;
use super::pairs::Pair;
use super::placing::Placing;
use super::records::{Record, code};
use super::shapes::{Shape, listed_corners};
use crate::content::Vertex;
use crate::error::Result;

// The groups that start a boundary and an edge, and that end a boundary and the last of them.
const BOUNDARY: u16 = 92;
const EDGE: u16 = 72;
const SOURCES: u16 = 97;
const STYLE: u16 = 75;
const IS_ANTICLOCKWISE: u16 = 73;

/// A bit of a boundary's flags.
const POLYLINE: i64 = 2;

// Kinds of edge.
const LINE: i64 = 1;
const ARC: i64 = 2;

/// The runs of pairs that each start with `code`.
fn runs<'a>(pairs: &'a [Pair<'a>], code: u16) -> impl Iterator<Item = &'a [Pair<'a>]> {
    pairs.chunk_by(move |_, next| next.code != code).filter(move |run| run[0].code == code)
}

fn number(pairs: &[Pair], code: u16) -> Result<f64> {
    pairs.iter().find(|pair| pair.code == code).map_or(Ok(0.0), Pair::number)
}

/// `None` if an edge is an ellipse or a spline.
pub(super) fn rings(hatch: &Record) -> Result<Option<Vec<Vec<Vertex>>>> {
    let [_, _, elevation] = hatch.point(code::POINT)?;
    let mut rings = Vec::new();
    for boundary in runs(&hatch.pairs, BOUNDARY) {
        let end = boundary.iter().position(|pair| [SOURCES, STYLE].contains(&pair.code));
        let boundary = &boundary[..end.unwrap_or(boundary.len())];
        let mut ring = Vec::new();
        if number(boundary, BOUNDARY)? as i64 & POLYLINE != 0 {
            ring = Shape::through(&listed_corners(boundary, 0.0)?, true).vertices;
        } else {
            for edge in runs(boundary, EDGE) {
                let Some(vertices) = vertices_of(edge)? else { return Ok(None) };
                ring.extend(vertices);
            }
        }
        ring.iter_mut().for_each(|vertex| vertex[2] = elevation);
        Placing::of_plane(hatch)?.apply(&mut ring);
        rings.push(ring);
    }
    Ok(Some(rings))
}

/// Without its last, which the next edge repeats but for rounding.
fn vertices_of(edge: &[Pair]) -> Result<Option<Vec<Vertex>>> {
    let point = [number(edge, code::POINT)?, number(edge, code::POINT_Y)?, 0.0];
    Ok(match number(edge, EDGE)? as i64 {
        LINE => Some(vec![point]),
        ARC => {
            let start = number(edge, code::START_ANGLE)?;
            let turn = 360.0 - (start - number(edge, code::END_ANGLE)?).rem_euclid(360.0);
            // A clockwise arc has its angles measured clockwise too.
            let sense = if number(edge, IS_ANTICLOCKWISE)? == 0.0 { -1.0 } else { 1.0 };
            let [start, turn] = [start, turn].map(|degrees| sense * degrees.to_radians());
            let mut vertices = arc(point, number(edge, code::RADIUS)?, start, turn);
            vertices.pop();
            Some(vertices)
        }
        _ => None,
    })
}
