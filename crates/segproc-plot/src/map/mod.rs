use std::f64::consts::TAU;

use segproc_geom::{Bounds, Outline, Point, Trace, Window};

use crate::canvas::{Anchor, Canvas, Key, Path, Pixel, TOP};
use crate::chart::Area;
use crate::scale::Range;
use crate::style::{FRAME, INK, ramp};
use crate::{Figure, Scale, Style};

/// More would be a solid blot, and a heavy file.
const MOST_TRACES: usize = 20_000;
const MOST_SPATIAL_TRACES: usize = 2_500;
const MOST_MARKS: usize = 6_000;

const MAP_WIDTH: f64 = 560.0;

/// Traces in their window with north up or, in 3D, seen obliquely from above.
///
/// Of more than 20,000 traces (2500 in 3D), an even sample is drawn, and the figure says so.
#[derive(Clone, Debug)]
pub struct MapPlot<'a, const D: usize> {
    title: String,
    window: Option<&'a Window<D>>,
    y_down: bool,
    traces: Vec<(String, Vec<&'a Trace<D>>, Style)>,
    marks: Vec<(String, Vec<Point<D>>, Style)>,
    cells: Option<(String, Vec<(Bounds<D>, f64)>)>,
}

impl<'a, const D: usize> MapPlot<'a, D> {
    /// An empty map that shows `window`, if there is one.
    pub fn new(title: &str, window: Option<&'a Window<D>>) -> Self {
        Self {
            title: title.to_owned(),
            window,
            y_down: false,
            traces: Vec::new(),
            marks: Vec::new(),
            cells: None,
        }
    }

    /// Labels the y axis with `−y`, for data whose file has y growing downwards.
    pub fn y_down(&mut self, y_down: bool) -> &mut Self {
        self.y_down = y_down;
        self
    }

    /// Adds one set of traces.
    pub fn traces(
        &mut self,
        label: &str,
        traces: impl IntoIterator<Item = &'a Trace<D>>,
        style: Style,
    ) -> &mut Self {
        self.traces.push((label.to_owned(), traces.into_iter().collect(), style));
        self
    }

    /// Adds markers, such as cut ends or nodes.
    pub fn marks(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = Point<D>>,
        style: Style,
    ) -> &mut Self {
        self.marks.push((label.to_owned(), points.into_iter().collect(), style));
        self
    }

    /// Draws the map.
    pub fn figure(&self) -> Figure {
        let traces = self.traces.iter().flat_map(|layer| &layer.1).map(|trace| trace.bounds());
        let marks = self.marks.iter().filter_map(|layer| Bounds::of(layer.1.iter().copied()));
        let bounds = self
            .window
            .map(Window::bounds)
            .into_iter()
            .chain(traces)
            .chain(marks)
            .reduce(Bounds::union);
        let bounds =
            bounds.unwrap_or(Bounds::between(Point::origin(), Point::origin()).padded(1.0));
        // Whole segments may run far beyond the window, which is still the subject.
        let bounds = self.window.map_or(bounds, |window| {
            let most = window.bounds().padded(0.12 * window.bounds().diagonal());
            Bounds::between(bounds.min().sup(&most.min()), bounds.max().inf(&most.max()))
        });
        let mut canvas = Canvas::new(&self.title, MAP_WIDTH);
        let (area, mut bottom) = self.frame(bounds, &mut canvas);
        let pixel = |point: Point<D>| {
            let [x, y] = self.flatten(point, bounds);
            area.pixel(x, y)
        };
        let mut outline = Path::default();
        self.window
            .into_iter()
            .flat_map(wires)
            .for_each(|wire| outline.add(wire.into_iter().map(pixel)));
        if D == 2 {
            canvas.fill("ground", &outline, "#f6f4ee", 1.0);
        }
        canvas.clipped(area.corners[0], area.corners[1], |canvas| {
            self.draw_cells(canvas, pixel, &outline, &area);
            self.draw_layers(canvas, pixel);
        });
        canvas.stroke("window", &outline, Style::line(INK, if D == 2 { 1.0 } else { 0.7 }));
        if D == 3 {
            label_edges(
                self.window.map_or(bounds, Window::bounds),
                self.window.is_none(),
                pixel,
                &mut canvas,
            );
        }
        if let Some((label, cells)) = &self.cells {
            bottom = draw_colour_bar(&mut canvas, label, top_of_ramp(cells), bottom);
        }
        canvas.finish(bottom)
    }

    /// The place on the page, in the data's units.
    fn flatten(&self, point: Point<D>, bounds: Bounds<D>) -> [f64; 2] {
        if D == 2 {
            return [point[0], if self.y_down { -point[1] } else { point[1] }];
        }
        let (sin, cos) = 30f64.to_radians().sin_cos();
        let (lift, rise) = 22f64.to_radians().sin_cos();
        let local = point - bounds.centre();
        [
            cos * local[0] + sin * local[1],
            lift * (cos * local[1] - sin * local[0]) + rise * local[2],
        ]
    }

    /// Lays out an area of equal scales and draws its axes; also gives the first free pixel below.
    fn frame(&self, bounds: Bounds<D>, canvas: &mut Canvas) -> (Area, f64) {
        let flat =
            Bounds::<2>::of(corners(bounds).map(|corner| self.flatten(corner, bounds).into()))
                .unwrap_or(Bounds::between(Point::origin(), Point::origin()));
        let longest = flat.sides().max().max(1e-300);
        let half = flat.sides().map(|side| side.max(0.2 * longest) / 2.0 + 0.025 * longest);
        let mut ranges = [0, 1].map(|k| Range {
            low: flat.centre()[k] - half[k],
            high: flat.centre()[k] + half[k],
            log: false,
        });
        let margin = if D == 2 { Area::left_margin(ranges[1]) } else { 40.0 };
        let room = MAP_WIDTH - margin - 40.0;
        let zoom = (room / half.x).min(480.0 / half.y);
        let left = margin + (room - zoom * half.x) / 2.0;
        let corners = [[left, TOP], [left + zoom * half.x, TOP + zoom * half.y]];
        let mut area = Area { ranges, corners };
        if D == 3 {
            return (area, corners[1][1] + 16.0);
        }
        if self.y_down {
            (ranges[1].low, ranges[1].high) = (ranges[1].high, ranges[1].low);
            area.ranges = ranges;
        }
        let bottom = area.draw_axes(canvas, &[Scale::linear("x"), Scale::linear("y")], false);
        let x = corners[1][0] + 18.0;
        canvas.fill(
            "north",
            &Path::ring([
                [x, TOP + 16.0],
                [x + 6.0, TOP + 38.0],
                [x, TOP + 32.0],
                [x - 6.0, TOP + 38.0],
            ]),
            INK,
            1.0,
        );
        canvas.text([x, TOP + 6.0], Anchor::Middle, "N");
        (area, bottom)
    }

    fn draw_layers(&self, canvas: &mut Canvas, pixel: impl Fn(Point<D>) -> Pixel) {
        let total: usize = self.traces.iter().map(|layer| layer.1.len()).sum();
        let stride = total.div_ceil(if D == 2 { MOST_TRACES } else { MOST_SPATIAL_TRACES }).max(1);
        let width = (26.0 / ((total / stride) as f64).sqrt()).clamp(0.4, 1.8);
        for (label, traces, style) in &self.traces {
            let mut path = Path::default();
            traces
                .iter()
                .step_by(stride)
                .for_each(|trace| path.add(trace.vertices().iter().map(|vertex| pixel(*vertex))));
            canvas.stroke("traces", &path, Style { width, dashed: false, ..*style });
            canvas.add_to_legend(label, Key::Line, Style { dashed: false, ..*style });
        }
        if stride > 1 {
            canvas.note(format!("One trace in {stride} is drawn."));
        }
        let total: usize = self.marks.iter().map(|layer| layer.1.len()).sum();
        let stride = total.div_ceil(if D == 2 { MOST_MARKS } else { MOST_MARKS / 10 }).max(1);
        let radius = (26.0 / ((total / stride) as f64).sqrt()).clamp(1.5, 3.2);
        for (label, points, style) in self.marks.iter().filter(|layer| !layer.1.is_empty()) {
            canvas.markers(
                points.iter().step_by(stride).map(|point| (pixel(*point), radius)),
                *style,
            );
            canvas.add_to_legend(label, Key::Marker, *style);
        }
        if stride > 1 {
            canvas.note(format!("One mark in {stride} is drawn."));
        }
    }

    fn draw_cells(
        &self,
        canvas: &mut Canvas,
        pixel: impl Fn(Point<D>) -> Pixel,
        outline: &Path,
        area: &Area,
    ) {
        let Some((_, cells)) = &self.cells else { return };
        let top = top_of_ramp(cells);
        let mut shades = vec![Path::default(); 33];
        for (cell, value) in cells {
            let [left, base] = pixel(cell.min());
            let [right, upper] = pixel(cell.max());
            // A slight overlap hides the seams between cells.
            let right = right + 0.4;
            let base = base + 0.4;
            shades[((value / top).clamp(0.0, 1.0) * 32.0).round() as usize].add_ring([
                [left, base],
                [right, base],
                [right, upper],
                [left, upper],
            ]);
        }
        shades
            .iter()
            .enumerate()
            .for_each(|(shade, path)| canvas.fill("cells", path, &ramp(shade as f64 / 32.0), 1.0));
        if self.window.is_some() {
            // The frame runs against the outline, so together they enclose what is outside it.
            let [[left, upper], [right, base]] = area.corners;
            let mut outside = outline.clone();
            outside.add_ring([[left, upper], [right, upper], [right, base], [left, base]]);
            canvas.fill("mask", &outside, "#fff", 1.0);
        }
    }
}

impl MapPlot<'_, 2> {
    /// Shades rectangles by a value, under the traces and with a colour bar. The darkest shade is
    /// the 98th percentile, so that a sliver of a cell cannot set the scale.
    pub fn cells(
        &mut self,
        label: &str,
        cells: impl IntoIterator<Item = (Bounds<2>, f64)>,
    ) -> &mut Self {
        self.cells = Some((label.to_owned(), cells.into_iter().collect()));
        self
    }
}

fn top_of_ramp<const D: usize>(cells: &[(Bounds<D>, f64)]) -> f64 {
    let mut values: Vec<f64> =
        cells.iter().map(|cell| cell.1).filter(|value| *value > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() * 49 / 50).copied().unwrap_or(1.0)
}

fn draw_colour_bar(canvas: &mut Canvas, label: &str, top: f64, y: f64) -> f64 {
    let left = MAP_WIDTH / 2.0 - 130.0;
    let width = 260.0;
    for step in 0..52 {
        let x = left + 5.0 * f64::from(step);
        canvas.fill(
            "key",
            &Path::ring([[x, y + 4.0], [x + 5.5, y + 4.0], [x + 5.5, y + 16.0], [x, y + 16.0]]),
            &ramp(f64::from(step) / 51.0),
            1.0,
        );
    }
    for (value, text) in (Range { low: 0.0, high: top, log: false }).ticks(5) {
        canvas.text([left + width * value / top, y + 26.0], Anchor::Middle, &text);
    }
    canvas.text([MAP_WIDTH / 2.0, y + 43.0], Anchor::Middle, label);
    y + 54.0
}

/// Corner `i` has the greatest coordinate `k` where bit `k` of `i` is set.
fn corners<const D: usize>(bounds: Bounds<D>) -> impl Iterator<Item = Point<D>> {
    (0..1 << D).map(move |bits: usize| {
        Point::from(std::array::from_fn(|k| {
            if bits >> k & 1 == 1 { bounds.max()[k] } else { bounds.min()[k] }
        }))
    })
}

fn box_edges<const D: usize>(bounds: Bounds<D>) -> Vec<Vec<Point<D>>> {
    let corners: Vec<Point<D>> = corners(bounds).collect();
    let loops: &[&[usize]] = if D == 2 {
        &[&[0, 1, 3, 2, 0]]
    } else {
        &[&[0, 1, 3, 2, 0], &[4, 5, 7, 6, 4], &[0, 4], &[1, 5], &[2, 6], &[3, 7]]
    };
    loops.iter().map(|indices| indices.iter().map(|index| corners[*index]).collect()).collect()
}

/// The lines that show a window. In the plane they are closed rings, anticlockwise round the inside.
fn wires<const D: usize>(window: &Window<D>) -> Vec<Vec<Point<D>>> {
    let bounds = window.bounds();
    let at = |coordinates: [f64; 3]| Point::from(std::array::from_fn(|k| coordinates[k]));
    let on_circle = |degrees: u32, z: f64| {
        let (sin, cos) = (TAU * f64::from(degrees) / 360.0).sin_cos();
        let radius = bounds.sides()[0] / 2.0;
        at([bounds.centre()[0] + radius * cos, bounds.centre()[1] + radius * sin, z])
    };
    let circle = |z: f64| (0..=360).map(|degrees| on_circle(degrees, z)).collect();
    let bottom = bounds.min()[D - 1];
    let top = bounds.max()[D - 1];
    match window.outline() {
        Outline::Polygons(polygons) => {
            let rings = polygons.iter().flat_map(|polygon| polygon.rings());
            rings
                .map(|ring| {
                    ring.iter()
                        .chain(ring.first())
                        .map(|vertex| at([vertex.x, vertex.y, 0.0]))
                        .collect()
                })
                .collect()
        }
        Outline::Disc => vec![circle(0.0)],
        Outline::Cylinder => [30, 210]
            .map(|side| vec![on_circle(side, bottom), on_circle(side, top)])
            .into_iter()
            .chain([circle(bottom), circle(top)])
            .collect(),
        _ => box_edges(bounds),
    }
}

/// Names the three near edges of the bounding box with the ranges that they span.
fn label_edges<const D: usize>(
    bounds: Bounds<D>,
    draw_box: bool,
    pixel: impl Fn(Point<D>) -> Pixel,
    canvas: &mut Canvas,
) {
    let corners: Vec<Pixel> = corners(bounds).map(&pixel).collect();
    let mut edges = Path::through([4, 0, 1, 3].map(|index| corners[index]));
    box_edges(bounds)
        .into_iter()
        .filter(|_| draw_box)
        .for_each(|edge| edges.add(edge.into_iter().map(&pixel)));
    canvas.stroke("frame", &edges, Style::line(FRAME, 0.7));
    let round = |x: f64| format!("{x:.3e}").parse::<f64>().unwrap_or(x);
    let label = |k: usize| {
        format!("{}: {} to {}", ["x", "y", "z"][k], round(bounds.min()[k]), round(bounds.max()[k]))
    };
    let beside = |a: usize, b: usize, shift: Pixel| {
        [0, 1].map(|k| (corners[a][k] + corners[b][k]) / 2.0 + shift[k])
    };
    canvas.text(beside(0, 1, [0.0, 14.0]), Anchor::End, &label(0));
    canvas.text(beside(1, 3, [0.0, 16.0]), Anchor::Start, &label(1));
    canvas.upright_text(beside(0, 4, [-8.0, 0.0]), &label(2));
}
