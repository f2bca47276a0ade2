//! Shapes in pixels.

use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::fmt::{self, Display, Write};

/// A place on the figure in pixels, with y downwards.
pub(crate) type Pixel = [f64; 2];

/// A step of less than half a pixel cannot be seen, and a curve may have a million of them.
const LEAST_STEP: f64 = 0.4;

/// Far off any figure, yet short to write and safe for a renderer's single precision.
const FARTHEST: f64 = 1e6;

/// SVG path data, which leaves out steps too small to see.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(String);

impl Path {
    pub(crate) fn through(points: impl IntoIterator<Item = Pixel>) -> Self {
        let mut path = Self::default();
        path.add(points);
        path
    }

    pub(crate) fn ring(points: impl IntoIterator<Item = Pixel>) -> Self {
        let mut path = Self::default();
        path.add_ring(points);
        path
    }

    pub(crate) fn add(&mut self, points: impl IntoIterator<Item = Pixel>) {
        let mut points = points
            .into_iter()
            .filter(|[x, y]| x.is_finite() && y.is_finite())
            .map(|point| point.map(|x| x.clamp(-FARTHEST, FARTHEST)))
            .peekable();
        let mut last: Option<Pixel> = None;
        while let Some([x, y]) = points.next() {
            let has_moved = last.is_none_or(|[a, b]| (x - a).abs() + (y - b).abs() > LEAST_STEP);
            if has_moved || points.peek().is_none() {
                let command = if last.is_none() { 'M' } else { 'L' };
                _ = write!(self.0, "{command}{x:.2} {y:.2}");
                last = Some([x, y]);
            }
        }
    }

    pub(crate) fn add_ring(&mut self, points: impl IntoIterator<Item = Pixel>) {
        let before = self.0.len();
        self.add(points);
        if self.0.len() > before {
            self.0.push('Z');
        }
    }

    /// A circle, triangle, square, diamond or inverted triangle. The polygons reach beyond `radius`,
    /// so that they look as large as the circle.
    pub(crate) fn add_marker(&mut self, [x, y]: Pixel, radius: f64, marker: usize) {
        let polygon = |corners: u32, turn: f64, reach: f64| {
            let azimuth = move |corner| turn + TAU * f64::from(corner) / f64::from(corners);
            (0..corners).map(move |corner: u32| polar([x, y], reach * radius, azimuth(corner)))
        };
        match marker % 5 {
            _ if !(x + y + radius).is_finite() => {}
            // An arc must end apart from its start, so it stops a hundredth of a pixel short.
            0 => {
                _ = write!(self.0, "M{:.2} {y:.2}a{radius:.2} {radius:.2} 0 1 0 0-.01Z", x - radius)
            }
            1 => self.add_ring(polygon(3, 0.0, 1.35)),
            2 => self.add_ring(polygon(4, FRAC_PI_4, 1.25)),
            3 => self.add_ring(polygon(4, 0.0, 1.3)),
            _ => self.add_ring(polygon(3, PI, 1.35)),
        }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The pixel at `radius` from `centre` along `azimuth`, clockwise from the top of the figure.
pub(crate) fn polar([x, y]: Pixel, radius: f64, azimuth: f64) -> Pixel {
    [x + radius * azimuth.sin(), y - radius * azimuth.cos()]
}

pub(crate) fn circle(centre: Pixel, radius: f64) -> Path {
    let mut path = Path::default();
    path.add_marker(centre, radius, 0);
    path
}

/// The corners of the rectangle between two opposite ones, going along x first.
pub(crate) fn rectangle([x0, y0]: Pixel, [x1, y1]: Pixel) -> [Pixel; 4] {
    [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_its_ends_and_drops_what_cannot_be_seen() {
        let path = Path::through([[0.0, 0.0], [0.1, 0.0], [f64::NAN, 5.0], [0.2, 0.0]]);
        assert_eq!(path.to_string(), "M0.00 0.00L0.20 0.00");
        assert_eq!(Path::ring([]).to_string(), "");
    }
}
