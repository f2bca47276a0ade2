//! Joining pieces that continue one another.

use std::f64::consts::PI;

use super::ChangeKind;
use super::draft::{Draft, Edit};
use super::ends::{Ends, first_part, vertices_from};
use crate::join::chains;
use crate::network::NEAR_MISS;
use crate::{Point, Stopped, Trace, Vector};

const DEGREE: f64 = PI / 180.0;

// The default limits on a turn.
/// Cutting a line leaves no turn but that of rounding. Whole lineaments that a mapper drew end to end
/// turn by more: on the Queensland copper map, from 1°.
const IN_LINE: f64 = DEGREE;
/// Ends that meet with no more turn than this count as carrying straight on.
const STRAIGHT_ON: f64 = 20.0 * DEGREE;
/// It stays below the 60° of three cracks that meet evenly.
const THROUGH_JUNCTION: f64 = 45.0 * DEGREE;
/// It stays below the right angle at which two joints meet.
const ROUND_BEND: f64 = 80.0 * DEGREE;

/// A map is in pieces if this share of its ends carry straight on. On published maps up to 15% do.
const LEAST_IN_PIECES: f64 = 0.2;

/// Fewer such ends than five crossings have do not show that all the map was made so.
const LEAST_ENDS: usize = 20;

/// More ends at one place than four crossing traces give are a star, as of fibres from one centre.
const MOST_AT_JUNCTION: usize = 8;

/// Two ends that could be joined.
struct Link {
    ends: [usize; 2],
    turn: f64,
    /// No third end is near.
    is_alone: bool,
}

/// The straightest links are made first, so a trace runs on through a crossing and not round it.
pub(super) fn join<const D: usize>(
    draft: &mut Draft<D>,
    angle: Option<f64>,
    gap: Option<f64>,
) -> Result<(), Stopped> {
    if angle == Some(0.0) {
        return Ok(());
    }
    let ends = Ends::of(&draft.paths);
    let mut links = links(draft, &ends, gap.unwrap_or(0.0).max(draft.tolerance))?;
    let limits = match angle {
        Some(angle) => Limits { alone: angle, at_junction: angle },
        None => Limits::suited_to(&links, ends.points().len()),
    };
    links.retain(|link| link.turn <= if link.is_alone { limits.alone } else { limits.at_junction });
    links.sort_by(|a, b| a.turn.total_cmp(&b.turn));
    let mut partner = vec![None; ends.points().len()];
    for Link { ends: [a, b], .. } in links {
        if partner[a].is_none() && partner[b].is_none() {
            partner[a] = Some(b);
            partner[b] = Some(a);
        }
    }
    for chain in chains(&partner).filter(|chain| chain.len() > 1) {
        merge(draft, &chain);
    }
    draft.sweep();
    Ok(())
}

/// The greatest turns at which pieces are joined.
struct Limits {
    /// Where no third end is near.
    alone: f64,
    at_junction: f64,
}

impl Limits {
    /// The more a map looks to be in pieces, the likelier two ends that meet are one trace.
    fn suited_to(links: &[Link], all_ends: usize) -> Self {
        let straight = links.iter().filter(|link| link.turn <= STRAIGHT_ON);
        let mut carried_on: Vec<usize> = straight.flat_map(|link| link.ends).collect();
        carried_on.sort_unstable();
        carried_on.dedup();
        if (carried_on.len() as f64) < LEAST_IN_PIECES * all_ends as f64 {
            Self { alone: IN_LINE, at_junction: STRAIGHT_ON }
        } else if carried_on.len() < LEAST_ENDS {
            Self { alone: STRAIGHT_ON, at_junction: STRAIGHT_ON }
        } else {
            Self { alone: ROUND_BEND, at_junction: THROUGH_JUNCTION }
        }
    }
}

fn links<const D: usize>(draft: &Draft<D>, ends: &Ends<D>, gap: f64) -> Result<Vec<Link>, Stopped> {
    let mut links = Vec::new();
    let mut near = Vec::new();
    for (end, &point) in ends.points().iter().enumerate() {
        draft.stop.check()?;
        ends.near_point(point, gap, &mut near);
        let is_here = |other: &&usize| (ends.points()[**other] - point).norm() <= draft.tolerance;
        if near.iter().filter(is_here).count() > MOST_AT_JUNCTION {
            continue;
        }
        for &other in near.iter().filter(|other| **other / 2 > end / 2) {
            if draft.set_of(end / 2) == draft.set_of(other / 2) {
                let turn = turn(draft, [end, other], ends.points()[other] - point);
                links.push(Link { ends: [end, other], turn, is_alone: near.len() == 2 });
            }
        }
    }
    Ok(links)
}

/// The greatest change of direction in leaving by one end, crossing `gap` and entering by the other.
fn turn<const D: usize>(draft: &Draft<D>, [from, to]: [usize; 2], gap: Vector<D>) -> f64 {
    let leaving = -heading(draft, from);
    let entering = heading(draft, to);
    let direct = angle(leaving, entering);
    if gap.norm() <= draft.tolerance {
        return direct;
    }
    direct.max(angle(leaving, gap)).max(angle(gap, entering))
}

/// The way into a path from one end, over a length in which the tolerance makes no great angle.
fn heading<const D: usize>(draft: &Draft<D>, end: usize) -> Vector<D> {
    let part = first_part(vertices_from(&draft.paths, end), NEAR_MISS * draft.tolerance);
    let vertices = draft.paths[end / 2].vertices();
    let inwards = part[part.len() - 1] - part[0];
    match (inwards.norm() > 0.0, end % 2) {
        (true, _) => inwards,
        (false, 0) => vertices[1] - vertices[0],
        (false, _) => vertices[vertices.len() - 2] - vertices[vertices.len() - 1],
    }
}

fn angle<const D: usize>(a: Vector<D>, b: Vector<D>) -> f64 {
    // Unlike an arc cosine, this is exact for small angles, which decide at a shallow crossing.
    let [a, b] = [a.normalize(), b.normalize()];
    2.0 * libm::atan2((a - b).norm(), (a + b).norm())
}

/// `chain` holds the end by which each piece is entered.
fn merge<const D: usize>(draft: &mut Draft<D>, chain: &[usize]) {
    let mut vertices: Vec<Point<D>> = vertices_from(&draft.paths, chain[0]).collect();
    let mut edits = Vec::new();
    for pair in chain.windows(2) {
        let reached = vertices[vertices.len() - 1];
        let mut piece: Vec<Point<D>> = vertices_from(&draft.paths, pair[1]).collect();
        let mut added_length = (piece[0] - reached).norm();
        // Ends that meet become one vertex, or the joint would be a tiny leg in any direction.
        if added_length <= draft.tolerance {
            added_length = (piece[1] - reached).norm() - (piece[1] - piece[0]).norm();
            piece.remove(0);
        }
        vertices.append(&mut piece);
        let [path, other] = [pair[1] / 2, pair[0] / 2];
        let kind = ChangeKind::Join;
        edits.push(Edit { kind, point: reached, path, other: Some(other), added_length });
    }
    // The trace runs as its earliest piece was drawn.
    if chain.iter().min().is_some_and(|entry| entry % 2 == 1) {
        vertices.reverse();
    }
    let Ok(joined) = Trace::new(vertices) else { return };
    edits.into_iter().for_each(|edit| draft.note(edit));
    let pieces: Vec<usize> = chain.iter().map(|entry| entry / 2).collect();
    draft.merge(&pieces, joined);
}
