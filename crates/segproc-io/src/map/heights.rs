//! The z of lines that are measured in a plane, kept so that they can be written back with it.

use std::collections::HashMap;

use segproc_geom::nalgebra::Vector3;
use segproc_geom::{Point, Segment, Trace};

use crate::Frame;
use crate::content::Vertex;

/// Each feature's parts, as its file has them.
#[derive(Clone, Debug, Default)]
pub(super) struct Heights(Vec<Vec<Vec<Vertex>>>);

impl Heights {
    pub(super) fn add<'a>(&mut self, parts: impl Iterator<Item = &'a [Vertex]>) {
        self.0.push(parts.map(<[Vertex]>::to_vec).collect());
    }

    /// The file's coordinates of a `path` that was made from `features`. A vertex that is new lies as
    /// far off the plane as the nearest place on them.
    pub(super) fn restore<const D: usize>(
        &self,
        path: &Trace<D>,
        features: impl Iterator<Item = usize>,
        frame: &Frame,
    ) -> Vec<Vertex> {
        let parts: Vec<&Vec<Vertex>> = features.flat_map(|feature| &self.0[feature]).collect();
        let key = |point: Point<D>| <[f64; D]>::from(point).map(f64::to_bits);
        let vertices = parts.iter().copied().flatten();
        let drawn: HashMap<_, _> = vertices.map(|it| (key(frame.to_point(*it)), *it)).collect();
        let restore = |point: &Point<D>| match drawn.get(&key(*point)) {
            Some(vertex) => *vertex,
            None => (Vector3::from(frame.to_file(*point)) + offset(*point, &parts, frame)).into(),
        };
        path.vertices().iter().map(restore).collect()
    }
}

/// From the plane to the drawn line, at the place on `parts` that is nearest to `point`.
fn offset<const D: usize>(point: Point<D>, parts: &[&Vec<Vertex>], frame: &Frame) -> Vector3<f64> {
    let flat =
        |pair: &[Vertex]| Segment::<D>::new(frame.to_point(pair[0]), frame.to_point(pair[1]));
    let pairs = parts.iter().flat_map(|part| part.windows(2));
    let legs = pairs.filter_map(|pair| Some((flat(pair).ok()?, pair)));
    let nearest = legs.min_by(|a, b| a.0.distance_to(point).total_cmp(&b.0.distance_to(point)));
    let Some((leg, pair)) = nearest else { return Vector3::zeros() };
    let at_start = Vector3::from(pair[0]) - Vector3::from(frame.to_file(leg.start()));
    let at_end = Vector3::from(pair[1]) - Vector3::from(frame.to_file(leg.end()));
    at_start.lerp(&at_end, leg.nearest(point))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{AnyMap, Input, ReadOptions, Shape, read_map};

    #[test]
    fn drawn_vertices_keep_their_height_and_new_ones_follow_the_line() {
        let input = Input::bytes(
            "map.wkt",
            "LINESTRING Z (0 0 5, 400 0 7)\nLINESTRING Z (0 900 6, 900 900 6)",
        );
        let AnyMap::Planar(map) = read_map(&[input], &ReadOptions::default()).unwrap() else {
            panic!("gentle ground is seen from above")
        };
        let path = Trace::new([[0.0, 0.0], [100.0, 0.0], [410.0, 0.0]].map(Point::from)).unwrap();
        let expected = vec![[0.0, 0.0, 5.0], [100.0, 0.0, 5.5], [410.0, 0.0, 7.0]];
        let geometry = map.line_from(&path, &[0]);
        assert!(geometry.has_z());
        assert_eq!(geometry.shape(), &Shape::Line(expected));
    }
}
