//! The intervals for lengths with few traces, heavy tails and thin windows.

use anyhow::{Context, Result};
use rand::rngs::ChaCha8Rng;
use segproc_est::Level;
use segproc_est::lengths::{Exposure, LengthSample};
use segproc_geom::{LengthLaw, Observation, Window};
use segproc_sim::{Germs, Stationary};

use super::super::{Cell, Outcome, row};

const MEASURES: [&str; 4] = ["median", "mean", "count intensity", "length intensity"];

/// The least number of fragments for which the command does not warn.
const FEWEST: usize = 5;

/// Poisson traces of one kind.
struct Set {
    intensity: f64,
    lengths: &'static str,
    directions: &'static str,
}

struct Setting {
    name: &'static str,
    description: &'static str,
    sides: [f64; 2],
    cut_off: f64,
    sets: &'static [Set],
}

const fn isotropic(intensity: f64, lengths: &'static str) -> Set {
    Set { intensity, lengths, directions: "isotropic" }
}

const fn along(intensity: f64, lengths: &'static str) -> Set {
    Set { intensity, lengths, directions: "vonmises:0,100" }
}

const fn across(intensity: f64, lengths: &'static str) -> Set {
    Set { intensity, lengths, directions: "vonmises:90,100" }
}

const fn square(name: &'static str, description: &'static str, sets: &'static [Set]) -> Setting {
    Setting { name, description, sides: [10.0, 10.0], cut_off: 0.0, sets }
}

const SETTINGS: [Setting; 10] = [
    square("few 6", "about 6 exponential traces", &[isotropic(0.05, "exponential:1")]),
    square(
        "few 10",
        "about 10 lognormal traces (sigma 0.8)",
        &[isotropic(0.09, "lognormal:0.7,0.8")],
    ),
    square(
        "few 30",
        "about 30 lognormal traces (sigma 1.1)",
        &[isotropic(0.27, "lognormal:0.5,1.1")],
    ),
    square(
        "tail 30",
        "about 30 Pareto traces (exponent 1.5)",
        &[isotropic(0.3, "pareto:0.07,1.5")],
    ),
    square(
        "tail 200",
        "about 200 Pareto traces (exponent 1.5)",
        &[isotropic(2.0, "pareto:0.07,1.5")],
    ),
    square(
        "tail 1000",
        "about 1000 Pareto traces (exponent 1.2)",
        &[isotropic(10.0, "pareto:0.03,1.2")],
    ),
    square(
        "tail 2.5",
        "about 200 Pareto traces (exponent 2.5)",
        &[isotropic(2.0, "pareto:0.2,2.5")],
    ),
    Setting {
        name: "strip",
        description: "a 100 × 1 strip, isotropic",
        sides: [100.0, 1.0],
        cut_off: 0.0,
        sets: &[isotropic(3.0, "exponential:0.7")],
    },
    Setting {
        name: "strip sets",
        description: "that strip, with long traces along it and short ones across",
        sides: [100.0, 1.0],
        cut_off: 0.0,
        sets: &[along(4.0, "exponential:3"), across(4.0, "exponential:0.3")],
    },
    Setting {
        name: "strip cut-off",
        description: "a 150 × 2 strip cut off at 1.5, with short traces along it and long ones across",
        sides: [150.0, 2.0],
        cut_off: 1.5,
        sets: &[along(2.0, "exponential:1"), across(2.0, "exponential:3")],
    },
];

/// The values for the traces above the cut-off, in the order of [`MEASURES`].
fn truth(setting: &Setting) -> Result<[f64; 4]> {
    let mut parts = Vec::new();
    for set in setting.sets {
        parts.push((set.intensity, set.lengths.parse::<LengthLaw>()?));
    }
    let all: f64 = parts.iter().map(|(intensity, _)| intensity).sum();
    let law = LengthLaw::mixture(parts)?;
    let kept = law.survival(setting.cut_off);
    let mean = setting.cut_off + law.excess(setting.cut_off) / kept;
    Ok([law.quantile(1.0 - kept / 2.0), mean, all * kept, all * kept * mean])
}

fn cell(setting: &'static Setting, replicates: usize) -> Result<Cell> {
    let window = Window::aligned_box([0.0, 0.0], setting.sides)?;
    let mut processes = Vec::new();
    for set in setting.sets {
        let directions = set.directions.parse::<segproc_geom::DirectionSpec>()?.law()?;
        let germs = Germs::poisson(set.intensity)?;
        processes.push(Stationary::new(germs, set.lengths.parse()?, directions, &window)?);
    }
    let draw = move |rng: &mut ChaCha8Rng| {
        let segments: Vec<_> = processes.iter().flat_map(|process| process.sample(rng)).collect();
        Observation::exact(segments, &window)
    };
    let truth = truth(setting)?;
    Ok(Cell::new(format!("coverage {}", setting.name), replicates, 6.0, move |rng, record| {
        let mut maps = std::iter::repeat_with(|| draw(rng));
        let seen = maps.find(|seen| seen.fragments().len() >= FEWEST).context("no map")?;
        let level = Level::default();
        let sample = LengthSample::new(&seen)?.above(setting.cut_off)?;
        let median =
            sample.likelihood(Exposure::Observed)?.npmle()?.quantile_interval(0.5, level)?;
        let intervals = [
            median,
            Some(sample.mean(level)?),
            Some(sample.count_intensity(level)?),
            Some(sample.length_intensity(level)?),
        ];
        for ((measure, interval), truth) in MEASURES.into_iter().zip(intervals).zip(truth) {
            record.coverage("observed", measure, interval, truth);
        }
        let has_no_mean = sample.power_tail(level).is_some_and(|tail| tail.may_have_no_mean());
        record.share("warned of", "tail", has_no_mean);
        record.share("warned of", "curve", sample.direction_bias(level)?.is_some());
        record.share("warned of", "edge", sample.edge_effect(level)?.cure().is_some());
        Ok(())
    }))
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    SETTINGS.iter().map(|setting| cell(setting, replicates)).collect()
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |setting: &Setting| {
        let cell = format!("coverage {}", setting.name);
        let coverage = MEASURES.map(|measure| format!("observed {measure}"));
        let warnings = ["tail", "curve", "edge"].map(|subject| format!("warned of {subject}"));
        let stats = coverage.iter().chain(&warnings);
        row([setting.description], stats.map(|stat| format!("{:.1}", outcome.value(&cell, stat))))
    };
    let rows: Vec<Vec<String>> = SETTINGS.iter().map(measured).collect();
    let replicates = outcome.stat("coverage strip", "observed mean").replicates;
    outcome.page.heading("Few traces, heavy tails and thin windows");
    outcome.page.say(format!(
        "This is the same coverage on hard maps, with {replicates} replicates a row. The square has side \
         10, and a map with under {FEWEST} fragments is drawn again. The last columns say how often the \
         command warns, in percent: that the tail may have no mean, that the curve is biased by direction, \
         and that the edge changes the answer, which here it never does. The median is the whole map's, so \
         it fails where the curve is biased. Of about 30 traces with a heavy tail, many maps show no sign \
         of it."
    ));
    let header = [
        "setting",
        "median",
        "mean",
        "traces per area",
        "length per area",
        "warns of the tail",
        "of the curve",
        "of the edge",
    ];
    outcome.page.table(&header, rows);
}
