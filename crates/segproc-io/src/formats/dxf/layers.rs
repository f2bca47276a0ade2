//! A drawing's table of layers. Their names do not depend on letter case.

use std::collections::HashMap;

use super::pairs::unescape;
use super::records::{Record, code};
use crate::error::Result;

/// A bit of a layer's flags.
const FROZEN: i64 = 1;

/// The colour numbers that stand for the block's and the layer's.
pub(super) const BY_BLOCK: i64 = 0;
const BY_LAYER: i64 = 256;

/// The colour of a layer that has none: black or white.
const DEFAULT_COLOUR: &str = "7";

#[derive(Clone)]
pub(super) struct Layer {
    pub(super) name: String,
    pub(super) colour: String,
    pub(super) is_hidden: bool,
}

/// By their names in upper case.
pub(super) struct Layers(HashMap<String, Layer>);

impl Layers {
    pub(super) fn new(table: &[Record]) -> Result<Self> {
        let mut layers = HashMap::new();
        for record in table {
            let name = unescape(record.text(code::NAME).unwrap_or("")).into_owned();
            let is_off = record.integer(code::COLOUR_INDEX)? < 0;
            let is_hidden = is_off || record.integer(code::FLAGS)? & FROZEN != 0;
            let colour = own_colour(record)?.unwrap_or(DEFAULT_COLOUR.into());
            layers.insert(name.to_uppercase(), Layer { name, colour, is_hidden });
        }
        Ok(Self(layers))
    }

    /// A layer need not be in the table.
    pub(super) fn of(&mut self, entity: &Record) -> Layer {
        let name = unescape(entity.text(code::LAYER).unwrap_or("0"));
        let unlisted =
            || Layer { name: name.to_string(), colour: DEFAULT_COLOUR.into(), is_hidden: false };
        self.0.entry(name.to_uppercase()).or_insert_with(unlisted).clone()
    }
}

/// A true colour overrides the number. `None` if it takes its block's or its layer's.
pub(super) fn own_colour(record: &Record) -> Result<Option<String>> {
    if record.text(code::TRUE_COLOUR).is_some() {
        return Ok(Some(format!("#{:06x}", record.integer(code::TRUE_COLOUR)? & 0xFF_FFFF)));
    }
    let number = record.integer(code::COLOUR_INDEX)?.saturating_abs();
    Ok((number != BY_BLOCK && number < BY_LAYER).then(|| number.to_string()))
}
