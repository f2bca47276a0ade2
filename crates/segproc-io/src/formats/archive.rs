//! Zip archives, checked before anything is unpacked.

use std::io::Cursor;

use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::input::check_size;

pub(super) type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

const FORMAT: &str = "zip archive";

/// Deflate cannot shrink anything by more than this.
const BEST_COMPRESSION: u64 = 1040;

pub(super) fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = guarded(FORMAT, || Archive::new(Cursor::new(bytes)))?.map_err(damaged)?;
    let mut unpacked: u64 = 0;
    for index in 0..archive.len() {
        let size = guarded(FORMAT, || archive.by_index_raw(index).map(|entry| entry.size()))?;
        unpacked = unpacked.saturating_add(size.map_err(damaged)?);
    }
    if unpacked / BEST_COMPRESSION > bytes.len() as u64 {
        return Err(damaged("it claims more than it can hold"));
    }
    check_size(unpacked)?;
    Ok(archive)
}

/// Each entry's name, or an empty one if it cannot be read.
#[cfg(feature = "shapefile")]
pub(super) fn names(archive: &mut Archive) -> Vec<String> {
    let count = archive.len();
    let mut name = |index| Some(archive.by_index_raw(index).ok()?.name().ok()?.to_string());
    (0..count).map(|index| name(index).unwrap_or_default()).collect()
}

#[cfg(feature = "shapefile")]
pub(super) fn unpack(archive: &mut Archive, index: usize) -> Result<Vec<u8>> {
    let entry = guarded(FORMAT, move || Archive::by_index(archive, index))?.map_err(damaged)?;
    let size = entry.size();
    // One byte more reaches the entry's end, where its checksum is tested.
    crate::input::read_all(std::io::Read::take(entry, size + 1), size)
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::damaged(FORMAT, cause)
}
