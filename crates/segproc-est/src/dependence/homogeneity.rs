//! The test of whether a map is even.

use segproc_geom::parallel::join_in_pool;
use segproc_geom::{Fragment, Observation};

use super::{Amounts, DesignEffect, Trends};
use crate::Level;
use crate::directions::mean_direction_effect;

/// The widening was calibrated with this level of the test, so it is not that of the intervals.
const TEST_LEVEL: f64 = 0.05;

/// Whether intensity, mean length and mean direction are the same all over a map.
///
/// Each has a test of its [`DesignEffect`], whose p-value is multiplied by the number of tests. The
/// default is a map that was not tested, and is taken as even.
///
/// ```
/// use segproc_est::dependence::Homogeneity;
/// use segproc_est::geom::{Observation, Trace, Window};
///
/// // A grid of traces that grow longer from west to east.
/// let trace = |index: u32| {
///     let [x, y] = [index % 12, index / 12].map(|step| f64::from(step) + 0.5);
///     Trace::straight([x, y], [x, y + 0.1 + 0.03 * x]).unwrap()
/// };
/// let window = Window::aligned_box([0.0, 0.0], [12.0, 12.0])?;
/// let homogeneity = Homogeneity::test(&Observation::exact((0..144).map(trace), &window));
/// assert!(homogeneity.fails() && homogeneity.length_varies());
/// assert!(!homogeneity.intensity_varies() && !homogeneity.direction_varies());
/// # Ok::<(), segproc_est::geom::GeomError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Homogeneity {
    intensity: Option<DesignEffect>,
    length: Option<DesignEffect>,
    direction: Option<DesignEffect>,
    fragments: usize,
}

impl Homogeneity {
    /// Tests all the fragments of `observation`.
    ///
    /// The intensity is tested only in a window that was given. One that was drawn round the traces
    /// has a thin fringe however even they are.
    pub fn test<const D: usize>(observation: &Observation<D>) -> Self {
        let trends = Trends::new(observation);
        let fragments = observation.fragments();
        let effect_of = |amounts: &dyn Fn(&Fragment<D>) -> Amounts| {
            trends.design_effect(fragments.iter().map(|it| (it, amounts(it))))
        };
        let length: f64 = fragments.iter().map(Fragment::length).sum();
        let true_ends: usize = fragments.iter().map(|it| 2 - it.cut_ends()).sum();
        let at_ends = -length / true_ends.max(1) as f64;
        let has_given_window = observation.window().is_some() && !observation.holds_whole_traces();
        let of_ends_and_lengths = || {
            let at_ends_alone = || effect_of(&|_| Amounts { along: 0.0, at_ends: 1.0 });
            let of_mean = || effect_of(&|it| Amounts { along: it.length(), at_ends });
            (has_given_window.then(at_ends_alone), (true_ends > 0).then(of_mean))
        };
        let ((intensity, length), direction) =
            join_in_pool(of_ends_and_lengths, || mean_direction_effect(observation, &trends));
        Self { intensity, length, direction, fragments: fragments.len() }
    }

    fn adjusted(&self, effect: Option<DesignEffect>) -> Option<f64> {
        let tests = [self.intensity, self.length, self.direction].iter().flatten().count();
        Some((tests as f64 * effect?.p_value()).min(1.0))
    }

    /// The p-value for the number of traces per unit size, if that was tested.
    pub fn intensity(&self) -> Option<f64> {
        self.adjusted(self.intensity)
    }

    /// The p-value for the mean length, if a true end is seen.
    pub fn length(&self) -> Option<f64> {
        self.adjusted(self.length)
    }

    /// The p-value for the mean direction, if a fragment has a direction.
    pub fn direction(&self) -> Option<f64> {
        self.adjusted(self.direction)
    }

    /// The least of those three; 1 if there is none.
    pub fn p_value(&self) -> f64 {
        [self.intensity(), self.length(), self.direction()]
            .into_iter()
            .flatten()
            .fold(1.0, f64::min)
    }

    /// Whether the map is uneven: its p-value is under 0.05.
    pub fn fails(&self) -> bool {
        self.p_value() < TEST_LEVEL
    }

    /// Whether it fails by its intensity.
    pub fn intensity_varies(&self) -> bool {
        self.intensity().is_some_and(|p| p < TEST_LEVEL)
    }

    /// Whether it fails by its lengths.
    pub fn length_varies(&self) -> bool {
        self.length().is_some_and(|p| p < TEST_LEVEL)
    }

    /// Whether it fails by its directions.
    pub fn direction_varies(&self) -> bool {
        self.direction().is_some_and(|p| p < TEST_LEVEL)
    }

    /// The number of independent fragments that would give the mean length as closely; `None` if the
    /// map was not tested.
    pub fn effective_fragments(&self) -> Option<f64> {
        let widening = self.widening(|| self.length.unwrap_or(DesignEffect::NONE));
        (self.fragments > 0).then(|| self.fragments as f64 / widening.powi(2))
    }

    /// The factor for an interval. An even map has 1, and spares the work of finding the effect.
    pub(crate) fn widening(&self, effect: impl FnOnce() -> DesignEffect) -> f64 {
        if self.fails() { effect().widening() } else { 1.0 }
    }

    pub(crate) fn widen(&self, level: Level, effect: impl FnOnce() -> DesignEffect) -> Level {
        level.widened(self.widening(effect))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::rngs::ChaCha8Rng;
    use segproc_geom::{Axis, DirectionLaw, LengthLaw, Segment, Trace, Window};
    use segproc_sim::{Germs, Stationary, replicate, stream};

    use super::*;

    const REPLICATES: usize = 600;

    fn square() -> Window<2> {
        Window::aligned_box([0.0; 2], [1.0; 2]).unwrap()
    }

    fn poisson<const D: usize>(window: &Window<D>, count: f64, lengths: &str) -> Stationary<D> {
        let germs = Germs::poisson(count / window.size()).unwrap();
        Stationary::new(germs, lengths.parse().unwrap(), DirectionLaw::isotropic(), window).unwrap()
    }

    fn failure_rate<const D: usize>(
        draw: impl Fn(&mut ChaCha8Rng) -> Observation<D> + Sync,
    ) -> f64 {
        let fails = replicate(1, REPLICATES, |rng| Homogeneity::test(&draw(rng)).fails());
        fails.into_iter().filter(|fails| *fails).count() as f64 / REPLICATES as f64
    }

    fn assert_rare(rate: f64, what: &str) {
        assert!(rate < 0.05 + 4.5 * (0.05 * 0.95 / REPLICATES as f64).sqrt(), "{what}: {rate}");
    }

    fn check_level<const D: usize>(window: Window<D>) {
        for lengths in ["exponential:0.5", "fixed:0.01", "fixed:0.05"] {
            let process = poisson(&window, 200.0, lengths);
            let rate = failure_rate(|rng| Observation::exact(process.sample(rng), &window));
            assert_rare(rate, &format!("{lengths} in {:?}", window.outline()));
        }
    }

    #[test]
    fn poisson_patterns_seldom_fail_whether_their_traces_are_long_short_or_alike() {
        check_level(square());
        check_level(Window::disc([0.0; 2], 0.5).unwrap());
        check_level(Window::cylinder([0.0; 2], 0.5, [0.0, 1.0]).unwrap());
    }

    #[test]
    fn whole_traces_without_a_window_seldom_fail() {
        for lengths in ["fixed:0.2", "uniform:0.15,0.25", "exponential:0.2"] {
            let law: LengthLaw = lengths.parse().unwrap();
            let whole = |rng: &mut ChaCha8Rng| {
                let mut trace = |_| {
                    let axis = rng.sample(DirectionLaw::isotropic());
                    Segment::centred(square().sample(rng), rng.sample(&law), axis).unwrap().into()
                };
                Observation::without_window((0..300).map(&mut trace).collect(), 0.0).unwrap()
            };
            assert_rare(failure_rate(whole), lengths);
        }
    }

    #[test]
    fn each_kind_of_trend_fails_its_own_test() {
        let pattern = poisson(&square(), 3000.0, "exponential:0.02").sample(&mut stream(1, 0));
        let p_values = |change: &dyn Fn(&Segment<2>) -> Option<Segment<2>>| {
            let it = Homogeneity::test(&Observation::exact(
                pattern.iter().filter_map(change),
                &square(),
            ));
            [it.intensity(), it.length(), it.direction()].map(|p| p.unwrap() < 1e-5)
        };
        let reshaped =
            |it: &Segment<2>, length, axis| Segment::centred(it.centre(), length, axis).ok();
        let bare_east = |it: &Segment<2>| (it.centre().x < 0.7).then_some(*it);
        let long_east =
            |it: &Segment<2>| reshaped(it, it.length() * (0.5 + it.centre().x), it.axis());
        let turning = |it: &Segment<2>| reshaped(it, it.length(), Axis::from_angle(it.centre().x));
        assert_eq!(p_values(&bare_east), [true, false, false]);
        assert_eq!(p_values(&long_east), [false, true, false]);
        assert_eq!(p_values(&turning), [false, false, true]);
    }

    #[test]
    fn the_unit_and_the_origin_change_nothing() {
        let pattern = poisson(&square(), 100.0, "exponential:0.2").sample(&mut stream(1, 0));
        let test = |unit: f64, origin: f64| {
            let place = |point: segproc_geom::Point<2>| point.map(|x| origin + unit * x);
            let traces = pattern
                .iter()
                .map(|it| Trace::straight(place(it.start()), place(it.end())).unwrap());
            let window = Window::aligned_box([origin; 2], [origin + unit; 2]).unwrap();
            let it = Homogeneity::test(&Observation::exact(traces, &window));
            [it.intensity, it.length, it.direction].map(|effect| effect.unwrap().ratio())
        };
        for (plain, moved) in test(1.0, 0.0).into_iter().zip(test(30.0, 7e6)) {
            assert!((moved / plain - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn too_little_to_test_is_taken_as_even() {
        let lone = vec![Trace::straight([0.0, 0.0], [1.0, 0.0]).unwrap()];
        for traces in [Vec::new(), lone] {
            assert!(!Homogeneity::test(&Observation::without_window(traces, 0.0).unwrap()).fails());
        }
        let untested = Homogeneity::default();
        assert_eq!((untested.p_value(), untested.effective_fragments()), (1.0, None));
    }
}
