//! The monomials whose weighted sum is the logarithm of the smooth density.

use segproc_geom::Axis;

/// Each degree with the prior's scale for it. Degree 2 is Bingham's law, or von Mises's. Degree 8
/// carries several sets, and the uncertainty that few probes leave. The scales are choices, made by
/// simulation.
const DEGREES: [(usize, f64); 2] = [(2, 6.0), (8, 3.0)];

const HIGHEST: usize = 8;

/// `factor·xᵖyᵠzʳ`.
#[derive(Clone, Copy, Debug)]
struct Monomial {
    powers: [usize; 3],
    factor: f64,
}

/// A list of monomials. Those of one degree `L` have the factor `√(L!/(p!q!r!))`, which makes the sum
/// of their squares 1 in every direction, so that the prior favours none.
#[derive(Clone, Debug)]
pub(super) struct Features<const D: usize>(Vec<Monomial>);

impl<const D: usize> Features<D> {
    /// The model's: 51 in space, and 12 in the plane.
    pub(super) fn of_model() -> Self {
        Self(
            DEGREES
                .into_iter()
                .flat_map(|(degree, scale)| Self::monomials(degree, scale))
                .collect(),
        )
    }

    /// Those of degree 2, which make up the orientation tensor.
    pub(super) fn of_tensor() -> Self {
        Self(Self::monomials(2, 1.0).collect())
    }

    fn monomials(degree: usize, scale: f64) -> impl Iterator<Item = Monomial> {
        let factorial = |n: usize| (1..=n).product::<usize>() as f64;
        let all =
            (0..=degree).flat_map(move |p| (0..=degree - p).map(move |q| [p, q, degree - p - q]));
        all.filter(|powers| D == 3 || powers[2] == 0).map(move |powers| {
            let ways = factorial(degree) / powers.map(factorial).iter().product::<f64>();
            Monomial { powers, factor: scale * ways.sqrt() }
        })
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn at(&self, axis: Axis<D>) -> impl Iterator<Item = f64> + '_ {
        let mut powers = [[1.0; HIGHEST + 1]; 3];
        for (coordinate, powers) in axis.vector().iter().zip(&mut powers) {
            (1..=HIGHEST).for_each(|power| powers[power] = powers[power - 1] * coordinate);
        }
        self.0.iter().map(move |Monomial { powers: [p, q, r], factor }| {
            factor * powers[0][*p] * powers[1][*q] * powers[2][*r]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_even<const D: usize>(count: usize) {
        let features = Features::<D>::of_model();
        assert_eq!(features.count(), count);
        for axis in Axis::spread(7) {
            assert!((features.at(axis).map(|b| b * b).sum::<f64>() - 45.0).abs() < 1e-9);
        }
    }

    #[test]
    fn the_prior_is_as_wide_in_every_direction() {
        assert_even::<2>(12);
        assert_even::<3>(51);
    }
}
