//! The fitted laws in words.

use segproc_est::Estimate;
use segproc_est::lengths::{Caveat, Family, LawFit};
use segproc_plot::Document;

use super::LengthEstimates;
use crate::show::{listed, number, optional, with_interval};

/// Up to here, an exponent's own value raises the doubt, and not only its error.
const NEAR_ONE: f64 = 1.1;

pub(crate) fn explain_caveat(caveat: Caveat) -> String {
    match caveat {
        Caveat::OnBound("xmin") => "xmin lies on its bound, the shortest uncut fragment".into(),
        Caveat::OnBound(name) => format!("{name} lies on its bound, the longest fragment"),
        Caveat::RunsOff => "the fit runs to the edge of its range, as when it imitates a power \
            law, so its parameters mean little"
            .into(),
        Caveat::MostlyUnseen => {
            "over 99% of the law lies below the minimum length, so its mean is an extrapolation"
                .into()
        }
        Caveat::NoFiniteMean { exponent, .. } if exponent > NEAR_ONE => format!(
            "the exponent of about {exponent:.2} is so uncertain that it could be 1 or less, where \
             there is no finite mean, so do not rely on the fitted exponent or mean"
        ),
        Caveat::NoFiniteMean { exponent, .. } => format!(
            "the lengths fall off with an exponent of about {exponent:.2}, and at 1 or less there \
             is no finite mean, so do not rely on the fitted exponent or mean"
        ),
        _ => "read this fit with care".into(),
    }
}

/// For a power law, the exponent of its density, which is the one that many papers quote.
pub(super) fn density_exponent(fit: &LawFit) -> Option<f64> {
    match (fit.family(), fit.parameters()) {
        (Family::Pareto, [_, (_, alpha)]) => Some(alpha.value() + 1.0),
        _ => None,
    }
}

pub(crate) fn parameters(fit: &LawFit) -> String {
    let each = |(name, estimate): &(&str, Estimate)| format!("{name} {}", with_interval(*estimate));
    fit.parameters().iter().map(each).collect::<Vec<_>>().join(", ")
}

/// What to know about the leading laws.
pub(super) fn remarks(estimates: &LengthEstimates) -> Vec<String> {
    let mut remarks = Vec::new();
    if !estimates.has_laws() {
        return remarks;
    }
    let fits = estimates.laws().fits();
    let is_close = |fit: &&LawFit| fit.aic() <= fits[0].aic() + estimates.close_behind();
    let contenders: Vec<&LawFit> = fits.iter().filter(is_close).collect();
    if contenders.len() > 1 {
        let names = listed(contenders.iter().map(|fit| fit.family().name()));
        let limit = estimates.close_behind();
        remarks.push(if estimates.evenness.is_uneven() {
            format!("On so uneven a map a ΔAIC under {limit:.0} says nothing, so the data cannot tell {names} apart.")
        } else {
            format!("The data cannot tell {names} apart (ΔAIC under {limit:.0}).")
        });
    }
    if let Some(length) = estimates.best_law_strays() {
        remarks.push(format!(
            "Even the best law strays from the curve's band, most near {}, so prefer the curve.",
            number(length)
        ));
    }
    remarks
}

/// The candidates; and the power law, however badly it fits, since users who give a minimum length
/// look for it.
pub(super) fn is_shown(estimates: &LengthEstimates, fit: &LawFit) -> bool {
    estimates.is_candidate(fit) || (fit.family() == Family::Pareto && estimates.has_cut_off())
}

pub(super) fn words(estimates: &LengthEstimates) -> Document {
    let all = estimates.laws().fits();
    let mut document = Document::new();
    if let Some(length) = estimates.common_length.filter(|_| !all.is_empty()) {
        let length = number(length);
        document.paragraph(format!(
            "Every uncut trace is {length} long, so no law with a spread fits."
        ));
        return document;
    }
    let (fits, hopeless): (Vec<&LawFit>, Vec<&LawFit>) =
        all.iter().partition(|fit| is_shown(estimates, fit));
    let behind = |fit: &LawFit| fit.aic() - all[0].aic();
    if !fits.is_empty() {
        let row = |fit: &&LawFit| {
            let mut name = fit.family().name().to_owned();
            if !estimates.is_candidate(fit) {
                name += " (ruled out)";
            }
            vec![name, format!("{:.1}", behind(fit)), optional(fit.mean()), parameters(fit)]
        };
        document.table(&["law", "ΔAIC", "mean", "parameters"], fits.iter().map(row));
    }

    let mut sentences = remarks(estimates);
    if !hopeless.is_empty() {
        let names = listed(hopeless.iter().map(|fit| fit.family().name()));
        let limit = estimates.far_behind();
        let reason =
            if estimates.evenness.is_uneven() { "on so uneven a map, that takes a " } else { "" };
        sentences.push(format!("The data rule out {names} ({reason}ΔAIC of {limit:.0} or more)."));
    }
    for fit in &fits {
        let name = fit.family().name();
        let caveats = fit.caveats().iter().copied().map(explain_caveat);
        sentences.extend(caveats.map(|caveat| format!("For {name}, {caveat}.")));
    }
    if let Some(exponent) = fits.iter().copied().find_map(density_exponent) {
        sentences.push(format!(
            "Pareto's alpha is the exponent of the share longer; that of the density is {}.",
            number(exponent)
        ));
    }
    if estimates.has_cut_off() && estimates.has_laws() {
        sentences.push("Each law's mean includes its part below the minimum length.".into());
    }
    for (family, error) in estimates.laws().failures() {
        sentences.push(format!("No {} fit: {error}.", family.name()));
    }
    if !sentences.is_empty() {
        document.paragraph(sentences.join(" "));
    }
    document
}
