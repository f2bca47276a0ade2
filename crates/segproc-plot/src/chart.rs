use crate::area::Area;
use crate::canvas::{Canvas, Key, TOP, WIDTH};
use crate::layer::Layer;
use crate::path::{Path, Pixel, rectangle};
use crate::{Figure, Scale, Style};

const HEIGHT: f64 = 270.0;
/// Room for half of the last tick's label.
const RIGHT_MARGIN: f64 = 18.0;

// Light enough for curves and grid lines to show through.
const BAND_OPACITY: f64 = 0.22;
const SHADE_OPACITY: f64 = 0.16;

/// Curves, bands and dots on two axes. Layers are drawn in the order in which they are added.
///
/// ```
/// use segproc_plot::{Chart, Scale, Style};
///
/// let mut chart = Chart::new("Pair correlation", Scale::linear("Distance"), Scale::linear("g"));
/// chart.band("Envelope", &[(0.0, 0.8, 1.2), (2.0, 0.9, 1.1)], Style::muted());
/// chart.line("Observed", [(0.0, 0.2), (1.0, 0.9), (2.0, 1.0)], Style::series(0));
/// let svg = chart.figure().to_svg();
/// assert!(svg.find(r#"class="band""#).unwrap() < svg.find(r#"class="curve""#).unwrap());
/// ```
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    scales: [Scale; 2],
    layers: Vec<Layer<Mark>>,
}

#[derive(Clone, Debug)]
enum Mark {
    Line(Vec<(f64, f64)>),
    /// The outline, along the lower edge and back along the upper.
    Band(Vec<(f64, f64)>),
    Dots(Vec<(f64, f64)>),
    /// The two ends of each bar.
    Bars(Vec<[(f64, f64); 2]>),
    ShadeFrom(f64),
}

impl Mark {
    /// The points that the axes must span.
    fn points(&self) -> &[(f64, f64)] {
        match self {
            Self::Line(points) | Self::Band(points) | Self::Dots(points) => points,
            Self::Bars(bars) => bars.as_flattened(),
            Self::ShadeFrom(_) => &[],
        }
    }
}

fn lower_end(&(x, lower, _): &(f64, f64, f64)) -> (f64, f64) {
    (x, lower)
}

fn upper_end(&(x, _, upper): &(f64, f64, f64)) -> (f64, f64) {
    (x, upper)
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
        self.layers.push(Layer::new(label, mark, style));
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
        let outline = points.iter().map(lower_end).chain(points.iter().rev().map(upper_end));
        self.add(label, Mark::Band(outline.collect()), style)
    }

    /// [`Chart::band`] in steps.
    pub fn step_band(
        &mut self,
        label: &str,
        points: &[(f64, f64, f64)],
        style: Style,
    ) -> &mut Self {
        let mut outline = stepped(points.iter().map(lower_end));
        outline.extend(stepped(points.iter().map(upper_end)).into_iter().rev());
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
        let bars = points.into_iter().map(|bar| [lower_end(&bar), upper_end(&bar)]);
        self.add("", Mark::Bars(bars.collect()), style)
    }

    /// Greys the chart from `x` to its right edge.
    pub fn shade_from(&mut self, label: &str, x: f64) -> &mut Self {
        self.add(label, Mark::ShadeFrom(x), Style::muted())
    }

    /// Draws the chart.
    pub fn figure(&self) -> Figure {
        let points = || self.layers.iter().flat_map(|layer| layer.data.points());
        let x_range = self.scales[0].fit(points().map(|&(x, _)| x));
        let y_range = self.scales[1].fit(points().map(|&(_, y)| y));
        let left = Area::left_margin(y_range);
        let right = WIDTH - RIGHT_MARGIN;
        let base = TOP + HEIGHT;
        let area = Area { ranges: [x_range, y_range], corners: [[left, TOP], [right, base]] };

        let mut canvas = Canvas::new(&self.title, WIDTH);
        let bottom = area.draw_axes(&mut canvas, &self.scales, true);
        // A curve along the top or the base keeps its whole width.
        canvas.clipped([left, TOP - 2.0], [right, base + 1.0], |canvas| {
            self.layers.iter().for_each(|layer| draw(layer, &area, canvas));
        });
        canvas.finish(bottom)
    }
}

fn draw(Layer { label, data, style }: &Layer<Mark>, area: &Area, canvas: &mut Canvas) {
    let pixel = |&(x, y): &(f64, f64)| -> Pixel { area.pixel(x, y) };
    let mut shade = |outline: Path, opacity: f64| {
        canvas.fill("band", &outline, style.colour, opacity);
        canvas.add_to_legend(label, Key::Area { opacity }, *style);
    };
    match data {
        Mark::Band(outline) => shade(Path::ring(outline.iter().map(pixel)), BAND_OPACITY),
        Mark::ShadeFrom(x) => {
            let [[_, top], [right, base]] = area.corners;
            let from = area.x_pixel(*x);
            if from < right {
                shade(Path::ring(rectangle([from, top], [right, base])), SHADE_OPACITY);
            }
        }
        Mark::Line(points) => {
            canvas.stroke("curve", &Path::through(points.iter().map(pixel)), *style);
            canvas.add_to_legend(label, Key::Line, *style);
        }
        Mark::Dots(points) => {
            canvas.markers(points.iter().map(|point| (pixel(point), 3.4)), *style);
            canvas.add_to_legend(label, Key::Marker, *style);
        }
        Mark::Bars(bars) => {
            let mut path = Path::default();
            bars.iter().for_each(|ends| path.add(ends.iter().map(pixel)));
            canvas.stroke("bars", &path, Style::line(style.colour, 1.2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_keeps_its_value_until_the_next() {
        assert_eq!(stepped([(0.0, 0.5), (2.0, 1.0)]), [(0.0, 0.5), (2.0, 0.5), (2.0, 1.0)]);
    }
}
