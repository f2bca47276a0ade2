//! Prokešová (2003), "Bayesian MCMC estimation of the rose of directions".

mod tables;

use std::cmp::Ordering;

use anyhow::{Context, Result};
use segproc_est::rose::{BayesOptions, Counts, Rose, Sampler, prohorov_distance};
use segproc_geom::Axis;
use segproc_plot::{Stereonet, Style};
use segproc_sim::sections::{Solid, poisson_counts};

use super::{Cell, Outcome, row};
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

pub(super) fn present(outcome: &mut Outcome) {
    outcome.page.heading("Prokešová");
    let replicates = outcome.stat("prokesova P1 cube", "MH acceptance").replicates;
    outcome.page.say(format!("Length intensity 100 on planes of unit area, {replicates} replicates, with her own Metropolis sampler (MH). P1 is one bundle of fibres and P2 an equal mixture of three. Her proposal \"variances\" are read as standard deviations, and Tables 3 to 5 are of weights scaled to Euclidean length 1."));
    outcome.page.say(
        "Table 1: the acceptance rate. Each published value is taken as that of one data set.",
    );
    let cells =
        columns().map(|(bundles, _, label)| name(bundles, label)).chain([name(1, "icosahedron")]);
    let rates = cells.zip(["0.50", "0.50", "0.20", "0.52", "0.63", "0.34", "0.322"]);
    let rows: Vec<_> = rates
        .map(|(cell, printed)| {
            row(
                [&cell["prokesova ".len()..]],
                outcome.compare(&cell, "MH acceptance", 1.0, printed, 1),
            )
        })
        .collect();
    outcome.page.table(&["", "published", "ours", "verdict"], rows);

    tables::present(outcome);
    let solids = ["cube", "octahedron", "dodecahedron", "icosahedron"];
    let is_inflated = |solid: &&str| {
        let intensity = outcome.stat(&name(1, solid), "EM intensity");
        sign(intensity.value - 100.0, intensity.error) == Some(Ordering::Greater)
    };
    let count = solids.iter().filter(|solid| is_inflated(solid)).count();
    outcome.page.say(format!("Not in the paper: the length intensity of the maximum likelihood rose for P1, whose truth is 100. It is clearly too high on {count} of the {} solids.", solids.len()));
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
    outcome.page.figure("prokesova-1", net.figure(), "Fig. 1: one data set from P1.");
}
