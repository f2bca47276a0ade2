//! A few legs of a path in a row, which a search takes as one thick segment.
//!
//! Digitised traces have many short legs and bend little. So there are far fewer runs than legs to
//! index, and of two runs that meet, only a leg or two of each comes near the other's chord.

use crate::{Point, Segment, Trace};

/// Longer runs are thicker, and have more vertices to look at. This is a tuning choice, but a run's
/// vertices must fit in the 32 bits of [`Bits`].
const MOST_LEGS: usize = 12;

/// A bound on the rounding of a distance from a chord, as a share of the lengths that enter it.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Run<'a> {
    pub(super) vertices: &'a [Point<2>],
    /// The number of the path's legs before it, and their length.
    pub(super) first_leg: usize,
    pub(super) before: f64,
    /// No point of it is farther from its chord.
    pub(super) margin: f64,
}

/// A chord, and how far its run may stray from it.
#[derive(Clone, Copy)]
pub(super) struct Thick {
    pub(super) chord: Segment<2>,
    pub(super) margin: f64,
}

impl Thick {
    /// Whether each run's ends lie on both sides of the other, and over `clearance` from it.
    ///
    /// With `d` between the centres and the half vectors `h`, the chords meet if both `|d × hᵢ|` are at
    /// most `|h₁ × h₂|`. The runs stray from that by up to `margins·|hᵢ|`.
    #[inline]
    pub(super) fn surely_crosses(self, other: Self, clearance: f64) -> bool {
        let halves = [self, other].map(|it| it.chord.vector() / 2.0);
        let apart = other.chord.start() - self.chord.start() + (halves[1] - halves[0]);
        let touching = halves[0].perp(&halves[1]).abs();
        let sizes = halves.map(|half| half.x.abs() + half.y.abs());
        let margins = self.margin + other.margin + clearance + ROUNDING * (sizes[0] + sizes[1]);
        let is_clear = |k: usize| apart.perp(&halves[k]).abs() - touching < -margins * sizes[k];
        is_clear(0) & is_clear(1)
    }
}

/// One leg of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub(crate) segment: Segment<2>,
    /// The number of legs before it, and their length.
    pub(crate) number: usize,
    pub(crate) before: f64,
}

/// The runs of `path` in order, with about equal numbers of legs.
#[inline]
pub(super) fn runs(path: &Trace<2>) -> impl Iterator<Item = Run<'_>> {
    let all = path.vertices();
    let legs = all.len() - 1;
    let stride = if legs <= MOST_LEGS { legs } else { legs.div_ceil(legs.div_ceil(MOST_LEGS)) };
    let mut last: Option<Run> = None;
    std::iter::from_fn(move || {
        let first_leg = last.map_or(0, |last| last.first_leg + stride);
        if first_leg >= legs {
            return None;
        }
        let vertices = &all[first_leg..=legs.min(first_leg + stride)];
        let before = last.map_or(0.0, |last| last.length_before(stride));
        last = Some(Run { vertices, first_leg, before, margin: margin(vertices) });
        last
    })
}

#[inline]
fn margin(vertices: &[Point<2>]) -> f64 {
    let [start, ref inner @ .., end] = *vertices else { return 0.0 };
    if inner.is_empty() {
        return 0.0;
    }
    let chord = end - start;
    let square = chord.norm_squared();
    // All three are times the chord's length.
    let mut aside = 0.0;
    let mut beyond = 0.0;
    let mut reach = 0.0;
    let raise = |most: &mut f64, value: f64| *most = if value > *most { value } else { *most };
    for offset in inner.iter().map(|vertex| vertex - start) {
        raise(&mut aside, chord.perp(&offset).abs());
        raise(&mut beyond, (chord.dot(&offset) - square / 2.0).abs() - square / 2.0);
        raise(&mut reach, offset.x.abs() + offset.y.abs());
    }
    // A closed run has no chord to measure from, and `min` then passes over the NaN.
    f64::min((aside + beyond) / square.sqrt(), reach) + ROUNDING * reach
}

impl Run<'_> {
    #[inline]
    pub(super) fn chord(&self) -> Segment<2> {
        Segment::between(self.vertices[0], self.vertices[self.vertices.len() - 1])
    }

    #[inline]
    pub(super) fn thick(&self) -> Thick {
        Thick { chord: self.chord(), margin: self.margin }
    }

    #[inline]
    pub(super) fn segment(&self, leg: usize) -> Segment<2> {
        Segment::between(self.vertices[leg], self.vertices[leg + 1])
    }

    #[inline]
    pub(super) fn leg(&self, leg: usize) -> Leg {
        let number = self.first_leg + leg;
        Leg { segment: self.segment(leg), number, before: self.length_before(leg) }
    }

    #[inline]
    fn length_before(&self, leg: usize) -> f64 {
        (0..leg).fold(self.before, |sum, leg| sum + self.segment(leg).length())
    }

    /// The legs, counted from the run's first, that are not wholly to one side of `other`.
    #[inline]
    pub(super) fn legs_near(&self, other: &Self) -> Bits {
        let legs = self.vertices.len() - 1;
        if legs == 1 {
            // The search has tested its chord already.
            return Bits(1);
        }
        let chord = other.chord();
        let along = chord.vector();
        let size = |run: &Self| run.chord().vector().abs().sum() + run.margin;
        let limit = along.norm() * (other.margin + ROUNDING * (size(self) + size(other)));
        let mut left = 0_u32;
        let mut right = 0_u32;
        for (place, vertex) in self.vertices.iter().enumerate() {
            let aside = along.perp(&(vertex - chord.start()));
            left |= u32::from(aside > limit) << place;
            right |= u32::from(aside < -limit) << place;
        }
        let apart = (left & (left >> 1)) | (right & (right >> 1));
        Bits(!apart & ((1 << legs) - 1))
    }
}

/// The places of the bits that are set, from the lowest.
#[derive(Clone, Copy)]
pub(super) struct Bits(u32);

impl Bits {
    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Iterator for Bits {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(place)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::crossings::measured_legs;

    #[test]
    fn runs_hold_every_leg_once_and_within_their_margins() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for count in 3..60 {
            // On so small a lattice, many runs close or turn back.
            let vertex = |_| Point::from([0; 2].map(|_| f64::from(rng.random_range(0..3))));
            let Ok(path) = Trace::new((0..count).map(vertex)) else { continue };
            let mut legs = Vec::new();
            for run in runs(&path) {
                let chord = run.chord();
                let gap = |vertex: Point<2>| {
                    chord.distance_to(vertex).min((vertex - chord.start()).norm())
                };
                assert!(run.vertices.iter().all(|vertex| gap(*vertex) <= run.margin));
                legs.extend((0..run.vertices.len() - 1).map(|leg| run.leg(leg)));
            }
            assert!(legs.iter().map(|leg| leg.number).eq(0..path.legs().count()));
            assert!(legs.iter().map(|leg| (leg.segment, leg.before)).eq(measured_legs(&path)));
        }
    }
}
