//! Sets, connections, bands, densities and predicted counts against values that are known.

use std::f64::consts::PI;

use segproc_est::Level;
use segproc_est::directions::DirectionSample;
use segproc_est::lengths::{Exposure, Family, LengthSample, Npmle};
use segproc_est::network::Connectivity;
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Trace, Window};
use segproc_sim::{Germs, Stationary, replicate, stream};
use serde_json::Value;

use crate::support::*;

/// The result of a command on uncut traces, each given by its azimuth and length.
fn on_traces(traces: impl IntoIterator<Item = [f64; 2]>, line: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let row = |(index, [azimuth, length]): (usize, [f64; 2])| {
        let (east, north) = azimuth.to_radians().sin_cos();
        format!("{index},0,{},{}\n", index as f64 + length * east, length * north)
    };
    let rows: String = traces.into_iter().enumerate().map(row).collect();
    std::fs::write(folder.path().join("in.csv"), format!("x1,y1,x2,y2\n{rows}")).unwrap();
    json(folder.path(), &format!("{line} in.csv"))
}

#[test]
fn a_range_of_azimuth_holds_its_start_but_not_its_end_and_wraps_at_north() {
    // Each length is a power of 2, so that a set's total names its members.
    let azimuths = [20.0, 45.0, 70.0, 90.0, 160.0, 175.0, 5.0, 10.0, 225.0];
    let traces = (0..).zip(azimuths).map(|(power, azimuth)| [azimuth, 2f64.powi(power)]);
    let got = on_traces(traces, "lengths --fit none --by azimuth:20-70,160-10");
    for (set, total) in [("20-70", 1.0 + 2.0 + 256.0), ("160-10", 16.0 + 32.0 + 64.0)] {
        assert_eq!(got["sets"][set]["counts"]["traces"], 3, "{set}");
        close(number(&got["sets"][set]["visible"]["total"]), total, 1e-9, set);
        close(number(&got["sets"][set]["mean"]["estimate"]), total / 3.0, 1e-9, set);
    }
}

#[test]
fn sets_by_direction_are_named_by_azimuth_and_keep_their_own_lengths() {
    let family = |centre: f64, length: f64, count: usize| {
        let spread = DirectionLaw::von_mises(Axis::from_angle(0.0), 40.0).unwrap();
        let mut rng = stream(1, count as u64);
        // Mirrored pairs put the mean exactly on the centre.
        (0..count / 2).flat_map(move |_| {
            let turn = rand::RngExt::sample(&mut rng, &spread).angle().to_degrees();
            [[centre + turn, length], [centre - turn, length]]
        })
    };
    let traces = family(30.0, 5.0, 60).chain(family(120.0, 2.0, 40));
    let got = on_traces(traces, "lengths --fit none --by direction");
    assert_eq!(got["sets"].as_object().unwrap().len(), 2, "{}", got["sets"]);
    for (set, count, length) in [("030", 60, 5.0), ("120", 40, 2.0)] {
        assert_eq!(got["sets"][set]["counts"]["traces"], count, "{set}");
        close(number(&got["sets"][set]["mean"]["estimate"]), length, 1e-9, set);
    }
}

#[test]
fn a_drawn_network_has_its_connections_and_relations() {
    // Each is a set and two ends. There are 8 free ends, 3 abutments, 2 crossings and a cut end.
    let drawn = [
        (0, [1.0, 5.0], [9.0, 5.0]),
        (1, [2.0, 2.0], [2.0, 5.0]),
        (1, [4.0, 8.0], [4.0, 5.0]),
        (1, [6.0, 1.0], [6.0, 12.0]),
        (0, [8.0, 7.0], [6.0, 7.0]),
        (1, [5.0, 2.0], [7.0, 3.0]),
    ];
    let traces = drawn.map(|(_, from, to)| Trace::straight(from, to).unwrap());
    let window = Window::aligned_box([0.0, 0.0], [10.0, 10.0]).unwrap();
    let seen = Observation::new(traces.to_vec(), &window);
    let connectivity = Connectivity::new(&seen);

    // Every node joins two traces, and the 11 true ends make 5.5 traces.
    assert_eq!(connectivity.connections_per_trace(), Some(2.0 * 5.0 / 5.5));
    // 17 branch ends are joined and 8 free, which makes 12.5 branches.
    assert_eq!(connectivity.connections_per_branch(), Some(17.0 / 12.5));
    assert_eq!(connectivity.abutting_share(), Some(3.0 / 11.0));

    let set_of = |fragment: usize| drawn[seen.fragments()[fragment].trace()].0;
    let relations = connectivity.relations(2, |fragment| Some(set_of(fragment)));
    assert_eq!(relations.abutments(), [[0, 1], [2, 0]]);
    assert_eq!(relations.crossings(), [[0, 1], [1, 1]]);
    let second_alone = connectivity.relations(1, |fragment| set_of(fragment).checked_sub(1));
    assert_eq!([second_alone.abutments(), second_alone.crossings()], [[[0]], [[1]]]);
}

/// Isotropic Poisson segments of length `l` cross `2λl²/π` others each.
#[test]
fn poisson_segments_have_the_connections_that_theory_gives() {
    let process = poisson(600.0, &LengthLaw::fixed(0.1).unwrap(), &unit_box());
    let found = replicate(1, 40, |rng| {
        let seen = Observation::exact(process.sample(rng), &unit_box());
        let connectivity = Connectivity::new(&seen);
        [connectivity.connections_per_trace(), connectivity.connections_per_branch()]
    });
    let crossings = 2.0 * 600.0 * 0.01 / PI;
    has_mean(found.iter().map(|row| row[0].unwrap()), crossings, "per trace");
    let per_branch = 2.0 * crossings / (crossings + 1.0);
    has_mean(found.iter().map(|row| row[1].unwrap()), per_branch, "per branch");
}

fn uncut(lengths: impl IntoIterator<Item = f64>) -> Observation<2> {
    let trace = |length| Trace::straight([0.0, 0.0], [length, 0.0]).unwrap();
    Observation::without_window(lengths.into_iter().map(trace).collect(), 0.0).unwrap()
}

fn npmle(seen: &Observation<2>) -> Npmle {
    LengthSample::new(seen).unwrap().likelihood(Exposure::Observed).unwrap().npmle().unwrap()
}

/// The 95% point of χ² with one degree of freedom.
const CHI_SQUARED: f64 = 3.841_458_820_694_124;

/// With nothing cut, the profile likelihood of `F(t)` is binomial.
#[test]
fn the_band_of_uncut_lengths_is_the_binomial_likelihood_interval() {
    // A band is exact at each of 30 jumps. Among 500 it is interpolated, and the second derivative
    // of its width between knots 0.04 apart bounds the error of the deviance to about 2%.
    for (count, tolerance) in [(30, 1e-3), (500, 0.02 * CHI_SQUARED)] {
        let band = npmle(&uncut((1..=count).map(f64::from))).band(Level::default()).unwrap();
        for below in count / 10..count * 9 / 10 {
            let share = f64::from(below) / f64::from(count);
            let ln_likelihood = |p: f64| share * p.ln() + (1.0 - share) * (1.0 - p).ln();
            let deviance = |p| 2.0 * f64::from(count) * (ln_likelihood(share) - ln_likelihood(p));
            let at = band.at(f64::from(below) + 0.5);
            close(at.value(), share, 1e-6, "the curve");
            assert!(at.lower() < Some(share) && Some(share) < at.upper());
            for end in [at.lower(), at.upper()] {
                close(deviance(end.unwrap()), CHI_SQUARED, tolerance, "the deviance at an end");
            }
        }
        assert_eq!([band.at(0.5).value(), band.at(0.5).lower().unwrap()], [0.0, 0.0]);
    }
}

#[test]
fn a_law_strays_from_the_band_where_it_is_wrong_and_the_truth_seldom_does() {
    let law = LengthLaw::uniform(0.0, 0.4).unwrap();
    let process = poisson(150.0, &law, &unit_box());
    // This law is right but for a ridge of height 0.25 from 0.1 to 0.3.
    let ridged = |t: f64| law.cdf(t) + (0.25 - 2.5 * (t - 0.2).abs()).max(0.0);
    let found = replicate(1, 100, |rng| {
        let seen = Observation::exact(process.sample(rng), &unit_box());
        let band = npmle(&seen).band(Level::default()).unwrap();
        [band.strays(|t| law.cdf(t)), band.strays(ridged)]
    });
    let false_alarms = mean(found.iter().map(|row| f64::from(row[0].is_some()))).0;
    assert!(false_alarms <= 0.05 + Z * (0.05_f64 * 0.95 / 100.0).sqrt(), "{false_alarms}");
    let places = found.iter().map(|row| row[1].expect("the ridge is six standard errors high"));
    assert!(places.clone().all(|place| (0.1..0.3).contains(&place)));
    has_mean(places, 0.2, "the ridge's top");
}

/// For uncut lognormal lengths, both profile likelihoods have closed forms.
#[test]
fn lognormal_intervals_match_their_closed_forms() {
    let logs = [-1.2, -0.7, -0.4, -0.1, 0.0, 0.3, 0.5, 0.6, 1.1, 1.9];
    let centre = mean(logs).0;
    let variance = mean(logs.map(|x| (x - centre).powi(2))).0;
    let seen = uncut(logs.map(f64::exp));
    let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
    let fit = likelihood.fit(Family::Lognormal, Some(Level::default())).unwrap();
    let [(_, median), (_, sigma)] = fit.parameters() else { panic!() };

    // The median's is Student's exact interval, and sigma's ends at the same deviance.
    let student: f64 = 2.262_157;
    let reach = student * (variance / 9.0).sqrt();
    let threshold = 10.0 * (student * student / 9.0).ln_1p();
    close(median.lower().unwrap().ln(), centre - reach, 1e-4, "the median's lower end");
    close(median.upper().unwrap().ln(), centre + reach, 1e-4, "the median's upper end");
    assert!(sigma.lower() < Some(variance.sqrt()) && Some(variance.sqrt()) < sigma.upper());
    for end in [sigma.lower(), sigma.upper()] {
        let ratio = variance / end.unwrap().powi(2);
        close(10.0 * (ratio - ratio.ln() - 1.0), threshold, 1e-3, "sigma's deviance");
    }
}

#[test]
fn the_intervals_of_two_parameter_laws_cover_in_a_window() {
    for (family, law, truths) in [
        (Family::Lognormal, LengthLaw::lognormal(0.1, 0.6), [0.1, 0.6]),
        (Family::Gamma, LengthLaw::gamma(2.5, 0.05), [0.05, 2.5]),
        (Family::Weibull, LengthLaw::weibull(1.8, 0.14), [0.14, 1.8]),
        (Family::Pareto, LengthLaw::pareto(0.08, 3.0), [0.08, 3.0]),
    ] {
        let process = poisson(60.0, &law.unwrap(), &unit_box::<2>());
        let hits = replicate(1, 200, |rng| {
            let seen = Observation::exact(process.sample(rng), &unit_box());
            let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Isotropic);
            let fit = likelihood.unwrap().fit(family, Some(Level::default())).unwrap();
            [0, 1].map(|k| {
                let estimate = fit.parameters()[k].1;
                (estimate.lower().unwrap()..=estimate.upper().unwrap()).contains(&truths[k])
            })
        });
        // At an edge of the support, the deviance is χ² with two degrees of freedom.
        let first = if family == Family::Pareto { 1.0 - (-CHI_SQUARED / 2.0).exp() } else { 0.95 };
        has_rate(hits.iter().map(|row| row[0]), first, &format!("{family:?}, first"));
        has_rate(hits.iter().map(|row| row[1]), 0.95, &format!("{family:?}, second"));
    }
}

#[test]
fn the_density_of_directions_weighs_by_length_and_nears_the_truth() {
    let set = |angle, kappa| DirectionLaw::von_mises(Axis::from_angle(angle), kappa).unwrap();
    let pattern = |intensity, length, directions, index| {
        let germs = Germs::poisson(intensity).unwrap();
        let lengths = LengthLaw::fixed(length).unwrap();
        Stationary::new(germs, lengths, directions, &unit_box())
            .unwrap()
            .sample(&mut stream(1, index))
    };
    // The first set has a third of the traces, and three fifths of the length.
    let long = pattern(5000.0, 0.003, set(0.5, 4.0), 0);
    let short = pattern(10_000.0, 0.001, set(2.0, 2.0), 1);
    let truth = DirectionLaw::mixture([(0.6, set(0.5, 4.0)), (0.4, set(2.0, 2.0))]).unwrap();
    let sample = DirectionSample::new(&Observation::exact([long, short].concat(), &unit_box()));
    let axes: Vec<Axis<2>> = Axis::spread(180).collect();
    let density = sample.unwrap().density(&axes);

    // Pooling the doubled angles in 3,600 bins shortens a vector by at most an eighth of a bin's
    // width squared, which the narrowest kernel multiplies by 200.
    let pooling = 200.0 * (2.0 * PI / 3600.0).powi(2) / 8.0;
    close(density.iter().sum::<f64>() * PI / 180.0, 1.0, pooling, "the integral");
    // The variance is at most f·∫K²/n, where ∫K² is 8 for the narrowest kernel. No trace weighs more
    // than one among 25/0.003.
    for (axis, got) in axes.iter().zip(density) {
        let want = truth.density(*axis);
        close(got, want, Z * (want * 8.0 * 0.003 / 25.0).sqrt(), "the density");
    }
}

fn predicted_and_drawn(model: &str) -> (f64, Vec<f64>) {
    let got = json(root(), &format!("simulate {model} --seed 1"));
    let counts = got["patterns"].as_array().unwrap().iter().map(|each| number(&each["count"]));
    (number(&got["predicted_count"]), counts.collect())
}

#[test]
fn predicted_counts_match_closed_forms() {
    // Without interaction, the count is τ times the area.
    let free = "directional --window box:0,0,2,3 --tau 5 --a 0 --lengths uniform:0.1,0.3";
    close(predicted_and_drawn(free).0, 30.0, 1e-6, "no interaction");

    // For one length l, Baddeley and Nair's intensity solves ρ = τ·exp(−(1 − eᵃ)·2l²ρ/π).
    let repelling = "directional --window box:0,0,2,3 --tau 40 --a -1 --lengths fixed:0.2";
    let intensity = predicted_and_drawn(repelling).0 / 6.0;
    let exponent = (-1f64).exp_m1() * 2.0 * 0.04 * intensity / PI;
    close(intensity, 40.0 * exponent.exp(), 1e-3, "repulsion");

    // A segment of length l fits in a disc of diameter 1 if its centre is in a lens, and the
    // disc model's τ is per radian of direction.
    let lens = |l: f64| (l.acos() - l * (1.0 - l * l).sqrt()) / 2.0;
    let beta = |l: f64| 20.0 * l * (1.0 - l).powi(3);
    let room = mean((0..10_000).map(|k| (f64::from(k) + 0.5) / 1e4).map(|l| beta(l) * lens(l))).0;
    let disc = "disc --window disc:0,0,0.5 --tau 100 --b 0";
    close(predicted_and_drawn(disc).0, 100.0 * PI * room, 1e-2, "a disc with no pull");
}

#[test]
fn predicted_counts_in_a_disc_match_the_draws() {
    for model in ["disc --tau 30 --b 3", "radial --tau 30 --b 2 --q -2"] {
        let line = format!("{model} --window disc:0,0,0.5 --replicates 200");
        let (predicted, counts) = predicted_and_drawn(&line);
        has_mean(counts, predicted, model);
    }
}
