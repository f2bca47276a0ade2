//! Intensities on a grid of squares.

use segproc_geom::network::Network;
use segproc_geom::{Bounds, GeomError, Observation, Point, Vector, Window};

use super::{BranchClass, Topology};
use crate::EstimateError;

/// A tuning choice that holds the grid to a few hundred megabytes.
const MOST_CELLS: f64 = 4e6;

/// Count and length intensity in square cells, each for its part inside the window.
#[derive(Clone, Debug, PartialEq)]
pub struct IntensityGrid {
    lattice: Lattice,
    cells: Vec<Cell>,
    /// Each cell's number in the lattice, in rising order.
    numbers: Vec<usize>,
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

/// The squares' layout. A *place* is a position in its own units, in which a cell is 1 across.
#[derive(Clone, Debug, PartialEq)]
struct Lattice {
    origin: Point<2>,
    side: f64,
    columns: usize,
    rows: usize,
}

/// The part of a leg that lies in one cell, in the lattice's units.
struct Piece {
    cell: usize,
    middle: Vector<2>,
    step: Vector<2>,
}

impl Lattice {
    fn over(bounds: Bounds<2>, side: f64) -> Result<Self, GeomError> {
        GeomError::positive("the cell size", side)?;
        // The nudge keeps rounding from adding a row or column of slivers.
        let counts = bounds.sides().map(|extent| (extent / side - 1e-9).ceil().max(1.0));
        GeomError::require(
            "the cell size",
            "large enough to give at most 4 million cells",
            side,
            counts.product() <= MOST_CELLS,
        )?;
        Ok(Self { origin: bounds.min(), side, columns: counts.x as usize, rows: counts.y as usize })
    }

    fn place(&self, point: Point<2>) -> Vector<2> {
        (point - self.origin) / self.side
    }

    fn column(&self, place: Vector<2>) -> usize {
        (place.x as usize).min(self.columns - 1)
    }

    fn cell(&self, place: Vector<2>) -> usize {
        let row = (place.y as usize).min(self.rows - 1);
        row * self.columns + self.column(place)
    }

    fn empty_cells(&self) -> Vec<Cell> {
        let corner = |column: usize, row: usize| {
            self.origin + Vector::<2>::new(column as f64, row as f64) * self.side
        };
        let square = |index: usize| {
            let column = index % self.columns;
            let row = index / self.columns;
            let bounds = Bounds::between(corner(column, row), corner(column + 1, row + 1));
            Cell { bounds, area: 0.0, length: 0.0, true_ends: 0 }
        };
        (0..self.columns * self.rows).map(square).collect()
    }

    /// Visits each piece into which the grid cuts a leg.
    fn cut(&self, from: Point<2>, to: Point<2>, mut visit: impl FnMut(Piece)) {
        let from = self.place(from);
        let to = self.place(to);
        let step = to - from;
        if from.map(|x| x as usize) == to.map(|x| x as usize) {
            let middle = from + step / 2.0;
            return visit(Piece { cell: self.cell(middle), middle, step });
        }
        let lines = |k: usize| {
            (from[k].min(to[k]) as usize + 1..=from[k].max(to[k]) as usize)
                .map(move |line| (line as f64 - from[k]) / (to[k] - from[k]))
        };
        let mut fractions: Vec<f64> =
            [0.0, 1.0].into_iter().chain(lines(0)).chain(lines(1)).collect();
        fractions.sort_unstable_by(f64::total_cmp);
        for pair in fractions.windows(2) {
            let middle = from + step * (pair[0] + pair[1]) / 2.0;
            let step = step * (pair[1] - pair[0]);
            visit(Piece { cell: self.cell(middle), middle, step });
        }
    }

    /// By Green's theorem, a piece of boundary adds the area to its left: part of its own cell,
    /// and the full width of every cell before that in the row.
    fn add_areas(&self, window: &Window<2>, cells: &mut [Cell]) {
        let side = self.side;
        let mut to_the_left = vec![0.0; cells.len()];
        for ring in window.footprint().iter().flat_map(|polygon| polygon.rings()) {
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                self.cut(*from, *to, |Piece { cell, middle, step }| {
                    let width = middle.x - self.column(middle) as f64;
                    cells[cell].area += step.y * width * side * side;
                    to_the_left[cell] += step.y * side * side;
                });
            }
        }
        for (row, passed_on) in cells.chunks_mut(self.columns).zip(to_the_left.chunks(self.columns))
        {
            let mut from_the_right = 0.0;
            for (cell, passed_on) in row.iter_mut().zip(passed_on).rev() {
                cell.area = (cell.area + from_the_right).max(0.0);
                from_the_right += passed_on;
            }
        }
    }

    fn add_fragments(&self, observation: &Observation<2>, cells: &mut [Cell]) {
        for fragment in observation.fragments() {
            for leg in fragment.path().legs() {
                self.cut(leg.start(), leg.end(), |piece| {
                    cells[piece.cell].length += piece.step.norm() * self.side;
                });
            }
            for (end, is_cut) in fragment.path().ends().into_iter().zip(fragment.cut()) {
                if !is_cut {
                    cells[self.cell(self.place(end))].true_ends += 1;
                }
            }
        }
    }
}

/// A side with one significant digit. The numbers are tuning choices: about 10 fragments in a cell,
/// at least 3 × 3 cells, and at most about 10⁴ over the bounds or along a thin strip.
fn default_side(area: f64, bounds: Bounds<2>, fragments: usize) -> f64 {
    let cells = (fragments as f64 / 10.0).max(9.0);
    let rough =
        (area / cells).sqrt().max(bounds.size().sqrt() / 100.0).max(bounds.sides().max() / 1e4);
    let decade = 10f64.powf(rough.log10().floor());
    (rough / decade).round() * decade
}

impl IntensityGrid {
    /// The grid from the window's lower left corner, or over the traces' bounding box if there is no
    /// window. The default side is a round number that puts about 10 fragments in a cell, with at
    /// most about 10,000 cells; any side may give up to 4·10⁶.
    ///
    /// ```
    /// use segproc_est::geom::{Observation, Trace, Window};
    /// use segproc_est::network::IntensityGrid;
    ///
    /// let window = Window::aligned_box([0.0, 0.0], [3.0, 2.0])?;
    /// let seen = Observation::new(vec![Trace::straight([1.0, 1.0], [3.0, 1.0])?], &window);
    /// let grid = IntensityGrid::new(&seen, Some(2.0))?;
    /// // Each cell holds a length of 1, but half of the second is outside the window.
    /// let intensities: Vec<f64> = grid.cells().iter().map(|cell| cell.length_intensity()).collect();
    /// assert_eq!(intensities, [0.25, 0.5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if `side` is not positive and finite or gives too many cells, or if there is no window
    /// and the traces span no area.
    pub fn new(observation: &Observation<2>, side: Option<f64>) -> Result<Self, EstimateError> {
        let bounds = observation.bounds().ok_or(EstimateError::TooFew("a trace"))?;
        let window = match observation.window() {
            Some(window) => window.clone(),
            None => Window::aligned_box(bounds.min(), bounds.max())?,
        };
        let fragments = observation.fragments().len();
        let side = side.unwrap_or_else(|| default_side(window.size(), bounds, fragments));
        let lattice = Lattice::over(bounds, side)?;
        let mut cells = lattice.empty_cells();
        lattice.add_areas(&window, &mut cells);
        lattice.add_fragments(observation, &mut cells);
        // Rounding leaves a trace of area in cells outside the window.
        let is_seen = |cell: &Cell| {
            cell.area > 1e-9 * window.size().min(side * side) || cell.length > window.resolution()
        };
        let numbers = (0..cells.len()).filter(|number| is_seen(&cells[*number])).collect();
        cells.retain(is_seen);
        Ok(Self { lattice, cells, numbers })
    }

    /// The side of a cell.
    pub fn side(&self) -> f64 {
        self.lattice.side
    }

    /// The cells that meet the window, row by row from the bottom.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The counts and measures of each cell. `network` must be that of the same observation.
    pub fn topologies(&self, network: &Network) -> Vec<Topology> {
        let mut topologies: Vec<Topology> =
            self.cells.iter().map(|cell| Topology::empty(cell.area, cell.length)).collect();
        for node in network.nodes() {
            if let Some(cell) = self.cell_at(node.point()) {
                topologies[cell].add_node(node.kind());
            }
        }
        for branch in network.branches() {
            if let Some(cell) = self.cell_at(branch.path().middle()) {
                topologies[cell].add_branch(BranchClass::of(branch, network));
            }
        }
        topologies
    }

    fn cell_at(&self, point: Point<2>) -> Option<usize> {
        self.numbers.binary_search(&self.lattice.cell(self.lattice.place(point))).ok()
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Polygon, Trace};

    use super::*;

    #[test]
    fn each_cell_counts_its_own_nodes_and_the_branches_whose_middle_it_holds() {
        use segproc_geom::network::NodeKind::{Abutting, Free};

        let window = Window::aligned_box([0.0, 0.0], [4.0, 2.0]).unwrap();
        let tee =
            [Trace::straight([0.5, 1.0], [3.5, 1.0]), Trace::straight([3.0, 1.0], [3.0, 1.5])];
        let seen = Observation::exact(tee.map(Result::unwrap), &window);
        let grid = IntensityGrid::new(&seen, Some(2.0)).unwrap();
        let [left, right] = grid.topologies(&Network::new(&seen))[..] else { panic!() };
        assert_eq!([left, right].map(|it| [it.nodes(Free), it.nodes(Abutting)]), [[1, 0], [2, 1]]);
        assert_eq!([left, right].map(|it| it.branches(BranchClass::DeadEnd)), [1, 2]);
        assert_eq!([left, right].map(|it| it.connection_frequency()), [Some(0.0), Some(0.25)]);
        // A length of 2 in an area of 4, with 1.5 traces and 2.5 branches.
        assert_eq!((right.p22(), right.b22()), (Some(2.0 / 3.0), Some(0.4)));
    }

    #[test]
    fn a_triangle_is_shared_out_among_the_cells_that_it_meets() {
        let corners = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]].map(Point::from).to_vec();
        let window = Window::polygons(&[Polygon::new(corners, Vec::new()).unwrap()]).unwrap();
        let seen = Observation::exact([Trace::straight([0.5, 1.0], [9.0, 1.0]).unwrap()], &window);
        let grid = IntensityGrid::new(&seen, Some(2.0)).unwrap();
        let expected = [(4.0, 1.5, 1), (2.0, 1.0, 0), (2.0, 0.0, 0)];
        assert_eq!(grid.cells().len(), expected.len());
        for (cell, (area, length, true_ends)) in grid.cells().iter().zip(expected) {
            assert!(
                (cell.area - area).abs() < 1e-9 && (cell.length - length).abs() < 1e-9,
                "{cell:?}"
            );
            assert_eq!(cell.true_ends, true_ends);
        }
    }
}
