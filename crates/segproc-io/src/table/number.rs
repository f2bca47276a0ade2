//! Numbers as people and spreadsheets write them.

use crate::error::{ReadError, Result, shorten};

/// Ends a number that a workbook stored as one, and which therefore has a decimal point whatever
/// the text around it has.
pub(crate) const STORED_NUMBER: &str = "e+000";

/// What one number says about the file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Clue {
    /// It has no mark. Whole numbers beside "1,234" make thousands likelier.
    Whole,
    Decimal(char),
    /// Like "1,234": the mark may be decimal or group thousands.
    Ambiguous(char),
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn clue(cell: &str) -> Option<Clue> {
    let Some(last) = cell.rfind(['.', ',']) else {
        return Some(Clue::Whole).filter(|_| cell != "0");
    };
    let mark = char::from(cell.as_bytes()[last]);
    let whole = cell[..last].trim_start_matches(['-', '+', '−']);
    let like_thousands =
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && cell.len() == last + 4;
    let clue = match () {
        () if cell.ends_with(STORED_NUMBER) => return None,
        () if whole.contains(mark) => Clue::Decimal(other(mark)),
        () if like_thousands
            && whole.bytes().chain(cell[last + 1..].bytes()).all(|byte| byte.is_ascii_digit()) =>
        {
            Clue::Ambiguous(mark)
        }
        () => Clue::Decimal(mark),
    };
    parse(cell, if let Clue::Decimal(mark) = clue { mark } else { mark }).map(|_| clue)
}

/// Reads `cell` with this decimal mark. Groups of thousands must have three digits.
pub(super) fn parse(cell: &str, decimal: char) -> Option<f64> {
    if (decimal == '.' || cell.ends_with(STORED_NUMBER))
        && let Ok(number) = cell.parse()
    {
        return Some(number);
    }
    let cell = cell.trim_start_matches('\'').replace('−', "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let groups: Vec<&str> =
        whole.split([other(decimal), ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3)
        && (1..=3).contains(&groups[0].trim_start_matches(['-', '+']).len());
    let point = if fraction.is_empty() { "" } else { "." };
    (groups.len() == 1 || is_grouped)
        .then(|| format!("{}{point}{fraction}", groups.concat()).parse().ok())
        .flatten()
}

/// Whether `cell` is a number with either mark and no spaces.
pub(super) fn is_number(cell: &str) -> bool {
    !cell.contains(' ') && parse(cell, '.').or_else(|| parse(cell, ',')).is_some()
}

/// The first example of each kind of clue in a file, with its line.
#[derive(Default)]
pub(super) struct Evidence(Vec<(Clue, String, u64)>);

impl Evidence {
    pub(super) fn add(&mut self, cell: &str, line: u64) {
        if let Some(clue) =
            clue(cell).filter(|clue| !cell.is_empty() && self.example(*clue).is_none())
        {
            self.0.push((clue, shorten(cell, 30), line));
        }
    }

    fn example(&self, wanted: Clue) -> Option<(&str, u64)> {
        self.0
            .iter()
            .find(|(clue, ..)| *clue == wanted)
            .map(|(_, cell, line)| (cell.as_str(), *line))
    }

    /// One mark holds for the whole file. Where nothing settles it, the separator's custom does,
    /// unless the numbers could as well be thousands.
    pub(super) fn decimal_mark(&self, separator: u8) -> Result<char> {
        let unclear = |(cell, line): (&str, u64)| {
            let message = format!(
                "in \"{cell}\" the mark could be decimal or group thousands; save the table without thousands separators, or with more or fewer than three decimals"
            );
            Err(ReadError::new(message).at(format!("line {line}")))
        };
        let has_wholes = self.example(Clue::Whole).is_some();
        match [Clue::Decimal('.'), Clue::Decimal(','), Clue::Ambiguous('.'), Clue::Ambiguous(',')].map(|clue| self.example(clue)) {
            [Some((point, point_line)), Some((comma, comma_line)), ..] => Err(ReadError::new(format!(
                "\"{comma}\" has a decimal comma, but \"{point}\" on line {point_line} has a decimal point; use one mark throughout"
            ))
            .at(format!("line {comma_line}"))),
            [Some(_), None, ..] => Ok('.'),
            [None, Some(_), ..] => Ok(','),
            [None, None, Some(_), Some(comma)] => unclear(comma),
            [None, None, None, Some(comma)] if separator == b',' || (separator != b';' && has_wholes) => unclear(comma),
            [None, None, None, Some(_)] => Ok(','),
            [None, None, Some(point), None] if separator == b';' && has_wholes => unclear(point),
            [None, None, _, None] => Ok('.'),
        }
    }
}
