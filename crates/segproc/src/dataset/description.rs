//! What was seen, before any estimate.

use segproc_geom::{Fragment, Observation};
use serde::Serialize;
use serde_json::{Value, json};

/// The JSON keys that describe a map, or one set of it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Description {
    pub(crate) window: Option<WindowFacts>,
    pub(crate) tolerance: f64,
    pub(crate) counts: Counts,
    pub(crate) visible: VisibleLengths,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct WindowFacts {
    pub(crate) dimension: usize,
    pub(crate) size: f64,
    boundary: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Counts {
    /// Features, some of which may miss the window.
    pub(crate) traces: usize,
    pub(crate) fragments: usize,
    /// The fragments with 0, 1 and 2 cut ends.
    pub(crate) censored: [usize; 3],
    pub(crate) dropped: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct VisibleLengths {
    pub(crate) total: f64,
    pub(crate) mean: f64,
    min: Option<f64>,
    max: Option<f64>,
}

impl Counts {
    pub(crate) fn cut_ends(&self) -> usize {
        self.censored[1] + 2 * self.censored[2]
    }
}

impl Description {
    /// `features` is the number of features behind the observation.
    pub(crate) fn new<const D: usize>(observation: &Observation<D>, features: usize) -> Self {
        let fragments = observation.fragments();
        let lengths = || fragments.iter().map(Fragment::length);
        let total: f64 = lengths().sum();
        Self {
            window: observation.window().map(|window| WindowFacts {
                dimension: D,
                size: window.size(),
                boundary: window.boundary(),
            }),
            tolerance: observation.tolerance(),
            counts: Counts {
                traces: features,
                fragments: fragments.len(),
                censored: observation.censored(),
                dropped: observation.dropped(),
            },
            visible: VisibleLengths {
                total,
                mean: total / fragments.len() as f64,
                min: lengths().reduce(f64::min),
                max: lengths().reduce(f64::max),
            },
        }
    }

    pub(crate) fn json(&self) -> Value {
        json!(self)
    }
}
