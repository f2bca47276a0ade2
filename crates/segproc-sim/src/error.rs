use segproc_geom::GeomError;

/// The most points or segments that one pattern may be expected to draw, which takes about 4 GB.
pub(crate) const MOST_DRAWS: f64 = 5e7;

/// Why a model cannot be simulated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// A parameter is outside its range.
    #[error(transparent)]
    Parameter(#[from] GeomError),
    /// Matérn II thinning cannot leave this many germs so far apart.
    #[error(
        "germs {distance} apart cannot be that dense: the intensity must be below {reachable:.4e}, or the distance smaller"
    )]
    #[non_exhaustive]
    TooDense {
        /// The hard-core distance.
        distance: f64,
        /// The intensity that cannot be reached or passed.
        reachable: f64,
    },
    /// One pattern would need too many draws.
    #[error(
        "one pattern would draw about {expected:.2e} points or segments, past the limit of {MOST_DRAWS:e}; lower the intensity, or tau, to at most {reachable:.2e}, or use a smaller window"
    )]
    #[non_exhaustive]
    TooMany {
        /// The expected number of draws.
        expected: f64,
        /// The intensity at which the limit is met.
        reachable: f64,
    },
    /// Each trace would meet so many others that one pattern would take hours.
    #[error(
        "the traces would be too crowded to place in a reasonable time; lower the intensity to at most {reachable:.2e}, or use a smaller window"
    )]
    #[non_exhaustive]
    TooCrowded {
        /// The greatest intensity that can be simulated in this window.
        reachable: f64,
    },
    /// With an infinite mean length, infinitely many segments meet any window.
    #[error(
        "the mean length is infinite, so infinitely many segments would meet the window; a Pareto exponent must be above 1"
    )]
    InfiniteMean,
    /// The model needs a disc as its window.
    #[error("this model needs a disc as its window")]
    NotADisc,
    /// The default number of birth–death steps is past 10⁸.
    #[error(
        "the chain would need about {0:.1e} steps to settle; give a number of steps, and expect a pattern that may be far from equilibrium"
    )]
    StepsNeeded(f64),
    /// Coupling from the past gave up. Starting afresh would bias the sample, so it fails instead.
    #[error(
        "exact sampling did not coalesce: after {lifetimes} lifetimes its bounds were still {apart} segments apart; the repulsion is too strong for it, so use the birth–death sampler"
    )]
    #[non_exhaustive]
    NotCoalesced {
        /// How far back it went.
        lifetimes: usize,
        /// The difference between the upper and the lower pattern.
        apart: usize,
    },
    /// The caller asked the work to stop.
    #[error(transparent)]
    Stopped(#[from] segproc_geom::Stopped),
}

impl SimError {
    /// Fails if `expected` draws, which grow with `intensity`, are past the limit.
    pub(crate) fn check_draws(expected: f64, intensity: f64) -> Result<(), Self> {
        if expected <= MOST_DRAWS {
            Ok(())
        } else {
            let range = "small enough for the mean number of segments to be finite";
            GeomError::require("the parameters", range, expected, true)?;
            // A hundredth less, so that the value still passes once rounded to three digits.
            let reachable = 0.99 * intensity * MOST_DRAWS / expected;
            Err(Self::TooMany { expected, reachable })
        }
    }
}
