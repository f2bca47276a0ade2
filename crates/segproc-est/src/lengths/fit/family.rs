//! The six families, each as a scale and perhaps a shape, both on the log scale.

use libm::{exp, log};
use segproc_geom::{GeomError, LengthLaw};

use super::surface::Surface;

/// A parametric family of length laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Parameter `scale`, the mean.
    Exponential,
    /// Parameters `median` and `sigma`.
    Lognormal,
    /// Parameters `scale` and `shape`.
    Gamma,
    /// Parameters `scale` and `shape`.
    Weibull,
    /// Parameters `xmin`, which is the cut-off if there is one, and `alpha`, the exponent of the
    /// survival function.
    Pareto,
    /// Uniform from 0 to the parameter `upper`.
    Uniform,
}

/// One law of a family. A family with one parameter ignores the shape.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    pub(super) scale: f64,
    pub(super) shape: f64,
}

/// Where the logarithm of one parameter is searched.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub(super) start: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Search {
    fn new(start: f64, [low, high]: [f64; 2]) -> Self {
        Self { start: log(start), low: log(low), high: log(high) }
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.low == self.high
    }
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Exponential,
        Self::Lognormal,
        Self::Gamma,
        Self::Weibull,
        Self::Pareto,
        Self::Uniform,
    ];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "exponential",
            Self::Lognormal => "lognormal",
            Self::Gamma => "gamma",
            Self::Weibull => "weibull",
            Self::Pareto => "pareto",
            Self::Uniform => "uniform",
        }
    }

    pub(in crate::lengths) fn parameter_names(self) -> &'static [&'static str] {
        match self {
            Self::Exponential => &["scale"],
            Self::Lognormal => &["median", "sigma"],
            Self::Gamma | Self::Weibull => &["scale", "shape"],
            Self::Pareto => &["xmin", "alpha"],
            Self::Uniform => &["upper"],
        }
    }

    /// The parameters at a point of the search, held within what the data allow so that the round
    /// trip through logarithms cannot put a fragment outside the law's support.
    pub(super) fn parameters(self, surface: &Surface, ln_scale: f64, ln_shape: f64) -> Parameters {
        let scale = exp(ln_scale);
        let shape = exp(ln_shape);
        match self {
            Self::Pareto => {
                let xmin = if surface.min_length > 0.0 {
                    surface.min_length
                } else {
                    scale.min(surface.shortest_whole)
                };
                // With anything cut, the likelihood exists only where the mean does.
                Parameters { scale: xmin, shape: shape + f64::from(surface.is_length_biased()) }
            }
            Self::Uniform => Parameters { scale: scale.max(surface.longest), shape },
            _ => Parameters { scale, shape },
        }
    }

    pub(super) fn law(
        self,
        Parameters { scale, shape }: Parameters,
    ) -> Result<LengthLaw, GeomError> {
        match self {
            Self::Exponential => LengthLaw::exponential(scale),
            Self::Lognormal => LengthLaw::lognormal(scale, shape),
            Self::Gamma => LengthLaw::gamma(shape, scale),
            Self::Weibull => LengthLaw::weibull(shape, scale),
            Self::Pareto => LengthLaw::pareto(scale, shape),
            Self::Uniform => LengthLaw::uniform(0.0, scale),
        }
    }

    /// The limits are tuning choices that stand for 0 and ∞. A fit that reaches one runs off.
    pub(super) fn shape_search(self) -> Search {
        match self {
            Self::Exponential | Self::Uniform => Search::new(1.0, [1.0; 2]),
            Self::Lognormal => Search::new(1.0, [1e-3, 8.0]),
            Self::Gamma => Search::new(1.0, [1e-3, 1e4]),
            Self::Weibull => Search::new(1.0, [0.05, 1e3]),
            Self::Pareto => Search::new(1.0, [1e-3, 1e3]),
        }
    }

    /// The limits that are not set by the data are as in [`Self::shape_search`].
    pub(super) fn scale_search(self, surface: &Surface, ln_shape: f64) -> Search {
        let typical = surface.typical;
        match self {
            Self::Pareto if surface.min_length > 0.0 => {
                Search::new(surface.min_length, [surface.min_length; 2])
            }
            Self::Pareto => Search::new(
                surface.shortest_whole,
                [1e-6 * surface.shortest_whole, surface.shortest_whole],
            ),
            Self::Uniform => Search::new(surface.longest, [surface.longest, 1e6 * surface.longest]),
            Self::Gamma => {
                Search::new(typical / exp(ln_shape).max(1.0), [1e-8 * typical, 1e8 * typical])
            }
            _ => Search::new(typical, [1e-40 * typical, 1e8 * typical]),
        }
    }
}
