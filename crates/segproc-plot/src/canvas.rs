//! The drawing primitives. All text passes through here, and is escaped here.

use std::fmt::Write;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use crate::path::{Path, Pixel, rectangle};
use crate::style::{FAINT_INK, INK};
use crate::{Figure, Style};

pub(crate) const FONT_SIZE: f64 = 12.5;
const TITLE_SIZE: f64 = 14.5;
const LINE_HEIGHT: f64 = 19.0;

/// From the middle of a line of text down to its baseline: about half a capital's height.
pub(crate) const BASELINE: f64 = 0.35 * FONT_SIZE;

/// Where the legend and the notes start.
const INDENT: f64 = 12.0;
const KEY_WIDTH: f64 = 20.0;
/// From the start of a key to its label.
const LABEL_OFFSET: f64 = KEY_WIDTH + 6.0;
const ENTRY_GAP: f64 = 16.0;

/// A choice, so that a runaway label cannot make the figure tall.
const MOST_LINES: usize = 4;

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
    Area { opacity: f64 },
    Marker,
}

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Middle => "middle",
            Self::End => "end",
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    label: String,
    key: Key,
    style: Style,
}

#[derive(Clone, Debug)]
pub(crate) struct Canvas {
    width: f64,
    title: String,
    body: String,
    legend: Vec<Entry>,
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
            r#"<path class="{class}" d="{path}" fill="none" stroke="{}" stroke-width="{:.2}"{dashes}/>"#,
            style.colour, style.width
        );
    }

    pub(crate) fn fill(&mut self, class: &str, path: &Path, colour: &str, opacity: f64) {
        _ = write!(
            self.body,
            r#"<path class="{class}" d="{path}" fill="{colour}" fill-opacity="{opacity}"/>"#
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
        let anchor = anchor.name();
        _ = write!(
            self.body,
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}">{}</text>"#,
            y + BASELINE,
            escape(text)
        );
    }

    /// Text that reads upwards, with its baseline at `x`.
    pub(crate) fn upright_text(&mut self, [x, y]: Pixel, anchor: Anchor, text: &str) {
        let anchor = anchor.name();
        _ = write!(
            self.body,
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="{anchor}">{}</text>"#,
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
        if !label.is_empty() && !self.legend.iter().any(|entry| entry.label == label) {
            self.legend.push(Entry { label: label.to_owned(), key, style });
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
        let legend_end = self.draw_legend(bottom - 6.0);
        let last_line = self.draw_notes(legend_end);
        let body = format!(
            r#"<g font-size="{FONT_SIZE}" fill="{FAINT_INK}" stroke-linejoin="round">{}</g>"#,
            self.body
        );
        Figure::new(self.title, body, [self.width, (last_line + 16.0).ceil()])
    }

    /// Fills lines below `y`, and returns the last one's height.
    fn draw_legend(&mut self, mut y: f64) -> f64 {
        let room = self.width - 48.0;
        // A full line makes the first entry start a new one.
        let mut x = self.width;
        for Entry { label, key, style } in std::mem::take(&mut self.legend) {
            let label_width = text_width(&label);
            if x + LABEL_OFFSET + label_width > self.width - 8.0 {
                x = INDENT;
                y += LINE_HEIGHT;
            }
            self.draw_key([x, y], key, style);
            for (index, line) in wrap(&label, room).iter().enumerate() {
                if index > 0 {
                    y += LINE_HEIGHT - 3.0;
                }
                self.text([x + LABEL_OFFSET, y], Anchor::Start, line);
            }
            x += LABEL_OFFSET + ENTRY_GAP + label_width;
        }
        y
    }

    fn draw_key(&mut self, [x, y]: Pixel, key: Key, style: Style) {
        match key {
            Key::Line => self.stroke("key", &Path::through([[x, y], [x + KEY_WIDTH, y]]), style),
            Key::Area { opacity } => {
                let patch = Path::ring(rectangle([x, y - 6.0], [x + KEY_WIDTH, y + 6.0]));
                self.fill("key", &patch, style.colour, opacity);
            }
            Key::Marker => self.markers([([x + KEY_WIDTH / 2.0, y], 3.6)], style),
        }
    }

    /// Fills lines below `y`, and returns the last one's height.
    fn draw_notes(&mut self, mut y: f64) -> f64 {
        let room = self.width - 2.0 * INDENT;
        for line in std::mem::take(&mut self.notes).iter().flat_map(|note| wrap(note, room)) {
            y += LINE_HEIGHT;
            self.text([INDENT, y], Anchor::Start, &line);
        }
        y
    }
}

/// Breaks at spaces into at most [`MOST_LINES`]; the last may overflow.
fn wrap(text: &str, room: f64) -> Vec<String> {
    let space = FONT_SIZE / 3.0;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let is_last = lines.len() == MOST_LINES;
        match lines.last_mut() {
            Some(line) if is_last || text_width(line) + text_width(word) + space <= room => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_line_takes_what_is_left() {
        assert_eq!(wrap("a b c d e f", 0.0), ["a", "b", "c", "d e f"]);
    }

    #[test]
    fn markup_and_control_characters_are_escaped() {
        assert_eq!(escape("<a b=\"&\">\u{7}"), "&lt;a b=&quot;&amp;&quot;&gt; ");
    }
}
