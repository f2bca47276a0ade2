#![doc = include_str!("../README.md")]

pub mod abutting;
mod cdf;
pub mod dependence;
pub mod directions;
mod error;
mod estimate;
pub mod gibbs;
pub mod lengths;
pub mod network;
mod parallel;
pub mod rose;
mod solve;

pub use cdf::StepCdf;
pub use error::EstimateError;
pub use estimate::{Estimate, Level};
pub use segproc_geom as geom;
pub use segproc_geom::{nalgebra, rand};
pub use segproc_sim as sim;

/// Told `(done, total)` as long work advances, perhaps from several threads.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);
