use segproc_geom::Axis;

use crate::canvas::{Canvas, Key, WIDTH};
use crate::compass::{BOTTOM, CENTRE, RADIUS, draw_compass, draw_ring};
use crate::contours::Field;
use crate::path::Pixel;
use crate::scale::Range;
use crate::{Figure, Style};

/// More would be a solid blot, and a heavy file.
const MOST_POINTS: usize = 3000;

/// The radius of a disc that has all the weight, and of the smallest that can be seen.
const FULL_DISC: f64 = 32.0;
const LEAST_DISC: f64 = 0.2;

/// Each contour adds this much ink, so that the highest of six is about two thirds solid.
const CONTOUR_OPACITY: f64 = 0.17;
const MOST_CONTOURS: usize = 6;

/// An equal-area (Schmidt) net of the lower hemisphere, with x east, y north and z up.
///
/// ```
/// use segproc_plot::geom::Axis;
/// use segproc_plot::{Stereonet, Style};
///
/// let axes = [[0.0, 0.0, 1.0], [1.0, 0.0, -1.0]].map(|vector| Axis::new(vector).unwrap());
/// let mut net = Stereonet::new("Fibres");
/// net.points("Collagen", &axes, Style::series(0));
/// assert!(net.figure().to_svg().contains(">Collagen<"));
/// ```
#[derive(Clone, Debug)]
pub struct Stereonet {
    canvas: Canvas,
}

fn project(axis: Axis<3>) -> Pixel {
    let down = if axis.vector().z > 0.0 { -axis.vector() } else { axis.vector() };
    let stretch = RADIUS / (1.0 - down.z).sqrt();
    [CENTRE[0] + stretch * down.x, CENTRE[1] - stretch * down.y]
}

fn unproject([x, y]: Pixel) -> Option<Axis<3>> {
    let [east, north] = [(x - CENTRE[0]) / RADIUS, (CENTRE[1] - y) / RADIUS];
    let square = (east * east + north * north).min(1.0);
    let stretch = (2.0 - square).sqrt();
    Axis::new([east * stretch, north * stretch, square - 1.0])
}

impl Stereonet {
    /// An empty net.
    pub fn new(title: &str) -> Self {
        let mut canvas = Canvas::new(title, WIDTH);
        draw_compass(&mut canvas);
        for plunge in [30f64, 60.0] {
            draw_ring(&mut canvas, RADIUS * (1.0 - plunge.to_radians().sin()).sqrt());
        }
        canvas.note("Equal area, lower hemisphere; rings at plunges of 30° and 60°.");
        Self { canvas }
    }

    /// Adds filled contours, at round levels, of a density that is 1 for isotropic axes.
    ///
    /// ```
    /// use segproc_plot::{Stereonet, Style};
    ///
    /// let mut net = Stereonet::new("Upright fibres");
    /// net.contours("density", |axis| 3.0 * axis.vector().z.powi(2), Style::series(0));
    /// assert!(net.figure().to_svg().contains("Contours at"));
    /// ```
    pub fn contours(
        &mut self,
        label: &str,
        density: impl Fn(Axis<3>) -> f64,
        style: Style,
    ) -> &mut Self {
        let field = Field::new(|pixel| unproject(pixel).map_or(0.0, &density));
        let greatest = field.greatest();
        if greatest == 0.0 {
            return self;
        }
        let mut levels = Range::linear(0.0, greatest).ticks(MOST_CONTOURS);
        levels.retain(|level| level.value > 0.0 && level.value <= greatest);
        for level in &levels {
            let outline = field.outline(level.value);
            self.canvas.fill("contours", &outline, style.colour, CONTOUR_OPACITY);
            self.canvas.stroke("contour-lines", &outline, Style::line(style.colour, 0.5));
        }
        self.canvas.add_to_legend(label, Key::Area { opacity: 2.0 * CONTOUR_OPACITY }, style);
        let labels: Vec<&str> = levels.iter().map(|level| level.label.as_str()).collect();
        self.canvas.note(format!("Contours at {} times the isotropic density.", labels.join(", ")));
        self
    }

    /// Adds a marker for each axis, or for an even sample of more than 3000.
    pub fn points(&mut self, label: &str, axes: &[Axis<3>], style: Style) -> &mut Self {
        let stride = axes.len().div_ceil(MOST_POINTS).max(1);
        // Markers shrink as they multiply, so that together they cover about the same area.
        let radius = (30.0 / ((axes.len() / stride) as f64).sqrt()).clamp(1.1, 5.5);
        self.canvas
            .markers(axes.iter().step_by(stride).map(|axis| (project(*axis), radius)), style);
        self.canvas.add_to_legend(label, Key::Marker, style);
        if stride > 1 {
            self.canvas.note(format!("One axis in {stride} is drawn."));
        }
        self
    }

    /// Adds a disc for each `(weight, axis)`, with an area in proportion to the weight. The weights
    /// should sum to at most 1.
    pub fn discs(
        &mut self,
        label: &str,
        weighted: impl IntoIterator<Item = (f64, Axis<3>)>,
        style: Style,
    ) -> &mut Self {
        let discs = weighted
            .into_iter()
            .map(|(weight, axis)| (project(axis), FULL_DISC * weight.sqrt()))
            .filter(|&(_, radius)| radius > LEAST_DISC);
        let round = Style { marker: 0, ..style };
        self.canvas.markers(discs, round);
        self.canvas.add_to_legend(label, Key::Marker, round);
        self
    }

    /// Draws the net.
    pub fn figure(&self) -> Figure {
        self.canvas.clone().finish(BOTTOM)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_projected_axis_comes_back() {
        for axis in Axis::spread(50) {
            assert!(unproject(project(axis)).unwrap().distance(axis) < 1e-9);
        }
    }

    #[test]
    fn half_the_directions_fall_in_half_the_area() {
        // The axes that plunge more than 30° are half of all.
        let [x, y] = project(Axis::new([-(3f64.sqrt()), 0.0, 1.0]).unwrap());
        assert!(((x - CENTRE[0]) / RADIUS - 0.5f64.sqrt()).abs() < 1e-12);
        assert_eq!(y, CENTRE[1]);
    }
}
