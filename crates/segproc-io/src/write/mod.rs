//! Tables and GIS layers, in the coordinates of the input.

mod atomic;
mod geojson;
mod geometry;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "geopackage")]
mod styles;
mod table;
mod window;

use std::io::Write;
use std::path::Path;

use segproc_geom::Window;

pub use self::atomic::{check_replaceable, write_atomically};
pub use self::geometry::{Geometry, Shape};
#[cfg(feature = "geopackage")]
pub use self::geopackage::foreign_layers;
#[cfg(feature = "geopackage")]
pub(crate) use self::geopackage::quote_identifier;
use crate::text::starts_wkt;
use crate::{Frame, WindowSource, WriteError};

/// Marks the layers and styles of a GeoPackage that we may replace.
#[cfg(feature = "geopackage")]
pub(crate) const OUR_MARK: &str = "Written by segproc";

/// The name of [`Layer::window`], which a reader prefers to other layers of polygons.
pub(crate) const WINDOW_LAYER: &str = "window";

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Comma-separated text. It holds only the first layer, and no coordinate system.
    Csv,
    /// As [`Format::Csv`], with tabs.
    Tsv,
    /// One collection with the features of every layer that is no [`Layer::companion`].
    GeoJson,
    /// A table for each layer. It needs the feature `geopackage`.
    GeoPackage,
}

impl Format {
    /// The format that a path's extension names: `csv`, `tsv`, `geojson`, `json` or `gpkg`.
    ///
    /// ```
    /// use segproc_io::Format;
    ///
    /// assert_eq!(Format::of("sets.GPKG".as_ref()), Some(Format::GeoPackage));
    /// ```
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            "geojson" | "json" => Some(Self::GeoJson),
            "gpkg" => Some(Self::GeoPackage),
            _ => None,
        }
    }
}

/// One cell of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An empty cell.
    Missing,
    /// A whole number.
    Integer(i64),
    /// A real number. One that is not finite is written as missing.
    Number(f64),
    /// Text. In CSV, one that a spreadsheet would run as a formula gets an apostrophe before it.
    Text(String),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Missing }
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Integer(count as i64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

struct Record {
    geometry: Geometry,
    values: Vec<Value>,
}

/// Named columns and rows that are made as they are written, so that millions take no memory.
///
/// ```
/// use segproc_io::geom::Trace;
/// use segproc_io::{Format, Frame, Geometry, Layer, write_layers};
///
/// let frame = Frame::default();
/// let traces = [Trace::straight([0.0, 0.0], [3.0, 4.0])?];
/// let rows = traces.iter().map(|trace| (Geometry::line(trace, &frame), vec![trace.length().into()]));
/// let layer = Layer::new("traces", &["length"], rows).with_end_points::<2>();
///
/// let mut csv = Vec::new();
/// write_layers(&mut csv, Format::Csv, vec![layer], &frame)?;
/// assert_eq!(csv, b"x1,y1,x2,y2,length\n0,0,3,4,5\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Layer<'a> {
    name: String,
    columns: Vec<String>,
    rows: Box<dyn Iterator<Item = Record> + 'a>,
    /// The dimension of the end-point columns that a text table has in place of WKT.
    end_points: Option<usize>,
    styles: Vec<LayerStyle>,
    is_companion: bool,
    /// Whether it is known that no row has geometry.
    is_plain: bool,
}

/// A look for a layer, which QGIS finds in a GeoPackage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LayerStyle {
    name: String,
    qml: String,
}

impl LayerStyle {
    /// `qml` is the text of a QGIS style file.
    pub fn new(name: impl Into<String>, qml: impl Into<String>) -> Self {
        Self { name: name.into(), qml: qml.into() }
    }

    /// Its name in QGIS's list of the layer's styles.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its text.
    pub fn qml(&self) -> &str {
        &self.qml
    }
}

impl std::fmt::Debug for Layer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Layer")
            .field("name", &self.name)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}

impl<'a> Layer<'a> {
    /// Rows with one kind of geometry, and a value for each column.
    pub fn new(
        name: &str,
        columns: &[&str],
        rows: impl Iterator<Item = (Geometry, Vec<Value>)> + 'a,
    ) -> Self {
        Self {
            name: name.to_owned(),
            columns: columns.iter().map(|column| (*column).to_owned()).collect(),
            rows: Box::new(rows.map(|(geometry, values)| Record { geometry, values })),
            end_points: None,
            styles: Vec::new(),
            is_companion: false,
            is_plain: false,
        }
    }

    /// Rows with no geometry.
    pub fn table(
        name: &str,
        columns: &[&str],
        rows: impl Iterator<Item = Vec<Value>> + 'a,
    ) -> Self {
        let rows = rows.map(|values| (Geometry::none(), values));
        Self { is_plain: true, ..Self::new(name, columns, rows) }
    }

    /// A window as one feature. A disc, box or cylinder is drawn as its footprint, with an attribute
    /// from which it is read back exactly.
    pub fn window<const D: usize>(window: &Window<D>, frame: &Frame) -> Self {
        let shape = Some(WindowSource::describe(window, frame)).filter(|it| !starts_wkt(it));
        Self::new(
            WINDOW_LAYER,
            &[crate::content::EXACT_WINDOW],
            std::iter::once((Geometry::window(window, frame), vec![shape.into()])),
        )
    }

    /// Makes a text table give each line's ends as `x1,y1,x2,y2`, with `z1` and `z2` if `D` is 3.
    #[must_use]
    pub fn with_end_points<const D: usize>(self) -> Self {
        Self { end_points: Some(D.min(3)), ..self }
    }

    /// Gives it styles in a GeoPackage. It opens with the first.
    #[must_use]
    pub fn with_styles(self, styles: impl IntoIterator<Item = LayerStyle>) -> Self {
        Self { styles: styles.into_iter().collect(), ..self }
    }

    /// Keeps it out of GeoJSON, which would mix its features with those of the other layers.
    #[must_use]
    pub fn companion(self) -> Self {
        Self { is_companion: true, ..self }
    }

    /// Those that [`Layer::with_styles`] gave.
    pub fn styles(&self) -> &[LayerStyle] {
        &self.styles
    }

    /// Whether it is a [`Layer::companion`].
    pub fn is_companion(&self) -> bool {
        self.is_companion
    }

    /// Its name in a file of several layers.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its columns, without the geometry.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The dimension that [`Layer::with_end_points`] set.
    pub fn end_points(&self) -> Option<usize> {
        self.end_points
    }

    /// Its rows, for a caller that keeps them in its own form.
    pub fn into_rows(self) -> impl Iterator<Item = (Geometry, Vec<Value>)> {
        self.rows.map(|record| (record.geometry, record.values))
    }
}

/// Writes `layers` in `format`, declaring the coordinate system of `frame`.
///
/// ```
/// use segproc_io::geom::Window;
/// use segproc_io::{Format, Frame, Layer, write_layers};
///
/// let frame = Frame::default();
/// let layer = Layer::window(&Window::aligned_box([0.0, 0.0], [4.0, 2.0])?, &frame);
/// let mut json = Vec::new();
/// write_layers(&mut json, Format::GeoJson, vec![layer], &frame)?;
/// assert!(String::from_utf8(json)?.contains("[[[[0,0],[4,0],[4,2],[0,2],[0,0]]]]"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if `out` does, a row's values do not match its layer's columns, or the format is GeoPackage
/// and that feature is off or SQLite refuses a name.
pub fn write_layers(
    out: &mut dyn Write,
    format: Format,
    layers: Vec<Layer>,
    frame: &Frame,
) -> Result<(), WriteError> {
    match format {
        Format::Csv => {
            layers.into_iter().next().map_or(Ok(()), |layer| table::write(out, layer, b','))
        }
        Format::Tsv => {
            layers.into_iter().next().map_or(Ok(()), |layer| table::write(out, layer, b'\t'))
        }
        Format::GeoJson => {
            let layers = layers.into_iter().filter(|layer| !layer.is_companion).collect();
            Ok(geojson::write(out, layers, frame.crs())?)
        }
        #[cfg(feature = "geopackage")]
        Format::GeoPackage => geopackage::write(out, layers, frame.crs()),
        #[cfg(not(feature = "geopackage"))]
        Format::GeoPackage => {
            Err(WriteError::Format("this format needs segproc-io's feature \"geopackage\"".into()))
        }
    }
}
