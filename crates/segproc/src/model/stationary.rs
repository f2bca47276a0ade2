//! What the Poisson, cluster and hard-core models share.

use rand::rngs::ChaCha8Rng;
use segproc_geom::{DirectionLaw, Segment, Stop, Window};
use segproc_sim::{Germs, SimError, Stationary};

use super::laws::FromTable;
use super::process::{Process, Sampling};
use super::{Model, Parameter};
use crate::error::Result;
use crate::warning::{Warning, WarningKind};

pub(super) const INTENSITY: Parameter =
    Parameter::new("intensity", "INTENSITY", "segments per unit area or volume");

pub(super) const LENGTH_RANGE: Parameter =
    Parameter::new("length_range", "R", "correlate lengths as exp(−distance/R)").optional();

pub(super) fn process<const D: usize>(
    germs: Germs<D>,
    model: &Model,
    window: &Window<D>,
    sampling: Sampling,
) -> Result<Box<dyn Process<D>>>
where
    DirectionLaw<D>: FromTable,
{
    sampling.require_direct(model)?;
    let process =
        Stationary::new(germs, model.length_law(window)?, model.direction_law()?, window)?;
    Ok(Box::new(match model.optional(LENGTH_RANGE) {
        Some(range) => process.with_length_range(range)?,
        None => process,
    }))
}

impl<const D: usize> Process<D> for Stationary<D> {
    fn draw(&self, rng: &mut ChaCha8Rng, stop: &Stop) -> Result<Vec<Segment<D>>, SimError> {
        Ok(self.sample_with_stop(rng, stop)?)
    }

    fn load(&self) -> f64 {
        self.draws()
    }

    fn warning(&self) -> Option<Warning> {
        let count = self.independent_segments();
        let message = format!(
            "up to about {count:.0} segments a pattern come from over a window's diagonal away, \
             and are drawn independently of the rest"
        );
        (count > 1.0).then(|| Warning::new(WarningKind::Approximate, message))
    }
}
