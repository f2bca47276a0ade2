//! A pattern that can change, with a cell grid for finding a segment's neighbours.

mod lanes;
mod neighbours;

use fearless_simd::Level;
use segproc_geom::{Bounds, Point, Segment};

use self::lanes::{Block, EMPTY, LANES, Packed};
pub use self::neighbours::Neighbours;

// The constants that shape the grid are choices that affect its speed and memory, and never which
// segments are found.

/// The first tier is sized for this quantile of the lengths, so that it holds most segments.
pub(super) const TYPICAL_QUANTILE: f64 = 0.9;

/// The first tier's capacity in typical lengths: a half, and a thousandth more so that rounding
/// does not push segments of one fixed length into the next tier.
const HALF_WITH_ROOM: f64 = 0.5005;

/// Each tier holds segments up to this many times as long as the one below. A smaller ratio gives
/// cells that fit better, and more tiers for every search to visit.
const TIER_RATIO: f64 = 3.0;

/// A cell's side in the half lengths that its tier can hold. A search among like segments reaches
/// 2 of those from its centre, and so stays within the nine cells round that. Larger cells would only
/// mean more lanes to test.
const CELL_SIDE: f64 = 2.01;

/// Cells are large enough to expect half a block, since a block costs the same full or empty.
const SEGMENTS_PER_CELL: f64 = LANES as f64 / 2.0;

/// At 336 bytes for each, this keeps a tier to about 670 MB.
const MOST_CELLS: f64 = 2e6;

/// Segments with a grid over them, for the searches that a [`super::GibbsModel`] makes.
///
/// A segment is filed by its centre, in a tier whose cells suit its length, so a few very long
/// segments do not coarsen the search among many short ones.
///
/// ```
/// use segproc_sim::geom::Segment;
/// use segproc_sim::gibbs::Configuration;
///
/// let posts = [Segment::new([1.0, 0.0], [1.0, 2.0])?, Segment::new([2.0, 0.0], [2.0, 2.0])?];
/// let rail = Segment::new([0.0, 1.0], [3.0, 1.0])?;
/// let pattern = Configuration::of(&posts);
/// assert_eq!(pattern.all().count_meeting(&rail), 2);
/// assert_eq!(pattern.without(0).count_meeting(&rail), 1);
/// # Ok::<(), segproc_sim::geom::GeomError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Configuration {
    segments: Vec<Segment<2>>,
    /// Each segment's lane, counted through all the blocks.
    slots: Vec<usize>,
    blocks: Vec<Block>,
    heads: Vec<Head>,
    /// The segment in each lane.
    members: Vec<u32>,
    /// Blocks of overflow that have emptied.
    spare: Vec<u32>,
    tiers: Vec<Tier>,
    bounds: Bounds<2>,
    /// The reciprocal of the length that packs as 1.
    zoom: f64,
    /// The largest packed coordinate of any centre so far, which sets their rounding.
    extent: f32,
    /// The packed side of the smallest cells.
    least_side: f64,
    /// The first tier's capacity.
    base_half_length: f64,
    simd: Level,
}

#[derive(Clone, Copy, Debug, Default)]
struct Head {
    /// One bit for each lane in use.
    occupied: u16,
    /// The block that this one overflows into; 0 for none.
    next: u32,
    /// The block that overflows into this one, if any does.
    previous: Option<u32>,
}

#[derive(Clone, Debug)]
struct Tier {
    /// The packed half length that it can hold, and the most that it has held.
    capacity: f64,
    longest: f32,
    cells_per_unit: f32,
    columns: usize,
    rows: usize,
    first_block: usize,
}

impl Tier {
    /// The nearest cell, so that segments outside the bounds still have one.
    #[inline(always)]
    fn cell(&self, x: f32, y: f32) -> (usize, usize) {
        (
            ((x * self.cells_per_unit) as u32 as usize).min(self.columns - 1),
            ((y * self.cells_per_unit) as u32 as usize).min(self.rows - 1),
        )
    }
}

impl Configuration {
    /// An empty pattern for about `count` centres in `bounds`, most no longer than `length`.
    pub(super) fn new(bounds: Bounds<2>, length: f64, count: f64) -> Self {
        let zoom = bounds.diagonal().max(f64::MIN_POSITIVE.sqrt()).recip();
        let sides = bounds.sides() * zoom;
        let cells = (count / SEGMENTS_PER_CELL).clamp(1.0, MOST_CELLS);
        let least_side = (sides.product() / cells).sqrt().max(1.0 / cells);
        // Tiers with far less than `least_side` would all have the same cells, and one with far
        // more than the bounds has a single cell in any case.
        let base_half_length = (HALF_WITH_ROOM * length * zoom).clamp(least_side / 8.0, 1e3);
        Self {
            segments: Vec::new(),
            slots: Vec::new(),
            blocks: Vec::new(),
            heads: Vec::new(),
            members: Vec::new(),
            spare: Vec::new(),
            tiers: Vec::new(),
            bounds,
            zoom,
            extent: 1.0,
            least_side,
            base_half_length,
            simd: Level::new(),
        }
    }

    /// Indexes `segments`, keeping their order.
    pub fn of(segments: &[Segment<2>]) -> Self {
        let bounds = Bounds::of(segments.iter().map(Segment::centre))
            .unwrap_or(Bounds::between(Point::origin(), Point::origin()));
        let mut lengths: Vec<f64> = segments.iter().map(Segment::length).collect();
        let typical = if lengths.is_empty() {
            1.0
        } else {
            let rank = segments.len() * 9 / 10; // the `TYPICAL_QUANTILE`, in whole numbers
            *lengths.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        // The padding gives the bounds an area even if the centres lie in a line.
        let mut pattern = Self::new(bounds.padded(typical / 100.0), typical, segments.len() as f64);
        segments.iter().for_each(|segment| pattern.insert(*segment));
        pattern
    }

    /// The segments.
    pub fn segments(&self) -> &[Segment<2>] {
        &self.segments
    }

    /// All the segments, as neighbours of a new one.
    pub fn all(&self) -> Neighbours<'_> {
        Neighbours { pattern: self, skipped: usize::MAX }
    }

    /// All but the segment at `index`, as its neighbours.
    pub fn without(&self, index: usize) -> Neighbours<'_> {
        Neighbours { pattern: self, skipped: self.slots.get(index).copied().unwrap_or(usize::MAX) }
    }

    #[inline(always)]
    fn pack(&self, segment: &Segment<2>) -> Packed {
        let half = segment.vector() * (self.zoom / 2.0);
        let centre = (segment.start() - self.bounds.min()) * self.zoom + half;
        Packed {
            x: centre.x as f32,
            y: centre.y as f32,
            half_x: half.x as f32,
            half_y: half.y as f32,
        }
    }

    /// Appends `count` empty blocks, and gives the index of the first.
    fn add_blocks(&mut self, count: usize) -> usize {
        let first = self.blocks.len();
        self.blocks.resize(first + count, Block::new());
        self.heads.resize(first + count, Head::default());
        self.members.resize((first + count) * LANES, 0);
        first
    }

    /// The lowest tier that can hold this packed half length, after adding any that are missing.
    fn tier_for(&mut self, half_length: f64) -> usize {
        while self.tiers.last().is_none_or(|tier| tier.capacity < half_length) {
            let capacity =
                self.tiers.last().map_or(self.base_half_length, |tier| tier.capacity * TIER_RATIO);
            let side = (CELL_SIDE * capacity).max(self.least_side);
            let [columns, rows] = [0, 1]
                .map(|k| ((self.bounds.sides()[k] * self.zoom / side).ceil() as usize).max(1));
            let first_block = self.add_blocks(columns * rows);
            self.tiers.push(Tier {
                capacity,
                longest: 0.0,
                cells_per_unit: side.recip() as f32,
                columns,
                rows,
                first_block,
            });
        }
        self.tiers.iter().position(|tier| tier.capacity >= half_length).unwrap_or(0)
    }

    pub(super) fn insert(&mut self, segment: Segment<2>) {
        let packed = self.pack(&segment);
        let half_length = segment.length() * self.zoom / 2.0;
        let index = self.tier_for(half_length);
        let tier = &mut self.tiers[index];
        tier.longest = tier.longest.max(half_length as f32);
        self.extent = self.extent.max(packed.x.abs()).max(packed.y.abs());
        let (column, row) = tier.cell(packed.x, packed.y);
        let mut block = tier.first_block + row * tier.columns + column;
        while self.heads[block].occupied == u16::MAX {
            if self.heads[block].next == 0 {
                let next = self.spare.pop().unwrap_or_else(|| self.add_blocks(1) as u32);
                self.heads[block].next = next;
                self.heads[next as usize].previous = Some(block as u32);
            }
            block = self.heads[block].next as usize;
        }
        let lane = self.heads[block].occupied.trailing_ones() as usize;
        self.heads[block].occupied |= 1 << lane;
        self.blocks[block].set(lane, packed);
        self.members[block * LANES + lane] = self.segments.len() as u32;
        self.slots.push(block * LANES + lane);
        self.segments.push(segment);
    }

    /// Removes a segment and moves the last into its place.
    pub(super) fn swap_remove(&mut self, index: usize) {
        let slot = self.slots.swap_remove(index);
        self.segments.swap_remove(index);
        self.heads[slot / LANES].occupied &= !(1 << (slot % LANES));
        self.blocks[slot / LANES].set(slot % LANES, EMPTY);
        if let Some(&moved) = self.slots.get(index) {
            self.members[moved] = index as u32;
        }
        self.release_overflow(slot / LANES);
    }

    /// Cuts off the empty end of a cell's overflow. Left there, it would slow every search nearby, and
    /// in a long chain most cells overflow at some time.
    fn release_overflow(&mut self, mut block: usize) {
        while let Head { previous: Some(previous), occupied: 0, next: 0 } = self.heads[block] {
            self.spare.push(block as u32);
            block = previous as usize;
            self.heads[block].next = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_gives_up_its_overflow_and_takes_it_again() {
        let segment = Segment::new([0.0, 0.0], [1.0, 1.0]).unwrap();
        let mut pattern = Configuration::of(&[segment; 3 * LANES]);
        let blocks = pattern.heads.len();
        (0..3 * LANES).for_each(|_| pattern.swap_remove(0));
        assert!(pattern.heads.iter().all(|head| head.next == 0));
        (0..3 * LANES).for_each(|_| pattern.insert(segment));
        assert_eq!(pattern.all().count_meeting(&segment), 3 * LANES as u32);
        assert_eq!(pattern.heads.len(), blocks);
    }
}
