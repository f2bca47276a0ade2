//! The code pages that Shapefiles and DXF drawings declare by number.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

/// Windows's numbers for the encodings whose labels do not hold them.
const LABELS: [(u16, &str); 7] = [
    (866, "ibm866"),
    (932, "shift_jis"),
    (936, "gbk"),
    (949, "euc-kr"),
    (950, "big5"),
    (10000, "macintosh"),
    (65001, "utf-8"),
];

#[derive(Clone, Copy)]
pub(crate) enum CodePage {
    Web(&'static Encoding),
    /// One of DOS's, which the web has left behind.
    Dos(&'static TableType),
}

impl CodePage {
    /// From a name such as `UTF-8`, `1252`, `ANSI_936`, `CP850` or `88591`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        let digits = name.trim_start_matches(|c: char| !c.is_ascii_digit());
        let number = digits.parse::<u16>().ok();
        let listed = LABELS.iter().find(|it| Some(it.0) == number).map(|it| it.1.to_owned());
        let spellings = ["windows-", "iso", "iso-"].map(|prefix| format!("{prefix}{digits}"));
        let mut labels = [name.to_owned()].into_iter().chain(listed).chain(spellings);
        let web = labels.find_map(|label| Encoding::for_label(label.as_bytes())).map(Self::Web);
        web.or_else(|| DECODING_TABLE_CP_MAP.get(&number?).map(Self::Dos))
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(table) => table.decode_string_lossy(bytes).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_page_is_known_by_its_number_in_any_spelling() {
        for (name, bytes, text) in [
            ("ANSI 1251\r\n", &b"\xC6"[..], "Ж"),
            ("88592", b"\xB3", "ł"),
            ("ANSI_936", b"\xBD\xDA", "节"),
            ("CP850", b"\x81", "ü"),
            ("UTF-8", b"\xC3\xBC", "ü"),
        ] {
            assert_eq!(CodePage::named(name).unwrap().decode(bytes), text, "{name}");
        }
        assert!(CodePage::named("").is_none());
    }
}
