//! Zip archives, checked before anything is unpacked.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::input::{check_size, read_all};

const FORMAT: &str = "zip archive";

/// Deflate cannot shrink anything by more than this.
const BEST_COMPRESSION: u64 = 1040;

pub(super) struct Archive<'a> {
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// Each entry's name, or an empty one if it cannot be read.
    names: Vec<String>,
    /// By the name in lower case.
    indices: HashMap<String, usize>,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip =
            guarded(FORMAT, || zip::ZipArchive::new(Cursor::new(bytes)))?.map_err(damaged)?;
        let mut unpacked: u64 = 0;
        let mut names = Vec::new();
        for index in 0..zip.len() {
            let entry = guarded(FORMAT, || {
                let entry = zip.by_index_raw(index);
                entry.map(|it| (it.size(), it.name().map(|name| name.replace('\\', "/"))))
            })?;
            let (size, name) = entry.map_err(damaged)?;
            unpacked = unpacked.saturating_add(size);
            names.push(name.unwrap_or_default());
        }
        if unpacked / BEST_COMPRESSION > bytes.len() as u64 {
            return Err(damaged("it claims more than it can hold"));
        }
        check_size(unpacked)?;
        let indices = names.iter().map(|name| name.to_ascii_lowercase()).zip(0..).collect();
        Ok(Self { zip, names, indices })
    }

    /// An exact name wins over one in another case.
    fn index_of(&self, name: &str) -> Option<usize> {
        let alike = *self.indices.get(&name.to_ascii_lowercase())?;
        let exact = || self.names.iter().position(|own| own == name);
        Some(if self.names[alike] == name { alike } else { exact().unwrap_or(alike) })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// The entries with an `extension` in lower case, without the shadows that macOS adds.
    pub(super) fn ending_in(&self, extension: &str) -> Vec<String> {
        let is_wanted = |name: &&String| {
            name.to_ascii_lowercase().ends_with(extension) && !name.starts_with("__MACOSX")
        };
        self.names.iter().filter(is_wanted).cloned().collect()
    }

    /// `None` if there is no such entry.
    pub(super) fn unpack(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(index) = self.index_of(name) else { return Ok(None) };
        let zip = &mut self.zip;
        let entry =
            guarded(FORMAT, move || zip::ZipArchive::by_index(zip, index))?.map_err(damaged)?;
        let size = entry.size();
        // One byte more reaches the entry's end, where its checksum is tested.
        read_all(entry.take(size + 1), size).map(Some)
    }
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::damaged(FORMAT, cause)
}
