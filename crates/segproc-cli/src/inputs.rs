//! From the paths on a command line to the readers' inputs. `-` is standard input.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use segproc::io::{Input, WindowSource};

use crate::failure::{Failure, Result};

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// A file, or standard input for `-`.
pub(crate) fn input(path: &Path) -> Result<Input> {
    if !is_standard_input(path) {
        return Ok(Input::file(path));
    }
    // It can be read only once, and the check of the outputs may come to it first.
    static PIPED: OnceLock<Input> = OnceLock::new();
    if let Some(piped) = PIPED.get() {
        return Ok(piped.clone());
    }
    if std::io::stdin().is_terminal() {
        return Err(Failure::Usage(
            "- reads standard input, but nothing is piped in; name a file".into(),
        ));
    }
    let piped = Input::reader("standard input", std::io::stdin().lock());
    let piped = piped.map_err(segproc::Error::from)?;
    Ok(PIPED.get_or_init(|| piped).clone())
}

/// Whether a file holds just what is piped in. A pipe does not tell which file fed it.
pub(crate) fn is_piped_in(file: &Path, inputs: &[PathBuf]) -> Result<bool> {
    let Some(pipe) = inputs.iter().find(|input| is_standard_input(input)) else { return Ok(false) };
    if !file.is_file() {
        return Ok(false);
    }
    let piped = input(pipe)?;
    let bytes = std::fs::read(file).unwrap_or_default();
    Ok(!bytes.is_empty() && piped == Input::bytes(piped.name(), bytes))
}

pub(crate) fn window_path(window: Option<&WindowSource>) -> Option<PathBuf> {
    Some(window?.input()?.path()?.to_owned())
}

/// The window with standard input read, if it is `-`.
pub(crate) fn window_source(window: Option<&WindowSource>) -> Result<Option<WindowSource>> {
    match window_path(window) {
        Some(path) => Ok(Some(input(&path)?.into())),
        None => Ok(window.cloned()),
    }
}
