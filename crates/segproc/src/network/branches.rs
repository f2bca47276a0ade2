//! The branches' lengths.

use segproc_est::lengths::{Exposure, LengthSample};
use segproc_est::network::mean_branch_length_beyond;
use segproc_est::{Estimate, EstimateError, Level};
use segproc_geom::{Observation, Stop};

use crate::evenness::Both;

#[derive(Clone, Copy, Debug)]
pub(super) struct BranchLengths {
    /// These differ on an even map too, since the branches of one trace are not independent.
    pub(super) means: Both<Estimate>,
    pub(super) median: Option<f64>,
}

impl BranchLengths {
    pub(super) fn new(
        branches: &Observation<2>,
        level: Level,
        stop: &Stop,
    ) -> Result<Self, EstimateError> {
        let sample = LengthSample::new(branches)?.with_stop(stop);
        let median = sample.likelihood(Exposure::Observed)?.npmle()?.quantile(0.5);
        let means =
            Both { map: sample.mean(level)?, beyond: mean_branch_length_beyond(&sample, level)? };
        Ok(Self { means, median })
    }
}
