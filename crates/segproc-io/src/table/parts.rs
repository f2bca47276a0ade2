//! Reading a large table in parts, on several threads.

use segproc_geom::parallel;

use super::reader::Reader;
use super::{Body, Row, Table};
use crate::content::Content;
use crate::error::Result;

/// About a millisecond of parsing.
const PART_BYTES: usize = 1 << 18;

type AddLine<'a> = &'a (dyn Fn(&Row, &mut Content) -> Result<()> + Sync);

/// Whole lines of a table's text.
struct Part<'a> {
    text: &'a str,
    lines_before: u64,
}

/// [`Reader::each_feature`], for rows that give nothing but lines.
pub(super) fn read_lines(reader: &Reader, content: &mut Content, add: AddLine) -> Result<()> {
    // Only within quotation marks can a row run on past the end of its line. And the parser would
    // pass over a byte-order mark that starts a part.
    let parts = match reader.body.table {
        Table::Text(text)
            if parallel::threads() > 1 && !text.contains('"') && !text.contains('\u{feff}') =>
        {
            split(text, PART_BYTES)
        }
        _ => Vec::new(),
    };
    if parts.len() < 2 {
        return reader.each_feature(content, add);
    }
    let mut outcome = Ok(());
    let read = |number: usize| read_part(reader, &parts[number], add);
    parallel::in_order(parts.len(), read, |part| {
        if outcome.is_ok() {
            outcome = part.and_then(|part| content.append_lines(part));
        }
    });
    outcome
}

fn read_part(reader: &Reader, part: &Part, add: AddLine) -> Result<Content> {
    let table = Table::Text(part.text);
    let header = reader.body.header.clone();
    let body = Body { table: &table, header, lines_before: part.lines_before, ..*reader.body };
    let mut content = Content::default();
    Reader { body: &body, columns: reader.columns.clone(), ..*reader }
        .each_feature(&mut content, add)?;
    Ok(content)
}

fn split(mut text: &str, bytes: usize) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    let mut lines_before = 0;
    while !text.is_empty() {
        let line_end = text.bytes().skip(bytes).position(|byte| byte == b'\n');
        let (part, rest) = text.split_at(line_end.map_or(text.len(), |end| bytes + end + 1));
        parts.push(Part { text: part, lines_before });
        lines_before += part.bytes().filter(|byte| *byte == b'\n').count() as u64;
        text = rest;
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{AnyMap, Input, ReadOptions, SetKey, read_map};

    /// Several parts long, with blank lines, a repeated header and a trace of no length.
    fn table() -> String {
        let row = |n: usize| match n % 9000 {
            1 => "\n".to_owned(),
            2 => "x1,y1,x2,y2,id,kind,note\n".to_owned(),
            3 => "1,1,1,1,dot,k0,\n".to_owned(),
            _ => format!("{n}.5,0.25,{n}.75,{},t{n},k{},é{}\n", n % 7 + 1, n / 7000, n % 3),
        };
        "x1,y1,x2,y2,id,kind,note\n".to_owned() + &(0..50_000).map(row).collect::<String>()
    }

    /// Outside a pool, and then inside one.
    fn read_both_ways(text: String) -> [Result<AnyMap>; 2] {
        assert!(split(&text, PART_BYTES).len() > 2);
        let inputs = [Input::bytes("big.csv", text.into_bytes())];
        let options =
            ReadOptions { by: Some(SetKey::Column("kind".into())), ..ReadOptions::default() };
        let read = || read_map(&inputs, &options);
        [read(), parallel::join(read, || ()).0]
    }

    #[test]
    fn the_parts_give_what_the_whole_does() {
        let [whole, parts] = read_both_ways(table()).map(|map| match map.unwrap() {
            AnyMap::Planar(map) => map,
            AnyMap::Spatial(_) => panic!("the table is planar"),
        });
        assert_eq!(whole.observation().fragments(), parts.observation().fragments());
        assert_eq!((whole.set_names(), whole.warnings()), (parts.set_names(), parts.warnings()));
        for trace in 0..whole.observation().traces().len() {
            let [whole, parts] = [&whole, &parts]
                .map(|map| (map.id_of(trace), map.set_of(trace), map.attribute_of(trace, 2)));
            assert_eq!(whole, parts);
        }
    }

    #[test]
    fn the_first_fault_is_named_with_its_line() {
        let text = table().replace("\n30000.5,", "\nx,").replace("\n49000.5,", "\ny,");
        for error in read_both_ways(text).map(Result::unwrap_err) {
            assert_eq!(error.place(), Some("line 30002, column x1"));
        }
    }
}
