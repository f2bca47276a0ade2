//! Drawing the replicates.

use std::sync::atomic::{AtomicBool, Ordering};

use segproc_geom::{Observation, Segment, Window};
use segproc_sim::{SimError, parallel, stream};

use super::SimulateOptions;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::model::process::{Process, Record};
use crate::run::Job;

/// All replicates are held in memory, at 32 to 48 bytes a segment.
const MOST_SEGMENTS: usize = 100_000_000;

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
    // Progress counts the chains' steps, or else the patterns.
    let pieces_each = process.steps().unwrap_or(1) as usize;
    let advance = job.counter("simulating", options.replicates.saturating_mul(pieces_each));
    let draw = |replicate: usize| -> Result<(Vec<Segment<D>>, Record), SimError> {
        let mut rng = stream(seed, replicate as u64);
        let (segments, mut record) =
            process.draw_recorded(&mut rng, job.stop(), &|steps| advance(steps as usize))?;
        if process.steps().is_none() {
            advance(1);
        }
        if replicate > 0 {
            record.trace = Vec::new();
        }
        Ok((if options.clip { clipped(segments, window) } else { segments }, record))
    };

    // The first pattern shows whether the rest can be drawn and held.
    let (pattern, record) = draw(0)?;
    let reachable = MOST_SEGMENTS / pattern.len().max(1);
    if options.replicates > reachable {
        let fault = format!("that is over {MOST_SEGMENTS} segments in all, the limit; lower ");
        return Err(Error::usage(
            Message::new(fault).option("replicates").text(format!(" to {reachable} or less")),
        ));
    }
    let mut batch = Batch { patterns: vec![pattern], records: vec![record] };

    // Once one pattern fails, the rest are not drawn.
    let has_failed = AtomicBool::new(false);
    let others = parallel::map_indices(options.replicates - 1, |index| {
        if has_failed.load(Ordering::Relaxed) {
            return None;
        }
        Some(draw(index + 1).inspect_err(|_| has_failed.store(true, Ordering::Relaxed)))
    });
    for outcome in others.into_iter().flatten() {
        let (pattern, record) = outcome?;
        batch.patterns.push(pattern);
        batch.records.push(record);
    }
    Ok(batch)
}

fn clipped<const D: usize>(segments: Vec<Segment<D>>, window: &Window<D>) -> Vec<Segment<D>> {
    let observation = Observation::exact(segments, window);
    observation.fragments().iter().filter_map(|fragment| fragment.path().chord()).collect()
}
