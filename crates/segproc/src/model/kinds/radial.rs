//! Segments in a disc, with radial or tangential directions (Pultar 2017, Model I).

use segproc_sim::gibbs::Radial;

use super::disc::B;
use super::{Definition, GibbsRecipe, Kind, Marks, Recipe};
use crate::model::fitting::Method;
use crate::model::gibbs::{self, TAU, exact_count};
use crate::model::{Model, Parameter};

const Q: Parameter =
    Parameter::new("q", "Q", "pull towards radial directions; negative for tangential")
        .meaning("pull towards radial directions");

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[TAU, B, Q],
    takes_sectors: false,
    recipe: Recipe::Gibbs(GibbsRecipe {
        marks: Marks::Lengths,
        process: |model, disc, sampling| {
            gibbs::process(Radial::new(disc)?, model, disc, sampling, exact_count)
        },
        default_method: Method::Profile,
        fit: |task| task.fit(&Radial::new(task.window)?),
        takacs_fiksel: None,
        fit_on_map: None,
    }),
};

impl Model {
    /// As [`Model::disc`], and pulled towards radial directions by `q`.
    pub fn radial(tau: f64, b: f64, q: f64) -> Self {
        Self::new(Kind::Radial).with(TAU, tau).with(B, b).with(Q, q)
    }
}
