//! The mean direction and the test of isotropy, where directions are correlated.

use std::f64::consts::TAU;

use anyhow::Result;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand_distr::StandardNormal;
use segproc_est::Level;
use segproc_est::dependence::Homogeneity;
use segproc_est::directions::{DirectionSample, DirectionsBeyond};
use segproc_geom::{Axis, Observation, Point, Segment, Vector, Window};
use segproc_sim::dense::cos_each;

use super::super::{Cell, Outcome, isotropic_poisson, unit_box};
use super::{BEYOND, MAP, OPENING, both, cell_name, opening, record_test};
use crate::reproduce::score::span;

const INTENSITY: f64 = 265.0;
const LENGTHS: &str = "uniform:0.02,0.18";
/// Holds the centre of every segment that meets the unit box.
const MARGIN: f64 = 0.09;

/// The standard deviation of a set's slope in each direction across it: about 17°.
const SLOPE: f64 = 0.3;

/// So short that no two traces are alike.
const INDEPENDENT: f64 = 1e-4;
const RANGES: [f64; 3] = [INDEPENDENT, 0.1, 0.25];

/// Enough for a field that is close to Gaussian.
const WAVES: usize = 512;

struct Wave<const D: usize> {
    /// It and the phase are in turns.
    frequency: Vector<D>,
    phase: f64,
}

/// A standard field with the correlation `exp(−distance/range)`, whose spectrum is Cauchy's law.
struct Field<const D: usize>(Vec<Wave<D>>);

impl<const D: usize> Field<D> {
    fn new(range: f64, rng: &mut ChaCha8Rng) -> Self {
        let wave = |_| {
            let divisor = TAU * range * rng.sample::<f64, _>(StandardNormal).abs();
            let frequency = Vector::from_fn(|_, _| rng.sample::<f64, _>(StandardNormal) / divisor);
            Wave { frequency, phase: rng.random() }
        };
        Self((0..WAVES).map(wave).collect())
    }

    fn at(&self, place: Point<D>) -> f64 {
        let turns = |wave: &Wave<D>| wave.frequency.dot(&place.coords) + wave.phase;
        let mut heights: Vec<f64> = self.0.iter().map(turns).collect();
        cos_each(&mut heights);
        heights.iter().sum::<f64>() * (2.0 / WAVES as f64).sqrt()
    }
}

/// Poisson segments in the unit box. One field for each coordinate gives their directions, about
/// `bias`: none makes them isotropic.
fn patterns<const D: usize>(
    range: f64,
    bias: impl Fn(Vector<D>) -> Vector<D> + Sync,
) -> Result<impl Fn(&mut ChaCha8Rng) -> Observation<D> + Sync> {
    let around = Window::aligned_box([-MARGIN; D], [1.0 + MARGIN; D])?;
    let process = isotropic_poisson(INTENSITY, &LENGTHS.parse()?, &around)?;
    Ok(move |rng: &mut ChaCha8Rng| {
        let fields: [Field<D>; D] = std::array::from_fn(|_| Field::new(range, rng));
        let turned = |segment: Segment<D>| {
            let noise = Vector::from_fn(|k, _| fields[k].at(segment.centre()));
            Segment::centred(segment.centre(), segment.length(), Axis::new(bias(noise))?).ok()
        };
        Observation::exact(process.sample(rng).into_iter().filter_map(turned), &unit_box())
    })
}

fn setting(dimension: usize, range: f64) -> String {
    let place = if dimension == 2 { "square" } else { "cube" };
    if range == INDEPENDENT {
        format!("independent directions in the {place}")
    } else {
        format!("directions with range {range} in the {place}")
    }
}

fn cell<const D: usize>(range: f64, replicates: usize) -> Result<Cell> {
    let along_x =
        |noise: Vector<D>| Vector::from_fn(|k, _| if k == 0 { 1.0 } else { SLOPE * noise[k] });
    let one_set = patterns(range, along_x)?;
    let isotropic = patterns(range, |noise: Vector<D>| noise)?;
    Ok(Cell::new(cell_name(&setting(D, range)), replicates, 25.0, move |rng, record| {
        let seen = one_set(rng);
        let homogeneity = Homogeneity::test(&seen);
        record_test(record, homogeneity);
        let found = DirectionSample::new(&seen)?.tensor().principal_axis();
        let miss = found.vector()[0].abs().min(1.0).acos();
        for (group, outcome) in [(MAP, Homogeneity::default()), (BEYOND, homogeneity)] {
            let error =
                DirectionsBeyond::new(&seen, outcome)?.principal_axis_error(Level::default());
            if error.is_none() {
                record.mishap(format!("{group} direction: no interval, counted as a miss"));
            }
            record.share(group, "direction", error.is_some_and(|error| miss <= error));
        }

        let seen = isotropic(rng);
        for (group, outcome) in [(MAP, Homogeneity::default()), (BEYOND, Homogeneity::test(&seen))]
        {
            let p_value = DirectionsBeyond::new(&seen, outcome)?.isotropy_p_value();
            record.share(group, "rejects isotropy", p_value < 0.05);
        }
        Ok(())
    }))
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    let planar = RANGES.map(|range| cell::<2>(range, replicates));
    let spatial = RANGES.map(|range| cell::<3>(range, replicates));
    planar.into_iter().chain(spatial).collect()
}

/// How often the test for ground like the map rejects isotropy, where directions come in patches.
pub(super) fn false_alarms(outcome: &Outcome) -> String {
    let patchy = RANGES[1..].iter().flat_map(|range| [2, 3].map(|it| setting(it, *range)));
    span(patchy.map(|name| outcome.value(&cell_name(&name), &format!("{BEYOND} rejects isotropy"))))
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |name: String| {
        let mut cells = opening(outcome, &name, &name.replace("with range", "correlated over"));
        cells
            .extend(["direction", "rejects isotropy"].map(|measure| both(outcome, &name, measure)));
        cells
    };
    let settings = [2, 3].into_iter().flat_map(|dimension| RANGES.map(|it| setting(dimension, it)));
    let rows: Vec<Vec<String>> = settings.map(measured).collect();
    outcome.page.heading("Directions");
    outcome.page.say(
        "Each map has about 300 fragments. The interval, or in the cube the cone, is for one set \
         with a spread of 17°. The test of isotropy, at the 5% level, is on other patterns, which have \
         patches of every direction alike.",
    );
    let measures = ["mean direction", "isotropy rejected, %"];
    outcome.page.table(&[&OPENING[..], &measures].concat(), rows);
}
