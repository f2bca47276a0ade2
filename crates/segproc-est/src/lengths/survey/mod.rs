//! Several samples in one likelihood: maps at different scales, replicates, tables and scanlines.
//!
//! Sample `k` has `nₖ` fragments and the exposure `eₖ = Aₖ·S(cₖ) + κₖ·T(cₖ)`: see [`Sample`]. With
//! `B = Σ_{δ=0} ln f + Σ_{δ=1} ln S + Σ_{δ=2} ln T − n` over all of them, the log likelihood is
//!
//! - `B + Σ nₖ ln(nₖ/eₖ)` if each has an intensity of its own, or
//! - `B + n ln(n/Σeₖ)` if they share one.

mod compare;
mod sample;
mod tape;

use std::collections::BTreeSet;

use segproc_geom::{LengthLaw, Stop};
use statrs::distribution::{ChiSquared, ContinuousCDF};

pub use self::compare::{GroupMean, Test};
pub use self::sample::{Design, Measured, Sample};
pub use self::tape::{Frequency, sine_to_tape};
use super::likelihood::{Part, Parts};
use super::npmle::pooled;
pub use super::npmle::pooled::PooledCurve;
use super::sample::Room;
use super::table::{Row, merge_ties};
use super::{Family, LawFit, LengthLikelihood, Ranking};
use crate::{EstimateError, Level};

/// Whether the samples are taken to be equally dense.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intensities {
    /// Each has its own, so only its lengths speak of the law.
    #[default]
    Free,
    /// All have one. Their counts then pin the law far more closely, and wrongly if they do not.
    Shared,
}

/// Samples that are taken to share one law of length.
///
/// ```
/// use segproc_est::geom::LengthLaw;
/// use segproc_est::lengths::Family;
/// use segproc_est::lengths::survey::{Design, Intensities, Measured, Sample, Survey};
///
/// // One power law, mapped from 1 up and from 20 up.
/// let above = |cut_off: f64| {
///     let law = LengthLaw::pareto(cut_off, 1.8).unwrap();
///     let lengths = (0..200).map(|i| Measured::new(law.quantile((f64::from(i) + 0.5) / 200.0), 0).unwrap());
///     Sample::new(Design::Window(None), lengths, cut_off)
/// };
/// let (near, far) = (above(1.0)?, above(20.0)?);
/// let survey = Survey::new([&near, &far], Intensities::Free)?;
/// let fit = survey.fit(Family::Pareto, None)?;
/// assert!((fit.parameters()[1].1.value() - 1.8).abs() < 0.01);
/// assert!(survey.test_of_one_law(Family::Pareto, &[vec![0], vec![1]])?.p_value() > 0.9);
/// # Ok::<(), segproc_est::EstimateError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey<'a> {
    samples: Vec<&'a Sample>,
    intensities: Intensities,
    likelihood: LengthLikelihood,
}

impl<'a> Survey<'a> {
    /// Pools the samples.
    ///
    /// # Errors
    /// Fails if there are none, or they are to share an intensity and one has no known area.
    pub fn new(
        samples: impl IntoIterator<Item = &'a Sample>,
        intensities: Intensities,
    ) -> Result<Self, EstimateError> {
        let samples: Vec<&Sample> = samples.into_iter().collect();
        let least = samples.iter().map(|sample| sample.min_length).reduce(f64::min);
        let least = least.ok_or(EstimateError::TooFew("a sample"))?;
        if intensities == Intensities::Shared && !samples.iter().all(|sample| sample.has_area()) {
            return Err(EstimateError::Unsuitable(
                "a shared intensity needs the area of every sample, which a tape or a map with no window lacks",
            ));
        }
        let all_rows = samples.iter().flat_map(|sample| &sample.rows);
        let mut rows: Vec<Row> = all_rows.map(|row| Row { x: row.x - least, ..*row }).collect();
        rows.sort_by(|a, b| a.x.total_cmp(&b.x));
        let rows = merge_ties(&rows);

        let part =
            |it: &&Sample| Part { min_length: it.min_length, room: it.room, count: it.count() };
        let mut parts: Vec<Part> = samples.iter().map(part).collect();
        parts.sort_by(|a, b| a.min_length.total_cmp(&b.min_length));
        let resolution =
            samples.iter().map(|sample| sample.resolution).fold(f64::INFINITY, f64::min);
        let mut likelihood =
            LengthLikelihood::of_rows(rows, least, resolution, Room::UNBOUNDED, Stop::never());
        likelihood.survey = Some(Parts {
            parts,
            share_intensity: intensities == Intensities::Shared,
            has_semi_lengths: samples.iter().any(|sample| sample.design == Design::Semi),
        });
        Ok(Self { samples, intensities, likelihood })
    }

    /// The same survey, whose long work ends early once `stop` is requested.
    #[must_use]
    pub fn with_stop(mut self, stop: &Stop) -> Self {
        self.likelihood.stop = stop.clone();
        self
    }

    /// The least of the cut-offs. The curve, and a Pareto law, start there.
    pub fn min_length(&self) -> f64 {
        self.likelihood.min_length
    }

    /// As [`LengthLikelihood::fit`]. The AIC counts the intensities too, and intervals hold each
    /// [sample's](Sample) exposure fixed. For intensities, see [`Survey::count_intensities`].
    ///
    /// # Errors
    /// As [`LengthLikelihood::fit`].
    pub fn fit(&self, family: Family, level: Option<Level>) -> Result<LawFit, EstimateError> {
        self.likelihood.fit(family, level)
    }

    /// As [`LengthLikelihood::rank`].
    pub fn rank(&self, families: &[Family], level: Option<Level>) -> Ranking {
        self.likelihood.rank(families, level)
    }

    /// A law's mean above the least cut-off, `c + T(c)/S(c)`, if it [has one](LawFit::mean).
    pub fn mean_of(&self, fit: &LawFit) -> Option<f64> {
        let from = self.min_length();
        fit.mean().map(|_| from + fit.law().excess(from) / fit.law().survival(from))
    }

    /// For each sample of known area, the traces per unit area that reach its own cut-off.
    pub fn count_intensities(&self, law: &LengthLaw) -> Vec<Option<f64>> {
        let exposure = |it: &Sample| it.room.rate(law, it.min_length);
        let all =
            |amount: &dyn Fn(&Sample) -> f64| self.samples.iter().map(|it| amount(it)).sum::<f64>();
        let shared =
            (self.intensities == Intensities::Shared).then(|| all(&Sample::count) / all(&exposure));
        let density = |it: &&Sample| {
            let intensity = shared.unwrap_or_else(|| it.count() / exposure(it));
            it.has_area().then(|| intensity * law.survival(it.min_length))
        };
        self.samples.iter().map(density).collect()
    }

    /// The curve that maximises the likelihood among all laws, from the least cut-off up.
    ///
    /// # Errors
    /// Fails if there are semi-lengths, or the intensities are free and no sample with a lower cut-off
    /// has a fragment that reaches a higher one and shows a true end.
    pub fn npmle(&self) -> Result<PooledCurve, EstimateError> {
        if self.samples.iter().any(|sample| sample.design == Design::Semi) {
            return Err(EstimateError::Unsuitable("semi-lengths need a fitted law"));
        }
        if self.intensities == Intensities::Free && !self.has_overlap() {
            return Err(EstimateError::Unsuitable(
                "the samples' ranges of length do not overlap, so nothing ties their curves together",
            ));
        }
        pooled::maximise(&self.likelihood)
    }

    fn has_overlap(&self) -> bool {
        let mut samples = self.samples.clone();
        samples.sort_by(|a, b| a.min_length.total_cmp(&b.min_length));
        let mut reached = self.min_length();
        samples.chunk_by(|a, b| a.min_length == b.min_length).all(|alike| {
            let is_reached = alike[0].min_length <= reached;
            let longest = alike.iter().filter_map(|it| it.rows.iter().rfind(|row| row.atom));
            reached = longest.map(|row| row.x).fold(reached, f64::max);
            is_reached
        })
    }

    /// The number of a family's parameters for a likelihood-ratio test. `None` if one of them is the
    /// edge of its support, for which the χ² law does not hold.
    pub fn regular_parameters(&self, family: Family) -> Option<usize> {
        match family {
            Family::Uniform => None,
            Family::Pareto => (self.min_length() > 0.0).then_some(1),
            _ => Some(family.parameter_names().len()),
        }
    }

    fn height(
        &self,
        members: &[usize],
        intensities: Intensities,
        family: Family,
    ) -> Result<f64, EstimateError> {
        let samples = members.iter().map(|index| self.samples[*index]);
        let survey = Survey::new(samples, intensities)?.with_stop(&self.likelihood.stop);
        Ok(survey.fit(family, None)?.log_likelihood())
    }

    /// The likelihood-ratio test that `groups`, each a list of indices of samples, have one law.
    ///
    /// It takes every trace as independent. Where maps of one group differ by more than chance, as
    /// real ones do, it rejects far too often: compare [`GroupMean`]s then.
    ///
    /// # Errors
    /// Fails if the family is not [regular](Self::regular_parameters), an index is repeated or is that
    /// of no sample, there are under two groups, or one cannot be fitted.
    pub fn test_of_one_law(
        &self,
        family: Family,
        groups: &[Vec<usize>],
    ) -> Result<Test, EstimateError> {
        let parameters = self.regular_parameters(family);
        let parameters =
            parameters.ok_or(EstimateError::Unsuitable("this family gives no test"))?;
        let members = groups.concat();
        let mut unused: BTreeSet<usize> = (0..self.samples.len()).collect();
        if !members.iter().all(|index| unused.remove(index)) {
            return Err(EstimateError::Unsuitable(
                "each index in the groups must be that of a sample, and be given once",
            ));
        }
        let apart =
            crate::parallel::map(groups, |group| self.height(group, Intensities::Free, family));
        let apart: f64 = apart.into_iter().sum::<Result<f64, _>>()?;
        let together = self.height(&members, Intensities::Free, family)?;
        likelihood_ratio(apart - together, (groups.len() - 1) * parameters)
    }

    /// The likelihood-ratio test of a shared intensity against free ones.
    ///
    /// # Errors
    /// Fails if there is one sample, an area is not known, or the family cannot be fitted.
    pub fn test_of_one_intensity(&self, family: Family) -> Result<Test, EstimateError> {
        let all: Vec<usize> = (0..self.samples.len()).collect();
        let shared = self.height(&all, Intensities::Shared, family)?;
        likelihood_ratio(self.height(&all, Intensities::Free, family)? - shared, all.len() - 1)
    }
}

fn likelihood_ratio(gain: f64, degrees: usize) -> Result<Test, EstimateError> {
    let law = ChiSquared::new(degrees as f64).map_err(|_| EstimateError::TooFew("two samples"))?;
    let statistic = 2.0 * gain.max(0.0);
    Ok(Test {
        statistic,
        degrees: degrees as f64,
        second_degrees: None,
        p_value: law.sf(statistic),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(design: Design, lengths: &[f64], min_length: f64) -> Sample {
        let lengths = lengths.iter().map(|length| Measured::new(*length, 0).unwrap());
        Sample::new(design, lengths, min_length).unwrap()
    }

    #[test]
    fn a_higher_cut_off_only_shares_out_the_mass_above_it() {
        let near = sample(Design::Window(None), &[1.0, 2.0, 3.0, 5.0], 0.0);
        let far = sample(Design::Window(None), &[5.0, 8.0, 9.0], 4.0);
        let curve = Survey::new([&near, &far], Intensities::Free).unwrap().npmle().unwrap();
        // A quarter of the first reaches 4, and of the four traces that do, two are 5 long.
        for (length, share) in [(3.0, 0.75), (5.0, 0.875), (8.0, 0.9375)] {
            assert!((curve.cdf().at(length) - share).abs() < 1e-6);
        }
    }

    #[test]
    fn only_a_shared_intensity_bridges_a_gap() {
        let near = sample(Design::Window(Some(1.0)), &[1.0, 2.0, 3.0], 0.0);
        let far = sample(Design::Window(Some(9.0)), &[8.0, 9.0], 4.0);
        let curve = |intensities| Survey::new([&near, &far], intensities)?.npmle();
        assert!(matches!(curve(Intensities::Free), Err(EstimateError::Unsuitable(_))));
        // Three short traces to a unit of area, and two long ones to ten.
        assert!((curve(Intensities::Shared).unwrap().cdf().at(4.0) - 3.0 / 3.2).abs() < 1e-6);
    }

    #[test]
    fn groups_may_not_repeat_a_sample_or_name_one_that_is_not_there() {
        let short = sample(Design::Window(None), &[0.5, 1.5], 0.0);
        let long = sample(Design::Window(None), &[2.0, 6.0], 0.0);
        let survey = Survey::new([&short, &long], Intensities::Free).unwrap();
        let test = |second| survey.test_of_one_law(Family::Exponential, &[vec![0], second]);
        // Two lengths each have the means 1 and 4, and all four the mean 2.5.
        let statistic = 2.0 * (4.0 * 2.5f64.ln() - 2.0 * 4f64.ln());
        assert!((test(vec![1]).unwrap().statistic() - statistic).abs() < 1e-6);
        for second in [vec![1, 2], vec![1, 1], vec![0, 1]] {
            assert!(matches!(test(second), Err(EstimateError::Unsuitable(_))));
        }
    }

    #[test]
    fn semi_lengths_of_an_exponential_law_have_its_mean() {
        let semi = sample(Design::Semi, &[1.0, 2.0, 6.0], 0.0);
        let survey = Survey::new([&semi], Intensities::Free).unwrap();
        assert!((survey.fit(Family::Exponential, None).unwrap().law().mean() - 3.0).abs() < 1e-6);
        assert!(survey.npmle().is_err() && Survey::new([&semi], Intensities::Shared).is_err());
    }
}
