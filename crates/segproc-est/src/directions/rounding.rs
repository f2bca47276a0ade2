//! Angles read to round values, and ends on whole pixels.
//!
//! Both give ties, which a test or a mixture would take for structure. So each direction is moved
//! within what its rounding hides, by a fixed sequence that fills that range evenly.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};

use nalgebra::Complex;
use segproc_geom::{Axis, Vector};

use super::{DirectionSample, Item, angle_from_above};

/// Fewer directions could fall near round values by chance.
const LEAST_DIRECTIONS: usize = 20;

/// Enough to show any rounding. It bounds the time.
const MOST_EXAMINED: usize = 1000;

/// The steps to which people and programs round, coarsest first. Ties at 45° could be real sets.
const STEPS_IN_DEGREES: [f64; 11] = [30.0, 22.5, 20.0, 15.0, 11.25, 10.0, 5.0, 3.0, 2.5, 2.0, 1.0];

/// The mean cosine of the phases is 1 for rounded values and 0 for others. These limits leave room
/// for a few odd readings and, on a grid, for the ends that the window cuts.
const ROUND_ANGLES: f64 = 0.9;
const ROUND_ENDS: f64 = 0.6;

/// Traces of more pixels than this have their directions to within a degree.
const MOST_PIXELS: usize = 64;

/// Pixel sizes are tried so densely that no phase is off by more than a fiftieth of a turn.
const TRIES_PER_PIXEL: usize = 25;

/// Traces of a few round lengths along the axes are no sign of a grid, so this share must be oblique.
const LEAST_OBLIQUE: f64 = 0.1;

/// Multiples of these fill the unit cube evenly: the golden ratio, √2 and √3, less whole numbers.
const STRIDES: [f64; 3] = [0.618_033_988_749_895, 0.414_213_562_373_095, 0.732_050_807_568_877];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rounding {
    /// Angles are multiples of this many radians, from any origin.
    Angles(f64),
    /// Coordinates are multiples of this.
    Ends(f64),
}

impl Rounding {
    fn moved<const D: usize>(self, item: &Item<D>, rank: usize) -> Option<Axis<D>> {
        let offset = |k: usize| ((rank + 1) as f64 * STRIDES[k % 3]).fract() - 0.5;
        match self {
            Self::Angles(step) => {
                let turned = Axis::from_angle(angle_from_above(item.axis) + step * offset(0));
                Axis::new(Vector::<D>::from_fn(|k, _| turned.vector()[k]))
            }
            Self::Ends(pixel) => {
                let shift = Vector::<D>::from_fn(|k, _| pixel * offset(k));
                Axis::new(item.axis.vector() * item.span + shift)
            }
        }
    }
}

impl<const D: usize> DirectionSample<D> {
    /// The sample with its ties spread out, if it was rounded.
    pub(super) fn unrounded(&self) -> Option<Self> {
        let rounding = self.rounding()?;
        // Ranks make the result independent of the order of the file's rows.
        let angles: Vec<f64> = self.items.iter().map(|item| angle_from_above(item.axis)).collect();
        let mut order: Vec<usize> = (0..angles.len()).collect();
        order.sort_by(|&a, &b| {
            angles[a].total_cmp(&angles[b]).then(self.items[a].span.total_cmp(&self.items[b].span))
        });
        let mut spread = self.clone();
        for (rank, index) in order.into_iter().enumerate() {
            let item = &mut spread.items[index];
            item.axis = rounding.moved(item, rank).unwrap_or(item.axis);
        }
        Some(spread)
    }

    fn rounding(&self) -> Option<Rounding> {
        if self.items.len() < LEAST_DIRECTIONS {
            return None;
        }
        let stride = self.items.len().div_ceil(MOST_EXAMINED);
        let examined: Vec<Item<D>> = self.items.iter().step_by(stride).copied().collect();
        let step = if D == 2 { angle_step(&examined) } else { None };
        step.map(Rounding::Angles).or_else(|| pixel_size(examined).map(Rounding::Ends))
    }
}

fn phase(turns: f64) -> Complex<f64> {
    Complex::new(libm::cos(TAU * turns), libm::sin(TAU * turns))
}

/// One or two tight sets fit any step. Rounding shows in neighbouring values.
fn has_three_in_a_row(multiples: &BTreeSet<i64>) -> bool {
    multiples.iter().any(|k| multiples.contains(&(k + 1)) && multiples.contains(&(k + 2)))
}

fn angle_step<const D: usize>(items: &[Item<D>]) -> Option<f64> {
    let angles: Vec<f64> = items.iter().map(|item| angle_from_above(item.axis)).collect();
    let fits = |step: &f64| {
        let sum: Complex<f64> = angles.iter().map(|angle| phase(angle / step)).sum();
        // A correction for magnetic north shifts every reading alike.
        let origin = libm::atan2(sum.im, sum.re) / TAU;
        let classes = (PI / step).round() as i64;
        let class = |angle: &f64| ((angle / step - origin).round() as i64).rem_euclid(classes);
        let occupied: BTreeSet<i64> = angles.iter().map(class).collect();
        let around = occupied.iter().flat_map(|class| [*class, class + classes]).collect();
        let is_round = sum.norm_sqr().sqrt() > ROUND_ANGLES * angles.len() as f64;
        let has_ties = 2 * occupied.len() <= angles.len();
        is_round && has_ties && has_three_in_a_row(&around)
    };
    STEPS_IN_DEGREES.into_iter().map(f64::to_radians).find(fits)
}

/// The coarsest grid that holds the ends, in any unit.
fn pixel_size<const D: usize>(mut items: Vec<Item<D>>) -> Option<f64> {
    // The longest quarter would need a finer search, and suffers least.
    items.sort_by(|a, b| a.span.total_cmp(&b.span));
    items.truncate(items.len() * 3 / 4);
    let longest = items.last()?.span;
    let sides: Vec<Vector<D>> = items.iter().map(|it| it.axis.vector().abs() * it.span).collect();

    let coarsest = longest * TRIES_PER_PIXEL as f64;
    let turns: Vec<Complex<f64>> = sides.iter().flatten().map(|x| phase(x / coarsest)).collect();
    let mut phases = turns.clone();
    for attempt in 1..=MOST_PIXELS * TRIES_PER_PIXEL {
        let pixel = coarsest / attempt as f64;
        let agreement = phases.iter().map(|phase| phase.re).sum::<f64>() / phases.len() as f64;
        if agreement > ROUND_ENDS && fills_grid(&sides, pixel) {
            return Some(pixel);
        }
        phases.iter_mut().zip(&turns).for_each(|(phase, turn)| *phase *= turn);
    }
    None
}

fn fills_grid<const D: usize>(sides: &[Vector<D>], pixel: f64) -> bool {
    let pixels = |side: &f64| (side / pixel).round() as i64;
    let is_oblique = |sides: &&Vector<D>| sides.iter().filter(|x| pixels(x) > 0).count() > 1;
    let oblique = sides.iter().filter(is_oblique).count();
    let multiples = sides.iter().flatten().map(pixels).filter(|count| *count > 0);
    oblique as f64 >= LEAST_OBLIQUE * sides.len() as f64 && has_three_in_a_row(&multiples.collect())
}

#[cfg(test)]
mod tests {
    use rand::{Rng, RngExt};
    use rand_distr::Distribution;
    use segproc_geom::DirectionLaw;
    use segproc_sim::{replicate, stream};

    use super::super::fixtures::{rejects_at_most_its_level, set};
    use super::*;

    /// Read to 10°, and then corrected by 3.5°.
    fn by_compass(law: &DirectionLaw<2>, count: usize, rng: &mut impl Rng) -> DirectionSample<2> {
        DirectionSample::of_vectors((0..count).map(|_| {
            let degrees = 10.0 * (law.sample(rng).angle().to_degrees() / 10.0).round() + 3.5;
            let length: f64 = rng.random_range(1.0..2.0);
            Axis::from_angle(degrees.to_radians()).vector() * length
        }))
    }

    /// Isotropic, from 2 to 8 pixels long, with pixels of 0.37.
    fn on_pixels(count: usize, rng: &mut impl Rng) -> DirectionSample<2> {
        DirectionSample::of_vectors((0..count).map(|_| {
            let start = Vector::<2>::from_fn(|_, _| rng.random());
            let length: f64 = rng.random_range(2.0..8.0);
            let span = DirectionLaw::<2>::isotropic().sample(rng).vector() * length;
            ((start + span).map(f64::round) - start.map(f64::round)) * 0.37
        }))
    }

    #[test]
    fn rounding_does_not_mislead_the_test_of_isotropy() {
        let even = DirectionLaw::isotropic();
        let read = replicate(1, 60, |rng| by_compass(&even, 3000, rng).isotropy_p_value());
        rejects_at_most_its_level(read);
        rejects_at_most_its_level(replicate(2, 60, |rng| on_pixels(5000, rng).isotropy_p_value()));
        assert!(by_compass(&set(60.0, 0.3), 3000, &mut stream(3, 0)).isotropy_p_value() < 1e-6);
    }

    #[test]
    fn ties_are_not_sets() {
        let rng = &mut stream(1, 0);
        for sample in [by_compass(&set(0.0, 8.0), 2000, rng), on_pixels(3000, rng)] {
            assert_eq!(sample.mixture(None).unwrap().sets().len(), 1);
        }
    }

    #[test]
    fn tight_sets_of_one_length_are_not_rounding() {
        let rng = &mut stream(1, 0);
        let pair = DirectionLaw::mixture([(1.0, set(0.0, 900.0)), (1.0, set(30.0, 900.0))]);
        for law in [DirectionLaw::isotropic(), DirectionLaw::axes(), pair.unwrap()] {
            let sample = DirectionSample::of_vectors((0..300).map(|_| law.sample(rng).vector()));
            assert_eq!(sample.rounding(), None);
        }
    }
}
