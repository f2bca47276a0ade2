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
        if !matches!(&prefix[5..], "0" | "-1") {
            content.declare(Crs::parse(&format!("EPSG:{}", &prefix[5..])))?;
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
    let plain = plain_form(text).map_err(invalid)?;
    let parsed = guarded("well-known text", || wkt::Wkt::<f64>::from_str(&plain))?;
    content.add_geometry(&parsed.map_err(invalid)?)
}

/// The curve types that have the form of a plain one while all their parts are straight.
const STRAIGHT_FORMS: [(&str, &str); 4] = [
    ("COMPOUNDCURVE", "MULTILINESTRING"),
    ("MULTICURVE", "MULTILINESTRING"),
    ("CURVEPOLYGON", "POLYGON"),
    ("MULTISURFACE", "MULTIPOLYGON"),
];

/// The text in the words that the parser knows. PostGIS and old GDAL write a third and a fourth
/// coordinate with no Z or ZM after the keyword.
fn plain_form(text: &str) -> Result<String, &'static str> {
    let mut plain = text.to_ascii_uppercase();
    if let Some((curve, straight)) = STRAIGHT_FORMS.iter().find(|it| plain.starts_with(it.0)) {
        plain = plain.replacen(curve, straight, 1);
    }
    if plain.contains("CURVE") || plain.contains("CIRCULARSTRING") {
        return Err("it has curves, which QGIS's Segmentize makes straight");
    }
    let mut pieces = plain.split(['(', ',', ')']).map(str::trim);
    let first_vertex = pieces.find(|it| it.starts_with(|c: char| !c.is_alphabetic()));
    let tag = match first_vertex.map(|vertex| vertex.split_whitespace().count()) {
        Some(3) => " Z ",
        Some(4) => " ZM ",
        _ => return Ok(plain),
    };
    let is_bare = |before: &str| {
        ["STRING", "GON", "POINT", "COLLECTION"].iter().any(|it| before.trim_end().ends_with(it))
    };
    let tagged = |before: &str| [before, if is_bare(before) { tag } else { "" }].concat();
    Ok(plain.split('(').map(tagged).collect::<Vec<_>>().join("("))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_dialect_gives_the_same_line() {
        for text in [
            "LineString Z (1 2 5, 3 4 5)",
            "SRID=32632;LINESTRING(1 2 5 0,3 4 5 1)",
            "GEOMETRYCOLLECTION(LINESTRING(1 2 5,3 4 5))",
            "CompoundCurveZ ((1 2 5, 3 4 5))",
        ] {
            let mut content = Content::default();
            read(text, &mut content).unwrap();
            assert!(content.line_vertices().eq([[1.0, 2.0, 5.0], [3.0, 4.0, 5.0]]), "{text}");
        }
        let arc = add("COMPOUNDCURVE (CIRCULARSTRING (0 0, 1 1, 2 0))", &mut Content::default());
        assert!(arc.unwrap_err().to_string().contains("Segmentize"));
    }
}
