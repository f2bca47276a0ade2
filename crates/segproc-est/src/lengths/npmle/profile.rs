//! Profile-likelihood intervals: the values whose best law is within `z²/2` of the maximum.

use libm::{exp, log};

use super::problem::{Masses, Problem};
use super::{Npmle, maximise, newton, total_mass};
use crate::lengths::table::{Row, coarsen};
use crate::{Estimate, EstimateError, Level};

/// Past this many distinct lengths, the widths of intervals come from grouped lengths.
const MOST_EXACT_ROWS: usize = 10_000;

/// The problem on which intervals are worked out, with its maximiser.
#[derive(Clone, Debug)]
pub(super) struct Profile {
    problem: Problem,
    masses: Masses,
}

/// The likelihood as a function of one ratio `Σ values·masses / Σ atoms`.
struct Slice {
    problem: Problem,
    masses: Masses,
    values: Vec<f64>,
    maximum: f64,
    estimate: f64,
}

impl Profile {
    /// Adds atoms at 0 and just above `above`, where a constrained law may want mass.
    fn slice(&self, above: Option<f64>, value: impl Fn(Option<&Row>) -> f64) -> Slice {
        let mut problem = self.problem.clone();
        let mut masses = self.masses.clone();
        let maximum = problem.log_likelihood(&masses);
        if let Some(x) = above {
            let place = problem.rows.partition_point(|row| row.x <= x);
            problem.rows.insert(place, Row::empty_atom(x.next_up()));
            masses.insert(place, 0.0);
        }
        problem.rows.insert(0, Row::empty_atom(0.0));
        masses.insert(0, 0.0);
        let values: Vec<f64> = (0..masses.len()).map(|j| value(problem.rows.get(j))).collect();
        let estimate = values.iter().zip(&masses).map(|(value, mass)| value * mass).sum::<f64>()
            / total_mass(&masses);
        Slice { problem, masses, values, maximum, estimate }
    }

    fn cdf_slice(&self, x: f64) -> Slice {
        self.slice(Some(x), |row| f64::from(row.is_some_and(|row| row.x <= x)))
    }
}

impl Slice {
    /// The root of the deviance at `ratio`, and the derivative of the log likelihood there.
    fn root_deviance(&self, ratio: f64) -> Result<(f64, f64), EstimateError> {
        let mut constraint: Vec<f64> = self.values.iter().map(|value| value - ratio).collect();
        constraint[self.problem.rows.len()] = self.values[self.problem.rows.len()];
        let mut masses = self.masses.clone();
        let multiplier = newton::maximise(&self.problem, &mut masses, Some(&constraint), 1e-5);
        self.problem.stop.check()?;
        let slope = multiplier.ok_or(EstimateError::NotConverged("a profile likelihood"))?
            * total_mass(&masses);
        Ok(((2.0 * (self.maximum - self.problem.log_likelihood(&masses))).max(0.0).sqrt(), slope))
    }

    /// How far along `path` the root deviance reaches `z`, by Newton steps kept within a bracket.
    /// `path` maps a distance from the estimate to the ratio and its derivative. Infinite if never.
    fn reach(
        &self,
        path: impl Fn(f64) -> (f64, f64),
        guess: f64,
        z: f64,
    ) -> Result<f64, EstimateError> {
        const FARTHEST: f64 = 40.0;
        let mut inside = 0.0;
        let mut outside = f64::INFINITY;
        let mut distance = guess;
        for _ in 0..100 {
            let (ratio, speed) = path(distance);
            if distance > FARTHEST || speed.abs() < 1e-12 * ratio {
                return Ok(f64::INFINITY);
            }
            let (root, slope) = self.root_deviance(ratio)?;
            *if root < z { &mut inside } else { &mut outside } = distance;
            let newton = distance + ((z - root) * root / (-slope * speed)).clamp(-3.0, 3.0);
            let usable = root > 0.0 && (inside..=outside).contains(&newton);
            if usable && (root - z).abs() < 0.01 {
                return Ok(newton);
            }
            distance = if usable {
                newton
            } else {
                ((inside + outside) / 2.0).min(2.0 * inside.max(distance))
            };
        }
        Err(EstimateError::NotConverged("a profile interval"))
    }

    fn probability_interval(&self, z: f64) -> Result<[f64; 2], EstimateError> {
        let count = self.problem.count();
        let start = self.estimate.clamp(1e-3 / count, 1.0 - 1e-3 / count);
        let guess = (z / (count * start * (1.0 - start)).sqrt()).min(if start == self.estimate {
            2.0
        } else {
            7.0
        });
        let end = |sign: f64| {
            let path = |distance: f64| {
                let p = 1.0 / (1.0 + (1.0 - start) / start * exp(-sign * distance));
                (p, sign * p * (1.0 - p))
            };
            let already_there = sign * (self.estimate - start) > 0.0;
            Ok::<_, EstimateError>(
                path(if already_there { f64::INFINITY } else { self.reach(path, guess, z)? }).0,
            )
        };
        Ok([end(-1.0)?, end(1.0)?])
    }
}

impl Npmle {
    fn profile(&self) -> Result<&Profile, EstimateError> {
        self.problem.stop.check()?;
        let profile = self.profile.get_or_init(|| {
            if self.problem.rows.len() <= MOST_EXACT_ROWS {
                return Ok(Profile { problem: self.problem.clone(), masses: self.masses.clone() });
            }
            let problem = Problem {
                rows: coarsen(&self.problem.rows, 2000),
                stop: self.problem.stop.clone(),
                ..self.problem
            };
            Ok(Profile { masses: maximise(&problem, None)?.0, problem })
        });
        profile.as_ref().map_err(Clone::clone)
    }

    /// `F(t)` with its pointwise profile-likelihood interval, the exposure held fixed.
    ///
    /// Past 10,000 distinct lengths, its distances from the estimate come from about 2500 groups.
    pub fn cdf_interval(&self, t: f64, level: Level) -> Result<Estimate, EstimateError> {
        let value = self.cdf.at(t);
        let x = t - self.min_length + self.resolution;
        if x.is_nan() || x < 0.0 {
            return Ok(Estimate::new(value, [value; 2]));
        }
        let last_row = self.problem.rows[self.problem.rows.len() - 1].x;
        // Far beyond the data the interval closes on 1; capping keeps the exposures in range.
        let slice = self.profile()?.cdf_slice(x.min(1e6 * (last_row + self.resolution)));
        let [lower, upper] = slice
            .probability_interval(level.z())?
            .map(|end| (end - slice.estimate + value).clamp(0.0, 1.0));
        Ok(Estimate::new(value, [lower.min(value), upper.max(value)]))
    }

    /// [`Npmle::quantile`] with the lengths `t` at which `F(t) = p` is not rejected. The interval is
    /// open above where it runs past the data.
    pub fn quantile_interval(
        &self,
        p: f64,
        level: Level,
    ) -> Result<Option<Estimate>, EstimateError> {
        segproc_geom::GeomError::require(
            "a quantile's probability",
            "between 0 and 1",
            p,
            p > 0.0 && p < 1.0,
        )?;
        let Some(value) = self.quantile(p) else { return Ok(None) };
        let profile = self.profile()?;
        let atoms: Vec<f64> =
            profile.problem.rows.iter().filter(|row| row.atom).map(|row| row.x).collect();
        let mut failure = None;
        // −1 where F(x) is surely below p, 1 where it is surely above, else 0.
        let mut verdict = |x: f64| {
            let slice = profile.cdf_slice(x);
            let rejected = slice
                .root_deviance(p)
                .map_err(|error| failure = Some(error))
                .is_ok_and(|(root, _)| root > level.z());
            if rejected { (slice.estimate - p).signum() } else { 0.0 }
        };
        let first = atoms.partition_point(|x| verdict(*x) < 0.0);
        let past = atoms.partition_point(|x| verdict(*x) <= 0.0);
        let lower =
            if first == 0 && verdict(0.0) >= 0.0 { 0.0 } else { atoms[first.min(atoms.len() - 1)] };
        let upper = atoms.get(past).copied().unwrap_or(f64::INFINITY);
        let interval = [(lower + self.min_length).min(value), (upper + self.min_length).max(value)];
        failure.map_or(Ok(Some(Estimate::new(value, interval))), Err)
    }

    /// [`Npmle::mean`] with its profile-likelihood interval. It is open above if nothing is cut.
    pub fn mean_interval(&self, level: Level) -> Result<Estimate, EstimateError> {
        let slice = self.profile()?.slice(None, |row| row.map_or(1.0, |row| row.x));
        let guess = level.z() / slice.problem.count().sqrt();
        let factor = |sign: f64| {
            let path = |distance: f64| {
                [1.0, sign].map(|scale| scale * exp(log(slice.estimate) + sign * distance)).into()
            };
            Ok::<_, EstimateError>(exp(sign * slice.reach(path, guess, level.z())?))
        };
        let factors =
            [factor(-1.0)?, if self.problem.kappa > 0.0 { factor(1.0)? } else { f64::INFINITY }];
        Ok(Estimate::new(
            self.mean(),
            factors.map(|factor| self.min_length + factor * (self.mean() - self.min_length)),
        ))
    }
}
