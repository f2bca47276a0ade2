//! Independent segments.

use segproc_sim::{Germs, SimError};

use super::{Definition, Kind, Recipe, StationaryRecipe};
use crate::model::Model;
use crate::model::stationary::{INTENSITY, LENGTH_RANGE};

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[INTENSITY, LENGTH_RANGE],
    takes_sectors: false,
    recipe: Recipe::Stationary(StationaryRecipe { planar: germs, spatial: germs }),
};

impl Model {
    /// Independent segments, `intensity` to a unit of area or volume.
    pub fn poisson(intensity: f64) -> Self {
        Self::new(Kind::Poisson).with(INTENSITY, intensity)
    }
}

fn germs<const D: usize>(model: &Model) -> Result<Germs<D>, SimError> {
    Germs::poisson(model.value(INTENSITY))
}
