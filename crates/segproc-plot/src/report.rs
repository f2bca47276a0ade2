use askama::Template;

use crate::Figure;

/// One HTML page with no script and no link to anything outside it. All text is escaped.
#[derive(Clone, Debug)]
pub struct Report(Page);

#[derive(Clone, Debug, Template)]
#[template(path = "report.html")]
struct Page {
    title: String,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
enum Block {
    Heading(String),
    /// A CSS class and the text.
    Text(&'static str, String),
    Code(String),
    List(&'static str, Vec<String>),
    KeyFigures(Vec<[String; 3]>),
    Figure {
        svg: String,
        caption: String,
        wide: bool,
    },
    Table {
        header: Vec<String>,
        rows: Vec<Vec<String>>,
    },
}

impl Report {
    /// An empty page.
    pub fn new(title: &str) -> Self {
        Self(Page { title: title.to_owned(), blocks: Vec::new() })
    }

    fn add(&mut self, block: Block) -> &mut Self {
        self.0.blocks.push(block);
        self
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.add(Block::Heading(text.to_owned()))
    }

    /// Adds a paragraph in larger type, for the answer.
    pub fn lead(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text("lead", text.to_owned()))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.add(Block::Text("text", text.to_owned()))
    }

    /// Adds a command or other fixed-width text.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.add(Block::Code(text.to_owned()))
    }

    /// Adds a bulleted list.
    pub fn list(&mut self, items: &[String]) -> &mut Self {
        self.add(Block::List("items", items.to_vec()))
    }

    /// Adds a list that stands out.
    pub fn warnings(&mut self, items: &[String]) -> &mut Self {
        self.add(Block::List("warnings", items.to_vec()))
    }

    /// Adds a row of cards, each `[name, value, remark]`.
    pub fn key_figures(&mut self, figures: &[[String; 3]]) -> &mut Self {
        self.add(Block::KeyFigures(figures.to_vec()))
    }

    /// Adds a figure. On a wide screen, neighbouring ones stand side by side, except maps and grids.
    pub fn figure(&mut self, figure: &Figure, caption: &str) -> &mut Self {
        self.add(Block::Figure {
            svg: figure.to_svg(),
            caption: caption.to_owned(),
            wide: figure.width() > crate::canvas::WIDTH,
        })
    }

    /// Adds a table.
    pub fn table(&mut self, header: &[String], rows: &[Vec<String>]) -> &mut Self {
        self.add(Block::Table { header: header.to_vec(), rows: rows.to_vec() })
    }

    /// The whole document.
    pub fn to_html(&self) -> String {
        self.0.to_string()
    }
}
