//! Whether the groups differ in mean length.

use segproc_est::lengths::survey::{GroupMean, Test};
use segproc_est::{Estimate, EstimateError, Level};

use super::SampleEstimates;

/// The groups' mean lengths above the survey's greatest cut-off. In a survey with no groups and one
/// cut-off, each sample stands for a group.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(super) groups: Vec<Group>,
    pub(super) test: Test,
    pub(super) min_length: f64,
    pub(super) is_of_samples: bool,
}

/// One group's mean length.
#[derive(Clone, Debug)]
pub struct Group {
    name: String,
    samples: usize,
    mean: Estimate,
    ratio: Option<Estimate>,
    /// Whether it is one table or tape, whose interval takes the traces as independent.
    pub(super) is_unchecked: bool,
    on_log_scale: GroupMean,
}

/// A group's name, and the indices of its samples.
pub(super) struct Members<'a> {
    pub(super) name: &'a str,
    pub(super) indices: Vec<usize>,
}

/// In the order of their first samples.
pub(super) fn members(samples: &[SampleEstimates]) -> Vec<Members<'_>> {
    let mut groups: Vec<Members> = Vec::new();
    for (index, sample) in samples.iter().enumerate() {
        let Some(name) = sample.group() else { continue };
        match groups.iter_mut().find(|group| group.name == name) {
            Some(group) => group.indices.push(index),
            None => groups.push(Members { name, indices: vec![index] }),
        }
    }
    groups
}

impl Group {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of samples behind its mean.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The geometric mean of its samples' means, with an interval from their spread; or its one
    /// sample's mean, with the interval for ground like that.
    pub fn mean(&self) -> Estimate {
        self.mean
    }

    /// Its mean over the first group's; `None` for that group.
    pub fn ratio(&self) -> Option<Estimate> {
        self.ratio
    }

    pub(super) fn new(
        members: &Members,
        samples: &[SampleEstimates],
        level: Level,
    ) -> Result<Self, EstimateError> {
        let own = || members.indices.iter().map(|it| &samples[*it]);
        let means: Vec<Estimate> = own().filter_map(|it| it.common_mean).collect();
        let lacks_positions =
            |it: &SampleEstimates| it.common_mean.is_some() && it.is_uneven.is_none();
        let (on_log_scale, mean) = match means[..] {
            [] => {
                return Err(EstimateError::TooFew(
                    "a mean above the greatest minimum length in each group",
                ));
            }
            [only] => (GroupMean::of_interval(only, level)?, only),
            _ => {
                let mean = GroupMean::of_replicates(
                    &means.iter().map(Estimate::value).collect::<Vec<_>>(),
                )?;
                (mean, mean.estimate(level))
            }
        };
        Ok(Self {
            name: members.name.to_owned(),
            samples: means.len(),
            mean,
            ratio: None,
            is_unchecked: means.len() == 1 && own().any(lacks_positions),
            on_log_scale,
        })
    }
}

impl Comparison {
    /// The groups, in the order of their first samples.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// Welch's test that their means are equal.
    pub fn test(&self) -> Test {
        self.test
    }

    /// Whether every group has several samples, so that the test rests on their spread alone.
    pub fn has_replicates(&self) -> bool {
        self.groups.iter().all(|group| group.samples > 1)
    }

    /// `None` if there is nothing to compare.
    pub(super) fn new(
        samples: &[SampleEstimates],
        min_length: f64,
        level: Level,
    ) -> Option<Result<Self, EstimateError>> {
        let mut members = members(samples);
        let is_of_samples = members.len() < 2;
        if is_of_samples {
            // Above the coarsest map's cut-off, the finest may have no trace at all.
            let is_comparable = |it: &SampleEstimates| {
                it.sample.min_length() == min_length && it.common_mean.is_some()
            };
            if samples.len() < 2 || !samples.iter().all(is_comparable) {
                return None;
            }
            let alone = |(index, sample)| Members {
                name: SampleEstimates::name(sample),
                indices: vec![index],
            };
            members = samples.iter().enumerate().map(alone).collect();
        }
        let groups: Result<Vec<Group>, _> =
            members.iter().map(|it| Group::new(it, samples, level)).collect();
        Some(groups.and_then(|mut groups| {
            let means: Vec<GroupMean> = groups.iter().map(|group| group.on_log_scale).collect();
            for group in &mut groups[1..] {
                group.ratio = Some(group.on_log_scale.ratio_to(means[0], level));
            }
            Ok(Self { groups, test: GroupMean::test(&means)?, min_length, is_of_samples })
        }))
    }
}
