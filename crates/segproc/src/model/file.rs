//! Model files.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use segproc_geom::{DirectionSpec, LengthSpec};
use serde::{Deserialize, Serialize};

use super::copied::StoredTraces;
use super::laws::{Law, Table};
use super::site::{Site, StoredSite};
use super::{Kind, Model};
use crate::error::{Error, Result};
use crate::message::Message;

/// Raise it with any change that an older release would misread, and keep reading every earlier one.
const FORMAT: i64 = 2;

/// Room for an outline of millions of vertices, and an end to a device that never ends.
const MOST_BYTES: u64 = 256 << 20;

const HEADING: &str = "# A segproc model. Run it with: segproc simulate --model FILE";

/// The layout of both formats. A model that needs none of the second's keys is written as the first.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: i64,
    #[serde(with = "crate::choice")]
    kind: Kind,
    window: Option<String>,
    scale: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    y_down: bool,
    crs: Option<String>,
    // Format 2.
    axis_scales: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    projected: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    on_face: bool,
    // Both.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lengths: Vec<LengthSpec>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    directions: Vec<DirectionSpec>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sectors: Vec<[f64; 2]>,
    parameters: BTreeMap<String, f64>,
    length_table: Option<Table>,
    direction_table: Option<Table>,
    // Format 2.
    traces: Option<StoredTraces>,
}

impl Model {
    /// Reads a model file of this or any earlier release.
    ///
    /// # Errors
    /// Fails if the file cannot be read, and as [`Model::from_toml`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let model = read_text(path).and_then(|text| Self::from_toml(&text));
        let model = model.map_err(|error| error.about(name.as_str()))?;
        Ok(Self { origin: Some(name), ..model })
    }

    /// Writes a model file.
    ///
    /// # Errors
    /// Fails if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        crate::save::bytes(path, self.to_toml().as_bytes())
    }

    /// The model that a file's text gives.
    ///
    /// # Errors
    /// Refuses text that is not a model, naming the line, and the format of a later release.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        let at_line = |error| locate(&error, text);
        let keys: toml::Table = text.parse().map_err(at_line)?;
        match keys.get("format").and_then(toml::Value::as_integer) {
            Some(1..=FORMAT) => toml::from_str::<File>(text).map_err(at_line)?.into_model(),
            Some(format) if format > FORMAT => Err(Error::input(format!(
                "this model has format {format}, and this segproc reads up to {FORMAT}; use a newer \
                 segproc"
            ))),
            _ => Err(Error::input("this is not a model file, which starts with format = 1 or 2")),
        }
    }

    /// The text of its file.
    pub fn to_toml(&self) -> String {
        let StoredSite { window, scale, y_down, crs, axis_scales, is_projected, is_on_face } =
            self.site.stored();
        let needs_second =
            axis_scales.is_some() || is_projected || is_on_face || self.traces.is_some();
        let file = File {
            format: if needs_second { 2 } else { 1 },
            kind: self.kind,
            window,
            scale,
            y_down,
            crs,
            axis_scales,
            projected: is_projected,
            on_face: is_on_face,
            lengths: self.lengths.parts().to_vec(),
            directions: self.directions.parts().to_vec(),
            sectors: self.sectors.clone(),
            parameters: self.parameters.clone(),
            length_table: self.lengths.table().cloned(),
            direction_table: self.directions.table().cloned(),
            traces: self.traces.as_ref().map(|traces| traces.stored()),
        };
        let text = toml::to_string(&file).expect("TOML can hold any text, number and list");
        format!("{HEADING}\n{text}")
    }
}

impl File {
    fn into_model(self) -> Result<Model> {
        if self.traces.is_some() && self.kind != Kind::Abutting {
            return Err(Error::input("[traces] is only for the abutting model; remove it"));
        }
        Ok(Model {
            kind: self.kind,
            parameters: self.parameters,
            sectors: self.sectors,
            lengths: one_law("length", self.lengths, self.length_table)?,
            directions: one_law("direction", self.directions, self.direction_table)?,
            traces: self.traces.map(StoredTraces::read).transpose()?,
            site: Site::Stored(StoredSite {
                window: self.window,
                scale: self.scale,
                y_down: self.y_down,
                crs: self.crs,
                axis_scales: self.axis_scales,
                is_projected: self.projected,
                is_on_face: self.on_face,
            }),
            origin: None,
        })
    }
}

fn one_law<Part>(mark: &str, parts: Vec<Part>, table: Option<Table>) -> Result<Law<Part>> {
    match table {
        None => Ok(Law::of(parts)),
        Some(table) if parts.is_empty() => Ok(Law::Table(table)),
        Some(_) => Err(Error::input(format!("a model has {mark}s or a {mark}_table, not both"))),
    }
}

fn read_text(path: &Path) -> Result<String> {
    let file = std::fs::File::open(path)
        .map_err(|cause| Error::input(format!("cannot be opened: {cause}")))?;
    std::io::read_to_string(file.take(MOST_BYTES)).map_err(|cause| {
        Error::input(format!("this is not a model file, which is TOML in UTF-8: {cause}"))
    })
}

fn locate(error: &toml::de::Error, text: &str) -> Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let line = before.matches('\n').count() + 1;
    let fault = format!("line {line}: {}; mend it, or ", error.message().trim_end());
    Error::input(Message::new(fault).either(
        Message::new("write the file again with ").option("save_model"),
        Message::new("save the model again"),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_is_given_with_its_line() {
        let table = "[length_table]\nat = [0.0, 1.0]\nvalue = [1.0, 1.0]";
        for (middle, end, words) in [
            ("kind = \"fractal\"", "", "line 2: \"fractal\" is not one of poisson"),
            ("kind = \"disc\"\nlengths = [\"gamma:1\"]", "", "line 3: use fixed:L"),
            ("kind = \"disc\"\nradius = 1", "", "line 3: unknown field"),
            ("kind = \"disc\"\nlengths = [\"fixed:1\"]", table, "not both"),
        ] {
            let text = format!("format = 1\n{middle}\n[parameters]\n{end}");
            let error = Model::from_toml(&text).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
