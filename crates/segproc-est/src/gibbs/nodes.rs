//! Quadrature over a model's state space.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use nalgebra::DVector;
use segproc_geom::{Axis, Outline, Point, Segment, Vector, Window};
use segproc_sim::gibbs::{Configuration, Domain, GibbsModel};

use super::objective::Pair;

/// The most that one scrambled Sobol sequence gives.
pub(super) const MOST_NODES: u32 = 1 << 16;

/// The positions that the data of a profile fit share, and the bounds on each one's part. All three
/// are choices between time and quadrature error.
const POSITIONS_IN_ALL: usize = 30_000_000;
const LEAST_POSITIONS: usize = 256;
const MOST_POSITIONS: usize = 8192;

/// Each datum is itself one position, so this many in the window add little to an estimate's variance.
const ENOUGH_INSIDE: f64 = 2048.0;

/// Nodes each way in [`turned`]: a tuning choice, which relies on the integrands being smooth.
const TURNED_NODES: usize = 16;

/// A length is held this far below the diameter, in proportion, so that it has some room.
const LEAST_ROOM: f64 = 1e-9;

/// The mark that has a domain's reference density.
#[derive(Clone, Copy, Debug)]
pub(super) enum Mark {
    Direction,
    Length { diameter: f64 },
}

impl Mark {
    pub(super) fn of(domain: &Domain) -> Self {
        domain.diameter().map_or(Self::Direction, |diameter| Self::Length { diameter })
    }
}

/// The lengths that an integral runs over.
#[derive(Clone, Copy, Debug)]
pub(super) enum Lengths {
    Fixed(f64),
    UpTo(f64),
}

/// A node of a rule on the line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) at: f64,
    pub(super) weight: f64,
}

/// The Gauss–Legendre rule on `(0, 1)`.
pub(super) fn gauss(count: usize) -> Vec<Node> {
    let rule = GaussLegendre::new(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN));
    rule.iter().map(|(at, weight)| Node { at: (at + 1.0) / 2.0, weight: weight / 2.0 }).collect()
}

/// Low-discrepancy points of the open unit hypercube.
pub(super) fn sobol(count: u32, seed: u32) -> impl Iterator<Item = [f64; 4]> {
    // The generator can give 0, but never comes within 2⁻²⁴ of 1.
    (0..count).map(move |index| {
        sobol_burley::sample_4d(index, 0, seed).map(|x| f64::from(x) + 2f64.powi(-25))
    })
}

/// The golden lattice in the unit square, at a random shift. It is as even as [`sobol`]'s points, and
/// costs next to nothing, but only the whole of it is even.
fn lattice(count: u32, seed: u32) -> impl Iterator<Item = [f64; 2]> {
    /// `2³²/φ`.
    const GOLDEN_STEP: u32 = 0x9e37_79b9;
    const WHOLE: f64 = (1_u64 << 32) as f64;
    let [across, along, ..] = sobol_burley::sample_4d(0, 0, seed).map(f64::from);
    let start = (along * WHOLE) as u32;
    (0..count).map(move |index| {
        let turned = start.wrapping_add(index.wrapping_mul(GOLDEN_STEP));
        [(f64::from(index) + across) / f64::from(count), f64::from(turned) / WHOLE]
    })
}

/// Positions for each datum of a profile fit: thousands, but fewer where the data are very many.
/// Sobol points are most even in powers of two.
pub(super) fn positions_each(data: usize) -> u32 {
    let part = POSITIONS_IN_ALL / data.max(1);
    part.clamp(LEAST_POSITIONS, MOST_POSITIONS).next_power_of_two() as u32
}

/// [`positions_each`] for [`shifted`], or fewer where enough of them are sure to count: to fall in
/// `window`, with no `border` to leave some out.
pub(super) fn shifts_each(data: usize, window: &Window<2>, border: f64) -> u32 {
    if border > 0.0 {
        return positions_each(data);
    }
    let is_disc = matches!(window.outline(), Outline::Disc);
    let share_inside = if is_disc { 1.0 } else { window.size() / window.bounds().size() };
    positions_each(data).min((ENOUGH_INSIDE / share_inside).round() as u32)
}

/// A centre from a point of the unit square, with the area that the square stands for. `None`
/// outside the window.
fn centre(window: &Window<2>, [u, v]: [f64; 2]) -> Option<(Point<2>, f64)> {
    let bounds = window.bounds();
    if matches!(window.outline(), Outline::Disc) {
        let (sin, cos) = (TAU * v).sin_cos();
        let radius = u.sqrt() * bounds.sides().x / 2.0;
        return Some((bounds.centre() + Vector::<2>::new(cos, sin) * radius, window.size()));
    }
    let point = bounds.min() + bounds.sides().component_mul(&Vector::<2>::new(u, v));
    window.contains(point).then_some((point, bounds.size()))
}

/// Weighted segments that are uniform in centre, with the length and direction of `like`.
pub(super) fn shifted(
    window: &Window<2>,
    like: &Segment<2>,
    count: u32,
    seed: u32,
) -> impl Iterator<Item = (f64, Segment<2>)> {
    let length = like.length();
    let axis = like.axis();
    lattice(count, seed).filter_map(move |point| {
        let (centre, area) = centre(window, point)?;
        Some((area / f64::from(count), Segment::centred(centre, length, axis).ok()?))
    })
}

/// Weighted segments that are uniform in centre, in direction and over `lengths`.
pub(super) fn uniform(
    domain: &Domain,
    lengths: Lengths,
    count: u32,
    seed: u32,
) -> impl Iterator<Item = (f64, Segment<2>)> {
    sobol(count, seed).filter_map(move |[u, v, turn, share]| {
        let (centre, area) = centre(domain.window(), [u, v])?;
        let (length, volume) = match lengths {
            Lengths::Fixed(length) => (length, area * PI),
            Lengths::UpTo(longest) => (share * longest, area * PI * longest),
        };
        let segment = Segment::centred(centre, length, Axis::from_angle(PI * turn)).ok()?;
        let fits = !domain.holds_whole_segments() || domain.admits(&segment, 0.0);
        fits.then_some((volume / f64::from(count), segment))
    })
}

/// Whether [`turned`] applies. A border, like a neighbour, would make the integrand jump.
pub(super) fn can_turn<M: GibbsModel<K>, const K: usize>(model: &M, border: f64) -> bool {
    model.is_rotation_invariant()
        && model.domain().holds_whole_segments()
        && model.range().is_none()
        && border == 0.0
}

/// A Gauss rule over the segments of one length wholly in a disc, for integrands that do not change
/// when the disc turns. It runs over the angle with the radius and the centre's distance.
pub(super) fn turned(
    domain: &Domain,
    diameter: f64,
    length: f64,
) -> impl Iterator<Item = (f64, Segment<2>)> {
    static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss(TURNED_NODES));
    let middle = domain.window().bounds().centre();
    let length = length.min(diameter * (1.0 - LEAST_ROOM));
    RULE.iter().flat_map(move |turn| {
        let axis = Axis::from_angle(FRAC_PI_2 * turn.at);
        let reach = domain.farthest_centre(length, axis.vector().x);
        RULE.iter().filter_map(move |out| {
            let centre = middle + Vector::<2>::x() * (out.at * reach);
            // 2 dγ · 2πρ dρ, for the angle γ up to π/2 and the distance ρ up to `reach`.
            let weight = PI * turn.weight * TAU * out.at * reach * reach * out.weight;
            Some((weight, Segment::centred(centre, length, axis).ok()?))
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
) -> Vec<Pair> {
    let mut pairs = Vec::new();
    let Some(range) = model.range() else { return pairs };
    for (first, &index) in included.iter().enumerate() {
        let segment = &pattern.segments()[index];
        pattern.all().near(segment, range, |other_index, other| {
            if other_index > index
                && let Ok(second) = included.binary_search(&other_index)
            {
                let t = model.pair(segment, other);
                if t != [0.0; K] {
                    let shared = DVector::from_fn(size, |k, _| t.get(k).copied().unwrap_or(0.0));
                    pairs.push(Pair { first, second, shared });
                }
            }
        });
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit_disc() -> Window<2> {
        Window::disc([3.0, -2.0], 1.0).unwrap()
    }

    fn volume(nodes: impl Iterator<Item = (f64, Segment<2>)>) -> f64 {
        nodes.map(|(weight, _)| weight).sum()
    }

    #[test]
    fn both_rules_give_the_volume_of_the_segments_that_fit_in_a_disc() {
        let domain = Domain::lengths_inside(&unit_disc()).unwrap();
        // In each direction the centres fill the lens of two unit discs, one length apart.
        let exact = PI * (2.0 * PI / 3.0 - 3f64.sqrt() / 2.0);
        assert!((volume(turned(&domain, 2.0, 1.0)) - exact).abs() < 1e-9);
        // Sobol points should do no worse than independent ones, whose hits are binomial.
        let error = (exact * (PI * PI - exact) / 4096.0).sqrt();
        let by_sobol = volume(uniform(&domain, Lengths::Fixed(1.0), 4096, 1));
        assert!((by_sobol - exact).abs() < 4.0 * error);
    }

    #[test]
    fn the_shifts_give_the_area_of_a_window_that_fills_little_of_its_box() {
        let corners = [[0.0, 0.0], [0.01, 0.0], [1.01, 1.0], [1.0, 1.0]].map(Point::from);
        let strip = segproc_geom::Polygon::new(corners.to_vec(), Vec::new()).unwrap();
        let strip = Window::polygons(&[strip]).unwrap();
        let count = shifts_each(100, &strip, 0.0);
        assert_eq!(count, positions_each(100));
        assert!(shifts_each(100, &unit_disc(), 0.0) < shifts_each(100, &unit_disc(), 0.1));
        let like = Segment::new([0.0, 0.0], [0.001, 0.0]).unwrap();
        // A lattice should do no worse than independent points.
        let error = (0.01 / f64::from(count)).sqrt();
        assert!((volume(shifted(&strip, &like, count, 1)) - 0.01).abs() < 4.0 * error);
    }

    #[test]
    fn free_lengths_multiply_the_volume_by_their_range() {
        let domain = Domain::lengths(&unit_disc()).unwrap();
        assert!((volume(uniform(&domain, Lengths::UpTo(2.0), 64, 1)) - 2.0 * PI * PI).abs() < 1e-9);
    }
}
