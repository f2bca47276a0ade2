//! The results in words.

use segproc_est::Estimate;
use segproc_plot::Document;

use super::doubts::FEWEST_FRAGMENTS;
use super::laws::{explain_caveat, parameters, remarks};
use super::{Curve, LengthEstimates, Lengths, LengthsOptions, Method, Point, Quantile};
use crate::Choice;
use crate::dataset::{Description, with_view};
use crate::message::Spelling;
use crate::per_set::Estimated;
use crate::show::{self, counted, measure, number, optional, percent, with_interval};

/// Below this many fragments a heavy tail often leaves no sign, and the mean's interval then covers
/// about 85 times in 100.
const FEWEST_TO_SHOW_A_TAIL: usize = 100;

/// A headline quantity, as text.
struct Headline {
    name: String,
    value: String,
    interval: Option<String>,
    visible: String,
}

fn interval_of(estimate: Estimate) -> Option<String> {
    estimate.lower().or(estimate.upper()).map(|_| show::interval(estimate))
}

fn mean_figure(result: &Lengths) -> Headline {
    Headline {
        name: result.options.labelled("Mean length"),
        value: number(result.mean().value()),
        interval: interval_of(result.mean()),
        visible: number(result.pooled().visible_mean()),
    }
}

fn median_figure(result: &Lengths) -> Headline {
    let name = match result.pooled().main_curve().method() {
        Method::Npmle => "Median length".to_owned(),
        method => format!("Median length by {}", method.name()),
    };
    let median = result.median();
    let visible = optional(result.pooled().visible().quantile(0.5));
    Headline {
        name: result.options.labelled(&name),
        value: median.value().map_or_else(|| format!("over {visible}"), number),
        interval: median.interval.and_then(interval_of),
        visible,
    }
}

fn in_order_of_trust(result: &Lengths) -> [Headline; 2] {
    let mut mean = mean_figure(result);
    if result.pooled().heavy_tail().is_none() {
        return [mean, median_figure(result)];
    }
    mean.name += ", not to be trusted";
    [median_figure(result), mean]
}

pub(super) fn headline(result: &Lengths) -> Document {
    let kind = if result.pooled().is_corrected() { "corrected" } else { "as seen" };
    let interval = format!("{} interval", show::level(result.options.level));
    let row = |figure: Headline| {
        vec![figure.name, figure.value, figure.interval.unwrap_or("-".into()), figure.visible]
    };
    let mut headline = Document::new();
    let rows = in_order_of_trust(result).map(row);
    headline.table(&["", kind, &interval, "visible"], rows);
    headline
}

/// The report's cards.
pub(super) fn key_figures(result: &Lengths) -> Vec<[String; 3]> {
    let level = show::level(result.options.level);
    let card = |name: String, value: String, interval: Option<String>| {
        [name, value, interval.map_or(String::new(), |interval| format!("{level}: {interval}"))]
    };
    let mut cards = Vec::new();
    for figure in in_order_of_trust(result) {
        cards.push(card(figure.name, figure.value, figure.interval));
    }
    if let Some(intensities) = result.pooled().intensities {
        let names = match result.data.dimension() {
            2 => ["Traces per area (P20)", "Length per area (P21)"],
            _ => ["Fibres per volume (P30)", "Length per volume (P31)"],
        };
        for (name, estimate) in names.into_iter().zip([intensities.count, intensities.length]) {
            cards.push(card(name.into(), number(estimate.value()), interval_of(estimate)));
        }
    }
    cards
}

/// The answer in two sentences.
pub(super) fn lead(result: &Lengths) -> String {
    let unit = result.options.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
    let Headline { value: mean, visible: visible_mean, .. } = mean_figure(result);
    let Headline { value: median, visible: visible_median, .. } = median_figure(result);
    if result.pooled().heavy_tail().is_some() {
        format!(
            "The median length is {median}{unit}. The longest traces fall off so slowly that there \
             may be no mean; this map's own is {mean}{unit}."
        )
    } else if !result.pooled().is_corrected() {
        format!(
            "As seen, the mean length is {mean}{unit} and the median {median}{unit}. With no \
             window that cuts the traces, no edge correction was made."
        )
    } else if result.pooled().main_curve().method().entry().is_biased {
        format!(
            "Corrected for the window, the mean length is {mean}{unit}. The median, \
             {median}{unit}, is by a biased shortcut."
        )
    } else {
        format!(
            "Corrected for the window, the mean length is {mean}{unit} and the median \
             {median}{unit}. What is visible has a mean of {visible_mean}{unit} and a median of \
             {visible_median}{unit}."
        )
    }
}

fn clipping(description: &Description) -> String {
    let total = description.counts.fragments;
    let Some(window) = &description.window else {
        return format!("{} with no window, all taken as uncut.", counted(total, "trace"));
    };
    let [_, once, twice] = description.counts.censored;
    let cut = once + twice;
    format!(
        "{} gave {} in a window of {} {}. It cuts {cut} of them ({}): {once} at one end and \
         {twice} at both, at a tolerance of {}.",
        counted(description.counts.traces, "trace"),
        counted(total, "fragment"),
        measure(window.dimension),
        number(window.size),
        percent(cut as f64 / total as f64),
        number(description.tolerance),
    )
}

/// What the window's edge does to the estimates.
fn edge(estimates: &LengthEstimates) -> Vec<String> {
    let mut sentences = Vec::new();
    let doubts = &estimates.doubts;
    if doubts.rim > 0.0 {
        sentences
            .push("The estimates leave out the rim within the tolerance of the boundary.".into());
    }
    if let Some(check) = estimates.edge_check() {
        sentences.push(format!(
            "The boundary shows {} where an even pattern would have {:.0}.",
            counted(check.cut_ends(), "cut end"),
            check.expected()
        ));
    }
    let shrunk = estimates.edge_effect().map_or(&[][..], |effect| effect.shrunk());
    if let Some(widest) = shrunk.last() {
        let shifts = shrunk.iter().map(|it| (it.mean() / estimates.mean().value() - 1.0).abs());
        sentences.push(format!(
            "Shrinking the window by up to {} moves the mean by up to {:.1}%.",
            doubts.distance_from_boundary(widest.distance()),
            100.0 * shifts.fold(0.0, f64::max)
        ));
    }
    sentences
}

pub(super) fn data(estimates: &LengthEstimates, spelling: &dyn Spelling) -> Document {
    let description = &estimates.description;
    let mut sentences = vec![clipping(description)];
    if description.counts.dropped > 0 {
        let pieces = counted(description.counts.dropped, "piece");
        sentences.push(format!("Dropped as slivers or as lying along the boundary: {pieces}."));
    }
    sentences.push(if estimates.has_cut_off() {
        format!(
            "All estimates are for traces at least {} long; {} remain.",
            number(estimates.min_length()),
            counted(estimates.fragments(), "fragment")
        )
    } else {
        format!(
            "The shortest is {}; if shorter ones were left unmapped, say so with {}.",
            optional(estimates.visible().jumps().first().copied()),
            spelling.option("min_length")
        )
    });
    sentences.extend(edge(estimates));
    if let Some(tail) = estimates.doubts.power_tail {
        sentences.push(format!(
            "Above {} the lengths fall off as a power of {}, so the mean's interval allows for rare long \
             traces that the map lacks.",
            number(tail.start()),
            with_interval(tail.exponent())
        ));
    } else if (FEWEST_FRAGMENTS..FEWEST_TO_SHOW_A_TAIL).contains(&estimates.fragments()) {
        sentences.push(
            "So few traces may miss rare long ones; if there are such, the mean is above its interval \
             more often than the level says."
                .into(),
        );
    }
    let mut document = Document::new();
    document.paragraph(sentences.join(" "));
    if let (Some(intensities), Some(window)) = (estimates.intensities, &description.window) {
        document.paragraph(format!(
            "Per unit {} there are {} traces, of total length {}.",
            measure(window.dimension),
            with_interval(intensities.count),
            with_interval(intensities.length)
        ));
    }
    document
}

fn quantile_cell(quantile: &Quantile) -> String {
    quantile.interval.map_or(optional(quantile.value()), with_interval)
}

fn point_cell(point: &Point) -> String {
    point.interval.map_or(number(point.share()), with_interval)
}

/// A column for each curve, and a row for each quantile or each length asked for.
pub(super) fn curves(estimates: &LengthEstimates, options: &LengthsOptions) -> Document {
    let curves = estimates.curves();
    let mut header = vec![if options.at.is_empty() { "quantile" } else { "share at most" }];
    header.extend(curves.iter().map(|curve| curve.method().name()));
    let labels: Vec<String> = if options.at.is_empty() {
        let quantiles = estimates.main_curve().quantiles().iter();
        quantiles.map(|quantile| percent(quantile.probability())).collect()
    } else {
        options.at.iter().map(f64::to_string).collect()
    };
    let cell = |curve: &Curve, row: usize| match curve.requested.get(row) {
        Some(point) => point_cell(point),
        None => quantile_cell(&curve.quantiles()[row]),
    };
    let rows = labels.into_iter().enumerate().map(|(row, label)| {
        std::iter::once(label).chain(curves.iter().map(|curve| cell(curve, row))).collect()
    });
    let mut document = Document::new();
    document.table(&header, rows);

    let mut notes = Vec::new();
    if let Some(limit) = estimates.main_curve().identified_below() {
        notes.push(format!("The data do not identify the curve from {} on.", number(limit)));
    }
    for method in curves.iter().map(Curve::method).filter(|method| method.entry().is_biased) {
        notes.push(format!("The {} curve is biased, and only for comparison.", method.name()));
    }
    if !notes.is_empty() {
        document.paragraph(notes.join(" "));
    }
    document
}

pub(super) fn sets(result: &Lengths) -> Document {
    let sets: Vec<Estimated<LengthEstimates>> = result.estimates.estimated().collect();
    let mut document = Document::new();
    if sets.is_empty() {
        return document;
    }
    if let Some(explanation) = with_view!(result.data, view => view.explain_sets()) {
        document.paragraph(explanation);
    }
    let has_cut_off = result.pooled().has_cut_off();
    let mut header = vec!["set", "fragments", "cut", "mean", "median", "visible mean"];
    header.extend(has_cut_off.then_some("from"));
    document.table(&header, sets.iter().map(|set| set_row(set, has_cut_off)));

    let best_law = |set: &Estimated<LengthEstimates>| {
        let fit = set.estimates.laws().fits().first().filter(|_| set.estimates.has_laws())?;
        Some(vec![set.name.to_owned(), fit.family().name().to_owned(), parameters(fit)])
    };
    let best_laws: Vec<Vec<String>> = sets.iter().filter_map(best_law).collect();
    if !best_laws.is_empty() {
        document.table(&["set", "best law", "parameters"], best_laws);
    }
    for set in &sets {
        let mut sentences = remarks(set.estimates);
        if let Some(best) = set.estimates.laws().fits().first().filter(|_| set.estimates.has_laws())
        {
            let caveats = best.caveats().iter().copied().map(explain_caveat);
            sentences.extend(caveats.map(|caveat| format!("For its best law, {caveat}.")));
        }
        if !sentences.is_empty() {
            document.paragraph(format!("Set {}: {}", set.name, sentences.join(" ")));
        }
    }
    document
}

fn set_row(set: &Estimated<LengthEstimates>, has_cut_off: bool) -> Vec<String> {
    let estimates = set.estimates;
    let [uncut, ..] = estimates.censored();
    let mut row = vec![
        set.name.to_owned(),
        estimates.fragments().to_string(),
        percent(1.0 - uncut as f64 / estimates.fragments() as f64),
        with_interval(estimates.mean()),
        quantile_cell(&estimates.median()),
        number(estimates.visible_mean()),
    ];
    row.extend(has_cut_off.then(|| number(estimates.min_length())));
    row
}
