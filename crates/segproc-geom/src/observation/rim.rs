//! The same traces, seen through a smaller window.

use super::{Fragment, Observation};
use crate::{Point, Window};

impl<const D: usize> Observation<D> {
    /// What `inner`, which must lie in this window, shows of these fragments. Traces keep their
    /// indices, and only an end that `inner` clips, or that was cut already, is cut. The result's
    /// tolerance is the [resolution](Window::resolution) of `inner`.
    ///
    /// In a digitised map, an end within the tolerance of the boundary counts as cut though the length
    /// beside it is kept, so a tolerance that takes in much of the window makes lengths too long.
    /// Estimates from within the window [shrunk](Window::shrunk) by the tolerance have no such bias.
    ///
    /// ```
    /// use segproc_geom::{Observation, Trace, Window};
    ///
    /// let window = Window::aligned_box([0.0, 0.0], [10.0, 10.0])?;
    /// let seen = Observation::exact([Trace::straight([0.5, 5.0], [4.0, 5.0])?], &window);
    /// let inside = seen.within(&window.shrunk(1.0).unwrap());
    /// assert_eq!(inside.censored(), [0, 1, 0]);
    /// assert!((inside.fragments()[0].length() - 3.0).abs() < 1e-12);
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    #[must_use]
    pub fn within(&self, inner: &Window<D>) -> Self {
        let mut pieces = Self::exact(self.fragments.iter().map(|it| it.path().clone()), inner);
        for piece in &mut pieces.fragments {
            let whole = &self.fragments[piece.trace()];
            let was_cut = |end: Point<D>| {
                let mut old_ends = whole.path().ends().into_iter().zip(whole.cut());
                old_ends.any(|(old_end, is_cut)| is_cut && old_end == end)
            };
            let ends = piece.path().ends();
            let cut = [0, 1].map(|side| piece.cut()[side] || was_cut(ends[side]));
            *piece = Fragment::new(piece.path().clone(), whole.trace(), cut);
        }
        pieces.traces = self.traces.clone();
        pieces.dropped = Vec::new();
        pieces
    }
}
