use segproc_geom::Segment;

use super::{Configuration, Domain, Neighbours, Term};

/// A model as its `K` sufficient statistics `T`. With parameters `θ`, a segment `u` has the
/// conditional intensity `τ · reference(mark of u) · exp(θ·t)`, where `t = T(x ∪ u) − T(x)`.
///
/// Implement [`GibbsModel::own`] for statistics that are sums over segments, and
/// [`GibbsModel::range`] with [`GibbsModel::pair`] for sums over pairs.
pub trait GibbsModel<const K: usize>: Sync {
    /// The statistics, in the order of every array here.
    const TERMS: [Term; K];

    /// The terms that the samplers and the fits use. Only a model that chooses them at run time, like
    /// [`super::AnyModel`], overrides this. It may give fewer than `K`, and fills its arrays with 0.
    fn terms(&self) -> &[Term] {
        &Self::TERMS
    }

    /// Where segments may lie.
    fn domain(&self) -> &Domain;

    /// What a segment adds by itself: within the range that its [`Term::own`] states, and 0 for a
    /// [`Term::pair`]. The samplers are wrong otherwise, so they check it if debug assertions are on.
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

    /// [`GibbsModel::interaction`], which may stop counting once any term is over its entry of `enough`.
    /// The sampler needs no more. Override it only to be faster.
    fn interaction_up_to(
        &self,
        segment: &Segment<2>,
        others: Neighbours<'_>,
        _enough: [f64; K],
    ) -> [f64; K] {
        self.interaction(segment, others)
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

/// The statistics `T` of an indexed pattern.
pub(super) fn totals<const K: usize>(
    model: &(impl GibbsModel<K> + ?Sized),
    pattern: &Configuration,
) -> [f64; K] {
    let mut sum = [0.0; K];
    for (index, segment) in pattern.segments().iter().enumerate() {
        // Each pair is met from both sides.
        let half_of_pairs = model.interaction(segment, pattern.without(index)).map(|t| t / 2.0);
        sum = add(sum, model.own(segment));
        sum = add(sum, half_of_pairs);
    }
    sum
}

pub(super) fn add<const K: usize>(a: [f64; K], b: [f64; K]) -> [f64; K] {
    std::array::from_fn(|k| a[k] + b[k])
}
