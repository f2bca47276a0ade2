//! The rose of directions of fibres, from counts of their crossings on test planes or test lines
//! (Kiderlen 2001; Prokešová 2003).
//!
//! The count on probe `i` is Poisson with mean `μᵢ = Σⱼ sizeᵢ·|normalᵢ·tⱼ|·xⱼ`, where `xⱼ` is the length
//! intensity along the support direction `tⱼ`. A fibre off the support is imitated by a longer zigzag
//! on it, so with few planes the length intensity `Σx` comes out too high, however large the counts.
//! The [`SmoothRose`] has no such support, and is the one to quote.
//!
//! ```
//! use segproc_est::rose::Counts;
//! use segproc_est::sim::sections::Solid;
//!
//! let counts: Vec<_> = Solid::Cube.probes().into_iter().zip([10, 30, 60]).collect();
//! let rose = Counts::new(&counts)?.em();
//! assert!((rose.length_intensity() - 100.0).abs() < 1e-6);
//! assert!((rose.tensor().matrix()[(2, 2)] - 0.6).abs() < 1e-6);
//! # Ok::<(), segproc_est::EstimateError>(())
//! ```

mod bayes;
mod diagnostics;
mod em;
mod lp;
mod metropolis;
mod newton;
mod prohorov;
mod slice;
mod smooth;
mod stereology;

use nalgebra::{DMatrix, DVector};
use segproc_geom::{Axis, Probe, Vector};

pub use self::bayes::{BayesOptions, Posterior, Sampler};
pub use self::prohorov::prohorov_distance;
pub use self::smooth::{RoseBounds, SmoothRose};
pub use self::stereology::BlindSpot;
use crate::EstimateError;
use crate::directions::Tensor;

/// Axes closer than this, in radians, are one.
const SAME_AXIS: f64 = 1e-6;

/// Axes with a smaller cosine are 2.5° apart, so their exact distance need not be worked out.
const NEAR_COSINE: f64 = 0.999;

/// Poisson counts are found to contradict their own rose less than once in this many times.
const FALSE_ALARM_ODDS: f64 = 1000.0;

/// Enough for 100 planes in general position.
const MOST_SUPPORT: usize = 5000;

/// Counts on probes, with the directions on which a rose for them can be supported.
#[derive(Clone, Debug)]
pub struct Counts<const D: usize> {
    probes: Vec<Probe<D>>,
    counts: DVector<f64>,
    support: Vec<Axis<D>>,
    /// The mean count on each probe (row) for unit intensity along each direction (column).
    design: DMatrix<f64>,
}

/// An estimated rose.
#[derive(Clone, Debug, PartialEq)]
pub struct Rose<const D: usize> {
    atoms: Vec<(f64, Axis<D>)>,
    length_intensity: f64,
    fitted_counts: Vec<f64>,
    converged: bool,
}

impl<const D: usize> Rose<D> {
    /// Each support direction with its share of the length. Beyond three planes the counts do not
    /// settle these; the estimator's start or prior does.
    pub fn atoms(&self) -> &[(f64, Axis<D>)] {
        &self.atoms
    }

    /// Fibre length per unit volume or area.
    pub fn length_intensity(&self) -> f64 {
        self.length_intensity
    }

    /// The mean count on each probe.
    pub fn fitted_counts(&self) -> &[f64] {
        &self.fitted_counts
    }

    /// The orientation tensor.
    pub fn tensor(&self) -> Tensor<D> {
        Tensor::of(self.atoms.iter().copied())
    }

    /// False if EM stopped at its limit of updates.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

fn is_same<const D: usize>(a: Axis<D>, b: Axis<D>) -> bool {
    a.vector().dot(&b.vector()).abs() > NEAR_COSINE && a.distance(b) <= SAME_AXIS
}

/// The distinct axes among `axes` in order, unless there are too many.
fn distinct<const D: usize>(
    axes: impl Iterator<Item = Axis<D>>,
) -> Result<Vec<Axis<D>>, EstimateError> {
    let mut kept: Vec<Axis<D>> = Vec::new();
    for axis in axes {
        if !kept.iter().any(|known| is_same(*known, axis)) {
            kept.push(axis);
        }
        if kept.len() > MOST_SUPPORT {
            return Err(EstimateError::Unsuitable(
                "the probes give over 5000 support directions, the limit; pool those that are nearly parallel",
            ));
        }
    }
    Ok(kept)
}

/// The lines in which pairs of planes with these normals meet or, in 2D, the lines themselves.
fn support<const D: usize>(normals: &[Axis<D>]) -> Result<Vec<Axis<D>>, EstimateError> {
    if D == 2 {
        let along = |n: Vector<D>| Vector::from_fn(|k, _| [-n[1], n[0], 0.0][k]);
        return distinct(normals.iter().filter_map(|normal| Axis::new(along(normal.vector()))));
    }
    let cross = |a: Vector<D>, b: Vector<D>| {
        Vector::from_fn(|k, _| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    };
    distinct(normals.iter().enumerate().flat_map(|(i, a)| {
        normals[i + 1..].iter().filter_map(move |b| Axis::new(cross(a.vector(), b.vector())))
    }))
}

impl<const D: usize> Counts<D> {
    /// The support is the lines in which pairs of planes meet or, in 2D, the test lines' own
    /// directions. No other direction can raise the likelihood.
    ///
    /// # Errors
    /// Refuses probes whose normals do not span the space or give over 5000 support directions, and
    /// counts that are all zero.
    pub fn new(counts: &[(Probe<D>, u64)]) -> Result<Self, EstimateError> {
        const { assert!(D == 2 || D == 3, "roses are 2D or 3D") };
        let normals = distinct(counts.iter().map(|(probe, _)| probe.normal()))?;
        let support = support(&normals)?;
        let is_seen = |axis: &Axis<D>| {
            normals.iter().any(|normal| normal.vector().dot(&axis.vector()).abs() > SAME_AXIS)
        };
        if support.len() < D || !support.iter().all(is_seen) {
            return Err(EstimateError::Unsuitable(if D == 2 {
                "all the test lines run in one direction, so fibres along them go unseen; count in at least two directions"
            } else {
                "the planes' normals all lie in one plane, so fibres across it go unseen; count on at least three planes that share no line"
            }));
        }
        if counts.iter().all(|(_, count)| *count == 0) {
            return Err(EstimateError::Unsuitable(
                "every count is zero, so no direction is seen; use larger or more probes",
            ));
        }
        let probes: Vec<Probe<D>> = counts.iter().map(|(probe, _)| *probe).collect();
        let counts = DVector::from_iterator(probes.len(), counts.iter().map(|(_, n)| *n as f64));
        let design =
            DMatrix::from_fn(probes.len(), support.len(), |i, j| probes[i].exposure(support[j]));
        Ok(Self { probes, counts, support, design })
    }

    /// The support directions.
    pub fn support(&self) -> &[Axis<D>] {
        &self.support
    }

    /// The mean count on each of these probes under `rose`, which may come from other counts.
    fn means(&self, rose: &Rose<D>) -> Vec<f64> {
        let share = |probe: &Probe<D>| -> f64 {
            rose.atoms.iter().map(|(weight, axis)| weight * probe.exposure(*axis)).sum()
        };
        self.probes.iter().map(|probe| rose.length_intensity() * share(probe)).collect()
    }

    /// Whether `rose` fits too badly for Poisson counts: its deviance
    /// is past a bound that a χ² on as many degrees as probes exceeds less than once in a thousand.
    pub fn contradict(&self, rose: &Rose<D>) -> bool {
        let term = |(count, mean): (&f64, f64)| {
            mean - count + if *count > 0.0 { count * libm::log(count / mean) } else { 0.0 }
        };
        let deviance = 2.0 * self.counts.iter().zip(self.means(rose)).map(term).sum::<f64>();
        // Laurent and Massart's tail bound.
        let degrees = self.probes.len() as f64;
        let rarity = libm::log(FALSE_ALARM_ODDS);
        deviance > degrees + 2.0 * (degrees * rarity).sqrt() + 2.0 * rarity
    }

    /// The Poisson log likelihood of a rose, given these counts.
    pub fn log_likelihood(&self, rose: &Rose<D>) -> f64 {
        let term = |(count, mean): (&f64, &f64)| {
            if *count > 0.0 {
                count * libm::log(*mean) - libm::lgamma(count + 1.0) - mean
            } else {
                -mean
            }
        };
        self.counts.iter().zip(&self.means(rose)).map(term).sum()
    }

    /// The indices of the probes in each direction.
    fn pools(&self) -> Vec<Vec<usize>> {
        let mut pools: Vec<Vec<usize>> = Vec::new();
        for (index, probe) in self.probes.iter().enumerate() {
            let is_parallel =
                |pool: &&mut Vec<usize>| is_same(self.probes[pool[0]].normal(), probe.normal());
            match pools.iter_mut().find(is_parallel) {
                Some(pool) => pool.push(index),
                None => pools.push(vec![index]),
            }
        }
        pools
    }

    /// `Σ count/size`.
    fn sum_of_densities(&self) -> f64 {
        let term = |(count, probe): (&f64, &Probe<D>)| count / probe.size();
        self.counts.iter().zip(&self.probes).map(term).sum()
    }

    fn rose(&self, intensities: &DVector<f64>, converged: bool) -> Rose<D> {
        let total = intensities.sum();
        let weights = intensities.iter().map(|x| x / total);
        Rose {
            atoms: weights.zip(self.support.iter().copied()).collect(),
            length_intensity: total,
            fitted_counts: (&self.design * intensities).data.into(),
            converged,
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_sim::sections::Solid;

    use super::*;

    pub(super) fn on(solid: Solid, counts: &[u64]) -> Counts<3> {
        let counts: Vec<_> = solid.probes().into_iter().zip(counts.iter().copied()).collect();
        Counts::new(&counts).unwrap()
    }

    #[test]
    fn each_pair_of_planes_gives_a_support_direction_that_lies_in_both() {
        let counts = on(Solid::Dodecahedron, &[1; 6]);
        assert_eq!(counts.support().len(), 15);
        for column in counts.design.column_iter() {
            assert_eq!(column.iter().filter(|exposure| **exposure < 1e-12).count(), 2);
        }
    }

    #[test]
    fn a_rose_is_judged_by_the_poisson_law_of_its_fitted_counts() {
        let rose = on(Solid::Cube, &[1, 2, 3]).em();
        // e⁻¹ · 2e⁻² · 9e⁻³/2.
        let expected = 9f64.ln() - 6.0;
        assert!((on(Solid::Cube, &[0, 1, 2]).log_likelihood(&rose) - expected).abs() < 1e-9);
        assert!(!on(Solid::Cube, &[0, 1, 2]).contradict(&rose));
        assert!(on(Solid::Cube, &[30, 1, 2]).contradict(&rose));
    }
}
