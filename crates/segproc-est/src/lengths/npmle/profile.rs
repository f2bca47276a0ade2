//! Profile-likelihood intervals: the values whose best law is within `z²/2` of the maximum.

use libm::{exp, log};

use super::gather::gather;
use super::problem::{Masses, Problem};
use super::{Npmle, maximise, newton, total_mass};
use crate::lengths::table::{Row, coarsen};
use crate::{Estimate, EstimateError, Level};

/// Past this many distinct lengths, the widths of intervals come from grouped lengths.
const MOST_EXACT_ROWS: usize = 10_000;

/// About how many groups. Both numbers are tuning choices, which trade accuracy for time.
const GROUPS: usize = 2000;

/// Up to this many rows, gathering them for each `F(x)` would save little.
const MOST_UNGATHERED_ROWS: usize = 200;

/// The error allowed in a constrained log likelihood. It moves an end by under 0.003% of its distance.
const GAP: f64 = 1e-4;

/// A root deviance this near to `z` ends the search, after one more Newton step.
const NEAR_ENOUGH: f64 = 0.01;

/// So does one within this share of `z`, if the step's own bend is within [`SLIGHT_BEND`].
const WITHIN_A_STEP: f64 = 0.2;

/// In root deviance. The step allows for the bend, so its error is several times less again.
const SLIGHT_BEND: f64 = 0.002;

/// On the log or logit scale, an end this far off is open: `e⁻⁴⁰` is lost in rounding beside 1.
const FARTHEST: f64 = 40.0;

/// A tuning choice. It keeps a Newton step from leaping where the deviance is nearly flat.
const LONGEST_STEP: f64 = 3.0;

/// From this many times the longest fragment, the interval has all but closed on 1 and is kept as it
/// is there. Further out, the exposures would span more digits than the solver has.
const FAR_BEYOND: f64 = 100.0;

/// After this many guesses, the search for a quantile's interval bisects, which cannot be slow.
const MOST_GUESSES: usize = 6;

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

/// The best law that has a given ratio, against the best of all.
struct Deviance {
    /// `√(2(ℓ_max − ℓ))`.
    root: f64,
    /// `dℓ/d ratio`.
    slope: f64,
}

/// The curve at one atom.
#[derive(Clone, Copy)]
struct Step {
    x: f64,
    share: f64,
}

/// A ratio at some distance from the estimate, on a log or logit scale.
struct PathPoint {
    ratio: f64,
    /// `d ratio/d distance`.
    speed: f64,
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

    fn exact_cdf_slice(&self, x: f64) -> Slice {
        self.slice(Some(x), |row| f64::from(row.is_some_and(|row| row.x <= x)))
    }

    /// A slice of the same shape on few rows. Its estimate differs a little from [`Profile::cdf`].
    fn cdf_slice(&self, x: f64) -> Result<Slice, EstimateError> {
        if self.problem.rows.len() <= MOST_UNGATHERED_ROWS {
            return Ok(self.exact_cdf_slice(x));
        }
        let (problem, mut masses) = gather(&self.problem, &self.masses, x);
        let found = newton::maximise(&problem, &mut masses, None, GAP);
        problem.stop.check()?;
        found.ok_or(EstimateError::NotConverged("a profile likelihood"))?;
        Ok(Self { problem, masses }.exact_cdf_slice(x))
    }

    fn cdf(&self, x: f64) -> f64 {
        let below = self.problem.rows.partition_point(|row| row.x <= x);
        self.masses[..below].iter().sum::<f64>() / total_mass(&self.masses)
    }

    /// The root deviance of `F(x) = p`, with the sign of `F(x) − p`.
    fn departure(&self, x: f64, p: f64) -> Result<f64, EstimateError> {
        let slice = self.cdf_slice(x)?;
        let excess = self.cdf(x) - p;
        let ratio = slice.estimate - excess;
        let root =
            if ratio <= 0.0 || ratio >= 1.0 { f64::INFINITY } else { slice.deviance(ratio)?.root };
        Ok(root.copysign(excess))
    }

    /// How many of `atoms`, which lead away from the quantile `p`, allow `F = p`.
    ///
    /// The root deviance is nearly in proportion to the distance in `F`, so each trial tells where to
    /// try next, and three or four take the place of a bisection's dozen.
    fn allowing(&self, atoms: &[Step], p: f64, z: f64) -> Result<usize, EstimateError> {
        let mut allowed = 0;
        let mut rejected = atoms.len();
        let mut distance = z * (p * (1.0 - p) / self.problem.count()).sqrt();
        for trial in 0.. {
            if allowed == rejected {
                break;
            }
            let guess = atoms.partition_point(|atom| (atom.share - p).abs() < distance);
            let is_guided = trial < MOST_GUESSES && distance > 0.0 && distance.is_finite();
            let index = if is_guided {
                guess.clamp(allowed, rejected - 1)
            } else {
                (allowed + rejected) / 2
            };
            let root = self.departure(atoms[index].x, p)?.abs();
            if root > z {
                rejected = index;
            } else {
                allowed = index + 1;
            }
            distance = (atoms[index].share - p).abs() * z / root;
        }
        Ok(allowed)
    }

    fn steps(&self) -> Vec<Step> {
        let total = total_mass(&self.masses);
        let mut below = 0.0;
        let step = |(row, mass): (&Row, &f64)| {
            below += mass;
            row.atom.then_some(Step { x: row.x, share: below / total })
        };
        self.problem.rows.iter().zip(&self.masses).filter_map(step).collect()
    }
}

impl Slice {
    /// Maximises subject to `Σ values·masses − ratio·Σ atoms = 0`.
    fn deviance(&self, ratio: f64) -> Result<Deviance, EstimateError> {
        let endless = self.problem.rows.len();
        let mut constraint: Vec<f64> = self.values.iter().map(|value| value - ratio).collect();
        constraint[endless] = self.values[endless];
        let mut masses = self.masses.clone();
        let multiplier = newton::maximise(&self.problem, &mut masses, Some(&constraint), GAP);
        self.problem.stop.check()?;
        let multiplier = multiplier.ok_or(EstimateError::NotConverged("a profile likelihood"))?;
        let fall = self.maximum - self.problem.log_likelihood(&masses);
        // By the envelope theorem, the slope is that of the Lagrangian with the masses held fixed.
        Ok(Deviance { root: (2.0 * fall).max(0.0).sqrt(), slope: multiplier * total_mass(&masses) })
    }

    /// How far along `path` the root deviance reaches `z`, by Newton steps kept within a bracket.
    /// `path` maps a distance from the estimate to the ratio there. Infinite if never.
    fn reach(
        &self,
        path: impl Fn(f64) -> PathPoint,
        guess: f64,
        z: f64,
    ) -> Result<f64, EstimateError> {
        let mut inside = 0.0;
        let mut outside = f64::INFINITY;
        let mut distance = guess;
        for _ in 0..100 {
            let PathPoint { ratio, speed } = path(distance);
            if distance > FARTHEST || speed.abs() < 1e-12 * ratio {
                return Ok(f64::INFINITY);
            }
            let Deviance { root, slope } = self.deviance(ratio)?;
            if root < z {
                inside = distance;
            } else {
                outside = distance;
            }
            // d root/d distance = −slope·speed/root.
            let rise = -slope * speed / root;
            let step = (z - root) / rise;
            // The root is 0 at the estimate, which gives its second-order term.
            let bend = (rise * distance - root) * (step / distance).powi(2);
            if (root - z).abs() < WITHIN_A_STEP * z && bend.abs() < SLIGHT_BEND && rise > 0.0 {
                return Ok(distance + step - bend / rise);
            }
            let newton = distance + step.clamp(-LONGEST_STEP, LONGEST_STEP);
            let usable = root > 0.0 && (inside..=outside).contains(&newton);
            if usable && (root - z).abs() < NEAR_ENOUGH {
                return Ok(newton);
            }
            distance = if usable {
                newton
            } else {
                // Bisect, or double while no distance is known to be outside.
                ((inside + outside) / 2.0).min(2.0 * inside.max(distance))
            };
        }
        Err(EstimateError::NotConverged("a profile interval"))
    }

    fn probability_interval(&self, z: f64) -> Result<[f64; 2], EstimateError> {
        let count = self.problem.count();
        // The logit of 0 or 1 is infinite, so start a thousandth of a fragment inside.
        let start = self.estimate.clamp(1e-3 / count, 1.0 - 1e-3 / count);
        // The Wald distance is far too long near 0 and 1. Its caps are tuning choices; a factor of
        // e⁷ brings a moved start to about one fragment.
        let wald = z / (count * start * (1.0 - start)).sqrt();
        let guess = wald.min(if start == self.estimate { 2.0 } else { 7.0 });
        let end = |sign: f64| -> Result<f64, EstimateError> {
            let path = |distance: f64| {
                let p = 1.0 / (1.0 + (1.0 - start) / start * exp(-sign * distance));
                PathPoint { ratio: p, speed: sign * p * (1.0 - p) }
            };
            let already_there = sign * (self.estimate - start) > 0.0;
            let distance = if already_there { f64::INFINITY } else { self.reach(path, guess, z)? };
            Ok(path(distance).ratio)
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
                rows: coarsen(&self.problem.rows, GROUPS),
                exposures: Vec::new(),
                stop: self.problem.stop.clone(),
                ..self.problem
            };
            Ok(Profile { masses: maximise(&problem, None)?.0, problem })
        });
        profile.as_ref().map_err(Clone::clone)
    }

    /// `F(t)` with its pointwise profile-likelihood interval, the exposure held fixed.
    ///
    /// Past 200 distinct lengths, its distances from the estimate come from grouped lengths, and are
    /// right to about 1%.
    ///
    /// ```
    #[doc = twenty_lengths!()]
    /// let half = likelihood.npmle()?.cdf_interval(10.0, Level::default())?;
    /// // The binomial likelihood-ratio interval for 10 of 20.
    /// assert!((half.lower().unwrap() - 0.291).abs() < 1e-3);
    /// assert!((half.upper().unwrap() - 0.709).abs() < 1e-3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a constrained maximum or an end is not found, or a stop is requested.
    pub fn cdf_interval(&self, t: f64, level: Level) -> Result<Estimate, EstimateError> {
        let value = self.cdf.at(t);
        let x = t - self.min_length + self.resolution;
        if x.is_nan() || x < 0.0 {
            return Ok(Estimate::new(value, [value; 2]));
        }
        let last_row = self.problem.rows[self.problem.rows.len() - 1].x;
        let slice = self.profile()?.cdf_slice(x.min(FAR_BEYOND * (last_row + self.resolution)))?;
        let [lower, upper] = slice
            .probability_interval(level.z())?
            .map(|end| (end - slice.estimate + value).clamp(0.0, 1.0));
        Ok(Estimate::new(value, [lower.min(value), upper.max(value)]))
    }

    /// [`Npmle::quantile`] with the lengths `t` at which `F(t) = p` is not rejected. The interval is
    /// open above where it runs past the data.
    ///
    /// ```
    #[doc = twenty_lengths!()]
    /// let median = likelihood.npmle()?.quantile_interval(0.5, Level::default())?.unwrap();
    /// assert_eq!((median.lower(), median.value(), median.upper()), (Some(6.0), 10.0, Some(15.0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless `0 < p < 1`, if a constrained maximum is not found, or if a stop is requested.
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
        let z = level.z();
        let mut below = profile.steps();
        let above = below.split_off(below.partition_point(|atom| atom.share < p));
        below.reverse();
        let allowed_below = profile.allowing(&below, p, z)?;
        let lower = if allowed_below == below.len() && profile.departure(0.0, p)? >= -z {
            0.0
        } else {
            below[..allowed_below].last().or(above.first()).or(below.first()).map_or(0.0, |it| it.x)
        };
        let upper = above.get(profile.allowing(&above, p, z)?).map_or(f64::INFINITY, |it| it.x);
        let interval = [(lower + self.min_length).min(value), (upper + self.min_length).max(value)];
        Ok(Some(Estimate::new(value, interval)))
    }

    /// [`Npmle::mean`] with its profile-likelihood interval. It is open above if nothing is cut.
    ///
    /// ```
    #[doc = twenty_lengths!()]
    /// let mean = likelihood.npmle()?.mean_interval(Level::default())?;
    /// assert!((mean.value() - 10.5).abs() < 1e-6);
    /// assert!(mean.covers(9.0) && !mean.covers(7.0) && mean.upper().is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a constrained maximum or an end is not found, or a stop is requested.
    pub fn mean_interval(&self, level: Level) -> Result<Estimate, EstimateError> {
        let slice = self.profile()?.slice(None, |row| row.map_or(1.0, |row| row.x));
        let guess = level.z() / slice.problem.count().sqrt();
        let factor = |sign: f64| -> Result<f64, EstimateError> {
            let path = |distance: f64| {
                let ratio = exp(log(slice.estimate) + sign * distance);
                PathPoint { ratio, speed: sign * ratio }
            };
            Ok(exp(sign * slice.reach(path, guess, level.z())?))
        };
        let down = factor(-1.0)?;
        let up = if self.problem.kappa > 0.0 { factor(1.0)? } else { f64::INFINITY };
        let mean = self.mean();
        let ends = [down, up].map(|factor| self.min_length + factor * (mean - self.min_length));
        Ok(Estimate::new(mean, ends))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::{Exposure, LengthSample, fixtures};

    fn npmle_of(lengths: impl IntoIterator<Item = f64>) -> Npmle {
        let seen = fixtures::uncut(lengths);
        LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap().npmle().unwrap()
    }

    #[test]
    fn with_nothing_cut_the_interval_is_the_binomial_one() {
        let npmle = npmle_of((1..=30).map(f64::from));
        let level = Level::default();
        for below in [1.0, 7.0, 15.0, 29.0] {
            let interval = npmle.cdf_interval(below + 0.5, level).unwrap();
            let binomial = |p: f64| below * log(p) + (30.0 - below) * log(1.0 - p);
            for end in [interval.lower(), interval.upper()] {
                let root = (2.0 * (binomial(below / 30.0) - binomial(end.unwrap()))).sqrt();
                assert!((root - level.z()).abs() < NEAR_ENOUGH, "{below}: {root}");
            }
        }
    }

    #[test]
    fn gathered_rows_give_the_intervals_of_the_exact_ones() {
        use crate::lengths::table::Counts;
        use rand::RngExt;
        let z = Level::default().z();
        let mut rng = segproc_sim::stream(1, 0);
        // Lognormal-like lengths, of which from few to most are cut.
        for kappa in [0.02, 0.3, 2.0] {
            let mut row = |_| {
                let length = -log(rng.random::<f64>()) * exp(rng.random::<f64>());
                let chance = kappa * length / (2.0 + kappa * length);
                let cut = (0..2).filter(|_| rng.random_bool(chance)).count();
                Row::new(length, Counts::by_cut_ends(|ends| f64::from(ends == cut)))
            };
            let mut rows: Vec<Row> = (0..600).map(&mut row).collect();
            rows.sort_by(|a, b| a.x.total_cmp(&b.x));
            let problem = Problem { rows, kappa, beyond: Default::default(), ..Problem::example() };
            let profile = Profile { masses: maximise(&problem, None).unwrap().0, problem };
            for place in [0, 5, 60, 300, 540, 590] {
                let x = profile.problem.rows[place].x;
                let reaches = |slice: Slice| {
                    slice.probability_interval(z).unwrap().map(|end| end - slice.estimate)
                };
                let gathered = profile.cdf_slice(x).unwrap();
                assert!(gathered.problem.rows.len() < profile.problem.rows.len());
                let exact = reaches(profile.exact_cdf_slice(x));
                // Each search may stop this far from `z`.
                let allowed = 2.0 * NEAR_ENOUGH / z * (exact[1] - exact[0]) / 2.0;
                for (near, exact) in reaches(gathered).into_iter().zip(exact) {
                    assert!((near - exact).abs() < allowed, "{kappa} {place}: {near} {exact}");
                }
            }
        }
    }

    #[test]
    fn a_quantile_s_interval_ends_where_a_scan_of_all_atoms_does() {
        let seen = fixtures::poisson(100);
        let likelihood = LengthSample::new(&seen).unwrap().likelihood(Exposure::Observed).unwrap();
        let npmle = likelihood.npmle().unwrap();
        let profile = npmle.profile().unwrap();
        let level = Level::default();
        for p in [0.1, 0.5, 0.75] {
            let atoms = || profile.steps().into_iter().map(|atom| atom.x);
            let lower = atoms().find(|x| profile.departure(*x, p).unwrap() >= -level.z());
            let upper = atoms().find(|x| profile.departure(*x, p).unwrap() > level.z());
            let found = npmle.quantile_interval(p, level).unwrap().unwrap();
            assert_eq!([found.lower(), found.upper()], [lower, upper], "{p}");
        }
    }

    /// A mean `μ` below 1 puts the mass `1 − μ` at zero, which costs `−n ln μ`.
    #[test]
    fn equal_lengths_bound_their_mean_through_mass_at_zero() {
        let level = Level::default();
        let lower = npmle_of([1.0; 10]).mean_interval(level).unwrap().lower().unwrap();
        assert!(((-20.0 * log(lower)).sqrt() - level.z()).abs() < NEAR_ENOUGH);
    }
}
