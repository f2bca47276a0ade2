//! The components of a mixture of Watson laws, fitted by EM. Each fragment counts once.

use std::f64::consts::PI;

use nalgebra::SMatrix;
use segproc_geom::{Axis, Stop};

use super::{DirectionSample, Tensor, Weighting, angle_from_above, watson};

pub(super) const MOST_COMPONENTS: usize = 12;

/// Each component holds this much of an isotropic trace, so that none can shrink onto one or two
/// data. The amount is a tuning choice.
pub(super) const PRIOR_TRACES: f64 = 0.05;

/// Classes of a quarter of a degree in the plane.
const CLASSES: usize = 720;

/// In space, each of a cube's three pairs of faces has this many rows of cells, at most 6° wide.
const ROWS: usize = 20;

/// EM finds only local maxima, so several starts get a short run, and the best a long one. The
/// numbers are tuning choices.
const STARTS: u32 = 8;
const SHORT_RUN: usize = 30;
const LONG_RUN: usize = 1000;

/// A change in BIC far too small to affect the choice between mixtures.
const SETTLED: f64 = 1e-5;

/// One law of a mixture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Component<const D: usize> {
    pub(super) axis: Axis<D>,
    pub(super) kappa: f64,
    pub(super) weight: f64,
    /// The log of the weight times the density at the mean.
    log_height: f64,
}

impl<const D: usize> Component<D> {
    pub(super) fn new(axis: Axis<D>, kappa: f64, weight: f64) -> Self {
        Self { axis, kappa, weight, log_height: libm::log(weight * watson::peak::<D>(kappa)) }
    }

    /// The log of the weight times the density.
    pub(super) fn log_density(&self, at: Axis<D>) -> f64 {
        self.log_density_at(self.axis.vector().dot(&at.vector()).powi(2))
    }

    fn log_density_at(&self, squared_cosine: f64) -> f64 {
        self.log_height + 2.0 * self.kappa * (squared_cosine - 1.0)
    }
}

/// Some of the fragments.
#[derive(Clone, Copy)]
pub(super) struct Portion<const D: usize> {
    /// Their share of all.
    weight: f64,
    /// `Σ share·uuᵀ`. Plain arrays keep EM's inner loop quick in lightly optimised builds.
    scatter: [[f64; D]; D],
}

impl<const D: usize> Portion<D> {
    pub(super) fn empty() -> Self {
        Self { weight: 0.0, scatter: [[0.0; D]; D] }
    }

    pub(super) fn add(&mut self, weight: f64, axis: Axis<D>) {
        self.absorb(weight, &Self::of(axis));
    }

    fn of(axis: Axis<D>) -> Self {
        let unit: [f64; D] = axis.vector().into();
        Self { weight: 1.0, scatter: unit.map(|x| unit.map(|y| x * y)) }
    }

    fn absorb(&mut self, share: f64, other: &Self) {
        self.weight += share * other.weight;
        for k in 0..D * D {
            self.scatter[k / D][k % D] += share * other.scatter[k / D][k % D];
        }
    }

    /// The M step, for a sample of `count` fragments.
    pub(super) fn fitted(self, count: f64) -> Component<D> {
        let (greatest, axis) = Tensor::from_matrix(SMatrix::from(self.scatter)).eigen[0];
        let prior = PRIOR_TRACES / count;
        let mean_square = (greatest + prior / D as f64) / (self.weight + prior);
        // An empty component keeps a finite logarithm.
        Component::new(axis, watson::concentration::<D>(mean_square), self.weight.max(1e-300))
    }

    /// The mean of `cos²θ` between these fragments and the others.
    fn mean_squared_cosine(&self, other: &Self) -> f64 {
        let mut sum = 0.0;
        for k in 0..D * D {
            sum += self.scatter[k / D][k % D] * other.scatter[k / D][k % D];
        }
        sum / (self.weight * other.weight)
    }
}

/// Components with their Bayesian information criterion.
pub(super) struct Fit<const D: usize> {
    pub(super) components: Vec<Component<D>>,
    pub(super) bic: f64,
}

/// A sample as EM needs it. A large one is grouped, so that the work does not grow with it.
pub(super) struct Grouped<'a, const D: usize> {
    classes: Vec<Portion<D>>,
    /// An even selection of the directions, in order of their angle from above.
    seeds: Vec<Axis<D>>,
    count: f64,
    stop: &'a Stop,
}

fn class_of<const D: usize>(axis: Axis<D>) -> usize {
    if D == 2 {
        return (angle_from_above(axis) / PI * CLASSES as f64) as usize % CLASSES;
    }
    let unit = axis.vector();
    let face = unit.iamax();
    let row = |offset: usize| {
        let slope = unit[(face + offset) % D] / unit[face];
        ((f64::midpoint(slope, 1.0) * ROWS as f64) as usize).min(ROWS - 1)
    };
    (face * ROWS + row(1)) * ROWS + row(2)
}

impl<'a, const D: usize> Grouped<'a, D> {
    pub(super) fn new(sample: &'a DirectionSample<D>) -> Self {
        let size = if D == 2 { CLASSES } else { D * ROWS * ROWS };
        let is_large = sample.items.len() > size;
        let mut classes = vec![Portion::empty(); size];
        for (index, (weight, axis)) in sample.weighted(Weighting::Count).enumerate() {
            classes[if is_large { class_of(axis) } else { index }].add(weight, axis);
        }
        classes.retain(|class| class.weight > 0.0);

        let with_angle = |(_, axis)| (angle_from_above(axis), axis);
        let mut sorted: Vec<_> = sample.weighted(Weighting::Count).map(with_angle).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let seeds = sorted.iter().step_by(sorted.len().div_ceil(size)).map(|(_, axis)| *axis);
        Self { classes, seeds: seeds.collect(), count: sample.fragments(), stop: &sample.stop }
    }

    /// The best mixture of `size` components that is found.
    pub(super) fn fit(&self, size: usize) -> Option<Fit<D>> {
        let tried = (0..STARTS).map(|number| self.improve(self.start(number, size), SHORT_RUN));
        let best = tried.min_by(|a, b| a.bic.total_cmp(&b.bic))?;
        Some(self.improve(best, LONG_RUN))
    }

    /// Start `number` of [`STARTS`], with `size` equal components. Even numbers put each as far as
    /// can be from the others, and odd ones at quantiles; each pair is shifted from the last.
    fn start(&self, number: u32, size: usize) -> Fit<D> {
        let shift = (f64::from(number / 2) + 0.5) / f64::from(STARTS / 2);
        let quantile = |index: usize| {
            let place = (index as f64 + shift) / size as f64;
            self.seeds[(place * self.seeds.len() as f64) as usize]
        };
        let mut axes = vec![quantile(0)];
        for index in 1..size {
            let farthest = number.is_multiple_of(2).then(|| self.farthest_from(&axes)).flatten();
            axes.push(farthest.unwrap_or_else(|| quantile(index)));
        }
        // The spread 1/(2√κ) then shrinks with the spacing.
        let kappa = (size * size) as f64;
        let component = |axis| Component::new(axis, kappa, 1.0 / size as f64);
        Fit { components: axes.into_iter().map(component).collect(), bic: f64::INFINITY }
    }

    fn farthest_from(&self, axes: &[Axis<D>]) -> Option<Axis<D>> {
        let nearness = |seed: &Axis<D>| {
            axes.iter().map(|axis| axis.vector().dot(&seed.vector()).abs()).fold(0.0, f64::max)
        };
        self.seeds.iter().copied().min_by(|a, b| nearness(a).total_cmp(&nearness(b)))
    }

    fn improve(&self, mut fit: Fit<D>, steps: usize) -> Fit<D> {
        for _ in (0..steps).take_while(|_| !self.stop.is_requested()) {
            let before = fit.bic;
            fit = self.step(&fit.components);
            if (before - fit.bic).abs() < SETTLED {
                break;
            }
        }
        fit
    }

    /// One EM step, which also gives the BIC of the components that it started from.
    fn step(&self, components: &[Component<D>]) -> Fit<D> {
        let mut portions = vec![Portion::empty(); components.len()];
        let mut log_likelihood = 0.0;
        let mut chances = vec![0.0; components.len()];
        let means: Vec<Portion<D>> = components.iter().map(|it| Portion::of(it.axis)).collect();
        for class in &self.classes {
            for (index, log) in chances.iter_mut().enumerate() {
                *log = components[index].log_density_at(class.mean_squared_cosine(&means[index]));
            }
            log_likelihood += self.count * class.weight * normalise_logs(&mut chances);
            for (portion, chance) in portions.iter_mut().zip(&chances) {
                portion.absorb(*chance, class);
            }
        }
        // Each component has an axis, a concentration and a weight, and the weights sum to 1.
        let parameters = ((D + 1) * portions.len() - 1) as f64;
        Fit {
            components: portions.into_iter().map(|portion| portion.fitted(self.count)).collect(),
            bic: parameters * self.count.ln() - 2.0 * log_likelihood,
        }
    }
}

/// Turns logarithms of densities into chances that sum to 1, and gives the logarithm of their sum.
pub(super) fn normalise_logs(logs: &mut [f64]) -> f64 {
    // Measured from the greatest, they cannot all underflow.
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    logs.iter_mut().for_each(|log| *log = (*log - top).exp());
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|odds| *odds /= total);
    top + total.ln()
}
