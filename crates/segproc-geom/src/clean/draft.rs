//! A map while it is being cleaned.

use super::{Change, ChangeKind, Cleaned};
use crate::{Observation, Point, Stop, Trace, Window};

pub(super) struct Draft<'a, const D: usize> {
    pub(super) paths: Vec<Trace<D>>,
    /// For each path, the given traces that it is made of, the longest first.
    sources: Vec<Vec<usize>>,
    pub(super) changes: Vec<Change<D>>,
    pub(super) left: NearMisses,
    pub(super) tolerance: f64,
    /// `None` unless it cuts traces.
    pub(super) window: Option<&'a Window<D>>,
    pub(super) stop: &'a Stop,
    given_lengths: Vec<f64>,
    given_sets: Vec<usize>,
}

/// Counts of ends that just miss something.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NearMisses {
    pub(super) of_traces: usize,
    pub(super) of_boundary: usize,
}

/// A change whose traces are given by their present indices.
pub(super) struct Edit<const D: usize> {
    pub(super) kind: ChangeKind,
    pub(super) point: Point<D>,
    pub(super) path: usize,
    pub(super) other: Option<usize>,
    pub(super) added_length: f64,
}

impl<'a, const D: usize> Draft<'a, D> {
    pub(super) fn new(
        observation: &'a Observation<D>,
        set_of: impl Fn(usize) -> usize,
        stop: &'a Stop,
    ) -> Self {
        let traces = observation.traces();
        Self {
            paths: traces.to_vec(),
            sources: (0..traces.len()).map(|index| vec![index]).collect(),
            changes: Vec::new(),
            left: NearMisses::default(),
            tolerance: observation.tolerance(),
            window: observation.window().filter(|_| !observation.holds_whole_traces()),
            stop,
            given_lengths: traces.iter().map(Trace::length).collect(),
            given_sets: (0..traces.len()).map(set_of).collect(),
        }
    }

    pub(super) fn set_of(&self, path: usize) -> usize {
        self.given_sets[self.sources[path][0]]
    }

    pub(super) fn note(&mut self, edit: Edit<D>) {
        self.changes.push(Change {
            kind: edit.kind,
            point: edit.point,
            trace: self.sources[edit.path][0],
            other: edit.other.map(|other| self.sources[other][0]),
            added_length: edit.added_length,
        });
    }

    /// Puts `joined` in the place of the first of `pieces`, and marks the others for [`Self::sweep`].
    pub(super) fn merge(&mut self, pieces: &[usize], joined: Trace<D>) {
        let Some(&first) = pieces.iter().min() else { return };
        let mut sources: Vec<usize> =
            pieces.iter().flat_map(|piece| std::mem::take(&mut self.sources[*piece])).collect();
        let length = |source: &usize| self.given_lengths[*source];
        sources.sort_by(|a, b| length(b).total_cmp(&length(a)).then(a.cmp(b)));
        self.sources[first] = sources;
        self.paths[first] = joined;
    }

    /// Marks a path for [`Self::sweep`].
    pub(super) fn discard(&mut self, path: usize) {
        self.sources[path].clear();
    }

    /// Drops the marked paths, which changes the indices of the rest.
    pub(super) fn sweep(&mut self) {
        let mut sources = self.sources.iter();
        self.paths.retain(|_| sources.next().is_some_and(|own| !own.is_empty()));
        self.sources.retain(|own| !own.is_empty());
    }

    pub(super) fn finish(self, is_settled: bool) -> Cleaned<D> {
        let Self { paths, sources, changes, tolerance, left, .. } = self;
        Cleaned { traces: paths, sources, changes, tolerance, left, is_settled }
    }
}
