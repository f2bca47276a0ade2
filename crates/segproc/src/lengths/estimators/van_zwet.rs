//! Van Zwet's variant of the NPMLE, which censors at a fixed length.

use serde_json::json;

use super::{Estimator, Outcome, Task, Tuning};

pub(super) const ESTIMATOR: Estimator = Estimator {
    planar: estimate,
    spatial: estimate,
    uses: &[Tuning::Exposure, Tuning::CensorAt],
    is_biased: false,
};

fn estimate<const D: usize>(task: &Task<D>) -> Outcome {
    let diagonal = task.observation.bounds().map(|bounds| bounds.diagonal());
    // Only an observation with no trace has no bounds, and that gives no sample.
    let tau = task.options.censor_at.or(diagonal).unwrap_or(1.0);
    let estimate = task.sample.van_zwet(task.options.exposure, tau)?;
    let mut curve = task.curve(estimate.cdf().clone());
    curve.identified_below = Some(tau);
    curve.details = json!({
        "certificate": estimate.certificate(),
        "mean": estimate.mean(),
        "intensity": estimate.intensity(),
        "tail_masses": estimate.tail_masses(),
    });
    Ok(curve)
}
