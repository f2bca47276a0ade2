//! Where an entity's own coordinates lie in the drawing.

use segproc_geom::Vector;
use segproc_geom::nalgebra::Matrix3;

use super::pairs::damaged;
use super::records::{Record, code};
use crate::content::Vertex;
use crate::error::Result;

/// The format's own limit, below which a normal counts as upright.
const NEAR_UPRIGHT: f64 = 1.0 / 64.0;

// A block reference's groups.
const SCALES: [u16; 3] = [41, 42, 43];
const ROTATION: u16 = 50;
const COUNTS: [u16; 2] = [70, 71];
const SPACINGS: [u16; 2] = [44, 45];

/// An affine map.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    matrix: Matrix3<f64>,
    shift: Vector<3>,
}

impl Default for Placing {
    fn default() -> Self {
        Self { matrix: Matrix3::identity(), shift: Vector::<3>::zeros() }
    }
}

impl Placing {
    /// A flat entity lies in a plane of its own, whose axes follow from its normal by DXF's
    /// "arbitrary axis algorithm".
    pub(super) fn of_plane(entity: &Record) -> Result<Self> {
        let normal = Vector::<3>::from(entity.normal()?).try_normalize(0.0);
        let normal = normal.ok_or_else(|| damaged("a normal has no length"))?;
        let is_upright = normal.xy().amax() < NEAR_UPRIGHT;
        let x =
            if is_upright { Vector::<3>::y() } else { Vector::<3>::z() }.cross(&normal).normalize();
        Ok(Self {
            matrix: Matrix3::from_columns(&[x, normal.cross(&x), normal]),
            ..Self::default()
        })
    }

    /// Each copy of a block that a reference places. `base` is the block's own origin.
    pub(super) fn of_copies(insert: &Record, base: Vertex) -> Result<impl Iterator<Item = Self>> {
        let plane = Self::of_plane(insert)?;
        let (sin, cos) = insert.number(ROTATION)?.to_radians().sin_cos();
        let turn = Matrix3::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0);
        let [x, y, z] = SCALES.map(|code| insert.number_or(code, 1.0));
        let matrix = turn * Matrix3::from_diagonal(&Vector::<3>::new(x?, y?, z?));
        let first =
            Vector::<3>::from(insert.point(code::POINT)?) - matrix * Vector::<3>::from(base);
        let [columns, rows] = COUNTS.map(|code| insert.integer(code).map(|count| count.max(1)));
        let [columns, rows] = [columns?, rows?];
        let [across, up] = [insert.number(SPACINGS[0])?, insert.number(SPACINGS[1])?];
        Ok((0..columns.saturating_mul(rows)).map(move |index| {
            let step = Vector::<3>::new(
                across * (index % columns) as f64,
                up * (index / columns) as f64,
                0.0,
            );
            plane.after(Self { matrix, shift: first + turn * step })
        }))
    }

    pub(super) fn after(self, first: Self) -> Self {
        Self { matrix: self.matrix * first.matrix, shift: self.matrix * first.shift + self.shift }
    }

    pub(super) fn apply(&self, vertices: &mut [Vertex]) {
        for vertex in vertices {
            *vertex = (self.matrix * Vector::<3>::from(*vertex) + self.shift).into();
        }
    }
}
