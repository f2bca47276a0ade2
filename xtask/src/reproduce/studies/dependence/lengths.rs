//! The mean, the intensities and the curve.

use std::sync::OnceLock;

use anyhow::Result;
use rand::rngs::ChaCha8Rng;
use segproc_est::Level;
use segproc_est::dependence::Homogeneity;
use segproc_est::lengths::{Exposure, LengthSample, Quantity};
use segproc_geom::{DirectionLaw, LengthLaw, Observation, Trace, Window};
use segproc_sim::{Germs, Stationary};

use super::super::patterns::{abut, fade};
use super::super::truth::{Truth, found_once};
use super::super::{Cell, Outcome, map_window, unit_box};
use super::{OPENING, both, cell_name, opening, record_both, record_test};
use crate::reproduce::record::Record;
use crate::reproduce::score::span;

const MEASURES: [&str; 5] = ["mean", "count intensity", "length intensity", "F at 0.5", "F at 0.9"];

#[derive(Clone, Copy)]
enum Shape {
    Square,
    Map,
    Cube,
}

#[derive(Clone, Copy)]
enum Departure {
    None,
    /// Of 5 traces within 0.1.
    Clusters,
    /// Over which lengths are correlated.
    Range(f64),
    Fading,
    Abutting,
}

#[derive(Clone, Copy)]
struct Setting {
    name: &'static str,
    shape: Shape,
    intensity: f64,
    lengths: &'static str,
    departure: Departure,
    cut_off: f64,
}

/// About 300 fragments, of which one in five is cut.
const fn short(name: &'static str, departure: Departure) -> Setting {
    let lengths = "lognormal:0.08,0.7";
    Setting { name, shape: Shape::Square, intensity: 265.0, lengths, departure, cut_off: 0.0 }
}

/// As in the coverage study, where half are cut.
const fn long(name: &'static str, departure: Departure) -> Setting {
    Setting { intensity: 200.0, lengths: "exponential:0.3", ..short(name, departure) }
}

const SETTINGS: [Setting; 16] = [
    Setting { intensity: 44.0, ..short("Poisson with 50 fragments", Departure::None) },
    short("Poisson", Departure::None),
    Setting { intensity: 2650.0, ..short("Poisson with 3000 fragments", Departure::None) },
    Setting { shape: Shape::Map, ..long("Poisson and long on the map", Departure::None) },
    Setting { shape: Shape::Cube, ..short("Poisson in the cube", Departure::None) },
    Setting { cut_off: 0.06, ..short("Poisson cut off at 0.06", Departure::None) },
    short("clusters", Departure::Clusters),
    long("clusters and long", Departure::Clusters),
    long("fading and long", Departure::Fading),
    long("abutting and long", Departure::Abutting),
    short("range 0.05", Departure::Range(0.05)),
    short("range 0.1", Departure::Range(0.1)),
    short("range 0.25", Departure::Range(0.25)),
    long("range 0.25 and long", Departure::Range(0.25)),
    Setting { shape: Shape::Cube, ..short("range 0.25 in the cube", Departure::Range(0.25)) },
    Setting { cut_off: 0.06, ..short("range 0.25 cut off at 0.06", Departure::Range(0.25)) },
];

fn record_intervals<const D: usize>(
    record: &mut Record,
    seen: &Observation<D>,
    cut_off: f64,
    truth: Truth,
) -> Result<()> {
    let level = Level::default();
    let homogeneity = Homogeneity::test(seen);
    let sample = LengthSample::new(seen)?.above(cut_off)?;
    let npmle = sample.likelihood(Exposure::Observed)?.npmle()?;
    let grounds = [Homogeneity::default(), homogeneity].map(|outcome| sample.beyond(outcome));
    let grounds = grounds.each_ref();
    let shares = |length: f64| grounds.map(|it| it.cdf_interval(&npmle, length, level).ok());
    let intervals = [
        grounds.map(|it| it.mean(level).ok()),
        grounds.map(|it| it.count_intensity(level).ok()),
        grounds.map(|it| it.length_intensity(level).ok()),
        shares(truth.median),
        shares(truth.last_decile),
    ];
    let truths = [truth.mean, truth.intensities.count, truth.intensities.length, 0.5, 0.9];
    for ((measure, pair), truth) in MEASURES.into_iter().zip(intervals).zip(truths) {
        record_both(record, measure, pair, truth);
    }
    record_test(record, homogeneity);
    record.skewed_mean("mean", "widening", grounds[1].widening(Quantity::Mean));
    Ok(())
}

impl Setting {
    fn process<const D: usize>(self, window: &Window<D>) -> Result<Stationary<D>> {
        let germs = match self.departure {
            Departure::Clusters => Germs::cluster(self.intensity, 5.0, 0.1)?,
            _ => Germs::poisson(self.intensity)?,
        };
        let process =
            Stationary::new(germs, self.lengths.parse()?, DirectionLaw::isotropic(), window)?;
        Ok(match self.departure {
            Departure::Range(range) => process.with_length_range(range)?,
            _ => process,
        })
    }

    fn cell(self, replicates: usize) -> Result<Cell> {
        let square = unit_box::<2>();
        match (self.shape, self.departure) {
            (Shape::Cube, _) => self.plain_cell(unit_box::<3>(), replicates),
            (Shape::Map, _) => self.plain_cell(map_window()?, replicates),
            (_, Departure::Fading) => {
                let even = self.process(&square)?;
                self.cell_of(square, replicates, move |rng| fade(even.sample(rng), rng))
            }
            (_, Departure::Abutting) => {
                let near = self.process(&Window::aligned_box([-0.4; 2], [1.4; 2])?)?;
                self.cell_of(square, replicates, move |rng| abut(near.sample(rng), rng))
            }
            _ => self.plain_cell(square, replicates),
        }
    }

    fn plain_cell<const D: usize>(self, window: Window<D>, replicates: usize) -> Result<Cell> {
        let process = self.process(&window)?;
        self.cell_of(window, replicates, move |rng| {
            process.sample(rng).into_iter().map(Trace::from).collect()
        })
    }

    fn cell_of<const D: usize>(
        self,
        window: Window<D>,
        replicates: usize,
        draw: impl Fn(&mut ChaCha8Rng) -> Vec<Trace<D>> + Sync + 'static,
    ) -> Result<Cell> {
        let of_law =
            Truth::of_law(&self.lengths.parse::<LengthLaw>()?, self.intensity, self.cut_off);
        let known = OnceLock::new();
        Ok(Cell::new(cell_name(self.name), replicates, 20.0, move |rng, record| {
            let simulated = || found_once(&known, || Truth::by_simulation(&window, &draw));
            let truth = match self.departure {
                Departure::Fading => Truth { intensities: simulated()?.intensities, ..of_law },
                Departure::Abutting => simulated()?,
                _ => of_law,
            };
            record_intervals(record, &Observation::exact(draw(rng), &window), self.cut_off, truth)
        }))
    }
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    SETTINGS.into_iter().map(|setting| setting.cell(replicates)).collect()
}

impl Setting {
    fn description(self) -> String {
        let mut parts = vec![match self.departure {
            Departure::None => "even".to_owned(),
            Departure::Clusters => "clusters of 5 within 0.1".to_owned(),
            Departure::Range(range) => format!("lengths correlated over {range}"),
            Departure::Fading => "thinning out to the edge".to_owned(),
            Departure::Abutting => "abutting".to_owned(),
        }];
        if self.lengths.starts_with("exponential") {
            parts.push("long traces".to_owned());
        }
        parts.extend(self.name.split_once(" with ").map(|(_, count)| count.to_owned()));
        match self.shape {
            Shape::Square => {}
            Shape::Map => parts.push("in a map with a hole".to_owned()),
            Shape::Cube => parts.push("in a cube".to_owned()),
        }
        if self.cut_off > 0.0 {
            parts.push(format!("cut off at {}", self.cut_off));
        }
        parts.join(", ")
    }
}

/// How often the mean's interval of this `group` covers, where lengths are correlated.
pub(super) fn mean_where_correlated(outcome: &Outcome, group: &str) -> String {
    let correlated = SETTINGS.iter().filter(|it| matches!(it.departure, Departure::Range(_)));
    span(correlated.map(|it| outcome.value(&cell_name(it.name), &format!("{group} mean"))))
}

/// How often even patterns are called uneven.
pub(super) fn false_alarms(outcome: &Outcome) -> String {
    let even = SETTINGS.iter().filter(|it| matches!(it.departure, Departure::None));
    span(even.map(|it| outcome.value(&cell_name(it.name), "test fails")))
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |setting: Setting| {
        let name = setting.name;
        let mut cells = opening(outcome, name, &setting.description());
        cells.extend(MEASURES.map(|measure| both(outcome, name, measure)));
        cells.push(format!("{:.2}", outcome.value(&cell_name(name), "mean widening")));
        cells
    };
    let rows = SETTINGS.map(measured);
    outcome.page.heading("Lengths");
    outcome.page.say(
        "Unless a row says otherwise, the unit square has about 300 lognormal fragments (median 0.08, \
         sigma 0.7). Long traces are exponential with mean 0.3, at intensity 200. The last column is the \
         average factor by which the mean's interval is widened.",
    );
    let headings = [
        "mean",
        "traces per area",
        "length per area",
        "curve at the median",
        "curve at the last decile",
        "widening",
    ];
    outcome.page.table(&[&OPENING[..], &headings].concat(), rows);
}
