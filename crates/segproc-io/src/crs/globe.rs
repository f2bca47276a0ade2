//! Coordinates that are of no use for measuring, and the places on the globe that they stand for.

use std::f64::consts::{FRAC_PI_2, TAU};

/// Each step gains over two digits, since the eccentricity's square is under 0.01.
const LATITUDE_STEPS: usize = 8;

/// An ellipsoid, with the way in which a file numbers its places.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Globe {
    /// At the equator, in metres.
    pub(crate) radius: f64,
    pub(super) eccentricity: f64,
    pub(super) grid: Grid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grid {
    /// Longitude and latitude, with the radians in one unit.
    Angles(f64),
    Mercator(Mercator),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mercator {
    /// The units in one radian of longitude.
    pub(super) radius: f64,
    /// The coordinates of the equator at the central meridian.
    pub(super) origin: [f64; 2],
    /// The web's form puts the ellipsoid's latitudes into the sphere's formula.
    pub(super) is_spherical: bool,
}

/// In radians. The meridian from which longitude counts does not matter to a measurement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) longitude: f64,
    pub(crate) latitude: f64,
}

fn isometric(latitude: f64, eccentricity: f64) -> f64 {
    latitude.tan().asinh() - eccentricity * (eccentricity * latitude.sin()).atanh()
}

fn latitude_of(isometric: f64, eccentricity: f64) -> f64 {
    (0..=LATITUDE_STEPS).fold(0.0, |latitude: f64, _| {
        (isometric + eccentricity * (eccentricity * latitude.sin()).atanh()).sinh().atan()
    })
}

impl Globe {
    pub(crate) fn is_in_degrees(&self) -> bool {
        matches!(self.grid, Grid::Angles(_))
    }

    /// The change in x that goes once round the globe.
    pub(crate) fn turn(&self) -> f64 {
        match self.grid {
            Grid::Angles(radians) => TAU / radians,
            Grid::Mercator(mercator) => TAU * mercator.radius,
        }
    }

    /// Whether coordinates can be of this kind. Longitudes may run on past the date line.
    pub(crate) fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let Place { longitude, latitude } = self.place([x, y]);
        // The margin is for the rounding of a degree's size.
        longitude.abs() <= TAU + 1e-9 && latitude.abs() <= FRAC_PI_2 + 1e-9
    }

    /// About how far a disc reaches in x and y. Where those are degrees, its radius is in metres.
    pub(crate) fn reach(&self, centre: [f64; 2], radius: f64) -> [f64; 2] {
        let Grid::Angles(radians) = self.grid else { return [radius; 2] };
        let circles = [self.parallel_radius(self.place(centre).latitude), self.radius];
        circles.map(|circle| radius / circle / radians)
    }

    fn eccentricity_in(&self, mercator: Mercator) -> f64 {
        if mercator.is_spherical { 0.0 } else { self.eccentricity }
    }

    pub(crate) fn place(&self, [x, y]: [f64; 2]) -> Place {
        match self.grid {
            Grid::Angles(radians) => Place { longitude: x * radians, latitude: y * radians },
            Grid::Mercator(mercator @ Mercator { radius, origin, .. }) => Place {
                longitude: (x - origin[0]) / radius,
                latitude: latitude_of((y - origin[1]) / radius, self.eccentricity_in(mercator)),
            },
        }
    }

    pub(crate) fn coordinates(&self, Place { longitude, latitude }: Place) -> [f64; 2] {
        match self.grid {
            Grid::Angles(radians) => [longitude / radians, latitude / radians],
            Grid::Mercator(mercator @ Mercator { radius, origin, .. }) => [
                origin[0] + radius * longitude,
                origin[1] + radius * isometric(latitude, self.eccentricity_in(mercator)),
            ],
        }
    }

    /// The latitude on the sphere to which the ellipsoid maps with its angles kept.
    pub(crate) fn conformal(&self, latitude: f64) -> f64 {
        isometric(latitude.clamp(-FRAC_PI_2, FRAC_PI_2), self.eccentricity).sinh().atan()
    }

    /// The inverse of [`Globe::conformal`].
    pub(crate) fn geodetic(&self, conformal: f64) -> f64 {
        latitude_of(conformal.tan().asinh(), self.eccentricity)
    }

    /// The metres in one radian of longitude.
    pub(crate) fn parallel_radius(&self, latitude: f64) -> f64 {
        self.radius * latitude.cos() / (1.0 - (self.eccentricity * latitude.sin()).powi(2)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use crate::Crs;

    #[test]
    fn both_mercators_give_proj_s_coordinates() {
        let degrees = Crs::parse("EPSG:4326").unwrap().globe().unwrap();
        let place = degrees.place([10.0, 60.0]);
        for (code, north) in [("EPSG:3857", 8_399_737.890), ("EPSG:3395", 8_362_698.549)] {
            let mercator = Crs::parse(code).unwrap().globe().unwrap();
            let [x, y] = mercator.coordinates(place);
            assert!((x - 1_113_194.908).hypot(y - north) < 1e-3, "{code}: {x} {y}");
            assert!((mercator.place([x, y]).latitude - place.latitude).abs() < 1e-14);
        }
    }
}
