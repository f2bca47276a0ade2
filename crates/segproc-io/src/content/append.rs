//! Joining what was read from the parts of one table.

use super::{Content, Feature, MOST_VERTICES, Tally, too_many_vertices};
use crate::error::Result;

impl Content {
    /// Adds the features that were read from a later part of the same table, and have only lines.
    pub(crate) fn append_lines(&mut self, later: Self) -> Result<()> {
        if self.vertices.len() + later.vertices.len() > MOST_VERTICES {
            return Err(too_many_vertices());
        }
        let Tally { parts, cells, areas } = self.ended;
        let first_vertex = self.vertices.len() as u32;
        self.vertices.extend(later.vertices);
        self.part_ends.extend(later.part_ends.iter().map(|end| first_vertex + end));
        self.cells.append_in_same_columns(later.cells);
        let values: Vec<u32> = later.values.iter().map(|value| self.values.number(value)).collect();
        self.features.extend(later.features.into_iter().map(|feature| Feature {
            parts: parts + feature.parts.start..parts + feature.parts.end,
            cells: cells + feature.cells.start..cells + feature.cells.end,
            number: self.seen + feature.number,
            id: feature.id,
            value: feature.value.map(|value| values[value as usize]),
            layer: self.current_layer,
            is_in_chosen_layer: self.is_in_chosen_layer,
        }));
        self.ended = Tally { parts: self.part_ends.len() as u32, cells: self.cells.len(), areas };
        self.seen += later.seen;
        self.skipped += later.skipped;
        Ok(())
    }
}
