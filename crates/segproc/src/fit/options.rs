//! How to fit.

use segproc_est::Level;
use segproc_est::gibbs::FitOptions as EstimatorOptions;
use serde::{Deserialize, Serialize};

use super::Method;
use crate::error::{Error, Result, require, require_non_negative};
use crate::message::Message;
use crate::model::Parameter;
use crate::model::kinds::{GibbsRecipe, Marks};
use crate::show::listed;
use crate::warning::Conditional;
use crate::{Choice, Dataset, Kind, Model};

/// Options of [`fit`](super::fit()) and [`fit_abutting`](super::fit_abutting()). Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitOptions {
    /// The estimator; by default the profile, but the pseudolikelihood for [`Kind::Sector`].
    #[serde(with = "crate::choice")]
    pub method: Option<Method>,
    /// Whether the traces are a complete pattern whose centres lie in the window, and not a map
    /// that it clips. The models of a disc always take them so.
    pub whole: bool,
    /// For a whole pattern cut out of a larger one: uses only centres this far inside.
    pub border: Option<f64>,
    /// The level of the intervals.
    #[serde(with = "crate::choice")]
    pub level: Level,
    /// The concentration of the kernel for directions; by default `n^0.4`, but 50 for Takacs–Fiksel.
    pub direction_concentration: Option<f64>,
    /// The bandwidth of the kernel for lengths, as a share of the diameter; by default it follows
    /// the data, but is 0.02 for Takacs–Fiksel.
    pub length_bandwidth: Option<f64>,
    /// For Takacs–Fiksel in a disc, the half-width in degrees of the kernel for angles; 31.5 by default.
    pub angle_bandwidth: Option<f64>,
    /// For Takacs–Fiksel in a disc, the number of rings; 6 by default.
    pub rings: Option<usize>,
    /// For the abutting model: fragments shorter than this were not mapped, and are left out.
    pub min_length: Option<f64>,
}

impl FitOptions {
    /// Whether a fit of this kind takes the traces whole. Give it to
    /// [`ReadOptions::whole`](segproc_io::ReadOptions::whole), to spare a warning about their ends.
    pub fn takes_traces_whole(&self, kind: Kind) -> bool {
        let is_always_so = kind.gibbs().is_none_or(|recipe| recipe.fit_on_map.is_none());
        kind != Kind::Abutting && (self.whole || is_always_so)
    }

    /// Checks the options against a model, as [`fit`](super::fit()) does. Call it before a long read.
    ///
    /// # Errors
    /// Refuses a value out of range, a method that does not suit the kind, a kind that cannot be
    /// fitted, and a model that lacks its constants.
    pub fn check(&self, model: &Model) -> Result<(), Error> {
        self.check_ranges()?;
        model.check_parameters(Parameter::is_constant)?;
        if model.kind() == Kind::Abutting {
            return Ok(());
        }
        self.check_method(model.kind(), recipe_of(model)?)
    }

    fn check_ranges(&self) -> Result<()> {
        let within = |option, value: Option<f64>, low: f64, high: f64| {
            let is_in_range = value.is_none_or(|value| (low..=high).contains(&value));
            require(option, &format!("from {low} to {high}"), is_in_range)
        };
        require_non_negative("border", self.border)?;
        require_non_negative("min_length", self.min_length)?;
        within("direction_concentration", self.direction_concentration, 0.0, 1e4)?;
        within("length_bandwidth", self.length_bandwidth, 0.001, 0.25)?;
        // The estimator's own least is 0.05 radians.
        within("angle_bandwidth", self.angle_bandwidth, 2.865, 90.0)?;
        within("rings", self.rings.map(|rings| rings as f64), 1.0, 50.0)
    }

    pub(super) fn method_for(&self, recipe: &GibbsRecipe) -> Method {
        self.method.unwrap_or(recipe.default_method)
    }

    fn check_method(&self, kind: Kind, recipe: &GibbsRecipe) -> Result<()> {
        let method = self.method_for(recipe);
        if method == Method::TakacsFiksel && recipe.takacs_fiksel.is_none() {
            return Err(Error::usage(Message::default().setting("method", method.name()).text(
                format!(
                    " is for {}; use profile or pseudolikelihood",
                    models_with(|recipe| recipe.takacs_fiksel.is_some())
                ),
            )));
        }
        if method != Method::Profile && !self.takes_traces_whole(kind) {
            let message = Message::new("on a clipped map only the profile method applies; add ")
                .switch("whole")
                .text(" if the traces are a complete pattern");
            return Err(Error::usage(message));
        }
        Ok(())
    }

    pub(super) fn conditionals(
        &self,
        kind: Kind,
        method: Method,
        marks: Marks,
        data: &Dataset,
    ) -> Vec<Conditional> {
        let for_abutting = |name, is_set| Conditional {
            name,
            is_set,
            is_used: false,
            purpose: "the abutting model".into(),
        };
        let for_rings = |name, is_set| Conditional {
            name,
            is_set,
            is_used: method == Method::TakacsFiksel && marks == Marks::Lengths,
            purpose: Message::default()
                .setting("method", Method::TakacsFiksel.name())
                .text(" in a disc"),
        };
        let could_be_a_map = kind.gibbs().is_some_and(|recipe| recipe.fit_on_map.is_some());
        vec![
            Conditional {
                name: "whole",
                is_set: self.whole,
                // The command takes a border only with it.
                is_used: could_be_a_map || self.border.is_some(),
                purpose: models_with(|recipe| recipe.fit_on_map.is_some()).into(),
            },
            Conditional {
                name: "border",
                is_set: self.border.is_some(),
                is_used: self.takes_traces_whole(kind),
                purpose: Message::default().switch("whole"),
            },
            Conditional {
                name: "level",
                is_set: self.level != Level::default(),
                is_used: method != Method::TakacsFiksel,
                purpose: Message::default().setting("method", "profile or pseudolikelihood"),
            },
            Conditional {
                name: "direction_concentration",
                is_set: self.direction_concentration.is_some(),
                is_used: marks == Marks::Directions,
                purpose: models_with(|recipe| recipe.marks == Marks::Directions).into(),
            },
            Conditional {
                name: "length_bandwidth",
                is_set: self.length_bandwidth.is_some(),
                is_used: marks == Marks::Lengths,
                purpose: models_with(|recipe| recipe.marks == Marks::Lengths).into(),
            },
            for_rings("angle_bandwidth", self.angle_bandwidth.is_some()),
            for_rings("rings", self.rings.is_some()),
            for_abutting("min_length", self.min_length.is_some()),
            for_abutting("by", !data.set_names().is_empty()),
        ]
    }

    pub(super) fn conditionals_of_abutting(&self) -> Vec<Conditional> {
        let for_gibbs = |(name, is_set)| Conditional {
            name,
            is_set,
            is_used: false,
            purpose: "a Gibbs model".into(),
        };
        let options = [
            ("method", self.method.is_some()),
            ("whole", self.whole),
            ("border", self.border.is_some()),
            ("direction_concentration", self.direction_concentration.is_some()),
            ("length_bandwidth", self.length_bandwidth.is_some()),
            ("angle_bandwidth", self.angle_bandwidth.is_some()),
            ("rings", self.rings.is_some()),
        ];
        options.map(for_gibbs).into()
    }

    pub(super) fn for_estimator<'a>(&self) -> EstimatorOptions<'a> {
        let mut options = EstimatorOptions::default();
        options.level = self.level;
        options.border = self.border.unwrap_or(options.border);
        options.direction_concentration = self.direction_concentration;
        options.length_bandwidth = self.length_bandwidth.unwrap_or(options.length_bandwidth);
        options.adapts_to_lengths = self.length_bandwidth.is_none();
        options.angle_bandwidth =
            self.angle_bandwidth.map_or(options.angle_bandwidth, f64::to_radians);
        options.rings = self.rings.unwrap_or(options.rings);
        options
    }
}

pub(super) fn recipe_of(model: &Model) -> Result<&'static GibbsRecipe> {
    model.kind().gibbs().ok_or_else(|| {
        let fault = match model.kind() {
            Kind::Abutting => " is fitted by `fit_abutting`".to_owned(),
            _ => format!(" cannot be fitted; {} can", models_with(|_| true)),
        };
        Error::usage(model.subject().text(fault))
    })
}

/// "the disc and radial models".
fn models_with(has: fn(&GibbsRecipe) -> bool) -> String {
    let kinds = Kind::ALL.iter().filter(|kind| kind.gibbs().is_some_and(has));
    let names: Vec<&str> = kinds.map(|kind| kind.name()).collect();
    let noun = if names.len() == 1 { "model" } else { "models" };
    format!("the {} {noun}", listed(names))
}
