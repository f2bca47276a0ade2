use crate::canvas::{Anchor, Canvas, Key, TOP, WIDTH};
use crate::path::{Path, Pixel};
use crate::style::{FRAME, GRID};
use crate::{Figure, Style};

const SIDE: f64 = 310.0;
/// Below the top corner's name.
const APEX: f64 = TOP + 18.0;
/// The height of an equilateral triangle is √3/2 of its side.
const BASE: f64 = APEX + 0.866 * SIDE;

/// Top, lower left and lower right.
const CORNERS: [Pixel; 3] =
    [[WIDTH / 2.0, APEX], [(WIDTH - SIDE) / 2.0, BASE], [(WIDTH + SIDE) / 2.0, BASE]];

/// A ternary diagram of three shares.
///
/// ```
/// use segproc_plot::{Style, Triangle};
///
/// let draw = |parts| Triangle::new("Nodes", ["I", "Y", "X"]).point("", parts, Style::strong()).figure();
/// assert_eq!(draw([20.0, 10.0, 10.0]), draw([0.5, 0.25, 0.25]));
/// ```
#[derive(Clone, Debug)]
pub struct Triangle {
    canvas: Canvas,
}

fn place(parts: [f64; 3]) -> Pixel {
    let total: f64 = parts.iter().sum();
    let weighted = |k: usize| (0..3).map(|corner| parts[corner] * CORNERS[corner][k]).sum::<f64>();
    [weighted(0) / total, weighted(1) / total]
}

/// The lines on which one corner's share is a multiple of 20%.
fn grid() -> Path {
    let mut grid = Path::default();
    for corner in 0..3 {
        for share in [0.2, 0.4, 0.6, 0.8] {
            let end_towards = |other: usize| {
                let mut parts = [0.0; 3];
                parts[corner] = share;
                parts[other % 3] = 1.0 - share;
                place(parts)
            };
            grid.add([end_towards(corner + 1), end_towards(corner + 2)]);
        }
    }
    grid
}

impl Triangle {
    /// An empty diagram whose corners are named from the top, then lower left, then lower right.
    pub fn new(title: &str, names: [&str; 3]) -> Self {
        let mut canvas = Canvas::new(title, WIDTH);
        canvas.stroke("grid", &grid(), Style::line(GRID, 1.0));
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
        self.curve(label, ends, style)
    }

    /// Adds a line through several compositions.
    pub fn curve(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = [f64; 3]>,
        style: Style,
    ) -> &mut Self {
        self.canvas.stroke("curve", &Path::through(points.into_iter().map(place)), style);
        self.canvas.add_to_legend(label, Key::Line, style);
        self
    }

    /// Draws the diagram.
    pub fn figure(&self) -> Figure {
        self.canvas.clone().finish(BASE + 30.0)
    }
}
