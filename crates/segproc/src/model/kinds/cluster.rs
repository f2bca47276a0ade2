//! Matérn clusters of segments.

use segproc_sim::{Germs, SimError};

use super::{Definition, Kind, Recipe, StationaryRecipe};
use crate::model::stationary::{INTENSITY, LENGTH_RANGE};
use crate::model::{Model, Parameter};

const SIZE: Parameter = Parameter::new("cluster_size", "N", "mean segments in a cluster");
const RADIUS: Parameter = Parameter::new("radius", "RADIUS", "a cluster's radius");

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[INTENSITY, SIZE, RADIUS, LENGTH_RANGE],
    takes_sectors: false,
    recipe: Recipe::Stationary(StationaryRecipe { planar: germs, spatial: germs }),
};

impl Model {
    /// Matérn clusters of this radius, with `size` segments each on average.
    pub fn cluster(intensity: f64, size: f64, radius: f64) -> Self {
        Self::new(Kind::Cluster).with(INTENSITY, intensity).with(SIZE, size).with(RADIUS, radius)
    }
}

fn germs<const D: usize>(model: &Model) -> Result<Germs<D>, SimError> {
    Germs::cluster(model.value(INTENSITY), model.value(SIZE), model.value(RADIUS))
}
