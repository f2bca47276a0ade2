//! Well-known text: a file of geometries, or one cell of a table.

use std::str::FromStr;

use crate::Crs;
use crate::content::{Content, MOST_NESTING, too_deep};
use crate::error::{ReadError, Result, shorten};
use crate::guard::guarded;

/// Geometries one after another, each on as many lines as it likes.
pub(crate) fn read(text: &str, content: &mut Content) -> Result<()> {
    let mut geometry = String::new();
    let mut depth = 0;
    let mut first_line = 1;
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        if geometry.is_empty() {
            first_line = index + 1;
        }
        geometry.extend([line, " "]);
        depth += line.matches('(').count() as i64 - line.matches(')').count() as i64;
        if depth <= 0 && (line.contains(')') || line.to_ascii_uppercase().contains("EMPTY")) {
            add(geometry.trim_end_matches([' ', ';', ',']), content)
                .map_err(|error| error.at(format!("line {first_line}")))?;
            content.end_feature(None, None);
            geometry.clear();
        }
    }
    if geometry.is_empty() {
        Ok(())
    } else {
        Err(ReadError::damaged("well-known text", "a bracket is not closed")
            .at(format!("line {first_line}")))
    }
}

/// Adds one geometry, which may start with PostGIS's `SRID=code;`.
pub(crate) fn add(text: &str, content: &mut Content) -> Result<()> {
    let mut text = text.trim();
    if let Some((prefix, rest)) =
        text.split_once(';').filter(|(prefix, _)| prefix.to_ascii_uppercase().starts_with("SRID="))
    {
        if content.crs.is_none() && &prefix[5..] != "0" {
            content.crs = Crs::parse(&format!("EPSG:{}", &prefix[5..]));
        }
        text = rest.trim();
    }
    let invalid = |cause: &str| {
        ReadError::new(format!(
            "\"{}\" is not a WKT line or polygon ({cause}); write it like LINESTRING (0 0, 3 4)",
            shorten(text, 50)
        ))
    };
    let mut depth = 0_usize;
    for (offset, byte) in text.bytes().enumerate() {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        if depth > MOST_NESTING {
            return Err(too_deep());
        }
        // The parser would ignore whatever follows the first geometry.
        if byte == b')' && depth == 0 && offset + 1 < text.len() {
            return Err(invalid("text follows its last bracket"));
        }
    }
    // PostGIS and old GDAL write three coordinates with no Z after the keyword.
    let parse = |text: &str| guarded("well-known text", || wkt::Wkt::<f64>::from_str(text));
    let parsed = parse(text)?
        .or_else(|cause| parse(&text.replacen('(', " Z (", 1))?.map_err(|_| invalid(cause)))?;
    content.add_geometry(&parsed)
}
