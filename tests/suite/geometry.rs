//! Windows and laws against brute force and closed forms.

use rand::RngExt;
use segproc_geom::{
    Axis, DirectionLaw, LengthLaw, Observation, Point, Segment, Stick, Trace, Window,
};
use segproc_sim::stream;

use crate::support::*;

fn check_window<const D: usize>(window: &Window<D>) {
    let rng = &mut stream(1, 0);
    let length = 0.35;
    let mut spans = Vec::new();
    let around = window.bounds().padded(length);
    for _ in 0..3 {
        let axis: Axis<D> = rng.sample(DirectionLaw::isotropic());
        let stick = Stick::new(length, axis);
        let mut held = Vec::new();
        let mut met = Vec::new();
        let mut pieces = Vec::new();
        for _ in 0..100_000 {
            let segment = Segment::centred(around.sample(rng), length, axis).unwrap();
            spans.clear();
            window.clip(&segment, &mut spans);
            held.push(spans == [[0.0, 1.0]]);
            met.push(!spans.is_empty());
            pieces.push(spans.len() as f64 * around.size());
        }
        has_rate(held, window.erosion(stick).size() / around.size(), "erosion");
        has_rate(met, window.dilations(&[stick])[0] / around.size(), "dilation");
        has_mean(pieces, window.size() + length * window.projection(axis), "projection");
        let eroded = |length: f64| window.erosion(Stick::new(length, axis)).size();
        let slope = (eroded(length - 1e-5) - eroded(length + 1e-5)) / 2e-5;
        close(window.erosion(stick).projection(), slope, 1e-4, "the erosion's slope");
    }
    let mut axes = || rng.sample(DirectionLaw::isotropic());
    has_mean(
        (0..4000).map(|_| window.projection(axes())),
        window.mean_projection(),
        "mean projection",
    );
    let sizes = (0..4000).map(|_| window.erosion(Stick::new(length, axes())).size());
    has_mean(sizes, window.mean_erosion(length).size(), "mean erosion");
}

#[test]
fn erosions_and_projections_match_brute_force() {
    check_window(&unit_box::<2>());
    check_window(&unit_box::<3>());
    check_window(&Window::disc([1.0, 2.0], 0.5).unwrap());
    check_window(&Window::cylinder([1.0, 2.0], 0.5, [0.0, 0.7]).unwrap());
    check_window(&holed_map(|point| point));
}

#[test]
fn clipping_keeps_the_points_that_the_window_holds() {
    let window = holed_map(|point| point);
    let rng = &mut stream(2, 0);
    let mut spans = Vec::new();
    let around = window.bounds().padded(0.3);
    let rings = window.footprint()[0].rings().to_vec();
    let is_inside = |point: Point<2>| {
        let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let to_the_right = edges.filter(|(a, b)| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        });
        to_the_right.count() % 2 == 1
    };
    for _ in 0..20_000 {
        let segment = Segment::new(around.sample(rng), around.sample(rng)).unwrap();
        let at = rng.random();
        spans.clear();
        window.clip(&segment, &mut spans);
        assert_eq!(
            spans.iter().any(|span| (span[0]..=span[1]).contains(&at)),
            is_inside(segment.at(at))
        );
    }
}

#[test]
fn traces_through_a_vertex_or_along_an_edge() {
    let seen = |start: [f64; 2], end: [f64; 2], window: &Window<2>| {
        let observation = Observation::new(vec![Trace::straight(start, end).unwrap()], window);
        let fragments = observation.fragments().iter();
        fragments
            .map(|piece| ((piece.length() * 1e6).round() / 1e6, piece.cut_ends()))
            .collect::<Vec<_>>()
    };
    let ring = [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [0.0, 4.0]].map(Point::from).to_vec();
    let polygon =
        Window::polygons(&[segproc_geom::Polygon::new(ring, Vec::new()).unwrap()]).unwrap();
    for window in [Window::aligned_box([0.0, 0.0], [3.0, 4.0]).unwrap(), polygon] {
        assert_eq!(seen([-3.0, -4.0], [6.0, 8.0], &window), [(5.0, 2)]);
        assert_eq!(seen([-1.0, 1.0], [1.0, -1.0], &window), []);
        assert_eq!(seen([1.0, 0.0], [2.0, 0.0], &window), []);
        assert_eq!(seen([0.0, 0.0], [1.5, 2.0], &window), [(2.5, 1)]);
    }
}

#[test]
fn length_laws_agree_with_their_samples() {
    let rng = &mut stream(3, 0);
    let parts =
        [(1.0, LengthLaw::exponential(0.2).unwrap()), (3.0, LengthLaw::uniform(1.0, 2.0).unwrap())];
    for law in [
        LengthLaw::uniform(0.5, 2.0),
        LengthLaw::exponential(2.0),
        LengthLaw::lognormal(1.5, 0.6),
        LengthLaw::gamma(0.7, 2.0),
        LengthLaw::weibull(1.8, 3.0),
        LengthLaw::pareto(0.5, 5.0),
        LengthLaw::beta(2.0, 4.0, 3.0),
        LengthLaw::tabulated(&[1.0, 2.0, 3.0], &[1.0, 3.0, 2.0]),
        LengthLaw::mixture(parts),
    ] {
        let law = law.unwrap();
        let what = format!("{law:?}");
        let y = law.quantile(0.6);
        let biased = law.length_biased().unwrap();
        let draws: Vec<f64> = (0..50_000).map(|_| rng.sample(&law)).collect();
        has_mean(draws.iter().copied(), law.mean(), &what);
        has_rate(draws.iter().map(|x| *x <= y), 0.6, &what);
        has_mean(draws.iter().map(|x| (x - y).max(0.0)), law.excess(y), &what);
        has_rate(
            (0..50_000).map(|_| rng.sample(&biased) > y),
            (law.excess(y) + 0.4 * y) / law.mean(),
            &what,
        );
        close(law.ln_density(y).exp(), (law.cdf(y + 1e-6) - law.cdf(y - 1e-6)) / 2e-6, 1e-6, &what);
    }
}

#[test]
fn direction_laws_have_their_moments() {
    let rng = &mut stream(4, 0);
    let mean = Axis::from_angle(1.0);
    // I₁(κ)/I₀(κ), from tables.
    for (kappa, resultant) in [(0.1, 0.049_937_6), (1.0, 0.446_390_0), (10.0, 0.948_599_8)] {
        let law = DirectionLaw::von_mises(mean, kappa).unwrap();
        let draws: Vec<_> = (0..100_000).map(|_| rng.sample(&law).doubled()).collect();
        has_mean(draws.iter().map(|draw| draw.dot(&mean.doubled())), resultant, "cosine");
        has_mean(draws.iter().map(|draw| draw.perp(&mean.doubled())), 0.0, "sine");
    }
    let pole = Axis::new([1.0, 2.0, 2.0]).unwrap();
    let kappa = 3.0_f64;
    let law = DirectionLaw::fisher(pole, kappa).unwrap();
    let squares = (0..100_000).map(|_| rng.sample(&law).vector().dot(&pole.vector()).powi(2));
    has_mean(squares, 1.0 - 2.0 * (kappa.tanh().recip() - kappa.recip()) / kappa, "Fisher");
}
