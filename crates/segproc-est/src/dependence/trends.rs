//! Nine smooth trends over a window, and each fragment's place on them.

use nalgebra::SVector;
use segproc_geom::{Fragment, Observation, Outline, Point, Polygon, Trace, Vector};

use super::{DesignEffect, Scores};

/// The monomials of degree 1 to 3 in the plane, or 1 and 2 in space.
pub(super) const TRENDS: usize = 9;

/// Fewer cut fragments may leave some mix of the trends with no cut fragment in its variance.
const FEW_CUT: usize = 2 * TRENDS;

pub(super) type Trend = SVector<f64, TRENDS>;

/// What one fragment adds to an estimate, by where on the fragment that lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Amounts {
    /// Spread evenly along its path.
    pub(crate) along: f64,
    /// At each of its true ends.
    pub(crate) at_ends: f64,
}

/// The monomials of the coordinates, which are scaled to run from −1 to 1, less their means.
#[derive(Clone, Debug)]
pub(crate) struct Trends<const D: usize> {
    centre: Point<D>,
    scale: Vector<D>,
    means: Trend,
    few_are_cut: bool,
}

fn monomials<const D: usize>(place: Vector<D>) -> Trend {
    let [x, y, z] = [0, 1, 2].map(|k| if k < D { place[k] } else { 0.0 });
    if D == 2 {
        [x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y].into()
    } else {
        [x, y, z, x * x, y * y, z * z, x * y, x * z, y * z].into()
    }
}

/// The monomials' means over a shape that is its own mirror image in each axis.
fn symmetric_means<const D: usize>([xx, yy, zz]: [f64; 3]) -> Trend {
    if D == 2 {
        [0.0, 0.0, xx, 0.0, yy, 0.0, 0.0, 0.0, 0.0].into()
    } else {
        [0.0, 0.0, 0.0, xx, yy, zz, 0.0, 0.0, 0.0].into()
    }
}

impl<const D: usize> Trends<D> {
    pub(crate) fn new(observation: &Observation<D>) -> Self {
        let fragments = observation.fragments().iter();
        let cut = fragments.clone().filter(|it| it.cut_ends() > 0).count();
        Self::for_paths(observation, fragments.map(Fragment::path), cut)
    }

    /// For other `paths` than the fragments, of which so many are `cut`.
    pub(crate) fn for_paths<'a>(
        observation: &Observation<D>,
        paths: impl ExactSizeIterator<Item = &'a Trace<D>>,
        cut: usize,
    ) -> Self {
        let bounds = observation.bounds();
        // Traces that lie in one line have no trend across it.
        let scale = bounds.map_or(Vector::zeros(), |bounds| {
            bounds.sides().map(|side| if side > bounds.resolution() { 2.0 / side } else { 0.0 })
        });
        let mut trends = Self {
            centre: bounds.map_or(Point::origin(), |bounds| bounds.centre()),
            scale,
            means: Trend::zeros(),
            few_are_cut: cut < FEW_CUT,
        };
        trends.means = match observation.window().map(|window| window.outline()) {
            Some(Outline::Box) => symmetric_means::<D>([1.0 / 3.0; 3]),
            Some(Outline::Disc | Outline::Cylinder) => {
                symmetric_means::<D>([0.25, 0.25, 1.0 / 3.0])
            }
            Some(Outline::Polygons(polygons)) => trends.means_over(polygons),
            _ => {
                let count = paths.len().max(1) as f64;
                paths.map(|path| trends.along(path)).sum::<Trend>() / count
            }
        };
        trends
    }

    fn scaled(&self, point: Point<D>) -> Vector<D> {
        (point - self.centre).component_mul(&self.scale)
    }

    /// Sums the signed triangles from the centre to each edge, by a rule that is exact for cubics.
    fn means_over(&self, polygons: &[Polygon]) -> Trend {
        let scaled =
            |vertex: &Point<2>| self.scaled(Point::from(std::array::from_fn(|k| vertex[k])));
        let mut area = 0.0;
        let mut integral = Trend::zeros();
        for ring in polygons.iter().flat_map(Polygon::rings) {
            let following = ring.iter().cycle().skip(1);
            for (a, b) in ring.iter().map(scaled).zip(following.map(scaled)) {
                // Every monomial is 0 at the third corner, the centre.
                let corners = monomials(a) + monomials(b);
                let sides = monomials(a / 2.0) + monomials(b / 2.0) + monomials((a + b) / 2.0);
                let mean = (3.0 * corners + 8.0 * sides + 27.0 * monomials((a + b) / 3.0)) / 60.0;
                let triangle = (a[0] * b[1] - a[1] * b[0]) / 2.0;
                area += triangle;
                integral += triangle * mean;
            }
        }
        integral / area
    }

    pub(crate) fn at(&self, point: Point<D>) -> Trend {
        monomials(self.scaled(point)) - self.means
    }

    /// The mean along a path, by Simpson's rule, which is exact for cubics.
    fn along(&self, path: &Trace<D>) -> Trend {
        let mut length = 0.0;
        let mut integral = Trend::zeros();
        for leg in path.legs() {
            let sum = self.at(leg.start()) + 4.0 * self.at(leg.centre()) + self.at(leg.end());
            length += leg.length();
            integral += leg.length() / 6.0 * sum;
        }
        integral / length
    }

    /// Length lies evenly over a window and so do true ends, whatever the window cuts. The middles of
    /// cut fragments do not, so they cannot stand in for either.
    fn score_in_place(&self, fragment: &Fragment<D>, amounts: Amounts) -> Trend {
        let mut score = Trend::zeros();
        if amounts.along != 0.0 {
            score += amounts.along * self.along(fragment.path());
        }
        for (end, is_cut) in fragment.path().ends().into_iter().zip(fragment.cut()) {
            if amounts.at_ends != 0.0 && !is_cut {
                score += amounts.at_ends * self.at(end);
            }
        }
        score
    }

    fn score_at_middle(&self, fragment: &Fragment<D>, amounts: Amounts) -> Trend {
        let [start, end] = fragment.path().ends();
        let true_ends = (2 - fragment.cut_ends()) as f64;
        (amounts.along + true_ends * amounts.at_ends) * self.at(start + (end - start) / 2.0)
    }

    /// The design effect of an estimate, from its fragments in the order of their traces.
    ///
    /// A whole trace's ends reach further out than its length does, and only cut fragments balance
    /// that. With few of those it would pass for a trend, always if the lengths are alike. The effect
    /// is then the lesser of that in place and that with each fragment at its middle.
    pub(crate) fn design_effect<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Fragment<D>, Amounts)> + Clone,
    ) -> DesignEffect {
        self.tally(terms).design_effect()
    }

    /// The sums behind [`Trends::design_effect`]. Those of different traces add up.
    pub(crate) fn tally<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Fragment<D>, Amounts)> + Clone,
    ) -> Tally {
        let at_middles =
            || by_trace(terms.clone(), |it, amounts| self.score_at_middle(it, amounts));
        Tally {
            at_middles: self.few_are_cut.then(at_middles),
            in_place: by_trace(terms, |it, amounts| self.score_in_place(it, amounts)),
        }
    }
}

/// The scores of some traces.
#[derive(Default)]
pub(crate) struct Tally {
    in_place: Scores,
    /// Only where few fragments are cut.
    at_middles: Option<Scores>,
}

impl Tally {
    pub(crate) fn design_effect(&self) -> DesignEffect {
        let in_place = self.in_place.design_effect();
        self.at_middles.as_ref().map_or(in_place, |it| in_place.lesser(it.design_effect()))
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        let plus = |sum: Self, next: Self| Self {
            in_place: sum.in_place.plus(next.in_place),
            at_middles: sum.at_middles.zip(next.at_middles).map(|(sum, next)| sum.plus(next)),
        };
        tallies.reduce(plus).unwrap_or_default()
    }
}

/// The fragments of one trace are one term.
fn by_trace<'a, const D: usize>(
    terms: impl Iterator<Item = (&'a Fragment<D>, Amounts)>,
    score: impl Fn(&Fragment<D>, Amounts) -> Trend,
) -> Scores {
    let mut scores = Scores::default();
    let mut of_trace = Trend::zeros();
    let mut terms = terms.peekable();
    while let Some((fragment, amounts)) = terms.next() {
        of_trace += score(fragment, amounts);
        if terms.peek().is_none_or(|(next, _)| next.trace() != fragment.trace()) {
            scores.add(&std::mem::take(&mut of_trace));
        }
    }
    scores
}

#[cfg(test)]
mod tests {
    use segproc_geom::Window;
    use segproc_sim::stream;

    use super::*;

    fn trends_of<const D: usize>(window: &Window<D>) -> Trends<D> {
        Trends::new(&Observation::exact(Vec::<Trace<D>>::new(), window))
    }

    fn check_centred<const D: usize>(window: Window<D>) {
        const POINTS: usize = 100_000;
        let trends = trends_of(&window);
        let mut rng = stream(1, 0);
        let sum: Trend = (0..POINTS).map(|_| trends.at(window.sample(&mut rng))).sum();
        // No trend's standard deviation is over 1.
        assert!(sum.amax() < 4.5 * (POINTS as f64).sqrt(), "{window:?}: {sum}");
    }

    #[test]
    fn every_trend_has_the_mean_zero_in_every_kind_of_window() {
        let ring =
            |corners: &[[f64; 2]]| corners.iter().map(|[x, y]| [x + 5e5, y + 7e6].into()).collect();
        let hole = ring(&[[1.0, 1.0], [4.0, 1.0], [1.0, 3.0]]);
        let holed = Polygon::new(ring(&[[0.0, 0.0], [9.0, 0.0], [0.0, 5.0]]), vec![hole]);
        let island = Polygon::new(ring(&[[8.0, 4.0], [9.0, 4.0], [9.0, 7.0]]), Vec::new());
        check_centred(Window::polygons(&[holed.unwrap(), island.unwrap()]).unwrap());
        check_centred(Window::aligned_box([1.0, 2.0], [9.0, 3.0]).unwrap());
        check_centred(Window::aligned_box([1.0, 2.0, 3.0], [9.0, 3.0, 5.0]).unwrap());
        check_centred(Window::disc([3.0, 4.0], 2.0).unwrap());
        check_centred(Window::cylinder([3.0, 4.0], 2.0, [1.0, 9.0]).unwrap());
    }

    #[test]
    fn the_mean_along_a_path_is_exact() {
        let trends = trends_of(&Window::aligned_box([-1.0, -1.0], [1.0, 1.0]).unwrap());
        let path = Trace::new([[0.0, 0.0], [1.0, 0.0], [1.0, 0.5]].map(Point::from)).unwrap();
        // x³ has the mean 1/4 along the first leg and 1 along the second, which is half as long.
        assert!((trends.along(&path)[5] - (0.25 + 0.5) / 1.5).abs() < 1e-12);
    }

    #[test]
    fn the_fragments_of_a_trace_are_one_term() {
        let window = Window::aligned_box([0.0, 0.0], [4.0, 4.0]).unwrap();
        let hairpin = Trace::new([[1.0, 1.0], [6.0, 1.0], [3.0, 3.0]].map(Point::from)).unwrap();
        let seen = Observation::exact([hairpin], &window);
        let amounts = Amounts { along: 0.0, at_ends: 1.0 };
        let effect =
            Trends::new(&seen).design_effect(seen.fragments().iter().map(|it| (it, amounts)));
        assert_eq!(seen.fragments().len(), 2);
        // One term gives χ² = 1 on one degree of freedom, and two would give 2 on two.
        assert!((effect.p_value() - 0.317_310_5).abs() < 1e-6);
    }
}
