//! A uniform grid over planar segments, for finding the few that are near a place.

use std::ops::Range;

use crate::{Bounds, Point, Segment, Vector};

/// Lists each segment in the cells along it, not in all those of its bounding box, so a few long
/// segments among many short ones stay cheap.
#[derive(Clone, Debug)]
pub(crate) struct SegmentGrid {
    segments: Vec<Segment<2>>,
    cells: Cells,
    /// Cell `c` holds `members[starts[c]..starts[c + 1]]`.
    starts: Vec<usize>,
    members: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cells {
    bounds: Bounds<2>,
    side: f64,
    pub(crate) per_unit: f64,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

/// That a segment is listed in a cell.
struct Entry {
    cell: u32,
    segment: u32,
}

impl SegmentGrid {
    /// Indexes `segments` with about `cells_each` cells for each.
    pub(crate) fn new(segments: Vec<Segment<2>>, cells_each: f64) -> Self {
        Self::with_margins(segments, |_| 0.0, cells_each)
    }

    /// The same, with each segment listed in all the cells within its own margin.
    pub(crate) fn with_margins(
        segments: Vec<Segment<2>>,
        margin: impl Fn(usize) -> f64,
        cells_each: f64,
    ) -> Self {
        let unit_square = Bounds::between(Point::origin(), [1.0, 1.0].into());
        let thick_bounds =
            |(index, segment): (usize, &Segment<2>)| segment.bounds().padded(margin(index));
        let bounds = segments
            .iter()
            .enumerate()
            .map(thick_bounds)
            .reduce(Bounds::union)
            .unwrap_or(unit_square);
        let slack = bounds.resolution();
        let bounds = bounds.padded(2.0 * slack);
        let target = cells_each * segments.len().max(1) as f64;
        let total_length: f64 = segments.iter().map(Segment::length).sum();
        let thick_area: f64 = (segments.iter().enumerate())
            .map(|(index, segment)| margin(index) * (segment.length() + 2.0 * margin(index)))
            .sum();
        // The last three terms bound the cell count of a thin box, and the entries of long segments
        // and of thick ones.
        let side = (bounds.size() / target)
            .sqrt()
            .max(bounds.sides().max() / target)
            .max(total_length / (8.0 * target))
            .max((thick_area / (4.0 * target)).sqrt());
        let count = |extent: f64| (extent / side) as usize + 1;
        let cells = Cells {
            bounds,
            side,
            per_unit: side.recip(),
            columns: count(bounds.sides().x),
            rows: count(bounds.sides().y),
        };

        let mut entries = Vec::new();
        for (index, segment) in segments.iter().enumerate() {
            cells.along(segment, slack + margin(index), |run| {
                entries.extend(run.map(|cell| Entry { cell: cell as u32, segment: index as u32 }));
            });
        }
        // Each start is first its cell's end, and filling the cell from the back moves it into place.
        let mut starts = vec![0; cells.columns * cells.rows + 1];
        entries.iter().for_each(|entry| starts[entry.cell as usize] += 1);
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut members = vec![0; entries.len()];
        for entry in entries.iter().rev() {
            let start = &mut starts[entry.cell as usize];
            *start -= 1;
            members[*start] = entry.segment;
        }
        Self { segments, cells, starts, members }
    }

    pub(crate) fn segments(&self) -> &[Segment<2>] {
        &self.segments
    }

    pub(crate) fn cells(&self) -> &Cells {
        &self.cells
    }

    /// The segments listed in a run of cells, in increasing order within each cell. One that is in several
    /// is repeated.
    #[inline]
    pub(crate) fn members(&self, run: Range<usize>) -> &[u32] {
        &self.members[self.starts[run.start]..self.starts[run.end]]
    }

    /// Whether no segment is listed in a cell that `bounds` overlaps.
    pub(crate) fn is_clear(&self, bounds: Bounds<2>) -> bool {
        let (first_row, first_column) = self.cells.locate(bounds.min());
        let (last_row, last_column) = self.cells.locate(bounds.max());
        (first_row..last_row + 1).all(|row| {
            let start = row * self.cells.columns;
            self.starts[start + first_column] == self.starts[start + last_column + 1]
        })
    }

    /// Visits every segment within `margin` of `query`, among others and perhaps more than once.
    pub(crate) fn near(
        &self,
        query: &Segment<2>,
        margin: f64,
        mut visit: impl FnMut(usize, &Segment<2>),
    ) {
        self.cells.along(query, margin, |run| {
            for &index in self.members(run) {
                visit(index as usize, &self.segments[index as usize]);
            }
        });
    }

    /// The members of all the cells, one cell after another.
    #[inline]
    pub(crate) fn all_members(&self) -> &[u32] {
        &self.members
    }

    /// [`Self::near`] as a range of [`Self::all_members`] for each row of cells.
    #[inline(always)]
    pub(crate) fn rows_near(
        &self,
        query: &Segment<2>,
        margin: f64,
        mut visit: impl FnMut(Range<usize>),
    ) {
        self.cells.along(
            query,
            margin,
            #[inline(always)]
            |run| visit(self.starts[run.start]..self.starts[run.end]),
        );
    }

    /// [`Self::near`] for a point.
    pub(crate) fn near_point(
        &self,
        point: Point<2>,
        margin: f64,
        visit: impl FnMut(usize, &Segment<2>),
    ) {
        self.near(&Segment::between(point, point), margin, visit);
    }
}

impl Cells {
    #[inline]
    fn column(&self, x: f64) -> usize {
        ((x * self.per_unit) as u32 as usize).min(self.columns - 1)
    }

    #[inline]
    fn row(&self, y: f64) -> usize {
        ((y * self.per_unit) as u32 as usize).min(self.rows - 1)
    }

    /// The `(row, column)` of the cell that holds `point`, or of the nearest one.
    #[inline]
    pub(crate) fn locate(&self, point: Point<2>) -> (usize, usize) {
        let local = point - self.bounds.min();
        (self.row(local.y), self.column(local.x))
    }

    /// The offset of `point` from the grid's corner, in cells.
    #[inline]
    pub(crate) fn place(&self, point: Point<2>) -> Vector<2> {
        (point - self.bounds.min()) * self.per_unit
    }

    pub(crate) fn centre(&self, row: usize, column: usize) -> Point<2> {
        self.bounds.min() + Vector::<2>::new(column as f64 + 0.5, row as f64 + 0.5) * self.side
    }

    /// Visits, row by row, the run of cells that comes within `margin` of `segment`.
    #[inline(always)]
    fn along(&self, segment: &Segment<2>, margin: f64, mut visit: impl FnMut(Range<usize>)) {
        let a = segment.start() - self.bounds.min();
        let b = segment.end() - self.bounds.min();
        let (low, high) = std::hint::select_unpredictable(a.y <= b.y, (a, b), (b, a));
        let first = self.row(low.y - margin);
        let last = self.row(high.y + margin);
        let per_rise = (high.y - low.y).recip();
        let x_at = |y: f64| low.x + (high.x - low.x) * ((y - low.y) * per_rise).clamp(0.0, 1.0);
        for row in first..last + 1 {
            let (from, to) = if !per_rise.is_finite() {
                (low.x, high.x)
            } else {
                (x_at(row as f64 * self.side - margin), x_at((row + 1) as f64 * self.side + margin))
            };
            let start = row * self.columns;
            let (left, right) = std::hint::select_unpredictable(from < to, (from, to), (to, from));
            visit(start + self.column(left - margin)..start + self.column(right + margin) + 1);
        }
    }
}
