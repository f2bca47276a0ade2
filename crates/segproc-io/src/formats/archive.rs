//! Zip archives, checked before anything is unpacked.

use std::io::Cursor;

use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::input::check_size;

pub(super) type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub(super) const FORMAT: &str = "zip archive";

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

pub(super) fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::damaged(FORMAT, cause)
}
