//! Cuts through a window by a line or a plane.

use super::{Outline, Window};
use crate::{Axis, Point, Segment, Vector};

impl<const D: usize> Window<D> {
    /// How far `point` lies along `normal` from the middle of the window's bounds.
    pub fn height(&self, normal: Axis<D>, point: Point<D>) -> f64 {
        (point - self.bounds.centre()).dot(&normal.vector())
    }

    /// The least and the greatest [`Window::height`] in the window.
    pub fn span(&self, normal: Axis<D>) -> [f64; 2] {
        let reach = normal.vector().component_mul(&self.bounds.sides()).abs() / 2.0;
        let half = match self.outline() {
            Outline::Box => reach.sum(),
            Outline::Disc | Outline::Cylinder => {
                reach[0].hypot(reach[1]) + reach.iter().skip(2).sum::<f64>()
            }
            Outline::Polygons(polygons) => {
                let vertices = polygons.iter().flat_map(|polygon| &polygon.rings()[0]);
                let heights = vertices.map(|vertex| {
                    self.height(normal, Point::from(std::array::from_fn(|k| vertex[k])))
                });
                return heights.fold([f64::MAX, f64::MIN], |[low, high], height| {
                    [low.min(height), high.max(height)]
                });
            }
        };
        [-half, half]
    }

    /// The length of the line, or the area of the plane, that lies in the window at this
    /// [`Window::height`]. An area is a sum of chords, good to about 10⁻⁵ of the window's.
    pub fn section(&self, normal: Axis<D>, height: f64) -> f64 {
        let unit = normal.vector();
        let middle = self.bounds.centre() + unit * height;
        // Chords run level where they can, so that their lengths change smoothly along the other way.
        let along = Vector::<D>::from_fn(|k, _| [-unit[1], unit[0], 0.0][k])
            .try_normalize(1e-9)
            .unwrap_or(Axis::coordinate_axes()[0].vector());
        let mut spans = Vec::new();
        let mut chord = |through: Point<D>| {
            let reach = along * self.bounds.diagonal();
            self.clip(&Segment::between(through - reach, through + reach), &mut spans);
            2.0 * self.bounds.diagonal() * spans.iter().map(|[from, to]| to - from).sum::<f64>()
        };
        if D == 2 {
            return chord(middle);
        }
        let across = Vector::<D>::from_fn(|k, _| {
            unit[(k + 1) % 3] * along[(k + 2) % 3] - unit[(k + 2) % 3] * along[(k + 1) % 3]
        });
        let Some([mut from, mut to]) = Axis::new(across).map(|axis| self.span(axis)) else {
            return 0.0;
        };
        if across[2].abs() > 1e-9 {
            // Stop exactly at the top and the bottom, where the chords end abruptly.
            let [a, b] = [self.bounds.min(), self.bounds.max()]
                .map(|corner| (corner[2] - middle[2]) / across[2]);
            from = from.max(a.min(b));
            to = to.min(a.max(b));
        }
        const CHORDS: u32 = 2000;
        let step = (to - from).max(0.0) / f64::from(CHORDS);
        step * (0..CHORDS)
            .map(|index| chord(middle + across * (from + (f64::from(index) + 0.5) * step)))
            .sum::<f64>()
    }
}
