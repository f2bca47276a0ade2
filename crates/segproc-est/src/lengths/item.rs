//! What a sample keeps of each fragment.

use segproc_geom::Fragment;

/// The lowest bits of [`Item::origin`], which count the cut ends.
const CUT_BITS: u32 = 2;

/// A fragment's length and cut ends. Items are in another order than fragments, so reading these there
/// would miss the cache. A network sorts millions of them, so they are kept to two words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub(super) length: f64,
    /// What tying took off the length. It is within the window's resolution, so it needs few digits.
    surplus: f32,
    /// The fragment's index, and then its cut ends. More fragments would take over 100 GB.
    origin: u32,
}

impl Item {
    /// The length and cut ends of a `part` of the fragment at this index.
    pub(crate) fn part_of<const D: usize>(fragment: usize, part: &Fragment<D>) -> Self {
        let origin = (fragment << CUT_BITS | part.cut_ends()) as u32;
        Self { length: part.length(), surplus: 0.0, origin }
    }

    /// The same, counted as of a `length` that is within the resolution of its own.
    #[inline]
    pub(super) fn tied_at(self, length: f64) -> Self {
        // At the farthest coordinates it could overflow, and is then partly lost.
        let surplus = ((self.untied_length() - length) as f32).clamp(f32::MIN, f32::MAX);
        Self { length, surplus, ..self }
    }

    #[inline]
    pub(super) fn untied_length(&self) -> f64 {
        self.length + f64::from(self.surplus)
    }

    /// Its index in the observation.
    #[inline]
    pub(super) fn fragment(&self) -> usize {
        (self.origin >> CUT_BITS) as usize
    }

    #[inline]
    pub(super) fn cut_ends(&self) -> usize {
        (self.origin % (1 << CUT_BITS)) as usize
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Observation, Trace, Window};

    use super::*;

    #[test]
    fn it_gives_back_what_it_was_given() {
        let window = Window::aligned_box([0.0, 0.0], [3.0, 1.0]).unwrap();
        let seen = Observation::exact([Trace::straight([-1.0, 0.5], [4.0, 0.5]).unwrap()], &window);
        let item = Item::part_of(999_999_999, &seen.fragments()[0]).tied_at(3.0 - 1e-9);
        assert_eq!((item.fragment(), item.cut_ends()), (999_999_999, 2));
        assert!((item.untied_length() - 3.0).abs() < 1e-15);
        assert!(item.tied_at(1e49).untied_length().is_finite());
    }
}
