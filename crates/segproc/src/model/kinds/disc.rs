//! Segments in a disc, drawn to or from its rim (Beneš, Večeřa and Pultar 2017).

use segproc_est::gibbs::{GibbsFit, takacs_fiksel_disc};
use segproc_sim::gibbs::Disc;

use super::{Definition, GibbsRecipe, Kind, Marks, Recipe};
use crate::error::Result;
use crate::model::fitting::{Method, PatternTask};
use crate::model::gibbs::{self, TAU, exact_count};
use crate::model::{Model, Parameter};

pub(super) const B: Parameter = Parameter::new("b", "B", "pull towards the rim");

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[TAU, B],
    takes_sectors: false,
    recipe: Recipe::Gibbs(GibbsRecipe {
        marks: Marks::Lengths,
        process: |model, disc, sampling| {
            gibbs::process(Disc::new(disc)?, model, disc, sampling, exact_count)
        },
        default_method: Method::Profile,
        fit: |task| task.fit(&Disc::new(task.window)?),
        takacs_fiksel: Some(takacs_fiksel),
        fit_on_map: None,
    }),
};

impl Model {
    /// Segments of activity `tau` in a disc, pulled towards its rim by `b`.
    pub fn disc(tau: f64, b: f64) -> Self {
        Self::new(Kind::Disc).with(TAU, tau).with(B, b)
    }
}

fn takacs_fiksel(task: &PatternTask) -> Result<GibbsFit> {
    let (fit, _rings) = takacs_fiksel_disc(&Disc::new(task.window)?, task.pattern, task.options)
        .map_err(|cause| task.data.refusal(cause))?;
    Ok(fit)
}
