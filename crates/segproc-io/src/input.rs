use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{ReadError, Result};

/// The largest file, or unpacked archive. 10⁷ segments take about 0.8 GiB as CSV and 2 as GeoJSON.
pub(crate) const MOST_BYTES: u64 = 8 << 30;

/// The most that is reserved on a source's word, since an archive may lie. The size is a choice.
const MOST_RESERVED: u64 = 16 << 20;

/// A file to read, or its bytes. The format is found from the content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    name: String,
    origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Origin {
    Path(PathBuf),
    Bytes(Arc<Vec<u8>>),
}

impl Input {
    /// The file at `path`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), origin: Origin::Path(path) }
    }

    /// Bytes in memory, with the name that messages should use.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), origin: Origin::Bytes(Arc::new(bytes.into())) }
    }

    /// All that `reader` gives, such as standard input.
    ///
    /// ```
    /// use segproc_io::Input;
    ///
    /// let input = Input::reader("standard input", &b"0 0 3 4"[..])?;
    /// assert_eq!(input, Input::bytes("standard input", "0 0 3 4"));
    /// # Ok::<(), segproc_io::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// Fails if the reader does, or gives more than 8 GiB.
    pub fn reader(name: &str, reader: impl Read) -> Result<Self, ReadError> {
        Ok(Self::bytes(name, read_all(reader, 0).map_err(|error| error.in_file(name))?))
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path, if this is a file.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) => Some(path),
            Origin::Bytes(_) => None,
        }
    }

    pub(crate) fn stem(&self) -> String {
        Path::new(&self.name)
            .file_stem()
            .map_or(self.name.clone(), |stem| stem.to_string_lossy().into_owned())
    }

    /// `extensions` are in lower case.
    pub(crate) fn has_extension(&self, extensions: &[&str]) -> bool {
        let name = self.name.to_lowercase();
        name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let resolved = |input: &Self| input.path().and_then(|path| path.canonicalize().ok());
        self == other || resolved(self).is_some_and(|path| Some(path) == resolved(other))
    }

    pub(crate) fn load(&self) -> Result<Cow<'_, [u8]>> {
        let path = match &self.origin {
            Origin::Bytes(bytes) => return Ok(Cow::Borrowed(bytes)),
            Origin::Path(path) => path,
        };
        if path.is_dir() {
            return Err(ReadError::new("this is a folder; name the file in it"));
        }
        let file = std::fs::File::open(path).map_err(|error| {
            ReadError::new(format!("cannot be opened ({error}); check the path"))
        })?;
        read_all(&file, file.metadata().map_or(0, |metadata| metadata.len())).map(Cow::Owned)
    }
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    if bytes > MOST_BYTES {
        return Err(ReadError::new(format!(
            "this is larger than the limit of {} GiB; split the map into parts",
            MOST_BYTES >> 30
        )));
    }
    Ok(())
}

/// `size` is what the source claims to hold, or 0.
pub(crate) fn read_all(reader: impl Read, size: u64) -> Result<Vec<u8>> {
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size.min(MOST_RESERVED) as usize);
    reader
        .take(MOST_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| ReadError::new(format!("cannot be read ({error})")))?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}
