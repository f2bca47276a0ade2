//! A Shapefile's dBASE attribute table.
//!
//! Read here because the `dbase` crate passes over deleted records without saying where they were,
//! which would give later shapes their neighbours' attributes.

use crate::code_page::CodePage;
use crate::error::{ReadError, Result};
use crate::text::guess_encoding;

/// The size of the file's header, and of each field's descriptor after it.
const BLOCK: usize = 32;

const DRIVER_AT: usize = 29;

// Places in a descriptor. The name comes first.
const TYPE_AT: usize = 11;
const WIDTH_AT: usize = 16;

pub(super) struct Attributes<'a> {
    pub(super) names: Vec<String>,
    fields: Vec<Field>,
    pub(super) records: Vec<&'a [u8]>,
    encoding: CodePage,
}

struct Field {
    /// Its bytes within a record.
    range: std::ops::Range<usize>,
    /// The letter of its type.
    kind: u8,
}

/// The code pages of the language drivers that GIS programs write.
#[rustfmt::skip]
const DRIVERS: [(u8, u16); 22] = [
    (0x01, 437), (0x02, 850), (0x03, 1252), (0x13, 932), (0x26, 866), (0x4D, 936), (0x4E, 949),
    (0x4F, 950), (0x57, 1252), (0x58, 1252), (0x59, 1252), (0x64, 852), (0x65, 866), (0x78, 950),
    (0x79, 949), (0x7A, 936), (0x7B, 932), (0x7C, 874), (0xC8, 1250), (0xC9, 1251), (0xCA, 1254),
    (0xCB, 1253),
];

/// By the `.cpg` file, else by the header's language driver, else by a guess. Many programs write
/// UTF-8 under their default driver, and other encodings are hardly ever valid as that.
fn code_page(cpg: Option<&[u8]>, driver: u8, text: &[u8]) -> CodePage {
    let declared = cpg.and_then(|cpg| CodePage::named(&String::from_utf8_lossy(cpg)));
    let of_driver = || {
        let (_, number) =
            DRIVERS.iter().find(|it| it.0 == driver && str::from_utf8(text).is_err())?;
        CodePage::named(&number.to_string())
    };
    declared.or_else(of_driver).unwrap_or_else(|| CodePage::Web(guess_encoding(text)))
}

impl<'a> Attributes<'a> {
    pub(super) fn new(bytes: &'a [u8], cpg: Option<&[u8]>) -> Result<Self> {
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

        let mut names: Vec<&[u8]> = Vec::new();
        let mut fields = Vec::new();
        // A record's first byte says whether it is deleted.
        let mut offset = 1;
        let descriptors = bytes[BLOCK..start].chunks_exact(BLOCK);
        for descriptor in descriptors.take_while(|descriptor| descriptor[0] != b'\r') {
            let name = descriptor[..TYPE_AT].split(|byte| *byte == 0).next().unwrap_or(&[]);
            names.push(name);
            let end = offset + usize::from(descriptor[WIDTH_AT]);
            fields.push(Field { range: offset..end, kind: descriptor[TYPE_AT] });
            offset = end;
        }
        if offset > width {
            return Err(damaged());
        }
        let text = [&names.join(&b' ')[..], b" ", body].concat();
        let encoding = code_page(cpg, header[DRIVER_AT], &text);
        let names = names.into_iter().map(|name| encoding.decode(name).into_owned()).collect();
        Ok(Self { names, fields, records: body.chunks(width).collect(), encoding })
    }

    pub(super) fn is_deleted(&self, record: usize) -> bool {
        self.records[record][0] == b'*'
    }

    pub(super) fn text(&self, record: usize, field: usize) -> String {
        let Field { range, kind } = &self.fields[field];
        let text = self.encoding.decode(&self.records[record][range.clone()]);
        let text = text.trim_matches([' ', '\0']);
        match kind {
            // Numbers are padded with zeros after the point, and a null one is all stars.
            b'N' | b'F' if text.contains('.') => {
                text.parse::<f64>().map_or(String::new(), |number| number.to_string())
            }
            b'N' | b'F' if text.starts_with('*') => String::new(),
            b'D' if text == "00000000" => String::new(),
            b'D' if text.len() == 8 && text.is_ascii() => {
                format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..])
            }
            _ => text.to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_text_with_dashes_and_a_null_one_is_empty() {
        let mut bytes = vec![0; 2 * BLOCK];
        // Two records, which start after the one descriptor and take 9 bytes each.
        [bytes[4], bytes[8], bytes[10]] = [2, 2 * BLOCK as u8, 9];
        [bytes[BLOCK], bytes[BLOCK + TYPE_AT], bytes[BLOCK + WIDTH_AT]] = [b'd', b'D', 8];
        bytes.extend(b" 20190515 00000000");
        let attributes = Attributes::new(&bytes, None).unwrap();
        assert_eq!([0, 1].map(|record| attributes.text(record, 0)), ["2019-05-15", ""]);
    }
}
