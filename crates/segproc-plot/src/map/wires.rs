//! The lines that show a window or a bounding box.

use std::f64::consts::TAU;

use segproc_geom::{Bounds, Outline, Point, Window};

use crate::Style;
use crate::canvas::{Anchor, Canvas};
use crate::path::{Path, Pixel};
use crate::style::FRAME;

type Wire<const D: usize> = Vec<Point<D>>;

/// Where a cylinder's sides are seen edge on, in degrees: the view's turn, and opposite it.
const SILHOUETTE: [f64; 2] = [super::TURN, super::TURN + 180.0];

/// Corner `i` has the greatest coordinate `k` where bit `k` of `i` is set.
pub(super) fn corners<const D: usize>(bounds: Bounds<D>) -> impl Iterator<Item = Point<D>> {
    (0..1 << D).map(move |bits: usize| {
        Point::from(std::array::from_fn(|k| {
            if bits >> k & 1 == 1 { bounds.max()[k] } else { bounds.min()[k] }
        }))
    })
}

pub(super) fn box_edges<const D: usize>(bounds: Bounds<D>) -> Vec<Wire<D>> {
    let corners: Vec<Point<D>> = corners(bounds).collect();
    let loops: &[&[usize]] = if D == 2 {
        &[&[0, 1, 3, 2, 0]]
    } else {
        &[&[0, 1, 3, 2, 0], &[4, 5, 7, 6, 4], &[0, 4], &[1, 5], &[2, 6], &[3, 7]]
    };
    loops.iter().map(|indices| indices.iter().map(|index| corners[*index]).collect()).collect()
}

/// The lines that show a window. In the plane they are closed rings, anticlockwise round the inside.
pub(super) fn wires<const D: usize>(window: &Window<D>) -> Vec<Wire<D>> {
    let bounds = window.bounds();
    let at = |coordinates: [f64; 3]| Point::from(std::array::from_fn(|k| coordinates[k]));
    let on_circle = |degrees: f64, z: f64| {
        let (sin, cos) = (TAU * degrees / 360.0).sin_cos();
        let radius = bounds.sides()[0] / 2.0;
        at([bounds.centre()[0] + radius * cos, bounds.centre()[1] + radius * sin, z])
    };
    let circle = |z: f64| (0..=360).map(|degrees| on_circle(f64::from(degrees), z)).collect();
    let closed = |ring: &Vec<Point<2>>| {
        ring.iter().chain(ring.first()).map(|vertex| at([vertex.x, vertex.y, 0.0])).collect()
    };
    match window.outline() {
        Outline::Polygons(polygons) => {
            polygons.iter().flat_map(|polygon| polygon.rings()).map(closed).collect()
        }
        Outline::Disc => vec![circle(0.0)],
        Outline::Cylinder => {
            let bottom = bounds.min()[D - 1];
            let top = bounds.max()[D - 1];
            let [right, left] =
                SILHOUETTE.map(|side| vec![on_circle(side, bottom), on_circle(side, top)]);
            vec![right, left, circle(bottom), circle(top)]
        }
        _ => box_edges(bounds),
    }
}

/// Draws the three near edges of `bounds` and any `others`, and names the three with their ranges.
pub(super) fn label_edges<const D: usize>(
    canvas: &mut Canvas,
    bounds: Bounds<D>,
    others: Vec<Wire<D>>,
    pixel: impl Fn(Point<D>) -> Pixel,
) {
    let corners: Vec<Pixel> = corners(bounds).map(&pixel).collect();
    let mut edges = Path::through([4, 0, 1, 3].map(|index| corners[index]));
    for edge in others {
        edges.add(edge.into_iter().map(&pixel));
    }
    canvas.stroke("frame", &edges, Style::line(FRAME, 0.7));
    let four_digits = |x: f64| format!("{x:.3e}").parse::<f64>().unwrap_or(x);
    let label = |k: usize| {
        let low = four_digits(bounds.min()[k]);
        let high = four_digits(bounds.max()[k]);
        format!("{}: {low} to {high}", ["x", "y", "z"][k])
    };
    let beside = |a: usize, b: usize, shift: Pixel| {
        [0, 1].map(|k| (corners[a][k] + corners[b][k]) / 2.0 + shift[k])
    };
    canvas.text(beside(0, 1, [0.0, 14.0]), Anchor::End, &label(0));
    canvas.text(beside(1, 3, [0.0, 16.0]), Anchor::Start, &label(1));
    canvas.upright_text(beside(0, 4, [-8.0, 0.0]), Anchor::Middle, &label(2));
}
