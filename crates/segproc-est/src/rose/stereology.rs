//! Plain stereology, and how evenly the probes see the directions.

use std::f64::consts::FRAC_PI_2;

use segproc_geom::Axis;

use super::Counts;
use crate::{Estimate, Level};

/// Two lines at right angles see every direction at 79% of the average or more, and fall below this
/// when they are within 63° of each other.
const LEAST_VISIBILITY_IN_PLANE: f64 = 0.7;

/// Three planes at right angles have 67%, and with a fourth on a diagonal 50%. Tilting one of the three
/// by 45° falls below this.
const LEAST_VISIBILITY_IN_SPACE: f64 = 0.49;

/// A direction whose fibres seldom cross the probes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlindSpot<const D: usize> {
    /// The direction that is seen least.
    pub axis: Axis<D>,
    /// How often its fibres are counted, as a share of the average over all directions.
    pub visibility: f64,
}

/// The reciprocal of the mean of |cos| between a fibre and a random normal.
const fn isotropic_factor(dimension: usize) -> f64 {
    if dimension == 2 { FRAC_PI_2 } else { 2.0 }
}

impl<const D: usize> Counts<D> {
    /// The plain stereological length intensity: the mean count density times 2 in space, or π/2 in
    /// the plane. It is nearly unbiased if the probes are evenly spread or the fibres isotropic.
    /// Parallel probes are one larger probe.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::rose::Counts;
    /// use segproc_est::sim::sections::Solid;
    ///
    /// let counts: Vec<_> = Solid::Octahedron.probes().into_iter().zip([20, 30, 24, 26]).collect();
    /// let intensity = Counts::new(&counts)?.stereological_intensity(Level::default());
    /// assert_eq!(intensity.value(), 2.0 * 25.0);
    /// assert_eq!(intensity.standard_error(), Some(5.0));
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    pub fn stereological_intensity(&self, level: Level) -> Estimate {
        let pools = self.pools();
        let mut densities = 0.0;
        let mut variance = 0.0;
        for pool in &pools {
            let count: f64 = pool.iter().map(|probe| self.counts[*probe]).sum();
            let size: f64 = pool.iter().map(|probe| self.probes[*probe].size()).sum();
            densities += count / size;
            variance += count / (size * size);
        }
        let factor = isotropic_factor(D) / pools.len() as f64;
        Estimate::normal(factor * densities, factor * variance.sqrt(), level)
            .map(|value| value.max(0.0))
    }

    /// The direction that is seen least, if the probes are spread much less evenly than two lines or
    /// three planes at right angles. A length intensity can then be several times off.
    ///
    /// ```
    /// use segproc_est::geom::{Axis, Probe};
    /// use segproc_est::rose::Counts;
    ///
    /// let line = |angle| Probe::line(Axis::from_angle(angle), 10.0);
    /// assert!(Counts::new(&[(line(0.0)?, 9), (line(0.3)?, 9)])?.blind_spot().is_some());
    /// assert!(Counts::new(&[(line(0.0)?, 9), (line(1.5)?, 9)])?.blind_spot().is_none());
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    pub fn blind_spot(&self) -> Option<BlindSpot<D>> {
        let normals: Vec<Axis<D>> =
            self.pools().iter().map(|pool| self.probes[pool[0]].normal()).collect();
        let spot = |&axis: &Axis<D>| {
            let cosines = normals.iter().map(|normal| normal.vector().dot(&axis.vector()).abs());
            let visibility = isotropic_factor(D) * cosines.sum::<f64>() / normals.len() as f64;
            BlindSpot { axis, visibility }
        };
        // The visibility is concave between the support directions, so it is least on one of them.
        let worst =
            self.support.iter().map(spot).min_by(|a, b| a.visibility.total_cmp(&b.visibility))?;
        let least = if D == 2 { LEAST_VISIBILITY_IN_PLANE } else { LEAST_VISIBILITY_IN_SPACE };
        (worst.visibility < least).then_some(worst)
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Probe;
    use segproc_sim::sections::Solid;

    use super::super::tests::on;
    use super::*;

    #[test]
    fn splitting_a_probe_into_rows_changes_nothing() {
        let row = |normal: [f64; 3], area, count| {
            (Probe::new(Axis::new(normal).unwrap(), area).unwrap(), count)
        };
        let estimate = |level_rows: &[(Probe<3>, u64)]| {
            let upright = [row([1.0, 0.0, 0.0], 1.0, 10), row([0.0, 1.0, 0.0], 1.0, 20)];
            let counts = Counts::new(&[&upright, level_rows].concat()).unwrap();
            counts.stereological_intensity(Level::default())
        };
        let split = estimate(&[row([0.0, 0.0, 1.0], 1.0, 50), row([0.0, 0.0, -1.0], 3.0, 190)]);
        assert_eq!(split, estimate(&[row([0.0, 0.0, 1.0], 4.0, 240)]));
        assert!((split.value() - 60.0).abs() < 1e-12);
    }

    #[test]
    fn steep_faces_are_blind_to_the_vertical_and_regular_solids_to_nothing() {
        for solid in [Solid::Cube, Solid::Octahedron, Solid::Dodecahedron, Solid::Icosahedron] {
            assert_eq!(on(solid, &[9; 10]).blind_spot(), None);
        }
        let faces = [[1.0, 0.0, 0.1], [0.0, 1.0, 0.0], [1.0, 1.0, -0.1]];
        let rows = faces.map(|normal| (Probe::new(Axis::new(normal).unwrap(), 1.0).unwrap(), 9));
        let spot = Counts::new(&rows).unwrap().blind_spot().unwrap();
        assert!(spot.axis.vector().z.abs() > 0.95 && spot.visibility < 0.2);
    }
}
