use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Features;
use crate::error::{ReadError, Result};

/// The largest file, or unpacked archive. 10⁷ segments take about 0.8 GiB as CSV and 2 as GeoJSON.
const MOST_BYTES: u64 = 8 << 30;

/// The most that is reserved on a source's word, since an archive may lie. The size is a choice.
const MOST_RESERVED: u64 = 16 << 20;

/// A file to read, its bytes, or features in memory. A file's format is found from its content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    name: String,
    origin: Origin,
    ids: Option<Arc<[String]>>,
    sets: Option<Arc<[Option<String>]>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Origin {
    Path(PathBuf),
    Bytes(Arc<Vec<u8>>),
    Features(SharedFeatures),
}

/// Equal only to its own clones, since coordinates have no total equality.
#[derive(Clone, Debug)]
struct SharedFeatures(Arc<Features>);

impl PartialEq for SharedFeatures {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedFeatures {}

impl Input {
    /// The file at `path`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.display().to_string(), Origin::Path(path))
    }

    /// Bytes in memory, with the name that messages should use.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name.into(), Origin::Bytes(Arc::new(bytes.into())))
    }

    /// Features in memory, with the name that messages should use.
    pub fn features(name: impl Into<String>, features: Features) -> Self {
        Self::new(name.into(), Origin::Features(SharedFeatures(Arc::new(features))))
    }

    fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, ids: None, sets: None }
    }

    /// Names the features in order, in place of their own ids. It has no effect unless there is an id
    /// for each, so a table of vertices keeps its own when it is given one for each row.
    #[doc(hidden)]
    #[must_use]
    pub fn with_ids(self, ids: Vec<String>) -> Self {
        Self { ids: Some(ids.into()), ..self }
    }

    /// Gives each trace its set, in order. Read it with [`ReadOptions::by`](crate::ReadOptions::by)
    /// naming any column, for which these labels then stand.
    #[doc(hidden)]
    #[must_use]
    pub fn with_sets(self, labels: Vec<Option<String>>) -> Self {
        Self { sets: Some(labels.into()), ..self }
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
            Origin::Bytes(_) | Origin::Features(_) => None,
        }
    }

    pub(crate) fn in_memory(&self) -> Option<&Features> {
        match &self.origin {
            Origin::Features(shared) => Some(&shared.0),
            Origin::Path(_) | Origin::Bytes(_) => None,
        }
    }

    /// A row's id, or else its number from 1.
    pub(crate) fn name_row(&self, row: usize) -> String {
        let id = self.ids.as_ref().and_then(|ids| ids.get(row));
        id.map_or_else(|| (row + 1).to_string(), String::clone)
    }

    pub(crate) fn ids(&self) -> Option<&[String]> {
        self.ids.as_deref()
    }

    pub(crate) fn sets(&self) -> Option<&[Option<String>]> {
        self.sets.as_deref()
    }

    pub(crate) fn file_name(&self) -> Cow<'_, str> {
        Path::new(&self.name).file_name().unwrap_or_default().to_string_lossy()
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
            Origin::Features(_) => {
                return Err(ReadError::new("these are geometries, and a table is needed"));
            }
            Origin::Path(path) => path,
        };
        if path.is_dir() && path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gdb")) {
            return Err(geodatabase());
        }
        if path.is_dir() {
            return Err(ReadError::new("this is a folder; name the file in it"));
        }
        let file = std::fs::File::open(path).map_err(|error| {
            ReadError::new(format!("cannot be opened ({error}); check the path"))
        })?;
        read_all(&file, file.metadata().map_or(0, |metadata| metadata.len())).map(Cow::Owned)
    }
}

pub(crate) fn geodatabase() -> ReadError {
    ReadError::new(
        "this is an ArcGIS File Geodatabase, which cannot be read; export its layers as a GeoPackage, from ArcGIS or QGIS",
    )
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
