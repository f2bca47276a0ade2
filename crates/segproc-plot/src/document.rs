//! Blocks of prose, tables and figures, written once and shown as text, Markdown or HTML.
//!
//! Markdown and figures serve only the pages that `xtask` writes, so their methods are hidden.

use std::fmt::{self, Display};

use crate::Figure;

/// The width of a terminal that has not been resized.
const LINE_WIDTH: usize = 80;

/// Paragraphs and tables for a terminal or a [`Report`](crate::Report::document).
///
/// ```
/// use segproc_plot::Document;
///
/// let mut document = Document::new();
/// document.paragraph("Two sets were found.");
/// document.table(&["Set", "Traces"], [vec!["north".to_owned(), "12".to_owned()]]);
/// assert_eq!(document.to_text(), "Two sets were found.\n\n  Set    Traces\n  north  12\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Document {
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Heading(String),
    Paragraph { plain: String, markdown: Option<String> },
    Table { header: Vec<String>, rows: Vec<Vec<String>> },
    Figure { name: String, figure: Figure, caption: String },
}

impl Document {
    /// An empty document.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts a section.
    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph { plain: text.into(), markdown: None });
    }

    /// Adds a paragraph in which backticks mark code. Only Markdown keeps them.
    #[doc(hidden)]
    pub fn paragraph_with_code(&mut self, text: impl Into<String>) {
        let text = text.into();
        self.blocks.push(Block::Paragraph { plain: text.replace('`', ""), markdown: Some(text) });
    }

    /// Adds a table. Rows may be ragged; [`Document::to_text`] leaves out cells with no heading.
    pub fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let header = header.iter().map(|heading| (*heading).to_owned()).collect();
        self.blocks.push(Block::Table { header, rows: rows.into_iter().collect() });
    }

    /// Adds a figure. Markdown links it as `figures/NAME.svg`, and text gives only its caption.
    #[doc(hidden)]
    pub fn figure(&mut self, name: impl Into<String>, figure: Figure, caption: impl Into<String>) {
        self.blocks.push(Block::Figure { name: name.into(), figure, caption: caption.into() });
    }

    /// Adds the blocks of `other` after these.
    pub fn append(&mut self, other: Self) {
        self.blocks.extend(other.blocks);
    }

    /// The figures with their names, to be saved where [`Document::to_markdown`] links them.
    #[doc(hidden)]
    pub fn figures(&self) -> impl Iterator<Item = (&str, &Figure)> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Figure { name, figure, .. } => Some((name.as_str(), figure)),
            _ => None,
        })
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Text for a terminal: paragraphs wrapped at 80 characters, and columns aligned. Control
    /// characters become spaces, since users' names could hold codes that drive the terminal.
    pub fn to_text(&self) -> String {
        let blocks: Vec<String> = self.blocks.iter().map(Block::to_text).collect();
        blocks.join("\n\n").replace(|c: char| c.is_control() && c != '\n', " ") + "\n"
    }

    /// Markdown. Nothing is escaped, so the text may hold markup and should be your own.
    ///
    /// ```
    /// let mut document = segproc_plot::Document::new();
    /// document.heading("Method");
    /// document.paragraph_with_code("Run `fit`.");
    /// assert_eq!(document.to_markdown(), "## Method\n\nRun `fit`.\n");
    /// assert_eq!(document.to_text(), "Method\n\nRun fit.\n");
    /// ```
    #[doc(hidden)]
    pub fn to_markdown(&self) -> String {
        self.blocks.iter().map(Block::to_markdown).collect::<Vec<String>>().join("\n")
    }
}

impl Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text())
    }
}

impl Block {
    fn to_text(&self) -> String {
        match self {
            Self::Heading(text)
            | Self::Paragraph { plain: text, .. }
            | Self::Figure { caption: text, .. } => wrap(text),
            Self::Table { header, rows } => align(header, rows),
        }
    }

    fn to_markdown(&self) -> String {
        match self {
            Self::Heading(text) => format!("## {text}\n"),
            Self::Paragraph { plain, markdown } => {
                format!("{}\n", markdown.as_ref().unwrap_or(plain))
            }
            Self::Table { header, rows } => {
                let rule = vec!["---".to_owned(); header.len()];
                let lines = [header, &rule].into_iter().chain(rows);
                lines.map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
            }
            Self::Figure { name, caption, .. } => {
                format!("![{name}](figures/{name}.svg)\n\n{caption}\n")
            }
        }
    }
}

fn width(text: &str) -> usize {
    text.chars().count()
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width(line) + width(word) < LINE_WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

fn align(header: &[String], rows: &[Vec<String>]) -> String {
    let all_rows = || std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let mut widths = vec![0; header.len()];
    for row in all_rows() {
        for (widest, cell) in widths.iter_mut().zip(row) {
            *widest = width(cell).max(*widest);
        }
    }
    let line = |row: &[String]| {
        let mut line = String::new();
        for (cell, widest) in row.iter().zip(&widths) {
            // `format!` would panic on a width above 65,535.
            line.extend(["  ", cell, &" ".repeat(widest - width(cell))]);
        }
        line.trim_end().to_owned()
    };
    all_rows().map(line).collect::<Vec<String>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(cells: &[&str]) -> Vec<String> {
        cells.iter().map(|cell| (*cell).to_owned()).collect()
    }

    #[test]
    fn a_line_holds_eighty_characters() {
        let long = "é".repeat(78);
        assert_eq!(wrap(&format!("{long} a b")), format!("{long} a\nb"));
        assert_eq!(wrap(&format!("{long} ab")), format!("{long}\nab"));
    }

    #[test]
    fn ragged_and_empty_rows_are_shown() {
        let mut document = Document::new();
        document.table(&["a", "b"], [row(&[]), row(&["°°°"]), row(&["1", "2", "3"])]);
        assert_eq!(document.to_text(), "  a    b\n\n  °°°\n  1    2\n");
        assert_eq!(align(&[], &[row(&["1"])]), "\n");
        assert_eq!(Document::new().to_string(), "\n");
    }

    #[test]
    fn a_huge_cell_is_padded() {
        let text = align(&row(&["a", "b"]), &[row(&[&"x".repeat(70_000)])]);
        assert_eq!(text.find('b'), Some(70_004));
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        let mut document = Document::new();
        document.paragraph("a\u{1b}[2J\tb\nc");
        assert_eq!(document.to_text(), "a [2J b\nc\n");
    }

    #[test]
    fn markdown_has_tables_and_links_its_figures() {
        let mut document = Document::new();
        document.table(&["a", "b"], [row(&["1", "2"])]);
        let mut tail = Document::new();
        tail.figure("map", Figure::grid(&[], 1), "A map.");
        document.append(tail);
        let want = "| a | b |\n| --- | --- |\n| 1 | 2 |\n\n![map](figures/map.svg)\n\nA map.\n";
        assert_eq!(document.to_markdown(), want);
        assert_eq!(document.figures().map(|(name, _)| name).collect::<Vec<_>>(), ["map"]);
    }
}
