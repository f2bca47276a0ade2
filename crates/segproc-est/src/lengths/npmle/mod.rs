//! The nonparametric maximum likelihood estimator.

mod band;
mod gather;
mod icm;
mod newton;
mod polish;
pub(super) mod pooled;
mod problem;
mod profile;
mod riccati;
mod van_zwet;

use std::sync::OnceLock;

pub use self::band::Band;
pub(super) use self::problem::Masses;
use self::problem::{Beyond, Problem};
use self::profile::Profile;
pub use self::van_zwet::VanZwet;
use super::LengthLikelihood;
use crate::{EstimateError, StepCdf};

/// The interior-point solver leaves dust where the maximiser has nothing. Masses below this share
/// of the mean mass are dropped, which moves the curve by no more than the same share.
const DUST: f64 = 1e-7;

/// ICM alone is tried on fewer rows than this, for [`TRIAL_ROUNDS`]. Both are tuning choices.
const SMALL_SAMPLE: usize = 200;
const TRIAL_ROUNDS: usize = 60;

/// A tenth of ICM's target, so that Newton's answer leaves ICM little to do.
const NEWTON_GAP: f64 = 1e-10;

/// Only a guard against a run that will never converge.
const MOST_ROUNDS: usize = 10_000;

/// The length law that maximises the [`LengthLikelihood`] among all laws (Wijers 1997; van Zwet).
///
/// It has atoms at the lengths of fragments with a true end. The last atom stands for "this long or
/// longer": the length beyond it is carried by an endless part, which enters [`Npmle::mean`] but
/// not the curve. So never compute the mean from the curve.
#[derive(Clone, Debug)]
pub struct Npmle {
    problem: Problem,
    masses: Masses,
    cdf: StepCdf,
    certificate: f64,
    min_length: f64,
    resolution: f64,
    size: f64,
    profile: OnceLock<Result<Profile, EstimateError>>,
}

impl LengthLikelihood {
    /// Maximises over all laws, until [`Npmle::certificate`] is at most 10⁻⁹.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let npmle = sample.likelihood(Exposure::Axes)?.npmle()?;
    /// // The cut trace joins the length 4. A length x is seen at the rate 100 + 10x.
    /// let [short, long] = [1.0 / 120.0, 2.0 / 140.0];
    /// assert!((npmle.cdf().at(3.0) - short / (short + long)).abs() < 1e-6);
    /// assert!((npmle.intensity() - (short + long)).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if the solver does not reach that certificate, or a stop is requested.
    pub fn npmle(&self) -> Result<Npmle, EstimateError> {
        let problem = Problem {
            rows: self.rows.clone(),
            kappa: self.room.kappa / self.room.size,
            exposures: Vec::new(),
            beyond: Beyond::default(),
            stop: self.stop.clone(),
        };
        self.solve(problem, self.start.clone())
    }

    fn solve(&self, problem: Problem, start: Option<Masses>) -> Result<Npmle, EstimateError> {
        let (masses, certificate) = maximise(&problem, start)?;
        let total = total_mass(&masses);
        let dust = DUST * total / problem.rows.len() as f64;
        let atoms = (problem.rows.iter().zip(&masses))
            .filter(|(_, mass)| **mass > dust)
            .map(|(row, mass)| (row.x + self.min_length, *mass));
        let cdf = StepCdf::from_weighted(atoms.collect(), self.resolution);
        Ok(Npmle {
            cdf: cdf.ok_or(EstimateError::AllEndsCut)?,
            problem,
            masses,
            certificate,
            min_length: self.min_length,
            resolution: self.resolution,
            size: self.room.size,
            profile: OnceLock::new(),
        })
    }
}

/// ICM with EM settles a small sample in a few dozen rounds. Its rounds grow with the sample, so a
/// large or stubborn one is first brought close by Newton steps.
fn maximise(problem: &Problem, start: Option<Masses>) -> Result<(Masses, f64), EstimateError> {
    let mut masses = start.unwrap_or_else(|| problem.start());
    let trial_rounds = if problem.rows.len() < SMALL_SAMPLE { TRIAL_ROUNDS } else { 0 };
    let mut certificate = icm::maximise(problem, &mut masses, trial_rounds);
    if certificate > icm::TARGET {
        let mut close = masses.clone();
        if newton::maximise(problem, &mut close, None, NEWTON_GAP).is_some() {
            masses = close;
        }
        certificate = icm::maximise(problem, &mut masses, MOST_ROUNDS);
    }
    problem.stop.check()?;
    if certificate <= icm::TARGET {
        Ok((masses, certificate))
    } else {
        Err(EstimateError::NotConverged("the NPMLE"))
    }
}

/// The sum over atoms, without the endless part.
fn total_mass(masses: &Masses) -> f64 {
    masses[..masses.len() - 1].iter().sum()
}

/// The mean length in excess of the cut-off, with the endless part.
fn mean_excess(problem: &Problem, masses: &Masses) -> f64 {
    let length: f64 = problem.rows.iter().zip(masses).map(|(row, mass)| row.x * mass).sum();
    (length + masses[problem.rows.len()]) / total_mass(masses)
}

impl Npmle {
    /// The estimated distribution function.
    pub fn cdf(&self) -> &StepCdf {
        &self.cdf
    }

    /// The mean length. It is unstable when few ends are cut, so prefer [`super::LengthSample::mean`].
    pub fn mean(&self) -> f64 {
        self.min_length + mean_excess(&self.problem, &self.masses)
    }

    /// Segments per unit area or volume; without a window, their number.
    pub fn intensity(&self) -> f64 {
        total_mass(&self.masses) / self.size
    }

    /// The maximised log likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.problem.log_likelihood(&self.masses) - self.problem.count() * libm::log(self.size)
    }

    /// A proof of convergence: the log likelihood is within this, times the number of fragments, of
    /// its maximum.
    pub fn certificate(&self) -> f64 {
        self.certificate
    }

    /// The last atom. From there on the data do not identify the curve, which merely shows 1.
    pub fn identified_below(&self) -> f64 {
        self.cdf.jumps()[self.cdf.jumps().len() - 1]
    }

    /// The least length at which the curve reaches `p`. `None` if that is the last atom and no whole
    /// fragment has that length, so that the quantile is only known to be longer.
    pub fn quantile(&self, p: f64) -> Option<f64> {
        let seen_whole = self.problem.is_longest_whole();
        self.cdf.quantile(p).filter(|length| seen_whole || *length < self.identified_below())
    }

    pub(super) fn into_masses(self) -> Masses {
        self.masses
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::lengths::table::{Counts, Row};

    /// The two solvers share only the gradient, so each checks the other.
    #[test]
    fn icm_and_newton_reach_the_same_maximum_on_random_tables() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for case in 0..3000 {
            let cut_once = rng.random::<f64>();
            let cut_twice = rng.random::<f64>().powi(2);
            let unit = 10f64.powi(rng.random_range(-4..5));
            let spread = rng.random_range(0..6);
            let mut x = 0.0;
            let mut rows: Vec<Row> = (0..rng.random_range(1..80))
                .map(|_| {
                    x += unit
                        * (1e-6 + rng.random::<f64>().powi(-spread).min(1e4) * rng.random::<f64>());
                    let class = if rng.random_bool(cut_twice) {
                        2
                    } else {
                        usize::from(rng.random_bool(cut_once))
                    };
                    Row::new(
                        x,
                        Counts::by_cut_ends(|k| {
                            f64::from(k == class) * f64::from(rng.random_range(1..3))
                        }),
                    )
                })
                .collect();
            rows[0] = Row::new(rows[0].x, Counts { cut_once: 1.0, ..rows[0].counts });
            let problem = Problem {
                rows,
                kappa: 30f64.powf(rng.random_range(-1.0..1.5)) / x,
                exposures: Vec::new(),
                beyond: Beyond::default(),
                stop: segproc_geom::Stop::new(),
            };

            let mut by_icm = problem.start();
            let mut by_newton = problem.start();
            let certificate = icm::maximise(&problem, &mut by_icm, 3000);
            assert!(
                newton::maximise(&problem, &mut by_newton, None, 1e-9).is_some(),
                "case {case}"
            );
            let lead = problem.log_likelihood(&by_newton) - problem.log_likelihood(&by_icm);
            assert!(
                (-1e-8..=problem.count() * certificate + 1e-10).contains(&lead),
                "case {case}: {lead}"
            );
            assert!(maximise(&problem, None).is_ok(), "case {case}");
        }
    }
}
