//! The results for programs.

use segproc_est::Estimate;
use segproc_est::lengths::survey::Test;
use serde_json::{Map, Value, json};

use super::each::Tape;
use super::estimates::{Curve, MeanFrom, Point, points};
use super::{Comparison, Group, SampleEstimates, SurveyEstimates, SurveyOptions};
use crate::Choice;
use crate::evenness::Both;
use crate::lengths::{FAR_BEHIND, law_json};
use crate::show::{ends_json, estimate_json};

pub(super) fn estimates(estimates: &SurveyEstimates, options: &SurveyOptions) -> Value {
    let comparison = estimates.comparison();
    let has_own_curves = estimates.curve.is_err();
    let sample = |it: &SampleEstimates| (it.name.clone(), sample(it, has_own_curves, options));
    let groups = comparison.filter(|it| !it.is_of_samples).into_iter().flat_map(Comparison::groups);
    let fits = estimates.laws.fits().iter().zip(&estimates.law_figures).map(|(fit, figures)| {
        let behind = estimates.behind(fit);
        let mut object = law_json(
            fit,
            behind,
            Both { map: behind < FAR_BEHIND, beyond: behind < estimates.far_behind() },
        );
        object["mean_above"] = figures.mean.into();
        object["count_intensities"] = figures.count_intensities.clone().into();
        object
    });
    let tests = estimates.tests.as_ref();
    let mut object = json!({
        "min_length": {"value": estimates.min_length},
        "mean": estimates.mean().map(estimate_json),
        "mean_from": estimates.mean.map(|(_, from)| match from {
            MeanFrom::Sample => "sample",
            MeanFrom::Replicates => "replicates",
            MeanFrom::Law => "law",
        }),
        "groups": groups.map(|it| (it.name().to_owned(), group(it))).collect::<Map<_, _>>(),
        "compared_above": comparison.map(|it| it.min_length),
        "tests": {
            "law": tests.map(|it| it.family.name()),
            "samples": tests.and_then(|it| it.samples).map(test),
            "groups": tests.and_then(|it| it.groups).map(test),
            "intensity": tests.and_then(|it| it.intensity).map(test),
            "replicates": comparison.filter(|it| it.has_replicates()).map(|it| test(it.test)),
            "beyond": comparison.filter(|it| !it.has_replicates()).map(|it| test(it.test)),
        },
        "fits": fits.collect::<Value>(),
        "curves": {},
    });
    // `json!` would copy these, which are large.
    object["samples"] = estimates.samples.iter().map(sample).collect::<Map<_, _>>().into();
    if let Ok(pooled) = &estimates.curve {
        object["curves"]["npmle"] = curve(pooled);
    }
    object
}

fn test(test: Test) -> Value {
    json!({
        "statistic": test.statistic(),
        "df": test.degrees(),
        "df_denominator": test.second_degrees(),
        "p_value": test.p_value(),
    })
}

fn group(group: &Group) -> Value {
    json!({"samples": group.samples(), "mean": estimate_json(group.mean()), "ratio": group.ratio().map(estimate_json)})
}

fn sample(estimates: &SampleEstimates, has_own_curve: bool, options: &SurveyOptions) -> Value {
    let SampleEstimates { sample, overview, .. } = estimates;
    let own_curve =
        estimates.cdf().filter(|_| has_own_curve).map(|cdf| columns(&points(cdf, &options.at)));
    let direction = overview.direction.as_ref();
    json!({
        "kind": estimates.kind.name(),
        "group": estimates.group,
        "min_length": {"value": sample.min_length()},
        "censored": sample.censored(),
        "size": sample.size(),
        "kappa": sample.kappa(),
        "visible": {"mean": sample.visible_mean()},
        "mean": estimates.mean().map(estimate_json),
        "beyond": estimates.mean_beyond().map(|mean| json!({"mean": ends_json(mean)})),
        "median": estimates.curve.as_ref().and_then(|curve| curve.median),
        "count_intensity": overview.count_intensity,
        "length_intensity": overview.length_intensity,
        "principal_axis": direction.map(|it| json!({"vector": it.vector()})),
        "connections_per_branch": overview.connections_per_branch,
        "tape": estimates.tape.map(tape),
        "curve": own_curve,
    })
}

fn tape(tape: Tape) -> Value {
    let corrected = tape.frequency.map(|it| it.corrected());
    json!({
        "p10": tape.p10,
        "corrected": corrected.map(estimate_json),
        "spacing": corrected.map(|it| it.value().recip()),
        "capped": tape.frequency.map(|it| it.capped()),
    })
}

fn columns(points: &[Point]) -> Value {
    let edge = |end: fn(&Estimate) -> Option<f64>| match points.first().and_then(|it| it.interval) {
        Some(_) => points.iter().map(|it| it.interval.as_ref().and_then(end)).collect(),
        None => Value::Null,
    };
    let mut object = json!({});
    object["t"] = points.iter().map(|it| it.length).collect();
    object["cdf"] = points.iter().map(|it| it.share).collect();
    object["lower"] = edge(Estimate::lower);
    object["upper"] = edge(Estimate::upper);
    object
}

fn curve(curve: &Curve) -> Value {
    let mut object = columns(&curve.points);
    object["median"] = curve.median.into();
    object["identified_below"] = curve.identified_below.into();
    object["certificate"] = curve.certificate.into();
    object["mean"] = curve.mean.into();
    object
}
