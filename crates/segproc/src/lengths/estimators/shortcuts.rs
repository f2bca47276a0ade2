//! What other tools report, for comparison.

use super::{Estimator, Outcome, Task};

pub(super) const NAIVE: Estimator =
    Estimator { planar: naive, spatial: naive, uses: &[], is_biased: true };

fn naive<const D: usize>(task: &Task<D>) -> Outcome {
    Ok(task.curve(task.sample.visible()))
}

pub(super) const PLAIN_CENSORING: Estimator =
    Estimator { planar: plain_censoring, spatial: plain_censoring, uses: &[], is_biased: true };

fn plain_censoring<const D: usize>(task: &Task<D>) -> Outcome {
    Ok(task.curve(task.sample.kaplan_meier_plain()?))
}
