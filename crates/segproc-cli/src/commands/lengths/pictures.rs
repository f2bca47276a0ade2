//! The results as pictures, and the report.

use segproc_est::StepCdf;
use segproc_est::directions::Weighting;
use segproc_io::Map;
use segproc_plot::{Chart, Figure, Report, Scale, Style};

use super::analysis::{Analysis, Curve};
use super::summary::Words;
use super::{Args, Method, Results};
use crate::pictures::{ROSE_CAPTION, STEREONET_CAPTION, coloured, rose, stereonet, trace_map};
use crate::sets::Sets;
use crate::show;

/// A curve's steps from the shortest possible length to `right`.
fn steps(cdf: &StepCdf, left: f64, right: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
    [(left, 0.0)]
        .into_iter()
        .chain(cdf.steps().take_while(move |step| step.0 < right))
        .chain([(right, cdf.at(right))])
}

fn add_band(chart: &mut Chart, label: &str, curve: &Curve, [left, right]: [f64; 2], style: Style) {
    if let Some(band) = &curve.band {
        let edges = |(t, _): (f64, f64)| {
            (t, band.at(t).lower().unwrap_or(0.0), band.at(t).upper().unwrap_or(1.0))
        };
        chart.step_band(
            label,
            &steps(&curve.cdf, left, right).map(edges).collect::<Vec<_>>(),
            style,
        );
    }
}

/// A chart that ends where little of the longest-tailed of `analyses` is left.
fn cdf_chart<'a>(
    title: &str,
    analyses: impl Iterator<Item = &'a Analysis>,
    args: &Args,
) -> (Chart, f64) {
    let reach = |analysis: &Analysis| {
        analysis
            .main_curve()
            .cdf
            .quantile(0.97)
            .or(analysis.visible.quantile(1.0))
            .unwrap_or(1.0)
            .max(analysis.visible.quantile(0.97).unwrap_or(0.0))
    };
    let right = 1.12 * analyses.map(reach).fold(0.0, f64::max);
    (
        Chart::new(
            title,
            Scale::linear(&args.labelled("Length")).from(0.0).to(right),
            Scale::linear("Share no longer than this").from(0.0).to(1.0),
        ),
        right,
    )
}

fn pooled_curves(analysis: &Analysis, args: &Args) -> Figure {
    let ((mut chart, right), left) =
        (cdf_chart("Length distribution", [analysis].into_iter(), args), analysis.min_length);
    if let Some(limit) = analysis.main_curve().identified_below() {
        chart.shade_from("not identified", limit);
    }
    for (index, curve) in analysis.curves.iter().enumerate() {
        add_band(
            &mut chart,
            &format!("{} band", show::level(args.level)),
            curve,
            [left, right],
            Style::series(index),
        );
    }
    let corrected = analysis.intensities.is_some();
    if corrected && !args.method.contains(&Method::Naive) {
        chart.steps(
            "visible",
            steps(&analysis.visible, left, right),
            Style::series(analysis.curves.len()).dashed(),
        );
    }
    for (index, curve) in analysis.curves.iter().enumerate() {
        let label = if args.method != [Method::Npmle] {
            curve.method.name()
        } else if corrected {
            "corrected".into()
        } else {
            "as seen".into()
        };
        chart.steps(&label, steps(&curve.cdf, left, right), Style::series(index));
    }
    chart.figure()
}

fn set_curves(results: &Results, args: &Args) -> Option<Figure> {
    let sets: Vec<_> = results.estimated_sets().take(14).collect();
    let (mut chart, right) =
        cdf_chart("Length distribution of each set", sets.iter().map(|set| set.2), args);
    for &(index, name, set) in &sets {
        if sets.len() <= 4 {
            add_band(
                &mut chart,
                "",
                set.main_curve(),
                [set.min_length, right],
                Style::series(index),
            );
        }
        chart.steps(
            name,
            steps(&set.main_curve().cdf, set.min_length, right),
            Style::series(index),
        );
    }
    (!sets.is_empty()).then(|| chart.figure())
}

/// The share longer on logarithmic axes, with the three best laws and the power law.
fn survival(title: &str, analysis: &Analysis, args: &Args) -> Figure {
    let (curve, lengths) = (analysis.main_curve(), analysis.visible.jumps());
    let (left, right) = (
        0.9 * analysis.visible.quantile(0.02).unwrap_or(lengths[0]),
        1.25 * lengths[lengths.len() - 1],
    );
    let floor = (0.4 / analysis.fragments() as f64).min(0.1);
    let mut chart = Chart::new(
        title,
        Scale::log(&args.labelled("Length")).from(left).to(right),
        Scale::log("Share longer than this").from(floor).to(1.1),
    );
    let end = curve.identified_below().unwrap_or(right).min(right);
    let start = analysis.min_length.max(left / 10.0).min(lengths[0]);
    let shown =
        || [(start, 0.0)].into_iter().chain(curve.cdf.steps().take_while(|step| step.0 < end));
    if let Some(band) = &curve.band {
        let mut edges: Vec<_> = shown()
            .map(|(t, _)| {
                (
                    t,
                    1.0 - band.at(t).upper().unwrap_or(1.0),
                    1.0 - band.at(t).lower().unwrap_or(0.0),
                )
            })
            .collect();
        edges.extend(edges.last().map(|last| (end, last.1, last.2)));
        chart.step_band(&format!("{} band", show::level(args.level)), &edges, Style::muted());
    }
    let fits = analysis.ranking.fits().iter().enumerate().filter(|(rank, fit)| {
        *rank < 3 || (fit.family().name() == "pareto" && analysis.min_length > 0.0)
    });
    for (index, (rank, fit)) in fits.enumerate() {
        let at = (0..=120)
            .map(|step| left * (right / left).powf(f64::from(step) / 120.0))
            .filter(|t| *t >= analysis.min_length);
        let style =
            if rank == 0 { Style::series(index) } else { Style::series(index).thin().dashed() };
        chart.line(
            fit.family().name(),
            at.map(|t| (t, fit.law().survival(t) / fit.law().survival(analysis.min_length))),
            style,
        );
    }
    let mut points: Vec<(f64, f64)> = shown().map(|(t, value)| (t, 1.0 - value)).collect();
    points.extend(points.last().map(|last| (end, last.1)));
    chart.steps(
        &if curve.method == Method::Npmle { "estimate".to_owned() } else { curve.method.name() },
        points,
        Style::strong().thin(),
    );
    chart.figure()
}

/// The main picture.
pub(super) fn curves(results: &Results, args: &Args) -> Figure {
    let mut figures = vec![pooled_curves(&results.pooled, args)];
    figures.extend(set_curves(results, args).or_else(|| {
        (!results.pooled.ranking.fits().is_empty())
            .then(|| survival("Fitted laws", &results.pooled, args))
    }));
    Figure::grid(&figures, 2)
}

pub(super) fn fill_report<const D: usize>(
    report: &mut Report,
    results: &Results,
    words: &Words,
    args: &Args,
    map: &Map<D>,
    sets: &Sets<D>,
) {
    let (pooled, layers) = (&results.pooled, coloured(map, sets));
    report.lead(&words.lead).key_figures(&words.key_figures).heading("The map");
    report.figure(&trace_map(map, &layers), "");
    words.data.add_to(report);
    report.heading("Lengths and directions");
    let caption = if pooled.intensities.is_some() {
        "The visible curve is off twice over: the window cuts long traces short, and catches too many of them."
    } else {
        "The lengths as seen."
    };
    report.figure(&pooled_curves(pooled, args), caption);
    if D == 2 {
        report.figure(&rose(&layers, 18, Weighting::Length).figure(), ROSE_CAPTION);
    } else {
        report.figure(&stereonet(&layers).figure(), STEREONET_CAPTION);
    }
    let has_laws = !pooled.ranking.fits().is_empty();
    if has_laws {
        let figure = survival("The best laws, on logarithmic axes", pooled, args);
        report.figure(&figure, "On these axes a power law is a straight line.");
    }
    words.curves.add_to(report);
    if has_laws {
        words.laws.add_to(report.heading("Fitted laws"));
    }
    if let Some(figure) = set_curves(results, args) {
        report.heading("Sets");
        words.sets.add_to(report);
        report.figure(&figure, "Each set, estimated on its own.");
        for (_, name, set) in
            results.estimated_sets().take(7).filter(|set| !set.2.ranking.fits().is_empty())
        {
            report.figure(&survival(&format!("Laws for set {name}"), set, args), "");
        }
    }
}
