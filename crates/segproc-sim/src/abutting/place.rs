//! Choosing each trace's place among those laid before it.
//!
//! A candidate with `c` crossings is chosen with a chance in proportion to `exp(a·c)`. That is done
//! as a race: each waits an exponential time, times `exp(−a·c)`, and the first to finish wins.

use std::ops::RangeInclusive;

use rand::{Rng, RngExt};
use segproc_geom::Vector;

use super::hosts::{Host, Hosts};
use super::marks::{Example, Marks};
use super::torus::{Meeting, Ray, Torus};

/// The places tried for each trace. It is part of the model, since it limits what `a` can do.
const CANDIDATES: usize = 32;

/// The share of its drawn length that a trace may take, so as to end on a second host.
const LEEWAY: RangeInclusive<f64> = 0.8..=1.2;

/// If so many earlier traces are all turned down, they lie within about a degree of the new one.
const MOST_HOSTS_TRIED: usize = 256;

/// About as many reads of memory as a processor can wait for at once.
const HOSTS_AT_ONCE: usize = 16;

/// A ray meets its own host at its start, give or take rounding, which is far under this share of it.
const AT_START: f64 = 1e-4;

/// Long before `a` is this low, the fewest crossings always win. Below it, the waits that settle a tie
/// would be lost in rounding, and in the end the times would overflow.
const LEAST_A: f64 = -1e6;

/// The traces laid so far.
pub(super) struct Ground {
    a: f64,
    min_length: f64,
    sides: Vector<2>,
    torus: Torus,
    hosts: Hosts,
    /// The abutments that found no host, which later traces make up for.
    debt: usize,
}

#[derive(Clone, Copy)]
struct Candidate {
    ray: Ray,
    host: Option<usize>,
}

/// The best of a race so far.
struct Leader {
    ray: Option<Ray>,
    time: f64,
}

impl Leader {
    const NONE: Self = Self { ray: None, time: f64::INFINITY };

    /// Times are logarithms, so that hundreds of crossings cannot overflow.
    fn challenge(&mut self, ray: Ray, time: f64) {
        if time < self.time {
            *self = Self { ray: Some(ray), time };
        }
    }
}

fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    -libm::log(1.0 - rng.random::<f64>())
}

impl Ground {
    pub(super) fn new(sides: Vector<2>, cell_side: f64, a: f64, marks: &Marks) -> Self {
        Self {
            a: a.max(LEAST_A),
            min_length: marks.min_length(),
            sides,
            torus: Torus::new(sides, cell_side),
            hosts: Hosts::new(marks.mean_length()),
            debt: 0,
        }
    }

    pub(super) fn into_rays(self) -> impl Iterator<Item = Ray> {
        self.hosts.into_rays()
    }

    pub(super) fn lay<R: Rng + ?Sized>(&mut self, trace: &Example, rng: &mut R) {
        let wanted = trace.abutting_ends();
        let most = if self.debt > 0 { (wanted + 1).min(2) } else { wanted };
        let (ends, ray) = (0..=most)
            .rev()
            .find_map(|ends| Some((ends, self.choose(trace, ends, rng)?)))
            .expect("a trace with free ends always has a place");
        self.debt = self.debt + usize::from(wanted) - usize::from(ends);
        self.torus.add(&ray, self.hosts.count());
        self.hosts.add(ray);
    }

    fn choose<R: Rng + ?Sized>(&mut self, trace: &Example, ends: u8, rng: &mut R) -> Option<Ray> {
        match ends {
            0 => self.race(rng, |ground, rng| Some(ground.anywhere(trace, rng))),
            1 => self.race(rng, |ground, rng| ground.on_host(trace, rng)),
            _ => self.between_hosts(trace, rng),
        }
    }

    /// The waits are drawn in increasing order. Crossings only add to them, so once a wait is past
    /// the leader's time no later candidate can win, and none need be made.
    fn race<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        candidate: impl Fn(&Self, &mut R) -> Option<Candidate>,
    ) -> Option<Ray> {
        let mut leader = Leader::NONE;
        let mut wait = 0.0;
        for left in (1..=CANDIDATES).rev() {
            wait += exponential(rng) / left as f64;
            let time = libm::log(wait);
            if time >= leader.time {
                break;
            }
            let Some(candidate) = candidate(self, rng) else { break };
            let mut crossings = 0.0;
            self.crossings(&[candidate], |_| crossings += 1.0);
            leader.challenge(candidate.ray, time - self.a * crossings);
        }
        leader.ray
    }

    /// Each trace that a ray meets at about the right length makes a candidate that ends there.
    fn between_hosts<R: Rng + ?Sized>(&mut self, trace: &Example, rng: &mut R) -> Option<Ray> {
        let mut candidates = self.on_hosts(trace, rng);
        candidates.iter_mut().for_each(|candidate| candidate.ray.length *= LEEWAY.end());
        let mut meetings = Vec::with_capacity(CANDIDATES);
        self.crossings(&candidates, |meeting| meetings.push(meeting));

        let shortest = (LEEWAY.start() * trace.length()).max(self.min_length);
        let mut leader = Leader::NONE;
        for of_ray in meetings.chunk_by_mut(|one, next| one.ray == next.ray) {
            of_ray.sort_unstable_by(|one, other| one.distance.total_cmp(&other.distance));
            for (crossings, end) in of_ray.iter().enumerate() {
                if end.distance >= shortest {
                    let time = libm::log(exponential(rng)) - self.a * crossings as f64;
                    leader.challenge(Ray { length: end.distance, ..candidates[end.ray].ray }, time);
                }
            }
        }
        leader.ray
    }

    fn crossings(&mut self, candidates: &[Candidate], mut visit: impl FnMut(Meeting)) {
        self.torus.meetings(candidates.iter().map(|candidate| candidate.ray), |meeting| {
            let Candidate { ray, host } = candidates[meeting.ray];
            if host != Some(meeting.trace) || meeting.distance > AT_START * ray.length {
                visit(meeting);
            }
        });
    }

    /// On a torus a uniform start is a uniform centre, and the sense makes no difference.
    fn anywhere<R: Rng + ?Sized>(&self, trace: &Example, rng: &mut R) -> Candidate {
        let start = self.sides.map(|side| side * rng.random::<f64>());
        let ray = Ray { start, heading: trace.axis().vector(), length: trace.length() };
        Candidate { ray, host: None }
    }

    fn on_host<R: Rng + ?Sized>(&self, trace: &Example, rng: &mut R) -> Option<Candidate> {
        (0..MOST_HOSTS_TRIED).find_map(|_| {
            let [host] = self.hosts.sample(rng)?;
            self.starting_on(host, trace, rng)
        })
    }

    /// [`Self::on_host`] for all the candidates at once.
    fn on_hosts<R: Rng + ?Sized>(&self, trace: &Example, rng: &mut R) -> Vec<Candidate> {
        let mut candidates = Vec::with_capacity(CANDIDATES);
        let mut turned_down = 0;
        while let Some(hosts) = self.hosts.sample::<HOSTS_AT_ONCE, R>(rng) {
            for host in hosts {
                let candidate = self.starting_on(host, trace, rng);
                turned_down = if candidate.is_some() { 0 } else { turned_down + 1 };
                candidates.extend(candidate);
                if candidates.len() == CANDIDATES || turned_down == MOST_HOSTS_TRIED {
                    return candidates;
                }
            }
        }
        candidates
    }

    /// A host is chosen by its extent across the trace. It was drawn by its length, so it is kept
    /// by the sine of the angle between them.
    fn starting_on<R: Rng + ?Sized>(
        &self,
        host: Host,
        trace: &Example,
        rng: &mut R,
    ) -> Option<Candidate> {
        let heading = trace.axis().vector();
        (rng.random::<f64>() < heading.perp(&host.ray.heading).abs()).then(|| {
            let ray = Ray {
                start: self.wrapped(host.ray.at(host.ray.length * rng.random::<f64>())),
                heading: if rng.random() { heading } else { -heading },
                length: trace.length(),
            };
            Candidate { ray, host: Some(host.index) }
        })
    }

    fn wrapped(&self, place: Vector<2>) -> Vector<2> {
        place.zip_map(&self.sides, |x, side| x - side * libm::floor(x / side))
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::Axis;

    use super::*;
    use crate::stream;

    fn trace(length: f64, degrees: f64, ends: u8) -> Example {
        Example::new(length, Axis::from_angle(degrees.to_radians()), ends).unwrap()
    }

    /// A torus of side 10 with these traces on it.
    fn ground(a: f64, traces: &[Example]) -> Ground {
        let marks = Marks::new([(1.0, 1.0)], traces.to_vec()).unwrap();
        let mut ground = Ground::new([10.0, 10.0].into(), 2.0, a, &marks);
        let rng = &mut stream(1, 0);
        traces.iter().for_each(|trace| ground.lay(trace, rng));
        ground
    }

    fn assert_share(hits: usize, tries: usize, chance: f64) {
        let error = (chance * (1.0 - chance) / tries as f64).sqrt();
        let share = hits as f64 / tries as f64;
        assert!((share - chance).abs() < 4.5 * error, "{share} against {chance}");
    }

    #[test]
    fn the_race_cut_short_chooses_as_weighing_all_candidates_would() {
        let a = -1.5;
        let mut ground = ground(a, &[trace(9.0, 0.0, 0)]);
        // Each candidate crosses with the chance 9·8/100, so the number that do is binomial.
        let p: f64 = 0.72;
        let n = CANDIDATES as f64;
        let mut binomial = (1.0 - p).powf(n);
        let mut chance = 0.0;
        for crossing in (1..=CANDIDATES).map(|count| count as f64) {
            binomial *= (n - crossing + 1.0) / crossing * p / (1.0 - p);
            chance += binomial * crossing * a.exp() / (crossing * a.exp() + n - crossing);
        }
        let rng = &mut stream(2, 0);
        let mut hits = 0;
        for _ in 0..40_000 {
            let ray = ground.choose(&trace(8.0, 90.0, 0), 0, rng).unwrap();
            ground.torus.meetings([ray].into_iter(), |_| hits += 1);
        }
        assert_share(hits, 40_000, chance);
    }

    #[test]
    fn a_host_is_chosen_by_its_extent_across_the_trace() {
        let ground = ground(0.0, &[trace(6.0, 60.0, 0), trace(1.0, 0.0, 0), trace(1.0, 90.0, 0)]);
        let rng = &mut stream(2, 0);
        let mut counts = [0; 3];
        for _ in 0..10_000 {
            counts[ground.on_host(&trace(1.0, 90.0, 1), rng).unwrap().host.unwrap()] += 1;
        }
        assert_share(counts[0], 10_000, 0.75);
        assert_eq!(counts[2], 0);
    }

    #[test]
    fn abutments_that_find_no_host_are_made_up_by_later_traces() {
        let parallel = [trace(5.0, 0.0, 2), trace(4.0, 0.0, 1)];
        assert_eq!(ground(0.0, &parallel).debt, 3);
        let across = [trace(0.01, 90.0, 0); 4];
        assert_eq!(ground(0.0, &[&parallel[..], &across[..2]].concat()).debt, 1);
        assert_eq!(ground(0.0, &[&parallel[..], &across].concat()).debt, 0);
    }
}
