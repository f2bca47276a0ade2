//! What the samples give together.

use segproc_est::lengths::survey::{Intensities, Survey as Pool, Test};
use segproc_est::lengths::{Family, LawFit, Ranking};
use segproc_est::{Estimate, EstimateError, StepCdf};
use segproc_geom::Stop;
use segproc_sim::parallel;

use super::comparison::{self, Comparison, Group, Members};
use super::{SampleEstimates, SurveyOptions};
use crate::lengths::{CLOSE_BEHIND, FAR_BEHIND};

/// The estimates for all the traces of a survey, or for one set.
#[derive(Clone, Debug)]
pub struct SurveyEstimates {
    pub(super) samples: Vec<SampleEstimates>,
    pub(super) min_length: f64,
    pub(super) mean: Option<(Estimate, MeanFrom)>,
    pub(super) laws: Ranking,
    /// One for each of the laws.
    pub(super) law_figures: Vec<LawFigures>,
    pub(super) curve: Result<Curve, EstimateError>,
    pub(super) tests: Option<Tests>,
    pub(super) comparison: Option<Result<Comparison, EstimateError>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MeanFrom {
    Sample,
    Replicates,
    Law,
}

#[derive(Clone, Debug)]
pub(super) struct LawFigures {
    /// Above the least cut-off.
    pub(super) mean: Option<f64>,
    pub(super) count_intensities: Vec<Option<f64>>,
}

#[derive(Clone, Debug)]
pub(super) struct Curve {
    pub(super) cdf: StepCdf,
    pub(super) points: Vec<Point>,
    pub(super) median: Option<f64>,
    pub(super) mean: f64,
    pub(super) identified_below: f64,
    pub(super) certificate: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) length: f64,
    pub(super) share: f64,
    /// Only a survey of one sample has it.
    pub(super) interval: Option<Estimate>,
}

/// The likelihood-ratio tests. Each is `None` where it does not apply.
#[derive(Clone, Debug)]
pub(super) struct Tests {
    /// The best with free intensities, since a wrong family also rejects.
    pub(super) family: Family,
    pub(super) samples: Option<Test>,
    pub(super) groups: Option<Test>,
    pub(super) intensity: Option<Test>,
}

impl SurveyEstimates {
    /// Each sample's own estimates, in order.
    pub fn samples(&self) -> &[SampleEstimates] {
        &self.samples
    }

    /// The groups' means and their test; `None` if there is nothing to compare, or a group has no mean.
    pub fn comparison(&self) -> Option<&Comparison> {
        self.comparison.as_ref()?.as_ref().ok()
    }

    /// The mean length above the least cut-off. It is that of the one sample; or of samples with one
    /// cut-off, taken as replicates; or else that of the best law, with no interval.
    pub fn mean(&self) -> Option<Estimate> {
        Some(self.mean?.0)
    }

    /// The laws fitted to all the samples, best first.
    pub fn laws(&self) -> &Ranking {
        &self.laws
    }

    /// The pooled NPMLE; `None` with semi-lengths, or if the samples' ranges do not overlap.
    pub fn cdf(&self) -> Option<&StepCdf> {
        Some(&self.curve.as_ref().ok()?.cdf)
    }

    /// The likelihood-ratio test that all the samples have one law.
    pub fn test_of_one_law(&self) -> Option<Test> {
        self.tests.as_ref()?.samples
    }

    /// That of one intensity; it needs every area.
    pub fn test_of_one_intensity(&self) -> Option<Test> {
        self.tests.as_ref()?.intensity
    }

    /// How many times too large differences in AIC are, since uneven maps count for fewer fragments.
    fn inflation(&self) -> f64 {
        let fragments: usize = self.samples.iter().map(SampleEstimates::fragments).sum();
        fragments as f64 / self.samples.iter().map(|it| it.effective_fragments).sum::<f64>()
    }

    /// The difference in AIC that rules a law out.
    pub(super) fn far_behind(&self) -> f64 {
        FAR_BEHIND * self.inflation()
    }

    /// The best laws, between which the data cannot choose.
    pub(super) fn contenders(&self) -> impl Iterator<Item = (&LawFit, &LawFigures)> {
        let all = self.laws.fits().iter().zip(&self.law_figures);
        all.take_while(|(fit, _)| self.behind(fit) <= CLOSE_BEHIND * self.inflation())
    }

    pub(super) fn behind(&self, fit: &LawFit) -> f64 {
        fit.aic() - self.laws.fits()[0].aic()
    }

    /// What the samples' intensities are per.
    pub(super) fn measure(&self) -> &'static str {
        let any = |is_spatial: bool| {
            let mut all = self.samples.iter().map(|it| &it.overview);
            all.any(|it| it.count_intensity.is_some() && it.is_spatial == is_spatial)
        };
        match (any(false), any(true)) {
            (true, true) => "area or volume",
            (false, true) => "volume",
            (_, false) => "area",
        }
    }

    pub(super) fn has_one_cut_off(&self) -> bool {
        self.samples.iter().all(|it| it.sample.min_length() == self.min_length)
    }

    pub(super) fn new(
        samples: Vec<SampleEstimates>,
        common_length: f64,
        options: &SurveyOptions,
        stop: &Stop,
    ) -> Result<Self, EstimateError> {
        let pool = |intensities| {
            Pool::new(samples.iter().map(|it| &it.sample), intensities).map(|it| it.with_stop(stop))
        };
        let chosen = pool(options.intensities())?;
        let laws_and_tests = || {
            let laws = chosen.rank(&options.families(), options.slow_level());
            let tests = if options.shared_intensity {
                let free = pool(Intensities::Free).ok();
                free.and_then(|free| tests(&free, &free.rank(&options.families(), None), &samples))
            } else {
                tests(&chosen, &laws, &samples)
            };
            (laws, tests)
        };
        let (curve, (laws, tests)) =
            parallel::join(|| curve(&chosen, &samples, options, stop), laws_and_tests);
        stop.check()?;
        let figures = |fit: &LawFit| LawFigures {
            mean: chosen.mean_of(fit),
            count_intensities: chosen.count_intensities(fit.law()),
        };
        let mut estimates = Self {
            min_length: chosen.min_length(),
            mean: None,
            law_figures: laws.fits().iter().map(figures).collect(),
            laws,
            curve,
            tests,
            comparison: Comparison::new(&samples, common_length, options.level),
            samples,
        };
        estimates.mean = estimates.overall_mean(common_length, options);
        Ok(estimates)
    }

    fn overall_mean(
        &self,
        common_length: f64,
        options: &SurveyOptions,
    ) -> Option<(Estimate, MeanFrom)> {
        let have_means = self.samples.iter().all(|it| it.means.is_some());
        let of_samples = match &self.samples[..] {
            [only] => only.mean().map(|mean| (mean, MeanFrom::Sample)),
            _ if have_means && self.min_length == common_length => {
                let all = Members { name: "", indices: (0..self.samples.len()).collect() };
                Group::new(&all, &self.samples, options.level)
                    .ok()
                    .map(|it| (it.mean(), MeanFrom::Replicates))
            }
            _ => None,
        };
        let of_law = || Estimate::between(self.law_figures.first()?.mean?, None, None).ok();
        of_samples.or_else(|| Some((of_law()?, MeanFrom::Law)))
    }
}

fn tests(free: &Pool, laws: &Ranking, samples: &[SampleEstimates]) -> Option<Tests> {
    let mut families = laws.fits().iter().map(LawFit::family);
    let family =
        families.find(|it| free.regular_parameters(*it).is_some()).filter(|_| samples.len() > 1)?;
    let alone: Vec<Vec<usize>> = (0..samples.len()).map(|index| vec![index]).collect();
    let groups: Vec<Vec<usize>> =
        comparison::members(samples).into_iter().map(|it| it.indices).collect();
    let of_groups =
        || (groups.len() > 1).then(|| free.test_of_one_law(family, &groups).ok()).flatten();
    let (samples, (groups, intensity)) = parallel::join(
        || free.test_of_one_law(family, &alone).ok(),
        || parallel::join(of_groups, || free.test_of_one_intensity(family).ok()),
    );
    Some(Tests { family, samples, groups, intensity })
}

/// The points at which a curve is given, with no intervals.
pub(super) fn points(cdf: &StepCdf, at: &[f64]) -> Vec<Point> {
    let lengths = if at.is_empty() { cdf.jumps() } else { at };
    lengths.iter().map(|&length| Point { length, share: cdf.at(length), interval: None }).collect()
}

fn curve(
    pool: &Pool,
    samples: &[SampleEstimates],
    options: &SurveyOptions,
    stop: &Stop,
) -> Result<Curve, EstimateError> {
    let [only] = samples else {
        let pooled = pool.npmle()?;
        return Ok(Curve {
            points: points(pooled.cdf(), &options.at),
            median: pooled.quantile(0.5),
            mean: pooled.mean(),
            identified_below: pooled.identified_below(),
            certificate: pooled.certificate(),
            cdf: pooled.cdf().clone(),
        });
    };
    let npmle = only.sample.npmle(stop)?;
    let mut points = points(npmle.cdf(), &options.at);
    if let Some(level) = options.slow_level() {
        let band = options.at.is_empty().then(|| npmle.band(level)).transpose()?;
        for point in &mut points {
            point.interval = Some(match &band {
                Some(band) => band.at(point.length),
                None => npmle.cdf_interval(point.length, level)?,
            });
        }
    }
    Ok(Curve {
        points,
        median: npmle.quantile(0.5),
        mean: npmle.mean(),
        identified_below: npmle.identified_below(),
        certificate: npmle.certificate(),
        cdf: npmle.cdf().clone(),
    })
}
