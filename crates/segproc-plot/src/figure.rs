use resvg::{tiny_skia, usvg};

use crate::canvas::escape;

/// A finished picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    title: String,
    body: String,
    width: f64,
    height: f64,
    /// The figures of a grid with one row, which a narrow page stacks. Otherwise empty.
    row: Vec<Self>,
}

/// Why a figure could not be turned into a PNG.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the picture could not be drawn: {0}")]
pub struct RasterError(String);

impl Figure {
    pub(crate) fn new(title: String, body: String, [width, height]: [f64; 2]) -> Self {
        Self { title, body, width, height, row: Vec::new() }
    }

    /// Several figures as one, in rows of `columns`.
    ///
    /// ```
    /// use segproc_plot::{Figure, Rose};
    ///
    /// let roses = ["North", "South"].map(|title| Rose::new(title).figure());
    /// assert!(Figure::grid(&roses, 2).to_svg().contains(r#"width="960""#));
    /// ```
    pub fn grid(figures: &[Self], columns: usize) -> Self {
        let mut body = String::new();
        let mut width: f64 = 0.0;
        let mut top = 0.0;
        for row in figures.chunks(columns.max(1)) {
            let mut left = 0.0;
            for figure in row {
                body += &format!(r#"<g transform="translate({left} {top})">{}</g>"#, figure.body);
                left += figure.width;
            }
            width = width.max(left);
            top += row.iter().map(|figure| figure.height).fold(0.0, f64::max);
        }
        let titles: Vec<&str> = figures.iter().map(|figure| figure.title.as_str()).collect();
        let row = if (2..=columns).contains(&figures.len()) { figures } else { &[] };
        // A picture with no pixels cannot be drawn.
        let size = [width.max(1.0), top.max(1.0)];
        Self { row: row.to_vec(), ..Self::new(titles.join("; "), body, size) }
    }

    pub(crate) fn width(&self) -> f64 {
        self.width
    }

    pub(crate) fn row(&self) -> &[Self] {
        &self.row
    }

    /// The SVG document. Its text is text, so it can be edited and searched.
    pub fn to_svg(&self) -> String {
        let Self { width, height, .. } = self;
        let title = escape(&self.title);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="DejaVu Sans, Verdana, Arial, sans-serif"><rect width="{width}" height="{height}" fill="#fff"/>{}</svg>"##,
            self.body
        )
    }

    /// The PNG file at three pixels to each of the SVG's, drawn with the bundled DejaVu Sans.
    ///
    /// ```
    /// let png = segproc_plot::Figure::grid(&[], 1).to_png()?;
    /// assert!(png.starts_with(b"\x89PNG"));
    /// # Ok::<(), segproc_plot::RasterError>(())
    /// ```
    ///
    /// # Errors
    /// Fails if the picture is too large to hold as pixels.
    pub fn to_png(&self) -> Result<Vec<u8>, RasterError> {
        // 288 dots to the inch, which is enough for print.
        const SCALE: f32 = 3.0;
        let failed = |cause: &dyn std::fmt::Display| RasterError(cause.to_string());
        let resolvers = usvg::Resolvers { font: &BundledFont, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.to_svg(), &usvg::Options::default(), &resolvers)
            .map_err(|error| failed(&error))?;
        let [width, height] = [self.width, self.height].map(|side| (side as f32 * SCALE) as u32);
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
