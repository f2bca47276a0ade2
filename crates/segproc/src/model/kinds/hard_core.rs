//! Segments whose left ends keep their distance (Matérn II).

use segproc_sim::{Germs, SimError};

use super::{Definition, Kind, Recipe, StationaryRecipe};
use crate::model::stationary::{INTENSITY, LENGTH_RANGE};
use crate::model::{Model, Parameter};

const DISTANCE: Parameter =
    Parameter::new("distance", "DISTANCE", "least distance between left ends");

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[INTENSITY, DISTANCE, LENGTH_RANGE],
    takes_sectors: false,
    recipe: Recipe::Stationary(StationaryRecipe { planar: germs, spatial: germs }),
};

impl Model {
    /// Segments whose left ends are at least `distance` apart.
    pub fn hard_core(intensity: f64, distance: f64) -> Self {
        Self::new(Kind::HardCore).with(INTENSITY, intensity).with(DISTANCE, distance)
    }
}

fn germs<const D: usize>(model: &Model) -> Result<Germs<D>, SimError> {
    Germs::hard_core(model.value(INTENSITY), model.value(DISTANCE))
}
