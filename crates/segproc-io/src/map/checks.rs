//! Whether the files belong together, and what the user should know about them.

use segproc_geom::{Bounds, Observation};

use super::File;
use crate::error::{ReadError, Result, list};
use crate::text::find_name;
use crate::{Crs, Frame, ReadOptions, SetKey};

/// Coordinates to about nine digits.
pub(crate) fn show_point(coordinates: &[f64]) -> String {
    let show = |x: &f64| format!("{x:.8e}").parse::<f64>().unwrap_or(*x).to_string();
    format!("({})", coordinates.iter().map(show).collect::<Vec<_>>().join(", "))
}

pub(super) fn show_extent<const D: usize>(bounds: Bounds<D>, frame: &Frame) -> String {
    let corners = Bounds::<3>::between(
        frame.to_file(bounds.min()).into(),
        frame.to_file(bounds.max()).into(),
    );
    format!(
        "{} to {}",
        show_point(&corners.min().coords.as_slice()[..D]),
        show_point(&corners.max().coords.as_slice()[..D])
    )
}

pub(super) fn check_trace_files(
    files: &[File],
    outline: Option<&File>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<()> {
    if files.is_empty() {
        return Err(ReadError::new("no trace file was given"));
    }
    let any_traces = files.iter().any(|(_, content)| !content.features.is_empty());
    for (index, (input, content)) in files.iter().enumerate() {
        let refuse = |message: String| Err(ReadError::new(message).in_file(input.name()));
        let has_polygons = !content.areas.is_empty();
        if files[..index].iter().any(|(earlier, _)| earlier.is_same(input)) {
            return refuse(
                "the file is given twice, which would double its traces; name it once".into(),
            );
        }
        if content.features.is_empty() && !(has_polygons && any_traces && options.window.is_none())
        {
            return refuse(match outline {
                Some((window, lines)) if has_polygons && !lines.features.is_empty() => {
                    format!("this holds polygons and {} holds lines, so the traces and the window seem swapped; exchange them", window.name())
                }
                _ if has_polygons => "the file holds no traces, only an outline; name the file with the lines (a table of vertices needs an id column)".into(),
                _ if content.skipped > 0 => format!("the file holds no traces, only {} points or empty features; name the file with the lines", content.skipped),
                _ => "the file holds no traces; name the file with the lines".into(),
            });
        }
        let wanted = match &options.by {
            Some(SetKey::Column(name)) => Some(name.as_str()),
            Some(SetKey::Colour) => Some("colour"),
            _ => None,
        };
        if let Some(wanted) =
            wanted.filter(|_| !content.has_set_column && !content.features.is_empty())
        {
            let message = format!(
                "there is no column {} to make sets of; the file has {}",
                list([wanted]),
                list(&content.attributes.list)
            );
            return Err(ReadError::new(message).in_file(input.name()).cured_by("by"));
        }
        if find_name(content.attributes.list.iter().map(String::as_str), "replicate").is_some()
            && find_name(wanted.into_iter(), "replicate").is_none()
        {
            warnings.push(format!("{}: the replicates are pooled as if they were one pattern, so intensities add up; give one replicate at a time, or make sets by \"replicate\"", input.name()));
        }
        if let Some((image, _)) = files.iter().find(|(_, other)| other.y_down)
            && !(content.y_down || options.y_down)
        {
            warnings.push(format!(
                "{}: y is taken to grow downwards, as it does in {}; if it grows upwards, the directions are mirrored, so read the files separately",
                input.name(),
                image.name()
            ));
        }
        if has_polygons
            && options.window.is_some()
            && !outline.is_some_and(|(window, _)| window.is_same(input))
        {
            warnings.push(format!(
                "{}: ignored {} polygons or closed shapes, since another window was given",
                input.name(),
                content.areas.len()
            ));
        }
    }
    Ok(())
}

/// The frame that all the files share. It also passes on each file's own warnings.
pub(crate) fn common_frame(
    files: &[&File],
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Frame> {
    let layers = || files.iter().flat_map(|(_, content)| &content.layers.list).map(String::as_str);
    if let Some(missing) = options.layer.iter().find(|name| find_name(layers(), name).is_none()) {
        let known = match layers().next() {
            Some(_) => format!("the layers are {}", list(layers())),
            None => "these files have no layers, so name none".into(),
        };
        let message = format!("there is no layer {}; {known}", list([missing]));
        return Err(ReadError::new(message).in_file(files[0].0.name()).cured_by("layer"));
    }
    let mut declared: Option<(&str, &Crs)> = None;
    for (input, content) in files {
        for warning in content.warnings.iter().map(|warning| format!("{}: {warning}", input.name()))
        {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        let Some(crs) = &content.crs else { continue };
        if crs.is_geographic() {
            let message = format!(
                "the coordinates are longitude and latitude in {crs}, and degrees distort lengths and directions; project the map first, for example to UTM"
            );
            return Err(ReadError::new(message).in_file(input.name()));
        }
        let (first, known) = *declared.get_or_insert((input.name(), crs));
        match known.matches(crs) {
            Some(true) => {}
            Some(false) => {
                return Err(ReadError::new(format!("this declares {crs}, but {first} declares {known}; reproject one to the other's system")).in_file(input.name()));
            }
            None => warnings.push(format!(
                "{} declares {crs} and {first} declares {known}; they were taken to be one system",
                input.name()
            )),
        }
    }
    // A spelling with a code is understood by more programs.
    let all = || files.iter().filter_map(|(_, content)| content.crs.as_ref());
    let crs = all().find(|crs| crs.epsg().is_some()).or(all().next()).cloned();
    if crs.as_ref().is_some_and(Crs::is_web_mercator) {
        warnings.push("Web Mercator stretches lengths by 1/cos(latitude); project the map to UTM for true lengths".into());
    }
    Frame::new(
        options.scale.unwrap_or(1.0),
        options.y_down || files.iter().any(|(_, content)| content.y_down),
        crs,
    )
}

/// Warnings that need the clipped map.
pub(super) fn check_observation<const D: usize>(
    observation: &Observation<D>,
    frame: &Frame,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) {
    if let Some(bounds) =
        observation.bounds().filter(|_| D == 2 && frame.crs().is_none() && !frame.y_down())
    {
        let on_globe = [bounds.min(), bounds.max()]
            .iter()
            .map(|corner| frame.to_file(*corner))
            .all(|[x, y, _]| x.abs() <= 180.0 && y.abs() <= 90.0);
        if on_globe && bounds.sides().max() < bounds.centre().coords.norm() / 10.0 {
            warnings.push("the coordinates look like longitude and latitude; if they are, project the map first, for example to UTM, since degrees distort lengths and directions".into());
        }
    }
    let all = observation.traces().len();
    let outside = all - observation.fragments().chunk_by(|a, b| a.trace() == b.trace()).count();
    if 2 * outside > all {
        warnings.push(format!(
            "{outside} of the {all} traces lie outside the window and were left out; if that is not meant, check that the window is in the files' own units, before any scaling, and that the traces are not in one of its holes"
        ));
    }
    if let Some(short) =
        observation.short_ends().filter(|short| short.is_suspicious() && !options.whole)
    {
        // Two digits, rounded up.
        let unit = 10f64.powf(short.widest_gap().log10().floor() - 1.0);
        let suggestion: f64 = format!("{:.1e}", (short.widest_gap() * 1.001 / unit).ceil() * unit)
            .parse()
            .unwrap_or(short.widest_gap());
        warnings.push(format!(
            "{} ends stop just short of the boundary, where chance would put {:.1}; if they were meant to reach it, lengths come out too short, and a tolerance of {suggestion} would count them as cut",
            short.count(),
            short.by_chance(),
        ));
    }
}
