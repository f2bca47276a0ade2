use rand::{Rng, RngExt};
use segproc_geom::{DirectionLaw, GeomError, LengthLaw, Segment};

use super::{BirthDeath, Configuration, GibbsModel, Neighbours};
use crate::SimError;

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
    pub fn new(
        model: M,
        tau: f64,
        theta: [f64; K],
        lengths: LengthLaw,
        directions: DirectionLaw<2>,
    ) -> Result<Self, SimError> {
        for (term, value) in M::TERMS.iter().zip(theta) {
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

    /// The most that `θ·t` can be.
    pub(super) fn energy_bound(&self) -> f64 {
        M::TERMS.iter().zip(self.theta).map(|(term, theta)| term.bound(theta)).sum()
    }

    /// Whether any pair changes the density.
    pub(super) fn interacts(&self) -> bool {
        self.model.range().is_some()
            && M::TERMS.iter().zip(self.theta).any(|(term, theta)| term.is_pair() && theta != 0.0)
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
        let segment = Segment::centred(
            domain.window().sample(rng),
            rng.sample(&self.lengths),
            rng.sample(&self.directions),
        )
        .ok()?;
        (domain.diameter().is_none() || domain.admits(&segment, 0.0)).then_some(segment)
    }

    /// An empty pattern with a grid that suits this process.
    pub(super) fn empty_pattern(&self) -> Configuration {
        Configuration::new(
            self.model.domain().window().bounds(),
            self.lengths.quantile(0.9),
            self.dominating_count().min(20.0 * self.proposals().max(100.0)),
        )
    }

    /// The conditional intensity `λ(u | x)`, in the measure of the model's [`super::Domain`].
    pub fn conditional_intensity(&self, segment: &Segment<2>, others: Neighbours<'_>) -> f64 {
        let length_density = match self.lengths.fixed_length() {
            Some(length) => f64::from((segment.length() / length - 1.0).abs() <= 1e-6),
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
        let mut sums = vec![0.0; K + 4];
        let mut add = |weight: f64, segment: &Segment<2>, increment: [f64; K]| {
            let doubled = segment.axis().doubled();
            let tests =
                [1.0].into_iter().chain(increment).chain([doubled.x, doubled.y, segment.length()]);
            sums.iter_mut().zip(tests).for_each(|(sum, test)| *sum += weight * test);
        };
        for (index, segment) in pattern.segments().iter().enumerate() {
            add(1.0, segment, self.model.increment(segment, pattern.without(index)));
        }
        for segment in (0..draws).filter_map(|_| self.propose(rng)) {
            let increment = self.model.increment(&segment, pattern.all());
            add(
                -self.proposals() / draws as f64 * libm::exp(self.energy(increment)),
                &segment,
                increment,
            );
        }
        sums
    }

    /// Whether [`Gibbs::sample`] runs a birth–death chain, as it does for a model with pair terms.
    pub fn needs_chain(&self) -> bool {
        self.model.range().is_some()
    }

    /// The birth–death steps after which a chain is taken to have settled: `50Λ`, with no floor or cap.
    pub fn settling_steps(&self) -> f64 {
        50.0 * self.dominating_count()
    }

    /// The default length of a birth–death chain, `max(10⁴, 50Λ)`.
    ///
    /// # Errors
    /// Past 10⁸ steps the caller must choose.
    pub fn default_steps(&self) -> Result<u64, SimError> {
        let steps = self.settling_steps().max(1e4);
        if steps <= 1e8 { Ok(steps as u64) } else { Err(SimError::StepsNeeded(steps)) }
    }

    /// One pattern: exact if the model has no pair terms, else after [`Gibbs::default_steps`] of
    /// birth–death.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Vec<Segment<2>>, SimError> {
        if !self.needs_chain() {
            return self.sample_exact(rng);
        }
        let mut chain = BirthDeath::new(self);
        chain.run(self.default_steps()?, rng);
        Ok(chain.pattern().to_vec())
    }
}
