//! The length distribution of segments seen through a window.
//!
//! A window cuts long segments off and catches too many of them. Start from a [`LengthSample`]:
//!
//! | For | Call |
//! | --- | --- |
//! | the mean and the intensities | [`LengthSample::mean`], [`LengthSample::count_intensity`], [`LengthSample::length_intensity`] |
//! | the best curve, with bands | [`LengthSample::likelihood`], then [`LengthLikelihood::npmle`] |
//! | a parametric law | [`LengthLikelihood::fit`], [`LengthLikelihood::rank`] |
//! | whether the map's edge changes the answer | [`LengthSample::edge_effect`], [`LengthSample::edge_check`] |
//! | whether the window is too thin, or the tail too heavy | [`LengthSample::direction_bias`], [`LengthSample::hidden_traces`], [`LengthSample::power_tail`] |
//! | intervals for other ground like an uneven map | [`LengthSample::beyond`] |
//! | several maps, tables of lengths, or scanlines | [`survey`] |
//! | the simpler estimators | [`LengthSample::kaplan_meier`] and its neighbours |
//!
//! All assume a stationary pattern whose lengths are independent of their directions. Intervals also
//! assume that segments are independent of each other, but for those of [`LengthsBeyond`].
//!
//! In formulas, `y` is a fragment's visible length and `δ` its number of cut ends; `Y = Σy`,
//! `X = Σδ` and `E = Σ(2 − δ)`; `A` is the window's size and `κ` its mean total projection.

/// The start of an example: a map small enough to check each estimator by hand.
macro_rules! three_traces {
    () => {
        "# use segproc_est::geom::{Observation, Trace, Window};
# use segproc_est::{Level, lengths::*};
// Lengths 2, 4 and 5 along x in a square of side 10, which cuts the last to 3.
let spans = [[1.0, 3.0, 1.0], [4.0, 8.0, 2.0], [7.0, 12.0, 3.0]];
let traces = spans.map(|[from, to, y]| Trace::straight([from, y], [to, y]).unwrap());
let seen = Observation::exact(traces, &Window::aligned_box([0.0, 0.0], [10.0, 10.0])?);
let sample = LengthSample::new(&seen)?;
"
    };
}

/// The start of an example: lengths with no window, for which the textbook answers hold.
macro_rules! twenty_lengths {
    () => {
        "# use segproc_est::geom::{Observation, Trace};
# use segproc_est::{Level, lengths::*};
// The lengths 1, 2, …, 20, with no window.
let traces = (1..=20).map(|x| Trace::straight([0.0, 0.0], [f64::from(x), 0.0]).unwrap());
let seen = Observation::without_window(traces.collect(), 0.0)?;
let likelihood = LengthSample::new(&seen)?.likelihood(Exposure::Observed)?;
"
    };
}

mod beyond;
mod closed_forms;
mod cut_off;
mod edge_check;
mod edge_effect;
mod fit;
#[cfg(test)]
mod fixtures;
mod horvitz_thompson;
mod interval;
mod item;
mod likelihood;
mod mean;
mod npmle;
mod reference_end;
mod restoration;
mod sample;
pub mod survey;
mod table;
mod tail;
mod thin_window;

pub use self::beyond::{LengthsBeyond, Quantity};
pub use self::edge_check::EdgeCheck;
pub use self::edge_effect::{EdgeEffect, ShrunkMean};
pub use self::fit::{Caveat, Family, LawFit, Ranking};
pub(crate) use self::item::Item;
pub use self::likelihood::{Exposure, LengthLikelihood};
pub use self::npmle::{Band, Npmle, VanZwet};
pub use self::reference_end::ReferenceEnd;
pub use self::sample::LengthSample;
pub use self::tail::PowerTail;
pub use self::thin_window::{DirectionBias, HiddenTraces};

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;
    use segproc_geom::Stop;

    use super::*;
    use crate::{EstimateError, Level};

    #[test]
    fn a_stop_ends_every_long_computation_that_comes_from_the_sample() {
        let seen = fixtures::poisson(100);
        let stop = Stop::new();
        let sample = LengthSample::new(&seen).unwrap().with_stop(&stop).above(0.1).unwrap();
        let likelihood = sample.likelihood(Exposure::Observed).unwrap();
        let npmle = likelihood.npmle().unwrap();
        let level = Level::default();
        let run_all = || {
            let mut rng = ChaCha8Rng::seed_from_u64(0);
            let ranking = likelihood.rank(&[Family::Exponential], None);
            [
                ("likelihood", sample.likelihood(Exposure::Unknown).err()),
                ("van Zwet", sample.van_zwet(Exposure::Observed, 5.0).err()),
                ("cut-off", sample.power_law_cut_off(Exposure::Observed).err()),
                (
                    "restoration",
                    sample.stochastic_restoration(ReferenceEnd::Both, 9, &mut rng).err(),
                ),
                ("NPMLE", likelihood.npmle().err()),
                ("fit", likelihood.fit(Family::Gamma, Some(level)).err()),
                ("rank", ranking.failures().first().map(|(_, error)| error.clone())),
                ("cdf interval", npmle.cdf_interval(1.0, level).err()),
                ("quantile interval", npmle.quantile_interval(0.5, level).err()),
                ("mean interval", npmle.mean_interval(level).err()),
                ("band", npmle.band(level).err()),
            ]
        };
        for (name, error) in run_all() {
            assert_eq!(error, None, "{name}");
        }
        stop.request();
        for (name, error) in run_all() {
            assert!(matches!(error, Some(EstimateError::Stopped(_))), "{name}: {error:?}");
        }
    }
}
