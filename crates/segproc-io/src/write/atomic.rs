use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use crate::WriteError;

/// Replaces the file at `path` with what `write` produces, or leaves it as it was if that fails.
/// The new file has no name while `write` runs, so an interrupted process leaves nothing behind.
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
/// Fails if `write` does, the folder takes no new file, or the file cannot be
/// [replaced](check_replaceable).
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    write_boxed(path, Box::new(write))
}

/// Refuses a database that another program has open. SQLite would apply that program's log to the
/// new file, and so undo it. [`write_atomically`] checks this too.
///
/// # Errors
/// Fails if the file has a log or a journal beside it.
pub fn check_replaceable(path: &Path) -> Result<(), WriteError> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let beside = |suffix: &str| {
        let mut name = path.clone().into_os_string();
        name.push(suffix);
        std::path::PathBuf::from(name)
    };
    match ["-wal", "-journal"].map(beside).into_iter().find(|log| log.is_file()) {
        None => Ok(()),
        Some(log) => Err(WriteError::Format(format!(
            "another program has it open, as {} shows, and would undo the new results; close it there or choose another name, and if nothing has it open, delete that log",
            log.file_name().unwrap_or_default().to_string_lossy()
        ))),
    }
}

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> Result<(), WriteError> + 'a>;

/// Not generic, so that it is compiled once and not for each caller.
fn write_boxed(path: &Path, write: Writer) -> Result<(), WriteError> {
    // Following a link replaces its target and keeps the link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = std::fs::metadata(&path).ok();
    let through_buffer = |file: &File| {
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
    // A file with no name goes with the process, however that ends.
    let draft = tempfile::tempfile_in(folder).map_err(|error| {
        let message = format!("its folder takes no new file ({}); choose another", error.kind());
        io::Error::new(error.kind(), message)
    })?;
    through_buffer(&draft)?;
    let permissions = existing.map(|metadata| metadata.permissions());
    let named =
        link(&draft, folder, permissions.clone()).or_else(|_| copy(&draft, folder, permissions))?;
    check_replaceable(&path)?;
    named.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

/// Lets `make` create a hidden file in `folder`, which is deleted unless it is persisted.
fn hidden<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".segproc-").make_in(folder, make)
}

/// Gives the finished `draft` a name, in one step. Not every file system can.
#[cfg(target_os = "linux")]
fn link(draft: &File, folder: &Path, permissions: Option<Permissions>) -> io::Result<TempPath> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    permissions.map(|permissions| draft.set_permissions(permissions)).transpose()?;
    draft.sync_data()?;
    let source = format!("/proc/self/fd/{}", draft.as_raw_fd());
    let name = |path: &Path| Ok(linkat(CWD, source.as_str(), CWD, path, AtFlags::SYMLINK_FOLLOW)?);
    Ok(hidden(folder, name)?.into_temp_path())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path, _: Option<Permissions>) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Copies the finished `draft` to a file with a name.
fn copy(mut draft: &File, folder: &Path, permissions: Option<Permissions>) -> io::Result<TempPath> {
    // Opening it ourselves gives the usual permissions in place of a temporary file's private ones.
    let mut named = hidden(folder, |path| File::create_new(path))?;
    let file = named.as_file_mut();
    permissions.map(|permissions| file.set_permissions(permissions)).transpose()?;
    draft.rewind()?;
    io::copy(&mut draft, file)?;
    file.sync_data()?;
    Ok(named.into_temp_path())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_shows_nothing_until_the_file_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let entries = || folder.path().read_dir().unwrap().count();
        let path = folder.path().join("new.csv");
        let write = |out: &mut dyn Write| {
            out.write_all(b"whole")?;
            assert!(entries() == 0 || cfg!(windows));
            Ok(())
        };
        write_atomically(&path, write).unwrap();
        assert_eq!(entries(), 1);
        assert_eq!(std::fs::read(&path).unwrap(), b"whole");

        let usual = File::create(folder.path().join("usual")).unwrap().metadata().unwrap();
        assert_eq!(path.metadata().unwrap().permissions(), usual.permissions());
    }

    #[test]
    fn a_draft_that_cannot_be_linked_is_copied_whole() {
        let folder = tempfile::tempdir().unwrap();
        let mut draft = tempfile::tempfile_in(folder.path()).unwrap();
        draft.write_all(b"whole").unwrap();
        assert_eq!(std::fs::read(copy(&draft, folder.path(), None).unwrap()).unwrap(), b"whole");
    }
}
