//! The intervals for ground like a map, on published maps. As in `real.rs`, these tests are ignored
//! unless asked for.

use std::f64::consts::PI;

use segproc_est::dependence::Homogeneity;
use segproc_est::directions::DirectionsBeyond;
use segproc_est::lengths::{Exposure, Family, LengthSample, Quantity};
use segproc_est::{Estimate, Level};
use segproc_geom::{Axis, Observation, Window};
use segproc_sim::parallel;

use crate::real::{load, observation};
use crate::support::*;

/// From an independent implementation: the design effects of the mean, the count, the length,
/// `F` at the median and the direction, and then the effective number of fragments.
const MAPS: [(&str, [f64; 5], f64); 5] = [
    ("kb11", [3.21, 9.71, 1.03, 1.66, 1.01], 35.0),
    ("getaberget", [6.48, 38.3, 8.53, 4.25, 7.72], 41.0),
    ("pontrelli", [33.3, 120.0, 9.16, 50.9, 3.51], 21.0),
    ("fracpaq_map1", [1.70, 13.5, 4.31, 2.18, 6.86], 199.0),
    ("hastholmen", [2.56, 8.55, 2.93, 2.67, 1.37], 34.0),
];

fn quantiles(seen: &Observation<2>) -> [f64; 2] {
    let likelihood = LengthSample::new(seen).unwrap().likelihood(Exposure::Observed).unwrap();
    let npmle = likelihood.npmle().unwrap();
    [0.5, 0.9].map(|p| npmle.quantile(p).unwrap())
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn design_effects_match_to_two_percent() {
    for (name, effects, effective) in MAPS {
        let seen = observation(name);
        let homogeneity = Homogeneity::test(&seen);
        let sample = LengthSample::new(&seen).unwrap();
        let beyond = sample.beyond(homogeneity);
        let found = [
            beyond.design_effect(Quantity::Mean),
            beyond.design_effect(Quantity::CountIntensity),
            beyond.design_effect(Quantity::LengthIntensity),
            beyond.design_effect(Quantity::ShareUpTo(quantiles(&seen)[0])),
            DirectionsBeyond::new(&seen, homogeneity).unwrap().design_effect(),
        ];
        println!("{name}: {:.3?}", found.map(|effect| effect.ratio()));
        for (effect, expected) in found.into_iter().zip(effects) {
            close(effect.ratio(), expected, 0.02 * expected, name);
        }
        assert!(homogeneity.p_value() < 1e-11, "{name}");

        let (folder, _, map) = load(name);
        for command in ["lengths --fit none --no-intervals", "directions", "network"] {
            let got = json(&folder, &format!("{command} {map}"));
            // The figure is rounded to a whole number.
            close(number(&got["effective_fragments"]), effective, 0.5 + 0.02 * effective, name);
        }
    }
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn kb11s_band_is_widened_by_its_own_effect() {
    let (folder, _, map) = load("kb11");
    let got = json(&folder, &format!("lengths {map} --fit none --at 1.21 --beyond"));
    // 2% of the effect is 1% of the half-width, and the figures are rounded to 0.0005.
    for (end, expected) in [("lower", 0.383), ("upper", 0.626)] {
        close(number(&got["curves"]["npmle"][end][0]), expected, 0.0017, end);
    }
}

const MEASURES: [&str; 7] =
    ["mean", "count", "length", "F(50%)", "F(90%)", "fitted median", "direction"];
const DIRECTION: usize = 6;

/// In the order of [`MEASURES`]. A map that is not tested gives its own intervals.
fn estimates(seen: &Observation<2>, test: Homogeneity, at: [f64; 2]) -> [Option<Estimate>; 7] {
    let level = Level::default();
    let sample = LengthSample::new(seen).unwrap();
    let likelihood = sample.likelihood(Exposure::Observed).unwrap();
    let npmle = likelihood.npmle().unwrap();
    let beyond = sample.beyond(test);
    let share =
        |t| (t < npmle.identified_below()).then(|| beyond.cdf_interval(&npmle, t, level).unwrap());
    let fit = beyond.fit(&likelihood, Family::Lognormal, level).unwrap();

    let directions = segproc_est::directions::DirectionSample::new(seen).unwrap();
    let angle = directions.tensor().principal_axis().angle();
    let error = DirectionsBeyond::new(seen, test).unwrap().principal_axis_error(level);
    let error = error.unwrap_or(PI / 2.0);
    let direction = Estimate::between(angle, Some(angle - error), Some(angle + error)).unwrap();
    [
        Some(beyond.mean(level).unwrap()),
        Some(beyond.count_intensity(level).unwrap()),
        Some(beyond.length_intensity(level).unwrap()),
        share(at[0]),
        share(at[1]),
        Some(fit.parameters()[0].1),
        // A part with no direction of its own would agree with any other.
        directions.principal_axis_error(level).map(|_| direction),
    ]
}

/// Whether two differ by less than the root sum of squares of the half-widths that face each other.
fn agree(a: Estimate, b: Estimate, measure: usize) -> bool {
    let (low, high) = if a.value() < b.value() { (a, b) } else { (b, a) };
    let up = low.upper().map_or(f64::INFINITY, |end| end - low.value());
    let down = high.value() - high.lower().unwrap_or(0.0);
    let gap = high.value() - low.value();
    let gap = if measure == DIRECTION { gap.min(PI - gap) } else { gap };
    gap < up.hypot(down)
}

/// `across²` parts of equal area.
fn grid(window: &Window<2>, across: usize, angle: f64) -> Vec<Window<2>> {
    let strips = window.slices(Axis::from_angle(angle), across).unwrap();
    let cut = |strip: &Window<2>| strip.slices(Axis::from_angle(angle + PI / 2.0), across).unwrap();
    strips.iter().flat_map(cut).collect()
}

/// For each measure, the share of the pairs of parts that agree.
fn agreement(parts: &[[Option<Estimate>; 7]]) -> [Option<f64>; 7] {
    std::array::from_fn(|measure| {
        let known: Vec<Estimate> = parts.iter().filter_map(|part| part[measure]).collect();
        let pairs = (0..known.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        mean_of(pairs.map(|(i, j)| f64::from(agree(known[i], known[j], measure))))
    })
}

fn mean_of(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.into_iter().collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn nine_in_ten_pairs_of_parts_agree_once_widened() {
    let mut overall = [Vec::new(), Vec::new()];
    for (name, ..) in MAPS {
        let whole = observation(name);
        let at = quantiles(&whole);
        let cuts: Vec<(usize, f64)> = (2..=4)
            .flat_map(|across| [0.0, 1.0, 2.0, 3.0].map(|turn| (across, turn * PI / 8.0)))
            .collect();
        let shares = parallel::map(&cuts, |&(across, angle)| {
            let windows = grid(whole.window().unwrap(), across, angle);
            let parts: Vec<_> = windows.iter().map(|window| whole.within(window)).collect();
            let with = |test: fn(&Observation<2>) -> Homogeneity| {
                agreement(&parts.iter().map(|it| estimates(it, test(it), at)).collect::<Vec<_>>())
            };
            [with(|_| Homogeneity::default()), with(Homogeneity::test)]
        });
        for (kind, words) in ["this map", "beyond"].into_iter().enumerate() {
            let of_measure =
                |measure: usize| mean_of(shares.iter().filter_map(|cut| cut[kind][measure]));
            let by_measure = (0..MEASURES.len()).filter_map(of_measure);
            let share = mean_of(by_measure.clone()).unwrap();
            println!(
                "{name}, {words}: {share:.3}; {MEASURES:?} {:.2?}",
                by_measure.collect::<Vec<_>>()
            );
            overall[kind].push(share);
        }
    }
    let [own, beyond] = overall.map(|shares| mean_of(shares).unwrap());
    println!("all maps: {own:.3} and {beyond:.3}");
    assert!(own < 0.9 && beyond >= 0.9);
}
