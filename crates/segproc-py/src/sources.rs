//! Paths and Python's objects as the readers' inputs.

use std::path::PathBuf;

use segproc::io::{Crs, Features, Input, WindowSource};
use serde::Deserialize;
use serde_json::Value;

use crate::blobs::{Blob, Blobs, pieces};
use crate::failure::{Failure, Result};

#[derive(Debug, Deserialize)]
pub(crate) struct Source {
    /// A file's path, or what messages call an object.
    name: String,
    data: Data,
    crs: Option<String>,
    #[serde(default)]
    attributes: Vec<Attribute>,
    ids: Option<Ids>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Data {
    File,
    Table(Blob),
    Wkb { bytes: Blob, offsets: Blob },
    Lines { coordinates: Blob, dimension: usize, ends: Blob },
}

#[derive(Debug, Deserialize)]
struct Attribute {
    name: String,
    values: Vec<Value>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Ids {
    /// So many, from 0.
    Positions(usize),
    Labels(Vec<String>),
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum WindowArgument {
    /// As for the command.
    Text(String),
    Source(Source),
}

/// Cells as the GeoPackage reader gives them, so that a layer and its file have the same sets.
pub(crate) fn cells(values: Vec<Value>) -> Vec<Option<String>> {
    let cell = |value: Value| match value {
        Value::Null => None,
        Value::String(text) => Some(text),
        Value::Number(number) if number.is_f64() => number.as_f64().map(|it| it.to_string()),
        other => Some(other.to_string()),
    };
    values.into_iter().map(cell).collect()
}

impl Source {
    pub(crate) fn into_input(self, blobs: &Blobs) -> Result<Input> {
        let Self { name, data, crs, attributes, ids } = self;
        let in_memory = |features: Features| {
            let mut features = features.with_crs(crs.as_deref().and_then(Crs::parse));
            for Attribute { name, values } in attributes {
                features = features.with_attribute(&name, cells(values))?;
            }
            Ok::<_, Failure>(Input::features(&name, features))
        };
        let input = match data {
            Data::File => Input::file(PathBuf::from(&name)),
            Data::Table(text) => Input::bytes(&name, blobs.bytes(text)),
            Data::Wkb { bytes, offsets } => {
                let offsets = blobs.offsets(offsets);
                let geometries = pieces(blobs.bytes(bytes), &offsets).map(<[u8]>::to_vec);
                in_memory(Features::wkb(geometries.collect()))?
            }
            Data::Lines { coordinates, dimension, ends } => {
                let ends = blobs.offsets(ends);
                in_memory(Features::lines(blobs.floats(coordinates), dimension, ends)?)?
            }
        };
        Ok(match ids {
            Some(Ids::Positions(count)) => {
                input.with_ids((0..count).map(|row| row.to_string()).collect())
            }
            Some(Ids::Labels(labels)) => input.with_ids(labels),
            None => input,
        })
    }
}

impl WindowArgument {
    pub(crate) fn into_source(self, blobs: &Blobs) -> Result<WindowSource> {
        match self {
            Self::Text(text) => text.parse().map_err(|cause| Failure::keyword("window", cause)),
            Self::Source(source) => Ok(source.into_input(blobs)?.into()),
        }
    }
}
