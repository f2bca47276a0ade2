//! A window without its rim.

use std::any::Any;
use std::sync::Mutex;

use super::{Outline, Window, polygon};
use crate::from_above;

/// The shrunk copies that a window keeps: enough for any one analysis, and few enough to bound the memory.
const MOST_KEPT: usize = 12;

/// A window's shrunk copies by their distance. Shrinking polygons is slow, and each set of a map asks
/// for much the same round distances.
pub(super) type Shrunken<const D: usize> = Mutex<Vec<(f64, Window<D>)>>;

impl<const D: usize> Window<D> {
    /// The window less all that lies within `distance` of its boundary; `None` if nothing is left,
    /// or `distance` is negative or not finite.
    ///
    /// It is exact for a box, a disc and a cylinder. Polygons lose a little more at reflex corners and
    /// where their outline wiggles on a finer scale than `distance`.
    ///
    /// ```
    /// use segproc_geom::Window;
    ///
    /// let slab = Window::aligned_box([0.0; 3], [10.0, 10.0, 3.0])?;
    /// assert_eq!(slab.shrunk(1.0).unwrap().size(), 64.0);
    /// assert!(slab.shrunk(1.5).is_none());
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    pub fn shrunk(&self, distance: f64) -> Option<Self> {
        let is_wanted = |(known, _): &&(f64, Self)| *known == distance;
        let kept = self.shrunken.lock().ok().and_then(|kept| kept.iter().find(is_wanted).cloned());
        if let Some((_, window)) = kept {
            return Some(window);
        }
        let window = self.shrunk_anew(distance)?;
        if let Ok(mut kept) = self.shrunken.lock()
            && kept.len() < MOST_KEPT
        {
            kept.push((distance, window.clone()));
        }
        Some(window)
    }

    fn shrunk_anew(&self, distance: f64) -> Option<Self> {
        if !(0.0..self.bounds.sides().min() / 2.0).contains(&distance) {
            return None;
        }
        let min = self.bounds.min().map(|x| x + distance);
        let max = self.bounds.max().map(|x| x - distance);
        let centre = from_above(self.bounds.centre());
        let radius = (max[0] - min[0]) / 2.0;
        // The outline tells the dimension, which the compiler cannot follow.
        let shrunk: Box<dyn Any> = match self.outline() {
            Outline::Box => Box::new(Self::aligned_box(min, max).ok()?),
            Outline::Disc => Box::new(Window::disc(centre, radius).ok()?),
            Outline::Cylinder => {
                Box::new(Window::cylinder(centre, radius, [min[D - 1], max[D - 1]]).ok()?)
            }
            Outline::Polygons(polygons) => {
                Box::new(Window::polygons(&polygon::without_rim(polygons, distance)).ok()?)
            }
        };
        shrunk.downcast().ok().map(|window| *window)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::{Point, Polygon};

    #[test]
    fn a_shrunk_polygon_holds_no_point_near_the_boundary_and_every_point_far_from_it() {
        let wiggly = (0..2000).map(|step| {
            let angle = std::f64::consts::TAU * f64::from(step) / 2000.0;
            let radius = 10.0 + 3.0 * (5.0 * angle).sin() + 0.1 * (150.0 * angle).sin();
            Point::<2>::new(7e6 + radius * angle.cos(), radius * angle.sin())
        });
        let hole = [[-1.0, -1.0], [1.0, -1.0], [0.0, 2.0]].map(|[x, y]| [7e6 + x, y].into());
        let polygon = Polygon::new(wiggly.collect(), vec![hole.to_vec()]).unwrap();
        let window = Window::polygons(&[polygon]).unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for distance in [0.05, 1.0] {
            let shrunk = window.shrunk(distance).unwrap();
            for _ in 0..3000 {
                let point = window.sample(&mut rng);
                let is_near = |limit| window.boundary_distance(point, limit).is_some();
                assert!(!(shrunk.contains(point) && is_near(0.999 * distance)));
                assert!(shrunk.contains(point) || is_near(2.2 * distance));
            }
        }
        assert!(window.shrunk(6.0).is_none());
    }

    #[test]
    fn round_windows_keep_their_shape() {
        let disc = Window::disc([1.0, 2.0], 3.0).unwrap().shrunk(1.0).unwrap();
        assert!((disc.size() - 4.0 * std::f64::consts::PI).abs() < 1e-12);
        let cylinder = Window::cylinder([1.0, 2.0], 3.0, [5.0, 8.0]).unwrap().shrunk(1.0).unwrap();
        assert!((cylinder.size() - disc.size()).abs() < 1e-12);
        assert!(cylinder.contains([1.0, 2.0, 6.5].into()));
    }
}
