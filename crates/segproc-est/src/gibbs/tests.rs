//! What holds across the fits and the checks.

use segproc_geom::{Axis, DirectionLaw, LengthLaw, Observation, Segment, Stop, Trace, Window};
use segproc_sim::gibbs::{
    AnyModel, Directional, Disc, Domain, DynGibbsModel, Gibbs, GibbsModel, Term, erase,
};
use segproc_sim::stream;

use super::*;
use crate::EstimateError;

fn is_stopped<T>(outcome: Result<T, EstimateError>) -> bool {
    matches!(outcome, Err(EstimateError::Stopped(_)))
}

fn window() -> Window<2> {
    Window::disc([0.0, 0.0], 0.5).unwrap()
}

fn repelling() -> Gibbs<Directional, 1> {
    let lengths = LengthLaw::fixed(0.2).unwrap();
    Gibbs::new(Directional::new(&window()), 100.0, [-0.5], lengths, DirectionLaw::isotropic())
        .unwrap()
}

fn crossing_pattern() -> Vec<Segment<2>> {
    repelling().sample(&mut stream(1, 0)).unwrap()
}

fn disc_pattern() -> Vec<Segment<2>> {
    let model = Disc::new(&window()).unwrap();
    let lengths = LengthLaw::beta(2.0, 4.0, 1.0).unwrap();
    let process = Gibbs::new(model, 20.0, [3.0], lengths, DirectionLaw::isotropic()).unwrap();
    process.sample(&mut stream(1, 0)).unwrap()
}

fn map() -> Observation<2> {
    Observation::new(crossing_pattern().into_iter().map(Trace::from).collect(), &window())
}

/// [`Directional`], written as a user would for `dyn`.
struct Crossings {
    domain: Domain,
    terms: Vec<Term>,
}

impl DynGibbsModel for Crossings {
    fn terms(&self) -> &[Term] {
        &self.terms
    }

    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn range(&self) -> Option<f64> {
        Some(0.0)
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>, t: &mut [f64]) {
        t[0] = f64::from(a.meets(b));
    }
}

fn crossings() -> AnyModel {
    let domain = Domain::directions(&window());
    AnyModel::new(Box::new(Crossings { domain, terms: Directional::TERMS.to_vec() })).unwrap()
}

fn general_fits<M: GibbsModel<K>, const K: usize>(
    model: &M,
    pattern: &[Segment<2>],
) -> [GibbsFit; 2] {
    let options = FitOptions::default();
    [
        profile(model, pattern, &options, &mut stream(2, 0)).unwrap(),
        pseudolikelihood(model, pattern, &options, &mut stream(2, 0)).unwrap(),
    ]
}

fn assert_twins<M: GibbsModel<1> + Clone>(built_in: M, any: AnyModel, pattern: &[Segment<2>]) {
    for (expected, fit) in general_fits(&built_in, pattern).iter().zip(general_fits(&any, pattern))
    {
        assert_eq!(fit.parameters(), expected.parameters());
        assert_eq!(fit.statistics(), expected.statistics());
        let simulated = fit.process(any.clone()).unwrap().sample(&mut stream(3, 0)).unwrap();
        let twin = expected.process(built_in.clone()).unwrap();
        assert_eq!(simulated, twin.sample(&mut stream(3, 0)).unwrap());
    }
}

#[test]
fn a_model_made_at_run_time_is_fitted_and_simulated_as_its_built_in_twin() {
    assert_twins(Directional::new(&window()), crossings(), &crossing_pattern());
    let disc = Disc::new(&window()).unwrap();
    assert_twins(disc.clone(), AnyModel::new(erase(disc)).unwrap(), &disc_pattern());
}

#[test]
fn a_map_ignores_the_border() {
    let fit = |border| {
        let options = FitOptions { border, ..FitOptions::default() };
        profile_on_map(&map(), &options, &mut stream(2, 0)).unwrap()
    };
    assert_eq!(fit(0.2).parameters(), fit(0.0).parameters());
}

#[test]
fn a_request_made_beforehand_stops_every_fit() {
    let stop = Stop::new();
    stop.request();
    let options = FitOptions { stop: &stop, ..FitOptions::default() };
    let rng = &mut stream(2, 0);
    let model = Directional::new(&window());
    let pattern = crossing_pattern();
    assert!(is_stopped(profile(&model, &pattern, &options, rng)));
    assert!(is_stopped(pseudolikelihood(&model, &pattern, &options, rng)));
    assert!(is_stopped(takacs_fiksel_directional(&model, &pattern, &options, rng)));
    assert!(is_stopped(profile_on_map(&map(), &options, rng)));
    let disc = Disc::new(&window()).unwrap();
    assert!(is_stopped(takacs_fiksel_disc(&disc, &disc_pattern(), &options)));
}

#[test]
fn a_request_made_at_the_first_report_stops_every_fit_that_reports() {
    let interrupted = |fit: &dyn Fn(&FitOptions) -> bool| {
        let stop = Stop::new();
        fit(&FitOptions { stop: &stop, progress: &|_, _| stop.request(), ..FitOptions::default() })
    };
    let disc = Disc::new(&window()).unwrap();
    let pattern = disc_pattern();
    let rng = || stream(2, 0);
    assert!(interrupted(&|options| is_stopped(profile(&disc, &pattern, options, &mut rng()))));
    assert!(interrupted(&|options| is_stopped(profile_on_map(&map(), options, &mut rng()))));
    assert!(interrupted(&|options| is_stopped(takacs_fiksel_disc(&disc, &pattern, options))));
}

#[test]
fn a_request_stops_both_checks() {
    let rng = &mut stream(2, 0);
    let stop = Stop::new();
    let options = CheckOptions { stop: &stop, ..CheckOptions::default() };
    // The sampler's own error must not come back as a fault of the model.
    let process = repelling();
    let simulate = |rng: &mut _| {
        stop.request();
        process.sample_exact_with_stop(rng, &stop)
    };
    assert!(is_stopped(EnvelopeTest::of_model(&map(), simulate, &options, rng)));
    assert!(is_stopped(EnvelopeTest::of_independence(&map(), &options, rng)));
}

#[test]
fn closely_aligned_segments_are_fitted() {
    for kappa in [800.0, 20_000.0] {
        let directions = DirectionLaw::von_mises(Axis::from_angle(0.5), kappa).unwrap();
        let model = Directional::new(&window());
        let lengths = LengthLaw::fixed(0.4).unwrap();
        let truth = Gibbs::new(model.clone(), 600.0, [-0.5], lengths, directions).unwrap();
        let rng = &mut stream(1, 0);
        let pattern = truth.sample(rng).unwrap();
        let fit = pseudolikelihood(&model, &pattern, &FitOptions::default(), rng).unwrap();
        for (name, value) in [("kappa", kappa), ("mu", 0.5), ("tau", 600.0), ("a", -0.5)] {
            let estimate = fit.parameter(name).unwrap();
            let error = estimate.standard_error().unwrap();
            assert!((estimate.value() - value).abs() < 4.5 * error, "{name}: {estimate:?}");
        }
    }
}

#[test]
fn short_narrow_and_fixed_lengths_in_a_disc_come_back_with_their_mean() {
    let model = Disc::new(&Window::disc([0.0, 0.0], 50.0).unwrap()).unwrap();
    for (law, spread) in [
        ("uniform:0.5,1.5", 12f64.sqrt().recip()),
        ("exponential:0.05", 0.05),
        ("uniform:40,41", 12f64.sqrt().recip()),
        ("fixed:2", 1e-9),
    ] {
        let lengths: LengthLaw = law.parse().unwrap();
        let mean = lengths.mean();
        let truth = Gibbs::new(model.clone(), 0.02, [0.0], lengths, DirectionLaw::isotropic());
        let rng = &mut stream(1, 0);
        let pattern = truth.unwrap().sample(rng).unwrap();
        let fit = profile(&model, &pattern, &FitOptions::default(), rng).unwrap();
        let error = spread / fit.effective_count().unwrap().sqrt();
        assert!((fit.lengths().unwrap().mean() - mean).abs() < 4.5 * error, "{law}");
    }
}
