//! The intervals for lengths, where their assumptions hold and where they do not.

use std::sync::OnceLock;

use anyhow::Result;
use rand::rngs::ChaCha8Rng;
use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, LengthSample};
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Trace, Window};
use segproc_sim::{Germs, Stationary};

use super::super::patterns::{abut, bend, fade};
use super::super::truth::{Truth, found_once};
use super::super::{Cell, Outcome, map_window, row, unit_box};
use crate::reproduce::findings::Stat;
use crate::reproduce::score::span;
use crate::reproduce::verdict::{self, NOMINAL_COVERAGE};

const MEAN: f64 = 0.3;
const INTENSITY: f64 = 200.0;
const MEASURES: [&str; 7] = [
    "F at 0.25",
    "F at 0.5",
    "median",
    "mean",
    "count intensity",
    "length intensity",
    "fitted scale",
];
/// The words for [`MEASURES`].
const HEADINGS: [&str; 7] = [
    "curve at the first quartile",
    "curve at the median",
    "median",
    "mean",
    "traces per area",
    "length per area",
    "fitted scale",
];

/// Each setting's name and description, where the assumptions hold.
const SOUND: [(&str, &str); 6] = [
    ("square", "a square"),
    ("map", "a map of two parts with a hole"),
    ("cube", "a cube"),
    ("aligned", "traces aligned (κ = 30) along a 2 × 0.5 strip"),
    ("cut-off", "the map, with lengths under 0.05 left out"),
    ("bent", "traces of six legs that turn by up to 35°"),
];

/// The same where the pattern is uneven, or its traces depend on each other.
const UNSOUND: [(&str, &str); 4] = [
    ("fading", "traces that thin out to the edge, as sin πx · sin πy"),
    ("clustered", "clusters of 5 within 0.1"),
    ("correlated", "lengths correlated over 0.25"),
    ("abutting", "traces that stop at the first older one"),
];

/// Abutting traces are not exponential, so their fitted scale has no true value.
fn measures(setting: &str) -> &'static [&'static str] {
    if setting == "abutting" { &MEASURES[..MEASURES.len() - 1] } else { &MEASURES }
}

fn exponential(cut_off: f64) -> Truth {
    let law = LengthLaw::exponential(MEAN).expect("the mean is positive");
    Truth::of_law(&law, INTENSITY, cut_off)
}

type Draw<const D: usize> = Box<dyn Fn(&mut ChaCha8Rng) -> Vec<Trace<D>> + Sync>;

struct Setting<const D: usize, F> {
    name: &'static str,
    window: Window<D>,
    cut_off: f64,
    draw: F,
}

impl<const D: usize, F: Fn(&mut ChaCha8Rng) -> Vec<Trace<D>> + Sync + 'static> Setting<D, F> {
    fn cell(self, replicates: usize, truth: impl Fn(&Self) -> Truth + Sync + 'static) -> Cell {
        let known = OnceLock::new();
        Cell::new(format!("coverage {}", self.name), replicates, 12.0, move |rng, record| {
            let truth = found_once(&known, || truth(&self))?;
            let level = Level::default();
            let seen = Observation::exact((self.draw)(rng), &self.window);
            let sample = LengthSample::new(&seen)?.above(self.cut_off)?;
            let likelihood = sample.likelihood(Exposure::Observed)?;
            let npmle = likelihood.npmle()?;
            let Truth { quartile, median, .. } = truth;
            let scale = likelihood.fit(Family::Exponential, Some(level))?.parameters()[0].1;
            let intervals = [
                (Some(npmle.cdf_interval(quartile, level)?), 0.25),
                (Some(npmle.cdf_interval(median, level)?), 0.5),
                (npmle.quantile_interval(0.5, level)?, median),
                (Some(sample.mean(level)?), truth.mean),
                (Some(sample.count_intensity(level)?), truth.intensities.count),
                (Some(sample.length_intensity(level)?), truth.intensities.length),
                (Some(scale), MEAN),
            ];
            for (measure, (interval, truth)) in measures(self.name).iter().zip(intervals) {
                record.coverage("observed", measure, interval, truth);
            }
            let edge = sample.edge_check()?;
            record.mean(
                "cut ends",
                "of those due",
                100.0 * edge.cut_ends() as f64 / edge.expected(),
            );
            Ok(())
        })
    }
}

fn plain<const D: usize>(
    name: &'static str,
    window: Window<D>,
    process: Stationary<D>,
    cut_off: f64,
    replicates: usize,
) -> Cell {
    let draw =
        move |rng: &mut ChaCha8Rng| process.sample(rng).into_iter().map(Trace::from).collect();
    Setting { name, window, cut_off, draw }.cell(replicates, |setting| exponential(setting.cut_off))
}

fn poisson<const D: usize>(
    window: &Window<D>,
    directions: DirectionLaw<D>,
) -> Result<Stationary<D>> {
    Ok(Stationary::new(
        Germs::poisson(INTENSITY)?,
        LengthLaw::exponential(MEAN)?,
        directions,
        window,
    )?)
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    let square = unit_box::<2>();
    let map = map_window()?;
    let isotropic = DirectionLaw::isotropic;
    let strip = Window::aligned_box([0.0, 0.0], [2.0, 0.5])?;
    let surroundings = |by: f64| Window::aligned_box([-by; 2], [1.0 + by; 2]);
    let clustered = Stationary::new(
        Germs::cluster(INTENSITY, 5.0, 0.1)?,
        LengthLaw::exponential(MEAN)?,
        isotropic(),
        &square,
    )?;
    let even = poisson(&square, isotropic())?;
    let wide = poisson(&surroundings(2.0)?, isotropic())?;
    let near = poisson(&surroundings(0.4)?, isotropic())?;
    let fading = move |rng: &mut ChaCha8Rng| fade(even.sample(rng), rng);
    let bent = move |rng: &mut ChaCha8Rng| {
        wide.sample(rng).iter().filter_map(|segment| bend(segment, rng)).collect()
    };
    let abutting = move |rng: &mut ChaCha8Rng| abut(near.sample(rng), rng);
    let in_square = |name: &'static str| (name, unit_box::<2>(), 0.0);
    let setting = |(name, window, cut_off), draw: Draw<2>| Setting { name, window, cut_off, draw };
    Ok(vec![
        plain("square", square.clone(), poisson(&square, isotropic())?, 0.0, replicates),
        plain("map", map.clone(), poisson(&map, isotropic())?, 0.0, replicates),
        plain(
            "cube",
            unit_box::<3>(),
            poisson(&unit_box(), DirectionLaw::isotropic())?,
            0.0,
            replicates,
        ),
        plain(
            "aligned",
            strip.clone(),
            poisson(&strip, DirectionLaw::von_mises(Axis::from_angle(0.0), 30.0)?)?,
            0.0,
            replicates,
        ),
        plain("cut-off", map.clone(), poisson(&map, isotropic())?, 0.05, replicates),
        setting(in_square("fading"), Box::new(fading)).cell(replicates, |setting| Truth {
            intensities: Truth::by_simulation(&setting.window, &setting.draw).intensities,
            ..exponential(0.0)
        }),
        setting(in_square("bent"), Box::new(bent)).cell(replicates, |_| exponential(0.0)),
        plain("clustered", square.clone(), clustered, 0.0, replicates),
        plain(
            "correlated",
            square.clone(),
            poisson(&square, isotropic())?.with_length_range(0.25)?,
            0.0,
            replicates / 4,
        ),
        setting(in_square("abutting"), Box::new(abutting))
            .cell(replicates, |setting| Truth::by_simulation(&setting.window, &setting.draw)),
    ])
}

/// How often each of a setting's intervals covers, under its heading.
fn coverages(outcome: &Outcome, setting: &str) -> Vec<(&'static str, Stat)> {
    let cell = format!("coverage {setting}");
    let stat = |measure: &&str| outcome.stat(&cell, &format!("observed {measure}"));
    HEADINGS.into_iter().zip(measures(setting).iter().map(stat)).collect()
}

/// The range of coverage where the assumptions hold, and where they do not.
pub(super) fn spans(outcome: &Outcome) -> [String; 2] {
    [&SOUND[..], &UNSOUND].map(|settings| {
        let stats = settings.iter().flat_map(|(setting, _)| coverages(outcome, setting));
        span(stats.map(|(_, stat)| stat.value))
    })
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |(setting, description): (&str, &str)| {
        let shares = coverages(outcome, setting);
        let mut cells: Vec<String> =
            shares.iter().map(|(_, share)| format!("{:.1}", share.value)).collect();
        cells.resize(MEASURES.len(), "-".to_owned());
        let cut_ends = outcome.value(&format!("coverage {setting}"), "cut ends of those due");
        cells.push(format!("{cut_ends:.0}"));
        cells.push(verdict::of_rates(shares, NOMINAL_COVERAGE));
        row([description], cells)
    };
    let sound = SOUND.map(measured);
    let unsound = UNSOUND.map(measured);
    let replicates = outcome.stat("coverage square", "observed mean").replicates;
    let header = [&["setting"], &HEADINGS[..], &["cut ends, % of those due", "verdict"]].concat();
    let page = &mut outcome.page;
    page.heading("Lengths");
    page.say(format!(
        "This is how often the default 95% intervals cover the truth, in percent, where their \
         assumptions hold. Lengths are exponential with mean 0.3, at intensity 200. With {replicates} \
         replicates a row, the standard error is {:.1} near 95.",
        (95.0 * 5.0 / replicates as f64).sqrt(),
    ));
    page.table(&header, sound);
    page.say("These patterns break the assumptions. They are why an uneven map gets a second interval, which has a study of its own. Correlated lengths have a quarter of the replicates.");
    page.table(&header, unsound);
}
