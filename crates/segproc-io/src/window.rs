//! Reading a window, and making one of files' polygons.

use segproc_geom::{GeomError, Point, Polygon, Window};

use crate::content::{Content, Nesting, Vertex};
use crate::error::{ReadError, Result, show_point};
use crate::file::File;
use crate::placement::Scene;
use crate::source::{Shape, Source};
use crate::{AnyWindow, Frame, ReadOptions, ReadWarning, ReadWarningKind, WindowSource};

/// The relative change in an outline's corners or area that counts as an edit. A choice: far above
/// the rounding of writing and reading it, and far below a vertex moved by hand.
const LEAST_EDIT: f64 = 1e-6;

/// A ring must be larger by this share to enclose another, so that a ring drawn twice is not its
/// own hole. A choice: anything well above the rounding of an area would do.
const LEAST_EXCESS: f64 = 1e-9;

type Ring = Vec<Point<2>>;

/// [`read_window_typed`], with each warning as a sentence.
///
/// ```
/// use segproc_io::{AnyWindow, ReadOptions, read_window};
///
/// let (window, _) = read_window(&"box:0,0,4,2".parse()?, &ReadOptions::default(), &mut Vec::new())?;
/// assert!(matches!(window, AnyWindow::Planar(window) if window.size() == 8.0));
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
///
/// # Errors
/// As [`read_window_typed`].
pub fn read_window(
    source: &WindowSource,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<(AnyWindow, Frame), ReadError> {
    let mut typed = Vec::new();
    let window = read_window_typed(source, options, &mut typed);
    for warning in typed {
        let sentence = warning.to_string();
        // A file's own warnings are given once, even over several calls.
        if warning.file().is_none() || !warnings.contains(&sentence) {
            warnings.push(sentence);
        }
    }
    window
}

/// Reads a window with no traces, such as one to simulate in. Warnings are added to `warnings`.
///
/// ```
/// use segproc_io::{AnyWindow, Input, ReadOptions, ReadWarningKind, read_window_typed};
///
/// let rings = "LINESTRING (0 0, 4 0, 0 4, 0 0)\nLINESTRING (1 1, 2 1, 1 2, 1 1)";
/// let source = Input::bytes("outcrop.wkt", rings).into();
/// let mut warnings = Vec::new();
/// let (window, _) = read_window_typed(&source, &ReadOptions::default(), &mut warnings)?;
/// assert!(matches!(window, AnyWindow::Planar(window) if window.size() == 7.5));
/// assert_eq!(warnings[0].kind(), ReadWarningKind::AssumedHoles);
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
///
/// # Errors
/// Fails if the file cannot be read or has no valid outline; if the scale is not
/// positive; and for `bbox` and `hull`, which need traces.
pub fn read_window_typed(
    source: &WindowSource,
    options: &ReadOptions,
    warnings: &mut Vec<ReadWarning>,
) -> Result<(AnyWindow, Frame), ReadError> {
    let outline = source.input().map(|input| File::read_outline(input, options)).transpose()?;
    outline.iter().for_each(|file| file.pass_on_warnings(warnings));
    let scene = Scene { traces: &[], outline: outline.as_ref(), window: Some(source) };
    let frame = scene.place(options, warnings).map_err(|error| error.after(warnings))?.frame;
    let window = match (&source.0, &outline) {
        (Source::Shape(shape), _) => shape.build(&frame),
        (Source::Given(given), _) => given.build(&frame),
        (_, Some(file)) => from_outline(file, &frame, warnings),
        (_, None) => Err(ReadError::new(
            "bbox and hull are drawn round traces, and there are none here; give a file or a shape",
        )),
    };
    Ok((window.map_err(|error| error.after(warnings))?, frame))
}

/// The window in a file that was given as the window.
pub(crate) fn from_outline(
    file: &File,
    frame: &Frame,
    warnings: &mut Vec<ReadWarning>,
) -> Result<AnyWindow> {
    from_polygons(std::slice::from_ref(file), frame, warnings)?.ok_or_else(|| {
        file.error(
            "the file holds no polygon or closed line to serve as the window; close the outline, or give another file",
        )
    })
}

/// The union of the files' polygons, if they have any.
pub(crate) fn from_polygons(
    files: &[File],
    frame: &Frame,
    warnings: &mut Vec<ReadWarning>,
) -> Result<Option<AnyWindow>> {
    let Some(first) = files.iter().find(|file| file.has_polygons()) else { return Ok(None) };
    let refuse = |error| explain(error, frame).in_file(first.name());
    let mut polygons = Vec::new();
    for file in files {
        polygons.extend(polygons_of(&file.content, frame, warnings).map_err(refuse)?);
    }
    let outline = Window::polygons(&polygons).map_err(refuse)?;
    let exact = exact_shape(&first.content, &outline, frame);
    Ok(Some(exact.unwrap_or(AnyWindow::Planar(outline))))
}

fn polygons_of(
    content: &Content,
    frame: &Frame,
    warnings: &mut Vec<ReadWarning>,
) -> Result<Vec<Polygon>, GeomError> {
    let place = |ring: &Vec<Vertex>| frame.to_ring(ring);
    let mut polygons = Vec::new();
    let mut drawn = Vec::new();
    for area in &content.areas {
        let mut rings = area.rings.iter().map(place);
        match area.nesting {
            Nesting::Listed => {
                let exterior = rings.next().unwrap_or_default();
                polygons.push(Polygon::new(exterior, rings.collect())?);
            }
            Nesting::WithinArea => polygons.extend(nest(rings.collect())?),
            Nesting::WithinFile => drawn.extend(rings),
        }
    }
    let count = drawn.len();
    let nested = nest(drawn)?;
    let holes = count - nested.len();
    if holes > 0 {
        let message = format!(
            "of the {count} closed shapes that make the window, {holes} lie inside others and were taken as holes; if an outer one is only the page or a frame, delete it"
        );
        warnings.push(ReadWarning::new(ReadWarningKind::AssumedHoles, message));
    }
    polygons.extend(nested);
    Ok(polygons)
}

/// The disc, box or cylinder that a polygon written by us stands for, unless it has been edited since.
fn exact_shape(content: &Content, outline: &Window<2>, frame: &Frame) -> Option<AnyWindow> {
    let window = Shape::written_as(content.exact_window.as_ref()?)?.build(frame).ok()?;
    let footprint = match &window {
        AnyWindow::Planar(window) => window.footprint(),
        AnyWindow::Spatial(window) => window.footprint(),
    };
    let footprint = Window::polygons(&footprint).ok()?;
    let written = footprint.bounds();
    let read = outline.bounds();
    let moved = (written.min() - read.min()).norm() + (written.max() - read.max()).norm();
    let resized = (footprint.size() / outline.size() - 1.0).abs();
    (moved < LEAST_EDIT * written.diagonal() && resized < LEAST_EDIT).then_some(window)
}

/// Gives a fault's place in the file's own coordinates, and the cure.
pub(crate) fn explain(error: GeomError, frame: &Frame) -> ReadError {
    let place =
        |x: f64, y: f64| show_point(&frame.to_file([x, y].into())[..frame.file_dimension::<2>()]);
    ReadError::new(match error {
        GeomError::SelfCrossing { x, y, .. } => format!(
            "the window's boundary crosses itself near {}; mend the outline there",
            place(x, y)
        ),
        GeomError::EmptyWindow { x, y, .. } => format!(
            "the window has no area near {}; an outline needs three corners that are not in line",
            place(x, y)
        ),
        other => other.to_string(),
    })
}

/// Sorts rings into exteriors and holes: one inside an odd number of others is a hole.
fn nest(rings: Vec<Ring>) -> Result<Vec<Polygon>, GeomError> {
    let simple = rings.into_iter().map(|ring| Polygon::new(ring, Vec::new()));
    let mut simple = simple.collect::<Result<Vec<_>, _>>()?;
    if simple.len() < 2 {
        return Ok(simple);
    }
    simple.sort_by(|a, b| b.area().total_cmp(&a.area()));
    // Each ring's holes, or `None` if it is itself a hole.
    let mut holes: Vec<Option<Vec<Ring>>> = Vec::new();
    let mut regions: Vec<Window<2>> = Vec::new();
    for polygon in &simple {
        let parent = regions.iter().rposition(|region| encloses(region, polygon));
        match parent.and_then(|parent| holes[parent].as_mut()) {
            Some(siblings) => {
                siblings.push(polygon.rings()[0].clone());
                holes.push(None);
            }
            None => holes.push(Some(Vec::new())),
        }
        regions.push(Window::polygons(std::slice::from_ref(polygon))?);
    }
    simple
        .iter()
        .zip(holes)
        .filter_map(|(polygon, holes)| Some(Polygon::new(polygon.rings()[0].clone(), holes?)))
        .collect()
}

fn encloses(region: &Window<2>, polygon: &Polygon) -> bool {
    let ring = &polygon.rings()[0];
    let blur = region.resolution();
    let holds = |vertex: &Point<2>| {
        region.contains(*vertex) || region.boundary_distance(*vertex, blur).is_some()
    };
    region.size() > polygon.area() * (1.0 + LEAST_EXCESS)
        && region.bounds().padded(blur).contains(ring[0])
        && ring.iter().all(holds)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Input;

    fn square(low: f64, high: f64) -> Ring {
        [[low, low], [high, low], [high, high], [low, high]].map(Point::from).to_vec()
    }

    fn areas(rings: Vec<Ring>) -> Vec<f64> {
        nest(rings).unwrap().iter().map(Polygon::area).collect()
    }

    #[test]
    fn an_island_in_a_hole_is_land() {
        assert_eq!(areas(vec![square(2.0, 3.0), square(0.0, 5.0), square(1.0, 4.0)]), [16.0, 1.0]);
    }

    #[test]
    fn a_ring_drawn_twice_is_no_hole() {
        assert_eq!(areas(vec![square(0.0, 2.0), square(0.0, 2.0)]), [4.0, 4.0]);
    }

    #[test]
    fn a_file_warns_once_over_several_calls() {
        let source = Input::bytes("w.csv", b"x,y,H\xf6he\n0,0,1\n1,0,1\n0,1,1\n".to_vec()).into();
        let mut warnings = Vec::new();
        for _ in 0..2 {
            read_window(&source, &ReadOptions::default(), &mut warnings).unwrap();
        }
        assert_eq!(warnings.len(), 1);
        assert!(warnings[0].starts_with("w.csv: the text is not UTF-8"));
    }
}
