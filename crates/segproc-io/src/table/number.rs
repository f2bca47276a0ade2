//! Numbers as people and spreadsheets write them.

use crate::error::{ReadError, Result, shorten};

/// Old C runtimes print exponents with three digits. Text that ends in this one may have a decimal
/// point whatever the rest of the file has, and loses the ending when it is a name.
pub(super) const ZERO_EXPONENT: &str = "e+000";

/// Stands for a workbook's formula that has no stored result.
pub(crate) const UNCOMPUTED: &str = "(a formula)";

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Text, whose reading as a number depends on the file's decimal mark.
    Text(&'a str),
    /// A number that a workbook stored as one.
    Number(f64),
}

impl Cell<'_> {
    pub(super) fn number(self, decimal: char) -> Option<f64> {
        match self {
            Self::Text(text) => parse(text, decimal),
            Self::Number(number) => Some(number),
        }
    }
}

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
        return (!cell.is_empty() && cell != "0").then_some(Clue::Whole);
    };
    if cell.ends_with(ZERO_EXPONENT) {
        return None;
    }
    let mark = char::from(cell.as_bytes()[last]);
    let before = cell[..last].trim_start_matches(['-', '+', '−']);
    let after = &cell[last + 1..];
    // A mark that comes twice groups thousands.
    let decimal = if before.contains(mark) { other(mark) } else { mark };
    parse(cell, decimal)?;
    let like_thousands = (1..=3).contains(&before.len())
        && !before.starts_with('0')
        && after.len() == 3
        && before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit());
    Some(if like_thousands { Clue::Ambiguous(mark) } else { Clue::Decimal(decimal) })
}

/// Reads `cell` with this decimal mark. Groups of thousands must have three digits.
fn parse(cell: &str, decimal: char) -> Option<f64> {
    if (decimal == '.' || cell.ends_with(ZERO_EXPONENT))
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

/// The first example of each kind of clue in a file.
#[derive(Default)]
pub(super) struct Evidence(Vec<Example>);

struct Example {
    clue: Clue,
    cell: String,
    line: u64,
}

impl Example {
    fn refuse(&self, message: String) -> Result<char> {
        Err(ReadError::new(message).at(format!("line {}", self.line)))
    }

    fn refuse_as_unclear(&self) -> Result<char> {
        self.refuse(format!(
            "in \"{}\" the mark could be decimal or group thousands; save the table without thousands separators, or with more or fewer than three decimals",
            self.cell
        ))
    }
}

impl Evidence {
    pub(super) fn add(&mut self, cell: Cell, line: u64) {
        let (clue, text) = match cell {
            Cell::Text(text) => (clue(text), text),
            // A stored number has no mark, but a whole one still makes thousands likelier.
            Cell::Number(number) => {
                ((number != 0.0 && number.fract() == 0.0).then_some(Clue::Whole), "")
            }
        };
        if let Some(clue) = clue.filter(|clue| self.example(*clue).is_none()) {
            self.0.push(Example { clue, cell: shorten(text, 30), line });
        }
    }

    fn example(&self, wanted: Clue) -> Option<&Example> {
        self.0.iter().find(|example| example.clue == wanted)
    }

    /// One mark holds for the whole file.
    pub(super) fn decimal_mark(&self, separator: u8) -> Result<char> {
        match (self.example(Clue::Decimal('.')), self.example(Clue::Decimal(','))) {
            (Some(point), Some(comma)) => comma.refuse(format!(
                "\"{}\" has a decimal comma, but \"{}\" on line {} has a decimal point; use one mark throughout",
                comma.cell, point.cell, point.line
            )),
            (Some(_), None) => Ok('.'),
            (None, Some(_)) => Ok(','),
            (None, None) => self.customary_mark(separator),
        }
    }

    /// Where no number settles the mark, the separator's custom does, unless the numbers could as
    /// well be thousands.
    fn customary_mark(&self, separator: u8) -> Result<char> {
        let has_wholes = self.example(Clue::Whole).is_some();
        let comma_may_group = separator == b',' || (separator != b';' && has_wholes);
        let point_may_group = separator == b';' && has_wholes;
        match (self.example(Clue::Ambiguous('.')), self.example(Clue::Ambiguous(','))) {
            (Some(_), Some(comma)) => comma.refuse_as_unclear(),
            (None, Some(comma)) if comma_may_group => comma.refuse_as_unclear(),
            (None, Some(_)) => Ok(','),
            (Some(point), None) if point_may_group => point.refuse_as_unclear(),
            (_, None) => Ok('.'),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Cell::{Number, Text};
    use super::*;

    fn mark(cells: &[Cell], separator: u8) -> Option<char> {
        let mut evidence = Evidence::default();
        cells.iter().for_each(|cell| evidence.add(*cell, 1));
        evidence.decimal_mark(separator).ok()
    }

    #[test]
    fn thousands_come_in_threes() {
        assert_eq!(parse("−1.234,5", ','), Some(-1234.5));
        assert_eq!(parse("1’234.5", '.'), Some(1234.5));
        assert_eq!(parse("12,34.5", '.'), None);
    }

    #[test]
    fn one_clear_number_settles_the_mark() {
        assert_eq!(mark(&[Text("1,234"), Text("0,5")], b','), Some(','));
        assert_eq!(mark(&[Text("1,234"), Text("1,234,567")], b';'), Some('.'));
        assert_eq!(mark(&[Text("0.5"), Text("0,5")], b';'), None);
        assert_eq!(mark(&[Text("1,234"), Text("12")], b'\t'), None);
    }

    #[test]
    fn a_stored_number_has_no_mark() {
        assert_eq!(mark(&[Number(0.5), Text("0,5")], b'\t'), Some(','));
        assert_eq!(Number(1.234).number(','), Some(1.234));
        assert_eq!(mark(&[Number(12.0), Text("1,234")], b'\t'), None);
    }
}
