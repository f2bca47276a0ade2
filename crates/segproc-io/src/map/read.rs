//! The one reader that every command uses: files to a map.

use segproc_geom::{GeomError, Polygon, Window};

use super::checks::check_trace_files;
use super::{AnyMap, assemble};
use crate::content::Request;
use crate::error::{ReadError, Result};
use crate::file::{File, common_frame};
use crate::source::Source;
use crate::{
    AnyWindow, Frame, Input, ReadOptions, ReadWarning, ReadWarningKind, WindowSource, window,
};

/// Reads and pools `inputs`, joins each feature's parts, and clips them to the window.
///
/// The pattern is 3D if the window is, or if there is no planar window and the tables have z
/// columns. With no window, each trace is one uncut fragment.
///
/// ```
/// use segproc_io::{AnyMap, Input, ReadOptions, SetKey, read_map};
///
/// let joints = Input::bytes("joints.csv", "id,x,y\nJ1,0,0\nJ1,3,4\nJ1,6,0\n");
/// let veins = Input::bytes("veins.wkt", "LINESTRING (1 1, 1 3)");
/// let mut options = ReadOptions::default();
/// options.by = Some(SetKey::File);
///
/// let AnyMap::Planar(map) = read_map(&[joints, veins], &options)? else { panic!() };
/// assert_eq!(map.set_names(), ["joints", "veins"]);
/// assert_eq!(map.id_of(0).as_deref(), Some("joints:J1"));
/// assert_eq!(map.observation().fragments()[0].length(), 10.0);
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
///
/// # Errors
/// Fails if a file cannot be read, holds no traces or is given twice; if the files are in degrees
/// or in different coordinate systems; if an option is out of range or names what is not there; or
/// if the window is invalid or meets no trace. [`ReadError::option`] names the option that would help.
pub fn read_map(inputs: &[Input], options: &ReadOptions) -> Result<AnyMap, ReadError> {
    let files = Files::read(inputs, options)?;
    let mut warnings = check_trace_files(&files.traces, files.outline.as_ref(), options)?;
    let all: Vec<&File> = files.traces.iter().chain(&files.outline).collect();
    let frame = common_frame(&all, options, &mut warnings)?;
    let mut window = files.window(options, &frame, &mut warnings)?;
    if files.traces.iter().any(|file| file.content.unplaced) {
        let message = "CT-FIRE gives only one point of each fibre, which is too little to place or clip it, so no window applies, lengths are as seen, and a map of the fibres is only a sketch";
        warnings.push(ReadWarning::new(ReadWarningKind::NoPositions, message));
        window = None;
    }
    let is_spatial = files.are_spatial();
    let files = files.traces;
    Ok(match window {
        Some(AnyWindow::Planar(window)) => {
            assemble::map(files, Some(&window), frame, options, warnings)?.into()
        }
        Some(AnyWindow::Spatial(window)) => {
            assemble::map(files, Some(&window), frame, options, warnings)?.into()
        }
        None if is_spatial => assemble::map::<3>(files, None, frame, options, warnings)?.into(),
        None => assemble::map::<2>(files, None, frame, options, warnings)?.into(),
    })
}

struct Files<'a> {
    traces: Vec<File<'a>>,
    /// The file that was given as the window.
    outline: Option<File<'a>>,
}

impl<'a> Files<'a> {
    /// The window's file comes first, since it may show that y grows downwards.
    fn read(inputs: &'a [Input], options: &'a ReadOptions) -> Result<Self> {
        let outline = options.window.as_ref().and_then(WindowSource::input);
        let outline = outline.map(|input| File::read_outline(input, options)).transpose()?;
        let y_down = options.y_down || outline.as_ref().is_some_and(|file| file.content.y_down);
        let request = Request { options, traces: true, window: options.window.is_none(), y_down };
        let traces = inputs.iter().map(|input| File::read(input, request));
        Ok(Self { traces: traces.collect::<Result<_>>()?, outline })
    }

    fn are_spatial(&self) -> bool {
        self.traces.iter().all(|file| file.content.is_spatial)
    }

    fn window(
        &self,
        options: &ReadOptions,
        frame: &Frame,
        warnings: &mut Vec<ReadWarning>,
    ) -> Result<Option<AnyWindow>> {
        if let Some(outline) = &self.outline {
            return window::from_outline(outline, frame, warnings).map(Some);
        }
        let first = &self.traces[0];
        let drawn = match options.window.as_ref().map(|source| &source.0) {
            Some(Source::Shape(shape)) => return shape.build(frame).map(Some),
            Some(Source::Given(given)) => return given.build(frame).map(Some),
            Some(Source::Hull) if self.are_spatial() => {
                let message =
                    "a hull is planar, and these traces are 3D; use bbox, a box or a cylinder";
                return Err(first.error(message).cured_by("window"));
            }
            Some(Source::Hull) => self.hull(frame).map(AnyWindow::Planar),
            Some(Source::BoundingBox) if self.are_spatial() => {
                self.bounding_box(frame).map(AnyWindow::Spatial)
            }
            Some(Source::BoundingBox) => self.bounding_box(frame).map(AnyWindow::Planar),
            Some(Source::File(_)) | None => {
                return window::from_polygons(&self.traces, frame, warnings);
            }
        };
        drawn.map(Some).map_err(|error| window::explain(error, frame).in_file(first.name()))
    }

    fn bounding_box<const D: usize>(&self, frame: &Frame) -> Result<Window<D>, GeomError> {
        let bounds = assemble::extent(&self.traces, frame).ok_or(GeomError::ZeroLength)?;
        Window::aligned_box(bounds.min(), bounds.max())
    }

    fn hull(&self, frame: &Frame) -> Result<Window<2>, GeomError> {
        let vertices = self.traces.iter().flat_map(|file| file.content.line_vertices());
        let hull = Polygon::hull(vertices.map(|vertex| frame.to_point(vertex)))?;
        Window::polygons(&[hull])
    }
}
