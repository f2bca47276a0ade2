//! Lengths and intensities on the ground beyond a map.

use super::closed_forms::true_ends;
use super::fit::Influence;
use super::item::Item;
use super::{Band, Family, LawFit, LengthLikelihood, LengthSample, Npmle, Ranking};
use crate::dependence::{Amounts, DesignEffect, Homogeneity, Trends};
use crate::{Estimate, EstimateError, Level};

/// An estimate that has a [design effect](LengthsBeyond::design_effect).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Traces per unit size.
    CountIntensity,
    /// Length per unit size.
    LengthIntensity,
    /// The mean length.
    Mean,
    /// The share of the traces up to this length, or the quantile that is estimated there.
    ShareUpTo(f64),
}

/// A sample's intervals, allowing for an uneven map. On an even one they are the sample's own. See
/// [`dependence`](crate::dependence) for the method.
///
/// Each `npmle` and `likelihood` that it is given must come from the same sample.
#[derive(Debug)]
pub struct LengthsBeyond<'a, const D: usize> {
    sample: &'a LengthSample<'a, D>,
    homogeneity: Homogeneity,
    trends: Trends<D>,
    /// In the order of their traces.
    terms: Vec<Term>,
    /// For each of the sample's items, `Σ 2/R²` over the uncut fragments that are no longer.
    hazards: Vec<f64>,
}

/// A fragment with its part in the Kaplan–Meier curve from both ends. That curve's influences stand
/// in for the NPMLE's, which have no closed form. `R` counts the true ends still at risk.
#[derive(Debug)]
struct Term {
    item: Item,
    /// `1/R` if it is uncut.
    event: f64,
    hazard: f64,
}

impl<const D: usize> LengthSample<'_, D> {
    /// The intervals for other ground like this map, given the outcome of its test.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::dependence::Homogeneity;
    /// use segproc_est::geom::{Observation, Trace, Window};
    /// use segproc_est::lengths::LengthSample;
    ///
    /// // A grid of traces that grow longer from west to east.
    /// let trace = |index: u32| {
    ///     let [x, y] = [index % 12, index / 12].map(|step| f64::from(step) + 0.5);
    ///     Trace::straight([x, y], [x, y + 0.1 + 0.03 * x]).unwrap()
    /// };
    /// let window = Window::aligned_box([0.0, 0.0], [12.0, 12.0])?;
    /// let seen = Observation::exact((0..144).map(trace), &window);
    /// let sample = LengthSample::new(&seen)?;
    /// let beyond = sample.beyond(Homogeneity::test(&seen));
    /// assert!(!sample.mean(Level::default())?.covers(0.4));
    /// assert!(beyond.mean(Level::default())?.covers(0.4));
    /// assert!(beyond.effective_fragments() < 3.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn beyond(&self, homogeneity: Homogeneity) -> LengthsBeyond<'_, D> {
        let mut terms = Vec::with_capacity(self.items.len());
        let mut at_risk = self.totals().true_ends;
        let mut hazard = 0.0;
        for tie in self.items.chunk_by(|a, b| a.length == b.length) {
            let event = |item: &Item| if item.cut_ends() == 0 { at_risk.recip() } else { 0.0 };
            hazard += tie.iter().map(|item| 2.0 * event(item).powi(2)).sum::<f64>();
            terms.extend(tie.iter().map(|item| Term { item: *item, event: event(item), hazard }));
            at_risk -= tie.iter().map(true_ends).sum::<f64>();
        }
        let hazards = terms.iter().map(|term| term.hazard).collect();
        terms.sort_unstable_by_key(|term| term.item.fragment());
        let trends = Trends::new(self.observation);
        LengthsBeyond { sample: self, homogeneity, trends, terms, hazards }
    }
}

impl<const D: usize> LengthsBeyond<'_, D> {
    fn effect_of(&self, amounts: impl Fn(&Term) -> Amounts) -> DesignEffect {
        self.trends.design_effect(
            self.terms.iter().map(|term| (self.sample.fragment(&term.item), amounts(term))),
        )
    }

    /// An estimate's design effect, whether or not the map fails its test.
    pub fn design_effect(&self, quantity: Quantity) -> DesignEffect {
        let sample = self.sample;
        match quantity {
            Quantity::CountIntensity => self.effect_of(|_| Amounts { along: 0.0, at_ends: 1.0 }),
            Quantity::LengthIntensity => {
                self.effect_of(|term| Amounts { along: term.item.length, at_ends: 0.0 })
            }
            Quantity::Mean => {
                let at_ends = -sample.totals().mean_excess() / 2.0;
                self.effect_of(|term| Amounts { along: sample.excess(&term.item), at_ends })
            }
            Quantity::ShareUpTo(length) => {
                let length = length + sample.resolution;
                let shorter = sample.items.partition_point(|item| item.length <= length);
                let hazard = self.hazards[..shorter].last().copied().unwrap_or(0.0);
                self.effect_of(|term| {
                    let has_ended = term.item.length <= length;
                    let at_ends = if has_ended { term.event - term.hazard } else { -hazard };
                    Amounts { along: 0.0, at_ends }
                })
            }
        }
    }

    /// The factor by which an estimate's interval is widened: 1 on an even map.
    pub fn widening(&self, quantity: Quantity) -> f64 {
        self.homogeneity.widening(|| self.design_effect(quantity))
    }

    fn level_for(&self, quantity: Quantity, level: Level) -> Level {
        level.widened(self.widening(quantity))
    }

    /// The number of independent fragments that would give the mean length as closely.
    pub fn effective_fragments(&self) -> f64 {
        self.terms.len() as f64 / self.widening(Quantity::Mean).powi(2)
    }

    /// [`LengthSample::mean`], widened.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn mean(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.sample.mean(self.level_for(Quantity::Mean, level))
    }

    /// [`LengthSample::count_intensity`], widened.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn count_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.sample.count_intensity(self.level_for(Quantity::CountIntensity, level))
    }

    /// [`LengthSample::length_intensity`], widened.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn length_intensity(&self, level: Level) -> Result<Estimate, EstimateError> {
        self.sample.length_intensity(self.level_for(Quantity::LengthIntensity, level))
    }

    /// [`Npmle::cdf_interval`], widened.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn cdf_interval(
        &self,
        npmle: &Npmle,
        t: f64,
        level: Level,
    ) -> Result<Estimate, EstimateError> {
        npmle.cdf_interval(t, self.level_for(Quantity::ShareUpTo(t), level))
    }

    /// [`Npmle::quantile_interval`], widened.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn quantile_interval(
        &self,
        npmle: &Npmle,
        p: f64,
        level: Level,
    ) -> Result<Option<Estimate>, EstimateError> {
        let widened = |length| self.level_for(Quantity::ShareUpTo(length), level);
        npmle.quantile_interval(p, npmle.quantile(p).map_or(level, widened))
    }

    /// [`Npmle::band`], widened by its own factor at each exact length, and then until it rises.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn band(&self, npmle: &Npmle, level: Level) -> Result<Band, EstimateError> {
        let band = npmle.band_of(level, |t| self.cdf_interval(npmle, t, level))?;
        Ok(if self.homogeneity.fails() { band.rising() } else { band })
    }

    /// [`LengthLikelihood::fit`], with each parameter's interval widened by its own factor.
    ///
    /// # Errors
    /// Fails as that does.
    pub fn fit(
        &self,
        likelihood: &LengthLikelihood,
        family: Family,
        level: Level,
    ) -> Result<LawFit, EstimateError> {
        likelihood.fit_with(family, &|influence| Some(self.level_of_parameter(influence, level)))
    }

    /// [`LengthLikelihood::rank`], likewise. On an uneven map, read a difference in AIC as that much
    /// over the square of the mean's [widening](Self::widening).
    pub fn rank(
        &self,
        likelihood: &LengthLikelihood,
        families: &[Family],
        level: Level,
    ) -> Ranking {
        likelihood.rank_with(families, &|influence| Some(self.level_of_parameter(influence, level)))
    }

    /// A parameter that has no influences, such as a bound, takes the mean's effect.
    fn level_of_parameter(&self, influence: Influence, level: Level) -> Level {
        self.homogeneity.widen(level, || {
            let items = self.terms.iter().map(|term| &term.item);
            let Some(influences) = influence.of_ends(items) else {
                return self.design_effect(Quantity::Mean);
            };
            let amounts = influences.iter().map(|&at_ends| Amounts { along: 0.0, at_ends });
            let fragments = self.terms.iter().map(|term| self.sample.fragment(&term.item));
            self.trends.design_effect(fragments.zip(amounts))
        })
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, Observation, Window};
    use segproc_sim::{Germs, Stationary, replicate, stream};

    use super::*;
    use crate::lengths::Exposure;

    fn square() -> Window<2> {
        Window::aligned_box([0.0; 2], [1.0; 2]).unwrap()
    }

    fn process(germs: Germs<2>) -> Stationary<2> {
        let lengths = "uniform:0,0.2".parse().unwrap();
        Stationary::new(germs, lengths, DirectionLaw::isotropic(), &square()).unwrap()
    }

    fn correlated() -> Observation<2> {
        let process = process(Germs::poisson(200.0).unwrap()).with_length_range(0.25).unwrap();
        Observation::exact(process.sample(&mut stream(1, 0)), &square())
    }

    fn holds(outer: Estimate, inner: Estimate) -> bool {
        let ends = [inner.lower(), inner.upper()].into_iter().flatten();
        outer.value() == inner.value() && ends.into_iter().all(|end| outer.covers(end))
    }

    #[test]
    fn the_effect_of_a_share_is_that_of_its_defining_sums() {
        let seen = correlated();
        let sample = LengthSample::new(&seen).unwrap().above(0.02).unwrap();
        let kept = || seen.fragments().iter().filter(|it| it.length() >= 0.02);
        let at_risk = |length: f64| -> f64 {
            kept().filter(|it| it.length() >= length).map(|it| 2.0 - it.cut_ends() as f64).sum()
        };
        for t in [0.05, 0.12, 1.0] {
            let terms = kept().map(|fragment| {
                let reach = fragment.length().min(t);
                let ended = kept().filter(|it| it.cut_ends() == 0 && it.length() <= reach);
                let hazard: f64 = ended.map(|it| 2.0 / at_risk(it.length()).powi(2)).sum();
                let is_event = fragment.cut_ends() == 0 && fragment.length() <= t;
                let event = if is_event { 1.0 / at_risk(fragment.length()) } else { 0.0 };
                (fragment, Amounts { along: 0.0, at_ends: event - hazard })
            });
            let twin = Trends::new(&seen).design_effect(terms).ratio();
            let fast = sample.beyond(Homogeneity::default()).design_effect(Quantity::ShareUpTo(t));
            assert!((fast.ratio() / twin - 1.0).abs() < 1e-9, "{t}");
        }
    }

    #[test]
    fn every_interval_holds_the_map_s_own_and_equals_it_on_an_even_map() {
        let seen = correlated();
        let level = Level::default();
        let sample = LengthSample::new(&seen).unwrap();
        let likelihood = sample.likelihood(Exposure::Observed).unwrap();
        let npmle = likelihood.npmle().unwrap();
        let intervals = |homogeneity| {
            let beyond = sample.beyond(homogeneity);
            let mut all = vec![
                beyond.mean(level).unwrap(),
                beyond.count_intensity(level).unwrap(),
                beyond.length_intensity(level).unwrap(),
                beyond.quantile_interval(&npmle, 0.5, level).unwrap().unwrap(),
                beyond.band(&npmle, level).unwrap().at(0.1),
            ];
            for fit in beyond.rank(&likelihood, Family::ALL, level).fits() {
                all.extend(fit.parameters().iter().map(|(_, estimate)| *estimate));
            }
            all
        };
        let own = intervals(Homogeneity::default());
        assert_eq!(own[0], sample.mean(level).unwrap());
        assert_eq!(own[4], npmle.band(level).unwrap().at(0.1));
        for (wide, own) in intervals(Homogeneity::test(&seen)).into_iter().zip(own) {
            assert!(holds(wide, own) && wide != own, "{wide:?} {own:?}");
        }
    }

    #[test]
    fn the_wide_band_rises() {
        let seen = correlated();
        let sample = LengthSample::new(&seen).unwrap();
        let npmle = sample.likelihood(Exposure::Observed).unwrap().npmle().unwrap();
        let band = sample.beyond(Homogeneity::test(&seen)).band(&npmle, Level::default()).unwrap();
        let points: Vec<Estimate> = npmle.cdf().jumps().iter().map(|t| band.at(*t)).collect();
        assert!(points.is_sorted_by(|a, b| a.lower() <= b.lower().map(|end| end + 1e-12)));
        assert!(points.is_sorted_by(|a, b| a.upper() <= b.upper().map(|end| end + 1e-12)));
    }

    #[test]
    fn the_count_of_clustered_traces_is_covered_only_when_widened() {
        const REPLICATES: usize = 400;
        let process = process(Germs::cluster(300.0, 5.0, 0.1).unwrap());
        let covered = replicate(1, REPLICATES, |rng| {
            let seen = Observation::exact(process.sample(rng), &square());
            let sample = LengthSample::new(&seen).unwrap();
            let beyond = sample.beyond(Homogeneity::test(&seen));
            let level = Level::default();
            [sample.count_intensity(level), beyond.count_intensity(level)]
                .map(|interval| interval.unwrap().covers(300.0))
        });
        let share = |k: usize| covered.iter().filter(|it| it[k]).count() as f64 / REPLICATES as f64;
        let least = 0.95 - 4.5 * (0.95 * 0.05 / REPLICATES as f64).sqrt();
        assert!(share(0) < least && share(1) > least, "{} {}", share(0), share(1));
    }
}
