//! Searching a pattern's grid for the segments that meet one, or come near it.

use fearless_simd::{Simd, dispatch};
use segproc_geom::Segment;

use super::lanes::{LANES, Meetings, Packed};
use super::{Configuration, Tier};

/// A generous bound on the relative rounding of a packed coordinate, after the few operations of a test.
const ROUNDING: f32 = 16.0 * f32::EPSILON;

/// A [`Configuration`], perhaps less one segment: what a segment interacts with.
#[derive(Clone, Copy, Debug)]
pub struct Neighbours<'a> {
    pub(super) pattern: &'a Configuration,
    /// The slot left out.
    pub(super) skipped: usize,
}

impl Neighbours<'_> {
    /// The number of segments that share a point with `segment`. Exact, also for touching and
    /// collinear ones.
    pub fn count_meeting(&self, segment: &Segment<2>) -> u32 {
        self.count_meeting_up_to(segment, u32::MAX)
    }

    /// The same, but it may stop counting once the number is over `enough`.
    #[inline]
    pub(in crate::gibbs) fn count_meeting_up_to(&self, segment: &Segment<2>, enough: u32) -> u32 {
        let level = self.pattern.simd;
        let quick = match &self.pattern.tiers[..] {
            [tier] => dispatch!(level, simd => self.count_in_nine_cells(simd, tier, segment)),
            _ => None,
        };
        quick.unwrap_or_else(
            || dispatch!(level, simd => self.count_in_any_cells(simd, segment, enough)),
        )
    }

    /// Visits, with its index, every segment within `range` of `segment` and perhaps a few more.
    pub fn near(
        &self,
        segment: &Segment<2>,
        range: f64,
        mut visit: impl FnMut(usize, &Segment<2>),
    ) {
        self.near_while(segment, range, |index, other| {
            visit(index, other);
            true
        });
    }

    /// The same, but it may stop once `visit` has given false.
    pub(in crate::gibbs) fn near_while(
        &self,
        segment: &Segment<2>,
        range: f64,
        mut visit: impl FnMut(usize, &Segment<2>) -> bool,
    ) {
        dispatch!(self.pattern.simd, simd => self.near_with(simd, segment, range, &mut visit));
    }

    #[inline(always)]
    fn count_in_any_cells<S: Simd>(&self, simd: S, segment: &Segment<2>, enough: u32) -> u32 {
        let query = self.pattern.pack(segment);
        let mut count = 0;
        self.each_block(
            query,
            0.0,
            #[inline(always)]
            |block, wanted, _, doubt| {
                let Meetings { sure, possible } =
                    self.pattern.blocks[block].meeting(simd, query, doubt);
                count += (sure & wanted).count_ones();
                self.each_lane(block, possible & !sure & wanted, |_, other| {
                    count += u32::from(segment.meets(other))
                });
                count <= enough
            },
        );
        count
    }

    /// The usual search, among like segments, with no branch until its end: the general search's loops
    /// over cells are mispredicted more often than not. `None` if it needs more cells, or exact predicates.
    #[inline(always)]
    fn count_in_nine_cells<S: Simd>(
        &self,
        simd: S,
        tier: &Tier,
        segment: &Segment<2>,
    ) -> Option<u32> {
        let pattern = self.pattern;
        let query = pattern.pack(segment);
        let size = query.half_x.abs() + query.half_y.abs() + tier.longest;
        let rounding = ROUNDING * (pattern.extent + size);
        let reach = query.half_x.abs().max(query.half_y.abs()) + tier.longest + 2.0 * rounding;
        if reach * tier.cells_per_unit > 1.0 || tier.columns < 3 || tier.rows < 3 {
            return None;
        }
        let (column, row) = tier.cell(query.x, query.y);
        let left = column.clamp(1, tier.columns - 2) - 1;
        let low = row.clamp(1, tier.rows - 2) - 1;
        let mut count = 0;
        let mut doubtful = 0;
        let mut overflow = 0;
        for first in [0, 1, 2].map(|row| (low + row) * tier.columns + left) {
            let blocks = &pattern.blocks[first..first + 3];
            let heads = &pattern.heads[first..first + 3];
            let mut row = Meetings { sure: 0, possible: 0 };
            for step in 0..3 {
                let Meetings { sure, possible } =
                    blocks[step].meeting(simd, query, rounding * size);
                row.sure |= sure << (step * LANES);
                row.possible |= possible << (step * LANES);
                overflow |= heads[step].next;
            }
            let wanted = self.wanted(first);
            count += (row.sure & wanted).count_ones();
            doubtful |= (row.possible ^ row.sure) & wanted;
        }
        (overflow == 0 && doubtful == 0).then_some(count)
    }

    /// The mask of the lanes that count, in a block and in the three after it.
    #[inline(always)]
    fn wanted(&self, block: usize) -> u64 {
        let lane = self.skipped.wrapping_sub(block * LANES);
        !(u64::from(lane < 64) << (lane % 64))
    }

    #[inline(always)]
    fn near_with<S: Simd>(
        &self,
        simd: S,
        segment: &Segment<2>,
        range: f64,
        visit: &mut impl FnMut(usize, &Segment<2>) -> bool,
    ) {
        let query = self.pattern.pack(segment);
        self.each_block(
            query,
            (range * self.pattern.zoom) as f32,
            #[inline(always)]
            |block, wanted, gap, doubt| {
                let mut goes_on = true;
                let lanes = self.pattern.blocks[block].near(simd, query, gap, doubt) & wanted;
                self.each_lane(block, lanes, |index, other| goes_on &= visit(index, other));
                goes_on
            },
        );
    }

    /// Visits each block that could hold a segment within `gap` of `query`, with the mask of its lanes
    /// that count, the gap widened for rounding, and a bound on the rounding of a cross product. `visit`
    /// says whether to go on.
    #[inline(always)]
    fn each_block(
        &self,
        query: Packed,
        gap: f32,
        mut visit: impl FnMut(usize, u64, f32, f32) -> bool,
    ) {
        let pattern = self.pattern;
        let own = query.half_x.abs() + query.half_y.abs();
        // Long segments are few and often met, so they come first.
        for tier in pattern.tiers.iter().rev().filter(|tier| tier.longest > 0.0) {
            let size = own + tier.longest;
            let rounding = ROUNDING * (pattern.extent + size + gap);
            let [reach_x, reach_y] =
                [query.half_x, query.half_y].map(|half| half.abs() + tier.longest + gap + rounding);
            let (left, low) = tier.cell(query.x - reach_x, query.y - reach_y);
            let (right, high) = tier.cell(query.x + reach_x, query.y + reach_y);
            for row in low..high + 1 {
                let start = tier.first_block + row * tier.columns;
                for mut block in start + left..start + right + 1 {
                    loop {
                        if !visit(block, self.wanted(block), gap + rounding, rounding * size) {
                            return;
                        }
                        block = pattern.heads[block].next as usize;
                        if block == 0 {
                            break;
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn each_lane(&self, block: usize, mut mask: u64, mut visit: impl FnMut(usize, &Segment<2>)) {
        while mask != 0 {
            let index =
                self.pattern.members[block * LANES + mask.trailing_zeros() as usize] as usize;
            visit(index, &self.pattern.segments[index]);
            mask &= mask - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;
    use rand::RngExt;

    use super::*;

    /// The scalar twin tries every pair with the exact predicates. Lattice coordinates make many
    /// pairs touch or lie in line, and the tiny shifts make them just miss.
    #[test]
    fn the_vector_grid_agrees_with_its_scalar_twin() {
        let mut rng = crate::stream(0, 0);
        let mut meetings = 0;
        for case in 0..400 {
            let (unit, origin) = [(1.0, 0.0), (0.1, 0.0), (0.01, 6.7e6), (1e5, -3e7)][case % 4];
            let size = rng.random_range(3..60);
            let jitter = [0.0, 1e-12, 1e-7, 0.5][case / 4 % 4];
            let draw = |rng: &mut rand::rngs::ChaCha8Rng| loop {
                // With no long ones, most searches are of nine cells.
                let reach = if case % 5 > 1 && rng.random_bool(0.05) { 300 } else { 3 };
                let start = [0; 2].map(|_| rng.random_range(-1..size));
                let end = start.map(|x| x + rng.random_range(-reach..=reach));
                let [start, end] = [start, end].map(|point| {
                    point.map(|x| origin + unit * (f64::from(x) + jitter * rng.random::<f64>()))
                });
                if let Ok(segment) = Segment::new(start, end) {
                    break segment;
                }
            };
            let mut pattern = Configuration::of(
                &(0..rng.random_range(0..120)).map(|_| draw(&mut rng)).collect::<Vec<_>>(),
            );
            pattern.simd = if case % 3 == 0 { Level::baseline() } else { Level::new() };
            for _ in 0..100 {
                pattern.insert(draw(&mut rng));
                let index = rng.random_range(0..pattern.segments.len());
                let query = pattern.segments[index];
                let range = unit * f64::from(rng.random_range(0..3));
                let others =
                    || pattern.segments.iter().enumerate().filter(|(other, _)| *other != index);
                let expected = others().filter(|(_, other)| query.meets(other)).count() as u32;
                assert_eq!(pattern.without(index).count_meeting(&query), expected, "case {case}");
                assert_eq!(pattern.all().count_meeting(&query), expected + 1, "case {case}");
                assert_eq!(
                    pattern.without(index).count_meeting_up_to(&query, 1).min(2),
                    expected.min(2)
                );
                meetings += expected;

                let mut visits = vec![0; pattern.segments.len()];
                pattern.without(index).near(&query, range, |other, _| visits[other] += 1);
                assert!(
                    visits[index] == 0
                        && others().all(|(other, segment)| visits[other] == 1
                            || (visits[other] == 0 && query.distance(segment) > range)),
                    "case {case}"
                );
                if rng.random() {
                    pattern.swap_remove(index);
                }
            }
        }
        assert!(meetings > 10_000, "the patterns must be dense enough to test anything");
    }
}
