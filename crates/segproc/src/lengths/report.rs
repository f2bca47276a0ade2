//! The page.

use segproc_est::directions::Weighting;
use segproc_plot::Report;

use super::pictures::{pooled_curves, set_curves, survival};
use super::{Lengths, laws, words};
use crate::dataset::{View, with_view};
use crate::message::Spelling;
use crate::pictures::{Coloured, MOST_COLOURS, ROSE_CAPTION, STEREONET_CAPTION};

pub(super) const METHODS: &[&str] = &[
    "The mean is twice the visible length over the number of true ends, which holds in any window \
     and for any directions.",
    "The curve is the nonparametric maximum likelihood estimate, allowing for both cut ends and the \
     window's preference for long traces: Wijers (1997); van Zwet (2004), Laslett's line segment \
     problem; Pawlas and Zikmundová (2019), A comparison of nonparametric estimators for length \
     distribution in line segment processes. The laws maximise the same likelihood.",
    "Bands and the intervals of quantiles and parameters are from the profile likelihood. All \
     intervals assume that traces are independent; they are too narrow if neighbours have similar \
     lengths.",
    "Length runs along the path, and an end that stops on another trace is a true end.",
];

/// Classes of 10°, as `directions` has by default.
const ROSE_BINS: usize = 18;

pub(super) fn fill(report: &mut Report, result: &Lengths, spelling: &dyn Spelling) {
    let pooled = result.pooled();
    report.lead(&words::lead(result)).key_figures(&words::key_figures(result));
    with_view!(result.data, view => add_map_and_curves(report, result, view, spelling));
    if pooled.has_laws() {
        let figure = survival("The best laws, on logarithmic axes", pooled, &result.options);
        report.figure(&figure, "On these axes a power law is a straight line.");
    }
    report.document(&words::curves(pooled, &result.options));
    if pooled.has_laws() {
        report.heading("Fitted laws");
    }
    report.document(&laws::words(pooled));
    add_sets(report, result);
}

fn add_map_and_curves<const D: usize>(
    report: &mut Report,
    result: &Lengths,
    view: View<D>,
    spelling: &dyn Spelling,
) {
    let pooled = result.pooled();
    let coloured = Coloured::new(view);
    report.heading("The map").figure(&coloured.map(), "").document(&words::data(pooled, spelling));
    report.heading("Lengths and directions");
    let caption = if pooled.is_corrected() {
        "The visible curve is off twice over: the window cuts long traces short, and catches too \
         many of them."
    } else {
        "The lengths as seen."
    };
    report.figure(&pooled_curves(pooled, &result.options), caption);
    if D == 2 {
        report.figure(&coloured.rose(ROSE_BINS, Weighting::Length).figure(), ROSE_CAPTION);
    } else {
        report.figure(&coloured.stereonet().figure(), STEREONET_CAPTION);
    }
}

fn add_sets(report: &mut Report, result: &Lengths) {
    let Some(figure) = set_curves(result) else { return };
    report.heading("Sets").document(&words::sets(result));
    report.figure(&figure, "Each set, estimated on its own.");
    let sets = result.estimates.estimated().take(MOST_COLOURS);
    for set in sets.filter(|set| set.estimates.has_laws()) {
        let title = format!("Laws for set {}", set.name);
        report.figure(&survival(&title, set.estimates, &result.options), "");
    }
}
