//! Numbers and summaries for people.

use segproc_est::{Estimate, Level};
use segproc_plot::Report;
use serde_json::{Value, json};

/// Three significant digits, but every digit of a whole part up to the millions.
pub(crate) fn number(x: f64) -> String {
    let rounded: f64 = format!("{x:.2e}").parse().unwrap_or(x);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        size if !size.is_finite() => "-".to_owned(),
        size if (1e-4..1e7).contains(&size) => {
            format!("{x:.*}", (2.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{x:.2e}"),
    }
}

pub(crate) fn optional(x: Option<f64>) -> String {
    x.map_or("-".to_owned(), number)
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.*}%", usize::from(share > 0.0 && share < 0.0095), 100.0 * share)
}

pub(crate) fn degrees(radians: f64) -> String {
    format!("{:.1}°", radians.to_degrees())
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

/// "a, b and c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut items: Vec<String> = items.into_iter().map(Into::into).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

pub(crate) fn interval(estimate: Estimate) -> String {
    match (estimate.lower(), estimate.upper()) {
        (Some(lower), Some(upper))
            if number(lower) == number(upper) && upper - lower > 1e-9 * upper.abs() =>
        {
            let decimals = (1.0 - (upper - lower).log10().floor()).max(0.0) as usize;
            format!("{lower:.decimals$} to {upper:.decimals$}")
        }
        (Some(lower), Some(upper)) => format!("{} to {}", number(lower), number(upper)),
        (Some(lower), None) => format!("{} or more", number(lower)),
        (None, Some(upper)) => format!("up to {}", number(upper)),
        (None, None) => "-".to_owned(),
    }
}

/// "2.40 (2.17 to 2.66)".
pub(crate) fn with_interval(estimate: Estimate) -> String {
    let value = number(estimate.value());
    if estimate.lower().or(estimate.upper()).is_some() {
        format!("{value} ({})", interval(estimate))
    } else {
        value
    }
}

pub(crate) fn level(level: Level) -> String {
    format!("{}%", (level.get() * 1e4).round() / 100.0)
}

pub(crate) fn estimate_json(estimate: Estimate) -> Value {
    json!({"estimate": estimate.value(), "lower": estimate.lower(), "upper": estimate.upper()})
}

/// Users' names could hold codes that drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Paragraphs and tables that go to the terminal, and to a report.
#[derive(Default)]
pub(crate) struct Summary(Vec<Part>);

enum Part {
    Paragraph(String),
    /// The first row is the header.
    Table(Vec<Vec<String>>),
}

impl Summary {
    pub(crate) fn say(&mut self, text: impl Into<String>) {
        self.0.push(Part::Paragraph(text.into()));
    }

    pub(crate) fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let header = header.iter().map(|heading| (*heading).to_owned()).collect();
        self.0.push(Part::Table(std::iter::once(header).chain(rows).collect()));
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub(crate) fn add_to(&self, report: &mut Report) {
        for part in &self.0 {
            match part {
                Part::Paragraph(text) => report.paragraph(text),
                Part::Table(rows) => report.table(&rows[0], &rows[1..]),
            };
        }
    }

    pub(crate) fn to_text(&self) -> String {
        let parts = self.0.iter().map(|part| match part {
            Part::Paragraph(text) => wrap(text),
            Part::Table(rows) => align(rows),
        });
        printable(&parts.collect::<Vec<String>>().join("\n\n")) + "\n"
    }
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < 80 => {
                line.extend([" ", word])
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

fn align(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell:width$}"))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<String>>().join("\n")
}
