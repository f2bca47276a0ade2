//! What every fit takes and gives.

use segproc_geom::{DirectionLaw, GeomError, LengthLaw, Segment, Stick, Stop};
use segproc_sim::gibbs::{Domain, Gibbs, GibbsModel};

use super::Density;
use super::edge::Edge;
use super::nodes::Mark;
use super::parameters::{BetaFit, Marks, Parameters, VonMisesFit};
use crate::{Estimate, EstimateError, Level, Progress};

/// The relative rounding allowed in data, which a file may hold to six or seven digits.
const FILE_ROUNDING: f64 = 1e-6;

/// The ring estimator's bandwidth, which suits lengths that spread over the whole diameter.
const LENGTH_BANDWIDTH: f64 = 0.02;

/// The margin allows for lengths up to this quantile, since the law may have a long tail.
const MARGIN_QUANTILE: f64 = 0.999;

/// Settings for the fits. Start from `default()` and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct FitOptions<'a> {
    /// The level of the intervals.
    pub level: Level,
    /// For a pattern cut out of a larger one: sums and integrals use only centres at least this far
    /// inside the window, while all segments count as neighbours. One segment length suits.
    ///
    /// [`super::profile_on_map`] needs no border and **ignores it**.
    pub border: f64,
    /// The concentration of the kernel for directions: by default 50 for Takacs–Fiksel, else `n^0.4`.
    pub direction_concentration: Option<f64>,
    /// The bandwidth of the beta kernel for lengths, as a share of the diameter; 0.02 by default.
    pub length_bandwidth: f64,
    /// Whether, while `length_bandwidth` is left at 0.02, the bandwidth and grid for lengths follow
    /// the data in its place; true by default. The Takacs–Fiksel estimator never lets them.
    pub adapts_to_lengths: bool,
    /// The half-width in radians of the ring estimator's kernel for angles; 0.55 by default.
    pub angle_bandwidth: f64,
    /// The number of rings of the ring estimator; 6 by default.
    pub rings: usize,
    /// Told of the segments done.
    pub progress: Progress<'a>,
    /// Ends the work early, with [`EstimateError::Stopped`].
    pub stop: &'a Stop,
}

impl Default for FitOptions<'_> {
    fn default() -> Self {
        Self {
            level: Level::default(),
            border: 0.0,
            direction_concentration: None,
            // The paper gives no bandwidths. These are choices, the second tuned to match its Table 2.
            length_bandwidth: LENGTH_BANDWIDTH,
            adapts_to_lengths: true,
            angle_bandwidth: 0.55,
            rings: 6,
            progress: crate::parallel::UNWATCHED,
            stop: Stop::never(),
        }
    }
}

impl std::fmt::Debug for FitOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FitOptions")
            .field("level", &self.level)
            .field("border", &self.border)
            .finish_non_exhaustive()
    }
}

impl FitOptions<'_> {
    pub(super) fn check(&self) -> Result<(), GeomError> {
        let within = |name, range, value: f64, low: f64, high: f64| {
            GeomError::require(name, range, value, (low..=high).contains(&value))
        };
        GeomError::non_negative("the border", self.border)?;
        within(
            "the direction kernel's concentration",
            "from 0 to 10000",
            self.direction_concentration.unwrap_or(1.0),
            0.0,
            1e4,
        )?;
        within("the length bandwidth", "from 0.001 to 0.25", self.length_bandwidth, 1e-3, 0.25)?;
        within(
            "the angle bandwidth",
            "from 0.05 to π/2 radians (3 to 90 degrees)",
            self.angle_bandwidth,
            0.05,
            std::f64::consts::FRAC_PI_2,
        )?;
        within("the number of rings", "from 1 to 50", self.rings as f64, 1.0, 50.0).map(drop)
    }

    /// Whether the kernel for lengths takes its bandwidth and grid from the data.
    pub(super) fn follows_lengths(&self) -> bool {
        self.adapts_to_lengths && self.length_bandwidth == LENGTH_BANDWIDTH
    }

    /// Whether a segment's centre is far enough inside to enter sums and integrals.
    pub(super) fn includes(&self, domain: &Domain, segment: &Segment<2>) -> bool {
        self.border == 0.0
            || domain.window().boundary_distance(segment.centre(), self.border).is_none()
    }

    /// Checks the options and the pattern, and gives the indices of the segments that enter the sums.
    pub(super) fn admit(
        &self,
        domain: &Domain,
        pattern: &[Segment<2>],
    ) -> Result<Vec<usize>, EstimateError> {
        self.check()?;
        self.stop.check()?;
        let slack = FILE_ROUNDING * domain.window().bounds().sides().max();
        let count = pattern.iter().filter(|segment| !domain.admits(segment, slack)).count();
        if count > 0 {
            return Err(EstimateError::OutsideDomain { count });
        }
        let included: Vec<usize> =
            (0..pattern.len()).filter(|index| self.includes(domain, &pattern[*index])).collect();
        if included.len() < 3 {
            Err(EstimateError::TooFew("at least three segments"))
        } else {
            Ok(included)
        }
    }
}

/// The length that all of `lengths` have, to within the rounding of a file.
pub(super) fn common_length(lengths: impl Iterator<Item = f64>, resolution: f64) -> Option<f64> {
    let [least, most] = lengths
        .fold([f64::MAX, 0.0], |[least, most], length| [least.min(length), length.max(most)]);
    // Two lengths are compared, and each has two ends.
    let allowed = 2.0 * FILE_ROUNDING * most + 4.0 * resolution;
    (most - least <= allowed).then_some((least + most) / 2.0)
}

/// The length of every segment, for the methods that need there to be just one.
pub(super) fn one_length(domain: &Domain, pattern: &[Segment<2>]) -> Result<f64, EstimateError> {
    let lengths = pattern.iter().map(Segment::length);
    common_length(lengths, domain.window().resolution()).ok_or(EstimateError::Unsuitable(
        "this method needs segments of one length; the profile method allows lengths that vary",
    ))
}

/// The marks of `segments`.
pub(super) fn sticks<'a>(segments: impl IntoIterator<Item = &'a Segment<2>>) -> Vec<Stick<2>> {
    segments.into_iter().map(|segment| Stick::new(segment.length(), segment.axis())).collect()
}

/// A fitted Gibbs model.
#[derive(Clone, Debug)]
pub struct GibbsFit {
    pub(super) parameters: Parameters,
    pub(super) statistics: Vec<(&'static str, f64)>,
    pub(super) held_at_zero: Vec<&'static str>,
    pub(super) effective_count: Option<f64>,
    pub(super) observed: Density,
    pub(super) reference: Option<Reference>,
    pub(super) edge: Edge,
}

/// The reference laws, and the density of the one that the model is about.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub(super) density: Density,
    pub(super) lengths: LengthLaw,
    pub(super) directions: DirectionLaw<2>,
    pub(super) length_table: Option<Density>,
}

impl Reference {
    /// A tabulated density of directions, with lengths that are all alike or tabulated too.
    pub(super) fn of_directions(
        density: Density,
        weighted_lengths: &[(f64, f64)],
        resolution: f64,
    ) -> Result<Self, GeomError> {
        let directions = DirectionLaw::tabulated(density.at(), density.values())?;
        let lengths = weighted_lengths.iter().map(|&(_, length)| length);
        if let Some(length) = common_length(lengths, resolution) {
            let lengths = LengthLaw::fixed(length)?;
            return Ok(Self { density, lengths, directions, length_table: None });
        }
        let table = Density::of_free_lengths(weighted_lengths);
        let lengths = LengthLaw::tabulated(table.at(), table.values())?;
        Ok(Self { density, lengths, directions, length_table: Some(table) })
    }

    /// One length, which `density` pictures, with isotropic directions.
    pub(super) fn of_one_length(density: Density, length: f64) -> Result<Self, GeomError> {
        let lengths = LengthLaw::fixed(length)?;
        Ok(Self { density, lengths, directions: DirectionLaw::isotropic(), length_table: None })
    }

    /// A tabulated density of lengths, with isotropic directions.
    pub(super) fn of_lengths(density: Density) -> Result<Self, GeomError> {
        let lengths = LengthLaw::tabulated(density.at(), density.values())?;
        Ok(Self {
            length_table: Some(density.clone()),
            density,
            lengths,
            directions: DirectionLaw::isotropic(),
        })
    }
}

/// The count, the model's statistics, and the sums of the marks.
pub(super) fn statistics<M: GibbsModel<K>, const K: usize>(
    model: &M,
    pattern: &[Segment<2>],
) -> Vec<(&'static str, f64)> {
    let mut named = vec![("n", pattern.len() as f64)];
    named.extend(model.terms().iter().map(|term| term.statistic()).zip(model.statistics(pattern)));
    match Mark::of(model.domain()) {
        Mark::Length { .. } => {
            named.push(("sum_length", pattern.iter().map(Segment::length).sum()))
        }
        Mark::Direction => {
            let doubled: segproc_geom::Vector<2> =
                pattern.iter().map(|segment| segment.axis().doubled()).sum();
            named.extend([("sum_cos2", doubled.x), ("sum_sin2", doubled.y)]);
        }
    }
    named
}

impl GibbsFit {
    /// The named estimates: `tau`, the model's own, and for a parametric fit `kappa` and `mu`, or
    /// `alpha` and `beta`. Errors are by the sandwich of Coeurjolly and Rubak (2013); the
    /// Takacs–Fiksel estimators have none.
    pub fn parameters(&self) -> &[(&'static str, Estimate)] {
        self.parameters.named()
    }

    /// One of [`GibbsFit::parameters`].
    pub fn parameter(&self, name: &str) -> Option<Estimate> {
        self.parameters().iter().find(|(own, _)| *own == name).map(|(_, estimate)| *estimate)
    }

    /// The activity τ. `None` where a map's [effective count](GibbsFit::effective_count) is below 20.
    pub fn tau(&self) -> Option<Estimate> {
        self.parameters.tau()
    }

    /// The parameters θ of the model's own terms, with their names and in their order.
    pub fn interactions(&self) -> &[(&'static str, Estimate)] {
        self.parameters.theta()
    }

    /// The observed intensity `C`, which only [`super::takacs_fiksel_directional`] estimates.
    pub fn observed_intensity(&self) -> Option<Estimate> {
        match self.parameters.marks() {
            Marks::ObservedIntensity(intensity) => Some(intensity),
            _ => None,
        }
    }

    /// The reference law of directions, if it was fitted as a von Mises law.
    pub fn von_mises(&self) -> Option<VonMisesFit> {
        match self.parameters.marks() {
            Marks::VonMises(law) => Some(law),
            _ => None,
        }
    }

    /// The reference law of lengths, if it was fitted as a beta law.
    pub fn beta(&self) -> Option<BetaFit> {
        match self.parameters.marks() {
            Marks::Beta(law) => Some(law),
            _ => None,
        }
    }

    /// The number of segments, `n`. On a map, only those with neither end cut count.
    pub fn segments(&self) -> usize {
        let (_, count) = self.statistics[0];
        count as usize
    }

    /// How far outside the window a simulation of the map must place centres: half the length that
    /// one reference segment in a thousand exceeds. [`GibbsFit::process`] shows how to apply it.
    ///
    /// `None` unless this is a [`super::profile_on_map`] with reference laws, of a map that
    /// [is fed from outside](super::is_fed_from_outside).
    pub fn margin(&self) -> Option<f64> {
        let lengths = self.lengths().filter(|_| self.edge == Edge::Fed)?;
        Some(lengths.quantile(MARGIN_QUANTILE) / 2.0)
    }

    /// How far outside the window a simulation of the map may put ends, for
    /// [`Directional::with_overhang`](segproc_sim::gibbs::Directional::with_overhang).
    ///
    /// It is 0 for a [`super::profile_on_map`] with reference laws, of a map with under a quarter of
    /// the cut ends that an even pattern would have. Otherwise it is `None`, for no limit.
    pub fn overhang(&self) -> Option<f64> {
        (self.edge == Edge::Held).then_some(0.0)
    }

    /// The data's count `n`, sufficient statistics, and sums of marks.
    pub fn statistics(&self) -> &[(&'static str, f64)] {
        &self.statistics
    }

    /// The pair parameters that came out positive, which no process has, and were set to 0.
    pub fn held_at_zero(&self) -> &[&'static str] {
        &self.held_at_zero
    }

    /// For a profile fit, the effective number `(Σw)²/Σw²` of the segments that carry τ and the
    /// reference laws.
    pub fn effective_count(&self) -> Option<f64> {
        self.effective_count
    }

    /// The kernel density of the observed directions or, for a model in a disc, lengths.
    pub fn observed_density(&self) -> &Density {
        &self.observed
    }

    /// The estimated reference density of the same mark. `None`, like τ, where a map's
    /// [effective count](GibbsFit::effective_count) is below 20.
    pub fn reference_density(&self) -> Option<&Density> {
        self.reference.as_ref().map(|reference| &reference.density)
    }

    /// The reference law of lengths.
    pub fn lengths(&self) -> Option<&LengthLaw> {
        self.reference.as_ref().map(|reference| &reference.lengths)
    }

    /// The table behind [`GibbsFit::lengths`], unless that is fixed or parametric.
    pub fn length_table(&self) -> Option<&Density> {
        self.reference.as_ref()?.length_table.as_ref()
    }

    /// The fitted process, for `model` as fitted or in another window.
    ///
    /// The model's window holds the centres. To simulate a map, widen it by the
    /// [margin](GibbsFit::margin), or segments will be scarce near the edge.
    ///
    /// ```
    /// use segproc_est::geom::{DirectionLaw, LengthLaw, Observation, Trace, Window};
    /// use segproc_est::gibbs::{FitOptions, profile_on_map};
    /// use segproc_est::sim::gibbs::Directional;
    /// use segproc_est::sim::{Germs, Stationary, stream};
    ///
    /// let mut rng = stream(1, 0);
    /// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
    /// let lengths = LengthLaw::fixed(0.2)?;
    /// let rock = Stationary::new(Germs::poisson(150.0)?, lengths, DirectionLaw::isotropic(), &window)?;
    /// let map = Observation::new(rock.sample(&mut rng).into_iter().map(Trace::from).collect(), &window);
    /// let fit = profile_on_map(&map, &FitOptions::default(), &mut rng)?;
    /// assert!((fit.margin().unwrap() - 0.1).abs() < 1e-6); // half a segment
    ///
    /// let centres = match fit.margin() {
    ///     Some(margin) => {
    ///         let around = window.bounds().padded(margin);
    ///         Window::aligned_box(around.min(), around.max())?
    ///     }
    ///     None => window.clone(),
    /// };
    /// let process = fit.process(Directional::new(&centres))?;
    /// assert_eq!(process.tau(), fit.tau().unwrap().value());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if the fit has no τ and reference laws, or no parameter for one of the model's terms.
    pub fn process<M: GibbsModel<K>, const K: usize>(
        &self,
        model: M,
    ) -> Result<Gibbs<M, K>, EstimateError> {
        let value = |name: &str| self.parameter(name).map_or(f64::NAN, |estimate| estimate.value());
        let reference = self.reference.as_ref().ok_or(EstimateError::NoFiniteEstimate(
            "a few long traces carry nearly all the weight of tau and the reference laws",
        ))?;
        let mut theta = [0.0; K];
        for (theta, term) in theta.iter_mut().zip(model.terms()) {
            *theta = value(term.parameter());
        }
        let lengths = reference.lengths.clone();
        let directions = reference.directions.clone();
        Ok(Gibbs::new(model, value("tau"), theta, lengths, directions)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_one_if_rounding_or_the_resolution_explains_their_spread() {
        let common = |other: f64, resolution| common_length([1.0, other].into_iter(), resolution);
        assert!(common(1.000001, 0.0).is_some());
        assert_eq!(common(1.5, 0.0), None);
        assert_eq!(common(1.5, 0.125), Some(1.25));
    }
}
