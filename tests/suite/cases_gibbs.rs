//! The Gibbs models' statistics, conditional intensities and estimates against reference values.

use std::f64::consts::PI;

use segproc_est::gibbs::{self, FitOptions, GibbsFit};
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Segment, Window};
use segproc_sim::gibbs::{Configuration, Directional, Disc, Gibbs, GibbsModel, Radial, Sector};
use segproc_sim::stream;
use serde_json::Value;

use crate::support::*;

struct Case {
    want: Value,
    pattern: Vec<Segment<2>>,
    window: Window<2>,
}

impl Case {
    fn load(name: &str) -> Self {
        let want = read_json(data(&format!("cases/gibbs/{name}/expected.json")));
        let side = |key: &str| number(&want["window"][key]);
        let window = if want["window"]["type"] == "disc" {
            Window::disc([0.0, 0.0], side("diameter") / 2.0)
        } else {
            Window::aligned_box([side("xmin"), side("ymin")], [side("xmax"), side("ymax")])
        };
        let pattern = read_segments(data(&format!("cases/gibbs/{name}/segments.csv")));
        Self { window: window.unwrap(), want, pattern }
    }

    fn parameter(&self, name: &str) -> f64 {
        number(&self.want["parameters"][name])
    }

    fn check_fit(&self, method: &str, fit: &GibbsFit) {
        for (key, want) in self.want["estimates"][method].as_object().unwrap() {
            let what = format!("{method} {key}");
            let tolerance = number(&want["tol"]);
            if key == "reference_density" {
                let density = fit.reference_density().unwrap();
                for (at, value) in numbers(&want["at"]).into_iter().zip(numbers(&want["value"])) {
                    let right = density.at().partition_point(|x| *x < at).max(1);
                    let x = &density.at()[right - 1..];
                    let y = &density.values()[right - 1..];
                    close(
                        y[0] + (y[1] - y[0]) * (at - x[0]) / (x[1] - x[0]),
                        value,
                        tolerance,
                        &what,
                    );
                }
                continue;
            }
            let estimate = fit.parameter(key.trim_start_matches("se_")).expect(key);
            let mut got = estimate.value();
            let value = number(&want["value"]);
            if key.starts_with("se_") {
                got = estimate.standard_error().unwrap();
            } else if key == "mu" {
                got -= PI * ((got - value) / PI).round();
            }
            close(got, value, tolerance, &what);
        }
    }

    fn check<M: GibbsModel<K>, const K: usize>(&self, model: M) {
        let mut options = FitOptions::default();
        // The cases' densities are by the beta kernel with the bandwidth 0.02.
        options.adapts_to_lengths = false;
        let rng = &mut stream(1, 0);
        let fit = gibbs::pseudolikelihood(&model, &self.pattern, &options, rng).unwrap();
        self.check_fit("parametric", &fit);
        for (key, want) in self.want["statistics"].as_object().unwrap() {
            let got = fit.statistics().iter().find(|entry| entry.0 == key).expect(key).1;
            alike(&got.into(), want, 1e-7, key);
        }
        if self.want["estimates"].get("profile").is_some() {
            self.check_fit(
                "profile",
                &gibbs::profile(&model, &self.pattern, &options, rng).unwrap(),
            );
        }

        let get = |name: &str| self.parameter(name);
        let (lengths, directions) = match model.domain().diameter() {
            Some(max) => {
                (LengthLaw::beta(get("alpha"), get("beta"), max), Ok(DirectionLaw::isotropic()))
            }
            None => (
                LengthLaw::fixed(get("length")),
                DirectionLaw::von_mises(Axis::from_angle(get("mu")), get("kappa")),
            ),
        };
        let theta = M::TERMS.map(|term| get(term.parameter()));
        let process =
            Gibbs::new(model, get("tau"), theta, lengths.unwrap(), directions.unwrap()).unwrap();
        let others = Configuration::of(&self.pattern);
        for probe in self.want["probes"].as_array().unwrap() {
            let ends = numbers(&probe["segment"]);
            let want = number(&probe["conditional_intensity"]);
            let segment = Segment::new([ends[0], ends[1]], [ends[2], ends[3]]).unwrap();
            close(
                process.conditional_intensity(&segment, others.all()),
                want,
                1e-6 * want,
                "probe",
            );
        }
    }
}

#[test]
fn directional() {
    for case in ["directional_unit", "directional_rect"].map(Case::load) {
        let model = Directional::new(&case.window);
        let options = FitOptions::default();
        let fit =
            gibbs::takacs_fiksel_directional(&model, &case.pattern, &options, &mut stream(1, 0));
        case.check_fit("paper", &fit.unwrap());
        case.check(model);
    }
}

#[test]
fn disc() {
    let case = Case::load("disc");
    let model = Disc::new(&case.window).unwrap();
    let fit = gibbs::takacs_fiksel_disc(&model, &case.pattern, &FitOptions::default());
    case.check_fit("paper", &fit.unwrap().0);
    case.check(model);
}

#[test]
fn radial() {
    let case = Case::load("model1");
    case.check(Radial::new(&case.window).unwrap());
}

#[test]
fn sector() {
    let case = Case::load("model2");
    let arcs = numbers(&case.want["parameters"]["sectors"]);
    let [delta, epsilon, psi] = ["delta", "epsilon", "psi"].map(|name| case.parameter(name));
    case.check(Sector::new(&case.window, delta, epsilon, psi, arcs.as_chunks().0).unwrap());
}
