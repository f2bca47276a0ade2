//! Stationary processes against their closed forms.

use std::f64::consts::PI;

use segproc_geom::{DirectionLaw, LengthLaw, Observation, Window};
use segproc_sim::{Germs, Stationary, replicate};

use crate::support::*;

fn check_moments<const D: usize>(window: &Window<D>) {
    let lengths = LengthLaw::exponential(0.3).unwrap();
    let germs =
        [Germs::poisson(40.0), Germs::cluster(40.0, 4.0, 0.1), Germs::hard_core(40.0, 0.05)];
    for (germs, is_correlated) in germs
        .map(Result::unwrap)
        .into_iter()
        .zip([false; 3])
        .chain([(Germs::poisson(40.0).unwrap(), true)])
    {
        let what = format!("{germs:?} in {:?}", window.outline());
        let mut process =
            Stationary::new(germs, lengths.clone(), DirectionLaw::isotropic(), window).unwrap();
        if is_correlated {
            process = process.with_length_range(0.2).unwrap();
        }
        let seen = replicate(1, if is_correlated { 40 } else { 600 }, |rng| {
            let observation = Observation::exact(process.sample(rng), window);
            let fragments = observation.fragments();
            (fragments.len() as f64, fragments.iter().map(|piece| piece.length()).sum::<f64>())
        });
        has_mean(
            seen.iter().map(|one| one.0),
            40.0 * (window.size() + 0.3 * window.mean_projection()),
            &what,
        );
        has_mean(seen.iter().map(|one| one.1), 40.0 * 0.3 * window.size(), &what);
    }
}

#[test]
fn counts_and_lengths_in_the_plane() {
    check_moments(&unit_box::<2>());
    check_moments(&Window::disc([0.0, 0.0], 0.6).unwrap());
    check_moments(&holed_map(|point| point));
}

#[test]
fn counts_and_lengths_in_space() {
    check_moments(&unit_box::<3>());
    check_moments(&Window::cylinder([0.0, 0.0], 0.5, [0.0, 1.0]).unwrap());
}

#[test]
fn long_pareto_segments_from_far_outside_are_there() {
    let window = unit_box::<2>();
    let lengths = LengthLaw::pareto(0.1, 1.2).unwrap();
    let process = poisson(50.0, &lengths, &window);
    let counts = replicate(2, 2000, |rng| {
        process.sample(rng).iter().filter(|s| s.length() > 100.0).count() as f64
    });
    let tail = lengths.survival(100.0);
    has_mean(
        counts,
        50.0 * (tail + 4.0 / PI * (lengths.excess(100.0) + 100.0 * tail)),
        "long segments",
    );
}

/// Ordered pairs within `reach` whose first germ is in the unit box.
fn pairs<const D: usize>(germs: &Germs<D>, reach: f64) -> Vec<f64> {
    let inner = unit_box::<D>().bounds();
    replicate(3, 600, |rng| {
        let points = germs.sample(&inner.padded(reach), rng).unwrap();
        let near = |a: &segproc_geom::Point<D>| {
            points.iter().filter(|b| (*b - a).norm() <= reach).count() as f64 - 1.0
        };
        points.iter().filter(|a| inner.contains(**a)).map(near).sum()
    })
}

fn check_pairs<const D: usize>() {
    let ball =
        |radius: f64| if D == 2 { PI * radius.powi(2) } else { 4.0 / 3.0 * PI * radius.powi(3) };
    has_mean(pairs::<D>(&Germs::poisson(60.0).unwrap(), 0.2), 3600.0 * ball(0.2), "Poisson");
    // Two radii hold every sibling.
    has_mean(
        pairs::<D>(&Germs::cluster(60.0, 4.0, 0.1).unwrap(), 0.2),
        3600.0 * ball(0.2) + 240.0,
        "cluster",
    );
    let hard = Germs::<D>::hard_core(60.0, 0.05).unwrap();
    assert!(pairs(&hard, 0.05).iter().all(|count| *count == 0.0));
    // Germs more than two hard-core distances apart are uncorrelated.
    let ring = pairs(&hard, 0.2).into_iter().map(|count| count - 3600.0 * ball(0.2));
    let wide = mean(ring);
    let narrow = mean(pairs(&hard, 0.1).into_iter().map(|count| count - 3600.0 * ball(0.1)));
    close(wide.0, narrow.0, Z * wide.1.hypot(narrow.1), "hard core");
}

#[test]
fn pair_counts() {
    check_pairs::<2>();
    check_pairs::<3>();
}
