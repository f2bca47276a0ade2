//! The estimators that weigh whole traces by their chance of being sampled.

use super::{Estimator, Outcome, Task, Tuning};

pub(super) const MINUS: Estimator =
    Estimator { planar: minus, spatial: minus, uses: &[], is_biased: false };

fn minus<const D: usize>(task: &Task<D>) -> Outcome {
    task.closed_curve(task.sample.minus_sampling()?)
}

pub(super) const UNBIASED: Estimator = Estimator {
    planar: unbiased,
    spatial: unbiased,
    uses: &[Tuning::ReferenceEnd],
    is_biased: false,
};

fn unbiased<const D: usize>(task: &Task<D>) -> Outcome {
    Ok(task.curve(task.sample_as_read()?.unbiased_sampling(task.options.reference_end)?))
}

pub(super) const PLUS: Estimator =
    Estimator { planar: plus, spatial: plus, uses: &[], is_biased: false };

fn plus<const D: usize>(task: &Task<D>) -> Outcome {
    Ok(task.curve(task.sample_as_read()?.plus_sampling()?))
}
