//! The one reader that every command uses: files to an observation.

mod assemble;
mod checks;

use segproc_geom::{Bounds, Observation, Polygon, Window};

pub(crate) use self::checks::{common_frame, show_point};
use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::window::{self, Source};
use crate::{AnyWindow, Frame, Input, ReadOptions, formats};

type File<'a> = (&'a Input, Content);

/// Traces read from files and clipped to their window, with what is needed to report on them and
/// to write results in the files' own coordinates.
#[derive(Clone, Debug)]
pub struct Map<const D: usize> {
    observation: Observation<D>,
    frame: Frame,
    has_positions: bool,
    /// For each trace, its index in `features`.
    feature_of: Vec<u32>,
    features: Vec<Label>,
    file_names: Vec<String>,
    set_names: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Label {
    file: u32,
    number: u32,
    id: Option<Box<str>>,
    set: u32,
}

/// A map of either dimension.
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_enums, reason = "patterns are planar or spatial")]
pub enum AnyMap {
    /// A map in the plane.
    Planar(Map<2>),
    /// Fibres in space.
    Spatial(Map<3>),
}

impl<const D: usize> Map<D> {
    /// The traces and their fragments, scaled and with north up.
    pub fn observation(&self) -> &Observation<D> {
        &self.observation
    }

    /// How to get back to the files' coordinates.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// False if a file gave lengths and directions but not where the traces lie, as CT-FIRE's does.
    pub fn has_positions(&self) -> bool {
        self.has_positions
    }

    /// The index of the feature that a trace came from. A feature whose parts do not join gives several.
    pub fn feature_of(&self, trace: usize) -> Option<usize> {
        Some(*self.feature_of.get(trace)? as usize)
    }

    /// A trace's id in its file, or else its feature's number there. With several files, the file's
    /// name comes first.
    pub fn id_of(&self, trace: usize) -> Option<String> {
        let label = &self.features[self.feature_of(trace)?];
        let id = label.id.as_deref().map_or_else(|| label.number.to_string(), String::from);
        Some(if self.file_names.len() > 1 {
            format!("{}:{id}", self.file_names[label.file as usize])
        } else {
            id
        })
    }

    /// The sets' names in order of first appearance; empty unless [`ReadOptions::by`] was given.
    pub fn set_names(&self) -> &[String] {
        &self.set_names
    }

    /// The index in [`Map::set_names`] of a trace's set.
    pub fn set_of(&self, trace: usize) -> Option<usize> {
        Some(self.features[self.feature_of(trace)?].set as usize)
            .filter(|_| !self.set_names.is_empty())
    }

    /// What was skipped, ignored or guessed, each in a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Reads and pools `inputs`, joins each feature's parts, and clips them to the window.
///
/// The pattern is 3D if the window is, or if there is no planar window and the tables have z
/// columns. With no window, each trace is one uncut fragment.
pub fn read_map(inputs: &[Input], options: &ReadOptions) -> Result<AnyMap, ReadError> {
    let source = options.window.as_ref().map(|source| &source.0);
    let request = Request { options, traces: false, window: true, y_down: options.y_down };
    let outline: Option<File> = match source {
        Some(Source::File(input)) => Some((input, formats::read(input, request)?)),
        _ => None,
    };
    let y_down = options.y_down || outline.as_ref().is_some_and(|(_, content)| content.y_down);
    let request = Request { traces: true, window: source.is_none(), y_down, ..request };
    let files: Vec<File> = inputs
        .iter()
        .map(|input| Ok((input, formats::read(input, request)?)))
        .collect::<Result<_>>()?;
    let mut warnings = Vec::new();
    checks::check_trace_files(&files, outline.as_ref(), options, &mut warnings)?;
    let frame =
        common_frame(&files.iter().chain(&outline).collect::<Vec<_>>(), options, &mut warnings)?;

    let vertices = || files.iter().flat_map(|(_, content)| content.line_vertices());
    let tables_are_spatial = files.iter().all(|(_, content)| content.is_spatial);
    let round_traces = |window: Result<AnyWindow, _>| {
        window.map(Some).map_err(|error| window::explain(error, &frame).in_file(inputs[0].name()))
    };
    let mut window = match (source, &outline) {
        (_, Some((input, content))) => {
            let window = window::from_contents(&[content], &frame, &mut warnings)
                .and_then(|window| window.ok_or_else(window::no_outline));
            Some(window.map_err(|error| error.in_file(input.name()))?)
        }
        (Some(Source::Shape(shape)), _) => Some(shape.build(&frame)?),
        (Some(Source::BoundingBox), _) if tables_are_spatial => {
            round_traces(bounding_box(vertices(), &frame).map(AnyWindow::Spatial))?
        }
        (Some(Source::BoundingBox), _) => {
            round_traces(bounding_box(vertices(), &frame).map(AnyWindow::Planar))?
        }
        (Some(_), _) if tables_are_spatial => {
            return Err(ReadError::new(
                "a hull is planar, and these traces are 3D; use bbox, a box or a cylinder",
            )
            .in_file(inputs[0].name())
            .cured_by("window"));
        }
        (Some(_), _) => {
            let hull = Polygon::hull(vertices().map(|vertex| frame.to_point(vertex)));
            round_traces(hull.and_then(|hull| Window::polygons(&[hull])).map(AnyWindow::Planar))?
        }
        (None, _) => {
            let holders: Vec<&File> =
                files.iter().filter(|(_, content)| !content.areas.is_empty()).collect();
            let contents: Vec<&Content> = holders.iter().map(|(_, content)| content).collect();
            window::from_contents(&contents, &frame, &mut warnings)
                .map_err(|error| error.in_file(holders[0].0.name()))?
        }
    };
    if matches!(source, Some(Source::BoundingBox | Source::Hull)) {
        warnings.push("the window was drawn round the traces, so the outermost ends count as cut; give the real outline or image size if it is known".into());
    }
    if files.iter().any(|(_, content)| content.unplaced) {
        warnings.push("CT-FIRE gives only one point of each fibre, which is too little to place or clip it, so no window applies, lengths are as seen, and a map of the fibres is only a sketch".into());
        window = None;
    }
    match window {
        Some(AnyWindow::Planar(window)) => {
            assemble::map(files, Some(window), frame, options, warnings).map(AnyMap::Planar)
        }
        Some(AnyWindow::Spatial(window)) => {
            assemble::map(files, Some(window), frame, options, warnings).map(AnyMap::Spatial)
        }
        None if tables_are_spatial => {
            assemble::map(files, None, frame, options, warnings).map(AnyMap::Spatial)
        }
        None => assemble::map(files, None, frame, options, warnings).map(AnyMap::Planar),
    }
}

fn bounding_box<const D: usize>(
    vertices: impl Iterator<Item = [f64; 3]>,
    frame: &Frame,
) -> Result<Window<D>, segproc_geom::GeomError> {
    let bounds = Bounds::<D>::of(vertices.map(|vertex| frame.to_point(vertex)))
        .ok_or(segproc_geom::GeomError::ZeroLength)?;
    Window::aligned_box(bounds.min(), bounds.max())
}
