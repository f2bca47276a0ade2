//! Which set each fragment is in.

use segproc_est::directions::{DirectionSample, Mixture};
use segproc_geom::{Fragment, Observation, Stop};
use segproc_io::Map;

use super::by::{AzimuthRanges, SetRule};
use crate::error::{Error, Result};
use crate::message::Message;
use crate::orientation::from_above;

/// More than this is surely a column of ids, not of sets.
const MOST_SETS: usize = 1000;

/// A map's sets; there may be none.
pub(crate) struct Sets {
    names: Vec<String>,
    rule: Rule,
}

enum Rule {
    /// The map knows each trace's set.
    Labels,
    Mixture(Mixture),
    Ranges(AzimuthRanges),
}

impl Sets {
    fn new(names: Vec<String>, rule: Rule) -> Result<Self> {
        if names.len() > MOST_SETS {
            return Err(Error::input(Message::default().option("by").text(format!(
                " gives {} sets, past the limit of {MOST_SETS}; choose a column with fewer values",
                names.len()
            ))));
        }
        Ok(Self { names, rule })
    }

    pub(super) fn labelled(names: &[String]) -> Result<Self> {
        Self::new(names.to_vec(), Rule::Labels)
    }

    pub(super) fn by_rule<const D: usize>(
        rule: &SetRule,
        observation: &Observation<D>,
        stop: &Stop,
    ) -> Result<Self> {
        match rule {
            SetRule::Azimuth(ranges) => Self::new(ranges.names(), Rule::Ranges(ranges.clone())),
            SetRule::Direction => {
                let subject = Message::default().setting("by", "direction");
                let mixture = DirectionSample::new(observation)
                    .and_then(|sample| sample.plan_view()?.with_stop(stop).mixture(None))
                    .map_err(|cause| Error::refusal(subject, cause))?;
                Self::new(azimuth_names(&mixture), Rule::Mixture(mixture))
            }
        }
    }

    pub(super) fn names(&self) -> &[String] {
        &self.names
    }
}

/// "035", or "035 (2)" for a second set that is named alike.
fn azimuth_names(mixture: &Mixture) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for set in mixture.sets() {
        let mut name = format!("{:03.0}", set.axis().azimuth().to_degrees().round() % 180.0);
        if names.contains(&name) {
            name = format!("{name} ({})", names.len() + 1);
        }
        names.push(name);
    }
    names
}

/// A dataset whose dimension is known.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    pub(crate) map: &'a Map<D>,
    pub(super) sets: &'a Sets,
}

impl<'a, const D: usize> View<'a, D> {
    pub(crate) fn observation(self) -> &'a Observation<D> {
        self.map.observation()
    }

    pub(crate) fn set_names(self) -> &'a [String] {
        &self.sets.names
    }

    /// The index of a fragment's set, if it has one.
    pub(crate) fn set_of(self, fragment: &Fragment<D>) -> Option<usize> {
        let axis = || from_above(fragment.axis()?);
        match &self.sets.rule {
            Rule::Labels => self.map.set_of(fragment.trace()),
            Rule::Mixture(mixture) => Some(mixture.classify(axis()?)),
            Rule::Ranges(ranges) => ranges.find(axis()?.azimuth().to_degrees()),
        }
    }

    pub(crate) fn set_name_of(self, fragment: &Fragment<D>) -> Option<&'a str> {
        self.set_of(fragment).map(|set| self.sets.names[set].as_str())
    }

    /// The fragments of one set.
    pub(crate) fn select(self, set: usize) -> Observation<D> {
        self.observation().select(|fragment| self.set_of(fragment) == Some(set))
    }

    /// The number of features read, whether or not they meet the window.
    pub(crate) fn all_features(self) -> usize {
        self.count_features(0..self.observation().traces().len())
    }

    /// The number of features in a set. Only a label can place one that the window misses.
    pub(crate) fn features_in(self, set: usize) -> usize {
        if let Rule::Labels = self.sets.rule {
            let traces = 0..self.observation().traces().len();
            return self
                .count_features(traces.filter(|trace| self.map.set_of(*trace) == Some(set)));
        }
        let fragments = self.observation().fragments().iter();
        let in_set = fragments.filter(|fragment| self.set_of(fragment) == Some(set));
        self.count_features(in_set.map(Fragment::trace))
    }

    /// The number of features that gave any of the traces, which must be in order.
    fn count_features(self, traces: impl Iterator<Item = usize>) -> usize {
        let mut count = 0;
        let mut last = None;
        for feature in traces.map(|trace| self.map.feature_of(trace)) {
            count += usize::from(feature != last);
            last = feature;
        }
        count
    }

    /// A sentence on how the sets were made, if they were not read.
    pub(crate) fn explain_sets(self) -> Option<String> {
        match self.sets.rule {
            Rule::Labels => None,
            Rule::Mixture(_) => Some(
                "The sets were found from the directions, and are named by their mean azimuth \
                 (degrees clockwise from north)."
                    .into(),
            ),
            Rule::Ranges(_) => {
                let fragments = self.observation().fragments().iter();
                let left_out = match fragments.filter(|it| self.set_of(it).is_none()).count() {
                    1 => "1 fragment is".to_owned(),
                    count => format!("{count} fragments are"),
                };
                Some(format!(
                    "The sets are ranges of azimuth (degrees clockwise from north); {left_out} in none."
                ))
            }
        }
    }
}
