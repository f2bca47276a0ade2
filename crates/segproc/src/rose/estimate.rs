//! From counts to a rose, with the checks on it.

use segproc_est::rose::{BlindSpot, Counts, Posterior, Rose as Atoms};
use segproc_est::{Estimate, EstimateError};
use segproc_geom::Probe;
use segproc_sim::parallel;

use super::{Method, Rose, RoseOptions, Smooth, Spoke, smooth};
use crate::message::Message;
use crate::orientation::{Direction, Orientation};
use crate::run::Job;
use crate::show::percent;
use crate::{Choice, WarningKind};

/// The limits that Vehtari and others (2021) advise for trusting a chain.
const LEAST_EFFECTIVE_SIZE: f64 = 400.0;
const MOST_R_HAT: f64 = 1.01;

/// What only one method gives.
#[derive(Clone, Debug)]
pub(super) enum Details {
    Em { log_likelihood: f64 },
    Lp { objective: f64 },
    Bayes(Uncertainty),
}

/// A posterior's summaries, in either dimension.
#[derive(Clone, Debug)]
pub(super) struct Uncertainty {
    pub(super) length_intensity: Estimate,
    pub(super) weights: Vec<Estimate>,
    pub(super) fitted_counts: Vec<Estimate>,
    pub(super) tensor: Vec<Vec<Estimate>>,
    pub(super) effective_size: f64,
    pub(super) r_hat: f64,
    pub(super) acceptance: Option<f64>,
}

impl Uncertainty {
    fn new<const D: usize>(posterior: &Posterior<D>) -> Self {
        Self {
            length_intensity: posterior.length_intensity(),
            weights: posterior.weights().to_vec(),
            fitted_counts: posterior.fitted_counts().to_vec(),
            tensor: posterior.tensor().iter().map(|row| row.to_vec()).collect(),
            effective_size: posterior.effective_size(),
            r_hat: posterior.r_hat(),
            acceptance: posterior.acceptance(),
        }
    }
}

impl Details {
    pub(super) fn uncertainty(&self) -> Option<&Uncertainty> {
        match self {
            Self::Bayes(uncertainty) => Some(uncertainty),
            Self::Em { .. } | Self::Lp { .. } => None,
        }
    }
}

pub(super) fn rose<const D: usize>(
    name: &str,
    probes: &[(Probe<D>, u64)],
    options: &RoseOptions,
    job: &Job,
) -> Result<Rose, EstimateError> {
    let advance = job.counter("estimating", 1);
    job.stop().check()?;
    let counts = Counts::new(probes)?;
    if let Some(spot) = counts.blind_spot() {
        job.warn(WarningKind::UnevenProbes, explain_blind_spot(spot));
    }
    let (spokes, smooth) = parallel::join(
        || solve(&counts, options, job),
        || counts.smooth(options.level, job.stop()),
    );
    let (atoms, details) = spokes?;
    let is_misfit = counts.contradict(&atoms);
    if is_misfit {
        job.warn(WarningKind::PoorFit, explain_misfit(&counts, options.method, job)?);
    }
    job.stop().check()?;
    match &smooth {
        Ok(smooth) => smooth::warn(smooth, is_misfit, job),
        Err(cause) => {
            job.warn(WarningKind::PartMissing, format!("there is no smooth rose: {cause}"))
        }
    }
    let uncertainty = details.uncertainty();
    let range = if uncertainty.is_some() { None } else { intensity_range(&counts, &atoms, job) };
    warn_if_unsettled(atoms.converged(), uncertainty, job);
    advance(1);

    let spokes = atoms.atoms().iter().enumerate().map(|(index, &(share, axis))| Spoke {
        direction: Direction::new(axis),
        share,
        interval: uncertainty.map(|uncertainty| uncertainty.weights[index]),
    });
    Ok(Rose {
        name: name.to_owned(),
        level: options.level,
        method: options.method,
        smooth: smooth.ok().as_ref().map(Smooth::new),
        spokes: spokes.collect(),
        orientation: Orientation::new(&atoms.tensor()),
        length_intensity: atoms.length_intensity(),
        range,
        stereological_intensity: counts.stereological_intensity(options.level),
        observed_counts: probes.iter().map(|(_, count)| *count).collect(),
        fitted_counts: atoms.fitted_counts().to_vec(),
        details,
        warnings: job.warnings(),
    })
}

fn solve<const D: usize>(
    counts: &Counts<D>,
    options: &RoseOptions,
    job: &Job,
) -> Result<(Atoms<D>, Details), EstimateError> {
    match options.method {
        Method::Smooth | Method::Em => {
            let atoms = counts.em_with_stop(job.stop())?;
            let log_likelihood = counts.log_likelihood(&atoms);
            Ok((atoms, Details::Em { log_likelihood }))
        }
        Method::Lp => {
            let (atoms, objective) = counts.lp_with_stop(job.stop())?;
            Ok((atoms, Details::Lp { objective }))
        }
        Method::Bayes => {
            let progress = job.progress("sampling");
            let mut options = options.for_bayes();
            options.progress = &progress;
            options.stop = job.stop();
            let posterior = counts.bayes(&options, &mut job.rng())?;
            Ok((posterior.rose().clone(), Details::Bayes(Uncertainty::new(&posterior))))
        }
    }
}

fn explain_blind_spot<const D: usize>(spot: BlindSpot<D>) -> String {
    format!(
        "the probes are unevenly spread: fibres in one direction ({}{}) are counted only {} as \
         often as the average, so the weights and the length intensities can be far off; add \
         probes across that direction",
        if D == 2 { "azimuth " } else { "" },
        Direction::new(spot.axis).words(),
        percent(spot.visibility),
    )
}

/// EM's rose fits best of all, so it shows whether the fault is the method's or the counts'.
fn explain_misfit<const D: usize>(
    counts: &Counts<D>,
    method: Method,
    job: &Job,
) -> Result<Message, EstimateError> {
    if matches!(method, Method::Smooth | Method::Em)
        || counts.contradict(&counts.em_with_stop(job.stop())?)
    {
        return Ok(Message::new(
            "no rose fits these counts within Poisson error; look for a mistyped count, area or \
             normal, or the fibres may be bundled",
        ));
    }
    let cause = match method {
        Method::Lp => "the linear programme may not exceed any of them; prefer ",
        _ => "the prior outweighs them; compare ",
    };
    let message = Message::new("this rose fits the counts badly, since ").text(cause);
    Ok(message.setting("method", Method::Em.name()))
}

fn intensity_range<const D: usize>(
    counts: &Counts<D>,
    atoms: &Atoms<D>,
    job: &Job,
) -> Option<[f64; 2]> {
    let range = counts.length_intensity_range(atoms);
    if let Err(error) = &range {
        let message = format!("the range of the length intensity is unknown: {error}");
        job.warn(WarningKind::PartMissing, message);
    }
    range.ok()
}

fn warn_if_unsettled(has_converged: bool, uncertainty: Option<&Uncertainty>, job: &Job) {
    if !has_converged {
        let message = "EM stopped at its limit of updates, so the weights may be slightly off; pool probes that \
                       are nearly parallel";
        job.warn(WarningKind::NotSettled, message);
    }
    let Some(&Uncertainty { effective_size, r_hat, .. }) = uncertainty else { return };
    if effective_size < LEAST_EFFECTIVE_SIZE || r_hat > MOST_R_HAT {
        let message = Message::new(format!(
            "the chains have mixed poorly (effective sample size {effective_size:.0}, R-hat \
             {r_hat:.3}); raise "
        ));
        job.warn(
            WarningKind::NotSettled,
            message.option("draws").text(", or use the slice sampler"),
        );
    }
}
