//! Checks on the files that flags name, made before any work is done.

use std::path::{Path, PathBuf};

use segproc::{Flags, save};

use crate::failure::{Failure, Result};

/// The extensions that a flag accepts.
pub(crate) type Extensions = &'static [&'static str];

pub(crate) const TABLES: Extensions = &["csv", "tsv", "json"];
pub(crate) const LAYERS: Extensions = &["csv", "tsv", "geojson", "json", "gpkg"];
pub(crate) const PICTURES: Extensions = &["svg", "png"];
pub(crate) const PAGES: Extensions = &["html", "htm"];
pub(crate) const MODELS: Extensions = &["toml"];

/// A flag that may name a file to write.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    flag: &'static str,
    path: Option<&'a Path>,
    extensions: Extensions,
}

impl<'a> Destination<'a> {
    pub(crate) fn new(
        flag: &'static str,
        path: &'a Option<PathBuf>,
        extensions: Extensions,
    ) -> Self {
        Self { flag, path: path.as_deref(), extensions }
    }
}

/// A file that must not be overwritten.
struct Taken {
    path: PathBuf,
    owner: String,
}

pub(crate) fn check(destinations: &[Destination], inputs: &[PathBuf]) -> Result<()> {
    let inputs = inputs.iter().filter_map(|input| resolve(input));
    let mut taken: Vec<Taken> =
        inputs.map(|path| Taken { path, owner: "an input".into() }).collect();
    for &Destination { flag, path, extensions } in destinations {
        let Some(path) = path else { continue };
        let refuse = |why: &str| Err(Failure::Usage(format!("{flag} {}: {why}", path.display())));
        let Some(resolved) = resolve(path) else {
            return refuse("its folder does not exist; make it first");
        };
        if let Some(Taken { owner, .. }) = taken.iter().find(|other| other.path == resolved) {
            return refuse(&format!("this would overwrite {owner}; choose another name"));
        }
        if !extensions.contains(&extension(path).as_str()) {
            let known = extensions.join(" or .");
            return refuse(&format!("the extension picks the format, and must be .{known}"));
        }
        if extensions == LAYERS {
            save::check_layers(path)
                .map_err(|error| Failure::Usage(format!("{flag} {}", error.spelled(&Flags))))?;
        }
        taken.push(Taken { path: resolved, owner: format!("the file of {flag}") });
    }
    Ok(())
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// One name for a file, whether or not it exists yet. `None` if its folder does not.
fn resolve(path: &Path) -> Option<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return Some(existing);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    Some(folder.unwrap_or(Path::new(".")).canonicalize().ok()?.join(path.file_name()?))
}
