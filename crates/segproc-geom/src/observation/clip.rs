//! From traces to fragments.

use super::Fragment;
use crate::{Point, Trace, Window, parallel};

/// A path is a closed loop only if the gap between its ends is below this share of its length, so
/// that a wide tolerance does not close a hairpin.
const MOST_GAP: f64 = 0.01;

pub(super) struct Clipped<const D: usize> {
    pub(super) fragments: Vec<Fragment<D>>,
    pub(super) dropped: Vec<Fragment<D>>,
}

pub(super) fn clip<const D: usize>(
    traces: &[Trace<D>],
    window: &Window<D>,
    tolerance: f64,
) -> Clipped<D> {
    let mut all = Clipped { fragments: Vec::with_capacity(traces.len()), dropped: Vec::new() };
    let of_part = |first, part| clip_from(first, part, window, tolerance);
    parallel::gather(traces, of_part, |part| {
        all.fragments.extend(part.fragments);
        all.dropped.extend(part.dropped);
    });
    all
}

/// `first` is the index of the first of these `traces`.
fn clip_from<const D: usize>(
    first: usize,
    traces: &[Trace<D>],
    window: &Window<D>,
    tolerance: f64,
) -> Clipped<D> {
    let near_boundary = |point: Point<D>| window.boundary_distance(point, tolerance).is_some();
    let mut fragments = Vec::with_capacity(traces.len());
    let mut dropped = Vec::new();
    let mut splitter = Splitter { window, spans: Vec::new(), vertices: Vec::new() };
    for (index, trace) in (first..).zip(traces) {
        let own_ends = trace.ends();
        let mut add = |path: Trace<D>| {
            let ends = path.ends();
            let cut = [0, 1].map(|side| ends[side] != own_ends[side] || near_boundary(ends[side]));
            let fragment = Fragment::new(path, index, cut);
            let only_touches = ends != own_ends && fragment.length() <= 2.0 * window.resolution();
            if only_touches {
                return;
            }
            let sliver = fragment.cut_ends() > 0 && fragment.length() <= tolerance;
            if sliver
                || (fragment.cut_ends() == 2 && fragment.path().follows(tolerance, near_boundary))
            {
                dropped.push(fragment);
            } else {
                fragments.push(fragment);
            }
        };
        let gap = (own_ends[1] - own_ends[0]).norm();
        if gap <= tolerance && gap <= MOST_GAP * trace.length() {
            splitter.split_loop(trace).into_iter().for_each(add);
        } else {
            splitter.split(trace, &mut add);
        }
    }
    Clipped { fragments, dropped }
}

/// Holds buffers, so that clipping a straight trace allocates nothing.
struct Splitter<'a, const D: usize> {
    window: &'a Window<D>,
    spans: Vec<[f64; 2]>,
    vertices: Vec<Point<D>>,
}

impl<const D: usize> Splitter<'_, D> {
    /// The connected pieces of a closed `trace`. Those that meet where its drawing starts are one.
    fn split_loop(&mut self, trace: &Trace<D>) -> Vec<Trace<D>> {
        let mut pieces = Vec::new();
        self.split(trace, |piece| pieces.push(piece));
        if let [first, .., last] = &pieces[..]
            && [first.ends()[0], last.ends()[1]] == trace.ends()
            && let Ok(joined) = Trace::new(last.vertices().iter().chain(first.vertices()).copied())
        {
            pieces[0] = joined;
            pieces.pop();
        }
        pieces
    }

    /// Visits each connected piece of `trace` in the window.
    fn split(&mut self, trace: &Trace<D>, mut visit: impl FnMut(Trace<D>)) {
        let mut finish = |vertices: &mut Vec<Point<D>>| {
            let piece = match vertices[..] {
                [] => return,
                [start, end] => Trace::straight(start, end),
                _ => Trace::new(vertices.iter().copied()),
            };
            piece.into_iter().for_each(&mut visit);
            vertices.clear();
        };
        let mut reached_vertex = false;
        for leg in trace.legs() {
            self.window.clip(&leg, &mut self.spans);
            for &[from, to] in &self.spans {
                if !(reached_vertex && from == 0.0) {
                    finish(&mut self.vertices);
                    self.vertices.push(leg.at(from));
                }
                self.vertices.push(leg.at(to));
            }
            reached_vertex = self.spans.last().is_some_and(|span| span[1] == 1.0);
        }
        finish(&mut self.vertices);
    }
}

#[cfg(test)]
mod tests {
    use crate::{Observation, Point, Trace, Window};

    #[test]
    fn a_cut_loop_is_the_same_wherever_its_drawing_starts() {
        let window = Window::aligned_box([0.0, 0.0], [10.0, 10.0]).unwrap();
        let corners =
            [[2.0, 4.0], [2.0, 6.0], [0.0, 6.0], [-2.0, 6.0], [-2.0, 4.0]].map(Point::from);
        for start in 0..corners.len() {
            let ring = corners.into_iter().cycle().skip(start).take(corners.len() + 1);
            let seen = Observation::new(vec![Trace::new(ring).unwrap()], &window);
            assert_eq!(seen.censored(), [0, 0, 1]);
            assert_eq!(seen.fragments()[0].length(), 6.0);
        }
    }
}
