//! The ends of paths, and finding those near a place. Path `p` has the ends `2p` and `2p + 1`.

use crate::grid::SegmentGrid;
use crate::{Point, Segment, Trace, from_above};

pub(super) struct Ends<const D: usize> {
    points: Vec<Point<D>>,
    /// The points as seen from above, which in 3D only narrows the search.
    grid: SegmentGrid,
}

impl<const D: usize> Ends<D> {
    pub(super) fn of(paths: &[Trace<D>]) -> Self {
        let points: Vec<Point<D>> = paths.iter().flat_map(Trace::ends).collect();
        let dot = |point: &Point<D>| Segment::between(from_above(*point), from_above(*point));
        Self { grid: SegmentGrid::new(points.iter().map(dot).collect(), 1.0), points }
    }

    pub(super) fn points(&self) -> &[Point<D>] {
        &self.points
    }

    /// Replaces the contents of `found` by the ends within `reach` of `point`, in order.
    pub(super) fn near_point(&self, point: Point<D>, reach: f64, found: &mut Vec<usize>) {
        let is_near = |end: Point<D>| (end - point).norm() <= reach;
        self.search([point; 2], reach, is_near, found);
    }

    /// The same for a leg.
    pub(super) fn near_leg(&self, leg: &Segment<D>, reach: f64, found: &mut Vec<usize>) {
        let is_near = |end: Point<D>| leg.distance_to(end) <= reach;
        self.search([leg.start(), leg.end()], reach, is_near, found);
    }

    fn search(
        &self,
        [from, to]: [Point<D>; 2],
        reach: f64,
        is_near: impl Fn(Point<D>) -> bool,
        found: &mut Vec<usize>,
    ) {
        found.clear();
        self.grid.near(&Segment::between(from_above(from), from_above(to)), reach, |end, _| {
            if is_near(self.points[end]) {
                found.push(end);
            }
        });
        found.sort_unstable();
        found.dedup();
    }
}

/// The vertices of the path that has `end`, starting there.
pub(super) fn vertices_from<const D: usize>(
    paths: &[Trace<D>],
    end: usize,
) -> impl Iterator<Item = Point<D>> {
    let vertices = paths[end / 2].vertices();
    let last = vertices.len() - 1;
    (0..=last).map(move |step| vertices[if end.is_multiple_of(2) { step } else { last - step }])
}

/// The vertices of the first `length` of a path, or all of them if it is shorter.
pub(super) fn first_part<const D: usize>(
    vertices: impl Iterator<Item = Point<D>>,
    length: f64,
) -> Vec<Point<D>> {
    let mut part: Vec<Point<D>> = Vec::new();
    let mut left = length;
    for vertex in vertices {
        if let Some(&last) = part.last() {
            let leg = Segment::between(last, vertex);
            if leg.length() >= left {
                part.push(leg.at(left / leg.length()));
                break;
            }
            left -= leg.length();
        }
        part.push(vertex);
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_above_each_other_are_told_apart() {
        let upright = |x: f64| Trace::straight([x, 0.0, 0.0], [x, 0.0, 1.0]).unwrap();
        let ends = Ends::of(&[upright(0.0), upright(0.05), upright(3.0)]);
        let mut found = Vec::new();
        ends.near_point([0.0, 0.0, 1.0].into(), 0.1, &mut found);
        assert_eq!(found, [1, 3]);
        ends.near_leg(&upright(2.95).chord().unwrap(), 0.1, &mut found);
        assert_eq!(found, [4, 5]);
    }

    #[test]
    fn a_first_part_ends_within_a_leg_or_with_the_path() {
        let path = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0]].map(Point::from);
        assert_eq!(first_part(path.into_iter(), 2.0), [path[0], path[1], [1.0, 1.0].into()]);
        assert_eq!(first_part(path.into_iter(), 9.0), path);
    }
}
