//! A survey's samples, from objects or from a manifest.

use segproc::Choice;
use segproc::io::{Input, ReadOptions, SampleKind, SurveyEntry};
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
    /// `common` is how the survey reads all its samples.
    pub(crate) fn into_entry(self, common: &ReadOptions, blobs: &Blobs) -> Result<SurveyEntry> {
        let mut own = ReadOptions::default();
        own.window = self.window.map(|it| it.into_source(blobs)).transpose()?;
        own.scale = self.scale;
        if let Some(origin) = &self.origin {
            origin.load()?.fill_in(&mut own)?;
            require_same_frame(&own, common)?;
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

/// A sample has its own window and one factor of scale. The rest of a simulated pattern's frame must
/// be the whole survey's, or the pattern would be misread.
fn require_same_frame(pattern: &ReadOptions, common: &ReadOptions) -> Result<()> {
    let has_scale = common.scale.is_some() || common.axis_scales.is_some();
    let needs = [
        ("scale", pattern.axis_scales.is_some() && !has_scale),
        ("y_down", pattern.y_down && !common.y_down),
        ("view", pattern.view.is_some() && common.view.is_none()),
    ];
    let Some((name, _)) = needs.iter().find(|(_, is_lacking)| *is_lacking) else { return Ok(()) };
    Err(Failure::usage(format!(
        "a simulated pattern has a {name}= that one sample cannot carry; give it to survey() too"
    )))
}

/// The paths of a sample's traces and window.
pub(crate) fn files(entry: &SurveyEntry) -> impl Iterator<Item = String> {
    let window = entry.window.as_ref().and_then(|window| window.input());
    entry.traces.iter().chain(window).filter_map(Input::path).map(|it| it.display().to_string())
}
