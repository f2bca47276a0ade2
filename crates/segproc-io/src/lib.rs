#![doc = include_str!("../README.md")]
//!
//! | To | Use |
//! | --- | --- |
//! | read traces and their window | [`read_map`] |
//! | read a window alone | [`read_window`] |
//! | read counts on test planes or lines | [`read_counts`] |
//! | write a table or GIS layers | [`write_layers`], [`write_atomically`] |

mod content;
mod counts;
mod crs;
mod error;
mod formats;
mod frame;
mod input;
mod map;
mod options;
mod table;
mod text;
mod window;
mod write;

pub use counts::{AnyCounts, read_counts};
pub use crs::Crs;
pub use error::{ReadError, WriteError};
pub use frame::Frame;
pub use input::Input;
pub use map::{AnyMap, Map, read_map};
pub use options::{Angles, ReadOptions, SetKey};
pub use segproc_geom as geom;
pub use window::{AnyWindow, WindowSource, read_window};
#[cfg(feature = "geopackage")]
pub use write::foreign_layers;
pub use write::{Format, Geometry, Layer, Value, write_atomically, write_layers};
