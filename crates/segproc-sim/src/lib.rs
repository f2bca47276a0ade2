#![doc = include_str!("../README.md")]

pub mod abutting;
#[doc(hidden)]
pub mod dense;
mod error;
pub mod gibbs;
mod random;
pub mod sections;
mod stationary;

pub use error::SimError;
pub use random::{replicate, stream};
pub use segproc_geom as geom;
#[doc(hidden)]
pub use segproc_geom::parallel;
pub use segproc_geom::{nalgebra, rand};
pub use stationary::{Germs, Stationary};
