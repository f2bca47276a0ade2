use resvg::{tiny_skia, usvg};

use crate::canvas::escape;

/// A finished picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    title: String,
    body: String,
    size: [f64; 2],
}

/// Why a figure could not be turned into a PNG.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the picture could not be drawn: {0}")]
pub struct RasterError(String);

impl Figure {
    pub(crate) fn new(title: String, body: String, size: [f64; 2]) -> Self {
        Self { title, body, size }
    }

    /// Several figures as one, in rows of `columns`.
    pub fn grid(figures: &[Self], columns: usize) -> Self {
        let mut body = String::new();
        let mut size = [1.0_f64, 0.0];
        for row in figures.chunks(columns.max(1)) {
            let mut left = 0.0;
            for figure in row {
                body +=
                    &format!(r#"<g transform="translate({left} {})">{}</g>"#, size[1], figure.body);
                left += figure.size[0];
            }
            size = [
                size[0].max(left),
                size[1] + row.iter().map(|figure| figure.size[1]).fold(0.0, f64::max),
            ];
        }
        let title =
            figures.iter().map(|figure| figure.title.as_str()).collect::<Vec<_>>().join("; ");
        Self { title, body, size: [size[0], size[1].max(1.0)] }
    }

    pub(crate) fn width(&self) -> f64 {
        self.size[0]
    }

    /// The SVG document. Its text is text, so it can be edited and searched.
    pub fn to_svg(&self) -> String {
        let [width, height] = self.size;
        let title = escape(&self.title);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="DejaVu Sans, Verdana, Arial, sans-serif"><rect width="{width}" height="{height}" fill="#fff"/>{}</svg>"##,
            self.body
        )
    }

    /// The PNG file at three pixels to each of the SVG's, drawn with the bundled DejaVu Sans.
    pub fn to_png(&self) -> Result<Vec<u8>, RasterError> {
        const SCALE: f32 = 3.0;
        let failed = |cause: &dyn std::fmt::Display| RasterError(cause.to_string());
        let resolvers = usvg::Resolvers { font: &BundledFont, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.to_svg(), &usvg::Options::default(), &resolvers)
            .map_err(|error| failed(&error))?;
        let [width, height] = self.size.map(|side| (side as f32 * SCALE) as u32);
        let mut pixels =
            tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it is too large"))?;
        resvg::render(&tree, tiny_skia::Transform::from_scale(SCALE, SCALE), &mut pixels.as_mut());
        pixels.encode_png().map_err(|error| failed(&error))
    }
}

struct BundledFont;

impl usvg::FontResolver for BundledFont {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(
        &self,
        _: char,
        _: &usvg::Font,
        _: &[usvg::FontKey],
    ) -> Option<usvg::FontKey> {
        None
    }

    fn load(&self, _: usvg::FontKey) -> Option<usvg::FontData> {
        Some(usvg::FontData::new(dejavu::sans::regular(), 0))
    }
}
