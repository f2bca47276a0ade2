//! The reference cases for surveys.

use serde_json::Value;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::support::*;

struct Case {
    name: &'static str,
    want: Value,
}

impl Case {
    fn survey(&self, flags: &str) -> Value {
        json(&data(&format!("cases/surveys/{}", self.name)), &format!("survey survey.csv {flags}"))
    }

    /// Nulls must match too.
    #[track_caller]
    fn holds(&self, block: &str, got: &Value, want: &Value, what: &str) {
        let what = format!("{} {block} {what}", self.name);
        match want {
            Value::Null => assert_eq!(got, want, "{what}"),
            _ => alike(got, want, number(&self.want["tolerance"][block]), &what),
        }
    }

    fn samples(&self) {
        let got = self.survey("--fit none");
        for (name, want) in self.want["samples"].as_object().unwrap() {
            let got = &got["samples"][name];
            assert_eq!(got["censored"], want["censored"], "{name}");
            self.holds("samples", &got["size"], &want["area_c"], name);
            self.holds("samples", &got["kappa"], &want["kappa_c"], name);
            self.holds("samples", &got["mean"]["estimate"], &want["mean"], name);
            let (got, want) = (&got["tape"], &want["tape"]);
            for key in ["p10", "spacing", "capped"] {
                self.holds("samples", &got[key], &want[key], key);
            }
            self.holds("samples", &got["corrected"]["estimate"], &want["corrected"], name);
            self.holds("samples", &got["corrected"]["lower"], &want["corrected_ci"][0], name);
            self.holds("samples", &got["corrected"]["upper"], &want["corrected_ci"][1], name);
        }
    }

    /// The cases' profile intervals end at χ²'s 95% point, and ours at Student's for so many traces.
    /// This is the level at which the two are one.
    fn level_of_plain_intervals(&self) -> f64 {
        let samples = self.want["samples"].as_object().unwrap().values();
        let traces: f64 =
            samples.map(|it| number(&it["censored"][0]) + number(&it["censored"][1]) / 2.0).sum();
        let t = ((traces - 1.0) * (1.959_964_f64.powi(2) / traces).exp_m1()).sqrt();
        2.0 * StudentsT::new(0.0, 1.0, traces - 1.0).unwrap().cdf(t) - 1.0
    }

    fn fits(&self) {
        let level = self.level_of_plain_intervals();
        for (mode, laws) in self.want["fits"].as_object().unwrap() {
            for (law, want) in laws.as_object().unwrap() {
                let got = &self.survey(&format!("--fit {law} --level {level} {}", flag_of(mode)))["fits"]
                    [0];
                for (name, value) in want["parameters"].as_object().unwrap() {
                    self.holds("fits", &got["parameters"][name], value, name);
                    self.holds("fits", &got["intervals"][name], &want["intervals"][name], name);
                }
                // The cases' relative tolerance would pass a likelihood that was out by 5.
                close(number(&got["log_likelihood"]), number(&want["loglik"]), 1e-3, law);
                close(number(&got["aic"]), number(&want["aic"]), 2e-3, law);
                self.holds("fits", &got["mean_above"], &want["mean"], law);
                for (index, want) in want["densities"].as_array().unwrap().iter().enumerate() {
                    let ratio = got["count_intensities"][index]
                        .as_f64()
                        .zip(want.as_f64())
                        .map(|(got, want)| got / want);
                    assert_eq!(got["count_intensities"][index].is_null(), want.is_null());
                    close(ratio.unwrap_or(1.0), 1.0, 1e-3, "a density");
                }
            }
        }
    }

    fn tests(&self) {
        for (law, want) in self.want["tests"].as_object().unwrap() {
            let got = &self.survey(&format!("--fit {law} --no-intervals"))["tests"];
            for (ours, theirs) in [
                ("samples", "samples_share_law"),
                ("groups", "groups_share_law"),
                ("intensity", "one_intensity"),
            ] {
                for (key, their_key) in [("statistic", "statistic"), ("df", "df"), ("p_value", "p")]
                {
                    self.holds("tests", &got[ours][key], &want[theirs][their_key], ours);
                }
            }
        }
    }

    fn replicates(&self) {
        let got = self.survey("--fit none");
        let (test, want) = (&got["tests"]["replicates"], &self.want["replicates"]);
        self.holds("replicates", &test["statistic"], &want["welch"]["statistic"], "F");
        self.holds("replicates", &test["df"], &want["welch"]["df"][0], "df");
        self.holds("replicates", &test["df_denominator"], &want["welch"]["df"][1], "df");
        self.holds("replicates", &test["p_value"], &want["welch"]["p"], "p");
        for (name, want) in want["groups"].as_object().into_iter().flatten() {
            let mean = &got["groups"][name]["mean"];
            self.holds("replicates", &mean["estimate"], &want["mean"], name);
            self.holds(
                "replicates",
                &vec![mean["lower"].clone(), mean["upper"].clone()].into(),
                &want["mean_ci"],
                name,
            );
        }
    }

    fn npmle(&self) {
        let Some(want) = self.want.get("npmle") else {
            return assert!(self.survey("--fit none")["curves"].get("npmle").is_none());
        };
        for mode in ["free", "shared"] {
            let got =
                self.survey(&format!("--fit none --at {} {}", joined(&want["t"]), flag_of(mode)));
            self.holds("npmle", &got["curves"]["npmle"]["cdf"], &want[mode], mode);
        }
    }
}

fn flag_of(mode: &str) -> &'static str {
    if mode == "shared" { "--shared-intensity" } else { "" }
}

#[test]
fn every_survey_case_passes() {
    for name in ["01-three-scales", "02-two-groups", "03-scanlines"] {
        let case =
            Case { name, want: read_json(data(&format!("cases/surveys/{name}/expected.json"))) };
        case.samples();
        case.fits();
        case.tests();
        case.replicates();
        case.npmle();
    }
}
