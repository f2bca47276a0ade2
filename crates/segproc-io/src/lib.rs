#![doc = include_str!("../README.md")]
//!
//! | To | Use |
//! | --- | --- |
//! | read traces and their window | [`read_map`] |
//! | make a map of traces in memory | [`Map::from_traces`] |
//! | read a window alone | [`read_window_typed`] |
//! | read counts on test planes or lines | [`read_counts_typed`] |
//! | write a table or GIS layers | [`write_layers`], [`write_atomically`] |

mod content;
mod counts;
mod crs;
mod error;
mod file;
mod formats;
mod frame;
mod guard;
mod input;
mod map;
mod options;
mod source;
mod table;
mod text;
mod warning;
mod window;
mod wkt;
mod write;

pub use counts::{AnyCounts, read_counts, read_counts_typed};
pub use crs::Crs;
pub use error::{ReadError, WriteError};
pub use frame::Frame;
pub use input::Input;
pub use map::{AnyMap, Map, read_map};
pub use options::{Angles, ReadOptions, SetKey};
pub use segproc_geom as geom;
pub use source::{AnyWindow, WindowSource};
pub use warning::{ReadWarning, ReadWarningKind};
pub use window::{read_window, read_window_typed};
#[cfg(feature = "geopackage")]
pub use write::foreign_layers;
pub use write::{Format, Geometry, Layer, Value, write_atomically, write_layers};
