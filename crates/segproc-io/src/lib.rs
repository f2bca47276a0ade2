#![doc = include_str!("../README.md")]
//!
//! | To | Use |
//! | --- | --- |
//! | read traces and their window | [`read_map`] |
//! | make a map of traces in memory | [`Map::from_traces`], or [`Features`] for the files' rules |
//! | read a window alone | [`read_window_typed`] |
//! | read counts on test planes or lines | [`read_counts_typed`] |
//! | read lengths with their cut ends | [`LengthTable::read`] |
//! | read a survey's list of samples | [`read_manifest`] |
//! | write a table or GIS layers | [`write_layers`], [`write_atomically`] |

#[cfg(any(feature = "dxf", feature = "shapefile"))]
mod code_page;
mod content;
mod counts;
mod crs;
mod error;
mod features;
mod file;
mod formats;
mod frame;
mod guard;
mod input;
mod length_table;
mod manifest;
mod map;
mod names;
mod options;
mod placement;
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
pub use features::Features;
pub use frame::{Face, Frame};
pub use input::Input;
pub use length_table::{LengthRow, LengthTable};
pub use manifest::{SampleKind, SurveyEntry, read_manifest};
pub use map::{AnyMap, Map, read_map};
pub use options::{Angles, ReadOptions, SetKey, Viewpoint};
pub use segproc_geom as geom;
pub use source::{AnyWindow, WindowSource};
pub use warning::{ReadWarning, ReadWarningKind};
pub use window::{read_window, read_window_typed};
#[cfg(feature = "geopackage")]
pub use write::foreign_layers;
pub use write::{
    Format, Geometry, Layer, LayerStyle, Shape, Value, check_replaceable, write_atomically,
    write_layers,
};
