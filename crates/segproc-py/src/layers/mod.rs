//! Layers as columns, which Python keeps, and hands back when they are to be written.

mod columns;
mod shapes;

use std::path::Path;

use segproc::io::{Crs, Frame, Layer, LayerStyle};
use segproc::save;
use serde::{Deserialize, Serialize};

use self::columns::{Column, StoredColumn};
use self::shapes::{Shapes, StoredShapes};
use crate::blobs::Blobs;
use crate::failure::Result;

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct StoredLayer {
    name: String,
    rows: usize,
    columns: Vec<StoredColumn>,
    shapes: Option<StoredShapes>,
    end_points: Option<usize>,
    styles: Vec<StoredStyle>,
    is_companion: bool,
}

#[derive(Debug, Deserialize, Serialize)]
struct StoredStyle {
    name: String,
    qml: String,
}

pub(crate) fn store(layer: Layer, blobs: &mut Blobs) -> StoredLayer {
    let name = layer.name().to_owned();
    let end_points = layer.end_points();
    let is_companion = layer.is_companion();
    let store_style =
        |it: &LayerStyle| StoredStyle { name: it.name().into(), qml: it.qml().into() };
    let styles = layer.styles().iter().map(store_style).collect();
    let mut columns: Vec<Column> = layer.columns().iter().map(|name| Column::new(name)).collect();
    let mut shapes = Shapes::default();
    let mut rows = 0;
    for (geometry, values) in layer.into_rows() {
        shapes.push(&geometry);
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        rows += 1;
    }
    let columns = columns.into_iter().map(|column| column.store(blobs)).collect();
    StoredLayer {
        name,
        rows,
        columns,
        shapes: shapes.store(blobs),
        end_points,
        styles,
        is_companion,
    }
}

pub(crate) fn write(
    path: &Path,
    layers: &[StoredLayer],
    crs: Option<&str>,
    blobs: &Blobs,
) -> Result<()> {
    let frame = Frame::default().with_crs(crs.and_then(Crs::parse));
    let layers = layers.iter().map(|layer| restore(layer, blobs)).collect();
    Ok(save::layers(path, layers, &frame)?)
}

fn restore(stored: &StoredLayer, blobs: &Blobs) -> Layer<'static> {
    let names: Vec<&str> = stored.columns.iter().map(|column| column.name.as_str()).collect();
    let mut columns: Vec<_> =
        stored.columns.iter().map(|it| it.values(stored.rows, blobs).into_iter()).collect();
    let rows = (0..stored.rows).map(move |_| columns.iter_mut().flat_map(Iterator::next).collect());
    let layer = match &stored.shapes {
        Some(shapes) => {
            Layer::new(&stored.name, &names, shapes.geometries(blobs).into_iter().zip(rows))
        }
        None => Layer::table(&stored.name, &names, rows),
    };
    let layer =
        layer.with_styles(stored.styles.iter().map(|it| LayerStyle::new(&it.name, &it.qml)));
    let layer = if stored.is_companion { layer.companion() } else { layer };
    match stored.end_points {
        Some(3) => layer.with_end_points::<3>(),
        Some(_) => layer.with_end_points::<2>(),
        None => layer,
    }
}
