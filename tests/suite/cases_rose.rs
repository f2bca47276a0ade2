//! The rose from section counts against reference values, and its two samplers against each other.

use segproc_est::rose::{BayesOptions, Counts, Sampler, prohorov_distance};
use segproc_geom::{Axis, Probe, Vector};
use segproc_io::{AnyCounts, Input, ReadOptions, read_counts};
use segproc_sim::stream;
use serde_json::Value;

use crate::support::*;

fn axes<const D: usize>(vectors: &Value) -> Vec<Axis<D>> {
    let axis = |vector: &[f64]| Axis::new(Vector::from_row_slice(vector)).unwrap();
    numbers(vectors).chunks(D).map(axis).collect()
}

fn check<const D: usize>(rows: &[(Probe<D>, u64)], want: &Value) {
    let counts = Counts::new(rows).unwrap();
    let place = |axis: &Axis<D>| counts.support().iter().position(|own| own.distance(*axis) < 1e-7);
    let order: Vec<usize> =
        axes(&want["support"]).iter().map(|axis| place(axis).unwrap()).collect();
    assert_eq!(order.len(), counts.support().len());

    let rose = counts.em();
    let ml = &want["ml"];
    let slack = 1e-5 + 1e-9 * rows.iter().map(|row| row.1 as f64).sum::<f64>();
    close(counts.log_likelihood(&rose), number(&ml["log_likelihood"]), slack, "likelihood");
    let got: [(&str, Value); 4] = [
        ("fitted_counts", rose.fitted_counts().into()),
        ("length_intensity", rose.length_intensity().into()),
        ("length_intensity_range", counts.length_intensity_range(&rose).unwrap().to_vec().into()),
        ("weights", order.iter().map(|&k| rose.atoms()[k].0).collect()),
    ];
    for (key, got) in got.iter().filter(|(key, _)| !ml[key].is_null()) {
        alike(got, &ml[key], 1e-4, key);
    }
    alike(&counts.lp().unwrap().1.into(), &want["lp"]["objective"], 1e-4, "LP");

    let posterior = counts.bayes(&BayesOptions::default(), &mut stream(1, 0)).unwrap();
    assert!(posterior.effective_size() >= 1000.0, "{}", posterior.effective_size());
    for (key, estimates) in [
        ("length_intensity", vec![posterior.length_intensity()]),
        ("weights", order.iter().map(|&k| posterior.weights()[k]).collect()),
        ("fitted_counts", posterior.fitted_counts().to_vec()),
        ("tensor", posterior.tensor().concat()),
    ] {
        let [mean, sd, tol] =
            ["mean", "sd", "tol"].map(|part| numbers(&want["posterior"][key][part]));
        assert_eq!(estimates.len(), mean.len());
        for (k, estimate) in estimates.iter().enumerate() {
            close(estimate.value(), mean[k], tol[k] + 1e-12, key);
            close(estimate.standard_error().unwrap(), sd[k], 0.2 * sd[k] + 1e-12, key);
        }
    }
}

fn load(name: &str) -> AnyCounts {
    let input = Input::file(data(&format!("cases/rose/{name}/counts.csv")));
    read_counts(&input, &ReadOptions::default(), &mut Vec::new()).unwrap()
}

#[test]
fn estimates() {
    for name in
        ["cube3", "octahedron4", "dodecahedron6", "icosahedron10", "unequal_areas", "planar"]
    {
        println!("{name}");
        let want = read_json(data(&format!("cases/rose/{name}/expected.json")));
        match load(name) {
            AnyCounts::Planar(rows) => check(&rows, &want),
            AnyCounts::Spatial(rows) => check(&rows, &want),
        }
    }
}

#[test]
fn prohorov_distances() {
    fn distance<const D: usize>(pair: &Value) -> f64 {
        let [first, second] = [&pair["first"], &pair["second"]].map(|rose| {
            numbers(&rose["weights"])
                .into_iter()
                .zip(axes::<D>(&rose["directions"]))
                .collect::<Vec<_>>()
        });
        prohorov_distance(&first, &second).unwrap()
    }
    for pair in read_json(data("cases/rose/prohorov.json"))["pairs"].as_array().unwrap() {
        let is_planar = numbers(&pair["first"]["directions"][0]).len() == 2;
        let got = if is_planar { distance::<2>(pair) } else { distance::<3>(pair) };
        close(got, number(&pair["distance"]), 1e-9, &pair["name"].to_string());
    }
}

#[test]
fn the_samplers_agree() {
    let AnyCounts::Spatial(rows) = load("octahedron4") else { panic!("these are planes") };
    let [slice, metropolis] = [Sampler::Slice, Sampler::Metropolis].map(|sampler| {
        let mut options = BayesOptions::default();
        options.sampler = sampler;
        Counts::new(&rows).unwrap().bayes(&options, &mut stream(2, 0)).unwrap()
    });
    let share = (slice.effective_size().recip() + metropolis.effective_size().recip()).sqrt();
    let intensities = (&slice.length_intensity(), &metropolis.length_intensity());
    for (a, b) in slice.weights().iter().zip(metropolis.weights()).chain([intensities]) {
        close(a.value(), b.value(), Z * share * a.standard_error().unwrap(), "posterior mean");
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (rows, cause) in [
        ("1,0,0,1,5\n0,1,0,1,5\n1,1,0,1,5", "one plane"),
        ("1,0,0,1,0\n0,1,0,1,0\n0,0,1,1,0", "count"),
        ("0,0,0,1,5\n0,1,0,1,5\n0,0,1,1,5", "normal"),
        ("1,0,0,0,5\n0,1,0,1,5\n0,0,1,1,5", "area"),
        ("1,0,0,1,-5\n0,1,0,1,5\n0,0,1,1,5", "whole"),
        ("1,0,0,1,2.5\n0,1,0,1,5\n0,0,1,1,5", "whole"),
        ("1,0,0,inf,5\n0,1,0,1,5\n0,0,1,1,5", "line 2"),
    ] {
        std::fs::write(folder.path().join("c.csv"), format!("nx,ny,nz,area,count\n{rows}\n"))
            .unwrap();
        refuses(folder.path(), "rose c.csv", &["c.csv", cause]);
    }
}
