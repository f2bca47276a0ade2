//! The attributes of features, kept as text until they are asked for.

use std::collections::HashMap;
use std::ops::Range;

/// Distinct strings, numbered in order of first use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub(crate) list: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    pub(crate) fn number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.list.push(name.to_owned());
        self.numbers.insert(name.to_owned(), self.numbers.len() as u32);
        self.numbers.len() as u32 - 1
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.list.iter().map(String::as_str)
    }
}

/// Where a feature's identifier, set and other attributes are in a row of a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub(crate) id: Option<usize>,
    pub(crate) set: Option<usize>,
    pub(super) kept: Vec<Kept>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Kept {
    pub(super) place_in_row: usize,
    /// An index into `Cells::names`.
    pub(super) column: u32,
}

/// The cells that are not empty, one feature after another. One string holds them all, since there
/// may be millions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cells {
    pub(crate) names: Names,
    text: String,
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    column: u32,
    /// In the text.
    end: usize,
}

impl Cells {
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn push(&mut self, column: u32, text: &str) {
        if !text.is_empty() {
            self.text += text;
            self.cells.push(Cell { column, end: self.text.len() });
        }
    }

    /// Adds another file's cells after these. Columns of one name become one.
    pub(crate) fn append(&mut self, other: Self) {
        let columns: Vec<u32> = other.names.iter().map(|name| self.names.number(name)).collect();
        self.append_as(other, |column| columns[column as usize]);
    }

    /// The same for cells that were given the numbers of our own columns.
    pub(super) fn append_in_same_columns(&mut self, other: Self) {
        self.append_as(other, |column| column);
    }

    fn append_as(&mut self, other: Self, column: impl Fn(u32) -> u32) {
        let start = self.text.len();
        let moved = |cell: &Cell| Cell { column: column(cell.column), end: start + cell.end };
        self.cells.extend(other.cells.iter().map(moved));
        self.text += &other.text;
    }

    /// The column and the text of each cell in `range`.
    pub(crate) fn get(&self, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
        range.map(|index| {
            let start = index.checked_sub(1).map_or(0, |before| self.cells[before].end);
            let Cell { column, end } = self.cells[index];
            (column as usize, &self.text[start..end])
        })
    }
}
