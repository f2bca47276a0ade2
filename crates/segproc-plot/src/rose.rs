use std::f64::consts::PI;

use segproc_geom::Axis;

use crate::canvas::{Canvas, Key, WIDTH};
use crate::compass::{BOTTOM, CENTRE, RADIUS, draw_compass, draw_ring};
use crate::layer::Layer;
use crate::path::{Path, Pixel, polar};
use crate::scale::{Range, Tick};
use crate::{Figure, Style};

/// With no petals, a density is drawn to the scale of the customary classes of 10°.
const DEFAULT_CLASSES: usize = 18;

/// Keeps the largest petal just inside the rim.
const HEADROOM: f64 = 1.04;

/// Gives an empty rose a scale. Any share too small to matter would do.
const LEAST_SHARE: f64 = 1e-9;

/// The chords of a petal's edge: enough to look round in a class of 30°.
const ARC_STEPS: u32 = 16;

const PETAL_OPACITY: f64 = 0.8;

/// A curve with no petals is filled, lightly enough for the rings to show.
const LOBE_OPACITY: f64 = 0.35;

/// Axes, each with a density or a share.
type Weighted = Vec<(Axis<2>, f64)>;

/// An equal-area rose of axes: a petal's area, not its radius, shows its share.
///
/// ```
/// use segproc_plot::{Rose, Style};
///
/// let mut rose = Rose::new("Directions");
/// rose.petals("Joints", [0.5, 0.3, 0.2], Style::series(0));
/// assert!(rose.figure().to_svg().contains("in a class of 60°"));
/// ```
#[derive(Clone, Debug)]
pub struct Rose {
    title: String,
    petals: Vec<Layer<Vec<f64>>>,
    curves: Vec<Layer<Weighted>>,
    spokes: Vec<Layer<Weighted>>,
}

impl Rose {
    /// An empty rose.
    pub fn new(title: &str) -> Self {
        Self { title: title.to_owned(), petals: Vec::new(), curves: Vec::new(), spokes: Vec::new() }
    }

    /// Adds shares in equal classes of azimuth from north to 180°. Layers are stacked outwards, and
    /// must all have the same number of classes.
    pub fn petals(
        &mut self,
        label: &str,
        shares: impl IntoIterator<Item = f64>,
        style: Style,
    ) -> &mut Self {
        self.petals.push(Layer::new(label, shares.into_iter().collect(), style));
        self
    }

    /// Adds a density per radian, to the scale of the petals.
    pub fn curve(
        &mut self,
        label: &str,
        density: impl IntoIterator<Item = (Axis<2>, f64)>,
        style: Style,
    ) -> &mut Self {
        self.curves.push(Layer::new(label, density.into_iter().collect(), style));
        self
    }

    /// Adds shares that lie on single axes.
    pub fn spokes(
        &mut self,
        label: &str,
        shares: impl IntoIterator<Item = (Axis<2>, f64)>,
        style: Style,
    ) -> &mut Self {
        self.spokes.push(Layer::new(label, shares.into_iter().collect(), style));
        self
    }

    /// Draws the rose.
    pub fn figure(&self) -> Figure {
        let dial = self.dial();
        let mut canvas = Canvas::new(&self.title, WIDTH);
        draw_compass(&mut canvas);
        let rings = dial.rings();
        for ring in &rings {
            draw_ring(&mut canvas, dial.radius(ring.value / 100.0));
        }
        let mut stacked = vec![0.0; dial.classes];
        self.petals.iter().for_each(|layer| dial.draw_petals(&mut canvas, layer, &mut stacked));
        let is_filled = self.petals.is_empty();
        self.curves.iter().for_each(|layer| dial.draw_curve(&mut canvas, layer, is_filled));
        self.spokes.iter().for_each(|layer| dial.draw_spokes(&mut canvas, layer));
        canvas.note(self.describe_rings(&rings, dial.classes));
        canvas.finish(BOTTOM)
    }

    fn dial(&self) -> Dial {
        let classes = self.petals.first().map_or(DEFAULT_CLASSES, |layer| layer.data.len().max(1));
        let class_width = PI / classes as f64;
        let total = |class| self.petals.iter().filter_map(|layer| layer.data.get(class)).sum();
        let petals = (0..classes).map(total);
        let curves = self.curves.iter().flat_map(|layer| &layer.data);
        let curves = curves.map(|(_, density)| density * class_width);
        let spokes = self.spokes.iter().flat_map(|layer| &layer.data).map(|&(_, share)| share);
        let largest = petals.chain(curves).chain(spokes).fold(LEAST_SHARE, f64::max);
        Dial { classes, class_width, rim_share: HEADROOM * largest }
    }

    fn describe_rings(&self, rings: &[Tick], classes: usize) -> String {
        let levels: Vec<String> = rings.iter().map(|ring| format!("{}%", ring.label)).collect();
        let levels = levels.join(", ");
        if self.petals.is_empty() && self.curves.is_empty() {
            return format!("Rings: {levels}.");
        }
        let tenths_of_a_degree = (1800.0 / classes as f64).round();
        format!("Rings: {levels} in a class of {}°.", tenths_of_a_degree / 10.0)
    }
}

/// The scale of a rose.
struct Dial {
    classes: usize,
    /// In radians.
    class_width: f64,
    rim_share: f64,
}

impl Dial {
    fn radius(&self, share: f64) -> f64 {
        RADIUS * (share / self.rim_share).max(0.0).sqrt()
    }

    fn pixel(&self, share: f64, azimuth: f64) -> Pixel {
        polar(CENTRE, self.radius(share), azimuth)
    }

    /// Round percentages above 0.
    fn rings(&self) -> Vec<Tick> {
        Range::linear(0.0, 100.0 * self.rim_share).ticks(5).into_iter().skip(1).collect()
    }

    /// `stacked` holds each class's share in the layers drawn so far.
    fn draw_petals(&self, canvas: &mut Canvas, layer: &Layer<Vec<f64>>, stacked: &mut [f64]) {
        let mut path = Path::default();
        let classes = layer.data.iter().zip(stacked).enumerate();
        for (class, (share, below)) in classes.filter(|(_, (share, _))| **share > 0.0) {
            for half_turn in [0.0, PI] {
                let azimuth = |step: u32| {
                    let place = class as f64 + f64::from(step) / f64::from(ARC_STEPS);
                    half_turn + self.class_width * place
                };
                let outer = (0..=ARC_STEPS).map(|step| self.pixel(*below + share, azimuth(step)));
                let inner = (0..=ARC_STEPS).map(|step| self.pixel(*below, azimuth(step)));
                path.add_ring(outer.chain(inner.rev()));
            }
            *below += share;
        }
        canvas.fill("petals", &path, layer.style.colour, PETAL_OPACITY);
        canvas.stroke("seams", &path, Style::line("#fff", 0.5));
        canvas.add_to_legend(&layer.label, Key::Area { opacity: PETAL_OPACITY }, layer.style);
    }

    fn draw_curve(&self, canvas: &mut Canvas, layer: &Layer<Weighted>, is_filled: bool) {
        let mut points = layer.data.clone();
        points.sort_by(|(a, _), (b, _)| a.azimuth().total_cmp(&b.azimuth()));
        let half = |turn: f64| {
            points.iter().map(move |(axis, density)| {
                self.pixel(density * self.class_width, axis.azimuth() + turn)
            })
        };
        let outline = Path::ring(half(0.0).chain(half(PI)));
        if is_filled {
            canvas.fill("lobes", &outline, layer.style.colour, LOBE_OPACITY);
        }
        canvas.stroke("curve", &outline, layer.style);
        canvas.add_to_legend(&layer.label, Key::Line, layer.style);
    }

    fn draw_spokes(&self, canvas: &mut Canvas, layer: &Layer<Weighted>) {
        let mut path = Path::default();
        for (axis, share) in &layer.data {
            path.add([0.0, PI].map(|turn| self.pixel(*share, axis.azimuth() + turn)));
        }
        canvas.stroke("spokes", &path, Style { width: 4.0, ..layer.style });
        canvas.add_to_legend(&layer.label, Key::Line, layer.style);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_petals_fit_and_area_shows_share() {
        let mut rose = Rose::new("");
        rose.petals("", [0.4, 0.1], Style::strong()).petals("", [0.4, 0.1], Style::muted());
        let dial = rose.dial();
        assert!((0.95 * RADIUS..RADIUS).contains(&dial.radius(0.8)));
        assert_eq!(dial.radius(0.8), 2.0 * dial.radius(0.2));
    }
}
