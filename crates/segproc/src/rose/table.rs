//! The counts that a rose is estimated from.

use std::path::PathBuf;

use segproc_io::{AnyCounts, Input, ReadOptions, read_counts_typed};

use crate::{Error, Warning};

/// Crossings counted on test planes or lines. [`Section::counts`](crate::Section::counts) gives one too.
#[derive(Clone, Debug)]
pub struct CountTable {
    pub(super) name: String,
    pub(super) counts: AnyCounts,
    pub(super) warnings: Vec<Warning>,
}

impl CountTable {
    /// Takes probes with their counts.
    pub fn new(counts: AnyCounts) -> Self {
        Self { name: "the counts".to_owned(), counts, warnings: Vec::new() }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As [`CountTable::read`].
    pub fn open(path: impl Into<PathBuf>) -> Result<Self, Error> {
        Self::read(&Input::file(path), &ReadOptions::default())
    }

    /// Reads a table with the columns `nx,ny,nz,area,count` or `dip,dip_direction,area,count` for
    /// planes, or `angle,length,count` for lines. Of the options, `angles`, `columns` and `layer` apply.
    ///
    /// # Errors
    /// Fails if the table cannot be read, lacks those columns, or has a value out of range.
    pub fn read(input: &Input, options: &ReadOptions) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let counts = read_counts_typed(input, options, &mut warnings)?;
        let warnings = warnings.iter().map(Warning::from).collect();
        Ok(Self { name: input.name().to_owned(), counts, warnings })
    }

    /// Sets the name that titles and messages use.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The probes with their counts.
    pub fn counts(&self) -> &AnyCounts {
        &self.counts
    }
}
