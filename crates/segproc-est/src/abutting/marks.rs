//! The lengths, directions, sets and abutments of a map, as the model's marks.

use segproc_geom::network::{Network, NodeKind};
use segproc_geom::{Fragment, Observation};
use segproc_sim::abutting::Example;

use crate::StepCdf;

/// The curve is stretched above this quantile, where the window leaves it least sure.
const TAIL_FROM: f64 = 0.9;

/// Shrinking the tail further would pile it onto one length.
const LEAST_STRETCH: f64 = 0.2;

/// Published maps need under 2. More than this means that the missing length is in traces of another order.
const MOST_STRETCH: f64 = 3.0;

/// Traces that span the window are only known to be longer than they look. This many times is a choice.
const SPANNING: f64 = 2.0;

/// So many lengths, or examples, give any share to half a per cent, and keep a model file small.
const MOST_KEPT: usize = 50_000;

/// Steps of the golden ratio fill an interval most evenly.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

/// Lengths with their shares of the traces, whose mean is the one asked for.
pub(super) struct Stretched {
    pub(super) lengths: Vec<(f64, f64)>,
    /// The factor by which lengths past the tail's start were moved away from it.
    pub(super) stretch: f64,
}

/// The curve's own mean is unreliable, since its last step stands for all longer traces. What the
/// tail cannot make up goes to traces that span the window, if the `longest` fragment shows any, and is
/// otherwise spread over all lengths.
pub(super) fn stretched(curve: &StepCdf, mean: f64, min_length: f64, longest: f64) -> Stretched {
    let mut lengths = shares(curve);
    let last_but_one = lengths[lengths.len().saturating_sub(2)].0;
    let start = curve.quantile(TAIL_FROM).map_or(last_but_one, |it| it.min(last_but_one));
    let beyond = |length: f64| (length - start).max(0.0);
    let tail: f64 = lengths.iter().map(|(length, share)| beyond(*length) * share).sum();
    let body = mean_of(&lengths) - tail;
    let is_out_of_reach = mean - body > MOST_STRETCH * tail;
    if is_out_of_reach && longest > lengths[lengths.len() - 1].0 && SPANNING * longest > mean {
        let share = (mean - body - tail) / (SPANNING * longest - body - tail);
        lengths.iter_mut().for_each(|(_, own)| *own *= 1.0 - share);
        lengths.push((SPANNING * longest, share));
        return Stretched { lengths, stretch: 1.0 };
    }
    let stretch = if tail > 0.0 { ((mean - body) / tail).max(LEAST_STRETCH) } else { 1.0 };
    for (length, _) in &mut lengths {
        *length += (stretch - 1.0) * beyond(*length);
    }

    let excess = mean_of(&lengths) - min_length;
    let factor = if excess > 0.0 { (mean - min_length) / excess } else { 1.0 };
    for (length, _) in &mut lengths {
        *length = min_length + factor * (*length - min_length).max(0.0);
    }
    Stretched { lengths, stretch }
}

fn mean_of(lengths: &[(f64, f64)]) -> f64 {
    lengths.iter().map(|(length, share)| length * share).sum()
}

/// The curve's steps. Too many are merged in runs, each at its own mean.
fn shares(curve: &StepCdf) -> Vec<(f64, f64)> {
    let mut reached = 0.0;
    let step =
        |(length, value): (f64, f64)| (length, value - std::mem::replace(&mut reached, value));
    let steps: Vec<(f64, f64)> = curve.steps().map(step).collect();
    let merged = |run: &[(f64, f64)]| {
        let share: f64 = run.iter().map(|(_, share)| share).sum();
        (mean_of(run) / share, share)
    };
    steps.chunks(steps.len().div_ceil(MOST_KEPT)).map(merged).collect()
}

/// The fragments that have a direction. A cut end is taken to be like the other, or free if both are cut.
///
/// A cut fragment gets one of the `lengths` that are longer than it. At its visible length, it would
/// give short traces the directions and the few abutments of long ones.
pub(super) fn examples(
    observation: &Observation<2>,
    network: &Network,
    lengths: &[(f64, f64)],
    set_of: &dyn Fn(&Fragment<2>) -> Option<u16>,
) -> Vec<Example> {
    let is_junction = |node: usize| {
        matches!(network.nodes()[node].kind(), NodeKind::Abutting | NodeKind::Crossing)
    };
    let mut completion = Completion::new(lengths);
    let by_fragment = network.branches().chunk_by(|a, b| a.fragment() == b.fragment());
    let mut examples: Vec<Example> = by_fragment
        .filter_map(|branches| {
            let fragment = &observation.fragments()[branches[0].fragment()];
            let ends = [branches[0].nodes()[0], branches[branches.len() - 1].nodes()[1]];
            let seen = ends.into_iter().filter(|node| is_junction(*node)).count() as u8;
            let axis = fragment.axis()?;
            let example = match fragment.cut_ends() {
                0 => Example::new(fragment.length(), axis, seen),
                _ => Example::new(completion.longer_than(fragment.length()), axis, 2 * seen),
            };
            Some(example.ok()?.in_set(set_of(fragment)))
        })
        .collect();
    examples.sort_by(|a, b| a.length().total_cmp(&b.length()));
    let stride = examples.len().div_ceil(MOST_KEPT).max(1);
    examples.into_iter().step_by(stride).collect()
}

/// Gives whole lengths to cut fragments, spread evenly over the law with no need of chance.
struct Completion<'a> {
    lengths: &'a [(f64, f64)],
    /// The share of traces that are no longer than each.
    reached: Vec<f64>,
    /// Where in the rest of the law the last one fell, from 0 to 1.
    place: f64,
}

impl<'a> Completion<'a> {
    fn new(lengths: &'a [(f64, f64)]) -> Self {
        let add = |total: &mut f64, (_, share): &(f64, f64)| {
            *total += share;
            Some(*total)
        };
        Self { lengths, reached: lengths.iter().scan(0.0, add).collect(), place: 0.0 }
    }

    fn longer_than(&mut self, visible: f64) -> f64 {
        self.place = (self.place + GOLDEN_STEP).fract();
        let shorter = self.lengths.partition_point(|(length, _)| *length < visible);
        let passed = shorter.checked_sub(1).map_or(0.0, |last| self.reached[last]);
        let share = passed + self.place * (1.0 - passed);
        let rank = self.reached.partition_point(|reached| *reached <= share);
        self.lengths.get(rank).map_or(visible, |(length, _)| length.max(visible))
    }
}

#[cfg(test)]
mod tests {
    use segproc_geom::{Trace, Window};

    use super::*;

    fn curve(lengths: impl IntoIterator<Item = f64>) -> StepCdf {
        StepCdf::empirical(lengths.into_iter().map(|length| (length, 1.0))).unwrap()
    }

    #[test]
    fn only_the_tail_moves_to_meet_the_mean() {
        // The 90% quantile of 1 to 20 is 18, and the two above it hold 3/20 of the mean of 10.5.
        let Stretched { lengths, stretch } =
            stretched(&curve((1..=20).map(f64::from)), 10.8, 0.0, 20.0);
        assert!((stretch - 3.0).abs() < 1e-9);
        for (rank, expected) in [(0, 1.0), (17, 18.0), (18, 21.0), (19, 24.0)] {
            assert!((lengths[rank].0 - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn length_that_spans_the_window_is_not_given_to_the_short_traces() {
        assert_eq!(stretched(&curve([1.0]), 5.75, 0.0, 10.0).lengths, [(1.0, 0.75), (20.0, 0.25)]);
    }

    #[test]
    fn the_mean_is_met_whatever_the_curve() {
        let many = (0..120_000).map(|rank| 2.0 + f64::from(rank) * 1e-4);
        for curve in [curve([3.0]), curve([2.0, 9.0, 9.0]), curve([2.0, 3.0, 50.0]), curve(many)] {
            for mean in [2.1, 6.0, 80.0] {
                let lengths = stretched(&curve, mean, 2.0, 30.0).lengths;
                assert!((mean_of(&lengths) / mean - 1.0).abs() < 1e-9);
                assert!(lengths[0].0 >= 2.0 && lengths.len() <= MOST_KEPT);
                assert!(lengths.is_sorted_by(|a, b| a.0 <= b.0));
            }
        }
    }

    #[test]
    fn an_abutting_end_counts_twice_if_the_other_is_cut() {
        let traces = [
            ([-1.0, 2.0], [11.0, 2.0]), // cut twice
            ([1.0, 5.0], [9.0, 5.0]),   // free
            ([2.0, 2.0], [2.0, 5.0]),   // between the two
            ([4.0, 5.0], [4.0, 11.0]),  // from the second to the edge
            ([6.0, 5.0], [6.0, 1.0]),   // from the second, across the first
            ([8.0, 9.0], [8.0, 11.0]),  // free and cut
        ];
        let traces = traces.map(|(start, end)| Trace::straight(start, end).unwrap());
        let seen = Observation::exact(traces, &Window::aligned_box([0.0; 2], [10.0; 2]).unwrap());
        let found =
            examples(&seen, &Network::new(&seen), &[(3.5, 1.0)], &|it| Some(it.trace() as u16));
        let found: Vec<_> =
            found.iter().map(|it| (it.set().unwrap(), it.abutting_ends())).collect();
        assert_eq!(found, [(2, 2), (5, 0), (4, 1), (3, 2), (1, 0), (0, 0)]);
    }

    #[test]
    fn cut_fragments_share_out_the_law_above_them() {
        let mut completion = Completion::new(&[(1.0, 0.6), (2.0, 0.3), (4.0, 0.1)]);
        let whole: Vec<f64> = (0..400).map(|_| completion.longer_than(1.5)).collect();
        let count = |length: f64| whole.iter().filter(|it| **it == length).count();
        assert!(count(4.0).abs_diff(100) <= 2 && count(2.0) + count(4.0) == 400);
        assert_eq!(completion.longer_than(9.0), 9.0);
    }
}
