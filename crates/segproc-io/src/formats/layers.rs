//! The choice among a file's layers or sheets.

#[cfg(any(feature = "geopackage", feature = "shapefile"))]
use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::names::find_name;
#[cfg(any(feature = "geopackage", feature = "shapefile"))]
use crate::write::WINDOW_LAYER;

/// The layers to read out of `available`: those that the options name, else the only one, else all
/// if the layer is what makes the sets.
pub(super) fn choose_layers(
    available: &[&str],
    kind: &str,
    wanted: &[String],
    all_wanted: bool,
) -> Result<Vec<usize>> {
    let mut named: Vec<usize> =
        wanted.iter().filter_map(|name| find_name(available.iter().copied(), name)).collect();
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
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) lines: bool,
    pub(super) polygons: bool,
}

/// The indices of the layers to read for the traces and for the window. It records all their names.
#[cfg(any(feature = "geopackage", feature = "shapefile"))]
pub(super) fn choose_declared(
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
        let is_window = |layer: &&Declared| layer.polygons && layer.name == WINDOW_LAYER;
        let picked = pick(|layer| layer.polygons, "polygon layers", false);
        let by_its_name = |error| Ok(vec![layers.iter().position(is_window).ok_or(error)?]);
        chosen.extend(picked.or_else::<ReadError, _>(by_its_name)?);
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}
