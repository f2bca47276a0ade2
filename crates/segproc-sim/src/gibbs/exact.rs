//! Exact sampling: thinning, and dominated coupling from the past (Kendall and Møller 2000).

use rand::{Rng, RngExt};
use rand_distr::Exp1;
use segproc_geom::{Segment, Stop, Stopped};

use super::{Configuration, Gibbs, GibbsModel};
use crate::SimError;
use crate::random::Count;

// Time is in mean lifetimes. The spans are choices: a longer search lets stronger repulsion
// coalesce, and takes more time and memory before it gives up.

/// The span of the first try, which then doubles.
const FIRST_SPAN: f64 = 8.0;

/// The past is searched until it holds this many segments, which take about 400 MB.
const LIVES_BUDGET: f64 = 4.2e6;

/// Whatever the span, the past never holds more than this, which takes under 2 GB.
const MOST_LIVES: f64 = 1.2e7;

/// The bounds on the span at which the search gives up, whatever the budget says.
const LEAST_LAST_SPAN: f64 = 256.0;
const MOST_LAST_SPAN: f64 = 65_536.0;

/// One segment of the dominating birth–death process, whose time runs up to 0.
struct Life {
    segment: Segment<2>,
    birth: f64,
    death: f64,
    /// It joins a pattern with which its pair terms sum to more than this.
    threshold: f64,
}

/// A birth or a death of the dominating process.
struct Event {
    time: f64,
    is_death: bool,
    life: u32,
}

/// Patterns between which every chain lies.
struct Sandwich {
    upper: Bound,
    lower: Bound,
}

impl<M: GibbsModel<K>, const K: usize> Gibbs<M, K> {
    /// A pattern with exactly the model's law: by thinning if segments do not interact, else by
    /// dominated coupling from the past.
    ///
    /// ```
    /// use segproc_sim::geom::{DirectionLaw, LengthLaw, Window};
    /// use segproc_sim::gibbs::{Directional, Gibbs, GibbsModel};
    ///
    /// let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?);
    /// let process = Gibbs::new(model, 50.0, [-50.0], LengthLaw::fixed(0.1)?, DirectionLaw::isotropic())?;
    /// let pattern = process.sample_exact(&mut segproc_sim::stream(1, 0))?;
    /// assert!(pattern.len() > 20);
    /// assert_eq!(process.model().statistics(&pattern), [0.0]); // a crossing has odds of e⁻⁵⁰
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Coupling coalesces only under mild repulsion, for [`super::Directional`] up to about
    /// `τ·r²·(1 − eᵃ) = 6`. Also refuses a [`Gibbs::dominating_count`] past 5·10⁷, or 2·10⁵ for coupling.
    pub fn sample_exact<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Vec<Segment<2>>, SimError> {
        self.sample_exact_with_stop(rng, Stop::never())
    }

    /// [`Gibbs::sample_exact`], which `stop` can end early. The pattern is the same.
    ///
    /// # Errors
    /// As [`Gibbs::sample_exact`], and [`SimError::Stopped`] on request.
    pub fn sample_exact_with_stop<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        stop: &Stop,
    ) -> Result<Vec<Segment<2>>, SimError> {
        if self.interacts() { self.couple(rng, stop) } else { self.thin(rng, stop) }
    }

    /// About the most segments that [`Gibbs::sample_exact`] holds in memory, if it succeeds.
    #[doc(hidden)]
    pub fn exact_capacity(&self) -> f64 {
        let rate = self.dominating_count();
        if self.interacts() { (LEAST_LAST_SPAN * rate).min(MOST_LIVES) } else { rate }
    }

    /// Keeps each segment of the dominating Poisson process with probability `exp(θ·t − max θ·t)`.
    fn thin<R: Rng + ?Sized>(&self, rng: &mut R, stop: &Stop) -> Result<Vec<Segment<2>>, SimError> {
        let rate = self.dominating_count();
        SimError::check_draws(rate, self.tau())?;
        let mut pattern = Vec::new();
        for _ in 0..Count::new(rate).sample(rng) {
            stop.check()?;
            pattern.extend(self.draw_life(0.0, 0.0, rng).map(|life| life.segment));
        }
        Ok(pattern)
    }

    /// Goes twice as far back each time, until the bounds agree at time 0.
    fn couple<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        stop: &Stop,
    ) -> Result<Vec<Segment<2>>, SimError> {
        let rate = self.dominating_count();
        SimError::check_draws(LEAST_LAST_SPAN * rate, self.tau())?;
        let last_span = (LIVES_BUDGET / rate).clamp(LEAST_LAST_SPAN, MOST_LAST_SPAN);
        let mut lives: Vec<Life> = (0..Count::new(rate).sample(rng))
            .filter_map(|_| self.draw_life(0.0, f64::INFINITY, rng))
            .collect();
        let mut searched = 0.0;
        let mut span = FIRST_SPAN;
        loop {
            // Earlier draws must all be kept: only the more distant past is new.
            for _ in 0..Count::new(rate * (span - searched)).sample(rng) {
                stop.check()?;
                let death = -searched - (span - searched) * rng.random::<f64>();
                lives.extend(self.draw_life(death, death, rng));
            }
            let Sandwich { upper, lower } = self.sandwich(&lives, -span, stop)?;
            let apart = upper.lives.len() - lower.lives.len();
            if apart == 0 {
                return Ok(lower.pattern.segments().to_vec());
            }
            if 2.0 * span > last_span.min(MOST_LIVES / rate) {
                return Err(SimError::NotCoalesced { lifetimes: span as usize, apart });
            }
            searched = span;
            span *= 2.0;
        }
    }

    /// A proposal that was born an exponential time before `seen`, unless its own terms thin it out.
    fn draw_life<R: Rng + ?Sized>(&self, seen: f64, death: f64, rng: &mut R) -> Option<Life> {
        let segment = self.propose(rng)?;
        let threshold =
            self.energy_bound() - self.own_energy(&segment) - rng.sample::<f64, _>(Exp1);
        (threshold < 0.0).then(|| Life {
            segment,
            birth: seen - rng.sample::<f64, _>(Exp1),
            death,
            threshold,
        })
    }

    /// The upper and lower bounds at time 0 on every chain that runs from `start`. Under repulsion,
    /// each bound's births are judged against the other.
    fn sandwich(&self, lives: &[Life], start: f64, stop: &Stop) -> Result<Sandwich, Stopped> {
        let mut upper = Bound::new(self.empty_pattern(), lives.len());
        let mut lower = Bound::new(self.empty_pattern(), lives.len());
        for (index, life) in lives.iter().enumerate().filter(|(_, life)| life.birth <= start) {
            upper.insert(index, life.segment);
        }
        for event in events_after(start, lives) {
            stop.check()?;
            let index = event.life as usize;
            let life = &lives[index];
            let fits = |bound: &Bound| {
                life.threshold < self.pair_energy(&life.segment, bound.pattern.all())
            };
            if event.is_death {
                upper.remove(index);
                lower.remove(index);
            } else if fits(&lower) {
                if fits(&upper) {
                    lower.insert(index, life.segment);
                }
                upper.insert(index, life.segment);
            }
        }
        Ok(Sandwich { upper, lower })
    }
}

/// The births after `start` and all the deaths, in order of time, with births first in a tie.
fn events_after(start: f64, lives: &[Life]) -> Vec<Event> {
    let mut events = Vec::with_capacity(2 * lives.len());
    for (index, life) in (0..).zip(lives) {
        if life.birth > start {
            events.push(Event { time: life.birth, is_death: false, life: index });
        }
        if life.death.is_finite() {
            events.push(Event { time: life.death, is_death: true, life: index });
        }
    }
    events.sort_unstable_by(|a, b| a.time.total_cmp(&b.time).then(a.is_death.cmp(&b.is_death)));
    events
}

/// A pattern whose segments can be found by their lives.
struct Bound {
    pattern: Configuration,
    /// The life of each segment of the pattern.
    lives: Vec<usize>,
    /// The place in the pattern of each life that is there.
    places: Vec<Option<u32>>,
}

impl Bound {
    fn new(empty: Configuration, lives: usize) -> Self {
        Self { pattern: empty, lives: Vec::new(), places: vec![None; lives] }
    }

    fn insert(&mut self, life: usize, segment: Segment<2>) {
        self.places[life] = Some(self.lives.len() as u32);
        self.lives.push(life);
        self.pattern.insert(segment);
    }

    fn remove(&mut self, life: usize) {
        let Some(place) = self.places[life].take() else { return };
        self.pattern.swap_remove(place as usize);
        self.lives.swap_remove(place as usize);
        if let Some(&moved) = self.lives.get(place as usize) {
            self.places[moved] = Some(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{DirectionLaw, LengthLaw, Window};

    use super::*;
    use crate::gibbs::Directional;

    fn process(a: f64) -> Gibbs<Directional, 1> {
        let model = Directional::new(&Window::aligned_box([0.0, 0.0], [1.0, 1.0]).unwrap());
        Gibbs::new(model, 50.0, [a], LengthLaw::fixed(0.1).unwrap(), DirectionLaw::isotropic())
            .unwrap()
    }

    #[test]
    fn a_birth_is_in_doubt_while_it_crosses_a_segment_that_is() {
        let life = |start: [f64; 2], end: [f64; 2], birth, death| Life {
            segment: Segment::new(start, end).unwrap(),
            birth,
            death,
            threshold: -0.5,
        };
        let lives = [
            life([0.0, 0.5], [1.0, 0.5], -9.0, -2.0),
            life([0.2, 0.0], [0.2, 1.0], -3.0, f64::INFINITY),
            life([0.8, 0.0], [0.8, 1.0], -1.0, f64::INFINITY),
        ];
        let from = |start| process(-1.0).sandwich(&lives, start, Stop::never()).unwrap();
        let Sandwich { upper, lower } = from(-8.0);
        assert_eq!((upper.lives, lower.lives), (vec![1, 2], vec![2]));
        // From farther back the first is surely there, and keeps the second out.
        let Sandwich { upper, lower } = from(-16.0);
        assert_eq!((upper.lives, lower.lives), (vec![2], vec![2]));
    }

    #[test]
    fn thinning_and_coupling_can_be_stopped() {
        let stop = Stop::new();
        stop.request();
        for a in [0.0, -1.0] {
            let outcome = process(a).sample_exact_with_stop(&mut crate::stream(1, 0), &stop);
            assert!(matches!(outcome, Err(SimError::Stopped(_))), "a = {a}");
        }
    }
}
