#![doc = include_str!("../README.md")]
//!
//! | To | Use |
//! | --- | --- |
//! | describe a pattern | [`Segment`], [`Trace`], [`Axis`] |
//! | describe where it was seen | [`Window`], [`Polygon`] |
//! | clip the one to the other | [`Observation`], [`Fragment`] |
//! | find where traces cross and abut | [`TraceIndex`], [`network`] |
//! | mend a digitised map | [`clean`] |
//! | describe a population | [`LengthLaw`], [`DirectionLaw`], [`PalmMarks`] |
//! | read and write laws as words | [`LengthSpec`], [`DirectionSpec`] |
//! | end long work early | [`Stop`] |

mod axis;
mod bounds;
pub mod clean;
mod crossings;
mod error;
mod grid;
mod join;
mod laws;
pub mod network;
mod observation;
mod palm;
#[doc(hidden)]
pub mod parallel;
mod probe;
mod segment;
mod stop;
mod trace;
mod window;

pub use axis::Axis;
pub use bounds::Bounds;
pub use crossings::{Crossing, TraceIndex};
pub use error::GeomError;
pub use laws::{DirectionLaw, DirectionSpec, LawError, LengthLaw, LengthSpec};
pub use observation::{Fragment, Observation, ShortEnds};
pub use palm::PalmMarks;
pub use probe::Probe;
pub use segment::Segment;
pub use stop::{Stop, Stopped};
pub use trace::Trace;
pub use window::{Erosion, Outline, Polygon, Stick, Window};
pub use {nalgebra, rand};

/// A position in `D` dimensions.
pub type Point<const D: usize> = nalgebra::Point<f64, D>;

/// A displacement in `D` dimensions.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;

/// The first two coordinates of `point`.
#[inline]
fn from_above<const D: usize>(point: Point<D>) -> Point<2> {
    Point::<2>::new(point[0], point[1])
}
