//! Intensities on a grid of squares.

use segproc_geom::{Bounds, GeomError, Observation, Point, Vector};

use crate::EstimateError;

const MOST_CELLS: f64 = 4e6;

/// Count and length intensity in square cells, each for its part inside the window.
#[derive(Clone, Debug, PartialEq)]
pub struct IntensityGrid {
    side: f64,
    cells: Vec<Cell>,
}

/// One square of an [`IntensityGrid`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    bounds: Bounds<2>,
    area: f64,
    length: f64,
    true_ends: usize,
}

impl Cell {
    /// The whole square.
    pub fn bounds(&self) -> Bounds<2> {
        self.bounds
    }

    /// The area of its part inside the window.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The length of trace in it.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Traces per unit area (P20): half the true ends, over the area.
    pub fn count_intensity(&self) -> f64 {
        self.true_ends as f64 / (2.0 * self.area)
    }

    /// Length per unit area (P21).
    pub fn length_intensity(&self) -> f64 {
        self.length / self.area
    }
}

/// The grid in its own units, in which a cell is 1 across.
struct Lattice {
    counts: [usize; 2],
}

impl Lattice {
    fn cell(&self, place: Vector<2>) -> (usize, usize) {
        ((place.x as usize).min(self.counts[0] - 1), (place.y as usize).min(self.counts[1] - 1))
    }

    /// Visits the column, row, middle and vector of each piece into which the grid cuts a leg.
    fn cut(
        &self,
        from: Vector<2>,
        to: Vector<2>,
        mut visit: impl FnMut((usize, usize), Vector<2>, Vector<2>),
    ) {
        let lines = |k: usize| {
            (from[k].min(to[k]) as usize + 1..=from[k].max(to[k]) as usize)
                .map(move |line| (line as f64 - from[k]) / (to[k] - from[k]))
        };
        let mut fractions: Vec<f64> =
            [0.0, 1.0].into_iter().chain(lines(0)).chain(lines(1)).collect();
        fractions.sort_unstable_by(f64::total_cmp);
        for pair in fractions.windows(2) {
            let middle = from + (to - from) * (pair[0] + pair[1]) / 2.0;
            visit(self.cell(middle), middle, (to - from) * (pair[1] - pair[0]));
        }
    }
}

impl IntensityGrid {
    /// The grid from the window's lower left corner, or over the traces' bounding box if there is no
    /// window. The default side is a round number that puts about 10 fragments in a cell, with at
    /// most about 10,000 cells; any side may give up to 4·10⁶.
    pub fn new(observation: &Observation<2>, side: Option<f64>) -> Result<Self, EstimateError> {
        let bounds = observation.bounds().ok_or(EstimateError::TooFew("a trace"))?;
        let window = observation
            .window()
            .cloned()
            .map_or_else(|| segproc_geom::Window::aligned_box(bounds.min(), bounds.max()), Ok)?;
        let rough = (window.size() / (observation.fragments().len() as f64 / 10.0).max(9.0))
            .sqrt()
            .max(bounds.size().sqrt() / 100.0)
            .max(bounds.sides().max() / 1e4);
        let decade = 10f64.powf(rough.log10().floor());
        let side = GeomError::positive(
            "the cell size",
            side.unwrap_or((rough / decade).round() * decade),
        )?;
        let counts = bounds.sides().map(|extent| (extent / side - 1e-9).ceil().max(1.0));
        GeomError::require(
            "the cell size",
            "large enough to give at most 4 million cells",
            side,
            counts.product() <= MOST_CELLS,
        )?;

        let lattice = Lattice { counts: [counts.x as usize, counts.y as usize] };
        let columns = lattice.counts[0];
        let place = |point: Point<2>| (point - bounds.min()) / side;
        let square = |index: usize| {
            let corner = |step: usize| {
                bounds.min()
                    + Vector::<2>::new(
                        (index % columns + step) as f64,
                        (index / columns + step) as f64,
                    ) * side
            };
            Cell {
                bounds: Bounds::between(corner(0), corner(1)),
                area: 0.0,
                length: 0.0,
                true_ends: 0,
            }
        };
        let mut cells: Vec<Cell> = (0..counts.product() as usize).map(square).collect();
        // By Green's theorem, a piece of boundary adds the area to its left: part of its own cell,
        // and the full width of every cell before that in the row.
        let mut to_the_left = vec![0.0; cells.len()];
        for ring in window.footprint().iter().flat_map(|polygon| polygon.rings()) {
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                lattice.cut(place(*from), place(*to), |(column, row), middle, step| {
                    cells[row * columns + column].area +=
                        step.y * (middle.x - column as f64) * side * side;
                    to_the_left[row * columns + column] += step.y * side * side;
                });
            }
        }
        for (row, passed_on) in cells.chunks_mut(columns).zip(to_the_left.chunks(columns)) {
            let mut from_the_right = 0.0;
            for (cell, passed_on) in row.iter_mut().zip(passed_on).rev() {
                cell.area = (cell.area + from_the_right).max(0.0);
                from_the_right += passed_on;
            }
        }
        for fragment in observation.fragments() {
            for leg in fragment.path().legs() {
                lattice.cut(place(leg.start()), place(leg.end()), |(column, row), _, step| {
                    cells[row * columns + column].length += step.norm() * side
                });
            }
            for (end, _) in
                fragment.path().ends().into_iter().zip(fragment.cut()).filter(|(_, cut)| !cut)
            {
                let (column, row) = lattice.cell(place(end));
                cells[row * columns + column].true_ends += 1;
            }
        }
        cells.retain(|cell| {
            cell.area > 1e-9 * window.size().min(side * side) || cell.length > window.resolution()
        });
        Ok(Self { side, cells })
    }

    /// The side of a cell.
    pub fn side(&self) -> f64 {
        self.side
    }

    /// The cells that meet the window, row by row from the bottom.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}
