//! Rows of cells, from delimited text or a sheet.

use csv::StringRecord;

use super::number::STORED_NUMBER;

pub(crate) enum Table<'a> {
    Text(&'a str),
    #[cfg_attr(not(feature = "xlsx"), expect(dead_code, reason = "only workbooks have cells"))]
    Cells(Vec<Row>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// Counted from 1.
    pub(crate) line: u64,
    pub(crate) cells: StringRecord,
}

/// Stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

impl Row {
    /// The trimmed cell, which is empty past the row's end.
    pub(crate) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or("").trim().trim_matches('"')
    }

    /// A cell as a name: without the apostrophe that keeps a formula inert, or a stored number's mark.
    pub(super) fn label(&self, index: usize) -> &str {
        let cell = self.cells.get(index).unwrap_or("").trim();
        let cell = cell.strip_suffix(STORED_NUMBER).unwrap_or(cell);
        cell.strip_prefix('\'')
            .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
            .unwrap_or(cell)
    }

    /// The number of cells up to the last that holds anything.
    pub(super) fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|index| !self.cell(*index).is_empty())
            .map_or(0, |last| last + 1)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|index| self.cell(index)).filter(|cell| !cell.is_empty())
    }
}

impl Table<'_> {
    /// The separators worth trying. Commas come last, since they may be decimal.
    pub(super) fn separators(&self) -> &'static [u8] {
        match self {
            Self::Text(_) => b";\t| ,",
            Self::Cells(_) => b"\t",
        }
    }

    /// Visits each row that holds anything, until `visit` fails or returns `false`.
    pub(super) fn each_row<E>(
        &self,
        separator: u8,
        mut visit: impl FnMut(&Row) -> Result<bool, E>,
    ) -> Result<(), E> {
        let mut go_on = |row: &Row| if row.width() == 0 { Ok(true) } else { visit(row) };
        let mut row = Row::default();
        match self {
            Self::Cells(rows) => {
                for row in rows {
                    if !go_on(row)? {
                        break;
                    }
                }
            }
            Self::Text(text) if separator == SPACES => {
                for (index, line) in text.lines().enumerate() {
                    row.line = index as u64 + 1;
                    row.cells.clear();
                    row.cells.extend(line.split_ascii_whitespace());
                    if !go_on(&row)? {
                        break;
                    }
                }
            }
            Self::Text(text) => {
                let mut reader = csv::ReaderBuilder::new()
                    .delimiter(separator)
                    .has_headers(false)
                    .flexible(true)
                    .from_reader(text.as_bytes());
                // Valid text with rows of any width cannot fail to parse.
                while reader.read_record(&mut row.cells).unwrap_or(false) {
                    // A record's position is that of the blank lines before it.
                    let (line, byte) = row
                        .cells
                        .position()
                        .map_or((0, 0), |position| (position.line(), position.byte() as usize));
                    row.line = line
                        + text.as_bytes()[byte..].iter().take_while(|byte| **byte == b'\n').count()
                            as u64;
                    if !go_on(&row)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// The first rows, among which a header is looked for.
    pub(super) fn head(&self, separator: u8) -> Vec<Row> {
        let mut rows = Vec::new();
        let Ok(()) = self.each_row(separator, |row| {
            rows.push(row.clone());
            Ok::<_, std::convert::Infallible>(rows.len() < 200)
        });
        rows
    }
}
