#![doc = include_str!("../README.md")]
//!
//! | To | Use |
//! | --- | --- |
//! | get traces from files or from memory | [`Dataset`] |
//! | mend a damaged map | [`clean()`] |
//! | estimate true lengths | [`lengths()`] |
//! | compare sites, pool scales, or read scanlines | [`survey()`] |
//! | describe directions | [`directions()`] |
//! | count nodes and branches, and map intensity | [`network()`] |
//! | simulate, fit or test a [`Model`] | [`simulate()`], [`fit()`], [`check()`] |
//! | simulate more maps like one whose traces abut | [`fit_abutting()`] |
//! | count crossings on probes, and get directions back from counts | [`section()`], [`rose()`] |
//! | set the seed and threads, watch progress, or stop | [`Run`] |
//! | show or store a result | [`Analysis`], [`save`] |
//! | build a front end | [`Spelling`], [`Choice`] |
//! | go below whole analyses | [`geom`], [`sim`], [`est`], [`io`], [`plot`] |

mod analysis;
mod check;
mod choice;
mod clean;
mod dataset;
pub mod directions;
mod error;
mod evenness;
pub mod fit;
pub mod lengths;
mod message;
pub mod model;
mod network;
mod orientation;
mod parts;
mod per_set;
mod pictures;
mod rim;
pub mod rose;
mod run;
pub mod save;
mod section;
mod show;
mod simulate;
mod styles;
pub mod survey;
#[cfg(test)]
mod testing;
mod warning;

pub use segproc_est as est;
pub use segproc_est::dependence::Homogeneity;
pub use segproc_est::{Estimate, Level};
pub use segproc_geom as geom;
pub use segproc_geom::Stop;
pub use segproc_io as io;
pub use segproc_plot as plot;
pub use segproc_sim as sim;

pub use self::analysis::{Analysis, JSON_SCHEMA};
pub use self::check::{Check, CheckOptions, check};
pub use self::choice::Choice;
pub use self::clean::{Clean, CleanOptions, clean};
pub use self::dataset::{AzimuthRanges, By, Dataset, SetRule};
pub use self::directions::{Directions, DirectionsOptions, directions};
pub use self::error::{Error, ErrorKind};
pub use self::fit::{AbuttingFit, Fit, FitOptions, fit, fit_abutting};
pub use self::lengths::{Lengths, LengthsOptions, lengths};
pub use self::message::{Fields, Flags, Keywords, Spelling};
pub use self::model::{Kind, Model};
pub use self::network::{Network, NetworkOptions, network};
pub use self::orientation::{Direction, Orientation};
pub use self::rose::{CountTable, Rose, RoseOptions, rose};
pub use self::run::{Progress, Run};
pub use self::section::{Section, SectionOptions, section};
pub use self::simulate::{SimulateOptions, Simulation, simulate};
pub use self::survey::{Survey, SurveyOptions, survey};
pub use self::warning::{Warning, WarningKind};
