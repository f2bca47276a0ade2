//! A map in metres for one piece of the globe.
//!
//! It is an oblique Mercator along the piece's long axis, turned so that north is up in the middle.
//! It keeps angles, and its error of scale grows only with the square of the piece's width.

use std::f64::consts::{FRAC_PI_2, TAU};

use segproc_geom::Vector;

use super::Vertex;
use crate::crs::{Globe, Place};

/// A leg that is straight in the file bows by about `leg²/8R` here. Legs are cut so that this stays
/// under this share of the map's size, a tenth of the default tolerance.
const MOST_BOW: f64 = 1e-5;

/// A choice, which only legs that reach far beyond the map need.
const MOST_PIECES: f64 = 200.0;

/// Keeps the ratio of two radii defined at a pole.
const NEAR_POLE: f64 = FRAC_PI_2 - 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LocalMap {
    globe: Globe,
    /// Unit vectors: to the middle of the map, and there along and across it.
    middle: Vector<3>,
    along: Vector<3>,
    across: Vector<3>,
    /// From east to `along`, anticlockwise.
    turn: f64,
    /// Of the sphere that is projected, in metres.
    radius: f64,
    /// Longitudes are written within half a turn of this, as the file has them.
    own_longitude: f64,
    longest_leg: f64,
    /// The greatest relative error of a length on the map.
    pub(crate) scale_error: f64,
    /// The greatest angle between true north and the map's, in radians.
    pub(crate) north_error: f64,
}

/// A point of the map, with the length that it stands for.
struct Sample {
    place: Place,
    direction: Vector<3>,
    weight: f64,
}

/// A vector from the sphere's centre.
fn direction(globe: &Globe, place: Place) -> Vector<3> {
    let (sin, cos) = globe.conformal(place.latitude).sin_cos();
    Vector::<3>::new(cos * place.longitude.cos(), cos * place.longitude.sin(), sin)
}

fn east_of(direction: Vector<3>) -> Vector<3> {
    Vector::<3>::z().cross(&direction).try_normalize(0.0).unwrap_or(Vector::<3>::y())
}

/// The points of a leg after its start, in `pieces` equal steps. It takes the short way round.
fn steps(globe: &Globe, from: Vertex, to: Vertex, pieces: usize) -> impl Iterator<Item = Vertex> {
    let mut leg: Vertex = std::array::from_fn(|k| to[k] - from[k]);
    leg[0] -= globe.turn() * (leg[0] / globe.turn()).round();
    let at = move |step| std::array::from_fn(|k| from[k] + leg[k] * step as f64 / pieces as f64);
    (1..pieces).map(at).chain([to])
}

/// Each leg's ends and middle, with Simpson's weights.
fn samples(globe: &Globe, paths: &[&[Vertex]]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for leg in paths.iter().flat_map(|path| path.windows(2)) {
        let middle = steps(globe, leg[0], leg[1], 2).next().unwrap_or(leg[1]);
        let places = [leg[0], middle, leg[1]].map(|[x, y, _]| globe.place([x, y]));
        let directions = places.map(|place| direction(globe, place));
        let length = (directions[2] - directions[0]).norm();
        for (index, share) in [1.0, 4.0, 1.0].into_iter().enumerate() {
            let weight = share * length;
            samples.push(Sample { place: places[index], direction: directions[index], weight });
        }
    }
    samples
}

impl LocalMap {
    /// The map for the ground within some rings, or else along some lines. `None` if they have no
    /// length.
    ///
    /// Within rings, the errors of scale are equal both ways. Along lines, they cancel in the total.
    pub(crate) fn fitted(globe: Globe, paths: &[&[Vertex]], are_rings: bool) -> Option<Self> {
        let samples = samples(&globe, paths);
        let sum: Vector<3> = samples.iter().map(|it| it.weight * it.direction).sum();
        let middle = sum.try_normalize(0.0)?;
        let east = east_of(middle);
        let north = middle.cross(&east);
        let moment = |a: Vector<3>, b: Vector<3>| -> f64 {
            samples.iter().map(|it| it.weight * it.direction.dot(&a) * it.direction.dot(&b)).sum()
        };
        let turn =
            (2.0 * moment(east, north)).atan2(moment(east, east) - moment(north, north)) / 2.0;
        let along = turn.cos() * east + turn.sin() * north;
        let reach = samples.iter().map(|it| (it.direction - middle).norm()).fold(0.0, f64::max);
        let mut map = Self {
            globe,
            middle,
            along,
            across: middle.cross(&along),
            turn,
            radius: 1.0,
            own_longitude: samples[0].place.longitude,
            longest_leg: (8.0 * MOST_BOW * reach).sqrt(),
            scale_error: 0.0,
            north_error: 0.0,
        };
        map.balance(&samples, are_rings);
        map.north_error = samples.iter().map(|it| map.north_at(it)).fold(0.0, f64::max);
        Some(map)
    }

    /// Sets the radius, and with it the error of scale.
    fn balance(&mut self, samples: &[Sample], are_rings: bool) {
        let scales = || samples.iter().map(|it| self.scale_at(it.place));
        let inside = are_rings.then(|| self.scale_at(self.place_of(self.middle)));
        let least = scales().chain(inside).fold(f64::INFINITY, f64::min);
        let greatest = scales().fold(0.0, f64::max);
        let total: f64 = samples.iter().map(|it| it.weight).sum();
        let mean = scales().zip(samples).map(|(scale, it)| scale * it.weight).sum::<f64>() / total;
        let usual = if are_rings { (least + greatest) / 2.0 } else { mean };
        self.radius = usual.recip();
        self.scale_error = (greatest / usual - 1.0).max(1.0 - least / usual);
        if samples.iter().any(|it| it.direction.dot(&self.middle) <= 0.0) {
            self.scale_error = f64::INFINITY;
        }
    }

    /// The length on the map of a metre on the ground.
    fn scale_at(&self, place: Place) -> f64 {
        let latitude = place.latitude.clamp(-NEAR_POLE, NEAR_POLE);
        let on_sphere = self.globe.conformal(latitude).cos() / self.globe.parallel_radius(latitude);
        let aside = direction(&self.globe, place).dot(&self.across);
        self.radius * on_sphere / (1.0 - aside * aside).sqrt()
    }

    /// The angle there between true north and the map's.
    fn north_at(&self, sample: &Sample) -> f64 {
        let east = east_of(sample.direction);
        let along = self.across.cross(&sample.direction);
        let turn = along.dot(&sample.direction.cross(&east)).atan2(along.dot(&east));
        ((turn - self.turn + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0).abs()
    }

    fn direction_of(&self, [x, y]: [f64; 2]) -> Vector<3> {
        direction(&self.globe, self.globe.place([x, y]))
    }

    fn place_of(&self, direction: Vector<3>) -> Place {
        let longitude = direction.y.atan2(direction.x);
        Place {
            longitude: longitude + TAU * ((self.own_longitude - longitude) / TAU).round(),
            latitude: self.globe.geodetic(direction.z.atan2(direction.x.hypot(direction.y))),
        }
    }

    /// Whether a point is on the map's own half of the globe. The other half is torn.
    pub(crate) fn is_near(&self, [x, y, _]: Vertex) -> bool {
        self.direction_of([x, y]).dot(&self.middle) > 0.0
    }

    pub(crate) fn to_metres(&self, coordinates: [f64; 2]) -> [f64; 2] {
        let direction = self.direction_of(coordinates);
        let along = direction.dot(&self.along).atan2(direction.dot(&self.middle));
        let across = direction.dot(&self.across).clamp(-NEAR_POLE.sin(), NEAR_POLE.sin()).atanh();
        let (sin, cos) = self.turn.sin_cos();
        [cos * along - sin * across, sin * along + cos * across].map(|angle| self.radius * angle)
    }

    pub(crate) fn to_file(&self, metres: [f64; 2]) -> [f64; 2] {
        let [east, north] = metres.map(|length| length / self.radius);
        let (sin, cos) = self.turn.sin_cos();
        let along = cos * east + sin * north;
        let across = cos * north - sin * east;
        let direction =
            along.cos() * self.middle + along.sin() * self.along + across.sinh() * self.across;
        self.globe.coordinates(self.place_of(direction))
    }

    /// The metres in one unit of a disc's radius. Degrees measure no distance, so there it is a metre.
    pub(crate) fn radius_unit(&self, centre: [f64; 2]) -> f64 {
        if self.globe.is_in_degrees() {
            return 1.0;
        }
        self.globe.parallel_radius(self.globe.place(centre).latitude) * TAU / self.globe.turn()
    }

    /// The path with its long legs cut up, so that it stays on the lines that a GIS draws.
    pub(crate) fn densified(&self, path: &[Vertex]) -> Vec<Vertex> {
        let mut dense = Vec::from_iter(path.first().copied());
        for leg in path.windows(2) {
            let [from, to] = [leg[0], leg[1]].map(|[x, y, _]| self.direction_of([x, y]));
            let pieces = ((to - from).norm() / self.longest_leg).ceil().clamp(1.0, MOST_PIECES);
            dense.extend(steps(&self.globe, leg[0], leg[1], pieces as usize));
        }
        dense
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Crs;

    fn around([west, south, east, north]: [f64; 4]) -> LocalMap {
        let corners = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        let ring = corners.map(|[x, y]| [x, y, 0.0]);
        LocalMap::fitted(Crs::wgs_84().globe().unwrap(), &[&ring], true).unwrap()
    }

    /// The ground's own lengths for small steps east and north, from the ellipsoid's two curvatures.
    fn true_steps(latitude: f64, degrees: f64) -> [f64; 2] {
        let (radius, squared_eccentricity) = (6_378_137.0, 0.006_694_379_990_14);
        let w = (1.0 - squared_eccentricity * latitude.to_radians().sin().powi(2)).sqrt();
        let east = radius * latitude.to_radians().cos() / w;
        let north = radius * (1.0 - squared_eccentricity) / w.powi(3);
        [east, north].map(|radius| radius * degrees.to_radians())
    }

    #[test]
    fn lengths_and_north_are_within_the_stated_errors_and_points_come_back() {
        const STEP: f64 = 1e-5;
        for bounds @ [west, south, east, north] in [
            [21.3, 60.1, 21.31, 60.11],
            [70.0, 26.0, 108.0, 40.0],
            [33.8, -17.0, 35.5, -9.0],
            [178.0, -45.0, 183.0, -40.0],
            [-40.0, 84.0, 20.0, 88.0],
        ] {
            let map = around(bounds);
            assert!(map.scale_error < 0.01, "{bounds:?}: {}", map.scale_error);
            for index in 0..25 {
                let x = west + (east - west) * f64::from(index % 5) / 4.0;
                let y = south + (north - south) * f64::from(index / 5) / 4.0;
                let step = |dx: f64, dy: f64| {
                    let ends =
                        [-0.5, 0.5].map(|side| map.to_metres([x + side * dx, y + side * dy]));
                    [ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]]
                };
                let steps = [step(STEP, 0.0), step(0.0, STEP)];
                for ([dx, dy], truth) in steps.into_iter().zip(true_steps(y, STEP)) {
                    // The stated error is from the corners and the sides' middles.
                    let error = (dx.hypot(dy) / truth - 1.0).abs();
                    assert!(error < 1.1 * map.scale_error + 1e-7, "{bounds:?}: {error}");
                }
                assert!(
                    steps[1][0].atan2(steps[1][1]).abs() < map.north_error + 1e-6,
                    "{bounds:?}"
                );
                let back = map.to_file(map.to_metres([x, y]));
                assert!((back[0] - x).hypot(back[1] - y) < 1e-10, "{back:?}");
            }
        }
    }

    #[test]
    fn a_leg_over_the_date_line_takes_the_short_way() {
        let map = around([179.0, 0.0, -179.0, 1.0]);
        let path = map.densified(&[[179.5, 0.5, 0.0], [-179.5, 0.5, 0.0]]);
        assert!(path.len() > 2 && path.iter().all(|[x, ..]| x.abs() >= 179.5));
        assert!(map.scale_error < 1e-4);
    }
}
