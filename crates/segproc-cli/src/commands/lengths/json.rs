//! The results for programs.

use segproc_est::lengths::{Family, LawFit};
use segproc_io::Layer;
use serde_json::{Map, Value, json};

use super::Results;
use super::analysis::{Analysis, Curve, Detail};
use super::summary::explain_caveat;
use crate::output::merge;
use crate::show::estimate_json;

pub(super) fn results(results: &Results) -> Value {
    let mut object = analysis(&results.pooled);
    if !results.sets.is_empty() {
        object["sets"] = results
            .sets
            .iter()
            .map(|(name, set)| (name.clone(), set.as_ref().map_or(Value::Null, analysis)))
            .collect::<Map<_, _>>()
            .into();
    }
    object
}

fn analysis(analysis: &Analysis) -> Value {
    let mut object = analysis.description.clone();
    let best_aic = analysis.ranking.fits().first().map_or(0.0, LawFit::aic);
    let intensity = analysis.intensities.map(|[count, length]| {
        json!({"count": count.value(), "length": length.value(), "intervals": {"count": [count.lower(), count.upper()], "length": [length.lower(), length.upper()]}})
    });
    merge(
        &mut object,
        json!({
            "min_length": (analysis.min_length > 0.0).then(|| json!({"value": analysis.min_length, "fragments": analysis.fragments(), "censored": analysis.censored})),
            "intensity": intensity,
            "mean": estimate_json(analysis.mean),
            "edge_check": analysis.edge_check.map(|check| json!({"cut_ends": check.cut_ends(), "expected": check.expected(), "z": check.z()})),
        }),
    );
    object["curves"] = analysis
        .curves
        .iter()
        .map(|each| (each.method.name(), curve(each)))
        .collect::<Map<_, _>>()
        .into();
    object["fits"] = analysis.ranking.fits().iter().map(|each| fit(each, best_aic)).collect();
    object["best_fit_strays_at"] = json!(analysis.best_law_strays());
    object
}

fn curve(curve: &Curve) -> Value {
    let quantiles = curve.quantiles.iter().map(|(p, value, interval)| {
        json!({"p": p, "estimate": value, "lower": interval.and_then(|ends| ends.lower()), "upper": interval.and_then(|ends| ends.upper())})
    });
    let mut object = json!({"t": [], "cdf": [], "lower": null, "upper": null, "median": curve.median().0, "quantiles": quantiles.collect::<Value>(), "identified_below": curve.identified_below()});
    object["t"] = curve.points().map(|point| point.0).collect();
    object["cdf"] = curve.points().map(|point| point.1).collect();
    if curve.band.is_some() {
        let (lower, upper): (Vec<_>, Vec<_>) = curve
            .points()
            .map(|(.., ends)| {
                (ends.and_then(|ends| ends.lower()), ends.and_then(|ends| ends.upper()))
            })
            .unzip();
        (object["lower"], object["upper"]) = (lower.into(), upper.into());
    }
    merge(
        &mut object,
        match &curve.detail {
            Detail::None => json!({"certificate": null}),
            Detail::Npmle { npmle, kappa } => {
                json!({"certificate": npmle.certificate(), "mean": npmle.mean(), "intensity": npmle.intensity(), "kappa": kappa, "log_likelihood": npmle.log_likelihood()})
            }
            Detail::VanZwet { estimate, .. } => {
                json!({"certificate": estimate.certificate(), "mean": estimate.mean(), "intensity": estimate.intensity(), "tail_masses": estimate.tail_masses()})
            }
        },
    );
    object
}

fn fit(fit: &LawFit, best_aic: f64) -> Value {
    let parameters =
        || fit.parameters().iter().map(|(name, estimate)| ((*name).to_owned(), estimate));
    let mut object = json!({
        "law": fit.family().name(),
        "parameters": parameters().map(|(name, estimate)| (name, json!(estimate.value()))).collect::<Map<_, _>>(),
        "intervals": parameters().map(|(name, estimate)| (name, json!([estimate.lower(), estimate.upper()]))).collect::<Map<_, _>>(),
        "mean": fit.mean(),
        "log_likelihood": fit.log_likelihood(),
        "aic": fit.aic(),
        "delta_aic": fit.aic() - best_aic,
        "notes": fit.caveats().iter().map(|caveat| explain_caveat(*caveat)).collect::<Value>(),
    });
    if fit.family() == Family::Pareto {
        object["density_exponent"] = json!(fit.parameters()[1].1.value() + 1.0);
    }
    object
}

/// A row for each point of each curve. The pooled rows have no set.
pub(super) fn curves_table(results: &Results) -> Layer<'_> {
    let analyses = [(None, &results.pooled)]
        .into_iter()
        .chain(results.estimated_sets().map(|(_, name, analysis)| (Some(name), analysis)));
    let rows = analyses
        .flat_map(|(set, analysis)| analysis.curves.iter().map(move |curve| (set, curve)))
        .flat_map(|(set, curve)| {
            curve.points().map(move |(t, cdf, ends)| {
                vec![
                    set.into(),
                    curve.method.name().into(),
                    t.into(),
                    cdf.into(),
                    ends.and_then(|ends| ends.lower()).into(),
                    ends.and_then(|ends| ends.upper()).into(),
                ]
            })
        });
    Layer::table("curves", &["set", "method", "t", "cdf", "lower", "upper"], rows)
}
