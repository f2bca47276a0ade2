use segproc_geom::{Outline, Segment, Window};

use super::{Configuration, Neighbours};
use crate::SimError;

/// A model as its `K` sufficient statistics `T`. With parameters `θ`, a segment `u` has the
/// conditional intensity `τ · reference(mark of u) · exp(θ·t)`, where `t = T(x ∪ u) − T(x)`.
///
/// Implement [`GibbsModel::own`] for statistics that are sums over segments, and
/// [`GibbsModel::range`] with [`GibbsModel::pair`] for sums over pairs.
pub trait GibbsModel<const K: usize>: Sync {
    /// The statistics, in the order of every array here.
    const TERMS: [Term; K];

    /// Where segments may lie.
    fn domain(&self) -> &Domain;

    /// What a segment adds by itself: within the range that its [`Term::own`] states, and 0 for a
    /// [`Term::pair`].
    fn own(&self, _segment: &Segment<2>) -> [f64; K] {
        [0.0; K]
    }

    /// The gap between two segments beyond which they do not interact; `None` if none do.
    fn range(&self) -> Option<f64> {
        None
    }

    /// What a pair adds: symmetric, never negative, and 0 for a [`Term::own`].
    fn pair(&self, _a: &Segment<2>, _b: &Segment<2>) -> [f64; K] {
        [0.0; K]
    }

    /// Whether turning a pattern about the centre of its disc leaves the statistics unchanged.
    /// Integrals then need one dimension less.
    fn is_rotation_invariant(&self) -> bool {
        false
    }

    /// The sum of [`GibbsModel::pair`] over `others`. Override it only to be faster.
    fn interaction(&self, segment: &Segment<2>, others: Neighbours<'_>) -> [f64; K] {
        let mut sum = [0.0; K];
        if let Some(range) = self.range() {
            others.near(segment, range, |_, other| sum = add(sum, self.pair(segment, other)));
        }
        sum
    }

    /// The change `t` in the statistics when `segment` joins `others`.
    fn increment(&self, segment: &Segment<2>, others: Neighbours<'_>) -> [f64; K] {
        add(self.own(segment), self.interaction(segment, others))
    }

    /// The statistics `T` of a whole pattern.
    fn statistics(&self, pattern: &[Segment<2>]) -> [f64; K] {
        totals(self, &Configuration::of(pattern))
    }
}

pub(super) fn totals<const K: usize>(
    model: &(impl GibbsModel<K> + ?Sized),
    pattern: &Configuration,
) -> [f64; K] {
    pattern.segments().iter().enumerate().fold([0.0; K], |sum, (index, segment)| {
        add(
            add(sum, model.own(segment)),
            model.interaction(segment, pattern.without(index)).map(|twice| twice / 2.0),
        )
    })
}

fn add<const K: usize>(a: [f64; K], b: [f64; K]) -> [f64; K] {
    std::array::from_fn(|k| a[k] + b[k])
}

/// One sufficient statistic and its parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    parameter: &'static str,
    statistic: &'static str,
    /// What one segment can add, for a sum over segments.
    own_range: Option<[f64; 2]>,
}

impl Term {
    /// A sum over segments, each of which adds a value within `range`. Its parameter is any number.
    pub const fn own(parameter: &'static str, statistic: &'static str, range: [f64; 2]) -> Self {
        Self { parameter, statistic, own_range: Some(range) }
    }

    /// A sum over pairs. It grows like the square of the count, so the density is in general
    /// integrable only if its parameter is 0 or less.
    pub const fn pair(parameter: &'static str, statistic: &'static str) -> Self {
        Self { parameter, statistic, own_range: None }
    }

    /// The parameter's name.
    pub fn parameter(&self) -> &'static str {
        self.parameter
    }

    /// The statistic's name.
    pub fn statistic(&self) -> &'static str {
        self.statistic
    }

    /// Whether it is a sum over pairs.
    pub fn is_pair(&self) -> bool {
        self.own_range.is_none()
    }

    /// The most that `parameter · t` can be.
    pub(super) fn bound(&self, parameter: f64) -> f64 {
        self.own_range.map_or(0.0, |[low, high]| (parameter * low).max(parameter * high))
    }
}

/// A model's state space, and which mark has the reference density. The boundary is free: nothing
/// exists outside, nothing wraps round, and segments are never clipped.
///
/// Intensities are per plain Lebesgue measure. To convert a τ meant for the papers' normalised
/// measure, divide it by π, or by π times the diameter in a disc.
#[derive(Clone, Debug)]
pub struct Domain {
    window: Window<2>,
    diameter: Option<f64>,
    whole: bool,
}

impl Domain {
    /// Centres in any window, with a reference density of directions: per area and radian.
    pub fn directions(window: &Window<2>) -> Self {
        Self { window: window.clone(), diameter: None, whole: false }
    }

    /// Centres in a disc, with a reference density of lengths up to its diameter: per area, unit of
    /// length and radian.
    pub fn lengths(disc: &Window<2>) -> Result<Self, SimError> {
        let diameter = matches!(disc.outline(), Outline::Disc)
            .then(|| disc.bounds().sides().x)
            .ok_or(SimError::NotADisc)?;
        Ok(Self { window: disc.clone(), diameter: Some(diameter), whole: false })
    }

    /// As [`Domain::lengths`], with each segment wholly in the disc.
    pub fn lengths_inside(disc: &Window<2>) -> Result<Self, SimError> {
        Ok(Self { whole: true, ..Self::lengths(disc)? })
    }

    /// The window that holds the centres.
    pub fn window(&self) -> &Window<2> {
        &self.window
    }

    /// The disc's diameter, if the reference density is of lengths.
    pub fn diameter(&self) -> Option<f64> {
        self.diameter
    }

    /// Whether segments must lie wholly in the window.
    pub fn holds_whole_segments(&self) -> bool {
        self.whole
    }

    /// Whether `segment` is in the state space, or no more than `slack` outside it.
    pub fn admits(&self, segment: &Segment<2>, slack: f64) -> bool {
        let holds = |point| {
            self.window.contains(point)
                || (slack > 0.0 && self.window.boundary_distance(point, slack).is_some())
        };
        if self.whole {
            return holds(segment.start()) && holds(segment.end());
        }
        holds(segment.centre())
            && self.diameter.is_none_or(|diameter| segment.length() <= diameter + slack)
    }

    /// For a segment that is wholly in the disc, the farthest that its centre can be from the disc's
    /// if it has this length and makes an angle with this cosine with the radius.
    pub fn farthest_centre(&self, length: f64, cosine: f64) -> f64 {
        let diameter = self.diameter.unwrap_or(0.0);
        (((diameter * diameter - length * length * (1.0 - cosine * cosine)).sqrt()
            - length * cosine.abs())
            / 2.0)
            .max(0.0)
    }
}
