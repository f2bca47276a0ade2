//! Dropping the vertices that a path does not need (Douglas and Peucker 1973).

use super::draft::{Draft, Edit};
use super::ends::Ends;
use super::{ChangeKind, stairs};
use crate::{Point, Segment, Stopped, Trace};

/// With no `limit`, only paths of pixels are straightened, and only on a map that they lengthen.
pub(super) fn straighten<const D: usize>(
    draft: &mut Draft<D>,
    limit: Option<f64>,
) -> Result<(), Stopped> {
    let Some(distance) = limit.or_else(|| stairs::pixel_diagonal(&draft.paths)) else {
        return Ok(());
    };
    if distance.is_nan() || distance <= 0.0 {
        return Ok(());
    }
    let ends = Ends::of(&draft.paths);
    for index in 0..draft.paths.len() {
        draft.stop.check()?;
        let path = &draft.paths[index];
        if path.vertices().len() == 2 || (limit.is_none() && !stairs::has_step(path, distance)) {
            continue;
        }
        let mut vertices = with_abutments(path, index, &ends, draft.tolerance);
        keep_corners(&mut vertices, distance);
        let kept = vertices.iter().filter(|vertex| vertex.is_kept).map(|vertex| vertex.point);
        let Ok(straighter) = Trace::new(kept) else { continue };
        let added_length = straighter.length() - path.length();
        // A path that is straight already is left as it was drawn.
        if added_length < -draft.tolerance {
            let point = straighter.middle();
            let kind = ChangeKind::Straightened;
            draft.note(Edit { kind, point, path: index, other: None, added_length });
            draft.paths[index] = straighter;
        }
    }
    Ok(())
}

struct Vertex<const D: usize> {
    point: Point<D>,
    is_kept: bool,
}

/// The path's vertices, with its ends kept, and a kept one wherever another trace ends on it.
fn with_abutments<const D: usize>(
    path: &Trace<D>,
    own: usize,
    ends: &Ends<D>,
    tolerance: f64,
) -> Vec<Vertex<D>> {
    let mut vertices = vec![Vertex { point: path.ends()[0], is_kept: true }];
    let mut near = Vec::new();
    for leg in path.legs() {
        ends.near_leg(&leg, tolerance, &mut near);
        let foreign = near.iter().filter(|end| **end / 2 != own);
        let mut places: Vec<f64> = foreign.map(|end| leg.nearest(ends.points()[*end])).collect();
        places.sort_by(f64::total_cmp);
        let is_abutted_at_end = places.last() == Some(&1.0);
        let within_leg = places.into_iter().filter(|place| 0.0 < *place && *place < 1.0);
        vertices.extend(within_leg.map(|place| Vertex { point: leg.at(place), is_kept: true }));
        vertices.push(Vertex { point: leg.end(), is_kept: is_abutted_at_end });
    }
    let last = vertices.len() - 1;
    vertices[last].is_kept = true;
    vertices
}

/// Keeps more vertices, until every other is within `distance` of the path through those kept.
fn keep_corners<const D: usize>(vertices: &mut [Vertex<D>], distance: f64) {
    let kept: Vec<usize> = (0..vertices.len()).filter(|index| vertices[*index].is_kept).collect();
    let mut stretches: Vec<[usize; 2]> = kept.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    while let Some([first, last]) = stretches.pop() {
        let start = vertices[first].point;
        let chord = Segment::new(start, vertices[last].point).ok();
        let offset = |index: &usize| {
            let point = vertices[*index].point;
            chord.map_or_else(|| (point - start).norm(), |chord| chord.distance_to(point))
        };
        let farthest = (first + 1..last).max_by(|a, b| offset(a).total_cmp(&offset(b)));
        if let Some(corner) = farthest.filter(|index| offset(index) > distance) {
            vertices[corner].is_kept = true;
            stretches.extend([[first, corner], [corner, last]]);
        }
    }
}
