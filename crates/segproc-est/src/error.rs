use segproc_geom::GeomError;

/// Why the data give no estimate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EstimateError {
    /// A parameter is outside its range.
    #[error(transparent)]
    Parameter(#[from] GeomError),
    /// The estimator's sample is empty or too small. The text says what it needs.
    #[error("too few traces: this needs {0}")]
    TooFew(&'static str),
    /// No true end of any trace is seen.
    #[error(
        "every trace is cut at both ends, so nothing shows how long they are; map a larger window"
    )]
    AllEndsCut,
    /// The estimator needs a window, and the observation has none.
    #[error("this needs the window in which the traces were mapped")]
    NoWindow,
    /// The estimator needs whole segments, and these were clipped to the window.
    #[error(
        "this needs whole segments, but {ends} ends lie on the boundary, so the traces were clipped; use an estimator that needs only the visible parts"
    )]
    #[non_exhaustive]
    Clipped {
        /// The number of trace ends on the boundary.
        ends: usize,
    },
    /// A length has no room in the window, so it cannot be weighted.
    #[error("a straight length of {0} has no room in the window, so it cannot be corrected for")]
    NoRoom(f64),
    /// The likelihood has no maximum at finite parameters. The text says why.
    #[error("no finite estimate exists: {0}")]
    NoFiniteEstimate(&'static str),
    /// A sufficient statistic is zero, which sends its parameter to −∞.
    #[error(
        "no finite estimate of {parameter} exists, because the statistic {statistic} is 0: these data never show what it counts"
    )]
    #[non_exhaustive]
    ZeroStatistic {
        /// The statistic's name.
        statistic: &'static str,
        /// Its parameter's name.
        parameter: &'static str,
    },
    /// Some segments are outside the model's state space.
    #[error("{count} of the segments lie outside the model's window")]
    #[non_exhaustive]
    OutsideDomain {
        /// How many.
        count: usize,
    },
    /// The method does not apply to these data. The text says why.
    #[error("{0}")]
    Unsuitable(&'static str),
    /// A model could not be built or simulated.
    #[error(transparent)]
    Model(#[from] segproc_sim::SimError),
    /// An iteration hit its limit. The text names it.
    #[error("{0} did not converge")]
    NotConverged(&'static str),
    /// The caller asked the work to stop.
    #[error(transparent)]
    Stopped(#[from] segproc_geom::Stopped),
}
