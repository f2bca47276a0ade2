use std::f64::consts::PI;

use super::shape::{Shape, mean_over_directions, product_distance};
use super::{Erosion, Outline, Stick};
use crate::{Axis, Bounds, Point, Segment};

impl<const D: usize> Shape<D> for Bounds<D> {
    fn size(&self) -> f64 {
        Bounds::size(self)
    }

    fn boundary(&self) -> f64 {
        2.0 * self.sides().map(|side| Bounds::size(self) / side).sum()
    }

    fn bounds(&self) -> Bounds<D> {
        *self
    }

    fn outline(&self) -> Outline<'_> {
        Outline::Box
    }

    fn contains(&self, point: Point<D>) -> bool {
        Bounds::contains(self, point)
    }

    fn boundary_distance(&self, point: Point<D>, _limit: f64) -> f64 {
        product_distance((self.min() - point).zip_map(&(point - self.max()), f64::max))
    }

    fn clip(&self, segment: &Segment<D>, slack: f64, spans: &mut Vec<[f64; 2]>) {
        spans.extend(self.span(segment, slack));
    }

    fn projection(&self, axis: Axis<D>) -> f64 {
        Bounds::size(self) * axis.vector().abs().component_div(&self.sides()).sum()
    }

    fn erosion(&self, stick: Stick<D>) -> Erosion {
        let slopes = stick.axis.vector().abs();
        let room = self.sides() - slopes * stick.length;
        if room.min() <= 0.0 {
            return Erosion::default();
        }
        let size = room.product();
        Erosion { size, projection: size * slopes.component_div(&room).sum() }
    }

    fn mean_erosion(&self, length: f64) -> Erosion {
        let sides = self.sides();
        if length > sides.min() {
            return mean_over_directions(|axis| self.erosion(Stick { length, axis }));
        }
        // While the stick fits at every angle, the mean is a cubic in its length.
        let [linear, square, cube] = if D == 2 {
            [2.0 * sides.sum() / PI, 1.0 / PI, 0.0]
        } else {
            [self.boundary() / 4.0, 2.0 * sides.sum() / (3.0 * PI), 1.0 / (4.0 * PI)]
        };
        Erosion {
            size: Bounds::size(self) - length * (linear - length * (square - length * cube)),
            projection: linear - length * (2.0 * square - 3.0 * length * cube),
        }
    }
}
