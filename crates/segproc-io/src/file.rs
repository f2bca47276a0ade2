//! Files that have been read, and the frame that they share.

use crate::content::{Content, Request};
use crate::error::{ReadError, Result, list};
use crate::text::find_name;
use crate::{Crs, Frame, Input, ReadOptions, ReadWarning, ReadWarningKind, formats};

pub(crate) struct File<'a> {
    pub(crate) input: &'a Input,
    pub(crate) content: Content,
}

impl<'a> File<'a> {
    pub(crate) fn read(input: &'a Input, request: Request) -> Result<Self> {
        Ok(Self { input, content: formats::read(input, request)? })
    }

    /// Reads a file for its polygons alone.
    pub(crate) fn read_outline(input: &'a Input, options: &ReadOptions) -> Result<Self> {
        Self::read(input, Request { options, traces: false, window: true, y_down: options.y_down })
    }

    pub(crate) fn name(&self) -> &'a str {
        self.input.name()
    }

    pub(crate) fn has_lines(&self) -> bool {
        !self.content.features.is_empty()
    }

    pub(crate) fn has_polygons(&self) -> bool {
        !self.content.areas.is_empty()
    }

    pub(crate) fn error(&self, message: impl std::fmt::Display) -> ReadError {
        ReadError::new(message).in_file(self.name())
    }

    pub(crate) fn warning(&self, kind: ReadWarningKind, message: impl Into<String>) -> ReadWarning {
        ReadWarning::new(kind, message).in_file(self.name())
    }

    /// A file that serves as both traces and window is read twice, but should warn once.
    fn pass_on_warnings(&self, warnings: &mut Vec<ReadWarning>) {
        for warning in &self.content.warnings {
            let warning = warning.clone().in_file(self.name());
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
}

/// The frame that all the files share. It also passes on each file's own warnings.
pub(crate) fn common_frame(
    files: &[&File],
    options: &ReadOptions,
    warnings: &mut Vec<ReadWarning>,
) -> Result<Frame> {
    check_layers_exist(files, &options.layer)?;
    let mut first_declared = None;
    for file in files {
        file.pass_on_warnings(warnings);
        if let Some(crs) = &file.content.crs {
            let own = Declaration { file, crs };
            warnings.extend(own.check_against(*first_declared.get_or_insert(own))?);
        }
    }
    // A spelling with a code is understood by more programs.
    let declared = || files.iter().filter_map(|file| file.content.crs.as_ref());
    let crs = declared().find(|crs| crs.epsg().is_some()).or(declared().next());
    if crs.is_some_and(Crs::is_web_mercator) {
        let message = "Web Mercator stretches lengths by 1/cos(latitude); project the map to UTM for true lengths";
        warnings.push(ReadWarning::new(ReadWarningKind::WebMercator, message));
    }
    options.frame(files.iter().any(|file| file.content.y_down), crs.cloned())
}

fn check_layers_exist(files: &[&File], wanted: &[String]) -> Result<()> {
    let layers = || files.iter().flat_map(|file| &file.content.layers.list).map(String::as_str);
    let Some(missing) = wanted.iter().find(|name| find_name(layers(), name).is_none()) else {
        return Ok(());
    };
    let known = match layers().next() {
        Some(_) => format!("the layers are {}", list(layers())),
        None => "these files have no layers, so name none".into(),
    };
    let message = format!("there is no layer {}; {known}", list([missing]));
    Err(files[0].error(message).cured_by("layer"))
}

/// A file's coordinate system.
#[derive(Clone, Copy)]
struct Declaration<'a> {
    file: &'a File<'a>,
    crs: &'a Crs,
}

impl Declaration<'_> {
    /// Refuses degrees, and a system other than that of `first`. Warns if that cannot be told.
    fn check_against(self, first: Self) -> Result<Option<ReadWarning>> {
        let Self { file, crs } = self;
        if crs.is_geographic() {
            return Err(file.error(format!(
                "the coordinates are longitude and latitude in {crs}, and degrees distort lengths and directions; project the map first, for example to UTM"
            )));
        }
        let other = || format!("{} declares {}", first.file.name(), first.crs);
        match first.crs.matches(crs) {
            Some(true) => Ok(None),
            Some(false) => Err(file.error(format!(
                "this declares {crs}, but {}; reproject one to the other's system",
                other()
            ))),
            None => {
                let name = file.name();
                let message = format!(
                    "{name} declares {crs} and {}; they were taken to be one system",
                    other()
                );
                Ok(Some(ReadWarning::new(ReadWarningKind::AssumedSameCrs, message)))
            }
        }
    }
}
