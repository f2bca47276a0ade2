//! The traces that an abutting model copies, and their form in a model file.

use std::sync::Arc;

use segproc_geom::{Axis, GeomError};
use segproc_sim::abutting::{Example, Marks};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct CopiedTraces {
    pub(crate) marks: Arc<Marks>,
    /// An example's set is an index of these.
    pub(crate) set_names: Vec<String>,
}

/// Two tables, by column.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredTraces {
    min_length: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sets: Vec<String>,
    lengths: StoredLengths,
    examples: StoredExamples,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLengths {
    length: Vec<f64>,
    weight: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredExamples {
    length: Vec<f64>,
    /// Degrees anticlockwise from +x.
    angle: Vec<f64>,
    abutting_ends: Vec<u8>,
    /// From 1; 0 is no set.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    set: Vec<u16>,
}

impl CopiedTraces {
    pub(super) fn stored(&self) -> StoredTraces {
        let examples = || self.marks.examples().iter();
        let (length, weight) = self.marks.lengths().unzip();
        let sets = examples().map(|example| example.set().map_or(0, |set| set + 1));
        StoredTraces {
            min_length: Some(self.marks.min_length()).filter(|length| *length > 0.0),
            sets: self.set_names.clone(),
            lengths: StoredLengths { length, weight },
            examples: StoredExamples {
                length: examples().map(Example::length).collect(),
                angle: examples().map(|example| degrees(example.axis())).collect(),
                abutting_ends: examples().map(Example::abutting_ends).collect(),
                set: if self.set_names.is_empty() { Vec::new() } else { sets.collect() },
            },
        }
    }
}

/// To a millionth, so that an angle is written as it was read.
fn degrees(axis: Axis<2>) -> f64 {
    (axis.angle().to_degrees() * 1e6).round() / 1e6 % 180.0
}

impl StoredTraces {
    pub(super) fn read(self) -> Result<CopiedTraces> {
        let Self { min_length, sets, lengths, examples } = self;
        if lengths.length.len() != lengths.weight.len() {
            return Err(fault("lengths", "the lists must be equally long"));
        }
        let examples = examples.read(sets.len())?;
        let marks = Marks::new(lengths.length.into_iter().zip(lengths.weight), examples)
            .and_then(|marks| marks.with_min_length(min_length.unwrap_or(0.0)))
            .map_err(|cause| fault("lengths", cause))?;
        Ok(CopiedTraces { marks: Arc::new(marks), set_names: sets })
    }
}

impl StoredExamples {
    fn read(self, sets: usize) -> Result<Vec<Example>> {
        let count = self.length.len();
        let do_sets_fit = self.set.is_empty() || self.set.len() == count;
        if count == 0
            || self.angle.len() != count
            || self.abutting_ends.len() != count
            || !do_sets_fit
        {
            return Err(fault("examples", "the lists must be equally long, and not empty"));
        }
        let example = |row: usize| {
            let angle = GeomError::require("an angle", "finite", self.angle[row], true)?;
            let set = self.set.get(row).copied().unwrap_or(0);
            let range = "0, or a place in the list of sets";
            GeomError::require("a set", range, f64::from(set), usize::from(set) <= sets)?;
            let axis = Axis::from_angle(angle.to_radians());
            Ok(Example::new(self.length[row], axis, self.abutting_ends[row])?
                .in_set(set.checked_sub(1)))
        };
        let at_row =
            |row: usize, cause: GeomError| fault("examples", format!("entry {}: {cause}", row + 1));
        (0..count).map(|row| example(row).map_err(|cause| at_row(row, cause))).collect()
    }
}

fn fault(table: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("[traces.{table}]: {cause}; mend it, or fit the model again"))
}

#[cfg(test)]
mod tests {
    use crate::Model;

    const FILE: &str = r#"format = 2
kind = "abutting"
parameters = { intensity = 1, a = -1 }
traces.sets = ["joints"]
traces.lengths = { length = [1, 2], weight = [3, 1] }
traces.examples = { length = [1, 2], angle = [30, 100], abutting_ends = [1, 0], set = [0, 1] }
"#;

    #[test]
    fn a_file_is_written_again_as_it_was_read() {
        let text = Model::from_toml(FILE).unwrap().to_toml();
        assert!(text.contains("angle = [30.0, 100.0]") && text.contains("set = [0, 1]"), "{text}");
        assert_eq!(Model::from_toml(&text).unwrap().to_toml(), text);
    }

    #[test]
    fn a_fault_in_the_tables_is_named() {
        for (right, wrong, words) in [
            ("[3, 1]", "[3]", "[traces.lengths]: the lists"),
            ("[3, 1]", "[3, -1]", "weight"),
            ("[30, 100]", "[30]", "[traces.examples]: the lists"),
            ("[30, 100]", "[30, nan]", "entry 2: an angle"),
            ("ends = [1, 0]", "ends = [3, 0]", "entry 1"),
            ("set = [0, 1]", "set = [0, 2]", "entry 2: a set"),
            ("\"abutting\"", "\"poisson\"", "only for the abutting model"),
        ] {
            let error = Model::from_toml(&FILE.replace(right, wrong)).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
