//! Which feature, file and set each trace belongs to, and its attributes.

use std::ops::Range;
use std::sync::OnceLock;

use crate::Value;
use crate::content::{Cells, Names};
use crate::error::{ReadError, Result};

/// The set of a feature whose label is missing.
pub(super) const NO_SET: &str = "(none)";

#[derive(Clone, Debug, Default)]
pub(super) struct FeatureIndex {
    /// For each trace, its index in `labels`.
    feature_of: Vec<u32>,
    labels: Vec<Label>,
    /// In the order of `labels`, as far as the last that has any. A million bare segments need none.
    details: Vec<Details>,
    file_names: Vec<String>,
    sets: Names,
    cells: Cells,
    /// For each column of the cells, once a value is asked for.
    kinds: OnceLock<Vec<Kind>>,
}

/// A column has the last of these that any of its cells needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Integer,
    Number,
    Text,
}

impl Kind {
    /// Codes such as "007" and "+44" are text, and so are more digits than a number can keep.
    fn of(cell: &str) -> Self {
        let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
        if matches!(digits, [b'0', b'0'..=b'9', ..] | [b'+', ..]) {
            Self::Text
        } else if cell.parse::<i64>().is_ok() {
            Self::Integer
        } else if cell.parse().is_ok_and(f64::is_finite) && !digits.iter().all(u8::is_ascii_digit) {
            Self::Number
        } else {
            Self::Text
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) file: u32,
    /// The feature's place in its file, from 1.
    pub(super) number: u32,
    pub(super) set: u32,
}

/// What a file says of a feature, besides its set.
#[derive(Clone, Debug, Default)]
pub(super) struct Details {
    pub(super) id: Option<Box<str>>,
    pub(super) cells: Range<usize>,
}

impl FeatureIndex {
    pub(super) fn of_files(file_names: Vec<String>) -> Self {
        Self { file_names, ..Self::default() }
    }

    /// One feature for each of `count` traces that came from no file.
    pub(super) fn numbered(count: usize, sets: Option<&[String]>) -> Result<Self> {
        if let Some(sets) = sets.filter(|sets| sets.len() != count) {
            return Err(ReadError::new(format!(
                "the number of set labels, {}, is not the number of traces, {count}; give one label for each trace",
                sets.len()
            )));
        }
        let mut features = Self::default();
        for index in 0..count {
            let name = sets.map(|sets| if sets[index].is_empty() { NO_SET } else { &sets[index] });
            let set = features.number_set(name);
            features.add(Label { file: 0, number: index as u32 + 1, set }, Details::default(), 1);
        }
        Ok(features)
    }

    /// The index of the set with this name, or 0 if the map has no sets.
    pub(super) fn number_set(&mut self, name: Option<&str>) -> u32 {
        name.map_or(0, |name| self.sets.number(name))
    }

    /// Adds a feature that gave the next `traces` traces.
    pub(super) fn add(&mut self, label: Label, details: Details, traces: usize) {
        if details.id.is_some() || !details.cells.is_empty() {
            self.details.resize_with(self.labels.len(), Details::default);
            self.details.push(details);
        }
        self.feature_of.extend(std::iter::repeat_n(self.labels.len() as u32, traces));
        self.labels.push(label);
    }

    /// Adds a file's attributes, and gives the index of their first cell.
    pub(super) fn add_cells(&mut self, cells: Cells) -> usize {
        let first = self.cells.len();
        self.cells.append(cells);
        first
    }

    pub(super) fn attribute_names(&self) -> &[String] {
        &self.cells.names.list
    }

    pub(super) fn attribute_of(&self, trace: usize, column: usize) -> Option<Value> {
        let mut cells = self.cells.get(self.details.get(self.feature_of(trace)?)?.cells.clone());
        let (_, text) = cells.find(|(own, _)| *own == column)?;
        Some(match self.kinds.get_or_init(|| self.find_kinds())[column] {
            Kind::Integer => Value::Integer(text.parse().ok()?),
            Kind::Number => Value::Number(text.parse().ok()?),
            Kind::Text => text.into(),
        })
    }

    fn find_kinds(&self) -> Vec<Kind> {
        let mut kinds = vec![Kind::Integer; self.attribute_names().len()];
        for (column, text) in self.cells.get(0..self.cells.len()) {
            kinds[column] = kinds[column].max(Kind::of(text));
        }
        kinds
    }

    pub(super) fn feature_of(&self, trace: usize) -> Option<usize> {
        Some(*self.feature_of.get(trace)? as usize)
    }

    pub(super) fn id_of(&self, trace: usize) -> Option<String> {
        let feature = self.feature_of(trace)?;
        let label = &self.labels[feature];
        let own_id = self.details.get(feature).and_then(|details| details.id.as_deref());
        let id = own_id.map_or_else(|| label.number.to_string(), String::from);
        Some(if self.file_names.len() > 1 {
            format!("{}:{id}", self.file_names[label.file as usize])
        } else {
            id
        })
    }

    pub(super) fn set_names(&self) -> &[String] {
        &self.sets.list
    }

    pub(super) fn set_of(&self, trace: usize) -> Option<usize> {
        let label = &self.labels[self.feature_of(trace)?];
        (!self.sets.list.is_empty()).then_some(label.set as usize)
    }
}
