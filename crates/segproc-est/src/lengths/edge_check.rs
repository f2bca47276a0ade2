//! The check of the number of ends that the window cuts.

use super::sample::LengthSample;
use crate::EstimateError;

/// Whether traces meet the boundary as often as those of a stationary pattern would.
///
/// A fragment stands for `d = 2y·w(u)/A` cut ends, and `z = Σ(δ − d)/√Σ(δ − d)²` is close to
/// standard normal. The sum of squares is never taken below `Σd(1 − d)`, its value for short traces,
/// since with no end cut it would be far too small.
///
/// Too few cut ends suggest ends that were not snapped, an outline drawn round the traces, or a
/// pattern that fades towards the edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeCheck {
    cut_ends: usize,
    expected: f64,
    z: f64,
}

impl EdgeCheck {
    /// The number of cut ends, `X`.
    pub fn cut_ends(&self) -> usize {
        self.cut_ends
    }

    /// The number that the visible lengths and directions predict.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The difference in standard errors.
    pub fn z(&self) -> f64 {
        self.z
    }

    /// Whether `|z| > 3`.
    pub fn fails(&self) -> bool {
        self.z.abs() > 3.0
    }
}

impl<const D: usize> LengthSample<'_, D> {
    /// Compares the cut ends with the number that a stationary pattern would have.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let check = sample.edge_check()?;
    /// assert_eq!(check.cut_ends(), 1);
    /// assert!((check.expected() - 2.0 * 9.0 * 10.0 / 100.0).abs() < 1e-12);
    /// assert!(!check.fails());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or the cut-off has no room in it.
    pub fn edge_check(&self) -> Result<EdgeCheck, EstimateError> {
        let mut cut_ends = 0;
        let mut expected = 0.0;
        let mut variance = 0.0;
        let mut least_variance = 0.0;
        for (item, room) in self.items.iter().zip(self.rooms()?) {
            let due = 2.0 * self.excess(item) * room.kappa / room.size;
            cut_ends += item.cut_ends();
            expected += due;
            variance += (item.cut_ends() as f64 - due).powi(2);
            least_variance += (due * (1.0 - due)).max(0.0);
        }
        let variance = f64::max(variance, least_variance);
        // Where every fragment has just its due, the rest is rounding.
        let z = if variance > 1e-12 { (cut_ends as f64 - expected) / variance.sqrt() } else { 0.0 };
        Ok(EdgeCheck { cut_ends, expected, z })
    }
}
