//! Drawings, in which only its being closed makes a shape an outline.

use segproc_geom::{Bounds, Point, Vector};

use super::{Content, Nesting, Vertex, is_ring};
use crate::ReadWarningKind;
use crate::error::Result;

/// A closed shape with less area than this share of a square on the drawing's diagonal is a slip of
/// the pen. A choice: as a hole or a part of the window it would change nothing.
const LEAST_AREA: f64 = 1e-6;

/// In the ring's own plane, which may be upright.
fn area(ring: &[Vertex]) -> f64 {
    let offset = |vertex: Vertex| Point::from(vertex) - Point::from(ring[0]);
    let fan = ring.windows(2).map(|leg| offset(leg[0]).cross(&offset(leg[1])));
    fan.sum::<Vector<3>>().norm() / 2.0
}

impl Content {
    /// Adds a drawn path: a closed one is an outline, an open one a trace.
    pub(crate) fn add_drawn(&mut self, vertices: Vec<Vertex>, is_closed: bool) -> Result<()> {
        self.is_drawing = true;
        if (is_closed && vertices.len() > 2) || is_ring(&vertices) {
            self.add_area(vec![vertices], Nesting::WithinFile)
        } else {
            self.add_line(vertices)
        }
    }

    /// Leaves out the closed shapes that are no part of the outline.
    pub(crate) fn tidy_drawing(&mut self) {
        if !self.is_drawing {
            return;
        }
        let rings = self.areas.iter().flat_map(|area| &area.rings).flatten().copied();
        let Some(bounds) = Bounds::of(self.line_vertices().chain(rings).map(Point::from)) else {
            return;
        };
        let least = LEAST_AREA * bounds.diagonal().powi(2);
        let slips = self
            .areas
            .extract_if(.., |it| area(&it.rings[0]) <= least && it.rings.len() == 1)
            .count();
        if slips > 0 {
            let message = format!(
                "skipped {slips} closed shapes with no area, such as strokes that go out and back; open them if they are traces"
            );
            self.warn(ReadWarningKind::SkippedEntities, message);
        }

        let least = self.areas.iter().map(|area| area.rank).min().unwrap_or(0);
        let spare = self.areas.extract_if(.., |area| area.rank > least).count();
        if spare > 0 {
            let message = format!(
                "skipped {spare} hatches or closed shapes in blocks, since other closed lines give the outline; if they are the window, put them on a layer of their own and name it"
            );
            self.warn(ReadWarningKind::SkippedEntities, message);
        }
    }
}
