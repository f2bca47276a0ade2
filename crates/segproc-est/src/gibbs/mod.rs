//! Fitting and checking Gibbs segment models.
//!
//! | Data | Fit |
//! | --- | --- |
//! | a map clipped by its window | [`profile_on_map`], then [`GibbsFit::matched_to`] to simulate it |
//! | a complete pattern, any model | [`profile`] (reference density left free), [`pseudolikelihood`] (parametric) |
//! | a complete pattern, as the papers did it | [`takacs_fiksel_directional`], [`takacs_fiksel_disc`] |
//!
//! "Any model" includes an [`AnyModel`](segproc_sim::gibbs::AnyModel), whose terms are chosen at run time.
//! [`EnvelopeTest`] then checks a map against a model, or against independence.
//!
//! ```
//! use segproc_est::geom::{DirectionLaw, LengthLaw, Window};
//! use segproc_est::gibbs::{FitOptions, profile};
//! use segproc_est::sim::gibbs::{Directional, Gibbs};
//!
//! let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
//! let truth = Gibbs::new(model.clone(), 600.0, [-1.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
//! let mut rng = segproc_est::sim::stream(1, 0);
//! let fit = profile(&model, &truth.sample(&mut rng)?, &FitOptions::default(), &mut rng)?;
//! let (_, a) = fit.interactions()[0];
//! assert!((a.value() + 1.0).abs() < 4.0 * a.standard_error().unwrap());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod density;
mod edge;
mod fit;
mod integral;
mod map;
mod matching;
mod nodes;
mod objective;
mod parameters;
mod profile;
mod pseudolikelihood;
mod rings;
mod summaries;
mod takacs_fiksel;
#[cfg(test)]
mod tests;

pub use self::check::{CheckOptions, Envelope, EnvelopeTest};
pub use self::density::Density;
pub use self::edge::is_fed_from_outside;
pub use self::fit::{FitOptions, GibbsFit};
pub use self::map::profile_on_map;
pub use self::parameters::{BetaFit, VonMisesFit};
pub use self::profile::profile;
pub use self::pseudolikelihood::pseudolikelihood;
pub use self::rings::{Ring, takacs_fiksel_disc};
pub use self::summaries::Summary;
pub use self::takacs_fiksel::takacs_fiksel_directional;
