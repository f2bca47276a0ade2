//! Excel workbooks. A sheet becomes rows of cells for the table reader.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::{archive, choose_layers};
use crate::SetKey;
use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::table::{self, Cell, Row, Table};
use crate::text::find_name;

const FORMAT: &str = "workbook";

/// Excel's own limit.
const MOST_COLUMNS: u32 = 16_384;

/// The rows that are read to learn what a sheet holds. A choice: well past any header, and quick.
const TRIAL_ROWS: usize = 1000;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

#[derive(Default)]
struct Sheet {
    name: String,
    rows: Vec<Row>,
}

impl Sheet {
    fn holds(&self, request: Request) -> bool {
        let head = self.rows[..self.rows.len().min(TRIAL_ROWS)].to_vec();
        let mut trial = Content::default();
        let is_read = table::read(Table::Cells(head), false, request, &mut trial).is_ok();
        let found = if request.traces { trial.features.len() } else { trial.areas.len() };
        is_read && found > 0
    }
}

pub(super) fn read(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let mut sheets = sheets(bytes)?;
    sheets.iter().for_each(|sheet| _ = content.layers.number(&sheet.name));
    drop_notes(&mut sheets, request);
    let all_wanted = request.traces && request.options.by == Some(SetKey::Layer);
    for index in choose(&sheets, &request.options.layer, all_wanted)? {
        let Sheet { name, rows } = std::mem::take(&mut sheets[index]);
        content.current_layer = Some(content.layers.number(&name));
        table::read(Table::Cells(rows), false, request, content)
            .map_err(|error| error.in_sheet(&name))?;
    }
    Ok(())
}

pub(super) fn one_sheet(bytes: &[u8], wanted: &[String]) -> Result<Table<'static>> {
    let mut sheets = sheets(bytes)?;
    let index = choose(&sheets, wanted, false)?[0];
    Ok(Table::Cells(sheets.swap_remove(index).rows))
}

fn choose(sheets: &[Sheet], wanted: &[String], all_wanted: bool) -> Result<Vec<usize>> {
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    choose_layers(&names, "sheets", wanted, all_wanted)
}

/// Notes and summaries beside the data need not be told apart by the user. If the user named only
/// such sheets, they stay, so that their fault is reported.
fn drop_notes(sheets: &mut Vec<Sheet>, request: Request) {
    if sheets.len() < 2 || !sheets.iter().any(|sheet| sheet.holds(request)) {
        return;
    }
    let wanted = request.options.layer.iter().map(String::as_str);
    let is_named =
        |sheet: &Sheet| request.traces && find_name(wanted.clone(), &sheet.name).is_some();
    let any_named_holds = sheets.iter().any(|sheet| is_named(sheet) && sheet.holds(request));
    sheets.retain(|sheet| sheet.holds(request) || (is_named(sheet) && !any_named_holds));
}

fn damaged(error: XlsxError) -> ReadError {
    ReadError::damaged(FORMAT, error)
}

/// The visible sheets that hold anything; at least one.
fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>> {
    archive::open(bytes)?;
    let mut workbook = guarded(FORMAT, || Xlsx::new(Cursor::new(bytes)))?.map_err(damaged)?;
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut sheets = Vec::new();
    for name in names {
        let rows = rows(&mut workbook, &name)?;
        if !rows.is_empty() {
            sheets.push(Sheet { name, rows });
        }
    }
    if sheets.is_empty() {
        return Err(ReadError::new("the workbook is empty; export it again"));
    }
    Ok(sheets)
}

/// Cells are streamed, because the dense range that calamine offers is as large as the farthest
/// cell is far.
fn rows(workbook: &mut Workbook, sheet: &str) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    let mut cells = guarded(FORMAT, || workbook.worksheet_cells_reader(sheet))?.map_err(damaged)?;
    while let Some(cell) = guarded(FORMAT, || cells.next_cell())?.map_err(damaged)? {
        let text;
        let value = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Float(number) => Cell::Number(*number),
            DataRef::DateTime(_) => Cell::Text("(a date)"),
            other => {
                text = calamine::Data::from(other.clone()).to_string();
                Cell::Text(&text)
            }
        };
        let (row, column) = cell.get_position();
        place(&mut rows, u64::from(row) + 1, column, value)?;
    }
    Ok(rows)
}

/// Adds a cell after those before it, with empty ones for any gap.
fn place(rows: &mut Vec<Row>, line: u64, column: u32, cell: Cell) -> Result<()> {
    let mut row = rows.pop_if(|last| last.line == line).unwrap_or_else(|| Row::on_line(line));
    let filled = row.cells.len() as u32;
    if !(filled..MOST_COLUMNS).contains(&column) {
        return Err(ReadError::damaged(FORMAT, "its cells are out of order or out of range"));
    }
    (filled..column).for_each(|_| row.push(Cell::Text("")));
    row.push(cell);
    rows.push(row);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_filled_and_disorder_is_refused() {
        let mut rows = Vec::new();
        place(&mut rows, 3, 0, Cell::Text("a")).unwrap();
        place(&mut rows, 3, 2, Cell::Number(0.5)).unwrap();
        assert_eq!(rows[0].cells, vec!["a", "", "0.5"]);
        assert!(place(&mut rows, 3, 1, Cell::Text("b")).is_err());
        assert!(place(&mut rows, 4, MOST_COLUMNS, Cell::Text("b")).is_err());
    }
}
