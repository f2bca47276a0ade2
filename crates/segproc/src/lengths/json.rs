//! The results for programs.

use segproc_est::lengths::LawFit;
use serde_json::{Map, Value, json};

use super::words::{density_exponent, explain_caveat};
use super::{Curve, LengthEstimates, Point, Quantile};
use crate::Choice;
use crate::analysis::merged;
use crate::show::{ends_json, estimate_json};

pub(super) fn estimates(estimates: &LengthEstimates) -> Value {
    let min_length = estimates.has_cut_off().then(|| {
        json!({
            "value": estimates.min_length(),
            "fragments": estimates.fragments(),
            "censored": estimates.censored(),
        })
    });
    let intensity = estimates.intensities.map(|intensities| {
        json!({
            "count": intensities.count.value(),
            "length": intensities.length.value(),
            "intervals": {
                "count": ends_json(intensities.count),
                "length": ends_json(intensities.length),
            },
        })
    });
    let edge_check = estimates.edge_check().map(
        |check| json!({"cut_ends": check.cut_ends(), "expected": check.expected(), "z": check.z()}),
    );
    let keys = json!({
        "min_length": min_length,
        "intensity": intensity,
        "mean": estimate_json(estimates.mean()),
        "edge_check": edge_check,
    });
    // `json!` would copy the curves, which are large.
    let mut object = merged(estimates.description.json(), keys);
    let member = |each: &Curve| (each.method().name().to_owned(), curve(each));
    object["curves"] = estimates.curves().iter().map(member).collect::<Map<_, _>>().into();
    let fits = estimates.laws().fits();
    object["fits"] = fits.iter().map(|each| fit(each, &fits[0])).collect();
    object["best_fit_strays_at"] = estimates.best_law_strays().into();
    object
}

fn curve(curve: &Curve) -> Value {
    let points = curve.points();
    let band_edge = |edge: fn(&Point) -> Option<f64>| match curve.band() {
        Some(_) => points.iter().map(edge).collect(),
        None => Value::Null,
    };
    let mut object = json!({});
    object["t"] = points.iter().map(Point::length).collect();
    object["cdf"] = points.iter().map(Point::share).collect();
    object["lower"] = band_edge(Point::lower);
    object["upper"] = band_edge(Point::upper);
    object["median"] = curve.median().value().into();
    object["quantiles"] = curve.quantiles().iter().map(quantile).collect();
    object["identified_below"] = curve.identified_below().into();
    merged(object, curve.details.clone())
}

fn quantile(quantile: &Quantile) -> Value {
    json!({
        "p": quantile.probability(),
        "estimate": quantile.value(),
        "lower": quantile.lower(),
        "upper": quantile.upper(),
    })
}

fn fit(fit: &LawFit, best: &LawFit) -> Value {
    let mut values = json!({});
    let mut intervals = json!({});
    for (name, estimate) in fit.parameters() {
        values[name] = estimate.value().into();
        intervals[name] = ends_json(*estimate);
    }
    let notes: Value = fit.caveats().iter().copied().map(explain_caveat).collect();
    let mut object = json!({
        "law": fit.family().name(),
        "parameters": values,
        "intervals": intervals,
        "mean": fit.mean(),
        "log_likelihood": fit.log_likelihood(),
        "aic": fit.aic(),
        "delta_aic": fit.aic() - best.aic(),
        "notes": notes,
    });
    if let Some(exponent) = density_exponent(fit) {
        object["density_exponent"] = exponent.into();
    }
    object
}
