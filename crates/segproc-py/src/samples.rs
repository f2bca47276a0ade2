//! A survey's samples, from objects or from a manifest.

use segproc::Choice;
use segproc::io::{ReadOptions, SampleKind, SurveyEntry};
use serde::Deserialize;

use crate::blobs::Blobs;
use crate::failure::{Failure, Result};
use crate::models::Stored;
use crate::sources::{Source, WindowArgument};

/// Python's `Sample`.
#[derive(Debug, Deserialize)]
pub(crate) struct SampleArgument {
    sources: Vec<Source>,
    window: Option<WindowArgument>,
    /// The model of a simulated pattern, which has its window.
    origin: Option<Stored>,
    name: Option<String>,
    group: Option<String>,
    kind: Option<String>,
    scale: Option<f64>,
    min_length: Option<f64>,
    size: Option<f64>,
    trend: Option<f64>,
    plunge: Option<f64>,
}

impl SampleArgument {
    pub(crate) fn into_entry(self, blobs: &Blobs) -> Result<SurveyEntry> {
        let mut own = ReadOptions::default();
        own.window = self.window.map(|it| it.into_source(blobs)).transpose()?;
        own.scale = self.scale;
        if let Some(origin) = &self.origin {
            origin.load()?.fill_in(&mut own)?;
        }
        let unknown = || Failure::keyword("kind", "it must be map, table, scanline or semi");
        let inputs = self.sources.into_iter().map(|source| source.into_input(blobs));
        let mut entry = SurveyEntry::new(inputs.collect::<Result<_>>()?);
        entry.window = own.window;
        entry.scale = own.scale;
        entry.name = self.name;
        entry.group = self.group;
        entry.kind = self.kind.map(|it| SampleKind::named(&it).ok_or_else(unknown)).transpose()?;
        entry.min_length = self.min_length;
        entry.size = self.size;
        entry.trend = self.trend;
        entry.plunge = self.plunge;
        Ok(entry)
    }
}
