//! The length distribution of segments seen through a window.
//!
//! A window cuts long segments off and catches too many of them. Start from a [`LengthSample`]:
//!
//! | For | Call |
//! | --- | --- |
//! | the mean and the intensities | [`LengthSample::mean`], [`LengthSample::count_intensity`], [`LengthSample::length_intensity`] |
//! | the best curve, with bands | [`LengthSample::likelihood`], then [`LengthLikelihood::npmle`] |
//! | a parametric law | [`LengthLikelihood::fit`], [`LengthLikelihood::rank`] |
//! | whether the map's edge looks right | [`LengthSample::edge_check`] |
//! | the simpler estimators | [`LengthSample::kaplan_meier`] and its neighbours |
//!
//! All assume a stationary pattern whose lengths are independent of their directions. Intervals also
//! assume that segments are independent of each other.
//!
//! In formulas, `y` is a fragment's visible length and `δ` its number of cut ends; `Y = Σy`,
//! `X = Σδ` and `E = Σ(2 − δ)`; `A` is the window's size and `κ` its mean total projection.

mod closed_forms;
mod cut_off;
mod fit;
mod horvitz_thompson;
mod likelihood;
mod npmle;
mod reference_end;
mod sample;
mod table;

pub use self::closed_forms::EdgeCheck;
pub use self::fit::{Caveat, Family, LawFit, Ranking};
pub use self::likelihood::{Exposure, LengthLikelihood};
pub use self::npmle::{Band, Npmle, VanZwet};
pub use self::reference_end::ReferenceEnd;
pub use self::sample::LengthSample;
