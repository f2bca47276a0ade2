//! Sets of traces as a mixture of axial von Mises laws.

use std::f64::consts::PI;

use segproc_geom::{Axis, GeomError, Stop, Vector};

use super::{DirectionSample, Weighting, von_mises};
use crate::EstimateError;

const MOST_SETS: usize = 12;
const MOST_AUTOMATIC_SETS: usize = 6;

/// Each set holds this much of an isotropic trace, so that none can shrink onto one or two data.
const PRIOR_TRACES: f64 = 0.05;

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
    /// For each set, its log density at a doubled direction `v` is `slope·v + offset`.
    logits: Vec<(Vector<2>, f64)>,
    bic: f64,
}

impl Mixture {
    fn new(sets: Vec<DirectionSet>, bic: f64) -> Self {
        let logit = |set: &DirectionSet| {
            (
                set.axis.doubled() * set.kappa,
                libm::log(set.weight * von_mises::peak(set.kappa)) - set.kappa,
            )
        };
        Self { logits: sets.iter().map(logit).collect(), sets, bic }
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
        self.logits.iter().map(move |(slope, offset)| slope.dot(&doubled) + offset)
    }

    /// One EM step, which also gives the BIC of the parameters that it started from.
    fn step(&self, data: &[(f64, Vector<2>)], count: f64) -> Self {
        let mut sums = vec![(0.0, Vector::<2>::zeros()); self.sets.len()];
        let mut log_likelihood = 0.0;
        let mut odds = [0.0; MOST_SETS];
        for &(share, datum) in data {
            let top = self.log_densities(datum).fold(f64::MIN, f64::max);
            odds.iter_mut()
                .zip(self.log_densities(datum))
                .for_each(|(odds, log)| *odds = (log - top).exp());
            let total: f64 = odds.iter().sum();
            log_likelihood += count * share * (top + total.ln());
            for (sum, odds) in sums.iter_mut().zip(odds) {
                *sum = (sum.0 + share * odds / total, sum.1 + datum * (share * odds / total));
            }
        }
        let update = |(weight, sum): (f64, Vector<2>)| DirectionSet {
            axis: Axis::from_angle(libm::atan2(sum.y, sum.x) / 2.0),
            kappa: von_mises::concentration(sum.norm() / (weight + PRIOR_TRACES / count)),
            weight: weight.max(1e-300),
        };
        let parameters = (3 * sums.len() - 1) as f64;
        Self::new(
            sums.into_iter().map(update).collect(),
            parameters * count.ln() - 2.0 * log_likelihood,
        )
    }

    fn improve(mut self, data: &[(f64, Vector<2>)], count: f64, steps: usize, stop: &Stop) -> Self {
        for _ in (0..steps).take_while(|_| !stop.is_requested()) {
            let next = self.step(data, count);
            if (std::mem::replace(&mut self, next).bic - self.bic).abs() < 1e-5 {
                break;
            }
        }
        self
    }
}

impl DirectionSample<2> {
    /// The mixture with `sets` components, from 1 to 12, or with `None` the one of 1 to 6 components
    /// that has the least BIC. Over 720 directions are grouped in classes of a quarter of a degree.
    pub fn mixture(&self, sets: Option<usize>) -> Result<Mixture, EstimateError> {
        let count = self.items.len();
        let sizes = match sets {
            Some(sets) => {
                GeomError::require(
                    "the number of sets",
                    "from 1 to 12",
                    sets as f64,
                    (1..=MOST_SETS).contains(&sets),
                )?;
                sets..=sets.min(count / 2).max(1)
            }
            None => 1..=(count / 5).clamp(1, MOST_AUTOMATIC_SETS),
        };
        let data = von_mises::doubled(self.weighted(Weighting::Count), 720);
        let mut angles: Vec<f64> = self.items.iter().map(|item| item.axis.angle()).collect();
        angles.sort_unstable_by(f64::total_cmp);
        let by_bic = |a: &Mixture, b: &Mixture| a.bic.total_cmp(&b.bic);
        let fit = |size: usize| {
            // Starts are spread evenly over the angles or over the data; the best after a short run goes on.
            let starts = (0..8).map(|start| {
                let set = |index: usize| {
                    let place = (index as f64 + f64::from(start / 2) / 4.0 + 0.125) / size as f64;
                    let angle = if start % 2 == 0 {
                        PI * place
                    } else {
                        angles[(place * count as f64) as usize]
                    };
                    DirectionSet {
                        axis: Axis::from_angle(angle),
                        kappa: (size * size) as f64,
                        weight: 1.0 / size as f64,
                    }
                };
                Mixture::new((0..size).map(set).collect(), f64::INFINITY).improve(
                    &data,
                    count as f64,
                    30,
                    &self.stop,
                )
            });
            starts.min_by(by_bic).map(|best| best.improve(&data, count as f64, 1000, &self.stop))
        };
        let sizes: Vec<usize> = sizes.collect();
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
