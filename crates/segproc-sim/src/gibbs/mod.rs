//! Planar segment processes with a density: interacting segments, or inhomogeneous ones in a disc
//! (Beneš, Večeřa and Pultar 2017; Pultar 2017).
//!
//! A [`GibbsModel`] says what is counted, and [`Gibbs`] adds the parameters. The samplers here and
//! the fits of `segproc-est` are each written once against that trait, so a model of your own needs
//! nothing more: see the example `stress_shadow`. For terms that are known only at run time,
//! implement [`DynGibbsModel`].
//!
//! ```
//! use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
//! use segproc_sim::gibbs::{Directional, Gibbs, GibbsModel};
//!
//! let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
//! let process = Gibbs::new(model, 300.0, [-50.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
//! let pattern = process.sample(&mut segproc_sim::stream(1, 0))?;
//! assert_eq!(process.model().statistics(&pattern), [0.0]); // so strong a repulsion leaves no crossing
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod birth_death;
mod configuration;
mod domain;
mod dynamic;
mod exact;
mod model;
mod models;
mod predictions;
mod process;
mod term;

pub use self::birth_death::{BirthDeath, Checkpoint};
pub use self::configuration::{Configuration, Neighbours};
pub use self::domain::Domain;
pub use self::dynamic::{AnyModel, DynGibbsModel, MOST_TERMS, erase};
pub use self::model::GibbsModel;
pub use self::models::{Directional, Disc, Radial, Sector};
pub use self::process::Gibbs;
pub use self::term::Term;
