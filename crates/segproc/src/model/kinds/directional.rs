//! Segments that avoid crossing (Beneš, Večeřa and Pultar 2017).

use segproc_est::gibbs::{GibbsFit, profile_on_map, takacs_fiksel_directional};
use segproc_est::{Estimate, EstimateError};
use segproc_geom::{GeomError, Window};
use segproc_sim::gibbs::{Directional, Gibbs, GibbsModel};

use super::{Definition, GibbsRecipe, Kind, Marks, Recipe};
use crate::error::Result;
use crate::model::fitting::{MapTask, Method, PatternTask};
use crate::model::gibbs::{self, TAU};
use crate::model::process::{Prediction, Process, Sampling};
use crate::model::{Model, Parameter};
use crate::show::number;

pub(super) const A: Parameter = Parameter::new("a", "A", "log factor for each crossing; 0 or less")
    .meaning("log factor for each crossing")
    .verdict(verdict);

pub(super) const DEFINITION: Definition = Definition {
    parameters: &[TAU, A, gibbs::MARGIN, gibbs::OVERHANG],
    takes_sectors: false,
    recipe: Recipe::Gibbs(GibbsRecipe {
        marks: Marks::Directions,
        process,
        default_method: Method::Profile,
        fit: |task| task.fit(&Directional::new(task.window)),
        takacs_fiksel: Some(takacs_fiksel),
        fit_on_map: Some(fit_on_map),
    }),
};

impl Model {
    /// Segments of activity `tau`, each made `exp(a)` times as likely by every crossing.
    pub fn directional(tau: f64, a: f64) -> Self {
        Self::new(Kind::Directional).with(TAU, tau).with(A, a)
    }
}

fn process(model: &Model, window: &Window<2>, sampling: Sampling) -> Result<Box<dyn Process<2>>> {
    let margin = GeomError::non_negative("margin", model.optional(gibbs::MARGIN).unwrap_or(0.0))?;
    let overhang = model.optional(gibbs::OVERHANG);
    let mut terms = Directional::new(window);
    if margin > 0.0 {
        let around = window.bounds().padded(margin);
        terms = Directional::new(&Window::aligned_box(around.min(), around.max())?);
    }
    if let Some(overhang) = overhang {
        terms = terms.with_overhang(overhang)?;
    }
    // The formula counts all the centres in the window, and no others.
    if margin > 0.0 || overhang.is_some() {
        return gibbs::process(terms, model, window, sampling, |_| None);
    }
    gibbs::process(terms, model, window, sampling, approximate_count)
}

fn approximate_count(process: &Gibbs<Directional, 1>) -> Option<Prediction> {
    let area = process.model().domain().window().size();
    Some(Prediction {
        count: process.baddeley_nair()?.intensity() * area,
        formula: "the Baddeley–Nair approximation, which ignores the edge",
    })
}

fn takacs_fiksel(task: &PatternTask) -> Result<GibbsFit> {
    let model = Directional::new(task.window);
    takacs_fiksel_directional(&model, task.pattern, task.options, &mut task.job.rng())
        .map_err(|cause| task.data.refusal(cause))
}

fn fit_on_map(task: &MapTask) -> Result<GibbsFit, EstimateError> {
    let rng = &mut task.job.rng();
    let fit = profile_on_map(task.observation, task.options, rng)?;
    let progress = task.job.progress("matching");
    let mut options = *task.options;
    options.progress = &progress;
    fit.matched_to(task.observation, &options, rng)
}

fn verdict(a: Estimate) -> String {
    let Some(upper) = a.upper() else {
        return "This estimator gives no interval, so it cannot say whether the traces avoid \
                crossing; the profile method can."
            .to_owned();
    };
    if upper >= 0.0 {
        return "The traces show no clear tendency to avoid crossing.".to_owned();
    }
    let factor = number(a.value().exp());
    format!("Each crossing makes a trace {factor} times as likely as it would otherwise be.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_with_no_interval_is_not_read_as_repulsion() {
        let model = Model::directional(150.0, 0.0).with_lengths(["fixed:0.15".parse().unwrap()]);
        let data = crate::testing::pattern_of(&model.with_window(crate::testing::square()));
        let method = Some(Method::TakacsFiksel);
        let options = crate::FitOptions { method, whole: true, ..Default::default() };
        let words =
            crate::fit(&data, Kind::Directional, &options, &crate::Run::new()).unwrap().to_string();
        assert!(!words.contains("likely") && words.contains("cannot"), "{words}");
    }
}
