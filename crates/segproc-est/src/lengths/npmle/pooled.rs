//! The NPMLE of several samples.
//!
//! For given intensities `rₖ`, only the exposures differ from those of one sample:
//!
//! ```text
//! eⱼ = Σₖ rₖ·1{xⱼ ≥ cₖ}·(Aₖ + κₖ(xⱼ − cₖ))        eₕ = Σₖ rₖκₖ
//! ```
//!
//! Free intensities are found by turns with the masses, as `rₖ = nₖ/(Aₖ·S(cₖ) + κₖ·T(cₖ))`.

use super::problem::{Beyond, Masses, Problem};
use super::{DUST, icm, mean_excess};
use crate::lengths::LengthLikelihood;
use crate::lengths::likelihood::Part;
use crate::lengths::table::Row;
use crate::{EstimateError, StepCdf};

/// The intensities have settled once a round changes each by less than this share. That is ten times
/// the certificate of the masses from which they come.
const SETTLED: f64 = 1e-8;

/// Only a guard: samples that barely overlap take a few thousand.
const MOST_ROUNDS: usize = 20_000;

/// The last round's masses are so near that ICM usually needs fewer rounds than this.
const WARM_ROUNDS: usize = 20;

/// The length law that maximises a survey's likelihood among all laws.
#[derive(Clone, Debug)]
pub struct PooledCurve {
    cdf: StepCdf,
    mean: f64,
    certificate: f64,
    is_longest_whole: bool,
}

impl PooledCurve {
    /// The distribution of the traces that reach the least cut-off.
    pub fn cdf(&self) -> &StepCdf {
        &self.cdf
    }

    /// Their mean. As for one sample, it counts length that lies past the curve's last step.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// As [`Npmle::certificate`](super::Npmle::certificate), at the final intensities.
    pub fn certificate(&self) -> f64 {
        self.certificate
    }

    /// The last atom. From there on the data do not identify the curve.
    pub fn identified_below(&self) -> f64 {
        self.cdf.jumps()[self.cdf.jumps().len() - 1]
    }

    /// As [`Npmle::quantile`](super::Npmle::quantile).
    pub fn quantile(&self, p: f64) -> Option<f64> {
        self.cdf.quantile(p).filter(|it| self.is_longest_whole || *it < self.identified_below())
    }
}

pub(in crate::lengths) fn maximise(
    likelihood: &LengthLikelihood,
) -> Result<PooledCurve, EstimateError> {
    let survey = likelihood.survey.as_ref().expect("only a survey pools its samples");
    let from = likelihood.min_length;
    let parts: Vec<Part> =
        survey.parts.iter().map(|it| Part { min_length: it.min_length - from, ..*it }).collect();
    let mut problem = Problem {
        rows: likelihood.rows.clone(),
        kappa: 0.0,
        exposures: Vec::new(),
        beyond: Beyond::default(),
        stop: likelihood.stop.clone(),
    };
    let mut intensities = vec![1.0; parts.len()];
    expose(&mut problem, &parts, &intensities);
    let (mut masses, mut certificate) = super::maximise(&problem, None)?;
    for round in (0..).take_while(|_| !survey.share_intensity) {
        let next = best_intensities(&problem.rows, &masses, &parts);
        if next.iter().zip(&intensities).all(|(next, last)| (next / last - 1.0).abs() < SETTLED) {
            break;
        }
        if round == MOST_ROUNDS {
            return Err(EstimateError::NotConverged("the pooled NPMLE"));
        }
        intensities = next;
        expose(&mut problem, &parts, &intensities);
        certificate = icm::maximise(&problem, &mut masses, WARM_ROUNDS);
        if certificate > icm::TARGET {
            (masses, certificate) = super::maximise(&problem, Some(masses))?;
        }
    }

    // Masses span many decades across scales, so dust is judged by the fragments that it accounts for.
    let rows = &problem.rows;
    let atoms = (0..rows.len()).filter(|j| masses[*j] * problem.exposure(*j) > DUST);
    let cdf = StepCdf::from_weighted(
        atoms.map(|j| (rows[j].x + from, masses[j])).collect(),
        likelihood.resolution,
    );
    Ok(PooledCurve {
        cdf: cdf.ok_or(EstimateError::AllEndsCut)?,
        mean: from + mean_excess(&problem, &masses),
        certificate,
        is_longest_whole: problem.is_longest_whole(),
    })
}

/// One sweep up the rows, taking in each part as its cut-off is passed.
fn expose(problem: &mut Problem, parts: &[Part], intensities: &[f64]) {
    let mut waiting = parts.iter().zip(intensities).peekable();
    let mut exposure = 0.0;
    let mut slope = 0.0;
    let mut below = 0.0;
    problem.exposures.clear();
    for row in &problem.rows {
        exposure += slope * (row.x - below);
        below = row.x;
        while let Some((part, intensity)) = waiting.next_if(|(part, _)| part.min_length <= row.x) {
            exposure += intensity * (part.room.size + part.room.kappa * (row.x - part.min_length));
            slope += intensity * part.room.kappa;
        }
        problem.exposures.push(exposure);
    }
    problem.kappa = slope;
}

/// One sweep down the rows, which gives `S` and `T` at each cut-off.
fn best_intensities(rows: &[Row], masses: &Masses, parts: &[Part]) -> Vec<f64> {
    let mut survivors = 0.0;
    let mut excess = masses[rows.len()];
    let mut above = rows[rows.len() - 1].x;
    let mut left = rows.iter().zip(masses).rev().peekable();
    let mut intensities = vec![0.0; parts.len()];
    for (part, intensity) in parts.iter().zip(&mut intensities).rev() {
        while let Some((row, mass)) = left.next_if(|(row, _)| row.x >= part.min_length) {
            excess += survivors * (above - row.x);
            survivors += mass;
            above = row.x;
        }
        let at_cut_off = excess + survivors * (above - part.min_length);
        *intensity = part.count / (part.room.size * survivors + part.room.kappa * at_cut_off);
    }
    intensities
}
