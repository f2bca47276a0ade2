use crate::canvas::{Anchor, Canvas, Key, Path, Pixel, TOP, WIDTH};
use crate::style::{FRAME, GRID};
use crate::{Figure, Style};

const SIDE: f64 = 310.0;
const BASE: f64 = TOP + 18.0 + 0.866 * SIDE;

/// Top, lower left and lower right.
const CORNERS: [Pixel; 3] =
    [[WIDTH / 2.0, TOP + 18.0], [(WIDTH - SIDE) / 2.0, BASE], [(WIDTH + SIDE) / 2.0, BASE]];

/// A ternary diagram of three shares.
#[derive(Clone, Debug)]
pub struct Triangle {
    canvas: Canvas,
}

fn place(parts: [f64; 3]) -> Pixel {
    [0, 1].map(|k| {
        (0..3).map(|corner| parts[corner] * CORNERS[corner][k]).sum::<f64>()
            / parts.iter().sum::<f64>()
    })
}

impl Triangle {
    /// An empty diagram whose corners are named from the top, then lower left, then lower right.
    pub fn new(title: &str, names: [&str; 3]) -> Self {
        let mut canvas = Canvas::new(title, WIDTH);
        let mut grid = Path::default();
        for (corner, share) in
            (0..3).flat_map(|corner| [0.2, 0.4, 0.6, 0.8].map(|share| (corner, share)))
        {
            grid.add([1, 2].map(|other| {
                place(std::array::from_fn(|k| {
                    if k == corner {
                        share
                    } else {
                        f64::from(k == (corner + other) % 3) * (1.0 - share)
                    }
                }))
            }));
        }
        canvas.stroke("grid", &grid, Style::line(GRID, 1.0));
        canvas.stroke("frame", &Path::ring(CORNERS), Style::line(FRAME, 1.0));
        for ((name, [x, y]), shift) in names.into_iter().zip(CORNERS).zip([-12.0, 16.0, 16.0]) {
            canvas.text([x, y + shift], Anchor::Middle, name);
        }
        canvas.note("Grid lines are 20% apart.");
        Self { canvas }
    }

    /// Adds a marker at three amounts, which need not sum to 1.
    pub fn point(&mut self, label: &str, parts: [f64; 3], style: Style) -> &mut Self {
        self.canvas.markers([(place(parts), 5.5)], style);
        self.canvas.add_to_legend(label, Key::Marker, style);
        self
    }

    /// Adds a line between two compositions.
    pub fn line(&mut self, label: &str, ends: [[f64; 3]; 2], style: Style) -> &mut Self {
        self.canvas.stroke("curve", &Path::through(ends.map(place)), style);
        self.canvas.add_to_legend(label, Key::Line, style);
        self
    }

    /// Draws the diagram.
    pub fn figure(&self) -> Figure {
        self.canvas.clone().finish(BASE + 30.0)
    }
}
