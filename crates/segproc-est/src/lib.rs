#![doc = include_str!("../README.md")]

mod cdf;
mod error;
mod estimate;
pub mod lengths;
mod solve;

pub use cdf::StepCdf;
pub use error::EstimateError;
pub use estimate::{Estimate, Level};
pub use segproc_geom as geom;
pub use segproc_geom::{nalgebra, rand};
