//! The plane of a rock face.

use segproc_geom::nalgebra::Matrix3;
use segproc_geom::{Point, Vector};

/// Seen from above, a slope of this dip shortens the traces that run down it by 13%. The choice
/// leaves pavements and hillsides as maps.
const LEAST_DIP: f64 = 30.0;

/// The scatter across the plane over that along its shorter side. A choice: a published face that
/// is far from flat has about half of this.
const MOST_THICKNESS: f64 = 0.5;

/// The share of their length that traces on a face keep in its plane. That same face has 0.96.
const LEAST_KEPT: f64 = 0.9;

/// Level traces lose a little to a rough face, and nothing from above.
const ROUGHNESS: f64 = 0.02;

/// A smaller ratio of variances is rounding, and the points are in line.
const IN_LINE: f64 = 1e-12;

/// The plane in which traces with heights are measured.
///
/// It is seen from the side that it dips towards, with x to the right and y up the dip.
///
/// ```
/// use segproc_io::{AnyMap, Input, ReadOptions, read_map};
///
/// let wall = Input::bytes("wall.wkt", "LINESTRING Z (0 0 0, 400 0 0)\nLINESTRING Z (0 0 0, 0 300 400)");
/// let AnyMap::Planar(map) = read_map(&[wall], &ReadOptions::default())? else { panic!() };
/// let face = map.frame().face().unwrap();
/// assert_eq!([face.dip().round(), face.dip_direction().round()], [53.0, 180.0]);
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    origin: Point<3>,
    right: Vector<3>,
    up: Vector<3>,
    thickness: f64,
    /// The shares of the paths' length that the plane keeps, and that the view from above does.
    kept: f64,
    kept_from_above: f64,
}

impl Face {
    /// By least squares along the `legs`; `None` if they are all in line.
    pub(crate) fn fitted(legs: &[[Point<3>; 2]]) -> Option<Self> {
        let first = legs.first()?[0];
        let length = |[from, to]: &[Point<3>; 2]| (to - from).norm();
        let middle = |[from, to]: &[Point<3>; 2]| ((from - first) + (to - first)) / 2.0;
        let total: f64 = legs.iter().map(length).sum();
        let centre = legs.iter().map(|leg| middle(leg) * length(leg)).sum::<Vector<3>>() / total;
        let moment = |leg: &[Point<3>; 2]| {
            let [offset, span] = [middle(leg) - centre, leg[1] - leg[0]];
            (offset * offset.transpose() + span * span.transpose() / 12.0) * length(leg) / total
        };
        let scatter: Matrix3<f64> = legs.iter().map(moment).sum();
        let size = Some(scatter.trace()).filter(|size| size.is_finite() && *size > 0.0)?;
        let eigen = (scatter / size).symmetric_eigen();
        let mut order = [0, 1, 2];
        order.sort_by(|a, b| eigen.eigenvalues[*a].total_cmp(&eigen.eigenvalues[*b]));
        let [across, shorter, _] = order.map(|k| eigen.eigenvalues[k].max(0.0));
        if shorter < IN_LINE {
            return None;
        }

        let normal: Vector<3> = eigen.eigenvectors.column(order[0]).into();
        let normal = if normal.z < 0.0 { -normal } else { normal };
        let right = Vector::<3>::z().cross(&normal).try_normalize(IN_LINE.sqrt());
        let right = right.unwrap_or(Vector::<3>::x());
        let kept = |normal: Vector<3>| {
            legs.iter().map(|[from, to]| (to - from).cross(&normal).norm()).sum::<f64>() / total
        };
        Some(Self {
            origin: first + centre,
            right,
            up: normal.cross(&right),
            thickness: (across / shorter).sqrt(),
            kept: kept(normal),
            kept_from_above: kept(Vector::<3>::z()),
        })
    }

    /// The angle from the horizontal, in degrees.
    pub fn dip(&self) -> f64 {
        self.up.z.clamp(0.0, 1.0).asin().to_degrees()
    }

    /// The azimuth that it dips towards, in degrees clockwise from north.
    pub fn dip_direction(&self) -> f64 {
        self.right.y.atan2(-self.right.x).to_degrees().rem_euclid(360.0)
    }

    /// The share of the traces' length in space that they keep in the plane.
    pub fn kept_length(&self) -> f64 {
        self.kept
    }

    pub(crate) fn kept_from_above(&self) -> f64 {
        self.kept_from_above
    }

    /// Whether the paths lie on it, and it is too steep to be seen from above. A strip of hilly ground
    /// has a steep plane too, but its traces do not follow that.
    pub(crate) fn is_steep_face(&self) -> bool {
        self.dip() > LEAST_DIP
            && self.thickness < MOST_THICKNESS
            && self.kept > LEAST_KEPT.max(self.kept_from_above - ROUGHNESS)
    }

    pub(super) fn flatten(&self, point: [f64; 3]) -> [f64; 3] {
        let offset = Point::from(point) - self.origin;
        [offset.dot(&self.right), offset.dot(&self.up), 0.0]
    }

    pub(super) fn raise(&self, [x, y, _]: [f64; 3]) -> [f64; 3] {
        (self.origin + x * self.right + y * self.up).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A level leg and one up the dip.
    fn face(dip: f64, towards: f64) -> Face {
        let (sin, cos) = towards.to_radians().sin_cos();
        let dip = dip.to_radians();
        let up = Vector::<3>::new(-sin * dip.cos(), -cos * dip.cos(), dip.sin());
        let start = Point::from([5e5, 6e6, 300.0]);
        Face::fitted(&[[start, start + Vector::<3>::new(cos, -sin, 0.0)], [start, start + up]])
            .unwrap()
    }

    #[test]
    fn a_face_has_its_dip_and_is_seen_from_in_front() {
        for (dip, towards) in [(80.0, 130.0), (45.0, 10.0), (89.0, 270.0)] {
            let face = face(dip, towards);
            assert!((face.dip() - dip).hypot(face.dip_direction() - towards) < 1e-6);
            assert!(face.is_steep_face() && (face.kept_length() - 1.0).abs() < 1e-12);
        }
        // Whoever looks at a face that dips south has east on the right.
        assert!((face(70.0, 180.0).right.x - 1.0).abs() < 1e-9);
        assert!(!face(20.0, 180.0).is_steep_face());
    }

    #[test]
    fn a_strip_of_hilly_ground_is_no_face() {
        let across = |step: u8| {
            let x = 10.0 * f64::from(step);
            [0.0, 5.0].map(|y| Point::from([x, y, 30.0 * (x / 100.0).sin()]))
        };
        let face = Face::fitted(&(0..100).map(across).collect::<Vec<_>>()).unwrap();
        assert!(face.dip() > 89.0 && !face.is_steep_face());
        assert!(Face::fitted(&[across(0)]).is_none());
    }
}
