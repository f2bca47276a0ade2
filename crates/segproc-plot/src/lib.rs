#![doc = include_str!("../README.md")]
//!
//! Each of [`Chart`], [`MapPlot`], [`Rose`], [`Stereonet`] and [`Triangle`] collects labelled layers
//! and gives a [`Figure`]. A layer with an empty label stays out of the legend. A [`Document`] holds
//! words and tables for a terminal, and a [`Report`] makes a page of them.

// Sizes, margins and opacities in this crate are in pixels or shares. They are choices of
// appearance, unless a comment gives another reason.

mod area;
mod canvas;
mod chart;
mod compass;
mod contours;
mod document;
mod figure;
mod html;
mod layer;
mod map;
mod path;
mod report;
mod rose;
mod scale;
mod stereonet;
mod style;
mod triangle;

pub use chart::Chart;
pub use document::Document;
pub use figure::{Figure, RasterError};
pub use map::{MapPart, MapPlot};
pub use report::Report;
pub use rose::Rose;
pub use scale::Scale;
pub use segproc_geom as geom;
pub use stereonet::Stereonet;
pub use style::Style;
pub use triangle::Triangle;
