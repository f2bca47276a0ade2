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
        "one pattern would draw about {expected:.2e} points or segments, past the limit of {MOST_DRAWS:e}; lower the intensity to at most {reachable:.2e}, or use a smaller window"
    )]
    #[non_exhaustive]
    TooMany {
        /// The expected number of draws.
        expected: f64,
        /// The intensity at which the limit is met.
        reachable: f64,
    },
    /// With an infinite mean length, infinitely many segments meet any window.
    #[error(
        "the mean length is infinite, so infinitely many segments would meet the window; a Pareto exponent must be above 1"
    )]
    InfiniteMean,
}

impl SimError {
    /// Fails if `expected` draws, which grow with `intensity`, are past the limit.
    pub(crate) fn check_draws(expected: f64, intensity: f64) -> Result<(), Self> {
        if expected <= MOST_DRAWS {
            Ok(())
        } else {
            Err(Self::TooMany { expected, reachable: 0.99 * intensity * MOST_DRAWS / expected })
        }
    }
}
