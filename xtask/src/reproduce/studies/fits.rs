//! What the two studies of Gibbs fits share.

use anyhow::{Context, Result};
use segproc_est::gibbs::{FitOptions, GibbsFit, profile, takacs_fiksel_disc};
use segproc_geom::{DirectionLaw, LengthLaw};
use segproc_plot::{Chart, Figure, Scale, Style};
use segproc_sim::gibbs::{Disc, Gibbs, GibbsModel};

use super::{Cell, Outcome, flatten, row, unit_disc};
use crate::reproduce::record::Record;
use crate::reproduce::verdict::{self, NOMINAL_COVERAGE};

const RINGS: [&str; 6] = ["ring 1", "ring 2", "ring 3", "ring 4", "ring 5", "ring 6"];

/// A parameter's name, the name of its interval's coverage, and its true value.
pub(super) type Truth = (&'static str, &'static str, f64);

/// Records the estimates alone, for an estimator that gives no intervals. A parameter that the fit
/// lacks is counted as dropped.
pub(super) fn record_estimates(
    record: &mut Record,
    method: &'static str,
    fit: &GibbsFit,
    truths: &[Truth],
) {
    for &(name, _, truth) in truths {
        let Some(estimate) = fit.parameter(name) else { continue };
        // Where τ varies over orders of magnitude, only its logarithm has a useful mean.
        let value = if name == "tau" && truth < 200.0 {
            (estimate.value() / truth).ln()
        } else {
            estimate.value()
        };
        record.mean_and_spread(method, name, value);
    }
}

/// Records the estimates, and whether their intervals cover the truth.
pub(super) fn record_fit(
    record: &mut Record,
    method: &'static str,
    fit: &GibbsFit,
    truths: &[Truth],
) {
    record_estimates(record, method, fit, truths);
    for &(name, covered, truth) in truths {
        if let Some(estimate) = fit.parameter(name) {
            record.coverage(method, covered, Some(estimate), truth);
        }
    }
}

/// A model in the unit disc with Beta(2, 4) reference lengths.
pub(super) fn in_disc<M: GibbsModel<K>, const K: usize>(
    model: M,
    tau: f64,
    theta: [f64; K],
) -> Result<Gibbs<M, K>> {
    Ok(Gibbs::new(model, tau, theta, LengthLaw::beta(2.0, 4.0, 1.0)?, DirectionLaw::isotropic())?)
}

/// The disc model with b = 3 and τ = 900, fitted by the ring estimator and perhaps by ours.
pub(super) fn disc_cell(name: &str, replicates: usize, with_profile: bool) -> Result<Cell> {
    let process = in_disc(Disc::new(&unit_disc())?, 900.0, [3.0])?;
    Ok(Cell::new(name, replicates, if with_profile { 250.0 } else { 60.0 }, move |rng, record| {
        let pattern = process.sample(rng)?;
        let mut options = FitOptions::default();
        // The envelopes need one grid for all replicates.
        options.adapts_to_lengths = false;
        let truths = [("b", "b covered", 3.0), ("tau", "tau covered", 900.0)];
        let (fit, rings) = takacs_fiksel_disc(process.model(), &pattern, &options)?;
        record_estimates(record, "paper", &fit, &truths);
        record.envelope(
            "paper",
            "reference",
            fit.reference_density().context("no density")?.values(),
        );
        for (name, ring) in RINGS.into_iter().zip(&rings) {
            record.envelope(name, "observed", ring.observed_density().values());
            record.envelope(name, "reference", ring.reference_density().values());
        }
        if with_profile {
            let fit = profile(process.model(), &pattern, &options, rng)?;
            record_fit(record, "profile", &fit, &truths);
            record.envelope(
                "profile",
                "reference",
                fit.reference_density().context("no density")?.values(),
            );
        }
        Ok(())
    }))
}

/// A cell that keeps one pattern of each process.
pub(super) fn patterns_cell<M: GibbsModel<K> + 'static, const K: usize>(
    name: &str,
    processes: [(&'static str, Gibbs<M, K>); 2],
) -> Cell {
    Cell::new(name, 1, 10.0, move |rng, record| {
        for (name, process) in &processes {
            record.example(name, "pattern", flatten(&process.sample(rng)?));
        }
        Ok(())
    })
}

pub(super) fn disc_patterns_cell(name: &str) -> Result<Cell> {
    let process = |tau: f64, b: f64| in_disc(Disc::new(&unit_disc())?, tau, [b]);
    Ok(patterns_cell(
        name,
        [("b = 10, τ = 3", process(3.0, 10.0)?), ("b = −10, τ = 4000", process(4000.0, -10.0)?)],
    ))
}

/// Every pattern that a cell kept, side by side.
pub(super) fn patterns(outcome: &Outcome, cell: &str) -> Figure {
    let kept = outcome.findings[cell].series.iter().filter_map(|(name, ends)| {
        Some(super::draw(name.strip_suffix(" pattern")?, ends, &unit_disc()))
    });
    Figure::grid(&kept.collect::<Vec<_>>(), 2)
}

pub(super) const COMPARISON_HEADER: [&str; 8] = [
    "setting",
    "true value",
    "published mean",
    "ours",
    "verdict",
    "published spread",
    "ours",
    "verdict",
];

/// A row of a published table: the mean and standard deviation of the paper's estimator.
pub(super) struct PublishedRow {
    pub(super) cell: &'static str,
    pub(super) setting: &'static str,
    pub(super) replicates: usize,
    pub(super) parameter: &'static str,
    pub(super) truth: f64,
    pub(super) mean: &'static str,
    pub(super) spread: &'static str,
}

impl PublishedRow {
    pub(super) fn compare(&self, outcome: &mut Outcome) -> Vec<String> {
        let Self { cell, setting, replicates, parameter, truth, mean, spread } = *self;
        let mean = outcome.compare(cell, &format!("paper {parameter}"), 1.0, mean, replicates);
        let spread =
            outcome.compare(cell, &format!("paper {parameter} sd"), 1.0, spread, replicates);
        row([setting, &format!("{parameter} = {truth}")], mean.into_iter().chain(spread))
    }
}

/// What the scorecard says of the published means and spreads of a study that do not hold.
pub(super) fn failures(outcome: &Outcome, study: &str) -> [Option<String>; 2] {
    let failed = |of_spreads: bool| {
        let among =
            |cell: &str, name: &str| cell.starts_with(study) && name.ends_with(" sd") == of_spreads;
        let tally = outcome.tally(among);
        (tally.failed() > 0).then(|| format!("{} of {} cases", tally.failed(), tally.all))
    };
    [
        failed(false).map(|cases| format!("The estimator's mean, in {cases}.")),
        failed(true).map(|cases| {
            format!(
                "The estimator's spread, in {cases}. The likely cause is noise in the published \
                 integrals, of which ours have almost none."
            )
        }),
    ]
}

pub(super) const OURS_HEADER: [&str; 8] = [
    "setting",
    "estimator",
    "parameter",
    "fits",
    "mean",
    "spread",
    "95% intervals cover, %",
    "verdict",
];

pub(super) fn ours(
    outcome: &Outcome,
    cell: &str,
    [setting, method, parameter]: [&str; 3],
    label: &str,
) -> Vec<String> {
    let name = |suffix: &str| format!("{method} {parameter}{suffix}");
    let coverage = outcome.stat(cell, &name(" covered"));
    let fits = match coverage.dropped {
        0 => coverage.replicates.to_string(),
        dropped => format!("{} of {}", coverage.replicates, coverage.replicates + dropped),
    };
    let figures = ["", " sd", " covered"].map(|suffix| outcome.show(cell, &name(suffix), 1.0));
    let verdict = verdict::of_rates([(parameter, coverage)], NOMINAL_COVERAGE);
    row([setting, method, label, &fits], figures.into_iter().chain([verdict]))
}

/// The mean of an estimated density with its 90% envelope, against the true reference density.
/// `place` maps an index of the grid to its x, which need not be in order.
pub(super) fn density_chart(
    outcome: &Outcome,
    cell: &str,
    name: &str,
    title: &str,
    across: &str,
    place: impl Fn(usize) -> f64,
    truth: impl Fn(f64) -> f64,
) -> Chart {
    let [mean, low, high] =
        ["mean", "low", "high"].map(|part| outcome.series(cell, &format!("{name} {part}")));
    let mut order: Vec<usize> = (0..mean.len()).collect();
    order.sort_by(|a, b| place(*a).total_cmp(&place(*b)));
    let mut chart = Chart::new(title, Scale::linear(across), Scale::linear("Density").from(0.0));
    chart.band(
        "90% envelope",
        &order.iter().map(|&k| (place(k), low[k], high[k])).collect::<Vec<_>>(),
        Style::series(0),
    );
    chart.line("mean estimate", order.iter().map(|&k| (place(k), mean[k])), Style::series(0));
    chart.line(
        "true reference",
        order.iter().map(|&k| (place(k), truth(place(k)))),
        Style::strong().dashed(),
    );
    chart
}

pub(super) fn length_chart(outcome: &Outcome, cell: &str, name: &str, title: &str) -> Chart {
    density_chart(
        outcome,
        cell,
        name,
        title,
        "Length",
        |k| (k as f64 + 0.5) / 100.0,
        |r| 20.0 * r * (1.0 - r).powi(3),
    )
}

/// The six rings' densities of one kind. Observed ones get their exact law too.
pub(super) fn ring_charts(outcome: &Outcome, cell: &str, kind: &str) -> Figure {
    let process = Disc::new(&unit_disc())
        .ok()
        .and_then(|model| in_disc(model, 900.0, [3.0]).ok())
        .filter(|_| kind == "observed");
    let chart = |(index, ring): (usize, &str)| {
        let mut chart = length_chart(
            outcome,
            cell,
            &format!("{ring} {kind}"),
            &format!("Ring {}, {kind} lengths", index + 1),
        );
        if let Some(exact) = process.as_ref().and_then(|process| {
            process.observed_marks([index, index + 1].map(|edge| edge as f64 / 12.0))
        }) {
            chart.line(
                "exact observed",
                (0..=100).map(|step| f64::from(step) / 100.0).map(|r| (r, exact.length_density(r))),
                Style::series(1).thin(),
            );
        }
        chart.figure()
    };
    Figure::grid(&RINGS.into_iter().enumerate().map(chart).collect::<Vec<_>>(), 2)
}
