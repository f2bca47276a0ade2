//! Rectangles shaded by a value, and their colour bar.

use std::collections::BTreeMap;

use segproc_geom::{Bounds, Point};

use crate::canvas::{Anchor, Canvas};
use crate::path::{Path, Pixel, rectangle};
use crate::scale::Range;
use crate::style::ramp;

/// The steps of shade above the lightest. Cells of one shade share a path, which keeps the file small.
const SHADES: usize = 32;

/// Blocks of a map this many across are about three pixels wide. Finer cells only swell the file.
const MOST_ACROSS: usize = 160;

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
    /// The number of given cells along the side of each that is drawn.
    merged: usize,
}

impl<const D: usize> Cells<D> {
    pub(super) fn new(label: &str, cells: impl IntoIterator<Item = (Bounds<D>, f64)>) -> Self {
        let mut cells: Vec<_> = cells.into_iter().collect();
        let mut merged = 1;
        if cells.len() > MOST_ACROSS * MOST_ACROSS {
            (cells, merged) = blocks(&cells);
        }
        let top = top_of_ramp(cells.iter().map(|&(_, value)| value));
        Self { label: label.to_owned(), cells, top, merged }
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
        if self.merged > 1 {
            canvas.note(format!("Each square is the mean of {0} by {0} cells.", self.merged));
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

/// The cells that make one block.
struct Block<const D: usize> {
    bounds: Bounds<D>,
    total: f64,
    count: f64,
}

/// The means of square blocks of `cells`, and the number of cells along a block's side.
fn blocks<const D: usize>(cells: &[(Bounds<D>, f64)]) -> (Vec<(Bounds<D>, f64)>, usize) {
    let first = cells[0].0;
    let extent = cells.iter().map(|(cell, _)| *cell).fold(first, Bounds::union);
    let across = (extent.sides().max() / first.sides().max()).round() as usize;
    let merged = across.div_ceil(MOST_ACROSS).max(1);
    let side = merged as f64 * first.sides().max();
    let mut blocks = BTreeMap::new();
    for &(bounds, value) in cells {
        let place = (bounds.centre() - extent.min()) / side;
        let key = (place[1] as usize, place[0] as usize);
        let block = blocks.entry(key).or_insert(Block { bounds, total: 0.0, count: 0.0 });
        block.bounds = block.bounds.union(bounds);
        block.total += value;
        block.count += 1.0;
    }
    (blocks.into_values().map(|block| (block.bounds, block.total / block.count)).collect(), merged)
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

    #[test]
    fn cells_too_fine_to_see_are_averaged() {
        let cell = |index: u32| {
            let corner = Point::from([index % 320, index / 320].map(f64::from));
            (Bounds::between(corner, corner.map(|x| x + 1.0)), f64::from(index % 2))
        };
        let drawn = Cells::new("", (0..320 * 320).map(cell));
        assert_eq!((drawn.cells.len(), drawn.merged), (160 * 160, 2));
        assert!(drawn.cells.iter().all(|(block, value)| block.size() == 4.0 && *value == 0.5));
    }
}
