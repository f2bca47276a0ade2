//! Pultar's (2017) thesis: the ring estimator again, and Models I and II.

use anyhow::Result;
use segproc_est::gibbs::{FitOptions, profile, pseudolikelihood};
use segproc_geom::{Point, Trace};
use segproc_plot::{Figure, MapPlot, Style};
use segproc_sim::gibbs::{BirthDeath, Radial, Sector};

use super::fits::{self, Truth};
use super::{Cell, Outcome, flatten, unit_disc};
use crate::reproduce::outcome::verdict;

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
                let counts = [19, 39].map(|index| chain.trace()[index].count() as f64);
                record.example(
                    "chain",
                    "summary",
                    vec![steps as f64, counts[0], counts[1], f64::from(chain.is_drifting())],
                );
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
    let chains = ["A", "B"].map(|layout| {
        outcome.series(&format!("pultar Model II {layout}"), "chain summary").to_vec()
    });
    let model_two = ["A", "B"].map(|layout| {
        super::draw(
            &format!("Layout {layout} after {} steps", chains[0][0]),
            outcome.series(&format!("pultar Model II {layout}"), "last pattern"),
            &unit_disc(),
        )
    });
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
        (
            "3.1",
            fits::patterns(outcome, "pultar Model I patterns"),
            "Model I. The thesis prints q = 10 and −8, which give about 2·10⁷ and 0.04 segments, so both signs are reversed here.",
        ),
        (
            "3.2",
            Figure::grid(&model_two, 2),
            "Model II at the published settings, which is not at equilibrium.",
        ),
    ];

    let page = &mut outcome.page;
    page.heading("Pultar");
    page.say("Table 2.1, samples I and II, with ten times the published replicates in a full run. What was said of the bandwidths above applies here too, and the model is the same, so our estimator's results above stand beside these.");
    page.table(&fits::COMPARISON_HEADER, published);
    page.say("The thesis only simulates Models I and II. Here they are fitted, Model II at milder settings at which its chain settles.");
    page.table(&fits::OURS_HEADER, ours);
    page.say(format!(
        "That the published Model II settings give the model's own patterns {}. Over the second half of the chain the count went from {} to {} with layout A, and from {} to {} with layout B: a chain would need over 10¹⁷ steps to be sure of settling.",
        verdict(chains.iter().all(|chain| chain[3] == 0.0)),
        chains[0][1],
        chains[0][2],
        chains[1][1],
        chains[1][2],
    ));
    for (number, figure, caption) in figures {
        page.figure(&format!("pultar-{number}"), figure, &format!("Fig. {number}: {caption}"));
    }
}
