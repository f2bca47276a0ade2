//! The results in words.

use segproc_est::lengths::{Caveat, EdgeCheck, Exposure, Family, LawFit};
use segproc_geom::Observation;

use super::analysis::Analysis;
use super::{Args, Method, Results};
use crate::show::{self, Summary, counted, listed, number, optional, percent, with_interval};

pub(super) const METHODS: &[&str] = &[
    "The mean is twice the visible length over the number of true ends, which holds in any window and for any directions.",
    "The curve is the nonparametric maximum likelihood estimate, allowing for both cut ends and the window's preference for long traces: Wijers (1997); van Zwet (2004), Laslett's line segment problem; Pawlas and Zikmundová (2019), A comparison of nonparametric estimators for length distribution in line segment processes. The laws maximise the same likelihood.",
    "Bands and the intervals of quantiles and parameters are from the profile likelihood. All intervals assume that traces are independent; they are too narrow if neighbours have similar lengths.",
    "Length runs along the path, and an end that stops on another trace is a true end.",
];

pub(super) fn explain_edge(check: EdgeCheck, exposure: Exposure) -> Option<String> {
    let cause = if check.z() < 0.0 {
        "the traces may not be snapped to the outline, the outline may have been drawn round them, or they thin out towards the edge"
    } else {
        "the traces may crowd along the edge, the outline may follow them, or the tolerance is too large"
    };
    let effect = if exposure == Exposure::Observed {
        "The estimates allow for an uneven pattern, but not for cut ends that look like true ones"
    } else {
        "This exposure assumes an even pattern, so prefer --exposure observed"
    };
    check.fails().then(|| format!("the edge check fails: {} ends reach the boundary where an even pattern would put {:.0}, so {cause}. {effect}", check.cut_ends(), check.expected()))
}

pub(super) fn explain_caveat(caveat: Caveat) -> String {
    match caveat {
        Caveat::OnBound(name) => format!("{name} lies on its bound, the {} fragment", if name == "xmin" { "shortest uncut" } else { "longest" }),
        Caveat::RunsOff => "the fit runs to the edge of its range, as when it imitates a power law, so its parameters mean little".into(),
        Caveat::MostlyUnseen => "over 99% of the law lies below the minimum length, so its mean is an extrapolation".into(),
        Caveat::NoFiniteMean { exponent, .. } => {
            format!("the lengths fall off with an exponent of about {exponent:.2}, and at 1 or less there is no finite mean, so do not rely on the fitted exponent or mean")
        }
        _ => "read this fit with care".into(),
    }
}

/// The summary in the parts that a report lays out.
pub(super) struct Words {
    /// Mean and median, each as `[name, value, remark]`.
    pub(super) key_figures: Vec<[String; 3]>,
    pub(super) lead: String,
    headline: Summary,
    pub(super) data: Summary,
    pub(super) curves: Summary,
    pub(super) laws: Summary,
    pub(super) sets: Summary,
}

impl Words {
    pub(super) fn new<const D: usize>(
        results: &Results,
        args: &Args,
        observation: &Observation<D>,
        about_sets: Option<String>,
    ) -> Self {
        let (pooled, level) = (&results.pooled, show::level(args.level));
        let (median, median_interval) = pooled.main_curve().median();
        let visible_median = optional(pooled.visible.quantile(0.5));
        let median_text = median
            .map_or_else(|| format!("over {}", optional(pooled.visible.quantile(0.5))), number);
        let rows = [
            [
                args.labelled("Mean length"),
                number(pooled.mean.value()),
                show::interval(pooled.mean),
                number(pooled.visible_mean),
            ],
            [
                match pooled.main_curve().method {
                    Method::Npmle => args.labelled("Median length"),
                    method => args.labelled(&format!("Median length by {}", method.name())),
                },
                median_text.clone(),
                median_interval.map_or("-".into(), show::interval),
                visible_median.clone(),
            ],
        ];
        let corrected = observation.window().is_some();
        let mut headline = Summary::default();
        headline.table(
            &[
                "",
                if corrected { "corrected" } else { "as seen" },
                &format!("{level} interval"),
                "visible",
            ],
            rows.iter().map(|row| row.to_vec()),
        );

        let card = |name: &str, value: &str, interval: &str| {
            [
                name.to_owned(),
                value.to_owned(),
                if interval == "-" { String::new() } else { format!("{level}: {interval}") },
            ]
        };
        let mut key_figures: Vec<[String; 3]> =
            rows.iter().map(|row| card(&row[0], &row[1], &row[2])).collect();
        let names = if D == 2 {
            ["Traces per area (P20)", "Length per area (P21)"]
        } else {
            ["Fibres per volume (P30)", "Length per volume (P31)"]
        };
        key_figures.extend(names.iter().zip(pooled.intensities.into_iter().flatten()).map(
            |(name, estimate)| card(name, &number(estimate.value()), &show::interval(estimate)),
        ));
        let unit = args.unit.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
        let lead = if corrected
            && matches!(pooled.main_curve().method, Method::Naive | Method::KmPlain)
        {
            format!(
                "Corrected for the window, the mean length is {}{unit}. The median, {median_text}{unit}, is by a biased shortcut.",
                number(pooled.mean.value())
            )
        } else if corrected {
            format!(
                "Corrected for the window, the mean length is {}{unit} and the median {median_text}{unit}. What is visible has a mean of {}{unit} and a median of {visible_median}{unit}.",
                number(pooled.mean.value()),
                number(pooled.visible_mean),
            )
        } else {
            format!(
                "As seen, the mean length is {}{unit} and the median {median_text}{unit}. With no window, no edge correction was made.",
                number(pooled.mean.value())
            )
        };
        Self {
            key_figures,
            lead,
            headline,
            data: describe_data(pooled, observation),
            curves: describe_curves(pooled, args),
            laws: describe_laws(pooled),
            sets: describe_sets(results, about_sets),
        }
    }

    pub(super) fn into_summary(mut self) -> Summary {
        [self.data, self.curves, self.laws, self.sets]
            .into_iter()
            .for_each(|part| self.headline.append(part));
        self.headline
    }
}

fn describe_data<const D: usize>(analysis: &Analysis, observation: &Observation<D>) -> Summary {
    let ([whole, once, twice], total) = (observation.censored(), observation.fragments().len());
    let mut sentences = vec![match observation.window() {
        Some(window) => format!(
            "{} gave {} in a window of {} {}. It cuts {} of them ({}): {once} at one end and {twice} at both, at a tolerance of {}.",
            counted(analysis.features, "trace"),
            counted(total, "fragment"),
            if D == 2 { "area" } else { "volume" },
            number(window.size()),
            total - whole,
            percent((total - whole) as f64 / total as f64),
            number(observation.tolerance()),
        ),
        None => format!("{} with no window, all taken as uncut.", counted(total, "trace")),
    }];
    if observation.dropped() > 0 {
        sentences.push(format!(
            "Dropped as slivers or as lying along the boundary: {}.",
            counted(observation.dropped(), "piece")
        ));
    }
    sentences.push(if analysis.min_length > 0.0 {
        format!(
            "All estimates are for traces at least {} long; {} remain.",
            number(analysis.min_length),
            counted(analysis.fragments(), "fragment")
        )
    } else {
        format!(
            "The shortest is {}; if shorter ones were left unmapped, say so with --min-length.",
            optional(analysis.visible.jumps().first().copied())
        )
    });
    if let Some(check) = analysis.edge_check {
        let verdict = if check.fails() { "fails" } else { "passes" };
        sentences.push(format!(
            "The edge check {verdict}: {} for {:.0} expected (z = {:.1}).",
            counted(check.cut_ends(), "cut end"),
            check.expected(),
            check.z()
        ));
    }
    let mut summary = Summary::default();
    summary.say(sentences.join(" "));
    if let Some([count, length]) = analysis.intensities {
        summary.say(format!(
            "Per unit {} there are {} traces, of total length {}.",
            if D == 2 { "area" } else { "volume" },
            with_interval(count),
            with_interval(length)
        ));
    }
    summary
}

fn describe_curves(analysis: &Analysis, args: &Args) -> Summary {
    let mut summary = Summary::default();
    let names: Vec<String> = analysis.curves.iter().map(|curve| curve.method.name()).collect();
    let header = |first: &'static str| {
        [first].into_iter().chain(names.iter().map(String::as_str)).collect::<Vec<&str>>()
    };
    if args.at.is_empty() {
        let row = |index: usize| {
            let cells = analysis.curves.iter().map(|curve| {
                curve.quantiles[index].2.map_or(optional(curve.quantiles[index].1), with_interval)
            });
            [percent(analysis.main_curve().quantiles[index].0)].into_iter().chain(cells).collect()
        };
        summary.table(&header("quantile"), (0..analysis.main_curve().quantiles.len()).map(row));
    } else {
        let columns: Vec<Vec<String>> = analysis
            .curves
            .iter()
            .map(|curve| {
                curve
                    .points()
                    .map(|(_, value, ends)| ends.map_or(number(value), with_interval))
                    .collect()
            })
            .collect();
        summary.table(
            &header("share at most"),
            args.at.iter().enumerate().map(|(index, t)| {
                [t.to_string()]
                    .into_iter()
                    .chain(columns.iter().map(|column| column[index].clone()))
                    .collect()
            }),
        );
    }
    let mut notes: Vec<String> = analysis
        .main_curve()
        .identified_below()
        .map(|limit| format!("The data do not identify the curve from {} on.", number(limit)))
        .into_iter()
        .collect();
    let biased =
        args.method.iter().filter(|method| matches!(method, Method::Naive | Method::KmPlain));
    notes.extend(
        biased.map(|method| {
            format!("The {} curve is biased, and only for comparison.", method.name())
        }),
    );
    if !notes.is_empty() {
        summary.say(notes.join(" "));
    }
    summary
}

fn describe_parameters(fit: &LawFit) -> String {
    fit.parameters()
        .iter()
        .map(|(name, estimate)| format!("{name} {}", with_interval(*estimate)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// What to know about the leading laws.
fn remarks(analysis: &Analysis) -> Vec<String> {
    let contenders = analysis.ranking.contenders();
    let mut remarks = Vec::new();
    if contenders.len() > 1 {
        remarks.push(format!(
            "The data cannot tell {} apart (ΔAIC under 2).",
            listed(contenders.iter().map(|fit| fit.family().name()))
        ));
    }
    remarks.extend(analysis.best_law_strays().map(|t| {
        format!(
            "Even the best law strays from the curve's band, most near {}, so prefer the curve.",
            number(t)
        )
    }));
    remarks
}

fn describe_laws(analysis: &Analysis) -> Summary {
    let (mut summary, fits) = (Summary::default(), analysis.ranking.fits());
    let mut sentences = remarks(analysis);
    if let Some(best) = fits.first() {
        let row = |fit: &LawFit| {
            vec![
                fit.family().name().to_owned(),
                format!("{:.1}", fit.aic() - best.aic()),
                optional(fit.mean()),
                describe_parameters(fit),
            ]
        };
        summary.table(&["law", "ΔAIC", "mean", "parameters"], fits.iter().map(row));
        // A law that is far behind needs no caveats, except that users look for the power law.
        for fit in fits.iter().filter(|fit| {
            fit.aic() < best.aic() + 10.0
                || (fit.family() == Family::Pareto && analysis.min_length > 0.0)
        }) {
            sentences.extend(fit.caveats().iter().map(|caveat| {
                format!("For {}, {}.", fit.family().name(), explain_caveat(*caveat))
            }));
        }
    }
    if let Some(pareto) = fits.iter().find(|fit| fit.family() == Family::Pareto) {
        sentences.push(format!(
            "Pareto's alpha is the exponent of the share longer; that of the density is {}.",
            number(pareto.parameters()[1].1.value() + 1.0)
        ));
    }
    if analysis.min_length > 0.0 && !fits.is_empty() {
        sentences.push("Each law's mean includes its part below the minimum length.".into());
    }
    sentences.extend(
        analysis
            .ranking
            .failures()
            .iter()
            .map(|(family, error)| format!("No {} fit: {error}.", family.name())),
    );
    if !sentences.is_empty() {
        summary.say(sentences.join(" "));
    }
    summary
}

fn describe_sets(results: &Results, explanation: Option<String>) -> Summary {
    let mut summary = Summary::default();
    if results.estimated_sets().next().is_none() {
        return summary;
    }
    explanation.into_iter().for_each(|sentence| summary.say(sentence));
    let has_cut_off = results.pooled.min_length > 0.0;
    let row = |(_, name, set): (usize, &str, &Analysis)| {
        let ((median, interval), cut) =
            (set.main_curve().median(), 1.0 - set.censored[0] as f64 / set.fragments() as f64);
        let cells = [
            name.to_owned(),
            set.fragments().to_string(),
            percent(cut),
            with_interval(set.mean),
            interval.map_or(optional(median), with_interval),
            number(set.visible_mean),
        ];
        cells.into_iter().chain(has_cut_off.then(|| number(set.min_length))).collect()
    };
    summary.table(
        &["set", "fragments", "cut", "mean", "median", "visible mean", "from"]
            [..6 + usize::from(has_cut_off)],
        results.estimated_sets().map(row),
    );
    let best = |(_, name, set): (usize, &str, &Analysis)| {
        set.ranking.fits().first().map(|fit| {
            vec![name.to_owned(), fit.family().name().to_owned(), describe_parameters(fit)]
        })
    };
    if results.estimated_sets().find_map(best).is_some() {
        summary
            .table(&["set", "best law", "parameters"], results.estimated_sets().filter_map(best));
    }
    for (_, name, set) in results.estimated_sets() {
        let mut sentences = remarks(set);
        sentences.extend(
            set.ranking
                .fits()
                .iter()
                .take(1)
                .flat_map(LawFit::caveats)
                .map(|caveat| format!("For its best law, {}.", explain_caveat(*caveat))),
        );
        if !sentences.is_empty() {
            summary.say(format!("Set {name}: {}", sentences.join(" ")));
        }
    }
    summary
}
