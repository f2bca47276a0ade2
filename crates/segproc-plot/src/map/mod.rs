mod cells;
mod parts;
mod wires;

use segproc_geom::{Bounds, Point, Trace, Window};

use self::cells::Cells;
pub use self::parts::MapPart;
use self::wires::{box_edges, corners, label_edges, wires};
use crate::area::Area;
use crate::canvas::{Anchor, Canvas, Key, TOP};
use crate::layer::Layer;
use crate::path::{Path, Pixel, rectangle};
use crate::scale::Range;
use crate::style::INK;
use crate::{Figure, Scale, Style};

// More would be a solid blot, and a heavy file. In 3D they also hide each other.
const MOST_TRACES: usize = 20_000;
const MOST_SPATIAL_TRACES: usize = 2_500;
const MOST_MARKS: usize = 6_000;
const MOST_SPATIAL_MARKS: usize = 600;

const MAP_WIDTH: f64 = 560.0;
const MOST_HEIGHT: f64 = 480.0;
/// Room for the north arrow or, in 3D, an edge's label.
const SIDE_MARGIN: f64 = 40.0;

/// How far beyond the window traces are shown, as a share of its diagonal. Whole segments may run
/// much farther, but the window is the subject.
const MOST_OVERHANG: f64 = 0.12;

// Shares of the map's longer side: the least for the shorter, so that a strip has room for ticks,
// and the space round the data.
const LEAST_SIDE: f64 = 0.2;
const PADDING: f64 = 0.025;

// The view in 3D, in degrees, chosen so that no edge of a box hides another.
const TURN: f64 = 30.0;
const ELEVATION: f64 = 22.0;

/// Traces in their window with north up or, in 3D, seen obliquely from above.
///
/// Of more than 20,000 traces (2500 in 3D), an even sample is drawn, and the figure says so.
///
/// ```
/// use segproc_plot::geom::{Trace, Window};
/// use segproc_plot::{MapPlot, Style};
///
/// let window = Window::disc([0.0, 0.0], 5.0)?;
/// let traces = [Trace::straight([-2.0, 1.0], [3.0, 2.0])?];
/// let mut map = MapPlot::new("Outcrop", Some(&window));
/// map.traces("Joints", &traces, Style::series(0));
/// let svg = map.figure().to_svg();
/// assert!(svg.contains(r#"class="window""#) && svg.contains(">Joints<"));
/// # Ok::<(), segproc_plot::geom::GeomError>(())
/// ```
#[derive(Clone, Debug)]
pub struct MapPlot<'a, const D: usize> {
    title: String,
    window: Option<&'a Window<D>>,
    y_down: bool,
    arrow: &'a str,
    traces: Vec<Layer<Vec<&'a Trace<D>>>>,
    marks: Vec<Layer<Vec<Point<D>>>>,
    cells: Option<Cells<D>>,
    parts: Vec<MapPart<'a, D>>,
}

impl<'a, const D: usize> MapPlot<'a, D> {
    /// An empty map that shows `window`, if there is one.
    pub fn new(title: &str, window: Option<&'a Window<D>>) -> Self {
        Self {
            title: title.to_owned(),
            window,
            y_down: false,
            arrow: "N",
            traces: Vec::new(),
            marks: Vec::new(),
            cells: None,
            parts: Vec::new(),
        }
    }

    /// Labels the y axis with `−y`, for data whose file has y growing downwards.
    pub fn y_down(&mut self, y_down: bool) -> &mut Self {
        self.y_down = y_down;
        self
    }

    /// Labels the arrow with something other than "N", such as "up" on a rock face.
    pub fn arrow(&mut self, label: &'a str) -> &mut Self {
        self.arrow = label;
        self
    }

    /// Adds one set of traces.
    pub fn traces(
        &mut self,
        label: &str,
        traces: impl IntoIterator<Item = &'a Trace<D>>,
        style: Style,
    ) -> &mut Self {
        self.traces.push(Layer::new(label, traces.into_iter().collect(), style));
        self
    }

    /// Adds markers, such as cut ends or nodes.
    pub fn marks(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = Point<D>>,
        style: Style,
    ) -> &mut Self {
        self.marks.push(Layer::new(label, points.into_iter().collect(), style));
        self
    }

    /// Outlines a part of the window, and labels it.
    pub fn part(&mut self, part: MapPart<'a, D>) -> &mut Self {
        self.parts.push(part);
        self
    }

    /// Draws the map.
    pub fn figure(&self) -> Figure {
        let bounds = self.bounds();
        let area = self.area(bounds);
        let pixel = |point: Point<D>| {
            let [x, y] = self.flatten(point, bounds);
            area.pixel(x, y)
        };
        let mut outline = Path::default();
        for wire in self.window.into_iter().flat_map(wires) {
            outline.add(wire.into_iter().map(pixel));
        }

        let mut canvas = Canvas::new(&self.title, MAP_WIDTH);
        let [top_left, [right, base]] = area.corners;
        let mut bottom = base + 16.0;
        if D == 2 {
            bottom = area.draw_axes(&mut canvas, &[Scale::linear("x"), Scale::linear("y")], false);
            draw_north_arrow(&mut canvas, right + 18.0, self.arrow);
            canvas.fill("ground", &outline, "#f6f4ee", 1.0);
        }
        canvas.clipped(top_left, [right, base], |canvas| {
            if let Some(cells) = &self.cells {
                cells.draw(canvas, pixel);
                self.mask_outside(canvas, &outline, &area);
            }
            parts::shade(&self.parts, canvas, pixel);
            self.draw_traces(canvas, pixel);
            self.draw_marks(canvas, pixel);
        });
        canvas.stroke("window", &outline, Style::line(INK, if D == 2 { 1.0 } else { 0.7 }));
        parts::label(&self.parts, &mut canvas, pixel);
        if D == 3 {
            let labelled = self.window.map_or(bounds, Window::bounds);
            let edges = if self.window.is_none() { box_edges(bounds) } else { Vec::new() };
            label_edges(&mut canvas, labelled, edges, pixel);
        }
        if let Some(cells) = &self.cells {
            bottom = cells.draw_colour_bar(&mut canvas, MAP_WIDTH / 2.0, bottom);
        }
        canvas.finish(bottom)
    }

    /// What the map shows.
    fn bounds(&self) -> Bounds<D> {
        let window = self.window.map(Window::bounds);
        let traces = self.traces.iter().flat_map(|layer| &layer.data).map(|trace| trace.bounds());
        let marks = self.marks.iter().filter_map(|layer| Bounds::of(layer.data.iter().copied()));
        let all = window.into_iter().chain(traces).chain(marks).reduce(Bounds::union);
        let all = all.unwrap_or(Bounds::between(Point::origin(), Point::origin()).padded(1.0));
        let Some(window) = window else { return all };
        let most = window.padded(MOST_OVERHANG * window.diagonal());
        Bounds::between(all.min().sup(&most.min()), all.max().inf(&most.max()))
    }

    /// The place on the page, in the data's units.
    fn flatten(&self, point: Point<D>, bounds: Bounds<D>) -> [f64; 2] {
        if D == 2 {
            return [point[0], if self.y_down { -point[1] } else { point[1] }];
        }
        let (sin, cos) = TURN.to_radians().sin_cos();
        let (lift, rise) = ELEVATION.to_radians().sin_cos();
        let local = point - bounds.centre();
        let across = cos * local[0] + sin * local[1];
        let depth = cos * local[1] - sin * local[0];
        [across, lift * depth + rise * local[2]]
    }

    /// The largest area of equal scales that shows `bounds`.
    fn area(&self, bounds: Bounds<D>) -> Area {
        let flat_corners = corners(bounds).map(|corner| self.flatten(corner, bounds).into());
        let flat = Bounds::<2>::of(flat_corners);
        let flat = flat.unwrap_or(Bounds::between(Point::origin(), Point::origin()));
        // A single point must not give a scale of 0/0.
        let longest = flat.sides().max().max(1e-300);
        let half =
            flat.sides().map(|side| side.max(LEAST_SIDE * longest) / 2.0 + PADDING * longest);
        let centre = flat.centre();
        let [x, mut y] = [0, 1].map(|k| Range::linear(centre[k] - half[k], centre[k] + half[k]));

        let margin = if D == 2 { Area::left_margin(y) } else { SIDE_MARGIN };
        let room = MAP_WIDTH - margin - SIDE_MARGIN;
        let zoom = (room / half.x).min(MOST_HEIGHT / half.y);
        let width = zoom * half.x;
        let height = zoom * half.y;
        let left = margin + (room - width) / 2.0;
        if D == 2 && self.y_down {
            y = Range::linear(y.high, y.low);
        }
        Area { ranges: [x, y], corners: [[left, TOP], [left + width, TOP + height]] }
    }

    /// Hides the parts of cells that lie outside the window.
    fn mask_outside(&self, canvas: &mut Canvas, outline: &Path, area: &Area) {
        if self.window.is_some() {
            // The frame runs against the outline, so together they enclose what is outside it.
            let mut outside = outline.clone();
            outside.add_ring(rectangle(area.corners[0], area.corners[1]));
            canvas.fill("mask", &outside, "#fff", 1.0);
        }
    }

    fn draw_traces(&self, canvas: &mut Canvas, pixel: impl Fn(Point<D>) -> Pixel) {
        let total: usize = self.traces.iter().map(|layer| layer.data.len()).sum();
        let stride = total.div_ceil(if D == 2 { MOST_TRACES } else { MOST_SPATIAL_TRACES }).max(1);
        let width = size_among(total / stride).clamp(0.4, 1.8);
        for layer in &self.traces {
            let mut path = Path::default();
            for trace in layer.data.iter().step_by(stride) {
                path.add(trace.vertices().iter().map(|vertex| pixel(*vertex)));
            }
            // A dashed trace would look like several.
            let solid = Style { dashed: false, ..layer.style };
            canvas.stroke("traces", &path, Style { width, ..solid });
            canvas.add_to_legend(&layer.label, Key::Line, solid);
        }
        if stride > 1 {
            canvas.note(format!("One trace in {stride} is drawn."));
        }
    }

    fn draw_marks(&self, canvas: &mut Canvas, pixel: impl Fn(Point<D>) -> Pixel) {
        let total: usize = self.marks.iter().map(|layer| layer.data.len()).sum();
        let stride = total.div_ceil(if D == 2 { MOST_MARKS } else { MOST_SPATIAL_MARKS }).max(1);
        let radius = size_among(total / stride).clamp(1.5, 3.2);
        for layer in self.marks.iter().filter(|layer| !layer.data.is_empty()) {
            let sample = layer.data.iter().step_by(stride);
            canvas.markers(sample.map(|point| (pixel(*point), radius)), layer.style);
            canvas.add_to_legend(&layer.label, Key::Marker, layer.style);
        }
        if stride > 1 {
            canvas.note(format!("One mark in {stride} is drawn."));
        }
    }
}

impl MapPlot<'_, 2> {
    /// Shades rectangles by a value, under the traces and with a colour bar. The darkest shade is
    /// the 98th percentile, so that a sliver of a cell cannot set the scale. Over 160² equal
    /// squares are averaged in blocks, and the figure says so.
    pub fn cells(
        &mut self,
        label: &str,
        cells: impl IntoIterator<Item = (Bounds<2>, f64)>,
    ) -> &mut Self {
        self.cells = Some(Cells::new(label, cells));
        self
    }
}

/// Lines and markers shrink as they multiply, so that a crowded map does not become a blot.
fn size_among(count: usize) -> f64 {
    26.0 / (count as f64).sqrt()
}

fn draw_north_arrow(canvas: &mut Canvas, x: f64, label: &str) {
    let arrow = [[x, TOP + 16.0], [x + 6.0, TOP + 38.0], [x, TOP + 32.0], [x - 6.0, TOP + 38.0]];
    canvas.fill("north", &Path::ring(arrow), INK, 1.0);
    canvas.text([x, TOP + 6.0], Anchor::Middle, label);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowded_map_says_that_it_is_a_sample() {
        let trace = Trace::straight([0.0, 0.0, 0.0], [1.0, 1.0, 1.0]).unwrap();
        let svg = |count: usize| {
            let traces = std::iter::repeat_n(&trace, count);
            MapPlot::new("", None).traces("", traces, Style::strong()).figure().to_svg()
        };
        assert!(!svg(MOST_SPATIAL_TRACES).contains("is drawn"));
        assert!(svg(MOST_SPATIAL_TRACES + 1).contains("One trace in 2 is drawn."));
    }
}
