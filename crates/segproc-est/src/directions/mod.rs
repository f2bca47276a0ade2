//! The directions of mapped traces: roses, densities, the mean axis, a test of isotropy, and sets.
//!
//! A fragment's direction is that of its chord. Closed loops have none and are left out. Where the
//! window cuts so many curves that their chords would lean along it, the curves are followed instead.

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

mod beyond;
mod components;
#[cfg(test)]
mod fixtures;
mod isotropy;
mod kernel;
mod mixture;
mod peaks;
mod pieces;
mod rounding;
mod sphere;
pub(crate) mod von_mises;
mod watson;

use std::f64::consts::PI;

use nalgebra::{DMatrix, SMatrix};
use segproc_geom::{Axis, GeomError, Observation, Stop, Vector};

pub use self::beyond::DirectionsBeyond;
pub(crate) use self::beyond::mean_direction_effect;
pub use self::mixture::{DirectionSet, Mixture};
pub use self::sphere::SphereDensity;
use crate::{EstimateError, Level};

/// Past this, Student's quantile is within 0.2% of the normal one.
const MOST_DEGREES_OF_FREEDOM: f64 = 1000.0;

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
    follows_bends: bool,
    stop: Stop,
}

/// A fragment, or a piece of one.
#[derive(Clone, Copy, Debug)]
struct Item<const D: usize> {
    axis: Axis<D>,
    /// The distance between its ends.
    span: f64,
    /// The share of the total length.
    share: f64,
    /// The share that it is of its fragment.
    count: f64,
    /// That share of the fragment's true ends.
    ends: f64,
    trace: usize,
}

/// The angle from +x of an axis as seen from above, from 0 to π.
fn angle_from_above<const D: usize>(axis: Axis<D>) -> f64 {
    libm::atan2(axis.vector()[1], axis.vector()[0]).rem_euclid(PI)
}

/// The orientation tensor `Σ w·uuᵀ` of weights that sum to 1, with its eigen-decomposition.
#[derive(Clone, Debug, PartialEq)]
pub struct Tensor<const D: usize> {
    matrix: SMatrix<f64, D, D>,
    eigen: [(f64, Axis<D>); D],
}

impl<const D: usize> Tensor<D> {
    pub(crate) fn of(weighted: impl IntoIterator<Item = (f64, Axis<D>)>) -> Self {
        let term =
            |(weight, axis): (f64, Axis<D>)| axis.vector() * axis.vector().transpose() * weight;
        Self::from_matrix(weighted.into_iter().map(term).sum())
    }

    fn from_matrix(matrix: SMatrix<f64, D, D>) -> Self {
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
        let fragments = observation.fragments().iter();
        let follows_bends = pieces::chords_mislead(observation);
        let items = if follows_bends {
            fragments.flat_map(pieces::followed).collect()
        } else {
            fragments.filter_map(pieces::chord).collect()
        };
        Self::normalised(items, follows_bends)
    }

    /// Whether each fragment is followed in up to six pieces, because the window cuts so many curves
    /// that their chords would lean along it.
    ///
    /// ```
    #[doc = two_sets!()]
    /// assert!(!sample.follows_bends());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn follows_bends(&self) -> bool {
        self.follows_bends
    }

    /// The number of equal traces that would be as informative.
    ///
    /// ```
    #[doc = two_sets!()]
    /// assert!((sample.effective_traces() - 20.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn effective_traces(&self) -> f64 {
        self.variance(|_| 1.0).recip()
    }

    fn fragments(&self) -> f64 {
        self.items.iter().map(|item| item.count).sum()
    }

    fn traces(&self) -> impl Iterator<Item = &[Item<D>]> {
        self.items.chunk_by(|a, b| a.trace == b.trace)
    }

    /// The same sample, whose [mixture](DirectionSample::mixture) ends early with
    /// [`EstimateError::Stopped`] once `stop` is requested. Its plan view inherits this.
    #[must_use]
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// The same directions, with each trace's length multiplied by the `factor` for its index. All that
    /// is weighted by length then follows that product.
    ///
    /// ```
    #[doc = two_sets!()]
    /// let second = sample.reweighted(|trace| if trace < 15 { 0.0 } else { 1.0 })?;
    /// assert!((second.tensor().principal_axis().azimuth().to_degrees() - 120.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no factor is positive, or the sum of the products is infinite. A trace whose factor is
    /// not positive is left out.
    pub fn reweighted(&self, factor: impl Fn(usize) -> f64) -> Result<Self, EstimateError> {
        let scaled = |item: &Item<D>| Item { share: item.share * factor(item.trace), ..*item };
        let items = self.items.iter().map(scaled).filter(|item| item.share > 0.0).collect();
        Ok(Self::normalised(items, self.follows_bends)?.with_stop(&self.stop))
    }

    fn normalised(mut items: Vec<Item<D>>, follows_bends: bool) -> Result<Self, EstimateError> {
        let total: f64 = items.iter().map(|item| item.share).sum();
        GeomError::non_negative("the total weighted length", total)?;
        items.iter_mut().for_each(|item| item.share /= total);
        if total > 0.0 {
            Ok(Self { items, follows_bends, stop: Stop::never().clone() })
        } else {
            Err(EstimateError::TooFew("a trace with a direction"))
        }
    }

    /// Each direction with its weight. The weights sum to 1.
    pub fn weighted(
        &self,
        weighting: Weighting,
    ) -> impl Iterator<Item = (f64, Axis<D>)> + Clone + '_ {
        let each = self.fragments().recip();
        self.items.iter().map(move |item| {
            (if weighting == Weighting::Length { item.share } else { item.count * each }, item.axis)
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
        self.traces().map(|trace| weighted_sum(trace, &value).powi(2)).sum()
    }

    /// The same for residuals from a fitted mean, which each trace draws towards itself by its share.
    fn residual_variance(&self, residual: impl Fn(Axis<D>) -> f64) -> f64 {
        let term =
            |trace| weighted_sum(trace, &residual).powi(2) / (1.0 - weighted_sum(trace, |_| 1.0));
        self.traces().map(term).sum()
    }

    /// The angle within which the tensor's principal axis lies of the true one, for independent
    /// traces (delta method, with Student's quantile): half an interval in the plane, the half-angle
    /// of a cone in space. `None` if no direction stands out, or there are fewer than three traces.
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
            let variance = self.residual_variance(|axis| {
                axis.vector().dot(&along.vector()) * axis.vector().dot(&across.vector())
            });
            if top - value > 1e-12 && variance.is_finite() {
                variance.sqrt() / (top - value)
            } else {
                f64::INFINITY
            }
        };
        let error = tensor.eigen[1..].iter().map(tilt).fold(0.0, f64::max);
        let freedom = (self.effective_traces() - 1.0).clamp(1.0, MOST_DEGREES_OF_FREEDOM);
        let quantile = if D == 2 {
            level.student(freedom)
        } else {
            // The tilt has two components, so half its square is F on 2 and 2·freedom degrees.
            let square = 2.0 * freedom * (libm::pow(1.0 - level.get(), -freedom.recip()) - 1.0);
            level.widening() * square.sqrt()
        };
        let sine = 2.0 * quantile * error;
        (sine < 1.0 && self.traces().count() >= 3).then(|| libm::asin(sine) / 2.0)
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
                span: item.span * flat.norm(),
                count: item.count,
                ends: item.ends,
                trace: item.trace,
            })
        };
        let items = self.items.iter().filter_map(flatten).collect();
        Ok(DirectionSample::normalised(items, self.follows_bends)?.with_stop(&self.stop))
    }
}

fn weighted_sum<const D: usize>(items: &[Item<D>], value: impl Fn(Axis<D>) -> f64) -> f64 {
    items.iter().map(|item| item.share * value(item.axis)).sum()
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
mod tests {
    use rand_distr::{Distribution, Exp1};
    use segproc_geom::DirectionLaw;
    use segproc_sim::replicate;

    use super::fixtures::{are_rare, set};
    use super::*;

    fn check_coverage<const D: usize>(law: &DirectionLaw<D>, truth: Axis<D>) {
        for count in [5, 10, 30] {
            let misses = replicate(1, 2000, |rng| {
                let trace = |_| {
                    let length: f64 = Exp1.sample(rng);
                    law.sample(rng).vector() * length
                };
                let sample = DirectionSample::of_vectors((0..count).map(trace));
                let error = sample.principal_axis_error(Level::default())?;
                Some(sample.tensor().principal_axis().distance(truth) > error)
            });
            assert!(misses.iter().flatten().count() > 1000);
            are_rare(misses.into_iter().flatten());
        }
    }

    #[test]
    fn the_interval_covers_from_five_traces_of_unequal_lengths() {
        check_coverage(&set(0.0, 20.0), Axis::from_angle(0.0));
        let axis = Axis::new([1.0, 2.0, 2.0]).unwrap();
        check_coverage(&DirectionLaw::fisher(axis, 80.0).unwrap(), axis);
    }

    #[test]
    fn four_close_traces_have_student_s_interval() {
        let vectors = [-0.003, -0.001, 0.001, 0.003].map(|angle| Axis::from_angle(angle).vector());
        let error = DirectionSample::of_vectors(vectors).principal_axis_error(Level::default());
        let student = 3.1824 * (20e-6_f64 / 3.0 / 4.0).sqrt();
        assert!((error.unwrap() / student - 1.0).abs() < 1e-3);
    }

    #[test]
    fn weights_with_no_finite_sum_are_refused() {
        let sample = DirectionSample::<2>::of_vectors([[3.0, 0.0], [0.0, 1.0]].map(Vector::from));
        assert!(matches!(sample.reweighted(|_| f64::INFINITY), Err(EstimateError::Parameter(_))));
        assert!((sample.reweighted(|_| 1e300).unwrap().resultant() - 0.5).abs() < 1e-12);
    }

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
