//! Cholesky's method, on tiles of eight rows and eight columns.
//!
//! A *panel* is eight rows, stored a column at a time. So a column of a tile fills one register, and a
//! whole tile stays in registers while the columns before it are taken off.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f64x8};

use super::LANES;

/// As far as the end of its tile on the diagonal.
type Panel = Vec<[f64; LANES]>;

/// The lower factor of a symmetric matrix, row after row. `fill` is given a row's number, and its entries
/// up to the diagonal to set. `None` if the matrix is not positive definite.
pub fn cholesky(size: usize, fill: &dyn Fn(usize, &mut [f64])) -> Option<Vec<f64>> {
    let mut lower = vec![0.0; size * size];
    let mut panels: Vec<Panel> = Vec::new();
    for rows in lower.chunks_mut(LANES * size.max(1)) {
        let first = LANES * panels.len();
        let mut panel = vec![[0.0; LANES]; first + LANES];
        // Rows of the identity fill up a short last panel.
        (0..LANES).for_each(|lane| panel[first + lane][lane] = 1.0);
        for (lane, row) in rows.chunks_mut(size).enumerate() {
            let row = &mut row[..=first + lane];
            fill(first + lane, row);
            panel.iter_mut().zip(row).for_each(|(column, entry)| column[lane] = *entry);
        }
        dispatch!(Level::new(), simd => factor(simd, &mut panel, &panels))?;
        for (lane, row) in rows.chunks_mut(size).enumerate() {
            let row = &mut row[..=first + lane];
            row.iter_mut().zip(&panel).for_each(|(entry, column)| *entry = column[lane]);
        }
        panels.push(panel);
    }
    Some(lower)
}

/// Turns a panel of the matrix into one of the factor, given the factor's panels `above` it.
#[inline(always)]
fn factor<S: Simd>(simd: S, panel: &mut Panel, above: &[Panel]) -> Option<()> {
    for number in 0..=above.len() {
        let first = LANES * number;
        let upper = above.get(number);
        let mut tile = [f64x8::splat(simd, 0.0); LANES];
        for k in 0..LANES {
            tile[k] = f64x8::from_slice(simd, &panel[first + k]);
        }
        for (own, factors) in panel[..first].iter().zip(upper.unwrap_or(panel)) {
            let own = f64x8::from_slice(simd, own);
            for k in 0..LANES {
                tile[k] -= own * factors[k];
            }
        }
        for k in 0..LANES {
            let pivot = match upper {
                Some(upper) => upper[first + k][k],
                None => Some(<[f64; LANES]>::from(tile[k])[k].sqrt()).filter(|it| *it > 0.0)?,
            };
            let column = tile[k] * pivot.recip();
            panel[first + k] = column.into();
            let factors = upper.unwrap_or(panel)[first + k];
            for later in k + 1..LANES {
                tile[later] -= column * factors[later];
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
        let fill = |i, row: &mut [f64]| (0..).zip(row).for_each(|(j, it)| *it = entry(i, j));
        for size in [0, 1, 8, 17, 50] {
            let expected = DMatrix::from_fn(size, size, entry).cholesky().unwrap().unpack();
            let found = DMatrix::from_row_slice(size, size, &cholesky(size, &fill).unwrap());
            assert!((found - expected).norm() < 1e-12, "{size}");
        }
    }

    #[test]
    fn an_indefinite_matrix_has_none() {
        assert_eq!(cholesky(2, &|i, row| row.copy_from_slice(&[2.0, 1.0][1 - i..])), None);
    }
}
