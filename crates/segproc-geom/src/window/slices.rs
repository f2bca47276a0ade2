//! A window cut into parts of equal size.

use std::any::Any;

use super::{Outline, Window, polygon};
use crate::{Axis, Vector, from_above};

impl<const D: usize> Window<D> {
    /// The window cut across `normal` into `count` slices of equal size, in order of
    /// [height](Window::height).
    ///
    /// `None` if the slices would be no kind of window: in space a box is cut only across its sides,
    /// and a cylinder only across its axis.
    ///
    /// ```
    /// use segproc_geom::{Axis, Window};
    ///
    /// let disc = Window::disc([0.0, 0.0], 1.0)?;
    /// let thirds = disc.slices(Axis::from_angle(0.4), 3).unwrap();
    /// assert!(thirds.iter().all(|third| (third.size() - disc.size() / 3.0).abs() < 1e-4));
    /// assert!(thirds[1].contains([0.0, 0.0].into()));
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    pub fn slices(&self, normal: Axis<D>, count: usize) -> Option<Vec<Self>> {
        let side = (0..D).find(|k| normal.vector()[*k].abs() == 1.0);
        // The outline tells the dimension, which the compiler cannot follow.
        let slices: Box<dyn Any> = match (self.outline(), side) {
            (Outline::Box, Some(side)) => Box::new(self.box_slices(side, count)?),
            (Outline::Cylinder, Some(2)) => Box::new(self.cylinder_slices(count)?),
            _ if D == 2 => {
                let normal = Vector::<2>::new(normal.vector()[0], normal.vector()[1]);
                let parts = polygon::slices(&self.footprint(), normal, count);
                let windows = parts.iter().map(|part| Window::polygons(part).ok());
                Box::new(windows.collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        };
        let mut slices: Vec<Self> = *slices.downcast().ok()?;
        // Rounding can leave an axis pointing down a side, as at −90°. Polygons follow it already.
        let is_downward = side.is_some_and(|side| normal.vector()[side] < 0.0);
        if is_downward && matches!(self.outline(), Outline::Box | Outline::Cylinder) {
            slices.reverse();
        }
        Some(slices)
    }

    /// The ends of `count` equal stretches of one side of the bounds.
    fn stretches(&self, side: usize, count: usize) -> impl Iterator<Item = [f64; 2]> {
        let low = self.bounds.min()[side];
        let step = self.bounds.sides()[side] / count as f64;
        (0..count).map(move |index| [index, index + 1].map(|cut| low + step * cut as f64))
    }

    fn box_slices(&self, side: usize, count: usize) -> Option<Vec<Self>> {
        let slice = |[from, to]: [f64; 2]| {
            let mut min = self.bounds.min();
            let mut max = self.bounds.max();
            min[side] = from;
            max[side] = to;
            Self::aligned_box(min, max).ok()
        };
        self.stretches(side, count).map(slice).collect()
    }

    fn cylinder_slices(&self, count: usize) -> Option<Vec<Window<3>>> {
        let centre = from_above(self.bounds.centre());
        let radius = self.bounds.sides()[0] / 2.0;
        self.stretches(2, count).map(|ends| Window::cylinder(centre, radius, ends).ok()).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::Polygon;

    fn check<const D: usize>(window: &Window<D>, normal: Axis<D>) {
        let slices = window.slices(normal, 4).unwrap();
        for slice in &slices {
            assert!((4.0 * slice.size() / window.size() - 1.0).abs() < 1e-6);
        }
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..200 {
            let point = window.sample(&mut rng);
            assert_eq!(slices.iter().filter(|slice| slice.contains(point)).count(), 1);
        }
    }

    #[test]
    fn slices_rise_along_the_normal_whatever_the_shape() {
        let square = Window::aligned_box([0.0, 0.0], [2.0, 2.0]).unwrap();
        let polygon = Window::polygons(&square.footprint()).unwrap();
        for window in [square, polygon] {
            for degrees in [-90.0_f64, 0.0, 90.0, 180.0] {
                let normal = Axis::from_angle(degrees.to_radians());
                let halves = window.slices(normal, 2).unwrap();
                let height = |half: &Window<2>| window.height(normal, half.bounds().centre());
                assert!((height(&halves[0]) + 0.5).abs() < 1e-6, "{degrees}");
                assert!((height(&halves[1]) - 0.5).abs() < 1e-6, "{degrees}");
            }
        }
    }

    #[test]
    fn slices_are_equal_and_hold_each_point_once() {
        let ring =
            |corners: &[[f64; 2]]| corners.iter().map(|[x, y]| [x + 5e5, y + 7e6].into()).collect();
        let hole = ring(&[[1.0, 1.0], [4.0, 1.0], [1.0, 3.0]]);
        let holed = Polygon::new(ring(&[[0.0, 0.0], [9.0, 0.0], [0.0, 5.0]]), vec![hole]);
        let island = Polygon::new(ring(&[[18.0, 4.0], [29.0, 4.0], [29.0, 7.0]]), Vec::new());
        let map = Window::polygons(&[holed.unwrap(), island.unwrap()]).unwrap();
        let rectangle = Window::aligned_box([0.0, 0.0], [3.0, 1.0]).unwrap();
        for angle in [0.0, 0.4, 1.5, 2.9] {
            check(&map, Axis::from_angle(angle));
            check(&rectangle, Axis::from_angle(angle));
        }
        let [x, _, z] = Axis::<3>::coordinate_axes();
        let cylinder = Window::cylinder([1.0, 2.0], 3.0, [4.0, 5.0]).unwrap();
        check(&Window::aligned_box([0.0; 3], [1.0, 2.0, 3.0]).unwrap(), x);
        check(&cylinder, z);
        assert!(cylinder.slices(x, 2).is_none());
    }
}
