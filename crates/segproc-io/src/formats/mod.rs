//! One module for each format, and the choice among them.

#[cfg(any(feature = "shapefile", feature = "xlsx"))]
mod archive;
#[cfg(feature = "shapefile")]
mod dbf;
#[cfg(feature = "dxf")]
mod dxf;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "svg")]
mod svg;
#[cfg(feature = "xlsx")]
mod xlsx;

use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::table::{self, Table};
use crate::{Input, ReadWarning, text, wkt};

/// The number that every `.shp` file starts with.
const SHAPEFILE_CODE: u32 = 9994;

/// Evaluates the reader if its feature is on, else fails with the feature's name.
macro_rules! with_feature {
    ($feature:literal, $reader:expr) => {{
        #[cfg(feature = $feature)]
        let result = $reader;
        #[cfg(not(feature = $feature))]
        let result = Err(ReadError::new(concat!(
            "this format needs segproc-io's feature \"",
            $feature,
            "\""
        )));
        result
    }};
}

/// Reads one file in whatever format its content shows.
pub(crate) fn read(input: &Input, request: Request) -> Result<Content> {
    with_bytes(input, |bytes| {
        let mut content = Content::default();
        dispatch(input, bytes, request, &mut content)?;
        content.keep_layers(&request.options.layer);
        if !request.traces {
            content.close_lines()?;
        }
        Ok(content)
    })
}

/// Calls `visit` with the text table, or the one sheet of a workbook, that `input` holds.
pub(crate) fn read_table<T>(
    input: &Input,
    sheets: &[String],
    warnings: &mut Vec<ReadWarning>,
    visit: impl FnOnce(Table) -> Result<T>,
) -> Result<T> {
    with_bytes(input, |bytes| {
        if bytes.starts_with(b"PK") {
            let _ = sheets;
            return with_feature!("xlsx", xlsx::one_sheet(bytes, sheets).and_then(visit));
        }
        visit(Table::Text(&non_blank(text::decode(bytes, warnings)?)?))
    })
}

/// Calls `parse` with the file's bytes, and names the file in any error.
fn with_bytes<T>(input: &Input, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    input.load().and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(input.name()))
}

fn non_blank(text: std::borrow::Cow<str>) -> Result<std::borrow::Cow<str>> {
    if text.trim_start().is_empty() {
        Err(ReadError::new("the file is empty; export it again"))
    } else {
        Ok(text)
    }
}

fn dispatch(input: &Input, bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let contains = |part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
    if input.has_extension(&["dbf", "shx", "prj", "cpg"]) {
        return Err(ReadError::new("this is a part of a Shapefile; name the .shp file"));
    }
    if bytes.starts_with(b"SQLite format 3") {
        return with_feature!("geopackage", geopackage::read(input, bytes, request, content));
    }
    if bytes.starts_with(&SHAPEFILE_CODE.to_be_bytes()) {
        return with_feature!("shapefile", shapefile::read_beside(input, bytes, request, content));
    }
    if bytes.starts_with(b"PK\x03\x04") && contains(b"xl/workbook.xml") {
        return with_feature!("xlsx", xlsx::read(bytes, request, content));
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") || input.has_extension(&["ods", "xlsb"]) {
        return Err(ReadError::new(
            "this kind of spreadsheet cannot be read; save it as xlsx or CSV",
        ));
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return with_feature!("shapefile", shapefile::read_zipped(bytes, request, content));
    }
    if bytes.starts_with(b"\x1F\x8B") {
        return Err(ReadError::new("the file is compressed with gzip; unpack it first"));
    }
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        return with_feature!("dxf", dxf::read_binary(bytes, request, content));
    }
    let text = non_blank(text::decode(bytes, &mut content.warnings)?)?;
    dispatch_text(input, &text, request, content)
}

fn dispatch_text(input: &Input, text: &str, request: Request, content: &mut Content) -> Result<()> {
    let start = text.trim_start();
    // A first line with quotes or tabs is a row of a table, even if its first cell is WKT.
    let is_row = || start.lines().next().is_some_and(|line| line.contains(['"', '\t']));
    if starts_json(start) || input.has_extension(&["geojson"]) {
        geojson::read(text, request, content)
    } else if start.starts_with('<') {
        with_feature!("svg", svg::read(start, request, content))
    } else if starts_dxf(start) {
        with_feature!("dxf", dxf::read_text(text, request, content))
    } else if text::starts_wkt(start) && !is_row() {
        wkt::read(text, content)
    } else {
        let is_ct_fire = input.name().to_lowercase().ends_with("fibfeatures.csv");
        table::read(Table::Text(text), is_ct_fire, request, content)
    }
}

/// An object, a sequence's record separator, or a list of objects.
fn starts_json(text: &str) -> bool {
    text.starts_with(['{', '\u{1e}'])
        || text.strip_prefix('[').is_some_and(|list| list.trim_start().starts_with('{'))
}

/// A section, or a comment.
fn starts_dxf(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    matches!((lines.next(), lines.next()), (Some("0"), Some("SECTION")) | (Some("999"), _))
}

/// The layers to read out of `available`: those that the options name, else the only one, else all
/// if the layer is what makes the sets.
#[cfg(any(feature = "geopackage", feature = "shapefile", feature = "xlsx"))]
fn choose_layers(
    available: &[&str],
    kind: &str,
    wanted: &[String],
    all_wanted: bool,
) -> Result<Vec<usize>> {
    let mut named: Vec<usize> =
        wanted.iter().filter_map(|name| text::find_name(available.iter().copied(), name)).collect();
    named.sort_unstable();
    named.dedup();
    match () {
        () if !named.is_empty() => Ok(named),
        () if available.len() <= 1 || all_wanted => Ok((0..available.len()).collect()),
        () => Err(ReadError::new(format!(
            "there are several {kind}: {}; choose one",
            crate::error::list(available)
        ))
        .cured_by("layer")),
    }
}

/// A layer of a GeoPackage or an archive, by what it declares that it holds.
#[cfg(any(feature = "geopackage", feature = "shapefile"))]
struct Declared {
    name: String,
    lines: bool,
    polygons: bool,
}

/// The indices of the layers to read for the traces and for the window. It records all their names.
#[cfg(any(feature = "geopackage", feature = "shapefile"))]
fn choose_declared(
    layers: &[&Declared],
    request: Request,
    content: &mut Content,
) -> Result<Vec<usize>> {
    layers.iter().for_each(|layer| _ = content.layers.number(&layer.name));
    // A file with one layer is read whatever that holds, so that a swap can be explained.
    if layers.len() == 1 {
        return Ok(vec![0]);
    }
    let pick = |holds: fn(&Declared) -> bool, kind: &str, all_wanted: bool| -> Result<Vec<usize>> {
        let (indices, names): (Vec<usize>, Vec<&str>) = layers
            .iter()
            .enumerate()
            .filter(|(_, layer)| holds(layer))
            .map(|(index, layer)| (index, layer.name.as_str()))
            .unzip();
        Ok(choose_layers(&names, kind, &request.options.layer, all_wanted)?
            .into_iter()
            .map(|place| indices[place])
            .collect())
    };
    let mut chosen = Vec::new();
    if request.traces {
        chosen.extend(pick(
            |layer| layer.lines,
            "line layers",
            request.options.by == Some(crate::SetKey::Layer),
        )?);
    }
    if request.window {
        chosen.extend(pick(|layer| layer.polygons, "polygon layers", false)?);
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}

/// Takes on a layer's coordinate system, which must agree with that of the layers before it.
#[cfg(any(feature = "geopackage", feature = "shapefile"))]
fn adopt_crs(content: &mut Content, crs: Option<crate::Crs>) -> Result<()> {
    match (&content.crs, crs) {
        (Some(known), Some(new)) if known.matches(&new) == Some(false) => {
            Err(ReadError::new(format!(
                "its layers declare different coordinate systems, {known} and {new}; reproject one to the other"
            )))
        }
        (None, new) => {
            content.crs = new;
            Ok(())
        }
        _ => Ok(()),
    }
}
