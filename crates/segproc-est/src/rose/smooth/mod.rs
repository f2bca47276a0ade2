//! A smooth rose, which unlike those on the support does not inflate the length intensity.

mod bounds;
mod design;
mod features;
mod fit;
mod simplex;

use nalgebra::{DVector, SMatrix};
use segproc_geom::{Axis, Probe, Stop};
use statrs::distribution::{ChiSquared, ContinuousCDF};

pub use self::bounds::RoseBounds;
use self::design::Design;
use self::features::Features;
use self::fit::{Fit, Problem};
use super::{Counts, FALSE_ALARM_ODDS};
use crate::directions::Tensor;
use crate::{Estimate, EstimateError, Level};

/// The axes on which the density is summed: about 3° apart in space, and half a degree in the plane.
const fn grid_size(dimension: usize) -> usize {
    if dimension == 2 { 360 } else { 2000 }
}

/// Below this spread the counts cannot tell the tensor, and standard errors would only show the prior.
const LEAST_SPREAD: f64 = 1e-3;

/// Evenly spread probes have 0.4 in space and 0.5 in the plane. A quarter of that doubles the error of
/// some part of the tensor.
const FAIR_SPREAD: f64 = 0.1;

/// Fibres with a greater top eigenvalue are sharper than the prior allows, and the intervals then cover
/// only 66 to 89% of the time.
const SHARPEST: f64 = 0.9;

/// The rose with density `∝ exp(polynomial of degrees 2 and 8)` that best explains the counts, under a
/// normal prior on the coefficients.
///
/// ```
/// use segproc_est::Level;
/// use segproc_est::geom::Stop;
/// use segproc_est::rose::Counts;
/// use segproc_est::sim::sections::Solid;
///
/// // Isotropic fibres of intensity 2000 give 1000 crossings to a unit of any plane.
/// let counts: Vec<_> = Solid::Dodecahedron.probes().into_iter().map(|probe| (probe, 1000)).collect();
/// let counts = Counts::new(&counts)?;
/// let smooth = counts.smooth(Level::default(), Stop::never())?;
/// assert!((smooth.length_intensity().value() - 2000.0).abs() < 1.0);
/// assert!(counts.em().length_intensity() > 2150.0);
/// # Ok::<(), segproc_est::EstimateError>(())
/// ```
#[derive(Clone, Debug)]
pub struct SmoothRose<const D: usize> {
    features: Features<D>,
    beta: DVector<f64>,
    /// Makes the density's mean over the grid 1.
    log_scale: f64,
    length_intensity: Estimate,
    tensor: Tensor<D>,
    entries: [[Estimate; D]; D],
    bounds: Option<RoseBounds<D>>,
    spread: f64,
    best_next: Option<Axis<D>>,
    fitted_counts: Vec<f64>,
    deviance: f64,
    converged: bool,
}

impl<const D: usize> Counts<D> {
    /// Fits the [`SmoothRose`].
    ///
    /// # Errors
    /// Fails if a stop is requested, or rounding defeats the fit or its bounds.
    pub fn smooth(&self, level: Level, stop: &Stop) -> Result<SmoothRose<D>, EstimateError> {
        let pools = self.pooled_probes()?;
        let grid: Vec<Axis<D>> = SmoothRose::grid().collect();
        let features = Features::of_model();
        let problem = Problem::new(&features, &grid, &pools);
        let fit = problem.solve(stop)?;
        let state = &fit.state;
        let tensor = Tensor::of(state.weights.iter().copied().zip(grid.iter().copied()));
        let errors = Errors::new(&problem, &fit, &grid, tensor.matrix());

        let design = Design::new(pools.iter().map(|(probe, _)| probe.normal()));
        let spread = design.spread();
        let rate =
            |((probe, _), mean): (&(Probe<D>, f64), &f64)| (probe.normal(), mean / probe.size());
        let rates: Vec<(Axis<D>, f64)> = pools.iter().zip(&state.means).map(rate).collect();
        let bounds = (spread < LEAST_SPREAD)
            .then(|| RoseBounds::new(&rates, [&grid[..], &self.support].concat(), stop));
        let bounds = bounds.transpose()?;
        let variance: f64 =
            pools.iter().zip(&rates).map(|((probe, _), (_, rate))| rate / probe.size()).sum();
        let counting_error = variance.sqrt() / rates.iter().map(|(_, rate)| rate).sum::<f64>();
        let intervals = Intervals { z: level.z(), errors, bounds, counting_error };

        let fitted = |probe: &Probe<D>| {
            let own = rates.iter().find(|(normal, _)| super::is_same(*normal, probe.normal()));
            own.map_or(0.0, |(_, rate)| rate * probe.size())
        };
        let fitted_counts: Vec<f64> = self.probes.iter().map(fitted).collect();
        Ok(SmoothRose {
            features,
            log_scale: libm::log(grid.len() as f64) - state.log_sum,
            length_intensity: intervals.of_intensity(state.length_intensity),
            entries: std::array::from_fn(|p| {
                std::array::from_fn(|q| intervals.of_entry(tensor.matrix(), (p, q)))
            }),
            tensor,
            bounds,
            spread,
            best_next: (spread < FAIR_SPREAD).then(|| design.best_next()).flatten(),
            deviance: fit::deviance(self.counts.as_slice(), &fitted_counts),
            fitted_counts,
            converged: fit.converged,
            beta: fit.state.beta,
        })
    }

    /// One probe for each direction, with its count.
    fn pooled_probes(&self) -> Result<Vec<(Probe<D>, f64)>, EstimateError> {
        let pooled = |pool: Vec<usize>| {
            let size = pool.iter().map(|index| self.probes[*index].size()).sum();
            let count = pool.iter().map(|index| self.counts[*index]).sum();
            Ok((Probe::new(self.probes[pool[0]].normal(), size)?, count))
        };
        self.pools().into_iter().map(pooled).collect()
    }
}

/// Standard errors, by the delta method.
#[derive(Clone, Copy)]
struct Errors<const D: usize> {
    log_intensity: f64,
    tensor: SMatrix<f64, D, D>,
}

impl<const D: usize> Errors<D> {
    fn new(problem: &Problem, fit: &Fit, grid: &[Axis<D>], tensor: &SMatrix<f64, D, D>) -> Self {
        let weights = &fit.state.weights;
        let of_intensity = &problem.features * weights - &fit.slope.mean_feature;
        let of_entry = |p: usize, q: usize| {
            let centred = |j: usize, _| {
                weights[j] * (grid[j].vector()[p] * grid[j].vector()[q] - tensor[(p, q)])
            };
            fit.slope.variance(&(&problem.features * DVector::from_fn(grid.len(), centred))).sqrt()
        };
        Self {
            log_intensity: (problem.total.recip() + fit.slope.variance(&of_intensity)).sqrt(),
            tensor: SMatrix::from_fn(of_entry),
        }
    }
}

/// From the standard errors or, where there are bounds, from those and the error of counting.
struct Intervals<const D: usize> {
    z: f64,
    errors: Errors<D>,
    bounds: Option<RoseBounds<D>>,
    counting_error: f64,
}

impl<const D: usize> Intervals<D> {
    fn of_intensity(&self, value: f64) -> Estimate {
        let own_error = self.errors.log_intensity;
        let ([least, greatest], error) = match self.bounds {
            Some(bounds) => (bounds.length_intensity, self.counting_error),
            None => ([value; 2], own_error),
        };
        let factor = libm::exp(self.z * error);
        Estimate::new(value, [least / factor, greatest * factor]).with_error(value * own_error)
    }

    fn of_entry(&self, tensor: &SMatrix<f64, D, D>, place: (usize, usize)) -> Estimate {
        let own_error = self.errors.tensor[place];
        let ([least, greatest], error) = match self.bounds {
            Some(bounds) => (bounds.tensor.map(|side| side[place]), self.counting_error),
            None => ([tensor[place]; 2], own_error),
        };
        let [floor, ceiling] = if place.0 == place.1 { [0.0, 1.0] } else { [-0.5, 0.5] };
        let ends = [(least - self.z * error).max(floor), (greatest + self.z * error).min(ceiling)];
        Estimate::new(tensor[place], ends).with_error(own_error)
    }
}

impl<const D: usize> SmoothRose<D> {
    /// The axes over which the model sums: 2000 in space, and 360 in the plane.
    #[doc(hidden)]
    pub fn grid() -> impl Iterator<Item = Axis<D>> {
        Axis::spread(grid_size(D))
    }

    /// The density of length along `axis`, which is 1 for isotropic fibres. It has no band, and its
    /// lobes may be noise.
    pub fn density(&self, axis: Axis<D>) -> f64 {
        let exponent: f64 =
            self.features.at(axis).zip(&self.beta).map(|(feature, beta)| feature * beta).sum();
        libm::exp(exponent + self.log_scale)
    }

    /// Fibre length per unit volume or area. If there are [bounds](Self::bounds), the interval is from those.
    pub fn length_intensity(&self) -> Estimate {
        self.length_intensity
    }

    /// The orientation tensor.
    pub fn tensor(&self) -> &Tensor<D> {
        &self.tensor
    }

    /// Its entries, with their intervals.
    pub fn tensor_entries(&self) -> &[[Estimate; D]; D] {
        &self.entries
    }

    /// Given just where the probes cannot determine the tensor, as under six planes or three lines
    /// never can. The fit may then be either of two mirror images.
    pub fn bounds(&self) -> Option<&RoseBounds<D>> {
        self.bounds.as_ref()
    }

    /// How well the probes see the part of the tensor that they see least: 0 for not at all, and up to
    /// 0.4 in space or 0.5 in the plane.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    /// If the spread is under 0.1, the normal of the further plane or line that would tell most about the tensor.
    pub fn best_next_normal(&self) -> Option<Axis<D>> {
        self.best_next
    }

    /// The mean count on each probe.
    pub fn fitted_counts(&self) -> &[f64] {
        &self.fitted_counts
    }

    /// `2Σ count·ln(count/mean)`.
    pub fn deviance(&self) -> f64 {
        self.deviance
    }

    /// Whether the deviance is past the 99.9% point of χ², on one degree fewer than there are probes.
    pub fn is_contradicted(&self) -> bool {
        let law = ChiSquared::new(self.fitted_counts.len() as f64 - 1.0);
        law.is_ok_and(|law| law.sf(self.deviance.max(0.0)) < FALSE_ALARM_ODDS.recip())
    }

    /// Whether the fibres are so nearly parallel that the intervals are too narrow.
    pub fn is_too_sharp(&self) -> bool {
        self.tensor.eigen()[0].0 > SHARPEST
    }

    /// False if the fit stopped at its limit of steps.
    pub fn converged(&self) -> bool {
        self.converged
    }
}
