//! The round frame that roses and stereonets share.

use std::f64::consts::TAU;

use crate::Style;
use crate::canvas::{Anchor, Canvas, TOP, WIDTH};
use crate::path::{Path, Pixel, circle, polar};
use crate::style::{FRAME, GRID, RING};

/// With its labels, the rim is about as tall as a chart, so that the two sit well side by side.
pub(crate) const RADIUS: f64 = 138.0;
pub(crate) const CENTRE: Pixel = [WIDTH / 2.0, TOP + 16.0 + RADIUS];
/// The first free pixel below the rim's labels.
pub(crate) const BOTTOM: f64 = CENTRE[1] + RADIUS + 28.0;

/// The rim, with azimuths every 30° clockwise from north at the top.
pub(crate) fn draw_compass(canvas: &mut Canvas) {
    let mut spokes = Path::default();
    let mut rim = circle(CENTRE, RADIUS);
    for step in 0..12_u32 {
        let azimuth = TAU * f64::from(step) / 12.0;
        let beyond_rim = |distance: f64| polar(CENTRE, RADIUS + distance, azimuth);
        spokes.add([CENTRE, beyond_rim(0.0)]);
        rim.add([beyond_rim(0.0), beyond_rim(4.0)]);
        if step % 3 == 0 {
            canvas.text(beyond_rim(14.0), Anchor::Middle, ["N", "E", "S", "W"][step as usize / 3]);
        } else {
            canvas.text(beyond_rim(21.0), Anchor::Middle, &format!("{}°", 30 * step));
        }
    }
    canvas.stroke("grid", &spokes, Style::line(GRID, 1.0));
    canvas.stroke("frame", &rim, Style::line(FRAME, 1.0));
}

pub(crate) fn draw_ring(canvas: &mut Canvas, radius: f64) {
    canvas.stroke("grid", &circle(CENTRE, radius), Style::line(RING, 0.8));
}
