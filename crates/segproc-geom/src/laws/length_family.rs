//! The formulas of each family of length laws.

use libm::{erfc, exp, lgamma, log, pow};
use rand::distr::Open01;
use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, StandardNormal};
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::checked_gamma_ur;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Fixed(f64),
    Uniform { low: f64, high: f64 },
    Exponential { mean: f64 },
    Lognormal { median: f64, sigma: f64 },
    Gamma { shape: f64, scale: f64, ln_norm: f64 },
    Weibull { shape: f64, scale: f64 },
    Pareto { xmin: f64, alpha: f64 },
    Beta { a: f64, b: f64, max: f64, ln_norm: f64 },
}

fn normal_survival(z: f64) -> f64 {
    0.5 * erfc(z / std::f64::consts::SQRT_2)
}

fn gamma_survival(shape: f64, x: f64) -> f64 {
    // Beyond these points the tail is 1 or 0 to double precision, and statrs refuses or dawdles.
    match x {
        _ if x <= 0.0 => 1.0,
        _ if x > 1e3 + 10.0 * shape => 0.0,
        _ => checked_gamma_ur(shape, x).unwrap_or(0.0),
    }
}

fn beta_survival(a: f64, b: f64, x: f64) -> f64 {
    checked_beta_reg(b, a, (1.0 - x).clamp(0.0, 1.0)).unwrap_or(0.0)
}

fn draw_gamma<R: Rng + ?Sized>(shape: f64, rng: &mut R) -> f64 {
    rand_distr::Gamma::new(shape, 1.0).map_or(shape, |law| law.sample(rng))
}

fn draw_beta<R: Rng + ?Sized>(a: f64, b: f64, rng: &mut R) -> f64 {
    rand_distr::Beta::new(a, b).map_or(a / (a + b), |law| law.sample(rng))
}

impl Family {
    pub(super) fn mean(&self) -> f64 {
        match *self {
            Self::Fixed(mean) | Self::Exponential { mean } => mean,
            Self::Uniform { low, high } => (low + high) / 2.0,
            Self::Lognormal { median, sigma } => median * exp(sigma * sigma / 2.0),
            Self::Gamma { shape, scale, .. } => shape * scale,
            Self::Weibull { shape, scale } => scale * exp(lgamma(1.0 + 1.0 / shape)),
            Self::Pareto { xmin, alpha } if alpha > 1.0 => xmin * alpha / (alpha - 1.0),
            Self::Pareto { .. } => f64::INFINITY,
            Self::Beta { a, b, max, .. } => max * a / (a + b),
        }
    }

    pub(super) fn max(&self) -> f64 {
        match *self {
            Self::Fixed(max) | Self::Uniform { high: max, .. } | Self::Beta { max, .. } => max,
            _ => f64::INFINITY,
        }
    }

    /// `P(L > y)` for `y ≥ 0`.
    pub(super) fn survival(&self, y: f64) -> f64 {
        match *self {
            Self::Fixed(length) => f64::from(y < length),
            Self::Uniform { low, high } => ((high - y) / (high - low)).clamp(0.0, 1.0),
            Self::Exponential { mean } => exp(-y / mean),
            Self::Lognormal { median, sigma } => normal_survival(log(y / median) / sigma),
            Self::Gamma { shape, scale, .. } => gamma_survival(shape, y / scale),
            Self::Weibull { shape, scale } => exp(-pow(y / scale, shape)),
            Self::Pareto { xmin, alpha } => pow(xmin / y.max(xmin), alpha),
            Self::Beta { a, b, max, .. } => beta_survival(a, b, y / max),
        }
    }

    /// `E(L − y)₊` for `y ≥ 0`.
    pub(super) fn excess(&self, y: f64) -> f64 {
        let from_biased_tail = |tail: f64| (self.mean() * tail - y * self.survival(y)).max(0.0);
        match *self {
            Self::Fixed(length) => (length - y).max(0.0),
            Self::Uniform { low, high } => {
                (low - y).max(0.0) + self.survival(y).powi(2) * (high - low) / 2.0
            }
            Self::Exponential { mean } => mean * self.survival(y),
            Self::Lognormal { median, sigma } => {
                from_biased_tail(normal_survival(log(y / median) / sigma - sigma))
            }
            Self::Gamma { shape, scale, .. } => {
                from_biased_tail(gamma_survival(shape + 1.0, y / scale))
            }
            Self::Weibull { shape, scale } => {
                from_biased_tail(gamma_survival(1.0 + 1.0 / shape, pow(y / scale, shape)))
            }
            Self::Pareto { xmin, alpha } if alpha > 1.0 => {
                y.max(xmin) * self.survival(y) / (alpha - 1.0) + (xmin - y).max(0.0)
            }
            Self::Pareto { .. } => f64::INFINITY,
            Self::Beta { a, b, max, .. } => from_biased_tail(beta_survival(a + 1.0, b, y / max)),
        }
    }

    /// For `y > 0`. A fixed length has no density, so its probability stands in.
    pub(super) fn ln_density(&self, y: f64) -> f64 {
        match *self {
            Self::Fixed(length) if y == length => 0.0,
            Self::Uniform { low, high } if (low..=high).contains(&y) => -log(high - low),
            Self::Exponential { mean } => -y / mean - log(mean),
            Self::Lognormal { median, sigma } => {
                -(log(y / median) / sigma).powi(2) / 2.0
                    - log(y * sigma * std::f64::consts::TAU.sqrt())
            }
            Self::Gamma { shape, scale, ln_norm } => {
                (shape - 1.0) * log(y / scale) - y / scale - ln_norm
            }
            Self::Weibull { shape, scale } => {
                let ln_power = shape * log(y / scale);
                log(shape / y) + ln_power - exp(ln_power)
            }
            Self::Pareto { xmin, alpha } if y >= xmin => log(alpha / y) + alpha * log(xmin / y),
            Self::Beta { a, b, max, ln_norm } if y < max => {
                (a - 1.0) * log(y / max) + (b - 1.0) * log(1.0 - y / max) - ln_norm
            }
            _ => f64::NEG_INFINITY,
        }
    }

    /// The length whose survival is `tail`, where that has a closed form.
    pub(super) fn inverse_survival(&self, tail: f64) -> Option<f64> {
        Some(match *self {
            Self::Fixed(length) => length,
            Self::Uniform { low, high } => high - tail * (high - low),
            Self::Exponential { mean } => -mean * log(tail),
            Self::Lognormal { median, sigma } => {
                median * exp(sigma * std::f64::consts::SQRT_2 * erfc_inv(2.0 * tail))
            }
            Self::Weibull { shape, scale } => scale * pow(-log(tail), 1.0 / shape),
            Self::Pareto { xmin, alpha } => xmin * pow(tail, -1.0 / alpha),
            Self::Gamma { .. } | Self::Beta { .. } => return None,
        })
    }

    pub(super) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match *self {
            Self::Fixed(length) => length,
            Self::Exponential { mean } => mean * rng.sample::<f64, _>(Exp1),
            Self::Lognormal { median, sigma } => {
                median * exp(sigma * rng.sample::<f64, _>(StandardNormal))
            }
            Self::Gamma { shape, scale, .. } => scale * draw_gamma(shape, rng),
            Self::Beta { a, b, max, .. } => max * draw_beta(a, b, rng),
            _ => self.inverse_survival(rng.sample(Open01)).unwrap_or_default(),
        }
    }

    /// A draw from the density `y·f(y)/mean`.
    pub(super) fn sample_length_biased<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match *self {
            Self::Fixed(length) => length,
            Self::Uniform { low, high } => {
                (low * low + rng.sample::<f64, _>(Open01) * (high * high - low * low)).sqrt()
            }
            Self::Exponential { mean } => mean * draw_gamma(2.0, rng),
            Self::Lognormal { sigma, .. } => exp(sigma * sigma) * self.sample(rng),
            Self::Gamma { shape, scale, .. } => scale * draw_gamma(shape + 1.0, rng),
            Self::Weibull { shape, scale } => {
                scale * pow(draw_gamma(1.0 + 1.0 / shape, rng), 1.0 / shape)
            }
            Self::Pareto { xmin, alpha } => Self::Pareto { xmin, alpha: alpha - 1.0 }.sample(rng),
            Self::Beta { a, b, max, .. } => max * draw_beta(a + 1.0, b, rng),
        }
    }
}
