//! The straight pieces that stand for the fragments: their chords, unless the window bends those.
//!
//! The chord of a curve that is clipped by a thin window leans along the window. The directions along
//! the curve do not, so such fragments are followed in several pieces.

use segproc_geom::{Axis, Fragment, Observation, Segment};

use super::Item;

/// The lean goes as the square of a piece's length, so six pieces leave 3% of it. More would follow
/// the steps of a trace drawn pixel by pixel.
const MOST_PIECES: f64 = 6.0;

/// A smaller [`bend`] moves the resultant by about 0.01 at most. Outcrop maps have 0.002 to 0.02.
const HARMLESS_BEND: f64 = 0.03;

/// Whether the chords of the cut fragments could move the resultant by a fair part of its error.
pub(super) fn chords_mislead<const D: usize>(observation: &Observation<D>) -> bool {
    let fragments = observation.fragments();
    let total: f64 = fragments.iter().map(Fragment::length).sum();
    let squares: f64 = fragments.iter().map(|fragment| fragment.length().powi(2)).sum();
    let cut = fragments.iter().filter(|fragment| fragment.cut_ends() > 0);
    let bent: f64 = cut.map(bend).sum();
    bent > HARMLESS_BEND * total && bent > squares.sqrt() / 2.0
}

/// `Σ length·(1 − cos 2θ)` over the pieces, where `θ` is the angle to the fragment's chord.
fn bend<const D: usize>(fragment: &Fragment<D>) -> f64 {
    let Some(chord) = fragment.axis() else { return 0.0 };
    let of_piece = |piece: &Item<D>| {
        let cosine = piece.axis.vector().dot(&chord.vector());
        2.0 * piece.share * (1.0 - cosine * cosine)
    };
    followed(fragment).iter().map(of_piece).sum()
}

/// The fragment as one piece. A closed loop gives none.
pub(super) fn chord<const D: usize>(fragment: &Fragment<D>) -> Option<Item<D>> {
    let [start, end] = fragment.path().ends();
    Some(piece(fragment, fragment.axis()?, (end - start).norm(), fragment.length()))
}

/// The fragment as a few runs of legs.
pub(super) fn followed<const D: usize>(fragment: &Fragment<D>) -> Vec<Item<D>> {
    let legs: Vec<Segment<D>> = fragment.path().legs().collect();
    let vertices = fragment.path().vertices();
    let mut pieces = Vec::new();
    let mut first = 0;
    let mut length = 0.0;
    for (index, leg) in legs.iter().enumerate() {
        length += leg.length();
        if length >= fragment.length() / MOST_PIECES || index + 1 == legs.len() {
            let span = vertices[index + 1] - vertices[first];
            pieces.extend(Axis::new(span).map(|axis| piece(fragment, axis, span.norm(), length)));
            first = index + 1;
            length = 0.0;
        }
    }
    pieces
}

fn piece<const D: usize>(fragment: &Fragment<D>, axis: Axis<D>, span: f64, length: f64) -> Item<D> {
    let count = length / fragment.length();
    let true_ends = (2 - fragment.cut_ends()) as f64;
    Item { axis, span, share: length, count, ends: count * true_ends, trace: fragment.trace() }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::RngExt;
    use segproc_geom::{Point, Trace, Window};
    use segproc_sim::replicate;

    use super::super::DirectionSample;
    use super::super::fixtures::{Z, rejects_at_most_its_level};
    use super::*;

    #[test]
    fn isotropic_arcs_in_a_strip_stay_isotropic_even_if_they_were_mapped_only_inside_it() {
        let strip = Window::aligned_box([0.0, 0.0], [60.0, 2.0]).unwrap();
        let samples = replicate(1, 100, |rng| {
            let arc = |_| {
                let x = rng.random_range(-2.0..62.0);
                let y = rng.random_range(-2.0..4.0);
                let first = rng.random_range(0.0..TAU);
                let angles = (0..=24).map(|step| first + f64::from(step) / 8.0);
                Trace::new(angles.map(|a| Point::from([x + 1.3 * a.cos(), y + 1.3 * a.sin()])))
            };
            let arcs = (0..600).map(arc).map(Result::unwrap);
            let seen = Observation::exact(arcs, &strip);
            let inside = seen.fragments().iter().map(|fragment| fragment.path().clone());
            DirectionSample::new(&Observation::new(inside.collect(), &strip)).unwrap()
        });
        assert!(samples.iter().all(DirectionSample::follows_bends));
        rejects_at_most_its_level(samples.iter().map(DirectionSample::isotropy_p_value));

        let leans = samples.iter().map(|sample| sample.tensor().matrix()[(0, 0)] - 0.5);
        let error = leans.clone().map(|lean| lean * lean).sum::<f64>().sqrt();
        assert!(leans.sum::<f64>().abs() < Z * error);
    }

    #[test]
    fn a_staircase_of_pixels_keeps_its_chord() {
        let window = Window::aligned_box([0.0, 0.0], [100.0, 100.0]).unwrap();
        let staircase = |row: i32| {
            let corner = |k: i32| Point::from([f64::from(k / 2), f64::from(row + (k + 1) / 2)]);
            Trace::new((0..120).map(corner)).unwrap()
        };
        let observation = Observation::new((1..40).map(staircase).collect(), &window);
        assert!(!chords_mislead(&observation));
    }
}
