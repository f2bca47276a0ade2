//! A window as the text that the readers take.

use segproc_geom::{Outline, Window};

use super::geometry::Geometry;
use crate::{Frame, WindowSource};

impl WindowSource {
    /// Text that parses back to `window`, in the coordinates of `frame`'s files.
    ///
    /// ```
    /// use segproc_io::geom::Window;
    /// use segproc_io::{Frame, WindowSource};
    ///
    /// let disc = Window::disc([1.0, 2.0], 5.0)?;
    /// assert_eq!(WindowSource::describe(&disc, &Frame::default()), "disc:1,2,5");
    /// # Ok::<(), segproc_io::geom::GeomError>(())
    /// ```
    pub fn describe<const D: usize>(window: &Window<D>, frame: &Frame) -> String {
        let corners = frame.bounds_in_file(window.bounds());
        let min = corners.min();
        let max = corners.max();
        let bounds = window.bounds();
        let [x, y, _] = frame.to_file(bounds.centre());
        let radius = frame.radius_unit([x, y]).map(|unit| bounds.sides()[0] / unit / 2.0);
        let spell = |kind: &str, numbers: &[f64]| {
            format!("{kind}:{}", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
        };
        match (window.outline(), radius) {
            (Outline::Disc, Some(radius)) => spell("disc", &[x, y, radius]),
            (Outline::Cylinder, Some(radius)) => spell("cylinder", &[x, y, radius, min.z, max.z]),
            (Outline::Box, _) if D == 3 => {
                spell("box", &[min.x, min.y, min.z, max.x, max.y, max.z])
            }
            (Outline::Box, _) if frame.keeps_axes() => spell("box", &[min.x, min.y, max.x, max.y]),
            _ => Geometry::window(window, frame).to_wkt(),
        }
    }
}
