//! Intervals for the ground beyond a map, on which neighbouring traces may be alike.
//!
//! The usual intervals are for *this map*, with its trends as they are. Other ground like it differs
//! by more if lengths, directions or density vary from place to place. Three steps allow for that:
//!
//! 1. An estimate's [`DesignEffect`] `D` says how much more its traces' influences line up with
//!    smooth trends than those of independent traces would.
//! 2. [`Homogeneity::test`] decides once whether the map is uneven.
//! 3. If it is, each interval is widened by its own factor, `2.5·√max(D, 1)`.
//!
//! | For | Call |
//! | --- | --- |
//! | lengths and intensities | [`LengthSample::beyond`](crate::lengths::LengthSample::beyond) |
//! | the mean direction | [`DirectionsBeyond`](crate::directions::DirectionsBeyond) |
//! | connections per branch | [`Connectivity::connections_beyond`](crate::network::Connectivity::connections_beyond) |
//!
//! Each design effect takes one pass over the fragments. None can see variation that is wider than
//! the window, or tell a trend from clusters.

mod effect;
mod homogeneity;
mod trends;

pub use self::effect::DesignEffect;
pub(crate) use self::effect::Scores;
pub use self::homogeneity::Homogeneity;
pub(crate) use self::trends::{Amounts, Tally, Trends};
