//! The drawing primitives. All text passes through here, and is escaped here.

use std::fmt::Write;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use crate::style::{FAINT_INK, INK};
use crate::{Figure, Style};

/// A place on the figure in pixels, with y downwards.
pub(crate) type Pixel = [f64; 2];

pub(crate) const FONT_SIZE: f64 = 12.5;
const TITLE_SIZE: f64 = 14.5;
const LINE_HEIGHT: f64 = 19.0;

/// The width of most figures. Scaled to a phone, their text stays legible.
pub(crate) const WIDTH: f64 = 480.0;

/// The first free pixel below the title.
pub(crate) const TOP: f64 = 36.0;

/// Measured in the bundled font, which is wider than those a browser may put in its place.
pub(crate) fn text_width(text: &str) -> f64 {
    let Ok(font) = FontRef::new(dejavu::sans::regular()) else { return 0.0 };
    let glyphs = font.charmap();
    let metrics = font.glyph_metrics(Size::new(FONT_SIZE as f32), LocationRef::default());
    text.chars()
        .map(|c| {
            glyphs
                .map(c)
                .and_then(|glyph| metrics.advance_width(glyph))
                .map_or(FONT_SIZE, f64::from)
        })
        .sum()
}

pub(crate) fn escape(text: &str) -> String {
    // XML has no way to write most control characters.
    let writable =
        text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ");
    writable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// How a legend shows a layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Line,
    Area,
    Marker,
}

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// SVG path data, which leaves out steps too small to see.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(String);

impl Path {
    pub(crate) fn through(points: impl IntoIterator<Item = Pixel>) -> Self {
        let mut path = Self::default();
        path.add(points);
        path
    }

    pub(crate) fn add(&mut self, points: impl IntoIterator<Item = Pixel>) {
        let mut points = points
            .into_iter()
            .filter(|[x, y]| x.is_finite() && y.is_finite())
            .map(|point| point.map(|x| x.clamp(-1e6, 1e6)))
            .peekable();
        let mut last: Option<Pixel> = None;
        while let Some([x, y]) = points.next() {
            if last.is_none_or(|[a, b]| (x - a).abs() + (y - b).abs() > 0.4)
                || points.peek().is_none()
            {
                _ = write!(self.0, "{}{x:.2} {y:.2}", if last.is_none() { 'M' } else { 'L' });
                last = Some([x, y]);
            }
        }
    }

    pub(crate) fn add_ring(&mut self, points: impl IntoIterator<Item = Pixel>) {
        let before = self.0.len();
        self.add(points);
        if self.0.len() > before {
            self.0.push('Z');
        }
    }

    pub(crate) fn ring(points: impl IntoIterator<Item = Pixel>) -> Self {
        let mut path = Self::default();
        path.add_ring(points);
        path
    }

    /// A circle, triangle, square, diamond or inverted triangle.
    pub(crate) fn add_marker(&mut self, [x, y]: Pixel, radius: f64, marker: usize) {
        let polygon = |corners: u32, turn: f64, reach: f64| {
            (0..corners).map(move |corner| {
                polar(
                    [x, y],
                    reach * radius,
                    turn + std::f64::consts::TAU * f64::from(corner) / f64::from(corners),
                )
            })
        };
        match marker % 5 {
            _ if !(x + y + radius).is_finite() => {}
            0 => {
                _ = write!(self.0, "M{:.2} {y:.2}a{radius:.2} {radius:.2} 0 1 0 0-.01Z", x - radius)
            }
            1 => self.add_ring(polygon(3, 0.0, 1.35)),
            2 => self.add_ring(polygon(4, std::f64::consts::FRAC_PI_4, 1.25)),
            3 => self.add_ring(polygon(4, 0.0, 1.3)),
            _ => self.add_ring(polygon(3, std::f64::consts::PI, 1.35)),
        }
    }
}

/// The pixel at `radius` from `centre` along `azimuth`, clockwise from the top of the figure.
pub(crate) fn polar([x, y]: Pixel, radius: f64, azimuth: f64) -> Pixel {
    [x + radius * azimuth.sin(), y - radius * azimuth.cos()]
}

pub(crate) fn circle(centre: Pixel, radius: f64) -> Path {
    let mut path = Path::default();
    path.add_marker(centre, radius, 0);
    path
}

#[derive(Clone, Debug)]
pub(crate) struct Canvas {
    width: f64,
    title: String,
    body: String,
    legend: Vec<(String, Key, Style)>,
    notes: Vec<String>,
}

impl Canvas {
    pub(crate) fn new(title: &str, width: f64) -> Self {
        let mut canvas = Self {
            width,
            title: title.to_owned(),
            body: String::new(),
            legend: Vec::new(),
            notes: Vec::new(),
        };
        let size = TITLE_SIZE.min((width - 16.0) / text_width(title) * FONT_SIZE);
        _ = write!(
            canvas.body,
            r#"<text x="8" y="20" font-size="{size:.1}" fill="{INK}">{}</text>"#,
            escape(title)
        );
        canvas
    }

    /// `class` names the layer's role, for those who restyle or test the SVG.
    pub(crate) fn stroke(&mut self, class: &str, path: &Path, style: Style) {
        let dashes = if style.dashed { r#" stroke-dasharray="5 4""# } else { "" };
        _ = write!(
            self.body,
            r#"<path class="{class}" d="{}" fill="none" stroke="{}" stroke-width="{:.2}"{dashes}/>"#,
            path.0, style.colour, style.width
        );
    }

    pub(crate) fn fill(&mut self, class: &str, path: &Path, colour: &str, opacity: f64) {
        _ = write!(
            self.body,
            r#"<path class="{class}" d="{}" fill="{colour}" fill-opacity="{opacity}"/>"#,
            path.0
        );
    }

    pub(crate) fn markers(&mut self, points: impl IntoIterator<Item = (Pixel, f64)>, style: Style) {
        let mut path = Path::default();
        points.into_iter().for_each(|(point, radius)| path.add_marker(point, radius, style.marker));
        if style.dashed {
            self.stroke("marks", &path, Style::line(style.colour, 1.2));
        } else {
            self.fill("marks", &path, style.colour, 0.88);
        }
    }

    /// `y` is the middle of the line of text.
    pub(crate) fn text(&mut self, [x, y]: Pixel, anchor: Anchor, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        _ = write!(
            self.body,
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}">{}</text>"#,
            y + 0.35 * FONT_SIZE,
            escape(text)
        );
    }

    pub(crate) fn upright_text(&mut self, [x, y]: Pixel, text: &str) {
        _ = write!(
            self.body,
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle">{}</text>"#,
            escape(text)
        );
    }

    /// Draws within a rectangle. A nested viewport clips without ids, which would clash on one page.
    pub(crate) fn clipped(
        &mut self,
        [left, top]: Pixel,
        [right, bottom]: Pixel,
        draw: impl FnOnce(&mut Self),
    ) {
        let width = right - left;
        let height = bottom - top;
        _ = write!(
            self.body,
            r#"<svg x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" viewBox="{left:.2} {top:.2} {width:.2} {height:.2}">"#
        );
        draw(self);
        self.body.push_str("</svg>");
    }

    pub(crate) fn add_to_legend(&mut self, label: &str, key: Key, style: Style) {
        if !label.is_empty() && !self.legend.iter().any(|(known, ..)| known == label) {
            self.legend.push((label.to_owned(), key, style));
        }
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Adds the legend and the notes below `bottom`, where they cover no data.
    pub(crate) fn finish(mut self, bottom: f64) -> Figure {
        let mut x = self.width;
        let mut y = bottom - 6.0;
        for (label, key, style) in std::mem::take(&mut self.legend) {
            let room = self.width - 48.0;
            if x + 26.0 + text_width(&label) > self.width - 8.0 {
                x = 12.0;
                y += LINE_HEIGHT;
            }
            match key {
                Key::Line => self.stroke("key", &Path::through([[x, y], [x + 20.0, y]]), style),
                Key::Area => self.fill(
                    "key",
                    &Path::ring([
                        [x, y - 6.0],
                        [x + 20.0, y - 6.0],
                        [x + 20.0, y + 6.0],
                        [x, y + 6.0],
                    ]),
                    style.colour,
                    style.width,
                ),
                Key::Marker => self.markers([([x + 10.0, y], 3.6)], style),
            }
            for (index, line) in wrap(&label, room).iter().enumerate() {
                y += if index > 0 { LINE_HEIGHT - 3.0 } else { 0.0 };
                self.text([x + 26.0, y], Anchor::Start, line);
            }
            x += 42.0 + text_width(&label);
        }
        let room = self.width - 24.0;
        for line in std::mem::take(&mut self.notes).iter().flat_map(|note| wrap(note, room)) {
            y += LINE_HEIGHT;
            self.text([12.0, y], Anchor::Start, &line);
        }
        let body = format!(
            r#"<g font-size="{FONT_SIZE}" fill="{FAINT_INK}" stroke-linejoin="round">{}</g>"#,
            self.body
        );
        Figure::new(self.title, body, [self.width, (y + 16.0).ceil()])
    }
}

/// Breaks at spaces into at most four lines; the last may overflow.
fn wrap(text: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let full = lines.len() == 4;
        match lines.last_mut() {
            Some(line) if full || text_width(line) + text_width(word) + FONT_SIZE / 3.0 <= room => {
                *line = format!("{line} {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
