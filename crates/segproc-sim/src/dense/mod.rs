//! Arithmetic on slices, for segproc's own crates. Not part of the public API.
//!
//! It is several times as quick as nalgebra's and libm's, since it uses the processor's widest registers. The
//! order of the sums is fixed, so every processor gives the same results.

mod cholesky;
mod functions;

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f64x8};

pub use self::cholesky::cholesky;
pub use self::functions::{cos_each, exp_each};

const LANES: usize = 8;

/// The products of `a` with each of `others`, which must be at least as long. Their sums do not wait
/// for each other, and share the loads of `a`.
#[inline(always)]
fn dots<S: Simd, const N: usize>(simd: S, a: &[f64], others: [&[f64]; N]) -> [f64; N] {
    let (chunks, tail) = a.as_chunks::<LANES>();
    let done = a.len() - tail.len();
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for (place, chunk) in chunks.iter().enumerate() {
        let own = f64x8::from_slice(simd, chunk);
        for k in 0..N {
            sums[k] += own * f64x8::from_slice(simd, &others[k][place * LANES..][..LANES]);
        }
    }
    let mut products = [0.0; N];
    for k in 0..N {
        let [a, b, c, d, e, f, g, h]: [f64; LANES] = sums[k].into();
        let rest: f64 = tail.iter().zip(&others[k][done..]).map(|(x, y)| x * y).sum();
        products[k] = ((a + e) + (c + g)) + ((b + f) + (d + h)) + rest;
    }
    products
}

/// `a·b`, for two slices of one length, too short to be worth [`products`]. It is in four running sums,
/// so that no addition waits on the one before.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        sums = std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The products of each of `columns` with each of four `others`, all of one length.
pub fn products(columns: &[&[f64]], others: [&[f64]; 4]) -> Vec<[f64; 4]> {
    let mut products = Vec::with_capacity(columns.len());
    dispatch!(Level::new(), simd => for column in columns {
        products.push(dots(simd, column, others));
    });
    products
}
