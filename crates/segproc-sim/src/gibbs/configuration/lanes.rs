//! Sixteen segments laid out for vector instructions, and the tests run on them.
//!
//! The tests are in `f32` and only sort segments into sure, impossible and doubtful; the doubtful
//! ones go to exact `f64` predicates.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x16};

pub(super) const LANES: usize = 16;

/// A segment as its centre and half its vector, in units in which the grid is about 1 across.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packed<T = f32> {
    pub(super) x: T,
    pub(super) y: T,
    pub(super) half_x: T,
    pub(super) half_y: T,
}

/// An empty lane holds NaN, which fails every comparison.
pub(super) const EMPTY: Packed =
    Packed { x: f32::NAN, y: f32::NAN, half_x: f32::NAN, half_y: f32::NAN };

/// Bit masks of the lanes that surely meet a segment, and of those that may.
pub(super) struct Meetings {
    pub(super) sure: u64,
    pub(super) possible: u64,
}

#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct Block {
    lanes: Packed<[f32; LANES]>,
}

impl Block {
    pub(super) fn new() -> Self {
        let empty = [f32::NAN; LANES];
        Self { lanes: Packed { x: empty, y: empty, half_x: empty, half_y: empty } }
    }

    pub(super) fn set(&mut self, lane: usize, packed: Packed) {
        self.lanes.x[lane] = packed.x;
        self.lanes.y[lane] = packed.y;
        self.lanes.half_x[lane] = packed.half_x;
        self.lanes.half_y[lane] = packed.half_y;
    }

    /// The lanes' centres as seen from the query's, and their half vectors.
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, query: Packed) -> Packed<f32x16<S>> {
        Packed {
            x: f32x16::from_slice(simd, &self.lanes.x) - query.x,
            y: f32x16::from_slice(simd, &self.lanes.y) - query.y,
            half_x: f32x16::from_slice(simd, &self.lanes.half_x),
            half_y: f32x16::from_slice(simd, &self.lanes.half_y),
        }
    }

    /// The lanes that meet `query`. `doubt` bounds the rounding of a cross product.
    ///
    /// With `d` between the centres, segments that are not collinear meet if and only if both
    /// `|d × h₁|` and `|d × h₂|` are at most `|h₁ × h₂|`. Collinear ones make all three 0, so are doubtful.
    #[inline(always)]
    pub(super) fn meeting<S: Simd>(&self, simd: S, query: Packed, doubt: f32) -> Meetings {
        let Packed { x, y, half_x, half_y } = self.load(simd, query);
        let aside =
            (x * query.half_y - y * query.half_x).abs().max((x * half_y - y * half_x).abs());
        let miss = aside - (half_x * query.half_y - half_y * query.half_x).abs();
        Meetings {
            sure: miss.simd_lt(-doubt).to_bitmask(),
            possible: miss.simd_le(doubt).to_bitmask(),
        }
    }

    /// The bit mask of the lanes that no axis parts from `query` by more than `gap`: not x, not y,
    /// nor either's normal.
    #[inline(always)]
    pub(super) fn near<S: Simd>(&self, simd: S, query: Packed, gap: f32, doubt: f32) -> u64 {
        let Packed { x, y, half_x, half_y } = self.load(simd, query);
        let along_axes = (x.abs() - half_x.abs() - query.half_x.abs())
            .max(y.abs() - half_y.abs() - query.half_y.abs());
        let from_query = (x * query.half_y - y * query.half_x).abs()
            - gap * (query.half_x.abs() + query.half_y.abs());
        let from_lane = (x * half_y - y * half_x).abs() - (half_x.abs() + half_y.abs()) * gap;
        let across =
            from_query.max(from_lane) - (half_x * query.half_y - half_y * query.half_x).abs();
        along_axes.simd_le(gap).to_bitmask() & across.simd_le(doubt).to_bitmask()
    }
}
