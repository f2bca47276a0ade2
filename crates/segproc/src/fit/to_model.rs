//! A fit as a model to save or simulate.

use segproc_est::gibbs::{Density, GibbsFit};
use segproc_geom::{DirectionSpec, LengthSpec};

use crate::Model;
use crate::model::kinds::Marks;
use crate::model::laws::{Law, Table};

/// `None` if the fit has no τ and reference laws.
pub(super) fn fitted(constants: &Model, fit: &GibbsFit, marks: Marks) -> Option<Model> {
    let mut model = constants.clone().with_parameter("tau", fit.tau()?.value());
    for (name, estimate) in fit.interactions() {
        model = model.with_parameter(name, estimate.value());
    }
    if let Some(margin) = fit.margin() {
        model = model.with_parameter("margin", margin);
    }
    if let Some(overhang) = fit.overhang() {
        model = model.with_parameter("overhang", overhang);
    }
    model.lengths = lengths(fit)?;
    if marks == Marks::Directions {
        model.directions = directions(fit)?;
    }
    Some(model)
}

fn lengths(fit: &GibbsFit) -> Option<Law<LengthSpec>> {
    if let Some(density) = fit.length_table() {
        return Some(Law::Table(table(density, Marks::Lengths)));
    }
    let part = match fit.beta() {
        Some(law) => LengthSpec::beta(law.alpha().value(), law.beta().value(), None),
        None => LengthSpec::fixed(fit.lengths()?.fixed_length()?),
    };
    Some(Law::Parts(vec![part]))
}

fn directions(fit: &GibbsFit) -> Option<Law<DirectionSpec>> {
    let Some(law) = fit.von_mises() else {
        return Some(Law::Table(table(fit.reference_density()?, Marks::Directions)));
    };
    let degrees = law.mu().value().to_degrees();
    Some(Law::Parts(vec![DirectionSpec::von_mises(degrees, law.kappa().value())]))
}

/// A density as users see it: in degrees if it is of directions.
pub(super) fn table(density: &Density, marks: Marks) -> Table {
    let at = match marks {
        Marks::Directions => density.at().iter().map(|radians| radians.to_degrees()).collect(),
        Marks::Lengths => density.at().to_vec(),
    };
    Table { at, value: density.values().to_vec() }
}
