//! Arcs, ellipses and splines as short chords.

use std::f64::consts::TAU;

use segproc_geom::{Point, Vector};

use super::pairs::damaged;
use super::records::{Record, code};
use crate::content::Vertex;
use crate::error::Result;

/// Half-degree steps keep an arc's length within 4·10⁻⁶.
const STEPS_IN_A_TURN: usize = 720;
pub(super) const ARC_STEP: f64 = TAU / STEPS_IN_A_TURN as f64;

/// A span of a spline that turns by a right angle then loses 3·10⁻⁵ of its length.
const STEPS_IN_A_SPAN: usize = 64;

/// CAD programs stop at 25.
const MOST_DEGREE: usize = 25;

// A spline's groups.
const DEGREE: u16 = 71;
const KNOT: u16 = 40;
const WEIGHT: u16 = 41;

// An ellipse's.
const RATIO: u16 = 40;
const START: u16 = 41;
const END: u16 = 42;

/// `centre + cos·axes[0] + sin·axes[1]`, over a sweep of the angle.
fn sweep(centre: Vertex, axes: [Vector<3>; 2], start: f64, sweep: f64) -> Vec<Vertex> {
    let steps = ((sweep.abs() / ARC_STEP).ceil() as usize).clamp(1, STEPS_IN_A_TURN);
    let on_arc = |step: usize| {
        let (sin, cos) = (start + sweep * step as f64 / steps as f64).sin_cos();
        (Point::from(centre) + cos * axes[0] + sin * axes[1]).into()
    };
    (0..=steps).map(on_arc).collect()
}

pub(super) fn arc(centre: Vertex, radius: f64, start: f64, turn: f64) -> Vec<Vertex> {
    sweep(centre, [Vector::<3>::x() * radius, Vector::<3>::y() * radius], start, turn)
}

/// Its vertices, and whether it is whole.
pub(super) fn ellipse(entity: &Record) -> Result<(Vec<Vertex>, bool)> {
    let major = Vector::<3>::from(entity.point(code::SECOND_POINT)?);
    let normal = Vector::<3>::from(entity.normal()?).try_normalize(0.0).unwrap_or(Vector::<3>::z());
    let minor = normal.cross(&major) * entity.number(RATIO)?;
    let start = entity.number(START)?;
    let turn = (entity.number_or(END, TAU)? - start).rem_euclid(TAU);
    // A whole turn is rounded to either side of it.
    let is_whole = turn.min(TAU - turn) < 1e-6;
    let turn = if is_whole { TAU - ARC_STEP } else { turn };
    Ok((sweep(entity.point(code::POINT)?, [major, minor], start, turn), is_whole))
}

/// A rational B-spline. One that has only the points it is fitted to is taken through those.
pub(super) fn spline(entity: &Record) -> Result<Vec<Vertex>> {
    let controls = entity.points(code::POINT)?;
    if controls.is_empty() {
        return entity.points(code::SECOND_POINT);
    }
    let degree = entity.integer(DEGREE)? as usize;
    let knots = entity.numbers(KNOT)?;
    let mut weights = entity.numbers(WEIGHT)?;
    weights.resize(controls.len(), 1.0);
    let is_sound = (1..=MOST_DEGREE).contains(&degree)
        && knots.len() == controls.len() + degree + 1
        && knots.is_sorted()
        && weights.iter().all(|weight| *weight > 0.0);
    if !is_sound {
        return Err(damaged("a spline's knots and weights do not suit its points"));
    }
    let weighted = |([x, y, z], w): (&Vertex, &f64)| Vector::<4>::new(x * w, y * w, z * w, *w);
    let controls: Vec<Vector<4>> = controls.iter().zip(&weights).map(weighted).collect();
    let steps = if degree == 1 { 1 } else { STEPS_IN_A_SPAN };
    let mut vertices = Vec::new();
    for span in (degree..controls.len()).filter(|span| knots[*span] < knots[span + 1]) {
        for step in usize::from(!vertices.is_empty())..=steps {
            let share = step as f64 / steps as f64;
            let at = (1.0 - share) * knots[span] + share * knots[span + 1];
            vertices.push(de_boor(&controls[span - degree..=span], &knots[span - degree..], at));
        }
    }
    Ok(vertices)
}

/// The point `at` on one span, from its controls and the knots from the first of those on.
fn de_boor(controls: &[Vector<4>], knots: &[f64], at: f64) -> Vertex {
    let degree = controls.len() - 1;
    let mut points = controls.to_vec();
    for round in 1..=degree {
        for index in (round..=degree).rev() {
            let share = (at - knots[index]) / (knots[index + 1 + degree - round] - knots[index]);
            points[index] = points[index - 1] * (1.0 - share) + points[index] * share;
        }
    }
    (points[degree].xyz() / points[degree].w).into()
}
