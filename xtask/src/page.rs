//! A page of results, which can be written as HTML or Markdown.

use std::path::Path;

use anyhow::Result;
use segproc_plot::{Figure, Report};

#[derive(Default)]
pub(crate) struct Page(Vec<Block>);

enum Block {
    Heading(String),
    Text(String),
    /// The first row is the header.
    Table(Vec<Vec<String>>),
    Figure {
        name: String,
        figure: Figure,
        caption: String,
    },
}

/// Four significant digits for large numbers, else three.
pub(crate) fn number(x: f64) -> String {
    let digits =
        if x == 0.0 { 0.0 } else { (2.0 - x.abs().log10().floor()).max(f64::from(x.abs() < 1e3)) };
    if digits > 5.0 { format!("{x:.1e}") } else { format!("{x:.*}", digits as usize) }
}

impl Page {
    pub(crate) fn heading(&mut self, text: &str) {
        self.0.push(Block::Heading(text.to_owned()));
    }

    pub(crate) fn say(&mut self, text: impl Into<String>) {
        self.0.push(Block::Text(text.into()));
    }

    pub(crate) fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        self.0.push(Block::Table(
            std::iter::once(header.iter().map(|cell| (*cell).to_owned()).collect())
                .chain(rows)
                .collect(),
        ));
    }

    pub(crate) fn figure(&mut self, name: &str, figure: Figure, caption: &str) {
        self.0.push(Block::Figure { name: name.to_owned(), figure, caption: caption.to_owned() });
    }

    /// Writes each figure to `folder` as `NAME.svg`.
    pub(crate) fn save_figures(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder)?;
        for block in &self.0 {
            if let Block::Figure { name, figure, .. } = block {
                std::fs::write(folder.join(format!("{name}.svg")), figure.to_svg())?;
            }
        }
        Ok(())
    }

    pub(crate) fn to_html(&self, title: &str) -> String {
        let mut report = Report::new(title);
        for block in &self.0 {
            match block {
                Block::Heading(text) => report.heading(text),
                Block::Text(text) => report.paragraph(&text.replace('`', "")),
                Block::Table(rows) => report.table(&rows[0], &rows[1..]),
                Block::Figure { figure, caption, .. } => report.figure(figure, caption),
            };
        }
        report.to_html()
    }

    /// Figures are linked in the folder `figures`.
    pub(crate) fn to_markdown(&self) -> String {
        let row = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        let blocks = self.0.iter().map(|block| match block {
            Block::Heading(text) => format!("## {text}\n"),
            Block::Text(text) => format!("{text}\n"),
            Block::Table(rows) => {
                row(&rows[0])
                    + &row(&vec!["---".to_owned(); rows[0].len()])
                    + &rows[1..].iter().map(|cells| row(cells)).collect::<String>()
            }
            Block::Figure { name, caption, .. } => {
                format!("![{name}](figures/{name}.svg)\n\n{caption}\n")
            }
        });
        blocks.collect::<Vec<_>>().join("\n")
    }
}
