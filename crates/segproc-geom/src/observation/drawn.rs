//! Traces in a window that was drawn round them.

use super::{Fragment, Observation};
use crate::{GeomError, Outline, Point, Segment, Trace, Window};

/// A side is the frame of the map if this many ends lie on it beyond those that fix its place. Ties
/// among whole pixels give one or two.
const SPARE_ENDS: usize = 3;

/// The hull of `n` points scattered in a disc has about `3.4·∛n` corners, and fewer in other shapes.
/// This leaves half as much again for chance.
const CORNERS_PER_CUBE_ROOT: f64 = 5.0;

impl<const D: usize> Observation<D> {
    /// Traces in a window that was drawn round them, such as their hull or bounding box. Each is one
    /// fragment, and none is dropped.
    ///
    /// Such a window touches the outermost traces but [cuts none](Self::holds_whole_traces). The
    /// exception is a map that was clipped to a frame, which shows as a row of ends along one side
    /// or, if the frame is curved, as far more ends on the boundary than a hull has corners. Every end on
    /// the boundary then counts as cut.
    ///
    /// ```
    /// use segproc_geom::{Observation, Polygon, Trace, Window};
    ///
    /// let traces = vec![Trace::straight([0.0, 0.0], [4.0, 0.0])?, Trace::straight([1.0, 1.0], [2.0, 3.0])?];
    /// let hull = Window::polygons(&[Polygon::hull(traces.iter().flat_map(Trace::ends))?])?;
    /// assert_eq!(Observation::drawn_round(traces, &hull, 0.001)?.censored(), [2, 0, 0]);
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    ///
    /// # Errors
    /// Fails if `tolerance` is negative or not finite.
    pub fn drawn_round(
        traces: Vec<Trace<D>>,
        window: &Window<D>,
        tolerance: f64,
    ) -> Result<Self, GeomError> {
        let mut seen = Self::whole_in(traces, window, tolerance)?;
        let tolerance = seen.tolerance;
        let is_outermost = |end: &Point<D>| window.boundary_distance(*end, tolerance).is_some();
        let ends = seen.traces.iter().flat_map(Trace::ends);
        let outermost: Vec<_> = ends.filter(is_outermost).collect();
        if has_row_of_ends(window, &outermost, tolerance)
            || seen.has_ring_of_ends(window, &outermost)
        {
            let with_cuts = |(index, trace): (usize, &Trace<D>)| {
                Fragment::new(trace.clone(), index, trace.ends().map(|end| is_outermost(&end)))
            };
            seen.fragments = seen.traces.iter().enumerate().map(with_cuts).collect();
            seen.holds_whole_traces = false;
        }
        Ok(seen)
    }

    /// Whether the `outermost` ends are too many for the corners of a hull, and at least half as many
    /// as the window would cut from an even pattern.
    fn has_ring_of_ends(&self, window: &Window<D>, outermost: &[Point<D>]) -> bool {
        let corners = CORNERS_PER_CUBE_ROOT * (2.0 * self.traces.len() as f64).cbrt();
        if outermost.len() as f64 <= corners {
            return false;
        }
        let swept = |it: &Fragment<D>| Some(it.length() * window.projection(it.axis()?));
        let half_of_due = self.fragments.iter().filter_map(swept).sum::<f64>() / window.size();
        let least = corners.max(half_of_due).ceil() as usize;
        has_separate_places(outermost.iter(), least, self.tolerance)
    }

    /// As [`Observation::drawn_round`], for traces that are known to be whole.
    ///
    /// # Errors
    /// Fails if `tolerance` is negative or not finite.
    pub fn whole_in(
        traces: Vec<Trace<D>>,
        window: &Window<D>,
        tolerance: f64,
    ) -> Result<Self, GeomError> {
        Ok(Self {
            window: Some(window.clone()),
            tolerance: tolerance.max(window.resolution()),
            holds_whole_traces: true,
            ..Self::without_window(traces, tolerance)?
        })
    }

    /// Whether the window was [drawn round](Self::drawn_round) whole traces. It then gives their
    /// area or volume, but neither cuts them nor favours long ones.
    pub fn holds_whole_traces(&self) -> bool {
        self.holds_whole_traces
    }
}

/// Whether one flat side of `window` holds more of `ends` than drawing it round them explains.
fn has_row_of_ends<const D: usize>(window: &Window<D>, ends: &[Point<D>], tolerance: f64) -> bool {
    let holds = |count: usize, distance: &dyn Fn(&Point<D>) -> f64| {
        let on_side = ends.iter().filter(|end| distance(end) <= tolerance);
        has_separate_places(on_side, count, tolerance)
    };
    if let Outline::Polygons(polygons) = window.outline() {
        // Two corners fix a side of a hull.
        let is_row = |side: Segment<2>| {
            holds(2 + SPARE_ENDS, &|end| side.side([end[0], end[1]].into()).abs() / side.length())
        };
        return polygons.iter().flat_map(|polygon| polygon.edges()).any(is_row);
    }
    // One point fixes a side of a box.
    let is_row =
        |corner: Point<D>, k: usize| holds(1 + SPARE_ENDS, &|end| (end[k] - corner[k]).abs());
    let bounds = window.bounds();
    (0..D).any(|k| is_row(bounds.min(), k) || is_row(bounds.max(), k))
}

/// Whether `count` of the points lie over `tolerance` apart. Fibres from one point make no row.
fn has_separate_places<'a, const D: usize>(
    mut points: impl Iterator<Item = &'a Point<D>>,
    count: usize,
    tolerance: f64,
) -> bool {
    let mut places: Vec<&Point<D>> = Vec::new();
    points.any(|point| {
        if places.iter().all(|place| (*place - point).norm() > tolerance) {
            places.push(point);
        }
        places.len() == count
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bounds, Polygon};

    /// The counts of cut ends in the hull, and in the bounding box.
    fn censored(ends: &[[f64; 4]]) -> [[usize; 3]; 2] {
        let trace = |&[x1, y1, x2, y2]: &[f64; 4]| Trace::straight([x1, y1], [x2, y2]).unwrap();
        let traces: Vec<_> = ends.iter().map(trace).collect();
        let points = || traces.iter().flat_map(Trace::ends);
        let hull = Window::polygons(&[Polygon::hull(points()).unwrap()]).unwrap();
        let bounds = Bounds::of(points()).unwrap();
        let frame = Window::aligned_box(bounds.min(), bounds.max()).unwrap();
        [hull, frame]
            .map(|it| Observation::drawn_round(traces.clone(), &it, 0.01).unwrap().censored())
    }

    #[test]
    fn whole_traces_are_neither_cut_nor_lost() {
        let rim = [[0.0, 0.0, 9.0, 0.0], [9.5, 1.0, 9.5, 8.0], [3.0, 3.0, 4.0, 5.0]];
        assert_eq!(censored(&rim), [[3, 0, 0]; 2]);
        let fan = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|x| [0.0, 0.0, x, 40.0 - x * x]);
        assert_eq!(censored(&fan), [[6, 0, 0]; 2]);
    }

    #[test]
    fn a_round_frame_is_told_from_whole_fibres_in_a_round_cell() {
        use rand::SeedableRng;
        let mut rng = rand::rngs::ChaCha8Rng::seed_from_u64(1);
        let disc = Window::disc([0.0, 0.0], 5.0).unwrap();
        let wide = Window::disc([0.0, 0.0], 9.0).unwrap();
        let mut is_whole = |ends_in: &Window<2>, count: usize| {
            let mut fibre = |_| Trace::straight(ends_in.sample(&mut rng), ends_in.sample(&mut rng));
            let seen = Observation::exact((0..count).map(|index| fibre(index).unwrap()), &disc);
            let traces: Vec<_> = seen.fragments().iter().map(|it| it.path().clone()).collect();
            let hull = Polygon::hull(traces.iter().flat_map(Trace::ends)).unwrap();
            let hull = Window::polygons(&[hull]).unwrap();
            Observation::drawn_round(traces, &hull, 1e-4).unwrap().holds_whole_traces()
        };
        for count in [40, 150, 600] {
            for _ in 0..10 {
                assert!(is_whole(&disc, count) && !is_whole(&wide, count), "{count}");
            }
        }
    }

    #[test]
    fn a_map_that_was_clipped_to_a_frame_keeps_its_cut_ends() {
        let mut comb = [1.0, 2.0, 3.0, 4.0, 5.0].map(|x| [x, 0.0, x, 1.0]).to_vec();
        comb.push([0.0, 9.0, 6.0, 9.0]);
        assert_eq!(censored(&comb), [[0, 5, 1]; 2]);
    }
}
