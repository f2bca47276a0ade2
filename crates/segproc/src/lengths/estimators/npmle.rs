//! The nonparametric maximum likelihood estimate, with its intervals.

use segproc_est::lengths::Npmle;
use segproc_est::{EstimateError, Level};
use segproc_sim::parallel;
use serde_json::json;

use super::{Curve, Estimator, Outcome, Task, Tuning};

pub(super) const ESTIMATOR: Estimator =
    Estimator { planar: estimate, spatial: estimate, uses: &[Tuning::Exposure], is_biased: false };

fn estimate<const D: usize>(task: &Task<D>) -> Outcome {
    let npmle = task.likelihood.npmle()?;
    let mut curve = task.curve(npmle.cdf().clone());
    for quantile in &mut curve.quantiles {
        quantile.value = npmle.quantile(quantile.probability);
    }
    if let Some(level) = task.options.slow_level() {
        add_intervals(&mut curve, &npmle, level)?;
    }
    curve.identified_below = Some(npmle.identified_below());
    curve.details = json!({
        "certificate": npmle.certificate(),
        "mean": npmle.mean(),
        "intensity": npmle.intensity(),
        "kappa": task.likelihood.kappa(),
        "log_likelihood": npmle.log_likelihood(),
    });
    Ok(curve)
}

fn add_intervals(curve: &mut Curve, npmle: &Npmle, level: Level) -> Result<(), EstimateError> {
    curve.band = Some(npmle.band(level)?);
    let intervals =
        parallel::map(&curve.requested, |point| npmle.cdf_interval(point.length, level));
    for (point, interval) in curve.requested.iter_mut().zip(intervals) {
        point.interval = Some(interval?);
    }
    let intervals = parallel::map(&curve.quantiles, |quantile| {
        npmle.quantile_interval(quantile.probability, level)
    });
    for (quantile, interval) in curve.quantiles.iter_mut().zip(intervals) {
        quantile.interval = interval?;
    }
    Ok(())
}
