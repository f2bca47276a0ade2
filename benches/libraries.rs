//! The libraries' costly steps, for finding slowdowns. `cargo xtask bench` compares them with peers.

use std::error::Error;

use criterion::{Criterion, Throughput};
use segproc_est::Level;
use segproc_est::gibbs::{FitOptions, profile, pseudolikelihood};
use segproc_est::lengths::{Exposure, Family, LengthSample, ReferenceEnd};
use segproc_est::rose::{BayesOptions, Counts, Sampler};
use segproc_geom::network::Network;
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Trace, TraceIndex, Window};
use segproc_sim::gibbs::{BirthDeath, Directional, Gibbs};
use segproc_sim::sections::{Solid, poisson_counts};
use segproc_sim::{Germs, Stationary, stream};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn square(side: f64) -> Outcome<Window<2>> {
    Ok(Window::aligned_box([0.0, 0.0], [side, side])?)
}

fn maps(criterion: &mut Criterion) -> Outcome {
    let window = Window::polygons(&Window::disc([0.0, 0.0], 0.5)?.footprint())?;
    let germs = Germs::poisson(1e4 / window.size())?;
    let lengths = LengthLaw::exponential(0.02)?;
    let process = Stationary::new(germs, lengths, DirectionLaw::isotropic(), &window)?;
    let traces: Vec<Trace<2>> =
        process.sample(&mut stream(1, 0)).into_iter().map(Trace::from).collect();
    let observation = Observation::new(traces.clone(), &window);
    let sample = LengthSample::new(&observation)?;
    let likelihood = sample.likelihood(Exposure::Observed)?;
    let level = Level::default();
    let npmle = likelihood.npmle()?;

    let mut group = criterion.benchmark_group("10000 traces");
    group.sample_size(10);
    group.bench_function("simulate", |b| b.iter(|| process.sample(&mut stream(1, 0))));
    group.bench_function("clip", |b| b.iter(|| Observation::new(traces.clone(), &window)));
    group.bench_function("crossings", |b| b.iter(|| TraceIndex::new(&traces, 0.0).all_crossings()));
    group.bench_function("network", |b| b.iter(|| Network::new(&observation)));
    group.bench_function("Kaplan-Meier", |b| b.iter(|| sample.kaplan_meier(ReferenceEnd::Both)));
    group.bench_function("NPMLE", |b| b.iter(|| likelihood.npmle()));
    group.bench_function("band", |b| b.iter(|| npmle.band(level)));
    group.bench_function("six laws", |b| b.iter(|| likelihood.rank(Family::ALL, Some(level))));
    Ok(())
}

fn germs(criterion: &mut Criterion) -> Outcome {
    let bounds = square(1.0)?.bounds();
    let rng = &mut stream(1, 0);
    for (name, germs) in [
        ("cluster", Germs::cluster(100.0, 5.0, 0.1)?),
        ("hard core", Germs::hard_core(100.0, 0.05)?),
    ] {
        criterion.bench_function(&format!("100 germs/{name}"), |b| {
            b.iter(|| germs.sample(&bounds, rng))
        });
    }
    Ok(())
}

fn weak_repulsion(side: f64) -> Outcome<Gibbs<Directional, 1>> {
    let directions = DirectionLaw::von_mises(Axis::from_angle(0.0), 1.0)?;
    Ok(Gibbs::new(
        Directional::new(&square(side)?),
        1000.0,
        [-0.5],
        LengthLaw::fixed(0.12)?,
        directions,
    )?)
}

fn birth_death(criterion: &mut Criterion) -> Outcome {
    const STEPS: u64 = 100_000;
    let mut group = criterion.benchmark_group("birth-death steps");
    group.throughput(Throughput::Elements(STEPS));
    for (name, side) in [("370 segments", 1.0), ("11700 segments", 5.75)] {
        let process = weak_repulsion(side)?;
        let rng = &mut stream(1, 0);
        let mut chain = BirthDeath::new(&process);
        chain.run(process.default_steps()?, rng);
        group.bench_function(name, |b| b.iter(|| chain.run(STEPS, rng)));
    }
    Ok(())
}

fn gibbs_fits(criterion: &mut Criterion) -> Outcome {
    let process = weak_repulsion(1.0)?;
    let options = FitOptions::default();
    let rng = &mut stream(1, 0);
    let model = process.model();
    let pattern = process.sample(rng)?;
    let mut group = criterion.benchmark_group("fit 370 segments");
    group.sample_size(10);
    group.bench_function("pseudolikelihood", |b| {
        b.iter(|| pseudolikelihood(model, &pattern, &options, rng))
    });
    group.bench_function("profile", |b| b.iter(|| profile(model, &pattern, &options, rng)));
    Ok(())
}

/// The throughput is effective draws a second.
fn rose(criterion: &mut Criterion) -> Outcome {
    let truth = Axis::<3>::coordinate_axes().map(|axis| (100.0 / 3.0, axis));
    let counts =
        Counts::new(&poisson_counts(&Solid::Dodecahedron.probes(), &truth, &mut stream(1, 0))?)?;
    let mut group = criterion.benchmark_group("rose on the dodecahedron");
    group.sample_size(10);
    for (name, sampler) in [("slice", Sampler::Slice), ("Metropolis", Sampler::Metropolis)] {
        let mut options = BayesOptions::default();
        options.sampler = sampler;
        let run = || counts.bayes(&options, &mut stream(2, 0));
        group.throughput(Throughput::Elements(run()?.effective_size() as u64));
        group.bench_function(name, |b| b.iter(run));
    }
    Ok(())
}

fn main() -> Outcome {
    let mut criterion = Criterion::default().configure_from_args();
    for group in [maps, germs, birth_death, gibbs_fits, rose] {
        group(&mut criterion)?;
    }
    criterion.final_summary();
    Ok(())
}
