//! The chords that parallel lines have in a polygonal window, and the gaps between them.

use crate::window::Erosion;
use crate::{Axis, Point, Segment};

/// The window cut into trapezoids by lines along one axis through its vertices.
#[derive(Debug)]
pub(super) struct Chords {
    inside: Vec<Trapezoid>,
    gaps: Vec<Trapezoid>,
    /// The measure of the lines that meet the window at all.
    shadow: f64,
}

/// A band of lines `width` across, whose chords grow linearly from `short` to `long`.
#[derive(Debug)]
struct Trapezoid {
    width: f64,
    short: f64,
    long: f64,
}

impl Trapezoid {
    fn erosion(&self, length: f64) -> Erosion {
        let share = match () {
            () if self.short >= length => 1.0,
            () if self.long <= length => 0.0,
            () => (self.long - length) / (self.long - self.short),
        };
        let projection = self.width * share;
        Erosion {
            size: projection * ((self.short.max(length) + self.long) / 2.0 - length),
            projection,
        }
    }
}

/// An edge in coordinates along (`x`) and across (`y`) the lines, with `low.y < high.y`.
#[derive(Clone, Copy)]
struct Edge {
    low: Point<2>,
    high: Point<2>,
}

impl Edge {
    fn x_at(&self, y: f64) -> f64 {
        self.low.x + (self.high.x - self.low.x) * (y - self.low.y) / (self.high.y - self.low.y)
    }
}

/// The trapezoid that is being swept to the right of an edge.
#[derive(Clone, Copy)]
struct Open {
    right: usize,
    since: f64,
    inside: bool,
}

impl Chords {
    pub(super) fn new(boundary: &[Segment<2>], axis: Axis<2>) -> Self {
        let unit = axis.vector();
        let origin = boundary[0].start();
        let turned = |point: Point<2>| {
            Point::<2>::new(unit.dot(&(point - origin)), unit.perp(&(point - origin)))
        };
        let mut edges: Vec<Edge> = (boundary
            .iter()
            .map(|edge| (turned(edge.start()), turned(edge.end()))))
        .filter(|(a, b)| a.y != b.y)
        .map(|(a, b)| if a.y < b.y { Edge { low: a, high: b } } else { Edge { low: b, high: a } })
        .collect();
        edges.sort_unstable_by(|a, b| a.low.y.total_cmp(&b.low.y));
        let mut levels: Vec<f64> =
            edges.iter().flat_map(|edge| [edge.low.y, edge.high.y]).collect();
        levels.sort_unstable_by(f64::total_cmp);
        levels.dedup();

        let mut chords = Self { inside: Vec::new(), gaps: Vec::new(), shadow: 0.0 };
        // A trapezoid stays open until one of its own two edges ends or another comes between
        // them, which keeps their number near that of the vertices.
        let mut open: Vec<Option<Open>> = vec![None; edges.len()];
        let mut active: Vec<usize> = Vec::new();
        let mut entered = 0;
        for (step, &level) in levels.iter().enumerate() {
            for &left in active.iter().filter(|&&edge| edges[edge].high.y <= level) {
                chords.close(&edges, left, open[left].take(), level);
            }
            active.retain(|&edge| edges[edge].high.y > level);
            let Some(&above) = levels.get(step + 1) else { break };
            while entered < edges.len() && edges[entered].low.y <= level {
                active.push(entered);
                entered += 1;
            }
            let middle = (level + above) / 2.0;
            active.sort_by(|&a, &b| edges[a].x_at(middle).total_cmp(&edges[b].x_at(middle)));
            for (rank, &left) in active.iter().enumerate() {
                let now = active.get(rank + 1).map(|&right| Open {
                    right,
                    since: level,
                    inside: rank % 2 == 0,
                });
                if open[left].map(|o| (o.right, o.inside)) != now.map(|o| (o.right, o.inside)) {
                    chords.close(&edges, left, std::mem::replace(&mut open[left], now), level);
                }
            }
            if !active.is_empty() {
                chords.shadow += above - level;
            }
        }
        chords.inside.shrink_to_fit();
        chords.gaps.shrink_to_fit();
        chords
    }

    fn close(&mut self, edges: &[Edge], left: usize, open: Option<Open>, level: f64) {
        let Some(Open { right, since, inside }) = open else { return };
        let [a, b] = [since, level].map(|y| (edges[right].x_at(y) - edges[left].x_at(y)).max(0.0));
        let trapezoid = Trapezoid { width: level - since, short: a.min(b), long: a.max(b) };
        if inside { &mut self.inside } else { &mut self.gaps }.push(trapezoid);
    }

    pub(super) fn erosion(&self, length: f64) -> Erosion {
        Erosion::weighted_sum(self.inside.iter().map(|trapezoid| (1.0, trapezoid.erosion(length))))
    }

    /// What a stick adds to the window's area when swept over it: its length on each line, and as
    /// much of each gap as it can bridge.
    pub(super) fn overhang(&self, length: f64) -> f64 {
        let bridged = |gap: &Trapezoid| gap.erosion(0.0).size - gap.erosion(length).size;
        length * self.shadow + self.gaps.iter().map(bridged).sum::<f64>()
    }
}
