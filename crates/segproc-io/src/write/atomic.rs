use std::io::{BufWriter, Write};
use std::path::Path;

use crate::WriteError;

/// Replaces the file at `path` with what `write` produces, or leaves it as it was if that fails.
///
/// ```
/// use segproc_io::{WriteError, write_atomically};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("lengths.csv");
/// write_atomically(&path, |out| Ok(out.write_all(b"old")?))?;
///
/// let failed = write_atomically(&path, |out| {
///     out.write_all(b"half of the new")?;
///     Err(WriteError::Format("stopped".into()))
/// });
/// assert!(failed.is_err());
/// assert_eq!(std::fs::read(&path)?, b"old");
/// # Ok::<(), WriteError>(())
/// ```
///
/// # Errors
/// Fails if `write` does, the folder takes no new file, or the file cannot be replaced.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    write_boxed(path, Box::new(write))
}

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> Result<(), WriteError> + 'a>;

/// Not generic, so that it is compiled once and not for each caller.
fn write_boxed(path: &Path, write: Writer) -> Result<(), WriteError> {
    // Following a link replaces its target and keeps the link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = std::fs::metadata(&path).ok();
    let through_buffer = |file: &std::fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        Ok::<_, WriteError>(out.flush()?)
    };
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or device cannot be replaced.
        return through_buffer(&std::fs::OpenOptions::new().write(true).open(&path)?);
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opening it ourselves gives the usual permissions in place of a temporary file's private ones.
    let temporary = tempfile::Builder::new()
        .prefix(".segproc-")
        .make_in(folder, |path| std::fs::File::create_new(path));
    let temporary = temporary.map_err(|error| {
        let message = format!("its folder takes no new file ({}); choose another", error.kind());
        std::io::Error::new(error.kind(), message)
    })?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    through_buffer(temporary.as_file())?;
    temporary.as_file().sync_data()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}
