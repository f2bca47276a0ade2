//! Probability laws of a segment's length and direction.

mod direction;
mod length;
mod length_family;
mod mixture;
mod words;

pub use self::direction::DirectionLaw;
pub use self::length::LengthLaw;
pub use self::words::{DirectionSpec, LawError, LengthSpec};
