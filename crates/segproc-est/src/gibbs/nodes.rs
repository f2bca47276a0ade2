//! Quadrature over a model's state space.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use nalgebra::DVector;
use segproc_geom::{Axis, Outline, Point, Segment, Vector, Window};
use segproc_sim::gibbs::{Configuration, Domain, GibbsModel};

/// The most that one scrambled Sobol sequence gives.
pub(super) const MOST_NODES: u32 = 1 << 16;

/// Gauss–Legendre `(node, weight)` pairs on `(0, 1)`.
pub(super) fn gauss(count: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN));
    rule.iter().map(|(node, weight)| ((node + 1.0) / 2.0, weight / 2.0)).collect()
}

/// Low-discrepancy points of the open unit hypercube.
pub(super) fn sobol(count: u32, seed: u32) -> impl Iterator<Item = [f64; 4]> {
    (0..count).map(move |index| {
        sobol_burley::sample_4d(index, 0, seed).map(|x| f64::from(x) + 2f64.powi(-25))
    })
}

/// Positions for each datum of a profile fit: thousands, but fewer where the data are very many.
pub(super) fn positions_each(data: usize) -> u32 {
    (30_000_000 / data.max(1)).clamp(256, 8192).next_power_of_two() as u32
}

/// A centre from a point of the unit square, with the area that the square stands for. `None`
/// outside the window.
pub(super) fn centre(window: &Window<2>, [u, v]: [f64; 2]) -> Option<(Point<2>, f64)> {
    let bounds = window.bounds();
    if matches!(window.outline(), Outline::Disc) {
        let (sin, cos) = (TAU * v).sin_cos();
        return Some((
            bounds.centre() + Vector::<2>::new(cos, sin) * (u.sqrt() * bounds.sides().x / 2.0),
            window.size(),
        ));
    }
    let point = bounds.min() + bounds.sides().component_mul(&Vector::<2>::new(u, v));
    window.contains(point).then_some((point, bounds.size()))
}

/// Weighted segments that are uniform in centre and direction, and of this length or else uniform
/// in length up to the diameter.
pub(super) fn uniform(
    domain: &Domain,
    length: Option<f64>,
    count: u32,
    seed: u32,
) -> impl Iterator<Item = (f64, Segment<2>)> {
    let lengths = length.map_or(domain.diameter().unwrap_or(0.0), |_| 1.0);
    sobol(count, seed).filter_map(move |[u, v, turn, share]| {
        let (centre, area) = centre(domain.window(), [u, v])?;
        let segment = Segment::centred(
            centre,
            length.unwrap_or(share * lengths),
            Axis::from_angle(PI * turn),
        )
        .ok()?;
        (!domain.holds_whole_segments() || domain.admits(&segment, 0.0))
            .then_some((area * PI * lengths / f64::from(count), segment))
    })
}

/// Whether [`turned`] applies.
pub(super) fn can_turn<M: GibbsModel<K>, const K: usize>(model: &M) -> bool {
    model.is_rotation_invariant()
        && model.domain().holds_whole_segments()
        && model.range().is_none()
}

/// A 16 × 16 Gauss rule over the segments of one length wholly in a disc, for integrands that do not
/// change when the disc turns. It runs over the angle with the radius and the centre's distance.
pub(super) fn turned(domain: &Domain, length: f64) -> impl Iterator<Item = (f64, Segment<2>)> {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss(16));
    let middle = domain.window().bounds().centre();
    let length = length.min(domain.diameter().unwrap_or(0.0) * (1.0 - 1e-9));
    RULE.iter().flat_map(move |&(turn, turn_weight)| {
        let axis = Axis::from_angle(FRAC_PI_2 * turn);
        let reach = domain.farthest_centre(length, axis.vector().x);
        RULE.iter().filter_map(move |&(share, weight)| {
            let segment =
                Segment::centred(middle + Vector::<2>::x() * (share * reach), length, axis).ok()?;
            Some((PI * turn_weight * TAU * share * reach * reach * weight, segment))
        })
    })
}

/// The interacting pairs among the `included` segments, by their places in that list. What each
/// adds is padded with zeros to `size` components.
pub(super) fn pairs<M: GibbsModel<K>, const K: usize>(
    model: &M,
    pattern: &Configuration,
    included: &[usize],
    size: usize,
) -> Vec<(usize, usize, DVector<f64>)> {
    let mut pairs = Vec::new();
    let Some(range) = model.range() else { return pairs };
    for (place, &index) in included.iter().enumerate() {
        let segment = &pattern.segments()[index];
        pattern.all().near(segment, range, |other_index, other| {
            if other_index > index
                && let Ok(other_place) = included.binary_search(&other_index)
            {
                let shared = model.pair(segment, other);
                pairs.extend((shared != [0.0; K]).then(|| {
                    (
                        place,
                        other_place,
                        DVector::from_fn(size, |k, _| shared.get(k).copied().unwrap_or(0.0)),
                    )
                }));
            }
        });
    }
    pairs
}
