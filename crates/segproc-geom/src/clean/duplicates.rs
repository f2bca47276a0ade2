//! Removing traces that lie wholly along another.

use std::cell::Cell;

use super::ChangeKind;
use super::draft::{Draft, Edit};
use super::ends::Ends;
use crate::network::LEAST_COPIED;
use crate::{Point, Segment, Stopped, Trace};

/// How much of its original a duplicate must repeat.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    Part,
}

/// The longer trace stays, and of two as long, the earlier.
pub(super) fn remove<const D: usize>(draft: &mut Draft<D>, extent: Extent) -> Result<(), Stopped> {
    let tolerance = draft.tolerance;
    let lengths: Vec<f64> = draft.paths.iter().map(Trace::length).collect();
    let ends = Ends::of(&draft.paths);
    let mut is_removed = vec![false; lengths.len()];
    let mut near = Vec::new();
    for original in 0..lengths.len() {
        draft.stop.check()?;
        if is_removed[original] {
            continue;
        }
        for copy in with_both_ends_on(&draft.paths[original], &ends, tolerance, &mut near) {
            // Rounding must not decide which of two copies stays.
            let margin = if original < copy { -tolerance } else { tolerance };
            let is_lesser = lengths[original] - lengths[copy] > margin;
            let is_enough =
                extent == Extent::Part || lengths[copy] >= LEAST_COPIED * lengths[original];
            if copy == original || is_removed[copy] || !is_lesser || !is_enough {
                continue;
            }
            if lies_along(&draft.paths[copy], &draft.paths[original], tolerance) {
                is_removed[copy] = true;
                draft.note(Edit {
                    kind: ChangeKind::Duplicate,
                    point: draft.paths[copy].middle(),
                    path: copy,
                    other: Some(original),
                    added_length: -lengths[copy],
                });
                draft.discard(copy);
            }
        }
    }
    draft.sweep();
    Ok(())
}

/// The paths whose two ends are within `tolerance` of `host`. `near` is a buffer.
fn with_both_ends_on<const D: usize>(
    host: &Trace<D>,
    ends: &Ends<D>,
    tolerance: f64,
    near: &mut Vec<usize>,
) -> Vec<usize> {
    let mut on_host = Vec::new();
    for leg in host.legs() {
        ends.near_leg(&leg, tolerance, near);
        on_host.extend_from_slice(near);
    }
    on_host.sort_unstable();
    on_host.dedup();
    on_host.windows(2).filter(|pair| pair[0] / 2 == pair[1] / 2).map(|pair| pair[0] / 2).collect()
}

fn lies_along<const D: usize>(copy: &Trace<D>, original: &Trace<D>, tolerance: f64) -> bool {
    let legs: Vec<Segment<D>> = original.legs().collect();
    // Searching outwards from the last leg that matched keeps a long copy's cost linear.
    let last_match = Cell::new(0_usize);
    let is_near = |point: Point<D>| {
        let from = last_match.get();
        let outwards = (0..legs.len()).flat_map(|step| [from.wrapping_sub(step), from + step + 1]);
        let mut candidates = outwards.filter(|index| *index < legs.len());
        let found = candidates.find(|index| legs[*index].distance_to(point) <= tolerance);
        found.inspect(|index| last_match.set(*index)).is_some()
    };
    copy.follows(tolerance, is_near)
}
