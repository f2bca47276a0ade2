//! Small data for the unit tests.

use segproc_geom::Window;

use crate::error::Result;
use crate::*;

pub(crate) fn square() -> Window<2> {
    Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap()
}

pub(crate) fn poisson() -> Model {
    Model::poisson(100.0).with_lengths(["uniform:0.1,0.3".parse().unwrap()]).with_window(square())
}

pub(crate) fn pattern_of(model: &Model) -> Dataset {
    simulate(model, &SimulateOptions::default(), &Run::new().seed(1)).unwrap().dataset(0).unwrap()
}

/// About 125 traces in the unit square.
pub(crate) fn map() -> Dataset {
    pattern_of(&poisson())
}

/// The first option of each warning about an ignored one.
pub(crate) fn ignored(result: &dyn Analysis) -> Vec<&str> {
    let warnings = result.warnings().iter();
    let ignored = warnings.filter(|warning| warning.kind() == WarningKind::IgnoredOption);
    ignored.map(|warning| warning.options()[0]).collect()
}

pub(crate) fn counts() -> CountTable {
    section(&map(), &SectionOptions::default(), &Run::new()).unwrap().counts()
}

type Analyse = fn(&Run) -> Result<Box<dyn Analysis>>;

/// Each analysis, with its defaults where those are quick.
pub(crate) const ANALYSES: [(&str, Analyse); 12] = [
    ("clean", |run| Ok(Box::new(clean(&map(), &Default::default(), run)?))),
    ("lengths", |run| Ok(Box::new(lengths(&map(), &Default::default(), run)?))),
    ("survey", |run| {
        let samples = [survey::Sample::from(map()), survey::Sample::from(map()).above(0.15)];
        Ok(Box::new(survey(&samples, &Default::default(), run)?))
    }),
    ("directions", |run| Ok(Box::new(directions(&map(), &Default::default(), run)?))),
    ("network", |run| Ok(Box::new(network(&map(), &Default::default(), run)?))),
    ("simulate", |run| Ok(Box::new(simulate(&poisson(), &Default::default(), run)?))),
    ("fit", |run| Ok(Box::new(fit(&map(), Kind::Directional, &Default::default(), run)?))),
    ("fit abutting", |run| Ok(Box::new(fit_abutting(&map(), &Default::default(), run)?))),
    ("check", |run| {
        let options = CheckOptions { simulations: 19, ..Default::default() };
        Ok(Box::new(check(&map(), Some(&poisson()), &options, run)?))
    }),
    ("section", |run| Ok(Box::new(section(&map(), &Default::default(), run)?))),
    ("rose", |run| Ok(Box::new(rose(&counts(), &Default::default(), run)?))),
    ("rose by Bayes", |run| {
        let method = rose::Method::Bayes;
        let options = RoseOptions { method, draws: Some(400), ..Default::default() };
        Ok(Box::new(rose(&counts(), &options, run)?))
    }),
];
