//! The directions of mapped traces: roses, densities, the mean axis, a test of isotropy, and sets.
//!
//! A fragment's direction is that of its chord. Closed loops have none and are left out.

mod isotropy;
mod kernel;
mod mixture;
pub(crate) mod von_mises;

use std::f64::consts::PI;

use nalgebra::{DMatrix, SMatrix};
use segproc_geom::{Axis, Observation, Stop, Vector};

pub use self::mixture::{DirectionSet, Mixture};
use crate::{EstimateError, Level};

/// How much each fragment counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weighting {
    /// By its visible length. The window does not bias this.
    #[default]
    Length,
    /// Once. The window catches more traces across its long side than along it.
    Count,
}

/// The directions of an observation's fragments.
///
/// ```
/// use segproc_est::directions::DirectionSample;
/// use segproc_est::geom::{Observation, Trace};
///
/// let traces = vec![Trace::straight([0.0, 0.0], [0.0, 3.0])?, Trace::straight([0.0, 0.0], [1.0, 0.0])?];
/// let sample = DirectionSample::new(&Observation::without_window(traces, 0.0)?)?;
/// assert_eq!(sample.resultant(), 0.5);
/// assert_eq!(sample.tensor().principal_axis().azimuth(), 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct DirectionSample<const D: usize> {
    /// In the order of their traces.
    items: Vec<Item<D>>,
    stop: Stop,
}

#[derive(Clone, Copy, Debug)]
struct Item<const D: usize> {
    axis: Axis<D>,
    /// The share of the total length.
    share: f64,
    trace: usize,
}

/// The orientation tensor `Σ w·uuᵀ` of weights that sum to 1, with its eigen-decomposition.
#[derive(Clone, Debug, PartialEq)]
pub struct Tensor<const D: usize> {
    matrix: SMatrix<f64, D, D>,
    eigen: [(f64, Axis<D>); D],
}

impl<const D: usize> Tensor<D> {
    pub(crate) fn of(weighted: impl IntoIterator<Item = (f64, Axis<D>)>) -> Self {
        let matrix: SMatrix<f64, D, D> = weighted
            .into_iter()
            .map(|(weight, axis)| axis.vector() * axis.vector().transpose() * weight)
            .sum();
        let solved = DMatrix::from_column_slice(D, D, matrix.as_slice()).symmetric_eigen();
        let mut eigen: [(f64, Axis<D>); D] = std::array::from_fn(|k| {
            let vector = Vector::<D>::from_fn(|row, _| solved.eigenvectors[(row, k)]);
            (
                solved.eigenvalues[k].max(0.0),
                Axis::new(vector).unwrap_or(Axis::coordinate_axes()[k]),
            )
        });
        eigen.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { matrix, eigen }
    }

    /// The symmetric matrix, whose trace is 1.
    pub fn matrix(&self) -> &SMatrix<f64, D, D> {
        &self.matrix
    }

    /// The eigenvalues with their axes, greatest first. All are `1/D` under isotropy.
    pub fn eigen(&self) -> &[(f64, Axis<D>); D] {
        &self.eigen
    }

    /// The axis of the greatest eigenvalue. In the plane it is the axial mean direction.
    pub fn principal_axis(&self) -> Axis<D> {
        self.eigen[0].1
    }
}

impl<const D: usize> DirectionSample<D> {
    /// The directions of the fragments of `observation`; at least one must have one.
    pub fn new(observation: &Observation<D>) -> Result<Self, EstimateError> {
        let fragments = observation.fragments().iter();
        Self::normalised(
            fragments
                .filter_map(|fragment| {
                    Some(Item {
                        axis: fragment.axis()?,
                        share: fragment.length(),
                        trace: fragment.trace(),
                    })
                })
                .collect(),
        )
    }

    /// The same sample, whose [mixture](DirectionSample::mixture) ends early with
    /// [`EstimateError::Stopped`] once `stop` is requested. Its plan view inherits this.
    #[must_use]
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    fn normalised(mut items: Vec<Item<D>>) -> Result<Self, EstimateError> {
        let total: f64 = items.iter().map(|item| item.share).sum();
        items.iter_mut().for_each(|item| item.share /= total);
        if total > 0.0 {
            Ok(Self { items, stop: Stop::never().clone() })
        } else {
            Err(EstimateError::TooFew("a trace with a direction"))
        }
    }

    /// Each direction with its weight. The weights sum to 1.
    pub fn weighted(
        &self,
        weighting: Weighting,
    ) -> impl Iterator<Item = (f64, Axis<D>)> + Clone + '_ {
        let each = (self.items.len() as f64).recip();
        self.items.iter().map(move |item| {
            (if weighting == Weighting::Length { item.share } else { each }, item.axis)
        })
    }

    /// The length-weighted orientation tensor.
    pub fn tensor(&self) -> Tensor<D> {
        Tensor::of(self.weighted(Weighting::Length))
    }

    /// The variance of `Σ share·value`, whose mean is 0. Fragments of one trace are one term.
    fn variance(&self, value: impl Fn(Axis<D>) -> f64) -> f64 {
        let traces = self.items.chunk_by(|a, b| a.trace == b.trace);
        traces
            .map(|fragments| {
                fragments.iter().map(|item| item.share * value(item.axis)).sum::<f64>().powi(2)
            })
            .sum()
    }

    /// The angle within which the tensor's principal axis lies of the true one, for independent
    /// traces (delta method): half an interval in the plane, the half-angle of a cone in space.
    /// `None` if no direction stands out, or there are fewer than three fragments.
    pub fn principal_axis_error(&self, level: Level) -> Option<f64> {
        let tensor = self.tensor();
        let (top, along) = tensor.eigen[0];
        let tilt = |&(value, across): &(f64, Axis<D>)| {
            let variance = self.variance(|axis| {
                axis.vector().dot(&along.vector()) * axis.vector().dot(&across.vector())
            });
            if top - value > 1e-12 { variance.sqrt() / (top - value) } else { f64::INFINITY }
        };
        let error = tensor.eigen[1..].iter().map(tilt).fold(0.0, f64::max);
        let quantile =
            if D == 2 { level.z() } else { (-2.0 * libm::log(1.0 - level.get())).sqrt() };
        let sine = 2.0 * quantile * error;
        (sine < 1.0 && self.items.len() >= 3).then(|| libm::asin(sine) / 2.0)
    }

    /// The directions and lengths seen from above. Vertical fragments drop out.
    pub fn plan_view(&self) -> Result<DirectionSample<2>, EstimateError> {
        let flatten = |item: &Item<D>| {
            let flat = Vector::<2>::new(item.axis.vector()[0], item.axis.vector()[1]);
            Some(Item {
                axis: Axis::new(flat)?,
                share: item.share * flat.norm(),
                trace: item.trace,
            })
        };
        let items = self.items.iter().filter_map(flatten).collect();
        Ok(DirectionSample::normalised(items)?.with_stop(&self.stop))
    }
}

impl DirectionSample<2> {
    /// The length-weighted resultant of the doubled angles: 1 for parallel traces, 0 for isotropic
    /// ones or two equal sets at right angles.
    pub fn resultant(&self) -> f64 {
        self.items.iter().map(|item| item.axis.doubled() * item.share).sum::<Vector<2>>().norm()
    }

    /// The shares in `bins` equal classes of azimuth, the first starting at north.
    pub fn histogram(&self, bins: usize, weighting: Weighting) -> Vec<f64> {
        let mut shares = vec![0.0; bins];
        for (weight, axis) in self.weighted(weighting).filter(|_| bins > 0) {
            // The nudge keeps round azimuths, which are common, in the class that they start.
            shares[(axis.azimuth() / PI * bins as f64 + 1e-9) as usize % bins] += weight;
        }
        shares
    }
}
