use std::f64::consts::{PI, TAU};

use segproc_geom::Axis;

use crate::canvas::{Anchor, Canvas, Key, Path, Pixel, TOP, WIDTH, circle, polar};
use crate::scale::Range;
use crate::style::{FRAME, GRID};
use crate::{Figure, Style};

pub(crate) const RADIUS: f64 = 138.0;
pub(crate) const CENTRE: Pixel = [WIDTH / 2.0, TOP + 16.0 + RADIUS];
pub(crate) const BOTTOM: f64 = CENTRE[1] + RADIUS + 28.0;

/// The rim of a rose or stereonet, with azimuths clockwise from north at the top.
pub(crate) fn draw_compass(canvas: &mut Canvas) {
    let mut spokes = Path::default();
    let mut rim = circle(CENTRE, RADIUS);
    for step in 0..12_u32 {
        let azimuth = TAU * f64::from(step) / 12.0;
        spokes.add([CENTRE, polar(CENTRE, RADIUS, azimuth)]);
        rim.add([polar(CENTRE, RADIUS, azimuth), polar(CENTRE, RADIUS + 4.0, azimuth)]);
        let label = if step % 3 == 0 {
            ["N", "E", "S", "W"][step as usize / 3].to_owned()
        } else {
            format!("{}°", 30 * step)
        };
        canvas.text(
            polar(CENTRE, RADIUS + if step % 3 == 0 { 14.0 } else { 21.0 }, azimuth),
            Anchor::Middle,
            &label,
        );
    }
    canvas.stroke("grid", &spokes, Style::line(GRID, 1.0));
    canvas.stroke("frame", &rim, Style::line(FRAME, 1.0));
}

/// Axes, each with a density or a share.
type Weighted = Vec<(Axis<2>, f64)>;

/// An equal-area rose of axes: a petal's area, not its radius, shows its share.
#[derive(Clone, Debug)]
pub struct Rose {
    title: String,
    petals: Vec<(String, Vec<f64>, Style)>,
    curves: Vec<(String, Weighted, Style)>,
    spokes: Vec<(String, Weighted, Style)>,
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
        self.petals.push((label.to_owned(), shares.into_iter().collect(), style));
        self
    }

    /// Adds a density per radian, to the scale of the petals.
    pub fn curve(
        &mut self,
        label: &str,
        density: impl IntoIterator<Item = (Axis<2>, f64)>,
        style: Style,
    ) -> &mut Self {
        self.curves.push((label.to_owned(), density.into_iter().collect(), style));
        self
    }

    /// Adds shares that lie on single axes.
    pub fn spokes(
        &mut self,
        label: &str,
        shares: impl IntoIterator<Item = (Axis<2>, f64)>,
        style: Style,
    ) -> &mut Self {
        self.spokes.push((label.to_owned(), shares.into_iter().collect(), style));
        self
    }

    /// Draws the rose.
    pub fn figure(&self) -> Figure {
        let classes = self.petals.first().map_or(18, |layer| layer.1.len().max(1));
        let width = PI / classes as f64;
        let totals = (0..classes)
            .map(|class| self.petals.iter().filter_map(|layer| layer.1.get(class)).sum::<f64>());
        let curves = self.curves.iter().flat_map(|layer| &layer.1).map(|point| point.1 * width);
        let spokes = self.spokes.iter().flat_map(|layer| &layer.1).map(|point| point.1);
        let top = 1.04 * totals.chain(curves).chain(spokes).fold(1e-9, f64::max);
        let radius = |share: f64| RADIUS * (share / top).max(0.0).sqrt();

        let mut canvas = Canvas::new(&self.title, WIDTH);
        draw_compass(&mut canvas);
        let rings: Vec<(f64, String)> = Range { low: 0.0, high: 100.0 * top, log: false }
            .ticks(5)
            .into_iter()
            .skip(1)
            .collect();
        rings.iter().for_each(|(percent, _)| {
            canvas.stroke(
                "grid",
                &circle(CENTRE, radius(percent / 100.0)),
                Style::line("#cfd5db", 0.8),
            )
        });
        let mut inner = vec![0.0; classes];
        for (label, shares, style) in &self.petals {
            let mut path = Path::default();
            for (class, (share, below)) in
                shares.iter().zip(&mut inner).enumerate().filter(|(_, (share, _))| **share > 0.0)
            {
                for half_turn in [0.0, PI] {
                    let arc = |share: f64| {
                        (0..=16).map(move |step| {
                            polar(
                                CENTRE,
                                radius(share),
                                half_turn + width * (class as f64 + f64::from(step) / 16.0),
                            )
                        })
                    };
                    path.add_ring(arc(*below + share).chain(arc(*below).rev()));
                }
                *below += share;
            }
            canvas.fill("petals", &path, style.colour, 0.8);
            canvas.stroke("seams", &path, Style::line("#fff", 0.5));
            canvas.add_to_legend(label, Key::Area, Style { width: 0.8, ..*style });
        }
        for (label, density, style) in &self.curves {
            let mut points: Vec<(f64, f64)> = density
                .iter()
                .map(|(axis, value)| (axis.azimuth(), radius(value * width)))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let both_ways = [0.0, PI].into_iter().flat_map(|turn| {
                points.iter().map(move |(azimuth, reach)| polar(CENTRE, *reach, azimuth + turn))
            });
            canvas.stroke("curve", &Path::ring(both_ways), *style);
            canvas.add_to_legend(label, Key::Line, *style);
        }
        for (label, shares, style) in &self.spokes {
            let mut path = Path::default();
            shares.iter().for_each(|(axis, share)| {
                path.add([0.0, PI].map(|turn| polar(CENTRE, radius(*share), axis.azimuth() + turn)))
            });
            canvas.stroke("spokes", &path, Style { width: 4.0, ..*style });
            canvas.add_to_legend(label, Key::Line, *style);
        }
        let levels: Vec<String> = rings.into_iter().map(|(_, label)| label + "%").collect();
        let per = if self.petals.is_empty() {
            String::new()
        } else {
            format!(" in a class of {}°", (1800.0 / classes as f64).round() / 10.0)
        };
        canvas.note(format!("Rings: {}{per}.", levels.join(", ")));
        canvas.finish(BOTTOM)
    }
}
