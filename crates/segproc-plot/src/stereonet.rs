use segproc_geom::Axis;

use crate::canvas::{Canvas, Key, WIDTH};
use crate::compass::{BOTTOM, CENTRE, RADIUS, draw_compass, draw_ring};
use crate::path::Pixel;
use crate::{Figure, Style};

/// More would be a solid blot, and a heavy file.
const MOST_POINTS: usize = 3000;

/// The radius of a disc that has all the weight, and of the smallest that can be seen.
const FULL_DISC: f64 = 32.0;
const LEAST_DISC: f64 = 0.2;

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
    fn half_the_directions_fall_in_half_the_area() {
        // The axes that plunge more than 30° are half of all.
        let [x, y] = project(Axis::new([-(3f64.sqrt()), 0.0, 1.0]).unwrap());
        assert!(((x - CENTRE[0]) / RADIUS - 0.5f64.sqrt()).abs() < 1e-12);
        assert_eq!(y, CENTRE[1]);
    }
}
