//! Bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{ReadError, Result};
use crate::{ReadWarning, ReadWarningKind};

// How much is sampled is a choice in each case: ample for the guess, and cheap in a large file.
/// The bytes before the first that is not UTF-8, to give the detector the word that it is in.
const DETECTOR_LEAD: usize = 64;
const DETECTOR_SAMPLE: usize = 1 << 20;
const UTF16_SAMPLE: usize = 256;
/// The characters that hold the longest WKT keyword with its modifiers and some spaces.
const WKT_SAMPLE: usize = 40;

/// Without "MULTI". A longer word comes before one that it starts with.
const WKT_KINDS: [&str; 9] = [
    "POLYGON",
    "LINESTRING",
    "POINT",
    "GEOMETRYCOLLECTION",
    "COMPOUNDCURVE",
    "CIRCULARSTRING",
    "CURVEPOLYGON",
    "CURVE",
    "SURFACE",
];

/// Decodes by the byte-order mark, else as UTF-8, else by a guess that goes into `warnings`. Every
/// line ending becomes `\n`.
pub(crate) fn decode<'a>(bytes: &'a [u8], warnings: &mut Vec<ReadWarning>) -> Result<Cow<'a, str>> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(ReadError::new("the text is UTF-32; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let encoding = marked
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| western_units(bytes))
        .unwrap_or_else(|| {
            let guess = guess_encoding(bytes);
            if guess != UTF_8 {
                let name = guess.name();
                let message = format!(
                    "the text is not UTF-8 and was read as {name}; check any accented names"
                );
                warnings.push(ReadWarning::new(ReadWarningKind::GuessedEncoding, message));
            }
            guess
        });
    let mut text = encoding.decode(bytes).0;
    let padding = ['\u{feff}', '\u{1a}', '\0'];
    if text.starts_with(padding[0]) || text.ends_with(padding) {
        text = text.trim_start_matches(padding[0]).trim_end_matches(padding).to_owned().into();
    }
    if text.contains('\0') {
        return Err(ReadError::new(
            "this is not text, nor a format that can be read; use CSV, xlsx, GeoJSON, Shapefile, GeoPackage, KML, DXF, SVG or WKT",
        ));
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Ok(text)
}

pub(crate) fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let Err(error) = std::str::from_utf8(bytes) else { return UTF_8 };
    let start = error.valid_up_to().saturating_sub(DETECTOR_LEAD);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..bytes.len().min(start + DETECTOR_SAMPLE)], false);
    detector.guess(None, Utf8Detection::Deny)
}

/// Instruments write µ, °, ² and ³ in Windows's Western code page. With no other letters to go by,
/// a detector takes them for Chinese.
fn western_units(bytes: &[u8]) -> Option<&'static Encoding> {
    let first = std::str::from_utf8(bytes).err()?.valid_up_to();
    let is_sign = |pair: &[u8]| {
        pair[0].is_ascii() || (b"\xB5\xB0\xB2\xB3".contains(&pair[0]) && pair[1].is_ascii())
    };
    let has_unit = bytes[first..].starts_with(b"\xB5m") || bytes[first] == 0xB0;
    (has_unit && bytes.windows(2).all(is_sign)).then_some(WINDOWS_1252)
}

/// Tables are mostly ASCII, which UTF-16 interleaves with zero bytes.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(UTF16_SAMPLE)];
    let zeros =
        |parity: usize| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if 3 * odd > head.len() => Some(UTF_16LE),
        (even, 0) if 3 * even > head.len() => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether `text` starts as well-known text does.
pub(crate) fn starts_wkt(text: &str) -> bool {
    let head: String = text
        .chars()
        .take(WKT_SAMPLE)
        .filter(|c| !c.is_whitespace())
        .collect::<String>()
        .to_ascii_uppercase();
    let head = head.strip_prefix("MULTI").unwrap_or(&head);
    let rest = WKT_KINDS.iter().find_map(|kind| head.strip_prefix(kind));
    head.starts_with("SRID=")
        || rest
            .map(|rest| rest.trim_start_matches(['Z', 'M']))
            .is_some_and(|rest| rest.starts_with("EMPTY") || rest.starts_with('('))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_guessed_encoding_is_warned_of() {
        for (bytes, guesses) in [
            (&b"\xEF\xBB\xBFH\xC3\xB6he\r\n"[..], 0),
            (b"H\0\xF6\0h\0e\0\r\0", 0),
            (b"H\xF6he\r\r\n\x1A", 1),
        ] {
            let mut warnings = Vec::new();
            assert_eq!(decode(bytes, &mut warnings).unwrap(), "Höhe\n");
            assert_eq!(warnings.len(), guesses);
        }
    }
}
