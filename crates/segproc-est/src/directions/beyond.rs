//! The mean direction of the ground beyond a map.

use segproc_geom::{Axis, Observation, Vector};

use super::{DirectionSample, pieces};
use crate::dependence::{Amounts, DesignEffect, Homogeneity, Trends};
use crate::{EstimateError, Level};

/// If no trace tilts the axis by more than this, they are all along or across it but for rounding.
const LEAST_TILT: f64 = 1e-6;

/// The error of the mean direction and the test of isotropy, allowing for an uneven map. On an even
/// one they are those of [`DirectionSample`]. See [`dependence`](crate::dependence) for the method.
///
/// ```
/// use segproc_est::Level;
/// use segproc_est::dependence::Homogeneity;
/// use segproc_est::directions::{DirectionSample, DirectionsBeyond};
/// use segproc_est::geom::{Observation, Trace};
///
/// // A grid of traces that turn from west to east.
/// let trace = |index: u32| {
///     let [x, y] = [index % 12, index / 12].map(f64::from);
///     Trace::straight([x, y], [x + 0.01 * x, y + 0.5]).unwrap()
/// };
/// let seen = Observation::without_window((0..144).map(trace).collect(), 0.0)?;
/// let here = DirectionSample::new(&seen)?.principal_axis_error(Level::default());
/// let beyond = DirectionsBeyond::new(&seen, Homogeneity::test(&seen))?;
/// assert!(beyond.principal_axis_error(Level::default()).unwrap() > 5.0 * here.unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct DirectionsBeyond<'a, const D: usize> {
    observation: &'a Observation<D>,
    sample: DirectionSample<D>,
    trends: Trends<D>,
    homogeneity: Homogeneity,
}

impl<'a, const D: usize> DirectionsBeyond<'a, D> {
    /// For the fragments of `observation`, with the outcome of its test.
    ///
    /// # Errors
    /// Fails if no fragment has a direction.
    pub fn new(
        observation: &'a Observation<D>,
        homogeneity: Homogeneity,
    ) -> Result<Self, EstimateError> {
        let sample = DirectionSample::new(observation)?;
        Ok(Self { observation, sample, trends: Trends::new(observation), homogeneity })
    }

    /// That of the mean direction: in space, the larger of the two ways in which it can tilt.
    pub fn design_effect(&self) -> DesignEffect {
        let tensor = self.sample.tensor();
        let towards = |(_, across): &(f64, Axis<D>)| {
            self.tilt_effect(|axis| tilt(axis, tensor.principal_axis(), *across))
        };
        let effects = tensor.eigen()[1..].iter().map(towards);
        effects.reduce(DesignEffect::larger).unwrap_or(DesignEffect::NONE)
    }

    /// [`DirectionSample::principal_axis_error`], widened. `None` if the axis could be anywhere.
    pub fn principal_axis_error(&self, level: Level) -> Option<f64> {
        self.sample.principal_axis_error(self.homogeneity.widen(level, || self.design_effect()))
    }

    /// The same for the [plan view](DirectionSample::plan_view).
    pub fn azimuth_error(&self, level: Level) -> Option<f64> {
        let plan = self.sample.plan_view().ok()?;
        let [(_, along), (_, across)] = *plan.tensor().eigen();
        let from_above = |axis: Axis<D>| {
            let flat = Vector::<2>::new(axis.vector()[0], axis.vector()[1]);
            Axis::new(flat).map_or(0.0, |axis| flat.norm() * tilt(axis, along, across))
        };
        plan.principal_axis_error(self.homogeneity.widen(level, || self.tilt_effect(from_above)))
    }

    /// [`DirectionSample::isotropy_p_value`], as if the traces were fewer.
    ///
    /// The test takes the variance that isotropic traces have. Dependence adds `m² − 1` times the
    /// variance that these traces have, where `m` is the widening of an entry of their tensor. So a
    /// tight set stays significant though it turns a little, and patches of any direction do not.
    pub fn isotropy_p_value(&self) -> f64 {
        let tensor = self.sample.tensor();
        let along = tensor.principal_axis();
        let inflation = |(rank, &(value, other)): (usize, &(f64, Axis<D>))| {
            let mean = if rank == 0 { value } else { 0.0 };
            let entry = |axis| tilt(axis, along, other) - mean;
            let variance = self.sample.variance(entry) * self.sample.effective_traces();
            let share = (variance / isotropic_variance::<D>(rank == 0)).min(1.0);
            let widening = self.homogeneity.widening(|| self.tilt_effect(entry));
            1.0 + (widening.powi(2) - 1.0) * share
        };
        let greatest = tensor.eigen().iter().enumerate().map(inflation).fold(1.0, f64::max);
        self.sample.inflated_isotropy_p_value(greatest)
    }

    fn tilt_effect(&self, tilt: impl Fn(Axis<D>) -> f64) -> DesignEffect {
        tilt_effect(self.observation, &self.trends, self.sample.follows_bends, tilt)
    }
}

/// What a unit of length along `axis` adds to the tensor's entry for two of its eigenvectors.
fn tilt<const D: usize>(axis: Axis<D>, along: Axis<D>, across: Axis<D>) -> f64 {
    axis.vector().dot(&along.vector()) * axis.vector().dot(&across.vector())
}

/// The variance of an entry of `uuᵀ` for a uniform unit vector `u`.
fn isotropic_variance<const D: usize>(is_on_diagonal: bool) -> f64 {
    let dimension = D as f64;
    let off_diagonal = (dimension * (dimension + 2.0)).recip();
    if is_on_diagonal { 3.0 * off_diagonal - dimension.powi(-2) } else { off_diagonal }
}

fn tilt_effect<const D: usize>(
    observation: &Observation<D>,
    trends: &Trends<D>,
    follows_bends: bool,
    tilt: impl Fn(Axis<D>) -> f64,
) -> DesignEffect {
    let terms = observation.fragments().iter().map(|fragment| {
        let along = if follows_bends {
            pieces::followed(fragment).iter().map(|piece| piece.share * tilt(piece.axis)).sum()
        } else {
            fragment.axis().map_or(0.0, |axis| fragment.length() * tilt(axis))
        };
        (fragment, Amounts { along, at_ends: 0.0 })
    });
    if terms.clone().any(|(it, amounts)| amounts.along.abs() > LEAST_TILT * it.length()) {
        trends.design_effect(terms)
    } else {
        DesignEffect::NONE
    }
}

/// For the test of homogeneity, which takes the tilt towards the second axis alone.
pub(crate) fn mean_direction_effect<const D: usize>(
    observation: &Observation<D>,
    trends: &Trends<D>,
) -> Option<DesignEffect> {
    let sample = DirectionSample::new(observation).ok()?;
    let tensor = sample.tensor();
    let (_, across) = *tensor.eigen().get(1)?;
    let towards_second = |axis| tilt(axis, tensor.principal_axis(), across);
    Some(tilt_effect(observation, trends, sample.follows_bends, towards_second))
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Point, Trace};

    use super::*;

    /// A trace from each point of a grid.
    fn grid<const D: usize>(vector: impl Fn(Point<D>) -> Vector<D>) -> Observation<D> {
        let trace = |index: usize| {
            let start =
                Point::from(Vector::from_fn(|k, _| (index / 7usize.pow(k as u32) % 7) as f64));
            Trace::straight(start, start + vector(start)).unwrap()
        };
        Observation::without_window((0..7usize.pow(D as u32)).map(trace).collect(), 0.0).unwrap()
    }

    #[test]
    fn parallel_traces_have_no_trend_in_direction() {
        let seen = grid(|start: Point<2>| Vector::<2>::new(0.3, 0.4) * (1.0 + start.x));
        assert_eq!(Homogeneity::test(&seen).direction(), Some(1.0));
    }

    #[test]
    fn the_cone_widens_for_a_tilt_that_the_azimuth_does_not_show() {
        let level = Level::default();
        // The plunge changes smoothly with x, and the azimuth from one trace to the next.
        let seen = grid(|start: Point<3>| {
            let scatter = if start.coords.sum() % 2.0 == 0.0 { 0.002 } else { -0.002 };
            Vector::<3>::new(0.1, scatter, 0.001 * start.x)
        });
        let beyond = DirectionsBeyond::new(&seen, Homogeneity::test(&seen)).unwrap();
        let sample = DirectionSample::new(&seen).unwrap();
        let cone = beyond.principal_axis_error(level).unwrap()
            / sample.principal_axis_error(level).unwrap();
        let plan = sample.plan_view().unwrap().principal_axis_error(level).unwrap();
        assert!((cone / beyond.design_effect().widening() - 1.0).abs() < 0.01 && cone > 10.0);
        assert!((beyond.azimuth_error(level).unwrap() / plan - 2.5).abs() < 0.01);
    }

    #[test]
    fn a_tight_set_that_turns_a_little_is_still_not_isotropic() {
        let seen = grid(|start: Point<2>| Vector::<2>::new(1.0, 0.01 * start.x));
        let homogeneity = Homogeneity::test(&seen);
        assert!(homogeneity.direction_varies());
        assert!(DirectionsBeyond::new(&seen, homogeneity).unwrap().isotropy_p_value() < 1e-6);
    }

    #[test]
    fn an_even_map_keeps_its_error_and_its_p_value() {
        let seen = grid(|start: Point<2>| Vector::<2>::new(1.0, 0.3 * (start.x - 3.0)));
        let sample = DirectionSample::new(&seen).unwrap();
        let taken_as_even = DirectionsBeyond::new(&seen, Homogeneity::default()).unwrap();
        let level = Level::default();
        assert_eq!(taken_as_even.principal_axis_error(level), sample.principal_axis_error(level));
        assert_eq!(taken_as_even.isotropy_p_value(), sample.isotropy_p_value());
        let tested = DirectionsBeyond::new(&seen, Homogeneity::test(&seen)).unwrap();
        assert!(sample.isotropy_p_value() < 0.001 && tested.isotropy_p_value() > 0.05);
    }
}
