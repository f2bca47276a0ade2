//! Sets of traces as a mixture of axial von Mises laws.

use std::f64::consts::PI;

use segproc_geom::{Axis, GeomError, Stop, Vector};

use super::{DirectionSample, Weighting, von_mises};
use crate::EstimateError;

const MOST_SETS: usize = 12;
const MOST_AUTOMATIC_SETS: usize = 6;

/// Each set holds this much of an isotropic trace, so that none can shrink onto one or two data.
/// The amount is a tuning choice.
const PRIOR_TRACES: f64 = 0.05;

/// Classes of a quarter of a degree.
const CLASSES: usize = 720;

/// EM finds only local maxima, so several starts get a short run, and the best a long one. The
/// numbers are tuning choices.
const STARTS: u32 = 8;
const SHORT_RUN: usize = 30;
const LONG_RUN: usize = 1000;

/// A change in BIC far too small to affect the choice between mixtures.
const SETTLED: f64 = 1e-5;

/// One component of a [`Mixture`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectionSet {
    axis: Axis<2>,
    kappa: f64,
    weight: f64,
}

impl DirectionSet {
    /// The mean direction.
    pub fn axis(&self) -> Axis<2> {
        self.axis
    }

    /// The concentration. The standard deviation is about `1/(2√κ)` radians.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// The share of the fragments.
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

/// A mixture of axial von Mises laws fitted by EM. Each fragment counts once.
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture {
    sets: Vec<DirectionSet>,
    logits: Vec<Logit>,
    bic: f64,
}

/// The log of a set's weight times its density is `slope·v + offset` at a doubled direction `v`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Logit {
    slope: Vector<2>,
    offset: f64,
}

/// The part of the data that the E step gives to one set.
#[derive(Clone, Copy, Default)]
struct Portion {
    weight: f64,
    /// The weighted sum of the doubled directions.
    resultant: Vector<2>,
}

impl Portion {
    /// The M step, for a sample of `count` fragments.
    fn fitted(self, count: f64) -> DirectionSet {
        let Self { weight, resultant } = self;
        DirectionSet {
            axis: Axis::from_angle(libm::atan2(resultant.y, resultant.x) / 2.0),
            kappa: von_mises::concentration(resultant.norm() / (weight + PRIOR_TRACES / count)),
            // An empty set keeps a finite logarithm.
            weight: weight.max(1e-300),
        }
    }
}

impl Mixture {
    fn new(sets: Vec<DirectionSet>, bic: f64) -> Self {
        let logit = |set: &DirectionSet| Logit {
            slope: set.axis.doubled() * set.kappa,
            offset: libm::log(set.weight * von_mises::peak(set.kappa)) - set.kappa,
        };
        Self { logits: sets.iter().map(logit).collect(), sets, bic }
    }

    /// Start `number` of [`STARTS`], with `size` equal sets. Even numbers space them evenly over the
    /// half circle, and odd ones over the sorted `angles`; each pair is shifted from the last.
    fn start(number: u32, size: usize, angles: &[f64]) -> Self {
        let shift = (f64::from(number / 2) + 0.5) / f64::from(STARTS / 2);
        let set = |index: usize| {
            let place = (index as f64 + shift) / size as f64;
            let angle = if number.is_multiple_of(2) {
                PI * place
            } else {
                angles[(place * angles.len() as f64) as usize]
            };
            // The spread 1/(2√κ) then shrinks with the spacing.
            let kappa = (size * size) as f64;
            DirectionSet { axis: Axis::from_angle(angle), kappa, weight: 1.0 / size as f64 }
        };
        Self::new((0..size).map(set).collect(), f64::INFINITY)
    }

    /// The components in order of azimuth.
    pub fn sets(&self) -> &[DirectionSet] {
        &self.sets
    }

    /// The Bayesian information criterion; less is better.
    pub fn bic(&self) -> f64 {
        self.bic
    }

    /// The index of the set to which a direction most likely belongs.
    pub fn classify(&self, axis: Axis<2>) -> usize {
        self.log_densities(axis.doubled())
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index)
    }

    /// The density per radian.
    pub fn density(&self, axis: Axis<2>) -> f64 {
        self.log_densities(axis.doubled()).map(libm::exp).sum()
    }

    fn log_densities(&self, doubled: Vector<2>) -> impl Iterator<Item = f64> + '_ {
        self.logits.iter().map(move |logit| logit.slope.dot(&doubled) + logit.offset)
    }

    /// One EM step, which also gives the BIC of the parameters that it started from.
    fn step(&self, data: &[(f64, Vector<2>)], count: f64) -> Self {
        let mut portions = vec![Portion::default(); self.sets.len()];
        let mut log_likelihood = 0.0;
        let mut odds = [0.0; MOST_SETS];
        for &(share, datum) in data {
            // Measured from the likeliest set, the odds cannot all underflow.
            let top = self.log_densities(datum).fold(f64::MIN, f64::max);
            for (odds, log) in odds.iter_mut().zip(self.log_densities(datum)) {
                *odds = (log - top).exp();
            }
            let total: f64 = odds.iter().sum();
            log_likelihood += count * share * (top + total.ln());
            for (portion, odds) in portions.iter_mut().zip(odds) {
                let weight = share * odds / total;
                portion.weight += weight;
                portion.resultant += datum * weight;
            }
        }
        // Each set has an axis, a concentration and a weight, and the weights sum to 1.
        let parameters = (3 * portions.len() - 1) as f64;
        let bic = parameters * count.ln() - 2.0 * log_likelihood;
        Self::new(portions.into_iter().map(|portion| portion.fitted(count)).collect(), bic)
    }

    fn improve(mut self, data: &[(f64, Vector<2>)], count: f64, steps: usize, stop: &Stop) -> Self {
        for _ in (0..steps).take_while(|_| !stop.is_requested()) {
            let before = self.bic;
            self = self.step(data, count);
            if (before - self.bic).abs() < SETTLED {
                break;
            }
        }
        self
    }
}

/// The numbers of sets to try on `count` fragments. There are none if `sets` is too many.
fn sizes_to_try(sets: Option<usize>, count: usize) -> Result<Vec<usize>, GeomError> {
    let Some(sets) = sets else {
        // Five fragments for each set is a tuning choice.
        return Ok((1..=(count / 5).clamp(1, MOST_AUTOMATIC_SETS)).collect());
    };
    let in_range = (1..=MOST_SETS).contains(&sets);
    GeomError::require("the number of sets", "from 1 to 12", sets as f64, in_range)?;
    Ok(if sets == 1 || 2 * sets <= count { vec![sets] } else { Vec::new() })
}

impl DirectionSample<2> {
    /// The mixture with `sets` components, from 1 to 12, or with `None` the one of 1 to 6 components
    /// that has the least BIC. Over 720 directions are grouped in classes of a quarter of a degree.
    ///
    /// ```
    #[doc = two_sets!()]
    /// let mixture = sample.mixture(None)?;
    /// let [first, second] = mixture.sets() else { panic!("there are two sets") };
    /// assert!((first.axis().azimuth().to_degrees() - 30.0).abs() < 1e-6);
    /// assert!((second.weight() - 0.25).abs() < 1e-6);
    /// assert_eq!(mixture.classify(Axis::from_azimuth(2.0)), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if `sets` is outside its range, several sets would have under two fragments each, or a
    /// stop is requested.
    pub fn mixture(&self, sets: Option<usize>) -> Result<Mixture, EstimateError> {
        let count = self.items.len();
        let sizes = sizes_to_try(sets, count)?;
        let data = von_mises::doubled(self.weighted(Weighting::Count), CLASSES);
        let mut angles: Vec<f64> = self.items.iter().map(|item| item.axis.angle()).collect();
        angles.sort_unstable_by(f64::total_cmp);
        let by_bic = |a: &Mixture, b: &Mixture| a.bic.total_cmp(&b.bic);
        let run = |mixture: Mixture, steps| mixture.improve(&data, count as f64, steps, &self.stop);
        let fit = |size: usize| {
            let tried =
                (0..STARTS).map(|number| run(Mixture::start(number, size, &angles), SHORT_RUN));
            tried.min_by(by_bic).map(|best| run(best, LONG_RUN))
        };
        let fits = crate::parallel::map(&sizes, |size| fit(*size));
        self.stop.check()?;
        let mut best = fits
            .into_iter()
            .flatten()
            .min_by(by_bic)
            .ok_or(EstimateError::TooFew("at least two traces for each set"))?;
        best.sets.sort_by(|a, b| a.axis.azimuth().total_cmp(&b.axis.azimuth()));
        Ok(Mixture::new(best.sets, best.bic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_set_is_the_von_mises_fit_with_its_prior() {
        let angles = [0.8, 0.9, 1.1, 1.2];
        let sample =
            DirectionSample::of_vectors(angles.map(|angle| Axis::from_angle(angle).vector()));
        let mixture = sample.mixture(Some(1)).unwrap();
        let set = mixture.sets()[0];
        assert!((set.axis().angle() - 1.0).abs() < 1e-12);
        let resultant = 2.0 * (0.2f64.cos() + 0.4f64.cos()) / (4.0 + PRIOR_TRACES);
        assert!((pxfm::f_i1e(set.kappa()) / pxfm::f_i0e(set.kappa()) - resultant).abs() < 1e-12);

        let law = segproc_geom::DirectionLaw::von_mises(set.axis(), set.kappa()).unwrap();
        let log_likelihood: f64 =
            angles.map(|angle| law.density(Axis::from_angle(angle)).ln()).iter().sum();
        assert!((mixture.bic() - (2.0 * 4f64.ln() - 2.0 * log_likelihood)).abs() < 1e-9);
        assert!(matches!(sample.mixture(Some(3)), Err(EstimateError::TooFew(_))));
    }
}
