//! Traces that stop on one another, like those of a fitted map.

use rand::rngs::ChaCha8Rng;
use segproc_geom::{Segment, Stop, Window};
use segproc_sim::SimError;
use segproc_sim::abutting::Abutting;

use super::directional::A;
use super::{Definition, Kind, Recipe};
use crate::error::{Error, Result};
use crate::message::Message;
use crate::model::copied::CopiedTraces;
use crate::model::laws::Law;
use crate::model::process::{Process, Record, Sampling};
use crate::model::stationary::INTENSITY;
use crate::model::{Model, memory};
use crate::warning::Warning;

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[INTENSITY, A],
    takes_sectors: false,
    recipe: Recipe::Sequential(process),
};

impl Model {
    pub(crate) fn abutting(intensity: f64, a: f64, traces: CopiedTraces) -> Self {
        Self { traces: Some(traces), ..Self::new(Kind::Abutting) }
            .with(INTENSITY, intensity)
            .with(A, a)
    }

    /// It comes before the check of the parameters, which a fit would give too.
    pub(in crate::model) fn require_traces_to_copy(&self) -> Result<()> {
        if self.kind != Kind::Abutting || self.traces.is_some() {
            return Ok(());
        }
        let message =
            self.subject().text(" copies a map, so fit it to one with ").analysis("fit abutting");
        Err(Error::usage(message.text(", and give the result as ").option("model")))
    }
}

fn process(model: &Model, window: &Window<2>, sampling: Sampling) -> Result<Box<dyn Process<2>>> {
    sampling.require_direct(model)?;
    let traces = model.traces.as_ref().expect("the caller has required them");
    let foreign_law = match (&model.lengths, &model.directions) {
        (Law::Unset, Law::Unset) => None,
        (Law::Unset, _) => Some("directions"),
        _ => Some("lengths"),
    };
    if let Some(option) = foreign_law {
        let fault = Message::new(format!(" has the {option} of its map, so it does not take "));
        return Err(Error::usage(model.subject().then(fault).option(option)));
    }
    let marks = traces.marks.clone();
    Ok(Box::new(Abutting::new(model.value(INTENSITY), model.value(A), marks, window)?))
}

impl Process<2> for Abutting {
    fn draw(&self, rng: &mut ChaCha8Rng, stop: &Stop) -> Result<Vec<Segment<2>>, SimError> {
        Ok(self.sample_with_stop(rng, stop)?.into_segments())
    }

    fn draw_recorded(
        &self,
        rng: &mut ChaCha8Rng,
        stop: &Stop,
        _: &dyn Fn(u64),
    ) -> Result<(Vec<Segment<2>>, Record), SimError> {
        let pattern = self.sample_with_stop(rng, stop)?;
        let record = Record { sets: pattern.sets().to_vec(), ..Record::default() };
        Ok((pattern.into_segments(), record))
    }

    fn load(&self) -> f64 {
        memory::INDEXED * self.draws()
    }

    fn warning(&self) -> Option<Warning> {
        None
    }
}
