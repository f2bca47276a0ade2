use crate::canvas::{Anchor, Canvas, Key, Path, Pixel, TOP, WIDTH, text_width};
use crate::scale::Range;
use crate::style::{FRAME, GRID};
use crate::{Figure, Scale, Style};

/// Curves, bands and dots on two axes. Layers are drawn in the order in which they are added.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    scales: [Scale; 2],
    layers: Vec<(String, Mark, Style)>,
}

#[derive(Clone, Debug)]
enum Mark {
    Line(Vec<(f64, f64)>),
    /// The outline, along the lower edge and back along the upper.
    Band(Vec<(f64, f64)>),
    Dots(Vec<(f64, f64)>),
    Bars(Vec<(f64, f64, f64)>),
    ShadeFrom(f64),
}

/// The corners of a curve that keeps each value until the next x.
fn stepped(points: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut corners: Vec<(f64, f64)> = Vec::new();
    for (x, y) in points {
        corners.extend(corners.last().map(|&(_, before)| (x, before)));
        corners.push((x, y));
    }
    corners
}

impl Chart {
    /// An empty chart.
    pub fn new(title: &str, x: Scale, y: Scale) -> Self {
        Self { title: title.to_owned(), scales: [x, y], layers: Vec::new() }
    }

    fn add(&mut self, label: &str, mark: Mark, style: Style) -> &mut Self {
        self.layers.push((label.to_owned(), mark, style));
        self
    }

    /// A line through `(x, y)` points.
    pub fn line(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        style: Style,
    ) -> &mut Self {
        self.add(label, Mark::Line(points.into_iter().collect()), style)
    }

    /// A curve that keeps each `y` until the next `x`.
    pub fn steps(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        style: Style,
    ) -> &mut Self {
        self.add(label, Mark::Line(stepped(points)), style)
    }

    /// A shaded band or envelope through `(x, lower, upper)` points.
    pub fn band(&mut self, label: &str, points: &[(f64, f64, f64)], style: Style) -> &mut Self {
        let outline =
            points.iter().map(|p| (p.0, p.1)).chain(points.iter().rev().map(|p| (p.0, p.2)));
        self.add(label, Mark::Band(outline.collect()), style)
    }

    /// [`Chart::band`] in steps.
    pub fn step_band(
        &mut self,
        label: &str,
        points: &[(f64, f64, f64)],
        style: Style,
    ) -> &mut Self {
        let mut outline = stepped(points.iter().map(|p| (p.0, p.1)));
        outline.extend(stepped(points.iter().map(|p| (p.0, p.2))).into_iter().rev());
        self.add(label, Mark::Band(outline), style)
    }

    /// Markers at `(x, y)` points.
    pub fn dots(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        style: Style,
    ) -> &mut Self {
        self.add(label, Mark::Dots(points.into_iter().collect()), style)
    }

    /// Upright error bars at `(x, lower, upper)`.
    pub fn error_bars(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64, f64)>,
        style: Style,
    ) -> &mut Self {
        self.add("", Mark::Bars(points.into_iter().collect()), style)
    }

    /// Greys the chart from `x` to its right edge.
    pub fn shade_from(&mut self, label: &str, x: f64) -> &mut Self {
        self.add(label, Mark::ShadeFrom(x), Style::muted())
    }

    /// Draws the chart.
    pub fn figure(&self) -> Figure {
        let points = || {
            self.layers.iter().flat_map(|(_, mark, _)| match mark {
                Mark::Line(points) | Mark::Band(points) | Mark::Dots(points) => points.clone(),
                Mark::Bars(bars) => {
                    bars.iter().flat_map(|bar| [(bar.0, bar.1), (bar.0, bar.2)]).collect()
                }
                Mark::ShadeFrom(_) => Vec::new(),
            })
        };
        let ranges =
            [self.scales[0].fit(points().map(|p| p.0)), self.scales[1].fit(points().map(|p| p.1))];
        let area = Area {
            ranges,
            corners: [[Area::left_margin(ranges[1]), TOP], [WIDTH - 18.0, TOP + 270.0]],
        };
        let mut canvas = Canvas::new(&self.title, WIDTH);
        let bottom = area.draw_axes(&mut canvas, &self.scales, true);
        let [[left, top], [right, base]] = area.corners;
        canvas.clipped([left, top - 2.0], [right, base + 1.0], |canvas| {
            for (label, mark, style) in &self.layers {
                let pixels = |points: &[(f64, f64)]| {
                    points.iter().map(|&(x, y)| area.pixel(x, y)).collect::<Vec<Pixel>>()
                };
                let shade = |canvas: &mut Canvas, outline: Vec<Pixel>, opacity: f64| {
                    canvas.fill("band", &Path::ring(outline), style.colour, opacity);
                    canvas.add_to_legend(label, Key::Area, Style { width: opacity, ..*style });
                };
                match mark {
                    Mark::Line(points) => {
                        canvas.stroke("curve", &Path::through(pixels(points)), *style);
                        canvas.add_to_legend(label, Key::Line, *style);
                    }
                    Mark::Band(outline) => shade(canvas, pixels(outline), 0.22),
                    Mark::ShadeFrom(x) => {
                        let from = area.pixel(*x, 1.0)[0];
                        if from < right {
                            shade(
                                canvas,
                                vec![[from, top], [right, top], [right, base], [from, base]],
                                0.16,
                            );
                        }
                    }
                    Mark::Dots(points) => {
                        canvas
                            .markers(pixels(points).into_iter().map(|pixel| (pixel, 3.4)), *style);
                        canvas.add_to_legend(label, Key::Marker, *style);
                    }
                    Mark::Bars(bars) => {
                        let mut path = Path::default();
                        bars.iter().for_each(|&(x, low, high)| {
                            path.add([area.pixel(x, low), area.pixel(x, high)])
                        });
                        canvas.stroke("bars", &path, Style::line(style.colour, 1.2));
                    }
                }
            }
        });
        canvas.finish(bottom)
    }
}

/// The rectangle that holds the data.
pub(crate) struct Area {
    pub(crate) ranges: [Range; 2],
    /// Top left and bottom right.
    pub(crate) corners: [Pixel; 2],
}

impl Area {
    pub(crate) fn left_margin(y: Range) -> f64 {
        34.0 + y.ticks(6).iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max)
    }

    pub(crate) fn pixel(&self, x: f64, y: f64) -> Pixel {
        let [[left, top], [right, base]] = self.corners;
        [
            left + self.ranges[0].share(x) * (right - left),
            base - self.ranges[1].share(y) * (base - top),
        ]
    }

    /// Draws the frame, ticks and labels, and returns the first free pixel below them.
    pub(crate) fn draw_axes(
        &self,
        canvas: &mut Canvas,
        scales: &[Scale; 2],
        with_grid: bool,
    ) -> f64 {
        let [[left, top], [right, base]] = self.corners;
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.iter().map(|(_, label)| text_width(label) + 16.0).fold(0.0, f64::max)
                * ticks.len() as f64
                <= right - left
        };
        let mut across = (2..=8)
            .rev()
            .map(|most| self.ranges[0].ticks(most))
            .find(fits)
            .unwrap_or_else(|| self.ranges[0].ticks(1));
        if !scales[0].categories.is_empty() {
            across = scales[0]
                .categories
                .iter()
                .enumerate()
                .map(|(place, name)| (place as f64, name.clone()))
                .collect();
        }
        let mut grid = Path::default();
        let mut frame = Path::through([[left, top], [left, base], [right, base]]);
        for (value, label) in across {
            let x = self.pixel(value, 1.0)[0];
            grid.add([[x, top], [x, base]].into_iter().filter(|_| scales[0].categories.is_empty()));
            frame.add([[x, base], [x, base + 4.0]]);
            canvas.text([x, base + 14.0], Anchor::Middle, &label);
        }
        for (value, label) in self.ranges[1].ticks(((base - top) / 40.0).clamp(1.0, 6.0) as usize) {
            let y = self.pixel(1.0, value)[1];
            grid.add([[left, y], [right, y]]);
            frame.add([[left - 4.0, y], [left, y]]);
            canvas.text([left - 7.0, y], Anchor::End, &label);
        }
        if with_grid {
            canvas.stroke("grid", &grid, Style::line(GRID, 1.0));
        }
        canvas.stroke("frame", &frame, Style::line(FRAME, 1.0));
        canvas.text([(left + right) / 2.0, base + 33.0], Anchor::Middle, &scales[0].label);
        canvas.upright_text(
            [left - Self::left_margin(self.ranges[1]) + 17.0, (top + base) / 2.0],
            &scales[1].label,
        );
        base + 44.0
    }
}
