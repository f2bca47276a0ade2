//! The intervals for lengths, where their assumptions hold and where they do not.

use std::f64::consts::PI;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, LengthSample};
use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Segment, Trace, Vector, Window};
use segproc_sim::{Germs, Stationary, replicate};

use super::super::{Cell, Outcome, map_window, row, unit_box};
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
const SETTINGS: [&str; 10] = [
    "square",
    "map",
    "cube",
    "aligned",
    "cut-off",
    "fading",
    "bent",
    "clustered",
    "correlated",
    "abutting",
];

/// Abutting traces are not exponential, so their fitted scale has no true value.
fn measures(setting: &str) -> &'static [&'static str] {
    if setting == "abutting" { &MEASURES[..MEASURES.len() - 1] } else { &MEASURES }
}

/// What the intervals should cover.
#[derive(Clone, Copy)]
struct Truth {
    quantiles: [f64; 2],
    mean: f64,
    intensities: [f64; 2],
}

/// For exponential lengths above a cut-off, which forget it.
fn exponential(cut_off: f64) -> Truth {
    let count = INTENSITY * (-cut_off / MEAN).exp();
    Truth {
        quantiles: [0.75f64, 0.5].map(|tail| cut_off - MEAN * tail.ln()),
        mean: cut_off + MEAN,
        intensities: [count, count * (cut_off + MEAN)],
    }
}

/// From patterns of their own, where no formula gives it: the law of the traces that start in the
/// window, and the mean ends and length inside it.
fn by_simulation(
    window: &Window<2>,
    draw: &(impl Fn(&mut ChaCha8Rng) -> Vec<Trace<2>> + Sync),
) -> Truth {
    let patterns = replicate(u64::MAX, 4000, |rng| {
        let seen = Observation::exact(draw(rng), window);
        let lengths: Vec<f64> = seen
            .traces()
            .iter()
            .filter(|trace| window.contains(trace.ends()[0]))
            .map(Trace::length)
            .collect();
        (
            lengths,
            seen.fragments().iter().fold([0.0; 2], |sum, fragment| {
                [sum[0] + 1.0 - fragment.cut_ends() as f64 / 2.0, sum[1] + fragment.length()]
            }),
        )
    });
    let mut lengths: Vec<f64> =
        patterns.iter().flat_map(|pattern| pattern.0.iter().copied()).collect();
    lengths.sort_by(f64::total_cmp);
    Truth {
        quantiles: [lengths[lengths.len() / 4], lengths[lengths.len() / 2]],
        mean: lengths.iter().sum::<f64>() / lengths.len() as f64,
        intensities: [0, 1].map(|k| {
            patterns.iter().map(|pattern| pattern.1[k]).sum::<f64>()
                / patterns.len() as f64
                / window.size()
        }),
    }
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
            // A pool of its own keeps the threads that wait for the truth from being asked to find it.
            let truth = *known.get_or_init(|| {
                std::thread::scope(|scope| {
                    scope
                        .spawn(|| {
                            rayon::ThreadPoolBuilder::new()
                                .build()
                                .map(|pool| pool.install(|| truth(&self)))
                        })
                        .join()
                        .ok()?
                        .ok()
                })
            });
            let truth = truth.context("the truth could not be simulated")?;
            let level = Level::default();
            let seen = Observation::exact((self.draw)(rng), &self.window);
            let sample = LengthSample::new(&seen)?.above(self.cut_off)?;
            let likelihood = sample.likelihood(Exposure::Observed)?;
            let npmle = likelihood.npmle()?;
            let [quartile, median] = truth.quantiles;
            let [count, length] = truth.intensities;
            let scale = likelihood.fit(Family::Exponential, Some(level))?.parameters()[0].1;
            let intervals = [
                (Some(npmle.cdf_interval(quartile, level)?), 0.25),
                (Some(npmle.cdf_interval(median, level)?), 0.5),
                (npmle.quantile_interval(0.5, level)?, median),
                (Some(sample.mean(level)?), truth.mean),
                (Some(sample.count_intensity(level)?), count),
                (Some(sample.length_intensity(level)?), length),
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

/// Walks a segment's length in six legs that each turn by up to 35°.
fn bend(segment: &Segment<2>, rng: &mut ChaCha8Rng) -> Option<Trace<2>> {
    let mut heading = 2.0 * PI * rng.random::<f64>();
    let mut place = segment.start();
    let legs = (0..6).map(|_| {
        heading += rng.random_range(-0.61..0.61);
        place += Vector::<2>::new(heading.cos(), heading.sin()) * (segment.length() / 6.0);
        place
    });
    Trace::new(std::iter::once(segment.start()).chain(legs)).ok()
}

/// Grows each segment from its start, in random order, until it meets an older one.
fn abut(mut pattern: Vec<Segment<2>>, rng: &mut ChaCha8Rng) -> Vec<Trace<2>> {
    rand::seq::SliceRandom::shuffle(&mut pattern[..], rng);
    let mut grown: Vec<Segment<2>> = Vec::new();
    for segment in pattern {
        let reach = grown.iter().filter_map(|older| segment.crossing(older)).fold(1.0, f64::min);
        grown.extend(Segment::new(segment.start(), segment.at(reach)));
    }
    grown.into_iter().map(Trace::from).collect()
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
    // The chance of keeping a segment falls smoothly from 1 at the middle to 0 at the edge.
    let fading = move |rng: &mut ChaCha8Rng| {
        let kept = |segment: &Segment<2>| {
            segment.centre().iter().map(|x| (PI * x.clamp(0.0, 1.0)).sin()).product::<f64>()
        };
        even.sample(rng)
            .into_iter()
            .filter(|segment| rng.random::<f64>() < kept(segment))
            .map(Trace::from)
            .collect::<Vec<_>>()
    };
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
            intensities: by_simulation(&setting.window, &setting.draw).intensities,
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
            .cell(replicates, |setting| by_simulation(&setting.window, &setting.draw)),
    ])
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |setting: &str| {
        let cell = format!("coverage {setting}");
        let share = |measure: &&'static str| {
            (*measure, outcome.stat(&cell, &format!("observed {measure}")))
        };
        let shares: Vec<_> = measures(setting).iter().map(share).collect();
        let mut cells: Vec<String> =
            shares.iter().map(|(_, share)| format!("{:.1}", share.value)).collect();
        cells.resize(MEASURES.len(), "-".to_owned());
        cells.push(format!("{:.0}", outcome.value(&cell, "cut ends of those due")));
        cells.push(verdict::of_rates(shares, NOMINAL_COVERAGE));
        row([setting], cells)
    };
    let rows = SETTINGS.map(measured);
    let stat = outcome.stat("coverage square", "observed mean");
    outcome.page.say(format!(
        "How often the default 95% intervals for lengths cover the truth, in %: {} replicates a row (standard error {:.1} near 95), but a quarter as many for correlated lengths. Lengths are exponential with mean 0.3, at intensity 200. \"Aligned\" is κ = 30 along a 2 × 0.5 strip, and the cut-off is 0.05 on the map. \"Fading\" thins by sin πx · sin πy at the centre. \"Bent\" traces have six legs that turn by up to 35°. The last three rows break the assumption of independence: clusters of 5 within 0.1, lengths correlated over 0.25, and traces that stop at the first older one.",
        stat.replicates,
        (95.0 * 5.0 / stat.replicates as f64).sqrt(),
    ));
    outcome
        .page
        .table(&[&["setting"], &MEASURES[..], &["cut ends, % of due", "verdict"]].concat(), rows);
}
