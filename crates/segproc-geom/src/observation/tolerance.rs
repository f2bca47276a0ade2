//! The default tolerance of a digitised map.

use crate::{Bounds, Segment, Window};

/// The greatest default tolerance, as a share of the mean visible length. Published maps that read
/// well by the window's size alone reach 0.0042. More would only join ends that are near by chance.
const MOST_OF_MEAN_LENGTH: f64 = 0.0045;

impl<const D: usize> Window<D> {
    /// The default tolerance for these traces, each given as its legs: [`Window::default_tolerance`],
    /// but at most 0.45% of the mean length that a trace has in the window.
    ///
    /// A drawing is no less exact for covering more ground, so the tolerance stops growing once the
    /// window is 45 traces across.
    ///
    /// ```
    /// use segproc_geom::{Trace, Window};
    ///
    /// let traces = [Trace::straight([1.0, 1.0], [1.0, 3.0])?];
    /// let tolerance = |side: f64| {
    ///     let window = Window::aligned_box([0.0, 0.0], [side, side]);
    ///     window.map(|window| window.tolerance_for(traces.iter().map(Trace::legs)))
    /// };
    /// assert!((tolerance(10.0)? - 0.001).abs() < 1e-12);
    /// assert!((tolerance(5000.0)? - 0.009).abs() < 1e-12);
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    pub fn tolerance_for(
        &self,
        traces: impl IntoIterator<Item = impl IntoIterator<Item = Segment<D>>>,
    ) -> f64 {
        let mut spans = Vec::new();
        let mut length_inside = |leg: Segment<D>| {
            self.clip(&leg, &mut spans);
            leg.length() * spans.iter().map(|[from, to]| to - from).sum::<f64>()
        };
        let mut total = 0.0;
        let mut seen = 0_usize;
        for legs in traces {
            let length: f64 = legs.into_iter().map(&mut length_inside).sum();
            total += length;
            seen += usize::from(length > 0.0);
        }
        if seen == 0 {
            return self.default_tolerance();
        }
        self.default_tolerance().min(MOST_OF_MEAN_LENGTH * total / seen as f64)
    }
}

impl<const D: usize> Bounds<D> {
    /// [`Window::tolerance_for`] traces that have no window, and fill these bounds.
    pub fn tolerance_for(
        &self,
        traces: impl IntoIterator<Item = impl IntoIterator<Item = Segment<D>>>,
    ) -> f64 {
        Window::aligned_box(self.min(), self.max())
            .map_or(self.resolution(), |stand_in| stand_in.tolerance_for(traces))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Observation, Trace, Window};

    #[test]
    fn the_tolerance_follows_only_what_is_in_the_window() {
        let window = Window::aligned_box([0.0, 0.0], [1000.0, 1000.0]).unwrap();
        let along_x = |from, to| Trace::straight([from, 5.0], [to, 5.0]).unwrap();
        let tolerance = |traces| Observation::new(traces, &window).tolerance();
        let clipped = tolerance(vec![along_x(0.0, 2.0)]);
        let unclipped = tolerance(vec![along_x(-62.0, 2.0), along_x(-900.0, -100.0)]);
        assert!((clipped - 0.009).abs() < 1e-12 && (unclipped - clipped).abs() < 1e-12);
        assert_eq!(tolerance(vec![along_x(-9.0, -1.0)]), window.default_tolerance());
    }
}
