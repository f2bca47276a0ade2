//! Exact sampling: thinning, and dominated coupling from the past (Kendall and Møller 2000).

use rand::{Rng, RngExt};
use rand_distr::Exp1;
use segproc_geom::{Segment, Stop, Stopped};

use super::{Configuration, Gibbs, GibbsModel};
use crate::SimError;
use crate::random::Count;

/// The past is searched until it holds this many segments, but for at least 256 lifetimes.
const LIVES_BUDGET: f64 = 4.2e6;

/// One segment of the dominating birth–death process, whose time runs up to 0.
struct Life {
    segment: Segment<2>,
    birth: f64,
    death: f64,
    /// It joins a pattern with which its pair terms sum to more than this.
    threshold: f64,
}

impl<M: GibbsModel<K>, const K: usize> Gibbs<M, K> {
    /// A pattern with exactly the model's law: by thinning if segments do not interact, else by
    /// dominated coupling from the past.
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
        let rate = self.dominating_count();
        if !self.interacts() {
            SimError::check_draws(rate, self.tau())?;
            let mut pattern = Vec::new();
            for _ in 0..Count::new(rate).sample(rng) {
                stop.check()?;
                pattern.extend(self.draw_life(0.0, 0.0, rng).map(|life| life.segment));
            }
            return Ok(pattern);
        }
        SimError::check_draws(256.0 * rate, self.tau())?;
        let mut lives: Vec<Life> = (0..Count::new(rate).sample(rng))
            .filter_map(|_| self.draw_life(0.0, f64::INFINITY, rng))
            .collect();
        let mut searched = 0.0;
        let mut span = 8.0;
        loop {
            // Earlier draws must all be kept: only the more distant past is new.
            for _ in 0..Count::new(rate * (span - searched)).sample(rng) {
                stop.check()?;
                let death = -searched - (span - searched) * rng.random::<f64>();
                lives.extend(self.draw_life(death, death, rng));
            }
            let [upper, lower] = self.sandwich(&lives, -span, stop)?;
            let apart = upper.segments().len() - lower.segments().len();
            if apart == 0 {
                return Ok(lower.segments().to_vec());
            }
            if 2.0 * span > (LIVES_BUDGET / rate).clamp(256.0, 65_536.0) {
                return Err(SimError::NotCoalesced { lifetimes: span as usize, apart });
            }
            searched = span;
            span *= 2.0;
        }
    }

    /// A proposal that was born an exponential time before `seen`, unless its own terms thin it out.
    fn draw_life<R: Rng + ?Sized>(&self, seen: f64, death: f64, rng: &mut R) -> Option<Life> {
        let segment = self.propose(rng)?;
        let threshold = self.energy_bound()
            - self.energy(self.model().own(&segment))
            - rng.sample::<f64, _>(Exp1);
        (threshold < 0.0).then(|| Life {
            segment,
            birth: seen - rng.sample::<f64, _>(Exp1),
            death,
            threshold,
        })
    }

    /// The upper and lower bounds at time 0 on every chain that runs from `start`. Under repulsion,
    /// each bound's births are judged against the other.
    fn sandwich(
        &self,
        lives: &[Life],
        start: f64,
        stop: &Stop,
    ) -> Result<[Configuration; 2], Stopped> {
        let mut bounds = [(); 2].map(|()| Bound {
            pattern: self.empty_pattern(),
            lives: Vec::new(),
            places: vec![None; lives.len()],
        });
        let mut events = Vec::with_capacity(2 * lives.len());
        for (index, life) in lives.iter().enumerate() {
            if life.birth <= start {
                bounds[0].insert(index, life.segment);
            } else {
                events.push((life.birth, false, index as u32));
            }
            events.extend(life.death.is_finite().then_some((life.death, true, index as u32)));
        }
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (_, dies, index) in events {
            stop.check()?;
            let (index, life) = (index as usize, &lives[index as usize]);
            let fits = |bound: &Bound| {
                life.threshold
                    < self.energy(self.model().interaction(&life.segment, bound.pattern.all()))
            };
            if dies {
                bounds.iter_mut().for_each(|bound| bound.remove(index));
            } else if fits(&bounds[1]) {
                if fits(&bounds[0]) {
                    bounds[1].insert(index, life.segment);
                }
                bounds[0].insert(index, life.segment);
            }
        }
        Ok(bounds.map(|bound| bound.pattern))
    }
}

/// A pattern whose segments can be found by their lives.
struct Bound {
    pattern: Configuration,
    lives: Vec<usize>,
    places: Vec<Option<u32>>,
}

impl Bound {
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
