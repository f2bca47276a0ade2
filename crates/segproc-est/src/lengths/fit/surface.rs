//! The length likelihood as a function of a parametric law, with the intensity maximised out.

use segproc_geom::{LengthLaw, Stop};

use super::Family;
use super::cut::CutLengths;
use super::family::Parameters;
use super::whole::WholeLengths;
use crate::lengths::LengthLikelihood;
use crate::lengths::likelihood::Part;
use crate::lengths::sample::Room;
use crate::lengths::table::{Counts, LogSum, Row, coarsen};

/// A search evaluates the likelihood up to a thousand times, so it groups longer lists than this.
const MOST_EXACT_TERMS: usize = 1500;

/// About how many groups. Both numbers are tuning choices, which trade accuracy for time.
const GROUPS: usize = 500;

/// `(length, count)` pairs in increasing order of length.
type Terms = Vec<(f64, f64)>;

/// What the likelihood of any law needs of the fragments. A search uses one with grouped lengths, and
/// its result is judged on an exact one.
#[derive(Clone, Debug)]
pub(super) struct Surface {
    whole: Terms,
    cut_once: Terms,
    cut_twice: Terms,
    whole_moments: WholeLengths,
    cut_logs: CutLengths,
    /// In order of their cut-offs.
    parts: Vec<Part>,
    share_intensity: bool,
    has_semi_lengths: bool,
    pub(super) intensities: FittedIntensities,
    pub(super) min_length: f64,
    /// The shortest uncut fragment, or the longest of all if none is uncut.
    pub(super) shortest_whole: f64,
    pub(super) longest: f64,
    /// The mean visible length, from which searches start.
    pub(super) typical: f64,
    pub(super) stop: Stop,
}

/// What a survey's intensities add to every law's likelihood and parameters. It lets fits with free
/// and shared ones be compared, so one sample by itself has no need of it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FittedIntensities {
    pub(super) count: usize,
    pub(super) log_likelihood: f64,
}

impl FittedIntensities {
    fn of(likelihood: &LengthLikelihood) -> Self {
        let counts = match &likelihood.survey {
            Some(survey) if survey.share_intensity => vec![likelihood.count()],
            Some(survey) => survey.parts.iter().map(|part| part.count).collect(),
            None => Vec::new(),
        };
        Self {
            count: counts.len(),
            log_likelihood: counts.iter().map(|n| n * (libm::log(*n) - 1.0)).sum(),
        }
    }
}

/// A Pareto exponent that is not forced above 1.
pub(super) struct FreeExponent {
    pub(super) value: f64,
    pub(super) standard_error: f64,
}

/// The lengths of the fragments that `class` counts.
fn terms(likelihood: &LengthLikelihood, grouped: bool, class: fn(&Counts) -> f64) -> Terms {
    let alone = |row: &Row| {
        let counts = Counts { whole: class(&row.counts), ..Counts::default() };
        Row::new(row.x + likelihood.min_length, counts)
    };
    let mut rows: Vec<Row> =
        likelihood.rows.iter().map(alone).filter(|row| row.total() > 0.0).collect();
    if grouped && rows.len() > MOST_EXACT_TERMS {
        rows = coarsen(&rows, GROUPS);
    }
    rows.iter().map(|row| (row.x, row.total())).collect()
}

/// Each exposure with its number of fragments. A group holds neighbours in `κ/A`.
fn parts(likelihood: &LengthLikelihood, grouped: bool) -> Vec<Part> {
    if let Some(survey) = &likelihood.survey {
        return survey.parts.clone();
    }
    let part = |room, count| Part { min_length: likelihood.min_length, room, count };
    if likelihood.rooms.is_empty() {
        return vec![part(likelihood.room, likelihood.count())];
    }
    let mut rooms = likelihood.rooms.clone();
    rooms.sort_by(|a, b| (a.kappa / a.size).total_cmp(&(b.kappa / b.size)));
    let group = if grouped { rooms.len() / MOST_EXACT_TERMS + 1 } else { 1 };
    let mean = |alike: &[Room]| Room::mean(alike.iter().map(|room| (1.0, *room)));
    rooms.chunks(group).map(|alike| part(mean(alike), alike.len() as f64)).collect()
}

impl Surface {
    pub(super) fn new(likelihood: &LengthLikelihood, grouped: bool) -> Self {
        let whole = terms(likelihood, grouped, |counts| counts.whole);
        let cut_once = terms(likelihood, grouped, |counts| counts.cut_once);
        let cut_twice = terms(likelihood, grouped, |counts| counts.cut_twice);
        let all = whole.iter().chain(&cut_once).chain(&cut_twice);
        let total_length: f64 = all.map(|(y, count)| y * count).sum();
        let longest = likelihood.rows[likelihood.rows.len() - 1].x + likelihood.min_length;
        Self {
            shortest_whole: whole.first().map_or(longest, |(y, _)| *y),
            typical: total_length / likelihood.count(),
            whole_moments: WholeLengths::new(&whole),
            cut_logs: CutLengths::new(&cut_once),
            whole,
            cut_once,
            cut_twice,
            parts: parts(likelihood, grouped),
            share_intensity: likelihood.survey.as_ref().is_some_and(|it| it.share_intensity),
            has_semi_lengths: likelihood.survey.as_ref().is_some_and(|it| it.has_semi_lengths),
            intensities: FittedIntensities::of(likelihood),
            min_length: likelihood.min_length,
            longest,
            stop: likelihood.stop.clone(),
        }
    }

    pub(super) fn is_length_biased(&self) -> bool {
        self.parts.iter().any(|part| part.room.kappa > 0.0)
    }

    /// The pairs of true ends.
    pub(super) fn traces(&self) -> f64 {
        let count = |terms: &Terms| -> f64 { terms.iter().map(|(_, count)| count).sum() };
        count(&self.whole) + count(&self.cut_once) / 2.0
    }

    /// The number of different lengths at which a fragment is seen whole, or a semi-length ends.
    pub(super) fn ended_lengths(&self) -> usize {
        self.whole.len() + if self.has_semi_lengths { self.cut_once.len() } else { 0 }
    }

    /// For each exposure, its count and `A_c·S(c) + κ_c·T(c)`: the fragments due to unit intensity.
    fn rates(&self, law: &LengthLaw) -> impl Iterator<Item = (f64, f64)> {
        let is_length_biased = self.is_length_biased();
        self.parts.chunk_by(|a, b| a.min_length == b.min_length).flat_map(move |alike| {
            let survival = law.survival(alike[0].min_length);
            let excess = if is_length_biased { law.excess(alike[0].min_length) } else { 0.0 };
            // Near underflow, the ratio of two tails is noise that a search would climb.
            let trusted = if survival > 1e-200 { 1.0 } else { f64::NAN };
            alike.iter().map(move |Part { room, count, .. }| {
                (*count, trusted * (room.size * survival + room.kappa * excess))
            })
        })
    }

    /// −∞ everywhere once a stop is requested, so that a search runs out at no cost.
    pub(super) fn log_likelihood(&self, family: Family, parameters: Parameters) -> f64 {
        if self.stop.is_requested() {
            return f64::NEG_INFINITY;
        }
        let Ok(law) = &family.law(parameters) else { return f64::NEG_INFINITY };
        let mut sum = LogSum::new();
        match self.cut_logs.ln_survival_sum(family, parameters) {
            Some(logarithm) => sum.add_logarithm(logarithm),
            None => self.cut_once.iter().for_each(|&(y, count)| sum.add(count, law.survival(y))),
        }
        self.cut_twice.iter().for_each(|&(y, count)| sum.add(count, law.excess(y)));
        if self.share_intensity {
            let (count, rate) =
                self.rates(law).fold((0.0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
            sum.add(count, f64::recip(rate));
        } else {
            self.rates(law).for_each(|(count, rate)| sum.add(count, rate.recip()));
        }
        let term_by_term = || self.whole.iter().map(|&(y, count)| count * law.ln_density(y)).sum();
        let from_whole = self.whole_moments.ln_density_sum(family, parameters, law);
        let total = sum.total() + from_whole.unwrap_or_else(term_by_term);
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    pub(super) fn intensity(&self, law: &LengthLaw) -> f64 {
        self.rates(law).map(|(count, rate)| count / rate).sum()
    }

    /// The Pareto exponent and its standard error from following each true end until the fragment
    /// stops. Unlike the full likelihood, this allows an exponent of 1 or less.
    ///
    /// `ln(L/xmin)` is exponential, so its rate is the number of ends reached over the time at risk.
    /// A whole fragment is followed from both its ends. In a survey, each is at risk only from its own
    /// cut-off, which is allowed for as if all samples were cut equally often.
    pub(super) fn free_exponent(&self, xmin: f64) -> FreeExponent {
        let time = |terms: &Terms| -> f64 {
            terms.iter().map(|(y, count)| count * libm::log(y / xmin).max(0.0)).sum()
        };
        let whole: f64 = self.whole.iter().map(|(_, count)| count).sum();
        let count: f64 = self.parts.iter().map(|part| part.count).sum();
        let before = |part: &Part| part.count * libm::log(part.min_length / xmin).max(0.0);
        let late = 2.0 * self.traces() / count * self.parts.iter().map(before).sum::<f64>();
        let value = 2.0 * whole / (2.0 * time(&self.whole) + time(&self.cut_once) - late);
        FreeExponent { value, standard_error: value / whole.sqrt() }
    }
}
