//! A Shapefile's dBASE attribute table.
//!
//! Read here because the `dbase` crate passes over deleted records without saying where they were,
//! which would give later shapes their neighbours' attributes.

use encoding_rs::Encoding;

use crate::error::{ReadError, Result};

/// The size of the file's header, and of each field's descriptor after it.
const BLOCK: usize = 32;

// Places in a descriptor. The name comes first.
const TYPE_AT: usize = 11;
const WIDTH_AT: usize = 16;

pub(super) struct Attributes<'a> {
    pub(super) names: Vec<String>,
    fields: Vec<Field>,
    pub(super) records: Vec<&'a [u8]>,
    encoding: &'static Encoding,
}

struct Field {
    /// Its bytes within a record.
    range: std::ops::Range<usize>,
    is_number: bool,
}

/// `code_page` is the content of the `.cpg` file, such as `UTF-8`, `1252` or `88591`.
fn declared_encoding(code_page: &[u8]) -> Option<&'static Encoding> {
    let text = String::from_utf8_lossy(code_page);
    let label = text.trim().trim_start_matches("ANSI ");
    let spellings = ["", "windows-", "iso", "iso-"].map(|prefix| format!("{prefix}{label}"));
    spellings.iter().find_map(|spelling| Encoding::for_label(spelling.as_bytes()))
}

impl<'a> Attributes<'a> {
    pub(super) fn new(bytes: &'a [u8], code_page: Option<&[u8]>) -> Result<Self> {
        let damaged =
            || ReadError::damaged("Shapefile", "its .dbf file holds less than its header claims");
        let header = bytes.first_chunk::<BLOCK>().ok_or_else(damaged)?;
        let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let start = usize::from(u16::from_le_bytes([header[8], header[9]]));
        let width = usize::from(u16::from_le_bytes([header[10], header[11]]));
        let body = bytes
            .get(start..start + count * width)
            .filter(|_| width > 0 && start >= BLOCK)
            .ok_or_else(damaged)?;
        let declared = code_page.and_then(declared_encoding);
        let encoding = declared.unwrap_or_else(|| crate::text::guess_encoding(body));

        let mut names = Vec::new();
        let mut fields = Vec::new();
        // A record's first byte says whether it is deleted.
        let mut offset = 1;
        let descriptors = bytes[BLOCK..start].chunks_exact(BLOCK);
        for descriptor in descriptors.take_while(|descriptor| descriptor[0] != b'\r') {
            let name = descriptor[..TYPE_AT].split(|byte| *byte == 0).next().unwrap_or(&[]);
            names.push(encoding.decode(name).0.into_owned());
            let end = offset + usize::from(descriptor[WIDTH_AT]);
            let is_number = matches!(descriptor[TYPE_AT], b'N' | b'F');
            fields.push(Field { range: offset..end, is_number });
            offset = end;
        }
        if offset > width {
            return Err(damaged());
        }
        Ok(Self { names, fields, records: body.chunks(width).collect(), encoding })
    }

    pub(super) fn is_deleted(&self, record: usize) -> bool {
        self.records[record][0] == b'*'
    }

    pub(super) fn text(&self, record: usize, field: usize) -> String {
        let Field { range, is_number } = &self.fields[field];
        let text = self.encoding.decode(&self.records[record][range.clone()]).0;
        let text = text.trim_matches([' ', '\0']);
        match is_number {
            // Numbers are padded with zeros after the point, and a null one is all stars.
            true if text.contains('.') => {
                text.parse::<f64>().map_or(String::new(), |number| number.to_string())
            }
            true if text.starts_with('*') => String::new(),
            _ => text.to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_page_is_known_by_its_bare_number() {
        assert_eq!(declared_encoding(b"ANSI 1251\r\n"), Some(encoding_rs::WINDOWS_1251));
        assert_eq!(declared_encoding(b"88592"), Some(encoding_rs::ISO_8859_2));
        assert_eq!(declared_encoding(b""), None);
    }
}
