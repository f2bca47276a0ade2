//! The rose of directions of fibres, from counts of their crossings on test planes or test lines
//! (Kiderlen 2001; Prokešová 2003).
//!
//! The count on probe `i` is Poisson with mean `μᵢ = Σⱼ sizeᵢ·|normalᵢ·tⱼ|·xⱼ`, where `xⱼ` is the length
//! intensity along the support direction `tⱼ`. A fibre off the support is imitated by a longer zigzag
//! on it, so with few planes the length intensity `Σx` comes out too high, however large the counts.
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
mod prohorov;
mod slice;

use nalgebra::{DMatrix, DVector};
use segproc_geom::{Axis, Probe, Vector};

pub use self::bayes::{BayesOptions, Posterior, Sampler};
pub use self::prohorov::prohorov_distance;
use crate::directions::Tensor;
use crate::{Estimate, EstimateError, Level};

/// Axes closer than this, in radians, are one.
const SAME_AXIS: f64 = 1e-6;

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
    a.vector().dot(&b.vector()).abs() > 0.999 && a.distance(b) <= SAME_AXIS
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

impl<const D: usize> Counts<D> {
    /// The support is the lines in which pairs of planes meet or, in 2D, the test lines' own
    /// directions. No other direction can raise the likelihood.
    ///
    /// # Errors
    /// Refuses probes whose normals do not span the space, and counts that are all zero.
    pub fn new(counts: &[(Probe<D>, u64)]) -> Result<Self, EstimateError> {
        const { assert!(D == 2 || D == 3, "roses are 2D or 3D") };
        let normals = distinct(counts.iter().map(|(probe, _)| probe.normal()))?;
        let support = if D == 2 {
            distinct(normals.iter().filter_map(|normal| {
                Axis::new(Vector::from_fn(|k, _| [-normal.vector()[1], normal.vector()[0], 0.0][k]))
            }))?
        } else {
            let meet = |a: Vector<D>, b: Vector<D>| {
                Axis::new(Vector::from_fn(|k, _| {
                    a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]
                }))
            };
            distinct(normals.iter().enumerate().flat_map(|(i, a)| {
                normals[i + 1..].iter().filter_map(move |b| meet(a.vector(), b.vector()))
            }))?
        };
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
        Ok(Self {
            probes: counts.iter().map(|(probe, _)| *probe).collect(),
            counts: DVector::from_iterator(
                counts.len(),
                counts.iter().map(|(_, count)| *count as f64),
            ),
            design: DMatrix::from_fn(counts.len(), support.len(), |i, j| {
                counts[i].0.exposure(support[j])
            }),
            support,
        })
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
        let rarity = libm::log(1000.0);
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

    /// The plain stereological length intensity: the mean count density times 2 in space, or π/2 in
    /// the plane. It is nearly unbiased if the probes are evenly spread or the fibres isotropic.
    pub fn stereological_intensity(&self, level: Level) -> Estimate {
        let factor =
            if D == 2 { std::f64::consts::FRAC_PI_2 } else { 2.0 } / self.probes.len() as f64;
        let sum = |power: i32| {
            self.counts
                .iter()
                .zip(&self.probes)
                .map(|(count, probe)| count / probe.size().powi(power))
                .sum::<f64>()
        };
        Estimate::normal(factor * sum(1), factor * sum(2).sqrt(), level).map(|value| value.max(0.0))
    }

    fn rose(&self, intensities: &DVector<f64>, converged: bool) -> Rose<D> {
        let total = intensities.sum();
        Rose {
            atoms: intensities
                .iter()
                .zip(&self.support)
                .map(|(x, axis)| (x / total, *axis))
                .collect(),
            length_intensity: total,
            fitted_counts: (&self.design * intensities).data.into(),
            converged,
        }
    }
}
