//! The global envelope test.

use rand::Rng;
use rand::rngs::ChaCha8Rng;
use segproc_geom::{Fragment, GeomError, Observation, Segment, Stop, Trace};
use segproc_sim::{SimError, stream};

use super::map::shifts;
use super::summaries::{Summary, evaluate, grids};
use crate::{EstimateError, Level, Progress, parallel};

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
            progress: &|_, _| {},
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
    pub fn of_independence<R: Rng + ?Sized>(
        observation: &Observation<2>,
        options: &CheckOptions,
        rng: &mut R,
    ) -> Result<Self, EstimateError> {
        let window = observation.window().ok_or(EstimateError::NoWindow)?;
        if observation.censored()[0] < 2 {
            return Err(EstimateError::TooFew("at least two traces with neither end cut"));
        }
        Self::run(observation, options, rng, |rng| {
            let place = |fragment: &Fragment<2>| {
                let path = fragment.path();
                let room = shifts(fragment.path(), window);
                // One that fits almost nowhere else stays too.
                let tries = if fragment.cut_ends() == 0 { 1000 } else { 0 };
                (0..tries)
                    .find_map(|_| {
                        path.moved(room.sample(rng).coords).ok().filter(|moved| window.holds(moved))
                    })
                    .unwrap_or_else(|| path.clone())
            };
            Ok(observation.fragments().iter().map(place).collect())
        })
    }

    /// Tests the map against the patterns that `simulate` draws, which are clipped as the map is. If
    /// their model was fitted to this map, the test is conservative.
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
        let grids = grids(observation, observation.window().ok_or(EstimateError::NoWindow)?);
        let seed = rng.next_u64();
        let summarise = |paths: Vec<&Trace<2>>| evaluate(&paths, observation.tolerance(), &grids);
        let simulated = parallel::map_with_progress(
            options.simulations,
            options.progress,
            options.stop,
            |index| Ok(summarise(simulate(&mut stream(seed, index as u64))?.iter().collect())),
        )?;
        let observed = summarise(observation.fragments().iter().map(Fragment::path).collect());
        let curves = [Ok(observed)]
            .into_iter()
            .chain(simulated)
            .collect::<Result<Vec<Vec<f64>>, EstimateError>>()?;

        let ranks = extreme_ranks(&curves);
        let mut sorted: Vec<&Vec<usize>> = ranks.iter().collect();
        sorted.sort();
        let p_value = |curve: usize| {
            sorted.partition_point(|other| **other <= ranks[curve]) as f64 / curves.len() as f64
        };
        let kept: Vec<&Vec<f64>> = (0..curves.len())
            .filter(|curve| p_value(*curve) > 1.0 - options.level.get() + 1e-12)
            .map(|curve| &curves[curve])
            .collect();
        let mut start = 0;
        let envelopes = grids.into_iter().map(|(summary, at)| {
            let columns = start..start + at.len();
            start = columns.end;
            let edge = |pick: fn(f64, f64) -> f64| {
                columns
                    .clone()
                    .map(|k| kept.iter().map(|curve| curve[k]).fold(f64::NAN, pick))
                    .collect()
            };
            Envelope {
                summary,
                at,
                observed: curves[0][columns.clone()].to_vec(),
                lower: edge(f64::min),
                upper: edge(f64::max),
            }
        });
        Ok(Self { p_value: p_value(0), envelopes: envelopes.collect() })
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
