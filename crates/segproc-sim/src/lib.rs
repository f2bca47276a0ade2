#![doc = include_str!("../README.md")]

pub mod abutting;
mod error;
pub mod gibbs;
#[doc(hidden)]
pub mod parallel;
mod random;
pub mod sections;
mod stationary;

pub use error::SimError;
pub use random::{replicate, stream};
pub use segproc_geom as geom;
pub use segproc_geom::{nalgebra, rand};
pub use stationary::{Germs, Stationary};
