use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{
    Bounds, Crossing, Fragment, Observation, Segment, Stick, Trace, TraceIndex, Vector, Window,
};
use segproc_sim::gibbs::{Configuration, Directional, Domain, GibbsModel};

use super::family::{Family, Nodes};
use super::parameters::{Marks, Parameters};
use super::profile::{reference, smooth};
use super::{FitOptions, GibbsFit, nodes};
use crate::lengths::LengthSample;
use crate::{EstimateError, parallel};

/// Below this effective count, τ and the reference laws hang on a few traces.
const LEAST_EFFECTIVE_COUNT: f64 = 20.0;

/// The shifts that keep `path` within the window's bounds.
pub(super) fn shifts(path: &Trace<2>, window: &Window<2>) -> Bounds<2> {
    let own = path.bounds();
    let room = window.bounds();
    Bounds::between((room.min() - own.min()).into(), (room.max() - own.max()).into())
}

/// The number of different traces among sorted crossings.
pub(super) fn traces_crossed(crossings: &[Crossing]) -> usize {
    crossings.chunk_by(|a, b| a.other() == b.other()).count()
}

/// [`super::profile`] for the [`Directional`] model on a real map: any window, lengths that vary,
/// and traces that are clipped or bent.
///
/// A trace wholly inside the window has all its crossings inside, so sums run over the uncut
/// fragments while all count as neighbours. Each `Zᵢ` integrates over the positions at which that
/// path, moved as it is, lies wholly in the window. Crossings follow [`TraceIndex`]'s rule, so an
/// end that stops on another trace is none.
///
/// Where the [effective count](GibbsFit::effective_count) is below 20, only `a` is estimated.
pub fn profile_on_map<R: Rng + ?Sized>(
    observation: &Observation<2>,
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    options.check()?;
    let window = observation.window().ok_or(EstimateError::NoWindow)?;
    let fragments = observation.fragments();
    let seed = rng.next_u32();
    let uncut: Vec<(usize, Stick<2>)> = (fragments.iter().enumerate())
        .filter(|(_, fragment)| fragment.cut_ends() == 0)
        .filter_map(|(index, fragment)| {
            Some((index, Stick::new(fragment.length(), fragment.axis()?)))
        })
        .collect();
    if uncut.len() < 3 {
        return Err(EstimateError::TooFew("at least three traces with neither end cut"));
    }
    let index = TraceIndex::new(fragments.iter().map(Fragment::path), observation.tolerance());
    // At a random position the tolerance hardly matters, so straight traces can use the faster grid.
    let as_segment = |path: &Trace<2>| path.chord().filter(|_| path.vertices().len() == 2);
    let straight = fragments
        .iter()
        .map(|fragment| as_segment(fragment.path()))
        .collect::<Option<Vec<Segment<2>>>>()
        .map(|all| Configuration::of(&all));

    let count = nodes::positions_each(2 * uncut.len()).min(4096);
    let (groups, data): (Vec<Nodes>, Vec<DVector<f64>>) =
        parallel::map_with_progress(uncut.len(), options.progress, options.stop, |place| {
            let own = uncut[place].0;
            let mut found = Vec::new();
            let mut group = Nodes::default();
            let path = fragments[own].path();
            let room = shifts(fragments[own].path(), window);
            let weight = room.size() / f64::from(count);
            for [u, v, ..] in nodes::sobol(count, seed.wrapping_add(place as u32)) {
                let Some(moved) = path
                    .moved(room.min().coords + room.sides().component_mul(&Vector::<2>::new(u, v)))
                    .ok()
                    .filter(|moved| window.holds(moved))
                else {
                    continue;
                };
                let met = if let Some((grid, segment)) = straight.as_ref().zip(moved.chord()) {
                    f64::from(grid.all().count_meeting(&segment))
                } else {
                    index.crossings(&moved, |_| true, &mut found);
                    traces_crossed(&found) as f64
                };
                group.tally(weight, &[met]);
            }
            index.crossings(path, |other| other != own, &mut found);
            let met = traces_crossed(&found) as f64;
            if group.is_empty() {
                // It fits almost only where it is, so it says nothing about `a` and weighs heavily in τ.
                group.tally(weight, &[met]);
            }
            (group, DVector::from_element(1, met))
        })?
        .into_iter()
        .unzip();

    let mut crossed: Vec<(usize, usize)> =
        index.all_crossings().iter().map(|(first, crossing)| (*first, crossing.other())).collect();
    crossed.dedup();
    let place = |fragment: usize| uncut.binary_search_by_key(&fragment, |datum| datum.0).ok();
    let pairs = crossed
        .iter()
        .filter_map(|&(a, b)| Some((place(a)?, place(b)?, DVector::from_element(1, 1.0))))
        .collect();
    let solution =
        Family { terms: &Directional::TERMS, data, groups, pairs }.solve(options.stop)?;

    let domain = Domain::directions(window);
    let sticks = uncut.iter().map(|datum| datum.1).collect::<Vec<_>>();
    let doubled: Vector<2> = sticks.iter().map(|stick| stick.axis().doubled()).sum();
    let has_scale = solution.effective_count() >= LEAST_EFFECTIVE_COUNT;
    let reference =
        has_scale.then(|| reference(&domain, &sticks, &solution.weights, options)).transpose()?;
    Ok(GibbsFit {
        parameters: Parameters::new(
            has_scale.then(|| solution.tau(1.0, &[], options.level)),
            solution.theta(&Directional::TERMS, options.level),
            Marks::Free,
        ),
        margin: reference
            .as_ref()
            .filter(|_| is_fed_from_outside(observation))
            .map(|reference| reference.lengths.quantile(0.999) / 2.0),
        statistics: vec![
            ("n", uncut.len() as f64),
            ("N", crossed.len() as f64),
            ("sum_cos2", doubled.x),
            ("sum_sin2", doubled.y),
        ],
        effective_count: Some(solution.effective_count()),
        observed: smooth(&domain, &sticks, None, options),
        reference,
        held_at_zero: solution.held_at_zero,
    })
}

/// Whether a simulation of this map should let segments come in from outside its window.
///
/// A stationary pattern has all the cut ends that the [edge check](LengthSample::edge_check) expects,
/// and one whose centres lie in the window about half. This says whether the map is nearer the first.
pub fn is_fed_from_outside(observation: &Observation<2>) -> bool {
    let check = LengthSample::new(observation).and_then(|sample| sample.edge_check());
    check.is_ok_and(|check| check.cut_ends() as f64 > 0.75 * check.expected())
}
