//! Dense linear algebra on slices, for segproc's own crates. Not part of the public API.
//!
//! It is several times as quick as nalgebra's, since it uses the processor's widest registers. The
//! order of the sums is fixed, so every processor gives the same results.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f64x8};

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

/// The products of each of `columns` with each of four `others`, all of one length.
pub fn products(columns: &[&[f64]], others: [&[f64]; 4]) -> Vec<[f64; 4]> {
    let mut products = Vec::with_capacity(columns.len());
    dispatch!(Level::new(), simd => for column in columns {
        products.push(dots(simd, column, others));
    });
    products
}

/// The lower factor of a symmetric matrix by Cholesky's method, row after row. `entry` is asked only
/// for a row and a column that is no later. `None` if the matrix is not positive definite.
pub fn cholesky(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Vec<f64>> {
    let mut lower = vec![0.0; size * size];
    for (number, row) in lower.chunks_mut(size.max(1)).enumerate() {
        row[..=number].iter_mut().enumerate().for_each(|(column, it)| *it = entry(number, column));
    }
    dispatch!(Level::new(), simd => factor(simd, &mut lower, size))?;
    Some(lower)
}

/// A column at a time, since its entries do not wait for each other as those of a row do.
#[inline(always)]
fn factor<S: Simd>(simd: S, lower: &mut [f64], size: usize) -> Option<()> {
    for column in 0..size {
        let (own, later) = lower[column * size..].split_at_mut(size);
        let square = own[column] - dots(simd, &own[..column], [own])[0];
        let pivot = (square > 0.0).then(|| square.sqrt())?;
        own[column] = pivot;
        for rows in later.chunks_mut(4 * size) {
            // A short last block repeats its last row.
            let last = rows.len() - size;
            let row = |k: usize| &rows[(k * size).min(last)..];
            let products = dots(simd, &own[..column], [row(0), row(1), row(2), row(3)]);
            for (row, product) in rows.chunks_exact_mut(size).zip(products) {
                row[column] = (row[column] - product) / pivot;
            }
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn the_factor_is_nalgebra_s() {
        let entry = |i: usize, j: usize| (-(i.abs_diff(j) as f64).sqrt()).exp();
        for size in [0, 1, 17, 50] {
            let expected = DMatrix::from_fn(size, size, entry).cholesky().unwrap().unpack();
            let found = DMatrix::from_row_slice(size, size, &cholesky(size, entry).unwrap());
            assert!((found - expected).norm() < 1e-12, "{size}");
        }
        assert_eq!(cholesky(2, |i, j| if i == j { 1.0 } else { 2.0 }), None);
    }
}
