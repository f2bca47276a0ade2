//! A rectangle whose opposite sides are joined, with a grid of the traces laid on it so far.

use std::hint::black_box;

use segproc_geom::Vector;

/// A straight trace. It may start anywhere and run past the sides, since all places that differ by
/// whole sides are one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub(super) start: Vector<2>,
    /// Of length 1.
    pub(super) heading: Vector<2>,
    pub(super) length: f64,
}

impl Ray {
    pub(super) fn at(&self, distance: f64) -> Vector<2> {
        self.start + self.heading * distance
    }
}

/// A trace in one of the cells that it passes.
#[derive(Clone, Copy)]
struct Entry {
    /// From the cell's corner, which says which of the trace's copies this is.
    start: Vector<2>,
    span: Vector<2>,
    trace: usize,
}

/// A ray's way through one cell.
struct Passage {
    cell: usize,
    /// The ray's start, from the cell's corner.
    start: Vector<2>,
    heading: Vector<2>,
    /// The distances along the ray at which it enters and leaves.
    from: f64,
    to: f64,
}

#[derive(Clone, Copy)]
struct Lattice {
    counts: [i64; 2],
    cell_sides: Vector<2>,
}

pub(super) struct Torus {
    lattice: Lattice,
    cells: Vec<Vec<Entry>>,
    /// Room for a search, each with the index of its ray.
    passages: Vec<(usize, Passage)>,
    found: Vec<Meeting>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Meeting {
    pub(super) ray: usize,
    pub(super) trace: usize,
    /// Along the ray.
    pub(super) distance: f64,
}

impl Torus {
    /// An empty one, with cells of at least `cell_side` where it is that wide.
    pub(super) fn new(sides: Vector<2>, cell_side: f64) -> Self {
        let counts = [0, 1].map(|k| ((sides[k] / cell_side) as i64).max(1));
        let cell_sides = Vector::<2>::from_fn(|k, _| sides[k] / counts[k] as f64);
        let cells = vec![Vec::new(); (counts[0] * counts[1]) as usize];
        Self {
            lattice: Lattice { counts, cell_sides },
            cells,
            passages: Vec::new(),
            found: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, ray: &Ray, trace: usize) {
        let span = ray.heading * ray.length;
        self.lattice.walk(ray, |passage| {
            self.cells[passage.cell].push(Entry { start: passage.start, span, trace });
        });
    }

    /// Tells `visit` of each place where one of `rays` meets a trace, ray by ray.
    ///
    /// On a large torus the time goes in waiting for memory. So all the cells are fetched before any
    /// is searched, and the waits overlap.
    pub(super) fn meetings(
        &mut self,
        rays: impl Iterator<Item = Ray>,
        mut visit: impl FnMut(Meeting),
    ) {
        self.passages.clear();
        for (index, ray) in rays.enumerate() {
            self.lattice.walk(&ray, |passage| self.passages.push((index, passage)));
        }
        let cell = |(_, passage): &(usize, Passage)| &self.cells[passage.cell];
        let entries: usize = self.passages.iter().map(|it| cell(it).len()).sum();
        let ends = |entries: &Vec<Entry>| Some(entries.first()?.trace ^ entries.last()?.trace);
        black_box(self.passages.iter().filter_map(|it| ends(cell(it))).fold(0, |a, b| a ^ b));

        // Each answer is erratic, so all are written, and only a meeting moves the place on.
        self.found.resize(self.found.len().max(entries), Meeting::default());
        let mut count = 0;
        for (ray, passage) in &self.passages {
            for entry in &self.cells[passage.cell] {
                let distance = passage.distance_to_line(entry);
                self.found[count] = Meeting { ray: *ray, trace: entry.trace, distance };
                count += usize::from(passage.holds(distance) & passage.parts_ends_of(entry));
            }
        }
        self.found[..count].iter().for_each(|meeting| visit(*meeting));
    }
}

impl Passage {
    #[inline]
    fn distance_to_line(&self, entry: &Entry) -> f64 {
        (entry.start - self.start).perp(&entry.span) / self.heading.perp(&entry.span)
    }

    /// A meeting counts only in the cell where it lies, so none is found twice.
    #[inline]
    fn holds(&self, distance: f64) -> bool {
        (self.from <= distance) & (distance < self.to)
    }

    #[inline]
    fn parts_ends_of(&self, entry: &Entry) -> bool {
        let first_side = self.heading.perp(&(entry.start - self.start));
        first_side * (first_side + self.heading.perp(&entry.span)) < 0.0
    }
}

impl Lattice {
    /// Visits the cells along a ray in order (Amanatides and Woo 1987).
    fn walk(self, ray: &Ray, mut visit: impl FnMut(Passage)) {
        let Self { counts, cell_sides } = self;
        let unrolled = [0, 1].map(|k| libm::floor(ray.start[k] / cell_sides[k]));
        let mut start = Vector::<2>::from_fn(|k, _| ray.start[k] - unrolled[k] * cell_sides[k]);
        let mut place = [0, 1].map(|k| (unrolled[k] as i64).rem_euclid(counts[k]));
        let strides = [0, 1].map(|k| cell_sides[k] / ray.heading[k].abs());
        let mut exits = [0, 1].map(|k| match ray.heading[k] {
            0.0 => f64::INFINITY,
            rate if rate > 0.0 => (cell_sides[k] - start[k]) / rate,
            rate => -start[k] / rate,
        });
        let mut from = 0.0;
        loop {
            let k = usize::from(exits[1] < exits[0]);
            let cell = (place[1] * counts[0] + place[0]) as usize;
            visit(Passage {
                cell,
                start,
                heading: ray.heading,
                from,
                to: exits[k].min(ray.length),
            });
            if exits[k] >= ray.length {
                return;
            }
            from = exits[k];
            exits[k] += strides[k];
            if ray.heading[k] > 0.0 {
                start[k] -= cell_sides[k];
                place[k] = if place[k] + 1 == counts[k] { 0 } else { place[k] + 1 };
            } else {
                start[k] += cell_sides[k];
                place[k] = if place[k] == 0 { counts[k] - 1 } else { place[k] - 1 };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use segproc_geom::{Axis, Segment};

    use super::*;
    use crate::stream;

    #[test]
    fn the_grid_finds_what_trying_every_copy_of_every_trace_finds() {
        let sides = Vector::<2>::new(3.0, 2.0);
        let rng = &mut stream(1, 0);
        let mut random_ray = |index: usize| Ray {
            start: Vector::<2>::from_fn(|_, _| rng.random_range(-4.0..4.0)),
            heading: match index % 5 {
                0 => Vector::<2>::new(0.0, -1.0),
                1 => Vector::<2>::new(1.0, 0.0),
                2 => -Axis::from_angle(rng.random_range(0.0..3.2)).vector(),
                _ => Axis::from_angle(rng.random_range(0.0..3.2)).vector(),
            },
            length: rng.random_range(0.01..5.0),
        };
        let segment = |ray: &Ray, shift: Vector<2>| {
            Segment::new(ray.start + shift, ray.at(ray.length) + shift).unwrap()
        };
        let laid: Vec<Ray> = (0..20).map(&mut random_ray).collect();
        for cell_side in [0.3, 1.9, 10.0] {
            let mut torus = Torus::new(sides, cell_side);
            laid.iter().enumerate().for_each(|(trace, ray)| torus.add(ray, trace));
            for probe in (0..20).map(&mut random_ray) {
                let mut found = Vec::new();
                torus.meetings([probe].into_iter(), |it| found.push((it.distance, it.trace)));
                let mut expected = Vec::new();
                for (trace, ray) in laid.iter().enumerate() {
                    for [i, j] in (-9..=9).flat_map(|i| (-9..=9).map(move |j| [i, j])) {
                        let shift = Vector::<2>::new(3.0 * f64::from(i), 2.0 * f64::from(j));
                        let at = segment(&probe, Vector::zeros()).crossing(&segment(ray, shift));
                        expected.extend(at.map(|share| (share * probe.length, trace)));
                    }
                }
                for meetings in [&mut found, &mut expected] {
                    meetings.sort_by(|a, b| a.0.total_cmp(&b.0));
                }
                assert_eq!(found.len(), expected.len());
                for (found, expected) in found.iter().zip(&expected) {
                    assert!(found.1 == expected.1 && (found.0 - expected.0).abs() < 1e-9);
                }
            }
        }
    }
}
