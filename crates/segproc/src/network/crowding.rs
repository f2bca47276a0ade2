//! Refusing a map whose crossings would not fit in memory, before any is stored.

use segproc_geom::{Fragment, Observation, TraceIndex};

use crate::Dataset;
use crate::error::Result;
use crate::message::Message;

/// A list of this many crossings takes about 0.5 GB, and fits and checks hold several lists.
const MOST_CROSSINGS: usize = 4_000_000;

/// The crossings of about this many fragments give their total to a few per cent.
const SAMPLE: usize = 2_000;

/// For an analysis that lists every crossing.
pub(crate) fn require_room_for_crossings(
    data: &Dataset,
    observation: &Observation<2>,
) -> Result<()> {
    if !has_more_crossings(observation, MOST_CROSSINGS) {
        return Ok(());
    }
    let fault = format!(
        "the traces cross over {MOST_CROSSINGS} times, the limit; take a part of the map with "
    );
    Err(data.unsuitable(Message::new(fault).option("window")))
}

/// Judged by a sample, which ends as soon as the answer is plain.
fn has_more_crossings(observation: &Observation<2>, limit: usize) -> bool {
    let paths = || observation.fragments().iter().map(Fragment::path);
    let index = TraceIndex::new(paths(), observation.tolerance());
    let stride = paths().len().div_ceil(SAMPLE).max(1);
    let mut found = Vec::new();
    let mut sampled = 0;
    paths().enumerate().step_by(stride).any(|(own, path)| {
        index.crossings(path, |other| other != own, &mut found);
        sampled += found.len();
        // Each crossing is on two fragments.
        sampled * stride / 2 > limit
    })
}

#[cfg(test)]
mod tests {
    use segproc_geom::Trace;

    use super::*;

    #[test]
    fn the_crossings_of_a_mesh_are_counted_from_a_sample() {
        let across = (1..=2000).map(|y| Trace::straight([0.0, y.into()], [11.0, y.into()]));
        let up = (1..=10).map(|x| Trace::straight([x.into(), 0.0], [x.into(), 2001.0]));
        let seen = Observation::without_window(across.chain(up).flatten().collect(), 0.0).unwrap();
        assert!(has_more_crossings(&seen, 19_999) && !has_more_crossings(&seen, 20_000));
    }
}
