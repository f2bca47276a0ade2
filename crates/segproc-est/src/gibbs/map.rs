//! The profile fit for a map that its window clips.

use nalgebra::DVector;
use rand::Rng;
use segproc_geom::{
    Bounds, Crossing, Fragment, Observation, Segment, Stick, Trace, TraceIndex, Vector, Window,
};
use segproc_sim::gibbs::{Configuration, Directional, Domain, GibbsModel};

use super::edge::Edge;
use super::integral::Nodes;
use super::objective::{Pair, Pseudolikelihood, Solution};
use super::parameters::{Marks, Parameters};
use super::profile::{reference, smooth};
use super::{FitOptions, GibbsFit, nodes};
use crate::{EstimateError, parallel};

/// Below this effective count, τ and the reference laws hang on a few traces.
const LEAST_EFFECTIVE_COUNT: f64 = 20.0;

/// Moving a path costs more than placing a segment, so a map gets half the positions that a complete
/// pattern may have. This is a tuning choice.
const MOST_POSITIONS: u32 = 4096;

/// A trace's integral is precise enough once this many positions fit, and as many again for each
/// crossing that it has on average, since `e^(a·t)` then varies more. Each datum is itself one
/// position, so these add under 2% to the variance of `a`.
const ENOUGH_FITS: f64 = 64.0;

/// Each block of so many Sobol points is an even net by itself, so the search may stop after any.
const BLOCK: u32 = 32;

/// [`super::profile`] for the [`Directional`] model on a real map: any window, lengths that vary,
/// and traces that are clipped or bent.
///
/// A trace wholly inside the window has all its crossings inside, so sums run over the uncut
/// fragments while all count as neighbours. Each `Zᵢ` integrates over the positions at which that
/// path, moved as it is, lies wholly in the window. Crossings follow [`TraceIndex`]'s rule, so an
/// end that stops on another trace is none. That leaves no edge effect to correct, and
/// **[`FitOptions::border`] is ignored**.
///
/// Where the [effective count](GibbsFit::effective_count) is below 20, only `a` is estimated. To
/// simulate the map, follow this with [`GibbsFit::matched_to`].
///
/// ```
/// use segproc_est::geom::{DirectionLaw, LengthLaw, Observation, Trace, Window};
/// use segproc_est::gibbs::{FitOptions, profile_on_map};
/// use segproc_est::sim::gibbs::{Directional, Gibbs};
///
/// let rock = Directional::new(&Window::aligned_box([-0.2, -0.2], [1.2, 1.2])?);
/// let truth = Gibbs::new(rock, 300.0, [-1.0], LengthLaw::fixed(0.15)?, DirectionLaw::isotropic())?;
/// let mut rng = segproc_est::sim::stream(1, 0);
/// let traces = truth.sample(&mut rng)?.into_iter().map(Trace::from).collect();
/// let map = Observation::new(traces, &Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
///
/// let a = profile_on_map(&map, &FitOptions::default(), &mut rng)?.parameter("a").unwrap();
/// assert!((a.value() + 1.0).abs() < 4.0 * a.standard_error().unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Refuses options outside their ranges, a map with no window or fewer than three uncut traces, and
/// data that give no finite estimate, as when no uncut trace is crossed.
/// [`EstimateError::Stopped`] on request.
pub fn profile_on_map<R: Rng + ?Sized>(
    observation: &Observation<2>,
    options: &FitOptions,
    rng: &mut R,
) -> Result<GibbsFit, EstimateError> {
    options.check()?;
    let window = observation.window().ok_or(EstimateError::NoWindow)?;
    let seed = rng.next_u32();
    let uncut = uncut(observation.fragments());
    if uncut.len() < 3 {
        return Err(EstimateError::TooFew("at least three traces with neither end cut"));
    }
    let map = IndexedMap::new(observation, window);

    let count = nodes::positions_each(2 * uncut.len()).min(MOST_POSITIONS);
    let datum = |place: usize| {
        let fragment = uncut[place].fragment;
        let met = map.crossed_in_place(fragment);
        let group = map.crossed_elsewhere(fragment, met, count, seed.wrapping_add(place as u32));
        (group, DVector::from_element(1, met))
    };
    let each = parallel::map_with_progress(uncut.len(), options.progress, options.stop, datum)?;
    let (groups, data) = each.into_iter().unzip();
    let crossing = map.crossing_pairs();
    let pairs = among_uncut(&crossing, &uncut);
    let objective = Pseudolikelihood { terms: &Directional::TERMS, data, groups, pairs };
    let solution = objective.solve(options.stop)?;

    let sticks: Vec<Stick<2>> = uncut.iter().map(|datum| datum.stick).collect();
    let mut fit = conclude(solution, &sticks, crossing.len(), window, options)?;
    if fit.lengths().is_some() {
        fit.edge = Edge::of(observation);
    }
    Ok(fit)
}

/// A fragment that enters the sums.
struct Uncut {
    fragment: usize,
    stick: Stick<2>,
}

/// The fragments with a direction and neither end cut, in order.
fn uncut(fragments: &[Fragment<2>]) -> Vec<Uncut> {
    let datum = |(index, fragment): (usize, &Fragment<2>)| {
        Some(Uncut { fragment: index, stick: Stick::new(fragment.length(), fragment.axis()?) })
    };
    let whole = fragments.iter().enumerate().filter(|(_, fragment)| fragment.cut_ends() == 0);
    whole.filter_map(datum).collect()
}

/// The `crossing` pairs of which both are data.
fn among_uncut(crossing: &[[usize; 2]], uncut: &[Uncut]) -> Vec<Pair> {
    let place = |fragment: usize| uncut.binary_search_by_key(&fragment, |it| it.fragment).ok();
    let pair = |&[a, b]: &[usize; 2]| {
        Some(Pair { first: place(a)?, second: place(b)?, shared: DVector::from_element(1, 1.0) })
    };
    crossing.iter().filter_map(pair).collect()
}

/// A map that can count the fragments which a path crosses.
struct IndexedMap<'a> {
    window: &'a Window<2>,
    fragments: &'a [Fragment<2>],
    index: TraceIndex<'a>,
    /// The fragments, if all are straight. At a random position the tolerance hardly matters, so
    /// they can use this faster grid.
    straight: Option<Configuration>,
}

impl<'a> IndexedMap<'a> {
    fn new(observation: &'a Observation<2>, window: &'a Window<2>) -> Self {
        let fragments = observation.fragments();
        let paths = || fragments.iter().map(Fragment::path);
        let index = TraceIndex::new(paths(), observation.tolerance());
        let as_segment = |path: &Trace<2>| path.chord().filter(|_| path.vertices().len() == 2);
        let segments: Option<Vec<Segment<2>>> = paths().map(as_segment).collect();
        Self { window, fragments, index, straight: segments.map(|all| Configuration::of(&all)) }
    }

    /// `tᵢ`: the number of others that a fragment crosses.
    fn crossed_in_place(&self, fragment: usize) -> f64 {
        let mut found = Vec::new();
        let path = self.fragments[fragment].path();
        self.index.crossings(path, |other| other != fragment, &mut found);
        traces_crossed(&found) as f64
    }

    /// The nodes of `Zᵢ`: the number that a copy crosses, at those of up to `most` positions where it fits.
    fn crossed_elsewhere(&self, fragment: usize, in_place: f64, most: u32, seed: u32) -> Nodes {
        let path = self.fragments[fragment].path();
        let room = shifts(path, self.window);
        let mut found = Vec::new();
        let mut group = Nodes::default();
        let mut tried: u32 = 0;
        let mut fits = 0.0;
        let mut crossings = 0.0;
        for [u, v, ..] in nodes::sobol(most, seed) {
            if tried.is_multiple_of(BLOCK)
                && tried > 0
                && fits >= ENOUGH_FITS * (1.0 + crossings / fits)
            {
                break;
            }
            tried += 1;
            let shift = room.min().coords + room.sides().component_mul(&Vector::<2>::new(u, v));
            let Some(moved) = moved_inside(path, shift, self.window) else { continue };
            let met = if let Some((grid, segment)) = self.straight.as_ref().zip(moved.chord()) {
                f64::from(grid.all().count_meeting(&segment))
            } else {
                self.index.crossed_by(&moved, &mut found);
                found.len() as f64
            };
            group.tally(1.0, &[met]);
            fits += 1.0;
            crossings += met;
        }
        if group.is_empty() {
            // It fits almost only where it is, so it says nothing about `a` and weighs heavily in τ.
            group.tally(1.0, &[in_place]);
        }
        group.scale_weights(room.size() / f64::from(tried), 1);
        group
    }

    /// Each pair of fragments that cross, once however often they do.
    fn crossing_pairs(&self) -> Vec<[usize; 2]> {
        let all = self.index.all_crossings();
        let mut pairs: Vec<[usize; 2]> =
            all.iter().map(|(first, crossing)| [*first, crossing.other()]).collect();
        pairs.dedup();
        pairs
    }
}

/// The fit, with a free edge as yet, from the uncut `sticks` and the map's number of `crossings`.
fn conclude(
    solution: Solution,
    sticks: &[Stick<2>],
    crossings: usize,
    window: &Window<2>,
    options: &FitOptions,
) -> Result<GibbsFit, EstimateError> {
    let domain = Domain::directions(window);
    let doubled: Vector<2> = sticks.iter().map(|stick| stick.axis().doubled()).sum();
    let has_scale = solution.effective_count() >= LEAST_EFFECTIVE_COUNT;
    let reference =
        has_scale.then(|| reference(&domain, sticks, &solution.weights, options)).transpose()?;
    Ok(GibbsFit {
        parameters: Parameters::new(
            has_scale.then(|| solution.tau(0.0, &[], options.level)).transpose()?,
            solution.interactions(&Directional::TERMS, options.level),
            Marks::Free,
        ),
        edge: Edge::Free,
        statistics: vec![
            ("n", sticks.len() as f64),
            ("N", crossings as f64),
            ("sum_cos2", doubled.x),
            ("sum_sin2", doubled.y),
        ],
        effective_count: Some(solution.effective_count()),
        observed: smooth(&domain, sticks, None, options),
        reference,
        held_at_zero: solution.held_at_zero,
    })
}

/// The shifts that keep `path` within the window's bounds.
pub(super) fn shifts(path: &Trace<2>, window: &Window<2>) -> Bounds<2> {
    let own = path.bounds();
    let room = window.bounds();
    Bounds::between((room.min() - own.min()).into(), (room.max() - own.max()).into())
}

/// `path` moved by `shift`, if the window then holds it.
pub(super) fn moved_inside(
    path: &Trace<2>,
    shift: Vector<2>,
    window: &Window<2>,
) -> Option<Trace<2>> {
    // The ends settle most misses, and spare the copy.
    if !path.ends().iter().all(|end| window.contains(end + shift)) {
        return None;
    }
    path.moved(shift).ok().filter(|moved| window.holds(moved))
}

/// The number of different traces among sorted crossings.
fn traces_crossed(crossings: &[Crossing]) -> usize {
    crossings.chunk_by(|a, b| a.other() == b.other()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_crosses_a_wall_from_the_share_of_positions_that_geometry_gives() {
        let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap();
        let trace = |start: [f64; 2], end: [f64; 2]| Trace::from(Segment::new(start, end).unwrap());
        let traces = vec![trace([0.5, -1.0], [0.5, 2.0]), trace([0.4, 0.3], [0.6, 0.3])];
        let observation = Observation::new(traces, &window);
        let data = uncut(observation.fragments());
        assert_eq!(data.len(), 1);
        let fragment = data[0].fragment;

        let mut map = IndexedMap::new(&observation, &window);
        assert_eq!(map.crossed_in_place(fragment), 1.0);
        assert!(among_uncut(&map.crossing_pairs(), &data).is_empty());
        // The left end ranges over 0.8, of which 0.2 crosses the wall. The error is at most binomial.
        let error = (0.25 * 0.75 / ENOUGH_FITS).sqrt();
        for straight in [map.straight.take(), None] {
            map.straight = straight;
            let moments = map.crossed_elsewhere(fragment, 1.0, 1024, 1).moments(&[0.0]);
            assert!((moments.ln_integral - 0.8f64.ln()).abs() < 1e-9);
            assert!((moments.mean[0] - 0.25).abs() < 4.0 * error);
        }
    }
}
