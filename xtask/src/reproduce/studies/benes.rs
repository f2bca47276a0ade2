//! Beneš, Večeřa and Pultar (2017), "Planar segment processes with reference mark distributions".

use std::cmp::Ordering;
use std::f64::consts::PI;

use anyhow::{Context, Result};
use segproc_est::gibbs::{FitOptions, profile, pseudolikelihood, takacs_fiksel_directional};
use segproc_geom::{Axis, DirectionLaw, LengthLaw};
use segproc_plot::Figure;
use segproc_sim::gibbs::{Directional, Gibbs, GibbsModel};

use super::fits::{self, PublishedRow};
use super::{Cell, Outcome, Score, row, unit_box};
use crate::reproduce::findings::Stat;
use crate::reproduce::score::{span, those_that_apply};
use crate::reproduce::verdict::sign;

const STRENGTHS: [(&str, f64); 2] = [("benes weak", -0.5), ("benes strong", -3.0)];

/// Tables 1 and 2.
const PUBLISHED: [PublishedRow; 6] = [
    PublishedRow {
        cell: "benes weak",
        setting: "weak repulsion",
        replicates: 100,
        parameter: "a",
        truth: -0.5,
        mean: "-0.496",
        spread: "0.071",
    },
    PublishedRow {
        cell: "benes weak",
        setting: "weak repulsion",
        replicates: 100,
        parameter: "tau",
        truth: 1000.0,
        mean: "1011",
        spread: "154.7",
    },
    PublishedRow {
        cell: "benes strong",
        setting: "strong repulsion",
        replicates: 100,
        parameter: "a",
        truth: -3.0,
        mean: "-3.03",
        spread: "0.356",
    },
    PublishedRow {
        cell: "benes strong",
        setting: "strong repulsion",
        replicates: 100,
        parameter: "tau",
        truth: 1000.0,
        mean: "976",
        spread: "141.0",
    },
    PublishedRow {
        cell: "benes disc",
        setting: "disc",
        replicates: 60,
        parameter: "b",
        truth: 3.0,
        mean: "3.051",
        spread: "0.481",
    },
    PublishedRow {
        cell: "benes disc",
        setting: "disc",
        replicates: 60,
        parameter: "tau",
        truth: 900.0,
        mean: "948.9",
        spread: "186.2",
    },
];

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

/// Our estimators of each published parameter. Pseudolikelihood is for the directional model alone.
fn our_fits() -> impl Iterator<Item = (&'static PublishedRow, &'static str)> {
    let with = |method| PUBLISHED.iter().map(move |published| (published, method));
    with("profile").chain(with("pseudolikelihood").filter(|(it, _)| it.cell != "benes disc"))
}

fn spread(outcome: &Outcome, published: &PublishedRow, method: &str) -> Stat {
    outcome.stat(published.cell, &format!("{method} {} sd", published.parameter))
}

fn present_figures(outcome: &mut Outcome) {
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
    let [observed, recovered] = ["observed", "reference"].map(directions);
    let lengths = |method: &str, title: &str| {
        fits::length_chart(outcome, "benes disc", &format!("{method} reference"), title).figure()
    };
    let lengths =
        [lengths("paper", "The paper's estimator"), lengths("profile", "Our profile fit")];
    let patterns = fits::patterns(outcome, "benes patterns");
    let rings = fits::ring_charts(outcome, "benes disc", "observed");

    let page = &mut outcome.page;
    page.heading("The paper's figures, redrawn");
    page.figure("benes-observed-directions", observed, "Figure 1. The directions that are seen, beside the reference density that the model starts from. Parallel segments cross less, so repulsion makes the peak sharper.");
    page.figure("benes-reference-directions", recovered, "Figure 2. The reference density as the paper's Takacs–Fiksel estimator recovers it. The band holds 90% of the estimates.");
    page.figure("benes-disc-patterns", patterns, "Figure 3. Two patterns of the disc model. A positive b draws segments to the rim, and a negative one to the middle.");
    page.figure("benes-ring-lengths", rings, "Figure 4. The lengths that are seen in six rings, from the middle of the disc to its rim. Long segments do not fit near the rim, so no ring shows the reference density.");
    page.figure("benes-reference-lengths", Figure::grid(&lengths, 2), "Figure 5. The reference density of lengths as each estimator recovers it from the same patterns.");
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    let published = PUBLISHED.each_ref().map(|row| row.compare(outcome));
    let mut ours = Vec::new();
    let mut precisions = Vec::new();
    for (row_of_paper, method) in our_fits() {
        let PublishedRow { cell, setting, parameter, truth, .. } = *row_of_paper;
        let label = format!("{parameter} = {truth}");
        ours.push(fits::ours(outcome, cell, [setting, method, parameter], &label));
        let [own, paper] = [method, "paper"].map(|it| spread(outcome, row_of_paper, it));
        precisions.push(row([setting, method, parameter], precision(own, paper)));
    }
    let replicates = outcome.stat("benes disc", "paper b").replicates;

    let page = &mut outcome.page;
    page.say("The paper fits two models. In the directional one each crossing multiplies a pattern's density by eᵃ, and in the disc one `b` draws segments to the rim. In both, `tau` sets their number. It is per plain Lebesgue measure, as the paper's estimating equations have it.");
    page.heading("The published tables");
    page.say(format!("Tables 1 and 2 give the mean and the spread (standard deviation) of the paper's estimators. Ours are from {replicates} replicates. The paper gives no bandwidths. Our concentration of 50 and half-width of 0.55 were tuned to match these tables, so agreement in the means is no independent evidence."));
    page.table(&fits::COMPARISON_HEADER, published);
    page.heading("Our estimators");
    page.say("These are segproc's own fits of the same patterns. They need no bandwidth, and give intervals, whose coverage the verdict judges.");
    page.table(&fits::OURS_HEADER, ours);
    page.say("A spread below 100% of that of the paper's estimator is a gain in precision.");
    page.table(
        &["setting", "estimator", "parameter", "spread, % of the paper's", "verdict"],
        precisions,
    );
    present_figures(outcome);

    let in_disc = || PUBLISHED.iter().filter(|it| it.cell == "benes disc");
    let shares = in_disc().map(|it| {
        100.0 * spread(outcome, it, "profile").value / spread(outcome, it, "paper").value
    });
    let covered =
        in_disc().map(|it| outcome.value(it.cell, &format!("profile {} covered", it.parameter)));
    Score {
        subject: "A Gibbs model's parameters, and the law of directions or lengths that it starts from, can be recovered from one pattern.",
        holds: format!(
            "{} published values, with bandwidths that were tuned to match the means. In the disc, our \
             own fit has {} of the spread of the paper's, and its 95% intervals cover {}.",
            outcome.tally(|cell, _| cell.starts_with("benes")),
            span(shares),
            span(covered)
        ),
        fails: those_that_apply(fits::failures(outcome, "benes")),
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
