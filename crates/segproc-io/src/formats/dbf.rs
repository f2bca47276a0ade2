//! A Shapefile's dBASE attribute table.
//!
//! Read here because the `dbase` crate passes over deleted records without saying where they were,
//! which would give later shapes their neighbours' attributes.

use encoding_rs::Encoding;

use crate::error::{ReadError, Result};

pub(super) struct Attributes<'a> {
    pub(super) names: Vec<String>,
    /// Each field's bytes within a record, and whether it is a number.
    fields: Vec<(std::ops::Range<usize>, bool)>,
    pub(super) records: Vec<&'a [u8]>,
    encoding: &'static Encoding,
}

impl<'a> Attributes<'a> {
    /// `code_page` is the content of the `.cpg` file, such as `UTF-8`, `1252` or `88591`.
    pub(super) fn new(bytes: &'a [u8], code_page: Option<&[u8]>) -> Result<Self> {
        let damaged =
            || ReadError::damaged("Shapefile", "its .dbf file holds less than its header claims");
        let header = bytes.first_chunk::<32>().ok_or_else(damaged)?;
        let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let [start, width] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let body = bytes
            .get(start..start + count * width)
            .filter(|_| width > 0 && start >= 32)
            .ok_or_else(damaged)?;

        let label = String::from_utf8_lossy(code_page.unwrap_or(b""))
            .trim()
            .trim_start_matches("ANSI ")
            .to_owned();
        let spellings = [
            label.clone(),
            format!("windows-{label}"),
            format!("iso{label}"),
            format!("iso-{label}"),
        ];
        let declared = spellings.iter().find_map(|label| Encoding::for_label(label.as_bytes()));
        let encoding = declared.unwrap_or_else(|| crate::text::guess_encoding(body));

        let mut table = Self {
            names: Vec::new(),
            fields: Vec::new(),
            records: body.chunks(width).collect(),
            encoding,
        };
        let mut offset = 1;
        for descriptor in
            bytes[32..start].chunks_exact(32).take_while(|descriptor| descriptor[0] != b'\r')
        {
            let name = descriptor[..11].split(|byte| *byte == 0).next().unwrap_or(&[]);
            table.names.push(encoding.decode(name).0.into_owned());
            table.fields.push((
                offset..offset + usize::from(descriptor[16]),
                matches!(descriptor[11], b'N' | b'F'),
            ));
            offset += usize::from(descriptor[16]);
        }
        if offset <= width { Ok(table) } else { Err(damaged()) }
    }

    pub(super) fn is_deleted(&self, record: usize) -> bool {
        self.records[record][0] == b'*'
    }

    pub(super) fn text(&self, record: usize, field: usize) -> String {
        let (range, is_number) = &self.fields[field];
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
