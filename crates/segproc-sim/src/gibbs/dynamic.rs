//! Models whose terms are chosen at run time.

use std::sync::Arc;

use segproc_geom::{DirectionLaw, GeomError, LengthLaw, Segment};

use super::{Domain, Gibbs, GibbsModel, Neighbours, Term};
use crate::SimError;

/// The most terms that an [`AnyModel`] can have. Every model pays for arrays of this size, so it is a
/// choice between room and speed; the largest published model has four.
pub const MOST_TERMS: usize = 8;

/// [`GibbsModel`] for use behind `dyn`, with the same rules. [`AnyModel`] takes one to the samplers
/// and the fits, and [`erase`] makes one from a [`GibbsModel`].
///
/// Each `t` arrives as zeros, one for each term.
///
/// ```
/// use segproc_sim::geom::{DirectionLaw, LengthLaw, Segment, Window};
/// use segproc_sim::gibbs::{AnyModel, Domain, DynGibbsModel, GibbsModel, Term};
///
/// /// Counts the pairs closer than each of some gaps.
/// struct Steps { domain: Domain, terms: Vec<Term>, gaps: Vec<f64> }
///
/// impl DynGibbsModel for Steps {
///     fn terms(&self) -> &[Term] { &self.terms }
///     fn domain(&self) -> &Domain { &self.domain }
///     fn range(&self) -> Option<f64> { self.gaps.iter().copied().reduce(f64::max) }
///     fn pair(&self, a: &Segment<2>, b: &Segment<2>, t: &mut [f64]) {
///         for (t, gap) in t.iter_mut().zip(&self.gaps) {
///             *t = f64::from(a.distance(b) < *gap);
///         }
///     }
/// }
///
/// let model = AnyModel::new(Box::new(Steps {
///     domain: Domain::directions(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?),
///     terms: vec![Term::pair("core", "close_pairs"), Term::pair("halo", "near_pairs")],
///     gaps: vec![0.02, 0.1],
/// }))?;
/// let process = model.process(50.0, &[-50.0, -0.1], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
/// let pattern = process.sample(&mut segproc_sim::stream(1, 0))?;
/// let [close_pairs, near_pairs, ..] = process.model().statistics(&pattern);
/// assert!(close_pairs == 0.0 && near_pairs > 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait DynGibbsModel: Send + Sync {
    /// The statistics, in the order of every slice here. They must not change.
    fn terms(&self) -> &[Term];

    /// See [`GibbsModel::domain`].
    fn domain(&self) -> &Domain;

    /// Writes [`GibbsModel::own`] to `t`.
    fn own(&self, _segment: &Segment<2>, _t: &mut [f64]) {}

    /// See [`GibbsModel::range`].
    fn range(&self) -> Option<f64> {
        None
    }

    /// Writes [`GibbsModel::pair`] to `t`.
    fn pair(&self, _a: &Segment<2>, _b: &Segment<2>, _t: &mut [f64]) {}

    /// See [`GibbsModel::is_rotation_invariant`].
    fn is_rotation_invariant(&self) -> bool {
        false
    }

    /// Writes [`GibbsModel::interaction`] to `t`. Override it only to be faster.
    fn interaction(&self, segment: &Segment<2>, others: Neighbours<'_>, t: &mut [f64]) {
        let Some(range) = self.range() else { return };
        let mut of_pair = vec![0.0; t.len()];
        others.near(segment, range, |_, other| {
            of_pair.fill(0.0);
            self.pair(segment, other, &mut of_pair);
            t.iter_mut().zip(&of_pair).for_each(|(sum, value)| *sum += value);
        });
    }
}

/// A [`GibbsModel`] as a [`DynGibbsModel`], so that models of different types can share a variable.
pub fn erase<M, const K: usize>(model: M) -> Box<dyn DynGibbsModel>
where
    M: GibbsModel<K> + Send + 'static,
{
    Box::new(Erased::<M, K>(model))
}

struct Erased<M, const K: usize>(M);

fn write(t: &mut [f64], values: &[f64]) {
    t.iter_mut().zip(values).for_each(|(t, value)| *t = *value);
}

impl<M: GibbsModel<K> + Send, const K: usize> DynGibbsModel for Erased<M, K> {
    fn terms(&self) -> &[Term] {
        self.0.terms()
    }

    fn domain(&self) -> &Domain {
        self.0.domain()
    }

    fn own(&self, segment: &Segment<2>, t: &mut [f64]) {
        write(t, &self.0.own(segment));
    }

    fn range(&self) -> Option<f64> {
        self.0.range()
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>, t: &mut [f64]) {
        write(t, &self.0.pair(a, b));
    }

    fn is_rotation_invariant(&self) -> bool {
        self.0.is_rotation_invariant()
    }

    fn interaction(&self, segment: &Segment<2>, others: Neighbours<'_>, t: &mut [f64]) {
        write(t, &self.0.interaction(segment, others));
    }
}

/// A [`DynGibbsModel`] as a [`GibbsModel`], which every sampler and general fit takes.
///
/// Read its terms from [`GibbsModel::terms`], since [`GibbsModel::TERMS`] holds only placeholders.
/// Its arrays have [`MOST_TERMS`] entries, with 0 past the last term.
#[derive(Clone)]
pub struct AnyModel(Arc<dyn DynGibbsModel>);

impl AnyModel {
    /// Wraps `model`.
    ///
    /// # Errors
    /// Refuses a model with no terms, or with more than [`MOST_TERMS`].
    pub fn new(model: Box<dyn DynGibbsModel>) -> Result<Self, SimError> {
        let count = model.terms().len();
        let fits = (1..=MOST_TERMS).contains(&count);
        GeomError::require("the number of terms", "from 1 to 8", count as f64, fits)?;
        Ok(Self(model.into()))
    }

    /// [`Gibbs::new`], with just one value in `theta` for each term.
    ///
    /// # Errors
    /// As [`Gibbs::new`], and refuses a `theta` of another length.
    pub fn process(
        self,
        tau: f64,
        theta: &[f64],
        lengths: LengthLaw,
        directions: DirectionLaw<2>,
    ) -> Result<Gibbs<Self, MOST_TERMS>, SimError> {
        let fits = theta.len() == self.terms().len();
        let range = "the model's number of terms";
        GeomError::require("the number of parameters", range, theta.len() as f64, fits)?;
        let theta = self.padded(|values| write(values, theta));
        Gibbs::new(self, tau, theta, lengths, directions)
    }

    /// What `fill` writes for the terms, followed by zeros.
    fn padded(&self, fill: impl FnOnce(&mut [f64])) -> [f64; MOST_TERMS] {
        let mut values = [0.0; MOST_TERMS];
        fill(&mut values[..self.terms().len()]);
        values
    }
}

impl std::fmt::Debug for AnyModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnyModel").field("terms", &self.terms()).finish_non_exhaustive()
    }
}

impl GibbsModel<MOST_TERMS> for AnyModel {
    const TERMS: [Term; MOST_TERMS] = [Term::own("unused", "unused", [0.0, 0.0]); MOST_TERMS];

    fn terms(&self) -> &[Term] {
        self.0.terms()
    }

    fn domain(&self) -> &Domain {
        self.0.domain()
    }

    fn own(&self, segment: &Segment<2>) -> [f64; MOST_TERMS] {
        self.padded(|t| self.0.own(segment, t))
    }

    fn range(&self) -> Option<f64> {
        self.0.range()
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>) -> [f64; MOST_TERMS] {
        self.padded(|t| self.0.pair(a, b, t))
    }

    fn is_rotation_invariant(&self) -> bool {
        self.0.is_rotation_invariant()
    }

    fn interaction(&self, segment: &Segment<2>, others: Neighbours<'_>) -> [f64; MOST_TERMS] {
        self.padded(|t| self.0.interaction(segment, others, t))
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Window;

    use super::*;
    use crate::gibbs::{Directional, Disc};
    use crate::stream;

    /// [`Directional`] with its one term repeated.
    struct Crossings(Domain, Vec<Term>);

    impl DynGibbsModel for Crossings {
        fn terms(&self) -> &[Term] {
            &self.1
        }

        fn domain(&self) -> &Domain {
            &self.0
        }

        fn range(&self) -> Option<f64> {
            Some(0.0)
        }

        fn pair(&self, a: &Segment<2>, b: &Segment<2>, t: &mut [f64]) {
            if a.meets(b) {
                t.fill(1.0);
            }
        }
    }

    fn disc() -> Window<2> {
        Window::disc([0.0, 0.0], 0.5).unwrap()
    }

    fn crossings(terms: usize) -> Result<AnyModel, SimError> {
        let terms = vec![Term::pair("a", "N"); terms];
        AnyModel::new(Box::new(Crossings(Domain::directions(&disc()), terms)))
    }

    fn process(model: AnyModel, theta: &[f64]) -> Result<Gibbs<AnyModel, MOST_TERMS>, SimError> {
        model.process(60.0, theta, LengthLaw::fixed(0.2).unwrap(), DirectionLaw::isotropic())
    }

    #[test]
    fn a_model_made_at_run_time_draws_the_patterns_of_its_built_in_twin() {
        let lengths = LengthLaw::fixed(0.2).unwrap();
        let twin = Directional::new(&disc());
        let erased = AnyModel::new(erase(twin.clone())).unwrap();
        let twin = Gibbs::new(twin, 60.0, [-1.0], lengths, DirectionLaw::isotropic()).unwrap();
        let by_chain = twin.sample(&mut stream(1, 0));
        let by_coupling = twin.sample_exact(&mut stream(1, 0));
        assert!(by_chain.is_ok() && by_coupling.is_ok());
        for any in [process(erased, &[-1.0]), process(crossings(2).unwrap(), &[-0.25, -0.75])] {
            let any = any.unwrap();
            assert_eq!(any.sample(&mut stream(1, 0)), by_chain);
            assert_eq!(any.sample_exact(&mut stream(1, 0)), by_coupling);
        }
    }

    #[test]
    fn erasing_keeps_own_terms_and_their_bound() {
        let model = AnyModel::new(erase(Disc::new(&disc()).unwrap())).unwrap();
        let segment = Segment::new([0.0, 0.0], [0.25, 0.0]).unwrap();
        assert_eq!(model.own(&segment)[..2], [0.25, 0.0]);
        assert!(model.is_rotation_invariant());
        let flat = process(model.clone(), &[0.0]).unwrap();
        let tilted = process(model, &[2.0]).unwrap();
        assert!(!tilted.needs_chain());
        assert!((tilted.dominating_count() / flat.dominating_count() - 1f64.exp()).abs() < 1e-12);
        assert_eq!(
            tilted.innovations(&[segment], 0, &mut stream(1, 0)),
            [1.0, 0.25, 1.0, 0.0, 0.25]
        );
    }

    #[test]
    fn wrong_numbers_of_terms_and_attraction_are_refused() {
        assert!(crossings(0).is_err());
        assert!(crossings(MOST_TERMS).is_ok());
        assert!(crossings(MOST_TERMS + 1).is_err());
        assert!(process(crossings(2).unwrap(), &[-1.0]).is_err());
        assert!(process(crossings(2).unwrap(), &[-1.0, 1.0]).is_err());
    }
}
