//! How much the probes' directions can decide, and which further one would help most.

use nalgebra::{DMatrix, DVector};
use segproc_geom::{Axis, Vector};

use super::features::Features;

/// Stands for the information in a direction that no probe sees, so that all such count alike.
const UNSEEN: f64 = 1e-6;

/// Advice is to the nearest 5°, which is as well as a section is cut.
const STEPS_IN_HALF_TURN: u32 = 36;

/// `ΣQᵢQᵢᵀ`, for the tensor's features `Qᵢ` of each distinct normal.
pub(super) struct Design<const D: usize> {
    features: Features<D>,
    information: DMatrix<f64>,
}

impl<const D: usize> Design<D> {
    pub(super) fn new(normals: impl Iterator<Item = Axis<D>>) -> Self {
        let features = Features::of_tensor();
        let mut information = DMatrix::zeros(features.count(), features.count());
        for normal in normals {
            let own = DVector::from_iterator(features.count(), features.at(normal));
            information.ger(1.0, &own, &own, 1.0);
        }
        Self { features, information }
    }

    /// The least eigenvalue over the greatest.
    pub(super) fn spread(&self) -> f64 {
        let eigenvalues = self.information.symmetric_eigenvalues();
        (eigenvalues.min() / eigenvalues.max()).max(0.0)
    }

    /// The normal that would raise the determinant most.
    pub(super) fn best_next(&self) -> Option<Axis<D>> {
        let size = self.features.count();
        let information =
            (&self.information + DMatrix::identity(size, size) * UNSEEN).cholesky()?;
        let gain = |normal: Axis<D>| {
            let own = DVector::from_iterator(size, self.features.at(normal));
            (own.dot(&information.solve(&own)), normal)
        };
        round_normals().map(gain).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, normal)| normal)
    }
}

fn round_normals<const D: usize>() -> impl Iterator<Item = Axis<D>> {
    let angle = |step: u32| {
        libm::sincos(std::f64::consts::PI * f64::from(step) / f64::from(STEPS_IN_HALF_TURN))
    };
    let upright = STEPS_IN_HALF_TURN / 2;
    let dips = if D == 2 { upright..=upright } else { 0..=upright };
    dips.flat_map(move |dip| {
        (0..2 * STEPS_IN_HALF_TURN).filter_map(move |direction| {
            let ((out, up), (east, north)) = (angle(dip), angle(direction));
            Axis::new(Vector::from_fn(|k, _| [out * east, out * north, up][k]))
        })
    })
}

#[cfg(test)]
mod tests {
    use segproc_sim::sections::Solid;

    use super::*;

    #[test]
    fn steep_faces_lack_a_floor_and_two_lines_their_diagonal() {
        let face = |degrees: f64| {
            Axis::new([degrees.to_radians().sin(), degrees.to_radians().cos(), 0.0]).unwrap()
        };
        let faces = Design::new([0.0, 40.0, 75.0, 110.0, 150.0].map(face).into_iter());
        assert!(faces.spread() < 1e-12 && faces.best_next().unwrap().vector().z.abs() > 0.99);

        let lines = Design::<2>::new(Axis::coordinate_axes().into_iter());
        assert!((lines.best_next().unwrap().angle().to_degrees() % 90.0 - 45.0).abs() < 1e-9);
    }

    #[test]
    fn evenly_spread_planes_see_the_five_parts_of_anisotropy_alike() {
        // The trace has a third of the information, and each of the five two fifteenths.
        let design = Design::new(Solid::Dodecahedron.probes().iter().map(|probe| probe.normal()));
        assert!((design.spread() - 0.4).abs() < 1e-9);
    }
}
