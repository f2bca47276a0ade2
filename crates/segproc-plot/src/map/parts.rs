//! Parts of a window, each shaded and labelled.

use segproc_geom::{Axis, Point, Vector, Window};

use super::wires::wires;
use crate::Style;
use crate::canvas::{Anchor, Canvas, text_width};
use crate::path::{Path, Pixel, rectangle};
use crate::style::{INK, ramp};

/// The share of the ramp that the greatest value gets. Traces would be lost on a darker shade.
const DARKEST: f64 = 0.45;

// A label, in pixels.
const LINE_HEIGHT: f64 = 15.0;
const PADDING: f64 = 4.0;
const BAR: f64 = 20.0;

/// The places tried for a label, along each side of its part.
const PLACES: usize = 15;

/// A part of a [`MapPlot`](super::MapPlot)'s window, with a label of a few short lines.
///
/// ```
/// use segproc_plot::geom::{Axis, Window};
/// use segproc_plot::{MapPart, MapPlot};
///
/// let window = Window::aligned_box([0.0, 0.0], [2.0, 1.0])?;
/// let halves = window.slices(Axis::from_angle(0.0), 2).unwrap();
/// let mut map = MapPlot::new("Halves", Some(&window));
/// map.part(MapPart::new(&halves[0], ["west"]).shade(1.5).direction(Axis::from_angle(1.0)));
/// map.part(MapPart::new(&halves[1], ["east"]).shade(2.5));
/// assert!(map.figure().to_svg().contains(">west<"));
/// # Ok::<(), segproc_plot::geom::GeomError>(())
/// ```
#[derive(Clone, Debug)]
pub struct MapPart<'a, const D: usize> {
    window: &'a Window<D>,
    lines: Vec<String>,
    shade: Option<f64>,
    direction: Option<Axis<D>>,
}

impl<'a, const D: usize> MapPart<'a, D> {
    /// The part that `window` covers.
    pub fn new(window: &'a Window<D>, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let lines = lines.into_iter().map(Into::into).collect();
        Self { window, lines, shade: None, direction: None }
    }

    /// Shades a planar part by a positive value, as a share of the greatest among the parts.
    #[must_use]
    pub fn shade(self, value: f64) -> Self {
        Self { shade: Some(value), ..self }
    }

    /// Draws a bar along `axis` in the label.
    #[must_use]
    pub fn direction(self, axis: Axis<D>) -> Self {
        Self { direction: Some(axis), ..self }
    }

    fn outline(&self, pixel: impl Fn(Point<D>) -> Pixel) -> Path {
        let mut outline = Path::default();
        for wire in wires(self.window) {
            outline.add(wire.into_iter().map(&pixel));
        }
        outline
    }

    /// The place that is deepest inside, since the middle of a ragged part may be outside it.
    fn heart(&self) -> Point<D> {
        let bounds = self.window.bounds();
        let place = |index: usize| {
            let step = |k: usize| (index / PLACES.pow(k as u32) % PLACES) as f64 + 0.5;
            bounds.min() + Vector::from_fn(|k, _| bounds.sides()[k] * step(k) / PLACES as f64)
        };
        // A slight pull to the middle settles the ties along an oblong.
        let merit = |point: &Point<D>| {
            let depth = self.window.boundary_distance(*point, bounds.diagonal()).unwrap_or(0.0);
            depth - 0.05 * (point - bounds.centre()).norm()
        };
        let inside = (0..PLACES.pow(D as u32)).map(place).filter(|it| self.window.contains(*it));
        inside.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(bounds.centre())
    }

    fn label_size(&self) -> Pixel {
        let text = self.lines.iter().map(|line| text_width(line)).fold(0.0, f64::max);
        let bar = self.direction.map_or(0.0, |_| BAR + PADDING);
        [text.max(bar) + 2.0 * PADDING, self.lines.len() as f64 * LINE_HEIGHT + bar + PADDING]
    }
}

pub(super) fn shade<const D: usize>(
    parts: &[MapPart<D>],
    canvas: &mut Canvas,
    pixel: impl Fn(Point<D>) -> Pixel,
) {
    let greatest = parts.iter().filter_map(|part| part.shade).fold(0.0, f64::max);
    for part in parts.iter().filter(|_| D == 2 && greatest > 0.0) {
        if let Some(value) = part.shade {
            canvas.fill("part", &part.outline(&pixel), &ramp(DARKEST * value / greatest), 1.0);
        }
    }
}

/// A label's place on the page.
#[derive(Clone, Copy)]
struct Card {
    middle: Pixel,
    size: Pixel,
}

impl Card {
    fn overlaps(self, other: Self) -> bool {
        (0..2)
            .all(|k| 2.0 * (self.middle[k] - other.middle[k]).abs() < self.size[k] + other.size[k])
    }

    /// Moved up or down, by as little as will clear the others.
    fn clear_of(self, others: &[Self]) -> Self {
        let shifts =
            (0..).flat_map(|step| [1.0, -1.0].map(|sign| sign * PADDING * f64::from(step)));
        let mut places =
            shifts.map(|shift| Self { middle: [self.middle[0], self.middle[1] + shift], ..self });
        places.find(|card| !others.iter().any(|other| card.overlaps(*other))).unwrap_or(self)
    }
}

pub(super) fn label<const D: usize>(
    parts: &[MapPart<D>],
    canvas: &mut Canvas,
    pixel: impl Fn(Point<D>) -> Pixel,
) {
    for part in parts {
        canvas.stroke(
            "part",
            &part.outline(&pixel),
            Style::line(INK, if D == 2 { 1.0 } else { 0.4 }),
        );
    }
    let mut cards = Vec::new();
    for part in parts {
        let heart = part.heart();
        let card = Card { middle: pixel(heart), size: part.label_size() }.clear_of(&cards);
        cards.push(card);
        let [x, y] = card.middle;
        let [left, right] = [-0.5, 0.5].map(|side| x + side * card.size[0]);
        let [top, base] = [-0.5, 0.5].map(|side| y + side * card.size[1]);
        canvas.fill("label", &Path::ring(rectangle([left, top], [right, base])), "#fff", 0.92);
        let first = top + (PADDING + LINE_HEIGHT) / 2.0;
        for (index, line) in part.lines.iter().enumerate() {
            canvas.text([x, first + LINE_HEIGHT * index as f64], Anchor::Middle, line);
        }
        if let Some(axis) = part.direction {
            let [from, to] =
                [heart, heart + axis.vector() * part.window.bounds().diagonal()].map(&pixel);
            let angle = (to[1] - from[1]).atan2(to[0] - from[0]);
            let middle = base - PADDING - BAR / 2.0;
            let ends = [-0.5, 0.5]
                .map(|side| [x + side * BAR * angle.cos(), middle + side * BAR * angle.sin()]);
            canvas.stroke(
                "direction",
                &Path::through(ends),
                Style { width: 3.0, ..Style::series(1) },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Polygon;

    use super::*;

    #[test]
    fn a_label_lies_in_its_part_even_if_the_middle_does_not() {
        let corners = [[0.0, 0.0], [9.0, 0.0], [9.0, 2.0], [2.0, 2.0], [2.0, 9.0], [0.0, 9.0]];
        let ell = Polygon::new(corners.map(Point::from).to_vec(), Vec::new()).unwrap();
        let window = Window::polygons(&[ell]).unwrap();
        assert!(window.contains(MapPart::new(&window, ["A"]).heart()));
    }

    #[test]
    fn a_label_steps_aside_by_no_more_than_it_must() {
        let card = |y: f64| Card { middle: [0.0, y], size: [50.0, 20.0] };
        assert_eq!(card(100.0).clear_of(&[card(0.0)]).middle[1], 100.0);
        assert_eq!(card(4.0).clear_of(&[card(0.0)]).middle[1], 20.0);
    }
}
