//! One module for each format, and the choice among them.

mod amira;
#[cfg(feature = "zip")]
mod archive;
#[cfg(feature = "shapefile")]
mod dbf;
#[cfg(feature = "dxf")]
mod dxf;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
mod gmt;
#[cfg(feature = "kml")]
mod kml;
#[cfg(any(feature = "geopackage", feature = "shapefile", feature = "xlsx"))]
mod layers;
mod memory;
mod roi;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "svg")]
mod svg;
mod wkb;
#[cfg(feature = "xlsx")]
mod xlsx;
#[cfg(any(feature = "kml", feature = "svg"))]
mod xml;

use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::input::geodatabase;
use crate::table::{self, Table};
use crate::{Input, ReadWarning, text, wkt};

/// The number that every `.shp` file starts with.
const SHAPEFILE_CODE: u32 = 9994;

/// The bytes in which a text format shows itself. A choice: room for a block of settings.
const HEAD: usize = 4096;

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
    read_unnamed(input, request).map_err(|error| error.in_file(input.name()))
}

fn read_unnamed(input: &Input, request: Request) -> Result<Content> {
    let mut content = Content::default();
    let outcome = match input.in_memory() {
        Some(features) => memory::read(features, |row| input.name_row(row), request, &mut content),
        None => dispatch(input, &input.load()?, request, &mut content),
    };
    outcome.map_err(|error| error.after(&content.warnings))?;
    content.keep_layers(&request.options.layer);
    #[cfg(any(feature = "dxf", feature = "svg"))]
    content.tidy_drawing();
    if request.traces {
        input.ids().into_iter().for_each(|ids| content.take_ids(ids));
        input.sets().map_or(Ok(()), |labels| content.take_sets(labels))?;
    } else {
        content.close_lines()?;
    }
    Ok(content)
}

/// Calls `visit` with the text table, or the one sheet of a workbook, that `input` holds.
pub(crate) fn read_table<T>(
    input: &Input,
    sheets: &[String],
    warnings: &mut Vec<ReadWarning>,
    visit: impl FnOnce(Table) -> Result<T>,
) -> Result<T> {
    let table = input.load().and_then(|bytes| {
        if bytes.starts_with(b"PK") {
            // Unused without the feature.
            let _ = sheets;
            return with_feature!("xlsx", xlsx::one_sheet(&bytes, sheets).and_then(visit));
        }
        visit(Table::Text(&non_blank(text::decode(&bytes, warnings)?)?))
    });
    table.map_err(|error| error.in_file(input.name()))
}

fn non_blank(text: std::borrow::Cow<str>) -> Result<std::borrow::Cow<str>> {
    if text.trim_start().is_empty() {
        Err(ReadError::new("the file is empty; export it again"))
    } else {
        Ok(text)
    }
}

fn dispatch(input: &Input, bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    if input.has_extension(&["dbf", "shx", "prj", "cpg"]) {
        Err(ReadError::new("this is a part of a Shapefile; name the .shp file"))
    } else if input.has_extension(&["gdbtable", "gdbtablx"]) {
        Err(geodatabase())
    } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") || input.has_extension(&["ods", "xlsb"]) {
        Err(ReadError::new("this kind of spreadsheet cannot be read; save it as xlsx or CSV"))
    } else if bytes.starts_with(b"\x1F\x8B") {
        Err(ReadError::new("the file is compressed with gzip; unpack it first"))
    } else if bytes.starts_with(b"SQLite format 3") {
        with_feature!("geopackage", geopackage::read(input, bytes, request, content))
    } else if bytes.starts_with(&SHAPEFILE_CODE.to_be_bytes()) {
        with_feature!("shapefile", shapefile::read_beside(input, bytes, request, content))
    } else if bytes.starts_with(b"PK\x03\x04") {
        with_feature!("zip", dispatch_archive(bytes, request, content))
    } else if bytes.starts_with(b"AutoCAD Binary DXF") {
        with_feature!("dxf", dxf::read_binary(bytes, request, content))
    } else if amira::is_amira(bytes) {
        amira::read(bytes, content)
    } else if starts_dxf(&String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD)])) {
        with_feature!("dxf", dxf::read_text(bytes, request, content))
    } else if bytes.starts_with(roi::MAGIC) && bytes.contains(&0) {
        let mut selections = roi::Selections::default();
        selections.add(None, bytes, content).map(|()| selections.finish(content))
    } else {
        let text = non_blank(text::decode(bytes, &mut content.warnings)?)?;
        dispatch_text(input, &text, request, content)
    }
}

/// An archive is known by the names of its entries.
#[cfg(feature = "zip")]
fn dispatch_archive(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let mut archive = archive::Archive::open(bytes)?;
    let [selections, maps] = [".roi", ".kml"].map(|extension| archive.ending_in(extension));
    if archive.has("xl/workbook.xml") {
        with_feature!("xlsx", xlsx::read(bytes, request, content))
    } else if !archive.ending_in(".shp").is_empty() {
        with_feature!("shapefile", shapefile::read_zipped(&mut archive, request, content))
    } else if !selections.is_empty() {
        let mut all = roi::Selections::default();
        for name in selections {
            let bytes = archive.unpack(&name)?.unwrap_or_default();
            let added = all.add(name.get(..name.len() - ".roi".len()), &bytes, content);
            added.map_err(|error| error.at(crate::error::list([&name])))?;
        }
        all.finish(content);
        Ok(())
    } else if !maps.is_empty() {
        maps.iter().try_for_each(|name| {
            let bytes = archive.unpack(name)?.unwrap_or_default();
            let text = text::decode(&bytes, &mut content.warnings)?;
            // Unused without the feature.
            let _ = (&text, request);
            with_feature!("kml", kml::read(text.trim_start(), &maps, request, content))
        })
    } else if !archive.ending_in(".gdbtable").is_empty() {
        Err(geodatabase())
    } else {
        Err(ReadError::new(
            "the archive holds no Shapefile, KML or ImageJ selections; unpack it and name the file",
        ))
    }
}

fn dispatch_text(input: &Input, text: &str, request: Request, content: &mut Content) -> Result<()> {
    let start = text.trim_start();
    let head = &start[..start.floor_char_boundary(HEAD)];
    // A first line with quotes or tabs is a row of a table, even if its first cell is WKT.
    let is_row = || start.lines().next().is_some_and(|line| line.contains(['"', '\t']));
    let is_list = head.starts_with(|c: char| c.is_ascii_digit());
    if starts_json(start) || input.has_extension(&["geojson"]) {
        geojson::read(text, request, content)
    } else if start.starts_with('<') {
        match xml_root(start) {
            "kml" => with_feature!("kml", kml::read(start, &[], request, content)),
            "Workbook" if start.contains("Point IDs") => Err(avizo_workbook()),
            _ => with_feature!("svg", svg::read(start, request, content)),
        }
    } else if starts_dxf(start) {
        with_feature!("dxf", dxf::read_text(text.as_bytes(), request, content))
    } else if text::starts_wkt(start) && !is_row() {
        content.format = "well-known text".into();
        wkt::read(text, content)
    } else if gmt::is_gmt(start) {
        gmt::read(text, request, content)
    } else if head.contains("snake-point-spacing") || head.contains("\n$frame") {
        Err(ReadError::new(
            "these are snakes from SOAX or TSOAX, which cannot be read; copy the snakes' rows of one frame to a table headed id vertex_index x y z, and say that y grows downwards",
        ))
    } else if is_list && input.file_name().starts_with("HistLEN") {
        read_ct_fire_lists(input, text, content)
    } else if is_list && input.file_name().starts_with("HistANG") {
        Err(ReadError::new(
            "these are CT-FIRE's angles; name the HistLEN file beside them, and both are read",
        ))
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
    let mut lines = text.trim_start().lines().map(str::trim);
    match (lines.next(), lines.next()) {
        (Some("999"), _) => text.contains("SECTION"),
        start => start == (Some("0"), Some("SECTION")),
    }
}

/// The name of an XML document's root, without its prefix.
fn xml_root(text: &str) -> &str {
    let mut tags = text.split("<!--").enumerate().flat_map(|(index, piece)| {
        let outside =
            if index == 0 { piece } else { piece.split_once("-->").map_or("", |it| it.1) };
        outside.split('<').skip(1)
    });
    let tag = tags.find(|tag| !tag.starts_with(['?', '!'])).unwrap_or_default();
    let name = tag.split(|c: char| c.is_whitespace() || c == '>').next().unwrap_or_default();
    name.rsplit(':').next().unwrap_or(name)
}

fn avizo_workbook() -> ReadError {
    ReadError::new(
        "this is a spatial graph as Avizo or Amira exports it to a workbook, which cannot be read; export the graph itself as an ASCII .am file",
    )
}

/// CT-FIRE's lists are known only by their names.
fn read_ct_fire_lists(input: &Input, lengths: &str, content: &mut Content) -> Result<()> {
    let beside = input
        .path()
        .map(|path| path.with_file_name(input.file_name().replacen("HistLEN", "HistANG", 1)));
    let angles = beside.filter(|path| path.is_file()).map(Input::file);
    let angles = angles.as_ref().map(Input::load).transpose()?;
    let angles = angles.as_deref().map(String::from_utf8_lossy);
    table::read_ct_fire_lists(lengths, angles.as_deref(), content)
}

#[cfg(test)]
mod testing {
    use super::*;
    use crate::ReadOptions;

    /// Reads a file for its traces and its window.
    pub(super) fn read_with(
        bytes: impl Into<Vec<u8>>,
        set: fn(&mut ReadOptions),
    ) -> Result<Content> {
        let mut options = ReadOptions::default();
        set(&mut options);
        let request = Request { options: &options, traces: true, window: true, y_down: false };
        read(&Input::bytes("file", bytes), request)
    }
}
