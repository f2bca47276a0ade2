//! `segproc sample`.

use std::path::PathBuf;

use segproc::JSON_SCHEMA;
use segproc::plot::Document;
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::output::{print_json, print_text, save_bytes};
use crate::session::Session;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../sample/", $name)).as_slice())),*] };
}

const FILES: [(&str, &[u8]); 24] = files!(
    "README.md",
    "outcrop.geojson",
    "joints.csv",
    "veins.csv",
    "quarry.zip",
    "pavement.csv",
    "pavement-truth.toml",
    "fibres.csv",
    "cell.csv",
    "counts.csv",
    "sites.csv",
    "scales.csv",
    "scanline.csv",
    "survey/drone.csv",
    "survey/gneiss1.csv",
    "survey/gneiss2.csv",
    "survey/gneiss3.csv",
    "survey/gneiss4.csv",
    "survey/granite1.csv",
    "survey/granite2.csv",
    "survey/granite3.csv",
    "survey/granite4.csv",
    "survey/outcrop.csv",
    "survey/satellite.csv"
);

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  segproc sample demo")]
pub(crate) struct Args {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.write_files()?;
        let shown = |name: &str| self.folder.join(name).display().to_string();
        session.terminal.clear();
        if session.json {
            let files = FILES.map(|(name, _)| shown(name));
            return print_json(&json!({"schema": JSON_SCHEMA, "warnings": [], "files": files}));
        }
        let mut summary = Document::new();
        summary.paragraph(format!(
            "Wrote {} files to {}; its README.md says what each holds. Try:",
            FILES.len(),
            self.folder.display()
        ));
        // As a table's heading, it is indented and never wrapped.
        let command =
            format!("segproc lengths {} --by set --report report.html", shown("quarry.zip"));
        summary.table(&[&command], []);
        print_text(&summary.to_text())
    }

    fn write_files(&self) -> Result<()> {
        for (name, bytes) in FILES {
            let path = self.folder.join(name);
            if std::fs::read(&path).is_ok_and(|existing| existing != bytes) {
                let fault = "a different file is already there; choose another folder";
                return Err(Failure::Other(format!("{}: {fault}", path.display())));
            }
        }
        std::fs::create_dir_all(self.folder.join("survey")).map_err(|cause| {
            Failure::Other(format!("{}: the folder cannot be made: {cause}", self.folder.display()))
        })?;
        FILES.iter().try_for_each(|(name, bytes)| save_bytes(&self.folder.join(name), bytes))
    }
}
