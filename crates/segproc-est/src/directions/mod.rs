//! The directions of mapped traces: roses, densities, the mean axis, a test of isotropy, and sets.
//!
//! A fragment's direction is that of its chord. Closed loops have none and are left out.

/// The start of an example: two sets at right angles.
macro_rules! two_sets {
    () => {
        "# use segproc_est::directions::*;
# use segproc_est::geom::{Axis, Observation, Point, Trace};
// Unit traces: 15 about the azimuth 30° and 5 about 120°, a degree apart.
let azimuths = (23..=37).chain(118..=122).map(|degrees| f64::from(degrees).to_radians());
let ends = azimuths.map(|azimuth| Point::from(Axis::from_azimuth(azimuth).vector()));
let traces = ends.map(|end| Trace::straight([0.0, 0.0], end).unwrap()).collect();
let sample = DirectionSample::new(&Observation::without_window(traces, 0.0)?)?;
"
    };
}

mod isotropy;
mod kernel;
mod mixture;
pub(crate) mod von_mises;

use std::f64::consts::PI;

use nalgebra::{DMatrix, SMatrix};
use segproc_geom::{Axis, Fragment, Observation, Stop, Vector};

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
    /// The directions of the fragments of `observation`.
    ///
    /// # Errors
    /// Fails if no fragment has a direction.
    pub fn new(observation: &Observation<D>) -> Result<Self, EstimateError> {
        let item = |fragment: &Fragment<D>| {
            Some(Item { axis: fragment.axis()?, share: fragment.length(), trace: fragment.trace() })
        };
        Self::normalised(observation.fragments().iter().filter_map(item).collect())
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
    ///
    /// ```
    #[doc = two_sets!()]
    /// assert!((sample.tensor().principal_axis().azimuth().to_degrees() - 30.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    #[doc = two_sets!()]
    /// let error = sample.principal_axis_error(segproc_est::Level::default()).unwrap();
    /// assert!((2.0..4.0).contains(&error.to_degrees()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn principal_axis_error(&self, level: Level) -> Option<f64> {
        let tensor = self.tensor();
        let (top, along) = tensor.eigen[0];
        // To first order, the axis tilts towards another by their entry in the tensor over the gap
        // between their eigenvalues.
        let tilt = |&(value, across): &(f64, Axis<D>)| {
            let variance = self.variance(|axis| {
                axis.vector().dot(&along.vector()) * axis.vector().dot(&across.vector())
            });
            if top - value > 1e-12 { variance.sqrt() / (top - value) } else { f64::INFINITY }
        };
        let error = tensor.eigen[1..].iter().map(tilt).fold(0.0, f64::max);
        // In space the tilt has two components, so its square is χ² with two degrees of freedom.
        let quantile =
            if D == 2 { level.z() } else { (-2.0 * libm::log(1.0 - level.get())).sqrt() };
        let sine = 2.0 * quantile * error;
        (sine < 1.0 && self.items.len() >= 3).then(|| libm::asin(sine) / 2.0)
    }

    /// The directions and lengths seen from above. Vertical fragments drop out.
    ///
    /// # Errors
    /// Fails if all are vertical, or the sample has only one dimension.
    pub fn plan_view(&self) -> Result<DirectionSample<2>, EstimateError> {
        if D < 2 {
            return Err(EstimateError::Unsuitable("a plan view needs at least two dimensions"));
        }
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
    ///
    /// ```
    #[doc = two_sets!()]
    /// let shares = sample.histogram(2, Weighting::Count);
    /// assert!((shares[0] - 0.75).abs() < 1e-12 && (shares[1] - 0.25).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn histogram(&self, bins: usize, weighting: Weighting) -> Vec<f64> {
        let mut shares = vec![0.0; bins];
        for (weight, axis) in self.weighted(weighting).filter(|_| bins > 0) {
            // The nudge keeps round azimuths, which are common, in the class that they start.
            shares[(axis.azimuth() / PI * bins as f64 + 1e-9) as usize % bins] += weight;
        }
        shares
    }
}

#[cfg(test)]
impl<const D: usize> DirectionSample<D> {
    /// One straight trace along each vector.
    fn of_vectors(vectors: impl IntoIterator<Item = Vector<D>>) -> Self {
        let trace = |vector| segproc_geom::Trace::straight([0.0; D], vector).unwrap();
        let traces = vectors.into_iter().map(trace).collect();
        Self::new(&Observation::without_window(traces, 0.0).unwrap()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_no_plan_view_and_nothing_against_isotropy() {
        let sample = DirectionSample::<1>::of_vectors([[2.0].into()]);
        assert!(matches!(sample.plan_view(), Err(EstimateError::Unsuitable(_))));
        assert_eq!(sample.isotropy_p_value(), 1.0);
    }

    #[test]
    fn the_plan_view_weights_by_projected_length_and_inherits_a_stop() {
        let vectors = [[3.0, 0.0, 4.0], [0.0, 1.0, 0.0], [0.0, 0.0, 9.0]].map(Vector::from);
        let stop = Stop::new();
        let plan = DirectionSample::of_vectors(vectors).with_stop(&stop).plan_view().unwrap();
        assert!((plan.resultant() - (3.0 - 1.0) / 4.0).abs() < 1e-12);
        assert!(plan.mixture(None).is_ok());
        stop.request();
        assert!(matches!(plan.mixture(None), Err(EstimateError::Stopped(_))));
    }
}
