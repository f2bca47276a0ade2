//! Model files.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use segproc_geom::Window;
use segproc_io::{Crs, Frame, ReadOptions, WindowSource};

use super::{Kind, Model};
use crate::output::write_file;

/// Raise it with any change that an older release would misread, and keep reading every earlier one.
const FORMAT: u32 = 1;

const MOST_BYTES: u64 = 256 << 20;

impl Model {
    pub(crate) fn new(kind: Kind) -> Self {
        Self {
            format: FORMAT,
            kind,
            window: None,
            scale: None,
            y_down: false,
            crs: None,
            lengths: Vec::new(),
            directions: Vec::new(),
            sectors: Vec::new(),
            parameters: BTreeMap::new(),
            length_table: None,
            direction_table: None,
        }
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let parse = || {
            let file = std::fs::File::open(path).context("cannot be opened")?;
            let text = std::io::read_to_string(std::io::Read::take(file, MOST_BYTES))
                .context("this is not a model file, which is TOML in UTF-8")?;
            let text = text.trim_start_matches('\u{feff}');
            let place = |error: toml::de::Error| {
                let line = error
                    .span()
                    .and_then(|span| text.get(..span.start))
                    .map_or(1, |before| before.matches('\n').count() + 1);
                anyhow::anyhow!(
                    "line {line}: {}; mend it, or write the file again with --save-model",
                    error.message().trim_end()
                )
            };
            match text
                .parse::<toml::Table>()
                .map_err(place)?
                .get("format")
                .and_then(toml::Value::as_integer)
            {
                Some(1) => toml::from_str::<Self>(text).map_err(place),
                Some(format) if format > FORMAT.into() => bail!(
                    "this model has format {format}, and this segproc reads up to {FORMAT}; use a newer segproc"
                ),
                _ => bail!("this is not a model file, which starts with format = {FORMAT}"),
            }
        };
        parse().with_context(|| path.display().to_string())
    }

    pub(crate) fn save<const D: usize>(
        &self,
        path: &Path,
        window: &Window<D>,
        frame: &Frame,
    ) -> Result<()> {
        let whole = Self {
            window: Some(WindowSource::describe(window, frame)),
            scale: Some(frame.scale()).filter(|scale| *scale != 1.0),
            y_down: frame.y_down(),
            crs: frame.crs().map(Crs::definition),
            ..self.clone()
        };
        let text = toml::to_string(&whole)?;
        write_file(path, |out| {
            Ok(write!(
                out,
                "# A segproc model. Run it with: segproc simulate --model FILE\n{text}"
            )?)
        })
    }

    /// Fills in the window and the frame that the options leave open. Gives the coordinate system too
    /// if the window is the model's own.
    pub(crate) fn complete(&self, options: &mut ReadOptions) -> Result<Option<Crs>> {
        options.scale = options.scale.or(self.scale);
        options.y_down |= self.y_down;
        let Some(window) = self.window.as_ref().filter(|_| options.window.is_none()) else {
            return Ok(None);
        };
        let window: WindowSource = window.parse()?;
        if window.input().is_some_and(|input| input.path().is_some()) {
            bail!("a model's window must be a shape or a WKT polygon; give a file with --window");
        }
        options.window = Some(window);
        Ok(self.crs.as_deref().and_then(Crs::parse))
    }
}
