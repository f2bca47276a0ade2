//! The results in words.

use segproc_est::Level;
use segproc_plot::Document;

use super::{DirectionEstimates, Directions};
use crate::dataset::with_view;
use crate::evenness::{self, GROUND_LIKE_IT, THIS_MAP, WHICH_TO_QUOTE};
use crate::per_set::Estimated;
use crate::show::{self, counted, degrees};

/// With fewer equal traces, an interval for widely spread directions can cover less than 92%.
const FEW_TRACES: f64 = 15.0;

pub(super) fn summary(result: &Directions) -> Document {
    let pooled = result.pooled();
    let mut summary = Document::new();
    summary.paragraph(findings(pooled, result.options.level));
    if pooled.evenness.is_uneven() {
        let has_intervals = pooled.errors.map.is_some();
        summary.paragraph(if has_intervals {
            pooled.evenness.advice()
        } else {
            pooled.evenness.finding()
        });
    }
    if let Some(weighted) = pooled.weighted() {
        summary.paragraph(weighted.words());
    }
    if let Some(found) = &pooled.found {
        found.describe(&mut summary, pooled.orientation().dimension());
    }
    if result.estimates.has_sets() {
        add_sets(&mut summary, result);
    }
    for caveat in caveats(result) {
        summary.paragraph(caveat);
    }
    summary
}

fn add_sets(summary: &mut Document, result: &Directions) {
    if let Some(explanation) = with_view!(result.data, view => view.explain_sets()) {
        summary.paragraph(explanation);
    }
    let row = |set: Estimated<DirectionEstimates>| {
        let Estimated { name, estimates, .. } = set;
        let mean = mean_words(estimates, estimates.errors.chosen(result.options.beyond));
        let fragments = estimates.description.counts.fragments.to_string();
        vec![name.to_owned(), fragments, mean, show::p_value(estimates.p_values.beyond)]
    };
    let has_uneven_set = result.estimates.estimated().any(|set| set.estimates.evenness.is_uneven());
    let isotropy = if has_uneven_set { "isotropy of ground like it" } else { "isotropy" };
    let header = ["set", "fragments", "mean direction", isotropy];
    summary.table(&header, result.estimates.estimated().map(row));

    let uneven_row = |set: Estimated<DirectionEstimates>| {
        let mut cells = set.estimates.evenness.set_cells(set.name)?;
        let errors = set.estimates.errors;
        cells.extend([errors.map, errors.beyond].map(error_words));
        Some(cells)
    };
    let rows: Vec<Vec<String>> = result.estimates.estimated().filter_map(uneven_row).collect();
    let is_news = !rows.is_empty() && !result.pooled().evenness.is_uneven();
    evenness::add_uneven_sets(summary, &[&format!("direction: {THIS_MAP}"), GROUND_LIKE_IT], rows);
    if is_news {
        summary.paragraph(WHICH_TO_QUOTE);
    }
}

fn caveats(result: &Directions) -> Vec<String> {
    let mut caveats = Vec::new();
    if result.estimates.all().any(|(_, estimates)| estimates.follows_bends) {
        caveats.push(
            "The window cuts many curved traces, whose chords would lean along it, so the \
             directions follow the curves."
                .to_owned(),
        );
    }
    let is_rough =
        |it: &DirectionEstimates| it.errors.map.is_some() && it.effective_traces < FEW_TRACES;
    if result.estimates.all().any(|(_, estimates)| is_rough(estimates)) {
        caveats.push(format!(
            "An interval here rests on the weight of under {FEW_TRACES} equal traces. It holds \
             for a tight set, but so few widely spread traces can agree by chance."
        ));
    }
    caveats
}

fn error_words(error: Option<f64>) -> String {
    error.map_or("anywhere".to_owned(), |error| format!("± {}", degrees(error)))
}

fn mean_words(estimates: &DirectionEstimates, error: Option<f64>) -> String {
    let mean = estimates.orientation().principal_axis().words();
    if error.is_some() { format!("{mean} {}", error_words(error)) } else { mean }
}

fn lead(estimates: &DirectionEstimates, level: Level) -> String {
    let convention = if estimates.orientation().dimension() == 2 {
        "azimuth, clockwise from north"
    } else {
        "clockwise from +y, and below the horizontal"
    };
    let errors = estimates.errors;
    let mean = mean_words(estimates, errors.map);
    let level = show::level(level);
    if errors.map.is_none() {
        format!("No one direction stands out: the mean, {mean} ({convention}), could be anywhere.")
    } else if estimates.evenness.is_uneven() {
        format!(
            "The mean direction is {mean} for {THIS_MAP}, and {} for {GROUND_LIKE_IT} ({convention}; \
             {level} intervals).",
            error_words(errors.beyond)
        )
    } else {
        format!("The mean direction is {mean} ({convention}; {level} interval).")
    }
}

/// Where directions come in patches, the test rejects isotropy up to three times as often as its level
/// says. So on an uneven map only a p-value far below any usual level is a finding.
const SURE_IF_UNEVEN: f64 = 0.001;

/// On an uneven map, only the p-value that allows for that is a finding.
fn isotropy(estimates: &DirectionEstimates, level: Level) -> String {
    let p_values = estimates.p_values;
    let rejects = |p: f64| p < 1.0 - level.get();
    let p = show::p_value(p_values.beyond);
    let is_uneven = estimates.evenness.is_uneven();
    if rejects(p_values.beyond) && is_uneven && p_values.beyond >= SURE_IF_UNEVEN {
        format!(
            "This map's directions are not evenly spread. Those of {GROUND_LIKE_IT} may not be either \
             ({p}), but on an uneven map that test is too eager."
        )
    } else if rejects(p_values.beyond) && is_uneven {
        format!("The directions are not isotropic, even allowing for an uneven map ({p}).")
    } else if rejects(p_values.beyond) {
        format!("The directions are not isotropic ({p}).")
    } else if rejects(p_values.map) {
        format!(
            "This map's directions are not evenly spread, but it is too uneven to show that of \
             {GROUND_LIKE_IT} ({p})."
        )
    } else {
        format!("The directions could be isotropic ({p}).")
    }
}

fn findings(estimates: &DirectionEstimates, level: Level) -> String {
    let strength = match estimates.plan_view() {
        Some(plan) if estimates.orientation().dimension() == 2 => format!(
            "The resultant is {:.3}, from 0 (no mean direction) to 1 (parallel).",
            plan.resultant()
        ),
        _ => format!(
            "The orientation tensor's eigenvalues are {}.",
            estimates.orientation().eigenvalue_words()
        ),
    };
    format!(
        "{} {strength} {} This is from {}, weighted by length.",
        lead(estimates, level),
        isotropy(estimates, level),
        counted(estimates.description.counts.fragments, "fragment")
    )
}
