//! What happens where the ends of several fragments coincide.

use segproc_geom::{Fragment, Observation, Point, Vector};

/// About this many ends are looked at, which finds a share of 1% to a twentieth of itself.
const MOST_ENDS: usize = 100_000;

/// Ends are compared in cells of this share of the mean length. Programs that split or copy a trace
/// repeat its coordinates, and unrelated ends hardly ever come so close.
const CELL: f64 = 1e-3;

/// The cosine of the greatest turn, 20°, of a trace that runs on through a junction. Three cracks
/// that meet evenly turn by 60°.
const STRAIGHT_ON: f64 = 0.94;

/// The cosine of the greatest turn between two legs of one trace: just over a right angle.
const ONWARDS: f64 = -0.01;

/// More ends at one place than four crossing traces give are a star, as of fibres from one centre.
const MOST_AT_JUNCTION: usize = 8;

/// The odd multiplier of Fibonacci hashing, 2⁶⁴ over the golden ratio.
const SCRAMBLE: u64 = 0x9E37_79B9_7F4A_7C15;

/// Counts of ends. On a large map they are those at a sample of places.
#[derive(Debug, Default)]
pub(super) struct Meetings {
    pub(super) ends: usize,
    /// The ends of fragments that repeat another.
    pub(super) copies: usize,
    /// The ends that are not cut, and no copies.
    pub(super) true_ends: usize,
    /// The true ends that meet just one other, which carries on from them.
    pub(super) end_to_end: usize,
    /// The true ends that meet several others, of which one carries straight on.
    pub(super) through_junctions: usize,
}

struct End<'a, const D: usize> {
    /// The hash of its cell.
    place: u64,
    /// The hash of the cells of its fragment's ends and bounds.
    shape: u64,
    fragment: &'a Fragment<D>,
    side: usize,
}

impl Meetings {
    pub(super) fn of<const D: usize>(observation: &Observation<D>) -> Self {
        let mut ends = sample_ends(observation.fragments());
        ends.sort_unstable_by_key(|end| (end.place, end.shape));
        let mut meetings = Self::default();
        for together in ends.chunk_by(|a, b| a.place == b.place) {
            meetings.add(together);
        }
        meetings
    }

    /// Counts the ends at one place, which are sorted by shape.
    fn add<const D: usize>(&mut self, together: &[End<D>]) {
        let mut distinct = Vec::new();
        for alike in together.chunk_by(|a, b| a.shape == b.shape) {
            let first = &alike[0];
            // A closed loop has both its ends here, and is no copy of itself.
            let own_ends = alike.iter().filter(|end| std::ptr::eq(end.fragment, first.fragment));
            self.copies += alike.len() - own_ends.count();
            if !first.fragment.cut()[first.side] {
                distinct.push(first);
            }
        }
        self.ends += together.len();
        self.true_ends += distinct.len();
        let carried_on = |least_cosine: f64| {
            let has_sequel = |end: &&&End<D>| {
                distinct.iter().any(|other| end.cosine_of_turn(other) >= least_cosine)
            };
            distinct.iter().filter(has_sequel).count()
        };
        match distinct.len() {
            2 => self.end_to_end += carried_on(ONWARDS),
            3..=MOST_AT_JUNCTION => self.through_junctions += carried_on(STRAIGHT_ON),
            _ => {}
        }
    }
}

impl<const D: usize> End<'_, D> {
    /// Of a path that comes along this fragment and leaves along `other`. The last legs or the
    /// chords decide, whichever turn less: the legs suit a curve, and the chords a path of pixels.
    fn cosine_of_turn(&self, other: &Self) -> f64 {
        let cosine = |steps| -self.heading(steps).dot(&other.heading(steps));
        cosine(1).max(cosine(usize::MAX))
    }

    /// The unit vector from this end to the vertex so many steps along, or to the far end.
    fn heading(&self, steps: usize) -> Vector<D> {
        let vertices = self.fragment.path().vertices();
        let last = vertices.len() - 1;
        let steps = steps.min(last);
        let (from, to) = if self.side == 0 { (0, steps) } else { (last, last - steps) };
        (vertices[to] - vertices[from]).normalize()
    }
}

/// All the ends in a sample of the cells, so that ends which meet are kept or left out together.
fn sample_ends<const D: usize>(fragments: &[Fragment<D>]) -> Vec<End<'_, D>> {
    let total_length: f64 = fragments.iter().map(Fragment::length).sum();
    let cells_per_unit = fragments.len() as f64 / (CELL * total_length);
    let hash = |point: Point<D>| hash_of_cell(point * cells_per_unit);
    let one_in = (2 * fragments.len()).div_ceil(MOST_ENDS).max(1);
    let greatest_kept = u64::MAX / one_in as u64;
    let mut ends = Vec::new();
    for fragment in fragments {
        let places = fragment.path().ends().map(hash);
        for side in (0..2).filter(|side| places[*side] <= greatest_kept) {
            let bounds = fragment.path().bounds();
            // A sum, so that a copy may run the other way.
            let parts = [places[0], places[1], hash(bounds.min()), hash(bounds.max())];
            let shape = parts.into_iter().fold(0, u64::wrapping_add);
            ends.push(End { place: places[side], shape, fragment, side });
        }
    }
    ends
}

/// `place` is in cells.
fn hash_of_cell<const D: usize>(place: Point<D>) -> u64 {
    let scramble = |bits: u64| (bits ^ (bits >> 32)).wrapping_mul(SCRAMBLE);
    let add = |hash: u64, x: &f64| scramble(scramble(hash ^ x.round() as i64 as u64));
    place.iter().fold(SCRAMBLE, add)
}
