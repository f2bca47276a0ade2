//! The nonparametric maximum likelihood estimate, with its intervals.

use segproc_est::lengths::{LengthsBeyond, Npmle};
use segproc_est::{EstimateError, Level};
use segproc_sim::parallel;
use serde_json::json;

use super::{Curve, Estimator, Outcome, Task, Tuning};
use crate::evenness::Both;

pub(super) const ESTIMATOR: Estimator =
    Estimator { planar: estimate, spatial: estimate, uses: &[Tuning::Exposure], is_biased: false };

fn estimate<const D: usize>(task: &Task<D>) -> Outcome {
    let npmle = task.likelihood.npmle()?;
    let mut curve = task.curve(npmle.cdf().clone());
    for quantile in &mut curve.quantiles {
        quantile.value = npmle.quantile(quantile.probability);
    }
    if let Some(level) = task.options.slow_level() {
        add_intervals(&mut curve, &npmle, level, task)?;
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

fn add_intervals<const D: usize>(
    curve: &mut Curve,
    npmle: &Npmle,
    level: Level,
    task: &Task<D>,
) -> Result<(), EstimateError> {
    let cdf_interval = |beyond: Option<&LengthsBeyond<D>>, length| match beyond {
        Some(beyond) => beyond.cdf_interval(npmle, length, level),
        None => npmle.cdf_interval(length, level),
    };
    let quantile_interval = |beyond: Option<&LengthsBeyond<D>>, probability| match beyond {
        Some(beyond) => beyond.quantile_interval(npmle, probability, level),
        None => npmle.quantile_interval(probability, level),
    };
    let chosen = task.beyond.filter(|_| task.options.beyond);

    curve.own_band = Some(npmle.band(level)?);
    curve.wide_band = task.beyond.map(|beyond| beyond.band(npmle, level)).transpose()?;
    curve.is_beyond = chosen.is_some();
    let intervals = parallel::map(&curve.requested, |point| cdf_interval(chosen, point.length));
    for (point, interval) in curve.requested.iter_mut().zip(intervals) {
        point.interval = Some(interval?);
    }
    let intervals = parallel::map(&curve.quantiles, |it| quantile_interval(chosen, it.probability));
    for (quantile, interval) in curve.quantiles.iter_mut().zip(intervals) {
        quantile.interval = interval?;
    }

    // The median is a headline figure, so it has both intervals.
    let known = curve.median().interval;
    let median = |beyond: Option<&LengthsBeyond<D>>| {
        if beyond.is_some() == chosen.is_some() {
            Ok(known)
        } else {
            quantile_interval(beyond, 0.5)
        }
    };
    curve.medians =
        median(None)?.zip(median(task.beyond)?).map(|(map, beyond)| Both { map, beyond });
    Ok(())
}
