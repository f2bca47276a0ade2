//! The estimators that follow each trace from one of its ends.

use super::{Estimator, Outcome, Task, Tuning};

pub(super) const KAPLAN_MEIER: Estimator = Estimator {
    planar: kaplan_meier,
    spatial: kaplan_meier,
    uses: &[Tuning::ReferenceEnd],
    is_biased: false,
};

fn kaplan_meier<const D: usize>(task: &Task<D>) -> Outcome {
    Ok(task.curve(task.sample.kaplan_meier(task.options.reference_end)?))
}

pub(super) const REDUCED_SAMPLE: Estimator = Estimator {
    planar: reduced_sample,
    spatial: reduced_sample,
    uses: &[Tuning::ReferenceEnd],
    is_biased: false,
};

fn reduced_sample<const D: usize>(task: &Task<D>) -> Outcome {
    task.curve_within_data(task.sample.reduced_sample(task.options.reference_end)?)
}

pub(super) const MONOTONE: Estimator = Estimator {
    planar: monotone,
    spatial: monotone,
    uses: &[Tuning::ReferenceEnd],
    is_biased: false,
};

fn monotone<const D: usize>(task: &Task<D>) -> Outcome {
    task.curve_within_data(task.sample.reduced_sample_monotone(task.options.reference_end)?)
}

pub(super) const RESTORATION: Estimator = Estimator {
    planar: restoration,
    spatial: restoration,
    uses: &[Tuning::ReferenceEnd, Tuning::SreSteps],
    is_biased: false,
};

fn restoration<const D: usize>(task: &Task<D>) -> Outcome {
    let end = task.options.reference_end;
    let steps = task.options.sre_steps;
    task.closed_curve(task.sample.stochastic_restoration(end, steps, &mut task.job.rng())?)
}
