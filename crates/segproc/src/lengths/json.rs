//! The results for programs.

use segproc_est::lengths::{EdgeEffect, LawFit, ShrunkMean};
use serde_json::{Map, Value, json};

use super::doubts::Doubts;
use super::laws::{density_exponent, explain_caveat};
use super::{Curve, LengthEstimates, Point, Quantile};
use crate::Choice;
use crate::analysis::merged;
use crate::evenness::Both;
use crate::show::{ends_json, estimate_json, optional_ends_json};

pub(super) fn estimates(estimates: &LengthEstimates) -> Value {
    let min_length = estimates.has_cut_off().then(|| {
        json!({
            "value": estimates.min_length(),
            "fragments": estimates.fragments(),
            "censored": estimates.censored(),
            "safer": estimates.auto.map(|auto| {
                json!({"value": auto.safer_length, "alpha": auto.safer_exponent.map(estimate_json)})
            }),
        })
    });
    let intensities = estimates.count_intensity().zip(estimates.length_intensity());
    let intensity = intensities.map(|(count, length)| {
        json!({
            "count": count.value(),
            "length": length.value(),
            "intervals": {"count": ends_json(count), "length": ends_json(length)},
        })
    });
    let edge_check = estimates.edge_check().map(
        |check| json!({"cut_ends": check.cut_ends(), "expected": check.expected(), "z": check.z()}),
    );
    let mut mean = estimate_json(estimates.mean());
    mean["se"] = estimates.mean().standard_error().into();
    let tail = estimates.doubts.power_tail.map(|tail| {
        json!({
            "start": tail.start(),
            "alpha": estimate_json(tail.alpha()),
            "may_have_no_mean": tail.may_have_no_mean(),
        })
    });
    let keys = json!({
        "min_length": min_length,
        "intensity": intensity,
        "mean": mean,
        "edge_check": edge_check,
        "edge_effect": estimates.edge_effect().map(|effect| edge_effect(effect, &estimates.doubts)),
        "power_tail": tail,
    });
    let keys = merged(keys, evenness(estimates));
    // `json!` would copy the curves, which are large.
    let mut object = merged(estimates.description.json(), keys);
    let member = |each: &Curve| (each.method().name().to_owned(), curve(each));
    object["curves"] = estimates.curves().iter().map(member).collect::<Map<_, _>>().into();
    let fits = estimates.laws().fits();
    object["fits"] = fits.iter().map(|each| fit(each, estimates)).collect();
    object["best_fit_strays_at"] = estimates.best_law_strays_from(Curve::band).into();
    object["best_fit_strays_at_beyond"] = estimates.best_law_strays().into();
    object
}

fn evenness(estimates: &LengthEstimates) -> Value {
    let figures = estimates.beyond();
    let beyond = json!({
        "mean": ends_json(figures.mean),
        "median": optional_ends_json(figures.median),
        "count": optional_ends_json(figures.count_intensity),
        "length": optional_ends_json(figures.length_intensity),
    });
    estimates.evenness.json(beyond, estimates.is_beyond)
}

fn edge_effect(effect: &EdgeEffect, doubts: &Doubts) -> Value {
    let distance = |shrunk: ShrunkMean| doubts.distance_from_boundary(shrunk.distance());
    let one = |it: &ShrunkMean| json!({"distance": distance(*it), "mean": it.mean(), "z": it.z()});
    json!({
        "rim": doubts.rim,
        "shrunk": effect.shrunk().iter().map(one).collect::<Value>(),
        "cure": effect.cure().map(distance),
    })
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

fn fit(fit: &LawFit, estimates: &LengthEstimates) -> Value {
    let behind = fit.aic() - estimates.laws().fits()[0].aic();
    let is_candidate = estimates.are_candidates(fit).chosen(estimates.is_beyond);
    law(fit, behind, Both { map: is_candidate, beyond: estimates.is_candidate(fit) })
}

/// A law that is `behind` the best in AIC.
pub(crate) fn law(fit: &LawFit, behind: f64, is_candidate: Both<bool>) -> Value {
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
        "delta_aic": behind,
        "candidate": is_candidate.map,
        "candidate_beyond": is_candidate.beyond,
        "notes": notes,
    });
    if let Some(exponent) = density_exponent(fit) {
        object["density_exponent"] = exponent.into();
    }
    object
}
