//! The estimates of a fit, by role and by name.

use std::ops::Range;

use crate::Estimate;

/// A fitted von Mises law of directions, with a density in proportion to `exp(κ·cos 2(φ − μ))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonMisesFit {
    pub(super) mu: Estimate,
    pub(super) kappa: Estimate,
}

impl VonMisesFit {
    /// The mean direction μ, in radians anticlockwise from +x. Its interval may leave `[0, π)`.
    pub fn mu(&self) -> Estimate {
        self.mu
    }

    /// The concentration κ.
    pub fn kappa(&self) -> Estimate {
        self.kappa
    }
}

/// A fitted beta law of lengths as shares `s` of the diameter, with a density in proportion to
/// `s^(α − 1)·(1 − s)^(β − 1)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BetaFit {
    pub(super) alpha: Estimate,
    pub(super) beta: Estimate,
}

impl BetaFit {
    /// The shape α.
    pub fn alpha(&self) -> Estimate {
        self.alpha
    }

    /// The shape β.
    pub fn beta(&self) -> Estimate {
        self.beta
    }
}

/// What a fit estimates of the marks, besides their tabulated density.
#[derive(Clone, Copy, Debug)]
pub(super) enum Marks {
    Free,
    /// Takacs–Fiksel's `C`, which scales the density of the observed directions.
    ObservedIntensity(Estimate),
    VonMises(VonMisesFit),
    Beta(BetaFit),
}

#[derive(Clone, Debug)]
pub(super) struct Parameters {
    /// τ, θ and those of the marks, in that order.
    named: Vec<(&'static str, Estimate)>,
    tau: Option<Estimate>,
    /// Where θ is in `named`.
    theta: Range<usize>,
    marks: Marks,
}

impl Parameters {
    pub(super) fn new(
        tau: Option<Estimate>,
        theta: Vec<(&'static str, Estimate)>,
        marks: Marks,
    ) -> Self {
        let mut named = Vec::from_iter(tau.map(|tau| ("tau", tau)));
        let places = named.len()..named.len() + theta.len();
        named.extend(theta);
        match marks {
            Marks::Free => {}
            Marks::ObservedIntensity(intensity) => named.push(("C", intensity)),
            Marks::VonMises(law) => named.extend([("kappa", law.kappa), ("mu", law.mu)]),
            Marks::Beta(law) => named.extend([("alpha", law.alpha), ("beta", law.beta)]),
        }
        Self { named, tau, theta: places, marks }
    }

    pub(super) fn with_tau(&self, tau: Estimate) -> Self {
        Self::new(Some(tau), self.theta().to_vec(), self.marks)
    }

    pub(super) fn named(&self) -> &[(&'static str, Estimate)] {
        &self.named
    }

    pub(super) fn tau(&self) -> Option<Estimate> {
        self.tau
    }

    pub(super) fn theta(&self) -> &[(&'static str, Estimate)] {
        &self.named[self.theta.clone()]
    }

    pub(super) fn marks(&self) -> Marks {
        self.marks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn theta_is_told_from_the_rest_by_its_place_and_not_by_its_name() {
        let theta = vec![("beta", Estimate::point(-1.0))];
        let law = BetaFit { alpha: Estimate::point(2.0), beta: Estimate::point(4.0) };
        let full = Parameters::new(Some(Estimate::point(9.0)), theta.clone(), Marks::Beta(law));
        let listed: Vec<_> = full.named().iter().map(|(name, it)| (*name, it.value())).collect();
        assert_eq!(listed, [("tau", 9.0), ("beta", -1.0), ("alpha", 2.0), ("beta", 4.0)]);
        assert_eq!(full.theta(), theta);
        assert_eq!(Parameters::new(None, theta.clone(), Marks::Free).theta(), theta);
    }
}
