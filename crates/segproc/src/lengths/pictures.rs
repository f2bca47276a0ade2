//! The results as charts.

use segproc_est::StepCdf;
use segproc_est::lengths::{Band, Family, LawFit};
use segproc_plot::{Chart, Figure, Scale, Style};

use super::{Curve, LengthEstimates, Lengths, LengthsOptions, Method, laws};
use crate::evenness::{GROUND_LIKE_IT, THIS_MAP};
use crate::pictures::MOST_COLOURS;
use crate::{Choice, show};

/// A chart of shares shows the lengths up to this quantile, since a long tail would flatten the rest.
const SHOWN_SHARE: f64 = 0.97;

/// And then a little more, so that the curves are seen to level off.
const ROOM: f64 = 1.12;

/// Each colour can be used twice, solid and then dashed.
const MOST_CURVES: usize = 2 * MOST_COLOURS;

/// More bands than this hide each other.
const MOST_BANDS: usize = 4;

/// The laws that a chart shows, besides the power law.
const LEADING_LAWS: usize = 3;

/// Enough straight pieces for a law's curve to look smooth.
const LAW_STEPS: u32 = 120;

/// The lengths that a chart covers.
#[derive(Clone, Copy)]
struct Span {
    left: f64,
    right: f64,
}

/// The pooled curves, beside the sets' or else the laws.
pub(super) fn main(result: &Lengths) -> Figure {
    let pooled = result.pooled();
    let of_laws = || pooled.has_laws().then(|| survival("Fitted laws", pooled, &result.options));
    let mut figures = vec![pooled_curves(pooled, &result.options)];
    figures.extend(set_curves(result).or_else(of_laws));
    Figure::grid(&figures, 2)
}

fn steps(cdf: &StepCdf, span: Span) -> impl Iterator<Item = (f64, f64)> + '_ {
    let within = cdf.steps().take_while(move |(length, _)| *length < span.right);
    [(span.left, 0.0)].into_iter().chain(within).chain([(span.right, cdf.at(span.right))])
}

/// A band with its name in the legend.
struct Labelled<'a> {
    label: String,
    band: &'a Band,
    is_wide: bool,
}

/// A curve's band or, on an uneven map, both, with the wider first so that it lies underneath.
fn bands<'a>(curve: &'a Curve, options: &LengthsOptions) -> Vec<Labelled<'a>> {
    let name = format!("{} band", show::level(options.level));
    match (&curve.own_band, &curve.wide_band) {
        (Some(own), Some(wide)) => vec![
            Labelled { label: format!("{name}, {GROUND_LIKE_IT}"), band: wide, is_wide: true },
            Labelled { label: format!("{name}, {THIS_MAP}"), band: own, is_wide: false },
        ],
        (Some(band), None) => vec![Labelled { label: name, band, is_wide: false }],
        (None, _) => Vec::new(),
    }
}

fn edges(band: &Band, curve: &Curve, span: Span) -> Vec<(f64, f64, f64)> {
    let at = |(length, _): (f64, f64)| {
        let share = band.at(length);
        (length, share.lower().unwrap_or(0.0), share.upper().unwrap_or(1.0))
    };
    steps(curve.cdf(), span).map(at).collect()
}

/// The length past which little is left of either the estimate or what is visible.
fn reach(estimates: &LengthEstimates) -> f64 {
    let visible = estimates.visible();
    let estimated = estimates.main_curve().cdf().quantile(SHOWN_SHARE).or(visible.quantile(1.0));
    estimated.unwrap_or(1.0).max(visible.quantile(SHOWN_SHARE).unwrap_or(0.0))
}

fn share_chart(title: &str, right: f64, options: &LengthsOptions) -> Chart {
    let across = Scale::linear(&options.labelled("Length")).from(0.0).to(right);
    Chart::new(title, across, Scale::linear("Share no longer than this").from(0.0).to(1.0))
}

pub(super) fn pooled_curves(estimates: &LengthEstimates, options: &LengthsOptions) -> Figure {
    let span = Span { left: estimates.min_length(), right: ROOM * reach(estimates) };
    let mut chart = share_chart("Length distribution", span.right, options);
    if let Some(limit) = estimates.main_curve().identified_below() {
        chart.shade_from("not identified", limit);
    }
    let curves = estimates.curves();
    for (index, curve) in curves.iter().enumerate() {
        for Labelled { label, band, is_wide } in bands(curve, options) {
            let style = if is_wide { Style::muted() } else { Style::series(index) };
            chart.step_band(&label, &edges(band, curve, span), style);
        }
    }
    if estimates.is_corrected() && !options.method.contains(&Method::Naive) {
        let style = Style::series(curves.len()).dashed();
        chart.steps("visible", steps(estimates.visible(), span), style);
    }
    for (index, curve) in curves.iter().enumerate() {
        let label = match options.method[..] {
            [Method::Npmle] if estimates.is_corrected() => "corrected",
            [Method::Npmle] => "as seen",
            _ => curve.method().name(),
        };
        chart.steps(label, steps(curve.cdf(), span), Style::series(index));
    }
    chart.figure()
}

pub(super) fn set_curves(result: &Lengths) -> Option<Figure> {
    let sets: Vec<_> = result.estimates.estimated().take(MOST_CURVES).collect();
    let right = ROOM * sets.iter().map(|set| reach(set.estimates)).reduce(f64::max)?;
    let mut chart = share_chart("Length distribution of each set", right, &result.options);
    for set in &sets {
        let curve = set.estimates.main_curve();
        let span = Span { left: set.estimates.min_length(), right };
        let style = Style::series(set.index);
        if let Some(band) = curve.band().filter(|_| sets.len() <= MOST_BANDS) {
            chart.step_band("", &edges(band, curve, span), style);
        }
        chart.steps(set.name, steps(curve.cdf(), span), style);
    }
    Some(chart.figure())
}

/// The share longer on logarithmic axes, with the best laws and the power law.
pub(super) fn survival(
    title: &str,
    estimates: &LengthEstimates,
    options: &LengthsOptions,
) -> Figure {
    let lengths = estimates.visible().jumps();
    let shortest = lengths[0];
    // A few slivers must not stretch the axis by decades.
    let left = 0.9 * estimates.visible().quantile(0.02).unwrap_or(shortest);
    let span = Span { left, right: 1.25 * lengths[lengths.len() - 1] };
    // A little below one fragment's share, and at least a decade.
    let floor = (0.4 / estimates.fragments() as f64).min(0.1);
    let across = Scale::log(&options.labelled("Length")).from(span.left).to(span.right);
    let up = Scale::log("Share longer than this").from(floor).to(1.1);
    let mut chart = Chart::new(title, across, up);

    let curve = estimates.main_curve();
    // The steps start off the chart, since zero has no logarithm.
    let start = estimates.min_length().max(span.left / 10.0).min(shortest);
    let end = curve.identified_below().unwrap_or(span.right).min(span.right);
    let identified = curve.cdf().steps().take_while(|(length, _)| *length < end);
    let shown: Vec<(f64, f64)> = [(start, 0.0)].into_iter().chain(identified).collect();

    let bands = bands(curve, options);
    for Labelled { label, band, is_wide } in &bands {
        let edges_at = |&(length, _): &(f64, f64)| {
            let share = band.at(length);
            (length, 1.0 - share.upper().unwrap_or(1.0), 1.0 - share.lower().unwrap_or(0.0))
        };
        let mut edges: Vec<_> = shown.iter().map(edges_at).collect();
        edges.extend(edges.last().map(|&(_, lower, upper)| (end, lower, upper)));
        let is_inner = bands.len() > 1 && !is_wide;
        chart.step_band(label, &edges, if is_inner { Style::strong() } else { Style::muted() });
    }
    add_laws(&mut chart, estimates, span);
    let mut points: Vec<_> = shown.iter().map(|&(length, share)| (length, 1.0 - share)).collect();
    points.extend(points.last().map(|&(_, longer)| (end, longer)));
    let label = if curve.method() == Method::Npmle { "estimate" } else { curve.method().name() };
    chart.steps(label, points, Style::strong().thin());
    chart.figure()
}

fn add_laws(chart: &mut Chart, estimates: &LengthEstimates, span: Span) {
    let min_length = estimates.min_length();
    let is_shown = |(rank, fit): &(usize, &LawFit)| {
        laws::is_shown(estimates, fit) && (*rank < LEADING_LAWS || fit.family() == Family::Pareto)
    };
    let shown = estimates.laws().fits().iter().enumerate().filter(is_shown);
    for (index, (rank, fit)) in shown.enumerate() {
        let ratio = span.right / span.left;
        let at = |step| span.left * ratio.powf(f64::from(step) / f64::from(LAW_STEPS));
        let lengths = (0..=LAW_STEPS).map(at).filter(|length| *length >= min_length);
        let law = fit.law();
        let points =
            lengths.map(|length| (length, law.survival(length) / law.survival(min_length)));
        let style = Style::series(index);
        let style = if rank == 0 { style } else { style.thin().dashed() };
        chart.line(fit.family().name(), points, style);
    }
}
