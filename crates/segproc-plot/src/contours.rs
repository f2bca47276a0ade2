//! Contours of a field on a disc, by marching squares on a polar grid.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use crate::compass::{CENTRE, RADIUS};
use crate::path::{Path, Pixel, polar};

// Cells of under 5 pixels by 4°, in which a contour's corners do not show.
const RINGS: usize = 32;
const SECTORS: usize = 96;

/// A ring from the centre, and a sector. Ring `RINGS + 1` lies on the rim too, and is below every
/// level, so that each contour closes.
type Node = [usize; 2];

/// A side of a cell that a contour crosses: its node above the level, then that below.
type Crossing = [Node; 2];

pub(crate) struct Field(Vec<f64>);

fn place([ring, sector]: Node) -> Pixel {
    polar(
        CENTRE,
        RADIUS * ring.min(RINGS) as f64 / RINGS as f64,
        TAU * sector as f64 / SECTORS as f64,
    )
}

impl Field {
    pub(crate) fn new(value_at: impl Fn(Pixel) -> f64) -> Self {
        let nodes = (0..=RINGS).flat_map(|ring| (0..SECTORS).map(move |sector| [ring, sector]));
        Self(nodes.map(|node| value_at(place(node))).collect())
    }

    pub(crate) fn greatest(&self) -> f64 {
        self.0.iter().copied().filter(|value| value.is_finite()).fold(0.0, f64::max)
    }

    fn value(&self, [ring, sector]: Node) -> f64 {
        self.0.get(ring * SECTORS + sector).copied().unwrap_or(f64::MIN)
    }

    /// The outline of where the field reaches `level`. Holes run the other way round.
    pub(crate) fn outline(&self, level: f64) -> Path {
        let mut path = Path::default();
        for ring in self.rings(level) {
            path.add_ring(ring);
        }
        path
    }

    fn rings(&self, level: f64) -> Vec<Vec<Pixel>> {
        let mut next = self.links(level);
        let mut rings = Vec::new();
        while let Some((first, mut crossing)) = next.pop_first() {
            let mut ring = vec![self.point(first, level)];
            while let Some(following) = next.remove(&crossing) {
                ring.push(self.point(crossing, level));
                crossing = following;
            }
            rings.push(ring);
        }
        rings
    }

    /// Going round a cell, each way out of the high ground is joined to the next way back in.
    fn links(&self, level: f64) -> BTreeMap<Crossing, Crossing> {
        let mut next = BTreeMap::new();
        for [ring, sector] in
            (0..=RINGS).flat_map(|ring| (0..SECTORS).map(move |sector| [ring, sector]))
        {
            let beside = (sector + 1) % SECTORS;
            let corners = [[ring, sector], [ring + 1, sector], [ring + 1, beside], [ring, beside]];
            let is_high = |k: usize| self.value(corners[k % 4]) >= level;
            for out in (0..4).filter(|k| is_high(*k) && !is_high(k + 1)) {
                let back = (out + 2..).find(|k| is_high(*k)).unwrap_or(out);
                next.insert(
                    [corners[out], corners[(out + 1) % 4]],
                    [corners[back % 4], corners[(back + 3) % 4]],
                );
            }
        }
        next
    }

    fn point(&self, [high, low]: Crossing, level: f64) -> Pixel {
        let share = (self.value(high) - level) / (self.value(high) - self.value(low));
        let [from, to] = [place(high), place(low)];
        [0, 1].map(|k| from[k] + share * (to[k] - from[k]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As a share of the disc. Holes count against it.
    fn area(field: &Field, level: f64) -> f64 {
        let twice = |ring: &Vec<Pixel>| -> f64 {
            let sides = ring.iter().zip(ring.iter().cycle().skip(1));
            sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum()
        };
        field.rings(level).iter().map(twice).sum::<f64>().abs() / (TAU * RADIUS * RADIUS)
    }

    #[test]
    fn contours_enclose_the_right_area_at_the_centre_the_rim_and_round_a_hole() {
        let from_centre = |[x, y]: Pixel| (x - CENTRE[0]).hypot(y - CENTRE[1]) / RADIUS;
        let cases = [
            (Field::new(|it| -from_centre(it)), -0.5, 0.25),
            (Field::new(from_centre), 0.5, 0.75),
            (Field::new(|[x, _]| x - CENTRE[0]), 0.1, 0.5),
            (Field::new(|_| 1.0), 0.5, 1.0),
        ];
        for (field, level, expected) in cases {
            // The rim's contour may fall short by a sector at each end.
            assert!((area(&field, level) - expected).abs() < 0.005, "{expected}");
        }
    }
}
