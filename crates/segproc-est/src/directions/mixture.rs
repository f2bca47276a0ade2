//! Sets of traces, from a mixture of laws of direction.

use segproc_geom::{Axis, GeomError};

use super::components::{Component, Fit, Grouped, MOST_COMPONENTS, Portion, normalise_logs};
use super::{DirectionSample, Item, angle_from_above, peaks};
use crate::EstimateError;

/// More would cost time, and an outcrop seldom has more sets.
const MOST_AUTOMATIC_COMPONENTS: usize = 6;

/// One set of a [`Mixture`].
///
/// ```
#[doc = two_sets!()]
/// let set = sample.mixture(None)?.sets()[0];
/// assert!((set.trace_share().unwrap() - 0.75).abs() < 1e-6);
/// assert!((set.length_share() - 0.75).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectionSet<const D: usize = 2> {
    axis: Axis<D>,
    kappa: f64,
    weight: f64,
    trace_share: Option<f64>,
    length_share: f64,
}

impl<const D: usize> DirectionSet<D> {
    /// The mean direction.
    pub fn axis(&self) -> Axis<D> {
        self.axis
    }

    /// The concentration. The standard deviation in any one plane is about `1/(2√κ)` radians.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The share of the fragments, which favours sets that are long or cross the window's long side.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The share of the traces, from their true ends, which the window does not bias. `None` if it
    /// holds no true end.
    pub fn trace_share(&self) -> Option<f64> {
        self.trace_share
    }

    /// The share of the length.
    pub fn length_share(&self) -> f64 {
        self.length_share
    }
}

/// Sets of directions, each made of one or more components with density proportional to
/// `exp(κ cos 2θ)`: axial von Mises laws in the plane, and Watson laws in space.
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture<const D: usize = 2> {
    sets: Vec<DirectionSet<D>>,
    /// The components of each set.
    families: Vec<Vec<Component<D>>>,
    /// The components of none.
    background: Vec<Component<D>>,
    bic: f64,
}

/// What the fragments give to one set.
#[derive(Clone, Copy)]
struct Tally<const D: usize> {
    /// Without the background.
    core: Portion<D>,
    fragments: f64,
    ends: f64,
    length: f64,
}

impl<const D: usize> Mixture<D> {
    /// `families` holds the indices of each set's components.
    fn new(fit: &Fit<D>, families: &[Vec<usize>], sample: &DirectionSample<D>) -> Self {
        let component = |index: usize| fit.components[index];
        let members = |family: &Vec<usize>| family.iter().copied().map(component).collect();
        let taken = families.concat();
        let left = (0..fit.components.len()).filter(|index| !taken.contains(index));
        let unsorted = Self {
            sets: Vec::new(),
            families: families.iter().map(members).collect(),
            background: left.map(component).collect(),
            bic: fit.bic,
        };
        let mut pairs: Vec<_> =
            unsorted.describe(sample).into_iter().zip(unsorted.families).collect();
        let azimuth =
            |set: &DirectionSet<D>| Axis::from_angle(angle_from_above(set.axis)).azimuth();
        pairs.sort_by(|a, b| azimuth(&a.0).total_cmp(&azimuth(&b.0)));
        let (sets, families) = pairs.into_iter().unzip();
        Self { sets, families, ..unsorted }
    }

    /// Each family as one set, from the directions as they were measured.
    fn describe(&self, sample: &DirectionSample<D>) -> Vec<DirectionSet<D>> {
        let count = sample.fragments();
        let empty = Tally { core: Portion::empty(), fragments: 0.0, ends: 0.0, length: 0.0 };
        let mut tallies = vec![empty; self.families.len()];
        for &Item { axis, share, count: fragments, ends, .. } in &sample.items {
            let mut chances: Vec<f64> = self.log_densities(axis).collect();
            let in_sets = normalise_logs(&mut chances);
            let background_odds = libm::exp(log_density(&self.background, axis) - in_sets);
            for (tally, chance) in tallies.iter_mut().zip(chances) {
                tally.core.add(chance * fragments / count / (1.0 + background_odds), axis);
                tally.fragments += chance * fragments;
                tally.ends += chance * ends;
                tally.length += chance * share;
            }
        }
        let all_ends: f64 = tallies.iter().map(|tally| tally.ends).sum();
        let set = |tally: Tally<D>| {
            let Component { axis, kappa, .. } = tally.core.fitted(count);
            DirectionSet {
                axis,
                kappa,
                weight: tally.fragments / count,
                trace_share: (all_ends > 0.0).then(|| tally.ends / all_ends),
                length_share: tally.length,
            }
        };
        tallies.into_iter().map(set).collect()
    }

    /// The sets in order of azimuth.
    pub fn sets(&self) -> &[DirectionSet<D>] {
        &self.sets
    }

    /// The share of the fragments that are scattered with no peak of their own. They count in the
    /// shares of the nearest sets, but not in their axes and concentrations.
    ///
    /// ```
    #[doc = two_sets!()]
    /// assert_eq!(sample.mixture(None)?.background(), 0.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn background(&self) -> f64 {
        self.background.iter().fold(0.0, |sum, component| sum + component.weight)
    }

    /// The Bayesian information criterion of the components; less is better.
    pub fn bic(&self) -> f64 {
        self.bic
    }

    /// The index of the set to which a direction most likely belongs.
    pub fn classify(&self, axis: Axis<D>) -> usize {
        let logs = self.log_densities(axis).enumerate();
        logs.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    }

    /// The density per radian, or per steradian of a hemisphere.
    pub fn density(&self, axis: Axis<D>) -> f64 {
        let components = self.families.iter().flatten().chain(&self.background);
        components.map(|component| libm::exp(component.log_density(axis))).sum()
    }

    fn log_densities(&self, axis: Axis<D>) -> impl Iterator<Item = f64> + '_ {
        self.families.iter().map(move |family| log_density(family, axis))
    }
}

/// The log of the components' summed density, which is −∞ if there are none.
fn log_density<const D: usize>(components: &[Component<D>], axis: Axis<D>) -> f64 {
    let mut logs = [0.0; MOST_COMPONENTS];
    for (log, component) in logs.iter_mut().zip(components) {
        *log = component.log_density(axis);
    }
    normalise_logs(&mut logs[..components.len()])
}

/// The numbers of components to try on `count` fragments. There are none if `sets` is too many.
fn sizes_to_try(sets: Option<usize>, count: usize) -> Result<Vec<usize>, GeomError> {
    let Some(sets) = sets else {
        // Five fragments for each component is a tuning choice.
        return Ok((1..=(count / 5).clamp(1, MOST_AUTOMATIC_COMPONENTS)).collect());
    };
    let in_range = (1..=MOST_COMPONENTS).contains(&sets);
    GeomError::require("the number of sets", "from 1 to 12", sets as f64, in_range)?;
    Ok(if sets == 1 || 2 * sets <= count { vec![sets] } else { Vec::new() })
}

impl<const D: usize> DirectionSample<D> {
    /// The mixture of `sets` components, from 1 to 12, each of which is a set. With `None`, BIC
    /// chooses from 1 to 6 components, and those that form one peak are one set.
    ///
    /// Ties from rounded angles or whole-pixel ends are spread out first. Each fragment counts once.
    ///
    /// ```
    #[doc = two_sets!()]
    /// let mixture = sample.mixture(None)?;
    /// let [first, second] = mixture.sets() else { panic!("there are two sets") };
    /// assert!((first.axis().azimuth().to_degrees() - 30.0).abs() < 1e-6);
    /// assert!((second.weight() - 0.25).abs() < 1e-6);
    /// assert_eq!(mixture.classify(Axis::from_azimuth(2.0)), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if `sets` is outside its range, several sets would have under two fragments each, the
    /// sample is not 2D or 3D, or a stop is requested.
    pub fn mixture(&self, sets: Option<usize>) -> Result<Mixture<D>, EstimateError> {
        if !(2..=3).contains(&D) {
            return Err(EstimateError::Unsuitable("sets need two or three dimensions"));
        }
        let sizes = sizes_to_try(sets, self.fragments().round() as usize)?;
        let unrounded = self.unrounded();
        let smooth = unrounded.as_ref().unwrap_or(self);
        let grouped = Grouped::new(smooth);
        let fits = crate::parallel::map(&sizes, |size| grouped.fit(*size));
        self.stop.check()?;
        let best = fits.into_iter().flatten().min_by(|a, b| a.bic.total_cmp(&b.bic));
        let best = best.ok_or(EstimateError::TooFew("at least two traces for each set"))?;
        let families = match sets {
            Some(sets) => (0..sets).map(|index| vec![index]).collect(),
            None => peaks::families(&best.components, smooth),
        };
        Ok(Mixture::new(&best, &families, self))
    }
}

#[cfg(test)]
mod tests {
    use rand_distr::Distribution;
    use segproc_geom::{DirectionLaw, LengthLaw, Observation, Vector, Window};
    use segproc_sim::{Germs, Stationary, replicate, stream};

    use super::super::components::PRIOR_TRACES;
    use super::super::fixtures::{Z, drawn, set};
    use super::*;

    #[test]
    fn one_set_is_the_von_mises_fit_with_its_prior() {
        let angles = [0.8, 0.9, 1.1, 1.2];
        let sample =
            DirectionSample::of_vectors(angles.map(|angle| Axis::from_angle(angle).vector()));
        let mixture = sample.mixture(Some(1)).unwrap();
        let set = mixture.sets()[0];
        assert!((set.axis().angle() - 1.0).abs() < 1e-12);
        let resultant = 2.0 * (0.2f64.cos() + 0.4f64.cos()) / (4.0 + PRIOR_TRACES);
        assert!((pxfm::f_i1e(set.kappa()) / pxfm::f_i0e(set.kappa()) - resultant).abs() < 1e-12);

        let law = DirectionLaw::von_mises(set.axis(), set.kappa()).unwrap();
        let log_likelihood: f64 =
            angles.map(|angle| law.density(Axis::from_angle(angle)).ln()).iter().sum();
        assert!((mixture.bic() - (2.0 * 4f64.ln() - 2.0 * log_likelihood)).abs() < 1e-9);
        assert!(matches!(sample.mixture(Some(3)), Err(EstimateError::TooFew(_))));
    }

    #[test]
    fn a_skewed_set_with_long_tails_is_one_set() {
        let parts = [(0.4, set(30.0, 40.0)), (0.3, set(40.0, 6.0)), (0.3, set(120.0, 15.0))];
        let sample = drawn(&DirectionLaw::mixture(parts).unwrap(), 3000, &mut stream(1, 0));
        let mixture = sample.mixture(None).unwrap();
        assert_eq!(mixture.sets().len(), 2);
        let skewed = mixture.sets()[mixture.classify(Axis::from_angle(0.6))];
        assert!((skewed.weight() - 0.7).abs() < Z * (0.7 * 0.3 / 3000f64).sqrt());
    }

    #[test]
    fn an_even_background_is_no_set_and_does_not_widen_one() {
        let law = DirectionLaw::mixture([(0.5, set(30.0, 20.0)), (0.5, DirectionLaw::isotropic())]);
        let mixture = drawn(&law.unwrap(), 2000, &mut stream(1, 0)).mixture(None).unwrap();
        assert_eq!(mixture.sets().len(), 1);
        // Not knowing which traces are background at most doubles the variances.
        assert!((mixture.sets()[0].kappa() / 20.0 - 1.0).abs() < Z * (4.0 / 1000f64).sqrt());
        assert!((mixture.background() - 0.5).abs() < Z * (0.5 / 2000f64).sqrt());
    }

    #[test]
    fn sets_that_coincide_from_above_are_found_in_space() {
        let axes = [[1.0, 0.0, 1.0], [1.0, 0.0, -1.0]].map(|vector| Axis::new(vector).unwrap());
        let parts = axes.map(|axis| (1.0, DirectionLaw::fisher(axis, 48.0).unwrap()));
        let law = DirectionLaw::mixture(parts).unwrap();
        for count in [60, 2000] {
            let mixture = drawn(&law, count, &mut stream(1, 0)).mixture(None).unwrap();
            assert_eq!(mixture.sets().len(), 2);
            let each = count as f64 / 2.0;
            for axis in axes {
                let found = mixture.sets()[mixture.classify(axis)];
                assert!(found.axis().distance(axis) < Z / (48.0 * each).sqrt());
                // Fisher's κ is about four times ours.
                assert!((12.0 / found.kappa() - 1.0).abs() < Z / each.sqrt());
            }
        }
    }

    #[test]
    fn a_girdle_is_not_cut_into_sets() {
        let whole = replicate(1, 10, |rng| {
            let on_face = |_| {
                let flat = DirectionLaw::<2>::isotropic().sample(rng).vector();
                Vector::<3>::new(flat.x, 0.6 * flat.y, 0.8 * flat.y)
            };
            DirectionSample::of_vectors((0..200).map(on_face)).mixture(None).unwrap().sets().len()
        });
        // Some of the six valleys passes three standard errors in a few maps of a hundred.
        assert!(whole.iter().filter(|sets| **sets == 1).count() >= 8, "{whole:?}");
    }

    #[test]
    fn equal_sets_have_equal_shares_of_the_traces_in_a_strip() {
        let strip = Window::aligned_box([0.0, 0.0], [400.0, 1.0]).unwrap();
        let law = DirectionLaw::mixture([0.0, 90.0].map(|degrees| (1.0, set(degrees, 100.0))));
        let lengths = LengthLaw::fixed(2.0).unwrap();
        let process = Stationary::new(Germs::poisson(4.0).unwrap(), lengths, law.unwrap(), &strip);
        let seen = Observation::exact(process.unwrap().sample(&mut stream(1, 0)), &strip);
        let mixture = DirectionSample::new(&seen).unwrap().mixture(Some(2)).unwrap();
        let across = mixture.sets()[mixture.classify(Axis::from_azimuth(0.0))];
        assert!(across.weight() > 0.7);
        // The ends are worth at least the 1600 traces whose centres the strip holds.
        let error = 0.5 / 1600f64.sqrt();
        assert!((across.trace_share().unwrap() - 0.5).abs() < Z * error);
        assert!((across.length_share() - 0.5).abs() < Z * error);
    }
}
