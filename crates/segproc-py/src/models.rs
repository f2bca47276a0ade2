//! Models from keywords and from stored text, and back.

use std::path::PathBuf;

use segproc::model::Parameter;
use segproc::{Choice, Model};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Result};
use crate::options::Given;

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stored {
    File(PathBuf),
    Toml(String),
}

impl Stored {
    pub(crate) fn load(&self) -> Result<Model> {
        Ok(match self {
            Self::File(path) => Model::load(path)?,
            Self::Toml(text) => Model::from_toml(text)?,
        })
    }
}

/// The `stored` model or a new one of the given `kind`, with the keywords that change it.
pub(crate) fn described(stored: Option<&Stored>, given: &mut Given) -> Result<Model> {
    let mut model = match (stored, given.take_choice("kind")?) {
        (Some(stored), None) => stored.load()?,
        (None, Some(kind)) => Model::new(kind),
        _ => return Err(Failure::usage("give either a kind, such as \"poisson\", or model=")),
    };
    for parameter in Parameter::all() {
        if let Some(value) = given.take(parameter.name())? {
            model = model.with_parameter(parameter.name(), value);
        }
    }
    if let Some(sectors) = given.take::<Vec<[f64; 2]>>("sectors")? {
        model = model.with_sectors(&sectors);
    }
    let lengths = given.take_parsed("lengths")?;
    if !lengths.is_empty() {
        model = model.with_lengths(lengths);
    }
    let directions = given.take_parsed("directions")?;
    if !directions.is_empty() {
        model = model.with_directions(directions);
    }
    Ok(model)
}

/// The fields of Python's `Model`.
pub(crate) fn fields(model: &Model) -> Value {
    let entry = |parameter: Parameter| {
        Some((parameter.name().to_owned(), json!(model.parameter(parameter.name())?)))
    };
    let parameters: Map<String, Value> = Parameter::all().into_iter().filter_map(entry).collect();
    json!({"kind": model.kind().name(), "parameters": parameters, "toml": model.to_toml()})
}
