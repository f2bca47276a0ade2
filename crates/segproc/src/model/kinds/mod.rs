//! The kinds of model. Each has a file, and a line in the registry below.

mod abutting;
mod cluster;
mod directional;
mod disc;
mod hard_core;
mod poisson;
mod radial;
mod sector;

use segproc_est::EstimateError;
use segproc_est::gibbs::GibbsFit;
use segproc_geom::Window;
use segproc_sim::{Germs, SimError};

use super::fitting::{MapTask, Method, PatternTask};
use super::process::{Process, Sampling};
use super::{Model, Parameter};
use crate::choice::registry;
use crate::error::Result;

registry! {
    /// A kind of model.
    pub enum Kind: Definition {
        Poisson("poisson", "Independent segments") => poisson::DEFINITION,
        Cluster("cluster", "Matérn clusters of segments") => cluster::DEFINITION,
        HardCore("hardcore", "Segments whose left ends keep their distance (Matérn II)") => hard_core::DEFINITION,
        Directional("directional", "Segments that avoid crossing, in any planar window") => directional::DEFINITION,
        Disc("disc", "Segments in a disc, drawn to or from its rim") => disc::DEFINITION,
        Radial("radial", "As disc, with radial or tangential directions (Model I)") => radial::DEFINITION,
        Sector("sector", "Stress fibres in a cell, by sector and with repulsion (Model II)") => sector::DEFINITION,
        Abutting("abutting", "Traces that stop on one another, like those of a fitted map") => abutting::DEFINITION,
    }
}

/// All that there is to know about a kind. No field has a default, so the compiler asks for each.
pub(crate) struct Definition {
    pub(super) parameters: &'static [Parameter],
    pub(super) takes_sectors: bool,
    pub(super) recipe: Recipe,
}

pub(super) enum Recipe {
    Stationary(StationaryRecipe),
    Gibbs(GibbsRecipe),
    /// Planar traces, laid one by one.
    Sequential(MakeProcess),
}

/// Germs with independent marks. The two fields are usually one generic function.
pub(super) struct StationaryRecipe {
    pub(super) planar: fn(&Model) -> Result<Germs<2>, SimError>,
    pub(super) spatial: fn(&Model) -> Result<Germs<3>, SimError>,
}

type MakeProcess = fn(&Model, &Window<2>, Sampling) -> Result<Box<dyn Process<2>>>;
type FitPattern = fn(&PatternTask) -> Result<GibbsFit>;
type FitMap = fn(&MapTask) -> Result<GibbsFit, EstimateError>;

/// A planar Gibbs model.
pub(crate) struct GibbsRecipe {
    pub(crate) marks: Marks,
    pub(super) process: MakeProcess,
    pub(crate) default_method: Method,
    /// The profile and pseudolikelihood fits to a whole pattern.
    pub(crate) fit: FitPattern,
    /// Its paper's own estimator, if it has one.
    pub(crate) takacs_fiksel: Option<FitPattern>,
    /// The profile fit to a clipped map, if it has one. Otherwise traces are always taken whole.
    pub(crate) fit_on_map: Option<FitMap>,
}

/// The mark whose reference density a Gibbs model is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marks {
    /// In any planar window.
    Directions,
    /// In a disc, with isotropic reference directions.
    Lengths,
}

impl Kind {
    /// The parameters that it takes.
    pub fn parameters(self) -> &'static [Parameter] {
        self.entry().parameters
    }

    /// Whether [`fit`](crate::fit()) takes it, as it does every Gibbs model. [`Kind::Abutting`]
    /// has [a function of its own](crate::fit_abutting()).
    pub fn can_be_fitted(self) -> bool {
        self.gibbs().is_some()
    }

    /// Whether its window must be a disc.
    pub(crate) fn needs_disc(self) -> bool {
        self.gibbs().is_some_and(|recipe| recipe.marks == Marks::Lengths)
    }

    pub(crate) fn gibbs(self) -> Option<&'static GibbsRecipe> {
        match &self.entry().recipe {
            Recipe::Gibbs(recipe) => Some(recipe),
            Recipe::Stationary(_) | Recipe::Sequential(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::pattern_of;
    use crate::{Choice, FitOptions, Run, fit};

    /// A model of any kind, with mild values that suit the unit disc.
    fn mild(kind: Kind) -> Model {
        let mut model = Model::new(kind)
            .with_lengths(["uniform:0.1,0.5".parse().unwrap()])
            .with_window(Window::disc([0.0, 0.0], 1.0).unwrap());
        for parameter in kind.parameters().iter().filter(|parameter| !parameter.is_optional()) {
            let value = match (parameter.name(), parameter.placeholder()) {
                ("tau" | "intensity", _) => 80.0,
                (_, "DEGREES") => 30.0,
                ("delta", _) => 0.5,
                _ if kind.can_be_fitted() && !parameter.is_constant() => -0.2,
                (_, "N") => 3.0,
                _ => 0.04,
            };
            model = model.with(*parameter, value);
        }
        if kind.entry().takes_sectors { model.with_sectors(&[[0.0, 180.0]]) } else { model }
    }

    /// This finds a parameter whose name is not that of its term, which the compiler cannot.
    #[test]
    fn every_kind_is_stored_simulated_and_fitted_to_a_model_that_runs() {
        // The abutting model comes only from a fit, and has its own tests.
        for &kind in Kind::ALL.iter().filter(|kind| **kind != Kind::Abutting) {
            let stored = mild(kind).to_toml();
            let model = Model::from_toml(&stored).unwrap();
            assert_eq!(model.to_toml(), stored);
            let pattern = pattern_of(&model);
            assert!(pattern.feature_count() > 50, "{kind:?}");

            let options = FitOptions { whole: true, ..FitOptions::default() };
            let fitted = fit(&pattern, &model, &options, &Run::new());
            assert_eq!(fitted.is_ok(), kind.can_be_fitted(), "{kind:?}: {:?}", fitted.err());
            if let Ok(fitted) = fitted {
                assert!(pattern_of(fitted.model().unwrap()).feature_count() > 50, "{kind:?}");
            }
        }
    }

    #[test]
    fn kinds_that_share_a_parameter_s_name_agree_on_the_rest() {
        let all = Parameter::all();
        for own in Kind::ALL.iter().flat_map(|kind| kind.parameters()) {
            let first = all.iter().find(|known| known.name() == own.name()).unwrap();
            assert_eq!((own.help(), own.is_constant()), (first.help(), first.is_constant()));
        }
    }
}
