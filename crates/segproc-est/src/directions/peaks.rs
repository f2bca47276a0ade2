//! Which components of a mixture form one peak, and so one set.
//!
//! BIC spends components on a set's skew and tails. A geologist counts peaks with a valley between.

use segproc_geom::{Axis, Vector};

use super::DirectionSample;
use super::components::Component;

/// Detail finer than this, in degrees, is not told apart on a rose.
const BLUR_DEGREES: f64 = 3.0;

/// A valley must fall to this share of the lower peak. Equal sets then part at 2.7 standard deviations.
const VALLEY: f64 = 0.8;

/// A peak with a smaller share of the fragments is a bump on another's flank, unless its valley is deep.
const MINOR_SHARE: f64 = 0.05;
const DEEP_VALLEY: f64 = 0.5;

/// A component with a smaller κ has over an eighth of its peak density in every direction.
const DIFFUSE: f64 = 1.0;

/// The standard errors by which the data must dip. It is more than usual, as the fit chose the place.
const CLEAR_DIP: f64 = 3.0;

/// A valley with under this share of the peak's traces is clear however few they are.
const EMPTY_VALLEY: f64 = 0.2;

/// The least width of the kernel that counts traces, which hides the gaps of readings to 10°.
const LEAST_KERNEL_DEGREES: f64 = 5.0;

/// A kernel of this share of the way between two peaks leaves 2% of their height half way.
const KERNEL_SHARE: f64 = 1.0 / 6.0;

/// Climbs that end within this many degrees have found one peak.
const SAME_PEAK_DEGREES: f64 = 1.0;

/// Enough to climb even a flat peak, and to cross a right angle in steps below the blur.
const CLIMBING_STEPS: usize = 500;
const CROSSING_STEPS: u32 = 48;

/// The blurred density of a mixture.
struct Relief<const D: usize>(Vec<Component<D>>);

#[derive(Clone, Copy)]
struct Spot<const D: usize> {
    axis: Axis<D>,
    height: f64,
}

struct Peak<const D: usize> {
    top: Spot<D>,
    /// The indices of the components that climb to it.
    members: Vec<usize>,
}

impl<const D: usize> Relief<D> {
    fn new(components: &[Component<D>]) -> Self {
        // Variances add, and each is 1/(4κ).
        let blur = 4.0 * BLUR_DEGREES.to_radians().powi(2);
        let blurred = |it: &Component<D>| {
            Component::new(it.axis, it.kappa / (1.0 + blur * it.kappa), it.weight)
        };
        Self(components.iter().map(blurred).collect())
    }

    fn at(&self, axis: Axis<D>) -> Spot<D> {
        Spot { axis, height: self.0.iter().map(|it| libm::exp(it.log_density(axis))).sum() }
    }

    /// The density is convex in the vector, so a step to the direction of its gradient never descends.
    fn climb(&self, mut axis: Axis<D>) -> Spot<D> {
        for _ in 0..CLIMBING_STEPS {
            let pull = |it: &Component<D>| {
                let cosine = it.axis.vector().dot(&axis.vector());
                it.axis.vector() * (it.kappa * cosine * libm::exp(it.log_density(axis)))
            };
            axis = Axis::new(self.0.iter().map(pull).sum::<Vector<D>>()).unwrap_or(axis);
        }
        self.at(axis)
    }

    /// The peaks, highest first.
    fn peaks(&self) -> Vec<Peak<D>> {
        let mut peaks: Vec<Peak<D>> = Vec::new();
        for (index, component) in self.0.iter().enumerate() {
            let top = self.climb(component.axis);
            let is_same = |peak: &&mut Peak<D>| {
                peak.top.axis.distance(top.axis).to_degrees() < SAME_PEAK_DEGREES
            };
            match peaks.iter_mut().find(is_same) {
                Some(peak) => peak.members.push(index),
                None => peaks.push(Peak { top, members: vec![index] }),
            }
        }
        peaks.sort_by(|a, b| b.top.height.total_cmp(&a.top.height));
        peaks
    }

    /// The lowest spot on the shortest way between two.
    fn valley(&self, from: Spot<D>, to: Spot<D>) -> Spot<D> {
        let start = from.axis.vector();
        let end = to.axis.vector() * start.dot(&to.axis.vector()).signum();
        let shares = (1..CROSSING_STEPS).map(|step| f64::from(step) / f64::from(CROSSING_STEPS));
        let way = shares.filter_map(|share| Axis::new(start.lerp(&end, share)));
        way.map(|axis| self.at(axis)).fold(from, |a, b| if b.height < a.height { b } else { a })
    }

    /// Whether `peak` is a set apart from a higher one.
    fn parts(&self, peak: &Peak<D>, higher: &Peak<D>, sample: &DirectionSample<D>) -> bool {
        let members = || peak.members.iter().map(|index| &self.0[*index]);
        let is_minor = members().map(|it| it.weight).sum::<f64>() < MINOR_SHARE;
        let valley = self.valley(peak.top, higher.top);
        let limit = if is_minor { DEEP_VALLEY } else { VALLEY };
        if valley.height > limit * peak.top.height {
            return false;
        }
        // BIC vouches for a component, but not for the valley beside a faint one, nor for those
        // between the round components that line a girdle in space.
        let is_doubtful = D > 2 || is_minor || members().all(is_diffuse);
        let way = peak.top.axis.distance(higher.top.axis);
        let width = (KERNEL_SHARE * way).max(LEAST_KERNEL_DEGREES.to_radians());
        !is_doubtful || sample.dips(peak.top.axis, valley.axis, width)
    }
}

fn is_diffuse<const D: usize>(component: &Component<D>) -> bool {
    component.kappa < DIFFUSE
}

impl<const D: usize> DirectionSample<D> {
    /// Whether clearly fewer fragments lie within about `width` of `valley` than of `peak`.
    fn dips(&self, peak: Axis<D>, valley: Axis<D>, width: f64) -> bool {
        let mut on_peak = 0.0;
        let mut in_valley = 0.0;
        let mut variance = 0.0;
        for item in &self.items {
            let [high, low] = [peak, valley].map(|centre| {
                let squared_sine = 1.0 - centre.vector().dot(&item.axis.vector()).powi(2);
                libm::exp(-squared_sine / (2.0 * width * width))
            });
            on_peak += item.count * high;
            in_valley += item.count * low;
            variance += item.count * (high - low).powi(2);
        }
        in_valley < EMPTY_VALLEY * on_peak || on_peak - in_valley > CLEAR_DIP * variance.sqrt()
    }
}

/// The indices of each set's components. A diffuse one that only underlies a sharper set is
/// background, and is in none.
pub(super) fn families<const D: usize>(
    components: &[Component<D>],
    sample: &DirectionSample<D>,
) -> Vec<Vec<usize>> {
    let relief = Relief::new(components);
    let peaks = relief.peaks();
    let mut families: Vec<Vec<usize>> = Vec::new();
    let mut family_of_peak: Vec<usize> = Vec::new();
    for (rank, peak) in peaks.iter().enumerate() {
        let way = |higher: &usize| peak.top.axis.distance(peaks[*higher].top.axis);
        let joined = (0..rank).filter(|higher| !relief.parts(peak, &peaks[*higher], sample));
        let nearest = joined.min_by(|a, b| way(a).total_cmp(&way(b)));
        let family = nearest.map_or(families.len(), |higher| family_of_peak[higher]);
        if family == families.len() {
            families.push(Vec::new());
        }
        families[family].extend(&peak.members);
        family_of_peak.push(family);
    }
    for family in &mut families {
        if !family.iter().all(|index| is_diffuse(&components[*index])) {
            family.retain(|index| !is_diffuse(&components[*index]));
        }
    }
    families
}
