//! Dividing a map into sets of traces.

use anyhow::{Result, bail};
use segproc_est::directions::{DirectionSample, Mixture};
use segproc_geom::{Axis, Fragment, Observation};
use segproc_io::{Map, SetKey};

use crate::reading::{count_features, finite};
use crate::session::refusal;

/// More than this is surely a column of ids, not of sets.
const MOST_SETS: usize = 1000;

#[derive(Debug, clap::Args)]
pub(crate) struct ByArgs {
    /// Also give results for each set: a column's name, file, layer, colour, direction (sets found by a mixture) or azimuth:20-70,110-160; write column:NAME for a column called one of these
    #[arg(long, value_name = "KEY", value_parser = parse)]
    by: Option<By>,
}

#[derive(Clone, Debug)]
enum By {
    Key(SetKey),
    Direction,
    /// Each range's name, start and clockwise extent, in degrees.
    Azimuth(Vec<(String, f64, f64)>),
}

fn parse(text: &str) -> Result<By, String> {
    let range = |range: &str| {
        let (from, to) =
            range.split_once('-').ok_or("write ranges of azimuth like azimuth:20-70,160-10")?;
        let (from, to) = (finite(from)?, finite(to)?);
        let extent = if to - from >= 180.0 { 180.0 } else { (to - from).rem_euclid(180.0) };
        if extent > 0.0 {
            Ok((range.trim().to_owned(), from, extent))
        } else {
            Err(format!("the range {range} is empty"))
        }
    };
    Ok(match text.split_once(':') {
        Some(("column", name)) => By::Key(SetKey::Column(name.to_owned())),
        Some(("azimuth", ranges)) => {
            let ranges = ranges.split(',').map(range).collect::<Result<Vec<_>, String>>()?;
            for (i, a) in ranges.iter().enumerate() {
                if let Some(b) = ranges[..i].iter().find(|b| {
                    (a.1 - b.1).rem_euclid(180.0) < b.2 || (b.1 - a.1).rem_euclid(180.0) < a.2
                }) {
                    return Err(format!("the ranges {} and {} overlap", b.0, a.0));
                }
            }
            By::Azimuth(ranges)
        }
        _ => match text {
            "file" => By::Key(SetKey::File),
            "layer" => By::Key(SetKey::Layer),
            "colour" | "color" => By::Key(SetKey::Colour),
            "direction" => By::Direction,
            name => By::Key(SetKey::Column(name.to_owned())),
        },
    })
}

/// A map's sets; there may be none.
pub(crate) struct Sets<'a, const D: usize> {
    map: &'a Map<D>,
    pub(crate) names: Vec<String>,
    rule: Rule,
}

enum Rule {
    FromFile,
    Mixture(Mixture),
    Ranges(Vec<(String, f64, f64)>),
}

impl ByArgs {
    /// What the reader must collect.
    pub(crate) fn key(&self) -> Option<SetKey> {
        if let Some(By::Key(key)) = &self.by { Some(key.clone()) } else { None }
    }

    pub(crate) fn sets<'a, const D: usize>(&self, map: &'a Map<D>) -> Result<Sets<'a, D>> {
        let (names, rule) = match &self.by {
            None | Some(By::Key(_)) => (map.set_names().to_vec(), Rule::FromFile),
            Some(By::Direction) => {
                let mixture = DirectionSample::new(map.observation())
                    .and_then(|sample| sample.plan_view()?.mixture(None))
                    .map_err(refusal("--by direction"))?;
                let mut names: Vec<String> = Vec::new();
                for set in mixture.sets() {
                    let name =
                        format!("{:03.0}", set.axis().azimuth().to_degrees().round() % 180.0);
                    names.push(if names.contains(&name) {
                        format!("{name} ({})", names.len() + 1)
                    } else {
                        name
                    });
                }
                (names, Rule::Mixture(mixture))
            }
            Some(By::Azimuth(ranges)) => {
                (ranges.iter().map(|range| range.0.clone()).collect(), Rule::Ranges(ranges.clone()))
            }
        };
        if names.len() > MOST_SETS {
            bail!(
                "--by gives {} sets, past the limit of {MOST_SETS}; choose a column with fewer values",
                names.len()
            );
        }
        Ok(Sets { map, names, rule })
    }
}

impl<const D: usize> Sets<'_, D> {
    /// The index of a fragment's set, if it has one.
    pub(crate) fn of(&self, fragment: &Fragment<D>) -> Option<usize> {
        let axis =
            || fragment.axis().and_then(|axis| Axis::new([axis.vector()[0], axis.vector()[1]]));
        match &self.rule {
            Rule::FromFile => self.map.set_of(fragment.trace()),
            Rule::Mixture(mixture) => axis().map(|axis| mixture.classify(axis)),
            Rule::Ranges(ranges) => {
                // The nudge keeps a round azimuth in the range that it starts.
                let azimuth = axis()?.azimuth().to_degrees() + 1e-9;
                ranges
                    .iter()
                    .position(|(_, from, extent)| (azimuth - from).rem_euclid(180.0) < *extent)
            }
        }
    }

    pub(crate) fn name_of(&self, fragment: &Fragment<D>) -> Option<&str> {
        self.of(fragment).map(|set| self.names[set].as_str())
    }

    pub(crate) fn observation(&self, set: usize) -> Observation<D> {
        self.map.observation().select(|fragment| self.of(fragment) == Some(set))
    }

    /// The number of features in a set.
    pub(crate) fn features(&self, set: usize) -> usize {
        let observation = self.map.observation();
        match self.rule {
            Rule::FromFile => count_features(
                self.map,
                (0..observation.traces().len())
                    .filter(|trace| self.map.set_of(*trace) == Some(set)),
            ),
            _ => count_features(
                self.map,
                observation
                    .fragments()
                    .iter()
                    .filter(|fragment| self.of(fragment) == Some(set))
                    .map(Fragment::trace),
            ),
        }
    }

    /// A sentence on how the sets were made, if they were not read.
    pub(crate) fn explanation(&self) -> Option<String> {
        let in_none = || {
            self.map
                .observation()
                .fragments()
                .iter()
                .filter(|fragment| self.of(fragment).is_none())
                .count()
        };
        match self.rule {
            Rule::FromFile => None,
            Rule::Mixture(_) => Some("The sets were found from the directions, and are named by their mean azimuth (degrees clockwise from north).".into()),
            Rule::Ranges(_) => Some(format!("The sets are ranges of azimuth (degrees clockwise from north); {} in none.", match in_none() {
                1 => "1 fragment is".to_owned(),
                count => format!("{count} fragments are"),
            })),
        }
    }
}
