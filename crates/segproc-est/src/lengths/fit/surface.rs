//! The length likelihood as a function of a parametric law, with the intensity maximised out.

use segproc_geom::{LengthLaw, Stop};

use super::Family;
use super::whole::WholeLengths;
use crate::lengths::LengthLikelihood;
use crate::lengths::sample::Room;
use crate::lengths::table::{LogSum, Row, coarsen};

/// A search evaluates the likelihood about a thousand times, so it groups longer lists than this.
const MOST_EXACT_TERMS: usize = 1500;

#[derive(Clone, Debug)]
pub(super) struct Surface {
    /// `(length, count)` for the fragments with 0, 1 and 2 cut ends.
    classes: [Vec<(f64, f64)>; 3],
    whole: WholeLengths,
    /// Each exposure with the number of fragments that have it.
    rooms: Vec<(Room, f64)>,
    pub(super) min_length: f64,
    /// The shortest uncut fragment, or the longest of all if none is uncut.
    pub(super) shortest_whole: f64,
    pub(super) longest: f64,
    /// The mean visible length, from which searches start.
    pub(super) typical: f64,
    pub(super) stop: Stop,
}

impl Surface {
    pub(super) fn new(likelihood: &LengthLikelihood, grouped: bool) -> Self {
        let min_length = likelihood.min_length;
        let classes = [0, 1, 2].map(|class| {
            let rows = likelihood.rows.iter().filter(|row| row.counts[class] > 0.0);
            let mut rows: Vec<Row> = rows
                .map(|row| Row::new(row.x + min_length, [row.counts[class], 0.0, 0.0]))
                .collect();
            if grouped && rows.len() > MOST_EXACT_TERMS {
                rows = coarsen(&rows, 500);
            }
            rows.iter().map(|row| (row.x, row.total())).collect::<Vec<_>>()
        });
        let mut rooms = likelihood.rooms.clone();
        rooms.sort_by(|a, b| (a.kappa / a.size).total_cmp(&(b.kappa / b.size)));
        let group = if grouped { rooms.len() / MOST_EXACT_TERMS + 1 } else { 1 };
        let mut rooms: Vec<(Room, f64)> = rooms
            .chunks(group)
            .map(|alike| (Room::mean(alike.iter().map(|room| (1.0, *room))), alike.len() as f64))
            .collect();
        if rooms.is_empty() {
            rooms.push((likelihood.room, likelihood.count()));
        }
        let longest = likelihood.rows[likelihood.rows.len() - 1].x + min_length;
        Self {
            shortest_whole: classes[0].first().map_or(longest, |term| term.0),
            typical: classes.iter().flatten().map(|(y, count)| y * count).sum::<f64>()
                / likelihood.count(),
            whole: WholeLengths::new(&classes[0]),
            classes,
            rooms,
            min_length,
            longest,
            stop: likelihood.stop.clone(),
        }
    }

    pub(super) fn is_length_biased(&self) -> bool {
        self.rooms.iter().any(|(room, _)| room.kappa > 0.0)
    }

    /// The number of different lengths at which a fragment is seen whole.
    pub(super) fn whole_lengths(&self) -> usize {
        self.classes[0].len()
    }

    /// For each exposure, its count and `A_c·S(c) + κ_c·T(c)`: the fragments due to unit intensity.
    fn rates(&self, law: &LengthLaw) -> impl Iterator<Item = (f64, f64)> {
        let survival = law.survival(self.min_length);
        let excess = if self.is_length_biased() { law.excess(self.min_length) } else { 0.0 };
        // Near underflow, the ratio of two tails is noise that a search would climb.
        let trusted = if survival > 1e-200 { 1.0 } else { f64::NAN };
        self.rooms.iter().map(move |(room, count)| {
            (*count, trusted * (room.size * survival + room.kappa * excess))
        })
    }

    /// −∞ everywhere once a stop is requested, so that a search runs out at no cost.
    pub(super) fn log_likelihood(&self, family: Family, parameters: [f64; 2]) -> f64 {
        if self.stop.is_requested() {
            return f64::NEG_INFINITY;
        }
        let Ok(law) = &family.law(parameters) else { return f64::NEG_INFINITY };
        let [whole, cut_once, cut_twice] = &self.classes;
        let mut sum = LogSum::new();
        cut_once.iter().for_each(|&(y, count)| sum.add(count, law.survival(y)));
        cut_twice.iter().for_each(|&(y, count)| sum.add(count, law.excess(y)));
        self.rates(law).for_each(|(count, rate)| sum.add(count, rate.recip()));
        let term_by_term = || whole.iter().map(|&(y, count)| count * law.ln_density(y)).sum();
        let total = sum.total()
            + self.whole.ln_density_sum(family, parameters, law).unwrap_or_else(term_by_term);
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    pub(super) fn intensity(&self, law: &LengthLaw) -> f64 {
        self.rates(law).map(|(count, rate)| count / rate).sum()
    }

    /// The Pareto exponent and its standard error from following each true end until the fragment
    /// stops. Unlike the full likelihood, this allows an exponent of 1 or less.
    pub(super) fn free_exponent(&self, xmin: f64) -> (f64, f64) {
        let time = |class: usize| -> f64 {
            self.classes[class].iter().map(|(y, count)| count * libm::log(y / xmin).max(0.0)).sum()
        };
        let whole: f64 = self.classes[0].iter().map(|term| term.1).sum();
        let alpha = 2.0 * whole / (2.0 * time(0) + time(1));
        (alpha, alpha / whole.sqrt())
    }
}
