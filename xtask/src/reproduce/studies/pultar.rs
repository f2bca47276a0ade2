//! Pultar's (2017) thesis: the ring estimator again, and Models I and II.

use anyhow::{Context, Result};
use segproc_est::gibbs::{FitOptions, profile, pseudolikelihood};
use segproc_geom::{Point, Trace};
use segproc_plot::{Figure, MapPlot, Style};
use segproc_sim::gibbs::{BirthDeath, Radial, Sector};

use super::fits::{self, Truth};
use super::{Cell, Outcome, flatten, unit_disc};
use crate::page::number;
use crate::reproduce::verdict::verdict;

/// The sampler's default length: this many steps for each segment of the dominating process.
const STEPS_PER_SEGMENT: f64 = 50.0;

const LAYOUT_A: &[[f64; 2]] = &[[-30.0, 60.0], [90.0, 150.0], [210.0, 300.0]];
const LAYOUT_B: &[[f64; 2]] = &[[-30.0, 15.0], [30.0, 90.0], [120.0, 180.0], [240.0, 300.0]];

const MODEL_ONE: [(&str, [Truth; 3]); 2] = [
    (
        "Model I tangential",
        [("b", "b covered", 20.0), ("q", "q covered", -10.0), ("tau", "tau covered", 0.6)],
    ),
    (
        "Model I radial",
        [("b", "b covered", 27.0), ("q", "q covered", 8.0), ("tau", "tau covered", 2e-6)],
    ),
];

const MILD: [Truth; 7] = [
    ("q1", "q1 covered", 1.0),
    ("q2", "q2 covered", 2.0),
    ("v", "v covered", -1.0),
    ("a", "a covered", -0.3),
    ("tau", "tau covered", 150.0),
    ("alpha", "alpha covered", 2.0),
    ("beta", "beta covered", 4.0),
];

fn sector(layout: &[[f64; 2]]) -> Result<Sector> {
    Ok(Sector::new(
        &unit_disc(),
        0.4,
        0.01,
        30f64.to_radians(),
        &layout.iter().map(|arc| arc.map(f64::to_radians)).collect::<Vec<_>>(),
    )?)
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let (replicates, steps) = if quick { (30, 100_000) } else { (400, 20_000_000) };
    let radial =
        |[b, q, tau]: [Truth; 3]| fits::in_disc(Radial::new(&unit_disc())?, tau.2, [b.2, q.2]);
    let mut cells = vec![
        fits::disc_cell("pultar sample I", if quick { 20 } else { 200 }, false)?,
        fits::disc_cell("pultar sample II", replicates, false)?,
        fits::disc_patterns_cell("pultar patterns")?,
        fits::patterns_cell(
            "pultar Model I patterns",
            [
                ("b = 20, q = −10, τ = 0.6", radial(MODEL_ONE[0].1)?),
                ("b = 27, q = 8, τ = 0.000002", radial(MODEL_ONE[1].1)?),
            ],
        ),
    ];
    cells.push(Cell::new("pultar Model I as printed", 1, 100.0, move |_, record| {
        let mean_count = |(_, [b, q, tau]): (&str, [Truth; 3])| {
            let process = radial([b, (q.0, q.1, -q.2), tau])?;
            let marks = process.observed_marks([0.0, f64::INFINITY]).context("no mean count")?;
            Ok(marks.intensity())
        };
        let counts = MODEL_ONE.into_iter().map(mean_count).collect::<Result<_>>()?;
        record.example("mean", "counts", counts);
        Ok(())
    }));
    for (name, truths) in MODEL_ONE {
        let process = radial(truths)?;
        cells.push(Cell::new(format!("pultar {name}"), replicates, 25.0, move |rng, record| {
            fits::record_fit(
                record,
                "profile",
                &profile(process.model(), &process.sample(rng)?, &FitOptions::default(), rng)?,
                &truths,
            );
            Ok(())
        }));
    }
    let mild = fits::in_disc(sector(LAYOUT_A)?, 150.0, [1.0, 2.0, -1.0, -0.3])?;
    cells.push(Cell::new("pultar Model II mild", replicates, 80.0, move |rng, record| {
        fits::record_fit(
            record,
            "pseudolikelihood",
            &pseudolikelihood(mild.model(), &mild.sample(rng)?, &FitOptions::default(), rng)?,
            &MILD,
        );
        Ok(())
    }));
    for (name, tau, layout) in [("A", 0.2, LAYOUT_A), ("B", 2.0, LAYOUT_B)] {
        let process = fits::in_disc(sector(layout)?, tau, [20.0, 40.0, -20.0, -1.0])?;
        cells.push(Cell::new(
            format!("pultar Model II {name}"),
            1,
            steps as f64 / 300.0,
            move |rng, record| {
                let mut chain = BirthDeath::new(&process);
                chain.run_traced(steps, rng, |_| {});
                record.example("last", "pattern", flatten(chain.pattern()));
                let trace = chain.trace();
                let halfway = &trace[trace.len() / 2 - 1];
                for (name, value) in [
                    ("steps", steps as f64),
                    ("halfway count", halfway.count() as f64),
                    ("last count", chain.pattern().len() as f64),
                    ("drifts", f64::from(chain.is_drifting())),
                    ("steps needed", STEPS_PER_SEGMENT * process.dominating_count()),
                ] {
                    record.example("chain", name, vec![value]);
                }
                Ok(())
            },
        ));
    }
    Ok(cells)
}

fn rings() -> Figure {
    let circle = |ring: u32| {
        Trace::new(
            (0..=180)
                .map(|step| f64::from(2 * step).to_radians().sin_cos())
                .map(|(sin, cos)| Point::from([cos, sin]) * (f64::from(ring) / 12.0)),
        )
        .ok()
    };
    MapPlot::new("The six rings of centres", Some(&unit_disc()))
        .traces("", &(1..6).filter_map(circle).collect::<Vec<_>>(), Style::series(0))
        .figure()
}

/// What a long chain of Model II did.
struct Chain {
    layout: &'static str,
    steps: f64,
    halfway_count: f64,
    last_count: f64,
    drifts: bool,
    steps_needed: f64,
}

impl Chain {
    fn of(outcome: &Outcome, layout: &'static str) -> Self {
        let cell = format!("pultar Model II {layout}");
        let value = |name: &str| outcome.series(&cell, &format!("chain {name}"))[0];
        Self {
            layout,
            steps: value("steps"),
            halfway_count: value("halfway count"),
            last_count: value("last count"),
            drifts: value("drifts") != 0.0,
            steps_needed: value("steps needed"),
        }
    }
}

fn judge_model_two(chains: &[Chain]) -> String {
    let mut text = format!(
        "That the published Model II settings give the model's own patterns {}.",
        verdict(chains.iter().all(|chain| !chain.drifts))
    );
    for chain in chains {
        text += &format!(
            " With layout {}, the count went from {} to {} over the second half of the chain, which would need {:.0e} steps to be sure of settling.",
            chain.layout, chain.halfway_count, chain.last_count, chain.steps_needed
        );
    }
    text
}

pub(super) fn present(outcome: &mut Outcome) {
    let published = [
        ("pultar sample I", ("3", "b"), ["3.059", "0.484"], 20),
        ("pultar sample I", ("900", "tau"), ["938.8", "189.9"], 20),
        ("pultar sample II", ("3", "b"), ["3.048", "0.486"], 40),
        ("pultar sample II", ("900", "tau"), ["954", "186"], 40),
    ];
    let published = published.map(|(cell, truth, printed, replicates)| {
        fits::compare(outcome, cell, truth, printed, replicates)
    });
    let settings = MODEL_ONE
        .iter()
        .map(|(name, truths)| (*name, "profile", &truths[..]))
        .chain([("Model II mild", "pseudolikelihood", &MILD[..])]);
    let mut ours = Vec::new();
    for (setting, method, truths) in settings {
        let label = |&(name, _, truth): &Truth| {
            if name == "tau" { format!("ln(tau/{truth})") } else { format!("{name} = {truth}") }
        };
        ours.extend(truths.iter().map(|truth| {
            fits::ours(
                outcome,
                &format!("pultar {setting}"),
                [setting, method, truth.0],
                &label(truth),
            )
        }));
    }
    let chains = ["A", "B"].map(|layout| Chain::of(outcome, layout));
    let model_two = chains.each_ref().map(|chain| {
        super::draw(
            &format!("Layout {} after {} steps", chain.layout, chain.steps),
            outcome.series(&format!("pultar Model II {}", chain.layout), "last pattern"),
            &unit_disc(),
        )
    });
    let [tangential, radial] =
        [0, 1].map(|k| outcome.series("pultar Model I as printed", "mean counts")[k]);
    let model_one = format!(
        "Model I. The thesis prints q = 10 and −8, which give {} and {} segments on average, so both signs are reversed here.",
        number(tangential),
        number(radial)
    );
    let samples = ["I", "II"].map(|sample| {
        fits::length_chart(
            outcome,
            &format!("pultar sample {sample}"),
            "paper reference",
            &format!("Sample {sample}"),
        )
        .figure()
    });
    let figures = [
        ("2.1", fits::patterns(outcome, "pultar patterns"), "the disc model."),
        ("2.2", rings(), "the rings."),
        (
            "2.3",
            fits::ring_charts(outcome, "pultar sample II", "observed"),
            "the observed lengths in each ring.",
        ),
        (
            "2.4",
            fits::ring_charts(outcome, "pultar sample II", "reference"),
            "the reference density from each ring.",
        ),
        ("2.5", Figure::grid(&samples, 2), "the mean of the inner four rings."),
        ("3.1", fits::patterns(outcome, "pultar Model I patterns"), &model_one),
        ("3.2", Figure::grid(&model_two, 2), "Model II at the published settings."),
    ];

    let page = &mut outcome.page;
    page.heading("Pultar");
    page.say("Table 2.1, samples I and II, with ten times the published replicates in a full run. What was said of the bandwidths above applies here too, and the model is the same, so our estimator's results above stand beside these.");
    page.table(&fits::COMPARISON_HEADER, published);
    page.say("The thesis only simulates Models I and II. Here they are fitted, Model II at milder settings, which need a far shorter chain.");
    page.table(&fits::OURS_HEADER, ours);
    page.say(judge_model_two(&chains));
    for (label, figure, caption) in figures {
        page.figure(&format!("pultar-{label}"), figure, &format!("Fig. {label}: {caption}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_on_model_two_follows_the_chains() {
        let chain = |drifts, steps_needed| Chain {
            layout: "A",
            steps: 1e6,
            halfway_count: 10.0,
            last_count: 20.0,
            drifts,
            steps_needed,
        };
        let drifting = judge_model_two(&[chain(false, 1e5), chain(true, 3e19)]);
        assert!(
            drifting.contains("does not hold") && drifting.contains("3e19 steps"),
            "{drifting}"
        );
        assert!(judge_model_two(&[chain(false, 1e5)]).contains("patterns holds"));
    }
}
