//! Runs the cases of a `cases.txt`, and gathers all that each gives as text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use serde_json::Value;

use crate::support::*;

pub(crate) struct Case {
    pub(crate) name: String,
    line: String,
}

/// Texts by their file names.
pub(crate) type Outputs = BTreeMap<String, String>;

pub(crate) fn cases(folder: &Path) -> Vec<Case> {
    let text = std::fs::read_to_string(folder.join("cases.txt")).unwrap();
    let case = |line: &str| {
        let (name, line) = line.split_once(": ").unwrap();
        Case { name: name.to_owned(), line: line.to_owned() }
    };
    text.lines().filter(|line| !line.starts_with('#')).map(case).collect()
}

fn file_names(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().map(Result::unwrap);
    let files = entries.filter(|entry| entry.path().is_file());
    files.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

pub(crate) fn stored(folder: &Path) -> Outputs {
    let read = |name: String| (name.clone(), std::fs::read_to_string(folder.join(name)).unwrap());
    file_names(folder).into_iter().map(read).collect()
}

impl Case {
    /// Runs it for people and then with `--json`, on copies of the files in `inputs`.
    pub(crate) fn outputs(&self, inputs: &Path) -> Outputs {
        let scratch = tempfile::tempdir().unwrap();
        let input_names = file_names(inputs);
        for name in &input_names {
            std::fs::copy(inputs.join(name), scratch.path().join(name)).unwrap();
        }

        let plain = run(scratch.path(), &self.line);
        let mut outputs = Outputs::new();
        for name in file_names(scratch.path()) {
            if !input_names.contains(&name) {
                outputs.insert(name.clone(), readable(&scratch.path().join(name)));
            }
        }
        outputs.insert("exit-code".into(), format!("{}\n", plain.code.unwrap_or(-1)));
        // Without -o, some commands print their table.
        let is_table = plain.out.lines().next().is_some_and(|line| !line.contains(' '));
        outputs.insert(if is_table { "stdout.csv" } else { "summary.txt" }.into(), plain.out);
        outputs.insert("stderr.txt".into(), plain.err);
        if plain.code == Some(0) {
            outputs.insert("result.json".into(), indented(&json(scratch.path(), &self.line), 0));
        }
        outputs.retain(|_, text| !text.is_empty());
        outputs
    }
}

/// A file as lines that are short enough to compare by eye.
fn readable(path: &Path) -> String {
    let text = || std::fs::read_to_string(path).unwrap();
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("gpkg") => geopackage_columns(path),
        Some("json") => indented(&read_json(path), 0),
        Some("svg") => text().replace("><", ">\n<"),
        Some("html") => report_body(&text()),
        _ => text(),
    }
}

/// JSON with a line for each key.
fn indented(value: &Value, depth: usize) -> String {
    let block = |open: char, lines: Vec<String>, close: char| {
        let margin = "  ".repeat(depth);
        let end = if depth == 0 { "\n" } else { "" };
        format!("{open}\n{margin}  {}\n{margin}{close}{end}", lines.join(&format!(",\n{margin}  ")))
    };
    match value {
        Value::Object(members) if !members.is_empty() => {
            let line = |(key, member): (&String, &Value)| {
                format!("{}: {}", Value::from(key.as_str()), indented(member, depth + 1))
            };
            block('{', members.iter().map(line).collect(), '}')
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            block('[', items.iter().map(|item| indented(item, depth + 1)).collect(), ']')
        }
        _ => value.to_string(),
    }
}

/// The page's own words, with each picture cut down to its opening tag.
fn report_body(html: &str) -> String {
    let body = &html[html.find("<main>").unwrap()..];
    let without_drawing = |part: &str| match part.find("<svg") {
        Some(start) => part[..=start + part[start..].find('>').unwrap()].to_owned(),
        None => part.to_owned(),
    };
    let text: String = body.split("</svg>").map(without_drawing).collect();
    text.replace(concat!("segproc ", env!("CARGO_PKG_VERSION")), "segproc VERSION")
}

/// A line for each column of each layer: the layer, the column and its type.
fn geopackage_columns(path: &Path) -> String {
    let database = rusqlite::Connection::open(path).unwrap();
    let sql = "SELECT table_name, name, type FROM gpkg_contents, pragma_table_info(table_name)";
    let mut query = database.prepare(sql).unwrap();
    let mut rows = query.query([]).unwrap();
    let mut text = String::new();
    while let Some(row) = rows.next().unwrap() {
        let cells = [0, 1, 2].map(|column| row.get::<_, String>(column).unwrap());
        writeln!(text, "{}", cells.join(" ")).unwrap();
    }
    text
}
