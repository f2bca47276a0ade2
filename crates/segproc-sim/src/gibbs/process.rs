use rand::{Rng, RngExt};
use segproc_geom::{DirectionLaw, GeomError, LengthLaw, Segment};

use super::configuration::TYPICAL_QUANTILE;
use super::term::assert_within_ranges;
use super::{BirthDeath, Configuration, GibbsModel, Neighbours};
use crate::SimError;

/// Steps for each segment of the dominating process. In the published models, chains from empty and
/// from overfull patterns agree after 20, so this leaves a margin.
const STEPS_PER_SEGMENT: f64 = 50.0;

/// With no interaction, a chain of `s` steps falls short of its mean count `M` by the share
/// `exp(−s/2M)`. This many steps for each of those `M` bring that under 1%.
const LEAST_STEPS_PER_PROPOSAL: f64 = 10.0;

/// So short a chain takes about a millisecond, and nothing is gained by a shorter one.
const LEAST_DEFAULT_STEPS: f64 = 1e4;

/// A longer chain takes over ten seconds or so, and its caller should ask for it.
const MOST_DEFAULT_STEPS: f64 = 1e8;

/// A length this close to a fixed one, in proportion, is that length after rounding.
const SAME_LENGTH: f64 = 1e-6;

/// A [`GibbsModel`] with its parameters and its reference laws of length and direction.
///
/// The marks that are observed do not follow the reference laws, and τ is not the observed intensity.
#[derive(Clone, Debug)]
pub struct Gibbs<M, const K: usize> {
    model: M,
    tau: f64,
    theta: [f64; K],
    lengths: LengthLaw,
    directions: DirectionLaw<2>,
}

impl<M: GibbsModel<K>, const K: usize> Gibbs<M, K> {
    /// `theta` follows [`GibbsModel::TERMS`]. The published disc models have isotropic `directions`.
    ///
    /// # Errors
    /// Refuses a τ that is not positive, values that are not finite, and a positive parameter of a
    /// [`super::Term::pair`].
    pub fn new(
        model: M,
        tau: f64,
        theta: [f64; K],
        lengths: LengthLaw,
        directions: DirectionLaw<2>,
    ) -> Result<Self, SimError> {
        let unused = M::TERMS.iter().skip(model.terms().len());
        let terms = model.terms().iter().chain(unused);
        for (term, value) in terms.zip(theta) {
            let range = if term.is_pair() {
                "zero or negative, since attraction would pile segments up without end"
            } else {
                "finite"
            };
            GeomError::require(term.parameter(), range, value, value <= 0.0 || !term.is_pair())?;
        }
        Ok(Self { model, tau: GeomError::positive("tau", tau)?, theta, lengths, directions })
    }

    /// The model.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The activity τ.
    pub fn tau(&self) -> f64 {
        self.tau
    }

    /// The other parameters.
    pub fn theta(&self) -> [f64; K] {
        self.theta
    }

    /// The reference law of lengths.
    pub fn lengths(&self) -> &LengthLaw {
        &self.lengths
    }

    /// The reference law of directions.
    pub fn directions(&self) -> &DirectionLaw<2> {
        &self.directions
    }

    /// `θ·t`.
    pub(super) fn energy(&self, increment: [f64; K]) -> f64 {
        self.theta.iter().zip(increment).map(|(theta, t)| theta * t).sum()
    }

    /// The part of `θ·t` that `segment`, which is in the state space, adds by itself.
    #[inline]
    pub(super) fn own_energy(&self, segment: &Segment<2>) -> f64 {
        let own = self.model.own(segment);
        if cfg!(debug_assertions) {
            assert_within_ranges(self.model.terms(), &own);
        }
        self.energy(own)
    }

    /// The part of `θ·t` that `segment` adds with `others`. It is never positive.
    #[inline]
    pub(super) fn pair_energy(&self, segment: &Segment<2>, others: Neighbours<'_>) -> f64 {
        self.energy(self.model.interaction(segment, others))
    }

    /// Whether that part is below `floor`, which must not be positive.
    #[inline]
    pub(super) fn pair_energy_is_below(
        &self,
        floor: f64,
        segment: &Segment<2>,
        others: Neighbours<'_>,
    ) -> bool {
        let enough =
            self.theta.map(|theta| if theta < 0.0 { floor / theta } else { f64::INFINITY });
        self.energy(self.model.interaction_up_to(segment, others, enough)) < floor
    }

    /// The most that `θ·t` can be.
    pub(super) fn energy_bound(&self) -> f64 {
        self.model.terms().iter().zip(self.theta).map(|(term, theta)| term.bound(theta)).sum()
    }

    /// Whether any pair changes the density.
    pub(super) fn interacts(&self) -> bool {
        self.model.range().is_some()
            && self
                .model
                .terms()
                .iter()
                .zip(self.theta)
                .any(|(term, theta)| term.is_pair() && theta != 0.0)
    }

    /// Proposals for each unit of area. A reference density of lengths leaves out the 1/π of directions.
    pub(super) fn proposal_intensity(&self) -> f64 {
        self.tau * self.model.domain().diameter().map_or(1.0, |_| std::f64::consts::PI)
    }

    /// The mean count `M` with `θ = 0` and no limit on the ends.
    pub(super) fn proposals(&self) -> f64 {
        self.proposal_intensity() * self.model.domain().window().size()
    }

    /// `Λ = M·exp(max θ·t)`: the mean count of a Poisson process that dominates this one.
    pub fn dominating_count(&self) -> f64 {
        self.proposals() * libm::exp(self.energy_bound())
    }

    /// A uniform centre with marks from the reference laws, unless it is outside the state space.
    /// Drawing again until one fits would inflate τ.
    #[inline]
    pub(super) fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> Option<Segment<2>> {
        let domain = self.model.domain();
        let centre = domain.window().sample(rng);
        let length = rng.sample(&self.lengths);
        let axis = rng.sample(&self.directions);
        let segment = Segment::centred(centre, length, axis).ok()?;
        (!domain.limits_segments() || domain.admits(&segment, 0.0)).then_some(segment)
    }

    /// An empty pattern with a grid that suits this process.
    pub(super) fn empty_pattern(&self) -> Configuration {
        let bounds = self.model.domain().window().bounds();
        Configuration::new(bounds, self.lengths.quantile(TYPICAL_QUANTILE), self.chain_capacity())
    }

    /// The conditional intensity `λ(u | x)`, in the measure of the model's [`super::Domain`].
    pub fn conditional_intensity(&self, segment: &Segment<2>, others: Neighbours<'_>) -> f64 {
        let length_density = match self.lengths.fixed_length() {
            Some(length) => f64::from((segment.length() / length - 1.0).abs() <= SAME_LENGTH),
            None => libm::exp(self.lengths.ln_density(segment.length())),
        };
        let reference = length_density
            * self.directions.density(segment.axis())
            * f64::from(self.model.domain().admits(segment, 0.0));
        self.proposal_intensity()
            * reference
            * libm::exp(self.energy(self.model.increment(segment, others)))
    }

    /// The Georgii–Nguyen–Zessin innovations `Σᵢ h(uᵢ, x∖uᵢ) − ∫h(u, x)·λ(u | x) du` of a pattern,
    /// for `h` = 1, each statistic, `cos 2φ`, `sin 2φ` and the length. Each has mean 0 if the pattern
    /// has this law. The integral is a mean over `draws` proposals.
    pub fn innovations<R: Rng + ?Sized>(
        &self,
        pattern: &[Segment<2>],
        draws: usize,
        rng: &mut R,
    ) -> Vec<f64> {
        let pattern = Configuration::of(pattern);
        let terms = self.model.terms().len();
        let mut sums = vec![0.0; terms + 4];
        let mut add = |weight: f64, segment: &Segment<2>, increment: [f64; K]| {
            let doubled = segment.axis().doubled();
            let marks = [doubled.x, doubled.y, segment.length()];
            let tests = [1.0].iter().chain(&increment[..terms]).chain(&marks);
            sums.iter_mut().zip(tests).for_each(|(sum, test)| *sum += weight * test);
        };
        for (index, segment) in pattern.segments().iter().enumerate() {
            add(1.0, segment, self.model.increment(segment, pattern.without(index)));
        }
        for segment in (0..draws).filter_map(|_| self.propose(rng)) {
            let increment = self.model.increment(&segment, pattern.all());
            let weight = self.proposals() / draws as f64 * libm::exp(self.energy(increment));
            add(-weight, &segment, increment);
        }
        sums
    }

    /// Whether [`Gibbs::sample`] runs a birth–death chain, as it does for a model with pair terms.
    pub fn needs_chain(&self) -> bool {
        self.model.range().is_some()
    }

    /// The birth–death steps after which a chain is taken to have settled: `50Λ`, with no floor or cap.
    pub fn settling_steps(&self) -> f64 {
        STEPS_PER_SEGMENT * self.dominating_count()
    }

    /// The birth–death steps below which a chain may still show its empty start, whatever its trace
    /// looks like: ten for each segment that there would be with `θ = 0`.
    ///
    /// ```
    /// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
    /// use segproc_sim::gibbs::{Directional, Gibbs};
    ///
    /// let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
    /// let process = Gibbs::new(model, 400.0, [-1.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
    /// assert_eq!(process.least_steps(), 4000.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn least_steps(&self) -> f64 {
        LEAST_STEPS_PER_PROPOSAL * self.proposals().min(self.dominating_count())
    }

    /// The number of segments for which a birth–death chain sets memory aside.
    #[doc(hidden)]
    pub fn chain_capacity(&self) -> f64 {
        // Λ can be vastly above the real count, and would then give a vast grid. The cap is a choice
        // that affects only speed and memory.
        self.dominating_count().min(20.0 * self.proposals().max(100.0))
    }

    /// The default length of a birth–death chain, `max(10⁴, 50Λ)`.
    ///
    /// # Errors
    /// [`SimError::StepsNeeded`] past 10⁸ steps, where the caller must choose.
    pub fn default_steps(&self) -> Result<u64, SimError> {
        let steps = self.settling_steps().max(LEAST_DEFAULT_STEPS);
        if steps <= MOST_DEFAULT_STEPS {
            Ok(steps as u64)
        } else {
            Err(SimError::StepsNeeded(steps))
        }
    }

    /// One pattern: exact if the model has no pair terms, else after [`Gibbs::default_steps`] of
    /// birth–death.
    ///
    /// # Errors
    /// As [`Gibbs::sample_exact`] or [`Gibbs::default_steps`], whichever it uses.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Vec<Segment<2>>, SimError> {
        if !self.needs_chain() {
            return self.sample_exact(rng);
        }
        let mut chain = BirthDeath::new(self);
        chain.run(self.default_steps()?, rng);
        Ok(chain.pattern().to_vec())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use segproc_geom::Window;

    use super::*;
    use crate::gibbs::Directional;

    fn in_unit_square(tau: f64, a: f64) -> Gibbs<Directional, 1> {
        let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap());
        Gibbs::new(model, tau, [a], LengthLaw::fixed(0.5).unwrap(), DirectionLaw::isotropic())
            .unwrap()
    }

    #[test]
    fn the_default_steps_are_the_settling_steps_between_a_floor_and_a_cap() {
        assert_eq!(in_unit_square(10.0, -1.0).settling_steps(), 500.0);
        assert_eq!(in_unit_square(10.0, -1.0).default_steps(), Ok(10_000));
        assert_eq!(in_unit_square(1000.0, -1.0).default_steps(), Ok(50_000));
        assert_eq!(in_unit_square(1e7, -1.0).default_steps(), Err(SimError::StepsNeeded(5e8)));
        assert!(in_unit_square(10.0, 0.0).needs_chain());
    }

    #[test]
    fn a_search_that_stops_early_decides_as_a_whole_one_does() {
        fn check<M: GibbsModel<K>, const K: usize>(process: &Gibbs<M, K>) {
            let rng = &mut crate::stream(1, 0);
            let proposals: Vec<_> = (0..600).filter_map(|_| process.propose(rng)).collect();
            let (pattern, queries) = proposals.split_at(300);
            let pattern = Configuration::of(pattern);
            let mut below = 0;
            for query in queries {
                let floor = -30.0 * rng.random::<f64>();
                let expected = process.pair_energy(query, pattern.all()) < floor;
                assert_eq!(process.pair_energy_is_below(floor, query, pattern.all()), expected);
                below += usize::from(expected);
            }
            assert!((20..280).contains(&below), "{below}");
        }
        let disc = Window::disc([0.0, 0.0], 0.5).unwrap();
        let lengths = || LengthLaw::beta(2.0, 4.0, 1.0).unwrap();
        let directional = Directional::new(&disc);
        check(&Gibbs::new(directional, 1.0, [-0.7], lengths(), DirectionLaw::isotropic()).unwrap());
        let sector = crate::gibbs::Sector::new(&disc, 0.1, 0.02, 0.3, &[[0.0, 1.0]]).unwrap();
        let theta = [1.0, -1.0, -0.9, -0.4];
        check(&Gibbs::new(sector, 1.0, theta, lengths(), DirectionLaw::isotropic()).unwrap());
    }

    #[test]
    fn a_crossing_scales_the_conditional_intensity_by_exp_a() {
        let process = in_unit_square(10.0, -(2f64.ln()));
        let others = Configuration::of(&[Segment::new([0.5, 0.0], [0.5, 0.5]).unwrap()]);
        let at = |start: [f64; 2], end: [f64; 2]| {
            process.conditional_intensity(&Segment::new(start, end).unwrap(), others.all())
        };
        assert!((at([0.25, 0.75], [0.75, 0.75]) - 10.0 / PI).abs() < 1e-12);
        assert!((at([0.25, 0.25], [0.75, 0.25]) - 5.0 / PI).abs() < 1e-12);
        assert_eq!(at([0.25, 0.75], [0.5, 0.75]), 0.0);
    }
}
