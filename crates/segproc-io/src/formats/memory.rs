//! Reading features from memory.

use super::wkb;
use crate::content::{Content, Depth, EXACT_WINDOW, Request, Vertex};
use crate::error::Result;
use crate::features::{Features, Shapes};

fn add_shape(shapes: &Shapes, row: usize, content: &mut Content) -> Result<()> {
    match shapes {
        Shapes::Wkb(geometries) if geometries[row].is_empty() => Ok(()),
        Shapes::Wkb(geometries) => wkb::add(&geometries[row], content),
        Shapes::Lines { coordinates, dimension, ends } => {
            let start = row.checked_sub(1).map_or(0, |before| ends[before]);
            let line = &coordinates[start * dimension..ends[row] * dimension];
            content.add_line(line.chunks(*dimension).map(vertex))
        }
    }
}

fn vertex(coordinates: &[f64]) -> Vertex {
    [coordinates[0], coordinates[1], coordinates.get(2).copied().unwrap_or(0.0)]
}

/// `name_row` gives a row as the user knows it.
pub(super) fn read(
    features: &Features,
    name_row: impl Fn(usize) -> String,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    content.format = "features in memory".into();
    content.declare(features.crs.clone())?;
    if let Shapes::Lines { dimension: 3, .. } = features.shapes {
        content.depth = Depth::Volume;
    }
    let columns = content.sort_columns(&features.names, None, &[], request);
    let exact = features.names.iter().position(|name| name == EXACT_WINDOW);
    for row in 0..features.count() {
        let added = add_shape(&features.shapes, row, content);
        added.map_err(|error| error.at(format!("row {}", name_row(row))))?;
        let cell = |column: usize| features.attributes[column][row].as_deref().map(str::trim);
        if let Some(shape) = exact.and_then(cell) {
            content.exact_window = Some(shape.to_owned());
        }
        content.end_row(&columns, None, |column| cell(column).map(Into::into));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{AnyMap, Input, ReadOptions, read_map};

    fn two_lines(last: f64) -> Input {
        let coordinates = vec![0.0, 0.0, 300.0, 400.0, 1.0, 1.0, 1.0, last];
        Input::features("lines", Features::lines(coordinates, 2, vec![2, 4]).unwrap())
    }

    #[test]
    fn a_bad_coordinate_is_placed_by_its_id() {
        let input = two_lines(f64::NAN).with_ids(vec!["a".into(), "b".into()]);
        let error = read_map(&[input], &ReadOptions::default()).unwrap_err();
        assert_eq!(error.place(), Some("row b"));
    }

    #[test]
    fn given_ids_and_sets_name_the_features() {
        let input = two_lines(2.0).with_ids(vec!["a".into(), "b".into()]);
        let input = input.with_sets(vec![None, Some("veins".into())]);
        let by = Some(crate::SetKey::Column("set".into()));
        let options = ReadOptions { by, ..ReadOptions::default() };
        let Ok(AnyMap::Planar(map)) = read_map(&[input], &options) else { panic!() };
        assert_eq!(map.id_of(1).as_deref(), Some("b"));
        assert_eq!(map.set_names()[map.set_of(1).unwrap()], "veins");
    }

    #[test]
    fn sets_must_be_one_for_each_trace() {
        let input = two_lines(2.0).with_sets(vec![None]);
        let error = read_map(&[input], &ReadOptions::default()).unwrap_err();
        assert!(error.to_string().contains("2 traces, and 1 labels"), "{error}");
    }
}
