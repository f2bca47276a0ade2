//! What is seen of a pattern through a window.

mod clip;
mod drawn;
mod fragment;
mod rim;
mod tolerance;

use std::sync::Arc;

pub use self::fragment::Fragment;
use crate::{Bounds, GeomError, Trace, Window};

/// Traces clipped to a window: the input of every estimator.
///
/// One tolerance governs the reading of a digitised map, whose snapped ends miss the boundary by
/// rounding:
///
/// - An end within it of the boundary, holes included, is *cut*. This is decided after clipping, so
///   a clipped file and an unclipped one agree.
/// - Cut pieces no longer than it, and pieces that lie wholly within it of the boundary, are left by
///   clipping or by tracing the frame. They are dropped and counted. A short trace in the interior stays.
///
/// A trace that leaves the window and comes back gives several fragments. A closed loop that the
/// window cuts has no end where its drawing starts.
#[derive(Clone, Debug)]
pub struct Observation<const D: usize> {
    window: Option<Window<D>>,
    tolerance: f64,
    traces: Arc<Vec<Trace<D>>>,
    fragments: Vec<Fragment<D>>,
    dropped: Vec<Fragment<D>>,
    holds_whole_traces: bool,
}

/// The ends that stop between 1 and 10 tolerances short of the boundary.
///
/// Traces drawn without snapping look complete, which makes length estimates too short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortEnds {
    count: usize,
    by_chance: f64,
    widest_gap: f64,
}

impl ShortEnds {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// How many evenly scattered ends would give: ends × 9 × tolerance × boundary / size.
    pub fn by_chance(&self) -> f64 {
        self.by_chance
    }

    /// The least tolerance that would count them all as cut.
    pub fn widest_gap(&self) -> f64 {
        self.widest_gap
    }

    /// Whether there are at least 5, and over three times as many as chance would give.
    pub fn is_suspicious(&self) -> bool {
        self.count >= 5 && self.count as f64 > 3.0 * self.by_chance
    }
}

impl<const D: usize> Observation<D> {
    /// Clips a digitised map, with [`Window::tolerance_for`] its traces.
    pub fn new(traces: Vec<Trace<D>>, window: &Window<D>) -> Self {
        let tolerance = window.tolerance_for(traces.iter().map(Trace::legs));
        Self::clipped(traces, window, tolerance)
    }

    /// Clips exact data, such as a simulated pattern, with [`Window::resolution`] as the tolerance.
    pub fn exact(
        traces: impl IntoIterator<Item = impl Into<Trace<D>>>,
        window: &Window<D>,
    ) -> Self {
        Self::clipped(traces.into_iter().map(Into::into).collect(), window, 0.0)
    }

    /// Clips with a tolerance of the caller's choice, raised to [`Window::resolution`] if below it.
    ///
    /// # Errors
    /// Fails if `tolerance` is negative or not finite.
    pub fn with_tolerance(
        traces: Vec<Trace<D>>,
        window: &Window<D>,
        tolerance: f64,
    ) -> Result<Self, GeomError> {
        Ok(Self::clipped(traces, window, GeomError::non_negative("the tolerance", tolerance)?))
    }

    fn clipped(traces: Vec<Trace<D>>, window: &Window<D>, tolerance: f64) -> Self {
        let tolerance = tolerance.max(window.resolution());
        let clip::Clipped { fragments, dropped } = clip::clip(&traces, window, tolerance);
        Self {
            window: Some(window.clone()),
            tolerance,
            traces: Arc::new(traces),
            fragments,
            dropped,
            holds_whole_traces: false,
        }
    }

    /// Traces with no known window. Each is one uncut fragment, so estimators describe them as seen.
    ///
    /// # Errors
    /// Fails if `tolerance` is negative or not finite.
    pub fn without_window(traces: Vec<Trace<D>>, tolerance: f64) -> Result<Self, GeomError> {
        let tolerance = GeomError::non_negative("the tolerance", tolerance)?;
        let fragments = (traces.iter().enumerate())
            .map(|(index, trace)| Fragment::new(trace.clone(), index, [false; 2]))
            .collect();
        Ok(Self {
            window: None,
            tolerance,
            traces: Arc::new(traces),
            fragments,
            dropped: Vec::new(),
            holds_whole_traces: false,
        })
    }

    /// The same view of only the fragments that `keep` accepts, such as one set of fractures.
    /// [`Observation::traces`] stays whole, so indices keep their meaning.
    #[must_use]
    pub fn select(&self, keep: impl Fn(&Fragment<D>) -> bool) -> Self {
        let kept =
            |pieces: &[Fragment<D>]| pieces.iter().filter(|piece| keep(piece)).cloned().collect();
        Self {
            window: self.window.clone(),
            tolerance: self.tolerance,
            traces: Arc::clone(&self.traces),
            fragments: kept(&self.fragments),
            dropped: kept(&self.dropped),
            holds_whole_traces: self.holds_whole_traces,
        }
    }

    /// The window, if one is known.
    pub fn window(&self) -> Option<&Window<D>> {
        self.window.as_ref()
    }

    /// The distance within which an end counts as on the boundary.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The traces as given, before clipping, whether or not they meet the window.
    pub fn traces(&self) -> &[Trace<D>] {
        &self.traces
    }

    /// The visible pieces, in the order of their traces.
    pub fn fragments(&self) -> &[Fragment<D>] {
        &self.fragments
    }

    /// The number of slivers and pieces along the boundary that were dropped.
    pub fn dropped(&self) -> usize {
        self.dropped.len()
    }

    /// Those pieces, in the order of their traces.
    pub fn dropped_pieces(&self) -> &[Fragment<D>] {
        &self.dropped
    }

    /// The numbers of fragments with 0, 1 and 2 cut ends.
    pub fn censored(&self) -> [usize; 3] {
        let mut counts = [0; 3];
        self.fragments.iter().for_each(|fragment| counts[fragment.cut_ends()] += 1);
        counts
    }

    /// The window's bounds or, without a window, those of the fragments.
    pub fn bounds(&self) -> Option<Bounds<D>> {
        match &self.window {
            Some(window) => Some(window.bounds()),
            None => {
                self.fragments.iter().map(|fragment| fragment.path().bounds()).reduce(Bounds::union)
            }
        }
    }

    /// The ends that stop just short of the boundary, if there is one that could cut them.
    pub fn short_ends(&self) -> Option<ShortEnds> {
        let window = self.window.as_ref().filter(|_| !self.holds_whole_traces)?;
        let true_ends = (self.fragments.iter())
            .flat_map(|fragment| fragment.path().ends().into_iter().zip(fragment.cut()))
            .filter(|(_, cut)| !cut);
        let gaps: Vec<f64> = true_ends
            .filter_map(|(end, _)| window.boundary_distance(end, 10.0 * self.tolerance))
            .collect();
        let band = 9.0 * self.tolerance * window.boundary() / window.size();
        Some(ShortEnds {
            count: gaps.len(),
            by_chance: 2.0 * self.fragments.len() as f64 * band,
            widest_gap: gaps.into_iter().fold(0.0, f64::max),
        })
    }
}
