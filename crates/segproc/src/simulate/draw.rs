//! Drawing the replicates.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use segproc_geom::{Observation, Segment, Window};
use segproc_sim::{parallel, stream};

use super::SimulateOptions;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::model::memory;
use crate::model::process::{Process, Record};
use crate::run::Job;

/// All replicates are held in memory, at 32 to 48 bytes a segment, so in under 1 GB.
const MOST_SEGMENTS: usize = 20_000_000;

/// Clipping takes several times a segment's own memory, so it is done in parts of a few megabytes.
const CLIPPED_AT_ONCE: usize = 1 << 16;

pub(super) struct Batch<const D: usize> {
    pub(super) patterns: Vec<Vec<Segment<D>>>,
    pub(super) records: Vec<Record>,
}

pub(super) fn batch<const D: usize>(
    process: &dyn Process<D>,
    window: &Window<D>,
    options: &SimulateOptions,
    seed: u64,
    job: &Job,
) -> Result<Batch<D>> {
    let load = process.load();
    memory::admit(load)?;
    let most = options.max_segments.map_or(MOST_SEGMENTS, |most| most.min(MOST_SEGMENTS));
    let held = AtomicUsize::new(0);

    // Progress counts the chains' steps, or else the patterns.
    let pieces_each = process.steps().unwrap_or(1) as usize;
    let advance = job.counter("simulating", options.replicates.saturating_mul(pieces_each));
    let draw = |replicate: usize| -> Result<(Vec<Segment<D>>, Record)> {
        let mut rng = stream(seed, replicate as u64);
        let (segments, mut record) =
            process.draw_recorded(&mut rng, job.stop(), &|steps| advance(steps as usize))?;
        if process.steps().is_none() {
            advance(1);
        }
        if replicate > 0 {
            record.trace = Vec::new();
        }
        let mut pattern =
            if options.clip { clipped(segments, &mut record.sets, window) } else { segments };
        pattern.shrink_to_fit();
        if held.fetch_add(pattern.len(), Ordering::Relaxed) + pattern.len() > most {
            return Err(too_many(most, None));
        }
        Ok((pattern, record))
    };

    // The first pattern shows whether the rest are likely to fit.
    let (pattern, record) = draw(0)?;
    let reachable = most / pattern.len().max(1);
    if options.replicates > reachable {
        return Err(too_many(most, Some(reachable)));
    }
    let mut batch = Batch { patterns: vec![pattern], records: vec![record] };

    // Once one pattern fails, the rest are not drawn.
    let has_failed = AtomicBool::new(false);
    let draw_other = |index: usize| {
        if has_failed.load(Ordering::Relaxed) {
            return None;
        }
        Some(draw(index + 1).inspect_err(|_| has_failed.store(true, Ordering::Relaxed)))
    };
    let others = memory::within(load, || parallel::map_indices(options.replicates - 1, draw_other));
    for outcome in others.into_iter().flatten() {
        let (pattern, record) = outcome?;
        batch.patterns.push(pattern);
        batch.records.push(record);
    }
    Ok(batch)
}

/// `reachable` is the number of replicates that would fit, if that is known.
fn too_many(most: usize, reachable: Option<usize>) -> Error {
    let mut message = Message::new(format!("that is over {most} segments in all, the limit"));
    message = if most < MOST_SEGMENTS {
        message.text(" for this form of output; write CSV or GeoJSON, or lower ")
    } else {
        message.text("; lower ")
    };
    Error::usage(match reachable {
        Some(count) => message.option("replicates").text(format!(" to {count} or less")),
        None => message.text("the intensity or ").option("replicates"),
    })
}

/// `sets`, if there are any, become those of the pieces.
fn clipped<const D: usize>(
    segments: Vec<Segment<D>>,
    sets: &mut Vec<Option<u16>>,
    window: &Window<D>,
) -> Vec<Segment<D>> {
    let mut inside = Vec::with_capacity(segments.len());
    let sets_of_whole = std::mem::take(sets);
    for (index, part) in segments.chunks(CLIPPED_AT_ONCE).enumerate() {
        let observation = Observation::exact(part.iter().copied(), window);
        for fragment in observation.fragments() {
            let Some(chord) = fragment.path().chord() else { continue };
            inside.push(chord);
            sets.extend(sets_of_whole.get(index * CLIPPED_AT_ONCE + fragment.trace()));
        }
    }
    inside
}
