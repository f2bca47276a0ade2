//! Excel workbooks. A sheet becomes rows of text for the table reader.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::{archive, choose_layers};
use crate::SetKey;
use crate::content::{Content, Request};
use crate::error::{ReadError, Result};
use crate::guard::guarded;
use crate::table::{self, Row, Table};

const FORMAT: &str = "workbook";

/// Excel's own limit.
const MOST_COLUMNS: u32 = 16_384;

pub(super) fn read(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let mut sheets = sheets(bytes)?;
    sheets.iter().for_each(|(name, _)| _ = content.layers.number(name));
    // Notes and summaries beside the data need not be told apart by the user.
    let holds_wanted = |(_, rows): &(String, Vec<Row>)| {
        let mut trial = Content::default();
        let read = table::read(
            Table::Cells(rows[..rows.len().min(1000)].to_vec()),
            false,
            request,
            &mut trial,
        );
        read.is_ok()
            && if request.traces { !trial.features.is_empty() } else { !trial.areas.is_empty() }
    };
    if sheets.len() > 1 && sheets.iter().any(holds_wanted) {
        let is_named = |name: &str| {
            request.traces
                && crate::text::find_name(request.options.layer.iter().map(String::as_str), name)
                    .is_some()
        };
        let any_named_holds = sheets.iter().any(|sheet| is_named(&sheet.0) && holds_wanted(sheet));
        sheets.retain(|sheet| holds_wanted(sheet) || (is_named(&sheet.0) && !any_named_holds));
    }
    let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
    let all_wanted = request.traces && request.options.by == Some(SetKey::Layer);
    for index in choose_layers(&names, "sheets", &request.options.layer, all_wanted)? {
        let (name, rows) = std::mem::take(&mut sheets[index]);
        content.current_layer = Some(content.layers.number(&name));
        table::read(Table::Cells(rows), false, request, content)
            .map_err(|error| error.in_sheet(&name))?;
    }
    Ok(())
}

pub(super) fn one_sheet(bytes: &[u8], wanted: &[String]) -> Result<Table<'static>> {
    let mut sheets = sheets(bytes)?;
    let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
    let index = choose_layers(&names, "sheets", wanted, false)?[0];
    Ok(Table::Cells(sheets.swap_remove(index).1))
}

/// The visible sheets that hold anything; at least one. Cells are streamed, because the dense range
/// that calamine offers is as large as the farthest cell is far.
fn sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>> {
    archive::open(bytes)?;
    let damaged = |error: calamine::XlsxError| ReadError::damaged(FORMAT, error);
    let mut workbook = guarded(FORMAT, || Xlsx::new(Cursor::new(bytes)))?.map_err(damaged)?;
    let is_shown = |sheet: &&calamine::Sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    };
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_shown)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut sheets = Vec::new();
    for name in names {
        let mut rows: Vec<Row> = Vec::new();
        let mut cells =
            guarded(FORMAT, || workbook.worksheet_cells_reader(&name))?.map_err(damaged)?;
        while let Some(cell) = guarded(FORMAT, || cells.next_cell())?.map_err(damaged)? {
            let (row, column) = cell.get_position();
            let text = match cell.get_value() {
                DataRef::Empty => continue,
                // The exponent marks a stored number, which no decimal comma can confuse.
                DataRef::Float(number) if number.fract() != 0.0 => {
                    format!("{number}{}", table::STORED_NUMBER)
                }
                DataRef::DateTime(_) => "(a date)".to_owned(),
                other => calamine::Data::from(other.clone()).to_string(),
            };
            let line = u64::from(row) + 1;
            if rows.last().is_none_or(|last| last.line != line) {
                rows.push(Row { line, ..Row::default() });
            }
            let Some(current) = rows
                .last_mut()
                .filter(|current| (current.cells.len() as u32..MOST_COLUMNS).contains(&column))
            else {
                return Err(ReadError::damaged(
                    FORMAT,
                    "its cells are out of order or out of range",
                ));
            };
            (current.cells.len() as u32..column).for_each(|_| current.cells.push_field(""));
            current.cells.push_field(&text);
        }
        if !rows.is_empty() {
            sheets.push((name, rows));
        }
    }
    if sheets.is_empty() {
        Err(ReadError::new("the workbook is empty; export it again"))
    } else {
        Ok(sheets)
    }
}
