//! How users ask for sets.

use std::str::FromStr;

use segproc_io::SetKey;

use crate::error::{Error, Result};

/// Azimuths are axial, so they repeat after half a turn.
const HALF_TURN: f64 = 180.0;

/// Keeps a round azimuth, which rounding may have lowered, in the range that it starts.
const NUDGE: f64 = 1e-9;

/// What divides a map into sets. It parses from a column's name, `file`, `layer`, `colour`,
/// `direction` or `azimuth:20-70,110-160`; `column:NAME` is for a column called one of these.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum By {
    /// Something that the files hold.
    Key(SetKey),
    /// The traces' own directions.
    Rule(SetRule),
}

/// How directions give sets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SetRule {
    /// The peaks of a fitted mixture, named by their mean azimuths, or in space by trend and plunge.
    Direction,
    /// Ranges of azimuth. Traces outside them all are in no set.
    Azimuth(AzimuthRanges),
}

/// Ranges of azimuth that do not overlap, in degrees clockwise from north. Each holds its start and
/// not its end. They parse from `20-70,160-10`.
#[derive(Clone, Debug, PartialEq)]
pub struct AzimuthRanges(Vec<Range>);

#[derive(Clone, Debug, PartialEq)]
struct Range {
    name: String,
    start: f64,
    /// Clockwise from the start.
    extent: f64,
}

impl AzimuthRanges {
    /// The ranges `[from, to]`, each clockwise.
    ///
    /// # Errors
    /// Refuses an empty list, a range that is empty or not finite, and two that overlap.
    pub fn new(ranges: &[[f64; 2]]) -> Result<Self, Error> {
        let range = |&[from, to]: &[f64; 2]| Range::new(format!("{from}-{to}"), from, to);
        Self::apart(ranges.iter().map(range).collect::<Result<_>>()?)
    }

    fn apart(ranges: Vec<Range>) -> Result<Self> {
        if ranges.is_empty() {
            return Err(Error::usage("give at least one range of azimuth"));
        }
        for (index, later) in ranges.iter().enumerate() {
            let overlaps =
                |earlier: &&Range| earlier.holds(later.start) || later.holds(earlier.start);
            if let Some(earlier) = ranges[..index].iter().find(overlaps) {
                let message = format!("the ranges {} and {} overlap", earlier.name, later.name);
                return Err(Error::usage(message));
            }
        }
        Ok(Self(ranges))
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.0.iter().map(|range| range.name.clone()).collect()
    }

    /// The index of the range that holds an azimuth.
    pub(crate) fn find(&self, degrees: f64) -> Option<usize> {
        self.0.iter().position(|range| range.holds(degrees + NUDGE))
    }
}

impl Range {
    fn new(name: String, from: f64, to: f64) -> Result<Self> {
        if !(to - from).is_finite() {
            return Err(Error::usage(format!("the range {name} is not of finite numbers")));
        }
        let extent =
            if to - from >= HALF_TURN { HALF_TURN } else { (to - from).rem_euclid(HALF_TURN) };
        if extent == 0.0 {
            return Err(Error::usage(format!("the range {name} is empty")));
        }
        Ok(Self { name, start: from, extent })
    }

    fn parse(text: &str) -> Result<Self> {
        let ends = text.split_once('-');
        let ends = ends.and_then(|(from, to)| from.trim().parse().ok().zip(to.trim().parse().ok()));
        let Some((from, to)) = ends else {
            return Err(Error::usage("write ranges of azimuth like azimuth:20-70,160-10"));
        };
        Self::new(text.trim().to_owned(), from, to)
    }

    fn holds(&self, degrees: f64) -> bool {
        (degrees - self.start).rem_euclid(HALF_TURN) < self.extent
    }
}

impl FromStr for AzimuthRanges {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::apart(text.split(',').map(Range::parse).collect::<Result<_>>()?)
    }
}

impl FromStr for By {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match (text, text.split_once(':')) {
            (_, Some(("column", name))) => Self::Key(SetKey::Column(name.to_owned())),
            (_, Some(("azimuth", ranges))) => Self::Rule(SetRule::Azimuth(ranges.parse()?)),
            ("file", _) => Self::Key(SetKey::File),
            ("layer", _) => Self::Key(SetKey::Layer),
            ("colour" | "color", _) => Self::Key(SetKey::Colour),
            ("direction", _) => Self::Rule(SetRule::Direction),
            (name, _) => Self::Key(SetKey::Column(name.to_owned())),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_holds_its_start_and_may_pass_north() {
        let ranges: AzimuthRanges = "20-70,160-10".parse().unwrap();
        assert_eq!(ranges, AzimuthRanges::new(&[[20.0, 70.0], [160.0, 10.0]]).unwrap());
        let found = [20.0 - 1e-12, 70.0, 179.0, 5.0, 10.0].map(|degrees| ranges.find(degrees));
        assert_eq!(found, [Some(0), None, Some(1), Some(1), None]);
    }

    #[test]
    fn bad_ranges_are_refused() {
        assert!(AzimuthRanges::new(&[]).is_err());
        for (text, words) in [
            ("20-70,60-90", "20-70 and 60-90 overlap"),
            ("170-30,0-10", "overlap"),
            ("30-30", "empty"),
            ("0-inf", "finite"),
            ("north", "write ranges"),
        ] {
            let error = text.parse::<AzimuthRanges>().unwrap_err().to_string();
            assert!(error.contains(words), "{text}: {error}");
        }
    }

    #[test]
    fn a_column_may_have_a_keyword_s_name() {
        assert_eq!("file".parse::<By>().unwrap(), By::Key(SetKey::File));
        assert_eq!("column:file".parse::<By>().unwrap(), By::Key(SetKey::Column("file".into())));
    }
}
