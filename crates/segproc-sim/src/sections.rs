//! Counts of fibres on test planes or test lines, from which a rose of directions is estimated.
//!
//! ```
//! use segproc_sim::geom::Axis;
//! use segproc_sim::sections::{Solid, poisson_counts};
//!
//! // Fibres along z never meet the two upright faces of a cube.
//! let rose = [(100.0, Axis::new([0.0, 0.0, 1.0]).unwrap())];
//! let counts = poisson_counts(&Solid::Cube.probes(), &rose, &mut segproc_sim::stream(1, 0)).unwrap();
//! assert!(counts[0].1 == 0 && counts[1].1 == 0 && counts[2].1 > 50);
//! ```

use rand::Rng;
use segproc_geom::{Axis, GeomError, Observation, Probe, Window};

use crate::SimError;
use crate::random::Count;

/// Below 2⁵³, so that a count is still a whole number in an `f64`.
const MOST_MEAN_COUNT: f64 = 1e15;

const DEFAULT_CUTS: f64 = 10.0;

/// Each cut is measured against the window, so their number bounds the time.
const MOST_CUTS: f64 = 1e5;

/// Keeps rounding from adding a cut where the spacing divides the width.
const ROUNDING: f64 = 1e-9;

/// A Platonic solid, whose faces give evenly spread test planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solid {
    /// 3 planes.
    Cube,
    /// 4 planes.
    Octahedron,
    /// 6 planes.
    Dodecahedron,
    /// 10 planes.
    Icosahedron,
}

impl Solid {
    /// One normal for each pair of opposite faces.
    pub fn normals(self) -> Vec<Axis<3>> {
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        let diagonals = [[1.0, 1.0, 1.0], [-1.0, 1.0, 1.0], [1.0, -1.0, 1.0], [-1.0, -1.0, 1.0]];
        let shifts = |a: f64, b: f64| {
            [a, -a].into_iter().flat_map(move |a| [[0.0, a, b], [b, 0.0, a], [a, b, 0.0]])
        };
        let vectors: Vec<[f64; 3]> = match self {
            Self::Cube => return Axis::coordinate_axes().to_vec(),
            Self::Octahedron => diagonals.to_vec(),
            Self::Dodecahedron => shifts(1.0, golden).collect(),
            Self::Icosahedron => {
                diagonals.into_iter().chain(shifts(golden, golden.recip())).collect()
            }
        };
        vectors.into_iter().filter_map(Axis::new).collect()
    }

    /// The test planes, each of unit area.
    pub fn probes(self) -> Vec<Probe<3>> {
        self.normals().into_iter().filter_map(|normal| Probe::new(normal, 1.0).ok()).collect()
    }
}

/// Independent Poisson counts on `probes`, for fibres with the given length intensity along each axis.
///
/// # Errors
/// Refuses a mean count that is negative, not a number, or over 10¹⁵.
pub fn poisson_counts<const D: usize, R: Rng + ?Sized>(
    probes: &[Probe<D>],
    rose: &[(f64, Axis<D>)],
    rng: &mut R,
) -> Result<Vec<(Probe<D>, u64)>, SimError> {
    let draw = |probe: &Probe<D>| {
        let mean = rose.iter().map(|(intensity, axis)| intensity * probe.exposure(*axis)).sum();
        GeomError::require(
            "a mean count",
            "from 0 to 1e15",
            mean,
            (0.0..=MOST_MEAN_COUNT).contains(&mean),
        )?;
        Ok((*probe, Count::new(mean).sample(rng) as u64))
    };
    probes.iter().map(draw).collect()
}

/// Cuts the window by parallel planes or lines across `normal`, and counts the crossings of the
/// observation's fragments on them. The probe's size is that of the cuts inside the window.
///
/// The cuts are `spacing` apart, by default a tenth of the window's width along `normal`, and are
/// centred on it. There may be at most 10⁵.
///
/// ```
/// use segproc_sim::geom::{Axis, Observation, Segment, Trace, Window};
///
/// let window = Window::aligned_box([0.0, 0.0], [10.0, 4.0])?;
/// let map = Observation::new(vec![Trace::from(Segment::new([1.0, 1.0], [4.0, 2.0])?)], &window);
/// // Ten upright lines, at x = 0.5, 1.5 and so on.
/// let (probe, count) = segproc_sim::sections::section(&map, &window, Axis::from_angle(0.0), None)?;
/// assert!((probe.size() - 40.0).abs() < 1e-9);
/// assert_eq!(count, 3);
/// # Ok::<(), segproc_sim::SimError>(())
/// ```
///
/// # Errors
/// Refuses a spacing that is not positive or gives too many cuts, and cuts that all miss the window.
pub fn section<const D: usize>(
    observation: &Observation<D>,
    window: &Window<D>,
    normal: Axis<D>,
    spacing: Option<f64>,
) -> Result<(Probe<D>, u64), SimError> {
    let [low, high] = window.span(normal);
    let spacing =
        GeomError::positive("the spacing", spacing.unwrap_or((high - low) / DEFAULT_CUTS))?;
    let cuts = ((high - low) / spacing - ROUNDING).ceil().max(1.0);
    GeomError::require(
        "the spacing",
        "at least 1e-5 of the window's width",
        spacing,
        cuts <= MOST_CUTS,
    )?;
    let first = (low + high - (cuts - 1.0) * spacing) / 2.0;
    let size =
        (0..cuts as usize).map(|cut| window.section(normal, first + cut as f64 * spacing)).sum();
    // Counting the cuts passed, not the cuts touched, takes a vertex that lies on one only once.
    let passed =
        |point| ((window.height(normal, point) - first) / spacing + 1.0).floor().clamp(0.0, cuts);
    let legs = observation.fragments().iter().flat_map(|fragment| fragment.path().legs());
    let count: f64 = legs.map(|leg| (passed(leg.end()) - passed(leg.start())).abs()).sum();
    Ok((Probe::new(normal, size)?, count as u64))
}
