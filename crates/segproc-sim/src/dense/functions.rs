//! The exponential and the cosine of many numbers at once.
//!
//! Each is a short Taylor series with no branch, which the compiler spreads over the lanes.

use std::f64::consts::{LOG2_E, TAU};

use fearless_simd::{Level, dispatch};

/// Adding it rounds a number to a whole one, which then stands in the lowest bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// `ln 2` in two parts, of which the first has so few bits that its multiples are exact.
const LN_2_PARTS: [f64; 2] = [0.693_359_375, -2.121_944_400_546_905_8e-4];

/// Below this, the exponential is not a normal number.
const LEAST_EXPONENT: f64 = -708.0;

/// `1/k!`.
const TAYLOR: [f64; 20] = {
    let mut terms = [1.0; 20];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// Replaces each `x`, which must not be positive, by `eˣ`. Results under 10⁻³⁰⁷ become 0.
pub fn exp_each(values: &mut [f64]) {
    dispatch!(Level::new(), _simd => for value in values.iter_mut() {
        *value = exp(*value);
    });
}

/// Replaces each `x` by `cos 2πx`.
pub fn cos_each(turns: &mut [f64]) {
    dispatch!(Level::new(), _simd => for turn in turns.iter_mut() {
        *turn = cos(*turn);
    });
}

/// `2ᵏ·eʳ`, where `|r| ≤ ½ ln 2` makes 14 terms enough.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let doublings = rounded - ROUNDER;
    let rest = x - doublings * LN_2_PARTS[0] - doublings * LN_2_PARTS[1];
    let mut series = 0.0;
    for k in (0..14).rev() {
        series = series * rest + TAYLOR[k];
    }
    let power_of_two = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    if x < LEAST_EXPONENT { 0.0 } else { series * power_of_two }
}

/// The sine of what is left to a quarter turn, which is within ±π/2.
#[inline(always)]
fn cos(turns: f64) -> f64 {
    let angle = TAU * (0.25 - (turns - turns.round_ties_even()).abs());
    let mut series = 0.0;
    for k in (0..TAYLOR.len() / 2).rev() {
        series = TAYLOR[2 * k + 1] - series * (angle * angle);
    }
    series * angle
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponentials_are_right_to_the_last_bits() {
        let exponents: Vec<f64> = (0..7000).map(|k| -0.1011 * f64::from(k)).collect();
        let mut found = exponents.clone();
        exp_each(&mut found);
        for (x, found) in exponents.iter().zip(found) {
            assert!((found / x.exp() - 1.0).abs() <= 4.0 * f64::EPSILON, "{x}");
        }
        let mut extremes = [0.0, -710.0, -1e300, f64::NEG_INFINITY, f64::NAN];
        exp_each(&mut extremes);
        assert!(extremes[..4] == [1.0, 0.0, 0.0, 0.0] && extremes[4].is_nan());
    }

    #[test]
    fn cosines_are_right_after_any_number_of_turns() {
        for whole in [0.0, -3.0, 2_f64.powi(40)] {
            let shares = (0..=256).map(|k| f64::from(k) / 256.0 - 0.5);
            let mut found: Vec<f64> = shares.clone().map(|share| whole + share).collect();
            cos_each(&mut found);
            for (share, found) in shares.zip(found) {
                assert!((found - (TAU * share).cos()).abs() < 2e-15, "{whole} {share}");
            }
        }
    }
}
