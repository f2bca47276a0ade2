use segproc_geom::Axis;

use crate::canvas::{Canvas, Key, Pixel, WIDTH, circle};
use crate::rose::{BOTTOM, CENTRE, RADIUS, draw_compass};
use crate::{Figure, Style};

const MOST_POINTS: usize = 3000;

/// An equal-area (Schmidt) net of the lower hemisphere, with x east, y north and z up.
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
            canvas.stroke(
                "grid",
                &circle(CENTRE, RADIUS * (1.0 - plunge.to_radians().sin()).sqrt()),
                Style::line("#cfd5db", 0.8),
            );
        }
        canvas.note("Equal area, lower hemisphere; rings at plunges of 30° and 60°.");
        Self { canvas }
    }

    /// Adds a marker for each axis, or for an even sample of more than 3000.
    pub fn points(&mut self, label: &str, axes: &[Axis<3>], style: Style) -> &mut Self {
        let stride = axes.len().div_ceil(MOST_POINTS).max(1);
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
            .map(|(weight, axis)| (project(axis), 32.0 * weight.sqrt()))
            .filter(|disc| disc.1 > 0.2);
        self.canvas.markers(discs, Style { marker: 0, ..style });
        self.canvas.add_to_legend(label, Key::Marker, Style { marker: 0, ..style });
        self
    }

    /// Draws the net.
    pub fn figure(&self) -> Figure {
        self.canvas.clone().finish(BOTTOM)
    }
}
