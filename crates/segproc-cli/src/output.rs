//! Where results go: the terminal, and the files that flags name.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use segproc_io::{Format, Frame, Layer, WriteError, write_atomically, write_layers};
use segproc_plot::{Figure, Report};
use serde_json::{Value, json};

use crate::session::{Session, usage};
use crate::show::Summary;

/// The extensions that a flag accepts.
pub(crate) const TABLES: &[&str] = &["csv", "tsv", "json"];
pub(crate) const LAYERS: &[&str] = &["csv", "tsv", "geojson", "json", "gpkg"];
pub(crate) const MODELS: &[&str] = &["toml"];

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArgs {
    /// Write the main table or pattern; the extension picks the format
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Draw the main picture as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write one self-contained page with everything
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// A flag, the file that it names, and the extensions that it accepts.
pub(crate) type Destination<'a> = (&'a str, &'a Option<PathBuf>, &'a [&'a str]);

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// One name for a file, whether or not it exists yet. `None` if its folder does not.
fn resolve(path: &Path) -> Option<PathBuf> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize().ok().or_else(|| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
}

pub(crate) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<()> {
    write_atomically(path, write).with_context(|| format!("{}: cannot be written", path.display()))
}

/// Writes layers to the file that a flag names, if it was given.
pub(crate) fn save_layers<'a>(
    path: &Option<PathBuf>,
    frame: &Frame,
    layers: impl FnOnce() -> Vec<Layer<'a>>,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    write_layer_file(path, frame, layers())
}

fn write_layer_file(path: &Path, frame: &Frame, layers: Vec<Layer>) -> Result<()> {
    let format = Format::of(path).unwrap_or(Format::Csv);
    write_file(path, |out| write_layers(out, format, layers, frame))
}

pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    write(&mut out)?;
    Ok(out.flush()?)
}

fn write_json(out: &mut dyn Write, session: &Session, body: Value) -> Result<(), WriteError> {
    let mut object = json!({"schema": 1, "warnings": session.warnings()});
    merge(&mut object, body);
    serde_json::to_writer(&mut *out, &object).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

fn write_json_file(path: &Path, session: &Session, body: Value) -> Result<()> {
    write_file(path, |out| write_json(out, session, body))
}

/// Moves the members of one JSON object into another.
pub(crate) fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

/// Prints the JSON object or the summary, whichever was asked for.
pub(crate) fn conclude(
    session: &Session,
    json: impl FnOnce() -> Value,
    summary: &Summary,
) -> Result<()> {
    session.done();
    print_result(session, session.json.then(json), summary)
}

fn print_result(session: &Session, json: Option<Value>, summary: &Summary) -> Result<()> {
    print(|out| match json {
        Some(json) => write_json(out, session, json),
        None => Ok(out.write_all(summary.to_text().as_bytes())?),
    })
}

impl OutputArgs {
    /// Refuses, before any work is done, a file that cannot be written or would replace an input.
    pub(crate) fn check(
        &self,
        formats: &[&str],
        others: &[Destination],
        inputs: &[PathBuf],
    ) -> Result<()> {
        let own: [Destination; 3] = [
            ("-o", &self.output, formats),
            ("--plot", &self.plot, &["svg", "png"]),
            ("--report", &self.report, &["html", "htm"]),
        ];
        let mut taken: Vec<(PathBuf, String)> = inputs
            .iter()
            .filter_map(|input| Some((resolve(input)?, "an input".to_owned())))
            .collect();
        for (flag, path, extensions) in own.iter().chain(others) {
            let Some(path) = path else { continue };
            let refuse = |why: String| usage(format!("{flag} {}: {why}", path.display()));
            let resolved = resolve(path)
                .ok_or_else(|| refuse("its folder does not exist; make it first".into()))?;
            if let Some((_, owner)) = taken.iter().find(|(other, _)| *other == resolved) {
                return Err(refuse(format!("this would overwrite {owner}; choose another name")));
            }
            if !extensions.contains(&extension(path).as_str()) {
                return Err(refuse(format!(
                    "the extension picks the format, and must be .{}",
                    extensions.join(" or .")
                )));
            }
            let foreign = match Format::of(path) {
                Some(Format::GeoPackage) => segproc_io::foreign_layers(path),
                _ => Vec::new(),
            };
            if !foreign.is_empty() {
                return Err(refuse(format!(
                    "segproc replaces a GeoPackage whole, which would lose {}; choose another name",
                    crate::show::listed(foreign)
                )));
            }
            taken.push((resolved, format!("the file of {flag}")));
        }
        Ok(())
    }

    /// Writes the main table; as `.json`, the object that `--json` prints.
    pub(crate) fn table<'a>(
        &self,
        session: &Session,
        json: impl FnOnce() -> Value,
        table: impl FnOnce() -> Layer<'a>,
    ) -> Result<()> {
        match &self.output {
            Some(path) if extension(path) == "json" => write_json_file(path, session, json()),
            path => save_layers(path, &Frame::default(), || vec![table()]),
        }
    }

    pub(crate) fn plot(&self, figure: impl FnOnce() -> Figure) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        write_figure(&figure(), path)
    }

    pub(crate) fn wants_pictures(&self) -> bool {
        self.plot.is_some() || self.report.is_some()
    }

    /// Writes the report: what `fill` adds, then the warnings, the `methods` and the command.
    pub(crate) fn report(
        &self,
        session: &Session,
        title: &str,
        methods: &[&str],
        fill: impl FnOnce(&mut Report),
    ) -> Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        session.stage("drawing");
        let mut report = Report::new(title);
        fill(&mut report);
        finish_report(report, session, methods, path)
    }
}

fn write_figure(figure: &Figure, path: &Path) -> Result<()> {
    let bytes =
        if extension(path) == "png" { figure.to_png()? } else { figure.to_svg().into_bytes() };
    write_file(path, |out| Ok(out.write_all(&bytes)?))
}

fn finish_report(
    mut report: Report,
    session: &Session,
    methods: &[&str],
    path: &Path,
) -> Result<()> {
    if !session.warnings().is_empty() {
        report.heading("Warnings").warnings(&session.warnings());
    }
    let quote = |word: String| {
        if word.chars().all(|c| c.is_alphanumeric() || "-_.,:/=@+".contains(c)) {
            word
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    let words: Vec<String> = std::env::args_os()
        .skip(1)
        .map(|word| quote(word.to_string_lossy().into_owned()))
        .collect();
    report
        .heading("Methods")
        .list(&methods.iter().map(|method| (*method).to_owned()).collect::<Vec<_>>());
    report
        .paragraph(concat!("Made by segproc ", env!("CARGO_PKG_VERSION"), " with this command:"))
        .code(&format!("segproc {}", words.join(" ")));
    write_file(path, |out| Ok(out.write_all(report.to_html().as_bytes())?))
}
