//! A file that has been read.

use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::{Input, ReadOptions, ReadWarning, ReadWarningKind, formats};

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
    pub(crate) fn pass_on_warnings(&self, warnings: &mut Vec<ReadWarning>) {
        for warning in &self.content.warnings {
            let warning = warning.clone().in_file(self.name());
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
}
