//! The sets that a mixture finds, in either dimension.

use segproc_est::directions::{DirectionSet, Mixture};
use segproc_plot::Document;
use serde_json::{Value, json};

use crate::analysis::merged;
use crate::orientation::Direction;
use crate::show::{number, percent};

/// A set found from the directions.
///
/// ```
/// use segproc::directions::SetCount;
/// use segproc::geom::Trace;
/// use segproc::{Dataset, DirectionsOptions, Run, directions};
///
/// let fibre = Trace::straight([0.0, 0.0, 0.0], [1.0, 0.0, -1.0])?;
/// let data = Dataset::from_traces(vec![fibre], None, None)?;
/// let mut options = DirectionsOptions::default();
/// options.sets = Some(SetCount::Auto);
/// let result = directions(&data, &options, &Run::new())?;
/// let set = &result.pooled().found_sets()[0];
/// assert!((set.direction.plunge() - 45.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FoundSet {
    /// The mean direction.
    pub direction: Direction,
    /// The concentration. The standard deviation in any one plane is about `1/(2√κ)` radians.
    pub kappa: f64,
    /// The share of the fragments, which the window biases.
    pub fragment_share: f64,
    /// The share of the traces; `None` if the window holds no true end.
    pub trace_share: Option<f64>,
    /// The share of the length.
    pub length_share: f64,
}

impl FoundSet {
    fn new<const D: usize>(set: &DirectionSet<D>) -> Self {
        Self {
            direction: Direction::new(set.axis()),
            kappa: set.kappa(),
            fragment_share: set.weight(),
            trace_share: set.trace_share(),
            length_share: set.length_share(),
        }
    }

    fn json(&self) -> Value {
        let keys = json!({
            "azimuth": self.direction.azimuth(),
            "kappa": self.kappa,
            "weight": self.fragment_share,
            "trace_share": self.trace_share,
            "length_share": self.length_share,
        });
        merged(keys, self.direction.json())
    }

    fn row(&self) -> Vec<String> {
        vec![
            self.direction.words(),
            self.trace_share.map_or_else(|| "unknown".to_owned(), percent),
            percent(self.length_share),
            number(self.kappa),
        ]
    }
}

#[derive(Clone, Debug)]
pub(super) struct FoundSets {
    pub(super) sets: Vec<FoundSet>,
    /// The share of the fragments that form no peak.
    pub(super) background: f64,
}

impl FoundSets {
    pub(super) fn new<const D: usize>(mixture: &Mixture<D>) -> Self {
        let sets = mixture.sets().iter().map(FoundSet::new).collect();
        Self { sets, background: mixture.background() }
    }

    pub(super) fn json(&self) -> Value {
        self.sets.iter().map(FoundSet::json).collect()
    }

    pub(super) fn describe(&self, summary: &mut Document, dimension: usize) {
        let mean = if dimension == 2 { "set's azimuth" } else { "set's direction" };
        let header = [mean, "share of traces", "share of length", "kappa"];
        summary.table(&header, self.sets.iter().map(FoundSet::row));
        if self.background > 0.0 {
            summary.paragraph(format!(
                "About {} of the fragments are scattered, with no peak of their own. They count in \
                 the nearest set's shares, but not in its direction or kappa.",
                percent(self.background)
            ));
        }
    }
}
