use std::fmt::Debug;

use super::{Erosion, Outline, Stick};
use crate::{Axis, Bounds, Point, Segment};

/// What each kind of window implements; see [`super::Window`] for the meanings.
pub(super) trait Shape<const D: usize>: Debug + Send + Sync {
    fn size(&self) -> f64;
    fn boundary(&self) -> f64;
    fn bounds(&self) -> Bounds<D>;
    fn outline(&self) -> Outline<'_>;
    fn contains(&self, point: Point<D>) -> bool;
    /// Whether a quick look shows all of `bounds` to be inside.
    fn surely_contains(&self, _bounds: Bounds<D>) -> bool {
        false
    }
    /// Exact up to `limit`; beyond that, any larger value.
    fn boundary_distance(&self, point: Point<D>, limit: f64) -> f64;
    /// What strays no more than `slack` outside may count as inside.
    fn clip(&self, segment: &Segment<D>, slack: f64, spans: &mut Vec<[f64; 2]>);
    fn projection(&self, axis: Axis<D>) -> f64;
    fn erosion(&self, stick: Stick<D>) -> Erosion;

    fn erosions(&self, sticks: &[Stick<D>]) -> Vec<Erosion> {
        sticks.iter().map(|stick| self.erosion(*stick)).collect()
    }

    fn mean_erosion(&self, length: f64) -> Erosion {
        mean_over_directions(|axis| self.erosion(Stick { length, axis }))
    }

    /// The default holds for convex shapes.
    fn dilations(&self, sticks: &[Stick<D>]) -> Vec<f64> {
        sticks
            .iter()
            .map(|stick| self.size() + stick.length * self.projection(stick.axis))
            .collect()
    }
}

pub(super) fn mean_over_directions<const D: usize>(
    erosion: impl Fn(Axis<D>) -> Erosion,
) -> Erosion {
    let count = if D == 2 { 720 } else { 8192 };
    Erosion::weighted_sum(Axis::spread(count).map(|axis| (1.0 / count as f64, erosion(axis))))
}

/// The distance to the boundary of a product of shapes, from the signed distances (positive
/// outside) to the boundaries of its factors.
pub(super) fn product_distance<const N: usize>(signed: crate::Vector<N>) -> f64 {
    let outside = signed.map(|distance| distance.max(0.0)).norm();
    if outside > 0.0 { outside } else { -signed.max() }
}
