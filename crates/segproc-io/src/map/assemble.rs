//! From files' contents to traces.

use segproc_geom::{Bounds, GeomError, Observation, Trace, Window};

use super::checks::{check_observation, show_extent};
use super::{File, Label, Map};
use crate::content::Names;
use crate::error::{ReadError, Result};
use crate::{Frame, ReadOptions, SetKey};

pub(super) fn map<const D: usize>(
    files: Vec<File>,
    window: Option<Window<D>>,
    frame: Frame,
    options: &ReadOptions,
    mut warnings: Vec<String>,
) -> Result<Map<D>> {
    let first_file = files[0].0.name();
    let vertices = files.iter().flat_map(|(_, content)| content.line_vertices());
    let extent = Bounds::<D>::of(vertices.map(|vertex| frame.to_point(vertex)))
        .ok_or_else(|| ReadError::new("there are no traces"))?;
    let tolerance = match (options.tolerance, &window) {
        (Some(tolerance), _) => {
            GeomError::non_negative("the tolerance", tolerance).map_err(ReadError::new)?
        }
        (None, Some(window)) => window.default_tolerance(),
        (None, None) => Window::aligned_box(extent.min(), extent.max())
            .map_or(extent.resolution(), |stand_in| stand_in.default_tolerance()),
    };
    let stems: Vec<String> = files.iter().map(|(input, _)| input.stem()).collect();
    let is_unique = |stem: &String| stems.iter().filter(|other| *other == stem).count() == 1;
    let file_names: Vec<String> = files
        .iter()
        .zip(&stems)
        .map(
            |((input, _), stem)| {
                if is_unique(stem) { stem.clone() } else { input.name().to_owned() }
            },
        )
        .collect();

    let has_positions = !files.iter().any(|(_, content)| content.unplaced);
    let mut traces = Vec::new();
    let mut feature_of = Vec::new();
    let mut labels = Vec::new();
    let mut sets = Names::default();
    for (file, (input, mut content)) in files.into_iter().enumerate() {
        let name = input.name();
        if D == 3 && !content.has_z && !content.features.is_empty() {
            return Err(ReadError::new("the window is 3D, but these traces have no z; add z1 and z2, or give a planar window").in_file(name).cured_by("window"));
        }
        if D == 2 && content.has_z {
            warnings.push(format!(
                "{name}: the Z coordinates were ignored, so lengths are those seen from above"
            ));
        }
        if content.rounding * frame.scale() > tolerance {
            warnings.push(format!("{name}: coordinates this large are rounded by {:.1e} in a drawing, more than the tolerance; move the drawing to the origin", content.rounding));
        }
        let mut skipped = content.skipped;
        for feature in std::mem::take(&mut content.features) {
            let mut parts = Vec::new();
            for part in content.parts(&feature) {
                match Trace::new(part.iter().map(|vertex| frame.to_point(*vertex))) {
                    Ok(trace) => parts.push(trace),
                    Err(GeomError::ZeroLength) => {}
                    Err(error) => {
                        return Err(ReadError::new(error)
                            .at(format!("feature {}", feature.number))
                            .in_file(name));
                    }
                }
            }
            if parts.is_empty() {
                skipped += 1;
                continue;
            }
            traces.extend(Trace::join(parts, tolerance));
            feature_of.resize(traces.len(), labels.len() as u32);
            let set = options.by.as_ref().map_or(0, |key| {
                sets.number(match key {
                    SetKey::File => &file_names[file],
                    SetKey::Layer => feature
                        .layer
                        .map_or(&file_names[file], |layer| &content.layers.list[layer as usize]),
                    SetKey::Column(_) | SetKey::Colour => {
                        feature.value.map_or("(none)", |value| &content.values.list[value as usize])
                    }
                })
            });
            labels.push(Label { file: file as u32, number: feature.number, id: feature.id, set });
        }
        if skipped > 0 {
            warnings.push(format!("{name}: skipped {skipped} {} with no line (null or empty geometry, a point, or zero length)", if skipped == 1 { "feature" } else { "features" }));
        }
    }
    if traces.is_empty() {
        return Err(ReadError::new("the file holds no traces, only points or lines of zero length; check that it is the right file").in_file(first_file));
    }

    let observation = match &window {
        Some(window) => Observation::with_tolerance(traces, window, tolerance),
        None => Observation::without_window(traces, tolerance),
    };
    let observation = observation.map_err(ReadError::new)?;
    if let Some(window) = window.filter(|_| observation.fragments().is_empty()) {
        let message = if observation.dropped() > 0 {
            format!(
                "every trace in the window lies along its boundary or is a sliver, at a tolerance of {tolerance}; check the window and the tolerance"
            )
        } else {
            let traces = show_extent(extent, &frame);
            let window = show_extent(window.bounds(), &frame);
            format!(
                "no trace meets the window: the traces span {traces} and the window {window}; check that both have the same coordinate system and unit"
            )
        };
        return Err(ReadError::new(message).in_file(first_file));
    }
    check_observation(&observation, &frame, options, &mut warnings);
    Ok(Map {
        observation,
        frame,
        has_positions,
        feature_of,
        features: labels,
        file_names,
        set_names: sets.list,
        warnings,
    })
}
