//! How much the mean depends on what lies near the boundary.

use libm::log;
use segproc_geom::{Fragment, Window};

use super::sample::LengthSample;
use crate::{Estimate, EstimateError, Level};

/// Ends are missed by far less than this share of a trace, and a wider rim only loses data.
const WIDEST_IN_MEANS: f64 = 0.25;

/// Times the window's size over its boundary. It leaves at least 30% of a thin window.
const WIDEST_IN_DEPTHS: f64 = 0.7;

/// The number of distances tried, which then span a factor of about 20.
const DISTANCES: usize = 5;

/// Several distances are tried, so chance must be ruled out more strictly than usual.
const SURE: f64 = 3.0;

/// The mean has settled at a distance from which no wider one moves it by more standard errors.
const SETTLED: f64 = 2.0;

/// The mean length, estimated again in slightly shrunk windows.
///
/// Ends that were meant to reach the boundary and stop short of it look like true ones, and make the
/// mean too short. A shrunk window cuts them, so the mean then rises. A pattern that only thins out
/// towards the edge fails the [edge check](LengthSample::edge_check) too, but its mean stays put.
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeEffect {
    shrunk: Vec<ShrunkMean>,
    cure: Option<ShrunkMean>,
}

/// The mean length in one shrunk window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShrunkMean {
    distance: f64,
    mean: f64,
    z: f64,
}

impl EdgeEffect {
    /// The means, by increasing distance.
    pub fn shrunk(&self) -> &[ShrunkMean] {
        &self.shrunk
    }

    /// If some mean is outside the whole window's interval, and not by chance: the least distance from
    /// which the means agree.
    pub fn cure(&self) -> Option<ShrunkMean> {
        self.cure
    }
}

impl ShrunkMean {
    /// The width of the rim that is left out.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The mean length. Where no true end is left, it is that which one would give.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Its difference from the whole window's, in standard errors of that difference.
    pub fn z(&self) -> f64 {
        self.z
    }
}

/// What one trace adds to `Y` and to `E`.
#[derive(Clone, Copy, Default)]
struct Amount {
    length: f64,
    true_ends: f64,
}

/// `Y/E` in one window, with what each trace adds to its logarithm.
struct Ratio {
    value: f64,
    influences: Vec<f64>,
}

impl Ratio {
    fn of(amounts: &[Amount]) -> Self {
        let length: f64 = amounts.iter().map(|amount| amount.length).sum();
        let ends = amounts.iter().map(|amount| amount.true_ends).sum::<f64>().max(1.0);
        let influence = |amount: &Amount| amount.length / length - amount.true_ends / ends;
        Self { value: length / ends, influences: amounts.iter().map(influence).collect() }
    }

    /// The two share most of their traces, so their difference is far more precise than either.
    fn z_from(&self, other: &Self) -> f64 {
        let pairs = self.influences.iter().zip(&other.influences);
        let variance: f64 = pairs.map(|(own, others)| (own - others).powi(2)).sum();
        if variance > 0.0 { log(self.value / other.value) / variance.sqrt() } else { 0.0 }
    }
}

/// The greatest few numbers of the series 1, 2, 5, 10, … that are at most `limit`, in increasing order.
fn round_distances(limit: f64) -> Vec<f64> {
    let decade = libm::log10(limit).floor() as i32;
    let series = (decade - 2..=decade).flat_map(|power| {
        // Dividing gives the nearest number to 0.05, where multiplying by 0.01 may not.
        let scale = 10f64.powi(power.abs());
        [1.0, 2.0, 5.0].map(|digit| if power < 0 { digit / scale } else { digit * scale })
    });
    let all: Vec<f64> = series.filter(|distance| *distance <= limit).collect();
    all[all.len().saturating_sub(DISTANCES)..].to_vec()
}

impl<const D: usize> LengthSample<'_, D> {
    /// Estimates the mean again in windows shrunk by up to a quarter of it.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::geom::{Observation, Trace, Window};
    /// use segproc_est::lengths::LengthSample;
    ///
    /// // Every other trace crosses the square, but stops 0.15 short at both sides.
    /// let span = |i: i32| if i % 2 == 0 { [0.15, 9.85] } else { [3.0, 7.0] };
    /// let line = |i: i32| {
    ///     let y = 2.0 + f64::from(i) / 20.0;
    ///     Trace::straight([span(i)[0], y], [span(i)[1], y]).unwrap()
    /// };
    /// let seen = Observation::exact((0..100).map(line), &Window::aligned_box([0.0; 2], [10.0; 2])?);
    /// let effect = LengthSample::new(&seen)?.edge_effect(Level::default())?;
    /// let mean_at = |distance| effect.shrunk().iter().find(|it| it.distance() == distance).unwrap().mean();
    /// assert!((mean_at(0.1) - 6.85).abs() < 1e-9 && (mean_at(0.2) - 13.6).abs() < 1e-9);
    /// assert!(effect.cure().unwrap().distance() > 0.15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, as [`LengthSample::mean`] does, or if a stop is requested.
    pub fn edge_effect(&self, level: Level) -> Result<EdgeEffect, EstimateError> {
        let window = self.window()?;
        let mean = self.mean(level)?;
        let depth = window.size() / window.boundary();
        let limit = (WIDEST_IN_MEANS * mean.value()).min(WIDEST_IN_DEPTHS * depth);
        let mut distances = round_distances(limit);
        distances.retain(|distance| *distance > self.observation.tolerance());
        let windows = crate::parallel::map(&distances, |distance| window.shrunk(*distance));
        let windows: Vec<Window<D>> = windows.into_iter().map_while(|window| window).collect();

        let (whole, ratios) = self.ratios_in(&windows)?;
        // The ratios are of all the fragments, since a thinner window would have less room for a
        // cut-off. So it is only their change that is carried over.
        let shrunk_mean = |(ratio, &distance): (&Ratio, &f64)| ShrunkMean {
            distance,
            mean: mean.value() * ratio.value / whole.value,
            z: ratio.z_from(&whole),
        };
        let shrunk: Vec<ShrunkMean> = ratios.iter().zip(&distances).map(shrunk_mean).collect();
        Ok(EdgeEffect { cure: cure(mean, &shrunk, &ratios), shrunk })
    }

    /// The ratio in the whole window, and in each of the nested `windows` that still shows any length.
    fn ratios_in(&self, windows: &[Window<D>]) -> Result<(Ratio, Vec<Ratio>), EstimateError> {
        let tally = |amounts: &mut [Amount], fragment: &Fragment<D>, sign: f64| {
            let amount = &mut amounts[fragment.trace()];
            amount.length += sign * fragment.length();
            amount.true_ends += sign * (2 - fragment.cut_ends()) as f64;
        };
        let mut amounts = vec![Amount::default(); self.observation.traces().len()];
        for fragment in self.observation.fragments() {
            tally(&mut amounts, fragment, 1.0);
        }
        let whole = Ratio::of(&amounts);
        let Some(smallest) = windows.last() else { return Ok((whole, Vec::new())) };

        // Only the fragments that reach the widest rim need to be clipped again.
        let near = self.observation.select(|fragment| !smallest.holds(fragment.path()));
        for fragment in near.fragments() {
            tally(&mut amounts, fragment, -1.0);
        }
        let ratios = crate::parallel::map(windows, |window| {
            self.stop.check().ok()?;
            let mut amounts = amounts.clone();
            for piece in near.within(window).fragments() {
                tally(&mut amounts, piece, 1.0);
            }
            Some(Ratio::of(&amounts)).filter(|ratio| ratio.value > self.resolution)
        });
        self.stop.check()?;
        Ok((whole, ratios.into_iter().map_while(|ratio| ratio).collect()))
    }
}

fn cure(mean: Estimate, shrunk: &[ShrunkMean], ratios: &[Ratio]) -> Option<ShrunkMean> {
    let has_moved = |it: &ShrunkMean| it.z.abs() > SURE && !mean.covers(it.mean);
    let first_move = shrunk.iter().position(has_moved)?;
    let has_settled = |index: &usize| {
        ratios[index + 1..].iter().all(|wider| wider.z_from(&ratios[*index]).abs() <= SETTLED)
    };
    (first_move..shrunk.len()).find(has_settled).map(|index| shrunk[index])
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw, Observation};
    use segproc_sim::{Germs, Stationary, replicate};

    use super::*;

    #[test]
    fn distances_are_round() {
        assert_eq!(round_distances(0.65), [0.02, 0.05, 0.1, 0.2, 0.5]);
        assert_eq!(round_distances(100.0), [5.0, 10.0, 20.0, 50.0, 100.0]);
    }

    #[test]
    fn ends_that_stop_short_are_found_and_cured_and_a_clean_map_is_left_alone() {
        let window = Window::aligned_box([0.0; 3], [1.0; 3]).unwrap();
        let lengths = LengthLaw::exponential(0.5).unwrap();
        let germs = Germs::poisson(200.0).unwrap();
        let process = Stationary::new(germs, lengths, DirectionLaw::isotropic(), &window).unwrap();
        let cures = |gap: f64| {
            let traced = window.shrunk(gap).unwrap();
            replicate(1, 100, |rng| {
                let drawn = Observation::exact(process.sample(rng), &traced);
                let paths = drawn.fragments().iter().map(|fragment| fragment.path().clone());
                let seen = Observation::exact(paths, &window);
                LengthSample::new(&seen).unwrap().edge_effect(Level::default()).unwrap().cure()
            })
        };
        assert!(cures(0.0).iter().flatten().count() <= 2);
        let cured: Vec<ShrunkMean> = cures(0.008).into_iter().flatten().collect();
        assert_eq!(cured.len(), 100);
        assert!(cured.iter().all(|cure| cure.distance() >= 0.01));
        // One map's mean has a standard error of about 0.035.
        let mean = cured.iter().map(ShrunkMean::mean).sum::<f64>() / 100.0;
        assert!((mean - 0.5).abs() < 4.5 * 0.0035, "{mean}");
    }
}
