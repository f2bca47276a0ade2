//! The estimates for one set of traces.

use rand::rngs::ChaCha8Rng;
use segproc_est::lengths::{Band, EdgeCheck, LengthSample, Npmle, Ranking, VanZwet};
use segproc_est::{Estimate, EstimateError, Level, StepCdf};
use segproc_geom::Observation;
use segproc_sim::parallel;

use super::{Args, Method, MinLength};

const QUANTILES: [f64; 5] = [0.1, 0.25, 0.5, 0.75, 0.9];

pub(super) struct Analysis {
    /// The JSON keys that describe the data.
    pub(super) description: serde_json::Value,
    pub(super) features: usize,
    pub(super) min_length: f64,
    /// These three are of the fragments at or above the cut-off.
    pub(super) censored: [usize; 3],
    pub(super) visible: StepCdf,
    pub(super) visible_mean: f64,
    pub(super) mean: Estimate,
    /// Count and length.
    pub(super) intensities: Option<[Estimate; 2]>,
    pub(super) edge_check: Option<EdgeCheck>,
    pub(super) curves: Vec<Curve>,
    pub(super) ranking: Ranking,
}

pub(super) struct Curve {
    pub(super) method: Method,
    pub(super) cdf: StepCdf,
    /// The lengths asked for, with their exact intervals if the method has any.
    requested: Vec<(f64, Option<Estimate>)>,
    pub(super) band: Option<Band>,
    /// Each probability with its quantile and that one's interval.
    pub(super) quantiles: Vec<(f64, Option<f64>, Option<Estimate>)>,
    pub(super) detail: Detail,
}

pub(super) enum Detail {
    None,
    Npmle { npmle: Box<Npmle>, kappa: f64 },
    VanZwet { estimate: Box<VanZwet>, tau: f64 },
}

impl Analysis {
    pub(super) fn new<const D: usize>(
        observation: &Observation<D>,
        features: usize,
        args: &Args,
        mut rng: ChaCha8Rng,
    ) -> Result<Self, EstimateError> {
        let all = LengthSample::new(observation)?;
        let sample = match args.min_length {
            None => all,
            Some(MinLength::Given(length)) => all.above(length)?,
            Some(MinLength::Auto) => all.above(all.power_law_cut_off(args.exposure())?)?,
        };
        let (likelihood, level) =
            (sample.likelihood(args.exposure())?, (!args.no_intervals).then_some(args.level));
        let mut curve = |method: Method| {
            let (end, mut detail) = (args.reference_end(), Detail::None);
            let cdf = match method {
                Method::Npmle => {
                    return Curve::of_npmle(
                        likelihood.npmle()?,
                        likelihood.kappa(),
                        &args.at,
                        level,
                    );
                }
                Method::Km => sample.kaplan_meier(end),
                Method::Rs => sample.reduced_sample(end),
                Method::RsMonotone => sample.reduced_sample_monotone(end),
                Method::HtMinus => sample.minus_sampling(),
                Method::HtUnbiased => sample.unbiased_sampling(end),
                Method::HtPlus => sample.plus_sampling(),
                Method::Sre => {
                    sample.stochastic_restoration(end, args.sre_steps as usize, &mut rng)
                }
                Method::Naive => Ok(sample.visible()),
                Method::KmPlain => sample.kaplan_meier_plain(),
                Method::VanZwet => {
                    let tau = args
                        .censor_at
                        .or(observation.bounds().map(|bounds| bounds.diagonal()))
                        .unwrap_or(1.0);
                    let estimate = sample.van_zwet(args.exposure(), tau)?;
                    let cdf = estimate.cdf().clone();
                    detail = Detail::VanZwet { estimate: Box::new(estimate), tau };
                    Ok(cdf)
                }
            }?;
            let (requested, quantiles) = (
                args.at.iter().map(|t| (*t, None)).collect(),
                QUANTILES.map(|p| (p, cdf.quantile(p), None)).to_vec(),
            );
            Ok(Curve { method, cdf, requested, band: None, quantiles, detail })
        };
        let methods = args
            .method
            .iter()
            .enumerate()
            .filter(|(index, method)| !args.method[..*index].contains(method));
        let (curves, ranking) = parallel::join(
            || {
                methods
                    .map(|(_, method)| curve(*method))
                    .collect::<Result<Vec<Curve>, EstimateError>>()
            },
            || likelihood.rank(&args.families(), level),
        );
        let in_window = observation.window().is_some();
        Ok(Self {
            description: crate::reading::describe(observation, features),
            features,
            min_length: sample.min_length(),
            censored: sample.censored(),
            visible: sample.visible(),
            visible_mean: sample.visible_mean(),
            mean: sample.mean(args.level)?,
            intensities: if in_window {
                Some([sample.count_intensity(args.level)?, sample.length_intensity(args.level)?])
            } else {
                None
            },
            edge_check: in_window.then(|| sample.edge_check()).transpose()?,
            curves: curves?,
            ranking,
        })
    }

    pub(super) fn fragments(&self) -> usize {
        self.censored.iter().sum()
    }

    /// The curve of the first method named.
    pub(super) fn main_curve(&self) -> &Curve {
        &self.curves[0]
    }

    /// Where the best law strays from the NPMLE's band, if it does.
    pub(super) fn best_law_strays(&self) -> Option<f64> {
        let (law, band) = (
            self.ranking.fits().first()?.law(),
            self.curves.iter().find_map(|curve| curve.band.as_ref())?,
        );
        band.strays(|t| 1.0 - law.survival(t) / law.survival(self.min_length))
    }
}

impl Curve {
    fn of_npmle(
        npmle: Npmle,
        kappa: f64,
        at: &[f64],
        level: Option<Level>,
    ) -> Result<Self, EstimateError> {
        let band = level.map(|level| npmle.band(level)).transpose()?;
        let exact =
            |&t: &f64| Ok((t, level.map(|level| npmle.cdf_interval(t, level)).transpose()?));
        let requested =
            parallel::map(at, exact).into_iter().collect::<Result<_, EstimateError>>()?;
        let quantile = |&p: &f64| {
            Ok((
                p,
                npmle.quantile(p),
                level.map(|level| npmle.quantile_interval(p, level)).transpose()?.flatten(),
            ))
        };
        let quantiles = parallel::map(&QUANTILES, quantile)
            .into_iter()
            .collect::<Result<_, EstimateError>>()?;
        Ok(Self {
            method: Method::Npmle,
            cdf: npmle.cdf().clone(),
            requested,
            band,
            quantiles,
            detail: Detail::Npmle { npmle: Box::new(npmle), kappa },
        })
    }

    pub(super) fn median(&self) -> (Option<f64>, Option<Estimate>) {
        self.quantiles
            .iter()
            .find(|quantile| quantile.0 == 0.5)
            .map_or((None, None), |quantile| (quantile.1, quantile.2))
    }

    /// `(t, F(t), interval)` at the lengths asked for, or else at the jumps.
    pub(super) fn points(&self) -> impl Iterator<Item = (f64, f64, Option<Estimate>)> + '_ {
        let jumps = self.cdf.steps().take(if self.requested.is_empty() { usize::MAX } else { 0 });
        let requested = self.requested.iter().map(|&(t, interval)| (t, self.cdf.at(t), interval));
        requested
            .chain(jumps.map(|(t, value)| (t, value, self.band.as_ref().map(|band| band.at(t)))))
    }

    /// The length from which the curve says nothing.
    pub(super) fn identified_below(&self) -> Option<f64> {
        match &self.detail {
            Detail::None => None,
            Detail::Npmle { npmle, .. } => Some(npmle.identified_below()),
            Detail::VanZwet { tau, .. } => Some(*tau),
        }
    }
}
