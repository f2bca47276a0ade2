//! Prokešová (2003), "Bayesian MCMC estimation of the rose of directions".

mod tables;

use std::cmp::Ordering;

use anyhow::{Context, Result};
use segproc_est::rose::{BayesOptions, Counts, Rose, Sampler, prohorov_distance};
use segproc_geom::Axis;
use segproc_plot::{Stereonet, Style};
use segproc_sim::sections::{Solid, poisson_counts};

use super::{Cell, Outcome, Score, row};
use crate::reproduce::score::{span, those_that_apply};
use crate::reproduce::verdict::sign;

const AXES: [[f64; 3]; 3] = [[0.572, 0.572, 0.588], [-0.572, -0.572, 0.588], [-0.588, 0.0, 0.801]];
const SOLIDS: [(Solid, &str); 3] = [
    (Solid::Cube, "cube"),
    (Solid::Octahedron, "octahedron"),
    (Solid::Dodecahedron, "dodecahedron"),
];
const METHODS: [&str; 3] = ["MH", "EM", "LP"];

/// A length intensity of 100 on 20,000 axes, with an equal mixture of densities `∝ exp(10·|u·m|)`.
fn truth(bundles: usize) -> Vec<(f64, Axis<3>)> {
    let means: Vec<Axis<3>> = AXES[..bundles].iter().filter_map(|axis| Axis::new(*axis)).collect();
    let density = |axis: Axis<3>| {
        means.iter().map(|mean| (10.0 * mean.vector().dot(&axis.vector()).abs()).exp()).sum::<f64>()
    };
    let total: f64 = Axis::spread(20_000).map(density).sum();
    Axis::spread(20_000).map(|axis| (100.0 * density(axis) / total, axis)).collect()
}

/// The ε at which the true mass farther than ε from the support is ε. No estimate can be closer.
fn least_distance(support: &[Axis<3>], truth: &[(f64, Axis<3>)]) -> f64 {
    let mut gaps: Vec<(f64, f64)> = truth
        .iter()
        .map(|(mass, axis)| {
            (support.iter().map(|atom| atom.distance(*axis)).fold(f64::MAX, f64::min), mass / 100.0)
        })
        .collect();
    gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut farther = 0.0;
    let mut least = 1.0_f64;
    for (gap, mass) in gaps {
        least = least.min(gap.max(farther));
        farther += mass;
    }
    least
}

/// The paper's proposal "variances" fit its acceptance rates only as standard deviations.
fn her_chain() -> BayesOptions<'static> {
    let mut options = BayesOptions::default();
    options.sampler = Sampler::Metropolis;
    options.chains = 1;
    options.intensity_step = Some(1.0);
    options
}

fn name(bundles: usize, solid: &str) -> String {
    format!("prokesova P{} {solid}", bundles.min(2))
}

fn setting(bundles: usize, solid: &str) -> String {
    format!("{} on the {solid}", if bundles == 1 { "one bundle" } else { "three bundles" })
}

fn columns() -> impl Iterator<Item = (usize, Solid, &'static str)> {
    [1, 3].into_iter().flat_map(|bundles| SOLIDS.map(|(solid, label)| (bundles, solid, label)))
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let study = |(bundles, solid, label): (usize, Solid, &str)| {
        let truth = truth(bundles);
        Cell::new(name(bundles, label), if quick { 20 } else { 200 }, 200.0, move |rng, record| {
            let counts = Counts::new(&poisson_counts(&solid.probes(), &truth, rng)?)?;
            let posterior = counts.bayes(&her_chain(), rng)?;
            record.mean("MH", "acceptance", posterior.acceptance().context("no acceptance rate")?);
            record.mean(
                "MH",
                "intensity sd",
                posterior.length_intensity().standard_error().context("no spread")?,
            );
            record.example("support", "size", vec![counts.support().len() as f64]);
            record.example("least", "distance", vec![least_distance(counts.support(), &truth)]);
            for (method, rose) in
                METHODS.into_iter().zip([posterior.rose(), &counts.em(), &counts.lp()?.0])
            {
                // The distance is at its least possible value but for rare large jumps.
                record.skewed_mean(method, "distance", prohorov_distance(rose.atoms(), &truth)?);
                record.mean(method, "intensity", rose.length_intensity());
                // No other scaling of the weights fits the paper's Tables 3 to 5.
                let norm = rose.atoms().iter().map(|atom| atom.0 * atom.0).sum::<f64>().sqrt();
                record.covariance(
                    method,
                    "weights",
                    rose.atoms().iter().map(|atom| atom.0 / norm).collect(),
                );
            }
            Ok(())
        })
    };
    let truth = truth(1);
    let example = Cell::new(
        "prokesova P1 icosahedron",
        if quick { 8 } else { 100 },
        350.0,
        move |rng, record| {
            let counts = Counts::new(&poisson_counts(&Solid::Icosahedron.probes(), &truth, rng)?)?;
            let posterior = counts.bayes(&her_chain(), rng)?;
            let flat = |rose: &Rose<3>| {
                rose.atoms()
                    .iter()
                    .flat_map(|(weight, axis)| {
                        [*weight, axis.vector().x, axis.vector().y, axis.vector().z]
                    })
                    .collect()
            };
            record.mean("MH", "acceptance", posterior.acceptance().context("no acceptance rate")?);
            record.mean("EM", "intensity", counts.em().length_intensity());
            record.example("MH", "rose", flat(posterior.rose()));
            Ok(())
        },
    );
    Ok(columns().map(study).chain([example]).collect())
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    let replicates = outcome.stat("prokesova P1 cube", "MH acceptance").replicates;
    outcome.page.say(format!("The paper estimates the directions of fibres from the numbers that cross a few test planes, which are the faces of a regular solid. It sets a Bayesian estimate, by Metropolis sampling, beside two earlier ones, by EM and by a linear programme. The fibres are one bundle, or an equal mixture of three. Their length intensity is 100, each plane has unit area, and there are {replicates} replicates."));
    outcome.page.say("The paper's proposal \"variances\" are read as standard deviations, and Tables 3 to 5 as being of weights scaled to Euclidean length 1. No other reading that we tried fits them.");
    outcome.page.heading("Table 1: the sampler");
    outcome.page.say("This is the share of the sampler's proposals that are accepted. Each published value is taken as that of one data set.");
    let settings =
        columns().map(|(bundles, _, solid)| (bundles, solid)).chain([(1, "icosahedron")]);
    let rates = settings.zip(["0.50", "0.50", "0.20", "0.52", "0.63", "0.34", "0.322"]);
    let compare = |((bundles, solid), printed): ((usize, &str), &str)| {
        let cells = outcome.compare(&name(bundles, solid), "MH acceptance", 1.0, printed, 1);
        row([&setting(bundles, solid)], cells)
    };
    let rows: Vec<_> = rates.map(compare).collect();
    outcome.page.table(&["fibres", "published", "ours", "verdict"], rows);

    let failures = tables::present(outcome);
    let solids = ["cube", "octahedron", "dodecahedron", "icosahedron"];
    let is_inflated = |solid: &&str| {
        let intensity = outcome.stat(&name(1, solid), "EM intensity");
        sign(intensity.value - 100.0, intensity.error) == Some(Ordering::Greater)
    };
    let count = solids.iter().filter(|solid| is_inflated(solid)).count();
    outcome.page.heading("Beyond the paper");
    outcome.page.say(format!("This is the length intensity that EM gives for one bundle, where the truth is 100. It is clearly too high on {count} of the {} solids, since a zigzag of the few directions that a solid allows is longer than the fibre that it imitates. That is why segproc's default is a smooth rose.", solids.len()));
    let inflated = solids.map(|solid| outcome.show(&name(1, solid), "EM intensity", 1.0));
    outcome.page.table(&solids, [inflated.to_vec()]);

    let atoms = outcome
        .series("prokesova P1 icosahedron", "MH rose")
        .chunks(4)
        .filter_map(|atom| Some((atom[0], Axis::new([atom[1], atom[2], atom[3]])?)));
    let mut net = Stereonet::new("The posterior mean on the icosahedron");
    net.discs("weight", atoms, Style::series(0)).points(
        "true axis",
        Axis::new(AXES[0]).as_slice(),
        Style::series(1),
    );
    outcome.page.figure("prokesova-posterior-mean", net.figure(), "Figure 1. The Bayesian estimate from one data set of one bundle. Each disc is a direction that the planes allow, and its size shows its weight.");

    let tally = |measure: &str| {
        outcome.tally(|cell, name| cell.starts_with("prokesova") && name.contains(measure))
    };
    Score {
        subject: "A Bayesian estimate of fibre directions from section counts is about as accurate as the two earlier ones.",
        holds: format!(
            "{} published values: {} acceptance rates, {} distances from the truth, and {} measures of \
             variance. The Bayesian estimate's distance is {} of that of EM.",
            tally(""),
            tally("acceptance"),
            tally("distance"),
            tally("weights"),
            span(columns().map(|(bundles, _, solid)| {
                let distance =
                    |method| outcome.value(&name(bundles, solid), &format!("{method} distance"));
                100.0 * distance("MH") / distance("EM")
            }))
        ),
        fails: those_that_apply(failures),
    }
}
