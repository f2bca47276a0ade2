//! The global envelope test.

use rand::Rng;
use rand::rngs::ChaCha8Rng;
use segproc_geom::{Bounds, Fragment, GeomError, Observation, Segment, Stop, Trace, Window};
use segproc_sim::{SimError, stream};

use super::map::{moved_inside, shifts};
use super::summaries::{Grids, Summary};
use crate::{EstimateError, Level, Progress, parallel};

/// A trace that fits at none of this many random positions stays where it is. The value is a choice
/// that bounds the time.
const MOST_TRIES: usize = 1000;

/// Keeps a p-value that equals `1 − level`, but for rounding, on the side that rejects.
const ROUNDING: f64 = 1e-12;

/// Settings for an [`EnvelopeTest`]. Start from `default()` and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct CheckOptions<'a> {
    /// The number of simulations, from 19 to 99,999; 499 by default.
    pub simulations: usize,
    /// The level at which the envelopes hold together.
    pub level: Level,
    /// Told of the simulations done.
    pub progress: Progress<'a>,
    /// Ends the work early, with [`EstimateError::Stopped`]. A simulation under way runs to
    /// its end, unless its sampler was given the same flag.
    pub stop: &'a Stop,
}

impl Default for CheckOptions<'_> {
    fn default() -> Self {
        Self {
            simulations: 499,
            level: Level::default(),
            progress: parallel::UNWATCHED,
            stop: Stop::never(),
        }
    }
}

impl std::fmt::Debug for CheckOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CheckOptions")
            .field("simulations", &self.simulations)
            .field("level", &self.level)
            .finish_non_exhaustive()
    }
}

/// A Monte Carlo test of a map on three [`Summary`] curves at once, by extreme rank length
/// (Myllymäki et al. 2017). The map leaves an envelope only if the test rejects.
#[derive(Clone, Debug, PartialEq)]
pub struct EnvelopeTest {
    p_value: f64,
    envelopes: Vec<Envelope>,
}

/// One summary of the map, and the range in which the null keeps it.
#[derive(Clone, Debug, PartialEq)]
pub struct Envelope {
    summary: Summary,
    at: Vec<f64>,
    observed: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Envelope {
    /// Which curve this is.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The counts, angles or distances at which it is evaluated.
    pub fn at(&self) -> &[f64] {
        &self.at
    }

    /// The map's values.
    pub fn observed(&self) -> &[f64] {
        &self.observed
    }

    /// The envelope's lower edge.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The envelope's upper edge.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The places at which the map is below the envelope, and those at which it is above.
    pub fn departures(&self) -> [Vec<f64>; 2] {
        let places = |outside: &dyn Fn(usize) -> bool| {
            (0..self.at.len()).filter(|k| outside(*k)).map(|k| self.at[k]).collect()
        };
        [
            places(&|k| self.observed[k] < self.lower[k]),
            places(&|k| self.observed[k] > self.upper[k]),
        ]
    }
}

impl EnvelopeTest {
    /// Tests whether the traces are placed independently and evenly.
    ///
    /// Each simulation moves every uncut trace, as it is, to a uniform position at which the window
    /// holds it, and leaves the cut ones. Given the map's own lengths, directions and cut traces, that
    /// is exactly the law of a Poisson process, so nothing is estimated and the level is exact.
    ///
    /// ```
    /// use segproc_est::geom::{Observation, Segment, Trace, Window};
    /// use segproc_est::gibbs::{CheckOptions, EnvelopeTest};
    ///
    /// // Thirty traces, all in one tight swarm.
    /// let rung = |y: f64| Segment::new([0.4, y], [0.5, y]).map(Trace::from);
    /// let traces = (0..30).map(|k| rung(0.5 + 0.001 * f64::from(k))).collect::<Result<_, _>>()?;
    /// let map = Observation::new(traces, &Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
    /// let mut options = CheckOptions::default();
    /// options.simulations = 99;
    /// let test = EnvelopeTest::of_independence(&map, &options, &mut segproc_est::sim::stream(1, 0))?;
    /// assert_eq!(test.p_value(), 0.01); // more extreme than every simulation
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a number of simulations outside its range, and a map with no window or fewer than two
    /// uncut traces. [`EstimateError::Stopped`] on request.
    pub fn of_independence<R: Rng + ?Sized>(
        observation: &Observation<2>,
        options: &CheckOptions,
        rng: &mut R,
    ) -> Result<Self, EstimateError> {
        let window = observation.window().ok_or(EstimateError::NoWindow)?;
        if observation.censored()[0] < 2 {
            return Err(EstimateError::TooFew("at least two traces with neither end cut"));
        }
        let movables = Movable::all(observation.fragments(), window);
        Self::run(observation, options, rng, |rng| {
            Ok(movables.iter().map(|movable| movable.placed(window, rng)).collect())
        })
    }

    /// Tests the map against the patterns that `simulate` draws, which are clipped as the map is. If
    /// their model was fitted to this map, the test is conservative.
    ///
    /// ```
    /// use segproc_est::geom::{DirectionLaw, LengthLaw, Observation, Trace, Window};
    /// use segproc_est::gibbs::{CheckOptions, EnvelopeTest};
    /// use segproc_est::sim::{Germs, Stationary, stream};
    ///
    /// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
    /// let lengths = LengthLaw::fixed(0.05)?;
    /// let process = |germs| Stationary::new(germs, lengths.clone(), DirectionLaw::isotropic(), &window);
    /// let mut rng = stream(1, 0);
    /// let clustered = process(Germs::cluster(100.0, 10.0, 0.01)?)?.sample(&mut rng);
    /// let map = Observation::new(clustered.into_iter().map(Trace::from).collect(), &window);
    ///
    /// let poisson = process(Germs::poisson(100.0)?)?;
    /// let mut options = CheckOptions::default();
    /// options.simulations = 99;
    /// let test = EnvelopeTest::of_model(&map, |rng| Ok(poisson.sample(rng)), &options, &mut rng)?;
    /// assert!(test.p_value() <= 0.05);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a number of simulations outside its range, and a map with no window or fewer than two
    /// traces. Passes on an error of `simulate`. [`EstimateError::Stopped`] on request.
    pub fn of_model<R: Rng + ?Sized>(
        observation: &Observation<2>,
        simulate: impl Fn(&mut ChaCha8Rng) -> Result<Vec<Segment<2>>, SimError> + Sync,
        options: &CheckOptions,
        rng: &mut R,
    ) -> Result<Self, EstimateError> {
        let window = observation.window().ok_or(EstimateError::NoWindow)?;
        Self::run(observation, options, rng, |rng| {
            let seen = Observation::with_tolerance(
                simulate(rng)?.into_iter().map(Trace::from).collect(),
                window,
                observation.tolerance(),
            )?;
            Ok(seen.fragments().iter().map(|fragment| fragment.path().clone()).collect())
        })
    }

    fn run<R: Rng + ?Sized>(
        observation: &Observation<2>,
        options: &CheckOptions,
        rng: &mut R,
        simulate: impl Fn(&mut ChaCha8Rng) -> Result<Vec<Trace<2>>, EstimateError> + Sync,
    ) -> Result<Self, EstimateError> {
        GeomError::require(
            "the number of simulations",
            "from 19 to 99999",
            options.simulations as f64,
            (19..100_000).contains(&options.simulations),
        )?;
        if observation.fragments().len() < 2 {
            return Err(EstimateError::TooFew("at least two traces"));
        }
        let window = observation.window().ok_or(EstimateError::NoWindow)?;
        let grids = Grids::new(observation, window);
        let seed = rng.next_u64();
        let summarise = |paths: Vec<&Trace<2>>| grids.evaluate(&paths, observation.tolerance());
        let simulated = parallel::map_with_progress(
            options.simulations,
            options.progress,
            options.stop,
            |index| {
                let traces = simulate(&mut stream(seed, index as u64));
                traces.map(|traces| summarise(traces.iter().collect()))
            },
        )?;
        let mut curves =
            vec![summarise(observation.fragments().iter().map(Fragment::path).collect())];
        for curve in simulated {
            curves.push(curve?);
        }
        Ok(Self::of_curves(&curves, grids, options.level))
    }

    /// The map's curve comes first. The envelopes are the hull of those that the test would not reject.
    fn of_curves(curves: &[Vec<f64>], grids: Grids, level: Level) -> Self {
        let p_values = p_values(curves);
        let is_kept = |curve: &usize| p_values[*curve] > 1.0 - level.get() + ROUNDING;
        let kept: Vec<usize> = (0..curves.len()).filter(is_kept).collect();
        let column = |k: usize| kept.iter().map(move |&curve| curves[curve][k]);

        let mut envelopes = Vec::new();
        let mut start = 0;
        for (summary, at) in grids.into_summaries() {
            let columns = start..start + at.len();
            start = columns.end;
            envelopes.push(Envelope {
                summary,
                at,
                observed: curves[0][columns.clone()].to_vec(),
                lower: columns.clone().map(|k| column(k).fold(f64::NAN, f64::min)).collect(),
                upper: columns.map(|k| column(k).fold(f64::NAN, f64::max)).collect(),
            });
        }
        Self { p_value: p_values[0], envelopes }
    }

    /// The share of all the curves, the map's included, that are at least as extreme as the map's.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The three summaries with their envelopes.
    pub fn envelopes(&self) -> &[Envelope] {
        &self.envelopes
    }
}

/// A fragment as the test of independence moves it.
struct Movable {
    path: Trace<2>,
    shifts: Bounds<2>,
    tries: usize,
}

impl Movable {
    /// Like paths come together, since loops over them are then seldom mispredicted. They are copied in
    /// that order, so that each simulation reads its way straight through memory.
    fn all(fragments: &[Fragment<2>], window: &Window<2>) -> Vec<Self> {
        let mut sorted: Vec<&Fragment<2>> = fragments.iter().collect();
        sorted.sort_by_key(|it| (it.path().vertices().len(), it.length().to_bits()));
        let movable = |fragment: &Fragment<2>| Self {
            path: fragment.path().clone(),
            shifts: shifts(fragment.path(), window),
            tries: if fragment.cut_ends() == 0 { MOST_TRIES } else { 0 },
        };
        sorted.into_iter().map(movable).collect()
    }

    fn placed(&self, window: &Window<2>, rng: &mut ChaCha8Rng) -> Trace<2> {
        let attempt = |_| moved_inside(&self.path, self.shifts.sample(rng).coords, window);
        (0..self.tries).find_map(attempt).unwrap_or_else(|| self.path.clone())
    }
}

/// For each curve, the share of all that are at least as extreme.
fn p_values(curves: &[Vec<f64>]) -> Vec<f64> {
    let ranks = extreme_ranks(curves);
    let mut sorted: Vec<&Vec<usize>> = ranks.iter().collect();
    sorted.sort();
    let as_extreme = |own: &Vec<usize>| sorted.partition_point(|other| *other <= own);
    ranks.iter().map(|own| as_extreme(own) as f64 / curves.len() as f64).collect()
}

/// For each curve, its two-sided mid-ranks (doubled) in increasing order. In lexicographic order, the
/// least is the most extreme.
fn extreme_ranks(curves: &[Vec<f64>]) -> Vec<Vec<usize>> {
    let mut ranks = vec![Vec::new(); curves.len()];
    for k in 0..curves[0].len() {
        let mut column: Vec<f64> = curves.iter().map(|curve| curve[k]).collect();
        column.sort_by(f64::total_cmp);
        for (curve, ranks) in curves.iter().zip(&mut ranks) {
            let from_below = column.partition_point(|value| *value < curve[k])
                + column.partition_point(|value| *value <= curve[k]);
            ranks.push(from_below.min(2 * curves.len() - from_below));
        }
    }
    ranks.iter_mut().for_each(|ranks| ranks.sort_unstable());
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tie_in_the_most_extreme_rank_is_broken_by_the_next() {
        let curves = [[1.0, 4.0], [2.0, 1.0], [3.0, 2.0], [4.0, 3.0]].map(Vec::from);
        assert_eq!(extreme_ranks(&curves), [[1, 1], [1, 3], [3, 3], [1, 3]]);
        assert_eq!(p_values(&curves), [0.25, 0.75, 1.0, 0.75]);
    }

    #[test]
    fn equal_curves_are_not_extreme() {
        assert_eq!(p_values(&[vec![0.0], vec![0.0], vec![0.0]]), [1.0; 3]);
    }
}
