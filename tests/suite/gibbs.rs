//! The Gibbs samplers against known means, the Georgii–Nguyen–Zessin identity, and each other.

use std::f64::consts::PI;

use segproc_geom::{Axis, DirectionLaw, LengthLaw, Segment, Window};
use segproc_sim::gibbs::{BirthDeath, Directional, Disc, Gibbs, GibbsModel, Radial, Sector};
use segproc_sim::replicate;

use crate::support::*;

type Patterns = Vec<Vec<Segment<2>>>;

pub(crate) fn directional(tau: f64, a: f64) -> Gibbs<Directional, 1> {
    let directions = DirectionLaw::von_mises(Axis::from_angle(0.0), 1.0).unwrap();
    Gibbs::new(Directional::new(&unit_box()), tau, [a], LengthLaw::fixed(0.12).unwrap(), directions)
        .unwrap()
}

pub(crate) fn unit_disc() -> Window<2> {
    Window::disc([0.0, 0.0], 0.5).unwrap()
}

pub(crate) fn in_disc<M: GibbsModel<K>, const K: usize>(
    model: M,
    tau: f64,
    theta: [f64; K],
) -> Gibbs<M, K> {
    Gibbs::new(
        model,
        tau,
        theta,
        LengthLaw::beta(2.0, 4.0, 1.0).unwrap(),
        DirectionLaw::isotropic(),
    )
    .unwrap()
}

fn chains<M: GibbsModel<K>, const K: usize>(
    process: &Gibbs<M, K>,
    count: usize,
    steps: u64,
) -> Patterns {
    replicate(1, count, |rng| {
        let mut chain = BirthDeath::new(process);
        chain.run(steps, rng);
        chain.pattern().to_vec()
    })
}

fn exact<M: GibbsModel<K>, const K: usize>(process: &Gibbs<M, K>, count: usize) -> Patterns {
    replicate(2, count, |rng| process.sample_exact(rng).unwrap())
}

/// The mean count and statistics, each with its standard error.
fn means<M: GibbsModel<K>, const K: usize>(model: &M, patterns: &Patterns) -> Vec<(f64, f64)> {
    let statistics: Vec<_> = patterns.iter().map(|pattern| model.statistics(pattern)).collect();
    let count = mean(patterns.iter().map(|pattern| pattern.len() as f64));
    [count].into_iter().chain((0..K).map(|k| mean(statistics.iter().map(|row| row[k])))).collect()
}

/// Checks the known means, that the innovations have mean 0, and that they do not at another τ.
fn check<M: GibbsModel<K>, const K: usize>(
    process: &Gibbs<M, K>,
    patterns: &Patterns,
    known: &[(f64, f64)],
) {
    for (got, want) in means(process.model(), patterns).iter().zip(known) {
        close(got.0, want.0, Z * got.1.hypot(want.1), "a known mean");
    }
    let rng = &mut segproc_sim::stream(3, 0);
    let mut innovations = |draws: usize| -> Vec<Vec<f64>> {
        patterns.iter().map(|pattern| process.innovations(pattern, draws, rng)).collect()
    };
    // An innovation is a sum less an integral. No draws leave the sum, and τ scales the integral.
    let sums = innovations(0);
    let at_right_tau = innovations(20_000);
    let largest_z = |factor: f64| {
        let z = |k: usize| {
            let rows = sums.iter().zip(&at_right_tau);
            let (mean, error) = mean(rows.map(|(sum, all)| sum[k] - factor * (sum[k] - all[k])));
            mean.abs() / error
        };
        (0..K + 4).map(z).fold(0.0, f64::max)
    };
    let [low, right, high] = [0.9, 1.0, 1.1].map(largest_z);
    assert!(right < Z && low > Z && high > Z, "z = {right}, and {low} and {high} at a wrong τ");
}

#[test]
fn directional_chains() {
    let weak = directional(1000.0, -0.5);
    let strong = directional(1000.0, -3.0);
    check(&weak, &chains(&weak, 100, 50_000), &[(367.1, 0.9), (280.3, 1.6)]);
    check(&strong, &chains(&strong, 150, 50_000), &[(230.3, 0.6), (9.33, 0.19)]);
}

#[test]
fn coupling_from_the_past_agrees_with_the_chain() {
    let process = directional(120.0, -1.0);
    let known = means(process.model(), &chains(&process, 400, 10_000));
    check(&process, &exact(&process, 300), &known);
}

#[test]
fn disc_samplers() {
    for (tau, b, count, rim) in [(3.0, 10.0, 252.76, 109.20), (4000.0, -10.0, 245.13, 63.57)] {
        let process = in_disc(Disc::new(&unit_disc()).unwrap(), tau, [b]);
        for patterns in [exact(&process, 100), chains(&process, 100, 200_000)] {
            check(&process, &patterns, &[(count, 0.005), (rim, 0.005)]);
        }
    }
}

#[test]
fn radial_samplers() {
    let model = || Radial::new(&unit_disc()).unwrap();
    let tangential = in_disc(model(), 0.6, [20.0, -10.0]);
    let radial = in_disc(model(), 2e-6, [27.0, 8.0]);
    check(
        &tangential,
        &exact(&tangential, 200),
        &[(359.15, 0.005), (163.96, 0.005), (35.09, 0.005)],
    );
    check(&radial, &exact(&radial, 200), &[(278.06, 0.005), (129.99, 0.005), (259.02, 0.005)]);
    let mild = in_disc(model(), 100.0, [4.0, -2.0]);
    check(&mild, &chains(&mild, 150, 50_000), &means(mild.model(), &exact(&mild, 400)));
}

#[test]
fn sector_chain() {
    let arcs = [[-30.0, 60.0], [90.0, 150.0], [210.0, 300.0]].map(|arc| arc.map(f64::to_radians));
    let model = Sector::new(&unit_disc(), 0.4, 0.01, PI / 6.0, &arcs).unwrap();
    let process = in_disc(model, 150.0, [1.0, 2.0, -1.0, -0.3]);
    let known = [(164.8, 0.7), (28.3, 0.3), (95.4, 0.5), (31.3, 0.4), (213.7, 1.8)];
    check(&process, &chains(&process, 150, 60_000), &known);
}

#[test]
fn the_published_sector_settings_are_reported_as_unsettled() {
    let model = "--window disc:0,0,0.5 --tau 0.2 --q1 20 --q2 40 --v -20 --a -1 --delta 0.4 --epsilon 0.01 --psi 30 --sectors 90:150";
    let got = json(root(), &format!("simulate sector {model} --steps 200000 --seed 1"));
    assert!(got["warnings"].to_string().contains("far from equilibrium"), "{}", got["warnings"]);
}

#[test]
fn the_observed_marks_in_a_ring_are_as_predicted() {
    let process = in_disc(Radial::new(&unit_disc()).unwrap(), 300.0, [4.0, -2.0]);
    let marks = process.observed_marks([0.2, 0.35]).unwrap();
    let patterns = exact(&process, 400);
    let is_in_ring = |segment: &&Segment<2>| (0.2..0.35).contains(&segment.centre().coords.norm());
    let counts = patterns.iter().map(|pattern| pattern.iter().filter(is_in_ring).count() as f64);
    has_mean(counts, marks.intensity(), "count");
    let short = (0..50).map(|k| marks.length_density((f64::from(k) + 0.5) / 200.0) / 200.0).sum();
    has_rate(
        patterns.iter().flatten().filter(is_in_ring).map(|s| s.length() < 0.25),
        short,
        "short",
    );
}

#[test]
fn the_baddeley_nair_prediction_solves_its_equation() {
    let process = directional(1000.0, -3.0);
    let marks = process.baddeley_nair().unwrap();
    let intensity = |axis: Axis<2>| marks.intensity() * marks.direction_density(axis);
    for axis in [0.0, 0.7, 1.5].map(Axis::from_angle) {
        let across = |other: Axis<2>| intensity(other) * axis.vector().perp(&other.vector()).abs();
        let crossings = 0.12 * 0.12 * Axis::spread(500).map(across).sum::<f64>() * PI / 500.0;
        let due =
            1000.0 * process.directions().density(axis) * ((-3f64).exp_m1() * crossings).exp();
        close(intensity(axis), due, 1e-3 * due, "intensity");
    }
}
