//! Sixteen segments laid out for vector instructions, and the tests run on them.
//!
//! The tests are in `f32` and only sort segments into sure, impossible and doubtful; the doubtful
//! ones go to exact `f64` predicates.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x16};

pub(super) const LANES: usize = 16;

/// A segment as its centre and half its vector, in units in which the grid is about 1 across.
pub(super) type Packed = [f32; 4];

/// An empty lane holds NaN, which fails every comparison.
pub(super) const EMPTY: Packed = [f32::NAN; 4];

#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct Block {
    /// One array for each component of [`Packed`].
    columns: [[f32; LANES]; 4],
}

impl Block {
    pub(super) fn new() -> Self {
        Self { columns: [[f32::NAN; LANES]; 4] }
    }

    pub(super) fn set(&mut self, lane: usize, packed: Packed) {
        self.columns.iter_mut().zip(packed).for_each(|(column, value)| column[lane] = value);
    }

    /// The lanes' centres as seen from the query's, and their half vectors.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, query: Packed) -> [f32x16<S>; 4] {
        let [x, y, half_x, half_y] = &self.columns;
        [
            f32x16::from_slice(simd, x) - query[0],
            f32x16::from_slice(simd, y) - query[1],
            f32x16::from_slice(simd, half_x),
            f32x16::from_slice(simd, half_y),
        ]
    }

    /// Bit masks of the lanes that surely meet `query`, and of those that may. `doubt` bounds the
    /// rounding of a cross product.
    ///
    /// With `d` between the centres, segments that are not collinear meet if and only if both
    /// `|d × h₁|` and `|d × h₂|` are at most `|h₁ × h₂|`. Collinear ones make all three 0, so are doubtful.
    #[inline(always)]
    pub(super) fn meeting<S: Simd>(&self, simd: S, query: Packed, doubt: f32) -> [u64; 2] {
        let [x, y, half_x, half_y] = self.load(simd, query);
        let aside = (x * query[3] - y * query[2]).abs().max((x * half_y - y * half_x).abs());
        let miss = aside - (half_x * query[3] - half_y * query[2]).abs();
        [miss.simd_lt(-doubt).to_bitmask(), miss.simd_le(doubt).to_bitmask()]
    }

    /// The bit mask of the lanes that no axis parts from `query` by more than `gap`: not x, not y,
    /// nor either's normal.
    #[inline(always)]
    pub(super) fn near<S: Simd>(&self, simd: S, query: Packed, gap: f32, doubt: f32) -> u64 {
        let [x, y, half_x, half_y] = self.load(simd, query);
        let along_axes =
            (x.abs() - half_x.abs() - query[2].abs()).max(y.abs() - half_y.abs() - query[3].abs());
        let from_query =
            (x * query[3] - y * query[2]).abs() - gap * (query[2].abs() + query[3].abs());
        let from_lane = (x * half_y - y * half_x).abs() - (half_x.abs() + half_y.abs()) * gap;
        let across = from_query.max(from_lane) - (half_x * query[3] - half_y * query[2]).abs();
        along_axes.simd_le(gap).to_bitmask() & across.simd_le(doubt).to_bitmask()
    }
}
