//! A page of results, which can be written as HTML or Markdown.

use std::path::Path;

use anyhow::Result;
use segproc_plot::{Document, Figure, Report};

#[derive(Default)]
pub(crate) struct Page(Document);

/// Four significant digits for large numbers, else three.
pub(crate) fn number(x: f64) -> String {
    let digits =
        if x == 0.0 { 0.0 } else { (2.0 - x.abs().log10().floor()).max(f64::from(x.abs() < 1e3)) };
    if digits > 5.0 { format!("{x:.1e}") } else { format!("{x:.*}", digits as usize) }
}

impl Page {
    pub(crate) fn heading(&mut self, text: &str) {
        self.0.heading(text);
    }

    pub(crate) fn say(&mut self, text: impl Into<String>) {
        self.0.paragraph_with_code(text);
    }

    pub(crate) fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        self.0.table(header, rows);
    }

    pub(crate) fn figure(&mut self, name: &str, figure: Figure, caption: &str) {
        self.0.figure(name, figure, caption);
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.0.append(other.0.clone());
    }

    /// Writes each figure to `folder` as `NAME.svg`.
    pub(crate) fn save_figures(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder)?;
        for (name, figure) in self.0.figures() {
            std::fs::write(folder.join(format!("{name}.svg")), figure.to_svg())?;
        }
        Ok(())
    }

    pub(crate) fn to_html(&self, title: &str) -> String {
        Report::new(title).document(&self.0).to_html()
    }

    /// Figures are linked in the folder `figures`.
    pub(crate) fn to_markdown(&self) -> String {
        self.0.to_markdown()
    }
}
