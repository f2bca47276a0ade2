//! What each true end adds to a fitted parameter.

use libm::{exp, log};
use nalgebra::{Matrix2, Vector2};
use segproc_geom::LengthLaw;

use super::family::{Family, Parameters};
use super::peak::Parameter;
use crate::lengths::closed_forms::true_ends;
use crate::lengths::item::Item;

/// For central differences in the log parameters: about the cube root of the rounding error.
const STEP: f64 = 1e-5;

/// Gradients that are more nearly parallel than this, in `1 − ρ²`, differ only by their rounding.
const SINGULAR: f64 = 1e-9;

/// One parameter of a fitted law.
#[derive(Clone, Copy, Debug)]
pub(in crate::lengths) struct Influence {
    pub(super) family: Family,
    pub(super) values: Parameters,
    pub(super) which: Parameter,
}

impl Influence {
    /// Whether a parameter is in the law's formula, and is not the edge of its support.
    fn is_smooth(self, which: Parameter) -> bool {
        match self.family {
            Family::Exponential => which == Parameter::Scale,
            Family::Pareto => which == Parameter::Shape,
            Family::Uniform => false,
            Family::Lognormal | Family::Gamma | Family::Weibull => true,
        }
    }

    /// The laws a step below and above in one parameter.
    fn neighbours(self, which: Parameter) -> Option<[LengthLaw; 2]> {
        let moved = |step: f64| {
            let mut values = self.values;
            match which {
                Parameter::Scale => values.scale *= exp(step),
                Parameter::Shape => values.shape *= exp(step),
            }
            self.family.law(values).ok()
        };
        Some([moved(-STEP)?, moved(STEP)?]).filter(|_| self.is_smooth(which))
    }

    /// For each item, the parameter's entry of `G⁻¹g`, up to a factor. `g` is the centred gradient of
    /// `ln f(y)`, or of `ln S(y)` if the item is cut, and `G = Σggᵀ` over the true ends.
    ///
    /// `None` for the edge of a law's support, or if `G` is singular.
    pub(in crate::lengths) fn of_ends<'a>(
        self,
        items: impl Iterator<Item = &'a Item> + Clone,
    ) -> Option<Vec<f64>> {
        let laws = Parameter::BOTH.map(|which| self.neighbours(which));
        let gradient = |item: &Item| {
            let ln_chance = |law: &LengthLaw| match item.cut_ends() {
                0 => law.ln_density(item.length),
                1 => log(law.survival(item.length)),
                _ => 0.0,
            };
            let slope = |[below, above]: &[LengthLaw; 2]| ln_chance(above) - ln_chance(below);
            Vector2::from_fn(|k, _| laws[k].as_ref().map_or(0.0, slope))
        };
        let mut gradients: Vec<Vector2<f64>> = items.clone().map(gradient).collect();
        let ends = || items.clone().map(true_ends);
        let sum: Vector2<f64> = gradients.iter().zip(ends()).map(|(g, ends)| g * ends).sum();
        let mean = sum / ends().sum::<f64>();
        gradients.iter_mut().for_each(|g| *g -= mean);
        let products: Matrix2<f64> =
            gradients.iter().zip(ends()).map(|(g, ends)| g * g.transpose() * ends).sum();

        // An entry of G⁻¹g is what is left of that entry of g once the other is regressed out.
        let (own, other) = if self.which == Parameter::Scale { (0, 1) } else { (1, 0) };
        let shared = products[(own, other)];
        let slope = if laws[other].is_some() { shared / products[(other, other)] } else { 0.0 };
        let is_regular = products[(own, own)] - slope * shared > SINGULAR * products[(own, own)];
        is_regular.then(|| gradients.iter().map(|g| g[own] - slope * g[other]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::LengthSample;
    use crate::lengths::fixtures::uncut;

    fn influences(family: Family, which: Parameter, lengths: &[f64]) -> Option<Vec<f64>> {
        let seen = uncut(lengths.iter().copied());
        let influence = Influence { family, values: Parameters { scale: 1.0, shape: 1.5 }, which };
        influence.of_ends(LengthSample::new(&seen).unwrap().items.iter())
    }

    #[test]
    fn a_lognormal_s_median_follows_the_log_lengths_and_its_sigma_their_squares() {
        let lengths = [-2.0, -1.0, 0.0, 1.0, 2.0].map(exp);
        let expected = [[1.0, 0.5, 0.0, -0.5, -1.0], [1.0, -0.5, -1.0, -0.5, 1.0]];
        for (which, expected) in Parameter::BOTH.into_iter().zip(expected) {
            let found = influences(Family::Lognormal, which, &lengths).unwrap();
            for (influence, expected) in found.iter().zip(expected) {
                assert!((influence / found[0] - expected).abs() < 1e-6, "{found:?}");
            }
        }
    }

    #[test]
    fn bounds_and_singular_fits_have_none() {
        let lengths = [1.0, 2.0, 4.0];
        assert!(influences(Family::Pareto, Parameter::Shape, &lengths).is_some());
        assert!(influences(Family::Pareto, Parameter::Scale, &lengths).is_none());
        assert!(influences(Family::Uniform, Parameter::Scale, &lengths).is_none());
        assert!(influences(Family::Gamma, Parameter::Scale, &[1.0, 2.0]).is_none());
    }
}
