//! Rectangles shaded by a value, and their colour bar.

use segproc_geom::{Bounds, Point};

use crate::canvas::{Anchor, Canvas};
use crate::path::{Path, Pixel, rectangle};
use crate::scale::Range;
use crate::style::ramp;

/// The steps of shade above the lightest. Cells of one shade share a path, which keeps the file small.
const SHADES: usize = 32;

/// A slight overlap hides the seams between cells.
const OVERLAP: f64 = 0.4;

/// The colour bar is made of strips, since a gradient needs an id, and ids clash on one page.
const STRIPS: u32 = 52;
const STRIP_WIDTH: f64 = 5.0;

#[derive(Clone, Debug)]
pub(super) struct Cells<const D: usize> {
    label: String,
    cells: Vec<(Bounds<D>, f64)>,
    /// The value that gets the darkest shade.
    top: f64,
}

impl<const D: usize> Cells<D> {
    pub(super) fn new(label: &str, cells: impl IntoIterator<Item = (Bounds<D>, f64)>) -> Self {
        let cells: Vec<_> = cells.into_iter().collect();
        let top = top_of_ramp(cells.iter().map(|&(_, value)| value));
        Self { label: label.to_owned(), cells, top }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, pixel: impl Fn(Point<D>) -> Pixel) {
        let mut shades = vec![Path::default(); SHADES + 1];
        for (cell, value) in &self.cells {
            let [left, base] = pixel(cell.min());
            let [right, upper] = pixel(cell.max());
            let shade = ((value / self.top).clamp(0.0, 1.0) * SHADES as f64).round() as usize;
            shades[shade].add_ring(rectangle([left, base + OVERLAP], [right + OVERLAP, upper]));
        }
        for (shade, path) in shades.iter().enumerate() {
            canvas.fill("cells", path, &ramp(shade as f64 / SHADES as f64), 1.0);
        }
    }

    /// Draws below `y`, and returns the first free pixel below that.
    pub(super) fn draw_colour_bar(&self, canvas: &mut Canvas, middle: f64, y: f64) -> f64 {
        let width = STRIP_WIDTH * f64::from(STRIPS);
        let left = middle - width / 2.0;
        for strip in 0..STRIPS {
            let x = left + STRIP_WIDTH * f64::from(strip);
            // Strips overlap as cells do.
            let patch = Path::ring(rectangle([x, y + 4.0], [x + STRIP_WIDTH + 0.5, y + 16.0]));
            canvas.fill("key", &patch, &ramp(f64::from(strip) / f64::from(STRIPS - 1)), 1.0);
        }
        for tick in Range::linear(0.0, self.top).ticks(5) {
            let x = left + width * tick.value / self.top;
            canvas.text([x, y + 26.0], Anchor::Middle, &tick.label);
        }
        canvas.text([middle, y + 43.0], Anchor::Middle, &self.label);
        y + 54.0
    }
}

/// The 98th percentile of the positive values.
fn top_of_ramp(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| *value > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() * 98 / 100).copied().unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_extreme_cell_does_not_set_the_scale() {
        assert_eq!(top_of_ramp(std::iter::repeat_n(2.0, 99).chain([1e9])), 2.0);
        assert_eq!(top_of_ramp([0.0, f64::NAN].into_iter()), 1.0);
    }
}
