//! A planar model in which traces stop on one another, as joints in rock do.
//!
//! Traces are laid one by one, longest first. Each has 0, 1 or 2 ends that must lie on earlier traces,
//! and takes one of 32 random places that allow this, with a chance in proportion to `exp(a·crossings)`.

mod hosts;
mod marks;
mod place;
mod torus;

use std::sync::Arc;

use rand::Rng;
use segproc_geom::{GeomError, Segment, Stop, Stopped, Vector, Window};

pub use self::marks::{Example, Marks};
use self::place::Ground;
use self::torus::Ray;
use crate::SimError;
use crate::random::Count;

/// The torus is wider than the window by this quantile of the lengths, so that few traces are seen
/// at both of its sides.
const MARGIN_QUANTILE: f64 = 0.99;

/// A trace of the mean length is listed in about this many cells at most, which bounds the memory.
const MOST_CELLS_ALONG: f64 = 6.0;

/// The longest trace may run round the torus this often, which bounds the time to unroll it.
const MOST_TURNS: f64 = 1000.0;

/// The time grows with the traces times their dimensionless intensity. This much takes minutes, and
/// is ten times what a million traces of the densest rock come to.
const MOST_WORK: f64 = 2e8;

/// The stop is looked at after this many traces, a few milliseconds apart.
const TRACES_BETWEEN_CHECKS: usize = 256;

/// The model in a window, ready to be sampled.
///
/// It is drawn on a torus round the window, so it is stationary: a plain box would draw the traces
/// towards its middle, where the hosts are.
///
/// ```
/// use segproc_sim::abutting::{Abutting, Example, Marks};
/// use segproc_sim::geom::network::{Network, NodeKind};
/// use segproc_sim::geom::{Axis, Observation, Window};
///
/// // Long joints run east, and short ones stop on them at one end.
/// let long = Example::new(5.0, Axis::from_angle(0.0), 0)?;
/// let short = Example::new(1.0, Axis::from_angle(1.5), 1)?;
/// let marks = Marks::new([(5.0, 1.0), (1.0, 4.0)], [[long; 99], [short; 99]].concat())?;
///
/// let window = Window::aligned_box([0.0, 0.0], [20.0, 20.0])?;
/// let pattern = Abutting::new(1.0, -2.0, marks, &window)?.sample(&mut segproc_sim::stream(1, 0));
/// let network = Network::new(&Observation::exact(pattern.segments().to_vec(), &window));
/// assert!(network.count(NodeKind::Abutting) > 200);
/// # Ok::<(), segproc_sim::SimError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Abutting {
    intensity: f64,
    a: f64,
    marks: Arc<Marks>,
    window: Window<2>,
    /// Of the torus, whose corner is that of the window's bounds.
    sides: Vector<2>,
    do_ends_abut: bool,
}

/// The whole traces that meet the window. Abutting ends lie on their hosts, to rounding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern {
    segments: Vec<Segment<2>>,
    sets: Vec<Option<u16>>,
}

impl Pattern {
    /// The traces, in the order in which they were laid.
    pub fn segments(&self) -> &[Segment<2>] {
        &self.segments
    }

    /// Each trace's [set](Example::set).
    pub fn sets(&self) -> &[Option<u16>] {
        &self.sets
    }

    /// The traces, without their sets.
    pub fn into_segments(self) -> Vec<Segment<2>> {
        self.segments
    }
}

impl Abutting {
    /// `intensity` traces to a unit of area, each place made `exp(a)` times as likely by every crossing.
    ///
    /// # Errors
    /// Fails unless `intensity` is positive and `a` is 0 or less, or if a pattern would be too large or
    /// too crowded, or a trace over 1000 times as long as the torus is wide.
    pub fn new(
        intensity: f64,
        a: f64,
        marks: impl Into<Arc<Marks>>,
        window: &Window<2>,
    ) -> Result<Self, SimError> {
        let marks: Arc<Marks> = marks.into();
        GeomError::positive("intensity", intensity)?;
        let sides = window.bounds().sides().add_scalar(marks.quantile(MARGIN_QUANTILE));
        let longest = marks.quantile(1.0);
        let range = "under 1000 times the window's width plus the 99% quantile";
        GeomError::require(
            "the greatest length",
            range,
            longest,
            longest < MOST_TURNS * sides.min(),
        )?;

        let window = window.clone();
        let process = Self { intensity, a: 0.0, marks, window, sides, do_ends_abut: true };
        SimError::check_draws(process.draws(), intensity)?;
        let work = process.draws() * intensity * process.marks.mean_length().powi(2);
        if work > MOST_WORK {
            // A hundredth less, so that the value still passes once rounded to three digits.
            let reachable = 0.99 * intensity * (MOST_WORK / work).sqrt();
            return Err(SimError::TooCrowded { reachable });
        }
        process.with_a(a)
    }

    /// The same model with another `a`. From one generator, the two draw the same lengths and marks.
    ///
    /// # Errors
    /// Fails unless `a` is finite, and 0 or less.
    pub fn with_a(&self, a: f64) -> Result<Self, SimError> {
        GeomError::require("a", "0 or less, and finite", a, a <= 0.0)?;
        Ok(Self { a, ..self.clone() })
    }

    /// The same traces, each placed with no regard to the others.
    #[must_use]
    pub fn independent(&self) -> Self {
        Self { a: 0.0, do_ends_abut: false, ..self.clone() }
    }

    /// The lengths, directions, sets and abutments.
    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    /// The window.
    pub fn window(&self) -> &Window<2> {
        &self.window
    }

    /// The mean number of traces that are laid, of which the window sees a part.
    pub fn draws(&self) -> f64 {
        self.intensity * self.sides.product()
    }

    /// One pattern.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Pattern {
        self.sample_with_stop(rng, Stop::never()).expect("nobody can stop it")
    }

    /// [`Abutting::sample`], which `stop` can end early. The pattern is the same.
    ///
    /// # Errors
    /// Fails only if `stop` is requested.
    pub fn sample_with_stop<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        stop: &Stop,
    ) -> Result<Pattern, Stopped> {
        let count = Count::new(self.draws()).sample(rng);
        let mut traces: Vec<Example> = (0..count).map(|_| self.marks.sample(rng)).collect();
        traces.sort_by(|one, other| other.length().total_cmp(&one.length()));

        let cell_side =
            self.intensity.sqrt().recip().max(self.marks.mean_length() / MOST_CELLS_ALONG);
        let mut ground = Ground::new(self.sides, cell_side, self.a, &self.marks);
        for batch in traces.chunks(TRACES_BETWEEN_CHECKS) {
            stop.check()?;
            for trace in batch {
                ground.lay(&if self.do_ends_abut { *trace } else { trace.with_free_ends() }, rng);
            }
        }

        let mut pattern = Pattern::default();
        let mut spans = Vec::new();
        for (ray, trace) in ground.into_rays().zip(&traces) {
            for copy in self.copies(&ray) {
                self.window.clip(&copy, &mut spans);
                if !spans.is_empty() {
                    pattern.segments.push(copy);
                    pattern.sets.push(trace.set());
                }
            }
        }
        Ok(pattern)
    }

    /// The places of a trace, once the torus is unrolled, whose boxes meet that of the window.
    fn copies(&self, ray: &Ray) -> impl Iterator<Item = Segment<2>> {
        let bounds = self.window.bounds();
        let sides = self.sides;
        let ends = [ray.start, ray.at(ray.length)];
        let turns = move |k: usize| {
            let first = libm::ceil(-ends[0][k].max(ends[1][k]) / sides[k]);
            let last = libm::floor((bounds.sides()[k] - ends[0][k].min(ends[1][k])) / sides[k]);
            (first as i32..=last as i32).map(move |turn| f64::from(turn) * sides[k])
        };
        let shifts = turns(0).flat_map(move |x| turns(1).map(move |y| Vector::<2>::new(x, y)));
        shifts.filter_map(move |shift| {
            let [start, end] = ends.map(|end| bounds.min() + (end + shift));
            Segment::new(start, end).ok()
        })
    }
}

#[cfg(test)]
mod tests;
