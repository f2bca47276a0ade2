//! τ and the reference laws, adjusted until the model's simulations look like the map.

mod classes;
mod damping;
mod view;

use std::f64::consts::PI;

use libm::{exp, log};
use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{
    DirectionLaw, Fragment, GeomError, LengthLaw, Observation, Segment, Trace, Window,
};
use segproc_sim::gibbs::{BirthDeath, Directional, Gibbs};
use segproc_sim::stream;

use self::classes::Classes;
use self::damping::Damping;
use self::view::View;
use super::density::LENGTH_POINTS;
use super::fit::Reference;
use super::{Density, FitOptions, GibbsFit, profile};
use crate::{Estimate, EstimateError, parallel};

/// Each round simulates about this many fragments, which give their total length to 1.5% or so.
const FRAGMENTS_EACH_ROUND: usize = 10_000;

/// Twice that noise.
const CLOSE_ENOUGH: f64 = 0.03;

/// Strong repulsion lets a round close only about a third of the gap, so these leave a hundredth.
const MOST_ROUNDS: usize = 12;

/// The birth–death steps of all rounds together: about ten seconds of one processor.
const MOST_STEPS: f64 = 5e7;

/// The first round's chains start empty, and run this many times [`Gibbs::least_steps`]. Each later one
/// goes on from the last round's pattern, which is already close, and runs them once.
const FROM_EMPTY: f64 = 2.0;

/// A cut trace is longer than it looks, so the law is taken to this multiple of the longest one.
/// The value is a choice, and the rounds set the weight of that tail.
const BEYOND_CUT: f64 = 1.5;

impl GibbsFit {
    /// This [`profile_on_map`](super::profile_on_map) of `observation`, with τ and the reference laws
    /// adjusted until its simulations show the map's count, lengths and directions within 3%.
    ///
    /// The profile alone falls short in three ways. Its uncut traces leave out the longest, its kernel
    /// widens the sets, and on a clustered map τ makes up for a repulsion that simulations do not
    /// feel. So each round simulates the model, clips it, and scales each class of length and each
    /// direction by what the map has over what the simulations have. `a` is kept, and so is τ's
    /// relative error.
    ///
    /// The work ends after 12 rounds or 5·10⁷ steps, with the closest model so far, which **may still
    /// be far off**. A fit with no τ comes back as it is.
    ///
    /// ```
    /// use segproc_est::geom::{DirectionLaw, LengthLaw, Observation, Window};
    /// use segproc_est::gibbs::{FitOptions, profile_on_map};
    /// use segproc_est::sim::{Germs, Stationary, stream};
    ///
    /// let mut rng = stream(1, 0);
    /// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
    /// let lengths = LengthLaw::exponential(0.2)?;
    /// let rock = Stationary::new(Germs::poisson(200.0)?, lengths, DirectionLaw::isotropic(), &window)?;
    /// let map = Observation::exact(rock.sample(&mut rng), &window);
    /// let options = FitOptions::default();
    /// let fit = profile_on_map(&map, &options, &mut rng)?;
    /// let matched = fit.matched_to(&map, &options, &mut rng)?;
    /// assert_eq!(matched.parameter("a"), fit.parameter("a"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Refuses options outside their ranges, a map with no window or no traces, and the fit of another
    /// model. [`EstimateError::Stopped`] on request.
    pub fn matched_to<R: Rng + ?Sized>(
        &self,
        observation: &Observation<2>,
        options: &FitOptions,
        rng: &mut R,
    ) -> Result<Self, EstimateError> {
        options.check()?;
        let Some(lengths) = self.lengths() else { return Ok(self.clone()) };
        let target = Target::new(observation, lengths, self.segments(), options)?;
        let mut best = self.clone();
        let mut least_gap = f64::INFINITY;
        let mut trial = self.clone();
        let mut steps_left = MOST_STEPS;
        let mut damping = Damping::default();
        let mut patterns = vec![Vec::new(); target.patterns];
        for round in 1..=MOST_ROUNDS {
            let process = trial.process(target.model(&trial)?)?;
            let steps = process.least_steps() * if round == 1 { FROM_EMPTY } else { 1.0 };
            steps_left -= steps * target.patterns as f64;
            if steps_left < 0.0 {
                break;
            }
            patterns = target.simulate(&process, &patterns, steps.ceil() as u64, rng.next_u64())?;
            let simulated = target.view_of(&patterns)?;
            (options.progress)(round, MOST_ROUNDS);
            let gap = simulated.gap_from(&target.view);
            if gap < least_gap {
                best = trial.clone();
                least_gap = gap;
            }
            if gap <= CLOSE_ENOUGH {
                break;
            }
            damping.update(simulated.surplus_over(&target.view));
            let Some(next) = target.adjusted(&trial, &simulated, damping) else { break };
            trial = next;
        }
        Ok(best)
    }
}

/// The map that simulations should match.
struct Target<'a> {
    observation: &'a Observation<2>,
    window: &'a Window<2>,
    options: &'a FitOptions<'a>,
    classes: Classes,
    concentration: f64,
    /// The number simulated in each round.
    patterns: usize,
    view: View,
}

impl<'a> Target<'a> {
    fn new(
        observation: &'a Observation<2>,
        lengths: &LengthLaw,
        uncut: usize,
        options: &'a FitOptions<'a>,
    ) -> Result<Self, EstimateError> {
        let window = observation.window().ok_or(EstimateError::NoWindow)?;
        let fragments = observation.fragments();
        if fragments.is_empty() {
            return Err(EstimateError::TooFew("at least one trace"));
        }
        let classes = match lengths.fixed_length() {
            Some(_) => Classes::single(),
            None => Classes::of(fragments.iter().map(Fragment::length).collect()),
        };
        let concentration = profile::concentration(uncut, options);
        let view = View::new(observation, 1, &classes, concentration);
        let patterns = FRAGMENTS_EACH_ROUND.div_ceil(fragments.len());
        Ok(Self { observation, window, options, classes, concentration, patterns, view })
    }

    /// The model whose segments meet the boundary as the map's do.
    fn model(&self, fit: &GibbsFit) -> Result<Directional, GeomError> {
        if let Some(margin) = fit.margin() {
            let around = self.window.bounds().padded(margin);
            return Ok(Directional::new(&Window::aligned_box(around.min(), around.max())?));
        }
        match fit.overhang() {
            Some(overhang) => Directional::new(self.window).with_overhang(overhang),
            None => Ok(Directional::new(self.window)),
        }
    }

    /// What each of the `last` patterns becomes under `process`.
    fn simulate(
        &self,
        process: &Gibbs<Directional, 1>,
        last: &[Vec<Segment<2>>],
        steps: u64,
        seed: u64,
    ) -> Result<Vec<Vec<Segment<2>>>, EstimateError> {
        let stop = self.options.stop;
        let draw = |index: usize| -> Result<Vec<Segment<2>>, EstimateError> {
            let rng = &mut stream(seed, index as u64);
            if process.theta() == [0.0] {
                return Ok(process.sample_exact_with_stop(rng, stop)?);
            }
            let mut chain = BirthDeath::new(process).with_segments(&last[index]).with_stop(stop);
            chain.run(steps, rng);
            Ok(chain.pattern().to_vec())
        };
        parallel::map_with_progress(last.len(), parallel::UNWATCHED, stop, draw)?
            .into_iter()
            .collect()
    }

    fn view_of(&self, patterns: &[Vec<Segment<2>>]) -> Result<View, GeomError> {
        let traces = patterns.iter().flatten().copied().map(Trace::from).collect();
        let seen = Observation::with_tolerance(traces, self.window, self.observation.tolerance())?;
        Ok(View::new(&seen, self.patterns, &self.classes, self.concentration))
    }

    /// `fit` with what its simulations lack made up. `None` if that leaves no valid law.
    fn adjusted(&self, fit: &GibbsFit, simulated: &View, damping: Damping) -> Option<GibbsFit> {
        let mut reference = fit.reference.clone()?;
        let factors = classes::factors(&simulated.yields, &self.view.counts());
        let factors = factors.map(|factor| damping.applied_to(factor));
        let growth = match reference.lengths.fixed_length() {
            Some(_) => factors[0],
            None => self.adjust_lengths(&mut reference, &factors).ok()?,
        };
        self.adjust_directions(&mut reference, simulated, damping).ok()?;

        let tau = fit.tau()?;
        let relative_error = tau.standard_error()? / tau.value();
        let tau = Estimate::log_normal(growth * tau.value(), relative_error, self.options.level);
        let parameters = fit.parameters.with_tau(tau);
        Some(GibbsFit { parameters, reference: Some(reference), ..fit.clone() })
    }

    /// Scales each class of length by its factor, and gives the factor on their total. The law first
    /// gains a tail, if the map has fragments that are longer than it allows.
    fn adjust_lengths(
        &self,
        reference: &mut Reference,
        factors: &DVector<f64>,
    ) -> Result<f64, GeomError> {
        let law = &reference.lengths;
        let tail = Tail::beyond(law.max(), self.observation.fragments());
        let shortest = reference.length_table.as_ref().map_or(law.quantile(0.0), least_length);
        let range = [log(shortest), log(tail.to)];
        let at = |place: f64| exp(range[0] + (range[1] - range[0]) * place / LENGTH_POINTS as f64);
        let survival = |length: f64| law.survival(length) + tail.survival(length);
        let mass = |cell: usize| {
            let cell = cell as f64;
            let factor = self.classes.shares(at(cell + 0.5)).dot(factors);
            factor * (survival(at(cell)) - survival(at(cell + 1.0))).max(0.0)
        };
        let masses: Vec<f64> = (0..LENGTH_POINTS).map(mass).collect();

        let table = Density::on_log_scale(range, &masses);
        reference.lengths = LengthLaw::tabulated(table.at(), table.values())?;
        reference.length_table = Some(table);
        Ok(masses.iter().sum())
    }

    fn adjust_directions(
        &self,
        reference: &mut Reference,
        simulated: &View,
        damping: Damping,
    ) -> Result<(), GeomError> {
        let roses = self.view.rose.values().iter().zip(simulated.rose.values());
        let factors = roses.map(|(mapped, simulated)| damping.applied_to(mapped / simulated));
        let values = reference.density.values().iter().zip(factors);
        let density =
            Density::normalised(PI, values.map(|(value, factor)| value * factor).collect());
        reference.directions = DirectionLaw::tabulated(density.at(), density.values())?;
        reference.density = density;
        Ok(())
    }
}

/// Where a table on the log scale starts: half a step before its first point.
fn least_length(table: &Density) -> f64 {
    table.at()[0] * (table.at()[0] / table.at()[1]).sqrt()
}

/// Lengths past the end of a law, whose density on the log scale falls evenly to nothing.
struct Tail {
    from: f64,
    to: f64,
    share: f64,
}

impl Tail {
    /// For the cut fragments that are longer than `from`.
    fn beyond(from: f64, fragments: &[Fragment<2>]) -> Self {
        let cut = fragments.iter().filter(|fragment| fragment.cut_ends() > 0);
        let longer: Vec<f64> = cut.map(Fragment::length).filter(|length| *length > from).collect();
        let to = longer.iter().map(|length| BEYOND_CUT * length).fold(from, f64::max);
        Self { from, to, share: longer.len() as f64 / fragments.len() as f64 }
    }

    fn survival(&self, length: f64) -> f64 {
        if self.share == 0.0 {
            return 0.0;
        }
        let left = log(self.to / length) / log(self.to / self.from);
        self.share * left.clamp(0.0, 1.0).powi(2)
    }
}
