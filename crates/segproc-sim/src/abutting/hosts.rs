//! The traces laid so far, from which hosts are drawn by their length.

use rand::{Rng, RngExt};

use super::torus::Ray;

#[derive(Clone, Copy)]
pub(super) struct Host {
    pub(super) index: usize,
    pub(super) ray: Ray,
}

struct Laid {
    ray: Ray,
    /// Its length and that of all before it.
    running_length: f64,
}

/// The traces lie end to end on a line, with a signpost at every `stride`, so that a place on the
/// line gives its trace with no search.
pub(super) struct Hosts {
    laid: Vec<Laid>,
    signposts: Vec<u32>,
    stride: f64,
}

impl Hosts {
    /// A `stride` of about the mean length suits.
    pub(super) fn new(stride: f64) -> Self {
        Self { laid: Vec::new(), signposts: Vec::new(), stride }
    }

    pub(super) fn count(&self) -> usize {
        self.laid.len()
    }

    pub(super) fn into_rays(self) -> impl Iterator<Item = Ray> {
        self.laid.into_iter().map(|laid| laid.ray)
    }

    fn total_length(&self) -> f64 {
        self.laid.last().map_or(0.0, |last| last.running_length)
    }

    pub(super) fn add(&mut self, ray: Ray) {
        let running_length = self.total_length() + ray.length;
        let signposts = (running_length / self.stride) as usize + 1;
        self.signposts.resize(signposts, self.laid.len() as u32);
        self.laid.push(Laid { ray, running_length });
    }

    /// `N` independent draws; `None` if nothing is laid. Each stage is done for all of them before
    /// the next, so that their waits for memory overlap.
    pub(super) fn sample<const N: usize, R: Rng + ?Sized>(&self, rng: &mut R) -> Option<[Host; N]> {
        self.laid.first()?;
        let spots: [f64; N] = std::array::from_fn(|_| self.total_length() * rng.random::<f64>());
        let firsts = spots.map(|spot| self.signposts[(spot / self.stride) as usize] as usize);
        let ends = firsts.map(|first| self.laid[first].running_length);
        Some(std::array::from_fn(|draw| {
            let mut index = firsts[draw] + usize::from(ends[draw] < spots[draw]);
            while self.laid[index].running_length < spots[draw] {
                index += 1;
            }
            Host { index, ray: self.laid[index].ray }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_drawn_by_its_length_whatever_the_stride() {
        let lengths = [5.0, 3.0, 0.5, 0.5, 1.0];
        for stride in [0.3, 2.0, 50.0] {
            let mut hosts = Hosts::new(stride);
            for length in lengths {
                hosts.add(Ray { start: [0.0, 0.0].into(), heading: [1.0, 0.0].into(), length });
            }
            let rng = &mut crate::stream(1, 0);
            let mut counts = [0.0; 5];
            for _ in 0..1000 {
                hosts.sample::<10, _>(rng).unwrap().iter().for_each(|it| counts[it.index] += 1.0);
            }
            for (count, length) in counts.into_iter().zip(lengths) {
                let expected: f64 = 1000.0 * length;
                assert!((count - expected).abs() < 4.5 * expected.sqrt(), "{counts:?}");
            }
        }
    }
}
