//! The rectangle that holds the data, and its axes.

use crate::canvas::{Anchor, BASELINE, Canvas, FONT_SIZE, text_width};
use crate::path::{Path, Pixel};
use crate::scale::{Range, Tick};
use crate::style::{FRAME, GRID};
use crate::{Scale, Style};

const TICK_LENGTH: f64 = 4.0;
const MOST_X_TICKS: usize = 8;
const MOST_Y_TICKS: usize = 6;
/// The least space between labels along x, and between ticks along y.
const X_GAP: f64 = 16.0;
const Y_SPACING: f64 = 40.0;
/// The room for the y axis's name and tick marks.
const Y_NAME_WIDTH: f64 = 34.0;
/// The characters kept at each end of a long upright label, so that it cannot make the figure tall.
const KEPT_AT_EACH_END: usize = 14;

pub(crate) struct Area {
    pub(crate) ranges: [Range; 2],
    /// Top left and bottom right.
    pub(crate) corners: [Pixel; 2],
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max)
}

/// Leaves out the middle, since names often differ only at one end.
fn shortened(label: &str) -> String {
    let mut characters: Vec<char> = label.chars().collect();
    if characters.len() > 2 * KEPT_AT_EACH_END + 1 {
        let middle = KEPT_AT_EACH_END..characters.len() - KEPT_AT_EACH_END;
        characters.splice(middle, ['…']);
    }
    characters.into_iter().collect()
}

impl Area {
    pub(crate) fn left_margin(y: Range) -> f64 {
        Y_NAME_WIDTH + widest(&y.ticks(MOST_Y_TICKS))
    }

    pub(crate) fn pixel(&self, x: f64, y: f64) -> Pixel {
        [self.x_pixel(x), self.y_pixel(y)]
    }

    pub(crate) fn x_pixel(&self, x: f64) -> f64 {
        let [[left, _], [right, _]] = self.corners;
        left + self.ranges[0].share(x) * (right - left)
    }

    fn y_pixel(&self, y: f64) -> f64 {
        let [[_, top], [_, base]] = self.corners;
        base - self.ranges[1].share(y) * (base - top)
    }

    /// The categories, or else as many round values as have room.
    fn x_ticks(&self, scale: &Scale) -> Vec<Tick> {
        if !scale.categories.is_empty() {
            let names = scale.categories.iter().cloned().enumerate();
            return names.map(|(place, label)| Tick { value: place as f64, label }).collect();
        }
        let [[left, _], [right, _]] = self.corners;
        let fits = |ticks: &Vec<Tick>| (widest(ticks) + X_GAP) * ticks.len() as f64 <= right - left;
        let mut candidates = (2..=MOST_X_TICKS).rev().map(|most| self.ranges[0].ticks(most));
        candidates.find(fits).unwrap_or_else(|| self.ranges[0].ticks(1))
    }

    fn y_ticks(&self) -> Vec<Tick> {
        let [[_, top], [_, base]] = self.corners;
        let most = ((base - top) / Y_SPACING).clamp(1.0, MOST_Y_TICKS as f64);
        self.ranges[1].ticks(most as usize)
    }

    /// Stands the categories' names upright if they would overlap, and leaves some out if they
    /// still would. Returns the height that they need beyond one line, or `None` if they fit level.
    fn draw_crowded_names(&self, canvas: &mut Canvas, names: &[String]) -> Option<f64> {
        let [[left, _], [right, base]] = self.corners;
        let room = (right - left) / names.len() as f64;
        if names.iter().all(|name| text_width(name) <= room) {
            return None;
        }
        let mut longest = FONT_SIZE;
        let stride = ((FONT_SIZE / room).ceil() as usize).max(1);
        for (place, name) in names.iter().enumerate().step_by(stride) {
            let name = shortened(name);
            let top = [self.x_pixel(place as f64) + BASELINE, base + 2.0 * TICK_LENGTH];
            canvas.upright_text(top, Anchor::End, &name);
            longest = longest.max(text_width(&name));
        }
        Some(longest - FONT_SIZE)
    }

    /// Draws the frame, ticks and labels, and returns the first free pixel below them.
    pub(crate) fn draw_axes(
        &self,
        canvas: &mut Canvas,
        [x_scale, y_scale]: &[Scale; 2],
        with_grid: bool,
    ) -> f64 {
        let [[left, top], [right, base]] = self.corners;
        let mut grid = Path::default();
        let mut frame = Path::through([[left, top], [left, base], [right, base]]);
        let upright = self.draw_crowded_names(canvas, &x_scale.categories);
        for tick in self.x_ticks(x_scale) {
            let x = self.x_pixel(tick.value);
            if x_scale.categories.is_empty() {
                grid.add([[x, top], [x, base]]);
            }
            frame.add([[x, base], [x, base + TICK_LENGTH]]);
            if upright.is_none() {
                canvas.text([x, base + 14.0], Anchor::Middle, &tick.label);
            }
        }
        for tick in self.y_ticks() {
            let y = self.y_pixel(tick.value);
            grid.add([[left, y], [right, y]]);
            frame.add([[left - TICK_LENGTH, y], [left, y]]);
            canvas.text([left - 7.0, y], Anchor::End, &tick.label);
        }
        if with_grid {
            canvas.stroke("grid", &grid, Style::line(GRID, 1.0));
        }
        canvas.stroke("frame", &frame, Style::line(FRAME, 1.0));
        let below = base + upright.unwrap_or(0.0);
        canvas.text([(left + right) / 2.0, below + 33.0], Anchor::Middle, &x_scale.label);
        let name_x = left - Self::left_margin(self.ranges[1]) + Y_NAME_WIDTH / 2.0;
        canvas.upright_text([name_x, (top + base) / 2.0], Anchor::Middle, &y_scale.label);
        below + 44.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Chart;

    #[test]
    fn names_that_would_overlap_stand_upright() {
        let upright = |count: usize| {
            let sites = Scale::categories("", vec!["North quarry"; count]);
            let svg = Chart::new("", sites, Scale::linear("")).figure().to_svg();
            svg.matches(r#"rotate(-90)" text-anchor="end">North quarry<"#).count()
        };
        assert_eq!([2, 8, 40].map(upright), [0, 8, 20]);
    }

    #[test]
    fn a_long_name_keeps_both_its_ends() {
        assert_eq!(shortened("Getaberget_20m_1_traces"), "Getaberget_20m_1_traces");
        assert_eq!(
            shortened("Åland, the north quarry, upper bench 7"),
            "Åland, the nor… upper bench 7"
        );
    }
}
