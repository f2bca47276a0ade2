//! The units that headings give.

use super::Header;
use crate::ReadWarningKind;
use crate::content::Content;
use crate::error::list;

/// Each symbol, with its other spellings in lower case.
const LENGTHS: [(&str, &[&str]); 9] = [
    ("km", &[]),
    ("m", &["metres", "meters", "metre", "meter"]),
    ("cm", &[]),
    ("mm", &[]),
    ("µm", &["um", "μm", "micron", "microns"]),
    ("nm", &[]),
    ("ft", &["feet"]),
    ("in", &["inch", "inches"]),
    ("px", &["pixel", "pixels"]),
];

const RADIANS: &[&str] = &["rad", "rads", "radian", "radians", "radiant", "radianes", "radianti"];

fn words(heading: &str) -> impl Iterator<Item = String> {
    heading.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase)
}

/// The degrees in one unit of a column of angles, if its heading names another unit. "Grad" and
/// "grados" are degrees.
pub(super) fn degrees_in(heading: &str) -> Option<f64> {
    words(heading).find_map(|word| match word.as_str() {
        "gon" | "gons" | "gradians" => Some(0.9),
        word => RADIANS.contains(&word).then_some(1f64.to_degrees()),
    })
}

pub(super) fn length_unit(heading: &str) -> Option<&'static str> {
    let (_, bracket) = heading.split_once(['(', '[', '{'])?;
    let word = bracket.trim_end_matches([')', ']', '}']).trim().to_lowercase();
    LENGTHS
        .iter()
        .find(|(symbol, others)| *symbol == word || others.contains(&&*word))
        .map(|it| it.0)
}

/// Takes on the unit of the geometry's `columns`, if they agree.
pub(super) fn note(header: &Header, columns: &[usize], content: &mut Content) {
    let headings = columns.iter().map(|column| &header.headings[*column]);
    let mut units: Vec<&str> = headings.filter_map(|heading| length_unit(heading)).collect();
    units.sort_unstable();
    units.dedup();
    match units[..] {
        [] => {}
        [unit] => content.unit = Some(unit),
        _ => {
            let message = format!(
                "the headings give the units {}, but the numbers were taken as one unit; convert the columns",
                list(units)
            );
            content.warn(ReadWarningKind::MixedUnits, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_a_whole_word() {
        let angles = ["Azimuth (Grad)", "angle [rad]", "Azimut (gon)"].map(degrees_in);
        assert_eq!(angles, [None, Some(1f64.to_degrees()), Some(0.9)]);
        assert_eq!(
            ["X [um]", "x (mm)", "x (map)"].map(length_unit),
            [Some("µm"), Some("mm"), None]
        );
    }
}
