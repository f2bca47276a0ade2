//! Stress fibres in a cell, by sector and with repulsion (Pultar 2017, Model II).

use segproc_geom::{GeomError, Window};
use segproc_sim::SimError;
use segproc_sim::gibbs::Sector;

use super::directional::A;
use super::{Definition, GibbsRecipe, Kind, Marks, Recipe};
use crate::error::Error;
use crate::model::fitting::Method;
use crate::model::gibbs::{self, TAU};
use crate::model::{Model, Parameter};

const Q1: Parameter =
    Parameter::new("q1", "Q1", "pull towards radial directions outside the sectors")
        .meaning("radial pull, outside the sectors");
const Q2: Parameter =
    Parameter::new("q2", "Q2", "pull towards tangential directions in the sectors")
        .meaning("tangential pull, in the sectors");
const V: Parameter = Parameter::new("v", "V", "log factor for each close parallel pair; 0 or less")
    .meaning("log factor for each close parallel pair");
const DELTA: Parameter =
    Parameter::new("delta", "DISTANCE", "Width of the rim in which directions are pulled")
        .constant();
const EPSILON: Parameter =
    Parameter::new("epsilon", "DISTANCE", "Distance within which nearly parallel segments repel")
        .constant();
const PSI: Parameter =
    Parameter::new("psi", "DEGREES", "Angle within which segments count as parallel").constant();

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[TAU, Q1, Q2, V, A, DELTA, EPSILON, PSI],
    takes_sectors: true,
    recipe: Recipe::Gibbs(GibbsRecipe {
        marks: Marks::Lengths,
        process: |model, disc, sampling| {
            gibbs::process(terms(model, disc)?, model, disc, sampling, |_| None)
        },
        default_method: Method::Pseudolikelihood,
        fit: |task| {
            let terms = terms(task.constants, task.window);
            task.fit(&terms.map_err(|cause| Error::usage(cause.to_string()))?)
        },
        takacs_fiksel: None,
        fit_on_map: None,
    }),
};

impl Model {
    /// The sector model's constants, which are all that a fit needs: the rim's width `delta`, the
    /// distance `epsilon` and angle `psi` within which a pair is close and parallel, and the arcs.
    /// To simulate it, also set `tau`, `q1`, `q2`, `v` and `a`.
    pub fn sector(delta: f64, epsilon: f64, psi: f64, sectors: &[[f64; 2]]) -> Self {
        let model = Self::new(Kind::Sector).with_sectors(sectors);
        model.with(DELTA, delta).with(EPSILON, epsilon).with(PSI, psi)
    }
}

fn terms(model: &Model, disc: &Window<2>) -> Result<Sector, SimError> {
    let arcs: Vec<[f64; 2]> = model.sectors.iter().map(|arc| arc.map(f64::to_radians)).collect();
    let psi = model.value(PSI);
    GeomError::require("psi", "from 0 to 90 degrees", psi, (0.0..=90.0).contains(&psi))?;
    Sector::new(disc, model.value(DELTA), model.value(EPSILON), psi.to_radians(), &arcs)
}
