//! What the Gibbs models share.

use rand::rngs::ChaCha8Rng;
use segproc_geom::{Segment, Stop, Window};
use segproc_sim::SimError;
use segproc_sim::gibbs::{BirthDeath, Gibbs, GibbsModel};

use super::process::{Prediction, Process, Record, Sampler, Sampling, Statistic};
use super::{Model, Parameter, memory};
use crate::error::{Error, Result};
use crate::message::Message;
use crate::warning::{Warning, WarningKind};

pub(super) const TAU: Parameter =
    Parameter::new("tau", "TAU", "the activity, which is not the observed intensity")
        .meaning("activity");

/// A kind that can be fitted to a clipped map must take it, since the fit sets it.
pub(super) const MARGIN: Parameter = Parameter::new(
    "margin",
    "DISTANCE",
    "also let centres lie this far outside the window, as on a map cut from a larger pattern",
)
.optional();

/// The fit to a map whose traces stay inside its window sets it.
pub(super) const OVERHANG: Parameter = Parameter::new(
    "overhang",
    "DISTANCE",
    "keep ends within this distance of where centres may lie; 0 holds segments inside the window",
)
.optional();

type Predict<M, const K: usize> = fn(&Gibbs<M, K>) -> Option<Prediction>;

struct GibbsProcess<M, const K: usize> {
    gibbs: Gibbs<M, K>,
    /// Patterns keep only the segments that meet it.
    view: Window<2>,
    /// `None` for the exact sampler.
    steps: Option<u64>,
    predict: Predict<M, K>,
}

/// The process with these terms, and with the values and laws of `model`, as seen in `view`.
pub(super) fn process<M: GibbsModel<K> + 'static, const K: usize>(
    terms: M,
    model: &Model,
    view: &Window<2>,
    sampling: Sampling,
    predict: Predict<M, K>,
) -> Result<Box<dyn Process<2>>> {
    let mut theta = [0.0; K];
    for (value, term) in theta.iter_mut().zip(terms.terms()) {
        // NaN is refused by name.
        *value = model.parameter(term.parameter()).unwrap_or(f64::NAN);
    }
    let lengths = model.length_law(view)?;
    let gibbs = Gibbs::new(terms, model.value(TAU), theta, lengths, model.direction_law()?)?;
    let steps = chain_length(sampling, gibbs.needs_chain(), gibbs.default_steps())?;
    Ok(Box::new(GibbsProcess { gibbs, view: view.clone(), steps, predict }))
}

/// `None` for the exact sampler.
fn chain_length(
    sampling: Sampling,
    needs_chain: bool,
    default: Result<u64, SimError>,
) -> Result<Option<u64>> {
    match (sampling.sampler, sampling.steps) {
        (Some(Sampler::Exact), Some(_)) => {
            Err(Error::usage(Message::new("the exact sampler takes no ").option("steps")))
        }
        (_, Some(steps)) => Ok(Some(steps)),
        (Some(Sampler::Exact), None) => Ok(None),
        (None, None) if !needs_chain => Ok(None),
        (_, None) => default.map(Some).map_err(|cause| {
            Error::usage(Message::new(format!("{cause} (see ")).option("steps").text(")"))
        }),
    }
}

/// For a model with no pair terms.
pub(super) fn exact_count<M: GibbsModel<K>, const K: usize>(
    process: &Gibbs<M, K>,
) -> Option<Prediction> {
    let all_lengths = [0.0, f64::INFINITY];
    let count = process.observed_marks(all_lengths)?.intensity();
    Some(Prediction { count, formula: "the model's intensity function" })
}

impl<M: GibbsModel<K>, const K: usize> GibbsProcess<M, K> {
    fn in_view(&self, mut segments: Vec<Segment<2>>) -> Vec<Segment<2>> {
        let mut spans = Vec::new();
        segments.retain(|segment| {
            self.view.clip(segment, &mut spans);
            !spans.is_empty()
        });
        segments
    }

    /// The mean count, if the model has no pair terms and it could be too great to hold.
    fn count_if_large(&self) -> Option<f64> {
        let is_large = memory::admit(self.gibbs.exact_capacity()).is_err();
        let prediction = is_large.then(|| exact_count(&self.gibbs))??;
        Some(prediction.count)
    }

    fn statistics(&self, segments: &[Segment<2>]) -> Vec<Statistic> {
        let model = self.gibbs.model();
        let named = model.terms().iter().zip(model.statistics(segments));
        named.map(|(term, value)| Statistic { name: term.statistic(), value }).collect()
    }
}

impl<M: GibbsModel<K>, const K: usize> Process<2> for GibbsProcess<M, K> {
    fn draw(&self, rng: &mut ChaCha8Rng, stop: &Stop) -> Result<Vec<Segment<2>>, SimError> {
        let Some(steps) = self.steps else {
            return Ok(self.in_view(self.gibbs.sample_exact_with_stop(rng, stop)?));
        };
        let mut chain = BirthDeath::new(&self.gibbs).with_stop(stop);
        chain.run(steps, rng);
        stop.check()?;
        Ok(self.in_view(chain.pattern().to_vec()))
    }

    fn draw_recorded(
        &self,
        rng: &mut ChaCha8Rng,
        stop: &Stop,
        advance: &dyn Fn(u64),
    ) -> Result<(Vec<Segment<2>>, Record), SimError> {
        let mut record = Record::default();
        let segments = match self.steps {
            None => self.draw(rng, stop)?,
            Some(steps) => {
                let mut chain = BirthDeath::new(&self.gibbs).with_stop(stop);
                chain.run_traced(steps, rng, advance);
                stop.check()?;
                record.trace = chain.trace().to_vec();
                record.is_drifting = chain.is_drifting();
                self.in_view(chain.pattern().to_vec())
            }
        };
        record.statistics = self.statistics(&segments);
        Ok((segments, record))
    }

    fn steps(&self) -> Option<u64> {
        self.steps
    }

    fn prediction(&self) -> Option<Prediction> {
        (self.predict)(&self.gibbs)
    }

    fn load(&self) -> f64 {
        match self.steps {
            Some(_) => memory::INDEXED * self.gibbs.chain_capacity(),
            // Thinning keeps few of the segments that it tries.
            None => self.count_if_large().unwrap_or(self.gibbs.exact_capacity()),
        }
    }

    fn work(&self) -> f64 {
        self.steps.map_or(self.gibbs.exact_capacity(), |steps| steps as f64)
    }

    /// For a chain too short to forget its start, or so slow that it has no default length. Others
    /// are judged by their trace.
    fn warning(&self) -> Option<Warning> {
        let steps = self.steps? as f64;
        let needed = self.gibbs.settling_steps();
        let has_default = self.gibbs.default_steps().is_ok();
        let least = if has_default { self.gibbs.least_steps() } else { needed };
        let message = Message::new(format!(
            "the chain would need about {needed:.1e} steps to be sure of settling, so the pattern \
             may be far from equilibrium; raise "
        ));
        (steps < least).then(|| Warning::new(WarningKind::NotSettled, message.option("steps")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_runs_where_it_is_needed_or_asked_for() {
        let length = |sampler, steps, needs_chain| {
            chain_length(Sampling { sampler, steps }, needs_chain, Ok(500)).ok()
        };
        assert_eq!(length(None, None, false), Some(None));
        assert_eq!(length(None, None, true), Some(Some(500)));
        assert_eq!(length(None, Some(7), false), Some(Some(7)));
        assert_eq!(length(Some(Sampler::BirthDeath), None, false), Some(Some(500)));
        assert_eq!(length(Some(Sampler::Exact), None, true), Some(None));
        assert_eq!(length(Some(Sampler::Exact), Some(7), true), None);
    }
}
