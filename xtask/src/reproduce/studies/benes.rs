//! Beneš, Večeřa and Pultar (2017), "Planar segment processes with reference mark distributions".

use std::cmp::Ordering;
use std::f64::consts::PI;

use anyhow::{Context, Result};
use segproc_est::gibbs::{FitOptions, profile, pseudolikelihood, takacs_fiksel_directional};
use segproc_geom::{Axis, DirectionLaw, LengthLaw};
use segproc_plot::Figure;
use segproc_sim::gibbs::{Directional, Gibbs, GibbsModel};

use super::{Cell, Outcome, fits, row, unit_box};
use crate::reproduce::findings::Stat;
use crate::reproduce::verdict::sign;

const STRENGTHS: [(&str, f64); 2] = [("benes weak", -0.5), ("benes strong", -3.0)];

fn reference() -> DirectionLaw<2> {
    DirectionLaw::von_mises(Axis::from_angle(0.0), 1.0).expect("1 is a concentration")
}

fn process(a: f64) -> Result<Gibbs<Directional, 1>> {
    let model = Directional::new(&unit_box());
    Ok(Gibbs::new(model, 1000.0, [a], LengthLaw::fixed(0.12)?, reference())?)
}

/// Sampling is far cheaper than fitting, so many more patterns can guard the chain itself.
fn chain_cell(replicates: usize) -> Result<Cell> {
    let process = process(STRENGTHS[0].1)?;
    Ok(Cell::new("benes chain", replicates, 8.0, move |rng, record| {
        let pattern = process.sample(rng)?;
        record.mean("pattern", "segments", pattern.len() as f64);
        record.mean("pattern", "crossings", process.model().statistics(&pattern)[0]);
        Ok(())
    }))
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let replicates = if quick { 30 } else { 400 };
    let directional = |(name, a): (&str, f64)| {
        let process = process(a)?;
        Ok(Cell::new(name, replicates, 250.0, move |rng, record| {
            let pattern = process.sample(rng)?;
            let model = process.model();
            let options = FitOptions::default();
            record.mean("pattern", "segments", pattern.len() as f64);
            record.mean("pattern", "crossings", model.statistics(&pattern)[0]);
            let truths = [("a", "a covered", a), ("tau", "tau covered", 1000.0)];
            let paper = takacs_fiksel_directional(model, &pattern, &options, rng)?;
            record.envelope("paper", "observed", paper.observed_density().values());
            record.envelope(
                "paper",
                "reference",
                paper.reference_density().context("no density")?.values(),
            );
            fits::record_estimates(record, "paper", &paper, &truths);
            fits::record_fit(record, "profile", &profile(model, &pattern, &options, rng)?, &truths);
            fits::record_fit(
                record,
                "pseudolikelihood",
                &pseudolikelihood(model, &pattern, &options, rng)?,
                &truths,
            );
            Ok(())
        }))
    };
    STRENGTHS
        .into_iter()
        .map(directional)
        .chain([
            chain_cell(if quick { 500 } else { 2000 }),
            fits::disc_cell("benes disc", replicates, true),
            fits::disc_patterns_cell("benes patterns"),
        ])
        .collect()
}

/// Our estimator's sd as a share of that of the paper's, and what that shows. The two are from the
/// same patterns, so taking their errors as independent errs towards "no clear difference".
fn precision(ours: Stat, paper: Stat) -> [String; 2] {
    let verdict = match sign(ours.value - paper.value, ours.error.hypot(paper.error)) {
        Some(Ordering::Less) => "more precise",
        Some(Ordering::Equal) => "no clear difference",
        Some(Ordering::Greater) => "less precise",
        None => "missing",
    };
    [format!("{:.0}", 100.0 * ours.value / paper.value), verdict.to_owned()]
}

fn precision_rows(outcome: &Outcome) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let mut compare = |cell: &str, setting: &str, method: &str, parameters: [&str; 2]| {
        for parameter in parameters {
            let spread = |method: &str| outcome.stat(cell, &format!("{method} {parameter} sd"));
            rows.push(row(
                [setting, method, parameter],
                precision(spread(method), spread("paper")),
            ));
        }
    };
    for (cell, a) in STRENGTHS {
        for method in ["profile", "pseudolikelihood"] {
            compare(cell, &format!("a = {a}, tau = 1000"), method, ["a", "tau"]);
        }
    }
    compare("benes disc", "b = 3, tau = 900", "profile", ["b", "tau"]);
    rows
}

pub(super) fn present(outcome: &mut Outcome) {
    let published = [
        ("benes weak", ("−0.5", "a"), ["-0.496", "0.071"], 100),
        ("benes weak", ("1000", "tau"), ["1011", "154.7"], 100),
        ("benes strong", ("−3", "a"), ["-3.03", "0.356"], 100),
        ("benes strong", ("1000", "tau"), ["976", "141.0"], 100),
        ("benes disc", ("3", "b"), ["3.051", "0.481"], 60),
        ("benes disc", ("900", "tau"), ["948.9", "186.2"], 60),
    ];
    let published = published.map(|(cell, truth, printed, replicates)| {
        fits::compare(outcome, cell, truth, printed, replicates)
    });
    let mut ours = Vec::new();
    for (cell, a) in STRENGTHS {
        for (method, parameter) in ["profile", "pseudolikelihood"]
            .into_iter()
            .flat_map(|method| [(method, "a"), (method, "tau")])
        {
            ours.push(fits::ours(
                outcome,
                cell,
                [&format!("a = {a}, tau = 1000"), method, parameter],
                parameter,
            ));
        }
    }
    ours.extend(["b", "tau"].map(|parameter| {
        fits::ours(outcome, "benes disc", ["b = 3, tau = 900", "profile", parameter], parameter)
    }));
    let directions = |kind: &str| {
        let place = |k: usize| ((k as f64 + 0.5) * PI / 360.0 + PI / 2.0) % PI - PI / 2.0;
        let chart = |(cell, a): (&str, f64)| {
            fits::density_chart(
                outcome,
                cell,
                &format!("paper {kind}"),
                &format!("a = {a}: {kind} directions"),
                "Radians",
                place,
                |x| reference().density(Axis::from_angle(x)),
            )
            .figure()
        };
        Figure::grid(&STRENGTHS.map(chart), 2)
    };
    let both = ["paper", "profile"].map(|method| {
        fits::length_chart(
            outcome,
            "benes disc",
            &format!("{method} reference"),
            &format!("The {method} estimator"),
        )
        .figure()
    });
    let figures = [
        (directions("observed"), "the observed directions beside the reference density."),
        (directions("reference"), "the Takacs–Fiksel estimate of the reference density."),
        (fits::patterns(outcome, "benes patterns"), "the disc model."),
        (
            fits::ring_charts(outcome, "benes disc", "observed"),
            "the observed lengths in each ring.",
        ),
        (
            Figure::grid(&both, 2),
            "the reference length density by the paper's estimator, and by ours.",
        ),
    ];
    let replicates = outcome.stat("benes disc", "paper b").replicates;
    let precision = precision_rows(outcome);

    let page = &mut outcome.page;
    page.heading("Beneš, Večeřa and Pultar");
    page.say(format!("Tables 1 (directional model) and 2 (disc model), with the paper's estimators and {replicates} replicates. Intensities are per plain Lebesgue measure, as the paper's estimating equations have them. The paper gives no bandwidths. The default concentration 50 and half-width 0.55 were tuned to match these tables, so agreement in the means is no independent evidence. Our integrals have almost no noise, so they add nothing to the spread."));
    page.table(&fits::COMPARISON_HEADER, published);
    page.say("Our estimators on the same patterns. They need no bandwidth and give intervals.");
    page.table(&fits::OURS_HEADER, ours);
    page.say("Their spread beside that of the paper's estimator on those patterns.");
    page.table(
        &["setting", "estimator", "parameter", "sd, % of the paper's", "verdict"],
        precision,
    );
    for (index, (figure, caption)) in figures.into_iter().enumerate() {
        page.figure(
            &format!("benes-{}", index + 1),
            figure,
            &format!("Fig. {}: {caption}", index + 1),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reproduce::findings::Shape;

    #[test]
    fn precision_follows_the_spreads() {
        let sd =
            |value| Stat { value, error: 0.01, replicates: 400, dropped: 0, shape: Shape::Skewed };
        assert_eq!(precision(sd(0.2), sd(0.4)), ["50", "more precise"]);
        assert_eq!(precision(sd(0.42), sd(0.4)), ["105", "no clear difference"]);
        assert_eq!(precision(sd(0.6), sd(0.4)), ["150", "less precise"]);
        assert_eq!(precision(sd(f64::NAN), sd(0.4))[1], "missing");
    }
}
