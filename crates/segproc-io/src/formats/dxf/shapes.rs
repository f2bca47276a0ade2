//! The vertices of a DXF entity, with its arcs drawn as short chords.

use std::f64::consts::TAU;

use super::curves::{self, ARC_STEP, arc};
use super::pairs::{Pair, damaged};
use super::placing::Placing;
use super::records::{Record, code};
use crate::content::Vertex;
use crate::error::Result;

/// A smaller bulge, or angle in radians, is rounding.
const ROUNDING: f64 = 1e-6;

// The bits of a polyline's flags.
const CLOSED: i64 = 1;
const SPATIAL: i64 = 8;
const MESH: i64 = 16 | 64;
/// The bit of a vertex that steers a smoothed polyline, and is not on it.
const CONTROL_POINT: i64 = 16;

pub(super) struct Shape {
    pub(super) vertices: Vec<Vertex>,
    pub(super) is_closed: bool,
}

pub(super) struct Corner {
    at: Vertex,
    /// The tangent of a quarter of the angle of the arc that leaves the corner.
    bulge: f64,
}

impl Shape {
    /// `None` for a kind of entity that is not read.
    pub(super) fn of(entity: &Record) -> Result<Option<Self>> {
        let is_closed = || Ok::<_, crate::ReadError>(entity.integer(code::FLAGS)? & CLOSED != 0);
        let mut flat = match entity.kind() {
            "LINE" => {
                let vertices = vec![entity.point(code::POINT)?, entity.point(code::SECOND_POINT)?];
                return Ok(Some(Self { vertices, is_closed: false }));
            }
            "SPLINE" => {
                return Ok(Some(Self {
                    vertices: curves::spline(entity)?,
                    is_closed: is_closed()?,
                }));
            }
            "ELLIPSE" => {
                let (vertices, is_closed) = curves::ellipse(entity)?;
                return Ok(Some(Self { vertices, is_closed }));
            }
            "LWPOLYLINE" => {
                let corners = listed_corners(&entity.pairs, entity.number(code::ELEVATION)?)?;
                Self::through(&corners, is_closed()?)
            }
            "POLYLINE" => {
                let flags = entity.integer(code::FLAGS)?;
                if flags & MESH != 0 {
                    return Ok(None);
                }
                let mut shape = Self::through(&vertex_corners(entity)?, is_closed()?);
                if flags & SPATIAL != 0 {
                    return Ok(Some(shape));
                }
                let [_, _, elevation] = entity.point(code::POINT)?;
                let unraised = shape.vertices.iter_mut().filter(|vertex| vertex[2] == 0.0);
                unraised.for_each(|vertex| vertex[2] = elevation);
                shape
            }
            "CIRCLE" => Self::circle(entity)?,
            "ARC" => {
                let start = entity.number(code::START_ANGLE)?;
                let end = entity.number_or(code::END_ANGLE, 360.0)?;
                let sweep = (end - start).to_radians().rem_euclid(TAU);
                // A whole turn is rounded to either side of it. Equal angles make no turn.
                if (end - start).abs() > 180.0 && sweep.min(TAU - sweep) < ROUNDING {
                    Self::circle(entity)?
                } else {
                    Self { vertices: round(entity, start.to_radians(), sweep)?, is_closed: false }
                }
            }
            _ => return Ok(None),
        };
        Placing::of_plane(entity)?.apply(&mut flat.vertices);
        Ok(Some(flat))
    }

    fn circle(entity: &Record) -> Result<Self> {
        Ok(Self { vertices: round(entity, 0.0, TAU - ARC_STEP)?, is_closed: true })
    }

    pub(super) fn through(corners: &[Corner], is_closed: bool) -> Self {
        let mut vertices = Vec::with_capacity(corners.len());
        for (index, corner) in corners.iter().enumerate() {
            vertices.push(corner.at);
            let next = corners.get(index + 1).or(corners.first().filter(|_| is_closed));
            if let Some(next) = next.filter(|_| corner.bulge.abs() > ROUNDING) {
                let curve = corner.arc_to(next.at);
                vertices.extend(&curve[1..curve.len() - 1]);
            }
        }
        Self { vertices, is_closed }
    }
}

impl Corner {
    fn arc_to(&self, to: Vertex) -> Vec<Vertex> {
        let [x, y, z] = self.at;
        let [dx, dy] = [to[0] - x, to[1] - y];
        // How far the centre is from the middle of the chord, in chords.
        let lift = (1.0 / self.bulge - self.bulge) / 4.0;
        let centre = [x + dx / 2.0 - lift * dy, y + dy / 2.0 + lift * dx, z];
        let [east, north] = [x - centre[0], y - centre[1]];
        arc(centre, east.hypot(north), north.atan2(east), 4.0 * self.bulge.atan())
    }
}

/// A lightweight polyline lists its corners among its own pairs, each from its x on.
pub(super) fn listed_corners(pairs: &[Pair], elevation: f64) -> Result<Vec<Corner>> {
    let mut corners: Vec<Corner> = Vec::new();
    for pair in pairs {
        match (pair.code, corners.last_mut()) {
            (code::POINT, _) => {
                corners.push(Corner { at: [pair.number()?, 0.0, elevation], bulge: 0.0 })
            }
            (code::POINT_Y, Some(corner)) => corner.at[1] = pair.number()?,
            (code::BULGE, Some(corner)) => corner.bulge = pair.number()?,
            (code::POINT_Y, None) => return Err(damaged("a corner has a y and no x")),
            _ => {}
        }
    }
    Ok(corners)
}

fn vertex_corners(entity: &Record) -> Result<Vec<Corner>> {
    let mut corners = Vec::new();
    for vertex in &entity.parts {
        if vertex.integer(code::FLAGS)? & CONTROL_POINT == 0 {
            corners.push(Corner {
                at: vertex.point(code::POINT)?,
                bulge: vertex.number(code::BULGE)?,
            });
        }
    }
    Ok(corners)
}

fn round(entity: &Record, start: f64, sweep: f64) -> Result<Vec<Vertex>> {
    Ok(arc(entity.point(code::POINT)?, entity.number(code::RADIUS)?, start, sweep))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::pairs;
    use super::super::records::Drawing;
    use super::*;

    /// The shape of the first entity, given with spaces for line ends.
    fn shape(entities: &str) -> Result<Option<Shape>> {
        let text = format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF").replace(' ', "\n");
        Shape::of(&Drawing::gather(&mut pairs::of_text(&text))?.entities[0])
    }

    fn vertices(entities: &str) -> Vec<Vertex> {
        shape(entities).unwrap().unwrap().vertices
    }

    #[test]
    fn arcs_and_bulges_have_their_length_and_side() {
        for (entity, want, middle) in [
            ("0 ARC 10 1 20 1 40 2 50 315 51 45", PI, [3.0, 1.0]),
            ("0 LWPOLYLINE 10 0 20 0 42 1 10 2 20 0", PI, [1.0, -1.0]),
            ("0 ELLIPSE 11 1 40 1 41 0 42 3.14159265359", PI, [0.0, 1.0]),
            ("0 POLYLINE 0 VERTEX 42 -1 0 VERTEX 10 2 0 SEQEND", PI, [1.0, 1.0]),
        ] {
            let line = vertices(entity);
            let steps = line.windows(2).map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1]));
            assert!((steps.sum::<f64>() / want - 1.0).abs() < 4e-6, "{entity}");
            let [x, y, _] = line[line.len() / 2];
            assert!((x - middle[0]).hypot(y - middle[1]) < 2.0 * ARC_STEP, "{entity}");
        }
    }

    #[test]
    fn a_rational_spline_can_be_a_circle_s_arc() {
        let knots = "40 0 40 0 40 0 40 1 40 1 40 1";
        let spline = format!(
            "0 SPLINE 71 2 {knots} 41 1 41 {} 41 1 10 1 10 1 20 1 10 0 20 1",
            0.5f64.sqrt()
        );
        let line = vertices(&spline);
        assert!(line.iter().all(|[x, y, _]| (x.hypot(*y) - 1.0).abs() < 1e-12));
        assert_eq!([line[0], line[line.len() - 1]], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        assert!(shape(&spline.replace("71 2", "71 3")).is_err());
    }

    #[test]
    fn only_flat_entities_follow_their_normal() {
        assert_eq!(vertices("0 LWPOLYLINE 10 1 20 2 10 3 20 4 230 -1")[1], [-3.0, 4.0, 0.0]);
        assert_eq!(vertices("0 LINE 11 3 21 4 31 5 210 1 230 -1")[1], [3.0, 4.0, 5.0]);
        assert_eq!(vertices("0 POLYLINE 70 8 230 -1 0 VERTEX 10 1 30 2"), [[1.0, 0.0, 2.0]]);
        // On a wall that faces +x, a polyline's own x is north and its y is up.
        assert_eq!(vertices("0 LWPOLYLINE 38 7 10 1 20 2 210 1 230 0"), [[7.0, 1.0, 2.0]]);
    }

    #[test]
    fn control_points_and_meshes_are_no_lines() {
        let smoothed = "0 POLYLINE 70 4 0 VERTEX 10 9 70 16 0 VERTEX 10 1 70 8 0 SEQEND";
        assert_eq!(vertices(smoothed), [[1.0, 0.0, 0.0]]);
        assert!(shape("0 POLYLINE 70 64 0 VERTEX 10 1 0 SEQEND").unwrap().is_none());
    }

    #[test]
    fn a_coordinate_that_is_no_number_is_refused() {
        for value in ["1,5", "nan", "inf"] {
            assert!(shape(&format!("0 LINE 10 {value}")).is_err(), "{value}");
        }
    }

    #[test]
    fn an_arc_of_a_whole_turn_is_a_circle() {
        let arc = |angles| shape(&format!("0 ARC 10 1 40 2 {angles}")).unwrap().unwrap();
        for angles in ["50 0 51 360", "50 -180 51 180", "50 30.1 51 390.1", "50 0 51 359.9999999"] {
            assert!(arc(angles).is_closed, "{angles}");
            assert_eq!(arc(angles).vertices, vertices("0 CIRCLE 10 1 40 2"), "{angles}");
        }
        assert!(!arc("50 30 51 30").is_closed && !arc("50 0 51 359").is_closed);
    }
}
