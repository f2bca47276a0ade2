//! Moving free ends onto the trace or the boundary that they just miss.
//!
//! An end moves only along its own line, so no trace changes its direction.

use std::any::Any;

use super::ChangeKind;
use super::draft::{Draft, Edit};
use super::ends::{Ends, first_part, vertices_from};
use crate::network::{NEAR_MISS, SHALLOWEST_MISS};
use crate::{
    Bounds, Crossing, Fragment, Observation, Point, Segment, Stopped, Trace, TraceIndex, Vector,
    from_above,
};

/// An end moves by at most this share of its trace's length, so that two moves leave a trace.
const MOST_OF_LENGTH: f64 = 1.0 / 3.0;

/// A free end, and how far along its line it may move.
struct FreeEnd<const D: usize> {
    end: usize,
    point: Point<D>,
    /// The unit vector in which the trace would carry on.
    onwards: Vector<D>,
    range: f64,
}

impl<const D: usize> FreeEnd<D> {
    fn ray(&self) -> Option<Segment<D>> {
        Segment::new(self.point, self.point + self.onwards * self.range).ok()
    }
}

/// Where an end is to go.
struct Move<const D: usize> {
    end: usize,
    to: Point<D>,
    host: Option<usize>,
    /// Negative if the end is cut back.
    distance: f64,
}

/// Mends the undershoots and overshoots of planar traces that end within `limit` of another. With no
/// limit it does so only on a map whose ends seek traces, and gives the number that it leaves.
pub(super) fn to_traces<const D: usize>(
    draft: &mut Draft<D>,
    limit: Option<f64>,
) -> Result<usize, Stopped> {
    let gap = limit.unwrap_or(NEAR_MISS * draft.tolerance);
    let planar = (&draft.paths as &dyn Any).downcast_ref::<Vec<Trace<2>>>();
    let Some(paths) = planar.filter(|_| gap > draft.tolerance) else { return Ok(0) };
    let ends = Ends::of(&draft.paths);
    let census = Census::of(draft, &ends, gap)?;
    let index = TraceIndex::new(paths, 0.0);
    let mut moves = Vec::new();
    for free in &census.free {
        draft.stop.check()?;
        let is_inside = |it: &Move<D>| draft.window.is_none_or(|window| window.contains(it.to));
        moves.extend(nearest_crossing(free, paths, &index, gap, draft.tolerance).filter(is_inside));
    }
    spare_hosts(draft, &ends, &mut moves);
    if limit.is_none() && !moves.is_empty() {
        let true_ends = census.free.len() + census.attached;
        let near_traces = -libm::expm1(-2.0 * gap * length_per_area(draft));
        if !exceeds_chance(moves.len() + census.attached, true_ends as f64 * near_traces) {
            return Ok(moves.len());
        }
    }
    moves.iter().for_each(|each| make(draft, each));
    Ok(0)
}

/// As [`to_traces`], for ends within `limit` of the window's boundary.
pub(super) fn to_boundary<const D: usize>(
    draft: &mut Draft<D>,
    limit: Option<f64>,
) -> Result<usize, Stopped> {
    let gap = limit.unwrap_or(NEAR_MISS * draft.tolerance);
    let Some(window) = draft.window.filter(|_| gap > draft.tolerance) else { return Ok(0) };
    let census = Census::of(draft, &Ends::of(&draft.paths), gap)?;
    let mut spans = Vec::new();
    let reach_boundary = |free: &FreeEnd<D>| {
        window.boundary_distance(free.point, gap)?;
        let ray = free.ray()?;
        window.clip(&ray, &mut spans);
        let &[_, leaves] = spans.first().filter(|span| span[1] < 1.0)?;
        Some(Move { end: free.end, to: ray.at(leaves), host: None, distance: leaves * free.range })
    };
    let moves: Vec<Move<D>> = census.free.iter().filter_map(reach_boundary).collect();
    let near_boundary = (gap - draft.tolerance) * window.boundary() / window.size();
    if limit.is_none() && !exceeds_chance(moves.len(), census.free.len() as f64 * near_boundary) {
        return Ok(moves.len());
    }
    moves.iter().for_each(|each| make(draft, each));
    Ok(0)
}

/// Whether `count` is above `by_chance` by two standard errors of a Poisson count, and also by half as
/// much again, which uneven ground can give.
fn exceeds_chance(count: usize, by_chance: f64) -> bool {
    count as f64 - by_chance > (2.0 * by_chance.sqrt()).max(by_chance / 2.0)
}

fn length_per_area<const D: usize>(draft: &Draft<D>) -> f64 {
    if let Some(window) = draft.window {
        let seen = Observation::exact(draft.paths.iter().cloned(), window);
        return seen.fragments().iter().map(Fragment::length).sum::<f64>() / window.size();
    }
    let extent = draft.paths.iter().map(Trace::bounds).reduce(Bounds::union);
    draft.paths.iter().map(Trace::length).sum::<f64>() / extent.map_or(0.0, |it| it.size())
}

/// The ends that are in the window and off its boundary.
struct Census<const D: usize> {
    free: Vec<FreeEnd<D>>,
    /// The number that are on a trace.
    attached: usize,
}

impl<const D: usize> Census<D> {
    fn of(draft: &Draft<D>, ends: &Ends<D>, gap: f64) -> Result<Self, Stopped> {
        let is_attached = attached_ends(draft, ends)?;
        let is_seen = |point: Point<D>| {
            draft.window.is_none_or(|window| {
                window.contains(point) && window.boundary_distance(point, draft.tolerance).is_none()
            })
        };
        let mut census = Self { free: Vec::new(), attached: 0 };
        for (end, &point) in ends.points().iter().enumerate().filter(|(_, point)| is_seen(**point))
        {
            if is_attached[end] {
                census.attached += 1;
            } else if let Some(previous) = vertices_from(&draft.paths, end).nth(1) {
                let range =
                    (SHALLOWEST_MISS * gap).min(MOST_OF_LENGTH * draft.paths[end / 2].length());
                census.free.push(FreeEnd {
                    end,
                    point,
                    onwards: (point - previous).normalize(),
                    range,
                });
            }
        }
        Ok(census)
    }
}

/// For each end, whether it is on another trace, or on its own after a loop.
fn attached_ends<const D: usize>(draft: &Draft<D>, ends: &Ends<D>) -> Result<Vec<bool>, Stopped> {
    let least_loop = crate::crossings::LEAST_LOOP * draft.tolerance;
    let mut is_attached = vec![false; ends.points().len()];
    let mut near = Vec::new();
    for (host, path) in draft.paths.iter().enumerate() {
        draft.stop.check()?;
        let own_ends_along = [0.0, path.length()];
        let mut before = 0.0;
        for leg in path.legs() {
            ends.near_leg(&leg, draft.tolerance, &mut near);
            for &end in &near {
                let along = before + leg.nearest(ends.points()[end]) * leg.length();
                is_attached[end] |=
                    end / 2 != host || (along - own_ends_along[end % 2]).abs() > least_loop;
            }
            before += leg.length();
        }
    }
    Ok(is_attached)
}

/// The shorter of the ways, ahead and back, to another trace, if that passes within `gap` of the end.
/// `D` must be 2.
fn nearest_crossing<const D: usize>(
    free: &FreeEnd<D>,
    paths: &[Trace<2>],
    index: &TraceIndex,
    gap: f64,
    tolerance: f64,
) -> Option<Move<D>> {
    let own = free.end / 2;
    let mut hosts = Vec::new();
    index.nearest_points(from_above(free.point), own, gap, &mut hosts);
    if hosts.is_empty() {
        return None;
    }
    let first_crossing = |way: Trace<2>, sign: f64| {
        let mut found = Vec::new();
        index.crossings(&way, |other| other != own, &mut found);
        let first: Crossing = found.into_iter().min_by(|a, b| a.along[0].total_cmp(&b.along[0]))?;
        let is_near = hosts.iter().any(|host| host.trace == first.other());
        // There it is the other trace that abuts, and the move would leave two ends that meet.
        let is_at_end = |end: &Point<2>| (end - first.point()).norm() <= tolerance;
        (is_near && !paths[first.other()].ends().iter().any(is_at_end)).then(|| Move {
            end: free.end,
            to: Point::from(std::array::from_fn(|axis| first.point()[axis])),
            host: Some(first.other()),
            distance: sign * first.along[0],
        })
    };
    let ahead =
        free.ray().and_then(|ray| Trace::new([ray.start(), ray.end()].map(from_above)).ok());
    let back = Trace::new(first_part(vertices_from(paths, free.end), free.range)).ok();
    let ahead = ahead.and_then(|way| first_crossing(way, 1.0));
    let back = back.and_then(|way| first_crossing(way, -1.0));
    ahead.into_iter().chain(back).min_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()))
}

/// Keeps an overshoot that another trace ends on, or is about to.
fn spare_hosts<const D: usize>(draft: &Draft<D>, ends: &Ends<D>, moves: &mut Vec<Move<D>>) {
    let mut landings: Vec<(usize, Point<D>)> =
        moves.iter().filter_map(|each| Some((each.host?, each.to))).collect();
    landings.sort_by_key(|(host, _)| *host);
    let mut near = Vec::new();
    let mut carries_an_end = |cut: &Move<D>| {
        let own = cut.end / 2;
        let is_past_cut = |point: Point<D>| (point - cut.to).norm() > draft.tolerance;
        let first_landing = landings.partition_point(|(host, _)| *host < own);
        let on_own = landings[first_landing..].iter().take_while(|(host, _)| *host == own);
        let tail = first_part(vertices_from(&draft.paths, cut.end), -cut.distance);
        tail.windows(2).filter_map(|pair| Segment::new(pair[0], pair[1]).ok()).any(|leg| {
            ends.near_leg(&leg, draft.tolerance, &mut near);
            let present = near.iter().filter(|end| **end / 2 != own).map(|end| ends.points()[*end]);
            let coming = on_own.clone().map(|(_, point)| *point);
            let coming = coming.filter(|point| leg.distance_to(*point) <= draft.tolerance);
            present.chain(coming).any(is_past_cut)
        })
    };
    moves.retain(|each| each.distance > 0.0 || !carries_an_end(each));
}

fn make<const D: usize>(draft: &mut Draft<D>, change: &Move<D>) {
    let path = change.end / 2;
    // These run towards the end that moves.
    let towards_end = vertices_from(&draft.paths, change.end ^ 1);
    let mut vertices = match change.distance > 0.0 {
        true => towards_end.collect(),
        false => first_part(towards_end, draft.paths[path].length() + change.distance),
    };
    vertices.pop();
    vertices.push(change.to);
    if change.end.is_multiple_of(2) {
        vertices.reverse();
    }
    let Ok(moved) = Trace::new(vertices) else { return };
    draft.paths[path] = moved;
    let kind = match (change.host, change.distance > 0.0) {
        (None, _) => ChangeKind::Extended,
        (Some(_), true) => ChangeKind::Undershoot,
        (Some(_), false) => ChangeKind::Overshoot,
    };
    let added_length = change.distance;
    draft.note(Edit { kind, point: change.to, path, other: change.host, added_length });
}
